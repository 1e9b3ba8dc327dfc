//! Backslash escapes. Each function gives `None` when it would change nothing.

use memchr::memchr;

use crate::{ByteSet, digits_value, split_while};

/// The bytes 7 to 13 are written with these letters.
const CONTROL_LETTERS: &[u8] = b"abtnvfr";

pub fn add(text: &[u8]) -> Option<Vec<u8>> {
    const QUOTED: ByteSet = ByteSet::of(b"\0'\"\\");
    QUOTED.escape(text, |out, byte| out.extend([b'\\', if byte == 0 { b'0' } else { byte }]))
}

pub fn strip(text: &[u8]) -> Option<Vec<u8>> {
    unescape(text, |escape| match *escape {
        [] => (None, 0),
        [b'0', ..] => (Some(0), 1),
        [byte, ..] => (Some(byte), 1),
    })
}

/// Escapes the members of `set` as C would.
pub fn add_c(text: &[u8], set: &ByteSet) -> Option<Vec<u8>> {
    set.escape(text, |out, byte| match byte {
        b' '..=b'~' => out.extend([b'\\', byte]),
        7..=13 => out.extend([b'\\', CONTROL_LETTERS[usize::from(byte - 7)]]),
        _ => out.extend([b'\\', b'0' + (byte >> 6), b'0' + (byte >> 3 & 7), b'0' + (byte & 7)]),
    })
}

pub fn strip_c(text: &[u8]) -> Option<Vec<u8>> {
    fn number(text: &[u8], radix: u32, longest: usize) -> (Option<u8>, usize) {
        let digits = split_while(&text[..text.len().min(longest)], |byte| char::from(byte).is_digit(radix)).0;
        (Some(digits_value(digits, radix) as u8), digits.len())
    }
    unescape(text, |escape| match *escape {
        [] => (Some(b'\\'), 0),
        [b'x', digit, ..] if digit.is_ascii_hexdigit() => {
            let (byte, length) = number(&escape[1..], 16, 2);
            (byte, length + 1)
        }
        [b'0'..=b'7', ..] => number(escape, 8, 3),
        [byte, ..] => (Some(memchr(byte, CONTROL_LETTERS).map_or(byte, |index| index as u8 + 7)), 1),
    })
}

/// `decode` sees what follows each backslash, and gives the byte that it means and its length.
fn unescape(mut text: &[u8], decode: impl Fn(&[u8]) -> (Option<u8>, usize)) -> Option<Vec<u8>> {
    memchr(b'\\', text)?;
    let mut out = Vec::with_capacity(text.len());
    while let Some(at) = memchr(b'\\', text) {
        let (byte, length) = decode(&text[at + 1..]);
        out.extend_from_slice(&text[..at]);
        out.extend(byte);
        text = &text[at + 1 + length..];
    }
    out.extend_from_slice(text);
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn escapes() {
        check(add(b"a'\0").unwrap(), r"a\'\0");
        check(strip(br"a\'\\b\").unwrap(), r"a'\b");
        check(add_c(b"a\n\xff", &ByteSet::default().complement()).unwrap(), r"\a\n\377");
        check(strip_c(br"\x41\101\n\q\").unwrap(), "AA\nq\\");
    }
}
