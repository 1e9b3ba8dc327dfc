//! Strings as JSON literals.

use crate::*;

/// The bytes that no flag escapes.
const IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b' ');
    while byte < 0x80 {
        table[byte as usize] = !matches!(byte, b'"' | b'\\' | b'/' | b'<' | b'>' | b'&' | b'\'');
        byte += 1;
    }
    table
};

/// The character that `bytes` start with, if they start with a whole one.
#[inline]
pub fn leading_char(bytes: &[u8]) -> Option<char> {
    bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

#[inline]
pub fn write_string(out: &mut Vec<u8>, mut text: &[u8], flags: Flags) -> Result<(), Fault> {
    out.push(b'"');
    while let Some(plain) = text.iter().position(|&byte| !IS_PLAIN[usize::from(byte)]) {
        out.extend_from_slice(&text[..plain]);
        text = &text[plain + write_special(out, &text[plain..], flags)?..];
    }
    out.extend_from_slice(text);
    out.push(b'"');
    Ok(())
}

/// Returns how many bytes of `text` it has dealt with.
fn write_special(out: &mut Vec<u8>, text: &[u8], flags: Flags) -> Result<usize, Fault> {
    let escaped: &[u8] = match text[0] {
        b'"' if flags.has(JSON_HEX_QUOT) => br"\u0022",
        b'"' => br#"\""#,
        b'\\' => br"\\",
        b'/' if !flags.has(JSON_UNESCAPED_SLASHES) => br"\/",
        b'<' if flags.has(JSON_HEX_TAG) => br"\u003C",
        b'>' if flags.has(JSON_HEX_TAG) => br"\u003E",
        b'&' if flags.has(JSON_HEX_AMP) => br"\u0026",
        b'\'' if flags.has(JSON_HEX_APOS) => br"\u0027",
        0x08 => br"\b",
        0x0c => br"\f",
        b'\n' => br"\n",
        b'\r' => br"\r",
        b'\t' => br"\t",
        control @ ..b' ' => &unit_escape(control.into()),
        b' '..0x80 => &text[..1],
        0x80.. => return write_multibyte(out, text, flags),
    };
    out.extend_from_slice(escaped);
    Ok(1)
}

fn write_multibyte(out: &mut Vec<u8>, text: &[u8], flags: Flags) -> Result<usize, Fault> {
    let (character, len) = match leading_char(text) {
        Some(character) => (character, character.len_utf8()),
        None if flags.has(JSON_INVALID_UTF8_IGNORE) => return Ok(invalid_len(text)),
        None if flags.has(JSON_INVALID_UTF8_SUBSTITUTE) => (char::REPLACEMENT_CHARACTER, invalid_len(text)),
        None => return Err(Fault::Utf8),
    };
    let ends_line = matches!(character, '\u{2028}' | '\u{2029}');
    if flags.has(JSON_UNESCAPED_UNICODE) && (!ends_line || flags.has(JSON_UNESCAPED_LINE_TERMINATORS)) {
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    } else {
        character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| out.extend_from_slice(&unit_escape(unit)));
    }
    Ok(len)
}

/// A malformed sequence reaches as far as its first byte promises, but not over the start of another character.
fn invalid_len(text: &[u8]) -> usize {
    let promised = match text[0] {
        0xc2..0xe0 => 2,
        0xe0..0xf0 => 3,
        0xf0..0xf5 => 4,
        _ => 1,
    };
    1 + text.iter().take(promised).skip(1).take_while(|byte| !matches!(byte, ..0x80 | 0xc2..0xf5)).count()
}

fn unit_escape(unit: u16) -> [u8; 6] {
    let digit = |shift: u16| b"0123456789abcdef"[usize::from(unit >> shift & 15)];
    [b'\\', b'u', digit(12), digit(8), digit(4), digit(0)]
}
