//! Statements in general, and the simple ones.

use super::access::{Operand, Shape};
use super::expression::starts_expression;
use super::primary::starts_variable;
use super::{Parser, Result, Start, error::compile_error};
use crate::ast::{Attributes, Block, ExprKind, ExprRef, Modifiers, StaticVariable, Stmt, StmtKind};
use crate::{TokenKind, TokenKind as T};

/// Where a statement stands, which limits what it may declare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// In a file or namespace.
    Top,
    /// In a list of statements: a function or class may be declared.
    Inner,
    /// The sole body of an `if` or a loop.
    Body,
}

#[rustfmt::skip]
pub(super) fn starts_statement(kind: TokenKind) -> bool {
    starts_expression(kind) || matches!(
        kind,
        T::OpenBrace | T::Semicolon | T::If | T::While | T::Do | T::For | T::Foreach | T::Switch | T::Break
            | T::Continue | T::Return | T::Global | T::Echo | T::InlineHtml | T::Unset | T::Declare | T::Try
            | T::Goto | T::VoidCast | T::Abstract | T::Final | T::Class | T::Interface | T::Trait | T::Enum
            | T::HaltCompiler
    )
}

impl<'a> Parser<'a> {
    /// Statements up to the first token that starts none.
    pub(super) fn statements(&mut self) -> Result<Block<'a>> {
        let mut statements = self.list();
        while starts_statement(self.token.kind) {
            statements.push(self.statement(Position::Inner)?);
        }
        Ok(statements.into_bump_slice())
    }

    pub(super) fn block(&mut self) -> Result<Block<'a>> {
        self.expect(T::OpenBrace)?;
        let statements = self.statements()?;
        self.expect_among_many(T::CloseBrace)?;
        Ok(statements)
    }

    pub(super) fn statement(&mut self, position: Position) -> Result<Stmt<'a>> {
        let start = self.start();
        let kind = self.nested(|parser| parser.statement_kind(position))?;
        Ok(self.statement_node(start, kind))
    }

    pub(super) fn statement_node(&self, start: Start, kind: StmtKind<'a>) -> Stmt<'a> {
        Stmt { kind, span: self.span_from(start), line: start.line }
    }

    fn statement_kind(&mut self, position: Position) -> Result<StmtKind<'a>> {
        let (start, first) = (self.start(), self.token.kind);
        match first {
            T::OpenBrace => self.block().map(StmtKind::Block),
            T::Semicolon => self.advance().map(|()| StmtKind::Empty),
            T::If => self.if_statement(),
            T::While => self.while_statement(),
            T::Do => self.do_statement(),
            T::For => self.for_statement(),
            T::Foreach => self.foreach_statement(),
            T::Switch => self.switch_statement(),
            T::Try => self.try_statement(),
            T::Declare => self.declare_statement(),
            T::Return => self.optional_operand().map(StmtKind::Return),
            T::Break => self.optional_operand().map(StmtKind::Break),
            T::Continue => self.optional_operand().map(StmtKind::Continue),
            T::Echo => self.keyword_list(Self::expression).map(StmtKind::Echo),
            T::Global => self.keyword_list(Self::simple_variable).map(StmtKind::Global),
            T::Static if self.peek() == T::Variable => self.keyword_list(Self::static_variable).map(StmtKind::Static),
            T::Unset => self.unset_statement(),
            T::InlineHtml => {
                let text = self.take_text()?;
                Ok(StmtKind::Echo(self.alloc([self.node(start, ExprKind::String(text))])))
            }
            T::Goto => {
                self.advance()?;
                let label = self.identifier()?;
                self.expect(T::Semicolon)?;
                Ok(StmtKind::Goto(label))
            }
            T::Identifier if self.peek() == T::Colon => {
                let label = self.take_text()?;
                self.advance()?;
                Ok(StmtKind::Label(label))
            }
            T::Readonly if self.peek() == T::OpenParen => self.expression_statement(),
            T::AttributeStart
            | T::Function
            | T::Abstract
            | T::Final
            | T::Readonly
            | T::Class
            | T::Interface
            | T::Trait
            | T::Enum
                if position != Position::Body =>
            {
                let attributes = self.attributes()?;
                self.declaration(start, attributes, position)
            }
            T::Const if position == Position::Top => self.declaration(start, &[], position),
            T::HaltCompiler if position == Position::Inner => {
                self.halt_compiler()?;
                compile_error("__HALT_COMPILER() can only be used from the outermost scope", self.token.line)
            }
            _ => self.expression_statement(),
        }
    }

    fn expression_statement(&mut self) -> Result<StmtKind<'a>> {
        let expression = self.discardable_expression()?;
        self.expect_among_many(T::Semicolon)?;
        Ok(StmtKind::Expr(expression))
    }

    /// An expression whose value is not used, so that `(void)` may precede it.
    pub(super) fn discardable_expression(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        match self.after(T::VoidCast, Self::expression)? {
            Some(operand) => Ok(self.node(start, ExprKind::Discard(operand))),
            None => self.expression(),
        }
    }

    /// What may follow attributes: a declaration, or an expression that begins with a closure.
    fn declaration(&mut self, start: Start, attributes: Attributes<'a>, position: Position) -> Result<StmtKind<'a>> {
        let closure = match self.token.kind {
            T::Abstract | T::Final | T::Readonly | T::Class | T::Interface | T::Trait | T::Enum => {
                return self.class_declaration(attributes).map(StmtKind::Class);
            }
            T::Const if position == Position::Top => {
                let items = self.keyword_list(|parser| parser.constant_item(Self::identifier))?;
                return Ok(StmtKind::Const { attributes, items });
            }
            T::Function => {
                let function = self.function_keyword(attributes, Modifiers::empty())?;
                if matches!(self.token.kind, T::Identifier | T::Readonly) {
                    return self.named_function(function).map(StmtKind::Function);
                }
                self.anonymous_function(function)?
            }
            T::Static | T::Fn => self.closure(attributes)?,
            _ => return self.unexpected(&[]),
        };
        let expression = self.expression_from(start, Operand::new(self.node(start, closure), Shape::Closed))?;
        self.expect_among_many(T::Semicolon)?;
        Ok(StmtKind::Expr(expression))
    }

    /// Consumes `keyword expression;` or `keyword;`.
    fn optional_operand(&mut self) -> Result<Option<ExprRef<'a>>> {
        self.advance()?;
        let operand = self.optional_expression()?;
        self.expect(T::Semicolon)?;
        Ok(operand)
    }

    /// Consumes `keyword item, item;`.
    fn keyword_list<Item>(&mut self, item: impl FnMut(&mut Self) -> Result<Item>) -> Result<&'a [Item]> {
        self.advance()?;
        self.list_to_semicolon(item)
    }

    fn static_variable(&mut self) -> Result<StaticVariable<'a>> {
        let line = self.token.line;
        Ok(StaticVariable { name: self.variable_name()?, initializer: self.after(T::Assign, Self::expression)?, line })
    }

    fn unset_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        self.expect(T::OpenParen)?;
        let targets = self.comma_list(starts_variable, |parser| parser.variable_before(&[T::Comma, T::CloseParen]))?;
        if targets.is_empty() {
            return self.unexpected(&[]);
        }
        self.expect(T::CloseParen)?;
        self.expect(T::Semicolon)?;
        Ok(StmtKind::Unset(targets))
    }
}
