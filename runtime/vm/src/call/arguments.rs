//! Gets arguments into the slots of the parameters that take them.

use super::{Frame, FrameFlags};
use crate::{
    Array, BuiltinFlags, CallTraits, Function, KeyRef, Passing, Ref, Result, Str, Tag, Thrown, Value, Vm, error,
    exception,
};

/// The arguments of a call that names or spreads some, before they are put in order.
#[derive(Clone, Default)]
pub struct ArgumentList {
    pub positional: Vec<Value>,
    pub named: Vec<(Str, Value)>,
}

impl ArgumentList {
    /// As `call_user_func_array` takes them: string keys are names.
    pub fn from_array(arguments: &Array) -> Result<Self> {
        let mut list = Self::default();
        for (key, value) in arguments {
            list.push(key.as_str().cloned(), value.clone(), "")?;
        }
        Ok(list)
    }

    /// What a builtin's variadic parameter has gathered, to pass on.
    pub fn of_variadic(positional: &[Value], named_rest: Option<Array>) -> Self {
        let named = named_rest.iter().flatten().map(|(name, value)| (name.to_str(), value.clone()));
        Self { positional: positional.to_vec(), named: named.collect() }
    }

    pub(crate) fn push(&mut self, name: Option<Str>, value: Value, occasion: &str) -> Result<()> {
        match name {
            Some(name) => self.named.push((name, value)),
            None if self.named.is_empty() => self.positional.push(value),
            None => return Err(error(format!("Cannot use positional argument after named argument{occasion}"))),
        }
        Ok(())
    }
}

impl Function {
    /// The position of the parameter that takes the argument with this name.
    pub(crate) fn position_of(&self, name: &[u8]) -> usize {
        self.parameter_named(name).unwrap_or(self.parameter_count as usize)
    }

    /// `name(): Argument #1 ($parameter)`.
    pub fn describe_argument(&self, position: usize) -> String {
        let name = self.prototype.parameters.get(position).filter(|parameter| !parameter.variadic);
        let name = name.map(|parameter| format!(" (${})", crate::show(&parameter.name)));
        // PHP cuts the name short at the NUL in that of an anonymous class.
        let function =
            self.scope.filter(|class| class.decl.anonymous).map_or_else(|| self.to_string(), ToString::to_string);
        format!("{function}(): Argument #{}{}", position + 1, name.unwrap_or_default())
    }
}

impl Vm {
    /// Fills the slots of a prepared frame, and says how many. On failure it has filled none.
    pub(crate) fn place_arguments(&mut self, frame: Frame, list: ArgumentList) -> Result<usize> {
        let function = frame.function();
        let ArgumentList { positional: mut arguments, named } = list;
        let mut unknown = Array::new();
        for (name, value) in named {
            let position = function.parameter_named(&name).filter(|_| !frame.has(FrameFlags::MAGIC_NAME));
            let is_taken = position.map_or(unknown.contains_key(KeyRef::Str(&name)), |at| {
                arguments.get(at).is_some_and(Value::is_defined)
            });
            match position {
                _ if is_taken => return Err(error(format!("Named parameter ${name} overwrites previous argument"))),
                Some(position) => {
                    arguments.resize(arguments.len().max(position + 1), Value::UNDEFINED);
                    arguments[position] = value;
                }
                None if function.traits.contains(CallTraits::VARIADIC) || frame.has(FrameFlags::MAGIC_NAME) => {
                    unknown.insert(KeyRef::Str(&name), value);
                }
                None => return Err(error(format!("Unknown named parameter ${name}"))),
            }
        }
        let count = arguments.len();
        self.reserve_stack(frame.slot_address(count).cast())?;
        arguments.into_iter().enumerate().for_each(|(position, value)| frame.fill(position, value));
        if !unknown.is_empty() {
            frame.change_extras(|extras| extras.named = Some(unknown));
        }
        Ok(count)
    }

    /// Gives an argument that Rust code supplies the form that its parameter takes.
    #[inline(always)]
    pub(super) fn adapt_argument(&mut self, function: &Function, position: usize, value: Value) -> Result<Value> {
        match function.passing(position) {
            Passing::Value => Ok(value.into_plain()),
            Passing::Reference if value.tag() != Tag::Reference => {
                self.warning(format!(
                    "{} must be passed by reference, value given",
                    function.describe_argument(position)
                ))?;
                Ok(Ref::new(value).into())
            }
            Passing::Reference | Passing::PreferReference => Ok(value),
        }
    }

    /// Binds the `count` arguments of a prepared frame. On failure it has released the frame.
    #[inline(always)]
    pub(crate) fn bind_arguments(&mut self, frame: Frame, mut count: usize) -> Result<()> {
        let function = frame.function();
        let end = frame.address().wrapping_add(function.frame_size as usize);
        if let Err(thrown) = self.reserve_stack(end) {
            frame.discard(count);
            return Err(thrown);
        }
        if frame.has(FrameFlags::MAGIC_NAME) {
            count = pack_for_magic_call(frame, count);
        }
        frame.header().argument_count.set(count as u32);
        if !function.traits.contains(CallTraits::BUILTIN) {
            frame.bind_to_parameters(count);
        }
        Ok(())
    }

    /// A builtin relies on having every required argument, and no more than it declares.
    #[inline(always)]
    pub(super) fn check_builtin_arguments(&self, frame: Frame) -> Result<()> {
        let (function, count) = (frame.function(), frame.argument_count());
        let is_variadic = function.traits.contains(CallTraits::VARIADIC);
        if count < function.required_count as usize || (count > function.parameter_count as usize && !is_variadic) {
            return Err(wrong_count(function, count));
        }
        Ok(())
    }

    /// What only named arguments can get wrong.
    pub(crate) fn check_named_builtin_arguments(&self, frame: Frame) -> Result<()> {
        let Some(builtin) = frame.function().builtin else { return Ok(()) };
        for (position, parameter) in builtin.parameters.iter().enumerate().take(frame.argument_count()) {
            let complaint = match parameter.default {
                _ if frame.slot(position).tag() != Tag::Undefined => continue,
                None => "not passed",
                Some("") => "must be passed explicitly, because the default value is not known",
                Some(_) => continue,
            };
            return Err(crate::argument_exception("ArgumentCountError", position as u32 + 1, complaint));
        }
        self.check_builtin_arguments(frame)?;
        if frame.extras().is_some_and(|extras| extras.named.is_some())
            && !builtin.flags.contains(BuiltinFlags::NAMED_REST)
        {
            return Err(exception(
                "ArgumentCountError",
                format!("{}() does not accept unknown named parameters", frame.function()),
            ));
        }
        Ok(())
    }
}

impl Frame {
    /// Leaves a PHP function with one slot for each parameter.
    #[inline(always)]
    pub(crate) fn bind_to_parameters(self, count: usize) {
        let function = self.function();
        let declared = function.parameter_count as usize;
        if count > declared || function.traits.contains(CallTraits::VARIADIC) {
            self.gather_rest(count);
        }
        (count..declared).for_each(|position| self.fill(position, Value::UNDEFINED));
    }

    /// The arguments stay in the extras even if a variadic parameter takes them, for backtraces and `func_get_args`.
    #[inline(never)]
    fn gather_rest(self, count: usize) {
        let declared = self.function().parameter_count as usize;
        let mut rest = Array::from_fn(count.saturating_sub(declared), |position| self.take(declared + position));
        if count > declared {
            self.change_extras(|extras| extras.arguments = Some(rest.clone()));
        }
        if self.function().traits.contains(CallTraits::VARIADIC) {
            self.extras()
                .and_then(|extras| extras.named.as_ref())
                .into_iter()
                .flatten()
                .for_each(|(key, value)| rest.insert(key, value));
            self.fill(declared, rest.into());
        }
    }
}

/// Turns the arguments into the two that `__call` takes.
#[inline(never)]
fn pack_for_magic_call(frame: Frame, count: usize) -> usize {
    let mut arguments = Array::from_fn(count, |position| frame.take(position));
    if frame.has(FrameFlags::EXTRAS) {
        frame
            .change_extras(|extras| extras.named.take())
            .iter()
            .flatten()
            .for_each(|(key, value)| arguments.insert(key, value));
    }
    frame.fill(0, frame.take_magic_name().into());
    frame.fill(1, arguments.into());
    2
}

#[cold]
fn wrong_count(function: &Function, given: usize) -> Thrown {
    let (least, most) = (function.required_count as usize, function.parameter_count as usize);
    let (bound, wanted) = match given < least {
        _ if least == most && !function.traits.contains(CallTraits::VARIADIC) => ("exactly", least),
        true => ("at least", least),
        false => ("at most", most),
    };
    let plural = if wanted == 1 { "" } else { "s" };
    exception("ArgumentCountError", format!("{function}() expects {bound} {wanted} argument{plural}, {given} given"))
}
