//! Source bytes to tokens.
//!
//! The lexer is a state machine with a stack, because strings contain code that contains strings. It never fails and
//! never allocates for a token: the tokens tile the source exactly as `token_get_all` shows it, and the parser decodes
//! literals and reports the malformed ones.

mod code;
mod keyword;
mod string;
mod word;

use crate::{Dialect, Mode, Options, Span, Token, TokenKind};
pub(crate) use code::{integer_digits, integer_value};
pub(crate) use keyword::cast_named;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Text,
    Code,
    /// After `->`, where a keyword is an ordinary name.
    PropertyName,
    /// After `${` in a string.
    VariableName,
    /// Within the brackets of `"$array[key]"`.
    Offset,
    DoubleQuotes,
    Backticks,
    Heredoc {
        label: Span,
        interpolates: bool,
    },
    /// At the start of the line that closes a heredoc.
    HeredocEnd {
        label: Span,
    },
}

pub struct Lexer<'a> {
    source: &'a [u8],
    position: usize,
    line: u32,
    state: State,
    suspended: Vec<State>,
    options: Options,
}

impl<'a> Lexer<'a> {
    /// Only the first 4 GiB of `source` are read, as spans have 32 bits.
    pub fn new(source: &'a [u8], options: Options) -> Self {
        let source = &source[..source.len().min(u32::MAX as usize)];
        let state = if options.mode == Mode::Eval { State::Code } else { State::Text };
        let mut lexer = Self { source, position: 0, line: 1, state, suspended: Vec::new(), options };
        if options.mode == Mode::File {
            lexer.skip_file_header();
        }
        lexer
    }

    fn skip_file_header(&mut self) {
        if self.options.dialect == Dialect::Extended
            && self.source.starts_with(BYTE_ORDER_MARK)
            && (self.has_word_at(BYTE_ORDER_MARK.len(), b"<?php") || self.has_word_at(BYTE_ORDER_MARK.len(), b"#!"))
        {
            self.position = BYTE_ORDER_MARK.len();
        }
        if self.rest().starts_with(b"#!")
            && let Some(length) = memchr::memchr(b'\n', self.rest())
        {
            self.position += length + 1;
            self.line += 1;
        }
    }

    /// The next token, whitespace and comments included. At the end it is [`TokenKind::End`] for ever.
    #[inline]
    pub fn next_token(&mut self) -> Token {
        let (start, line) = (self.position, self.line);
        let kind = if start >= self.source.len() {
            TokenKind::End
        } else if matches!(self.state, State::Code) {
            self.code()
        } else {
            self.outside_code()
        };
        Token { kind, span: Span { start: start as u32, end: self.position as u32 }, line }
    }

    /// Like [`Self::next_token`], but whitespace between pieces of code may be left out.
    #[inline]
    pub(crate) fn next_token_after_whitespace(&mut self) -> Token {
        if matches!(self.state, State::Code) {
            self.skip_whitespace();
        }
        self.next_token()
    }

    fn outside_code(&mut self) -> TokenKind {
        match self.state {
            State::Code => self.code(),
            State::Text => self.text(),
            State::PropertyName => self.property_name(),
            State::VariableName => self.variable_name(),
            State::Offset => self.offset(),
            State::DoubleQuotes => self.quoted_part(b'"', TokenKind::DoubleQuote),
            State::Backticks => self.quoted_part(b'`', TokenKind::Backtick),
            State::Heredoc { label, interpolates } => self.heredoc_part(label, interpolates),
            State::HeredocEnd { label } => self.heredoc_end(label),
        }
    }

    fn text(&mut self) -> TokenKind {
        let start = self.position;
        let tag = memchr::memmem::find_iter(self.rest(), b"<?")
            .find_map(|offset| self.open_tag_at(start + offset).map(|tag| (offset, tag)));
        match tag {
            Some((0, (kind, length))) => {
                self.state = State::Code;
                self.take_lines(start + length, kind)
            }
            Some((offset, _)) => self.take_lines(start + offset, TokenKind::InlineHtml),
            None => self.take_lines(self.source.len(), TokenKind::InlineHtml),
        }
    }

    /// The kind and length of the tag that the `<?` at `at` begins, if it is one.
    fn open_tag_at(&self, at: usize) -> Option<(TokenKind, usize)> {
        if self.byte_at(at + 2) == b'=' {
            return Some((TokenKind::OpenTagWithEcho, 3));
        }
        if self.has_word_at(at + 2, b"php") {
            match self.source.get(at + 5) {
                None => return Some((TokenKind::OpenTag, 5)),
                Some(b' ' | b'\t') => return Some((TokenKind::OpenTag, 6)),
                Some(b'\n' | b'\r') => return Some((TokenKind::OpenTag, 5 + self.newline_length_at(at + 5))),
                Some(_) => {}
            }
        }
        self.options.short_open_tag.then_some((TokenKind::OpenTag, 2))
    }

    fn enter(&mut self, state: State) {
        self.suspended.push(std::mem::replace(&mut self.state, state));
    }

    fn leave(&mut self) {
        self.state = self.suspended.pop().unwrap_or(State::Code);
    }

    fn rest(&self) -> &'a [u8] {
        &self.source[self.position..]
    }

    /// The byte at `at`, or zero past the end.
    #[inline]
    fn byte_at(&self, at: usize) -> u8 {
        self.source.get(at).copied().unwrap_or(0)
    }

    fn has_word_at(&self, at: usize, word: &[u8]) -> bool {
        self.source.get(at..at + word.len()).is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    fn newline_length_at(&self, at: usize) -> usize {
        newline_length(self.source.get(at..).unwrap_or_default())
    }

    /// The first position from `at` whose byte fails `test`.
    #[inline]
    fn scan(&self, mut at: usize, test: impl Fn(u8) -> bool) -> usize {
        while self.source.get(at).is_some_and(|&byte| test(byte)) {
            at += 1;
        }
        at
    }

    /// The end of the name that goes on at `at`.
    #[inline]
    fn name_end(&self, mut at: usize) -> usize {
        // Eight at a time saves checking the bounds for each.
        while let Some(bytes) = self.source.get(at..).and_then(<[u8]>::first_chunk::<8>) {
            match bytes.iter().position(|&byte| !is_name_part(byte)) {
                Some(length) => return at + length,
                None => at += bytes.len(),
            }
        }
        self.scan(at, is_name_part)
    }

    /// Ends a token of `length` bytes that holds no line break.
    #[inline]
    fn take(&mut self, length: usize, kind: TokenKind) -> TokenKind {
        self.position += length;
        kind
    }

    /// Ends a token, which may hold line breaks, at `end`.
    fn take_lines(&mut self, end: usize, kind: TokenKind) -> TokenKind {
        self.line += count_lines(&self.source[self.position..end]);
        self.position = end;
        kind
    }

    #[inline]
    fn skip_whitespace(&mut self) {
        let mut at = self.position;
        while let Some(&byte) = self.source.get(at) {
            match byte {
                b'!'.. => break,
                b' ' | b'\t' => {}
                b'\n' => {
                    self.line += 1;
                    while self.source.get(at + 1..at + 5) == Some(b"    ") {
                        at += 4;
                    }
                }
                b'\r' => self.line += u32::from(self.byte_at(at + 1) != b'\n'),
                _ => break,
            }
            at += 1;
        }
        self.position = at;
    }
}

/// How many line breaks `text` holds: `\n`, `\r\n` or `\r`.
pub(crate) fn count_lines(text: &[u8]) -> u32 {
    let Some(first) = memchr::memchr2(b'\n', b'\r', text) else { return 0 };
    let text = &text[first..];
    let lone_returns = memchr::memchr_iter(b'\r', text).filter(|&at| newline_length(&text[at..]) == 1).count();
    (memchr::memchr_iter(b'\n', text).count() + lone_returns) as u32
}

/// The length of the line break that `text` starts with, or zero.
pub(crate) fn newline_length(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// Whether a name may start with `byte`.
#[inline]
pub const fn is_name_start(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte >= 0x80
}

/// Whether a name may go on with `byte`.
#[inline]
pub fn is_name_part(byte: u8) -> bool {
    static NAME_PARTS: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0;
        while byte < table.len() {
            table[byte] = is_name_start(byte as u8) || (byte as u8).is_ascii_digit();
            byte += 1;
        }
        table
    };
    NAME_PARTS[usize::from(byte)]
}

pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}
