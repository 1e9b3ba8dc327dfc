//! References: the shared cell behind `&`.

use std::cell::RefCell;
use std::ptr::NonNull;

use super::{Value, ValueCell};
use crate::Property;
use crate::heap::{GRANULE, Header, heap};

#[repr(C)]
pub struct RefData {
    header: Header,
    pub value: ValueCell,
    /// How many `sources` there are, where the fast paths can see it.
    pub source_count: std::cell::Cell<u32>,
    id: u32,
    /// The typed properties that hold this reference. Whatever is assigned must suit them all.
    sources: RefCell<Vec<&'static Property>>,
}

const SIZE: usize = size_of::<RefData>().next_multiple_of(GRANULE);

#[repr(transparent)]
pub struct Ref(pub(super) NonNull<RefData>);

impl Ref {
    pub fn new(value: Value) -> Self {
        let data = heap().allocator.allocate(SIZE).cast::<RefData>();
        let id = heap().references.insert(data.cast());
        let value = ValueCell::new(value.into_plain());
        // SAFETY: the block is new, and large enough.
        unsafe {
            data.write(RefData {
                header: Header::new(0),
                value,
                source_count: 0.into(),
                id,
                sources: RefCell::default(),
            });
        }
        Self(data)
    }

    #[inline(always)]
    fn data(&self) -> &RefData {
        // SAFETY: the handle keeps its node alive.
        unsafe { self.0.as_ref() }
    }

    /// Writing here skips the type checks of [`Vm::assign`](crate::Vm::assign).
    #[inline(always)]
    pub fn cell(&self) -> &ValueCell {
        &self.data().value
    }

    /// Never a reference.
    #[inline(always)]
    pub fn get(&self) -> Value {
        self.cell().get()
    }

    #[inline(always)]
    pub fn is_typed(&self) -> bool {
        self.data().source_count.get() != 0
    }

    pub fn sources(&self) -> Vec<&'static Property> {
        self.data().sources.borrow().clone()
    }

    /// Notes that `property` now holds this reference, which matters if it is typed.
    pub fn add_source(&self, property: &'static Property) {
        if property.declared_type.is_some() {
            self.data().sources.borrow_mut().push(property);
            self.data().source_count.update(|count| count + 1);
        }
    }

    pub fn remove_source(&self, property: &'static Property) {
        let mut sources = self.data().sources.borrow_mut();
        if let Some(index) = sources.iter().rposition(|source| std::ptr::eq(*source, property)) {
            sources.remove(index);
            self.data().source_count.update(|count| count - 1);
        }
    }
}

/// # Safety
/// The count has reached zero.
pub(crate) unsafe fn destroy(reference: *mut RefData) {
    // SAFETY: nothing else has the node.
    unsafe {
        heap().references.remove((*reference).id);
        reference.drop_in_place();
        heap().allocator.deallocate(NonNull::new_unchecked(reference).cast(), SIZE);
    }
}
