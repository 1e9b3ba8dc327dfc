//! Canonical XML 1.0, inclusive and exclusive.

use foldhash::HashSet;

use super::xml::write_name;
use super::{Escape, put};
use crate::name::XML_NAMESPACE;
use crate::tree::Edge;
use crate::xpath::Item;
use crate::{Kind, Name, Namespace, NodeId, Tree};

#[derive(Default)]
pub struct Method {
    pub is_exclusive: bool,
    pub has_comments: bool,
    /// Treated inclusively by the exclusive method. The default namespace is `#default`.
    pub inclusive_prefixes: Vec<Name>,
    /// What to write, if not everything.
    pub subset: Option<HashSet<Item>>,
}

struct Canonicalizer<'a> {
    tree: &'a Tree,
    method: &'a Method,
    root: NodeId,
    out: Vec<u8>,
    /// The declarations written on the elements that are open.
    written: Vec<(NodeId, Namespace)>,
    is_after_root: bool,
}

pub fn canonicalize(tree: &Tree, root: NodeId, method: &Method) -> Vec<u8> {
    let mut writer = Canonicalizer { tree, method, root, out: Vec::new(), written: Vec::new(), is_after_root: false };
    for edge in tree.traverse(root) {
        match edge {
            Edge::Open(id) => writer.open(id),
            Edge::Close(id) if tree[id].is_element() => writer.close(id),
            Edge::Close(_) => {}
        }
    }
    writer.out
}

impl Canonicalizer<'_> {
    fn is_visible(&self, item: impl Into<Item>) -> bool {
        self.method.subset.as_ref().is_none_or(|subset| subset.contains(&item.into()))
    }

    fn open(&mut self, id: NodeId) {
        let node = &self.tree[id];
        let markup = match node.kind {
            _ if !self.is_visible(id) => return,
            Kind::Element => return self.start_tag(id),
            Kind::Attribute => return self.attribute(id),
            Kind::Text | Kind::CData | Kind::EntityReference => {
                return Escape::CanonicalText.write(&mut self.out, &self.tree.text_content(id));
            }
            Kind::Comment if self.method.has_comments => [b"<!--", &node.data[..], b"-->"].concat(),
            Kind::Instruction if node.data.is_empty() => [b"<?", &node.name[..], b"?>"].concat(),
            Kind::Instruction => [b"<?", &node.name[..], b" ", &node.data, b"?>"].concat(),
            _ => return,
        };
        match node.parent().is_some_and(|parent| self.tree[parent].kind == Kind::Document) {
            true if self.is_after_root => put!(self.out, "\n", markup),
            true => put!(self.out, markup, "\n"),
            false => put!(self.out, markup),
        }
    }

    fn start_tag(&mut self, id: NodeId) {
        self.out.push(b'<');
        write_name(&mut self.out, &self.tree[id]);
        for namespace in self.declarations(id) {
            put!(self.out, " ", namespace.attribute_name());
            self.value(namespace.uri());
            self.written.push((id, namespace));
        }
        self.attributes(id).into_iter().for_each(|attribute| self.attribute(attribute));
        self.out.push(b'>');
    }

    fn close(&mut self, id: NodeId) {
        if self.is_visible(id) {
            put!(self.out, "</", self.tree[id].qualified_name(), ">");
        }
        while self.written.pop_if(|(element, _)| *element == id).is_some() {}
        self.is_after_root = true;
    }

    fn attribute(&mut self, id: NodeId) {
        self.out.push(b' ');
        write_name(&mut self.out, &self.tree[id]);
        self.value(&self.tree.value(id));
    }

    fn value(&mut self, text: &[u8]) {
        put!(self.out, "=\"");
        Escape::CanonicalAttribute.write(&mut self.out, text);
        self.out.push(b'"');
    }

    /// Whether an element's parent is left out, so that it must repeat what it inherits.
    fn is_apex(&self, element: NodeId) -> bool {
        element == self.root || self.tree[element].parent().is_some_and(|parent| !self.is_visible(parent))
    }

    fn declarations(&self, element: NodeId) -> Vec<Namespace> {
        let (tree, method) = (self.tree, self.method);
        let is_listed = |namespace: &Namespace| {
            let prefix = if namespace.prefix().is_empty() { &b"#default"[..] } else { namespace.prefix() };
            !method.is_exclusive || method.inclusive_prefixes.iter().any(|listed| listed.is(prefix))
        };
        let mut wanted: Vec<Namespace> = match method.subset {
            Some(_) => Item::namespaces(tree, element)
                .filter(|&it| self.is_visible(it))
                .filter_map(|it| it.namespace(tree))
                .collect(),
            None if element == self.root => tree.namespaces_in_scope(element),
            None => tree[element].declarations.clone(),
        };
        let selected = wanted.clone();
        wanted.retain(is_listed);
        if method.is_exclusive {
            let users = std::iter::once(element).chain(tree.attributes(element).filter(|&it| self.is_visible(it)));
            let used = users.filter_map(|user| tree[user].namespace.clone());
            wanted.extend(used.filter(|namespace| method.subset.is_none() || selected.contains(namespace)));
            wanted.extend(tree[element].namespace.is_none().then(|| Namespace::new("", "")));
        }
        wanted.retain(|namespace| {
            let outer = self.written.iter().map(|(_, outer)| outer).rfind(|outer| outer.prefix() == namespace.prefix());
            !namespace.prefix().is("xml") && outer.map_or(!namespace.uri().is_empty(), |outer| outer != namespace)
        });
        wanted.sort_by(|left, right| left.prefix().cmp(right.prefix()));
        wanted.dedup_by(|left, right| left.prefix() == right.prefix());
        wanted
    }

    fn attributes(&self, element: NodeId) -> Vec<NodeId> {
        let tree = self.tree;
        let mut all: Vec<NodeId> = tree.attributes(element).filter(|&it| self.is_visible(it)).collect();
        if !self.method.is_exclusive && self.is_apex(element) {
            let inherited = tree.lineage(element).skip(1).flat_map(|ancestor| tree.attributes(ancestor));
            all.extend(inherited.filter(|&attribute| tree[attribute].uri() == XML_NAMESPACE.as_bytes()));
        }
        let key = |attribute: NodeId| (tree[attribute].uri(), tree[attribute].name.as_bytes());
        all.sort_by_key(|&attribute| key(attribute));
        all.dedup_by_key(|attribute| key(*attribute));
        all
    }
}
