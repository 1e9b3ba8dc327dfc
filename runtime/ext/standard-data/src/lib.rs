//! The part of PHP's standard extension that works on values: arrays, sorting, types, numbers, dumps and `serialize`.

#![forbid(unsafe_code)]

mod array;
mod dump;
mod math;
mod recursion;
pub mod serialize;
pub mod sort;
mod types;

pub use array::count::count_recursively;
pub use dump::export::export;
use howdah_vm::Extension;
pub use math::round::rounding_mode;

pub const EXTENSION: Extension = Extension {
    functions: &[
        array::aggregate::FUNCTIONS,
        array::build::FUNCTIONS,
        array::callback::FUNCTIONS,
        array::count::FUNCTIONS,
        array::merge::FUNCTIONS,
        array::pointer::FUNCTIONS,
        array::range::FUNCTIONS,
        array::reshape::FUNCTIONS,
        array::search::FUNCTIONS,
        array::sets::FUNCTIONS,
        array::slice::FUNCTIONS,
        array::unique::FUNCTIONS,
        array::walk::FUNCTIONS,
        dump::export::FUNCTIONS,
        dump::readable::FUNCTIONS,
        dump::typed::FUNCTIONS,
        math::base::FUNCTIONS,
        math::real::FUNCTIONS,
        math::round::FUNCTIONS,
        serialize::FUNCTIONS,
        sort::FUNCTIONS,
        sort::multiple::FUNCTIONS,
        sort::natural::FUNCTIONS,
        types::FUNCTIONS,
    ],
    classes: &[math::round::CLASSES, serialize::CLASSES],
    settings: serialize::SETTINGS,
    constants: &[
        array::callback::CONSTANTS,
        array::count::CONSTANTS,
        array::reshape::CONSTANTS,
        math::real::CONSTANTS,
        math::round::CONSTANTS,
        sort::CONSTANTS,
    ],
    ..Extension::named("standard")
};
