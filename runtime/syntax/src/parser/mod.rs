//! Tokens to a tree, by recursive descent and precedence climbing.
//!
//! Parsing stops at the first error. PHP's messages come from an LALR parser, which names the tokens it expected only
//! when there are at most four. Each place that rejects a token therefore says what that parser would list there,
//! which is often less than the grammar allows.

mod access;
mod class;
mod control;
mod cursor;
mod error;
mod escape;
mod expression;
mod function;
mod literal;
mod modifier;
mod primary;
mod statement;
mod top_level;
mod types;

use crate::ast::{Expr, ExprKind, ExprRef, File, Name, NameKind};
use crate::lexer::Lexer;
use crate::{Arena, Diagnostic, Dialect, Mode, Options, Severity, Span, Token, TokenKind, nesting};
use cursor::Lookahead;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;
type List<'a, T> = bumpalo::collections::Vec<'a, T>;

/// Parses `source`. Warnings and deprecations are added to `diagnostics`, also when an error follows them.
pub fn parse<'a>(
    arena: &'a Arena,
    source: &'a [u8],
    options: Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> std::result::Result<File<'a>, Diagnostic> {
    check_readable(source, options)?;
    let mut parser = Parser {
        arena,
        source,
        dialect: options.dialect,
        lexer: Lexer::new(source, options),
        token: Token { kind: TokenKind::End, span: Span::default(), line: 1 },
        lookahead: None,
        previous_end: 0,
        doc_comment: None,
        open_brackets: Vec::new(),
        keywords_used_as_names: Vec::new(),
        saw_yield: false,
        depth: 0,
        diagnostics: Vec::new(),
    };
    let file = parser.file();
    diagnostics.append(&mut parser.diagnostics);
    file.map_err(|error| *error)
}

fn check_readable(source: &[u8], options: Options) -> std::result::Result<(), Diagnostic> {
    let refuse = |message: String| Err(Diagnostic::new(Severity::CompileError, message, 1));
    if u32::try_from(source.len()).is_err() {
        return refuse("Source code must be smaller than 4 GiB".into());
    }
    let encoding = match source {
        _ if options.mode != Mode::File => return Ok(()),
        [0xFF, 0xFE, b'<', 0, b'?', 0, ..] | [0xFF, 0xFE, b'#', 0, b'!', 0, ..] | [b'<', 0, b'?', 0, b'p', 0, ..] => {
            "UTF-16LE"
        }
        [0xFE, 0xFF, 0, b'<', 0, b'?', ..] | [0xFE, 0xFF, 0, b'#', 0, b'!', ..] | [0, b'<', 0, b'?', 0, b'p', ..] => {
            "UTF-16BE"
        }
        _ => return Ok(()),
    };
    refuse(format!("Source code is encoded as {encoding}, save it as UTF-8 instead"))
}

struct Parser<'a> {
    arena: &'a Arena,
    source: &'a [u8],
    dialect: Dialect,
    lexer: Lexer<'a>,
    keywords_used_as_names: Vec<u32>,
    /// The first token not yet consumed.
    token: Token,
    lookahead: Option<Lookahead>,
    previous_end: u32,
    /// The latest doc comment that no declaration has claimed.
    doc_comment: Option<Span>,
    /// Each bracket not yet closed, with its line.
    open_brackets: Vec<(u8, u32)>,
    /// Whether the innermost function's body has had a `yield`.
    saw_yield: bool,
    depth: u32,
    diagnostics: Vec<Diagnostic>,
}

/// Where a node begins.
#[derive(Clone, Copy)]
struct Start {
    offset: u32,
    line: u32,
}

impl<'a> Parser<'a> {
    fn start(&self) -> Start {
        Start { offset: self.token.span.start, line: self.token.line }
    }

    fn span_from(&self, start: Start) -> Span {
        Span { start: start.offset, end: self.previous_end }
    }

    fn alloc<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn list<T>(&self) -> List<'a, T> {
        List::new_in(self.arena)
    }

    /// An expression that reaches from `start` to the last token consumed.
    fn node(&self, start: Start, kind: ExprKind<'a>) -> ExprRef<'a> {
        self.alloc(Expr { kind, span: self.span_from(start), line: start.line, parenthesized: false })
    }

    /// Runs a rule one level deeper. Every cycle in the grammar passes through here.
    #[inline]
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= nesting::MAX_DEPTH {
            return error::compile_error(nesting::too_deep_message(), self.token.line);
        }
        self.depth += 1;
        let result = nesting::with_stack(self.depth, || rule(self));
        self.depth -= 1;
        result
    }

    /// One or more items with `separator` between them.
    fn separated<T>(&mut self, separator: TokenKind, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<&'a [T]> {
        let mut items = List::with_capacity_in(1, self.arena);
        loop {
            items.push(item(self)?);
            if !self.eat(separator)? {
                return Ok(items.into_bump_slice());
            }
        }
    }

    /// Items separated by commas, up to a token that `starts_item` refuses. A trailing comma is allowed.
    fn comma_list<T>(
        &mut self,
        starts_item: impl Fn(TokenKind) -> bool,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<&'a [T]> {
        let mut items = self.list();
        while starts_item(self.token.kind) {
            items.push(item(self)?);
            if !self.eat(TokenKind::Comma)? {
                break;
            }
        }
        Ok(items.into_bump_slice())
    }

    /// One or more items separated by commas, and the `;` after them.
    fn list_to_semicolon<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<&'a [T]> {
        let items = self.separated(TokenKind::Comma, item)?;
        self.expect_listing(TokenKind::Semicolon, &[TokenKind::Comma, TokenKind::Semicolon])?;
        Ok(items)
    }

    /// The name of a class, function or constant, or `static`.
    fn name(&mut self) -> Result<Name<'a>> {
        let kind = match self.token.kind {
            TokenKind::Identifier | TokenKind::Static => NameKind::Unqualified,
            TokenKind::QualifiedName => NameKind::Qualified,
            TokenKind::FullyQualifiedName => NameKind::FullyQualified,
            TokenKind::RelativeName => NameKind::Relative,
            _ => return self.unexpected(&[]),
        };
        let line = self.token.line;
        Ok(Name { text: &self.take_text()?[kind.prefix().len()..], kind, line })
    }

    /// An identifier that is no keyword.
    fn identifier(&mut self) -> Result<&'a [u8]> {
        self.expect(TokenKind::Identifier).map(|token| token.span.text(self.source))
    }

    fn identifier_or_keyword(&mut self) -> Result<&'a [u8]> {
        if !self.token.kind.is_identifier_or_keyword() {
            return self.unexpected(&[]);
        }
        if self.text() == b"<?=" {
            return error::parse_error("Cannot use \"<?=\" as an identifier", self.token.line);
        }
        if !self.at(TokenKind::Identifier) {
            self.keywords_used_as_names.push(self.token.span.start);
        }
        self.take_text()
    }

    /// A `$name`, without the `$`.
    fn variable_name(&mut self) -> Result<&'a [u8]> {
        self.expect(TokenKind::Variable).map(|token| &token.span.text(self.source)[1..])
    }
}
