//! Conversions between numbers and text, as PHP does them.
//!
//! Everything works on bytes, and nothing allocates except to grow the caller's buffer or to print dozens of digits.

mod arithmetic;
mod digits;
mod format;
mod parse;
mod round;

pub use arithmetic::{float_fits_int, float_to_int, int_pow};
pub use format::{
    Separators, write_exponential, write_fixed, write_float, write_general, write_grouped_float, write_grouped_int,
    write_int,
};
pub use parse::{array_index, compare_numeric_strings, parse_numeric, string_to_float, string_to_int};
pub use round::{RoundingMode, round_float, round_int};

/// A PHP `int` or `float`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    /// The value under `(float)`.
    #[inline]
    pub fn to_float(self) -> f64 {
        match self {
            Number::Int(value) => value as f64,
            Number::Float(value) => value,
        }
    }
}

/// How much of a string is a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeric {
    /// All of it, apart from surrounding whitespace: `"12"`, `" 1e3 "`.
    Whole(Number),
    /// Only its beginning: `"12abc"`.
    Leading(Number),
    None,
}
