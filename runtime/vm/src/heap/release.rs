//! Frees what has lost its last count.
//!
//! Children go before their parent's id, as in PHP. Past a fixed depth they wait in a backlog, so that a list of a
//! million nodes needs no more stack than one of a hundred.

use std::cell::{Cell, RefCell};

use super::heap;
use crate::value::{array, object, reference, resource, string};
use crate::{Tag, Value};

const MAX_DEPTH: u32 = 100;

pub(crate) struct Backlog {
    depth: Cell<u32>,
    waiting: RefCell<Vec<(u64, Tag)>>,
    has_waiting: Cell<bool>,
}

impl Backlog {
    pub(super) const fn new() -> Self {
        Self { depth: Cell::new(0), waiting: RefCell::new(Vec::new()), has_waiting: Cell::new(false) }
    }

    #[inline]
    pub(super) fn swap(&self, other: &Self) {
        self.depth.swap(&other.depth);
        if self.has_waiting.get() || other.has_waiting.get() {
            self.waiting.swap(&other.waiting);
            self.has_waiting.swap(&other.has_waiting);
        }
    }
}

/// # Safety
/// `bits` is the address of a node of kind `tag` whose count has just reached zero.
#[inline(never)]
pub unsafe extern "C" fn destroy(bits: u64, tag: Tag) {
    // SAFETY: the caller hands the node over.
    unsafe { if tag == Tag::String { string::destroy(bits as *mut _) } else { destroy_within_depth(bits, tag) } }
}

#[inline(never)]
unsafe extern "C" fn destroy_within_depth(bits: u64, tag: Tag) {
    // SAFETY: as for `destroy`.
    unsafe {
        let backlog = &heap().releases;
        let depth = backlog.depth.get();
        if depth >= MAX_DEPTH {
            return postpone(bits, tag);
        }
        backlog.depth.set(depth + 1);
        destroy_container(bits, tag);
        if depth == 0 && backlog.has_waiting.get() {
            work_off_backlog();
        }
        backlog.depth.set(depth);
    }
}

#[inline(always)]
unsafe fn destroy_container(bits: u64, tag: Tag) {
    // SAFETY: as for `destroy`.
    unsafe {
        match tag {
            Tag::Object => object::destroy(bits as *mut _),
            Tag::Array => array::destroy(bits as *mut _),
            Tag::Reference => reference::destroy(bits as *mut _),
            _ => resource::destroy(bits as *mut _),
        }
    }
}

#[cold]
unsafe fn postpone(bits: u64, tag: Tag) {
    let backlog = &heap().releases;
    backlog.waiting.borrow_mut().push((bits, tag));
    backlog.has_waiting.set(true);
}

#[cold]
unsafe fn work_off_backlog() {
    let backlog = &heap().releases;
    let next = || backlog.waiting.borrow_mut().pop();
    while let Some((bits, tag)) = next() {
        // SAFETY: `destroy` was given the node, and has not touched it.
        unsafe { destroy_container(bits, tag) };
    }
    backlog.has_waiting.set(false);
}

/// Drops `count` values in a row.
///
/// # Safety
/// They are initialised, and are not used again.
#[inline(always)]
pub(crate) unsafe fn drop_values(first: *mut Value, count: usize) {
    for index in 0..count {
        // SAFETY: the caller hands the values over.
        unsafe { first.add(index).drop_in_place() };
    }
}
