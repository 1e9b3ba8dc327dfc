//! UTF-8, and the encodings made of 16-bit and 32-bit units.

use crate::{MALFORMED, TRUNCATED};

pub(crate) fn claimed_utf8_length(lead: u8) -> usize {
    match lead {
        0xc2..=0xdf => 2,
        0xe0..=0xef => 3,
        0xf0..=0xf7 => 4,
        _ => 1,
    }
}

pub(crate) fn decode_utf8(text: &[u8], codes: &mut Vec<u32>) {
    let mut last_invalid: &[u8] = &[];
    for chunk in text.utf8_chunks() {
        codes.extend(chunk.valid().chars().map(u32::from));
        last_invalid = chunk.invalid();
        if !last_invalid.is_empty() {
            codes.push(MALFORMED);
        }
    }
    if let ([0xc2..=0xf4, ..], Some(last)) = (last_invalid, codes.last_mut()) {
        *last = TRUNCATED;
    }
}

/// Also writes surrogates, as PHP does.
#[inline]
pub(crate) fn encode_utf8(code: u32, out: &mut Vec<u8>) -> Option<()> {
    let trail = |shift: u32| 0x80 | (code >> shift & 0x3f) as u8;
    match code {
        ..0x80 => out.push(code as u8),
        0x80..0x800 => out.extend([0xc0 | (code >> 6) as u8, trail(0)]),
        0x800..0x10000 => out.extend([0xe0 | (code >> 12) as u8, trail(6), trail(0)]),
        0x10000..0x110000 => out.extend([0xf0 | (code >> 18) as u8, trail(12), trail(6), trail(0)]),
        _ => return None,
    }
    Some(())
}

pub(crate) fn utf16_units(code: u32) -> Option<impl Iterator<Item = u16>> {
    let (units, count) = match code.checked_sub(0x10000) {
        None => ([code as u16, 0], 1),
        Some(offset @ ..0x100000) => ([0xd800 | (offset >> 10) as u16, 0xdc00 | (offset & 0x3ff) as u16], 2),
        Some(_) => return None,
    };
    Some(units.into_iter().take(count))
}

pub(crate) fn decode_utf16(units: impl Iterator<Item = u16>, codes: &mut Vec<u32>) {
    codes.extend(char::decode_utf16(units).map(|character| character.map_or(MALFORMED, u32::from)));
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Ucs2,
    Ucs4,
    Utf16,
    Utf32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ByteOrder {
    Big,
    Little,
    /// Big, unless the text starts with a byte order mark.
    Marked,
}

#[derive(Clone, Copy)]
pub(crate) struct Wide {
    pub form: Form,
    pub order: ByteOrder,
}

impl Wide {
    fn unit_size(self) -> usize {
        if matches!(self.form, Form::Ucs2 | Form::Utf16) { 2 } else { 4 }
    }

    pub fn fixed_width(self) -> Option<usize> {
        (self.form != Form::Utf16).then(|| self.unit_size())
    }

    pub fn claimed_length(self, text: &[u8]) -> usize {
        let is_pair = text.get(..2).is_some_and(|unit| (0xd800..0xdc00).contains(&self.read(unit)));
        self.fixed_width().unwrap_or(if is_pair { 4 } else { 2 })
    }

    fn read(self, unit: &[u8]) -> u32 {
        let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if self.order == ByteOrder::Little { unit.iter().rev().fold(0, append) } else { unit.iter().fold(0, append) }
    }

    pub fn decode(self, text: &[u8], codes: &mut Vec<u32>) {
        if let (ByteOrder::Marked, Some((first, rest))) = (self.order, text.split_at_checked(self.unit_size())) {
            let readers = [ByteOrder::Big, ByteOrder::Little].map(|order| Self { order, ..self });
            if let Some(reader) = readers.into_iter().find(|reader| reader.read(first) == 0xfeff) {
                return reader.decode(rest, codes);
            }
        }
        let units = text.chunks_exact(self.unit_size()).map(|unit| self.read(unit));
        match self.form {
            Form::Ucs2 | Form::Ucs4 => codes.extend(units),
            Form::Utf16 => decode_utf16(units.map(|unit| unit as u16), codes),
            Form::Utf32 => codes.extend(units.map(|unit| char::from_u32(unit).map_or(MALFORMED, u32::from))),
        }
        if !text.len().is_multiple_of(self.unit_size()) {
            codes.push(TRUNCATED);
        }
    }

    pub fn encode(self, code: u32, out: &mut Vec<u8>) -> Option<()> {
        let mut write = |unit: u32| match self.order {
            ByteOrder::Little => out.extend(&unit.to_le_bytes()[..self.unit_size()]),
            _ => out.extend(&unit.to_be_bytes()[4 - self.unit_size()..]),
        };
        match (self.form, code) {
            (Form::Utf16, _) => utf16_units(code)?.for_each(|unit| write(unit.into())),
            (Form::Ucs2, ..0x10000) | (Form::Utf32, ..0x110000) | (Form::Ucs4, _) => write(code),
            _ => return None,
        }
        Some(())
    }
}
