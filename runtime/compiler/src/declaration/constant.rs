//! Global constants, class constants and enum cases.

use std::sync::Arc;

use howdah_bytecode::{ClassKind, ConstantDecl, Initializer, Instruction, Literal, Modifiers, Prototype, Text};
use howdah_syntax::ast::{Attributes, ConstantItem, EnumCase, ImportKind, MemberGroup};

use super::attribute::{Target, has_attribute};
use super::class::ClassBuilder;
use super::initializer::Objects;
use super::property::UNSTORABLE;
use super::types::{coerce_default, type_text};
use crate::compiler::{Compiler, Result, is_named, show};
use crate::fold::{keyword_constant, type_name};

impl<'a> Compiler<'a> {
    pub fn global_constants(&mut self, attributes: Attributes<'a>, items: &'a [ConstantItem<'a>]) -> Result {
        if let ([_, ..], [first, _, ..]) = (attributes, items) {
            self.line = first.line;
            fail!(self, "Cannot apply attributes to multiple constants at once");
        }
        for item in items {
            self.line = item.line;
            self.check_constant_expression(item.value, Objects::Allowed)?;
            if keyword_constant(item.name).is_some() {
                fail!(self, "Cannot redeclare constant '{}'", show(item.name));
            }
            let name = self.declare_name(ImportKind::Constant, item.name)?;
            let name = self.code.string(&name);
            let attributes = self.attributes(attributes, Target::CONSTANT, Target::empty())?;
            let attributes = (!attributes.is_empty()).then(|| {
                let carrier = Prototype { attributes, file: self.file_name.clone(), ..Prototype::default() };
                self.add_function(Arc::new(carrier))
            });
            self.constant_code(|c| {
                c.apply(item.value, |value| Instruction::DeclareConstant { name, value, attributes })
            })?;
        }
        Ok(())
    }

    pub(super) fn class_constants(
        &mut self,
        class: &mut ClassBuilder<'a>,
        group: &MemberGroup<'a, ConstantItem<'a>>,
    ) -> Result {
        let modifiers = super::member_modifiers(group.modifiers);
        for item in group.items {
            self.line = item.line;
            let name = || class.member(item.name);
            let declared_type = group.declared_type.map(|written| self.declared_type(written)).transpose()?;
            if let Some(declared) = declared_type.as_ref().filter(|declared| declared.builtin.intersects(UNSTORABLE)) {
                fail!(self, "Class constant {} cannot have type {}", name(), type_text(declared));
            }
            if modifiers.contains(Modifiers::PRIVATE | Modifiers::FINAL) {
                fail!(self, "Private constant {} cannot be final as it is not visible to other classes", name());
            }
            let mut value = self.initializer(item.value, Objects::Refused)?;
            if let (Some(declared), Initializer::Literal(value)) = (&declared_type, &mut value)
                && !coerce_default(declared, value)
            {
                fail!(
                    self,
                    "Cannot use {} as value for class constant {} of type {}",
                    type_name(value),
                    name(),
                    type_text(declared)
                );
            }
            if class.is(ClassKind::Interface) && !modifiers.contains(Modifiers::PUBLIC) {
                fail!(self, "Access type for interface constant {} must be public", name());
            }
            let attributes = self.attributes(group.attributes, Target::CLASS_CONSTANT, Target::empty())?;
            if let (Initializer::Literal(literal), Some(scope)) = (&value, &mut self.class)
                && !matches!(literal, Literal::Array(_))
                && !has_attribute(&attributes, "Deprecated")
            {
                scope.scalar_constants.insert(item.name, literal.clone());
            }
            self.claim_constant_name(class, item.name)?;
            class.decl.constants.push(ConstantDecl {
                name: item.name.into(),
                modifiers,
                declared_type,
                value: Some(value),
                is_case: false,
                attributes,
                doc_comment: item.doc_comment.map(Text::from),
                line: item.line,
            });
        }
        Ok(())
    }

    pub(super) fn enum_case(&mut self, class: &mut ClassBuilder<'a>, case: &EnumCase<'a>) -> Result {
        self.line = case.line;
        let (name, owner) = (show(case.name), show(&class.decl.name));
        match (&class.decl.backing_type, case.value) {
            _ if !class.is(ClassKind::Enum) => fail!(self, "Case can only be used in enums"),
            (Some(_), None) => fail!(self, "Case {name} of backed enum {owner} must have a value"),
            (None, Some(_)) => fail!(self, "Case {name} of non-backed enum {owner} must not have a value"),
            _ => self.claim_constant_name(class, case.name)?,
        }
        class.decl.constants.push(ConstantDecl {
            name: case.name.into(),
            modifiers: Modifiers::PUBLIC,
            declared_type: None,
            value: case.value.map(|value| self.initializer(value, Objects::Refused)).transpose()?,
            is_case: true,
            attributes: self.attributes(case.attributes, Target::CLASS_CONSTANT, Target::empty())?,
            doc_comment: case.doc_comment.map(Text::from),
            line: case.line,
        });
        Ok(())
    }

    fn claim_constant_name(&self, class: &mut ClassBuilder<'a>, name: &'a [u8]) -> Result {
        if is_named(name, "class") {
            fail!(self, "A class constant must not be called 'class'; it is reserved for class name fetching");
        }
        if !class.constant_names.insert(name) {
            fail!(self, "Cannot redefine class constant {}", class.member(name));
        }
        Ok(())
    }
}
