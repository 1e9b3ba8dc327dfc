//! Numbers to text: `echo`, the float conversions of `printf`, and `number_format`.

use std::io::Write;
use std::iter::repeat_n;

use crate::digits::Digits;
use crate::round::{RoundingMode, round_float, round_wide};

/// Appends `value` in decimal.
#[inline]
pub fn write_int(out: &mut Vec<u8>, value: i64) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends `value` as `echo` does under the `precision` setting; -1 gives the shortest text that reads back exactly.
pub fn write_float(out: &mut Vec<u8>, value: f64, precision: i32) {
    write_general(out, value, precision, b'E');
}

/// `%g` and `%G`: `precision` significant digits, with an exponent only for very large and very small values.
pub fn write_general(out: &mut Vec<u8>, value: f64, precision: i32, exponent_letter: u8) {
    if !value.is_finite() {
        return write_non_finite(out, value);
    }
    let (Digits { digits, point }, widest_integer) = match precision {
        ..0 => (Digits::shortest(value), 17),
        _ => (Digits::rounded(value, precision.max(1) as usize), precision.max(1)),
    };
    if value.is_sign_negative() {
        out.push(b'-');
    }
    let distance = point.unsigned_abs() as usize;
    if point < -3 || point > widest_integer {
        out.extend_from_slice(&[digits[0], b'.']);
        out.extend_from_slice(if digits.len() > 1 { &digits[1..] } else { b"0" });
        write_exponent(out, exponent_letter, point - 1);
    } else if point <= 0 {
        out.extend_from_slice(b"0.");
        out.extend(repeat_n(b'0', distance));
        out.extend_from_slice(&digits);
    } else if let Some(padding) = distance.checked_sub(digits.len()) {
        out.extend_from_slice(&digits);
        out.extend(repeat_n(b'0', padding));
    } else {
        out.extend_from_slice(&digits[..distance]);
        out.push(b'.');
        out.extend_from_slice(&digits[distance..]);
    }
}

/// `%f`: exactly `decimals` digits after the point.
pub fn write_fixed(out: &mut Vec<u8>, value: f64, decimals: usize) {
    /// Every float is exact with this many decimals.
    const MAX_DECIMALS: usize = 1074;
    if !value.is_finite() {
        return write_non_finite(out, value);
    }
    if value < 0.0 {
        out.push(b'-');
    }
    // Writing to memory cannot fail.
    let _ = write!(out, "{:.*}", decimals.min(MAX_DECIMALS), value.abs());
    out.extend(repeat_n(b'0', decimals.saturating_sub(MAX_DECIMALS)));
}

/// `%e` and `%E`: one digit, then `decimals` digits after the point, then an unpadded exponent.
pub fn write_exponential(out: &mut Vec<u8>, value: f64, decimals: usize, exponent_letter: u8) {
    if !value.is_finite() {
        return write_non_finite(out, value);
    }
    let Digits { digits, point } = Digits::rounded(value, decimals.saturating_add(1));
    if value < 0.0 {
        out.push(b'-');
    }
    out.push(digits[0]);
    if decimals > 0 {
        out.push(b'.');
        out.extend_from_slice(&digits[1..]);
        out.extend(repeat_n(b'0', decimals - (digits.len() - 1)));
    }
    write_exponent(out, exponent_letter, point - 1);
}

fn write_exponent(out: &mut Vec<u8>, letter: u8, exponent: i32) {
    out.extend_from_slice(&[letter, if exponent < 0 { b'-' } else { b'+' }]);
    write_int(out, exponent.abs().into());
}

fn write_non_finite(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(match value {
        f64::INFINITY => b"INF",
        f64::NEG_INFINITY => b"-INF",
        _ => b"NAN",
    });
}

/// The punctuation of `number_format`.
#[derive(Clone, Copy, Debug)]
pub struct Separators<'a> {
    pub decimal: &'a [u8],
    pub thousands: &'a [u8],
}

/// `number_format` of a float. The caller bounds `decimals`, since that many bytes are written.
pub fn write_grouped_float(out: &mut Vec<u8>, value: f64, decimals: i32, separators: Separators) {
    // From here on every float is an integer, and rounding it as one loses no digits.
    if value.abs() >= (1u64 << 52) as f64 && crate::float_fits_int(value) {
        return write_grouped_int(out, value as i64, decimals, separators);
    }
    let value = round_float(value, decimals, RoundingMode::HalfAwayFromZero);
    if !value.is_finite() {
        return out.extend_from_slice(if value.is_nan() { b"nan" } else { b"inf" });
    }
    let decimals = decimals.max(0) as usize;
    let mut plain = Vec::new();
    write_fixed(&mut plain, value.abs(), decimals);
    let integer_length = plain.len() - decimals - usize::from(decimals > 0);
    write_groups(out, value < 0.0, &plain[..integer_length], separators.thousands);
    if decimals > 0 {
        out.extend_from_slice(separators.decimal);
        out.extend_from_slice(&plain[integer_length + 1..]);
    }
}

/// `number_format` of an integer, which loses no digits. The caller bounds `decimals`.
pub fn write_grouped_int(out: &mut Vec<u8>, value: i64, decimals: i32, separators: Separators) {
    let value = round_wide(value, decimals, RoundingMode::HalfAwayFromZero).unwrap_or(0);
    write_groups(out, value < 0, itoa::Buffer::new().format(value.unsigned_abs()).as_bytes(), separators.thousands);
    if decimals > 0 {
        out.extend_from_slice(separators.decimal);
        out.extend(repeat_n(b'0', decimals as usize));
    }
}

fn write_groups(out: &mut Vec<u8>, is_negative: bool, digits: &[u8], separator: &[u8]) {
    if is_negative {
        out.push(b'-');
    }
    for (index, group) in digits.rchunks(3).rev().enumerate() {
        if index > 0 {
            out.extend_from_slice(separator);
        }
        out.extend_from_slice(group);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(write: impl FnOnce(&mut Vec<u8>), expected: &str) {
        let mut out = Vec::new();
        write(&mut out);
        assert_eq!(String::from_utf8_lossy(&out), expected);
    }

    #[test]
    fn echo() {
        for (value, precision, expected) in [
            (0.1 + 0.2, 14, "0.3"),
            (0.1 + 0.2, -1, "0.30000000000000004"),
            (0.1, 17, "0.10000000000000001"),
            (1e25, 14, "1.0E+25"),
            (1e14, 14, "1.0E+14"),
            (1e13, 14, "10000000000000"),
            (2705.0, 3, "2.70E+3"),
            (0.0001, 14, "0.0001"),
            (0.000015, 14, "1.5E-5"),
            (-0.0, 14, "-0"),
            (-12.5, -1, "-12.5"),
            (f64::NEG_INFINITY, 14, "-INF"),
            (f64::NAN, 14, "NAN"),
        ] {
            check(|out| write_float(out, value, precision), expected);
        }
    }

    #[test]
    fn printf_conversions() {
        check(|out| write_fixed(out, -1234.5678, 2), "-1234.57");
        check(|out| write_exponential(out, 1234.5, 6, b'e'), "1.234500e+3");
        check(|out| write_exponential(out, 0.0, 0, b'E'), "0E+0");
    }

    #[test]
    fn number_format() {
        let separators = Separators { decimal: b".", thousands: b"," };
        check(|out| write_grouped_float(out, -1234567.895, 2, separators), "-1,234,567.90");
        check(|out| write_grouped_float(out, -0.01, 0, separators), "0");
        check(|out| write_grouped_int(out, i64::MAX, -1, separators), "9,223,372,036,854,775,810");
        check(|out| write_grouped_float(out, 2f64.powi(60), -2, separators), "1,152,921,504,606,847,000");
        check(|out| write_grouped_int(out, 100, 2, separators), "100.00");
    }
}
