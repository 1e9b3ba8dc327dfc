//! The character sets that the HTML functions know.

use encoding_rs::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Utf8,
    Latin1,
    SingleByte(&'static Encoding),
    Big5,
    Big5Hkscs,
    Gb2312,
    ShiftJis,
    EucJp,
}

impl Charset {
    #[inline]
    pub fn named(name: &[u8]) -> Option<Self> {
        if name.eq_ignore_ascii_case(b"utf-8") { Some(Self::Utf8) } else { Self::legacy(name) }
    }

    fn legacy(name: &[u8]) -> Option<Self> {
        Some(match &name.to_ascii_lowercase()[..] {
            b"iso-8859-1" | b"iso8859-1" => Self::Latin1,
            b"iso-8859-5" | b"iso8859-5" => Self::SingleByte(encoding_rs::ISO_8859_5),
            b"iso-8859-15" | b"iso8859-15" => Self::SingleByte(encoding_rs::ISO_8859_15),
            b"cp1252" | b"windows-1252" | b"1252" => Self::SingleByte(encoding_rs::WINDOWS_1252),
            b"cp1251" | b"windows-1251" | b"win-1251" => Self::SingleByte(encoding_rs::WINDOWS_1251),
            b"cp866" | b"866" | b"ibm866" => Self::SingleByte(encoding_rs::IBM866),
            b"koi8-r" | b"koi8-ru" | b"koi8r" => Self::SingleByte(encoding_rs::KOI8_R),
            b"macroman" => Self::SingleByte(encoding_rs::MACINTOSH),
            b"big5" | b"950" => Self::Big5,
            b"big5-hkscs" => Self::Big5Hkscs,
            b"gb2312" | b"936" => Self::Gb2312,
            b"shift_jis" | b"sjis" | b"932" | b"sjis-win" | b"cp932" => Self::ShiftJis,
            b"eucjp" | b"euc-jp" | b"eucjp-win" => Self::EucJp,
            _ => return None,
        })
    }

    /// The East Asian sets are only split into characters, not mapped to Unicode.
    #[inline]
    pub fn maps_to_unicode(self) -> bool {
        matches!(self, Self::Utf8 | Self::Latin1 | Self::SingleByte(_))
    }

    /// Gives `None` for each malformed sequence, and for each character that has no known place in Unicode.
    pub fn characters(self, mut text: &[u8]) -> impl Iterator<Item = Option<char>> {
        std::iter::from_fn(move || {
            let length = (!text.is_empty()).then(|| self.measure(text))?;
            let bytes = text.split_off(..length.unwrap_or_else(|malformed| malformed))?;
            Some(length.ok().and_then(|_| self.decode(bytes)))
        })
    }

    /// The length of the character that starts `text`, or of the malformed sequence there.
    pub(super) fn measure(self, text: &[u8]) -> Result<usize, usize> {
        let euc_is_hopeless = |byte: &u8| matches!(byte, 0xa0 | 0xff);
        let gb_is_hopeless = |byte: &u8| matches!(byte, 0x8e | 0x8f | 0xa0 | 0xff);
        match (self, text) {
            (_, [..=0x7f, ..]) | (Self::Latin1 | Self::SingleByte(_), _) => Ok(1),
            (Self::Utf8, _) => measure_utf8(text),
            (Self::Big5 | Self::Big5Hkscs, [0x81..=0xfe, 0x40..=0x7e | 0xa1..=0xfe, ..])
            | (Self::ShiftJis, [0x81..=0x9f | 0xe0..=0xfc, 0x40..=0x7e | 0x80..=0xfc, ..])
            | (Self::Gb2312, [0xa1..=0xfe, 0xa1..=0xfe, ..])
            | (Self::EucJp, [0x8e | 0xa1..=0xfe, 0xa1..=0xfe, ..]) => Ok(2),
            (Self::EucJp, [0x8f, 0xa1..=0xfe, 0xa1..=0xfe, ..]) => Ok(3),
            (Self::Big5, [0x80 | 0xff, ..])
            | (Self::ShiftJis, [0xa1..=0xdf, ..])
            | (Self::Gb2312 | Self::EucJp, [0x80..=0x8d | 0x90..=0x9f, ..]) => Ok(1),
            (Self::Gb2312, [0xa1..=0xfe, trail, ..]) if gb_is_hopeless(trail) => Err(2),
            (Self::EucJp, [0x8f, rest @ ..]) => Err(1 + rest.iter().take(2).take_while(|b| euc_is_hopeless(b)).count()),
            (Self::EucJp, [0x8e | 0xa1..=0xfe, trail, ..]) if euc_is_hopeless(trail) => Err(2),
            _ => Err(1),
        }
    }

    /// The Unicode character that one well-formed character of this set is, where that is known.
    pub(super) fn decode(self, bytes: &[u8]) -> Option<char> {
        match self {
            Self::SingleByte(encoding) if encoding == encoding_rs::MACINTOSH && bytes == b"\x7f" => None,
            Self::Latin1 => Some(bytes[0].into()),
            _ if bytes[0].is_ascii() => Some(bytes[0].into()),
            Self::Utf8 => str::from_utf8(bytes).ok()?.chars().next(),
            Self::SingleByte(encoding) => {
                let character = encoding.decode_without_bom_handling(bytes).0.chars().next()?;
                // The web fills the holes in Windows code pages with control characters.
                let is_windows = encoding.name().starts_with("windows");
                (!(is_windows && character.is_control())).then_some(character)
            }
            _ => None,
        }
    }

    /// Appends `text` if this set can express it.
    pub(super) fn encode(self, text: &str, out: &mut Vec<u8>) -> Option<()> {
        if self == Self::Utf8 {
            out.extend_from_slice(text.as_bytes());
            return Some(());
        }
        let character = text.parse::<char>().ok()?;
        let byte = match self {
            Self::Latin1 => u8::try_from(character).ok(),
            Self::SingleByte(encoding) => {
                let byte = encoding.encode(text).0[0];
                (self.decode(&[byte]) == Some(character)).then_some(byte)
            }
            Self::ShiftJis | Self::EucJp if character == '\\' => None,
            _ => u8::try_from(character).ok().filter(|byte| (0x20..0x80).contains(byte)),
        };
        byte.map(|byte| out.push(byte))
    }
}

/// A malformed sequence runs to its announced length, or to the next byte that can start a character.
fn measure_utf8(text: &[u8]) -> Result<usize, usize> {
    let length = match text[0] {
        0xc2..=0xdf => 2,
        0xe0..=0xef => 3,
        0xf0..=0xf4 => 4,
        _ => return Err(1),
    };
    let sequence = &text[..length.min(text.len())];
    match str::from_utf8(sequence) {
        Ok(_) => Ok(length),
        Err(_) => Err(1 + sequence[1..].iter().take_while(|byte| matches!(byte, 0x80..0xc2 | 0xf5..)).count()),
    }
}
