//! The extension "session".
//!
//! `lifecycle` takes a session from its id to `$_SESSION` and back. A `store::Store` keeps the bytes, which a
//! `serializer` reads and writes.

#![forbid(unsafe_code)]

mod configure;
mod files;
mod handler;
mod headers;
mod id;
mod lifecycle;
mod serializer;
mod settings;
mod state;
mod store;
mod user;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[configure::FUNCTIONS, id::FUNCTIONS, lifecycle::FUNCTIONS, serializer::FUNCTIONS, user::FUNCTIONS],
    classes: &[handler::CLASSES],
    constants: &[state::CONSTANTS],
    settings: settings::SETTINGS,
    start_request: Some(lifecycle::start_if_automatic),
    end_request: Some(lifecycle::end_request),
    ..Extension::named("session")
};
