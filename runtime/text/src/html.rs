//! HTML text: escaping, character references and stripping tags.

mod charset;
mod entities;
mod escape;
pub mod links;
mod tags;
mod unescape;

pub use charset::Charset;
pub use escape::Escaper;
pub use tags::{strip_bracketed, strip_tags};
pub use unescape::unescape;

/// PHP's `ENT_*` flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags(pub i64);

impl Flags {
    pub const SINGLE_QUOTES: i64 = 1;
    pub const DOUBLE_QUOTES: i64 = 2;
    pub const IGNORE: i64 = 4;
    pub const SUBSTITUTE: i64 = 8;
    pub const XML1: i64 = 16;
    pub const XHTML: i64 = 32;
    pub const HTML5: i64 = 48;
    pub const DISALLOWED: i64 = 128;

    #[inline]
    fn has(self, flag: i64) -> bool {
        self.0 & flag != 0
    }

    #[inline]
    fn doctype(self) -> Doctype {
        match self.0 & Self::HTML5 {
            Self::XML1 => Doctype::Xml,
            Self::XHTML => Doctype::Xhtml,
            Self::HTML5 => Doctype::Html5,
            _ => Doctype::Html4,
        }
    }

    /// Whether `character` is a quote that is to be left as it is.
    #[inline]
    fn spares(self, character: char) -> bool {
        character == '\'' && !self.has(Self::SINGLE_QUOTES) || character == '"' && !self.has(Self::DOUBLE_QUOTES)
    }
}

/// Which characters are converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Only `&`, `<`, `>` and the quotes.
    SpecialCharacters,
    AllEntities,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Doctype {
    Html4,
    Xml,
    Xhtml,
    Html5,
}

impl Doctype {
    /// Whether a document of this type may contain the character.
    fn allows(self, code: u32) -> bool {
        match (self, code) {
            (_, 0x09 | 0x0a | 0x0d | 0x20..=0x7e | 0xa0..=0xd7ff) | (Self::Html5, 0x0c) => true,
            (Self::Xml | Self::Xhtml, 0x7f..=0x9f) | (Self::Html4, 0xe000..=0x10ffff) => true,
            (Self::Html5, 0xe000..=0x10ffff) => !is_noncharacter(code),
            (_, 0xe000..=0x10ffff) => !matches!(code, 0xfffe | 0xffff),
            _ => false,
        }
    }

    /// Whether a document of this type may refer to the character by number.
    fn allows_reference(self, code: u32) -> bool {
        match self {
            Self::Html4 => true,
            Self::Html5 => code != 0x0d && (self.allows(code) || (0xd800..0xe000).contains(&code)),
            Self::Xml | Self::Xhtml => self.allows(code),
        }
    }
}

fn is_noncharacter(code: u32) -> bool {
    code & 0xfffe == 0xfffe || (0xfdd0..=0xfdef).contains(&code)
}

/// The syntax of a character reference.
enum Reference<'a> {
    Number(u32),
    Name(&'a [u8]),
}

impl<'a> Reference<'a> {
    /// Reads what follows an ampersand, giving also its length with the semicolon.
    fn parse(text: &'a [u8]) -> Option<(Self, usize)> {
        let (radix, body) = match text {
            [b'#', b'x' | b'X', digits @ ..] => (16, digits),
            [b'#', digits @ ..] => (10, digits),
            name => (36, name),
        };
        let (word @ [_, ..], [b';', rest @ ..]) = crate::split_while(body, |byte| char::from(byte).is_digit(radix))
        else {
            return None;
        };
        let reference = match radix {
            36 => Self::Name(word),
            _ => Self::Number(Some(crate::digits_value(word, radix)).filter(|&code| code <= 0x10ffff)? as u32),
        };
        Some((reference, text.len() - rest.len()))
    }
}

/// The code that the HTML 4 reference after an ampersand stands for, and the length of that reference.
pub fn read_html4_reference(text: &[u8]) -> Option<(u32, usize)> {
    match Reference::parse(text)? {
        (Reference::Number(code), length) => Some((code, length)),
        (Reference::Name(name), length) => Some((Doctype::Html4.entity_text(name)?.chars().next()?.into(), length)),
    }
}

/// The name that HTML 4 has for a character.
pub fn html4_entity_name(character: char) -> Option<&'static str> {
    Doctype::Html4.entities()?.name_by_text.get(&*character.encode_utf8(&mut [0; 4])).copied()
}
