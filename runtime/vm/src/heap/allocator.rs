//! Size-class free lists. Native code pops and pushes the same lists without a call.
//!
//! Allocation never fails: going over `memory_limit` asks for attention, and the VM ends the request after the
//! instruction. A size that a script chooses is checked first, with [`Allocator::check`].

use std::alloc::{self, GlobalAlloc, System};
use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use super::chunks::Chunks;
use super::large::{HUGE_SIZE, from_system, layout, to_system};
use super::{Attention, heap};
use crate::{Result, fatal_error};

/// Every size is a multiple of this, and every block is aligned to it.
pub const GRANULE: usize = 16;
/// Larger blocks come from the system.
pub const MAX_SMALL_SIZE: usize = 3072;
/// So much free memory may wait for the next request.
const SPARE_SIZE: usize = 32 << 20;
const RUN_SIZE: usize = 4096;
/// No machine has this much, so asking for it is an error even without a limit.
const MAX_SIZE: usize = 1 << 36;

#[repr(C)]
pub struct Allocator {
    /// Bytes that the request has allocated, less those that it has freed. It wraps if those were an earlier request's.
    pub used: Cell<usize>,
    /// The first free block of `GRANULE * index` bytes. Each holds the address of the next.
    pub free: [Cell<*mut u8>; MAX_SMALL_SIZE / GRANULE + 1],
    chunks: RefCell<Chunks>,
    /// Their size after they were last trimmed.
    trimmed_size: Cell<usize>,
    /// What earlier requests have left allocated.
    retained: Cell<usize>,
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
            chunks: RefCell::new(Chunks::new()),
            trimmed_size: Cell::new(0),
            retained: Cell::new(0),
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
        let (run, list) = (self.chunks.borrow_mut().cut(count * size).as_ptr(), &self.free[size / GRANULE]);
        // SAFETY: the run has room for `count` blocks, which nothing else uses.
        unsafe {
            for index in (1..count).rev() {
                let block = run.add(index * size);
                block.cast::<*mut u8>().write(list.replace(block));
            }
            NonNull::new_unchecked(run)
        }
    }

    /// The heap only grows past its earlier size through here, so this is where the thresholds are watched.
    fn note_growth(&self, size: usize) {
        let used = self.usage();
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
            Some(total) if total < MAX_SIZE && self.usage() + total <= self.limit.get() => Ok(()),
            Some(total) => Err(self.exhausted(total)),
            None => Err(fatal_error(format!("Possible integer overflow in memory allocation ({size} * {count} + 32)"))),
        }
    }

    #[inline]
    pub fn is_over_limit(&self) -> bool {
        self.usage() > self.limit.get()
    }

    /// Fails if the heap is over its limit.
    #[inline]
    pub fn check_limit(&self) -> Result<()> {
        if self.is_over_limit() { Err(self.exhausted(self.refused.get())) } else { Ok(()) }
    }

    #[cold]
    fn exhausted(&self, size: usize) -> crate::Thrown {
        fatal_error(match self.limit.get() {
            usize::MAX => {
                format!("Out of memory (allocated {} bytes) (tried to allocate {size} bytes)", self.usage())
            }
            limit => format!("Allowed memory size of {limit} bytes exhausted (tried to allocate {size} bytes)"),
        })
    }

    /// Counts memory that comes from elsewhere, such as a stack, towards the limit.
    pub fn charge(&self, size: usize) -> Result<()> {
        self.check(1, size)?;
        self.used.set(self.used.get().wrapping_add(size));
        self.note_growth(size);
        Ok(())
    }

    pub fn refund(&self, size: usize) {
        self.used.set(self.used.get().wrapping_sub(size));
    }

    #[inline]
    pub fn usage(&self) -> usize {
        self.used.get().cast_signed().max(0).cast_unsigned()
    }

    pub fn peak_usage(&self) -> usize {
        self.peak.set(self.peak.get().max(self.usage()));
        self.peak.get()
    }

    pub fn reset_peak(&self) {
        self.peak.set(self.usage());
    }

    /// Of all requests so far, on a thread that has no VM.
    pub(super) fn total_usage(&self) -> isize {
        self.retained.get().wrapping_add(self.used.get()).cast_signed()
    }

    #[inline]
    pub(super) fn swap_accounts(&self, other: &Self) {
        self.used.swap(&other.used);
        self.peak.swap(&other.peak);
        self.limit.swap(&other.limit);
    }

    pub(super) fn inherit_account(&self, other: &Self) {
        self.retained.set(self.retained.get().wrapping_add(other.used.take()));
    }

    /// The next request counts from zero, and without a limit.
    pub(crate) fn close_account(&self) {
        self.inherit_account(self);
        self.peak.set(0);
        self.limit.set(usize::MAX);
        self.trim_if_over(SPARE_SIZE);
    }

    /// Gives free chunks back to the system, if that may come to more than `spare` bytes. Says how much it came to.
    pub fn trim_if_over(&self, spare: usize) -> usize {
        let mut chunks = self.chunks.borrow_mut();
        let before = chunks.size();
        if before.saturating_sub(self.trimmed_size.get()) > spare {
            // SAFETY: these are the lists.
            unsafe { chunks.trim(&self.free) };
            self.trimmed_size.set(chunks.size());
        }
        before - chunks.size()
    }

    /// # Safety
    /// No block is used again.
    pub(super) unsafe fn release_all(&self) {
        self.free.iter().for_each(|list| list.set(ptr::null_mut()));
        // SAFETY: the caller vouches for that.
        unsafe { self.chunks.borrow_mut().release() };
    }

    pub fn limit(&self) -> usize {
        self.limit.get()
    }

    /// Blocks come off the free lists unchecked, so those may not hold much beside the limit.
    pub fn set_limit(&self, bytes: Option<usize>) {
        bytes
            .filter(|&bytes| bytes < self.limit.get())
            .inspect(|&bytes| _ = self.trim_if_over(self.usage() + bytes / 2));
        self.limit.set(bytes.unwrap_or(usize::MAX));
    }

    /// Has no effect once anything has been allocated.
    pub fn use_system_allocator(&self) {
        self.system_only.set(self.total_usage() == 0 && self.chunks.borrow().size() == 0);
    }

    pub fn is_system_only(&self) -> bool {
        self.system_only.get()
    }
}
