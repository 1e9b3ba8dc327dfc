//! Encodings that carry bytes as printable text: hexadecimal, Base64, quoted-printable and uuencode.

use base64_simd::STANDARD;

use crate::{split_while, until_nul};

#[inline]
pub fn lower_hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|nibble| b"0123456789abcdef"[usize::from(nibble)])
}

#[inline]
pub fn upper_hex(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|nibble| b"0123456789ABCDEF"[usize::from(nibble)])
}

/// The byte that the first two digits of `text` spell.
#[inline]
pub fn hex_pair(text: &[u8]) -> Option<u8> {
    let digit = |at: usize| char::from(*text.get(at)?).to_digit(16);
    Some((digit(0)? << 4 | digit(1)?) as u8)
}

pub fn base64_encode(bytes: &[u8]) -> Vec<u8> {
    STANDARD.encode_type(bytes)
}

/// The six bits that a Base64 digit stands for.
#[inline]
pub fn base64_digit(byte: u8) -> Option<u8> {
    Some(match byte {
        b'A'..=b'Z' => byte - b'A',
        b'a'..=b'z' => byte - b'a' + 26,
        b'0'..=b'9' => byte - b'0' + 52,
        b'+' => 62,
        b'/' => 63,
        _ => return None,
    })
}

/// Skips whitespace. Other foreign bytes and bad padding are skipped too, unless `is_strict`.
pub fn base64_decode(text: &[u8], is_strict: bool) -> Option<Vec<u8>> {
    if let Ok(bytes) = STANDARD.decode_to_vec(text) {
        return Some(bytes);
    }
    let mut out = Vec::with_capacity(text.len() / 4 * 3 + 2);
    let (mut bits, mut digit_count, mut padding) = (0u32, 0usize, 0usize);
    for &byte in text {
        match base64_digit(byte) {
            Some(_) if is_strict && padding > 0 => return None,
            Some(digit) => {
                bits = bits << 6 | u32::from(digit);
                if digit_count % 4 != 0 {
                    out.push((bits >> (6 - digit_count % 4 * 2)) as u8);
                }
                digit_count += 1;
            }
            None if byte == b'=' => padding += 1,
            None if is_strict && !b" \t\r\n".contains(&byte) => return None,
            None => {}
        }
    }
    let is_whole = digit_count % 4 != 1 && (padding == 0 || padding <= 2 && (digit_count + padding) % 4 == 0);
    (is_whole || !is_strict).then_some(out)
}

pub fn quoted_printable_encode(mut text: &[u8]) -> Vec<u8> {
    const LINE_LIMIT: usize = 75;
    let mut out = Vec::with_capacity(text.len() + text.len() / 8);
    let mut column = 0;
    while let Some(&byte) = text.split_off_first() {
        if let (b'\r', [b'\n', rest @ ..]) = (byte, text) {
            out.extend(b"\r\n");
            (column, text) = (0, rest);
            continue;
        }
        let is_literal = matches!(byte, b' '..=b'~') && byte != b'=' && !(byte == b' ' && text.starts_with(b"\r"));
        let width = if is_literal { 1 } else { 3 };
        // Leaves room for the rest of a UTF-8 sequence, so that a line break does not split it.
        let needed = match byte {
            ..=0x7f => Some(width),
            0x80..=0xdf => Some(6),
            0xe0..=0xef => Some(9),
            0xf0..=0xf4 => Some(12),
            _ => None,
        };
        if needed.is_some_and(|needed| column + needed > LINE_LIMIT) {
            out.extend(b"=\r\n");
            column = 0;
        }
        column += width;
        if is_literal {
            out.push(byte);
        } else {
            out.push(b'=');
            out.extend(upper_hex(byte));
        }
    }
    out
}

pub fn quoted_printable_decode(text: &[u8]) -> Vec<u8> {
    let mut text = until_nul(text);
    let mut out = Vec::with_capacity(text.len());
    while let Some(&byte) = text.split_off_first() {
        if byte != b'=' {
            out.push(byte);
        } else if let Some(decoded) = hex_pair(text) {
            out.push(decoded);
            text = &text[2..];
        } else {
            match split_while(text, |byte| byte == b' ' || byte == b'\t').1 {
                rest @ [] | [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..] => text = rest,
                _ => out.push(b'='),
            }
        }
    }
    out
}

const UU_LINE_BYTES: usize = 45;

pub fn uuencode(bytes: &[u8]) -> Vec<u8> {
    let digit = |bits: u32| if bits & 63 == 0 { b'`' } else { b' ' + (bits & 63) as u8 };
    let mut out = Vec::with_capacity(bytes.len() / 2 * 3 + 8);
    for line in bytes.chunks(UU_LINE_BYTES).chain([&[][..]]) {
        out.push(digit(line.len() as u32));
        for group in line.chunks(3) {
            let bits = (0..3).fold(0, |bits, at| bits << 8 | u32::from(group.get(at).copied().unwrap_or(0)));
            out.extend([18, 12, 6, 0].map(|shift| digit(bits >> shift)));
        }
        out.push(b'\n');
    }
    out
}

pub fn uudecode(mut text: &[u8]) -> Option<Vec<u8>> {
    let bits_of = |digit: u8| digit.wrapping_sub(b' ') & 63;
    let mut out = Vec::with_capacity(text.len());
    while let Some(&digit) = text.split_off_first() {
        let length = usize::from(bits_of(digit));
        let end = out.len() + length;
        for group in text.split_off(..length.div_ceil(3) * 4)?.chunks(4) {
            let bits = group.iter().fold(0, |bits, &digit| bits << 6 | u32::from(bits_of(digit)));
            out.extend(&bits.to_be_bytes()[1..]);
        }
        out.truncate(end);
        if length < UU_LINE_BYTES {
            break;
        }
        text.split_off_first();
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn base64_is_lenient_unless_strict() {
        check(base64_decode(b"aG k*", false).unwrap(), "hi");
        check(base64_decode(b"aG k", true).unwrap(), "hi");
        assert_eq!(base64_decode(b"aGk==", true), None);
    }

    #[test]
    fn round_trips() {
        let bytes: Vec<u8> = (1..=255).collect();
        assert_eq!(uudecode(&uuencode(&bytes)).unwrap(), bytes);
        assert_eq!(quoted_printable_decode(&quoted_printable_encode(&bytes)), bytes);
    }
}
