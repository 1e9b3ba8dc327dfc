//! The part of the extension "standard" for HTTP: a response's status, headers and cookies, and addresses.

#![forbid(unsafe_code)]

mod address;
mod connection;
pub mod cookie;
pub mod header;

pub use header::Response;
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[header::FUNCTIONS, cookie::FUNCTIONS, address::FUNCTIONS, connection::FUNCTIONS],
    constants: &[connection::CONSTANTS],
    ..Extension::named("standard")
};
