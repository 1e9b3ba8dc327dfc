//! What the compiler makes and the VM runs: plain, immutable data that threads can share.
//!
//! A [`Script`] is a tree of [`Prototype`]s (functions) and [`ClassDecl`]s. [`Instruction`] specifies the
//! bytecode, [`Operand`] who owns each value, and [`Ownership::analyse`] checks that a function keeps to those rules.

#![forbid(unsafe_code)]

mod class;
mod display;
mod effects;
mod instruction;
mod literal;
mod operand;
mod ownership;
mod prototype;
mod types;

pub use class::*;
pub use display::{describe_instruction, disassemble};
pub use effects::{Edge, Effect};
pub use instruction::*;
pub use literal::{Literal, LiteralKey, Text};
pub use operand::*;
pub use ownership::{Held, HeldKind, Ownership, OwnershipError};
pub use prototype::*;
pub use types::{TypeDecl, TypeSet};
