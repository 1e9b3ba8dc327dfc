//! PHP's `Core` extension, and those parts of `standard` and `SPL` that are really the engine's.

#![forbid(unsafe_code)]

mod assertions;
mod attributes;
mod autoload;
mod backtrace;
mod calls;
mod classes;
mod constants;
mod errors;
mod extensions;
pub mod information;
mod ini;
mod iterators;
mod lifecycle;
mod memory;
mod objects;
mod output;
mod resources;
mod settings;
mod strings;
mod variables;

pub use calls::callable_name;
pub use constants::PHP_VERSION;
use howdah_vm::{Extension, subclass};

pub const EXTENSION: Extension = Extension {
    functions: &[
        extensions::FUNCTIONS,
        lifecycle::FUNCTIONS,
        calls::FUNCTIONS,
        strings::FUNCTIONS,
        errors::FUNCTIONS,
        constants::FUNCTIONS,
        classes::FUNCTIONS,
        objects::FUNCTIONS,
        variables::FUNCTIONS,
        resources::FUNCTIONS,
        backtrace::FUNCTIONS,
        memory::FUNCTIONS,
    ],
    classes: &[attributes::CLASSES, &[subclass!("RequestParseBodyException" extends "Exception")]],
    constants: &[errors::CONSTANTS, backtrace::CONSTANTS, constants::CONSTANTS, constants::VARYING, output::CONSTANTS],
    settings: settings::SETTINGS,
    start_request: Some(output::start_configured_buffer),
    ..Extension::named("Core")
};

pub const STANDARD_PART: Extension = Extension {
    functions: &[
        assertions::FUNCTIONS,
        calls::STANDARD_FUNCTIONS,
        constants::STANDARD_FUNCTIONS,
        errors::STANDARD_FUNCTIONS,
        extensions::STANDARD_FUNCTIONS,
        information::FUNCTIONS,
        ini::FUNCTIONS,
        lifecycle::STANDARD_FUNCTIONS,
        memory::STANDARD_FUNCTIONS,
        output::FUNCTIONS,
        variables::STANDARD_FUNCTIONS,
    ],
    classes: &[&[subclass!("AssertionError" extends "Error")]],
    constants: &[assertions::CONSTANTS, information::CONSTANTS, ini::CONSTANTS, variables::CONSTANTS],
    settings: assertions::SETTINGS,
    ..Extension::named("standard")
};

pub const SPL_PART: Extension = Extension {
    functions: &[autoload::FUNCTIONS, classes::SPL_FUNCTIONS, objects::SPL_FUNCTIONS, iterators::FUNCTIONS],
    ..Extension::named("SPL")
};
