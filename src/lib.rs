//! Howdah: a PHP 8.5 runtime with a JIT, and the null-safety features of PHP's RFCs.

#![forbid(unsafe_code)]

/// The `howdah` command. Not part of the public API.
#[doc(hidden)]
pub mod cli;
mod extensions;

/// Howdah's own version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
