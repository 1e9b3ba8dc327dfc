//! Rounding.

use howdah_numeric::{RoundingMode, round_float, round_int};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![floor, ceil, round];

pub const CLASSES: &[BuiltinClass] = &[BuiltinClass::declared(
    "RoundingMode",
    "enum RoundingMode {
        case HalfAwayFromZero;
        case HalfTowardsZero;
        case HalfEven;
        case HalfOdd;
        case TowardsZero;
        case AwayFromZero;
        case NegativeInfinity;
        case PositiveInfinity;
    }",
)];

constants! {
    PHP_ROUND_HALF_UP: i64 = 1;
    PHP_ROUND_HALF_DOWN: i64 = 2;
    PHP_ROUND_HALF_EVEN: i64 = 3;
    PHP_ROUND_HALF_ODD: i64 = 4;
}

/// In the order of their numbers, which start at one.
const MODES: [(&str, RoundingMode); 8] = [
    ("HalfAwayFromZero", RoundingMode::HalfAwayFromZero),
    ("HalfTowardsZero", RoundingMode::HalfTowardsZero),
    ("HalfEven", RoundingMode::HalfEven),
    ("HalfOdd", RoundingMode::HalfOdd),
    ("PositiveInfinity", RoundingMode::PositiveInfinity),
    ("NegativeInfinity", RoundingMode::NegativeInfinity),
    ("TowardsZero", RoundingMode::TowardsZero),
    ("AwayFromZero", RoundingMode::AwayFromZero),
];

/// What a case of the enum `RoundingMode` stands for.
pub fn rounding_mode(case: &Object) -> Option<RoundingMode> {
    let case = case.case_name()?;
    MODES.iter().find(|(name, _)| case == *name).map(|&(_, mode)| mode)
}

#[php_function]
fn floor(num: Number) -> f64 {
    num.to_float().floor()
}

#[php_function]
fn ceil(num: Number) -> f64 {
    num.to_float().ceil()
}

#[php_function]
fn round(
    num: Number,
    #[default(0)] precision: i64,
    #[ty("RoundingMode|int")]
    #[default(PHP_ROUND_HALF_UP, php = "RoundingMode::HalfAwayFromZero")]
    mode: &Value,
) -> Result<f64> {
    let known = match mode.as_int() {
        Some(number) => MODES.get((number as usize).wrapping_sub(1)).map(|&(_, mode)| mode),
        None => mode.as_object().and_then(rounding_mode),
    };
    let mode = known.ok_or_else(|| argument_error(3, "must be a valid rounding mode (RoundingMode::*)"))?;
    let places = precision.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    Ok(match num {
        Number::Int(integer) => round_int(integer, places, mode).to_float().copysign(integer as f64),
        Number::Float(float) => round_float(float, places, mode),
    })
}
