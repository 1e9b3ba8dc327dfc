//! Erases the types of Rust closures.

use std::panic::{AssertUnwindSafe, catch_unwind};

use howdah_vm::{self as vm, HostCode, Thrown, Vm, argument_error};

use super::{Caller, Class, Instance};
use crate::bridge::{self, Panicked};
use crate::value::Handles;
use crate::{Error, ErrorKind, FromPhp, IntoPhp, Result, Value};

pub(crate) mod sealed {
    pub struct Erased {
        pub parameter_types: Vec<String>,
        pub result_type: String,
        pub code: howdah_vm::HostCode,
    }

    pub trait Function<Signature> {
        /// With `constructs`, the result becomes the data of `$this`.
        fn erase(self, constructs: bool) -> Erased;
    }

    pub trait Method<T, Signature> {
        fn erase(self) -> Erased;
    }

    /// In a signature: the function takes a `Caller` first.
    pub struct WithCaller;
}

/// A closure or function that PHP can call: it takes up to eight [`FromPhp`] arguments, perhaps after a `&mut` [`Caller`],
/// and returns an [`IntoPhp`] value. `Signature` is inferred.
pub trait HostFunction<Signature>: sealed::Function<Signature> {}

impl<Signature, F: sealed::Function<Signature>> HostFunction<Signature> for F {}

/// As [`HostFunction`], for one that takes `&mut T` first.
pub trait HostMethod<T, Signature>: sealed::Method<T, Signature> {}

impl<T, Signature, F: sealed::Method<T, Signature>> HostMethod<T, Signature> for F {}

enum Failure {
    Php(Thrown),
    Host(Error),
}

impl From<Thrown> for Failure {
    fn from(thrown: Thrown) -> Self {
        Self::Php(thrown)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Host(error)
    }
}

fn argument<T: FromPhp>(caller: &mut Caller<'_>, arguments: vm::Arguments<'_>, position: usize) -> Result<T, Failure> {
    arguments.check(caller.vm, position)?;
    let given = if arguments.has(position) {
        vm::FromArgument::from_argument(caller.vm, arguments, position)?
    } else {
        vm::Value::NULL
    };
    caller.run(|vm| bridge::export(vm, &given, T::READING)).and_then(T::from_php).map_err(|error| match error.kind() {
        ErrorKind::Conversion => argument_error(position as u32 + 1, error.message().as_bytes()).into(),
        _ => error.into(),
    })
}

type Body = dyn Fn(&mut Caller<'_>, vm::Arguments<'_>) -> Result<Value, Failure> + Send + Sync;

fn guarded(body: Box<Body>, constructs: bool) -> HostCode {
    Box::new(move |vm: &mut Vm, arguments: vm::Arguments<'_>| {
        let mut caller = Caller::new(vm);
        let outcome = catch_unwind(AssertUnwindSafe(|| match body(&mut caller, arguments)? {
            Value::Object(made) if constructs && let Some(data) = made.data() => {
                Ok(Instance::fill(arguments.this()?, data).map(|()| vm::Value::NULL)?)
            }
            _ if constructs => Err(Error::conversion("A constructor must return an instance of its class").into()),
            result => Ok(caller.run(|vm| bridge::import(vm, &result))?),
        }));
        let ending = caller.ending();
        let result = match outcome {
            Err(payload) => Err(Panicked::report(vm, &*payload)),
            _ if let Some(ending) = ending => Err(ending),
            Ok(Ok(result)) => Ok(result),
            Ok(Err(Failure::Php(thrown))) => Err(thrown),
            Ok(Err(Failure::Host(error))) => Err(bridge::throw(vm, &error)),
        };
        vm.state::<Handles>().release_dropped();
        result
    })
}

macro_rules! signatures {
    ($($($type:ident $position:tt),*;)*) => {$(
        impl<Code, R: IntoPhp, $($type: FromPhp),*> sealed::Function<($($type,)*)> for Code
        where
            Code: Fn($($type),*) -> R + Send + Sync + 'static,
        {
            fn erase(self, constructs: bool) -> sealed::Erased {
                signatures!(@erased [$($type)*] constructs, move |_caller, _arguments| {
                    Ok(self($(argument::<$type>(_caller, _arguments, $position)?),*).into_php()?)
                })
            }
        }

        impl<Code, R: IntoPhp, $($type: FromPhp),*> sealed::Function<(sealed::WithCaller, ($($type,)*))> for Code
        where
            Code: Fn(&mut Caller<'_>, $($type),*) -> R + Send + Sync + 'static,
        {
            fn erase(self, constructs: bool) -> sealed::Erased {
                signatures!(@erased [$($type)*] constructs, move |caller, _arguments| {
                    let _converted = ($(argument::<$type>(caller, _arguments, $position)?,)*);
                    Ok(self(caller, $(_converted.$position),*).into_php()?)
                })
            }
        }

        impl<Code, T: Class, R: IntoPhp, $($type: FromPhp),*> sealed::Method<T, ($($type,)*)> for Code
        where
            Code: Fn(&mut T, $($type),*) -> R + Send + Sync + 'static,
        {
            fn erase(self) -> sealed::Erased {
                signatures!(@erased [$($type)*] false, move |_caller, arguments| {
                    let _converted = ($(argument::<$type>(_caller, arguments, $position)?,)*);
                    let data = Instance::initialized(arguments.this()?)?;
                    Ok(crate::value::lend(&data, T::NAME, |this| self(this, $(_converted.$position),*))?.into_php()?)
                })
            }
        }
    )*};
    (@erased [$($type:ident)*] $constructs:expr, $body:expr) => {
        sealed::Erased {
            parameter_types: vec![$($type::php_type()),*],
            result_type: R::php_type(),
            code: guarded(Box::new($body), $constructs),
        }
    };
}

signatures! {
    ;
    A 0;
    A 0, B 1;
    A 0, B 1, C 2;
    A 0, B 1, C 2, D 3;
    A 0, B 1, C 2, D 3, E 4;
    A 0, B 1, C 2, D 3, E 4, F 5;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6;
    A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7;
}
