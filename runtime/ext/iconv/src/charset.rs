//! Conversion that fails rather than substitutes, unless the name asks for `//IGNORE` or `//TRANSLIT`.

use howdah_charset::{Encoding, MALFORMED, TRUNCATED, UTF_8, is_error};
use howdah_vm::{Result, Str, Vm};

const MAX_NAME_LENGTH: usize = 64;

pub(crate) enum Failure {
    NameTooLong,
    Unsupported { from: Str, to: Str },
    IllegalCharacter,
    IncompleteCharacter,
    MalformedHeader,
    NoRoom,
}

impl Failure {
    pub fn report(self, vm: &mut Vm) -> Result<()> {
        match self {
            Self::NameTooLong => vm.function_warning(format!(
                "Encoding parameter exceeds the maximum allowed length of {MAX_NAME_LENGTH} characters"
            )),
            Self::Unsupported { from, to } => {
                vm.function_warning(format!("Wrong encoding, conversion from \"{from}\" to \"{to}\" is not allowed"))
            }
            Self::IllegalCharacter => vm.function_notice("Detected an illegal character in input string"),
            Self::IncompleteCharacter => {
                vm.function_notice("Detected an incomplete multibyte character in input string")
            }
            Self::MalformedHeader => vm.function_warning("Malformed string"),
            Self::NoRoom => vm.function_warning("Buffer length exceeded"),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Charset {
    pub encoding: &'static Encoding,
    /// Starts its text with a byte order mark.
    is_marked: bool,
    pub ignores_errors: bool,
    transliterates: bool,
}

impl Charset {
    fn named(name: &[u8]) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let mut parts = name.split(|&byte| byte == b'/' || byte == b',');
        let (base, is_marked): (&[u8], bool) = match parts.next()? {
            b"" => (UTF_8.name.as_bytes(), false),
            b"UTF-16" | b"UTF16" => (b"UTF-16LE", true),
            b"UTF-32" | b"UTF32" => (b"UTF-32LE", true),
            b"UCS-2" | b"UCS2" => (b"UCS-2LE", false),
            b"SHIFT_JIS" => (b"SJIS", false),
            base => (base, false),
        };
        let has = |option: &[u8]| parts.clone().any(|part| part == option);
        let encoding = Encoding::named_for_iconv(base)?;
        Some(Self { encoding, is_marked, ignores_errors: has(b"IGNORE"), transliterates: has(b"TRANSLIT") })
    }

    pub fn pair(from: &[u8], to: &[u8]) -> Result<(Self, Self), Failure> {
        if from.len().max(to.len()) >= MAX_NAME_LENGTH {
            return Err(Failure::NameTooLong);
        }
        Self::named(from).zip(Self::named(to)).ok_or_else(|| Failure::Unsupported { from: from.into(), to: to.into() })
    }

    /// For the text that follows `start`, which has no mark of its own.
    pub fn after(self, start: &[u8]) -> Self {
        let is_big_endian = self.is_marked && matches!(start, [0xfe, 0xff, ..] | [0, 0, 0xfe, 0xff, ..]);
        let swapped =
            is_big_endian.then(|| Encoding::named(self.encoding.name.replace("LE", "BE").as_bytes())).flatten();
        Self { encoding: swapped.unwrap_or(self.encoding), is_marked: self.is_marked && start.is_empty(), ..self }
    }

    pub fn decode(self, text: &[u8], ignores_errors: bool) -> Result<Vec<u32>, Failure> {
        let has_mark = self.is_marked && matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 0, 0xfe, 0xff, ..]);
        // Without its suffix, the name is that of the form which follows the mark.
        let follower =
            has_mark.then(|| Encoding::named(self.encoding.name.trim_end_matches("LE").as_bytes())).flatten();
        let mut codes = follower.unwrap_or(self.encoding).decode(text);
        if ignores_errors {
            codes.retain(|&code| code != MALFORMED);
        }
        match codes.iter().find(|&&code| is_error(code)) {
            None => Ok(codes),
            Some(&TRUNCATED) => Err(Failure::IncompleteCharacter),
            Some(_) => Err(Failure::IllegalCharacter),
        }
    }

    pub fn encode(self, codes: &[u32]) -> Result<Vec<u8>, Failure> {
        const BYTE_ORDER_MARK: u32 = 0xfeff;
        let mut encoder = self.encoding.encoder();
        if self.is_marked && !codes.is_empty() {
            encoder.push(BYTE_ORDER_MARK);
        }
        for &code in codes {
            if encoder.push(code) {
                continue;
            }
            if self.transliterates {
                transliterate(code).bytes().for_each(|byte| _ = encoder.push(byte.into()));
            } else if !self.ignores_errors {
                return Err(Failure::IllegalCharacter);
            }
        }
        Ok(encoder.finish())
    }
}

/// Latin letters and common signs have an ASCII likeness. Other scripts are not romanised.
fn transliterate(code: u32) -> &'static str {
    let likeness = match char::from_u32(code) {
        Some('€') => Some("EUR"),
        Some('£') => Some("GBP"),
        Some('¥') => Some("JPY"),
        Some('©') => Some("(C)"),
        Some('®') => Some("(R)"),
        Some('™') => Some("(TM)"),
        Some('•') => Some("o"),
        Some('·') => Some("."),
        Some('§' | '°' | '¶' | '¿' | '¤' | '¬') => None,
        Some(
            character @ ('\u{a0}'..='\u{36f}'
            | '\u{1e00}'..='\u{1eff}'
            | '\u{2000}'..='\u{203a}'
            | 'ﬀ'..='ﬆ'
            | '！'..='～'),
        ) => deunicode::deunicode_char(character),
        _ => None,
    };
    likeness.unwrap_or("?")
}

pub(crate) fn convert(text: &Str, from: &[u8], to: &[u8]) -> Result<Str, Failure> {
    let (from, to) = Charset::pair(from, to)?;
    if from.encoding.agrees_with(to.encoding, text) {
        return Ok(text.clone());
    }
    to.encode(&from.decode(text, to.ignores_errors)?).map(Str::from)
}
