//! Functions, methods, closures, property hooks, and attributes.

use super::modifier::{Modified, modifier};
use super::types::{StaticType, starts_type};
use super::{Parser, Result};
use crate::ast::{Attribute, Attributes, Body, Capture, ExprKind, Function, Modifiers, Parameter};
use crate::{TokenKind, TokenKind as T};

fn starts_parameter(kind: TokenKind) -> bool {
    matches!(kind, T::Variable | T::AmpersandBeforeVariable | T::Ellipsis | T::AttributeStart)
        || starts_type(kind, StaticType::Refused)
        || modifier(kind).is_some()
}

impl<'a> Parser<'a> {
    pub(super) fn attributes(&mut self) -> Result<Attributes<'a>> {
        let mut groups = self.list();
        while self.eat(T::AttributeStart)? {
            // A closure among the arguments must not take the comment of what the attribute is on.
            let doc_comment = self.doc_comment.take();
            let group = self.comma_list(|kind| kind.is_name() || kind == T::Static, Self::attribute)?;
            self.doc_comment = doc_comment;
            if group.is_empty() {
                return self.unexpected(&[]);
            }
            groups.push(group);
            self.expect(T::CloseBracket)?;
        }
        Ok(groups.into_bump_slice())
    }

    fn attribute(&mut self) -> Result<Attribute<'a>> {
        let name = self.name()?;
        let arguments = if self.at(T::OpenParen) { Some(self.arguments()?) } else { None };
        Ok(Attribute { name, arguments })
    }

    /// A function of which nothing but its start is known yet.
    fn blank_function(&self, attributes: Attributes<'a>, modifiers: Modifiers) -> Function<'a> {
        Function { attributes, modifiers, line: self.token.line, end_line: self.token.line, ..Function::default() }
    }

    /// Consumes `function` or `fn`, and any `&` after it.
    pub(super) fn function_keyword(
        &mut self,
        attributes: Attributes<'a>,
        modifiers: Modifiers,
    ) -> Result<Function<'a>> {
        let function = self.blank_function(attributes, modifiers);
        self.advance()?;
        Ok(Function { returns_reference: self.eat_ampersand()?, ..function })
    }

    /// The rest of a function declaration, from its name.
    pub(super) fn named_function(&mut self, mut function: Function<'a>) -> Result<&'a Function<'a>> {
        function.name = self.take_text()?;
        self.parameter_list(&mut function)?;
        function.return_type = self.type_after_colon()?;
        self.block_body(&mut function)?;
        Ok(self.alloc(function))
    }

    pub(super) fn method(&mut self, attributes: Attributes<'a>, modifiers: Modifiers) -> Result<&'a Function<'a>> {
        let mut method = self.function_keyword(attributes, modifiers)?;
        method.name = self.identifier_or_keyword()?;
        self.parameter_list(&mut method)?;
        method.return_type = self.type_after_colon()?;
        if self.at(T::OpenBrace) {
            self.block_body(&mut method)?;
        } else {
            method.end_line = self.expect_listing(T::Semicolon, &[T::Semicolon, T::OpenBrace])?.line;
        }
        Ok(self.alloc(method))
    }

    pub(super) fn closure(&mut self, attributes: Attributes<'a>) -> Result<ExprKind<'a>> {
        let is_static = self.eat(T::Static)?;
        let is_arrow = self.at(T::Fn);
        if !is_arrow && !self.at(T::Function) {
            return self.unexpected(match (attributes.is_empty(), is_static) {
                (true, _) => &[T::DoubleColon],
                (false, true) => &[T::Function, T::Fn],
                (false, false) => &[T::Function, T::Fn, T::Static, T::AttributeStart],
            });
        }
        let modifiers = if is_static { Modifiers::STATIC } else { Modifiers::empty() };
        let function = self.function_keyword(attributes, modifiers)?;
        if is_arrow { self.arrow_function(function) } else { self.anonymous_function(function) }
    }

    fn arrow_function(&mut self, mut function: Function<'a>) -> Result<ExprKind<'a>> {
        self.parameter_list(&mut function)?;
        function.return_type = self.type_after_colon()?;
        self.expect(T::DoubleArrow)?;
        self.function_body(&mut function, |parser| parser.expression().map(Body::Expr))?;
        function.end_line = self.token.line;
        Ok(ExprKind::Closure(self.alloc(function)))
    }

    /// The rest of a `function` expression, from its parameters.
    pub(super) fn anonymous_function(&mut self, mut function: Function<'a>) -> Result<ExprKind<'a>> {
        self.parameter_list(&mut function)?;
        if self.eat(T::Use)? {
            self.expect(T::OpenParen)?;
            let starts_capture = |kind| matches!(kind, T::Variable | T::AmpersandBeforeVariable | T::Ampersand);
            function.captures = self.comma_list(starts_capture, Self::capture)?;
            if function.captures.is_empty() {
                return self.unexpected(&[T::Variable, T::AmpersandBeforeVariable, T::Ampersand]);
            }
            self.expect(T::CloseParen)?;
        }
        function.return_type = self.type_after_colon()?;
        self.block_body(&mut function)?;
        Ok(ExprKind::Closure(self.alloc(function)))
    }

    fn capture(&mut self) -> Result<Capture<'a>> {
        let by_reference = self.eat_ampersand()?;
        let line = self.token.line;
        Ok(Capture { name: self.variable_name()?, by_reference, line })
    }

    fn function_body(&mut self, function: &mut Function<'a>, body: fn(&mut Self) -> Result<Body<'a>>) -> Result<()> {
        let outer_saw_yield = std::mem::take(&mut self.saw_yield);
        function.body = body(self)?;
        function.is_generator = std::mem::replace(&mut self.saw_yield, outer_saw_yield);
        Ok(())
    }

    fn block_body(&mut self, function: &mut Function<'a>) -> Result<()> {
        self.expect(T::OpenBrace)?;
        self.function_body(function, |parser| parser.statements().map(Body::Block))?;
        function.end_line = self.expect_among_many(T::CloseBrace)?.line;
        Ok(())
    }

    fn parameter_list(&mut self, function: &mut Function<'a>) -> Result<()> {
        function.doc_comment = self.take_doc_comment();
        function.has_parameter_list = true;
        self.expect(T::OpenParen)?;
        function.parameters = self.comma_list(starts_parameter, Self::parameter)?;
        // After `(` or a comma, PHP assumes that a parameter without a type has begun.
        let after_parameter = !matches!(self.source[self.previous_end as usize - 1], b'(' | b',');
        self.expect_listing(T::CloseParen, if after_parameter { &[T::CloseParen] } else { &[T::Variable] })?;
        Ok(())
    }

    fn parameter(&mut self) -> Result<Parameter<'a>> {
        let attributes = self.attributes()?;
        let modifiers = self.modifiers_of(Modified::Parameter)?;
        let line = self.token.line;
        let declared_type = self.optional_type()?;
        let by_reference = self.eat(T::AmpersandBeforeVariable)?;
        let variadic = self.eat(T::Ellipsis)?;
        let name = self.variable_name()?;
        let doc_comment = self.take_doc_comment();
        let default = self.after(T::Assign, Self::expression)?;
        let hooks = self.after(T::OpenBrace, Self::hooks)?;
        Ok(Parameter {
            name,
            attributes,
            modifiers,
            declared_type,
            by_reference,
            variadic,
            default,
            hooks,
            doc_comment,
            line,
        })
    }

    /// The hooks of a property, after their `{`.
    pub(super) fn hooks(&mut self) -> Result<&'a [Function<'a>]> {
        let mut hooks = self.list();
        while !self.eat(T::CloseBrace)? {
            hooks.push(self.nested(Self::hook)?);
        }
        Ok(hooks.into_bump_slice())
    }

    fn hook(&mut self) -> Result<Function<'a>> {
        let attributes = self.attributes()?;
        let modifiers = self.modifiers_of(Modified::Hook)?;
        let mut hook = self.blank_function(attributes, modifiers);
        hook.returns_reference = self.eat_ampersand()?;
        hook.name = self.identifier()?;
        if self.at(T::OpenParen) {
            self.parameter_list(&mut hook)?;
        } else {
            hook.doc_comment = self.take_doc_comment();
        }
        if self.at(T::OpenBrace) {
            self.block_body(&mut hook)?;
        } else if self.eat(T::DoubleArrow)? {
            self.function_body(&mut hook, |parser| parser.expression().map(Body::Expr))?;
            hook.end_line = self.expect_among_many(T::Semicolon)?.line;
        } else {
            hook.end_line = self.expect_listing(T::Semicolon, &[T::DoubleArrow, T::Semicolon, T::OpenBrace])?.line;
        }
        Ok(hook)
    }
}
