//! Which namespaces are in scope, and keeping them declared when nodes move.

use super::{Kind, NodeId, Tree};
use crate::name::XML_NAMESPACE;
use crate::{Name, Namespace};

impl Tree {
    fn declarations_around(&self, node: NodeId) -> impl Iterator<Item = &Namespace> {
        self.lineage(node).flat_map(|node| &self[node].declarations)
    }

    /// What a prefix means at a node. After `xmlns=""`, the empty prefix has the empty URI.
    pub fn namespace_for_prefix(&self, node: NodeId, prefix: &[u8]) -> Option<Namespace> {
        if prefix == b"xml" {
            return Some(Namespace::xml());
        }
        let used = |ancestor: NodeId| self[ancestor].namespace.iter().filter(move |_| ancestor != node);
        let mut known =
            self.lineage(node).flat_map(|ancestor| self[ancestor].declarations.iter().chain(used(ancestor)));
        known.find(|namespace| namespace.prefix().is(prefix)).cloned()
    }

    /// The nearest declaration of a URI that no nearer one hides.
    pub fn namespace_for_uri(&self, node: NodeId, uri: &[u8]) -> Option<Namespace> {
        self.find_namespace(node, uri, self[node].kind == Kind::Attribute)
    }

    /// As [`Self::namespace_for_uri`], for an attribute, to which the default namespace does not apply.
    pub fn prefixed_namespace_for_uri(&self, node: NodeId, uri: &[u8]) -> Option<Namespace> {
        self.find_namespace(node, uri, true)
    }

    fn find_namespace(&self, node: NodeId, uri: &[u8], needs_prefix: bool) -> Option<Namespace> {
        if uri == XML_NAMESPACE.as_bytes() {
            return Some(Namespace::xml());
        }
        let is_visible = |namespace: &Namespace| {
            self.declarations_around(node).find(|other| other.prefix() == namespace.prefix()) == Some(namespace)
        };
        let mut candidates = self.declarations_around(node).filter(|namespace| namespace.uri().is(uri));
        candidates.find(|namespace| !(needs_prefix && namespace.prefix().is_empty()) && is_visible(namespace)).cloned()
    }

    /// Nearest first, without `xml`.
    pub fn namespaces_in_scope(&self, node: NodeId) -> Vec<Namespace> {
        let mut all: Vec<Namespace> = Vec::new();
        for namespace in self.declarations_around(node) {
            if all.iter().all(|nearer| nearer.prefix() != namespace.prefix()) {
                all.push(namespace.clone());
            }
        }
        all
    }

    /// The position among an element's own declarations.
    pub fn declaration_of(&self, element: NodeId, prefix: &[u8]) -> Option<usize> {
        self[element].declarations.iter().position(|namespace| namespace.prefix().is(prefix))
    }

    /// `None` if the element already declares the prefix.
    pub fn declare(&mut self, element: NodeId, prefix: &[u8], uri: &[u8]) -> Option<Namespace> {
        if self.declaration_of(element, prefix).is_some() || (prefix == b"xml" && uri == XML_NAMESPACE.as_bytes()) {
            return None;
        }
        self[element].declarations.push(Namespace::new(prefix, uri));
        self[element].declarations.last().cloned()
    }

    /// Declares a URI with a prefix that means nothing yet: `wanted`, or that with a number.
    pub fn declare_afresh(&mut self, element: NodeId, wanted: &[u8], uri: &[u8]) -> Namespace {
        let stem = Name::new(if wanted.is_empty() { b"default" } else { wanted });
        let mut candidates =
            std::iter::once(stem.clone()).chain((1u32..).map(|number| Name::new(format!("{stem}{number}"))));
        let free = candidates.find(|prefix| self.namespace_for_prefix(element, prefix).is_none());
        let namespace = Namespace::new(free.unwrap_or_default(), uri);
        self[element].declarations.push(namespace.clone());
        namespace
    }

    /// A prefixed namespace for an attribute of `element`. If none is in scope it is declared, with `prefix` if possible.
    pub fn namespace_for_attribute(&mut self, element: NodeId, prefix: &[u8], uri: &[u8]) -> Namespace {
        if let Some(known) = self.prefixed_namespace_for_uri(element, uri) {
            return known;
        }
        let hides_another = self.namespace_for_prefix(element, prefix).is_some();
        let Some(declared) = (!prefix.is_empty()).then(|| self.declare(element, prefix, uri)).flatten() else {
            return self.declare_afresh(element, b"", uri);
        };
        if hides_another {
            self.declare_used_namespaces(element);
        }
        declared
    }

    /// The elements and attributes in and below `root`.
    fn named_nodes(&self, root: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.subtree(root).flat_map(|node| std::iter::once(node).chain(self.attributes(node)))
    }

    pub fn users_of(&self, root: NodeId, namespace: &Namespace) -> Vec<NodeId> {
        self.named_nodes(root).filter(|&node| self[node].namespace.as_ref() == Some(namespace)).collect()
    }

    /// Changes or removes one of an element's declarations, and with it the namespace of all that use it.
    pub fn replace_declaration(&mut self, element: NodeId, old: &Namespace, new: Option<Namespace>) {
        let Some(index) = self[element].declarations.iter().position(|declared| declared == old) else { return };
        self[element].declarations.splice(index..=index, new.clone());
        self.users_of(element, old).into_iter().for_each(|user| self[user].namespace = new.clone());
        self.note_change(element);
    }

    /// After an element has been inserted: drops the declarations that its new parent makes needless, and adds those
    /// that its old one supplied.
    pub fn reconcile(&mut self, element: NodeId) {
        if !self[element].is_element() {
            return;
        }
        if let Some(parent) = self[element].parent {
            let mut declarations = std::mem::take(&mut self[element].declarations);
            declarations.retain(|own| {
                let inherited = self.namespace_for_uri(parent, own.uri());
                !inherited.is_some_and(|inherited| own.prefix().is_empty() || own.prefix() == inherited.prefix())
            });
            self[element].declarations = declarations;
        }
        self.declare_used_namespaces(element);
    }

    /// Gives everything in and below an element a namespace that is in scope at that element.
    pub fn declare_used_namespaces(&mut self, root: NodeId) {
        let users: Vec<NodeId> = self.named_nodes(root).filter(|&node| self[node].namespace.is_some()).collect();
        let mut replacements: Vec<(Namespace, Namespace)> = Vec::new();
        for user in users {
            let Some(old) = self[user].namespace.take() else { continue };
            let known = replacements.iter().find(|(replaced, _)| *replaced == old).map(|(_, new)| new.clone());
            self[user].namespace = known.or_else(|| {
                let found = self.find_namespace(root, old.uri(), self[user].kind == Kind::Attribute);
                let new = found.unwrap_or_else(|| self.declare_afresh(root, old.prefix(), old.uri()));
                replacements.push((old, new.clone()));
                Some(new)
            });
        }
    }

    /// After an attribute has been given to an element: makes sure that its namespace is declared there.
    pub fn reconcile_attribute(&mut self, attribute: NodeId) {
        let (Some(element), Some(own)) = (self[attribute].parent, self[attribute].namespace.clone()) else { return };
        let is_in_scope =
            !own.prefix().is_empty() && self.namespace_for_prefix(element, own.prefix()).as_ref() == Some(&own);
        if !is_in_scope && !own.prefix().is("xmlns") {
            let found = self.prefixed_namespace_for_uri(element, own.uri());
            self[attribute].namespace = found.or_else(|| Some(self.declare_afresh(element, own.prefix(), own.uri())));
        }
    }
}
