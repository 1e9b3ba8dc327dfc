//! The nodes of all of a request's documents, in one arena, so that a node keeps its id when it changes documents.
//!
//! A node lives while it is below a living node or has a [`Handle`]. A document lives while any of its nodes has one.

mod attribute;
mod copy;
mod document;
mod lifetime;
mod namespace;
mod path;
mod text;
mod walk;

use std::cell::Cell;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

pub use document::Document;
pub use lifetime::{Handle, SharedTree};
pub use walk::{Edge, Traversal};

use crate::dtd::{Dtd, Entity, ExternalId};
use crate::{Name, Namespace, name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(NonZeroU32);

/// Numbered as in the DOM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A place in the arena that holds no node.
    #[default]
    Vacant,
    Element,
    Attribute,
    Text,
    CData,
    /// Its children are what it expands to. They cannot be changed, and a walk does not visit them.
    EntityReference,
    Entity,
    Instruction,
    Comment,
    Document,
    DocumentType,
    Fragment,
    Notation,
}

impl Kind {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::CData)
    }

    /// Whether a node of this kind has its text in itself.
    pub fn has_data(self) -> bool {
        matches!(self, Self::Text | Self::CData | Self::Comment | Self::Instruction)
    }
}

#[derive(Clone, Copy, Default)]
struct Ends {
    first: Option<NodeId>,
    last: Option<NodeId>,
}

enum Detail {
    Document(Box<Document>),
    DocumentType(Rc<Dtd>),
    Declaration(Rc<Entity>),
}

#[derive(Default)]
pub struct Node {
    pub kind: Kind,
    /// Without the prefix, if the node has a namespace.
    pub name: Name,
    pub namespace: Option<Namespace>,
    /// An element's `xmlns` attributes.
    pub declarations: Vec<Namespace>,
    /// For an attribute, see [`Tree::value`].
    pub data: Vec<u8>,
    pub line: u32,
    /// An HTML attribute that was written without a value, or an XML element without an end tag.
    pub is_bare: bool,
    /// For the host to note which of its objects stands for the node.
    pub wrapper: Cell<u32>,
    is_id: bool,
    handles: Cell<u32>,
    owner: Option<NodeId>,
    parent: Option<NodeId>,
    previous: Option<NodeId>,
    next: Option<NodeId>,
    children: Ends,
    attributes: Ends,
    detail: Option<Detail>,
}

impl Node {
    pub fn named(kind: Kind, name: Name) -> Self {
        Self { kind, name, ..Self::default() }
    }

    pub fn holding(kind: Kind, data: impl Into<Vec<u8>>) -> Self {
        Self { kind, data: data.into(), ..Self::default() }
    }

    pub fn document_type(dtd: Rc<Dtd>) -> Self {
        let name = dtd.name.clone();
        Self { detail: Some(Detail::DocumentType(dtd)), ..Self::named(Kind::DocumentType, name) }
    }

    /// An entity or a notation.
    pub fn declared(kind: Kind, entity: Rc<Entity>) -> Self {
        let name = entity.name.clone();
        Self { detail: Some(Detail::Declaration(entity)), ..Self::named(kind, name) }
    }

    pub fn with_namespace(self, namespace: Option<Namespace>) -> Self {
        Self { namespace, ..self }
    }

    pub fn with_data(self, data: impl Into<Vec<u8>>) -> Self {
        Self { data: data.into(), ..self }
    }

    pub fn at_line(self, line: u32) -> Self {
        Self { line, ..self }
    }

    pub fn prefix(&self) -> &[u8] {
        self.namespace.as_ref().map_or(&[], |namespace| namespace.prefix())
    }

    /// Empty for no namespace.
    pub fn uri(&self) -> &[u8] {
        self.namespace.as_ref().map_or(&[], |namespace| namespace.uri())
    }

    pub fn qualified_name(&self) -> Vec<u8> {
        name::join(self.prefix(), &self.name)
    }

    pub fn is_element(&self) -> bool {
        self.kind == Kind::Element
    }

    pub fn is_id(&self) -> bool {
        self.is_id
    }

    pub fn dtd(&self) -> Option<&Rc<Dtd>> {
        if let Some(Detail::DocumentType(dtd)) = &self.detail { Some(dtd) } else { None }
    }

    pub fn declaration(&self) -> Option<&Entity> {
        if let Some(Detail::Declaration(entity)) = &self.detail { Some(entity) } else { None }
    }

    /// Of a document type, an entity or a notation.
    pub fn external_id(&self) -> Option<&ExternalId> {
        self.dtd().map(|dtd| &dtd.external).or_else(|| self.declaration().map(|entity| &entity.external))
    }

    /// The document that the node belongs to, in it or not. A document belongs to itself.
    pub fn owner(&self) -> Option<NodeId> {
        self.owner
    }

    /// For an attribute, its element.
    pub fn parent(&self) -> Option<NodeId> {
        self.parent
    }

    pub fn previous(&self) -> Option<NodeId> {
        self.previous
    }

    pub fn next(&self) -> Option<NodeId> {
        self.next
    }

    pub fn first_child(&self) -> Option<NodeId> {
        self.children.first
    }

    pub fn last_child(&self) -> Option<NodeId> {
        self.children.last
    }

    pub fn first_attribute(&self) -> Option<NodeId> {
        self.attributes.first
    }
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    vacant: Vec<NodeId>,
    /// See [`SharedTree::keeping_nodes`].
    keepers: u32,
    doomed: Vec<NodeId>,
    /// Counts all changes of structure.
    clock: u64,
}

impl Index<NodeId> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0.get() as usize - 1]
    }
}

impl IndexMut<NodeId> for Tree {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0.get() as usize - 1]
    }
}

impl Tree {
    /// A node with no parent. It must be given one or a [`Handle`], or be [discarded](Self::discard).
    pub fn create(&mut self, owner: Option<NodeId>, node: Node) -> NodeId {
        let node = Node { owner, ..node };
        if let Some(id) = self.vacant.pop() {
            self[id] = node;
            return id;
        }
        self.nodes.push(node);
        NodeId(NonZeroU32::MIN.saturating_add(self.nodes.len() as u32 - 1))
    }

    /// Makes a last child, or a last attribute.
    pub fn add(&mut self, parent: NodeId, node: Node) -> NodeId {
        let child = self.create(self[parent].owner, node);
        self.insert(parent, child, None);
        child
    }

    /// The list of `parent` in which a node like `member` belongs.
    fn ends(&mut self, parent: NodeId, member: NodeId) -> &mut Ends {
        if self[member].kind == Kind::Attribute { &mut self[parent].attributes } else { &mut self[parent].children }
    }

    /// Moves `child` below `parent`, before `next` or to the end. The caller has ruled out a cycle.
    pub fn insert(&mut self, parent: NodeId, child: NodeId, next: Option<NodeId>) {
        let next = if next == Some(child) { self[child].next } else { next };
        self.detach(child);
        self.adopt(child, self[parent].owner);
        let previous = match next {
            Some(next) => self[next].previous.replace(child),
            None => self.ends(parent, child).last.replace(child),
        };
        match previous {
            Some(previous) => self[previous].next = Some(child),
            None => self.ends(parent, child).first = Some(child),
        }
        let node = &mut self[child];
        (node.parent, node.previous, node.next) = (Some(parent), previous, next);
        self.note_change(parent);
    }

    pub fn detach(&mut self, child: NodeId) {
        let node = &mut self[child];
        let (Some(parent), previous, next) = (node.parent.take(), node.previous.take(), node.next.take()) else {
            return;
        };
        match previous {
            Some(previous) => self[previous].next = next,
            None => self.ends(parent, child).first = next,
        }
        match next {
            Some(next) => self[next].previous = previous,
            None => self.ends(parent, child).last = previous,
        }
        self.note_change(parent);
    }

    /// Detaches the node, and frees it unless it has a handle.
    pub fn remove(&mut self, node: NodeId) {
        self.detach(node);
        self.discard(node);
    }

    pub fn remove_children(&mut self, parent: NodeId) {
        while let Some(child) = self[parent].first_child() {
            self.remove(child);
        }
    }

    fn note_change(&mut self, node: NodeId) {
        self.clock += 1;
        let now = self.clock;
        if let Some(document) = self.document_of_mut(node) {
            document.changed_at = now;
        }
    }

    /// Differs after any node of the same document has been inserted or detached.
    pub fn revision(&self, node: NodeId) -> u64 {
        self.document_of(node).map_or(self.clock, |document| document.changed_at)
    }

    /// Where the node was in the source, or zero.
    pub fn line(&self, node: NodeId) -> u32 {
        match &self[node] {
            Node { kind: Kind::Attribute, parent: Some(element), .. } => self[*element].line,
            node => node.line,
        }
    }
}
