//! Stateless legacy encodings, as tables that are built on first use.
//!
//! The data comes from the web's encodings, which are Microsoft's supersets. Each table here says which part of its
//! superset it is, and where the national standard differs.

mod east_asian;

use std::sync::OnceLock;

pub(crate) use east_asian::*;
use encoding_rs::Encoding as WebEncoding;
use foldhash::HashMap;
use howdah_text::ByteSet;

use crate::{MALFORMED, TRUNCATED};

/// The bytes of a character, as a big-endian number.
type Sequence = u32;
/// The characters beyond ASCII. Of several sequences for a character, the first is the one written.
type Entries = Vec<(Sequence, char)>;

pub(crate) struct Table {
    /// How long the character that starts a non-empty text claims to be, unless all are one byte.
    length: Option<fn(&[u8]) -> usize>,
    entries: fn() -> Entries,
    /// Characters that are written as something close, and do not read back.
    approximations: &'static [(Sequence, char)],
    /// Takes the characters that are too many to list.
    fallback: Option<&'static WebEncoding>,
    maps: OnceLock<Maps>,
}

struct Maps {
    characters: HashMap<Sequence, char>,
    sequences: HashMap<char, Sequence>,
    /// The bytes that start some character.
    leads: ByteSet,
}

impl Table {
    pub const fn single_byte(entries: fn() -> Entries) -> Self {
        Self { length: None, entries, approximations: &[], fallback: None, maps: OnceLock::new() }
    }

    const fn multibyte(
        length: fn(&[u8]) -> usize,
        entries: fn() -> Entries,
        approximations: &'static [(Sequence, char)],
    ) -> Self {
        Self { length: Some(length), entries, approximations, fallback: None, maps: OnceLock::new() }
    }

    fn maps(&self) -> &Maps {
        self.maps.get_or_init(|| {
            let entries = (self.entries)();
            let written = entries.iter().chain(self.approximations).rev();
            let leads: Vec<u8> = entries.iter().filter_map(|&(sequence, _)| to_bytes(sequence).next()).collect();
            Maps {
                leads: if self.fallback.is_some() { ByteSet::default().complement() } else { ByteSet::of(&leads) },
                sequences: written.map(|&(sequence, character)| (character, sequence)).collect(),
                characters: entries.into_iter().collect(),
            }
        })
    }

    pub fn is_single_byte(&self) -> bool {
        self.length.is_none()
    }

    pub fn claimed_length(&self, text: &[u8]) -> usize {
        self.length.filter(|_| !text.is_empty()).map_or(1, |length| length(text))
    }

    pub fn code(&self, sequence: Sequence) -> u32 {
        let listed = self.maps().characters.get(&sequence).copied();
        listed.or_else(|| web_character(self.fallback?, sequence)).map_or(MALFORMED, u32::from)
    }

    pub fn sequence(&self, code: u32) -> Option<Sequence> {
        let character = char::from_u32(code)?;
        self.maps().sequences.get(&character).copied().or_else(|| web_sequence(self.fallback?, character))
    }

    pub fn decode(&self, mut text: &[u8], codes: &mut Vec<u32>) {
        while !text.is_empty() {
            let length = if self.maps().leads.contains(text[0]) { self.claimed_length(text) } else { 1 };
            let Some(bytes) = text.split_off(..length) else { return codes.push(TRUNCATED) };
            codes.push(if bytes[0].is_ascii() { bytes[0].into() } else { self.code(to_sequence(bytes)) });
        }
    }

    pub fn encode(&self, code: u32, out: &mut Vec<u8>) -> Option<()> {
        let sequence = if code < 0x80 { code } else { self.sequence(code)? };
        out.extend(to_bytes(sequence));
        Some(())
    }
}

fn to_sequence(bytes: &[u8]) -> Sequence {
    bytes.iter().fold(0, |sequence, &byte| sequence << 8 | u32::from(byte))
}

fn to_bytes(sequence: Sequence) -> impl Iterator<Item = u8> {
    sequence.to_be_bytes().into_iter().skip((sequence | 1).leading_zeros() as usize / 8)
}

fn web_character(encoding: &'static WebEncoding, sequence: Sequence) -> Option<char> {
    let bytes: Vec<u8> = to_bytes(sequence).collect();
    encoding.decode_without_bom_handling_and_without_replacement(&bytes)?.parse().ok()
}

fn web_sequence(encoding: &'static WebEncoding, character: char) -> Option<Sequence> {
    let mut buffer = [0; 4];
    let (bytes, _, is_unmappable) = encoding.encode(character.encode_utf8(&mut buffer));
    (!is_unmappable).then(|| to_sequence(&bytes))
}

/// The part of a web encoding within `ranges`.
fn subset(encoding: &'static WebEncoding, ranges: &[(Sequence, Sequence)]) -> Entries {
    let sequences = ranges.iter().flat_map(|&(first, last)| first..=last);
    sequences.filter_map(|sequence| Some((sequence, web_character(encoding, sequence)?))).collect()
}

fn amended(mut entries: Entries, changes: &[(Sequence, char)]) -> Entries {
    entries.retain(|(sequence, _)| changes.iter().all(|(changed, _)| changed != sequence));
    [changes, &entries].concat()
}

fn filtered(mut entries: Entries, keep: impl Fn(Sequence, char) -> bool) -> Entries {
    entries.retain(|&(sequence, character)| keep(sequence, character));
    entries
}

pub(crate) fn web(encoding: &'static WebEncoding) -> Entries {
    subset(encoding, &[(0x80, 0xff)])
}

/// The web fills the holes in Windows code pages with control characters.
pub(crate) fn windows(encoding: &'static WebEncoding) -> Entries {
    filtered(web(encoding), |_, character| !character.is_control())
}

/// The ISO 8859 part that a Windows code page extends.
pub(crate) fn iso(encoding: &'static WebEncoding) -> Entries {
    (0x80..).zip('\u{80}'..='\u{9f}').chain(subset(encoding, &[(0xa0, 0xff)])).collect()
}

pub(crate) fn dos(upper_half: &[char; 128]) -> Entries {
    (0x80..).zip(upper_half.iter().copied()).collect()
}

pub(crate) fn koi8_u() -> Entries {
    amended(web(encoding_rs::KOI8_U), &[(0xae, '╝'), (0xbe, '╬')])
}
