//! The Standard PHP Library's exceptions, data structures and iterators.

#![forbid(unsafe_code)]

mod exceptions;
mod heap;
mod inspect;
mod list;

use howdah_vm::Extension;

pub const EXTENSION: Extension =
    Extension { classes: &[exceptions::CLASSES, list::CLASSES, heap::CLASSES], ..Extension::named("SPL") };
