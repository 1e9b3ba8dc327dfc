//! Reading operands and completing instructions: where counts are taken and given up.
//!
//! An instruction first reads its operands, which borrows them, and makes all its guards. Only then does it change
//! anything, so that an exit can simply run it again.

use howdah_bytecode::{Dest, Edge, Effect, Operand, Temp, TypeSet};
use howdah_vm::Tag;
use howdah_vm::tier::{Facts, Resume};
use smallvec::SmallVec;

use super::Builder;
use super::emit::helper;
use super::items::Cell;
use super::state::{HEADER_SLOTS, Hold, Item, Slot, offset_of};
use crate::ir::{Expr, Inst, Region, Rep};
use crate::unit::ExitReason;

impl Builder<'_> {
    pub fn local_slot(&self, local: howdah_bytecode::Local) -> usize {
        self.frame().base + HEADER_SLOTS + local.index()
    }

    pub fn temp_slot(&self, temp: Temp) -> usize {
        self.frame().base + HEADER_SLOTS + self.function().local_count as usize + temp.index()
    }

    pub fn slot_cell(&self, index: usize) -> Cell {
        Cell { base: self.root, offset: offset_of(index), region: Region::Untracked }
    }

    /// The slot's value as the slot holds it, loaded if need be.
    pub fn slot_item(&mut self, index: usize) -> Item {
        let slot = self.state.slot(index);
        if !slot.is_loaded() {
            let loaded = self.load_item(self.slot_cell(index), slot.item.types, slot.item.hold);
            self.state.slot_mut(index).item = Item { class: slot.item.class, ..loaded };
        }
        self.state.slot(index).item
    }

    pub fn borrow(&mut self, index: usize) -> Item {
        let item = self.slot_item(index);
        if item.hold == Hold::Owned { item.held(Hold::Slot(index)) } else { item }
    }

    pub fn put(&mut self, index: usize, item: Item) {
        *self.state.slot_mut(index) = Slot { item, is_stored: false };
    }

    /// Empties a slot whose value goes elsewhere. What was borrowed from it is then held as `heir` says.
    pub fn vacate(&mut self, index: usize, heir: Hold) {
        *self.state.slot_mut(index) = Slot::EMPTY;
        self.state
            .slots
            .iter_mut()
            .filter(|slot| slot.item.hold == Hold::Slot(index))
            .for_each(|slot| slot.item.hold = heir);
    }

    pub fn flush(&mut self, index: usize) {
        let slot = self.state.slot(index);
        if !slot.is_stored {
            self.store_item(self.slot_cell(index), slot.item, TypeSet::empty());
            self.state.slot_mut(index).is_stored = true;
        }
    }

    pub fn own(&mut self, index: usize) {
        if self.state.slot(index).item.is_borrowed() {
            let item = self.slot_item(index);
            self.state.slot_mut(index).item = self.owned(item);
        }
    }

    /// Gives a count to each value that is held in one of the ways that are about to end.
    pub fn own_where(&mut self, is_ending: impl Fn(Hold) -> bool) {
        for index in 0..self.state.slots.len() {
            if is_ending(self.state.slots[index].item.hold) {
                self.own(index);
            }
        }
    }

    /// The operand, borrowed, and neither undefined nor a reference. `index` says which operand of the profile it is.
    pub fn read(&mut self, operand: Operand, index: usize) -> Option<Item> {
        self.read_with(operand, self.profile().operand(index))
    }

    pub fn read_with(&mut self, operand: Operand, seen: TypeSet) -> Option<Item> {
        let mut item = match operand {
            Operand::Constant(id) => return Some(self.literal(&self.function().code().constants[id.index()])),
            Operand::Local(local) | Operand::Quiet(local) => self.borrow(self.local_slot(local)),
            Operand::Temp(temp) | Operand::Peek(temp) => self.borrow(self.temp_slot(temp)),
            Operand::This => self.borrow(self.frame().base),
        };
        let nothing = TypeSet::UNDEFINED | TypeSet::INTERNAL;
        let is_quiet = matches!(operand, Operand::Quiet(_) | Operand::This);
        let is_surprising =
            |types: TypeSet| !seen.intersects(types) && !item.is(types) && (!seen.is_empty() || !self.is_thorough);
        let mut allowed = TypeSet::MIXED;
        allowed.set(TypeSet::REFERENCE, !is_surprising(TypeSet::REFERENCE));
        allowed.set(nothing, is_quiet && !is_surprising(nothing));
        if !item.may_be(allowed) || (!is_quiet && item.may_be(nothing) && seen.intersects(nothing)) {
            return None;
        }
        // One guard can say as much as the profile does.
        if !item.is(allowed)
            && self.profile().failures.get() == 0
            && item.may_be(seen)
            && !seen.contains(TypeSet::REFERENCE)
        {
            allowed &= with_both_booleans(seen);
        }
        item = self.guard_type(item, allowed);
        item = self.dereferenced(item);
        if item.may_be(nothing) {
            let (is_nothing, null) = (self.is_type(item, nothing), self.simple(Tag::Null));
            item = self.choose(is_nothing, null, Item { types: item.types - nothing, ..item });
        }
        Some(item)
    }

    /// The item if it is among `wanted`, or the profile of operand `index` says that it will be.
    pub fn expect(&mut self, item: Item, index: usize, wanted: TypeSet) -> Option<Item> {
        self.expect_with(item, self.profile().operand(index), wanted)
    }

    pub fn expect_with(&mut self, item: Item, seen: TypeSet, wanted: TypeSet) -> Option<Item> {
        let seen = with_both_booleans(seen) & item.types & TypeSet::MIXED;
        if item.is(wanted) {
            Some(item)
        } else {
            (!seen.is_empty() && wanted.contains(seen)).then(|| self.guard_type(item, seen))
        }
    }

    pub fn read_as(&mut self, operand: Operand, index: usize, wanted: TypeSet) -> Option<Item> {
        self.read(operand, index).and_then(|item| self.expect(item, index, wanted))
    }

    /// The types to guard a loaded value for. A wrong guess costs a compilation, so only simple profiles are trusted.
    pub fn likely(&self, seen: TypeSet) -> TypeSet {
        let values = with_both_booleans(seen) & TypeSet::MIXED;
        let kinds = (values - TypeSet::NULL - TypeSet::TRUE).bits().count_ones();
        let is_simple = !values.is_empty()
            && self.profile().failures.get() < 2
            && (kinds <= 1 || (TypeSet::NUMBER | TypeSet::NULL).contains(values));
        (if is_simple { values } else { TypeSet::MIXED }) | seen & TypeSet::REFERENCE
    }

    /// An operand that has been read as `item`, for keeping: with its temporary's count, if that has one to give.
    pub fn take(&mut self, operand: Operand, item: Item, heir: Hold) -> Item {
        match operand {
            Operand::Temp(temp) if item.hold == Hold::Slot(self.temp_slot(temp)) => {
                self.vacate(self.temp_slot(temp), heir);
                item.held(Hold::Owned)
            }
            _ => item,
        }
    }

    /// As [`Self::take`], and always with a count.
    pub fn take_owned(&mut self, operand: Operand, item: Item) -> Item {
        let item = self.take(operand, item, Hold::Heap);
        self.owned(item)
    }

    /// Makes the guards for assigning to a local: that it is no reference, or else none with a type.
    pub fn check_assignable(&mut self, index: usize) {
        if self.state.slot(index).item.may_be(TypeSet::REFERENCE) {
            let old = self.slot_item(index);
            if old.is(TypeSet::REFERENCE) || self.profile().failures.get() > 0 {
                self.guard_untyped(old);
            } else {
                self.guard_type(old, old.types - TypeSet::REFERENCE);
            }
        }
    }

    /// Takes the value out of a slot, to be released when the instruction ends.
    pub fn discard(&mut self, index: usize) {
        if self.state.slot(index).item.needs_release() {
            let item = self.slot_item(index);
            self.doomed.push(item);
        }
        self.vacate(index, Hold::Heap);
    }

    /// As [`Self::discard`], for one of several slots. What it has borrowed must not die with an earlier one.
    pub fn discard_in_order(&mut self, index: usize) {
        let item = self.state.slot(index).item;
        if item.hold == Hold::Heap
            && item.may_be(TypeSet::FINALIZING)
            && self.doomed.iter().any(|it| it.may_be(TypeSet::FINALIZING))
        {
            self.own(index);
        }
        self.discard(index);
    }

    /// Consumes the temporaries that the instruction does on its way out by `edge`.
    pub fn consume(&mut self, edge: Edge) {
        for effect in self.effects(edge) {
            if let Effect::Consume(temp) = effect {
                self.discard(self.temp_slot(temp));
            }
        }
    }

    pub fn effects(&self, edge: Edge) -> SmallVec<[Effect; 6]> {
        let mut effects = SmallVec::new();
        self.instruction().effects(&self.function().prototype, edge, &mut |effect| effects.push(effect));
        effects
    }

    /// A slot past all frames, where a result is safe from what happens before it reaches its destination.
    pub fn park(&mut self, item: Item) -> usize {
        let index = self.state.slots.len().max(self.temp_slot(Temp(self.function().prototype.temp_count)));
        self.put(index, item);
        index
    }

    /// Consumes the instruction's temporaries and writes its result. `check_assignable` has been called.
    pub fn complete(&mut self, dst: Dest, result: Item) -> Option<()> {
        let parked = self.park(result);
        self.consume(Edge::Next);
        self.write_parked(dst, parked);
        Some(())
    }

    pub fn write(&mut self, dst: Dest, result: Item) {
        let parked = self.park(result);
        self.write_parked(dst, parked);
    }

    fn write_parked(&mut self, dst: Dest, parked: usize) {
        let index = match dst {
            Dest::Discard => None,
            Dest::Temp(temp) => Some(self.temp_slot(temp)),
            Dest::Local(local) => Some(self.local_slot(local)),
        };
        match index {
            None => self.discard(parked),
            Some(index) if matches!(dst, Dest::Local(_)) => self.assign_local(index, parked),
            Some(index) => self.move_slot(parked, index),
        }
        self.state.slots.truncate(parked);
    }

    pub fn move_slot(&mut self, from: usize, to: usize) {
        let item = self.slot_item(from);
        self.vacate(from, Hold::Slot(to));
        self.put(to, item);
    }

    fn assign_local(&mut self, index: usize, parked: usize) {
        let old = self.state.slot(index);
        if old.item.may_be(TypeSet::REFERENCE) {
            return self.assign_through_reference(index, parked);
        }
        self.discard(index);
        self.move_slot(parked, index);
        // The entered frame keeps its counted values in memory, so that its exits have little to store.
        if self.frames.len() == 1 && self.state.slot(index).item.may_be(TypeSet::COUNTED) {
            self.own(index);
            let item = self.slot_item(index);
            self.store_item(self.slot_cell(index), item, if old.is_stored { old.item.types } else { TypeSet::empty() });
            self.state.slot_mut(index).is_stored = true;
        }
    }

    /// The local may or may not be a reference.
    fn assign_through_reference(&mut self, index: usize, parked: usize) {
        self.own(parked);
        let (variable, item) = (self.slot_item(index), self.slot_item(parked));
        let mut cell = self.reference_cell(variable.bits);
        if !variable.is(TypeSet::REFERENCE) {
            self.own(index);
            self.flush(index);
            self.vacate(index, Hold::Heap);
            *self.state.slot_mut(index) = Slot::in_memory(TypeSet::REFERENCE | item.types);
            let (is_reference, own) = (self.is_type(variable, TypeSet::REFERENCE), self.slot_address(index));
            let own = self.binary_with(crate::ir::BinaryOp::Subtract, own, cell.offset);
            cell.base = self.select(is_reference, variable.bits, own);
        }
        let old = self.load_item(cell, TypeSet::MIXED | TypeSet::UNDEFINED, Hold::Owned);
        self.store_item(cell, item, TypeSet::empty());
        self.vacate(parked, Hold::Heap);
        self.doomed.push(old);
    }

    pub fn slot_address(&mut self, index: usize) -> crate::ir::Val {
        self.binary_with(crate::ir::BinaryOp::Add, self.root, offset_of(index))
    }

    /// Releases what the instruction has discarded. Says whether that may have made a destructor due.
    pub fn release_doomed(&mut self) -> bool {
        self.release_doomed_with(|_| None)
    }

    fn release_doomed_with(&mut self, exit: impl Fn(&mut Self) -> Option<crate::ir::ExitId>) -> bool {
        let doomed: SmallVec<[Item; 4]> =
            std::mem::take(&mut self.doomed).into_iter().filter(Item::needs_release).collect();
        if !doomed.is_empty() {
            self.own_where(|hold| hold == Hold::Heap);
        }
        let mut is_unchecked = false;
        for (position, item) in doomed.iter().enumerate() {
            // The last release can check for itself, off the usual path, unless an earlier one needs checking too.
            let finalizes = item.may_be(TypeSet::FINALIZING);
            let exit = if finalizes && !is_unchecked && position + 1 == doomed.len() { exit(self) } else { None };
            is_unchecked |= finalizes && exit.is_none();
            self.push(Inst::Release { bits: item.bits, tag: item.tag, is_counted: item.is(TypeSet::COUNTED), exit });
        }
        is_unchecked
    }

    /// Ends an instruction: releases what it has discarded, and sees to any destructors.
    pub fn settle_at(&mut self, resume: Resume, must_poll: bool) {
        // A result that is yet to be delivered could not be told from the error of a destructor.
        let finalizes_here = self.profile().has(Facts::FINALIZES) && matches!(resume, Resume::After(_));
        let exit = |this: &mut Self| this.exit(resume, ExitReason::Attention);
        if !self.release_doomed_with(|this| (!finalizes_here && !must_poll).then(|| exit(this))) && !must_poll {
            return;
        }
        if finalizes_here {
            self.expose();
            let (needs_attention, frame) =
                (self.compute(Rep::Flag, Expr::NeedsAttention), self.slot_address(self.frame().base));
            let is_calm = self.not(needs_attention);
            let arguments = [self.vm_address, frame];
            let [has_succeeded] = self.either(
                is_calm,
                false,
                |this| [this.flag(true)],
                |this| [this.ask(helper!(attend), &arguments, Rep::Flag)],
            );
            self.forget_what_code_may_change();
            // The error waits in the VM, and the interpreter throws it where a destructor's would be.
            let exit = self.exit(resume, ExitReason::Exception);
            return self.guard_with(has_succeeded, exit);
        }
        let (needs_attention, exit) = (self.compute(Rep::Flag, Expr::NeedsAttention), exit(self));
        let is_calm = self.not(needs_attention);
        self.maybe_force(exit);
        self.push(Inst::Guard(is_calm, exit));
    }
}

pub fn with_both_booleans(types: TypeSet) -> TypeSet {
    if types.intersects(TypeSet::BOOL) { types | TypeSet::BOOL } else { types }
}
