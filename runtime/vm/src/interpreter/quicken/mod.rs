//! Observes an instruction that is about to take the slow way, and chooses its fast path for next time.

mod calls;
mod members;
mod places;

use howdah_bytecode::{
    BinaryOp, CastType, ClassOperand, Comparison, Dest, FunctionFlags, FunctionKind, Instruction, Label, Operand,
    ReadMode, Temp, TypeSet,
};

use super::op::{Kind, OpFlags};
use super::{Code, Facts, Op, Profile};
use crate::call::FrameHeader;
use crate::{Frame, Function, Value, ValueCell, Vm};

struct Quickener<'a> {
    vm: &'a mut Vm,
    frame: Frame,
    function: &'static Function,
    code: &'static Code,
    at: Label,
    op: &'static Op,
    profile: &'static Profile,
}

impl Vm {
    /// Says whether the op has only been bound again, and so may take its fast path at once.
    #[inline(never)]
    pub(crate) fn quicken(&mut self, frame: Frame) -> bool {
        let (function, at) = (frame.function(), frame.position());
        let code = function.code();
        let (op, profile) = (code.op(at), code.profile(at));
        let has_run = profile.has(Facts::RAN);
        profile.note(Facts::RAN);
        if op.has_stale_class() {
            op.unbind();
        }
        let was_unquickened = op.kind() == Kind::Unquickened;
        if !profile.is_worth_observing() && !was_unquickened {
            return false;
        }
        let mut quickener = Quickener { vm: self, frame, function, code, at, op, profile };
        let instruction = &function.prototype.code[at.index()];
        // Where one case has no fast path, the path for the earlier cases stays.
        op.select(quickener.choose(instruction).unwrap_or(op.kind()));
        let is_bound = was_unquickened && !matches!(op.kind(), Kind::Unquickened | Kind::General);
        if is_bound {
            self.note_binding(function, instruction, op);
        }
        is_bound && has_run && profile.failures.get() == 0
    }
}

impl Quickener<'_> {
    /// `None` to try again next time.
    fn choose(&mut self, instruction: &Instruction) -> Option<Kind> {
        use Instruction::*;
        let op = self.op;
        if self.function.frame_size > u16::MAX.into() || self.code.constants.len() > u16::MAX.into() {
            return Some(Kind::General);
        }
        Some(match *instruction {
            Copy { dst, src } => self.copy(dst, src),
            ShortCircuit { dst, value } => self.copy(dst, Operand::Constant(value)),
            Free { temp } | IterEnd { iterator: temp } => self.first(Operand::Temp(temp)).is(Kind::Free),
            Binary { op, dst, left, right } => self.binary(op, dst, left, right),
            Compare { op: comparison, dst, left, right } => {
                op.cache[0].set(comparison as u64);
                self.first(left).second(right).condition(dst, false).is(Kind::Compare)
            }
            Not { dst, src } => self.first(src).condition(dst, true).is(Kind::Not),
            Cast { to: CastType::Array | CastType::Object, src, .. } => self.first(src).is(Kind::General),
            Cast { to, nullable, dst, src } => {
                op.number.set(to as i32);
                self.first(src).dst(dst).variant(nullable).is(Kind::Cast)
            }
            TestType { dst, src, types } => self.first(src).types(src, types).condition(dst, false).is(Kind::TestType),
            InstanceOf { dst, src, class } => self.instance_of(dst, src, class),
            Join { dst, parts } => {
                op.cache_pointer(0, &self.function.prototype.lists[parts.index()]);
                self.dst(dst).is(Kind::Join)
            }
            Echo { src } => self.first(src).is(Kind::Echo),
            NewList { dst, items } | NewRecord { dst, items, .. } => {
                op.cache_pointer(0, &self.function.prototype.lists[items.index()]);
                let NewRecord { shape, .. } = *instruction else { return Some(self.dst(dst).is(Kind::NewList)) };
                self.first(Operand::Constant(shape)).dst(dst).is(Kind::NewRecord)
            }
            NewClosure { dst, function } => {
                op.cache_pointer(
                    0,
                    self.vm.worker.function(&self.function.prototype.functions[function.index()], self.function.scope),
                );
                self.dst(dst).is(Kind::NewClosure)
            }

            GetElement { dst, container, key, mode } => {
                op.number.set(i32::from(mode == ReadMode::Destructure));
                self.first(container).second(key).dst(dst).variant(mode == ReadMode::Quiet).element(container, key)
            }
            IssetElement { dst, container, key, empty } => {
                self.first(container).second(key).condition(dst, empty).variant(empty).element(container, key);
                Kind::IssetElement
            }
            GetProperty { dst, object, name, quiet } => self.variant(quiet).get_property(dst, object, name)?,
            IssetProperty { dst, object, name, empty } => {
                self.first(object).second(name).see_receiver(object).condition(dst, empty).variant(empty);
                if matches!(object, Operand::Constant(_)) { Kind::General } else { Kind::IssetProperty }
            }
            GetClassName {
                dst,
                class: ClassOperand::Dynamic(object @ (Operand::Local(_) | Operand::Temp(_) | Operand::This)),
            } => self.first(object).dst(dst).is(Kind::GetClassName),
            GetClassName { dst, class: ClassOperand::Static } if self.function.scope.is_some() => {
                self.variant(true).dst(dst).is(Kind::GetClassName)
            }
            BindStaticVariable { local, index, ready } => {
                op.cache[0].set(index.0.into());
                op.cache[1].set(local.0.into());
                self.jump(ready, true).is(Kind::BindStatic)
            }
            JumpIfAssertionsOff { target } => self.jump(target, true).is(Kind::JumpIfAssertionsOff),
            Resume { pending } => {
                op.cache[0].set(0);
                op.cache[1].set((TypeSet::all() - TypeSet::UNDEFINED).bits().into());
                self.first(Operand::Quiet(pending)).is(Kind::JumpIfType)
            }
            // It runs once in a request, and the site would be unbound at the end of that.
            GetConstant { .. } | GetClassConstant { .. } if self.function.kind() == FunctionKind::Initializer => {
                Kind::General
            }
            GetConstant { dst, name, fallback } => self.get_constant(dst, name, fallback)?,
            GetClassConstant { dst, class, name } => self.get_class_constant(dst, class, name)?,
            GetStatic { dst, class, name, .. } => self.get_static(dst, class, name)?,

            Assign { dst, place, value } => self.assign(dst, place, value)?,
            Update { op, dst, place, value } => self.update(op, dst, place, value)?,
            Increment { dst, place, decrement, postfix } => self.increment(dst, place, decrement, postfix)?,

            Jump { target } => self.jump(target, true).is(Kind::Jump),
            Loop { head } => self.jump(head, true).is(Kind::Loop),
            JumpIf { condition, when, target } => self.first(condition).jump(target, when).is(Kind::JumpIf),
            JumpIfCompare { op, left, right, when, target } => self.jump_if_compare(op, left, right, when, target),
            JumpIfType { src, types, target } => {
                self.first(src).types(src, types).jump(target, true).is(Kind::JumpIfType)
            }
            JumpIfPassed { parameter, target } => {
                op.cache[0].set(TypeSet::MIXED.bits().into());
                op.cache[1].set(0);
                self.first(Operand::Quiet(parameter)).jump(target, true).is(Kind::JumpIfType)
            }
            JumpIfNull { src: Operand::Constant(_), .. } | Switch { subject: Operand::Constant(_), .. } => {
                Kind::General
            }
            JumpIfNull { src, target } => self.first(src).jump(target, true).is(Kind::JumpIfNull),
            JumpIfNotNull { temp, target } => {
                self.first(Operand::Peek(temp)).jump(target, true).is(Kind::JumpIfNotNull)
            }
            Switch { subject, table } => {
                op.cache[0].set(table.0.into());
                self.first(subject).is(Kind::Switch)
            }

            Yield { dst, key, value } if !self.function.has(FunctionFlags::RETURNS_REFERENCE) => {
                self.first(value).second(key.unwrap_or(Operand::This)).dst(dst).variant(key.is_some()).is(Kind::Yield)
            }
            YieldFrom { dst, source } => self.first(source).see_receiver(source).dst(dst).is(Kind::General),
            IterStart { iterator, source, by_reference: false } => {
                self.first(source).dst(Dest::Temp(iterator));
                self.variant(self.profile.operand(0).contains(TypeSet::OBJECT)).is(Kind::IterStart)
            }
            IterNext { iterator, value, key, by_reference: false, done } => self.iter_next(iterator, value, key, done),

            RequireThis
            | InitFunction { .. }
            | InitMethod { .. }
            | InitStatic { .. }
            | InitDynamic { .. }
            | New { .. }
            | PassLocal { .. }
            | PassPlace { .. }
            | Call { .. }
            | Receive { .. }
            | CheckReturn { .. }
            | Return { .. }
            | ReturnNothing => self.choose_for_call(instruction)?,
            _ => Kind::General,
        })
    }

    fn is(&self, kind: Kind) -> Kind {
        kind
    }

    fn offset(&self, slot: usize) -> u16 {
        (size_of::<FrameHeader>() + slot * size_of::<Value>()) as u16
    }

    fn temp_offset(&self, temp: Temp) -> u16 {
        self.offset(self.frame.temp_index(temp))
    }

    fn cell(&self, operand: Operand) -> &'static ValueCell {
        match operand {
            Operand::Local(local) | Operand::Quiet(local) => self.frame.local(local),
            Operand::Temp(temp) | Operand::Peek(temp) => self.frame.slot(self.frame.temp_index(temp)),
            // SAFETY: a cell is laid out as its value, and this one is only read.
            Operand::Constant(id) => unsafe { &*std::ptr::from_ref(&self.code.constants[id.index()]).cast() },
            Operand::This => self.frame.context(),
        }
    }

    /// The operand's value now.
    fn peek(&self, operand: Operand) -> Value {
        self.cell(operand).get_plain()
    }

    /// Makes the operand `a` (0) or `b` (1) of `op`, and notes its type.
    fn encode(&self, op: &Op, profile: &Profile, index: usize, operand: Operand) {
        let (field, consumed, constant) =
            [(&op.a, OpFlags::A_CONSUMED, OpFlags::A_CONSTANT), (&op.b, OpFlags::B_CONSUMED, OpFlags::B_CONSTANT)]
                [index];
        field.set(match operand {
            Operand::Local(local) | Operand::Quiet(local) => self.offset(local.index()),
            Operand::Temp(temp) | Operand::Peek(temp) => self.temp_offset(temp),
            Operand::Constant(id) => id.0 as u16,
            Operand::This => 0,
        });
        op.set(consumed, matches!(operand, Operand::Temp(_)));
        op.set(constant, matches!(operand, Operand::Constant(_)));
        profile.see_operand(index, self.cell(operand).tag());
        profile.see_operand(index, self.peek(operand).tag());
    }

    fn first(&self, operand: Operand) -> &Self {
        self.encode(self.op, self.profile, 0, operand);
        self
    }

    fn second(&self, operand: Operand) -> &Self {
        self.encode(self.op, self.profile, 1, operand);
        self
    }

    fn dst(&self, dst: Dest) -> &Self {
        self.op.dst.set(match dst {
            Dest::Local(local) => self.offset(local.index()),
            Dest::Temp(temp) => self.temp_offset(temp),
            Dest::Discard => 0,
        });
        self.op.set(OpFlags::ASSIGNS, !matches!(dst, Dest::Temp(_)));
        self.op.set(OpFlags::DISCARD, dst == Dest::Discard);
        self
    }

    fn variant(&self, on: bool) -> &Self {
        self.op.set(OpFlags::VARIANT, on);
        self
    }

    fn jump(&self, target: Label, when: bool) -> &Self {
        self.op.number.set((target.0 as i32 - self.at.0 as i32) * size_of::<Op>() as i32);
        self.op.set(OpFlags::NEGATED, !when);
        self
    }

    /// A boolean result, which jumps by itself if a `JumpIf` is all that reads it.
    fn condition(&self, dst: Dest, negated: bool) -> &Self {
        let next = Label(self.at.0 + 1);
        match self.function.prototype.code.get(next.index()) {
            Some(&Instruction::JumpIf { condition: Operand::Temp(temp), when, target }) if dst == Dest::Temp(temp) => {
                self.code.profile(next).note(Facts::RAN);
                self.op.set(OpFlags::FUSED, true);
                self.jump(target, when != negated)
            }
            _ => {
                self.op.set(OpFlags::NEGATED, negated);
                self.dst(dst)
            }
        }
    }

    /// Caches the tags that pass a test of `operand`, and those that need the slow way.
    fn types(&self, operand: Operand, mut types: TypeSet) -> &Self {
        let is_quiet = matches!(operand, Operand::Quiet(_) | Operand::This);
        let nothing = TypeSet::UNDEFINED | TypeSet::INTERNAL;
        types.set(nothing, is_quiet && types.contains(TypeSet::NULL));
        self.op.cache[0].set(types.bits().into());
        self.op.cache[1].set(if is_quiet { 0 } else { nothing.bits().into() });
        self
    }

    fn copy(&self, dst: Dest, src: Operand) -> Kind {
        self.first(src).dst(dst).is(match src {
            Operand::Constant(_) if dst == Dest::Discard => Kind::Skip,
            Operand::Constant(id) => {
                self.op.cache_value(&self.code.constants[id.index()]);
                Kind::Constant
            }
            Operand::Temp(_) => Kind::Move,
            _ => Kind::Copy,
        })
    }

    /// Puts a constant right operand in the cache, and picks between the forms for a slot and for that.
    fn with_right(&self, left: Operand, right: Operand, slot_form: Kind, constant_form: Kind) -> Kind {
        self.encode(self.op, &Profile::default(), 0, left);
        self.encode(self.op, &Profile::default(), 1, right);
        let Operand::Constant(id) = right else { return slot_form };
        self.op.cache_value(&self.code.constants[id.index()]);
        constant_form
    }

    fn binary(&self, op: BinaryOp, dst: Dest, mut left: Operand, mut right: Operand) -> Kind {
        self.first(left).second(right).dst(dst);
        self.op.number.set(op as i32);
        let seen = self.profile.operand(0) | self.profile.operand(1);
        self.variant(!TypeSet::NUMBER.contains(seen));
        let is_constant = |operand| matches!(operand, Operand::Constant(_));
        if is_constant(left)
            && matches!(op, BinaryOp::Add | BinaryOp::Multiply | BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor)
        {
            (left, right) = (right, left);
        }
        let has_float = seen.contains(TypeSet::FLOAT);
        let (slot_form, constant_form) = match op {
            BinaryOp::Concat if matches!((dst, left), (Dest::Local(target), Operand::Local(source)) if target == source) =>
            {
                return Kind::Append;
            }
            BinaryOp::Concat => return Kind::Concat,
            _ if is_constant(left) && is_constant(right) => return Kind::AnyArithmetic,
            BinaryOp::Add if has_float => (Kind::AddFloats, Kind::AddFloatConstant),
            BinaryOp::Add => (Kind::Add, Kind::AddConstant),
            BinaryOp::Subtract if has_float || is_constant(left) => (Kind::SubtractFloats, Kind::SubtractFloatConstant),
            BinaryOp::Subtract => (Kind::Subtract, Kind::SubtractConstant),
            BinaryOp::Multiply if has_float => (Kind::MultiplyFloats, Kind::MultiplyFloatConstant),
            BinaryOp::Multiply => (Kind::Multiply, Kind::MultiplyConstant),
            BinaryOp::Divide => (Kind::Divide, Kind::DivideConstant),
            _ if is_constant(left) => return Kind::AnyArithmetic,
            BinaryOp::Modulo => (Kind::Modulo, Kind::ModuloConstant),
            BinaryOp::BitAnd => (Kind::BitAnd, Kind::BitAndConstant),
            BinaryOp::BitOr => (Kind::BitOr, Kind::BitOr),
            BinaryOp::BitXor => (Kind::BitXor, Kind::BitXor),
            BinaryOp::ShiftLeft => (Kind::ShiftLeft, Kind::ShiftLeft),
            BinaryOp::ShiftRight => (Kind::ShiftRight, Kind::ShiftRight),
            _ => return Kind::AnyArithmetic,
        };
        self.with_right(left, right, slot_form, constant_form)
    }

    fn jump_if_compare(&self, op: Comparison, left: Operand, right: Operand, when: bool, target: Label) -> Kind {
        use Comparison::*;
        self.first(left).second(right).jump(target, when != matches!(op, NotEqual | NotIdentical));
        let positive = match op {
            NotEqual => Equal,
            NotIdentical => Identical,
            _ => op,
        };
        self.op.dst.set(positive as u16);
        self.variant(matches!(left, Operand::Constant(_)) && positive != Equal);
        match (op, left, right) {
            (_, Operand::Constant(_), Operand::Constant(_)) => Kind::General,
            (Equal | NotEqual, ..) => Kind::JumpIfEqual,
            (Less, Operand::Constant(_), _) => self.with_right(right, left, Kind::General, Kind::JumpIfGreaterConstant),
            (LessOrEqual, Operand::Constant(_), _) => {
                self.with_right(right, left, Kind::General, Kind::JumpIfAtLeastConstant)
            }
            (_, Operand::Constant(_), _) => self.with_right(right, left, Kind::General, Kind::JumpIfIdenticalConstant),
            (Less, ..) => self.with_right(left, right, Kind::JumpIfLess, Kind::JumpIfLessConstant),
            (LessOrEqual, ..) => self.with_right(left, right, Kind::JumpIfAtMost, Kind::JumpIfAtMostConstant),
            (Identical | NotIdentical, ..) => {
                self.with_right(left, right, Kind::JumpIfIdentical, Kind::JumpIfIdenticalConstant)
            }
        }
    }

    fn element(&self, container: Operand, key: Operand) -> Kind {
        let (container, key_value) = (self.peek(container), self.peek(key));
        see_key(self.profile, &container, &key_value);
        match key_value.as_key().and_then(|key| key.as_str()) {
            Some(name) if matches!(key, Operand::Constant(_)) => {
                self.op.cache[0].set(name.address());
                Kind::GetNamedElement
            }
            _ if container.as_array().is_none() || key_value.as_int().is_none() => Kind::GetAnyElement,
            _ => Kind::GetElement,
        }
    }

    fn iter_next(&self, iterator: Temp, value: Dest, key: Dest, done: Label) -> Kind {
        self.dst(key);
        self.op.b.set(self.op.dst.get());
        self.op.cache[0].set(matches!(key, Dest::Local(_)).into());
        let subject = self.peek(Operand::Peek(iterator));
        if subject.as_array().is_some_and(|array| array.as_slice().is_none()) {
            self.profile.note(Facts::UNPACKED);
        }
        self.see_receiver(Operand::Peek(iterator))
            .first(Operand::Peek(iterator))
            .dst(value)
            .variant(key != Dest::Discard)
            .jump(done, true)
            .is(Kind::IterNext)
    }
}

fn see_key(profile: &Profile, container: &Value, key: &Value) {
    if let (Some(array), Some(index)) = (container.as_array(), key.as_int())
        && array.data().packed().get(index as usize).is_none_or(|element| !element.is_defined())
    {
        profile.note(Facts::UNPACKED);
    }
}
