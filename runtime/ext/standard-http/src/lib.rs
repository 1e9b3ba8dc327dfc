//! The part of the extension "standard" for HTTP: a request's variables and files, a response's status, headers and
//! cookies, and addresses.

#![forbid(unsafe_code)]

mod address;
mod connection;
pub mod cookie;
mod form;
pub mod header;
mod multipart;
mod request;
mod response;
mod rewriter;
mod upload;

pub use header::Response;
use howdah_vm::*;
pub use request::define_superglobals;
pub use response::{Head, start_response};

pub const EXTENSION: Extension = Extension {
    functions: &[
        header::FUNCTIONS,
        cookie::FUNCTIONS,
        address::FUNCTIONS,
        connection::FUNCTIONS,
        form::FUNCTIONS,
        rewriter::FUNCTIONS,
    ],
    constants: &[connection::CONSTANTS],
    settings: rewriter::SETTINGS,
    ..Extension::named("standard")
};

/// What the command line does not have.
pub const SERVER_PART: Extension = Extension { functions: &[request::FUNCTIONS], ..Extension::named("standard") };
