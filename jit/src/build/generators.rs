//! Both ends of a generator: suspending its frame, and `foreach` over it.

use howdah_bytecode::{Dest, Edge, FunctionFlags, Label, Operand, Temp, TypeSet};
use howdah_vm::tier::{Resume, Returned, layout};
use howdah_vm::{FrameFlags, Tag};

use super::Builder;
use super::emit::helper;
use super::items::Cell;
use super::state::{HEADER_SLOTS, Hold, Item};
use crate::ir::{BinaryOp, Condition, Region, Rep, Terminator, Val, Width};
use crate::unit::ExitReason;

impl Builder<'_> {
    /// An operand of an instruction that can suspend the frame as it is.
    fn outgoing(&mut self, operand: Operand, index: usize) -> Option<Item> {
        let is_plain = !matches!(operand, Operand::Temp(temp) if self.state.slot(self.temp_slot(temp)).item.may_be(TypeSet::REFERENCE));
        let can_suspend = !self.function().has(FunctionFlags::RETURNS_REFERENCE) && self.state.calls.is_empty();
        (is_plain && can_suspend && self.profile().failures.get() < 3)
            .then(|| self.read_with(operand, self.profile().operand(index) | TypeSet::MIXED))?
    }

    pub fn yield_value(&mut self, key: Option<Operand>, value: Operand) -> Option<()> {
        let (item, key_item) =
            (self.outgoing(value, 0)?, key.map_or(Some(None), |key| self.outgoing(key, 1).map(Some))?);
        if let Some((key, item)) = key.zip(key_item) {
            let (item, cell) = (
                self.take_owned(key, item),
                Cell { base: self.vm_address, offset: layout::VM_YIELDED_KEY, region: Region::Untracked },
            );
            self.store_item(cell, item, TypeSet::empty());
        }
        Some(self.suspend_frame(value, item, FrameFlags::YIELDED))
    }

    pub fn yield_from(&mut self, source: Operand) -> Option<()> {
        let item = self.outgoing(source, 0)?;
        let item = self.expect(item, 0, TypeSet::ARRAY).or_else(|| self.expect_generator(item))?;
        Some(self.suspend_frame(source, item, FrameFlags::DELEGATED))
    }

    fn expect_generator(&mut self, item: Item) -> Option<Item> {
        let (class, profile) = (self.vm.generator_class().ok()?, self.profile());
        (profile.classes().next().is_some() && profile.classes().all(|seen| seen == class)).then_some(())?;
        self.expect(item, 0, TypeSet::OBJECT).map(|object| self.guard_class(object, class))
    }

    /// Puts the whole frame in memory, and returns the operand to whoever resumed it.
    fn suspend_frame(&mut self, operand: Operand, item: Item, reason: FrameFlags) {
        let item = self.take_owned(operand, item);
        self.consume(Edge::Next);
        for index in HEADER_SLOTS..self.state.slots.len() {
            self.own(index);
            self.flush(index);
        }
        self.release_doomed();
        self.store_position(0);
        let flags = self.load(Width::Tag, Region::Untracked, self.root, layout::FRAME_FLAGS);
        let flags = self.binary_with(BinaryOp::Or, flags, reason.bits());
        self.store_in_header(0, layout::FRAME_FLAGS, flags);
        let bits = self.payload(item);
        self.terminate(Terminator::Return { bits, status: item.tag });
        self.is_reachable = false;
    }

    /// Once the generator has moved on there is no going back, so what it gives is not guessed at.
    pub fn advance_generator(&mut self, iterator: Temp, value_dst: Dest, key_dst: Dest, done: Label) -> Option<()> {
        let is_simple = |dst| !matches!(dst, Dest::Local(local) if self.state.slot(self.local_slot(local)).item.may_be(TypeSet::REFERENCE));
        (is_simple(value_dst) && is_simple(key_dst) && !(self.frames.len() == 1 && self.has_shared_locals()))
            .then_some(())?;
        let subject = self.read(Operand::Peek(iterator), 0)?;
        let (generator, counter, one) =
            (self.expect_generator(subject)?.bits, self.temp_slot(iterator.next()), self.word(1));
        let (steps, one) = (self.slot_item(counter).bits, self.item(Tag::Int, one));
        self.put(counter, one);
        self.expose();
        let arguments = [self.vm_address, self.slot_address(self.frame().base), generator, steps];
        let next = self.call_helper(helper!(next_of_generator), &arguments, &[Rep::Word, Rep::Tag]);
        self.forget_what_code_may_change();
        let (has_succeeded, exit) = (
            self.compare_with(Condition::NotEqual, next[1], Returned::THROWN),
            self.exit(Resume::Throw, ExitReason::Exception),
        );
        self.guard_with(has_succeeded, exit);
        let received = |halves: &[Val]| Item {
            types: TypeSet::MIXED,
            tag: halves[1],
            bits: halves[0],
            class: None,
            hold: Hold::Owned,
        };
        let is_done = self.equals(next[1], Tag::Undefined as u32);
        self.must_poll = true;
        self.branch_with(is_done, done, |this| {
            let key = (key_dst != Dest::Discard).then(|| {
                this.call_helper(helper!(generator_key), &[this.vm_address, generator], &[Rep::Word, Rep::Tag])
            });
            this.write(value_dst, received(&next));
            key.inspect(|key| this.write(key_dst, received(key)));
        })
    }
}
