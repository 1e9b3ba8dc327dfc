//! Declared types.

use super::{Parser, Result};
use crate::ast::{Name, NameKind, Type};
use crate::{Dialect, TokenKind, TokenKind as T};

/// Only return types and the like may be `static`: elsewhere it would be read as a modifier.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StaticType {
    Allowed,
    Refused,
}

fn is_type_name(kind: TokenKind, static_type: StaticType) -> bool {
    kind.is_name()
        || matches!(kind, T::Array | T::Callable)
        || (kind == T::Static && static_type == StaticType::Allowed)
}

pub(super) fn starts_type(kind: TokenKind, static_type: StaticType) -> bool {
    matches!(kind, T::Question | T::OpenParen) || is_type_name(kind, static_type)
}

impl<'a> Parser<'a> {
    /// The type of a parameter or property, if it has one.
    pub(super) fn optional_type(&mut self) -> Result<Option<&'a Type<'a>>> {
        if !starts_type(self.token.kind, StaticType::Refused) {
            return Ok(None);
        }
        self.declared_type(StaticType::Refused).map(Some)
    }

    /// The type after a colon, if there is one.
    pub(super) fn type_after_colon(&mut self) -> Result<Option<&'a Type<'a>>> {
        self.after(T::Colon, |parser| parser.declared_type(StaticType::Allowed))
    }

    pub(super) fn declared_type(&mut self, static_type: StaticType) -> Result<&'a Type<'a>> {
        let extended = self.dialect == Dialect::Extended;
        if self.eat(T::Question)? {
            let inner = match self.token.kind {
                _ if !extended => Type::Named(self.type_name(static_type)?),
                T::OpenParen => self.union_member(static_type)?,
                _ => self.name_or_intersection(static_type)?,
            };
            return Ok(self.alloc(Type::Nullable(self.alloc(inner))));
        }
        let first = if self.at(T::OpenParen) {
            let intersection = self.union_member(static_type)?;
            if !self.at(T::Bar) {
                return self.unexpected(&[T::Bar]);
            }
            intersection
        } else {
            let first = self.name_or_intersection(static_type)?;
            if let Type::Intersection(_) = first {
                let nullable = extended && self.eat_or_null()?;
                return Ok(self.alloc(if nullable { Type::Nullable(self.alloc(first)) } else { first }));
            }
            first
        };
        if !self.at(T::Bar) {
            return Ok(self.alloc(first));
        }
        let mut members = self.list();
        members.push(first);
        while self.eat(T::Bar)? {
            members.push(self.union_member(static_type)?);
        }
        Ok(self.alloc(Type::Union(members.into_bump_slice())))
    }

    /// Consumes `|null`.
    fn eat_or_null(&mut self) -> Result<bool> {
        if !self.at(T::Bar) || !self.peek_text().eq_ignore_ascii_case(b"null") {
            return Ok(false);
        }
        self.advance()?;
        self.eat(T::Identifier)
    }

    fn union_member(&mut self, static_type: StaticType) -> Result<Type<'a>> {
        if !self.eat(T::OpenParen)? {
            return self.type_name(static_type).map(Type::Named);
        }
        let intersection = self.name_or_intersection(static_type)?;
        if let Type::Named(_) = intersection {
            return self.unexpected(&[T::Ampersand]);
        }
        self.expect_listing(T::CloseParen, &[T::Ampersand, T::CloseParen])?;
        Ok(intersection)
    }

    fn name_or_intersection(&mut self, static_type: StaticType) -> Result<Type<'a>> {
        if is_type_name(self.token.kind, static_type) && self.peek() == T::Ampersand {
            self.separated(T::Ampersand, |parser| parser.type_name(static_type)).map(Type::Intersection)
        } else {
            self.type_name(static_type).map(Type::Named)
        }
    }

    fn type_name(&mut self, static_type: StaticType) -> Result<Name<'a>> {
        let (kind, line) = (self.token.kind, self.token.line);
        if !is_type_name(kind, static_type) {
            return self.unexpected(&[]);
        }
        if kind.is_name() {
            return self.name();
        }
        self.advance()?;
        Ok(Name { text: kind.description().as_bytes(), kind: NameKind::Unqualified, line })
    }
}
