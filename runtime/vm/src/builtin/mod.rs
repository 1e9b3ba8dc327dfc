//! Functions, classes and constants that are written in Rust. All are static tables: start-up builds nothing for them.
//!
//! # Functions
//!
//! ```
//! # use howdah_vm::*;
//! /// Repeats `string` `times` times.
//! #[php_function]
//! fn str_repeat(string: &Str, #[default(2)] times: i64) -> Result<Str> {
//!     let times = usize::try_from(times).map_err(|_| argument_error(2, "must be greater than or equal to 0"))?;
//!     Str::repeat(string, times)
//! }
//!
//! pub const FUNCTIONS: &[Builtin] = functions![str_repeat];
//! ```
//!
//! [`FromArgument`] lists the parameter types, and [`IntoResult`] the return types. Four names are no PHP parameters:
//! `vm: &mut Vm`, `this: &Object`, `called_class: &'static Class`, and `named_rest: Option<Array>`, the named
//! arguments that a variadic function does not declare. Leave `vm` out where possible: native code calls such a
//! function without bringing the frames up to date.
//!
//! | on a parameter | meaning |
//! |---|---|
//! | `#[default(1)]`, `(null)`, `("")`, `([])`, `(A \| B)`, `(A, php = "C::A")` | the default, which is Rust and PHP |
//! | `#[optional]` on an `Option<T>` | may be left out, but has no default and takes no null |
//! | `#[optional("false")]` | the same, where PHP declares a default but can tell that it was left out |
//! | `#[ty("array\|string")]` | checks and coerces to this PHP type first; `""` declares none |
//! | `#[name("in")]` | a name that Rust's cannot be; `_` at either end and `r#` are dropped anyway |
//! | `#[by_reference]`, `#[prefer_reference]` | for `&Value` and `&[Value]`, which then hold references |
//! | `#[sensitive]` | `#[\SensitiveParameter]` |
//!
//! `#[php_function(…)]`, and `#[php(…)]` on a method, take `name = "…"`, `returns = "string|false"` and
//! `attributes = "#[\\Deprecated(since: '8.1')]"`; methods also `private`, `protected`, `is_final`, and `tentative` or
//! `firm` to differ from their class. [`Builtin::alias`] gives a function a second name.
//!
//! # Classes
//!
//! ```
//! # use howdah_vm::*;
//! #[derive(Default)]
//! struct Counter(i64);
//! impl NativeState for Counter {}
//!
//! #[php_class("class Counter implements Countable { const int START = 0; }", state = Counter, uncloneable)]
//! impl Counter {
//!     fn count(this: &Object) -> Result<i64> {
//!         Ok(this.state::<Counter>()?.0)
//!     }
//! }
//!
//! pub const CLASSES: &[BuiltinClass] = &[Counter::CLASS];
//! ```
//!
//! The string declares, in PHP, the header, constants, cases, properties and abstract methods. Every function of the
//! block is a method, static unless it takes `this`; its name and its parameters' become camel case. Further options
//! are `handlers = `[`Handlers`], `methods = Type` for a `#[php_methods]` block, and [`ClassFlags`] in lower case.
//! A static method may be followed by an instance method of the same name, which then takes the calls on objects.

mod arguments;
mod declare;
mod hosted;
mod results;

use std::any::Any;

pub use arguments::{Arguments, ArrayRef, FromArgument, KeptCallable};
pub(crate) use declare::compile_declaration;
pub(crate) use hosted::Hosted;
pub use hosted::{HostClass, HostCode, HostFunction, HostParameter};
pub use results::{IntoResult, OrFalse};

use crate::{ClassFlags, Handlers, IniSetting, Result, StateFactory, Value, Vm};

#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    pub parameters: &'static [BuiltinParameter],
    pub returns: TypeName,
    /// As PHP source.
    pub attributes: &'static str,
    pub flags: BuiltinFlags,
    pub run: fn(&mut Vm, Arguments<'_>) -> Result<Value>,
}

impl Builtin {
    pub const fn alias(self, name: &'static str) -> Self {
        Self { name, ..self }
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct BuiltinFlags: u8 {
        const USES_VM = 1;
        const NAMED_REST = 1 << 1;
        const STATIC = 1 << 2;
        const PRIVATE = 1 << 3;
        const PROTECTED = 1 << 4;
        const FINAL = 1 << 5;
        const TENTATIVE = 1 << 6;
        const FIRM = 1 << 7;
    }
}

impl BuiltinFlags {
    /// For the macros, which work the flags out in a constant.
    pub const fn using_vm_if(self, condition: bool) -> Self {
        if condition { self.union(Self::USES_VM) } else { self }
    }
}

#[derive(Clone, Copy)]
pub struct BuiltinParameter {
    pub name: &'static str,
    pub declared_type: TypeName,
    /// As PHP source. Empty if the parameter is optional but has no default.
    pub default: Option<&'static str>,
    pub passing: Passing,
    pub variadic: bool,
    pub sensitive: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Value,
    Reference,
    /// By reference if the argument is a variable.
    PreferReference,
}

/// A PHP type, in a form that constants can put together.
#[derive(Clone, Copy)]
pub struct TypeName {
    /// Empty for no type.
    pub union: &'static str,
    pub or_null: bool,
    pub or_false: bool,
}

impl TypeName {
    pub const fn new(union: &'static str) -> Self {
        Self { union, or_null: false, or_false: false }
    }
}

#[derive(Clone, Copy)]
pub struct BuiltinClass {
    pub name: &'static str,
    /// PHP source, compiled when the class is first used.
    pub declaration: &'static str,
    pub methods: &'static [&'static [Builtin]],
    pub state: Option<StateFactory>,
    pub handlers: Option<&'static Handlers>,
    pub flags: ClassFlags,
}

#[derive(Clone, Copy)]
pub struct BuiltinConstant {
    pub name: &'static str,
    pub value: fn(&mut Vm) -> Value,
    /// What follows "Constant NAME is deprecated", if it is.
    pub deprecation: Option<&'static str>,
}

/// A PHP extension, or a part of one: parts with the same name count as one.
#[derive(Clone, Copy)]
pub struct Extension {
    pub name: &'static str,
    pub functions: &'static [&'static [Builtin]],
    pub classes: &'static [&'static [BuiltinClass]],
    pub constants: &'static [&'static [BuiltinConstant]],
    pub settings: &'static [IniSetting],
    /// What it offers to other extensions, which know the types: stream wrappers, database drivers and their like.
    pub services: &'static [&'static (dyn Any + Send + Sync)],
    /// Runs before each request's script.
    pub start_request: Option<fn(&mut Vm) -> Result<()>>,
    /// Runs after the destructors, before output is flushed for the last time.
    pub end_request: Option<fn(&mut Vm) -> Result<()>>,
}

impl Extension {
    /// To fill in with `..Extension::named("json")`.
    pub const fn named(name: &'static str) -> Self {
        Self {
            name,
            functions: &[],
            classes: &[],
            constants: &[],
            settings: &[],
            services: &[],
            start_request: None,
            end_request: None,
        }
    }
}

/// Lists `#[php_function]`s: `functions![implode, implode as "join"]`.
#[macro_export]
macro_rules! functions {
    ($($function:ident $(as $alias:literal)?),* $(,)?) => {
        &[$($function::BUILTIN $(.alias($alias))?),*]
    };
}

/// Defines constants for Rust, and the table `CONSTANTS` that defines them for PHP.
#[macro_export]
macro_rules! constants {
    ($($name:ident: $type:ty = $value:expr $(, deprecated $why:literal)?;)*) => {
        $(pub const $name: $type = $value;)*

        pub const CONSTANTS: &[$crate::BuiltinConstant] = &[$($crate::BuiltinConstant {
            name: stringify!($name),
            value: |_| $name.into(),
            deprecation: $crate::constants!(@reason $($why)?),
        }),*];
    };
    (@reason) => { None };
    (@reason $why:literal) => { Some($why) };
}

impl BuiltinClass {
    /// A class with no method written in Rust, such as an interface or a kind of exception.
    pub const fn declared(name: &'static str, declaration: &'static str) -> Self {
        Self { name, declaration, methods: &[], state: None, handlers: None, flags: ClassFlags::empty() }
    }

    pub const fn with_flags(self, flags: ClassFlags) -> Self {
        Self { flags, ..self }
    }
}

/// `subclass!("ValueError" extends "Error")`: a [`BuiltinClass`] that adds nothing to its parent.
#[macro_export]
macro_rules! subclass {
    ($name:literal extends $parent:literal) => {
        $crate::BuiltinClass::declared($name, concat!("class ", $name, " extends ", $parent))
    };
}
