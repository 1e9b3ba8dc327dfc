//! The classes that the VM itself relies on.

mod closure;
mod fiber;
mod generator;
mod interfaces;
mod throwable;
mod weak;

pub(crate) use interfaces::Iteration;

use crate::Extension;

pub(crate) const EXTENSION: Extension = Extension {
    classes: &[
        interfaces::CLASSES,
        throwable::CLASSES,
        closure::CLASSES,
        generator::CLASSES,
        weak::CLASSES,
        fiber::CLASSES,
    ],
    settings: crate::request::CORE_SETTINGS,
    ..Extension::named("Core")
};
