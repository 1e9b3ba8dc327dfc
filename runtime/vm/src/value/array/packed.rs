//! The packed form: a vector of values.

use std::ptr::NonNull;

use super::{Array, ArrayData, SHIFTED};
use crate::heap::heap;
use crate::{Tag, Value};

const VALUE_SIZE: usize = size_of::<Value>();
const MIN_CAPACITY: usize = 4;
const DOUBLING_LIMIT: usize = 64;

impl ArrayData {
    /// Holes included. Empty if the array is not packed.
    #[inline(always)]
    pub(crate) fn packed(&self) -> &[Value] {
        // SAFETY: `packed_len` values are initialised.
        unsafe { std::slice::from_raw_parts(self.data.cast(), self.packed_len as usize) }
    }

    #[inline(always)]
    pub(super) fn packed_mut(&mut self) -> &mut [Value] {
        // SAFETY: `packed_len` values are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.data.cast(), self.packed_len as usize) }
    }

    #[inline(always)]
    pub(super) fn update_append_limit(&mut self) {
        let appends_at_end = self.is_packed() && self.next_index <= self.packed_len.into();
        self.append_limit = if appends_at_end { self.capacity } else { 0 };
    }

    /// A new key must come last, and leave the vector at least about half full.
    #[inline]
    pub(super) fn stays_packed_with(&self, index: i64) -> bool {
        index >= self.packed_len.into() && (index < self.capacity.into() || index <= i64::from(self.len) * 2 + 7)
    }

    /// # Safety
    /// The array is packed, and has room.
    #[inline(always)]
    pub(super) unsafe fn push_packed(&mut self, value: Value) -> &mut Value {
        // SAFETY: the caller vouches for the room.
        unsafe {
            let slot = self.data.cast::<Value>().add(self.packed_len as usize);
            slot.write(value);
            self.packed_len += 1;
            self.len += 1;
            &mut *slot
        }
    }

    pub(super) fn add_packed(&mut self, index: usize, value: Value) -> &mut Value {
        if index >= self.capacity as usize {
            // Long rows of one power-of-two size would all compete for the same cache sets.
            let len = self.packed_len as usize;
            self.resize_packed(
                (if len < DOUBLING_LIMIT { len * 2 } else { len + len / 2 }).max(index + 1).max(MIN_CAPACITY),
            );
        }
        // SAFETY: there is room up to `index`.
        unsafe {
            (self.packed_len as usize..index).for_each(|hole| self.slot(hole).write(Value::UNDEFINED));
            self.packed_len = index as u32;
            self.update_append_limit();
            self.push_packed(value)
        }
    }

    /// The block, and how many values `data` is past its start. The value before `data` holds that number.
    #[inline(always)]
    fn packed_block(&self) -> Option<(NonNull<u8>, usize)> {
        // SAFETY: `shift_packed` has written the number there.
        let read_skipped = || unsafe { self.data.sub(VALUE_SIZE).cast::<usize>().read() };
        let skipped = if self.header.has(SHIFTED) { read_skipped() } else { 0 };
        let size = (skipped + self.capacity as usize) * VALUE_SIZE;
        NonNull::new(self.data.wrapping_sub(skipped * VALUE_SIZE)).filter(|_| size != 0).map(|block| (block, size))
    }

    /// `capacity` is not zero, and at least `packed_len`.
    #[inline]
    pub(super) fn resize_packed(&mut self, capacity: usize) {
        let (kept, new_size) = (self.packed_len as usize * VALUE_SIZE, capacity * VALUE_SIZE);
        let block = match self.packed_block() {
            None => heap().allocator.allocate(new_size),
            // SAFETY: the block is the array's own, and the values in use move with it.
            Some((block, size)) => unsafe {
                if self.header.has(SHIFTED) {
                    block.as_ptr().copy_from(self.data, kept);
                    self.header.mark(SHIFTED, false);
                }
                heap().allocator.reallocate(block, size, new_size, kept)
            },
        };
        (self.data, self.capacity) = (block.as_ptr(), capacity as u32);
        self.update_append_limit();
    }

    /// # Safety
    /// The values have been dropped or moved, and `data` is not used again.
    #[inline(always)]
    pub(super) unsafe fn free_packed(&mut self) {
        if let Some((block, size)) = self.packed_block() {
            // SAFETY: the block is the array's own.
            unsafe { heap().allocator.deallocate(block, size) };
        }
    }

    #[inline(always)]
    pub(super) fn copy_packed(&mut self, source: &ArrayData, mut copy: impl FnMut(&Value) -> Value) {
        if source.packed_len == 0 {
            return;
        }
        // A copy is made to be written to, often by an append.
        self.resize_packed((source.capacity as usize).min(source.packed_len as usize + MIN_CAPACITY));
        for (position, value) in source.packed().iter().enumerate() {
            // SAFETY: there is room for them all.
            unsafe { self.data.cast::<Value>().add(position).write(copy(value)) };
        }
        self.packed_len = source.packed_len;
    }

    pub(super) fn remove_packed(&mut self, position: usize) -> Value {
        let value = std::mem::replace(&mut self.packed_mut()[position], Value::UNDEFINED);
        self.next_index = self.next_key();
        self.packed_len =
            self.packed().iter().rposition(|value| value.tag() != Tag::Undefined).map_or(0, |last| last as u32 + 1);
        self.update_append_limit();
        value
    }

    /// The array is packed, not empty, and has no holes.
    pub(super) fn shift_packed(&mut self) -> Value {
        let skipped = self.packed_block().map_or(0, |(_, size)| size / VALUE_SIZE - self.capacity as usize);
        let value = std::mem::replace(&mut self.packed_mut()[0], Value::internal(skipped as u64 + 1));
        self.header.mark(SHIFTED, true);
        self.data = self.data.wrapping_add(VALUE_SIZE);
        (self.packed_len, self.len, self.capacity) = (self.packed_len - 1, self.len - 1, self.capacity - 1);
        (self.pointer, self.next_index) = (0, 0);
        self.update_append_limit();
        self.move_positions(|position| position.saturating_sub(1));
        value
    }
}

impl Array {
    /// A list of `len` values, each from `item`.
    #[inline(always)]
    pub fn from_fn(len: usize, mut item: impl FnMut(usize) -> Value) -> Array {
        let mut array = Array::with_capacity(len);
        let data = array.unshared();
        for index in 0..len {
            // SAFETY: the array is new, with room for them all.
            unsafe { data.push_packed(super::defined(item(index))) };
        }
        array
    }

    /// # Safety
    /// The array is packed and unshared, the position is in use, and the result is its only borrow.
    #[inline(always)]
    pub(crate) unsafe fn packed_element<'a>(&self, position: usize) -> &'a mut Value {
        // SAFETY: the caller vouches for all that.
        unsafe { &mut *self.data().data.cast::<Value>().add(position) }
    }

    /// The first values of an object's slots, some undefined. Only [`ArrayData::packed`] may read it.
    pub(crate) fn of_slots(slots: Vec<Value>) -> Array {
        let mut array = Array::with_capacity(slots.len());
        for value in slots {
            // SAFETY: the array is new, with room for them all.
            unsafe { array.unshared().push_packed(value) };
        }
        array
    }
}
