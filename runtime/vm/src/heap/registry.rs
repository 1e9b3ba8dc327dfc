//! Numbers for live nodes, reused last-freed first, which is the order of PHP's object ids.

use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use super::Header;

#[repr(C)]
pub struct Registry {
    /// The start of `storage`, where native code can find it.
    pub entries: Cell<*mut usize>,
    /// Zero if there is none.
    pub first_free: Cell<usize>,
    /// A node's address, or for a free number, `next_free << 1 | 1`. Number zero is never given out.
    storage: RefCell<Vec<usize>>,
}

const FREE: usize = 1;
const KEPT_CAPACITY: usize = 1 << 16;

impl Registry {
    pub(super) const fn new() -> Self {
        Self { entries: Cell::new(ptr::null_mut()), first_free: Cell::new(0), storage: RefCell::new(Vec::new()) }
    }

    #[inline(always)]
    pub(crate) fn insert(&self, node: NonNull<Header>) -> u32 {
        let id = self.first_free.get();
        if id == 0 {
            return self.append(node);
        }
        // SAFETY: the free list holds only indices of `storage`.
        self.first_free.set(unsafe { self.entries.get().add(id).replace(node.as_ptr() as usize) } >> 1);
        id as u32
    }

    #[inline(never)]
    fn append(&self, node: NonNull<Header>) -> u32 {
        let mut storage = self.storage.borrow_mut();
        if storage.is_empty() {
            storage.push(FREE);
        }
        storage.push(node.as_ptr() as usize);
        self.entries.set(storage.as_mut_ptr());
        storage.len() as u32 - 1
    }

    /// # Safety
    /// `id` came from [`Self::insert`], and has not been removed since.
    #[inline(always)]
    pub(crate) unsafe fn remove(&self, id: u32) {
        // SAFETY: a live number is an index of `storage`.
        unsafe { self.entries.get().add(id as usize).write(self.first_free.replace(id as usize) << 1 | FREE) };
    }

    #[inline]
    pub(super) fn swap(&self, other: &Self) {
        self.entries.swap(&other.entries);
        self.first_free.swap(&other.first_free);
        super::exchange(&self.storage, &other.storage);
    }

    /// One more than the highest number that may be in use.
    pub(crate) fn end(&self) -> u32 {
        self.storage.borrow().len() as u32
    }

    pub(crate) fn get(&self, id: u32) -> Option<NonNull<Header>> {
        let entry = *self.storage.borrow().get(id as usize)?;
        if entry & FREE == 0 { NonNull::new(entry as *mut Header) } else { None }
    }

    /// Lets numbers start from one again, if none is in use.
    pub(crate) fn restart_if_empty(&self) {
        let mut storage = self.storage.borrow_mut();
        if storage.iter().all(|entry| entry & FREE != 0) {
            storage.clear();
            storage.shrink_to(KEPT_CAPACITY);
            self.first_free.set(0);
        }
    }
}
