//! The members of node sets, and their order.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::{Namespace, NodeId, Tree};

/// A node of the tree, or one of an element's namespace nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub node: NodeId,
    /// Zero for the node itself, and otherwise counts through [`namespaces_of`] it.
    namespace: u32,
}

impl From<NodeId> for Item {
    fn from(node: NodeId) -> Self {
        Self { node, namespace: 0 }
    }
}

fn namespaces_of(tree: &Tree, element: NodeId) -> impl Iterator<Item = Namespace> {
    std::iter::once(Namespace::xml()).chain(tree.namespaces_in_scope(element).into_iter().rev())
}

impl Item {
    pub(crate) fn namespaces(tree: &Tree, node: NodeId) -> impl Iterator<Item = Item> {
        let count = if tree[node].is_element() { namespaces_of(tree, node).count() } else { 0 };
        (1..=count as u32).map(move |namespace| Item { node, namespace })
    }

    pub fn is_namespace(self) -> bool {
        self.namespace > 0
    }

    pub fn namespace(self, tree: &Tree) -> Option<Namespace> {
        let index = self.namespace.checked_sub(1)?;
        namespaces_of(tree, self.node).nth(index as usize)
    }

    pub fn text(self, tree: &Tree) -> Cow<'_, [u8]> {
        self.namespace(tree).map_or_else(|| tree.text_content(self.node), |namespace| namespace.uri().to_vec().into())
    }
}

#[derive(Default)]
struct Branch {
    /// How many of its attributes and children lead to an item, and one of them.
    count: usize,
    some: Option<NodeId>,
    rank: usize,
}

/// Puts items in document order and drops duplicates. It visits only their ancestors and those ancestors' siblings.
pub(super) fn sort(tree: &Tree, items: &mut Vec<Item>) {
    if items.len() < 2 {
        return;
    }
    let (mut branches, mut pending) = (HashMap::<NodeId, Branch>::default(), Vec::new());
    for item in items.iter() {
        let mut below = None;
        for node in tree.lineage(item.node) {
            let is_known = branches.contains_key(&node);
            let branch = branches.entry(node).or_default();
            (branch.count, branch.some) = (branch.count + usize::from(below.is_some()), below.or(branch.some));
            below = Some(node).filter(|_| !is_known);
            if is_known {
                break;
            }
        }
        pending.extend(below);
    }
    pending.reverse();
    let mut rank = 0;
    while let Some((node, branch)) = pending.pop().and_then(|node| Some((node, branches.get_mut(&node)?))) {
        rank += 1;
        branch.rank = rank;
        let (start, count) = (pending.len(), branch.count);
        if count == 1 {
            pending.extend(branch.some);
        } else {
            let members = tree.attributes(node).chain(tree.children(node));
            pending.extend(members.filter(|member| branches.contains_key(member)).take(count));
            pending[start..].reverse();
        }
    }
    items.sort_by_cached_key(|item| (branches.get(&item.node).map(|branch| branch.rank), item.namespace));
    items.dedup();
}
