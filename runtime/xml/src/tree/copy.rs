//! Copying and comparing nodes.

use super::{Detail, Kind, Node, NodeId, Tree};

impl Tree {
    /// A copy for the document `owner`; that of a document belongs to itself. Attributes are always copied.
    pub fn copy(&mut self, source: NodeId, owner: Option<NodeId>, deep: bool) -> NodeId {
        let root = match self.document_of(source).filter(|_| self[source].kind == Kind::Document) {
            Some(document) => self.create_document(document.copy()),
            None => self.copy_alone(source, owner),
        };
        let has_fixed_children = matches!(self[source].kind, Kind::Attribute | Kind::EntityReference);
        let mut pending = vec![(source, root)];
        while let Some((original, copy)) = pending.pop() {
            let wants_children = deep || has_fixed_children || original != source;
            for mut member in
                [self[original].attributes.first, self[original].children.first.filter(|_| wants_children)]
            {
                while let Some(id) = member {
                    let new = self.copy_alone(id, self[root].owner);
                    self.insert(copy, new, None);
                    pending.push((id, new));
                    member = self[id].next;
                }
            }
            self.index_id(copy);
        }
        if self[root].is_element() {
            self.declare_inherited_namespaces(root);
        }
        root
    }

    fn copy_alone(&mut self, source: NodeId, owner: Option<NodeId>) -> NodeId {
        let node = &self[source];
        let detail = match &node.detail {
            Some(Detail::DocumentType(dtd)) => Some(Detail::DocumentType(dtd.clone())),
            Some(Detail::Declaration(entity)) => Some(Detail::Declaration(entity.clone())),
            Some(Detail::Document(_)) | None => None,
        };
        let copy = Node {
            namespace: node.namespace.clone(),
            declarations: node.declarations.clone(),
            data: node.data.clone(),
            line: node.line,
            is_bare: node.is_bare,
            is_id: node.is_id,
            detail,
            ..Node::named(node.kind, node.name.clone())
        };
        self.create(owner, copy)
    }

    /// Declares on a copy what the ancestors of its original declared for it.
    fn declare_inherited_namespaces(&mut self, root: NodeId) {
        let mut current = Some(root);
        while let Some(element) = current {
            let used =
                std::iter::once(element).chain(self.attributes(element)).filter_map(|it| self[it].namespace.clone());
            for namespace in used.collect::<Vec<_>>() {
                if self.lineage(element).all(|it| self.declaration_of(it, namespace.prefix()).is_none()) {
                    self.declare(root, namespace.prefix(), namespace.uri());
                }
            }
            current = self.following(element, root);
        }
    }

    /// The DOM's `isEqualNode`.
    pub fn are_equal(&self, left: NodeId, right: NodeId) -> bool {
        let mut pairs = self.subtree(left).zip(self.subtree(right));
        pairs.all(|(left, right)| self.are_alike(left, right))
    }

    fn are_alike(&self, left_id: NodeId, right_id: NodeId) -> bool {
        let (left, right) = (&self[left_id], &self[right_id]);
        if left.kind != right.kind || left.name != right.name || left.uri() != right.uri() {
            return false;
        }
        if left.kind == Kind::Attribute {
            return self.value(left_id) == self.value(right_id);
        }
        let has_match =
            |it: NodeId| self.attribute_value(right_id, self[it].uri(), &self[it].name) == Some(self.value(it));
        (left.prefix(), &left.data, left.external_id()) == (right.prefix(), &right.data, right.external_id())
            && left.declarations.len() == right.declarations.len()
            && left.declarations.iter().all(|namespace| right.declarations.contains(namespace))
            && self.attributes(left_id).count() == self.attributes(right_id).count()
            && self.attributes(left_id).all(has_match)
            && self.children(left_id).count() == self.children(right_id).count()
    }
}
