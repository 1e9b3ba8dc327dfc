//! Character encodings and the Unicode properties that `mbstring` and `iconv` need.
//!
//! Decoded text is a sequence of `u32` codes rather than `char`s: some encodings can carry surrogates, and a
//! malformed sequence keeps its place as a marker.

#![forbid(unsafe_code)]

pub mod case;
mod catalog;
pub mod detect;
mod encoder;
mod iso2022;
pub mod kana;
pub mod mime;
mod table;
mod transfer;
mod unicode;
mod utf7;

pub use catalog::{ASCII, EIGHT_BIT, ENCODINGS, UTF_8};
pub use encoder::{Encoder, Substitution};
use unicode_width::UnicodeWidthChar;

/// Stands for a malformed sequence.
pub const MALFORMED: u32 = u32::MAX;
/// Stands for a sequence that the end of the text cuts short.
pub const TRUNCATED: u32 = u32::MAX - 1;

#[inline]
pub fn is_error(code: u32) -> bool {
    code >= TRUNCATED
}

/// The columns that a character takes: two if its East Asian Width is wide or full, and otherwise one.
pub fn width(code: u32) -> usize {
    match code {
        ..0x1100 | 0x17a4 => 1,
        // Wide, although they combine or are invisible.
        0x302a..=0x302f | 0x3099 | 0x309a | 0x3164 | 0x16fe4 | 0x16ff0 | 0x16ff1 => 2,
        _ => 1 + usize::from(char::from_u32(code).and_then(UnicodeWidthChar::width) == Some(2)),
    }
}

pub struct Encoding {
    pub name: &'static str,
    pub mime_name: Option<&'static str>,
    /// Separated by spaces.
    aliases: &'static str,
    codec: Codec,
}

#[derive(Clone, Copy)]
enum Codec {
    /// Each byte below the limit is its own code.
    Identity {
        limit: u32,
    },
    Table(&'static table::Table),
    Utf8,
    Wide(unicode::Wide),
    Utf7(utf7::Variant),
    Iso2022(iso2022::Variant),
    Transfer(transfer::Transfer),
}

impl PartialEq for Encoding {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Encoding {
    /// Finds an encoding by its name, its MIME name or an alias, in any case.
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        let is_name = |candidate: &str| candidate.as_bytes().eq_ignore_ascii_case(name);
        if is_name(UTF_8.name) {
            return Some(UTF_8);
        }
        (ENCODINGS.iter().find(|encoding| is_name(encoding.name)))
            .or_else(|| ENCODINGS.iter().find(|encoding| encoding.mime_name.is_some_and(is_name)))
            .or_else(|| ENCODINGS.iter().find(|encoding| encoding.aliases().any(is_name)))
    }

    pub fn aliases(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.aliases.split_ascii_whitespace()
    }

    #[inline]
    pub fn is_utf8(&self) -> bool {
        matches!(self.codec, Codec::Utf8)
    }

    /// Whether this wraps bytes for transport, like Base64, rather than encoding text.
    pub fn is_transfer_encoding(&self) -> bool {
        matches!(self.codec, Codec::Transfer(_))
    }

    /// Whether the meaning of a byte depends on earlier shifts or escapes.
    pub fn is_stateful(&self) -> bool {
        matches!(self.codec, Codec::Utf7(_) | Codec::Iso2022(_) | Codec::Transfer(_))
    }

    /// Whether text that is all ASCII means just that.
    pub fn extends_ascii(&self) -> bool {
        matches!(self.codec, Codec::Identity { .. } | Codec::Table(_) | Codec::Utf8)
    }

    /// Whether converting `text` from this encoding to `other` would leave it as it is.
    pub fn agrees_with(&self, other: &Self, text: &[u8]) -> bool {
        match self.is_utf8() && other.is_utf8() {
            true => self.is_valid(text),
            false => self.extends_ascii() && other.extends_ascii() && text.is_ascii(),
        }
    }

    /// The bytes of each character, if they all have the same number.
    pub fn fixed_width(&self) -> Option<usize> {
        match self.codec {
            Codec::Identity { .. } | Codec::Transfer(transfer::Transfer::Uuencode) => Some(1),
            Codec::Table(table) => table.is_single_byte().then_some(1),
            Codec::Wide(wide) => wide.fixed_width(),
            _ => None,
        }
    }

    /// The length that the character at the start of `text` claims to have, unless the encoding is stateful.
    pub fn claimed_length(&self, text: &[u8]) -> Option<usize> {
        match self.codec {
            Codec::Table(table) => Some(table.claimed_length(text)),
            Codec::Utf8 => Some(unicode::claimed_utf8_length(*text.first()?)),
            Codec::Wide(wide) => Some(wide.claimed_length(text)),
            _ => self.fixed_width(),
        }
    }

    pub fn decode(&self, text: &[u8]) -> Vec<u32> {
        let mut codes = Vec::with_capacity(text.len());
        match self.codec {
            Codec::Identity { limit } => {
                codes.extend(text.iter().map(|&byte| if u32::from(byte) < limit { byte.into() } else { MALFORMED }));
            }
            Codec::Table(table) => table.decode(text, &mut codes),
            Codec::Utf8 => unicode::decode_utf8(text, &mut codes),
            Codec::Wide(wide) => wide.decode(text, &mut codes),
            Codec::Utf7(variant) => _ = variant.decode(text, &mut codes),
            Codec::Iso2022(variant) => _ = variant.decode(text, &mut codes),
            Codec::Transfer(transfer) => transfer.decode(text, &mut codes),
        }
        codes
    }

    /// Decodes at least the first `count` characters, but not all of a text that has many more.
    pub fn decode_prefix(&self, text: &[u8], count: usize) -> Vec<u32> {
        const LONGEST_CHARACTER: usize = 4;
        // One more for a byte order mark, and one so that a character cut short is not among those wanted.
        let enough = count.saturating_add(2).saturating_mul(LONGEST_CHARACTER);
        self.decode(if self.is_stateful() { text } else { &text[..text.len().min(enough)] })
    }

    /// Is stricter than decoding for the stateful encodings, whose text must also end in its initial state.
    pub fn is_valid(&self, text: &[u8]) -> bool {
        let mut codes = Vec::new();
        let is_orderly = match self.codec {
            Codec::Utf8 => return encoding_rs::Encoding::utf8_valid_up_to(text) == text.len(),
            Codec::Identity { limit } => return limit > 128 || text.is_ascii(),
            Codec::Utf7(variant) => variant.decode(text, &mut codes),
            Codec::Iso2022(variant) => variant.decode(text, &mut codes),
            _ => return !self.decode(text).into_iter().any(is_error),
        };
        is_orderly && !codes.into_iter().any(is_error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_trips() {
        let cases: [(&str, &str, &[u8]); 12] = [
            ("latin1", "é", b"\xe9"),
            ("cp1252", "€", b"\x80"),
            ("UTF-16LE", "a😀", b"a\0\x3d\xd8\x00\xde"),
            ("UTF-7", "a日-+", b"a+ZeU--+-"),
            ("UTF7-IMAP", "日&", b"&ZeU-&-"),
            ("SJIS", "日ｱ〜", b"\x93\xfa\xb1\x81\x60"),
            ("EUC-JP", "日ｱ", b"\xc6\xfc\x8e\xb1"),
            ("ISO-2022-JP", "日a", b"\x1b$BF|\x1b(Ba"),
            ("ISO-2022-KR", "가a", b"\x1b$)C\x0e0!\x0fa"),
            ("HZ", "啊~", b"~{0!~}~~"),
            ("GB18030", "啊😀", b"\xb0\xa1\x94\x39\xfc\x36"),
            ("BIG-5", "一十ぁ", b"\xa4\x40\xa4\x51\xc6\xa5"),
        ];
        for (name, text, bytes) in cases {
            let (encoding, codes) = (Encoding::named(name.as_bytes()).unwrap(), UTF_8.decode(text.as_bytes()));
            assert_eq!(encoding.decode(bytes), codes, "{name}");
            assert_eq!(encoding.encode(&codes, Substitution::Drop), (bytes.to_vec(), 0), "{name}");
        }
    }

    #[test]
    fn errors_keep_their_place() {
        assert_eq!(UTF_8.decode(b"a\xffb\xe2\x82"), [97, MALFORMED, 98, TRUNCATED]);
        assert_eq!(ASCII.encode(&[0xe9, MALFORMED], Substitution::Entity), (b"&#xE9;?".to_vec(), 2));
    }
}
