//! The callee's checks of its arguments and its result.

use howdah_bytecode::{FunctionFlags, Initializer, TypeSet};

use super::Frame;
use crate::{
    Result, Tag, Thrown, Type, Value, Vm, argument_exception, argument_type_error, exception, show, type_error,
};

impl Vm {
    /// Whether the code that made this call has `strict_types`. Builtins, calling back, have not.
    fn is_strict_call(&self, frame: Frame) -> bool {
        frame.apparent_caller().is_some_and(|caller| caller.function().has(FunctionFlags::STRICT_TYPES))
    }

    pub fn caller_is_strict(&self) -> bool {
        self.is_strict_call(self.frame)
    }

    /// [`Instruction::Receive`](howdah_bytecode::Instruction::Receive).
    pub(crate) fn receive(&mut self, frame: Frame, position: usize) -> Result<()> {
        let function = frame.function();
        let (parameter, slot) = (&function.prototype.parameters[position], frame.slot(position));
        if !slot.is_defined() {
            let Some(Initializer::Literal(default)) = &parameter.default else {
                return Err(missing_argument(frame, position));
            };
            slot.set(default.into());
        }
        let Some(declared) = function.parameter_type(position) else { return Ok(()) };
        if !parameter.variadic {
            return self.check_argument(frame, position, declared, slot.get()).map(|value| slot.set(value));
        }
        let mut rest = slot.get().into_array().unwrap_or_default();
        for (offset, (key, value)) in rest.clone().iter().enumerate() {
            if !declared.surely_accepts_value(value) {
                rest.insert(key, self.check_argument(frame, position + offset, declared, value.clone())?);
            }
        }
        slot.set(rest.into());
        Ok(())
    }

    fn check_argument(&mut self, frame: Frame, position: usize, declared: &Type, argument: Value) -> Result<Value> {
        if let Some(checked) = self.coerce_in_place(declared, &argument, self.is_strict_call(frame))? {
            return Ok(checked);
        }
        let mut complaint = format!("must be of type {declared}, {} given", argument.value_name());
        if let Some(caller) = frame.apparent_caller().filter(|caller| !caller.is_builtin()) {
            complaint += &format!(", called in {} on line {}", show(&caller.function().prototype.file), caller.line());
        }
        Err(argument_type_error(position as u32 + 1, complaint))
    }

    /// As [`Vm::coerce`], but a reference stays one and is changed inside, unless a property's type forbids that.
    pub(crate) fn coerce_in_place(&mut self, declared: &Type, value: &Value, strict: bool) -> Result<Option<Value>> {
        let Some(reference) = value.as_reference() else { return self.coerce(declared, value, strict) };
        if reference.is_typed() {
            return Ok(self.accepts(declared, &reference.get())?.then(|| value.clone()));
        }
        Ok(self
            .coerce(declared, &reference.get(), strict)?
            .map(|coerced| reference.cell().set(coerced))
            .map(|()| value.clone()))
    }

    /// Coerces an argument of the running builtin where it lies. Null for a scalar is only deprecated.
    #[cold]
    pub(crate) fn coerce_builtin_argument(&mut self, frame: Frame, position: usize) -> Result<()> {
        let (function, slot) = (frame.function(), frame.slot(position));
        let Some(declared) = function.parameter_type(position) else { return Ok(()) };
        let (mut argument, strict) = (slot.get(), self.is_strict_call(frame));
        if argument.tag() == Tag::Null
            && !strict
            && declared.accepted.intersects(TypeSet::SCALAR)
            && !declared.decl.allows_null()
        {
            let name =
                function.parameter(position).filter(|it| !it.variadic).map(|it| format!(" (${})", show(&it.name)));
            let parameter = format!("parameter #{}{}", position + 1, name.unwrap_or_default());
            self.deprecated(format!("{function}(): Passing null to {parameter} of type {declared} is deprecated"))?;
            argument = Value::FALSE;
        }
        match self.coerce_in_place(declared, &argument, strict)? {
            Some(coerced) => Ok(slot.set(coerced)),
            None => {
                // Where an object may stand in for an array, PHP names only the array.
                let is_table = declared.accepted == TypeSet::ARRAY | TypeSet::OBJECT;
                let wanted = if is_table { "array".to_owned() } else { declared.to_string() };
                let complaint = format!("must be of type {wanted}, {} given", slot.get().value_name());
                Err(argument_type_error(position as u32 + 1, complaint))
            }
        }
    }

    /// The value, which may be a reference, as the running function's return type takes it.
    pub(crate) fn check_result(&mut self, frame: Frame, value: Value) -> Result<Value> {
        let function = frame.function();
        let Some(declared) = function.return_type().filter(|declared| !declared.surely_accepts_value(&value)) else {
            return Ok(value);
        };
        let coerced = self.coerce_in_place(declared, &value, function.has(FunctionFlags::STRICT_TYPES))?;
        coerced.ok_or_else(|| wrong_result(frame, declared, &value.value_name()))
    }

    /// Fails unless the running function may end without a value.
    pub(crate) fn check_no_result(&self, frame: Frame) -> Result<()> {
        let function = frame.function();
        match function.return_type() {
            Some(declared) if declared.decl.builtin.contains(TypeSet::NEVER) => {
                let kind = if function.scope.is_some() { "method" } else { "function" };
                Err(type_error(format!("{function}(): never-returning {kind} must not implicitly return")))
            }
            Some(declared) if !function.may_return_nothing() => Err(wrong_result(frame, declared, "none")),
            _ => Ok(()),
        }
    }
}

impl crate::Function {
    pub fn may_return_nothing(&self) -> bool {
        self.has(FunctionFlags::GENERATOR)
            || self.prototype.return_type.as_ref().is_none_or(|it| it.builtin.contains(TypeSet::VOID))
    }
}

#[cold]
fn wrong_result(frame: Frame, declared: &Type, given: &str) -> Thrown {
    let wanted = declared.describe(frame.called_class());
    type_error(format!("{}(): Return value must be of type {wanted}, {given} returned", frame.function()))
}

#[cold]
fn missing_argument(frame: Frame, position: usize) -> Thrown {
    let (function, given) = (frame.function(), frame.argument_count());
    if position < given {
        return argument_exception("ArgumentCountError", position as u32 + 1, "not passed");
    }
    let caller = frame.apparent_caller().filter(|caller| !caller.is_builtin());
    let place =
        caller.map(|caller| format!(" in {} on line {}", show(&caller.function().prototype.file), caller.line()));
    let bound = if function.required_count == function.parameter_count { "exactly" } else { "at least" };
    let (place, required) = (place.unwrap_or_default(), function.required_count);
    exception(
        "ArgumentCountError",
        format!("Too few arguments to function {function}(), {given} passed{place} and {bound} {required} expected"),
    )
}
