//! The extension "xmlwriter". Each operation is both a method of `XMLWriter` and a function.

#![forbid(unsafe_code)]

mod names;
mod operations;
mod output;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[output::FUNCTIONS, operations::FUNCTIONS],
    classes: &[output::CLASSES],
    ..Extension::named("xmlwriter")
};
