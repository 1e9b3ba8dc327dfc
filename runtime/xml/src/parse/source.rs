//! Taking in bytes: their encoding, and whether enough of them have come.

use super::{Event, Parser, Phase};
use crate::encoding::{Charset, first_bytes, from_latin1};
use crate::name::{first_character, is_character, is_space};
use crate::{Name, Severity};

#[derive(Default)]
pub(super) struct Source {
    /// `None` while the input is taken for UTF-8 for want of a declaration.
    charset: Option<Charset>,
    /// The declaration's encoding is ignored.
    is_charset_fixed: bool,
    undecoded: Vec<u8>,
    has_begun: bool,
    is_complete: bool,
    /// The offset up to which the end of the next construct has been looked for, and the quote that was open there.
    searched: (usize, Option<u8>),
}

impl Parser {
    /// Overrides what the document says about its encoding.
    pub fn force_charset(&mut self, charset: Charset) {
        (self.source.charset, self.source.is_charset_fixed) = (Some(charset), true);
    }

    pub fn feed(&mut self, bytes: &[u8], is_last: bool) {
        self.source.undecoded.extend_from_slice(bytes);
        self.source.is_complete |= is_last;
        if !self.source.has_begun {
            if self.source.undecoded.len() < 4 && !is_last {
                return;
            }
            self.source.has_begun = true;
            if let Some((charset, mark)) = Charset::detect(&self.source.undecoded) {
                self.source.undecoded.drain(..mark);
                if !charset.is_utf8() {
                    self.force_charset(charset);
                }
            }
        }
        self.decode();
    }

    fn decode(&mut self) {
        let source = &mut self.source;
        let buffer = self.expansions.first_mut().map_or(&mut self.input, |expansion| &mut expansion.outer).buffer();
        let Some(charset) = source.charset else { return buffer.append(&mut source.undecoded) };
        let length = if source.is_complete { source.undecoded.len() } else { charset.whole_length(&source.undecoded) };
        if !charset.decode(source.undecoded.drain(..length).as_slice(), buffer) {
            self.fail(81, "input conversion failed due to input error");
        }
    }

    /// Whether the next step of the parser will not run into the end of what has come so far.
    pub(super) fn has_whole_construct(&mut self) -> bool {
        if self.source.is_complete || !self.expansions.is_empty() {
            return true;
        }
        let (rest, offset) = (self.input.rest(), self.input.offset());
        let (searched, mut quote) =
            Some(self.source.searched).filter(|(end, _)| *end > offset).unwrap_or((offset, None));
        let from = (searched - offset).min(rest.len());
        let has = |end: &str| memchr::memmem::find(&rest[from.saturating_sub(2)..], end.as_bytes()).is_some();
        let is_whole = match rest {
            [] | [b'<'] => return false,
            _ if self.phase == Phase::Start && rest.len() < 4 => return false,
            [b'<', b'?', ..] => has("?>"),
            [b'<', b'!', b'-', b'-', ..] => has("-->"),
            [b'<', b'!', b'[', ..] => has("]]>"),
            [b'<', b'!', b'D', ..] => has(">") && has_whole_document_type(rest),
            [b'<', ..] => rest[from..].iter().any(|&byte| is_unquoted(byte, &mut quote) && byte == b'>'),
            [b'&', ..] => has(";") || has("<"),
            _ => self.phase != Phase::Content || has("<"),
        };
        self.source.searched = if is_whole { (0, None) } else { (offset + rest.len(), quote) };
        is_whole
    }

    pub(super) fn xml_declaration(&mut self) {
        if !matches!(self.input.rest().strip_prefix(b"<?xml"), Some([space, ..]) if is_space(*space)) {
            return;
        }
        self.input.take(5);
        self.input.skip_spaces();
        let version = self.pseudo_attribute("version", |byte| byte.is_ascii_digit() || byte == b'.');
        match &version {
            None if self.is_fragment => {}
            None => self.fail(96, "Malformed declaration expecting version"),
            Some(version) if version.is("1.0") => {}
            Some(version) if version.starts_with(b"1.") => {
                self.report(Severity::Warning, 97, format!("Unsupported version '{version}'"))
            }
            Some(version) => self.fail(108, format!("Unsupported version '{version}'")),
        }
        self.space_in_declaration(version.is_some() || !self.is_fragment);
        let encoding = self.pseudo_attribute("encoding", |byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
        encoding.iter().for_each(|name| self.switch_encoding(name));
        self.space_in_declaration(encoding.is_some());
        let standalone = self.pseudo_attribute("standalone", |byte| byte.is_ascii_alphabetic());
        if standalone.as_ref().is_some_and(|word| !word.is("yes") && !word.is("no")) {
            self.fail(78, "standalone accepts only 'yes' or 'no'");
        }
        self.input.skip_spaces();
        if !self.input.eat("?>") {
            self.fail(57, "parsing XML declaration: '?>' expected");
            self.input.skip_tag();
        }
        let standalone = standalone.map(|word| word.is("yes"));
        self.is_standalone = standalone == Some(true);
        self.emit(Event::Declaration { version, encoding, standalone });
    }

    fn space_in_declaration(&mut self, is_needed: bool) {
        if !self.input.skip_spaces() && is_needed && !self.input.rest().starts_with(b"?>") {
            self.fail(65, "Blank needed here");
        }
    }

    fn pseudo_attribute(&mut self, name: &str, is_allowed: fn(u8) -> bool) -> Option<Name> {
        self.input.eat(name).then_some(())?;
        self.input.skip_spaces();
        if !self.input.eat("=") {
            self.fail(75, "expected '='");
            return None;
        }
        self.input.skip_spaces();
        let Some(quote) = self.input.eat_quote() else {
            self.fail(33, "String not started expecting ' or \"");
            return None;
        };
        let value = Name::new(self.input.take_while(is_allowed));
        match self.input.peek() {
            Some(byte) if byte == quote => _ = self.input.take(1),
            _ => self.fail(34, "String not closed expecting \" or '"),
        }
        Some(value)
    }

    fn switch_encoding(&mut self, name: &Name) {
        match Charset::named(name) {
            _ if self.source.is_charset_fixed => {}
            None => self.halt(32, format!("Unsupported encoding {name}")),
            Some(charset) if charset.is_utf8() => {}
            Some(charset) if !charset.extends_ascii() => {
                self.fail(81, "Document labelled UTF-16 but has UTF-8 content")
            }
            Some(charset) => {
                (self.source.charset, self.source.undecoded) = (Some(charset), self.input.take_back_rest());
                self.decode();
            }
        }
    }

    /// Copies up to `stop`, or up to a character that XML forbids. Line ends become line feeds.
    pub(super) fn copy_until(&mut self, text: &mut Vec<u8>, stop: impl Fn(u8) -> bool) {
        loop {
            text.extend_from_slice(
                self.input.take_while(|byte| matches!(byte, b' '..0x80 | b'\n' | b'\t') && !stop(byte)),
            );
            match (self.input.peek(), first_character(self.input.rest())) {
                (Some(b'\r'), _) if !stop(b'\r') => {
                    self.input.take(1);
                    text.extend((self.input.peek() != Some(b'\n')).then_some(b'\n'));
                }
                (Some(0x80..), Some(character)) if is_character(character.into()) => {
                    text.extend_from_slice(self.input.take(character.len_utf8()));
                }
                (Some(0x80..), None) => self.fall_back_to_latin1(),
                _ => return,
            }
        }
    }

    fn fall_back_to_latin1(&mut self) {
        let rest = self.input.take_back_rest();
        self.fail(9, format!("Input is not proper UTF-8, indicate encoding !\nBytes: {}", first_bytes(&rest)));
        self.input.buffer().extend(from_latin1(&rest));
    }

    /// The code of the character here, if XML forbids it.
    pub(super) fn forbidden_character(&self) -> Option<u32> {
        first_character(self.input.rest()).map(u32::from).filter(|&code| !is_character(code))
    }
}

/// Follows quotes through markup, a byte at a time.
fn is_unquoted(byte: u8, quote: &mut Option<u8>) -> bool {
    match (*quote, byte) {
        (None, b'"' | b'\'') => *quote = Some(byte),
        (Some(open), _) if open == byte => *quote = None,
        _ => {}
    }
    quote.is_none()
}

fn has_whole_document_type(mut text: &[u8]) -> bool {
    let (mut quote, mut is_in_subset) = (None, false);
    while let [byte, rest @ ..] = text {
        if quote.is_none() && text.starts_with(b"<!--") {
            text = &text[memchr::memmem::find(text, b"-->").unwrap_or(text.len())..];
            continue;
        }
        match byte {
            _ if !is_unquoted(*byte, &mut quote) => {}
            b'[' | b']' => is_in_subset = *byte == b'[',
            b'>' if !is_in_subset => return true,
            _ => {}
        }
        text = rest;
    }
    false
}
