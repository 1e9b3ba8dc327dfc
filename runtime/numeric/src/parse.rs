//! Text to numbers: PHP's numeric strings, casts and integer array keys.

use std::cmp::Ordering;

use crate::{Number, Numeric};

/// The number that a string begins with.
struct Prefix<'a> {
    number: Number,
    is_negative: bool,
    /// Written as an integer, but too large for one.
    overflowed: bool,
    rest: &'a [u8],
}

impl Prefix<'_> {
    fn is_whole(&self) -> bool {
        self.rest.iter().all(is_space)
    }
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn skip_digits(text: &[u8], start: usize) -> usize {
    let end = start + 8 * text[start..].as_chunks().0.iter().map_while(|&eight| eight_digits(eight)).count();
    end + text[end..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn skip_sign(text: &[u8], start: usize) -> usize {
    start + usize::from(matches!(text.get(start), Some(b'+' | b'-')))
}

fn skip_exponent(text: &[u8], start: usize) -> usize {
    if !matches!(text.get(start), Some(b'e' | b'E')) {
        return start;
    }
    let digits_start = skip_sign(text, start + 1);
    let end = skip_digits(text, digits_start);
    if end > digits_start { end } else { start }
}

/// `None` unless all are digits. Neighbours are added in pairs, three times over.
#[inline(always)]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let ones = u64::from_le_bytes(bytes) ^ (u64::from(b'0') * EACH_BYTE);
    let are_digits = (ones | ones.wrapping_add((0x80 - 10) * EACH_BYTE)) & (0x80 * EACH_BYTE) == 0;
    are_digits.then(|| {
        let hundreds = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
        let myriads = (hundreds * 100 + (hundreds >> 16)) & 0x0000_ffff_0000_ffff;
        myriads.wrapping_mul(10_000).wrapping_add(myriads >> 32) & 0xffff_ffff
    })
}

/// The value of a run of digits, or `None` if it overflows or holds anything else.
#[inline(always)]
fn digits_to_int(digits: &[u8], is_negative: bool) -> Option<i64> {
    let (eights, rest) = digits.as_chunks();
    let append = |sum: u64, scale: u64, value: u64| sum.checked_mul(scale)?.checked_add(value);
    let leading = eights.iter().try_fold(0, |sum, &eight| append(sum, 100_000_000, eight_digits(eight)?))?;
    let digit = |byte: &u8| byte.is_ascii_digit().then(|| u64::from(byte - b'0'));
    let magnitude = rest.iter().try_fold(leading, |sum, byte| append(sum, 10, digit(byte)?))?;
    if is_negative { 0i64.checked_sub_unsigned(magnitude) } else { i64::try_from(magnitude).ok() }
}

#[inline(always)]
fn scan(text: &[u8]) -> Option<Prefix<'_>> {
    // Most numeric strings are digits and nothing else.
    match digits_to_int(text, false).filter(|_| !text.is_empty()) {
        Some(value) => Some(Prefix { number: Number::Int(value), is_negative: false, overflowed: false, rest: &[] }),
        None => scan_any(text),
    }
}

fn scan_any(text: &[u8]) -> Option<Prefix<'_>> {
    let text = &text[text.iter().position(|byte| !is_space(byte))?..];
    let is_negative = text[0] == b'-';
    let integer_start = skip_sign(text, 0);
    let integer_end = skip_digits(text, integer_start);
    let has_point = text.get(integer_end) == Some(&b'.');
    let mantissa_end = if has_point { skip_digits(text, integer_end + 1) } else { integer_end };
    if mantissa_end == integer_start + usize::from(has_point) {
        return None;
    }
    let (literal, rest) = text.split_at(skip_exponent(text, mantissa_end));
    let is_integer = literal.len() == integer_end;
    if is_integer && let Some(value) = digits_to_int(&literal[integer_start..], is_negative) {
        return Some(Prefix { number: Number::Int(value), is_negative, overflowed: false, rest });
    }
    let value = str::from_utf8(literal).ok()?.parse().ok()?;
    Some(Prefix { number: Number::Float(value), is_negative, overflowed: is_integer, rest })
}

/// Reads a numeric string. An integer that overflows becomes a float.
pub fn parse_numeric(text: &[u8]) -> Numeric {
    match scan(text) {
        Some(prefix) if prefix.is_whole() => Numeric::Whole(prefix.number),
        Some(prefix) => Numeric::Leading(prefix.number),
        None => Numeric::None,
    }
}

/// Compares two strings as numbers, for `==` and `<=>`.
///
/// Gives `None` when they must be compared as plain strings: one is not numeric, or both overflow to the same float.
pub fn compare_numeric_strings(a: &[u8], b: &[u8]) -> Option<Ordering> {
    let a = scan(a).filter(Prefix::is_whole)?;
    let b = scan(b).filter(Prefix::is_whole)?;
    match (a.number, b.number) {
        (Number::Int(x), Number::Int(y)) => Some(x.cmp(&y)),
        (Number::Float(x), Number::Int(_)) if a.overflowed => x.partial_cmp(&0.0),
        (Number::Int(_), Number::Float(y)) if b.overflowed => 0.0.partial_cmp(&y),
        (Number::Float(x), Number::Float(y)) if x == y && (x.is_infinite() || a.overflowed && b.overflowed) => None,
        (x, y) => x.to_float().partial_cmp(&y.to_float()),
    }
}

/// `(int) $string`. Unlike the cast of a float, it saturates, though infinity is still 0.
pub fn string_to_int(text: &[u8]) -> i64 {
    match scan(text).map(|prefix| prefix.number) {
        Some(Number::Int(value)) => value,
        Some(Number::Float(value)) if value.is_finite() => value as i64,
        _ => 0,
    }
}

/// `(float) $string`.
pub fn string_to_float(text: &[u8]) -> f64 {
    // The sign is applied again because the integer in "-0" has lost it.
    scan(text).map_or(0.0, |prefix| prefix.number.to_float().copysign(if prefix.is_negative { -1.0 } else { 1.0 }))
}

/// The integer that `text` stands for as an array key, which it does only in canonical decimal form.
#[inline]
pub fn array_index(text: &[u8]) -> Option<i64> {
    match text.first() {
        Some(b'0'..=b'9' | b'-') => canonical_int(text),
        _ => None,
    }
}

fn canonical_int(text: &[u8]) -> Option<i64> {
    match text {
        b"0" => Some(0),
        [b'1'..=b'9', ..] => digits_to_int(text, false),
        [b'-', b'1'..=b'9', ..] => digits_to_int(&text[1..], true),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Number::{Float, Int};

    #[test]
    fn numeric_strings() {
        let check = |text: &str, expected| assert_eq!(parse_numeric(text.as_bytes()), expected, "{text:?}");
        check("+012", Numeric::Whole(Int(12)));
        check(" 1e3 \n", Numeric::Whole(Float(1000.0)));
        check("1.", Numeric::Whole(Float(1.0)));
        check("-.5", Numeric::Whole(Float(-0.5)));
        check("-9223372036854775808", Numeric::Whole(Int(i64::MIN)));
        check("9223372036854775808", Numeric::Whole(Float(2f64.powi(63))));
        check("12abc", Numeric::Leading(Int(12)));
        check("1e+", Numeric::Leading(Int(1)));
        check("0x1A", Numeric::Leading(Int(0)));
        for text in ["", " ", ".", "-", "-.e1", "e1", "- 1", "INF"] {
            check(text, Numeric::None);
        }
    }

    #[test]
    fn any_byte_at_any_place_in_a_long_number() {
        for (place, byte) in (0..18).flat_map(|place| (0..=u8::MAX).map(move |byte| (place, byte))) {
            let mut text = *b"909876543210123459";
            text[place] = byte;
            let expected = byte.is_ascii_digit().then(|| str::from_utf8(&text).unwrap().parse().unwrap());
            assert_eq!(digits_to_int(&text, false), expected, "{text:?}");
            assert_eq!(skip_digits(&text, 0), if expected.is_some() { text.len() } else { place });
        }
    }

    #[test]
    fn comparison() {
        let compare = |a: &str, b: &str| compare_numeric_strings(a.as_bytes(), b.as_bytes());
        assert_eq!(compare("1e1", "10"), Some(Ordering::Equal));
        assert_eq!(compare("9223372036854775807", "9223372036854775808"), Some(Ordering::Less));
        assert_eq!(compare("9223372036854775808", "9223372036854775809"), None);
        assert_eq!(compare("1e999", "2e999"), None);
        assert_eq!(compare("1", "1a"), None);
    }

    #[test]
    fn casts() {
        assert_eq!(string_to_int(b" 1.9e1x"), 19);
        assert_eq!(string_to_int(b"1e99"), i64::MAX);
        assert_eq!(string_to_int(b"1e1000"), 0);
        assert_eq!(string_to_float(b"-0").to_bits(), (-0.0f64).to_bits());
        assert_eq!(string_to_float(b"abc"), 0.0);
    }

    #[test]
    fn array_keys() {
        assert_eq!(array_index(b"0"), Some(0));
        assert_eq!(array_index(b"-9223372036854775808"), Some(i64::MIN));
        for text in ["", "-", "-0", "01", "1 ", "+1", "1.0", "9223372036854775808", "-9223372036854775809"] {
            assert_eq!(array_index(text.as_bytes()), None, "{text:?}");
        }
    }
}
