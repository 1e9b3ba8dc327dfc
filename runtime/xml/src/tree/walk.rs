//! Visiting nodes without recursion.

use std::cmp::Ordering;
use std::iter::successors;

use super::{Kind, NodeId, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Open(NodeId),
    Close(NodeId),
}

/// Opens and closes a node and all below it, in the order of the text.
pub struct Traversal<'t> {
    tree: &'t Tree,
    root: NodeId,
    upcoming: Option<Edge>,
}

impl Traversal<'_> {
    /// Makes the end of a node that has just been opened come next.
    pub fn skip_children(&mut self, node: NodeId) {
        self.upcoming = Some(Edge::Close(node));
    }
}

impl Iterator for Traversal<'_> {
    type Item = Edge;

    fn next(&mut self) -> Option<Edge> {
        let edge = self.upcoming?;
        self.upcoming = match edge {
            Edge::Open(node) => Some(self.tree.first_inside(node).map_or(Edge::Close(node), Edge::Open)),
            Edge::Close(node) if node == self.root => None,
            Edge::Close(node) => self.tree[node].next.map(Edge::Open).or(self.tree[node].parent.map(Edge::Close)),
        };
        Some(edge)
    }
}

impl Tree {
    /// `first` and the siblings after it.
    pub fn siblings_from(&self, first: Option<NodeId>) -> impl Iterator<Item = NodeId> + '_ {
        successors(first, |&node| self[node].next)
    }

    /// `last` and the siblings before it, nearest first.
    pub fn siblings_back_from(&self, last: Option<NodeId>) -> impl Iterator<Item = NodeId> + '_ {
        successors(last, |&node| self[node].previous)
    }

    pub fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.siblings_from(self[parent].children.first)
    }

    pub fn child_elements(&self, parent: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.children(parent).filter(|&child| self[child].is_element())
    }

    pub fn attributes(&self, element: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        self.siblings_from(self[element].attributes.first)
    }

    /// The node, its parent, and so on.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        successors(Some(node), |&node| self[node].parent)
    }

    pub fn root(&self, node: NodeId) -> NodeId {
        self.lineage(node).last().unwrap_or(node)
    }

    pub fn is_connected(&self, node: NodeId) -> bool {
        self[self.root(node)].kind == Kind::Document
    }

    /// Whether `inner` is `outer` or below it.
    pub fn contains(&self, outer: NodeId, inner: NodeId) -> bool {
        let is_leaf = self[outer].children.first.or(self[outer].attributes.first).is_none();
        if is_leaf { outer == inner } else { self.lineage(inner).any(|node| node == outer) }
    }

    pub(crate) fn first_inside(&self, node: NodeId) -> Option<NodeId> {
        self[node].children.first.filter(|_| !matches!(self[node].kind, Kind::EntityReference | Kind::Attribute))
    }

    /// The next node in document order that is below `root`.
    pub fn following(&self, node: NodeId, root: NodeId) -> Option<NodeId> {
        self.first_inside(node).or_else(|| self.after(node, root))
    }

    /// As [`Self::following`], passing over what is below `node`.
    pub fn after(&self, node: NodeId, root: NodeId) -> Option<NodeId> {
        self.lineage(node).take_while(|&node| node != root).find_map(|node| self[node].next)
    }

    /// The node before in document order, which may be the parent.
    pub fn preceding(&self, node: NodeId) -> Option<NodeId> {
        let last_inside = |&node: &NodeId| self.first_inside(node).and(self[node].children.last);
        successors(self[node].previous, last_inside).last().or(self[node].parent)
    }

    pub fn descendants(&self, root: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        successors(self.first_inside(root), move |&node| self.following(node, root))
    }

    /// `root`, then its descendants.
    pub fn subtree(&self, root: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        successors(Some(root), move |&node| self.following(node, root))
    }

    pub fn traverse(&self, root: NodeId) -> Traversal<'_> {
        Traversal { tree: self, root, upcoming: Some(Edge::Open(root)) }
    }

    /// Document order. `None` if the nodes have different roots.
    pub fn compare_positions(&self, left: NodeId, right: NodeId) -> Option<Ordering> {
        let [mut left, mut right] = [left, right].map(|node| self.lineage(node).collect::<Vec<_>>());
        if left.last() != right.last() {
            return None;
        }
        while !left.is_empty() && left.last() == right.last() {
            (_, _) = (left.pop(), right.pop());
        }
        let (Some(&left), Some(&right)) = (left.last(), right.last()) else {
            return Some(left.len().cmp(&right.len()));
        };
        let comes_first = match [left, right].map(|node| self[node].kind == Kind::Attribute) {
            [left, right] if left != right => left,
            _ => self.siblings_from(Some(left)).any(|node| node == right),
        };
        Some(if comes_first { Ordering::Less } else { Ordering::Greater })
    }
}
