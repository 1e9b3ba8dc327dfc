//! Between the encodings of documents and the UTF-8 of the tree.

use howdah_charset::Encoding;

use crate::name::{first_character, push_character};

#[derive(Clone, Copy)]
pub struct Charset {
    encoding: &'static Encoding,
    /// Plain "UTF-16" is written in little-endian order, after a byte order mark.
    has_mark: bool,
}

impl Charset {
    pub fn named(name: &[u8]) -> Option<Self> {
        let has_mark = name.eq_ignore_ascii_case(b"UTF-16");
        let encoding = Encoding::named_for_iconv(if has_mark { b"UTF-16LE" } else { name });
        encoding.filter(|it| !name.is_empty() && !it.is_transfer_encoding()).map(|encoding| Self { encoding, has_mark })
    }

    pub fn is_utf8(self) -> bool {
        self.encoding.is_utf8()
    }

    pub(crate) fn extends_ascii(self) -> bool {
        self.encoding.extends_ascii() || self.encoding.is_stateful()
    }

    /// The encoding that the first bytes give away, and the length of its byte order mark.
    pub(crate) fn detect(start: &[u8]) -> Option<(Self, usize)> {
        let (name, mark): (&[u8], _) = match start {
            [0xef, 0xbb, 0xbf, ..] => (b"UTF-8", 3),
            [0, 0, 0, b'<', ..] => (b"UTF-32BE", 0),
            [b'<', 0, 0, 0, ..] => (b"UTF-32LE", 0),
            [0xfe, 0xff, ..] => (b"UTF-16BE", 2),
            [0xff, 0xfe, ..] => (b"UTF-16LE", 2),
            [0, b'<', 0, b'?', ..] => (b"UTF-16BE", 0),
            [b'<', 0, b'?', 0, ..] => (b"UTF-16LE", 0),
            _ => return None,
        };
        Some((Self::named(name)?, mark))
    }

    /// How much of a piece of input can be decoded without seeing what follows.
    pub(crate) fn whole_length(self, piece: &[u8]) -> usize {
        match () {
            () if self.is_utf8() => piece.len(),
            () if self.encoding.is_stateful() || !self.encoding.extends_ascii() => 0,
            () => memchr::memrchr(b'>', piece).map_or(0, |last| last + 1),
        }
    }

    /// Stops at the first bytes that mean nothing, and then returns false.
    pub fn decode(self, bytes: &[u8], text: &mut Vec<u8>) -> bool {
        if self.is_utf8() || (bytes.is_ascii() && self.encoding.extends_ascii() && !self.encoding.is_stateful()) {
            text.extend_from_slice(bytes);
            return true;
        }
        let mut codes = self.encoding.decode(bytes).into_iter();
        codes.try_for_each(|code| char::from_u32(code).map(|character| push_character(text, character))).is_some()
    }

    /// The start of a document. What the encoding lacks becomes a character reference.
    pub fn encode(self, text: Vec<u8>) -> Vec<u8> {
        let rest = self.encode_more(text);
        if self.has_mark { [&[0xff, 0xfe], &rest[..]].concat() } else { rest }
    }

    /// As [`Self::encode`], for text that continues a document.
    pub fn encode_more(self, text: Vec<u8>) -> Vec<u8> {
        if self.is_utf8() || (text.is_ascii() && self.extends_ascii()) {
            return text;
        }
        let mut encoder = self.encoding.encoder();
        for character in lenient_characters(&text) {
            if !encoder.push(character.into()) {
                format!("&#{};", u32::from(character)).bytes().for_each(|byte| _ = encoder.push(byte.into()));
            }
        }
        encoder.finish()
    }
}

/// Takes each byte that is not UTF-8 for Latin-1.
pub fn lenient_characters(mut text: &[u8]) -> impl Iterator<Item = char> {
    std::iter::from_fn(move || {
        let (character, length) = match first_character(text) {
            Some(character) => (character, character.len_utf8()),
            None => (char::from(*text.first()?), 1),
        };
        text = &text[length..];
        Some(character)
    })
}

pub(crate) fn from_latin1(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into_bytes()
}

/// `0xE9 0x3C 0x2F 0x61`: the bytes that an error message shows.
pub(crate) fn first_bytes(bytes: &[u8]) -> String {
    let shown = bytes.iter().chain(&[0; 4]).take(4).map(|byte| format!("0x{byte:02X}"));
    shown.collect::<Vec<_>>().join(" ")
}
