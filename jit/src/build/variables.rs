//! Binding and unsetting locals.

use howdah_bytecode::{Base, FunctionKind, Label, Local, PlaceId, StaticId, TypeSet};
use howdah_vm::tier::layout;
use howdah_vm::{Closure, Tag};

use super::Builder;
use super::emit::helper;
use super::items::Cell;
use super::state::{ANYTHING, Hold, Item, Slot, offset_of};
use crate::ir::{Region, Width};

impl Builder<'_> {
    /// The local as a reference, borrowed. Making it one again after a failed guard changes nothing.
    pub fn reference_to(&mut self, local: Local) -> Item {
        let index = self.local_slot(local);
        if !self.state.slot(index).item.is(TypeSet::REFERENCE) {
            self.own(index);
            self.flush(index);
            let variable = self.slot_address(index);
            self.call_helper(helper!(make_reference), &[variable], &[]);
            self.vacate(index, Hold::Heap);
            *self.state.slot_mut(index) = Slot::in_memory(TypeSet::REFERENCE);
        }
        self.borrow(index)
    }

    /// The variable, if that is all there is to the place.
    pub fn plain_local(&self, place: PlaceId) -> Option<Local> {
        let place = &self.function().prototype.places[place.index()];
        if let (Base::Local(local), []) = (place.base, &place.steps[..]) { Some(local) } else { None }
    }

    /// Replaces what the local holds, without going through a reference.
    pub fn rebind(&mut self, local: Local, item: Item) {
        self.discard(self.local_slot(local));
        self.put(self.local_slot(local), item);
    }

    pub fn unset(&mut self, place: PlaceId) -> Option<()> {
        let (local, undefined) = (self.plain_local(place)?, self.simple(Tag::Undefined));
        Some(self.rebind(local, undefined))
    }

    /// A static variable keeps its reference until the request ends, or for as long as its closure lives.
    pub fn bind_static(&mut self, local: Local, index: StaticId, ready: Label) -> Option<()> {
        let function = self.function();
        let (base, offset) = if function.kind() == FunctionKind::Closure {
            // Code with static variables is never inlined, so this is the entered frame.
            let closure = self.load(Width::Word, Region::Untracked, self.root, layout::FRAME_CALLEE);
            let slot = Closure::FIRST_VARIABLE_SLOT + function.prototype.captures.len() + index.index();
            (closure, layout::OBJECT_SLOTS + offset_of(slot))
        } else {
            (self.address(&function.statics[index.index()]), 0)
        };
        let cell = Cell { base, offset, region: Region::Untracked };
        let variable = self.load_item(cell, ANYTHING | TypeSet::INTERNAL, Hold::Lasting);
        let is_initialised = self.is_type(variable, TypeSet::REFERENCE);
        let is_new = self.not(is_initialised);
        self.branch_with(is_new, self.next(), |this| {
            let reference = this.narrowed(variable, TypeSet::REFERENCE);
            this.rebind(local, reference);
            this.go_to(ready, false);
        })
    }
}
