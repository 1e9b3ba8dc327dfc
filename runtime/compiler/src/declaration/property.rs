//! Properties, declared or promoted.

use howdah_bytecode::{ClassKind, Initializer, Literal, Modifiers, PropertyDecl, Text, TypeDecl, TypeSet};
use howdah_syntax::ast::{self, Attributes, MemberGroup, PropertyItem};

use super::attribute::Target;
use super::class::ClassBuilder;
use super::initializer::Objects;
use super::types::{coerce_default, type_text};
use crate::compiler::{Compiler, Result, show};
use crate::fold::type_name;

/// The types that no stored value can have.
pub const UNSTORABLE: TypeSet = TypeSet::VOID.union(TypeSet::NEVER).union(TypeSet::CALLABLE);

/// A property as the source has it, in a class body or among a constructor's parameters.
pub struct WrittenProperty<'a> {
    pub item: PropertyItem<'a>,
    pub attributes: Attributes<'a>,
    pub modifiers: ast::Modifiers,
    pub declared_type: Option<&'a ast::Type<'a>>,
    pub promoted: bool,
}

impl<'a> Compiler<'a> {
    pub(super) fn properties(
        &mut self,
        class: &mut ClassBuilder<'a>,
        group: &MemberGroup<'a, PropertyItem<'a>>,
    ) -> Result {
        let MemberGroup { attributes, modifiers, declared_type, items } = *group;
        for &item in items {
            self.line = item.line;
            let compiled_type = declared_type.map(|written| self.declared_type(written)).transpose()?;
            self.property(
                class,
                &WrittenProperty { item, attributes, modifiers, declared_type, promoted: false },
                compiled_type,
            )?;
        }
        Ok(())
    }

    pub(super) fn promoted_property(
        &mut self,
        class: &mut ClassBuilder<'a>,
        parameter: &ast::Parameter<'a>,
        compiled_type: Option<TypeDecl>,
    ) -> Result {
        let ast::Parameter { name, attributes, modifiers, declared_type, hooks, doc_comment, line, .. } = *parameter;
        let item = PropertyItem { name, default: None, hooks, doc_comment, line };
        self.line = line;
        self.property(
            class,
            &WrittenProperty { item, attributes, modifiers, declared_type, promoted: true },
            compiled_type,
        )
    }

    fn property(
        &mut self,
        class: &mut ClassBuilder<'a>,
        written: &WrittenProperty<'a>,
        declared_type: Option<TypeDecl>,
    ) -> Result {
        let PropertyItem { name, default, hooks, doc_comment, line } = written.item;
        let modifiers = self.property_modifiers(class, written)?;
        if let Some(declared) = declared_type.as_ref().filter(|declared| declared.builtin.intersects(UNSTORABLE)) {
            fail!(self, "Property {} cannot have type {}", class.property(name), type_text(declared));
        }
        if !class.property_names.insert(name) {
            fail!(self, "Cannot redeclare {}", class.property(name));
        }
        // For `__PROPERTY__`, in the default and the attributes.
        let enclosing = self.routine.property.replace(name);
        let mut default = default.map(|value| self.initializer(value, Objects::Refused)).transpose()?;
        if let (Some(declared), Some(Initializer::Literal(value))) = (&declared_type, &mut default) {
            self.check_property_default(class, name, declared, value)?;
        }
        let also_on = if written.promoted { Target::PARAMETER } else { Target::empty() };
        let mut property = PropertyDecl {
            name: name.into(),
            modifiers: self.write_access(class, written, modifiers)?,
            declared_type,
            default,
            promoted: written.promoted,
            attributes: self.attributes(written.attributes, Target::PROPERTY, also_on)?,
            doc_comment: doc_comment.map(Text::from),
            line,
            ..PropertyDecl::default()
        };
        self.routine.property = enclosing;
        if let Some(hooks) = hooks {
            self.hooks(class, written, hooks, &mut property)?;
        }
        class.decl.properties.push(property);
        Ok(())
    }

    fn property_modifiers(&self, class: &ClassBuilder<'a>, written: &WrittenProperty<'a>) -> Result<Modifiers> {
        let modifiers = super::member_modifiers(written.modifiers) | class.decl.modifiers & Modifiers::READONLY;
        let has = |modifier| modifiers.contains(modifier);
        let has_hooks = written.item.hooks.is_some();
        let message = match class.decl.kind {
            ClassKind::Enum => fail!(self, "Enum {} cannot include properties", show(&class.decl.name)),
            _ if has(Modifiers::FINAL | Modifiers::PRIVATE) => "Property cannot be both final and private",
            ClassKind::Interface if has(Modifiers::FINAL) => "Property in interface cannot be final",
            ClassKind::Interface if !has(Modifiers::PUBLIC) => "Property in interface cannot be protected or private",
            ClassKind::Interface if has(Modifiers::ABSTRACT) => {
                "Property in interface cannot be explicitly abstract. All interface members are implicitly abstract"
            }
            ClassKind::Interface if !has_hooks => "Interfaces may only include hooked properties",
            ClassKind::Interface => return Ok(modifiers | Modifiers::ABSTRACT),
            _ if has(Modifiers::ABSTRACT) && !has_hooks => "Only hooked properties may be declared abstract",
            _ => return Ok(modifiers),
        };
        Err(self.error(message.into()))
    }

    /// Checks `readonly` and the set visibility, and gives `modifiers` with what they imply.
    fn write_access(
        &self,
        class: &ClassBuilder<'a>,
        written: &WrittenProperty<'a>,
        mut modifiers: Modifiers,
    ) -> Result<Modifiers> {
        let name = || class.property(written.item.name);
        if modifiers.contains(Modifiers::READONLY) {
            if written.declared_type.is_none() {
                fail!(self, "Readonly property {} must have type", name());
            }
            if written.item.default.is_some() {
                fail!(self, "Readonly property {} cannot have default value", name());
            }
            if modifiers.contains(Modifiers::STATIC) {
                fail!(self, "Static property {} cannot be readonly", name());
            }
            if modifiers.contains(Modifiers::PUBLIC) && !modifiers.intersects(Modifiers::SET_VISIBILITY) {
                return Ok(modifiers | Modifiers::PROTECTED_SET);
            }
        }
        if !modifiers.intersects(Modifiers::SET_VISIBILITY) {
            return Ok(modifiers);
        }
        if written.declared_type.is_none() {
            fail!(self, "Property with asymmetric visibility {} must have type", name());
        }
        let strictness = |levels: Modifiers| levels.iter().position(|level| modifiers.contains(level));
        match strictness(Modifiers::SET_VISIBILITY).cmp(&strictness(Modifiers::VISIBILITY)) {
            std::cmp::Ordering::Less => {
                fail!(self, "Visibility of property {} must not be weaker than set visibility", name())
            }
            std::cmp::Ordering::Equal => modifiers -= Modifiers::SET_VISIBILITY,
            std::cmp::Ordering::Greater if modifiers.contains(Modifiers::PRIVATE_SET) => modifiers |= Modifiers::FINAL,
            std::cmp::Ordering::Greater => {}
        }
        Ok(modifiers)
    }

    fn check_property_default(
        &self,
        class: &ClassBuilder<'a>,
        name: &[u8],
        declared: &TypeDecl,
        value: &mut Literal,
    ) -> Result {
        if coerce_default(declared, value) {
            return Ok(());
        }
        let text = type_text(declared);
        let is_intersection =
            declared.builtin.is_empty() && matches!(&declared.classes[..], [names] if names.len() > 1);
        if *value == Literal::Null && !is_intersection {
            let nullable = type_text(&TypeDecl { builtin: declared.builtin | TypeSet::NULL, ..declared.clone() });
            fail!(
                self,
                "Default value for property of type {text} may not be null. \
                 Use the nullable type {nullable} to allow null default value"
            );
        }
        fail!(
            self,
            "Cannot use {} as default value for property {} of type {text}",
            type_name(value),
            class.property(name)
        )
    }
}
