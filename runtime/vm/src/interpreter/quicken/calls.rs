//! Quickens the instructions of a call, on both of its sides.

use howdah_bytecode::{
    ArgumentKind, CallId, ClassOperand, Dest, FunctionFlags, Instruction, Operand, ParameterKey, Temp, TypeSet,
};

use super::Quickener;
use crate::interpreter::op::{Kind, OpFlags};
use crate::intrinsic::Intrinsic;
use crate::{Function, Type};

impl Quickener<'_> {
    pub(super) fn choose_for_call(&mut self, instruction: &Instruction) -> Option<Kind> {
        use Instruction::*;
        let (op, function) = (self.op, self.function);
        Some(match *instruction {
            InitFunction { call, name, fallback } => {
                let callee = self.vm.function_site(function, name, fallback)?;
                self.init_function(call, callee)
            }
            InitMethod { object: Operand::Constant(_), .. } | InitDynamic { callee: Operand::Constant(_), .. } => {
                Kind::General
            }
            InitMethod { call, object, name } => {
                self.first(object).see_receiver(object).second(name);
                if !matches!(name, Operand::Constant(_)) {
                    op.dst.set(self.temp_offset(call));
                    return Some(Kind::InitAnyMethod);
                }
                self.callee(call).variant(object == Operand::This);
                let class = self.class_of(object)?;
                let method = function.method_site(class, self.literal_name(name)?)?;
                if op.kind() != Kind::InitMethod {
                    op.cache_pointer(0, class);
                    op.cache_pointer(1, method);
                }
                self.vm.worker.site_cache.insert(op, class, method);
                Kind::InitMethod
            }
            InitStatic { call, class, name } => self.init_static(call, class, name)?,
            InitDynamic { call, callee } => {
                self.first(callee).callee(call);
                let target = self.peek(callee).as_object()?.as_closure()?.function();
                self.profile.see_function(target);
                op.cache_pointer(1, target);
                self.variant(
                    self.profile.has(crate::interpreter::Facts::MEGAMORPHIC) || self.profile.functions().count() > 1,
                )
                .is(Kind::InitClosure)
            }
            New { object, call, class: operand } => {
                let late = || self.frame.called_class().filter(|_| operand == ClassOperand::Static);
                let class = late().or_else(|| self.vm.class_site(function, operand))?;
                class.is_declared.get().then_some(())?;
                self.profile.see_class(class);
                op.cache_pointer(1, self.vm.constructor_site(function, class)?);
                op.cache_pointer(0, class);
                self.dst(Dest::Temp(object)).callee(call).variant(operand == ClassOperand::Static).is(Kind::New)
            }
            PassLocal { dst, local, call, parameter } => {
                op.number.set(position_of(parameter));
                self.first(Operand::Local(local)).dst(Dest::Temp(dst)).callee(call).is(Kind::PassLocal)
            }
            PassPlace { call, parameter, .. } => {
                op.number.set(position_of(parameter));
                self.callee(call).is(Kind::PassPlace)
            }
            Call { dst, call, site } => self.call(dst, call, site),
            Receive { parameter } => {
                let position = parameter.index();
                let declared = function.parameter_type(position);
                if declared.is_some() && function.prototype.parameters[position].variadic {
                    return Some(Kind::General);
                }
                op.see(self.frame.local(parameter).tag());
                self.first(Operand::Local(parameter))
                    .check(declared, TypeSet::MIXED | TypeSet::REFERENCE)
                    .is(Kind::Receive)
            }
            CheckReturn { temp } => {
                self.first(Operand::Peek(temp)).check(function.return_type(), TypeSet::MIXED).is(Kind::CheckReturn)
            }
            Return { .. } | ReturnNothing if function.has(FunctionFlags::RETURNS_REFERENCE) => Kind::General,
            Return { value, check } => {
                op.see(self.peek(value).tag());
                self.first(value)
                    .check(function.return_type().filter(|_| check), TypeSet::MIXED)
                    .variant(false)
                    .is(Kind::Return)
            }
            ReturnNothing if function.may_return_nothing() => self.variant(true).is(Kind::Return),
            RequireThis => {
                op.cache[0].set(0);
                op.cache[1].set((TypeSet::all() - TypeSet::OBJECT).bits().into());
                self.first(Operand::This).is(Kind::JumpIfType)
            }
            _ => Kind::General,
        })
    }

    fn callee(&self, call: Temp) -> &Self {
        self.op.b.set(self.temp_offset(call));
        self
    }

    /// Knowing the function, it can see to what follows: the whole call of an intrinsic, or the choice of how to pass.
    fn init_function(&self, call: Temp, callee: &'static Function) -> Kind {
        self.op.cache_pointer(1, callee);
        self.callee(call).variant(false);
        match self.function.prototype.code[self.at.index() + 1..] {
            [Instruction::PassLocal { local, .. }, Instruction::Call { call: made, .. }, ..]
                if made == call
                    && matches!(
                        Intrinsic::of(callee, 1),
                        Some(Intrinsic::Count | Intrinsic::Strlen | Intrinsic::IsType(_))
                    ) =>
            {
                self.op.a.set(self.offset(local.index()));
                Kind::InitIntrinsic
            }
            [Instruction::PassPlace { call: made, parameter: ParameterKey::Position(0), .. }, ..] if made == call => {
                self.variant(callee.surely_takes_value(0)).is(Kind::InitFunction)
            }
            _ => Kind::InitFunction,
        }
    }

    /// Caches a type, with the tags that pass at once in `number`.
    fn check(&self, declared: Option<&Type>, otherwise: TypeSet) -> &Self {
        self.op.number.set(declared.map_or(otherwise, |declared| declared.accepted).bits() as i32);
        self.op.cache[0].set(declared.map_or(0, |declared| std::ptr::from_ref(declared) as u64));
        self
    }

    fn init_static(&mut self, call: Temp, operand: ClassOperand, name: Operand) -> Option<Kind> {
        let (op, is_late) = (self.op, operand == ClassOperand::Static);
        let class = if is_late { self.frame.called_class()? } else { self.vm.class_site(self.function, operand)? };
        let site =
            self.function.static_call_site(class, self.literal_name(name)?).filter(|_| class.is_declared.get())?;
        self.profile.see_class(class);
        self.vm.worker.site_cache.insert(op, class, site.method);
        op.cache_pointer(0, class);
        op.cache_pointer(1, site.method);
        op.set(OpFlags::NEGATED, matches!(operand, ClassOperand::Named(_)));
        Some(self.callee(call).variant(is_late).is(Kind::InitStatic))
    }

    fn call(&self, dst: Dest, call: Temp, site: CallId) -> Kind {
        let arguments = &self.function.prototype.calls[site.index()].arguments;
        let callee = self.frame.callee_at(call);
        self.profile.see_function(callee.function());
        for (position, _) in arguments.iter().enumerate().take(2) {
            self.profile.see_operand(position, callee.slot(position).tag());
        }
        if arguments.iter().any(|argument| argument.name.is_some() || argument.kind == ArgumentKind::Spread) {
            return Kind::General;
        }
        self.op.number.set(arguments.len() as i32);
        self.dst(dst).callee(call);
        let (selector, types) = match Intrinsic::of(callee.function(), arguments.len()) {
            Some(Intrinsic::Count) => (TypeSet::ARRAY, TypeSet::empty()),
            Some(Intrinsic::Strlen) => (TypeSet::STRING, TypeSet::empty()),
            Some(Intrinsic::IsType(types)) => (TypeSet::empty(), types),
            _ => return Kind::Call,
        };
        let next = self.function.prototype.code.get(self.at.index() + 1);
        let is_tested =
            |temp| matches!(next, Some(&Instruction::JumpIf { condition, .. }) if condition == Operand::Temp(temp));
        self.op.set(OpFlags::FUSED, matches!(dst, Dest::Temp(temp) if is_tested(temp)));
        self.op.cache_pointer(0, callee.function());
        self.op.a.set(selector.bits() as u16);
        self.op.cache[1].set(types.bits().into());
        Kind::CallIntrinsic
    }
}

/// Negative for an argument that is named or spread.
fn position_of(parameter: ParameterKey) -> i32 {
    if let ParameterKey::Position(position) = parameter { position as i32 } else { -1 }
}
