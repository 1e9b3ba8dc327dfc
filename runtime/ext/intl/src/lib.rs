//! The part of PHP's `intl` extension that needs no locale data: `Normalizer` and the grapheme functions.

#![forbid(unsafe_code)]

mod grapheme;
mod normalizer;
mod search;

use howdah_vm::Extension;

/// Not named `intl`: libraries that find that loaded use all of it, and leave out their own fallbacks.
pub const EXTENSION: Extension = Extension {
    functions: &[normalizer::FUNCTIONS, grapheme::FUNCTIONS, search::FUNCTIONS],
    classes: &[normalizer::CLASSES],
    constants: &[grapheme::CONSTANTS],
    ..Extension::named("intl_text")
};
