//! The extension "xml": a parser that takes its input in pieces and calls the script's handlers.

#![forbid(unsafe_code)]

mod constants;
mod dispatch;
mod errors;
mod handlers;
mod options;
mod parser;
mod structure;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[parser::FUNCTIONS, handlers::FUNCTIONS, errors::FUNCTIONS, options::FUNCTIONS],
    classes: &[parser::CLASSES],
    constants: &[constants::CONSTANTS],
    ..Extension::named("xml")
};
