//! Objects: a header, then the declared properties in the slots that their class gives them.

use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

use super::{Array, Tag, Value, ValueCell};
use crate::heap::{Header, heap};
use crate::{Class, Tracer};

/// The slots follow.
#[repr(C)]
pub struct ObjectData {
    pub header: Header,
    pub class: &'static Class,
    pub id: u32,
    /// Closures have more slots than their class declares.
    pub slot_count: u32,
    /// Made on first use. Its keys are all strings, even those that look like numbers.
    pub dynamic: UnsafeCell<Option<Array>>,
}

#[repr(transparent)]
pub struct Object(pub(super) NonNull<ObjectData>);

impl Object {
    /// Has a destructor that has not run.
    pub const AWAITS_FINALIZER: u32 = 1 << 3;
    /// The first slot holds its [`NativeState`](super::NativeState).
    pub const HAS_STATE: u32 = 1 << 4;
    /// A `WeakReference` or `WeakMap` may know of it.
    pub const IS_OBSERVED: u32 = 1 << 5;
    /// It is in the heap's table of lazy objects.
    pub const IS_LAZY: u32 = 1 << 6;
    /// A magic method has run for one of its properties.
    pub(crate) const HAS_USED_MAGIC: u32 = 1 << 7;

    pub const fn size(slot_count: usize) -> usize {
        size_of::<ObjectData>() + slot_count * size_of::<Value>()
    }

    /// Takes each slot's value from `fill`. No checks are made: see [`Vm::instantiate`](crate::Vm::instantiate).
    #[inline(always)]
    pub(crate) fn allocate(class: &'static Class, slot_count: usize, mut fill: impl FnMut(usize) -> Value) -> Self {
        let data = heap().allocator.allocate(Self::size(slot_count)).cast::<ObjectData>();
        let (header, id) = (Header::new(class.object_flags.get()), heap().objects.insert(data.cast()));
        // SAFETY: the block is new, and has room for the header and the slots.
        unsafe {
            data.write(ObjectData { header, class, id, slot_count: slot_count as u32, dynamic: UnsafeCell::new(None) });
            (0..slot_count).for_each(|index| data.add(1).cast::<Value>().add(index).write(fill(index)));
        }
        Self(data)
    }

    /// The live object with this id.
    pub fn with_id(id: u32) -> Option<Object> {
        heap().objects.get(id).map(|node| Object::clone(&ManuallyDrop::new(Self(node.cast()))))
    }

    #[inline(always)]
    fn data(&self) -> &ObjectData {
        // SAFETY: the handle keeps its node alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    pub fn class(&self) -> &'static Class {
        self.data().class
    }

    #[inline(always)]
    pub fn id(&self) -> u32 {
        self.data().id
    }

    #[inline(always)]
    pub(crate) fn slots(&self) -> &[ValueCell] {
        // SAFETY: `slot_count` initialised slots follow the header.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), self.data().slot_count as usize) }
    }

    /// The table of dynamic properties as it is now.
    pub fn dynamic_properties(&self) -> Option<Array> {
        // SAFETY: the borrow ends here.
        unsafe { (*self.data().dynamic.get()).clone() }
    }

    pub fn set_dynamic_properties(&self, table: Option<Array>) {
        // SAFETY: no reference to the table is out.
        drop(unsafe { self.data().dynamic.get().replace(table) });
    }

    /// # Safety
    /// No PHP code runs, and the table is not reached another way, while the result is in use.
    #[allow(clippy::mut_from_ref)]
    #[inline]
    pub(crate) unsafe fn dynamic_table(&self) -> &mut Option<Array> {
        // SAFETY: the caller vouches for that.
        unsafe { &mut *self.data().dynamic.get() }
    }

    pub fn awaits_finalizer(&self) -> bool {
        self.header().has(Self::AWAITS_FINALIZER)
    }

    /// Says whether the destructor is still to run: not after a failed constructor, for one.
    pub fn set_awaits_finalizer(&self, awaits: bool) {
        self.header().mark(Self::AWAITS_FINALIZER, awaits);
    }

    /// A copy of the slots, state and dynamic properties, without `__clone`.
    pub fn shallow_copy(&self) -> Object {
        let mut state = self.duplicate_state();
        let copy = Self::allocate(self.class(), self.slots().len(), |index| {
            // SAFETY: copying writes to no cell.
            let value = state.take().unwrap_or_else(|| unsafe { self.slots()[index].peek().to_element() });
            if let (Some(reference), Some(property)) = (value.as_reference(), self.class().property_in_slot(index)) {
                reference.add_source(property);
            }
            value
        });
        copy.set_dynamic_properties(self.dynamic_properties().map(|table| table.duplicate()));
        copy
    }

    pub(crate) fn trace(&self, tracer: &mut Tracer<'_>) {
        // SAFETY: tracing changes no value.
        unsafe {
            self.slots().iter().for_each(|slot| tracer.value(slot.peek()));
            self.dynamic_table().as_ref().inspect(|table| tracer.array(table));
        }
        self.trace_state(tracer);
        if self.header().has(Self::IS_LAZY) {
            self.trace_laziness(tracer);
        }
    }

    /// Releases all that the object holds.
    pub(crate) fn dismantle(&self) {
        self.set_awaits_finalizer(false);
        self.leave_tables();
        self.reset_state();
        self.set_dynamic_properties(None);
        for (index, slot) in self.slots().iter().enumerate().filter(|(_, slot)| slot.tag().is_counted()) {
            self.release_slot(index, slot.replace(Value::ABSENT));
        }
    }

    #[inline]
    fn leave_tables(&self) {
        if self.header().has(Self::IS_OBSERVED) {
            self.leave_observers();
        }
        if self.header().has(Self::IS_LAZY) {
            self.set_laziness(None);
        }
    }

    /// Drops what was in a slot. A reference is then no longer bound by that property's type.
    #[inline(always)]
    pub(crate) fn release_slot(&self, index: usize, value: Value) {
        if let Some(reference) = value.as_reference()
            && let Some(property) = self.class().property_in_slot(index)
        {
            reference.remove_source(property);
        }
    }
}

/// # Safety
/// The count has reached zero.
#[inline(always)]
pub(crate) unsafe fn destroy(data: *mut ObjectData) {
    // SAFETY: nothing else has the node. Each slot is read once, and the block goes last.
    unsafe {
        let object = ManuallyDrop::new(Object(NonNull::new_unchecked(data)));
        if object.header().has(Object::AWAITS_FINALIZER | Object::HAS_STATE | Object::IS_OBSERVED | Object::IS_LAZY) {
            if object.awaits_finalizer() {
                return heap().finalize_later(Object::clone(&object).into());
            }
            object.leave_tables();
            object.drop_state();
        }
        drop(object.dynamic_table().take());
        for (index, slot) in object.slots().iter().enumerate() {
            match slot.tag() {
                Tag::Reference => object.release_slot(index, slot.as_ptr().read()),
                _ => slot.as_ptr().drop_in_place(),
            }
        }
        heap().objects.remove(object.id());
        heap().allocator.deallocate(object.0.cast(), Object::size(object.slots().len()));
    }
}
