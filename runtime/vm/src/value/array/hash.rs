//! The hashed form: buckets in insertion order, then an index that chains together the positions of those that hash alike.
//!
//! The index has two heads for each bucket, and then each bucket's link.

use std::ptr::NonNull;
use std::sync::LazyLock;

use super::{ArrayData, HASHED, KeyRef, SHIFTED};
use crate::heap::heap;
use crate::value::string::hash_bytes;
use crate::{Str, Tag, Value};

#[repr(C)]
pub struct Bucket {
    pub value: Value,
    /// `None` for an integer key, and in a hole.
    pub name: Option<Str>,
    /// The integer key, or the hash of the name.
    pub number: i64,
}

const VACANT: u32 = u32::MAX;
const MIN_CAPACITY: usize = 4;

static INT_SEED: LazyLock<u64> = LazyLock::new(|| u64::from(hash_bytes(b"high")) << 32 | u64::from(hash_bytes(b"low")));

impl Bucket {
    #[inline(always)]
    pub(super) fn key(&self) -> KeyRef<'_> {
        self.name.as_ref().map_or(KeyRef::Int(self.number), KeyRef::Str)
    }
}

const fn block_size(capacity: usize) -> usize {
    capacity * (size_of::<Bucket>() + 3 * size_of::<u32>())
}

impl ArrayData {
    /// Holes included. Empty if the array is packed.
    #[inline(always)]
    pub(crate) fn buckets(&self) -> &[Bucket] {
        // SAFETY: `hash_len` buckets are initialised.
        unsafe { std::slice::from_raw_parts(self.data.cast(), self.hash_len as usize) }
    }

    #[inline(always)]
    pub(super) fn buckets_mut(&mut self) -> &mut [Bucket] {
        // SAFETY: `hash_len` buckets are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.data.cast(), self.hash_len as usize) }
    }

    /// The array is hashed.
    #[inline(always)]
    fn index(&self) -> *mut u32 {
        self.data.wrapping_add(self.capacity as usize * size_of::<Bucket>()).cast()
    }

    /// The start of the chain for a hash.
    #[inline(always)]
    fn head(&self, hash: usize) -> *mut u32 {
        self.index().wrapping_add(hash & (self.capacity as usize * 2 - 1))
    }

    /// What follows a bucket in its chain.
    #[inline(always)]
    fn link(&self, position: u32) -> *mut u32 {
        self.index().wrapping_add(self.capacity as usize * 2 + position as usize)
    }

    /// Keys that are close together never collide. Those that are far apart do so only by chance, whatever they are.
    #[inline(always)]
    fn hash_int(&self, index: i64) -> usize {
        let neighbourhood = (index >> self.capacity.trailing_zeros() >> 1) as u64;
        let product = u128::from(neighbourhood ^ *INT_SEED) * 0x9e37_79b9_7f4a_7c15;
        (index as u64).wrapping_add((product >> 64) as u64 ^ product as u64 >> 32) as usize
    }

    #[inline(always)]
    fn hash_of(&self, bucket: &Bucket) -> usize {
        if bucket.name.is_some() { bucket.number as usize } else { self.hash_int(bucket.number) }
    }

    #[inline(always)]
    fn probe(&self, hash: usize, matches: impl Fn(&Bucket) -> bool) -> Option<usize> {
        // SAFETY: chains hold only positions in use.
        unsafe {
            let mut position = self.head(hash).read();
            while position != VACANT {
                if matches(&*self.data.cast::<Bucket>().add(position as usize)) {
                    return Some(position as usize);
                }
                position = self.link(position).read();
            }
        }
        None
    }

    #[inline(always)]
    pub(super) fn find(&self, key: KeyRef<'_>) -> Option<usize> {
        match key {
            KeyRef::Int(index) => self.find_int(index),
            KeyRef::Str(name) => self.find_name(name),
        }
    }

    #[inline]
    fn find_int(&self, index: i64) -> Option<usize> {
        self.probe(self.hash_int(index), |bucket| bucket.number == index && bucket.name.is_none())
    }

    #[inline]
    fn find_name(&self, name: &Str) -> Option<usize> {
        let hash = name.hash_code();
        self.probe(hash as usize, |bucket| {
            bucket.number == hash.into()
                && bucket.name.as_ref().is_some_and(|known| known.is_same(name) || **known == **name)
        })
    }

    #[inline(always)]
    fn add_to_index(&self, hash: usize, position: usize) {
        // SAFETY: the position is below the capacity.
        unsafe { self.link(position as u32).write(self.head(hash).replace(position as u32)) };
    }

    fn rebuild_index(&mut self) {
        // SAFETY: the index starts with the heads.
        unsafe { self.index().write_bytes(0xff, self.capacity as usize * 2) };
        for position in 0..self.hash_len as usize {
            let bucket = &self.buckets()[position];
            if bucket.value.tag() != Tag::Undefined {
                self.add_to_index(self.hash_of(bucket), position);
            }
        }
    }

    #[inline]
    pub(super) fn add_bucket(&mut self, key: KeyRef<'_>, value: Value) -> &mut Value {
        if self.hash_len == self.capacity {
            self.make_room();
        }
        let bucket = match key {
            KeyRef::Str(name) => Bucket { value, name: Some(name.clone()), number: name.hash_code().into() },
            KeyRef::Int(index) => {
                self.next_index = self.next_index.max(index.saturating_add(1));
                Bucket { value, name: None, number: index }
            }
        };
        let position = self.hash_len as usize;
        self.add_to_index(self.hash_of(&bucket), position);
        self.hash_len += 1;
        self.len += 1;
        // SAFETY: there is room for one more bucket.
        unsafe {
            let slot = self.data.cast::<Bucket>().add(position);
            slot.write(bucket);
            &mut (*slot).value
        }
    }

    /// Closes the holes if there are enough to be worth it, and otherwise doubles the capacity.
    #[inline(never)]
    fn make_room(&mut self) {
        if self.hash_len - self.len > self.hash_len / 4 {
            self.compact();
        } else {
            let (capacity, kept) = (self.capacity as usize, size_of_val(self.buckets()));
            // SAFETY: the block is the array's own, and its buckets move with it.
            self.data = unsafe {
                let block = NonNull::new_unchecked(self.data);
                heap().allocator.reallocate(block, block_size(capacity), block_size(capacity * 2), kept).as_ptr()
            };
            self.capacity *= 2;
        }
        self.rebuild_index();
    }

    fn compact(&mut self) {
        let is_live = |bucket: &Bucket| bucket.value.tag() != Tag::Undefined;
        // SAFETY: moving positions does not touch the buckets.
        let buckets = unsafe { std::slice::from_raw_parts(self.data.cast::<Bucket>(), self.hash_len as usize) };
        self.move_positions(|position| buckets.iter().take(position).filter(|bucket| is_live(bucket)).count());
        let (buckets, mut kept) = (self.buckets_mut(), 0);
        for position in 0..buckets.len() {
            if is_live(&buckets[position]) {
                buckets.swap(kept, position);
                kept += 1;
            }
        }
        self.hash_len = kept as u32;
    }

    #[inline(never)]
    pub(super) fn unpack(&mut self) {
        self.unpack_with_capacity((self.packed_len as usize + 1).max(2 * MIN_CAPACITY));
    }

    /// Turns a packed array into a hashed one, with every element at the same position.
    pub(super) fn unpack_with_capacity(&mut self, capacity: usize) {
        let capacity = capacity.max(MIN_CAPACITY).next_power_of_two();
        let buckets = heap().allocator.allocate(block_size(capacity)).cast::<Bucket>();
        // SAFETY: each value moves to a bucket of the new block, and the old block then goes.
        unsafe {
            for position in 0..self.packed_len as usize {
                buckets.add(position).write(Bucket {
                    value: self.slot(position).read(),
                    name: None,
                    number: position as i64,
                });
            }
            self.free_packed();
        }
        if self.packed_len > 0 {
            self.next_index = self.next_key();
        }
        self.header.flags.set(self.header.flags.get() & !SHIFTED | HASHED);
        (self.data, self.capacity) = (buckets.as_ptr().cast(), capacity as u32);
        (self.hash_len, self.packed_len, self.append_limit) = (self.packed_len, 0, 0);
        self.rebuild_index();
    }

    /// # Safety
    /// The buckets have been dropped, and `data` is not used again.
    #[inline(always)]
    pub(super) unsafe fn free_buckets(&mut self) {
        // SAFETY: the block is the array's own.
        unsafe { heap().allocator.deallocate(NonNull::new_unchecked(self.data), block_size(self.capacity as usize)) };
    }

    /// Fills a new, empty array.
    #[inline(always)]
    pub(super) fn copy_buckets(&mut self, source: &ArrayData, mut copy: impl FnMut(&Value) -> Value) {
        self.header.mark(HASHED, true);
        self.capacity = source.capacity;
        self.data = heap().allocator.allocate(block_size(source.capacity as usize)).as_ptr();
        // SAFETY: the new block is as large as the source's.
        unsafe {
            for (position, bucket) in source.buckets().iter().enumerate() {
                let bucket = Bucket { value: copy(&bucket.value), name: bucket.name.clone(), number: bucket.number };
                self.data.cast::<Bucket>().add(position).write(bucket);
            }
            self.index()
                .copy_from_nonoverlapping(source.index(), source.capacity as usize * 2 + source.hash_len as usize);
        }
        self.hash_len = source.hash_len;
    }

    pub(super) fn remove_bucket(&mut self, position: usize) -> Value {
        let mut link = self.head(self.hash_of(&self.buckets()[position]));
        // SAFETY: the position is in that chain.
        unsafe {
            while link.read() as usize != position {
                link = self.link(link.read());
            }
            link.write(self.link(position as u32).read());
        }
        let bucket = &mut self.buckets_mut()[position];
        bucket.name = None;
        let value = std::mem::replace(&mut bucket.value, Value::UNDEFINED);
        let last = self.buckets().iter().rposition(|bucket| bucket.value.tag() != Tag::Undefined);
        self.hash_len = last.map_or(0, |last| last as u32 + 1);
        value
    }
}

impl super::Array {
    /// An array with the keys of `self`, and the values that `item` gives for each in turn.
    #[inline(always)]
    pub fn with_same_keys(&self, mut item: impl FnMut(&Value) -> Value) -> Self {
        let (source, mut copy) = (self.data(), Self::new());
        let target = copy.unshared();
        target.copy_entries(
            source,
            #[inline(always)]
            |value: &Value| match value.tag() {
                Tag::Undefined => Value::UNDEFINED,
                _ => super::defined(item(value)),
            },
        );
        (target.len, target.next_index) = (source.len, source.next_index);
        target.update_append_limit();
        copy
    }

    /// The same, for an array that has as many keys as there are values.
    #[inline(always)]
    pub fn with_values<const N: usize>(&self, values: [Value; N]) -> Self {
        let mut values = values.into_iter();
        self.with_same_keys(|_| values.next().unwrap_or_default())
    }

    /// The element with an interned `name`, if it is at `position`: what a site that has seen it there tries first.
    #[inline(always)]
    pub(crate) fn get_at_hint(&self, position: usize, name: &Str) -> Option<&Value> {
        let bucket = self.data().buckets().get(position)?;
        bucket.name.as_ref().is_some_and(|known| known.is_same(name)).then_some(&bucket.value)
    }
}
