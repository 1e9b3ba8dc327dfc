//! Operators, by precedence climbing.

use super::access::{Operand, Shape};
use super::{Parser, Result, Start, error::parse_error};
use crate::ast::{BinaryOperator, CastType, ExprKind, ExprRef, IncludeKind, StepOperator, UnaryOperator};
use crate::lexer::cast_named;
use crate::{Dialect, Severity, TokenKind, TokenKind as T};

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Lowest,
    LogicalOr,
    LogicalXor,
    LogicalAnd,
    /// Also `print` and `yield`.
    Assignment,
    Conditional,
    Coalesce,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Comparison,
    Pipe,
    Concat,
    Shift,
    Sum,
    Product,
    Not,
    Instanceof,
    Unary,
    Power,
    Clone,
}

#[derive(Clone, Copy)]
enum Infix {
    Binary(BinaryOperator),
    And,
    Or,
    Coalesce,
    Pipe,
    Conditional,
    Instanceof,
}

#[inline]
fn infix_operator(kind: TokenKind) -> Option<(Precedence, Infix)> {
    use {BinaryOperator as B, Infix::Binary, Precedence as P};
    Some(match kind {
        T::LogicalOr => (P::LogicalOr, Infix::Or),
        T::LogicalXor => (P::LogicalXor, Binary(B::Xor)),
        T::LogicalAnd => (P::LogicalAnd, Infix::And),
        T::Question => (P::Conditional, Infix::Conditional),
        T::Coalesce => (P::Coalesce, Infix::Coalesce),
        T::BooleanOr => (P::Or, Infix::Or),
        T::BooleanAnd => (P::And, Infix::And),
        T::Bar => (P::BitOr, Binary(B::BitOr)),
        T::Caret => (P::BitXor, Binary(B::BitXor)),
        T::Ampersand | T::AmpersandBeforeVariable => (P::BitAnd, Binary(B::BitAnd)),
        T::Equal => (P::Equality, Binary(B::Equal)),
        T::NotEqual => (P::Equality, Binary(B::NotEqual)),
        T::Identical => (P::Equality, Binary(B::Identical)),
        T::NotIdentical => (P::Equality, Binary(B::NotIdentical)),
        T::Spaceship => (P::Equality, Binary(B::Spaceship)),
        T::Less => (P::Comparison, Binary(B::Less)),
        T::LessOrEqual => (P::Comparison, Binary(B::LessOrEqual)),
        T::Greater => (P::Comparison, Binary(B::Greater)),
        T::GreaterOrEqual => (P::Comparison, Binary(B::GreaterOrEqual)),
        T::Pipe => (P::Pipe, Infix::Pipe),
        T::Dot => (P::Concat, Binary(B::Concat)),
        T::ShiftLeft => (P::Shift, Binary(B::ShiftLeft)),
        T::ShiftRight => (P::Shift, Binary(B::ShiftRight)),
        T::Plus => (P::Sum, Binary(B::Add)),
        T::Minus => (P::Sum, Binary(B::Subtract)),
        T::Star => (P::Product, Binary(B::Multiply)),
        T::Slash => (P::Product, Binary(B::Divide)),
        T::Percent => (P::Product, Binary(B::Modulo)),
        T::Instanceof => (P::Instanceof, Infix::Instanceof),
        T::Power => (P::Power, Binary(B::Power)),
        _ => return None,
    })
}

fn compound_operator(kind: TokenKind) -> Option<BinaryOperator> {
    Some(match kind {
        T::PlusAssign => BinaryOperator::Add,
        T::MinusAssign => BinaryOperator::Subtract,
        T::StarAssign => BinaryOperator::Multiply,
        T::SlashAssign => BinaryOperator::Divide,
        T::PercentAssign => BinaryOperator::Modulo,
        T::PowerAssign => BinaryOperator::Power,
        T::DotAssign => BinaryOperator::Concat,
        T::AmpersandAssign => BinaryOperator::BitAnd,
        T::BarAssign => BinaryOperator::BitOr,
        T::CaretAssign => BinaryOperator::BitXor,
        T::ShiftLeftAssign => BinaryOperator::ShiftLeft,
        T::ShiftRightAssign => BinaryOperator::ShiftRight,
        _ => return None,
    })
}

fn cast_type(kind: TokenKind) -> Option<CastType> {
    Some(match kind {
        T::IntCast => CastType::Int,
        T::FloatCast => CastType::Float,
        T::StringCast => CastType::String,
        T::BoolCast => CastType::Bool,
        T::ArrayCast => CastType::Array,
        T::ObjectCast => CastType::Object,
        T::UnsetCast => CastType::Unset,
        _ => return None,
    })
}

#[rustfmt::skip]
pub(super) fn starts_expression(kind: TokenKind) -> bool {
    kind.is_name() || cast_type(kind).is_some() || super::primary::magic_constant(kind).is_some() || matches!(
        kind,
        T::Variable | T::Dollar | T::Integer | T::Float | T::QuotedString | T::DoubleQuote | T::HeredocStart
            | T::Backtick | T::OpenParen | T::OpenBracket | T::Array | T::List | T::New | T::Clone | T::Static
            | T::Function | T::Fn | T::AttributeStart | T::Match | T::Isset | T::Empty | T::Exit | T::Eval
            | T::Include | T::IncludeOnce | T::Require | T::RequireOnce | T::Print | T::Throw | T::Yield
            | T::YieldFrom | T::Readonly | T::Plus | T::Minus | T::Bang | T::Tilde | T::At | T::Increment
            | T::Decrement | T::NullableCast
    )
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<ExprRef<'a>> {
        self.expression_above(Precedence::Lowest)
    }

    pub(super) fn optional_expression(&mut self) -> Result<Option<ExprRef<'a>>> {
        if starts_expression(self.token.kind) { self.expression().map(Some) } else { Ok(None) }
    }

    /// `(expression)`, as it follows a keyword.
    pub(super) fn expression_in_parentheses(&mut self) -> Result<ExprRef<'a>> {
        self.expect(T::OpenParen)?;
        self.expression_before(T::CloseParen)
    }

    /// An expression, and the token that must follow it.
    pub(super) fn expression_before(&mut self, closing: TokenKind) -> Result<ExprRef<'a>> {
        let expression = self.expression()?;
        self.expect_among_many(closing)?;
        Ok(expression)
    }

    /// An expression whose infix operators all bind more tightly than `floor`.
    fn expression_above(&mut self, floor: Precedence) -> Result<ExprRef<'a>> {
        self.nested(|parser| {
            let start = parser.start();
            let left = parser.prefix()?;
            parser.infix_operators(start, left, floor)
        })
    }

    /// The rest of an expression whose first operand is already parsed.
    pub(super) fn expression_from(&mut self, start: Start, first: Operand<'a>) -> Result<ExprRef<'a>> {
        let left = self.assignment(start, first)?;
        self.infix_operators(start, left, Precedence::Lowest)
    }

    fn infix_operators(&mut self, start: Start, mut left: ExprRef<'a>, floor: Precedence) -> Result<ExprRef<'a>> {
        while let Some((precedence, infix)) = infix_operator(self.token.kind)
            && precedence > floor
        {
            self.advance()?;
            let kind = match infix {
                Infix::Binary(operator) => ExprKind::Binary { operator, left, right: self.right_operand(precedence)? },
                Infix::And => ExprKind::And(left, self.right_operand(precedence)?),
                Infix::Or => ExprKind::Or(left, self.right_operand(precedence)?),
                Infix::Coalesce => ExprKind::Coalesce(left, self.right_operand(precedence)?),
                Infix::Pipe => ExprKind::Pipe { argument: left, function: self.right_operand(precedence)? },
                Infix::Instanceof => ExprKind::Instanceof { value: left, class: self.class_designator()? },
                Infix::Conditional => {
                    let then = if self.eat(T::Colon)? { None } else { Some(self.expression_before(T::Colon)?) };
                    ExprKind::Conditional { condition: left, then, otherwise: self.right_operand(precedence)? }
                }
            };
            left = self.node(start, kind);
        }
        Ok(left)
    }

    fn right_operand(&mut self, precedence: Precedence) -> Result<ExprRef<'a>> {
        let right = self.expression_above(match precedence {
            // These two associate to the right.
            Precedence::Coalesce => Precedence::Conditional,
            Precedence::Power => Precedence::Unary,
            _ => precedence,
        })?;
        if matches!(precedence, Precedence::Equality | Precedence::Comparison)
            && infix_operator(self.token.kind).is_some_and(|(next, _)| next == precedence)
        {
            return self.unexpected(&[]);
        }
        Ok(right)
    }

    fn prefix(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        let kind = match self.token.kind {
            T::Bang => self.unary(UnaryOperator::Not, Precedence::Not)?,
            T::Minus => self.unary(UnaryOperator::Minus, Precedence::Unary)?,
            T::Plus => self.unary(UnaryOperator::Plus, Precedence::Unary)?,
            T::Tilde => self.unary(UnaryOperator::BitNot, Precedence::Unary)?,
            T::At => ExprKind::Silence(self.prefix_operand(Precedence::Unary)?),
            T::Print => ExprKind::Print(self.prefix_operand(Precedence::Assignment)?),
            T::Throw => ExprKind::Throw(self.prefix_operand(Precedence::Lowest)?),
            T::YieldFrom => {
                self.saw_yield = true;
                ExprKind::YieldFrom(self.prefix_operand(Precedence::Assignment)?)
            }
            T::Yield => self.yield_expression()?,
            T::Clone => self.clone_expression()?,
            T::Include => self.include(IncludeKind::Include)?,
            T::IncludeOnce => self.include(IncludeKind::IncludeOnce)?,
            T::Require => self.include(IncludeKind::Require)?,
            T::RequireOnce => self.include(IncludeKind::RequireOnce)?,
            T::Increment => return self.prefix_step(StepOperator::PreIncrement),
            T::Decrement => return self.prefix_step(StepOperator::PreDecrement),
            kind if kind == T::NullableCast || cast_type(kind).is_some() => self.cast()?,
            _ => {
                let operand = self.operand()?;
                return self.assignment(start, operand);
            }
        };
        Ok(self.node(start, kind))
    }

    /// Consumes a prefix operator and parses its operand.
    fn prefix_operand(&mut self, precedence: Precedence) -> Result<ExprRef<'a>> {
        self.advance()?;
        self.expression_above(precedence)
    }

    fn unary(&mut self, operator: UnaryOperator, precedence: Precedence) -> Result<ExprKind<'a>> {
        Ok(ExprKind::Unary { operator, operand: self.prefix_operand(precedence)? })
    }

    fn include(&mut self, kind: IncludeKind) -> Result<ExprKind<'a>> {
        Ok(ExprKind::Include { kind, operand: self.prefix_operand(Precedence::Lowest)? })
    }

    fn cast(&mut self) -> Result<ExprKind<'a>> {
        let nullable = self.at(T::NullableCast);
        let word = self.text().split(|byte| !byte.is_ascii_alphabetic()).find(|word| !word.is_empty());
        let Some((word, to)) = word.and_then(|word| Some((word, cast_type(cast_named(word)?)?))) else {
            return self.unexpected(&[]);
        };
        if !nullable && !word.eq_ignore_ascii_case(to.spelling().as_bytes()) {
            let (alias, canonical) = (String::from_utf8_lossy(word).to_ascii_lowercase(), to.spelling());
            if alias == "real" {
                return parse_error("The (real) cast has been removed, use (float) instead", self.token.line);
            }
            let message = format!("Non-canonical cast ({alias}) is deprecated, use the ({canonical}) cast instead");
            self.report(Severity::Deprecated, message, self.token.line);
        }
        Ok(ExprKind::Cast { to, nullable, operand: self.prefix_operand(Precedence::Unary)? })
    }

    fn yield_expression(&mut self) -> Result<ExprKind<'a>> {
        self.saw_yield = true;
        self.advance()?;
        if !starts_expression(self.token.kind) {
            return Ok(ExprKind::Yield { key: None, value: None });
        }
        let first = self.expression_above(Precedence::Assignment)?;
        Ok(match self.after(T::DoubleArrow, |parser| parser.expression_above(Precedence::Assignment))? {
            Some(value) => ExprKind::Yield { key: Some(first), value: Some(value) },
            None => ExprKind::Yield { key: None, value: Some(first) },
        })
    }

    /// `clone ($a)->b` is the operator, while `clone($a, $b)` and `clone($a,)` call the function.
    fn clone_expression(&mut self) -> Result<ExprKind<'a>> {
        let function = self.global_function(b"clone");
        if self.peek() != T::OpenParen {
            return Ok(ExprKind::Clone(self.prefix_operand(Precedence::Clone)?));
        }
        self.advance()?;
        let start = self.start();
        self.advance()?;
        let mut first = None;
        if starts_expression(self.token.kind) && !self.at_argument_name() {
            let expression = self.expression()?;
            if self.eat(T::CloseParen)? {
                let operand = self.accesses(start, self.parenthesized(expression))?;
                return Ok(ExprKind::Clone(self.assignment(start, operand)?));
            }
            self.expect_among_many(T::Comma)?;
            first = Some(expression);
        }
        Ok(ExprKind::Call { function, arguments: self.remaining_arguments(first)? })
    }

    fn prefix_step(&mut self, operator: StepOperator) -> Result<ExprRef<'a>> {
        let start = self.start();
        self.advance()?;
        let target = self.variable()?;
        self.write_to(start, target, |_, target| Ok(ExprKind::Step { operator, target }))
    }

    /// An assignment binds to the variable on its left whatever precedes that, as in `!$a = f()`.
    #[inline]
    fn assignment(&mut self, start: Start, operand: Operand<'a>) -> Result<ExprRef<'a>> {
        let target = self.close_chain(operand);
        let value = |parser: &mut Self| parser.prefix_operand(Precedence::Assignment);
        let step = |parser: &mut Self, operator, target| parser.advance().map(|()| ExprKind::Step { operator, target });
        match (operand.shape, self.token.kind) {
            (Shape::Pattern | Shape::ListPattern, T::Assign) => {
                let value = value(self)?;
                Ok(self.node(start, ExprKind::Assign { target, value }))
            }
            (Shape::ListPattern, _) => self.unexpected(&[T::Assign]),
            (Shape::Variable, T::Assign) => self.write_to(start, target, |parser, target| {
                parser.advance()?;
                Ok(if parser.eat_ampersand()? {
                    ExprKind::AssignReference { target, source: parser.variable()? }
                } else {
                    ExprKind::Assign { target, value: parser.expression_above(Precedence::Assignment)? }
                })
            }),
            (Shape::Variable, T::CoalesceAssign) => self.write_to(start, target, |parser, target| {
                Ok(ExprKind::CoalesceAssign { target, value: value(parser)? })
            }),
            (Shape::Variable, T::Increment) => {
                self.write_to(start, target, |parser, target| step(parser, StepOperator::PostIncrement, target))
            }
            (Shape::Variable, T::Decrement) => {
                self.write_to(start, target, |parser, target| step(parser, StepOperator::PostDecrement, target))
            }
            (Shape::Variable, kind) if let Some(operator) = compound_operator(kind) => {
                self.write_to(start, target, |parser, target| {
                    Ok(ExprKind::CompoundAssign { operator, target, value: value(parser)? })
                })
            }
            _ => Ok(target),
        }
    }

    /// Builds a write to `target`. In the extended dialect the write joins the target's nullsafe chain.
    fn write_to(
        &mut self,
        start: Start,
        target: ExprRef<'a>,
        write: impl FnOnce(&mut Self, ExprRef<'a>) -> Result<ExprKind<'a>>,
    ) -> Result<ExprRef<'a>> {
        let kind = match target.kind {
            ExprKind::NullsafeChain(place) if self.dialect == Dialect::Extended => {
                let kind = write(self, place)?;
                ExprKind::NullsafeChain(self.node(start, kind))
            }
            _ => write(self, target)?,
        };
        Ok(self.node(start, kind))
    }
}
