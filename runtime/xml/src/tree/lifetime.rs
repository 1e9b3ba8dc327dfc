//! When nodes are freed.

use std::cell::{Ref, RefCell, RefMut};
use std::rc::Rc;

use super::{Kind, NodeId, Tree};

#[derive(Default)]
struct Shared {
    tree: RefCell<Tree>,
    /// Handles that were dropped while the tree was borrowed.
    released: RefCell<Vec<NodeId>>,
}

/// No borrow of the tree may last while a script runs.
#[derive(Clone, Default)]
pub struct SharedTree(Rc<Shared>);

impl SharedTree {
    #[inline]
    pub fn read(&self) -> Ref<'_, Tree> {
        self.0.tree.borrow()
    }

    #[inline]
    pub fn write(&self) -> RefMut<'_, Tree> {
        self.0.tree.borrow_mut()
    }

    pub fn handle(&self, id: NodeId) -> Handle {
        let tree = self.read();
        tree[id].handles.update(|count| count + 1);
        tree.document_of(id).inspect(|document| document.handles.update(|count| count + 1));
        Handle { tree: self.clone(), id }
    }

    /// Puts off all freeing, so that `work` can hold bare ids while it calls a script.
    pub fn keeping_nodes<T>(&self, work: impl FnOnce() -> T) -> T {
        self.write().keepers += 1;
        let result = work();
        let mut tree = self.write();
        tree.keepers -= 1;
        std::mem::take(&mut tree.doomed).into_iter().for_each(|node| tree.discard(node));
        result
    }
}

/// Keeps a node and its document alive. Any bare [`NodeId`] may die when one is dropped.
pub struct Handle {
    pub tree: SharedTree,
    id: NodeId,
}

impl Handle {
    #[inline]
    pub fn id(&self) -> NodeId {
        self.id
    }

    #[inline]
    pub fn node(&self) -> Ref<'_, super::Node> {
        Ref::map(self.tree.read(), |tree| &tree[self.id])
    }

    pub fn kind(&self) -> Kind {
        self.node().kind
    }

    /// The node that `find` reaches from this one.
    pub fn reach(&self, find: impl FnOnce(&Tree, NodeId) -> Option<NodeId>) -> Option<Handle> {
        let found = find(&self.tree.read(), self.id);
        found.map(|id| self.tree.handle(id))
    }

    /// The node that `make` adds to the tree.
    pub fn make(&self, make: impl FnOnce(&mut Tree, NodeId) -> NodeId) -> Handle {
        let made = make(&mut self.tree.write(), self.id);
        self.tree.handle(made)
    }
}

impl Clone for Handle {
    fn clone(&self) -> Self {
        self.tree.handle(self.id)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let mut released = self.tree.0.released.borrow_mut();
        let Ok(mut tree) = self.tree.0.tree.try_borrow_mut() else { return released.push(self.id) };
        tree.release(self.id);
        while let Some(node) = released.pop() {
            tree.release(node);
        }
    }
}

impl Tree {
    fn release(&mut self, node: NodeId) {
        let owner = self[node].owner;
        self[node].handles.update(|count| count - 1);
        self.document_of(node).inspect(|document| document.handles.update(|count| count - 1));
        self.discard(node);
        owner.into_iter().for_each(|owner| self.discard(owner));
    }

    fn is_kept(&self, id: NodeId) -> bool {
        match self[id].kind {
            Kind::Vacant => true,
            Kind::Document => self.document_of(id).is_some_and(|document| document.handles.get() > 0),
            _ => self[id].parent.is_some() || self[id].handles.get() > 0,
        }
    }

    /// Frees the node if nothing keeps it. What is below it and has a handle loses its parent.
    pub fn discard(&mut self, root: NodeId) {
        if self.is_kept(root) {
            return;
        }
        if self.keepers > 0 {
            return self.doomed.push(root);
        }
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let node = std::mem::take(&mut self[id]);
            self.vacant.push(id);
            for mut member in [node.attributes.first, node.children.first] {
                while let Some(id) = member {
                    let node = &mut self[id];
                    (node.parent, node.previous, member) = (None, None, node.next.take());
                    pending.extend(Some(id).filter(|_| node.handles.get() == 0));
                }
            }
        }
    }

    /// Gives a node without a parent, and all below it, to another document.
    pub fn adopt(&mut self, root: NodeId, owner: Option<NodeId>) {
        let former = self[root].owner;
        if former == owner {
            return;
        }
        let (mut pending, mut handles) = (vec![root], 0);
        while let Some(id) = pending.pop() {
            self[id].owner = owner;
            handles += self[id].handles.get();
            pending.extend(self.attributes(id).chain(self.children(id)));
            self.index_id(id);
        }
        self.document_of(root).inspect(|document| document.handles.update(|count| count + handles));
        if let Some(former) = former {
            self.document_of(former).inspect(|document| document.handles.update(|count| count - handles));
            self.discard(former);
        }
    }
}
