//! The instructions that prepare and make a call.

use howdah_bytecode::{
    Argument, ArgumentKind, CallId, ClassOperand, ConstantId, Dest, HookKind, Instruction, Modifiers, Operand,
    ParameterKey, ResultUse, Temp,
};
use smallvec::SmallVec;

use super::arrays::not_spreadable;
use super::{Execution, Flow};
use crate::call::undefined_function;
use crate::{
    ArgumentList, CallTraits, Callable, Frame, FrameFlags, Function, KeyRef, Object, Passing, Ref, Result, Str, Tag,
    Value, View, Vm, error,
};

impl Execution<'_> {
    fn prepare(&self, call: Temp, callable: &Callable, flags: FrameFlags) {
        self.frame.callee_at(call).prepare_callable(callable, flags);
    }

    pub(super) fn init_function(&mut self, call: Temp, name: ConstantId, fallback: Option<ConstantId>) -> Result<()> {
        let function =
            self.frame.op().bound_function().or_else(|| self.vm.function_site(self.function, name, fallback));
        let function = function.ok_or_else(|| undefined_function(self.name(name)))?;
        self.frame.callee_at(call).prepare(function, Value::NULL, FrameFlags::empty());
        Ok(())
    }

    pub(super) fn init_method(&mut self, call: Temp, object: Operand, name: Operand) -> Result<()> {
        let (object, name) = self.read_both(object, name)?;
        let name = method_name(name)?;
        let object = object
            .as_object()
            .ok_or_else(|| error(format!("Call to a member function {name}() on {}", object.value_name())))?;
        Callable::method(object, &name, self.function.scope)
            .map(|callable| self.prepare(call, &callable, FrameFlags::empty()))
    }

    pub(super) fn init_static(&mut self, call: Temp, operand: ClassOperand, name: Operand) -> Result<()> {
        let (class, name) = self.class_and_name(operand, name)?;
        let (name, this) = (method_name(name)?, self.frame.this());
        if name.eq_ignore_ascii_case(b"__construct") {
            let constructor = class.magic().construct.ok_or_else(|| error("Cannot call constructor"))?;
            if constructor.modifiers.contains(Modifiers::PRIVATE)
                && this.as_ref().is_some_and(|this| constructor.scope != Some(this.class()))
            {
                return Err(error(format!("Cannot call private {class}::__construct()")));
            }
        }
        if class.kind() == howdah_bytecode::ClassKind::Trait
            && class.method(&name).or(class.magic().call_static).is_some_and(Function::is_static)
        {
            self.vm.deprecated(format!("Calling static trait method {class}::{name} is deprecated, it should only be called on a class using the trait"))?;
        }
        // `self::` and `parent::` pass on what `static` means.
        let forwarded =
            self.frame.called_class().filter(|_| matches!(operand, ClassOperand::SelfClass | ClassOperand::Parent));
        let callable =
            Callable::static_method(class, forwarded.unwrap_or(class), &name, self.function.scope, this.as_ref())?;
        Ok(self.prepare(call, &callable, FrameFlags::empty()))
    }

    pub(super) fn init_dynamic(&mut self, call: Temp, callee: Operand) -> Result<()> {
        let callee = self.read(callee)?;
        self.vm.resolve_callee(&callee).map(|callable| self.prepare(call, &callable, FrameFlags::DYNAMIC))
    }

    pub(super) fn init_parent_hook(&mut self, call: Temp, name: ConstantId, kind: HookKind) -> Result<()> {
        let name = self.name(name);
        let parent = self.function.scope.and_then(|scope| scope.parent);
        let parent = parent.ok_or_else(|| error("Cannot use \"parent\" when current class scope has no parent"))?;
        let property = parent.property(name).ok_or_else(|| error(format!("Undefined property {parent}::${name}")))?;
        if property.modifiers.contains(Modifiers::PRIVATE) {
            return Err(error(format!("Cannot access private property {parent}::${name}")));
        }
        let hook = if kind == HookKind::Get { property.get_hook } else { property.set_hook };
        let hook = hook.map_or_else(|| self.vm.default_hook(property, kind), Ok)?;
        Ok(self.frame.callee_at(call).prepare(hook, self.frame.context().get(), FrameFlags::empty()))
    }

    pub(super) fn init_new(&mut self, call: Temp, class: ClassOperand) -> Result<Object> {
        let class = self.class(class)?;
        let object = self.vm.instantiate(class)?;
        let constructor =
            self.vm.constructor(class, self.function.scope).inspect_err(|_| object.set_awaits_finalizer(false))?;
        // The object's own temporary outlives the call.
        self.frame.callee_at(call).prepare_borrowed(
            constructor.unwrap_or(self.vm.worker.nothing),
            &object.alias(),
            FrameFlags::CONSTRUCTOR,
        );
        Ok(object)
    }

    pub(super) fn make_callable(&mut self, call: Temp) -> Result<Object> {
        let frame = self.frame.callee_at(call);
        let callable = Callable {
            closure: frame.closure(),
            magic_name: frame.take_magic_name(),
            ..Callable::new(frame.function(), frame.context().get())
        };
        frame.release_header();
        self.vm.closure_from(callable)
    }

    pub(super) fn takes_reference(&self, call: Temp, parameter: ParameterKey) -> bool {
        let callee = self.frame.callee_at(call).function();
        let by_reference = |position: usize| callee.passing(position) != Passing::Value;
        callee.traits.contains(CallTraits::TAKES_REFERENCES)
            && match parameter {
                ParameterKey::Position(position) => by_reference(position as usize),
                ParameterKey::Name(name) => by_reference(callee.position_of(self.name(name))),
                ParameterKey::SpreadFrom(first) => {
                    (first as usize..=callee.prototype.parameters.len().max(first as usize)).any(by_reference)
                }
            }
    }

    pub(super) fn call(&mut self, dst: Dest, call: Temp, site: CallId) -> Result<Flow> {
        let (callee, arguments) = (self.frame.callee_at(call), &self.prototype.calls[site.index()].arguments);
        let function = callee.function();
        let is_plain =
            arguments.iter().all(|argument| argument.name.is_none() && argument.kind != ArgumentKind::Spread);
        let count = if is_plain && !function.traits.intersects(CallTraits::TAKES_REFERENCES | CallTraits::WARNS) {
            arguments.len()
        } else if let Some(count) = self.arrange(callee, arguments) {
            count
        } else {
            let values: Vec<Value> = (0..arguments.len()).map(|position| callee.take(position)).collect();
            let placed =
                self.gather(callee, arguments, values, dst).and_then(|list| self.vm.place_arguments(callee, list));
            placed.inspect_err(|_| {
                callee.note_failure();
                callee.release_header();
            })?
        };
        self.vm.bind_arguments(callee, count)?;
        callee.header().caller.set(Some(self.frame));
        if !callee.is_builtin() {
            return Ok(Flow::Call(callee));
        }
        let result = self
            .vm
            .run_builtin_after(callee, |vm| if is_plain { Ok(()) } else { vm.check_named_builtin_arguments(callee) })?;
        let result = self.vm.attend_after_call(result.into_plain())?;
        self.write(dst, result).map(|()| Flow::Next)
    }

    /// Puts named and spread arguments in their slots, and says how many those are; unless that involves references,
    /// iterators, or anything to report.
    fn arrange(&mut self, callee: Frame, arguments: &[Argument]) -> Option<usize> {
        let (function, mut ordered) = (callee.function(), SmallVec::<[Value; 8]>::new());
        let is_unusual = function.traits.intersects(CallTraits::TAKES_REFERENCES | CallTraits::WARNS);
        (!is_unusual && !callee.has(FrameFlags::MAGIC_NAME)).then_some(())?;
        for (index, argument) in arguments.iter().enumerate() {
            let value = callee.slot(index).get_plain();
            match argument.name {
                None if argument.kind == ArgumentKind::Spread => {
                    ordered.extend(value.as_array()?.as_slice()?.iter().map(Value::to_plain))
                }
                None => ordered.push(value),
                Some(name) => {
                    let position = function.parameter_named(self.name(name))?;
                    ordered.resize(ordered.len().max(position + 1), Value::UNDEFINED);
                    (!std::mem::replace(&mut ordered[position], value).is_defined()).then_some(())?;
                }
            }
        }
        let count = ordered.len();
        (callee.slot_address(count).cast() <= self.vm.stack_limit).then_some(())?;
        (0..arguments.len()).for_each(|index| drop(callee.take(index)));
        ordered.into_iter().enumerate().for_each(|(position, value)| callee.fill(position, value));
        Some(count)
    }

    /// Spreads the arguments, and gives each the form that its parameter takes.
    fn gather(&mut self, callee: Frame, arguments: &[Argument], values: Vec<Value>, dst: Dest) -> Result<ArgumentList> {
        let (function, mut list) = (callee.function(), ArgumentList::default());
        for (argument, value) in arguments.iter().zip(values) {
            if argument.kind == ArgumentKind::Spread {
                self.spread(function, &mut list, value)?;
                continue;
            }
            let name = argument.name.map(|name| self.name(name).clone());
            let position = next_position(function, &list, name.as_ref());
            let value = match (function.passing(position), argument.kind) {
                (Passing::Value, _) => value.into_plain(),
                (Passing::PreferReference, _) => value,
                _ if value.tag() == Tag::Reference => value,
                (_, ArgumentKind::Value) => {
                    return Err(error(format!(
                        "{} could not be passed by reference",
                        function.describe_argument(position)
                    )));
                }
                (_, ArgumentKind::PartOfTemporary) => {
                    return Err(error("Cannot use temporary expression in write context"));
                }
                _ => self.vm.notice("Only variables should be passed by reference").map(|()| Ref::new(value))?.into(),
            };
            list.push(name, value, "")?;
        }
        if function.traits.contains(CallTraits::WARNS) {
            let magic_name =
                callee.take_magic_name().inspect(|name| callee.set_callee(name.into(), FrameFlags::MAGIC_NAME));
            self.vm.warn_about_call(function, magic_name.as_ref(), dst == Dest::Discard)?;
        }
        Ok(list)
    }

    fn spread(&mut self, function: &'static Function, list: &mut ArgumentList, source: Value) -> Result<()> {
        const OCCASION: &str = " during unpacking";
        let variable = source.as_reference().cloned().unwrap_or_else(|| Ref::new(source));
        match variable.get().view() {
            View::Array(array) => array.iter().try_for_each(|(key, value)| {
                let value = match function.passing(next_position(function, list, key.as_str())) {
                    Passing::Value => value.to_plain(),
                    _ => crate::ArrayRef(&variable).modify(|array| array.entry(key).make_reference().into()),
                };
                list.push(key.as_str().cloned(), value, OCCASION)
            }),
            View::Object(object) if object.class().is_traversable() => {
                self.vm.for_each(&object.into(), |vm, key, mut value| {
                    let key = key
                        .as_key()
                        .ok_or_else(|| error("Keys must be of type int|string during argument unpacking"))?;
                    let position = next_position(function, list, KeyRef::as_str(key));
                    if function.passing(position) == Passing::Reference {
                        let (number, instead) = (position + 1, "by unpacking a Traversable, passing by-value instead");
                        vm.warning(format!("Cannot pass by-reference argument {number} of {function}() {instead}"))?;
                        value = Ref::new(value).into();
                    }
                    list.push(key.as_str().cloned(), value, OCCASION).map(|()| true)
                })
            }
            _ => Err(not_spreadable("TypeError", &variable.get())),
        }
    }
}

fn next_position(function: &Function, list: &ArgumentList, name: Option<&Str>) -> usize {
    name.map_or(list.positional.len(), |name| function.position_of(name))
}

fn method_name(name: Value) -> Result<Str> {
    name.into_str().ok_or_else(|| error("Method name must be a string"))
}

impl Vm {
    /// Finishes the instruction that `frame` is waiting in, a call or a `yield`, with its result.
    pub(crate) fn deliver(&mut self, frame: Frame, result: Value) -> Result<()> {
        let mut execution = self.execution(frame);
        match execution.prototype.code[frame.position().index()] {
            Instruction::Call { dst, site, .. } => {
                let keeps_reference = match execution.prototype.calls[site.index()].result {
                    ResultUse::Value => false,
                    ResultUse::Reference => true,
                    ResultUse::Argument { call, parameter } => execution.takes_reference(call, parameter),
                };
                execution.code.op(frame.position()).see(result.tag());
                execution.write(dst, if keeps_reference { result } else { result.into_plain() })
            }
            Instruction::Yield { dst, .. } | Instruction::YieldFrom { dst, .. } => {
                execution.write(dst, result.into_plain())
            }
            _ => Ok(()),
        }
    }
}
