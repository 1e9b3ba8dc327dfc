//! Calls of builtins whose arguments need no coercion. Those are only lent, so their counts stay as they are; and if the
//! builtin has no use for the VM, the frames need not be brought up to date either.

use howdah_bytecode::{Dest, TypeSet};
use howdah_vm::tier::{Facts, Resume, Returned, layout};
use howdah_vm::{BuiltinFlags, CallTraits, FrameFlags, Function, Passing};

use super::Builder;
use super::emit::helper;
use super::state::{CALLEE_SLOT, Call, HEADER_SLOTS, Hold, Item, Slot};
use crate::ir::{Condition, Rep, Val};
use crate::unit::ExitReason;

/// The types that a parameter takes without a look, and those that it at least leaves as they are.
fn tolerance(function: &Function, position: usize) -> (TypeSet, TypeSet) {
    let anything = TypeSet::MIXED | TypeSet::REFERENCE;
    let Some(declared) = function.parameter_type(position) else { return (anything, anything) };
    // A builtin reads an int as a float for itself.
    let is_float = declared.accepted - TypeSet::NULL == TypeSet::FLOAT;
    let accepted = if is_float { declared.accepted | TypeSet::INT } else { declared.accepted };
    match function.passing(position) {
        Passing::Value if accepted.intersects(TypeSet::SCALAR) => (accepted, accepted | TypeSet::ARRAY),
        Passing::Value => (accepted, TypeSet::MIXED),
        _ if accepted == TypeSet::ARRAY => (TypeSet::REFERENCE, TypeSet::REFERENCE),
        _ => (TypeSet::empty(), TypeSet::REFERENCE),
    }
}

impl Builder<'_> {
    pub fn call_fitted(&mut self, call: &Call, function: &'static Function, count: usize, dst: Dest) -> Option<()> {
        let builtin = function.builtin.filter(|builtin| !builtin.flags.contains(BuiltinFlags::NAMED_REST))?;
        let most = if function.traits.contains(CallTraits::VARIADIC) { u32::MAX } else { function.parameter_count };
        let is_calm = self.profile().failures.get() < 2 && !self.profile().has(Facts::FINALIZES);
        (is_calm && (function.required_count..=most).contains(&(count as u32))).then_some(())?;

        let (base, first) = (call.base, call.base + HEADER_SLOTS);
        let (mut is_seen, mut may_write) = (builtin.flags.contains(BuiltinFlags::USES_VM), function.scope.is_some());
        for position in 0..count {
            let (effortless, untouched) = tolerance(function, position);
            let item = self.fit_argument(first + position, position, untouched)?;
            is_seen |= !item.is(effortless);
            may_write |= item.may_be(TypeSet::REFERENCE | TypeSet::OBJECT | TypeSet::RESOURCE);
        }
        let result = if is_seen {
            self.call_seen(call, builtin, count)
        } else {
            self.call_unseen(call, builtin, count, may_write)
        };

        self.state.calls.pop();
        (first..first + count).chain([base, base + CALLEE_SLOT]).for_each(|index| self.discard_in_order(index));
        let result = Self::returned(result[0], result[1], TypeSet::MIXED);
        self.put(base, result);
        (self.guard_resume, self.recent_exit) = (Resume::Deliver(base as u32), None);
        self.settle_at(self.guard_resume, may_write || is_seen);
        let result = self.guard_type(result, self.likely(self.op().results()) & TypeSet::MIXED);
        if let Dest::Local(local) = dst {
            self.check_assignable(self.local_slot(local));
        }
        *self.state.slot_mut(base) = Slot::EMPTY;
        Some(self.write(dst, result))
    }

    /// Guards that an argument is among `wanted`, unless it has been seen not to be.
    fn fit_argument(&mut self, index: usize, position: usize, wanted: TypeSet) -> Option<Item> {
        let item = self.slot_item(index);
        let seen = if position < 2 { self.profile().operand(position) } else { TypeSet::empty() };
        let is_promising = item.may_be(wanted) && wanted.contains(seen) && self.profile().failures.get() == 0;
        (item.is(wanted) || is_promising).then(|| self.guard_type(item, wanted))
    }

    fn call_seen(&mut self, call: &Call, builtin: &howdah_vm::Builtin, count: usize) -> [Val; 2] {
        let first = call.base + HEADER_SLOTS;
        self.expose();
        (first..first + count).for_each(|index| self.flush(index));
        let flags = self.constant(Rep::Tag, (call.flags | FrameFlags::BOUNDARY).bits().into());
        self.store_header(call.base, &call.callee, flags);
        self.link_header(call.base, self.frame().base, count as u32);
        let arguments = [self.vm_address, self.slot_address(call.base), self.address(builtin)];
        let result = self.call_helper(helper!(call_fitted), &arguments, &[Rep::Word, Rep::Tag]);
        self.forget_what_code_may_change();
        [result[0], result[1]]
    }

    fn call_unseen(&mut self, call: &Call, builtin: &howdah_vm::Builtin, count: usize, may_write: bool) -> [Val; 2] {
        let (base, first) = (call.base, call.base + HEADER_SLOTS);
        if may_write {
            self.own_where(|hold| hold == Hold::Heap);
            self.flush(base);
        }
        (first..first + count).for_each(|index| self.flush(index));
        self.show_callee(base);
        let argument_count = self.constant(Rep::Tag, count as u64);
        self.store_in_header(base, layout::FRAME_ARGUMENT_COUNT, argument_count);
        let arguments = [self.vm_address, self.slot_address(base), self.address(builtin)];
        let result = self.call_helper(helper!(call_unseen), &arguments, &[Rep::Word, Rep::Tag]);
        if may_write {
            self.forget(|_, _| true);
        }
        let has_succeeded = self.compare_with(Condition::NotEqual, result[1], Returned::THROWN);
        let exit = self.exit(Resume::Fail { base: base as u32, argument_count: count as u32 }, ExitReason::Exception);
        self.guard_with(has_succeeded, exit);
        [result[0], result[1]]
    }
}
