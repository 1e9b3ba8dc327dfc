//! UTF-7 (RFC 2152) and its variant for IMAP mailbox names (RFC 3501).

use howdah_text::split_while;
use howdah_text::transfer::{base64_digit, base64_encode};

use crate::MALFORMED;
use crate::unicode::{decode_utf16, utf16_units};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Variant {
    Mail,
    Imap,
}

impl Variant {
    fn shift(self) -> u8 {
        if self == Self::Mail { b'+' } else { b'&' }
    }

    fn digit(self, byte: u8) -> Option<u8> {
        match (self, byte) {
            (Self::Imap, b',') => Some(63),
            (Self::Imap, b'/') => None,
            _ => base64_digit(byte),
        }
    }

    fn writes_directly(self, byte: u8) -> bool {
        match self {
            Self::Mail => byte.is_ascii_alphanumeric() || b"\0 \t\r\n'(),-./:?".contains(&byte),
            Self::Imap => matches!(byte, b' '..=b'~'),
        }
    }

    fn reads_directly(self, byte: u8) -> bool {
        self.writes_directly(byte) || self == Self::Mail && byte < b'~' && byte != b'\\'
    }

    /// Says whether the text is in canonical form, beyond having no malformed sequence.
    pub fn decode(self, mut text: &[u8], codes: &mut Vec<u32>) -> bool {
        let mut is_orderly = true;
        while let Some(&byte) = text.split_off_first() {
            if byte != self.shift() {
                codes.push(if self.reads_directly(byte) { byte.into() } else { MALFORMED });
                continue;
            }
            let digits;
            (digits, text) = split_while(text, |byte| self.digit(byte).is_some());
            let is_closed = text.first() == Some(&b'-');
            if digits.is_empty() && is_closed {
                codes.push(byte.into());
            }
            is_orderly &= !digits.is_empty() || is_closed || text.is_empty();
            let is_whole = self.decode_run(digits, codes);
            if !is_whole || self == Self::Imap && !is_closed {
                codes.push(MALFORMED);
            }
            if is_closed || self == Self::Imap {
                text.split_off_first();
            }
        }
        is_orderly
    }

    /// Says whether the digits end at the end of a unit.
    fn decode_run(self, digits: &[u8], codes: &mut Vec<u32>) -> bool {
        let (mut bits, mut bit_count) = (0u32, 0);
        let units = digits.iter().filter_map(|&byte| {
            (bits, bit_count) = (bits << 6 | u32::from(self.digit(byte)?), bit_count + 6);
            bit_count = u32::checked_sub(bit_count, 16)?;
            Some((bits >> bit_count) as u16)
        });
        let start = codes.len();
        decode_utf16(units, codes);
        if self == Self::Imap {
            let needless = codes[start..].iter_mut().filter(|code| matches!(code, 0x20..=0x25 | 0x27..=0x7e));
            needless.for_each(|code| *code = MALFORMED);
        }
        bit_count < 6 && bits & ((1 << bit_count) - 1) == 0
    }

    /// `run` holds the UTF-16 that is not yet written.
    pub fn encode(self, code: u32, run: &mut Vec<u8>, out: &mut Vec<u8>) -> Option<()> {
        match u8::try_from(code) {
            Ok(byte) if self.writes_directly(byte) || byte == self.shift() && run.is_empty() => {
                self.end_run(run, Some(byte), out);
                out.push(byte);
                if byte == self.shift() {
                    out.push(b'-');
                }
            }
            _ => run.extend(utf16_units(code)?.flat_map(u16::to_be_bytes)),
        }
        Some(())
    }

    pub fn end_run(self, run: &mut Vec<u8>, next: Option<u8>, out: &mut Vec<u8>) {
        if run.is_empty() {
            return;
        }
        out.push(self.shift());
        let digits = base64_encode(&std::mem::take(run)).into_iter().filter(|&digit| digit != b'=');
        out.extend(digits.map(|digit| if self == Self::Imap && digit == b'/' { b',' } else { digit }));
        if self == Self::Imap || next.is_none_or(|next| matches!(next, 0 | b'-') || self.digit(next).is_some()) {
            out.push(b'-');
        }
    }
}
