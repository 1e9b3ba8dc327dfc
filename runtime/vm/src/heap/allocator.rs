//! Size-class free lists. Native code pops and pushes the same lists without a call.
//!
//! Allocation never fails: going over `memory_limit` asks for attention, and the VM ends the request after the
//! instruction. A size that a script chooses is checked first, with [`Allocator::check`].

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::{Attention, heap};
use crate::{Result, fatal_error};

/// Every size is a multiple of this, and every block is aligned to it.
pub const GRANULE: usize = 16;
/// Larger blocks come from the system.
pub const MAX_SMALL_SIZE: usize = 3072;
/// From this size on they come from the C library, which grows them without copying and gives them back at once.
const HUGE_SIZE: usize = 512 * 1024;
const CHUNK_SIZE: usize = 256 * 1024;
const RUN_SIZE: usize = 4096;
/// No machine has this much, so asking for it is an error even without a limit.
const MAX_SIZE: usize = 1 << 36;

#[repr(C)]
pub struct Allocator {
    /// Bytes in live blocks.
    pub used: Cell<usize>,
    /// The first free block of `GRANULE * index` bytes. Each holds the address of the next.
    pub free: [Cell<*mut u8>; MAX_SMALL_SIZE / GRANULE + 1],
    chunk: Cell<*mut u8>,
    chunk_left: Cell<usize>,
    peak: Cell<usize>,
    limit: Cell<usize>,
    /// The size that went over the limit.
    refused: Cell<usize>,
    /// Sends everything to the system allocator, where Valgrind sees it.
    system_only: Cell<bool>,
}

impl Allocator {
    pub(super) const fn new() -> Self {
        Self {
            used: Cell::new(0),
            free: [const { Cell::new(ptr::null_mut()) }; MAX_SMALL_SIZE / GRANULE + 1],
            chunk: Cell::new(ptr::null_mut()),
            chunk_left: Cell::new(0),
            peak: Cell::new(0),
            limit: Cell::new(usize::MAX),
            refused: Cell::new(0),
            system_only: Cell::new(false),
        }
    }

    /// `size` is a multiple of [`GRANULE`], and not zero.
    #[inline(always)]
    pub(crate) fn allocate(&self, size: usize) -> NonNull<u8> {
        debug_assert!(size != 0 && size.is_multiple_of(GRANULE));
        self.used.set(self.used.get().wrapping_add(size));
        if let Some(list) = self.free.get(size / GRANULE)
            && let Some(block) = NonNull::new(list.get())
        {
            // SAFETY: a free block starts with the address of the next.
            list.set(unsafe { block.cast::<*mut u8>().read() });
            return block;
        }
        self.allocate_fresh(size)
    }

    /// # Safety
    /// `block` came from this allocator with this `size`, and is not used again.
    #[inline(always)]
    pub(crate) unsafe fn deallocate(&self, block: NonNull<u8>, size: usize) {
        self.used.set(self.used.get().wrapping_sub(size));
        // SAFETY: the block is ours again, and at least a pointer in size.
        unsafe {
            match self.free.get(size / GRANULE) {
                Some(list) if !self.system_only.get() => block.cast::<*mut u8>().write(list.replace(block.as_ptr())),
                _ => to_system(block, size),
            }
        }
    }

    /// Moves a block to one of `new_size`, keeping its first `kept` bytes.
    ///
    /// # Safety
    /// As for [`Self::deallocate`]; `kept` fits both sizes.
    pub(crate) unsafe fn reallocate(
        &self,
        block: NonNull<u8>,
        size: usize,
        new_size: usize,
        kept: usize,
    ) -> NonNull<u8> {
        // SAFETY: the caller vouches for the block, and large blocks are the system allocator's.
        unsafe {
            if size >= HUGE_SIZE && new_size >= HUGE_SIZE {
                self.used.set(self.used.get().wrapping_add(new_size).wrapping_sub(size));
                self.note_growth(new_size);
                let moved = System.realloc(block.as_ptr(), layout(size), new_size);
                return NonNull::new(moved).unwrap_or_else(|| alloc::handle_alloc_error(layout(new_size)));
            }
            let moved = self.allocate(new_size);
            moved.copy_from_nonoverlapping(block, kept);
            self.deallocate(block, size);
            moved
        }
    }

    #[inline(never)]
    fn allocate_fresh(&self, size: usize) -> NonNull<u8> {
        self.note_growth(size);
        if size > MAX_SMALL_SIZE || self.system_only.get() {
            return from_system(size);
        }
        let count = (RUN_SIZE / size).max(2);
        if self.chunk_left.get() < count * size {
            self.chunk.set(from_system(CHUNK_SIZE).as_ptr());
            self.chunk_left.set(CHUNK_SIZE);
        }
        self.chunk_left.set(self.chunk_left.get() - count * size);
        let list = &self.free[size / GRANULE];
        // SAFETY: the chunk has room for `count` blocks, which nothing else uses.
        unsafe {
            let run = self.chunk.replace(self.chunk.get().add(count * size));
            for index in (1..count).rev() {
                let block = run.add(index * size);
                block.cast::<*mut u8>().write(list.replace(block));
            }
            NonNull::new_unchecked(run)
        }
    }

    /// The heap only grows past its earlier size through here, so this is where the thresholds are watched.
    fn note_growth(&self, size: usize) {
        let used = self.used.get();
        self.peak.set(self.peak.get().max(used));
        if used > self.limit.get() {
            self.refused.set(size);
            heap().ask(Attention::MEMORY);
        } else if used > heap().collect_at.get() {
            heap().ask(Attention::CYCLES);
        }
    }

    /// Fails as PHP does if `count` items of `size` bytes would go over the limit.
    #[inline]
    pub fn check(&self, count: usize, size: usize) -> Result<()> {
        match count.checked_mul(size) {
            Some(total) if total <= MAX_SMALL_SIZE => Ok(()),
            Some(total) if total < MAX_SIZE && self.used.get() + total <= self.limit.get() => Ok(()),
            Some(total) => Err(self.exhausted(total)),
            None => Err(fatal_error(format!("Possible integer overflow in memory allocation ({size} * {count} + 32)"))),
        }
    }

    /// Fails if the heap is over its limit.
    pub fn check_limit(&self) -> Result<()> {
        if self.used.get() > self.limit.get() { Err(self.exhausted(self.refused.get())) } else { Ok(()) }
    }

    #[cold]
    fn exhausted(&self, size: usize) -> crate::Thrown {
        fatal_error(match self.limit.get() {
            usize::MAX => {
                format!("Out of memory (allocated {} bytes) (tried to allocate {size} bytes)", self.used.get())
            }
            limit => format!("Allowed memory size of {limit} bytes exhausted (tried to allocate {size} bytes)"),
        })
    }

    /// Counts memory that comes from elsewhere, such as a stack, towards the limit.
    pub fn charge(&self, size: usize) -> Result<()> {
        self.check(1, size)?;
        self.used.set(self.used.get() + size);
        self.note_growth(size);
        Ok(())
    }

    pub fn refund(&self, size: usize) {
        self.used.set(self.used.get().wrapping_sub(size));
    }

    pub fn usage(&self) -> usize {
        self.used.get()
    }

    pub fn peak_usage(&self) -> usize {
        self.peak.set(self.peak.get().max(self.used.get()));
        self.peak.get()
    }

    pub fn reset_peak(&self) {
        self.peak.set(self.used.get());
    }

    pub fn limit(&self) -> usize {
        self.limit.get()
    }

    pub fn set_limit(&self, bytes: Option<usize>) {
        self.limit.set(bytes.unwrap_or(usize::MAX));
    }

    /// Has no effect once the free lists have been used.
    pub fn use_system_allocator(&self) {
        self.system_only.set(self.chunk.get().is_null());
    }

    pub fn is_system_only(&self) -> bool {
        self.system_only.get()
    }
}

fn layout(size: usize) -> Layout {
    Layout::from_size_align(size, GRANULE).expect("sizes are checked against the limit")
}

fn from_system(size: usize) -> NonNull<u8> {
    // SAFETY: sizes are never zero.
    let block = unsafe { if size < HUGE_SIZE { alloc::alloc(layout(size)) } else { System.alloc(layout(size)) } };
    NonNull::new(block).unwrap_or_else(|| alloc::handle_alloc_error(layout(size)))
}

/// # Safety
/// `block` came from [`from_system`] with this `size`, and is not used again.
#[inline(never)]
unsafe fn to_system(block: NonNull<u8>, size: usize) {
    // SAFETY: the size tells which allocator it came from.
    unsafe {
        if size < HUGE_SIZE {
            alloc::dealloc(block.as_ptr(), layout(size))
        } else {
            System.dealloc(block.as_ptr(), layout(size))
        }
    }
}
