//! The parser's view of the tokens: no whitespace or comments, tags as the tokens they stand for, brackets matched.

use super::{Parser, Result, error::parse_error};
use crate::{Span, Token, TokenKind, TokenKind::*};

/// A token and the last doc comment between it and the token before.
#[derive(Clone, Copy)]
pub(super) struct Lookahead {
    token: Token,
    doc_comment: Option<Span>,
}

impl<'a> Parser<'a> {
    #[inline]
    pub(super) fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    pub(super) fn text(&self) -> &'a [u8] {
        self.token.span.text(self.source)
    }

    /// Consumes the current token.
    pub(super) fn advance(&mut self) -> Result<()> {
        let next = match self.lookahead.take() {
            Some(next) => next,
            None => self.read(),
        };
        self.previous_end = self.token.span.end;
        self.token = next.token;
        if next.doc_comment.is_some() {
            self.doc_comment = next.doc_comment;
        }
        match self.token.kind {
            OpenParen => self.open_bracket(b'('),
            OpenBracket | AttributeStart => self.open_bracket(b'['),
            OpenBrace | InterpolationBrace | DollarOpenBrace => self.open_bracket(b'{'),
            CloseParen => self.close_bracket(b'(', b')'),
            CloseBracket => self.close_bracket(b'[', b']'),
            CloseBrace => {
                self.doc_comment = None;
                self.close_bracket(b'{', b'}')
            }
            Comment => parse_error(format!("Unterminated comment starting line {}", self.token.line), self.token.line),
            End => self.check_brackets_closed(),
            _ => Ok(()),
        }
    }

    /// The kind of the token after the current one.
    pub(super) fn peek(&mut self) -> TokenKind {
        self.peek_token().kind
    }

    pub(super) fn peek_text(&mut self) -> &'a [u8] {
        self.peek_token().span.text(self.source)
    }

    fn peek_token(&mut self) -> Token {
        let next = match self.lookahead {
            Some(next) => next,
            None => self.read(),
        };
        self.lookahead = Some(next);
        next.token
    }

    /// The only comment that this gives is an unterminated one.
    #[inline]
    fn read(&mut self) -> Lookahead {
        let mut doc_comment = None;
        loop {
            let mut token = self.lexer.next_token_after_whitespace();
            match token.kind {
                Comment | DocComment if is_unterminated(token.span.text(self.source)) => token.kind = Comment,
                Whitespace | Comment | OpenTag => continue,
                DocComment => {
                    doc_comment = Some(token.span);
                    continue;
                }
                OpenTagWithEcho => token.kind = Echo,
                CloseTag => token.kind = Semicolon,
                _ => {}
            }
            return Lookahead { token, doc_comment };
        }
    }

    fn open_bracket(&mut self, bracket: u8) -> Result<()> {
        self.open_brackets.push((bracket, self.token.line));
        Ok(())
    }

    #[inline]
    fn close_bracket(&mut self, opening: u8, closing: u8) -> Result<()> {
        let closing = char::from(closing);
        match self.open_brackets.pop() {
            Some((bracket, _)) if bracket == opening => Ok(()),
            Some(open) => parse_error(format!("{} does not match '{closing}'", self.unclosed(open)), self.token.line),
            None => parse_error(format!("Unmatched '{closing}'"), self.token.line),
        }
    }

    pub(super) fn check_brackets_closed(&self) -> Result<()> {
        self.open_brackets.last().map_or(Ok(()), |&open| parse_error(self.unclosed(open), self.token.line))
    }

    #[cold]
    fn unclosed(&self, (bracket, line): (u8, u32)) -> String {
        let place = if line == self.token.line { String::new() } else { format!(" on line {line}") };
        format!("Unclosed '{}'{place}", char::from(bracket))
    }

    pub(super) fn take_text(&mut self) -> Result<&'a [u8]> {
        let text = self.text();
        self.advance()?;
        Ok(text)
    }

    pub(super) fn take_doc_comment(&mut self) -> Option<&'a [u8]> {
        self.doc_comment.take().map(|span| span.text(self.source))
    }

    #[inline]
    pub(super) fn eat(&mut self, kind: TokenKind) -> Result<bool> {
        if self.at(kind) { self.advance().map(|()| true) } else { Ok(false) }
    }

    pub(super) fn eat_ampersand(&mut self) -> Result<bool> {
        Ok(self.eat(AmpersandBeforeVariable)? || self.eat(Ampersand)?)
    }

    /// Applies `rule` to what follows `kind`, if that is the current token.
    #[inline]
    pub(super) fn after<T>(&mut self, kind: TokenKind, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if self.eat(kind)? { rule(self).map(Some) } else { Ok(None) }
    }

    /// Consumes a `kind`, or reports that one was expected.
    #[inline]
    pub(super) fn expect(&mut self, kind: TokenKind) -> Result<Token> {
        self.expect_listing(kind, &[kind])
    }

    /// Consumes a `kind` where so much else could stand, such as any operator, that an error lists nothing.
    #[inline]
    pub(super) fn expect_among_many(&mut self, kind: TokenKind) -> Result<Token> {
        self.expect_listing(kind, &[])
    }

    #[inline]
    pub(super) fn expect_listing(&mut self, kind: TokenKind, expected: &[TokenKind]) -> Result<Token> {
        let token = self.token;
        if token.kind != kind {
            return self.unexpected(expected);
        }
        self.advance()?;
        Ok(token)
    }
}

fn is_unterminated(comment: &[u8]) -> bool {
    comment.strip_prefix(b"/*").is_some_and(|rest| !rest.ends_with(b"*/"))
}
