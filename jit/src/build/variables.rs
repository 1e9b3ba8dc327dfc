//! Binding and unsetting locals.

use howdah_bytecode::{Base, FunctionKind, Label, Local, PlaceId, StaticId, TypeSet};
use howdah_vm::Tag;
use howdah_vm::tier::Assumption;

use super::Builder;
use super::emit::helper;
use super::items::Cell;
use super::state::{Hold, Item, Slot};
use crate::ir::Region;
use crate::unit::ExitReason;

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

    /// A function's static variable keeps its reference until the request ends.
    pub fn bind_static(&mut self, local: Local, index: StaticId, ready: Label) -> Option<()> {
        let function = self.function();
        let variable = Some(&function.statics[index.index()])
            .filter(|it| it.is_defined() && function.kind() != FunctionKind::Closure)?;
        self.take_for_granted(std::ptr::from_ref(variable) as u64, Assumption::StaticVariable(variable));
        let cell = Cell { base: self.address(variable), offset: 0, region: Region::Immutable };
        let reference = self.load_guarded(cell, TypeSet::REFERENCE, Hold::Lasting, ExitReason::Unusual);
        self.rebind(local, reference);
        Some(self.go_to(ready, false))
    }
}
