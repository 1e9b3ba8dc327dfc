//! Arrays: ordered maps that are copied on write, in one of two forms.
//!
//! A *packed* array is a vector of values whose keys are their positions. Any other is a vector of buckets in
//! insertion order, with a hash index after it. In both, a removed element leaves an undefined hole, so positions
//! are stable until the array is compacted. The length of the form that is not in use is zero, so that native code
//! tests form and bounds in one comparison.

mod cursor;
mod hash;
mod iter;
mod key;
mod packed;

use std::ptr::NonNull;

pub use cursor::Cursor;
pub use hash::Bucket;
pub use key::{AsKey, Key, KeyRef};

use super::{Tag, Value};
use crate::heap::{Header, heap, release};
use crate::{Result, Thrown, error};

#[repr(C)]
pub struct ArrayData {
    pub header: Header,
    /// Positions in use, holes included, if packed. The last is never a hole.
    pub packed_len: u32,
    /// Appending needs nothing but a store while `packed_len` is below this.
    pub append_limit: u32,
    pub data: *mut u8,
    /// How many elements there are.
    pub len: u32,
    /// Buckets in use, holes included, if not packed.
    pub hash_len: u32,
    pub capacity: u32,
    /// Where `current()` looks.
    pub pointer: u32,
    /// One more than the highest integer key so far, or `i64::MIN`. If packed, `packed_len` may be higher.
    pub next_index: i64,
}

const HASHED: u32 = 1 << 3;
/// `array_shift` has moved `data` up from the start of its block.
const SHIFTED: u32 = 1 << 4;
/// The flags from here up number the array's lineage, for its cursors.
const LINEAGE_SHIFT: u32 = 8;
pub const MAX_LEN: usize = 1 << 30;

#[repr(transparent)]
pub struct Array(pub(super) NonNull<ArrayData>);

impl ArrayData {
    #[inline(always)]
    fn is_packed(&self) -> bool {
        !self.header.has(HASHED)
    }

    #[inline(always)]
    fn end(&self) -> usize {
        (self.packed_len + self.hash_len) as usize
    }

    /// The value at a position, in either form: a bucket starts with its value.
    #[inline(always)]
    fn slot(&self, position: usize) -> *mut Value {
        let stride = if self.is_packed() { size_of::<Value>() } else { size_of::<Bucket>() };
        self.data.wrapping_add(position * stride).cast()
    }

    #[inline(always)]
    fn position_of(&self, key: KeyRef<'_>) -> Option<usize> {
        match key {
            _ if !self.is_packed() => self.find(key),
            KeyRef::Int(index) => {
                self.packed().get(index as usize).filter(|value| value.tag() != Tag::Undefined).map(|_| index as usize)
            }
            KeyRef::Str(_) => None,
        }
    }

    /// Fills a new, empty array.
    #[inline(always)]
    fn copy_entries(&mut self, source: &ArrayData, copy: impl FnMut(&Value) -> Value) {
        if source.is_packed() { self.copy_packed(source, copy) } else { self.copy_buckets(source, copy) }
    }

    fn next_key(&self) -> i64 {
        match self.next_index {
            _ if self.is_packed() => self.next_index.max(self.packed_len.into()),
            i64::MIN => 0,
            next => next,
        }
    }

    /// Adds an element whose key is not there yet.
    #[inline]
    fn add(&mut self, key: KeyRef<'_>, value: Value) -> &mut Value {
        if self.is_packed() {
            match key {
                KeyRef::Int(index) if self.stays_packed_with(index) => return self.add_packed(index as usize, value),
                _ => self.unpack(),
            }
        }
        self.add_bucket(key, value)
    }
}

impl Array {
    #[inline]
    pub fn new() -> Self {
        let data = heap().allocator.allocate(size_of::<ArrayData>()).cast::<ArrayData>();
        // SAFETY: the block is new, and large enough.
        unsafe {
            data.write(ArrayData {
                header: Header::new(0),
                packed_len: 0,
                append_limit: 0,
                data: NonNull::<Bucket>::dangling().as_ptr().cast(),
                len: 0,
                hash_len: 0,
                capacity: 0,
                pointer: 0,
                next_index: i64::MIN,
            });
        }
        Self(data)
    }

    /// For a list. Use [`Self::try_with_capacity`] for a size that a script chooses.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        let mut array = Self::new();
        if capacity > 0 {
            array.unshared().resize_packed(capacity);
        }
        array
    }

    pub fn try_with_capacity(capacity: usize) -> Result<Self> {
        heap().allocator.check(capacity, size_of::<Value>())?;
        if capacity > MAX_LEN {
            return Err(error(format!("The total number of elements must be lower than {MAX_LEN}")));
        }
        Ok(Self::with_capacity(capacity))
    }

    /// For keys other than 0, 1, 2…
    pub fn map_with_capacity(capacity: usize) -> Self {
        let mut array = Self::new();
        array.unshared().unpack_with_capacity(capacity);
        array
    }

    #[inline(always)]
    pub(crate) fn data(&self) -> &ArrayData {
        // SAFETY: the handle keeps its node alive.
        unsafe { self.0.as_ref() }
    }

    /// Copies the array first if it is shared.
    #[inline(always)]
    fn unshared(&mut self) -> &mut ArrayData {
        if self.reference_count() != 1 {
            self.separate();
        }
        // SAFETY: this is the only handle, and it is borrowed for as long as the result.
        unsafe { self.0.as_mut() }
    }

    #[inline(never)]
    pub(crate) fn separate(&mut self) {
        *self = self.duplicate();
    }

    /// A copy with every element at the same position.
    pub fn duplicate(&self) -> Array {
        let (source, mut copy) = (self.data(), Self::new());
        let target = copy.unshared();
        // A reference that only this array holds is no reference, unless the array holds itself through it.
        let copy_element = |value: &Value| match value.as_reference() {
            Some(reference) if reference.cell().bits() != self.address() => value.to_element(),
            _ => value.clone(),
        };
        target.copy_entries(source, copy_element);
        target.header.mark(source.header.flags.get() >> LINEAGE_SHIFT << LINEAGE_SHIFT, true);
        (target.len, target.pointer, target.next_index) = (source.len, source.pointer, source.next_index);
        target.update_append_limit();
        copy
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.data().len as usize
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The elements, if they are stored as a vector without holes. Some other arrays are lists too.
    #[inline(always)]
    pub fn as_slice(&self) -> Option<&[Value]> {
        (self.data().packed_len == self.data().len).then(|| self.data().packed())
    }

    /// As [`Self::as_slice`]. No element may be set to [`Value::UNDEFINED`].
    pub fn as_mut_slice(&mut self) -> Option<&mut [Value]> {
        self.as_slice()?;
        Some(self.unshared().packed_mut())
    }

    pub fn is_list(&self) -> bool {
        self.as_slice().is_some() || self.keys().zip(0..).all(|(key, index)| key == KeyRef::Int(index))
    }

    /// The element as it is stored, which may be a reference.
    #[inline(always)]
    pub fn get(&self, key: impl AsKey) -> Option<&Value> {
        // SAFETY: the position is in use, and the array cannot change while it is borrowed.
        self.position_of(key).map(|position| unsafe { &*self.data().slot(position) })
    }

    #[inline(always)]
    pub fn contains_key(&self, key: impl AsKey) -> bool {
        self.position_of(key).is_some()
    }

    #[inline(always)]
    pub fn position_of(&self, key: impl AsKey) -> Option<usize> {
        key.with_key(
            #[inline(always)]
            |key| self.data().position_of(key),
        )
    }

    #[inline]
    pub fn get_mut(&mut self, key: impl AsKey) -> Option<&mut Value> {
        let position = self.position_of(key)?;
        // SAFETY: the position is in use, in a copy too.
        Some(unsafe { &mut *self.unshared().slot(position) })
    }

    /// The element with this key, which is added as null if it is missing.
    #[inline]
    pub fn entry(&mut self, key: impl AsKey) -> &mut Value {
        let data = self.unshared();
        key.with_key(move |key| match data.position_of(key) {
            // SAFETY: the position is in use.
            Some(position) => unsafe { &mut *data.slot(position) },
            None => data.add(key, Value::NULL),
        })
    }

    /// Replaces what is stored under the key, even a reference.
    #[inline]
    pub fn insert(&mut self, key: impl AsKey, value: impl Into<Value>) {
        *self.entry(key) = defined(value.into());
    }

    /// Adds a name that is known not to be there, and is taken literally.
    #[inline]
    pub(crate) fn insert_new(&mut self, name: &crate::Str, value: Value) {
        debug_assert!(!self.contains_key(KeyRef::Str(name)));
        self.unshared().add(KeyRef::Str(name), defined(value));
    }

    /// Appends to an array whose keys the caller knows not to have reached `PHP_INT_MAX`; else see [`Self::append`].
    #[inline(always)]
    pub fn push(&mut self, value: impl Into<Value>) {
        let pushed = self.append(value.into());
        debug_assert!(pushed.is_ok());
    }

    /// `$array[] = $value`.
    #[inline(always)]
    pub fn append(&mut self, value: Value) -> Result<&mut Value> {
        let (data, value) = (self.unshared(), defined(value));
        if data.packed_len < data.append_limit {
            // SAFETY: there is room below the limit.
            return Ok(unsafe { data.push_packed(value) });
        }
        append_slowly(data, value)
    }

    pub fn remove(&mut self, key: impl AsKey) -> Option<Value> {
        let position = self.position_of(key)?;
        Some(self.remove_at(position))
    }

    fn remove_at(&mut self, position: usize) -> Value {
        let data = self.unshared();
        let value = if data.is_packed() { data.remove_packed(position) } else { data.remove_bucket(position) };
        data.len -= 1;
        let end = data.end();
        if end <= position {
            data.move_positions(|position| position.min(end));
        }
        value
    }

    /// As `array_pop`: the key becomes free for the next append.
    pub fn pop(&mut self) -> Option<Value> {
        let last = self.data().end().checked_sub(1)?;
        let key = self.entry_at(last).and_then(|(key, _)| key.as_int());
        let next = self.data().next_key();
        let value = self.remove_at(last);
        let data = self.unshared();
        if key.is_some() && key == next.checked_sub(1) {
            data.next_index = next - 1;
        }
        data.pointer = 0;
        data.update_append_limit();
        Some(value)
    }

    /// As `array_shift`: integer keys are numbered from zero again. On a list it takes constant time.
    pub fn shift(&mut self) -> Option<Value> {
        let first = self.next_position(0)?;
        if self.as_slice().is_some() {
            return Some(self.unshared().shift_packed());
        }
        let value = self.remove_at(first);
        self.splice(0, 0, []);
        Some(value)
    }

    /// As `array_splice`: replaces `count` elements from the `offset`th, and renumbers the integer keys.
    /// Cursors stay on their elements. Returns what was removed.
    pub fn splice(&mut self, offset: usize, count: usize, inserted: impl IntoIterator<Item = Value>) -> Array {
        let is_plain_list = self.as_slice().is_some() && self.next_index() == self.len() as i64;
        if is_plain_list && !self.data().has_cursors() && offset.saturating_add(count) <= self.len() {
            return self.splice_list(offset, count, inserted);
        }
        let (mut kept, mut removed) = (Array::with_capacity(self.len()), Array::new());
        let mut inserted = inserted.into_iter();
        let mut new_positions = Vec::new();
        let (mut position, mut seen) = (0, 0);
        while let Some((next, key, value)) = self.next_entry(position) {
            if seen == offset.saturating_add(count) {
                kept.extend(&mut inserted);
            }
            let is_removed = seen >= offset && seen - offset < count;
            if self.data().has_cursors() && !is_removed {
                new_positions.resize(next, kept.len());
            }
            let target = if is_removed { &mut removed } else { &mut kept };
            match key {
                KeyRef::Int(_) => target.push(value.to_element()),
                KeyRef::Str(_) => target.insert(key, value.to_element()),
            }
            (position, seen) = (next, seen + 1);
        }
        let old_end = kept.len();
        kept.extend(inserted);
        self.replace_contents(kept);
        self.unshared().move_positions(|position| new_positions.get(position).copied().unwrap_or(old_end));
        self.set_pointer(0);
        removed
    }

    /// In place: the new elements are appended and turned to the front of the tail, and the old ones to its end.
    fn splice_list(&mut self, offset: usize, count: usize, inserted: impl IntoIterator<Item = Value>) -> Array {
        let staying = self.len() - offset - count;
        self.extend(inserted);
        let tail = &mut self.unshared().packed_mut()[offset..];
        let removed = Array::from_fn(count, |index| tail[index].to_element());
        tail.rotate_left(count);
        let new_len = tail.len() - count;
        tail[..new_len].rotate_left(staying);
        (0..count).for_each(|_| drop(self.pop()));
        self.set_pointer(0);
        removed
    }

    /// Takes on the elements of `other` but stays the same array to its cursors, as a sorted array does.
    pub fn replace_contents(&mut self, mut other: Array) {
        if !self.data().has_cursors() {
            *self = other;
            return;
        }
        let (this, that) = (self.unshared(), other.unshared());
        std::mem::swap(this, that);
        let lineage = u32::MAX << LINEAGE_SHIFT;
        this.header.flags.set(this.header.flags.get() & !lineage | that.header.flags.get() & lineage);
    }

    /// The key that the next append would use.
    pub fn next_index(&self) -> i64 {
        self.data().next_key()
    }

    /// The position of PHP's internal pointer: `next_entry` from there is `current()`.
    pub fn pointer(&self) -> usize {
        self.data().pointer as usize
    }

    pub fn set_pointer(&mut self, position: usize) {
        if position != self.pointer() {
            self.unshared().pointer = position.min(self.end()) as u32;
        }
    }
}

/// An undefined element would be a hole that the length does not know about.
#[inline(always)]
fn defined(value: Value) -> Value {
    if value.tag() == Tag::Undefined { Value::NULL } else { value }
}

#[inline(never)]
fn append_slowly(data: &mut ArrayData, value: Value) -> Result<&mut Value, Thrown> {
    let key = KeyRef::Int(data.next_key());
    if key == KeyRef::Int(i64::MAX) && data.position_of(key).is_some() {
        return Err(error("Cannot add element to the array as the next element is already occupied"));
    }
    Ok(data.add(key, value))
}

impl Default for Array {
    fn default() -> Self {
        Self::new()
    }
}

/// # Safety
/// The count has reached zero.
#[inline(always)]
pub(crate) unsafe fn destroy(array: *mut ArrayData) {
    // SAFETY: nothing else has the node. Elements go first, then their block, then the node.
    unsafe {
        let data = &mut *array;
        if data.is_packed() {
            release::drop_values(data.data.cast(), data.packed_len as usize);
            data.free_packed();
        } else {
            std::ptr::drop_in_place(data.buckets_mut());
            data.free_buckets();
        }
        heap().allocator.deallocate(NonNull::new_unchecked(array).cast(), size_of::<ArrayData>());
    }
}
