//! The string functions of PHP's standard extension. The longer algorithms are in `howdah-text`.

#![forbid(unsafe_code)]

mod bytes;
mod case;
mod compare;
pub mod csv;
mod digest;
mod escape;
pub mod html;
mod layout;
mod locale;
mod pack;
mod path;
pub mod printf;
pub mod query;
mod replace;
pub mod scanf;
mod search;
mod slice;
mod split;
mod transfer;
mod trim;
mod url;

pub use digest::present_digest;
use howdah_vm::{Extension, Str};
pub use layout::{Padding, STR_PAD_RIGHT};
pub use slice::clamped_range;

pub const EXTENSION: Extension = Extension {
    functions: &[
        bytes::FUNCTIONS,
        case::FUNCTIONS,
        compare::FUNCTIONS,
        csv::FUNCTIONS,
        digest::FUNCTIONS,
        escape::FUNCTIONS,
        html::FUNCTIONS,
        layout::FUNCTIONS,
        locale::FUNCTIONS,
        pack::FUNCTIONS,
        path::FUNCTIONS,
        printf::FUNCTIONS,
        query::FUNCTIONS,
        replace::FUNCTIONS,
        scanf::FUNCTIONS,
        search::FUNCTIONS,
        slice::FUNCTIONS,
        split::FUNCTIONS,
        transfer::FUNCTIONS,
        trim::FUNCTIONS,
        url::FUNCTIONS,
    ],
    constants: &[
        html::CONSTANTS,
        layout::CONSTANTS,
        locale::CONSTANTS,
        path::CONSTANTS,
        query::CONSTANTS,
        url::CONSTANTS,
    ],
    ..Extension::named("standard")
};

/// The result of a transformation that gives `None` when it changes nothing.
#[inline]
fn changed_or(original: &Str, changed: Option<Vec<u8>>) -> Str {
    changed.map_or_else(|| original.clone(), Str::from)
}
