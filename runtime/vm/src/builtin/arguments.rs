//! How PHP arguments become a builtin's Rust parameters.

use std::marker::PhantomData;

use howdah_numeric::Number;

use super::{Passing, TypeName};
use crate::call::Frame;
use crate::{
    Array, Callable, Class, Object, Ref, Resource, Result, Str, Tag, Thrown, Value, Vm, argument_type_error, error,
};

/// The frame of a running builtin. The macros convert each argument once, in order.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    frame: Frame,
    lifetime: PhantomData<&'a Value>,
}

impl<'a> Arguments<'a> {
    pub(crate) fn new(frame: Frame) -> Self {
        Self { frame, lifetime: PhantomData }
    }

    /// The number of arguments has been checked, so a required one is there.
    #[inline(always)]
    fn at(self, position: usize) -> &'a Value {
        debug_assert!(position < self.frame.argument_count());
        // SAFETY: only coercion writes to a builtin's argument, and that comes before it is lent out.
        unsafe { self.frame.slot(position).peek() }
    }

    #[inline(always)]
    pub fn has(self, position: usize) -> bool {
        position < self.frame.argument_count() && self.at(position).tag() != Tag::Undefined
    }

    /// Coerces an argument, or all from a variadic parameter on, to the declared type.
    #[inline]
    pub fn check(self, vm: &mut Vm, position: usize) -> Result<()> {
        let function = self.frame.function();
        let Some(declared) = function.parameter_type(position) else { return Ok(()) };
        let end = if position < function.parameter_count as usize { position + 1 } else { self.frame.argument_count() };
        for position in position..end {
            if self.has(position) && !self.at(position).tag().is_in(declared.accepted) {
                vm.coerce_builtin_argument(self.frame, position)?;
            }
        }
        Ok(())
    }

    /// The argument through `extract`, after coercion if it does not fit as it is.
    #[inline(always)]
    fn convert<T>(self, vm: &mut Vm, position: usize, extract: impl Fn(&'a Value) -> Option<T>) -> Result<T> {
        if let Some(value) = extract(self.at(position)) {
            return Ok(value);
        }
        vm.coerce_builtin_argument(self.frame, position)?;
        extract(self.at(position)).ok_or_else(|| self.mismatch(position, "of another type"))
    }

    #[cold]
    fn mismatch(self, position: usize, wanted: &str) -> Thrown {
        argument_type_error(position as u32 + 1, format!("must be {wanted}, {} given", self.at(position).value_name()))
    }

    #[inline(always)]
    pub fn this(self) -> Result<&'a Object> {
        // SAFETY: a frame's context does not change while it runs.
        unsafe { self.frame.context().peek() }
            .as_object()
            .ok_or_else(|| error("Using $this when not in object context"))
    }

    pub fn called_class(self) -> Result<&'static Class> {
        self.frame.called_class().ok_or_else(|| error("Cannot access \"static\" when no class scope is active"))
    }

    pub fn named_rest(self) -> Option<Array> {
        self.frame.extras().and_then(|extras| extras.named.clone())
    }
}

/// A type that a builtin's parameter may have. Only those that say so ever hold a reference.
pub trait FromArgument<'a>: Sized {
    const TYPE: TypeName;
    const PASSING: Passing = Passing::Value;
    const VARIADIC: bool = false;
    /// Whether converting an argument of the declared type may use the VM.
    const USES_VM: bool = true;

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self>;
}

macro_rules! parameter_types {
    ($($rust:ty, $php:literal, $extract:expr;)*) => {$(
        impl<'a> FromArgument<'a> for $rust {
            const TYPE: TypeName = TypeName::new($php);
            const USES_VM: bool = false;

            #[inline(always)]
            fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
                arguments.convert(vm, position, $extract)
            }
        }
    )*};
}

parameter_types! {
    bool, "bool", Value::as_bool;
    i64, "int", Value::as_int;
    f64, "float", |value| value.as_float().or_else(|| Some(value.as_int()? as f64));
    Number, "int|float", Value::as_number;
    &'a Str, "string", Value::as_str;
    Str, "string", |value| value.as_str().cloned();
    &'a [u8], "string", |value| value.as_str().map(Str::as_bytes);
    &'a Array, "array", Value::as_array;
    Array, "array", |value| value.as_array().cloned();
    &'a Object, "object", Value::as_object;
    &'a Value, "mixed", Some;
    Value, "mixed", |value| Some(value.clone());
}

impl<'a, T: FromArgument<'a>> FromArgument<'a> for Option<T> {
    const TYPE: TypeName = TypeName { or_null: true, ..T::TYPE };
    const PASSING: Passing = T::PASSING;
    const USES_VM: bool = T::USES_VM;

    #[inline(always)]
    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        if arguments.at(position).is_null() { Ok(None) } else { T::from_argument(vm, arguments, position).map(Some) }
    }
}

/// `mixed ...$rest`.
impl<'a> FromArgument<'a> for &'a [Value] {
    const TYPE: TypeName = TypeName::new("mixed");
    const VARIADIC: bool = true;
    const USES_VM: bool = false;

    #[inline(always)]
    fn from_argument(_: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        let count = arguments.frame.argument_count().saturating_sub(position);
        // SAFETY: the arguments lie in a row, and nothing writes to them any more.
        Ok(unsafe { std::slice::from_raw_parts(arguments.frame.slot_address(position), count) })
    }
}

impl<'a> FromArgument<'a> for &'a Resource {
    const TYPE: TypeName = TypeName::new("");

    fn from_argument(_: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        arguments.at(position).as_resource().ok_or_else(|| arguments.mismatch(position, "of type resource"))
    }
}

impl<'a> FromArgument<'a> for Callable {
    const TYPE: TypeName = TypeName::new("callable");

    #[inline]
    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        vm.resolve_callable(arguments.at(position))?.map_err(|reason| {
            let nullable = arguments.frame.function().parameter_type(position).is_some_and(|it| it.decl.allows_null());
            let or_null = if nullable { " or null" } else { "" };
            argument_type_error(position as u32 + 1, format!("must be a valid callback{or_null}, {reason}"))
        })
    }
}

/// A `callable` that is also kept as it was given, to be handed back.
#[derive(Clone)]
pub struct KeptCallable {
    pub callable: Callable,
    pub given: Value,
}

impl KeptCallable {
    pub fn trace(&self, tracer: &mut crate::Tracer<'_>) {
        self.callable.trace(tracer);
        tracer.value(&self.given);
    }
}

impl<'a> FromArgument<'a> for KeptCallable {
    const TYPE: TypeName = Callable::TYPE;

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        Ok(Self { callable: Callable::from_argument(vm, arguments, position)?, given: arguments.at(position).clone() })
    }
}

/// `&$variable`, to write with [`Vm::assign`].
impl<'a> FromArgument<'a> for &'a Ref {
    const TYPE: TypeName = TypeName::new("");
    const PASSING: Passing = Passing::Reference;
    const USES_VM: bool = false;

    #[inline]
    fn from_argument(_: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        arguments.at(position).as_reference().ok_or_else(|| arguments.mismatch(position, "a reference"))
    }
}

/// `array &$array`.
#[derive(Clone, Copy)]
pub struct ArrayRef<'a>(pub &'a Ref);

impl<'a> FromArgument<'a> for ArrayRef<'a> {
    const TYPE: TypeName = TypeName::new("array");
    const PASSING: Passing = Passing::Reference;
    const USES_VM: bool = false;

    #[inline]
    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        let reference = <&Ref>::from_argument(vm, arguments, position)?;
        if reference.cell().tag() == Tag::Array {
            Ok(Self(reference))
        } else {
            Err(arguments.mismatch(position, "of type array"))
        }
    }
}

impl ArrayRef<'_> {
    /// Empty if a callback has since put something else in the variable.
    pub fn get(self) -> Array {
        self.0.get().into_array().unwrap_or_default()
    }

    pub fn set(self, array: Array) {
        self.0.cell().set(array.into());
    }

    /// Changes the array in place. The variable is null meanwhile, so `change` should run no PHP code.
    #[inline]
    pub fn modify<R>(self, change: impl FnOnce(&mut Array) -> R) -> R {
        let mut array = self.0.cell().replace(Value::NULL).into_array().unwrap_or_default();
        let result = change(&mut array);
        self.set(array);
        result
    }
}

impl Value {
    #[inline(always)]
    pub fn as_number(&self) -> Option<Number> {
        self.as_int().map(Number::Int).or_else(|| self.as_float().map(Number::Float))
    }
}
