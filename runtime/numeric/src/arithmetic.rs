//! The arithmetic in which PHP differs from the processor.

use crate::Number;

const TWO_TO_THE_63: f64 = (1u64 << 63) as f64;

/// Whether `value` is finite and within the range of `int`.
#[inline]
pub fn float_fits_int(value: f64) -> bool {
    (-TWO_TO_THE_63..TWO_TO_THE_63).contains(&value)
}

/// `(int) $float`: truncates, wraps modulo 2^64, and gives 0 for `NAN` and the infinities.
#[inline]
pub fn float_to_int(value: f64) -> i64 {
    if float_fits_int(value) { value as i64 } else { wrap_to_int(value) }
}

#[cold]
fn wrap_to_int(value: f64) -> i64 {
    // The remainder is exact. It is NaN for a value that is not finite, and NaN casts to 0.
    (value % (2.0 * TWO_TO_THE_63)) as i128 as i64
}

/// `$base ** $exponent`: an integer while the result fits.
pub fn int_pow(base: i64, exponent: i64) -> Number {
    if exponent < 0 {
        return Number::Float((base as f64).powf(exponent as f64));
    }
    // The answer is always `result * square ** remaining`. The step at which floats take over shows in the last digit.
    let (mut result, mut square, mut remaining) = (1i64, base, exponent);
    while remaining > 0 {
        if remaining % 2 == 1 {
            remaining -= 1;
            let Some(product) = result.checked_mul(square) else {
                return Number::Float(result as f64 * square as f64 * (square as f64).powf(remaining as f64));
            };
            result = product;
        } else {
            remaining /= 2;
            let Some(product) = square.checked_mul(square) else {
                return Number::Float(result as f64 * (square as f64 * square as f64).powf(remaining as f64));
            };
            square = product;
        }
    }
    Number::Int(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_truncate_and_wrap() {
        assert_eq!(float_to_int(-1.9), -1);
        assert_eq!(float_to_int(TWO_TO_THE_63), i64::MIN);
        assert_eq!(float_to_int(1e19), -8446744073709551616);
        assert_eq!(float_to_int(-1e19), 8446744073709551616);
        for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300] {
            assert_eq!(float_to_int(value), 0);
            assert!(!float_fits_int(value));
        }
    }

    #[test]
    fn powers_overflow_to_floats() {
        assert_eq!(int_pow(0, 0), Number::Int(1));
        assert_eq!(int_pow(-2, 63), Number::Int(i64::MIN));
        assert_eq!(int_pow(2, 63), Number::Float(TWO_TO_THE_63));
        assert_eq!(int_pow(2, -1), Number::Float(0.5));
        assert_eq!(int_pow(-1, i64::MAX), Number::Int(-1));
    }
}
