//! The algorithms behind PHP's string functions, on plain bytes and with no knowledge of the VM.

#![forbid(unsafe_code)]

mod byte_set;
pub mod csv;
pub mod distance;
pub mod hebrew;
pub mod html;
pub mod path;
pub mod phonetic;
pub mod printf;
pub mod query;
pub mod scanf;
pub mod search;
pub mod slashes;
pub mod transfer;
pub mod url;
pub mod version;
pub mod wrap;

pub use byte_set::ByteSet;

/// C's `isspace`, which unlike Rust's whitespace includes the vertical tab.
#[inline]
pub const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// What C sees of a string.
pub fn until_nul(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}

/// Splits `text` after the leading bytes that satisfy `accept`.
#[inline]
pub fn split_while(text: &[u8], accept: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|&byte| !accept(byte)).unwrap_or(text.len()))
}

/// The value of a run of valid digits, saturating.
pub fn digits_value(digits: &[u8], radix: u32) -> u64 {
    let values = digits.iter().filter_map(|&digit| char::from(digit).to_digit(radix));
    values.fold(0, |total: u64, digit| total.saturating_mul(radix.into()).saturating_add(digit.into()))
}

#[cfg(test)]
#[track_caller]
fn check(actual: impl AsRef<[u8]>, expected: &str) {
    assert_eq!(String::from_utf8_lossy(actual.as_ref()), expected);
}

/// What comes before the first `separator`, and what comes after it if there is one.
pub fn split_at_byte(text: &[u8], separator: u8) -> (&[u8], Option<&[u8]>) {
    memchr::memchr(separator, text).map_or((text, None), |at| (&text[..at], Some(&text[at + 1..])))
}
