//! Expressions that no operator splits: names, arrays, `new`, `match` and the constructs that look like calls.

use super::access::{Operand, Shape};
use super::expression::starts_expression;
use super::{Parser, Result, Start};
use crate::ast::{
    ArrayItem, ArraySyntax, Designator, ExprKind, ExprRef, IncludeKind, MagicConstant, MatchArm, Name, NameKind,
};
use crate::{TokenKind, TokenKind as T};

pub(super) fn magic_constant(kind: TokenKind) -> Option<MagicConstant> {
    Some(match kind {
        T::MagicLine => MagicConstant::Line,
        T::MagicFile => MagicConstant::File,
        T::MagicDir => MagicConstant::Dir,
        T::MagicClass => MagicConstant::Class,
        T::MagicTrait => MagicConstant::Trait,
        T::MagicMethod => MagicConstant::Method,
        T::MagicFunction => MagicConstant::Function,
        T::MagicProperty => MagicConstant::Property,
        T::MagicNamespace => MagicConstant::Namespace,
        _ => return None,
    })
}

#[rustfmt::skip]
pub(super) fn starts_variable(kind: TokenKind) -> bool {
    kind.is_name() || magic_constant(kind).is_some() || matches!(
        kind,
        T::Variable | T::Dollar | T::Static | T::OpenParen | T::OpenBracket | T::Array | T::QuotedString
            | T::DoubleQuote | T::New | T::Readonly
    )
}

impl<'a> Parser<'a> {
    pub(super) fn primary(&mut self) -> Result<Operand<'a>> {
        let start = self.start();
        let first = self.token.kind;
        let (kind, shape) = match first {
            T::Variable | T::Dollar => return Ok(Operand::new(self.simple_variable()?, Shape::Variable)),
            T::Identifier | T::QualifiedName | T::FullyQualifiedName | T::RelativeName => return self.named(start),
            T::Static if self.peek() == T::DoubleColon => return self.named(start),
            T::OpenParen => return self.expression_in_parentheses().map(|inner| self.parenthesized(inner)),
            T::Integer | T::Float => (self.number()?, Shape::Closed),
            T::QuotedString => (self.quoted_string()?, Shape::Value),
            T::DoubleQuote => (self.interpolated_string()?, Shape::Value),
            T::HeredocStart => (self.heredoc()?, Shape::Closed),
            T::Backtick => (self.shell_command()?, Shape::Closed),
            T::OpenBracket => (self.array(ArraySyntax::Short)?, Shape::Pattern),
            T::Array => (self.array(ArraySyntax::Long)?, Shape::Value),
            T::List => (self.array(ArraySyntax::List)?, Shape::ListPattern),
            T::New => self.new_expression()?,
            T::Static | T::Function | T::Fn | T::AttributeStart => {
                let attributes = self.attributes()?;
                (self.closure(attributes)?, Shape::Closed)
            }
            T::Match => (self.match_expression()?, Shape::Closed),
            T::Isset => return Ok(Operand::new(self.isset()?, Shape::Closed)),
            T::Empty => (ExprKind::Empty(self.keyword_operand()?), Shape::Closed),
            T::Eval => (ExprKind::Include { kind: IncludeKind::Eval, operand: self.keyword_operand()? }, Shape::Closed),
            T::Exit => {
                let function = self.global_function(b"exit");
                self.advance()?;
                (ExprKind::Call { function, arguments: self.optional_arguments()? }, Shape::Closed)
            }
            T::Readonly => {
                let name = Name { text: self.take_text()?, kind: NameKind::Unqualified, line: start.line };
                let function = Designator::Name(self.alloc(name));
                (ExprKind::Call { function, arguments: self.arguments()? }, Shape::Variable)
            }
            kind => {
                let Some(constant) = magic_constant(kind) else { return self.unexpected(&[]) };
                self.advance()?;
                (ExprKind::MagicConstant(constant), Shape::Constant)
            }
        };
        Ok(Operand::new(self.node(start, kind), shape))
    }

    /// The function that the current keyword stands for.
    pub(super) fn global_function(&self, name: &'static [u8]) -> Designator<'a> {
        Designator::Name(self.alloc(Name { text: name, kind: NameKind::FullyQualified, line: self.token.line }))
    }

    /// Consumes `keyword (expression)`.
    pub(super) fn keyword_operand(&mut self) -> Result<ExprRef<'a>> {
        self.advance()?;
        self.expression_in_parentheses()
    }

    fn named(&mut self, start: Start) -> Result<Operand<'a>> {
        let name = self.arena.alloc(self.name()?);
        let (kind, shape) = match self.token.kind {
            T::DoubleColon => return self.static_access(start, Designator::Name(name), false),
            T::OpenParen => {
                (ExprKind::Call { function: Designator::Name(name), arguments: self.arguments()? }, Shape::Variable)
            }
            _ => (ExprKind::Constant(name), Shape::Constant),
        };
        Ok(Operand::new(self.node(start, kind), shape))
    }

    fn array(&mut self, syntax: ArraySyntax) -> Result<ExprKind<'a>> {
        self.advance()?;
        if syntax != ArraySyntax::Short {
            self.expect(T::OpenParen)?;
        }
        let mut items = self.separated(T::Comma, Self::array_item)?;
        if let [before_trailing_comma @ .., None] = items {
            items = before_trailing_comma;
        }
        self.expect(if syntax == ArraySyntax::Short { T::CloseBracket } else { T::CloseParen })?;
        Ok(ExprKind::Array { items, syntax })
    }

    fn array_item(&mut self) -> Result<Option<ArrayItem<'a>>> {
        if self.eat(T::Ellipsis)? {
            return Ok(Some(ArrayItem { key: None, value: self.expression()?, by_reference: false, spread: true }));
        }
        if !starts_expression(self.token.kind) && !matches!(self.token.kind, T::Ampersand | T::AmpersandBeforeVariable)
        {
            return Ok(None);
        }
        let (first, may_be_key) = self.array_value()?;
        if may_be_key && self.eat(T::DoubleArrow)? {
            return Ok(Some(ArrayItem { key: Some(first.value), ..self.array_value()?.0 }));
        }
        Ok(Some(first))
    }

    /// An item without a key, and whether it is a plain expression.
    fn array_value(&mut self) -> Result<(ArrayItem<'a>, bool)> {
        let by_reference = self.eat_ampersand()?;
        let (value, is_expression) = if by_reference {
            (self.variable_before(&[T::Comma, T::CloseBracket, T::CloseParen])?, false)
        } else if self.at(T::List) {
            let start = self.start();
            let pattern = self.nested(Self::primary)?;
            if self.at(T::Assign) { (self.expression_from(start, pattern)?, true) } else { (pattern.expression, false) }
        } else {
            (self.expression()?, true)
        };
        Ok((ArrayItem { key: None, value, by_reference, spread: false }, is_expression))
    }

    fn new_expression(&mut self) -> Result<(ExprKind<'a>, Shape)> {
        self.advance()?;
        if !self.token.kind.is_name() && !matches!(self.token.kind, T::Static | T::Variable | T::Dollar | T::OpenParen)
        {
            return Ok((self.anonymous_class()?, Shape::Value));
        }
        let class = self.class_designator()?;
        let shape = if self.at(T::OpenParen) { Shape::Value } else { Shape::Closed };
        Ok((ExprKind::New { class, arguments: self.optional_arguments()? }, shape))
    }

    fn match_expression(&mut self) -> Result<ExprKind<'a>> {
        let subject = self.keyword_operand()?;
        self.expect(T::OpenBrace)?;
        let arms = self.comma_list(|kind| kind == T::Default || starts_expression(kind), Self::match_arm)?;
        self.expect(T::CloseBrace)?;
        Ok(ExprKind::Match { subject, arms })
    }

    fn match_arm(&mut self) -> Result<MatchArm<'a>> {
        let line = self.token.line;
        let conditions = if self.eat(T::Default)? {
            self.eat(T::Comma)?;
            &[]
        } else {
            self.comma_list(starts_expression, Self::expression)?
        };
        self.expect(T::DoubleArrow)?;
        Ok(MatchArm { conditions, result: self.expression()?, line })
    }

    fn isset(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        self.advance()?;
        self.expect(T::OpenParen)?;
        let [first, others @ ..] = self.comma_list(starts_expression, Self::expression)? else {
            return self.unexpected(&[]);
        };
        self.expect(T::CloseParen)?;
        let test = |operand: ExprRef<'a>| self.node(start, ExprKind::Isset(operand));
        Ok(others.iter().fold(test(first), |all, operand| self.node(start, ExprKind::And(all, test(operand)))))
    }
}
