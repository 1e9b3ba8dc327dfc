//! Tables keyed by name, in declaration order.

use std::hash::{BuildHasherDefault, Hash, Hasher};

use indexmap::{Equivalent, IndexMap};
use smallvec::SmallVec;

use crate::Str;
use crate::value::string::hash_bytes;

/// Uses the hash that each string already has.
pub type NameMap<T> = IndexMap<Str, T, BuildHasherDefault<NameHasher>>;

#[derive(Default)]
pub struct NameHasher(u64);

impl Hasher for NameHasher {
    #[inline]
    fn write_u32(&mut self, hash: u32) {
        self.0 = u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
    }

    fn write(&mut self, bytes: &[u8]) {
        self.write_u32(hash_bytes(bytes));
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// Looks a [`NameMap`] up by bytes, without making a string.
pub struct Name<'a>(pub &'a [u8]);

impl Hash for Name<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(hash_bytes(self.0));
    }
}

impl Equivalent<Str> for Name<'_> {
    #[inline]
    fn equivalent(&self, key: &Str) -> bool {
        self.0 == key.as_bytes()
    }
}

/// The key of a function, class or method, whose letter case does not matter.
#[inline]
pub fn lowercase(name: &[u8]) -> SmallVec<[u8; 128]> {
    let mut lowered = SmallVec::from_slice(name);
    make_lowercase(&mut lowered);
    lowered
}

/// As `make_ascii_lowercase`, which is slow on the short tail that is all of most names. Blocks may overlap instead.
#[inline]
pub(crate) fn make_lowercase(bytes: &mut [u8]) {
    let lower = |block: &mut [u8; 8]| *block = block.map(|byte| byte.to_ascii_lowercase());
    match bytes.len() {
        8..64 => {
            bytes.as_chunks_mut().0.iter_mut().for_each(lower);
            bytes.last_chunk_mut().into_iter().for_each(lower);
        }
        _ => bytes.make_ascii_lowercase(),
    }
}

pub fn without_leading_backslash(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"\\").unwrap_or(name)
}
