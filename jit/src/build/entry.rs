//! The state in which native code starts: at a call, or in the middle of a running frame.

use howdah_bytecode::{CaptureMode, FunctionKind, HeldKind, Instruction, Label, TypeSet};
use howdah_vm::tier::{Resume, layout};
use howdah_vm::{Closure, Frame, Function, Tag};

use super::Builder;
use super::items::Cell;
use super::state::{ANYTHING, Call, HEADER_SLOTS, Hold, Instance, Slot, offset_of};
use crate::ir::{Condition, Expr, Region, Rep, Val, Width};
use crate::unit::ExitReason;

/// Where a frame that is at a `Loop` or a `yield` goes on.
fn continuation(function: &Function, at: Label) -> Label {
    function.prototype.code[at.index()].target().unwrap_or(Label(at.0 + 1))
}

/// Adds the types that the slots of such a frame have now to those that they have had.
pub fn observe_slots(frame: Frame, types: &mut Vec<TypeSet>) {
    let function = frame.function();
    let first_temp = HEADER_SLOTS + function.local_count as usize;
    let held = function.code().ownership(&function.prototype).before(continuation(function, frame.position()));
    let temps = held.iter().filter(|held| held.kind != HeldKind::Call).map(|held| first_temp + held.temp.index());
    types.resize(first_temp + function.prototype.temp_count as usize, TypeSet::empty());
    for index in (HEADER_SLOTS..first_temp).chain(temps) {
        // SAFETY: locals and held temporaries have tags.
        types[index] |=
            unsafe { frame.address().offset((offset_of(index) + layout::VALUE_TAG) as isize).cast::<Tag>().read() }
                .as_set();
    }
}

impl Builder<'_> {
    /// Returns the first instruction to build.
    pub fn enter(&mut self, slot_types: &[TypeSet]) -> Label {
        self.block = self.new_block();
        self.add_parameter(self.block, Rep::Word);
        self.root = self.add_parameter(self.block, Rep::Word);
        self.vm_address = self.constant(Rep::Word, std::ptr::from_ref(self.vm) as u64);
        let function = self.function();
        let mut context = Slot::in_memory(match function.kind() {
            _ if function.this_class().is_some() => TypeSet::OBJECT,
            FunctionKind::Method => TypeSet::INTERNAL,
            _ => TypeSet::OBJECT | TypeSet::INTERNAL | TypeSet::NULL,
        });
        (context.item.hold, context.item.class) = (Hold::Lasting, function.this_class().map(Instance::of));
        *self.state.slot_mut(0) = context;
        let first = match self.health.start.after {
            Some(at) => self.enter_running(at, slot_types),
            None => self.enter_call(),
        };
        self.frame_mut().at = first;
        first
    }

    fn enter_call(&mut self) -> Label {
        let function = self.function();
        for (position, parameter) in function.prototype.parameters.iter().enumerate() {
            *self.state.slot_mut(HEADER_SLOTS + position) = Slot::in_memory(match parameter.by_reference {
                _ if parameter.variadic => TypeSet::ARRAY,
                true => TypeSet::REFERENCE | TypeSet::UNDEFINED,
                false => TypeSet::MIXED | TypeSet::UNDEFINED,
            });
        }
        let closure = self.load(Width::Word, Region::Untracked, self.root, layout::FRAME_CALLEE);
        self.open_locals(closure, Hold::Lasting);

        let stack_pointer = self.compute(Rep::Word, Expr::StackPointer);
        let native_limit = self.load(Width::Word, Region::Untracked, self.vm_address, layout::VM_NATIVE_CODE_LIMIT);
        let frame_limit = self.load(Width::Word, Region::Untracked, self.vm_address, layout::VM_STACK_LIMIT);
        for (low, high) in [(native_limit, stack_pointer), (self.root, frame_limit)] {
            let has_room = self.compare(Condition::Below, low, high);
            self.guard(has_room, ExitReason::Stack);
        }
        // Recursion can use up time and memory without a loop.
        let needs_attention = self.compute(Rep::Flag, Expr::NeedsAttention);
        self.guard_not(needs_attention, ExitReason::Attention);
        Label(0)
    }

    /// Gives the locals of a new frame that are no parameters their first values.
    pub fn open_locals(&mut self, closure: Val, hold: Hold) {
        let (function, undefined) = (self.function(), self.simple(Tag::Undefined));
        let first = self.frame().base + HEADER_SLOTS;
        (first + function.prototype.parameters.len()..first + function.local_count as usize)
            .for_each(|index| self.put(index, undefined));
        for (index, capture) in function.prototype.captures.iter().enumerate() {
            let cell = Cell {
                base: closure,
                offset: layout::OBJECT_SLOTS + offset_of(Closure::FIRST_VARIABLE_SLOT + index),
                region: Region::Immutable,
            };
            let types = match capture.mode {
                CaptureMode::Reference => TypeSet::REFERENCE,
                CaptureMode::Value => TypeSet::MIXED,
                CaptureMode::Implicit => TypeSet::MIXED | TypeSet::UNDEFINED,
            };
            let item = self.load_item(cell, types, hold);
            self.put(first + capture.inner.index(), item);
        }
    }

    fn enter_running(&mut self, at: Label, slot_types: &[TypeSet]) -> Label {
        let (function, first) = (self.function(), continuation(self.function(), at));
        let prototype = &function.prototype;
        let is_loop = matches!(prototype.code[at.index()], Instruction::Loop { .. });
        if is_loop {
            self.region = first..=at;
        }
        (0..function.local_count as usize)
            .for_each(|index| *self.state.slot_mut(HEADER_SLOTS + index) = Slot::in_memory(ANYTHING));
        let mut used: Vec<usize> = Vec::new();
        for held in function.code().ownership(prototype).before(first) {
            let base = self.temp_slot(held.temp);
            if held.kind == HeldKind::Call {
                self.state.calls.push(Call::prepared(base));
            } else {
                *self.state.slot_mut(base) = Slot::in_memory(TypeSet::MIXED | TypeSet::REFERENCE);
                used.push(base);
            }
        }
        for instruction in
            prototype.code.iter().zip(0..).filter(|(_, index)| self.region.contains(&Label(*index))).map(|(it, _)| it)
        {
            instruction.effects(prototype, howdah_bytecode::Edge::Next, &mut |effect| {
                use howdah_bytecode::Effect::{Assign, Modify, Read};
                if let Read(local) | Assign(local) | Modify(local) = effect {
                    used.push(HEADER_SLOTS + local.index());
                }
            });
        }
        used.sort_unstable();
        used.dedup();

        // The slots are expected to hold what they have held here before.
        self.frame_mut().at = at;
        self.guard_resume = Resume::After(first);
        for index in used {
            let (item, seen) = (self.slot_item(index), super::slots::with_both_booleans(slot_types[index]));
            let is_simple = seen.bits().count_ones() <= 2;
            self.guard_type(item, if is_simple { seen } else { TypeSet::MIXED | TypeSet::UNDEFINED | seen });
            let slot = self.state.slot_mut(index);
            *slot = Slot::in_memory(slot.item.types);
        }
        self.exits.iter_mut().for_each(|site| site.guards_entry = true);
        self.recent_exit = None;
        first
    }
}
