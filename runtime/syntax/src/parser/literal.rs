//! Numbers, strings, heredocs and interpolation.

use super::escape::{HeredocText, MIXED_INDENTATION, too_little_indentation};
use super::{List, Parser, Result, error::parse_error};
use crate::TokenKind as T;
use crate::ast::{Expr, ExprKind, ExprRef};
use crate::lexer::{integer_digits, integer_value, is_blank};

impl<'a> Parser<'a> {
    pub(super) fn number(&mut self) -> Result<ExprKind<'a>> {
        let text = self.text();
        let (radix, digits) = integer_digits(text);
        let is_integer = self.at(T::Integer) || radix == 16 || !text.iter().any(|byte| b".eE".contains(byte));
        if is_integer && integer_digits(text).1.any(|digit| digit >= radix) {
            return parse_error("Invalid numeric literal", self.token.line);
        }
        let kind = if is_integer && let Some(value) = integer_value(text) {
            ExprKind::Int(value)
        } else if is_integer && radix != 10 {
            // PHP adds a binary digit as a character and then takes away '0', which rounds differently.
            let bias = if radix == 2 { f64::from(b'0') } else { 0.0 };
            ExprKind::Float(
                digits.fold(0.0, |value, digit| value * f64::from(radix) + (f64::from(digit) + bias) - bias),
            )
        } else {
            let plain: String = text.iter().filter(|&&byte| byte != b'_').map(|&byte| char::from(byte)).collect();
            ExprKind::Float(plain.parse().or_else(|_| parse_error("Invalid numeric literal", self.token.line))?)
        };
        self.advance()?;
        Ok(kind)
    }

    pub(super) fn quoted_string(&mut self) -> Result<ExprKind<'a>> {
        let value = match self.text() {
            [b'\'', content @ .., _] | [b'b' | b'B', b'\'', content @ .., _] => self.unescape_single_quoted(content),
            [b'"', content @ .., _] | [_, _, content @ .., _] => self.unescape(content, Some(b'"'), self.token.line)?,
            _ => return self.unexpected(&[]),
        };
        self.advance()?;
        Ok(ExprKind::String(value))
    }

    pub(super) fn interpolated_string(&mut self) -> Result<ExprKind<'a>> {
        let parts = self.string_parts(Some(b'"'))?;
        match parts[..] {
            [] => return self.unexpected(&[T::Variable, T::StringContent, T::DollarOpenBrace, T::InterpolationBrace]),
            [only] if only.as_string().is_some() => {
                return self.unexpected(&[T::Variable, T::DollarOpenBrace, T::InterpolationBrace]);
            }
            _ => self.expect_among_many(T::DoubleQuote)?,
        };
        Ok(ExprKind::Interpolated(parts.into_bump_slice()))
    }

    pub(super) fn shell_command(&mut self) -> Result<ExprKind<'a>> {
        let parts = self.string_parts(Some(b'`'))?;
        self.expect(T::Backtick)?;
        Ok(ExprKind::Shell(parts.into_bump_slice()))
    }

    /// The text of a heredoc is decoded last, because the closing label gives its indentation.
    pub(super) fn heredoc(&mut self) -> Result<ExprKind<'a>> {
        let is_nowdoc = self.text().contains(&b'\'');
        let mut parts = self.string_parts(None)?;
        if !self.at(T::HeredocEnd) {
            return self.unexpected(match parts[..] {
                [only] if only.as_string().is_some() => {
                    &[T::Variable, T::HeredocEnd, T::DollarOpenBrace, T::InterpolationBrace]
                }
                _ => &[],
            });
        }
        let closing = self.text();
        let indentation = &closing[..closing.iter().take_while(|&&byte| is_blank(byte)).count()];
        if indentation.contains(&b' ') && indentation.contains(&b'\t') {
            return parse_error(MIXED_INDENTATION, parts.last().map_or(self.token.line, |part| part.line));
        }
        let count = parts.len();
        for (index, part) in parts.iter_mut().enumerate() {
            let (starts_line, ends_line) = (index == 0, index + 1 == count);
            let Some(mut text) = part.as_string() else {
                if starts_line && !indentation.is_empty() {
                    return too_little_indentation(indentation, part.line);
                }
                continue;
            };
            if ends_line && let [rest @ .., b'\r', b'\n'] | [rest @ .., _] = text {
                text = rest;
            }
            text = self.dedent(HeredocText { text, line: part.line, starts_line, ends_line }, indentation)?;
            if !is_nowdoc {
                text = self.unescape(text, None, part.line)?;
            }
            *part = self.alloc(Expr { kind: ExprKind::String(text), ..**part });
        }
        self.advance()?;
        Ok(match parts[..] {
            [] => ExprKind::String(b""),
            [only] if only.as_string().is_some() => only.kind,
            _ => ExprKind::Interpolated(parts.into_bump_slice()),
        })
    }

    /// Consumes an opening delimiter and the parts after it. Without a `quote`, text is left undecoded.
    fn string_parts(&mut self, quote: Option<u8>) -> Result<List<'a, ExprRef<'a>>> {
        self.advance()?;
        let mut parts = self.list();
        loop {
            let start = self.start();
            parts.push(match self.token.kind {
                T::StringContent => {
                    let text =
                        if quote.is_some() { self.unescape(self.text(), quote, start.line)? } else { self.text() };
                    self.advance()?;
                    self.node(start, ExprKind::String(text))
                }
                T::Variable => self.interpolated_variable()?,
                T::DollarOpenBrace => self.dollar_brace_interpolation()?,
                T::InterpolationBrace => {
                    self.advance()?;
                    let variable = self.variable_before(&[T::CloseBrace])?;
                    self.advance()?;
                    variable
                }
                _ => return Ok(parts),
            });
        }
    }

    /// `$a`, `$a[key]`, `$a->b` or `$a?->b`.
    fn interpolated_variable(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        let variable = self.simple_variable()?;
        let kind = if self.eat(T::OpenBracket)? {
            let index = Some(self.interpolated_offset()?);
            self.expect(T::CloseBracket)?;
            ExprKind::Index { base: variable, index }
        } else if let Some(name) = self.after(T::Arrow, Self::member_name)? {
            ExprKind::Property { object: variable, name, nullsafe: false }
        } else if let Some(name) = self.after(T::NullsafeArrow, Self::member_name)? {
            ExprKind::NullsafeChain(self.node(start, ExprKind::Property { object: variable, name, nullsafe: true }))
        } else {
            return Ok(variable);
        };
        Ok(self.node(start, kind))
    }

    /// A number is an integer only in its canonical decimal form, and otherwise a string.
    fn interpolated_offset(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        match self.token.kind {
            T::Identifier => return self.member_name(),
            T::Variable => return self.simple_variable(),
            T::Minus | T::OffsetNumber => {}
            _ => return self.unexpected(&[T::Minus, T::Identifier, T::Variable, T::OffsetNumber]),
        }
        self.eat(T::Minus)?;
        self.expect(T::OffsetNumber)?;
        let text = self.span_from(start).text(self.source);
        let integer = str::from_utf8(text).ok().and_then(|text| text.parse::<i64>().ok());
        let canonical = integer.filter(|integer| integer.to_string().as_bytes() == text);
        Ok(self.node(start, canonical.map_or(ExprKind::String(text), ExprKind::Int)))
    }

    /// `${a}`, `${a[key]}` or `${expression}`.
    fn dollar_brace_interpolation(&mut self) -> Result<ExprRef<'a>> {
        let start = self.start();
        self.advance()?;
        if !self.at(T::VariableName) {
            let name = self.expression_before(T::CloseBrace)?;
            let variable = self.variable_named_by(start, name);
            return Ok(self.node(start, ExprKind::DollarBraced { variable, has_expression: true }));
        }
        let name = self.take_text()?;
        let mut part = self.node(start, ExprKind::Variable(name));
        if let Some(index) = self.after(T::OpenBracket, |parser| parser.expression_before(T::CloseBracket))? {
            part = self.node(start, ExprKind::Index { base: part, index: Some(index) });
        }
        self.expect(T::CloseBrace)?;
        Ok(self.node(start, ExprKind::DollarBraced { variable: part, has_expression: false }))
    }
}
