//! Rust functions and types, as PHP functions and classes.

mod caller;
mod class;
mod function;
mod signature;

pub use caller::Caller;
pub(crate) use class::Instance;
pub use class::{Class, ClassBuilder};
pub use function::{HostFunction, HostMethod};
pub(crate) use signature::declare;
