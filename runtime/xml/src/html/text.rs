//! Text, attribute values and the references in them.

use howdah_text::html::read_html4_reference;

use super::Parser;
use crate::name::{first_character, is_blank, is_character, is_space, push_character};
use crate::{Kind, Name, Node};

impl Parser<'_> {
    /// Copies up to `stop` or a NUL byte, leaving out control characters.
    fn copy_until(&mut self, text: &mut Vec<u8>, stop: impl Fn(u8) -> bool) {
        loop {
            text.extend_from_slice(
                self.input.take_while(|byte| ((b' '..0x80).contains(&byte) || is_space(byte)) && !stop(byte)),
            );
            match (self.input.peek(), first_character(self.input.rest())) {
                (None | Some(0), _) => return,
                (Some(byte), _) if stop(byte) => return,
                (Some(_), Some(character)) if is_character(character.into()) => {
                    text.extend_from_slice(self.input.take(character.len_utf8()));
                }
                (Some(_), Some(character)) => {
                    self.report(9, format!("Invalid char in CDATA 0x{:X}", u32::from(character)));
                    self.input.take(character.len_utf8());
                }
                (Some(_), None) => {
                    let rest = self.input.take_back_rest();
                    self.report(81, "Input is not proper UTF-8, indicate encoding !");
                    self.input.buffer().extend(crate::encoding::from_latin1(&rest));
                }
            }
        }
    }

    /// Text outside all elements is lost.
    pub(super) fn add_text(&mut self, text: Vec<u8>) {
        if let Some(parent) = self.current().filter(|_| !text.is_empty()) {
            self.tree.append_text(parent, text, self.line());
        }
    }

    pub(super) fn text(&mut self) {
        let mut text = Vec::new();
        self.copy_until(&mut text, |byte| byte == b'<' || byte == b'&');
        while self.input.eat("\0") {
            self.report(9, "Char 0x0 out of allowed range");
            text.push(b' ');
            self.copy_until(&mut text, |byte| byte == b'<' || byte == b'&');
        }
        if !is_blank(&text) || self.input.peek() == Some(b'&') {
            self.make_room_for_text();
        }
        self.add_text(text);
    }

    /// The content of a script or a style sheet, which any end tag interrupts.
    pub(super) fn raw_text(&mut self) {
        let mut text = Vec::new();
        loop {
            self.copy_until(&mut text, |byte| byte == b'<');
            match self.input.rest() {
                [b'<', b'/', name @ ..] if self.ends_raw_text(name) => break,
                [b'<', ..] => text.extend_from_slice(self.input.take(1)),
                _ => break,
            }
        }
        let Some(parent) = self.current() else { return };
        match self.tree[parent].last_child() {
            Some(last) if self.tree[last].kind == Kind::CData => self.tree[last].data.extend(text),
            _ => _ = self.tree.add(parent, Node::holding(Kind::CData, text).at_line(self.line())),
        }
    }

    fn ends_raw_text(&self, tag: &[u8]) -> bool {
        let own = self.current_name();
        match self.options.contains(crate::parse::Options::RECOVER) {
            true => tag.get(..own.len()).is_some_and(|name| name.eq_ignore_ascii_case(own)),
            false => tag.first().is_some_and(u8::is_ascii_alphabetic),
        }
    }

    pub(super) fn reference_in_text(&mut self) {
        let mut text = Vec::new();
        self.reference(&mut text);
        if !text.is_empty() {
            self.make_room_for_text();
        }
        self.add_text(text);
    }

    /// At `&`. What is no known reference stays as it is written.
    fn reference(&mut self, text: &mut Vec<u8>) {
        self.input.take(1);
        if self.input.eat("#") {
            return self.numeric_reference().into_iter().for_each(|character| push_character(text, character));
        }
        let known = if self.input.rest().starts_with(b"apos;") {
            Some((0x27, 5))
        } else {
            read_html4_reference(self.input.rest())
        };
        if let Some((character, length)) = known.and_then(|(code, length)| Some((char::from_u32(code)?, length))) {
            self.input.take(length);
            return push_character(text, character);
        }
        let name = Name::new(self.input.take_name());
        if name.is_empty() {
            self.report(68, "htmlParseEntityRef: no name");
        } else if self.input.peek() != Some(b';') {
            self.report(23, "htmlParseEntityRef: expecting ';'");
        }
        text.extend([b"&", &name[..]].concat());
    }

    fn numeric_reference(&mut self) -> Option<char> {
        let radix = if self.input.eat("x") || self.input.eat("X") { 16 } else { 10 };
        let digits = self.input.take_while(|byte| char::from(byte).is_digit(radix));
        let code = crate::parse::code_of(digits, radix).unwrap_or(0);
        if !self.input.eat(";") {
            self.report(if radix == 16 { 6 } else { 7 }, "htmlParseCharRef: missing semicolon");
        }
        match code {
            0x11_0000 => self.report(9, "htmlParseCharRef: value too large"),
            _ if !is_character(code) => self.report(9, format!("htmlParseCharRef: invalid xmlChar value {code}")),
            _ => return char::from_u32(code),
        }
        None
    }

    /// After the equals sign.
    pub(super) fn attribute_value(&mut self) -> Vec<u8> {
        self.input.skip_spaces();
        let (mut value, quote) = (Vec::new(), self.input.eat_quote());
        loop {
            self.copy_until(&mut value, |byte| {
                byte == b'&' || quote.map_or(byte == b'>' || is_space(byte), |quote| byte == quote)
            });
            if self.input.peek() != Some(b'&') {
                break;
            }
            self.reference(&mut value);
        }
        match quote {
            Some(quote) if self.input.peek() != Some(quote) => {
                self.report(40, format!("AttValue: {} expected", char::from(quote)))
            }
            Some(_) => _ = self.input.take(1),
            None => {}
        }
        value
    }
}
