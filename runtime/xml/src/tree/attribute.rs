//! Attributes and IDs.
//!
//! An attribute has its value in its own `data`, until somebody asks for its children.

use std::borrow::Cow;

use super::{Kind, Node, NodeId, Tree};
use crate::name::{XML_NAMESPACE, split};
use crate::{Name, Namespace};

impl Tree {
    /// An empty `uri` asks for an attribute in no namespace.
    pub fn attribute(&self, element: NodeId, uri: impl AsRef<[u8]>, name: impl AsRef<[u8]>) -> Option<NodeId> {
        self.attributes(element).find(|&it| self[it].name.is(&name) && self[it].uri() == uri.as_ref())
    }

    pub fn attribute_value(
        &self,
        element: NodeId,
        uri: impl AsRef<[u8]>,
        name: impl AsRef<[u8]>,
    ) -> Option<Cow<'_, [u8]>> {
        self.attribute(element, uri, name).map(|attribute| self.value(attribute))
    }

    pub fn value(&self, attribute: NodeId) -> Cow<'_, [u8]> {
        self.text_content(attribute)
    }

    /// Changes the attribute that has this name and namespace, or adds one.
    pub fn set_attribute(
        &mut self,
        element: NodeId,
        namespace: Option<Namespace>,
        name: &[u8],
        value: &[u8],
    ) -> NodeId {
        let uri = namespace.as_ref().map_or(&[][..], |namespace| namespace.uri());
        let attribute = self.attribute(element, uri, name).unwrap_or_else(|| {
            let attribute =
                self.add(element, Node::named(Kind::Attribute, Name::new(name)).with_namespace(namespace.clone()));
            self[attribute].is_id = self.is_declared_id(attribute);
            attribute
        });
        self[attribute].namespace = namespace;
        self.set_text(attribute, value);
        attribute
    }

    /// As [`Self::set_attribute`]. A prefix that means nothing at the element stays part of the name.
    pub fn set_qualified_attribute(&mut self, element: NodeId, name: &[u8], value: &[u8]) -> NodeId {
        let (prefix, local) = split(name);
        match (!prefix.is_empty()).then(|| self.namespace_for_prefix(element, prefix)).flatten() {
            Some(namespace) => self.set_attribute(element, Some(namespace), local, value),
            None => self.set_attribute(element, None, name, value),
        }
    }

    /// Moves an attribute's value into a text node below it.
    pub fn expose_value(&mut self, node: NodeId) {
        if self[node].kind == Kind::Attribute && !self[node].data.is_empty() {
            let value = std::mem::take(&mut self[node].data);
            self.add(node, Node::holding(Kind::Text, value));
        }
    }

    /// Whether an attribute's name, or the DTD, makes it an ID.
    pub fn is_declared_id(&self, attribute: NodeId) -> bool {
        let node = &self[attribute];
        if node.name.is("id") && (node.uri() == XML_NAMESPACE.as_bytes() || self.is_in_html(attribute)) {
            return true;
        }
        let (Some(element), Some(dtd)) = (node.parent, self.dtd(attribute)) else { return false };
        dtd.attribute(&self[element].qualified_name(), &node.qualified_name()).is_some_and(|it| it.is_id())
    }

    /// Returns false if another attribute already has the same value as its ID.
    pub fn set_id(&mut self, attribute: NodeId, is_id: bool) -> bool {
        self[attribute].is_id = is_id;
        self.index_id(attribute)
    }

    pub(super) fn index_id(&mut self, attribute: NodeId) -> bool {
        if !self[attribute].is_id {
            return true;
        }
        let value = self.value(attribute).into_owned();
        if self.id_attribute(attribute, &value).is_some_and(|other| other != attribute) {
            return false;
        }
        self.document_of_mut(attribute).map(|document| document.ids.insert(value, attribute));
        true
    }

    fn id_attribute(&self, node: NodeId, id: &[u8]) -> Option<NodeId> {
        let attribute = *self.document_of(node)?.ids.get(id)?;
        let is_current = self[attribute].is_id && self[attribute].owner == self[node].owner;
        (is_current && *self.value(attribute) == *id && self.is_connected(attribute)).then_some(attribute)
    }

    /// The element with this ID in the document of `node`.
    pub fn element_with_id(&self, node: NodeId, id: &[u8]) -> Option<NodeId> {
        self[self.id_attribute(node, id)?].parent
    }
}
