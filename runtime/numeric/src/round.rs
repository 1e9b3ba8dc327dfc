//! `round()`, which treats a float as the decimal it was written as: 0.285 is a tie, though its float is just below.

use std::cmp::Ordering;

use crate::Number;

/// The cases of PHP's `RoundingMode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundingMode {
    HalfAwayFromZero,
    HalfTowardsZero,
    HalfEven,
    HalfOdd,
    TowardsZero,
    AwayFromZero,
    NegativeInfinity,
    PositiveInfinity,
}

impl RoundingMode {
    fn is_to_nearest(self) -> bool {
        matches!(self, Self::HalfAwayFromZero | Self::HalfTowardsZero | Self::HalfEven | Self::HalfOdd)
    }

    /// Whether an inexact value goes to the neighbour farther from zero. `to_midpoint` compares magnitudes.
    pub fn rounds_outwards(self, is_negative: bool, inner_is_odd: bool, to_midpoint: Ordering) -> bool {
        match self {
            Self::TowardsZero => false,
            Self::AwayFromZero => true,
            Self::NegativeInfinity => is_negative,
            Self::PositiveInfinity => !is_negative,
            _ if to_midpoint.is_ne() => to_midpoint.is_gt(),
            Self::HalfAwayFromZero => true,
            Self::HalfTowardsZero => false,
            Self::HalfEven => inner_is_odd,
            Self::HalfOdd => !inner_is_odd,
        }
    }
}

/// The largest power of ten that a float holds exactly.
const MAX_EXACT_POWER: u32 = 22;

/// Rounds to `places` decimals, or to tens, hundreds and so on when it is negative.
pub fn round_float(value: f64, places: i32, mode: RoundingMode) -> f64 {
    if !value.is_finite() || value == 0.0 {
        return value;
    }
    let power = places.unsigned_abs();
    let scale = if power <= MAX_EXACT_POWER { 10u128.pow(power) as f64 } else { 10f64.powf(power.into()) };
    let from_units = |units: f64| if places > 0 { units / scale } else { units * scale };

    let magnitude = value.abs();
    let mut units = (if places > 0 { magnitude * scale } else { magnitude / scale }).floor();
    // Scaling can land just below a value that needs no rounding.
    if from_units(units + 1.0) == magnitude {
        units += 1.0;
    }
    if units >= 1e16 {
        return value;
    }
    let to_midpoint = magnitude.total_cmp(&from_units(units + 0.5));
    // With 16 digits the midpoint can round to the value itself, and PHP then sees a tie in any scaled value.
    let may_be_tie = mode.is_to_nearest() && places != 0;
    let is_exact = !may_be_tie && magnitude.partial_cmp(&from_units(units)) != Some(Ordering::Greater);
    if !is_exact && mode.rounds_outwards(value < 0.0, units % 2.0 == 1.0, to_midpoint) {
        units += 1.0;
    }
    let rounded = if power <= MAX_EXACT_POWER {
        from_units(units)
    } else if units == 0.0 {
        return 0.0;
    } else {
        crate::string_to_float(format!("{units}e{}", -i64::from(places)).as_bytes())
    };
    if rounded.is_finite() { rounded.copysign(value) } else { value }
}

/// Rounds an integer exactly. The result is a float only if it no longer fits.
pub fn round_int(value: i64, places: i32, mode: RoundingMode) -> Number {
    match round_wide(value, places, mode) {
        Some(wide) => i64::try_from(wide).map_or(Number::Float(wide as f64), Number::Int),
        None => Number::Float(round_float(value as f64, places, mode)),
    }
}

/// Gives `None` when the unit of rounding is itself beyond 128 bits.
pub(crate) fn round_wide(value: i64, places: i32, mode: RoundingMode) -> Option<i128> {
    let unit = 10i128.checked_pow(places.min(0).unsigned_abs())?;
    let magnitude = i128::from(value.unsigned_abs());
    let (units, remainder) = (magnitude / unit, magnitude % unit);
    let outwards = remainder != 0 && mode.rounds_outwards(value < 0, units % 2 == 1, (2 * remainder).cmp(&unit));
    Some((units + i128::from(outwards)) * unit * i128::from(value.signum()))
}

#[cfg(test)]
mod tests {
    use super::RoundingMode::*;
    use super::*;

    #[test]
    fn floats_round_as_written() {
        for (value, places, mode, expected) in [
            (0.285, 2, HalfAwayFromZero, 0.29),
            (1.45, 1, HalfEven, 1.4),
            (1.45, 1, HalfOdd, 1.5),
            (-1.55, 1, HalfTowardsZero, -1.5),
            (0.49999999999999994, 0, HalfAwayFromZero, 0.0),
            (0.29, 2, TowardsZero, 0.29),
            (-1.01, 1, NegativeInfinity, -1.1),
            (1250.0, -2, HalfAwayFromZero, 1300.0),
            (4503599627370496.0, 0, HalfAwayFromZero, 4503599627370496.0),
            (1.5, i32::MAX, HalfAwayFromZero, 1.5),
            (1.5, i32::MIN, HalfAwayFromZero, 0.0),
        ] {
            assert_eq!(round_float(value, places, mode), expected, "{value} {places} {mode:?}");
        }
    }

    #[test]
    fn integers_round_exactly() {
        assert_eq!(round_int(-25, -1, HalfEven), Number::Int(-20));
        assert_eq!(round_int(25, 3, AwayFromZero), Number::Int(25));
        assert_eq!(round_int(i64::MAX, -1, HalfAwayFromZero), Number::Float(2f64.powi(63)));
    }
}
