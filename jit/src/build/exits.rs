//! The two ways in which the frames are brought up to date: wholly for a side exit, and just enough for a call.

use howdah_bytecode::{FunctionFlags, FunctionKind, TypeSet};
use howdah_vm::tier::{CallPlan, ExitPlan, Resume, SlotPlan, layout};
use howdah_vm::{Stress, Tag};

use super::Builder;
use super::state::{ANYTHING, CALLEE_SLOT, Callee, HEADER_SLOTS, Hold, Slot, offset_of};
use crate::ir::{Exit, ExitId, Inst, Region, Rep, Terminator, Val, Width};
use crate::unit::{ExitReason, ExitSite};

/// The last exit that was made, and for what. The next guard shares it if nothing has changed.
pub struct RecentExit {
    id: ExitId,
    reason: ExitReason,
    step: Option<howdah_bytecode::Label>,
    holds: Vec<(Val, Hold, bool)>,
}

impl Builder<'_> {
    /// Runs the current instruction again in the interpreter.
    pub fn exit_before(&mut self, reason: ExitReason) -> ExitId {
        // Loading a slot or learning its type changes nothing that an exit does.
        let relevant = |slot: &Slot| {
            (if slot.is_stored { super::state::UNLOADED } else { slot.item.bits }, slot.item.hold, slot.is_stored)
        };
        let holds: Vec<_> = self.state.slots.iter().map(relevant).collect();
        if let Some(recent) =
            self.recent_exit.as_ref().filter(|it| it.reason == reason && it.step == self.step && it.holds == holds)
        {
            return recent.id;
        }
        let id = self.exit(self.guard_resume, reason);
        self.recent_exit = Some(RecentExit { id, reason, step: self.step, holds });
        id
    }

    pub fn exit(&mut self, resume: Resume, reason: ExitReason) -> ExitId {
        let (mut stores, mut slots, mut undefined) = (Vec::new(), Vec::new(), 0);
        for (index, slot) in self.state.slots.iter().enumerate().filter(|(_, slot)| !slot.is_empty()) {
            if let (Some(bit), TypeSet::UNDEFINED, false) =
                (1u128.checked_shl(index as u32), slot.item.types, slot.is_stored)
            {
                undefined |= bit;
                continue;
            }
            let mut plan = SlotPlan {
                index: index as u16,
                tag: None,
                has_bits: false,
                bits: 0,
                retain: slot.item.is_borrowed() && index >= HEADER_SLOTS,
            };
            if !slot.is_stored {
                let bits = self.graph.constant(slot.item.bits);
                (plan.tag, plan.has_bits, plan.bits) = (Tag::only(slot.item.types), bits.is_some(), bits.unwrap_or(0));
                stores.extend(plan.tag.is_none().then_some((offset_of(index) + layout::VALUE_TAG, slot.item.tag)));
                stores.extend(bits.is_none().then_some((offset_of(index), slot.item.bits)));
            }
            slots.extend((!slot.is_stored || plan.retain).then_some(plan));
        }
        let mut positions = self.frames.iter().skip(1).map(|frame| frame.at);
        let calls = self.state.calls.iter().filter(|call| call.callee != Callee::Prepared).map(|call| CallPlan {
            base: call.base as u32,
            function: if let Callee::Known(function) = call.callee { Some(function) } else { None },
            flags: call.flags,
            running: call.running.and_then(|count| Some((count, positions.next()?))),
        });
        let plan = ExitPlan {
            undefined,
            slots: slots.into(),
            at: self.frames[0].at,
            calls: calls.collect(),
            resume,
            is_function_entry: self.health.start.after.is_none(),
        };
        let (function, at) = (self.function(), self.frame().at);
        let earlier_failures = self.profile().failures.get();
        let site = Box::new(ExitSite {
            plan,
            reason,
            function,
            at,
            step: self.step,
            earlier_failures,
            guards_entry: false,
            times_fired: 0.into(),
            is_armed: false.into(),
            health: self.health.clone(),
        });
        self.graph.exits.push(Exit { stores, site: std::ptr::from_ref(&*site) as u64, note: reason.name() });
        self.exits.push(site);
        ExitId(self.graph.exits.len() as u32 - 1)
    }

    /// Under stress, takes the exit the first time that it is passed, unless it expects an exception.
    pub fn maybe_force(&mut self, exit: ExitId) {
        let site = &self.exits[exit.index()];
        if self.vm.engine.stress.contains(Stress::EXITS)
            && !matches!(site.plan.resume, Resume::Throw | Resume::Fail { .. })
        {
            site.is_armed.set(true);
            let is_armed = self.constant(Rep::Word, site.is_armed.as_ptr() as u64);
            let is_armed = self.load(Width::U8, Region::Untracked, is_armed, 0);
            let is_spent = self.equals(is_armed, 0);
            self.push(Inst::Guard(is_spent, exit));
        }
    }

    /// Ends this path with an exit.
    pub fn leave(&mut self, reason: ExitReason) -> Option<()> {
        let exit = self.exit(Resume::Before, reason);
        self.terminate(Terminator::Exit(exit));
        self.graph.blocks[self.block.index()].is_cold |= reason == ExitReason::NeverRan && self.block.0 != 0;
        self.is_reachable = false;
        Some(())
    }

    pub fn store_in_header(&mut self, base: usize, field: i32, value: Val) {
        let width = if self.graph.rep(value) == Rep::Tag { Width::Tag } else { Width::Word };
        self.store(width, Region::Untracked, self.root, offset_of(base) + field, value);
    }

    pub fn store_position(&mut self, depth: usize) {
        let frame = &self.frames[depth];
        let (base, op) = (frame.base, frame.function.code().op(frame.at));
        let op = self.address(op);
        self.store_in_header(base, layout::FRAME_OP, op);
    }

    /// Stores the parts of a header that a call has from when it is prepared.
    pub fn store_header(&mut self, base: usize, callee: &Callee, flags: Val) {
        if let Callee::Known(function) = callee {
            let function = self.address(*function);
            self.store_in_header(base, layout::FRAME_FUNCTION, function);
        }
        self.store_in_header(base, layout::FRAME_FLAGS, flags);
        self.flush(base);
        self.flush(base + CALLEE_SLOT);
    }

    /// Stores the parts that it gets when it starts.
    pub fn link_header(&mut self, base: usize, caller: usize, argument_count: u32) {
        let (caller, count) = (self.slot_address(caller), self.constant(Rep::Tag, argument_count.into()));
        self.store_in_header(base, layout::FRAME_CALLER, caller);
        self.store_in_header(base, layout::FRAME_ARGUMENT_COUNT, count);
    }

    /// Whether other code can reach the locals of the entered frame by name.
    pub fn has_shared_locals(&self) -> bool {
        let function = self.frames[0].function;
        function.kind() == FunctionKind::Script || function.has(FunctionFlags::DYNAMIC_VARIABLES)
    }

    fn shared_locals(&self) -> std::ops::Range<usize> {
        HEADER_SLOTS
            ..HEADER_SLOTS + if self.has_shared_locals() { self.frames[0].function.local_count as usize } else { 0 }
    }

    /// Prepares for any PHP code to run. A backtrace needs the headers and the parameters, and nothing else.
    pub fn expose(&mut self) {
        let shared = self.shared_locals();
        self.own_where(|hold| hold == Hold::Heap || matches!(hold, Hold::Slot(index) if shared.contains(&index)));
        for index in shared {
            self.own(index);
            self.flush(index);
        }
        let mut depth = 0;
        for position in 0..self.state.calls.len() {
            let call = self.state.calls[position].clone();
            let Some(argument_count) = call.running else { continue };
            if !std::mem::replace(&mut self.state.calls[position].is_stored, true) {
                let flags = self.constant(Rep::Tag, call.flags.bits().into());
                self.store_position(depth);
                self.store_header(call.base, &call.callee, flags);
                self.link_header(call.base, self.frames[depth].base, argument_count);
            }
            depth += 1;
        }
        self.store_position(depth);
        for depth in 0..self.frames.len() {
            let first = self.frames[depth].base + HEADER_SLOTS;
            (first..first + self.frames[depth].function.parameter_count as usize).for_each(|index| self.flush(index));
        }
    }

    /// To be called once PHP code may have run.
    pub fn forget_what_code_may_change(&mut self) {
        self.state.facts.clear();
        self.shared_locals().for_each(|index| *self.state.slot_mut(index) = Slot::in_memory(ANYTHING));
        // Loading these again costs no more than keeping them across the call would.
        for slot in self
            .state
            .slots
            .iter_mut()
            .filter(|slot| slot.is_stored && slot.is_loaded() && !slot.item.is(TypeSet::INTERNAL))
        {
            if self.graph.constant(slot.item.bits).is_none() {
                (slot.item.tag, slot.item.bits) = (super::state::UNLOADED, super::state::UNLOADED);
            }
        }
        self.recent_exit = None;
    }
}
