//! A tree as XML.

use super::{Escape, put, write_quoted, xhtml};
use crate::encoding::Charset;
use crate::html::elements::{is_boolean_attribute, is_void};
use crate::tree::Edge;
use crate::{Kind, Name, Namespace, Node, NodeId, Tree};

const MAX_INDENTATION: usize = 30;

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub indents: bool,
    /// `<a></a>` rather than `<a/>`.
    pub writes_end_tags: bool,
    pub omits_declaration: bool,
}

struct Serializer<'t> {
    tree: &'t Tree,
    style: Style,
    out: Vec<u8>,
    is_text_ascii: bool,
    are_attributes_ascii: bool,
    /// The document has a type of XHTML 1.0, so browsers should be able to read it as HTML.
    is_xhtml: bool,
}

/// A node and all below it, in UTF-8 unless it is a document.
pub fn node(tree: &Tree, node: NodeId, style: Style) -> Vec<u8> {
    if tree[node].kind == Kind::Document {
        return document_in(tree, node, style, Some(&Name::new("UTF-8"))).unwrap_or_default();
    }
    let has_encoding = tree.document_of(node).is_some_and(|document| document.encoding.is_some());
    let mut serializer = Serializer::new(tree, node, style);
    serializer.are_attributes_ascii = !has_encoding;
    serializer.subtree(node);
    serializer.out
}

/// In the document's own encoding. `None` if that is unknown.
pub fn document(tree: &Tree, document: NodeId, style: Style) -> Option<Vec<u8>> {
    document_in(tree, document, style, tree.document_of(document)?.encoding.as_ref())
}

fn document_in(tree: &Tree, id: NodeId, style: Style, encoding: Option<&Name>) -> Option<Vec<u8>> {
    let (document, mut serializer) = (tree.document_of(id)?, Serializer::new(tree, id, style));
    (serializer.is_text_ascii, serializer.are_attributes_ascii) = (encoding.is_none(), encoding.is_none());
    let out = &mut serializer.out;
    if !style.omits_declaration {
        put!(out, "<?xml version=");
        write_quoted(out, document.version.as_deref().unwrap_or(b"1.0"));
        encoding.iter().for_each(|encoding| put!(out, " encoding=\"", encoding, "\""));
        document.standalone.iter().for_each(|&yes| put!(out, " standalone=\"", if yes { "yes" } else { "no" }, "\""));
        put!(out, "?>\n");
    }
    for child in tree.children(id) {
        serializer.subtree(child);
        serializer.out.push(b'\n');
    }
    match encoding {
        Some(name) => Charset::named(name).map(|charset| charset.encode(serializer.out)),
        None => Some(serializer.out),
    }
}

pub(super) fn write_name(out: &mut Vec<u8>, node: &Node) {
    if !node.prefix().is_empty() {
        put!(out, node.prefix(), ":");
    }
    put!(out, node.name);
}

pub(super) fn write_declaration(out: &mut Vec<u8>, namespace: &Namespace) {
    put!(out, " ", namespace.attribute_name(), "=\"");
    Escape::Attribute.write(out, namespace.uri());
    out.push(b'"');
}

impl<'t> Serializer<'t> {
    fn new(tree: &'t Tree, node: NodeId, style: Style) -> Self {
        let is_xhtml = xhtml::is_xhtml(tree, node);
        Self { tree, style, out: Vec::new(), is_text_ascii: false, are_attributes_ascii: false, is_xhtml }
    }

    fn indent(&mut self, depth: usize) {
        self.out.resize(self.out.len() + 2 * depth.min(MAX_INDENTATION), b' ');
    }

    fn subtree(&mut self, root: NodeId) {
        let tree = self.tree;
        // Below an element that has text, white space would be content, so none is added.
        let (mut depth, mut mixed) = (0, None);
        for edge in tree.traverse(root) {
            let indents = self.style.indents && mixed.is_none();
            match edge {
                Edge::Open(id) => {
                    if indents && depth > 0 {
                        self.indent(depth);
                    }
                    self.open(id);
                    if tree[id].is_element() && tree[id].first_child().is_some() {
                        depth += 1;
                        if let Some(meta) = self.is_xhtml.then(|| xhtml::missing_content_type(tree, id)).flatten() {
                            self.out.extend(indents.then_some(b'\n'));
                            self.indent(if indents { depth } else { 0 });
                            put!(self.out, meta);
                        }
                        let is_textual =
                            |child: NodeId| tree[child].kind.is_text() || tree[child].kind == Kind::EntityReference;
                        if indents && tree.children(id).any(is_textual) {
                            mixed = Some(id);
                        } else if indents {
                            self.out.push(b'\n');
                        }
                    }
                }
                Edge::Close(id) => {
                    if tree[id].is_element() && tree[id].first_child().is_some() {
                        depth -= 1;
                        self.indent(if indents { depth } else { 0 });
                        self.end_tag(id);
                    }
                    mixed = mixed.filter(|&element| element != id);
                    if self.style.indents && mixed.is_none() && id != root {
                        self.out.push(b'\n');
                    }
                }
            }
        }
    }

    fn open(&mut self, id: NodeId) {
        let (node, out) = (&self.tree[id], &mut self.out);
        match node.kind {
            Kind::Element => self.start_tag(id),
            Kind::Attribute => self.attribute(id),
            Kind::Text => Escape::Text.write_for(out, &node.data, self.is_text_ascii),
            Kind::CData => {
                let mut rest = &node.data[..];
                while let Some(end) = memchr::memmem::find(rest, b"]]>") {
                    put!(out, "<![CDATA[", rest[..end + 2], "]]>");
                    rest = &rest[end + 2..];
                }
                put!(out, "<![CDATA[", rest, "]]>");
            }
            Kind::EntityReference => put!(out, "&", node.name, ";"),
            Kind::Instruction => {
                put!(out, "<?", node.name, if node.data.is_empty() { "" } else { " " }, node.data, "?>")
            }
            Kind::Comment => put!(out, "<!--", node.data, "-->"),
            Kind::DocumentType => node.dtd().into_iter().for_each(|dtd| dtd.write(out)),
            Kind::Document | Kind::Fragment | Kind::Entity | Kind::Notation | Kind::Vacant => {}
        }
    }

    fn start_tag(&mut self, id: NodeId) {
        let node = &self.tree[id];
        self.out.push(b'<');
        write_name(&mut self.out, node);
        node.declarations.iter().for_each(|namespace| write_declaration(&mut self.out, namespace));
        if self.is_xhtml && node.name.is("html") && node.namespace.is_none() && node.declarations.is_empty() {
            put!(self.out, " xmlns=\"http://www.w3.org/1999/xhtml\"");
        }
        self.tree.attributes(id).for_each(|attribute| self.attribute(attribute));
        for (name, value) in self.is_xhtml.then(|| xhtml::mirrored_attributes(self.tree, id)).into_iter().flatten() {
            put!(self.out, " ", name, "=\"");
            Escape::Attribute.write_for(&mut self.out, &value, self.are_attributes_ascii);
            self.out.push(b'"');
        }
        if node.first_child().is_some() {
            self.out.push(b'>');
        } else if self.is_xhtml && node.prefix().is_empty() && is_void(&node.name) {
            put!(self.out, " />");
        } else if self.is_xhtml || self.style.writes_end_tags {
            self.out.push(b'>');
            self.end_tag(id);
        } else {
            put!(self.out, "/>");
        }
    }

    fn end_tag(&mut self, id: NodeId) {
        put!(self.out, "</");
        write_name(&mut self.out, &self.tree[id]);
        self.out.push(b'>');
    }

    fn attribute(&mut self, id: NodeId) {
        let (tree, out) = (self.tree, &mut self.out);
        out.push(b' ');
        write_name(out, &tree[id]);
        put!(out, "=\"");
        if self.is_xhtml && is_boolean_attribute(&tree[id].name) && tree.value(id).is_empty() {
            put!(out, tree[id].name);
        }
        for part in std::iter::once(id).chain(tree.children(id)).map(|part| &tree[part]) {
            match part.kind {
                Kind::EntityReference => put!(out, "&", part.name, ";"),
                _ => Escape::Attribute.write_for(out, &part.data, self.are_attributes_ascii),
            }
        }
        out.push(b'"');
    }
}
