//! Chains of `[]`, `->`, `?->`, `::` and calls.

use super::expression::starts_expression;
use super::{Parser, Result, Start};
use crate::TokenKind as T;
use crate::ast::{Argument, Arguments, Designator, Expr, ExprKind, ExprRef};

const ACCESS_STARTS: &[T] = &[T::Arrow, T::NullsafeArrow, T::OpenBracket];

/// What may follow an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A variable, element, property or call: any access, or an assignment.
    Variable,
    /// `[...]`: any access, or `=`.
    Pattern,
    /// `list(...)`: only `=`.
    ListPattern,
    /// Any access.
    Value,
    /// `[]`, `->` or `?->`.
    Constant,
    /// Nothing.
    Closed,
}

#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    pub expression: ExprRef<'a>,
    pub shape: Shape,
    /// Whether `expression` holds a `?->` that no [`ExprKind::NullsafeChain`] encloses yet.
    open_chain: bool,
}

impl<'a> Operand<'a> {
    pub fn new(expression: ExprRef<'a>, shape: Shape) -> Self {
        Self { expression, shape, open_chain: false }
    }
}

impl<'a> Parser<'a> {
    /// A primary expression and the accesses after it.
    #[inline]
    pub(super) fn operand(&mut self) -> Result<Operand<'a>> {
        let start = self.start();
        let primary = self.primary()?;
        self.accesses(start, primary)
    }

    /// An operand that can be assigned to, as far as the grammar can tell.
    pub(super) fn variable(&mut self) -> Result<ExprRef<'a>> {
        self.variable_or(&[])
    }

    /// A variable or a `[...]` pattern.
    pub(super) fn variable_or_pattern(&mut self) -> Result<ExprRef<'a>> {
        self.variable_or(&[Shape::Pattern])
    }

    /// A variable that one of `followers` comes after.
    pub(super) fn variable_before(&mut self, followers: &[T]) -> Result<ExprRef<'a>> {
        let variable = self.variable()?;
        self.check_after_variable(followers)?;
        Ok(variable)
    }

    pub(super) fn check_after_variable(&self, followers: &[T]) -> Result<()> {
        if followers.contains(&self.token.kind) { Ok(()) } else { self.unexpected(ACCESS_STARTS) }
    }

    fn variable_or(&mut self, other_shapes: &[Shape]) -> Result<ExprRef<'a>> {
        let kind = self.token.kind;
        if kind == T::Static && self.peek() != T::DoubleColon {
            self.advance()?;
            return self.unexpected(&[T::DoubleColon]);
        }
        if !super::primary::starts_variable(kind) {
            return self.unexpected(&[]);
        }
        let operand = self.nested(Self::operand)?;
        match operand.shape {
            shape if shape == Shape::Variable || other_shapes.contains(&shape) => Ok(self.close_chain(operand)),
            Shape::Closed => self.unexpected(&[T::OpenParen]),
            _ => self.unexpected(ACCESS_STARTS),
        }
    }

    /// Parentheses do not end a nullsafe chain.
    pub(super) fn parenthesized(&self, inner: ExprRef<'a>) -> Operand<'a> {
        match inner.kind {
            ExprKind::NullsafeChain(link) if link.is_place() || link.is_call() => {
                Operand { expression: link, shape: Shape::Value, open_chain: true }
            }
            _ => Operand::new(self.alloc(Expr { parenthesized: true, ..*inner }), Shape::Value),
        }
    }

    #[inline]
    pub(super) fn close_chain(&self, operand: Operand<'a>) -> ExprRef<'a> {
        let link = operand.expression;
        if operand.open_chain { self.alloc(Expr { kind: ExprKind::NullsafeChain(link), ..*link }) } else { link }
    }

    pub(super) fn accesses(&mut self, start: Start, mut operand: Operand<'a>) -> Result<Operand<'a>> {
        if matches!(operand.shape, Shape::Closed | Shape::ListPattern) {
            return Ok(operand);
        }
        loop {
            let base = operand.expression;
            let (kind, open_chain) = match self.token.kind {
                T::OpenBracket => (self.index(base)?, operand.open_chain),
                T::Arrow | T::NullsafeArrow => {
                    let nullsafe = self.at(T::NullsafeArrow);
                    let name = self.property_name()?;
                    let kind = if self.at(T::OpenParen) {
                        ExprKind::MethodCall { object: base, name, arguments: self.arguments()?, nullsafe }
                    } else {
                        ExprKind::Property { object: base, name, nullsafe }
                    };
                    (kind, operand.open_chain || nullsafe)
                }
                _ if operand.shape == Shape::Constant => return Ok(operand),
                T::DoubleColon => {
                    operand = self.static_access(start, Designator::Expr(base), operand.open_chain)?;
                    continue;
                }
                T::OpenParen => {
                    let function = Designator::Expr(self.close_chain(operand));
                    (ExprKind::Call { function, arguments: self.arguments()? }, false)
                }
                _ => return Ok(operand),
            };
            operand = Operand { expression: self.node(start, kind), shape: Shape::Variable, open_chain };
        }
    }

    fn index(&mut self, base: ExprRef<'a>) -> Result<ExprKind<'a>> {
        self.advance()?;
        let index = self.optional_expression()?;
        self.expect(T::CloseBracket)?;
        Ok(ExprKind::Index { base, index })
    }

    /// Consumes an arrow and the name after it.
    fn property_name(&mut self) -> Result<ExprRef<'a>> {
        self.advance()?;
        match self.token.kind {
            T::Identifier => self.member_name(),
            T::Variable | T::Dollar => self.simple_variable(),
            T::OpenBrace => self.expression_in_braces(),
            _ => self.unexpected(&[T::Identifier, T::Variable, T::OpenBrace, T::Dollar]),
        }
    }

    pub(super) fn member_name(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        let name = self.identifier_or_keyword()?;
        Ok(self.node(start, ExprKind::String(name)))
    }

    fn expression_in_braces(&mut self) -> Result<ExprRef<'a>> {
        self.advance()?;
        self.expression_before(T::CloseBrace)
    }

    /// Consumes `::` and what follows. A constant, unlike a property or call, is no part of the class's chain.
    pub(super) fn static_access(
        &mut self,
        start: Start,
        class: Designator<'a>,
        open_chain: bool,
    ) -> Result<Operand<'a>> {
        self.advance()?;
        let first = self.token.kind;
        let name = match first {
            T::Variable | T::Dollar => self.simple_variable()?,
            T::OpenBrace => self.expression_in_braces()?,
            _ if first.is_identifier_or_keyword() => self.member_name()?,
            _ => return self.unexpected(&[]),
        };
        let kind = if self.at(T::OpenParen) {
            ExprKind::StaticCall { class, name, arguments: self.arguments()? }
        } else if matches!(first, T::Variable | T::Dollar) {
            ExprKind::StaticProperty { class, name: self.name_of_variable(name) }
        } else {
            let class = match class {
                Designator::Expr(expression) => {
                    Designator::Expr(self.close_chain(Operand { expression, shape: Shape::Value, open_chain }))
                }
                name => name,
            };
            let kind =
                if first == T::Class { ExprKind::ClassName(class) } else { ExprKind::ClassConstant { class, name } };
            return Ok(Operand::new(self.node(start, kind), Shape::Value));
        };
        Ok(Operand { expression: self.node(start, kind), shape: Shape::Variable, open_chain })
    }

    /// The expression that gives a simple variable's name: `'a'` for `$a`, and `$a` for `$$a`.
    fn name_of_variable(&self, variable: ExprRef<'a>) -> ExprRef<'a> {
        match variable.kind {
            ExprKind::Variable(name) => self.alloc(Expr { kind: ExprKind::String(name), ..*variable }),
            ExprKind::VariableVariable(name) => name,
            _ => variable,
        }
    }

    /// `$a`, `$$a` or `${expression}`.
    pub(super) fn simple_variable(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        if self.at(T::Variable) {
            let name = self.variable_name()?;
            return Ok(self.node(start, ExprKind::Variable(name)));
        }
        self.expect_listing(T::Dollar, &[T::Variable, T::Dollar])?;
        let name = match self.token.kind {
            T::OpenBrace => self.expression_in_braces()?,
            T::Variable | T::Dollar => self.nested(Self::simple_variable)?,
            _ => return self.unexpected(&[T::Variable, T::OpenBrace, T::Dollar]),
        };
        Ok(self.variable_named_by(start, name))
    }

    pub(super) fn variable_named_by(&self, start: Start, name: ExprRef<'a>) -> ExprRef<'a> {
        self.node(start, name.as_string().map_or(ExprKind::VariableVariable(name), ExprKind::Variable))
    }

    /// The class after `new` or `instanceof`, where a variable takes no calls.
    pub(super) fn class_designator(&mut self) -> Result<Designator<'a>> {
        let start = self.start();
        let mut class = match self.token.kind {
            T::OpenParen => return self.expression_in_parentheses().map(Designator::Expr),
            T::Variable | T::Dollar => Designator::Expr(self.simple_variable()?),
            kind if kind.is_name() || kind == T::Static => Designator::Name(self.arena.alloc(self.name()?)),
            _ => return self.unexpected(&[]),
        };
        let mut open_chain = false;
        loop {
            let kind = match (self.token.kind, class) {
                (T::DoubleColon, _) => {
                    self.advance()?;
                    let variable = self.simple_variable()?;
                    ExprKind::StaticProperty { class, name: self.name_of_variable(variable) }
                }
                (T::OpenBracket, Designator::Expr(base)) => self.index(base)?,
                (T::Arrow | T::NullsafeArrow, Designator::Expr(object)) => {
                    let nullsafe = self.at(T::NullsafeArrow);
                    open_chain |= nullsafe;
                    ExprKind::Property { object, name: self.property_name()?, nullsafe }
                }
                (_, Designator::Expr(expression)) => {
                    let operand = Operand { expression, shape: Shape::Variable, open_chain };
                    return Ok(Designator::Expr(self.close_chain(operand)));
                }
                (_, Designator::Name(_)) => return Ok(class),
            };
            class = Designator::Expr(self.node(start, kind));
        }
    }

    pub(super) fn arguments(&mut self) -> Result<&'a Arguments<'a>> {
        self.expect(T::OpenParen)?;
        self.remaining_arguments(None)
    }

    pub(super) fn optional_arguments(&mut self) -> Result<&'a Arguments<'a>> {
        if self.at(T::OpenParen) { self.arguments() } else { Ok(&Arguments::List(&[])) }
    }

    /// The rest of an argument list, after its `(` or after a `first` argument and its comma.
    pub(super) fn remaining_arguments(&mut self, first: Option<ExprRef<'a>>) -> Result<&'a Arguments<'a>> {
        let starts_argument =
            |kind: T| starts_expression(kind) || kind == T::Ellipsis || kind.is_identifier_or_keyword();
        if first.is_none() {
            if self.at(T::Ellipsis) && self.peek() == T::CloseParen {
                self.advance()?;
                self.advance()?;
                return Ok(&Arguments::Placeholder);
            }
            if !self.at(T::CloseParen) && !starts_argument(self.token.kind) {
                return self.unexpected(&[]);
            }
        }
        let mut arguments = self.comma_list(starts_argument, Self::argument)?;
        self.expect(T::CloseParen)?;
        if let Some(value) = first {
            let first = [Argument { name: None, value, spread: false }];
            arguments = self.arena.alloc_slice_copy(&[&first, arguments].concat());
        }
        Ok(self.alloc(Arguments::List(arguments)))
    }

    pub(super) fn at_argument_name(&mut self) -> bool {
        let kind = self.token.kind;
        kind.is_identifier_or_keyword() && (self.peek() == T::Colon || !keyword_begins_expression(kind, self.peek()))
    }

    fn argument(&mut self) -> Result<Argument<'a>> {
        let mut name = None;
        if self.at_argument_name() {
            name = Some(self.identifier_or_keyword()?);
            self.expect(T::Colon)?;
        }
        let spread = name.is_none() && self.eat(T::Ellipsis)?;
        Ok(Argument { name, value: self.expression()?, spread })
    }
}

/// Whether an expression can begin with the word `first` and then `second`. If not, the word names an argument.
fn keyword_begins_expression(first: T, second: T) -> bool {
    match first {
        T::Array | T::List | T::Isset | T::Empty | T::Eval | T::Match | T::Readonly => second == T::OpenParen,
        T::Static => matches!(second, T::DoubleColon | T::Function | T::Fn),
        T::New => {
            second.is_name()
                || matches!(second, T::Static | T::Variable | T::Dollar | T::OpenParen | T::AttributeStart)
                || matches!(second, T::Class | T::Abstract | T::Final | T::Readonly)
        }
        T::Clone | T::Print | T::Throw | T::Include | T::IncludeOnce | T::Require | T::RequireOnce => {
            starts_expression(second)
        }
        _ => starts_expression(first),
    }
}
