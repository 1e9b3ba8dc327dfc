//! Calls: frames, the stack that they lie on, and how arguments get into them.
//!
//! A call has three stages. It is *prepared*: the header says what is called, and the arguments are evaluated into
//! the slots after it. Its arguments are *bound*: there is then exactly one slot for each parameter. Then the
//! function's [`Entry`] *runs* it, and has released everything in the frame by the time it returns.

mod arguments;
mod callable;
mod closure;
mod frame;
mod invoke;
mod receive;
mod stack;
mod transparent;

pub use arguments::ArgumentList;
pub use callable::Callable;
pub(crate) use callable::undefined_function;
pub use closure::Closure;
pub use frame::{Frame, FrameFlags, FrameHeader};
pub use invoke::{Entry, Returned, interpret_entry};
pub use stack::{NativeStack, Stack};
