//! What each instruction does, completely.
//!
//! This is the one definition of the language's behaviour. The interpreter's fast paths and native code each handle
//! the common cases of an instruction themselves, and hand every other case to [`Vm::execute`].

mod arrays;
mod calls;
mod foreach;
mod names;
mod operands;
mod places;
mod unwind;

use howdah_bytecode::{BinaryOp, Dest, FunctionFlags, Instruction, Label, Operand, Prototype};

use crate::access::Intent;
use crate::interpreter::Code;
use crate::{
    Cause, Frame, FrameFlags, Function, Level, Result, Str, Tag, Value, View, Vm, error, exception, type_error,
};

/// What comes after an instruction.
pub enum Flow {
    Next,
    Jump(Label),
    /// A PHP function is ready to run. [`Vm::deliver`] gives the instruction its result.
    Call(Frame),
    /// The frame has been left, or suspended.
    Return(Value),
}

/// An instruction that is being executed.
struct Execution<'a> {
    vm: &'a mut Vm,
    frame: Frame,
    function: &'static Function,
    prototype: &'static Prototype,
    code: &'static Code,
}

fn jump_if(condition: bool, target: Label) -> Result<Flow> {
    Ok(if condition { Flow::Jump(target) } else { Flow::Next })
}

impl Vm {
    #[inline(always)]
    fn execution(&mut self, frame: Frame) -> Execution<'_> {
        let function = frame.function();
        Execution { vm: self, frame, function, prototype: &function.prototype, code: function.code() }
    }

    /// Executes the current instruction of the current frame.
    #[inline(never)]
    pub fn execute(&mut self, frame: Frame) -> Result<Flow> {
        let mut execution = self.execution(frame);
        execution.run(&execution.prototype.code[frame.position().index()])
    }
}

impl Execution<'_> {
    #[inline(always)]
    fn run(&mut self, instruction: &Instruction) -> Result<Flow> {
        use Instruction::*;
        let (frame, scope) = (self.frame, self.function.scope);
        let (dst, result): (Dest, Value) = match *instruction {
            Copy { dst, src } => (dst, self.read(src)?),
            Free { temp } => return self.then(|this| Ok(drop(this.take(temp)))),
            Binary { op, dst, left, right } => return self.binary(op, dst, left, right),
            Compare { op, dst, left, right } => {
                let (left, right) = self.read_both(left, right)?;
                (dst, self.vm.test(op, &left, &right)?.into())
            }
            Not { dst, src } => (dst, (!self.read(src)?.is_true(self.vm)?).into()),
            BitNot { dst, src } => (dst, self.read(src).and_then(|value| self.vm.bit_not(&value))?),
            Cast { to, nullable, dst, src } => (dst, self.read(src)?.cast(self.vm, to, nullable)?),
            TestType { dst, src, types } => (dst, self.read(src)?.tag().is_in(types).into()),
            InstanceOf { dst, src, class } => (dst, self.instance_of(src, class)?.into()),
            Join { dst, parts } => (dst, self.join(parts)?.into()),
            Clone { dst, src } => {
                let value = self.read(src)?;
                let complaint = || {
                    type_error(format!(
                        "clone(): Argument #1 ($object) must be of type object, {} given",
                        value.value_name()
                    ))
                };
                (dst, self.vm.clone_object(value.as_object().ok_or_else(complaint)?, scope)?.into())
            }
            NewClosure { dst, function } => (dst, self.new_closure(function)?.into()),

            NewList { dst, items } => (dst, self.new_list(items)?.into()),
            NewRecord { dst, shape, items } => (dst, self.new_record(shape, items)?.into()),
            NewArray { dst, capacity } => (Dest::Temp(dst), crate::Array::with_capacity(capacity as usize).into()),
            ArrayAdd { array, key, value } => return self.then(|this| this.array_add(array, key, value)),
            ArraySpread { array, src } => return self.then(|this| this.array_spread(array, src)),

            GetElement { dst, container, key, mode } => {
                let (container, key) = self.read_both(container, key)?;
                (dst, self.vm.read_element(&container, &key, mode)?)
            }
            GetProperty { dst, object, name, quiet } => (dst, self.get_property(object, name, quiet)?),
            GetStatic { dst, class, name, quiet } => (dst, self.get_static(class, name, quiet)?),
            GetVariable { dst, name, global, quiet } => (dst, self.get_variable(name, global, quiet)?),
            GetGlobals { dst } => (dst, self.vm.request.globals.to_array().into()),
            GetConstant { dst, name, fallback } => (dst, self.get_constant(name, fallback)?),
            GetClassConstant { dst, class, name } => (dst, self.get_class_constant(class, name)?),
            GetClassName { dst, class } => (dst, self.get_class_name(class)?.into()),
            GetScopeName { dst } => (dst, scope.map_or_else(Str::empty, |class| class.name.clone()).into()),
            IssetElement { dst, container, key, empty } => {
                let (container, key) = self.read_both(container, key)?;
                (dst, (self.vm.has_element(&container, &key, empty)? != empty).into())
            }
            IssetProperty { dst, object, name, empty } => {
                (dst, (self.has_property(object, name, empty)? != empty).into())
            }
            RequireThis if frame.context().tag() == Tag::Object => return Ok(Flow::Next),
            RequireThis => return Err(error("Using $this when not in object context")),

            Assign { dst, place, value } => {
                let (mut path, value) = self.path_and_value(place, Intent::Write, value)?;
                // An exception is made while the value still has its id, as in PHP.
                (dst, path.assign(self.vm, value.clone()).map_err(|thrown| self.vm.settle(thrown))?)
            }
            Update { op, dst, place, value } => {
                let (mut path, value) = self.path_and_value(place, Intent::Update, value)?;
                (dst, path.update(self.vm, op, &value)?)
            }
            Increment { dst, place, decrement, postfix } => {
                let (before, after) = self.path(place, Intent::Increment)?.increment(self.vm, decrement)?;
                (dst, if postfix { before } else { after })
            }
            MakeReference { dst, place } => (Dest::Temp(dst), self.make_reference_noticing_copies(place)?),
            AssignReference { dst, place, reference } => (dst, self.assign_reference(place, reference)?),
            Unset { place } => return self.then(|this| this.unset(place)),
            BindStaticVariable { local, index, ready } => {
                let variable = frame.static_variable(index.index());
                return jump_if(
                    variable.is_defined().then(|| frame.local(local).set(variable.make_reference().into())).is_some(),
                    ready,
                );
            }
            InitStaticVariable { local, index, value } => {
                return self.then(|this| this.init_static_variable(local, index, value));
            }

            Jump { target } | Loop { head: target } => return Ok(Flow::Jump(target)),
            JumpIf { condition, when, target } => {
                return jump_if(self.read(condition)?.is_true(self.vm)? == when, target);
            }
            JumpIfCompare { op, left, right, when, target } => {
                let (left, right) = self.read_both(left, right)?;
                return jump_if(self.vm.test(op, &left, &right)? == when, target);
            }
            JumpIfType { src, types, target } => return jump_if(self.read(src)?.tag().is_in(types), target),
            JumpIfNull { src: Operand::Temp(temp), target } => return jump_if(self.consume_if_null(temp), target),
            JumpIfNull { src, target } => return jump_if(self.read(src)?.is_null(), target),
            ShortCircuit { dst, value } => (dst, self.constant(value).clone()),
            JumpIfNotNull { temp, target } => return jump_if(!self.consume_if_null(temp), target),
            Switch { subject, table } => {
                let subject = self.read(subject)?;
                return Ok(self.code.switch_target(self.prototype, table, &subject).map_or(Flow::Next, Flow::Jump));
            }
            MatchError { subject } => return Err(self.read(subject).map(|subject| self.unhandled_match(&subject))?),
            JumpIfAssertionsOff { target } => return jump_if(self.vm.request.settings.assertions != 1, target),
            Throw { exception } => {
                let exception = self.read(exception)?.into_object().ok_or_else(|| error("Can only throw objects"))?;
                return Err(if exception.is_throwable() {
                    exception.into()
                } else {
                    error("Cannot throw objects that do not implement Throwable")
                });
            }
            Resume { pending } => {
                let pending = frame.local(pending).take();
                return if pending.is_defined() {
                    Err(pending.into_object().map_or(Cause::Close, Cause::Exception).into())
                } else {
                    Ok(Flow::Next)
                };
            }

            IterStart { iterator, source, by_reference } => {
                return self.then(|this| this.start_iteration(iterator, source, by_reference));
            }
            IterNext { iterator, value, key, by_reference, done } => {
                return jump_if(!self.advance_iteration(iterator, value, key, by_reference)?, done);
            }
            IterEnd { iterator } => return self.then(|this| Ok(drop(this.take(iterator)))),

            InitFunction { call, name, fallback } => return self.then(|this| this.init_function(call, name, fallback)),
            InitMethod { call, object, name } => return self.then(|this| this.init_method(call, object, name)),
            InitStatic { call, class, name } => return self.then(|this| this.init_static(call, class, name)),
            InitDynamic { call, callee } => return self.then(|this| this.init_dynamic(call, callee)),
            InitParentHook { call, name, hook } => return self.then(|this| this.init_parent_hook(call, name, hook)),
            New { object, call, class } => (Dest::Temp(object), self.init_new(call, class)?.into()),
            PassLocal { dst, local, call, parameter } if self.takes_reference(call, parameter) => {
                (Dest::Temp(dst), frame.local(local).make_reference().into())
            }
            PassLocal { dst, local, .. } => (Dest::Temp(dst), self.read(Operand::Local(local))?),
            PassPlace { dst, place, call, parameter, done } if self.takes_reference(call, parameter) => {
                let reference = self.make_reference(place)?;
                return self.write(Dest::Temp(dst), reference).map(|()| Flow::Jump(done));
            }
            PassPlace { .. } => return Ok(Flow::Next),
            Call { dst, call, site } => return self.call(dst, call, site),
            MakeCallable { dst, call } => (dst, self.make_callable(call)?.into()),

            Receive { parameter } => return self.then(|this| this.vm.receive(frame, parameter.index())),
            JumpIfPassed { parameter, target } => return jump_if(frame.local(parameter).is_defined(), target),
            CreateGenerator => return Ok(Flow::Return(self.vm.create_generator(frame)?.into())),
            Yield { key, value, .. } => return self.yield_value(key, value),
            YieldFrom { source, .. } => {
                let source = self.read(source)?;
                if !source.as_object().map_or(source.tag() == Tag::Array, |object| object.class().is_traversable()) {
                    return Err(error("Can use \"yield from\" only with arrays and Traversables"));
                }
                frame.add_flags(FrameFlags::DELEGATED);
                return Ok(Flow::Return(source));
            }
            CheckReturn { temp } => {
                let checked = self.vm.check_result(frame, self.temp(temp).get())?;
                return self.then(|this| Ok(this.temp(temp).set(checked)));
            }
            Return { value, check } => return self.return_value(value, check),
            ReturnNothing => {
                self.vm.check_no_result(frame)?;
                return self.return_from_call(Value::NULL);
            }

            DeclareFunction { function } => {
                return self.then(|this| this.vm.declare_function(&this.prototype.functions[function.index()]));
            }
            DeclareClass { class } => return self.then(|this| this.declare_class(class)),
            DeclareConstant { name, value, attributes } => {
                let (value, attributes) =
                    (self.read(value)?, attributes.map(|id| self.prototype.functions[id.index()].clone()));
                return self.then(|this| this.vm.define_constant(this.name(name), value, attributes).map(drop));
            }

            Echo { src } => {
                return self.then(|this| this.read(src)?.to_str(this.vm).and_then(|text| this.vm.echo(&text)));
            }
            Include { dst, kind, src } => {
                (dst, self.read(src)?.to_str(self.vm).and_then(|text| self.vm.include(kind, &text))?)
            }
            BeginSilence { saved } => {
                let reporting = &mut self.vm.request.settings.error_reporting;
                (Dest::Temp(saved), std::mem::replace(reporting, *reporting & Level::FATAL.bits()).into())
            }
            EndSilence { saved } => return self.then(|this| Ok(this.vm.end_silence(&this.take(saved)))),
            Tick { every } => return self.then(|this| this.tick(every)),
        };
        self.write(dst, result).map(|()| Flow::Next)
    }

    /// For an instruction that has no result.
    #[inline(always)]
    fn then(&mut self, action: impl FnOnce(&mut Self) -> Result<()>) -> Result<Flow> {
        action(self).map(|()| Flow::Next)
    }

    fn binary(&mut self, op: BinaryOp, dst: Dest, left: Operand, right: Operand) -> Result<Flow> {
        let (left_value, right_value) = self.read_both(left, right)?;
        if let (Dest::Local(target), Operand::Local(source)) = (dst, left)
            && target == source
            && Vm::works_in_place(op, &left_value, &right_value)
        {
            // SAFETY: an operation in place runs no PHP code.
            let variable = unsafe { &mut *self.frame.local(target).target().as_ptr() };
            // A warning about the right side may have changed the variable.
            if variable.bits() == left_value.bits() && variable.tag() == left_value.tag() {
                drop(left_value);
                return self.vm.binary_in_place(op, variable, &right_value).map(|_| Flow::Next);
            }
        }
        let result = self.vm.binary(op, left_value, &right_value)?;
        self.write(dst, result).map(|()| Flow::Next)
    }

    fn unhandled_match(&self, subject: &Value) -> crate::Thrown {
        let conceals = self.vm.request.settings.exceptions_ignore_arguments;
        let shown = match subject.view() {
            View::String(_) if self.vm.ini_int("zend.exception_string_param_max_len") == 0 => None,
            View::Array(_) | View::Resource(_) => None,
            View::Object(object) if !object.class().is_enum() => None,
            _ => Some(self.vm.abbreviate(subject)).filter(|_| !conceals),
        };
        exception(
            "UnhandledMatchError",
            format!("Unhandled match case {}", shown.unwrap_or_else(|| format!("of type {}", subject.type_name()))),
        )
    }

    /// Where a function returns references, one stays as it is.
    fn outgoing(&mut self, operand: Operand) -> Result<Value> {
        if self.function.has(FunctionFlags::RETURNS_REFERENCE) { self.read_raw(operand) } else { self.read(operand) }
    }

    fn lacks_reference(&self, value: &Value) -> bool {
        self.function.has(FunctionFlags::RETURNS_REFERENCE) && value.tag() != Tag::Reference
    }

    fn yield_value(&mut self, key: Option<Operand>, value: Operand) -> Result<Flow> {
        let is_bare = matches!(value, Operand::Constant(_));
        let (key, value) = (key.map_or(Ok(Value::UNDEFINED), |key| self.read(key)), self.outgoing(value));
        let (key, value) = (key?, value?);
        if self.lacks_reference(&value) && !is_bare {
            self.vm.notice("Only variable references should be yielded by reference")?;
        }
        self.vm.yielded_key.set(key);
        self.frame.add_flags(FrameFlags::YIELDED);
        Ok(Flow::Return(value))
    }

    fn return_value(&mut self, value: Operand, check: bool) -> Result<Flow> {
        let mut value = self.outgoing(value)?;
        if check {
            value = self.vm.check_result(self.frame, value)?;
        }
        self.return_from_call(value)
    }

    fn return_from_call(&mut self, mut value: Value) -> Result<Flow> {
        if self.lacks_reference(&value) && !self.function.has(FunctionFlags::GENERATOR) {
            self.vm.notice("Only variable references should be returned by reference")?;
            value = crate::Ref::new(value).into();
        }
        self.frame.leave();
        Ok(Flow::Return(value))
    }

    fn tick(&mut self, every: u32) -> Result<()> {
        self.vm.request.ticks += 1;
        if self.vm.request.ticks < every {
            return Ok(());
        }
        self.vm.request.ticks = 0;
        self.vm.request.on_tick.clone().into_iter().try_for_each(|on_tick| self.vm.without_switching_fibers(on_tick))
    }
}

impl Vm {
    /// Restores the level that `@` saved, unless the code under it has set another.
    fn end_silence(&mut self, saved: &Value) {
        let reporting = &mut self.request.settings.error_reporting;
        if *reporting & !Level::FATAL.bits() == 0 {
            *reporting = saved.as_int().filter(|saved| saved & !Level::FATAL.bits() != 0).unwrap_or(*reporting);
        }
    }
}
