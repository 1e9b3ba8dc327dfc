//! The large blocks that small ones are cut from.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::GRANULE;
use super::large::{from_system, to_system};

const CHUNK_SIZE: usize = 256 * 1024;

struct Chunk {
    start: NonNull<u8>,
    /// How much of it has been cut.
    used: usize,
}

/// The last is being cut from.
pub(super) struct Chunks(Vec<Chunk>);

impl Chunks {
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    pub fn size(&self) -> usize {
        self.0.len() * CHUNK_SIZE
    }

    pub fn cut(&mut self, size: usize) -> NonNull<u8> {
        if self.0.last().is_none_or(|chunk| chunk.used + size > CHUNK_SIZE) {
            self.0.push(Chunk { start: from_system(CHUNK_SIZE), used: 0 });
        }
        let last = self.0.len() - 1;
        let chunk = &mut self.0[last];
        chunk.used += size;
        // SAFETY: the chunk has that much room.
        unsafe { chunk.start.add(chunk.used - size) }
    }

    /// Frees the chunks that hold nothing, and takes their blocks off the lists.
    ///
    /// # Safety
    /// `lists` are the allocator's, by size.
    pub unsafe fn trim(&mut self, lists: &[Cell<*mut u8>]) {
        self.0.sort_unstable_by_key(|chunk| chunk.start);
        let mut unaccounted: Vec<usize> = self.0.iter().map(|chunk| chunk.used).collect();
        let chunk_of = |block: *mut u8| self.0.partition_point(|chunk| chunk.start.as_ptr() <= block) - 1;
        // SAFETY: a free block starts with the address of the next.
        let blocks =
            |first: *mut u8| std::iter::successors(NonNull::new(first), |block| unsafe { block.cast().read() });
        for (class, list) in lists.iter().enumerate() {
            blocks(list.get()).for_each(|block| unaccounted[chunk_of(block.as_ptr())] -= class * GRANULE);
        }
        for list in lists {
            for block in
                blocks(list.replace(ptr::null_mut())).filter(|block| unaccounted[chunk_of(block.as_ptr())] != 0)
            {
                // SAFETY: the block is free, and what follows it has been read.
                unsafe { block.cast::<*mut u8>().write(list.replace(block.as_ptr())) };
            }
        }
        let mut unaccounted = unaccounted.into_iter();
        // SAFETY: all that was cut from such a chunk is free, and on no list any more.
        self.0
            .extract_if(.., |_| unaccounted.next() == Some(0))
            .for_each(|chunk| unsafe { to_system(chunk.start, CHUNK_SIZE) });
    }

    /// # Safety
    /// No block is used again.
    pub unsafe fn release(&mut self) {
        // SAFETY: the caller vouches for that.
        std::mem::take(&mut self.0).into_iter().for_each(|chunk| unsafe { to_system(chunk.start, CHUNK_SIZE) });
    }
}
