//! A tree as HTML 4.

use howdah_text::html::html4_entity_name;

use super::xml::{write_declaration, write_name};
use super::{Escape, put, write_quoted};
use crate::encoding::{Charset, lenient_characters};
use crate::html::{charset_parameter, elements};
use crate::tree::Edge;
use crate::{Kind, NodeId, Tree, uri};

/// In the encoding that a `meta` element names, and otherwise in ASCII with entities.
pub fn document(tree: &Tree, document: NodeId, breaks_lines: bool) -> Vec<u8> {
    let text = node(tree, document, breaks_lines);
    match declared_charset(tree, document) {
        Some(charset) => charset.encode(text),
        None if text.is_ascii() => text,
        None => with_entities(&text),
    }
}

fn with_entities(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    for character in lenient_characters(text) {
        if character.is_ascii() {
            out.push(character as u8);
        } else if let Some(name) = html4_entity_name(character) {
            put!(out, "&", name, ";");
        } else {
            put!(out, format!("&#{};", u32::from(character)));
        }
    }
    out
}

fn declared_charset(tree: &Tree, document: NodeId) -> Option<Charset> {
    let inner =
        |parent: NodeId, name: &str| tree.child_elements(parent).find(|&it| tree[it].name.is(name)).unwrap_or(parent);
    let is_content_type = |&meta: &NodeId| {
        let header = tree.attribute_value(meta, "", "http-equiv");
        tree[meta].name.is("meta") && header.is_some_and(|header| header.eq_ignore_ascii_case(b"Content-Type"))
    };
    let meta = tree.child_elements(inner(inner(document, "html"), "head")).find(is_content_type)?;
    Charset::named(charset_parameter(&tree.attribute_value(meta, "", "content")?)?)
}

/// A node and all below it, in UTF-8.
pub fn node(tree: &Tree, root: NodeId, breaks_lines: bool) -> Vec<u8> {
    let mut serializer = Serializer { tree, breaks_lines, out: Vec::new() };
    if let Some(dtd) = tree.dtd(root).filter(|_| tree[root].kind == Kind::Document) {
        put!(serializer.out, "<!DOCTYPE ", dtd.name);
        if dtd.external.public.is_some() || !dtd.external.system.as_ref().is_some_and(|id| id.is("about:legacy-compat"))
        {
            dtd.external.write(&mut serializer.out);
        }
        put!(serializer.out, ">\n");
    }
    let mut edges = tree.traverse(root);
    while let Some(edge) = edges.next() {
        match edge {
            Edge::Open(id) => {
                serializer.open(id);
                if elements::is_void(&serializer.html_name(id)) {
                    edges.skip_children(id);
                }
            }
            Edge::Close(id) if tree[id].is_element() => serializer.close(id),
            Edge::Close(id) => serializer.out.extend((tree[id].kind == Kind::Document).then_some(b'\n')),
        }
    }
    serializer.out
}

struct Serializer<'t> {
    tree: &'t Tree,
    breaks_lines: bool,
    out: Vec<u8>,
}

impl Serializer<'_> {
    /// Empty unless the node is an element in no namespace.
    fn html_name(&self, id: NodeId) -> std::borrow::Cow<'_, [u8]> {
        match &self.tree[id] {
            node if !node.is_element() || node.namespace.is_some() => b""[..].into(),
            node if node.name.iter().any(u8::is_ascii_uppercase) => node.name.to_ascii_lowercase().into(),
            node => node.name.as_bytes().into(),
        }
    }

    /// Writes a line break next to a block, unless it would touch text or fall in a `p` or `pre`.
    fn break_line(&mut self, block: NodeId, neighbour: Option<NodeId>, container: Option<NodeId>) {
        let tree = self.tree;
        if self.breaks_lines
            && elements::is_block(&self.html_name(block))
            && neighbour.is_some_and(|it| !matches!(tree[it].kind, Kind::Text | Kind::EntityReference))
            && container.is_some_and(|it| tree[it].name.first().is_some_and(|&initial| initial != b'p'))
        {
            self.out.push(b'\n');
        }
    }

    fn open(&mut self, id: NodeId) {
        let (tree, node) = (self.tree, &self.tree[id]);
        let is_raw = |parent: NodeId| elements::has_raw_text(&tree[parent].name.to_ascii_lowercase());
        match node.kind {
            Kind::Element => {
                self.out.push(b'<');
                write_name(&mut self.out, node);
                node.declarations.iter().for_each(|namespace| write_declaration(&mut self.out, namespace));
                tree.attributes(id).for_each(|attribute| self.attribute(attribute));
                self.out.push(b'>');
                if node.first_child() != node.last_child() && !elements::is_void(&self.html_name(id)) {
                    self.break_line(id, node.first_child(), Some(id));
                }
            }
            Kind::Attribute => self.attribute(id),
            Kind::Text if !node.parent().is_some_and(is_raw) => self.escape(&node.data),
            Kind::Text | Kind::CData => put!(self.out, node.data),
            Kind::EntityReference => put!(self.out, "&", node.name, ";"),
            Kind::Comment => put!(self.out, "<!--", node.data, "-->"),
            Kind::Instruction => {
                put!(self.out, "<?", node.name, if node.data.is_empty() { "" } else { " " }, node.data, ">")
            }
            _ => {}
        }
    }

    fn escape(&mut self, text: &[u8]) {
        Escape::Html.write(&mut self.out, text);
    }

    fn close(&mut self, id: NodeId) {
        let (node, name) = (&self.tree[id], self.html_name(id));
        if !elements::is_void(&name) && (*name != *b"li" || node.first_child().is_some()) {
            if node.first_child() != node.last_child() {
                self.break_line(id, node.last_child(), Some(id));
            }
            put!(self.out, "</");
            write_name(&mut self.out, node);
            self.out.push(b'>');
        }
        self.break_line(id, node.next(), node.parent());
    }

    fn attribute(&mut self, id: NodeId) {
        let node = &self.tree[id];
        self.out.push(b' ');
        write_name(&mut self.out, node);
        if node.is_bare || elements::is_boolean_attribute(&node.name) {
            return;
        }
        let mut value = Vec::new();
        Escape::Html.write(&mut value, &self.tree.value(id));
        let element = node.parent().map(|element| self.html_name(element)).unwrap_or_default();
        let is_address = match &node.name.to_ascii_lowercase()[..] {
            _ if node.namespace.is_some() || element.is_empty() => false,
            b"href" | b"src" | b"action" => true,
            name => name == b"name" && *element == *b"a",
        };
        if is_address {
            value = uri::escape(value.trim_ascii_start(), b"@/:=?;#%&,+<>");
        }
        self.out.push(b'=');
        write_quoted(&mut self.out, &value);
    }
}
