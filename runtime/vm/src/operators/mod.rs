//! What PHP's operators and casts do to values. Both tiers inline the common cases, and come here for the rest.

mod arithmetic;
mod compare;
mod convert;
mod increment;

pub use arithmetic::{add_numbers, divide_numbers, multiply_numbers, subtract_numbers};
pub use compare::{compare_numbers, compare_strings, strings_loosely_equal};
pub(crate) use convert::float_text;
pub use increment::increment_alphanumeric;
