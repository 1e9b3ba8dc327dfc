//! The seven-bit encodings that switch between character sets: the ISO 2022 family and HZ.
//!
//! A two-byte set is the matching EUC table without its high bits.

use crate::table::{self, Table};
use crate::{MALFORMED, TRUNCATED, kana};

const ESCAPE: u8 = 0x1b;
const SHIFT_OUT: u8 = 0x0e;
const SHIFT_IN: u8 = 0x0f;
const KOREAN_HEADER: &[u8] = b"\x1b$)C";
/// From a byte of JIS X 0201's right half, less its high bit, to its code.
const KANA_OFFSET: u32 = 0xff40;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Variant {
    Japanese,
    /// Adds half-width kana and JIS X 0212.
    Jis,
    /// Writes half-width kana as full-width.
    Cp50220,
    /// Writes half-width kana after an escape.
    Cp50221,
    /// Writes half-width kana after a shift.
    Cp50222,
    Korean,
    Hz,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Set {
    #[default]
    Ascii,
    Roman,
    Kana,
    /// The main two-byte set.
    Primary,
    /// JIS X 0212.
    Supplementary,
}

impl Variant {
    fn table(self) -> &'static Table {
        match self {
            Self::Japanese | Self::Jis => &table::EUC_JP,
            Self::Cp50220 | Self::Cp50221 | Self::Cp50222 => &table::CP51932,
            Self::Korean => &table::EUC_KR,
            Self::Hz => &table::EUC_CN,
        }
    }

    fn is_japanese(self) -> bool {
        !matches!(self, Self::Korean | Self::Hz)
    }

    /// The set that `text` starts by switching to, and the length of the switch.
    fn read_switch(self, text: &[u8], current: Set) -> Option<(Set, usize)> {
        Some(match (self, text) {
            (Self::Hz, [b'~', b'{', ..]) if current == Set::Ascii => (Set::Primary, 2),
            (Self::Hz, [b'~', b'}', ..]) if current == Set::Primary => (Set::Ascii, 2),
            (Self::Hz, [b'~', b'\n', ..]) => (current, 2),
            (Self::Hz, _) => return None,
            (_, [SHIFT_IN, ..]) => (Set::Ascii, 1),
            (Self::Korean, [SHIFT_OUT, ..]) => (Set::Primary, 1),
            (Self::Korean, _) => return text.starts_with(KOREAN_HEADER).then_some((Set::Ascii, 4)),
            (_, [ESCAPE, b'(', b'B' | b'H', ..]) => (Set::Ascii, 3),
            (_, [ESCAPE, b'(', b'J', ..]) => (Set::Roman, 3),
            (_, [ESCAPE, b'(', b'I', ..]) => (Set::Kana, 3),
            (_, [SHIFT_OUT, ..]) => (Set::Kana, 1),
            (_, [ESCAPE, b'$', b'@' | b'B', ..]) => (Set::Primary, 3),
            (_, [ESCAPE, b'$', b'(', b'@' | b'B', ..]) => (Set::Primary, 4),
            (_, [ESCAPE, b'$', b'(', b'D', ..]) => (Set::Supplementary, 4),
            _ => return None,
        })
    }

    /// Says whether the text uses only this variant's sets, and ends in ASCII.
    pub fn decode(self, mut text: &[u8], codes: &mut Vec<u32>) -> bool {
        let (mut set, mut is_shifted, mut is_orderly) = (Set::Ascii, false, true);
        while !text.is_empty() {
            if let Some((next, length)) = self.read_switch(text, set) {
                is_orderly &= self != Self::Japanese || length == 3 && next != Set::Kana;
                // Only a shift in ends a shift out.
                is_orderly &= !self.is_japanese() || (text[0] == SHIFT_IN) == is_shifted;
                is_shifted = text[0] == SHIFT_OUT;
                (set, text) = (next, &text[length..]);
                continue;
            }
            is_orderly &= self != Self::Japanese || text[0].is_ascii();
            let (code, length) = self.read_character(text, set);
            codes.push(code);
            text = &text[length..];
        }
        is_orderly && (set == Set::Ascii || !matches!(self, Self::Japanese | Self::Jis))
    }

    fn read_character(self, text: &[u8], set: Set) -> (u32, usize) {
        match (set, text) {
            (_, [b'~', b'~', ..]) if self == Self::Hz => (b'~'.into(), 2),
            (_, [b'~', ..]) if self == Self::Hz => (MALFORMED, text.len().min(2)),
            (_, [ESCAPE, b'$', b'(', _, ..]) if self != Self::Hz => (MALFORMED, 4),
            (_, [ESCAPE, b'$' | b'(', _, ..]) if self != Self::Hz => (MALFORMED, 3),
            (_, [ESCAPE, ..]) if self != Self::Hz => (MALFORMED, text.len().min(2)),
            (Set::Roman, [b'\\', ..]) => ('¥'.into(), 1),
            (Set::Roman, [b'~', ..]) => ('‾'.into(), 1),
            (Set::Kana, &[byte @ 0x21..=0x5f, ..]) => (KANA_OFFSET + u32::from(byte), 1),
            (Set::Primary | Set::Supplementary, &[lead @ 0x21..=0x7e, trail @ 0x21..=0x7e, ..]) => {
                let plane = if set == Set::Primary { 0 } else { 0x8f };
                (self.table().code(u32::from_be_bytes([0, plane, lead | 0x80, trail | 0x80])), 2)
            }
            (Set::Primary | Set::Supplementary, [0x21..=0x7e]) => (TRUNCATED, 1),
            (Set::Primary | Set::Supplementary, [0x21..=0x7e, ..]) => (MALFORMED, 2),
            (_, &[byte @ ..=0x7f, ..]) => (byte.into(), 1),
            (_, &[byte @ 0xa1..=0xdf, ..]) if self.is_japanese() => (KANA_OFFSET + u32::from(byte & 0x7f), 1),
            _ => (MALFORMED, 1),
        }
    }

    pub fn encode(self, code: u32, state: &mut Set, out: &mut Vec<u8>) -> Option<()> {
        let (set, bytes) = match code {
            ..0x80 => (Set::Ascii, [0, code as u8]),
            0xa5 if self.is_japanese() => (Set::Roman, [0, b'\\']),
            0x203e if self.is_japanese() && self != Self::Japanese => (Set::Roman, [0, b'~']),
            _ => match self.table().sequence(code)?.to_be_bytes() {
                [_, _, 0x8e, _] if self == Self::Cp50220 => return self.encode(kana::widen(code), state, out),
                [_, _, 0x8e, _] if self == Self::Japanese => return None,
                [_, _, 0x8e, byte] => (Set::Kana, [0, byte]),
                [_, 0x8f, _, _] if self == Self::Japanese => return None,
                [_, 0x8f, lead, trail] => (Set::Supplementary, [lead, trail]),
                [_, _, lead, trail] => (Set::Primary, [lead, trail]),
            },
        };
        if self == Self::Korean && out.is_empty() {
            out.extend(KOREAN_HEADER);
        }
        self.switch(set, state, out);
        if self == Self::Hz && code == u32::from(b'~') {
            out.push(b'~');
        }
        out.extend(bytes[usize::from(bytes[0] == 0)..].iter().map(|byte| byte & 0x7f));
        Some(())
    }

    pub fn finish(self, state: &mut Set, out: &mut Vec<u8>) {
        self.switch(Set::Ascii, state, out);
    }

    fn switch(self, set: Set, state: &mut Set, out: &mut Vec<u8>) {
        let previous = std::mem::replace(state, set);
        if previous == set {
            return;
        }
        if self == Self::Cp50222 && previous == Set::Kana {
            out.push(SHIFT_IN);
        }
        out.extend_from_slice(match (self, set) {
            (Self::Hz, Set::Ascii) => b"~}",
            (Self::Hz, _) => b"~{",
            (Self::Korean, Set::Ascii) => &[SHIFT_IN],
            (Self::Korean, _) | (Self::Cp50222, Set::Kana) => &[SHIFT_OUT],
            (Self::Cp50222, Set::Ascii) if previous == Set::Kana => b"",
            (_, Set::Ascii) => b"\x1b(B",
            (_, Set::Roman) => b"\x1b(J",
            (_, Set::Kana) => b"\x1b(I",
            (_, Set::Primary) => b"\x1b$B",
            (_, Set::Supplementary) => b"\x1b$(D",
        });
    }
}
