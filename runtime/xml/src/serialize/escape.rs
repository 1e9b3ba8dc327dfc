//! Keeping text from being read as markup.

use super::put;
use crate::encoding::lenient_characters;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escape {
    Text,
    /// Text with its double quotes too.
    QuotedText,
    Attribute,
    Html,
    CanonicalText,
    CanonicalAttribute,
}

impl Escape {
    fn replacement(self, byte: u8) -> Option<&'static str> {
        use Escape::*;
        Some(match (byte, self) {
            (b'&', _) => "&amp;",
            (b'<', _) => "&lt;",
            (b'>', CanonicalAttribute) => return None,
            (b'>', _) => "&gt;",
            (b'"', QuotedText | Attribute | CanonicalAttribute) => "&quot;",
            (b'\r', Text | QuotedText | Attribute) => "&#13;",
            (b'\n', Attribute) => "&#10;",
            (b'\t', Attribute) => "&#9;",
            (b'\r', CanonicalText | CanonicalAttribute) => "&#xD;",
            (b'\n', CanonicalAttribute) => "&#xA;",
            (b'\t', CanonicalAttribute) => "&#x9;",
            _ => return None,
        })
    }

    pub fn write(self, out: &mut Vec<u8>, text: &[u8]) {
        let mut start = 0;
        for (index, &byte) in text.iter().enumerate().filter(|(_, byte)| **byte <= b'>') {
            if let Some(replacement) = self.replacement(byte) {
                put!(out, text[start..index], replacement);
                start = index + 1;
            }
        }
        put!(out, text[start..]);
    }

    /// With `is_ascii`, all other characters become references.
    pub fn write_for(self, out: &mut Vec<u8>, text: &[u8], is_ascii: bool) {
        if !is_ascii || (text.is_ascii() && !text.contains(&b'\r')) {
            return self.write(out, text);
        }
        for character in lenient_characters(text) {
            match character {
                '\r' if self == Self::Text => put!(out, "&#xD;"),
                _ if character.is_ascii() => self.write(out, &[character as u8]),
                _ => put!(out, format!("&#x{:X};", u32::from(character))),
            }
        }
    }
}

/// In whichever quotes the text does not have.
pub(crate) fn write_quoted(out: &mut Vec<u8>, text: &[u8]) {
    match (text.contains(&b'"'), text.contains(&b'\'')) {
        (false, _) => put!(out, "\"", text, "\""),
        (true, false) => put!(out, "'", text, "'"),
        (true, true) => {
            put!(out, "\"", text.split(|&byte| byte == b'"').collect::<Vec<_>>().join(&b"&quot;"[..]), "\"")
        }
    }
}
