//! What the builder knows about the frames at one point of the code.
//!
//! Slots are numbered from the header of the frame that the code was entered with, and the frames of inlined and
//! prepared calls lie where the interpreter would have them. A slot's value need not be in memory, nor have a count of
//! its own, until something looks: a side exit, or a call.

use howdah_bytecode::{FRAME_HEADER_SLOTS, TypeSet};
use howdah_vm::tier::layout;
use howdah_vm::{Class, FrameFlags, Function};
use smallvec::SmallVec;

use super::emit::Fact;
use crate::ir::Val;

/// All that a local can hold.
pub const ANYTHING: TypeSet = TypeSet::MIXED.union(TypeSet::UNDEFINED).union(TypeSet::REFERENCE);
/// The slot of a header whose payload is the closure.
pub const CALLEE_SLOT: usize = (layout::FRAME_CALLEE / layout::VALUE_SIZE) as usize;
pub const HEADER_SLOTS: usize = FRAME_HEADER_SLOTS as usize;

/// A PHP value in registers.
#[derive(Clone, Copy, PartialEq)]
pub struct Item {
    pub types: TypeSet,
    /// A constant if there is one type.
    pub tag: Val,
    /// A float if that is the one type, else a word.
    pub bits: Val,
    /// If it is an object.
    pub class: Option<Instance>,
    pub hold: Hold,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Instance {
    pub class: &'static Class,
    /// Not of a subclass.
    pub is_exact: bool,
}

impl Instance {
    pub fn of(class: &'static Class) -> Self {
        Self { class, is_exact: class.is_final() }
    }

    pub fn exactly(class: &'static Class) -> Self {
        Self { class, is_exact: true }
    }
}

/// What keeps a counted value alive. Most values are read, used and dropped without their count being touched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// A count of its own.
    Owned,
    /// A literal, or something that outlives the frame.
    Lasting,
    /// The count of that slot, for as long as it keeps its value.
    Slot(usize),
    /// Something in the heap, until anything is released, overwritten or called.
    Heap,
}

impl Item {
    pub fn is(&self, types: TypeSet) -> bool {
        types.contains(self.types)
    }

    pub fn may_be(&self, types: TypeSet) -> bool {
        types.intersects(self.types)
    }

    pub fn needs_release(&self) -> bool {
        self.hold == Hold::Owned && self.may_be(TypeSet::COUNTED)
    }

    pub fn is_borrowed(&self) -> bool {
        self.hold != Hold::Owned && self.may_be(TypeSet::COUNTED)
    }

    pub fn held(self, hold: Hold) -> Self {
        Self { hold, ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Slot {
    /// Without types if the slot holds nothing.
    pub item: Item,
    /// Memory is up to date.
    pub is_stored: bool,
}

/// Stands for the halves of a value that is only in memory.
pub const UNLOADED: Val = Val(u32::MAX);

impl Slot {
    pub const EMPTY: Slot = Slot::in_memory(TypeSet::empty());

    pub const fn in_memory(types: TypeSet) -> Self {
        Self { item: Item { types, tag: UNLOADED, bits: UNLOADED, class: None, hold: Hold::Owned }, is_stored: true }
    }

    pub fn is_empty(&self) -> bool {
        self.item.types.is_empty()
    }

    pub fn is_loaded(&self) -> bool {
        self.item.tag != UNLOADED
    }
}

/// A call that is being prepared, or has been inlined. Its context and closure are in the slots of its header.
#[derive(Clone, PartialEq)]
pub struct Call {
    pub base: usize,
    pub callee: Callee,
    pub flags: FrameFlags,
    /// The number of arguments, once it is running.
    pub running: Option<u32>,
    /// The header of the running call is in memory.
    pub is_stored: bool,
}

impl Call {
    pub fn prepared(base: usize) -> Self {
        Self { base, callee: Callee::Prepared, flags: FrameFlags::empty(), running: None, is_stored: true }
    }
}

#[derive(Clone, PartialEq)]
pub enum Callee {
    Known(&'static Function),
    /// A value that is already in the header, and is one of these if there are any.
    Computed(Val, SmallVec<[&'static Function; 3]>),
    /// The interpreter's way has prepared the whole header.
    Prepared,
}

#[derive(Clone, Default)]
pub struct State {
    pub slots: Vec<Slot>,
    /// Outermost first.
    pub calls: Vec<Call>,
    pub facts: Vec<Fact>,
}

impl State {
    pub fn slot(&self, index: usize) -> Slot {
        self.slots.get(index).copied().unwrap_or(Slot::EMPTY)
    }

    pub fn slot_mut(&mut self, index: usize) -> &mut Slot {
        if index >= self.slots.len() {
            self.slots.resize(index + 1, Slot::EMPTY);
        }
        &mut self.slots[index]
    }

    pub fn prepares_same_calls(&self, other: &Self) -> bool {
        self.calls
            .iter()
            .zip(&other.calls)
            .all(|(call, other)| call.callee == other.callee && call.flags == other.flags)
    }
}

pub fn offset_of(slot: usize) -> i32 {
    slot as i32 * layout::VALUE_SIZE
}
