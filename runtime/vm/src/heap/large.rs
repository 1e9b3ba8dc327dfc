//! Blocks that are too large for the free lists.

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::ptr::NonNull;

use super::allocator::GRANULE;
use super::heap;

/// From this size on they come from the C library, which grows them without copying and gives them back at once.
pub(super) const HUGE_SIZE: usize = 512 * 1024;
const CACHE_LINE: usize = 64;
const PAGE: usize = 4096;
/// The room within which a staggered block is moved.
const STAGGER: usize = 16 * CACHE_LINE;

enum Source {
    CLibrary,
    Global,
    /// Blocks of whole pages would all start in one set of the processor's cache, where the rows of a matrix evict each
    /// other. So each is moved by a few lines, and has the distance in the word before it.
    Staggered,
}

fn source(size: usize) -> Source {
    match size {
        _ if size >= HUGE_SIZE || heap().allocator.is_system_only() => Source::CLibrary,
        _ if size.is_multiple_of(PAGE) && size <= 8 * PAGE => Source::Staggered,
        _ => Source::Global,
    }
}

pub(super) fn layout(size: usize) -> Layout {
    Layout::from_size_align(size, GRANULE).expect("sizes are checked against the limit")
}

pub(super) fn from_system(size: usize) -> NonNull<u8> {
    let checked = |block| NonNull::new(block).unwrap_or_else(|| alloc::handle_alloc_error(layout(size)));
    // SAFETY: sizes are never zero, and a distance is at least a word and at most the added room.
    unsafe {
        match source(size) {
            Source::CLibrary => checked(System.alloc(layout(size))),
            Source::Global => checked(alloc::alloc(layout(size))),
            Source::Staggered => {
                let start = checked(alloc::alloc(layout(size + STAGGER)));
                let distance = (start.addr().get() / (4 * PAGE) * CACHE_LINE) % STAGGER + CACHE_LINE;
                let block = start.add(distance);
                block.cast::<usize>().sub(1).write(distance);
                block
            }
        }
    }
}

/// # Safety
/// `block` came from [`from_system`] with this `size`, and is not used again.
#[inline(never)]
pub(super) unsafe fn to_system(block: NonNull<u8>, size: usize) {
    // SAFETY: the size tells where it came from.
    unsafe {
        match source(size) {
            Source::CLibrary => System.dealloc(block.as_ptr(), layout(size)),
            Source::Global => alloc::dealloc(block.as_ptr(), layout(size)),
            Source::Staggered => {
                let distance = block.cast::<usize>().sub(1).read();
                alloc::dealloc(block.sub(distance).as_ptr(), layout(size + STAGGER));
            }
        }
    }
}
