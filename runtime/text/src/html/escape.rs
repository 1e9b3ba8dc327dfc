//! From characters to references: `htmlspecialchars` and `htmlentities`.

use std::borrow::Cow;

use super::entities::Entities;
use super::{Charset, Doctype, Flags, Reference, Scope};

#[derive(Clone, Copy)]
pub struct Escaper {
    flags: Flags,
    charset: Charset,
    /// The names to use beyond those of the special characters.
    entities: Option<&'static Entities>,
    keeps_references: bool,
}

/// The bytes that no escaper of special characters changes.
static IS_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 128u8 {
        table[byte as usize] = !matches!(byte, b'&' | b'<' | b'>' | b'"' | b'\'');
        byte += 1;
    }
    table
};

impl Escaper {
    #[inline]
    pub fn new(scope: Scope, flags: Flags, charset: Charset) -> Self {
        let uses_entities = scope == Scope::AllEntities && charset.maps_to_unicode();
        let entities = if uses_entities { flags.doctype().entities() } else { None };
        Self { flags, charset, entities, keeps_references: false }
    }

    /// Leaves the valid references that are already in the text as they are.
    #[inline]
    pub fn keeping_references(self, keeps_references: bool) -> Self {
        Self { keeps_references, ..self }
    }

    /// Malformed text gives an empty result, unless a flag says what to do with it.
    pub fn escape<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        let inspects_ascii = self.flags.has(Flags::DISALLOWED) || self.has_html5_names();
        let mut out = Vec::new();
        let (mut copied, mut at) = (0, 0);
        loop {
            if !inspects_ascii {
                at += text[at..].iter().take_while(|&&byte| IS_PLAIN[usize::from(byte)]).count();
            }
            if at == text.len() {
                break;
            }
            let (replacement, length) = match self.charset.measure(&text[at..]) {
                Ok(length) => self.replacement(&text[at..], length),
                Err(length) if self.flags.has(Flags::IGNORE) => (Replacement::Text(""), length),
                Err(length) if self.flags.has(Flags::SUBSTITUTE) => (self.substitute(), length),
                Err(_) => return Cow::Owned(Vec::new()),
            };
            if replacement != Replacement::None {
                if copied == 0 {
                    out.reserve(text.len() + text.len() / 2 + 16);
                }
                out.extend_from_slice(&text[copied..at]);
                replacement.write(&mut out);
                copied = at + length;
            }
            at += length;
        }
        if copied == 0 {
            return Cow::Borrowed(text);
        }
        out.extend_from_slice(&text[copied..]);
        Cow::Owned(out)
    }

    /// Everything that this escaper replaces, with its replacement, in the order of the character set.
    pub fn table(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let named = self.entities.iter().flat_map(|entities| entities.name_by_text.keys().copied());
        let mut table: Vec<_> = (named.chain(["\"", "&", "'", "<", ">"]))
            .filter_map(|text| {
                let mut encoded = Vec::new();
                self.charset.encode(text, &mut encoded)?;
                let Cow::Owned(escaped) = self.escape(&encoded) else { return None };
                Some((encoded, escaped))
            })
            .collect();
        table.sort();
        table.dedup();
        table
    }

    fn has_html5_names(&self) -> bool {
        self.entities.is_some() && self.flags.doctype() == Doctype::Html5
    }

    fn substitute(&self) -> Replacement {
        Replacement::Text(if self.charset == Charset::Utf8 { "\u{fffd}" } else { "&#xFFFD;" })
    }

    /// What to do with the character of `length` bytes that starts `text`, and how many bytes that covers.
    #[inline]
    fn replacement(&self, text: &[u8], length: usize) -> (Replacement, usize) {
        if self.keeps_references
            && let Some(length) = self.reference_length(text)
        {
            return (Replacement::None, length);
        }
        if self.has_html5_names()
            && let Some(found) = self.name_of_pair(text, length)
        {
            return found;
        }
        let doctype = self.flags.doctype();
        let replacement = match text[0] {
            byte if self.flags.spares(byte.into()) => Replacement::None,
            b'&' => Replacement::Text("&amp;"),
            b'<' => Replacement::Text("&lt;"),
            b'>' => Replacement::Text("&gt;"),
            b'"' => Replacement::Text("&quot;"),
            b'\'' if doctype == Doctype::Html4 || doctype == Doctype::Xhtml && self.entities.is_some() => {
                Replacement::Text("&#039;")
            }
            b'\'' => Replacement::Text("&apos;"),
            _ if self.entities.is_none() && !self.flags.has(Flags::DISALLOWED) => Replacement::None,
            _ => self.ordinary_replacement(&text[..length]),
        };
        (replacement, length)
    }

    fn ordinary_replacement(&self, bytes: &[u8]) -> Replacement {
        let character = self.charset.decode(bytes);
        if let Some(name) = character.and_then(|character| self.name_of(character.encode_utf8(&mut [0; 4]))) {
            return name;
        }
        // Without a table of names to look in, PHP knows only the characters that are their own code.
        let knows_characters = self.entities.is_some() || matches!(self.charset, Charset::Utf8 | Charset::Latin1);
        let is_allowed = match character {
            Some(character) if knows_characters || character < '~' => self.flags.doctype().allows(character.into()),
            _ => !knows_characters,
        };
        if !is_allowed && self.flags.has(Flags::DISALLOWED) { self.substitute() } else { Replacement::None }
    }

    fn name_of(&self, text: &str) -> Option<Replacement> {
        self.entities?.name_by_text.get(text).copied().map(Replacement::Name)
    }

    fn name_of_pair(&self, text: &[u8], first_length: usize) -> Option<(Replacement, usize)> {
        let rest = text.get(first_length..).filter(|rest| !rest.is_empty())?;
        let length = first_length + self.charset.measure(rest).ok()?;
        Some((self.name_of(str::from_utf8(&text[..length]).ok()?)?, length))
    }

    fn reference_length(&self, text: &[u8]) -> Option<usize> {
        let (reference, length) = Reference::parse(text.strip_prefix(b"&")?)?;
        let doctype = self.flags.doctype();
        let is_valid = match reference {
            Reference::Number(code) => !self.flags.has(Flags::DISALLOWED) || doctype.allows_reference(code),
            Reference::Name(name) => doctype.entity_text(name).is_some(),
        };
        is_valid.then_some(length + 1)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Replacement {
    None,
    Text(&'static str),
    Name(&'static str),
}

impl Replacement {
    #[inline]
    fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::None => {}
            Self::Text(text) => out.extend_from_slice(text.as_bytes()),
            Self::Name(name) => out.extend([b"&", name.as_bytes(), b";"].into_iter().flatten()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn escapes() {
        let escaper = |scope, flags| Escaper::new(scope, Flags(flags), Charset::Utf8);
        check(escaper(Scope::SpecialCharacters, 3).escape("<é'".as_bytes()), "&lt;é&#039;");
        check(escaper(Scope::SpecialCharacters, 3).escape(b"a\xff"), "");
        check(escaper(Scope::AllEntities, 8).escape(b"\xc3\xa9\xff'"), "&eacute;\u{fffd}'");
        check(escaper(Scope::AllEntities, 48).escape(b"fj."), "&fjlig;&period;");
        check(escaper(Scope::AllEntities, 0).keeping_references(true).escape(b"&lt;&no;"), "&lt;&amp;no;");
    }
}
