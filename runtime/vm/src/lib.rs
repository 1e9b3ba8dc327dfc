//! The Howdah virtual machine: values, classes, calls, and an interpreter that can run everything.
//!
//! | module | job |
//! |---|---|
//! | `value`, `heap` | the layout of data, counting and cycle collection |
//! | `operators`, `access`, `types` | what PHP does with values |
//! | `class`, `function`, `call` | linking, frames and arguments |
//! | `execute` | the meaning of each instruction, for both tiers |
//! | `interpreter` | fast paths, site caches and profiles |
//! | `engine`, `worker`, `request` | the three lifetimes |
//! | `code_cache`, `file_watch`, `symbols` | what lets a request reuse the work of earlier ones |
//! | [`builtin`], `prelude` | declaring Rust functions to PHP, and the classes that the VM itself needs |

// So that the macros' paths work here as they do in extensions.
extern crate self as howdah_vm;

mod access;
pub mod attribute;
mod backtrace;
pub mod builtin;
mod call;
mod class;
mod code_cache;
mod engine;
mod error;
mod exception;
mod execute;
mod fiber;
mod file_watch;
mod function;
mod generator;
mod heap;
mod interpreter;
mod intrinsic;
mod iteration;
pub mod names;
pub mod operators;
mod prelude;
mod request;
mod symbols;
pub mod text;
pub mod tier;
mod types;
mod value;
mod variables;
mod vm;
mod worker;

pub use access::{PropertyLookup, unmangle};
pub use backtrace::{TraceOptions, escape_text};
pub use builtin::{
    Arguments, ArrayRef, Builtin, BuiltinClass, BuiltinConstant, BuiltinFlags, BuiltinParameter, Extension,
    FromArgument, HostClass, HostCode, HostFunction, HostParameter, IntoResult, KeptCallable, OrFalse, Passing,
    TypeName,
};
pub use call::{ArgumentList, Callable, Closure, Frame, FrameFlags};
pub use class::{
    Class, ClassFlags, Constant, Handlers, LazyInitializer, LazyKind, Members, MethodLookup, Property, PropertyPurpose,
    Slot,
};
pub use code_cache::CompiledFile;
pub use engine::{Engine, Stress};
pub use error::{
    Cause, Result, Thrown, argument_error, argument_exception, argument_type_error, error, exception, fatal_error,
    type_error, value_error,
};
pub use exception::Field as ExceptionField;
pub use fiber::{Fiber, FiberStatus};
pub use function::{CallTraits, Function};
pub use generator::Generator;
pub use heap::cycles::{CollectorStatus, Tracer};
pub use heap::{Allocator, heap};
pub use howdah_bytecode as bytecode;
pub use howdah_compiler::Dialect;
pub use howdah_macros::{php_class, php_function, php_methods};
pub use howdah_numeric::Number;
pub use iteration::NativeIterator;
pub use names::NameMap;
pub use request::*;
pub use symbols::Symbol;
pub use text::show;
pub use types::{ClassName, Type};
pub use value::{
    Array, AsKey, Cursor, Key, KeyRef, NameCell, NativeState, Object, Ref, Resource, ResourceData, StateFactory, Str,
    Tag, Utf8Str, Value, ValueCell, View,
};
pub use variables::Variables;
pub use vm::Vm;
pub use worker::{RequestCell, Worker};

/// The version of PHP that scripts are told they run on.
pub const PHP_VERSION: &str = "8.5.4";
