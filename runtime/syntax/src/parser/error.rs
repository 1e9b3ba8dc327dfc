//! The wording of syntax errors.

use super::{Parser, Result};
use crate::lexer::count_lines;
use crate::{Diagnostic, Severity, TokenKind};

/// How much of a token an error quotes.
const QUOTED_LENGTH: usize = 30;

#[cold]
pub(super) fn parse_error<T>(message: impl Into<Vec<u8>>, line: u32) -> Result<T> {
    Err(Box::new(Diagnostic::new(Severity::Parse, message, line)))
}

#[cold]
pub(super) fn compile_error<T>(message: impl Into<Vec<u8>>, line: u32) -> Result<T> {
    Err(Box::new(Diagnostic::new(Severity::CompileError, message, line)))
}

impl Parser<'_> {
    pub(super) fn report(&mut self, severity: Severity, message: impl Into<Vec<u8>>, line: u32) {
        self.diagnostics.push(Diagnostic::new(severity, message, line));
    }

    /// Rejects the current token.
    #[cold]
    pub(super) fn unexpected<T>(&self, expected: &[TokenKind]) -> Result<T> {
        Err(self.syntax_error(expected))
    }

    fn syntax_error(&self, expected: &[TokenKind]) -> Box<Diagnostic> {
        let text = self.text();
        let mut message = b"syntax error, unexpected ".to_vec();
        message.extend(describe_found(self.token.kind, text));
        for (index, &kind) in expected.iter().enumerate() {
            message.extend(if index == 0 { ", expecting " } else { " or " }.bytes());
            message.extend(describe_expected(kind).bytes());
        }
        // PHP blames the line where its lexer stands, which has not yet passed the end of a close tag or open quote.
        let lines_passed = match self.token.kind {
            TokenKind::Semicolon => 0,
            TokenKind::StringContent if text.starts_with(b"'") && self.token.span.end as usize == self.source.len() => {
                0
            }
            _ => count_lines(text),
        };
        let diagnostic = Diagnostic::new(Severity::Parse, message, self.token.line + lines_passed);
        Box::new(Diagnostic { token: Some(self.token.span), ..diagnostic })
    }
}

fn describe_expected(kind: TokenKind) -> String {
    match kind {
        TokenKind::Ampersand => "token \"&\"".into(),
        _ if kind.has_fixed_text() => format!("\"{}\"", kind.description()),
        _ => kind.description().into(),
    }
}

fn describe_found(kind: TokenKind, text: &[u8]) -> Vec<u8> {
    let description = match (kind, text) {
        (TokenKind::End, _) => return kind.description().into(),
        (TokenKind::DoubleQuote, _) => return "double-quote mark".into(),
        (TokenKind::BadCharacter, [byte]) => return format!("character 0x{byte:02X}").into(),
        _ if kind.has_fixed_text() => return format!("token \"{}\"", kind.description()).into(),
        (TokenKind::QuotedString, [b'"', ..]) => "double-quoted string",
        (TokenKind::QuotedString, [b'\'', ..]) => "single-quoted string",
        _ => kind.description(),
    };
    let mut quoted = &text[..memchr::memchr(b'\n', text).unwrap_or(text.len())];
    if let [b'"' | b'\'', rest @ ..] = quoted {
        quoted = rest;
    }
    if let [rest @ .., b'"' | b'\''] = quoted {
        quoted = rest;
    }
    let (quoted, ellipsis) =
        if quoted.len() > QUOTED_LENGTH + "...".len() { (&quoted[..QUOTED_LENGTH], "...") } else { (quoted, "") };
    [description.as_bytes(), b" \"", quoted, ellipsis.as_bytes(), b"\""].concat()
}
