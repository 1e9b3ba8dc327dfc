//! Text, comments, CDATA sections and processing instructions.

use super::{Event, Parser, Sequel};
use crate::{Name, Severity};

/// The start of an unfinished construct, as an error message quotes it.
fn excerpt(text: &[u8]) -> Name {
    Name::new(&text[..text.len().min(50)])
}

impl Parser {
    pub(super) fn text(&mut self) {
        let mut text = Vec::new();
        loop {
            self.copy_until(&mut text, |byte| matches!(byte, b'<' | b'&' | b']'));
            if self.input.rest().starts_with(b"]]>") {
                self.fail(62, "Sequence ']]>' not allowed in content");
            }
            if self.input.eat("]") {
                text.push(b']');
            } else if let Some(code) = self.forbidden_character().filter(|&code| code != 0) {
                self.fail(9, format!("PCDATA invalid Char value {code}"));
                self.input.take(char::from_u32(code).map_or(1, char::len_utf8));
            } else {
                break;
            }
        }
        let sequel = match self.input.rest() {
            [b'<', b'/', ..] => Sequel::EndTag,
            [b'<', ..] => Sequel::OtherMarkup,
            _ => Sequel::Text,
        };
        if !text.is_empty() {
            self.emit(Event::Text(text, sequel));
        }
    }

    /// Copies up to `end` and skips that. Returns false if the text stops short of it.
    fn copy_through(&mut self, text: &mut Vec<u8>, end: &str) -> bool {
        let first = end.as_bytes()[0];
        loop {
            self.copy_until(text, |byte| byte == first);
            match self.input.peek() {
                _ if self.input.eat(end) => return true,
                Some(byte) if byte == first => text.extend_from_slice(self.input.take(1)),
                _ => return false,
            }
        }
    }

    pub(super) fn comment(&mut self) {
        self.input.take("<!--".len());
        let mut text = Vec::new();
        loop {
            self.copy_until(&mut text, |byte| byte == b'-');
            match (self.input.rest(), self.forbidden_character()) {
                ([b'-', b'-', b'>', ..], _) => break,
                ([b'-', b'-', ..], _) if text.is_empty() => self.fail(80, "Double hyphen within comment"),
                ([b'-', b'-', ..], _) => self.fail(80, format!("Double hyphen within comment: <!--{}", excerpt(&text))),
                ([b'-', ..], _) => {}
                (_, Some(code)) => return self.fail(9, format!("xmlParseComment: invalid xmlChar value {code}")),
                (_, None) => return self.fail(45, "Comment not terminated"),
            }
            text.extend_from_slice(self.input.take(1));
        }
        self.input.take("-->".len());
        self.emit(Event::Comment(text));
    }

    pub(super) fn cdata(&mut self) {
        self.input.take("<![CDATA[".len());
        let mut text = Vec::new();
        if self.copy_through(&mut text, "]]>") {
            return self.emit(Event::CData(text));
        }
        self.fail(63, format!("CData section not finished\n{}", excerpt(&text[..text.len().saturating_sub(2)])));
    }

    pub(super) fn instruction(&mut self) {
        self.input.take("<?".len());
        let target = self.names.get(self.input.take_name());
        match target.as_bytes() {
            b"" => return self.fail(46, "xmlParsePI : no target name"),
            b"xml" => self.fail(64, "XML declaration allowed only at the start of the document"),
            b"xml-stylesheet" | b"xml-model" => {}
            name if name.eq_ignore_ascii_case(b"xml") => self.fail(64, "Invalid PI name"),
            [b'x' | b'X', b'm' | b'M', b'l' | b'L', ..] => {
                self.report(Severity::Warning, 64, "xmlParsePITarget: invalid name prefix 'xml'");
            }
            _ => {}
        }
        if self.input.eat("?>") {
            return self.emit(Event::Instruction { target, data: None });
        }
        if !self.input.skip_spaces() {
            self.fail(65, format!("ParsePI: PI {target} space expected"));
        }
        let mut data = Vec::new();
        match self.copy_through(&mut data, "?>") {
            true => self.emit(Event::Instruction { target, data: Some(data) }),
            false => self.fail(47, format!("ParsePI: PI {target} never end ...")),
        }
    }
}
