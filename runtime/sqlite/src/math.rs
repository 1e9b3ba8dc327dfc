//! SQL's mathematical functions. Systems' builds of SQLite have them, and the bundled one does not.

use std::f64::consts::PI;
use std::ffi::CStr;

use Formula::*;
use howdah_vm::Number;

pub enum Formula {
    Constant(f64),
    /// Leaves an integer as it is.
    Rounding(fn(f64) -> f64),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

pub static FUNCTIONS: &[(&CStr, Formula)] = &[
    (c"pi", Constant(PI)),
    (c"ceil", Rounding(f64::ceil)),
    (c"ceiling", Rounding(f64::ceil)),
    (c"floor", Rounding(f64::floor)),
    (c"trunc", Rounding(f64::trunc)),
    (c"ln", Unary(|x| positive(x).ln())),
    (c"log", Unary(|x| positive(x).log10())),
    (c"log10", Unary(|x| positive(x).log10())),
    (c"log2", Unary(|x| positive(x).log2())),
    (c"log", Binary(|base, x| positive(x).ln() / positive(base.ln()))),
    (c"exp", Unary(f64::exp)),
    (c"pow", Binary(f64::powf)),
    (c"power", Binary(f64::powf)),
    (c"mod", Binary(|x, y| x % y)),
    (c"sqrt", Unary(f64::sqrt)),
    (c"sin", Unary(f64::sin)),
    (c"cos", Unary(f64::cos)),
    (c"tan", Unary(f64::tan)),
    (c"asin", Unary(f64::asin)),
    (c"acos", Unary(f64::acos)),
    (c"atan", Unary(f64::atan)),
    (c"atan2", Binary(f64::atan2)),
    (c"sinh", Unary(f64::sinh)),
    (c"cosh", Unary(f64::cosh)),
    (c"tanh", Unary(f64::tanh)),
    (c"asinh", Unary(libm::asinh)),
    (c"acosh", Unary(libm::acosh)),
    (c"atanh", Unary(libm::atanh)),
    (c"degrees", Unary(f64::to_degrees)),
    (c"radians", Unary(f64::to_radians)),
];

/// SQLite turns NaN into null.
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { f64::NAN }
}

impl Formula {
    pub fn arity(&self) -> i32 {
        match self {
            Constant(_) => 0,
            Rounding(_) | Unary(_) => 1,
            Binary(_) => 2,
        }
    }

    pub fn apply(&self, arguments: &[Number]) -> Option<Number> {
        Some(match (self, arguments) {
            (Constant(value), []) => Number::Float(*value),
            (Rounding(_), [whole @ Number::Int(_)]) => *whole,
            (Rounding(function) | Unary(function), [x]) => Number::Float(function(x.to_float())),
            (Binary(function), [x, y]) => Number::Float(function(x.to_float(), y.to_float())),
            _ => return None,
        })
    }
}
