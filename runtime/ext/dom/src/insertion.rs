//! Where nodes may go, and putting them there.

use howdah_xml::{Kind, NodeId, Tree};

use crate::refusal::{Attempt, Refusal};

pub fn can_have_children(kind: Kind) -> bool {
    !kind.has_data() && !matches!(kind, Kind::DocumentType | Kind::Notation)
}

/// A node that was made with `new` stays as it is until it has been put into a document.
pub fn check_writable(tree: &Tree, node: NodeId) -> Attempt<()> {
    let is_fixed =
        matches!(tree[node].kind, Kind::EntityReference | Kind::Entity | Kind::DocumentType | Kind::Notation);
    Refusal::NoModification.unless(!is_fixed && tree[node].owner().is_some())
}

/// A node without a document may go into any.
pub fn check_document(tree: &Tree, parent: NodeId, child: NodeId) -> Attempt<()> {
    Refusal::WrongDocument.unless(tree[child].owner().is_none_or(|owner| Some(owner) == tree[parent].owner()))
}

pub fn check_hierarchy(tree: &Tree, parent: NodeId, child: NodeId) -> Attempt<()> {
    let fits = match (tree[parent].kind, tree[child].kind) {
        (_, Kind::Document | Kind::Entity | Kind::Notation) => false,
        (Kind::Attribute, kind) => matches!(kind, Kind::Text | Kind::EntityReference),
        (kind, Kind::Attribute) => kind == Kind::Element,
        _ => true,
    };
    Refusal::Hierarchy.unless(fits && !tree.contains(child, parent))
}

/// All that `appendChild()` and its like ask.
pub fn check(tree: &Tree, parent: NodeId, child: NodeId) -> Attempt<()> {
    check_writable(tree, parent)?;
    tree[child].parent().into_iter().try_for_each(|former| check_writable(tree, former))?;
    check_hierarchy(tree, parent, child)?;
    check_document(tree, parent, child)
}

/// Puts a node, or the children of a fragment, before `next` or at the end.
pub fn insert(tree: &mut Tree, parent: NodeId, child: NodeId, next: Option<NodeId>) {
    tree.expose_value(parent);
    match tree[child].kind {
        Kind::Fragment => {
            while let Some(member) = tree[child].first_child() {
                tree.insert(parent, member, next);
                tree.reconcile(member);
            }
        }
        Kind::Attribute => {
            let rival = attach_attribute(tree, parent, child, next);
            rival.into_iter().for_each(|rival| tree.discard(rival));
        }
        _ => {
            tree.insert(parent, child, next);
            tree.reconcile(child);
        }
    }
}

/// Returns the attribute of the same name that had to go.
pub fn attach_attribute(tree: &mut Tree, element: NodeId, attribute: NodeId, next: Option<NodeId>) -> Option<NodeId> {
    let rival = tree.attribute(element, tree[attribute].uri(), &tree[attribute].name);
    if rival == Some(attribute) {
        return None;
    }
    tree.insert(element, attribute, next);
    rival.into_iter().for_each(|rival| tree.detach(rival));
    tree.reconcile_attribute(attribute);
    tree.set_id(attribute, tree[attribute].is_id() || tree.is_declared_id(attribute));
    rival
}
