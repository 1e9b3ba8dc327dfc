//! Compiles any instruction as a call of its definition in the VM, so that nothing keeps a function from native code.

use howdah_bytecode::{BinaryOp, CastType, Edge, Effect, HeldKind, Instruction, Label, Operand, ResultUse, TypeSet};
use howdah_vm::FrameFlags;
use howdah_vm::tier::{self, helpers};

use super::Builder;
use super::emit::helper;
use super::merge::Path;
use super::state::{ANYTHING, CALLEE_SLOT, Call, Callee, Hold, Slot};
use crate::ir::{Condition, Rep, Terminator, Val};
use crate::unit::ExitReason;

impl Builder<'_> {
    pub fn generic(&mut self) {
        use Instruction::*;
        let instruction = self.instruction();
        if matches!(instruction, Return { .. } | ReturnNothing | CreateGenerator | Yield { .. } | YieldFrom { .. }) {
            self.leave(ExitReason::End);
            return;
        }
        self.hand_over_operands();
        self.expose();
        let next = self.call_definition();
        self.forget_what_code_may_change();

        let before = self.state.clone();
        self.apply_effects(Edge::Throw);
        let (has_succeeded, exit) = (
            self.compare_with(Condition::NotEqual, next, helpers::THROWN),
            self.exit(tier::Resume::Throw, ExitReason::Exception),
        );
        self.guard_with(has_succeeded, exit);

        let mut targets: Vec<Label> = instruction.targets(&self.function().prototype).into_vec();
        targets.sort_unstable();
        targets.dedup();
        let mut ways: Vec<(Edge, Label)> = targets.into_iter().map(|target| (Edge::Jump, target)).collect();
        if instruction.falls_through() && !ways.contains(&(Edge::Jump, self.next())) {
            ways.push((Edge::Next, self.next()));
        }
        let blocks: Vec<_> = ways.iter().map(|_| self.new_block()).collect();
        let mut cases: Vec<_> = ways.iter().zip(&blocks).map(|((_, label), block)| (label.0.into(), *block)).collect();
        match cases.pop() {
            Some((_, only)) if cases.is_empty() => self.terminate(Terminator::Jump(only.into())),
            Some((_, default)) => self.terminate(Terminator::Switch { subject: next, cases, default }),
            None => self.terminate(Terminator::Exit(exit)),
        }
        self.is_reachable = false;
        for ((edge, target), block) in ways.into_iter().zip(blocks) {
            self.resume(Path { block, state: before.clone() });
            self.apply_effects(edge);
            self.go_to(target, true);
        }
    }

    /// Gives where to go next, or [`helpers::THROWN`].
    fn call_definition(&mut self) -> Val {
        let (vm, frame) = (self.vm_address, self.slot_address(self.frame().base));
        if !self.profile().has(tier::Facts::RAN) {
            return self.ask(helper!(observe_and_execute), &[vm, frame], Rep::Word);
        }
        // Templates are mostly this, and finding the definition takes longer than running it.
        let (operand, is_consumed) = match *self.instruction() {
            Instruction::Echo { src: Operand::Temp(temp) } => (self.slot_address(self.temp_slot(temp)), true),
            Instruction::Echo { src: Operand::Local(local) } => (self.slot_address(self.local_slot(local)), false),
            Instruction::Echo { src: Operand::Constant(id) } => {
                (self.address(&self.function().code().constants[id.index()]), false)
            }
            _ => return self.ask(helper!(execute), &[vm, frame], Rep::Word),
        };
        let is_consumed = self.word(u8::from(is_consumed));
        self.ask(helper!(echo), &[vm, frame, operand, is_consumed], Rep::Word)
    }

    /// Puts all that the instruction touches in memory, with a count where it may give one up.
    fn hand_over_operands(&mut self) {
        self.flush(self.frame().base);
        for effect in self.effects(Edge::Jump).into_iter().chain(self.effects(Edge::Next)) {
            let (index, is_changed) = match effect {
                Effect::Read(local) => (self.local_slot(local), false),
                Effect::Assign(local) | Effect::Modify(local) => (self.local_slot(local), true),
                Effect::Peek(temp) => (self.temp_slot(temp), false),
                Effect::Alter(temp) | Effect::Consume(temp) => (self.temp_slot(temp), true),
                Effect::Define(..) => continue,
            };
            if self.state.calls.iter().any(|call| call.base == index && call.running.is_none()) {
                self.hand_over_header(index);
                continue;
            }
            if is_changed {
                self.own_where(|hold| hold == Hold::Slot(index));
                self.own(index);
            }
            self.flush(index);
        }
        // A returned reference stays one if the call that it is an argument of wants that.
        if let Instruction::Call { site, .. } = self.instruction()
            && let ResultUse::Argument { call, .. } = self.function().prototype.calls[site.index()].result
        {
            self.show_callee(self.temp_slot(call));
        }
    }

    pub fn show_callee(&mut self, base: usize) {
        if let Some(&Callee::Known(function)) =
            self.state.calls.iter().rfind(|call| call.base == base).map(|call| &call.callee)
        {
            let function = self.address(function);
            self.store_in_header(base, howdah_vm::tier::layout::FRAME_FUNCTION, function);
        }
    }

    /// Passing an argument only looks at the function. Making the call takes over the whole header.
    fn hand_over_header(&mut self, base: usize) {
        if matches!(self.instruction(), Instruction::PassLocal { .. } | Instruction::PassPlace { .. }) {
            return self.show_callee(base);
        }
        self.state.calls.len().checked_sub(1).into_iter().for_each(|last| self.hand_over_call(last));
    }

    /// Leaves the header of a call that is being prepared as the interpreter's way would have.
    pub fn hand_over_call(&mut self, position: usize) {
        let prepared = Call::prepared(self.state.calls[position].base);
        let call = std::mem::replace(&mut self.state.calls[position], prepared);
        if call.callee != Callee::Prepared {
            self.own_where(|hold| hold == Hold::Heap || hold == Hold::Slot(call.base + CALLEE_SLOT));
            self.own(call.base);
            self.give_header(&call, FrameFlags::empty());
        }
    }

    /// Notes what the definition has done to the frame.
    fn apply_effects(&mut self, edge: Edge) {
        let result = self.result_types();
        for effect in self.effects(edge) {
            let (index, types) = match effect {
                Effect::Read(_) | Effect::Peek(_) => continue,
                Effect::Assign(local) => {
                    let old = self.state.slot(self.local_slot(local)).item.types;
                    let kept = if edge == Edge::Throw { old } else { old & TypeSet::REFERENCE };
                    (
                        self.local_slot(local),
                        if old == TypeSet::REFERENCE { old } else { kept | TypeSet::MIXED & result },
                    )
                }
                Effect::Modify(local) => (
                    self.local_slot(local),
                    self.modified_types(self.state.slot(self.local_slot(local)).item.types, edge),
                ),
                Effect::Alter(temp) if matches!(self.instruction(), Instruction::CheckReturn { .. }) => {
                    (self.temp_slot(temp), TypeSet::MIXED | TypeSet::REFERENCE)
                }
                Effect::Alter(temp) => (self.temp_slot(temp), self.state.slot(self.temp_slot(temp)).item.types),
                Effect::Consume(temp) => {
                    let base = self.temp_slot(temp);
                    self.state.calls.retain(|call| call.base != base);
                    (base, TypeSet::empty())
                }
                Effect::Define(temp, HeldKind::Call) => {
                    self.state.calls.push(Call::prepared(self.temp_slot(temp)));
                    continue;
                }
                Effect::Define(temp, _) => match *self.instruction() {
                    Instruction::IterStart { iterator, .. } if temp != iterator => (self.temp_slot(temp), TypeSet::INT),
                    _ => (self.temp_slot(temp), result),
                },
            };
            *self.state.slot_mut(index) = Slot::in_memory(types);
        }
    }

    /// The types of a local that the instruction has written to or below, or may have bound.
    fn modified_types(&self, old: TypeSet, edge: Edge) -> TypeSet {
        use Instruction::*;
        match self.instruction() {
            Assign { .. } | Update { .. } | Increment { .. } | Receive { .. } if old == TypeSet::REFERENCE => old,
            Assign { .. } | Update { .. } | Increment { .. } | Receive { .. } => {
                TypeSet::MIXED | TypeSet::UNDEFINED | old
            }
            Unset { .. } => old | TypeSet::UNDEFINED,
            BindStaticVariable { .. } if edge == Edge::Jump => TypeSet::REFERENCE,
            _ => ANYTHING,
        }
    }

    fn result_types(&self) -> TypeSet {
        use Instruction::*;
        match *self.instruction() {
            Compare { .. }
            | Not { .. }
            | TestType { .. }
            | InstanceOf { .. }
            | IssetElement { .. }
            | IssetProperty { .. } => TypeSet::BOOL,
            Join { .. }
            | GetClassName { .. }
            | Binary { op: BinaryOp::Concat, .. }
            | Cast { to: CastType::String, nullable: false, .. } => TypeSet::STRING,
            NewList { .. } | NewRecord { .. } | NewArray { .. } | Cast { to: CastType::Array, nullable: false, .. } => {
                TypeSet::ARRAY
            }
            New { .. } | NewClosure { .. } | Clone { .. } | MakeCallable { .. } => TypeSet::OBJECT,
            Cast { to: CastType::Int, nullable: false, .. } | BeginSilence { .. } => TypeSet::INT,
            MakeReference { .. } | PassPlace { .. } => TypeSet::REFERENCE,
            IterStart { .. } => TypeSet::ARRAY | TypeSet::OBJECT,
            PassLocal { .. } | IterNext { by_reference: true, .. } | Copy { src: Operand::Temp(_), .. } => {
                TypeSet::MIXED | TypeSet::REFERENCE
            }
            Call { site, .. } if self.function().prototype.calls[site.index()].result != ResultUse::Value => {
                TypeSet::MIXED | TypeSet::REFERENCE
            }
            _ => TypeSet::MIXED,
        }
    }
}
