//! Quoted strings, heredocs, and the variables interpolated in them.

use super::{Lexer, State, code::single_character, is_blank, is_name_part, is_name_start, is_whitespace};
use crate::{Span, TokenKind, TokenKind::*};

impl Lexer<'_> {
    /// The string, or its opening token, whose quote or `<<<` is at `open`.
    pub(super) fn string(&mut self, open: usize) -> Option<TokenKind> {
        match self.source[open..] {
            [b'\'', ..] => Some(self.single_quoted(open)),
            [b'"', ..] => Some(self.double_quoted(open)),
            [b'<', b'<', b'<', ..] => self.heredoc_start(open),
            _ => None,
        }
    }

    fn single_quoted(&mut self, open: usize) -> TokenKind {
        let mut at = open + 1;
        while let Some(offset) = self.source.get(at..).and_then(|rest| memchr::memchr2(b'\'', b'\\', rest)) {
            if self.source[at + offset] == b'\'' {
                return self.take_lines(at + offset + 1, QuotedString);
            }
            at += offset + 2;
        }
        self.take_lines(self.source.len(), StringContent)
    }

    fn double_quoted(&mut self, open: usize) -> TokenKind {
        let end = self.content_end(open + 1, b'"');
        if self.byte_at(end) == b'"' {
            return self.take_lines(end + 1, QuotedString);
        }
        self.state = State::DoubleQuotes;
        self.take(open + 1 - self.position, DoubleQuote)
    }

    /// The position of the next unescaped `quote` or interpolation, or the end of the source.
    fn content_end(&self, mut at: usize, quote: u8) -> usize {
        while at < self.source.len() && self.source[at] != quote && !self.interpolation_starts_at(at) {
            at += if self.source[at] == b'\\' { 2 } else { 1 };
        }
        at.min(self.source.len())
    }

    #[inline]
    fn interpolation_starts_at(&self, at: usize) -> bool {
        match self.source[at..] {
            [b'$', next, ..] => next == b'{' || is_name_start(next),
            [b'{', b'$', ..] => true,
            _ => false,
        }
    }

    pub(super) fn quoted_part(&mut self, quote: u8, closing: TokenKind) -> TokenKind {
        if self.byte_at(self.position) == quote {
            self.state = State::Code;
            self.take(1, closing)
        } else if self.interpolation_starts_at(self.position) {
            self.interpolation()
        } else {
            self.take_lines(self.content_end(self.position, quote), StringContent)
        }
    }

    fn interpolation(&mut self) -> TokenKind {
        match self.rest() {
            [b'{', ..] => {
                self.enter(State::Code);
                self.take(1, InterpolationBrace)
            }
            [b'$', b'{', ..] => {
                self.enter(State::VariableName);
                self.take(2, DollarOpenBrace)
            }
            _ => {
                self.position = self.scan(self.position + 1, is_name_part);
                match *self.rest() {
                    [b'[', ..] => self.enter(State::Offset),
                    [b'-', b'>', first, ..] | [b'?', b'-', b'>', first, ..] if is_name_start(first) => {
                        self.enter(State::PropertyName);
                    }
                    _ => {}
                }
                Variable
            }
        }
    }

    pub(super) fn variable_name(&mut self) -> TokenKind {
        self.state = State::Code;
        let end = self.scan(self.position, is_name_part);
        if is_name_start(self.byte_at(self.position)) && matches!(self.byte_at(end), b'[' | b'}') {
            self.take(end - self.position, VariableName)
        } else {
            self.code()
        }
    }

    pub(super) fn offset(&mut self) -> TokenKind {
        let start = self.position;
        match self.byte_at(start) {
            b'0'..=b'9' => self.take(self.integer_end(start) - start, OffsetNumber),
            b'$' if is_name_start(self.byte_at(start + 1)) => {
                self.take(self.scan(start + 1, is_name_part) - start, Variable)
            }
            b']' => {
                self.leave();
                self.take(1, CloseBracket)
            }
            byte if is_name_start(byte) => self.take(self.scan(start, is_name_part) - start, Identifier),
            // An empty token, which no rule of the grammar accepts, ends the offset.
            byte if is_whitespace(byte) || matches!(byte, b'\\' | b'\'' | b'#') => {
                self.leave();
                StringContent
            }
            byte => self.take(1, single_character(byte)),
        }
    }

    fn heredoc_start(&mut self, open: usize) -> Option<TokenKind> {
        let at = self.scan(open + "<<<".len(), is_blank);
        let quote = Some(self.byte_at(at)).filter(|byte| matches!(byte, b'\'' | b'"'));
        let label_start = at + usize::from(quote.is_some());
        let label_end = self.scan(label_start, is_name_part);
        let line_end = label_end + usize::from(quote.is_some());
        let body = line_end + self.newline_length_at(line_end);
        if !is_name_start(self.byte_at(label_start))
            || quote.is_some_and(|quote| self.byte_at(label_end) != quote)
            || body == line_end
        {
            return None;
        }
        let label = Span { start: label_start as u32, end: label_end as u32 };
        self.state = if self.line_closes_heredoc(body, label) {
            State::HeredocEnd { label }
        } else {
            State::Heredoc { label, interpolates: quote != Some(b'\'') }
        };
        Some(self.take_lines(body, HeredocStart))
    }

    fn line_closes_heredoc(&self, line_start: usize, label: Span) -> bool {
        let text = &self.source[self.scan(line_start, is_blank)..];
        matches!(text.strip_prefix(label.text(self.source)), Some([after, ..]) if !is_name_part(*after))
    }

    pub(super) fn heredoc_part(&mut self, label: Span, interpolates: bool) -> TokenKind {
        if interpolates && self.interpolation_starts_at(self.position) {
            return self.interpolation();
        }
        let mut at = self.position;
        while at < self.source.len() {
            match self.source[at] {
                b'\n' | b'\r' => {
                    at += self.newline_length_at(at);
                    if self.line_closes_heredoc(at, label) {
                        self.state = State::HeredocEnd { label };
                        break;
                    }
                }
                b'\\' if interpolates && self.newline_length_at(at + 1) == 0 => at += 2,
                b'$' | b'{' if interpolates && self.interpolation_starts_at(at) => break,
                _ => at += 1,
            }
        }
        self.take_lines(at.min(self.source.len()), StringContent)
    }

    pub(super) fn heredoc_end(&mut self, label: Span) -> TokenKind {
        self.state = State::Code;
        self.position = self.scan(self.position, is_blank);
        self.take(label.text(self.source).len(), HeredocEnd)
    }
}
