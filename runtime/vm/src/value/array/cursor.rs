//! Positions that stay on their element while the array changes, for `foreach` by reference and `ArrayIterator`.
//!
//! An array that has had a cursor carries a *lineage* number, which its copies inherit along with its positions. A
//! cursor therefore goes on in a copy, and starts over in an unrelated array.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::{Array, ArrayData, LINEAGE_SHIFT};

#[derive(Default)]
struct Place {
    array: Cell<u64>,
    lineage: Cell<u32>,
    position: Cell<usize>,
}

thread_local! {
    static CURSORS: RefCell<Vec<Weak<Place>>> = const { RefCell::new(Vec::new()) };
    static LAST_LINEAGE: Cell<u32> = const { Cell::new(0) };
}

pub struct Cursor(Rc<Place>);

impl Default for Cursor {
    fn default() -> Self {
        let place = Rc::default();
        CURSORS.with_borrow_mut(|cursors| {
            if cursors.len() == cursors.capacity() {
                cursors.retain(|cursor| cursor.strong_count() > 0);
                cursors.reserve(cursors.len());
            }
            cursors.push(Rc::downgrade(&place));
        });
        Self(place)
    }
}

impl Cursor {
    /// Where the cursor is in `array`: at its start, unless it was last set in this array or one that it is a copy of.
    pub fn position_in(&self, array: &Array) -> usize {
        let lineage = array.data().lineage();
        if lineage != 0 && lineage == self.0.lineage.get() { self.0.position.get() } else { 0 }
    }

    pub fn set(&self, array: &Array, position: usize) {
        let data = array.data();
        if !data.has_cursors() {
            LAST_LINEAGE.set(LAST_LINEAGE.get() % (u32::MAX >> LINEAGE_SHIFT) + 1);
            data.header.mark(LAST_LINEAGE.get() << LINEAGE_SHIFT, true);
        }
        self.0.array.set(array.address());
        self.0.lineage.set(data.lineage());
        self.0.position.set(position);
    }
}

impl ArrayData {
    fn lineage(&self) -> u32 {
        self.header.flags.get() >> LINEAGE_SHIFT
    }

    pub(super) fn has_cursors(&self) -> bool {
        self.lineage() != 0
    }

    /// Tells the internal pointer and the cursors where their elements have gone.
    #[inline]
    pub(super) fn move_positions(&mut self, new_position: impl Fn(usize) -> usize) {
        self.pointer = new_position(self.pointer as usize) as u32;
        if !self.has_cursors() {
            return;
        }
        CURSORS.with_borrow(|cursors| {
            for place in cursors.iter().filter_map(Weak::upgrade) {
                if place.array.get() == std::ptr::from_ref(self) as u64 && place.lineage.get() == self.lineage() {
                    place.position.update(&new_position);
                }
            }
        });
    }
}
