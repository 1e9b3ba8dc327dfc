//! The file, and what stands only at its top level: namespaces, imports and `__halt_compiler`.

use super::statement::{Position, starts_statement};
use super::{Parser, Result};
use crate::ast::{Block, File, Import, ImportKind, StmtKind};
use crate::{Span, TokenKind, TokenKind as T};

impl<'a> Parser<'a> {
    pub(super) fn file(&mut self) -> Result<File<'a>> {
        self.advance()?;
        let statements = self.top_statements()?;
        if !self.at(T::End) {
            return self.unexpected(&[T::End]);
        }
        let keywords_used_as_names = self.arena.alloc_slice_copy(&self.keywords_used_as_names);
        Ok(File { statements, end_line: self.token.line, keywords_used_as_names })
    }

    fn top_statements(&mut self) -> Result<Block<'a>> {
        let mut statements = self.list();
        loop {
            let start = self.start();
            let kind = match self.token.kind {
                T::Namespace => self.nested(Self::namespace)?,
                T::Use => self.use_statement()?,
                T::HaltCompiler => {
                    let offset = self.halt_compiler()?;
                    self.check_brackets_closed()?;
                    StmtKind::HaltCompiler { offset }
                }
                kind if starts_statement(kind) || kind == T::Const => self.statement(Position::Top)?.kind,
                _ => return Ok(statements.into_bump_slice()),
            };
            statements.push(self.statement_node(start, kind));
        }
    }

    /// Consumes `__halt_compiler();` and ends the token stream, without reading what follows. Gives the offset of that.
    pub(super) fn halt_compiler(&mut self) -> Result<u32> {
        self.advance()?;
        self.expect(T::OpenParen)?;
        self.expect(T::CloseParen)?;
        if !self.at(T::Semicolon) {
            return self.unexpected(&[T::Semicolon]);
        }
        let end = self.token.span.end;
        self.previous_end = end;
        self.token.kind = T::End;
        self.token.span = Span { start: end, end };
        Ok(end)
    }

    fn namespace(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        let name = match self.token.kind {
            T::QualifiedName => Some(self.take_text()?),
            kind if kind.is_identifier_or_keyword() => Some(self.identifier_or_keyword()?),
            _ => None,
        };
        self.doc_comment = None;
        if name.is_some() && self.eat(T::Semicolon)? {
            return Ok(StmtKind::Namespace { name, body: None });
        }
        self.expect(T::OpenBrace)?;
        let body = self.top_statements()?;
        self.expect_among_many(T::CloseBrace)?;
        Ok(StmtKind::Namespace { name, body: Some(body) })
    }

    fn use_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        let kind = self.import_kind()?;
        if kind.is_none() && !is_imported_name(self.token.kind) {
            return self.unexpected(&[]);
        }
        let imports = if is_imported_name(self.token.kind) && self.peek() == T::Backslash {
            self.import_group(kind)?
        } else {
            self.list_to_semicolon(|parser| {
                let line = parser.token.line;
                let name = parser.imported_name()?;
                parser.import(kind, name, line)
            })?
        };
        Ok(StmtKind::Use(imports))
    }

    fn import_kind(&mut self) -> Result<Option<ImportKind>> {
        let kind = match self.token.kind {
            T::Function => ImportKind::Function,
            T::Const => ImportKind::Constant,
            _ => return Ok(None),
        };
        self.advance()?;
        Ok(Some(kind))
    }

    fn imported_name(&mut self) -> Result<&'a [u8]> {
        if !is_imported_name(self.token.kind) {
            return self.unexpected(&[T::Identifier, T::FullyQualifiedName, T::QualifiedName]);
        }
        Ok(self.name()?.text)
    }

    fn import(&mut self, kind: Option<ImportKind>, name: &'a [u8], line: u32) -> Result<Import<'a>> {
        Ok(Import { kind: kind.unwrap_or(ImportKind::Class), name, alias: self.after(T::As, Self::identifier)?, line })
    }

    /// `Prefix\{A, B as C};`
    fn import_group(&mut self, group_kind: Option<ImportKind>) -> Result<&'a [Import<'a>]> {
        const ITEM_STARTS: [TokenKind; 4] = [T::Identifier, T::QualifiedName, T::Function, T::Const];
        let names = &ITEM_STARTS[..2];
        let starts = if group_kind.is_some() { names } else { &ITEM_STARTS };
        let prefix = self.imported_name()?;
        self.advance()?;
        self.expect(T::OpenBrace)?;
        let item = |parser: &mut Self| {
            let (line, kind) = (parser.token.line, group_kind.or(parser.import_kind()?));
            if !names.contains(&parser.token.kind) {
                return parser.unexpected(names);
            }
            let name = parser.arena.alloc_slice_copy(&[prefix, b"\\", parser.take_text()?].concat());
            parser.import(kind, name, line)
        };
        let imports = self.comma_list(|kind| starts.contains(&kind), item)?;
        if imports.is_empty() {
            return self.unexpected(starts);
        }
        self.expect(T::CloseBrace)?;
        self.expect(T::Semicolon)?;
        Ok(imports)
    }
}

fn is_imported_name(kind: TokenKind) -> bool {
    matches!(kind, T::Identifier | T::QualifiedName | T::FullyQualifiedName)
}
