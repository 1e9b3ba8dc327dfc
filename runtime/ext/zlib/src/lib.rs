//! The extension "zlib", on a bundled copy of zlib itself, so that compressed bytes are those that PHP makes.

#![forbid(unsafe_code)]

mod constants;
mod file;
mod filter;
mod incremental;
mod output;
pub mod whole;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[output::FUNCTIONS, file::FUNCTIONS, whole::FUNCTIONS, incremental::FUNCTIONS],
    classes: &[incremental::CLASSES],
    constants: &[constants::CONSTANTS, constants::VERSION],
    settings: output::SETTINGS,
    services: &[&file::WRAPPER, &filter::FAMILY],
    ..Extension::named("zlib")
};
