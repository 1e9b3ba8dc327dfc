//! Resources: numbered handles to streams and their like.

use std::any::Any;
use std::cell::RefCell;
use std::ptr::NonNull;
use std::rc::Rc;

use crate::heap::{Header, heap};
use crate::{Result, Vm};

/// What an open resource stands for.
pub trait ResourceData: Any {
    /// As `get_resource_type()` gives it.
    fn type_name(&self) -> &'static str;

    /// Runs once: when the resource is closed, loses its last count, or outlives the script.
    fn close(&self, _vm: &mut Vm) -> Result<()> {
        Ok(())
    }
}

#[repr(C)]
pub(crate) struct ResourceNode {
    header: Header,
    id: i64,
    data: RefCell<Option<Rc<dyn ResourceData>>>,
}

#[repr(transparent)]
pub struct Resource(pub(super) NonNull<ResourceNode>);

impl Vm {
    pub fn new_resource(&mut self, data: Rc<dyn ResourceData>) -> Resource {
        self.request.last_resource_id += 1;
        let id = self.request.last_resource_id;
        let node = ResourceNode { header: Header::new(0), id, data: RefCell::new(Some(data)) };
        let node = NonNull::from(Box::leak(Box::new(node)));
        heap().resources.borrow_mut().insert(id, node.as_ptr().cast());
        Resource(node)
    }

    /// Oldest first.
    pub fn open_resources(&self) -> Vec<Resource> {
        let nodes = heap().resources.borrow();
        let handles = nodes.values().filter_map(|&node| NonNull::new(node.cast_mut()));
        handles.map(|node| Resource::clone(&std::mem::ManuallyDrop::new(Resource(node.cast())))).collect()
    }
}

impl Resource {
    fn node(&self) -> &ResourceNode {
        // SAFETY: the handle keeps its node alive.
        unsafe { self.0.as_ref() }
    }

    pub fn id(&self) -> i64 {
        self.node().id
    }

    pub fn is_closed(&self) -> bool {
        self.node().data.borrow().is_none()
    }

    pub fn type_name(&self) -> &'static str {
        self.node().data.borrow().as_ref().map_or("Unknown", |data| data.type_name())
    }

    /// `None` if it is closed, or of another kind.
    pub fn data<T: ResourceData>(&self) -> Option<Rc<T>> {
        let data: Rc<dyn Any> = self.node().data.borrow().clone()?;
        data.downcast().ok()
    }

    pub fn close(&self, vm: &mut Vm) -> Result<()> {
        let Some(data) = self.node().data.take() else { return Ok(()) };
        heap().resources.borrow_mut().remove(&self.id());
        data.close(vm)
    }
}

/// # Safety
/// The count has reached zero.
pub(crate) unsafe fn destroy(node: *mut ResourceNode) {
    // SAFETY: nothing else has the node, which `new_resource` boxed. An open one gets a count again until it is closed.
    unsafe {
        if (*node).data.borrow().is_some() {
            (*node).header.retain();
            heap().finalize_later(Resource(NonNull::new_unchecked(node)).into());
        } else {
            drop(Box::from_raw(node));
        }
    }
}
