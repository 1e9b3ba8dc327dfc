//! Statements with a body: branches, loops, `try` and `declare`, in both the brace and the colon syntax.

use super::expression::starts_expression;
use super::statement::Position;
use super::{Parser, Result, error::compile_error};
use crate::ast::{Branch, Catch, ExprKind, ExprRef, For, Foreach, ForeachTarget, Stmt, StmtKind, SwitchCase, Try};
use crate::{TokenKind, TokenKind as T};

impl<'a> Parser<'a> {
    fn body(&mut self) -> Result<&'a Stmt<'a>> {
        self.statement(Position::Body).map(|body| self.alloc(body))
    }

    /// A colon and the statements after it.
    fn colon_body(&mut self) -> Result<&'a Stmt<'a>> {
        let start = self.start();
        self.expect(T::Colon)?;
        let statements = self.statements()?;
        Ok(self.alloc(self.statement_node(start, StmtKind::Block(statements))))
    }

    /// A body in either syntax.
    fn body_ending_in(&mut self, end: TokenKind) -> Result<&'a Stmt<'a>> {
        if !self.at(T::Colon) {
            return self.body();
        }
        let body = self.colon_body()?;
        self.expect_among_many(end)?;
        self.expect(T::Semicolon)?;
        Ok(body)
    }

    pub(super) fn if_statement(&mut self) -> Result<StmtKind<'a>> {
        let condition = self.keyword_operand()?;
        let uses_colons = self.at(T::Colon);
        let body = if uses_colons { Self::colon_body } else { Self::body };
        let mut branches = self.list();
        branches.push(Branch { condition, body: body(self)? });
        while self.at(T::ElseIf) {
            branches.push(Branch { condition: self.keyword_operand()?, body: body(self)? });
        }
        let otherwise = self.after(T::Else, body)?;
        if uses_colons {
            self.expect_listing(T::EndIf, if otherwise.is_some() { &[] } else { &[T::ElseIf, T::Else, T::EndIf] })?;
            self.expect(T::Semicolon)?;
        }
        Ok(StmtKind::If { branches: branches.into_bump_slice(), otherwise })
    }

    pub(super) fn while_statement(&mut self) -> Result<StmtKind<'a>> {
        Ok(StmtKind::While { condition: self.keyword_operand()?, body: self.body_ending_in(T::EndWhile)? })
    }

    pub(super) fn do_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        let body = self.body()?;
        self.expect(T::While)?;
        let condition = self.expression_in_parentheses()?;
        self.expect(T::Semicolon)?;
        Ok(StmtKind::DoWhile { body, condition })
    }

    pub(super) fn for_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        self.expect(T::OpenParen)?;
        let initializers = self.for_expressions()?;
        self.expect(T::Semicolon)?;
        let conditions = self.for_expressions()?;
        if conditions.last().is_some_and(|last| matches!(last.kind, ExprKind::Discard(_))) {
            return self.unexpected(&[T::Comma]);
        }
        self.expect(T::Semicolon)?;
        let steps = self.for_expressions()?;
        self.expect(T::CloseParen)?;
        let body = self.body_ending_in(T::EndFor)?;
        Ok(StmtKind::For(self.alloc(For { initializers, conditions, steps, body })))
    }

    fn for_expressions(&mut self) -> Result<&'a [ExprRef<'a>]> {
        if !starts_expression(self.token.kind) && !self.at(T::VoidCast) {
            return Ok(&[]);
        }
        self.separated(T::Comma, Self::discardable_expression)
    }

    pub(super) fn foreach_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        self.expect(T::OpenParen)?;
        let subject = self.expression_before(T::As)?;
        let first = self.foreach_target()?;
        let (key, value) = match self.after(T::DoubleArrow, Self::foreach_target)? {
            Some(value) => (Some(first), value),
            None => (None, first),
        };
        self.expect_listing(
            T::CloseParen,
            if key.is_some() { &[T::CloseParen] } else { &[T::DoubleArrow, T::CloseParen] },
        )?;
        let body = self.body_ending_in(T::EndForeach)?;
        Ok(StmtKind::Foreach(self.alloc(Foreach { subject, key, value, body })))
    }

    fn foreach_target(&mut self) -> Result<ForeachTarget<'a>> {
        let by_reference = self.eat_ampersand()?;
        let target = if self.at(T::List) && !by_reference {
            self.primary()?.expression
        } else {
            let target = if by_reference { self.variable()? } else { self.variable_or_pattern()? };
            self.check_after_variable(&[T::DoubleArrow, T::CloseParen])?;
            target
        };
        Ok(ForeachTarget { target, by_reference })
    }

    pub(super) fn switch_statement(&mut self) -> Result<StmtKind<'a>> {
        let subject = self.keyword_operand()?;
        let end = if self.eat(T::Colon)? {
            T::EndSwitch
        } else {
            self.expect_listing(T::OpenBrace, &[T::Colon, T::OpenBrace])?;
            T::CloseBrace
        };
        self.eat(T::Semicolon)?;
        let mut cases = self.list();
        while matches!(self.token.kind, T::Case | T::Default) {
            cases.push(self.switch_case()?);
        }
        if end == T::EndSwitch {
            self.expect_listing(end, &[T::EndSwitch, T::Case, T::Default])?;
            self.expect(T::Semicolon)?;
        } else {
            self.expect_listing(end, &[T::Case, T::Default, T::CloseBrace])?;
        }
        Ok(StmtKind::Switch { subject, cases: cases.into_bump_slice() })
    }

    fn switch_case(&mut self) -> Result<SwitchCase<'a>> {
        let line = self.token.line;
        let value = self.after(T::Case, Self::expression)?;
        if value.is_none() {
            self.advance()?;
        }
        let ends_in_semicolon = self.eat(T::Semicolon)?;
        if !ends_in_semicolon {
            self.expect_listing(T::Colon, if value.is_some() { &[] } else { &[T::Colon, T::Semicolon] })?;
        }
        Ok(SwitchCase { value, body: self.statements()?, ends_in_semicolon, line })
    }

    pub(super) fn try_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        let body = self.block()?;
        let mut catches = self.list();
        while self.eat(T::Catch)? {
            self.expect(T::OpenParen)?;
            let line = self.token.line;
            let classes = self.separated(T::Bar, Self::name)?;
            let variable = if self.at(T::Variable) { Some(self.variable_name()?) } else { None };
            self.expect(T::CloseParen)?;
            catches.push(Catch { classes, variable, body: self.block()?, line });
        }
        let finally = self.after(T::Finally, Self::block)?;
        Ok(StmtKind::Try(self.alloc(Try { body, catches: catches.into_bump_slice(), finally })))
    }

    pub(super) fn declare_statement(&mut self) -> Result<StmtKind<'a>> {
        self.advance()?;
        self.expect(T::OpenParen)?;
        let directives = self.separated(T::Comma, |parser| parser.constant_item(Self::identifier))?;
        self.expect_listing(T::CloseParen, &[T::Comma, T::CloseParen])?;
        let is_literal =
            |value: ExprRef<'a>| matches!(value.kind, ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_));
        if let Some(encoding) =
            directives.iter().find(|it| it.name.eq_ignore_ascii_case(b"encoding") && !is_literal(it.value))
        {
            return compile_error("Encoding must be a literal", encoding.line);
        }
        let body = if self.eat(T::Semicolon)? { None } else { Some(self.body_ending_in(T::EndDeclare)?) };
        Ok(StmtKind::Declare { directives, body })
    }
}
