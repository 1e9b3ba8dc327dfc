//! What a document node knows beyond its children.

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Detail, Kind, Node, NodeId, Tree};
use crate::dtd::Dtd;
use crate::name::XML_NAMESPACE;
use crate::{Name, uri};

#[derive(Default)]
pub struct Document {
    pub is_html: bool,
    pub version: Option<Name>,
    pub encoding: Option<Name>,
    pub standalone: Option<bool>,
    pub url: Option<Name>,
    /// Whatever the host keeps for as long as the document lives.
    pub host_data: Option<Rc<dyn Any>>,
    /// Attributes by value. An entry may be out of date, so it is checked when it is read.
    pub(super) ids: HashMap<Vec<u8>, NodeId>,
    /// The handles of all its nodes.
    pub(super) handles: Cell<u32>,
    pub(super) changed_at: u64,
}

impl Document {
    pub fn xml() -> Self {
        Self { version: Some(Name::new("1.0")), ..Self::default() }
    }

    pub fn html() -> Self {
        Self { is_html: true, standalone: Some(true), ..Self::default() }
    }

    pub(super) fn copy(&self) -> Self {
        let Self { is_html, standalone, .. } = *self;
        let (version, encoding, url) = (self.version.clone(), self.encoding.clone(), self.url.clone());
        Self { is_html, version, encoding, standalone, url, ..Self::default() }
    }
}

impl Tree {
    pub fn create_document(&mut self, document: Document) -> NodeId {
        let detail = Some(Detail::Document(Box::new(document)));
        let id = self.create(None, Node { kind: Kind::Document, detail, ..Node::default() });
        self[id].owner = Some(id);
        self.note_change(id);
        id
    }

    pub fn document_of(&self, node: NodeId) -> Option<&Document> {
        if let Some(Detail::Document(document)) = &self[self[node].owner?].detail { Some(document) } else { None }
    }

    pub fn document_of_mut(&mut self, node: NodeId) -> Option<&mut Document> {
        let owner = self[node].owner?;
        if let Some(Detail::Document(document)) = &mut self[owner].detail { Some(document) } else { None }
    }

    pub fn is_in_html(&self, node: NodeId) -> bool {
        self.document_of(node).is_some_and(|document| document.is_html)
    }

    /// The outermost element of the node's document.
    pub fn root_element(&self, node: NodeId) -> Option<NodeId> {
        self.child_elements(self[node].owner?).next()
    }

    pub fn document_type(&self, node: NodeId) -> Option<NodeId> {
        self.children(self[node].owner?).find(|&child| self[child].kind == Kind::DocumentType)
    }

    pub fn dtd(&self, node: NodeId) -> Option<&Rc<Dtd>> {
        self[self.document_type(node)?].dtd()
    }

    /// The address that relative ones at this node start from.
    pub fn base_uri(&self, node: NodeId) -> Option<Vec<u8>> {
        let url = self.document_of(node).and_then(|document| document.url.as_ref()).map(|url| url.to_vec());
        if self.is_in_html(node) {
            let base =
                self.descendants(self[node].owner?).find(|&it| self[it].is_element() && self[it].name.is("base"));
            return base.and_then(|base| self.attribute_value(base, "", "href")).map(Vec::from).or(url);
        }
        let bases: Vec<_> =
            self.lineage(node).filter_map(|it| self.attribute_value(it, XML_NAMESPACE, "base")).collect();
        bases.iter().rfold(url, |base, reference| Some(uri::resolve(reference, &base.unwrap_or_default())))
    }
}
