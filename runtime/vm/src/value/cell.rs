//! A place for a value that is shared: a variable, a property, the inside of a reference.

use std::cell::UnsafeCell;

use super::{Ref, Tag, Value};

/// Like `Cell`, it lends out no reference to its contents, so PHP code may assign to it at any time.
#[repr(transparent)]
#[derive(Default)]
pub struct ValueCell(UnsafeCell<Value>);

impl ValueCell {
    #[inline(always)]
    pub const fn new(value: Value) -> Self {
        Self(UnsafeCell::new(value))
    }

    /// # Safety
    /// Nothing writes to the cell while the result is in use.
    #[inline(always)]
    pub unsafe fn peek(&self) -> &Value {
        // SAFETY: the caller vouches for that.
        unsafe { &*self.0.get() }
    }

    /// This cell, or that of the reference in it.
    ///
    /// # Safety
    /// Nothing writes to this cell while the result is in use.
    #[inline(always)]
    pub(crate) unsafe fn target(&self) -> &ValueCell {
        // SAFETY: the caller vouches for that.
        unsafe { self.peek() }.as_reference().map_or(self, Ref::cell)
    }

    #[inline(always)]
    pub fn as_ptr(&self) -> *mut Value {
        self.0.get()
    }

    #[inline(always)]
    pub fn tag(&self) -> Tag {
        // SAFETY: the borrow ends here.
        unsafe { self.peek().tag() }
    }

    #[inline(always)]
    pub fn bits(&self) -> u64 {
        // SAFETY: the borrow ends here.
        unsafe { self.peek().bits() }
    }

    #[inline(always)]
    pub fn is_defined(&self) -> bool {
        // SAFETY: the borrow ends here.
        unsafe { self.peek().is_defined() }
    }

    /// The contents, which may be a reference.
    #[inline(always)]
    pub fn get(&self) -> Value {
        // SAFETY: cloning writes to no cell.
        unsafe { self.peek().clone() }
    }

    /// The contents, or what they refer to.
    #[inline(always)]
    pub fn get_plain(&self) -> Value {
        // SAFETY: cloning writes to no cell.
        unsafe { self.peek().target().clone() }
    }

    #[inline(always)]
    pub fn replace(&self, value: Value) -> Value {
        // SAFETY: no reference to the contents is out. The halves move apart, as they were written: one wide load
        // of two narrow stores would stall.
        unsafe {
            let old = Value::from_raw(self.bits(), self.tag());
            self.0.get().write(value);
            old
        }
    }

    /// The old contents are released once the new ones are in place.
    #[inline(always)]
    pub fn set(&self, value: Value) {
        drop(self.replace(value));
    }

    /// See [`Value::to_element`].
    pub fn to_element(&self) -> Value {
        // SAFETY: copying writes to no cell.
        unsafe { self.peek().to_element() }
    }

    pub fn take(&self) -> Value {
        self.replace(Value::UNDEFINED)
    }

    pub fn make_reference(&self) -> Ref {
        // SAFETY: no reference to the contents is out, and this frees nothing.
        unsafe { (*self.0.get()).make_reference() }
    }
}
