//! Howdah: a PHP 8.5 runtime with a JIT, and the null-safety features of PHP's RFCs.
//!
//! ```
//! use howdah::Engine;
//!
//! let engine = Engine::builder().function("double", |n: i64| n * 2).build()?;
//! let mut php = engine.context()?;
//! php.set_global("prices", vec![3, 4])?;
//! let total: i64 = php.eval("return double(array_sum($prices));")?;
//! assert_eq!(total, 14);
//! # Ok::<(), howdah::Error>(())
//! ```
//!
//! | type | is | threads |
//! |---|---|---|
//! | [`Engine`] | settings, limits, grants, host functions and compiled code | shared by all |
//! | [`Context`] | one PHP request: globals, declarations, objects and output | stays on one |
//! | [`Script`] | code that has been compiled once, to run in any context | shared by all |
//! | [`Value`] | a copy of a PHP value, or a handle to an object | may be sent |
//!
//! [`FromPhp`] and [`IntoPhp`] list the conversions, [`EngineBuilder::function`] and [`Class`] expose Rust to PHP, and
//! [`web`] answers HTTP requests.
//!
//! The library never exits the process, installs a signal handler, changes the working directory or the environment, or
//! prints. Code has no files, processes, network or environment until [`EngineBuilder`] grants them.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod bridge;
mod builder;
/// The `howdah` command. Not part of the public API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod context;
mod convert;
mod engine;
mod error;
mod extensions;
mod host;
mod pool;
mod streams;
mod tier;
mod value;
pub mod web;

pub use builder::EngineBuilder;
pub use context::{Context, Interrupter};
pub use convert::{Arguments, Bytes, Callee, FromPhp, IntoPhp, Serde};
pub use engine::{Engine, Script};
pub use error::{Error, ErrorKind, Result, TraceEntry};
pub use host::{Caller, Class, ClassBuilder, HostFunction, HostMethod};
pub use tier::Jit;
pub use value::{Array, Key, Object, Value};

/// Howdah's own version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
