//! The nodes that a step looks at, and which of them pass its test.

use std::iter::successors;

use super::Item;
use super::syntax::{Axis, Test};
use crate::{Kind, NodeId, Tree};

impl Axis {
    pub fn is_reverse(self) -> bool {
        matches!(self, Self::Ancestor | Self::AncestorOrSelf | Self::Preceding | Self::PrecedingSibling)
    }

    /// Calls `visit` with each item, nearest first, until it returns false.
    pub fn walk(self, tree: &Tree, from: Item, mut visit: impl FnMut(Item) -> bool) {
        let (id, node) = (from.node, &tree[from.node]);
        if matches!(self, Self::Itself | Self::AncestorOrSelf | Self::DescendantOrSelf) && !visit(from) {
            return;
        }
        let is_attached = from.is_namespace() || node.kind == Kind::Attribute;
        let parent = if from.is_namespace() { Some(id) } else { node.parent() };
        let start = if is_attached { parent.unwrap_or(id) } else { id };
        let visit_node = |node: NodeId| visit(node.into());
        match self {
            Self::Parent => parent.into_iter().all(visit_node),
            Self::Ancestor | Self::AncestorOrSelf => successors(parent, |&node| tree[node].parent()).all(visit_node),
            Self::Following => {
                let root = tree.root(id);
                let first = if is_attached { tree.following(start, root) } else { tree.after(id, root) };
                successors(first, |&node| tree.following(node, root)).all(visit_node)
            }
            Self::Preceding => {
                let mut ancestor = tree[start].parent();
                let is_no_ancestor = |node: &NodeId| {
                    let is_ancestor = ancestor == Some(*node);
                    ancestor = if is_ancestor { tree[*node].parent() } else { ancestor };
                    !is_ancestor
                };
                successors(tree.preceding(start), |&node| tree.preceding(node)).filter(is_no_ancestor).all(visit_node)
            }
            _ if is_attached => true,
            Self::Itself => true,
            Self::Attribute => tree.attributes(id).all(visit_node),
            Self::Child => tree.siblings_from(tree.first_inside(id)).all(visit_node),
            Self::Descendant | Self::DescendantOrSelf => tree.descendants(id).all(visit_node),
            Self::FollowingSibling => tree.siblings_from(node.next()).all(visit_node),
            Self::PrecedingSibling => tree.siblings_back_from(node.previous()).all(visit_node),
            Self::Namespace => Item::namespaces(tree, id).all(visit),
        };
    }
}

impl Test {
    /// `uri` is what the test's prefix stands for.
    pub fn passes(&self, tree: &Tree, item: Item, axis: Axis, uri: &[u8]) -> bool {
        let node = &tree[item.node];
        match self {
            Self::Node => !matches!(node.kind, Kind::DocumentType | Kind::EntityReference),
            Self::Text => node.kind.is_text(),
            Self::Comment => node.kind == Kind::Comment,
            Self::Instruction(target) => {
                node.kind == Kind::Instruction && target.as_ref().is_none_or(|it| *it == node.name)
            }
            Self::Named { name, .. } if item.is_namespace() => {
                axis == Axis::Namespace
                    && name.as_ref().is_none_or(|name| item.namespace(tree).is_some_and(|it| it.prefix() == name))
            }
            Self::Named { prefix, name } => {
                node.kind == if axis == Axis::Attribute { Kind::Attribute } else { Kind::Element }
                    && name.as_ref().is_none_or(|name| *name == node.name)
                    && (node.uri() == uri || (prefix.is_empty() && name.is_none()))
            }
        }
    }
}
