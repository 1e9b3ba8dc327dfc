//! Strings: bytes in one allocation with their count, hash, length and capacity.

use std::cell::Cell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::LazyLock;

use crate::heap::{GRANULE, heap};
use crate::{Result, text};

/// The bytes follow.
#[repr(C)]
pub struct StrData {
    count: Cell<u32>,
    /// Zero until it is needed.
    pub hash: Cell<u32>,
    pub len: usize,
    pub capacity: usize,
}

const HEADER_SIZE: usize = size_of::<StrData>();

/// A counted string. Methods that take `&mut self` work in place if nothing shares it, so it is its own builder.
#[repr(transparent)]
pub struct Str(pub(super) NonNull<StrData>);

/// Seeded per process, so that chosen keys cannot make a table quadratic.
static HASHER: LazyLock<foldhash::fast::RandomState> = LazyLock::new(Default::default);

/// Never zero.
#[inline]
pub fn hash_bytes(bytes: &[u8]) -> u32 {
    let mut hasher = HASHER.build_hasher();
    hasher.write(bytes);
    (hasher.finish() >> 20) as u32 | 1 << 31
}

impl Str {
    #[inline]
    pub fn new(bytes: &[u8]) -> Self {
        match *bytes {
            [] => Self::empty(),
            [byte] => Self::from_byte(byte),
            _ => Self::concat_with_room(&[bytes], 0),
        }
    }

    /// An empty string to append to. Use [`Self::try_with_capacity`] for a size that a script chooses.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        let size = block_size(capacity);
        let data = heap().allocator.allocate(size).cast::<StrData>();
        // SAFETY: the block is new, and large enough.
        unsafe {
            data.write(StrData { count: Cell::new(1), hash: Cell::new(0), len: 0, capacity: size - HEADER_SIZE })
        };
        Self(data)
    }

    #[inline]
    pub fn try_with_capacity(capacity: usize) -> Result<Self> {
        heap().allocator.check(capacity, 1)?;
        Ok(Self::with_capacity(capacity))
    }

    #[inline]
    pub fn concat(parts: &[&[u8]]) -> Self {
        Self::concat_with_room(parts, 0)
    }

    /// With `room` for what is likely to be appended.
    #[inline(always)]
    pub(crate) fn concat_with_room(parts: &[&[u8]], room: usize) -> Self {
        let mut string = Self::with_capacity(parts.iter().map(|part| part.len()).sum::<usize>() + room);
        for part in parts {
            // SAFETY: the string is new, with room for all parts.
            unsafe { string.write(part) };
        }
        string
    }

    pub fn repeat(bytes: &[u8], times: usize) -> Result<Self> {
        heap().allocator.check(times, bytes.len())?;
        let total = bytes.len() * times;
        let mut string = Self::with_capacity(total);
        string.push(&bytes[..bytes.len().min(total)]);
        while string.len() < total {
            // SAFETY: the string is new, with room for all of it, and its start lies before what is written.
            unsafe { string.write(std::slice::from_raw_parts(string.start(), string.len().min(total - string.len()))) };
        }
        Ok(string)
    }

    #[inline]
    pub fn from_int(value: i64) -> Self {
        Self::new(itoa::Buffer::new().format(value).as_bytes())
    }

    #[inline(always)]
    pub(super) fn data(&self) -> &StrData {
        // SAFETY: the handle keeps its node alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    fn start(&self) -> *mut u8 {
        self.0.as_ptr().cast::<u8>().wrapping_add(HEADER_SIZE)
    }

    #[inline(always)]
    pub fn as_bytes(&self) -> &[u8] {
        // SAFETY: `len` bytes are initialised, and change only through an unshared `&mut`.
        unsafe { std::slice::from_raw_parts(self.start(), self.data().len) }
    }

    #[inline(always)]
    pub fn hash_code(&self) -> u32 {
        match self.data().hash.get() {
            0 => self.compute_hash(),
            hash => hash,
        }
    }

    #[inline(never)]
    fn compute_hash(&self) -> u32 {
        self.data().hash.set(hash_bytes(self));
        self.data().hash.get()
    }

    /// Part of the string. The whole of it is shared, not copied.
    #[inline]
    pub fn slice(&self, range: Range<usize>) -> Self {
        if range.len() == self.len() { self.clone() } else { Self::new(&self[range]) }
    }

    /// Tests a block at a time, with no early exit inside it, which the compiler can vectorise.
    #[inline]
    pub fn has_byte(&self, test: impl Fn(&u8) -> bool) -> bool {
        let (blocks, rest) = self.as_chunks::<16>();
        blocks.iter().any(|block| block.iter().fold(false, |found, byte| found | test(byte))) || rest.iter().any(test)
    }

    pub fn to_uppercase(&self) -> Self {
        let mut raised = self.clone();
        if self.has_byte(u8::is_ascii_lowercase) {
            raised.make_mut().make_ascii_uppercase();
        }
        raised
    }

    pub fn to_lowercase(&self) -> Self {
        if !self.has_byte(u8::is_ascii_uppercase) {
            return self.clone();
        }
        let mut lowered = Self::concat(&[self]);
        crate::names::make_lowercase(lowered.make_mut());
        lowered
    }

    /// Makes the string unshared, with room for `additional` more bytes.
    #[inline(always)]
    pub fn reserve(&mut self, additional: usize) {
        let data = self.data();
        if data.count.get() != 1 || data.capacity - data.len < additional {
            self.grow(additional);
        }
        self.data().hash.set(0);
    }

    #[inline(never)]
    fn grow(&mut self, additional: usize) {
        let (len, capacity) = (self.len(), self.data().capacity);
        if self.reference_count() != 1 {
            let mut copy = Self::with_capacity(len + additional);
            // SAFETY: the copy is new, with room for the bytes.
            unsafe { copy.write(self) };
            *self = copy;
            return;
        }
        // Large strings grow more gently, since the system moves them without copying.
        let slack = if len < 1 << 20 { len / 2 + 32 } else { len / 8 };
        let size = block_size(len + additional + slack);
        // SAFETY: nothing shares the block, whose size its capacity gives.
        unsafe {
            self.0 = heap().allocator.reallocate(self.0.cast(), HEADER_SIZE + capacity, size, HEADER_SIZE + len).cast();
            self.0.as_mut().capacity = size - HEADER_SIZE;
        }
    }

    /// # Safety
    /// The string is unshared, and has room.
    #[inline(always)]
    unsafe fn write(&mut self, bytes: &[u8]) {
        // SAFETY: the caller vouches for the room.
        unsafe {
            copy_bytes(bytes, self.start().add(self.len()));
            self.0.as_mut().len += bytes.len();
        }
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        // SAFETY: `reserve` has seen to it.
        unsafe { self.write(bytes) };
    }

    #[inline]
    pub fn push_byte(&mut self, byte: u8) {
        self.push(&[byte]);
    }

    /// Shortens the string, or fills it up with `byte`.
    pub fn resize(&mut self, len: usize, byte: u8) {
        let added = len.saturating_sub(self.len());
        self.reserve(added);
        // SAFETY: the string is unshared, with room for `len` bytes.
        unsafe {
            self.start().add(self.len()).write_bytes(byte, added);
            self.0.as_mut().len = len;
        }
    }

    #[inline]
    pub fn make_mut(&mut self) -> &mut [u8] {
        self.reserve(0);
        // SAFETY: the string is unshared, and borrowed for as long as the slice.
        unsafe { std::slice::from_raw_parts_mut(self.start(), self.len()) }
    }
}

/// Most strings are short, and a call to `memcpy` costs more than two overlapping moves.
#[inline(always)]
unsafe fn copy_bytes(bytes: &[u8], to: *mut u8) {
    unsafe fn copy_ends<const WIDTH: usize>(bytes: &[u8], to: *mut u8) {
        let last = bytes.len() - WIDTH;
        // SAFETY: both windows lie within `bytes.len()`, which the caller has room for.
        unsafe {
            to.copy_from_nonoverlapping(bytes.as_ptr(), WIDTH);
            to.add(last).copy_from_nonoverlapping(bytes.as_ptr().add(last), WIDTH);
        }
    }
    // SAFETY: the caller has room for the bytes, elsewhere than where they are.
    unsafe {
        match bytes.len() {
            0 => {}
            1 => to.write(bytes[0]),
            2..4 => copy_ends::<2>(bytes, to),
            4..8 => copy_ends::<4>(bytes, to),
            8..=16 => copy_ends::<8>(bytes, to),
            17..=32 => copy_ends::<16>(bytes, to),
            len => to.copy_from_nonoverlapping(bytes.as_ptr(), len),
        }
    }
}

/// Longer strings use fewer size classes, so that their blocks are reused more.
#[inline(always)]
fn block_size(capacity: usize) -> usize {
    let size = HEADER_SIZE + capacity;
    let step = if size <= 256 { GRANULE } else { 8 * GRANULE };
    (size + step - 1) & !(step - 1)
}

/// # Safety
/// The count has reached zero.
#[inline(always)]
pub(crate) unsafe fn destroy(string: *mut StrData) {
    // SAFETY: nothing else has the block, whose size its capacity gives.
    unsafe { heap().allocator.deallocate(NonNull::new_unchecked(string).cast(), HEADER_SIZE + (*string).capacity) };
}

impl Deref for Str {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.as_bytes()
    }
}

impl AsRef<[u8]> for Str {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Default for Str {
    fn default() -> Self {
        Self::empty()
    }
}

impl PartialEq for Str {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.is_same(other) || (self.len() == other.len() && self.first() == other.first() && **self == **other)
    }
}

impl Eq for Str {}

impl PartialEq<str> for Str {
    fn eq(&self, other: &str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl PartialEq<&str> for Str {
    fn eq(&self, other: &&str) -> bool {
        self == *other
    }
}

impl Hash for Str {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash_code());
    }
}

impl From<&[u8]> for Str {
    fn from(bytes: &[u8]) -> Self {
        Self::new(bytes)
    }
}

impl From<Vec<u8>> for Str {
    fn from(bytes: Vec<u8>) -> Self {
        Self::new(&bytes)
    }
}

impl From<&Str> for Str {
    fn from(string: &Str) -> Self {
        string.clone()
    }
}

/// Bytes that went into the text through [`text::show`] come out as they were.
impl From<&str> for Str {
    fn from(text: &str) -> Self {
        Self::new(&text::restore(text))
    }
}

impl From<String> for Str {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl fmt::Write for Str {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(&text::restore(text));
        Ok(())
    }
}

impl fmt::Display for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        text::show(self).fmt(out)
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\"{}\"", self.escape_ascii())
    }
}
