//! Tokens of code: operators, casts, numbers and comments.

use super::{Lexer, State, cast_named, is_blank, is_name_start, is_whitespace};
use crate::{Dialect, TokenKind, TokenKind::*};

impl Lexer<'_> {
    #[inline]
    pub(super) fn code(&mut self) -> TokenKind {
        let start = self.position;
        let next = self.byte_at(start + 1);
        match self.byte_at(start) {
            b'$' if is_name_start(next) => self.take(self.name_end(start + 2) - start, Variable),
            b'b' | b'B' if matches!(next, b'\'' | b'"' | b'<') => self.string(start + 1).unwrap_or_else(|| self.word()),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.. => self.word(),
            b'\\' if is_name_start(next) => self.take(self.qualified_name_end(start) - start, FullyQualifiedName),
            b' ' | b'\t' | b'\n' | b'\r' => {
                self.skip_whitespace();
                Whitespace
            }
            b';' => self.take(1, Semicolon),
            b',' => self.take(1, Comma),
            b')' => self.take(1, CloseParen),
            b'[' => self.take(1, OpenBracket),
            b']' => self.take(1, CloseBracket),
            b'0'..=b'9' => self.number(),
            b'.' if next.is_ascii_digit() => self.number(),
            b'\'' | b'"' | b'<' => self.string(start).unwrap_or_else(|| self.operator()),
            b'`' => {
                self.state = State::Backticks;
                self.take(1, Backtick)
            }
            b'(' => self.cast().unwrap_or_else(|| self.take(1, OpenParen)),
            b'{' => {
                self.enter(State::Code);
                self.take(1, OpenBrace)
            }
            b'}' => {
                self.leave();
                self.take(1, CloseBrace)
            }
            b'#' | b'/' => self.comment().unwrap_or_else(|| self.operator()),
            b'?' if next == b'>' => {
                self.state = State::Text;
                self.take_lines(start + 2 + self.newline_length_at(start + 2), CloseTag)
            }
            _ => self.operator(),
        }
    }

    #[inline]
    fn operator(&mut self) -> TokenKind {
        let (length, kind) = match self.rest() {
            [b'-', b'>', ..] => return self.arrow(2, Arrow),
            [b'?', b'-', b'>', ..] => return self.arrow(3, NullsafeArrow),
            [b'=', b'=', b'=', ..] => (3, Identical),
            [b'=', b'=', ..] => (2, Equal),
            [b'=', b'>', ..] => (2, DoubleArrow),
            [b'!', b'=', b'=', ..] => (3, NotIdentical),
            [b'!', b'=', ..] | [b'<', b'>', ..] => (2, NotEqual),
            [b'<', b'=', b'>', ..] => (3, Spaceship),
            [b'<', b'=', ..] => (2, LessOrEqual),
            [b'<', b'<', b'=', ..] => (3, ShiftLeftAssign),
            [b'<', b'<', ..] => (2, ShiftLeft),
            [b'>', b'=', ..] => (2, GreaterOrEqual),
            [b'>', b'>', b'=', ..] => (3, ShiftRightAssign),
            [b'>', b'>', ..] => (2, ShiftRight),
            [b'+', b'+', ..] => (2, Increment),
            [b'+', b'=', ..] => (2, PlusAssign),
            [b'-', b'-', ..] => (2, Decrement),
            [b'-', b'=', ..] => (2, MinusAssign),
            [b'*', b'*', b'=', ..] => (3, PowerAssign),
            [b'*', b'*', ..] => (2, Power),
            [b'*', b'=', ..] => (2, StarAssign),
            [b'/', b'=', ..] => (2, SlashAssign),
            [b'%', b'=', ..] => (2, PercentAssign),
            [b'.', b'.', b'.', ..] => (3, Ellipsis),
            [b'.', b'=', ..] => (2, DotAssign),
            [b'&', b'&', ..] => (2, BooleanAnd),
            [b'&', b'=', ..] => (2, AmpersandAssign),
            [b'&', ..] => match self.source[self.trivia_end(self.position + 1)..] {
                [b'$', ..] | [b'.', b'.', b'.', ..] => (1, AmpersandBeforeVariable),
                _ => (1, Ampersand),
            },
            [b'|', b'|', ..] => (2, BooleanOr),
            [b'|', b'=', ..] => (2, BarAssign),
            [b'|', b'>', ..] => (2, Pipe),
            [b'^', b'=', ..] => (2, CaretAssign),
            [b'?', b'?', b'=', ..] => (3, CoalesceAssign),
            [b'?', b'?', ..] => (2, Coalesce),
            [b':', b':', ..] => (2, DoubleColon),
            [b'#', b'[', ..] => (2, AttributeStart),
            _ => (1, single_character(self.byte_at(self.position))),
        };
        self.take(length, kind)
    }

    fn arrow(&mut self, length: usize, kind: TokenKind) -> TokenKind {
        self.enter(State::PropertyName);
        self.take(length, kind)
    }

    pub(super) fn property_name(&mut self) -> TokenKind {
        match self.rest() {
            [first, ..] if is_name_start(*first) => {
                self.leave();
                self.take(self.name_end(self.position) - self.position, Identifier)
            }
            [first, ..] if is_whitespace(*first) => self.code(),
            [b'-', b'>', ..] => self.take(2, Arrow),
            [b'?', b'-', b'>', ..] => self.take(3, NullsafeArrow),
            _ => self.comment().unwrap_or_else(|| {
                self.leave();
                self.code()
            }),
        }
    }

    #[inline]
    fn cast(&mut self) -> Option<TokenKind> {
        if matches!(self.byte_at(self.position + 1), b'$' | b')' | b'\'') {
            return None;
        }
        let mut word_start = self.scan(self.position + 1, is_blank);
        let nullable = self.byte_at(word_start) == b'?' && self.options.dialect == Dialect::Extended;
        if nullable {
            word_start = self.scan(word_start + 1, is_blank);
        }
        let word_end = self.scan(word_start, |byte| byte.is_ascii_alphabetic());
        let close = self.scan(word_end, is_blank);
        if word_end == word_start || self.byte_at(close) != b')' {
            return None;
        }
        let kind = match cast_named(&self.source[word_start..word_end])? {
            UnsetCast | VoidCast if nullable => return None,
            _ if nullable => NullableCast,
            kind => kind,
        };
        Some(self.take(close + 1 - self.position, kind))
    }

    fn number(&mut self) -> TokenKind {
        let start = self.position;
        let integer_end = self.integer_end(start);
        let mut end = integer_end;
        if !self.byte_at(start + 1).is_ascii_alphabetic() || integer_end == start + 1 {
            if self.byte_at(end) == b'.' {
                end = self.digits_end(end + 1, 10);
            }
            if matches!(self.byte_at(end), b'e' | b'E') {
                let exponent = end + 1 + usize::from(matches!(self.byte_at(end + 1), b'+' | b'-'));
                if self.byte_at(exponent).is_ascii_digit() {
                    end = self.digits_end(exponent, 10);
                }
            }
        }
        let is_integer = end == integer_end && !overflows(&self.source[start..end]);
        self.take(end - start, if is_integer { Integer } else { Float })
    }

    /// The end of the integer in any base that starts at `start`.
    pub(super) fn integer_end(&self, start: usize) -> usize {
        if let Some(radix) = prefix_radix(&self.source[start..]) {
            let end = self.digits_end(start + 2, radix);
            if end > start + 2 {
                return end;
            }
        }
        self.digits_end(start, 10)
    }

    /// The end of a run of digits, where an underscore may stand between two.
    fn digits_end(&self, start: usize, radix: u32) -> usize {
        let is_digit = |byte: u8| char::from(byte).is_digit(radix);
        let mut end = self.scan(start, is_digit);
        while end > start && self.byte_at(end) == b'_' && is_digit(self.byte_at(end + 1)) {
            end = self.scan(end + 1, is_digit);
        }
        end
    }

    fn comment(&mut self) -> Option<TokenKind> {
        let end = self.comment_end(self.position)?;
        let is_doc = matches!(self.rest(), [b'/', b'*', b'*', after, ..] if is_whitespace(*after));
        Some(self.take_lines(end, if is_doc { DocComment } else { Comment }))
    }

    /// The end of the comment that starts at `start`, if one does.
    fn comment_end(&self, start: usize) -> Option<usize> {
        let text = &self.source[start..];
        let length = match text {
            [b'#', b'[', ..] => return None,
            [b'#', ..] | [b'/', b'/', ..] => memchr::memchr3_iter(b'\n', b'\r', b'?', text)
                .find(|&at| text[at] != b'?' || text.get(at + 1) == Some(&b'>')),
            [b'/', b'*', ..] => {
                memchr::memchr_iter(b'/', text).find(|&at| at > 2 && text[at - 1] == b'*').map(|at| at + 1)
            }
            _ => return None,
        };
        Some(start + length.unwrap_or(text.len()))
    }

    /// The end of the whitespace and comments from `at`.
    pub(super) fn trivia_end(&self, mut at: usize) -> usize {
        loop {
            at = self.scan(at, is_whitespace);
            match self.comment_end(at) {
                Some(end) => at = end,
                None => return at,
            }
        }
    }
}

pub(super) fn single_character(byte: u8) -> TokenKind {
    match byte {
        b';' => Semicolon,
        b':' => Colon,
        b',' => Comma,
        b'.' => Dot,
        b'[' => OpenBracket,
        b']' => CloseBracket,
        b'(' => OpenParen,
        b')' => CloseParen,
        b'{' => OpenBrace,
        b'}' => CloseBrace,
        b'|' => Bar,
        b'^' => Caret,
        b'&' => Ampersand,
        b'+' => Plus,
        b'-' => Minus,
        b'/' => Slash,
        b'*' => Star,
        b'=' => Assign,
        b'%' => Percent,
        b'!' => Bang,
        b'~' => Tilde,
        b'$' => Dollar,
        b'<' => Less,
        b'>' => Greater,
        b'?' => Question,
        b'@' => At,
        b'`' => Backtick,
        b'"' => DoubleQuote,
        b'\\' => Backslash,
        _ => BadCharacter,
    }
}

fn prefix_radix(number: &[u8]) -> Option<u32> {
    match number {
        [b'0', b'x' | b'X', ..] => Some(16),
        [b'0', b'o' | b'O', ..] => Some(8),
        [b'0', b'b' | b'B', ..] => Some(2),
        _ => None,
    }
}

/// The base of an integer literal and the values of its digits. A bad octal digit is not filtered out.
pub(crate) fn integer_digits(number: &[u8]) -> (u32, impl Iterator<Item = u32>) {
    let (radix, digits) = match prefix_radix(number) {
        Some(radix) => (radix, &number[2..]),
        None => (if number.starts_with(b"0") { 8 } else { 10 }, number),
    };
    (radix, digits.iter().filter_map(|&byte| char::from(byte).to_digit(16)))
}

/// The value of an integer literal, unless it is too large.
pub(crate) fn integer_value(number: &[u8]) -> Option<i64> {
    let (radix, mut digits) = integer_digits(number);
    digits.try_fold(0i64, |value, digit| value.checked_mul(radix.into())?.checked_add(digit.into()))
}

fn overflows(number: &[u8]) -> bool {
    const SHORTEST_OVERFLOWING: usize = "0x8000000000000000".len();
    number.len() >= SHORTEST_OVERFLOWING && integer_value(number).is_none()
}
