//! Classes, interfaces, traits, enums and their members.

use super::modifier::{Modified, modifier};
use super::types::{StaticType, starts_type};
use super::{Parser, Result};
use crate::TokenKind as T;
use crate::ast::{
    Attributes, Class, ClassKind, ConstantItem, EnumCase, ExprKind, Member, MemberGroup, Modifiers, Name, PropertyItem,
    TraitAdaptation, TraitUse,
};

impl<'a> Parser<'a> {
    pub(super) fn class_declaration(&mut self, attributes: Attributes<'a>) -> Result<&'a Class<'a>> {
        let mut class = self.class_keyword(attributes, Modified::Class)?;
        class.name = Some(self.identifier()?);
        self.class_definition(class)
    }

    pub(super) fn anonymous_class(&mut self) -> Result<ExprKind<'a>> {
        let attributes = self.attributes()?;
        let class = self.class_keyword(attributes, Modified::AnonymousClass)?;
        let arguments = self.optional_arguments()?;
        Ok(ExprKind::NewAnonymous { class: self.class_definition(class)?, arguments })
    }

    /// Consumes the modifiers and the keyword that begin a class.
    fn class_keyword(&mut self, attributes: Attributes<'a>, modified: Modified) -> Result<Class<'a>> {
        let modifiers = self.modifiers_of(modified)?;
        let kind = match self.token.kind {
            T::Class => ClassKind::Class,
            _ if modified == Modified::AnonymousClass => return self.unexpected(&[T::Class]),
            _ if !modifiers.is_empty() => return self.unexpected(&[T::Abstract, T::Final, T::Readonly, T::Class]),
            T::Interface => ClassKind::Interface,
            T::Trait => ClassKind::Trait,
            T::Enum => ClassKind::Enum,
            _ => return self.unexpected(&[]),
        };
        let line = self.token.line;
        self.advance()?;
        Ok(Class {
            kind,
            name: None,
            attributes,
            modifiers,
            parent: None,
            interfaces: &[],
            backing_type: None,
            members: &[],
            doc_comment: None,
            line,
            end_line: line,
        })
    }

    fn class_definition(&mut self, mut class: Class<'a>) -> Result<&'a Class<'a>> {
        match class.kind {
            ClassKind::Class => class.parent = self.after(T::Extends, Self::name)?,
            ClassKind::Enum => class.backing_type = self.type_after_colon()?,
            ClassKind::Interface | ClassKind::Trait => {}
        }
        if class.kind != ClassKind::Trait {
            let keyword = if class.kind == ClassKind::Interface { T::Extends } else { T::Implements };
            class.interfaces = self.after(keyword, Self::names)?.unwrap_or_default();
        }
        class.doc_comment = self.take_doc_comment();
        self.expect(T::OpenBrace)?;
        let mut members = self.list();
        while !self.at(T::CloseBrace) {
            members.push(self.member()?);
        }
        class.members = members.into_bump_slice();
        class.end_line = self.expect(T::CloseBrace)?.line;
        Ok(self.alloc(class))
    }

    fn names(&mut self) -> Result<&'a [Name<'a>]> {
        self.separated(T::Comma, Self::name)
    }

    fn member(&mut self) -> Result<Member<'a>> {
        if self.at(T::Use) {
            return self.trait_use();
        }
        let attributes = self.attributes()?;
        if self.eat(T::Var)? {
            return self.properties(attributes, Modifiers::PUBLIC);
        }
        let written = self.modifier_list(Modifiers::all())?;
        match self.token.kind {
            T::Function => {
                let modifiers = self.combine_modifiers(written, Modified::Method)?;
                self.method(attributes, modifiers).map(Member::Method)
            }
            T::Const => self.class_constants(attributes, self.combine_modifiers(written, Modified::Constant)?),
            _ if !written.is_empty() => {
                self.properties(attributes, self.combine_modifiers(written, Modified::Property)?)
            }
            T::Case => self.enum_case(attributes),
            _ => self.unexpected(&[T::Function]),
        }
    }

    fn properties(&mut self, attributes: Attributes<'a>, modifiers: Modifiers) -> Result<Member<'a>> {
        let declared_type = self.optional_type()?;
        let mut items = self.separated(T::Comma, Self::property)?;
        if let [only] = items
            && let Some(hooks) = self.after(T::OpenBrace, Self::hooks)?
        {
            items = std::slice::from_ref(self.alloc(PropertyItem { hooks: Some(hooks), ..*only }));
        } else {
            self.expect_listing(T::Semicolon, &[T::Comma, T::Semicolon])?;
        }
        Ok(Member::Properties(self.alloc(MemberGroup { attributes, modifiers, declared_type, items })))
    }

    fn property(&mut self) -> Result<PropertyItem<'a>> {
        let line = self.token.line;
        let name = self.variable_name()?;
        let default = self.after(T::Assign, Self::expression)?;
        Ok(PropertyItem { name, default, hooks: None, doc_comment: self.take_doc_comment(), line })
    }

    fn class_constants(&mut self, attributes: Attributes<'a>, modifiers: Modifiers) -> Result<Member<'a>> {
        self.advance()?;
        let (first, second) = (self.token.kind, self.peek());
        let is_typed =
            starts_type(first, StaticType::Allowed) && (second != T::Assign || !first.is_identifier_or_keyword());
        let declared_type = if is_typed { Some(self.declared_type(StaticType::Allowed)?) } else { None };
        let items = self.list_to_semicolon(|parser| parser.constant_item(Self::identifier_or_keyword))?;
        Ok(Member::Constants(self.alloc(MemberGroup { attributes, modifiers, declared_type, items })))
    }

    pub(super) fn constant_item(&mut self, name: fn(&mut Self) -> Result<&'a [u8]>) -> Result<ConstantItem<'a>> {
        let line = self.token.line;
        let name = name(self)?;
        self.expect(T::Assign)?;
        Ok(ConstantItem { name, value: self.expression()?, doc_comment: self.take_doc_comment(), line })
    }

    fn enum_case(&mut self, attributes: Attributes<'a>) -> Result<Member<'a>> {
        let doc_comment = self.take_doc_comment();
        self.advance()?;
        let line = self.token.line;
        let name = self.identifier_or_keyword()?;
        let value = self.after(T::Assign, Self::expression)?;
        self.expect(T::Semicolon)?;
        Ok(Member::Case(self.alloc(EnumCase { name, attributes, value, doc_comment, line })))
    }

    fn trait_use(&mut self) -> Result<Member<'a>> {
        self.advance()?;
        let line = self.token.line;
        let traits = self.names()?;
        let mut adaptations = self.list();
        if self.eat(T::OpenBrace)? {
            while !self.eat(T::CloseBrace)? {
                adaptations.push(self.trait_adaptation()?);
                self.expect(T::Semicolon)?;
            }
        } else {
            self.expect_listing(T::Semicolon, &[T::Comma, T::Semicolon, T::OpenBrace])?;
        }
        Ok(Member::TraitUse(self.alloc(TraitUse { traits, adaptations: adaptations.into_bump_slice(), line })))
    }

    fn trait_adaptation(&mut self) -> Result<TraitAdaptation<'a>> {
        let first = self.token.kind;
        let mut owner = None;
        if (first.is_name() || first == T::Static) && !(first.is_identifier_or_keyword() && self.peek() == T::As) {
            owner = Some(self.name()?);
            self.expect(T::DoubleColon)?;
        }
        let method = self.identifier_or_keyword()?;
        if let Some(owner) = owner
            && let Some(excluded) = self.after(T::Insteadof, Self::names)?
        {
            return Ok(TraitAdaptation::Precedence { owner, method, excluded });
        }
        self.expect(T::As)?;
        let mut modifiers = Modifiers::empty();
        if let Some(written) = modifier(self.token.kind) {
            modifiers = self.combine_modifiers(&[written], Modified::Method)?;
            self.advance()?;
        }
        let has_alias = modifiers.is_empty() || self.token.kind.is_identifier_or_keyword();
        let alias = if has_alias { Some(self.identifier_or_keyword()?) } else { None };
        Ok(TraitAdaptation::Alias { owner, method, modifiers, alias })
    }
}
