//! Class constants and static properties, which each request evaluates when it first needs them.

use std::fmt::Display;

use howdah_bytecode::{Attribute, Initializer};

use super::{Class, Constant, Property};
use crate::{Callable, Result, Str, Tag, Type, Value, ValueCell, Vm, error, type_error};

pub(crate) fn is_code(initializer: &Option<Initializer>) -> bool {
    matches!(initializer, Some(Initializer::Code { .. }))
}

impl Vm {
    /// The value of a constant expression that was written in `scope`.
    pub fn evaluate(&mut self, initializer: &Initializer, scope: Option<&'static Class>) -> Result<Value> {
        match initializer {
            Initializer::Literal(literal) => Ok(literal.into()),
            Initializer::Code { code, .. } => {
                let function = self.worker.function(code, scope);
                self.call(&Callable::new(function, scope.map(Class::as_context).unwrap_or_default()), [])
            }
        }
    }

    /// `class::name` from code in `scope`.
    pub fn class_constant(&mut self, class: &'static Class, name: &Str, scope: Option<&Class>) -> Result<Value> {
        let constant = self.accessible_constant(class, &class, name, scope)?;
        if class.decl.backing_type.is_some() {
            self.cases_by_value(class)?;
        }
        self.constant_value(constant)
    }

    /// As [`Self::class_constant`], for one constant expression that needs another. `written` is what it calls the class.
    pub(crate) fn class_constant_in_expression(
        &mut self,
        class: &'static Class,
        written: &dyn Display,
        name: &Str,
        scope: Option<&Class>,
    ) -> Result<Value> {
        let constant = self.accessible_constant(class, written, name, scope)?;
        if constant.evaluating.replace(true) {
            return Err(error(format!("Cannot declare self-referencing constant {written}::{name}")));
        }
        let value = self.constant_value(constant);
        constant.evaluating.set(false);
        value
    }

    fn accessible_constant(
        &mut self,
        class: &'static Class,
        written: &dyn Display,
        name: &Str,
        scope: Option<&Class>,
    ) -> Result<&'static Constant> {
        let constant = class.constant(name).ok_or_else(|| error(format!("Undefined constant {written}::{name}")))?;
        if !constant.is_visible_from(scope) {
            let visibility = constant.decl.modifiers.visibility_name();
            return Err(error(format!("Cannot access {visibility} constant {class}::{name}")));
        }
        if class.kind() == howdah_bytecode::ClassKind::Trait {
            return Err(error(format!("Cannot access trait constant {class}::{name} directly")));
        }
        if let Some(attribute) = constant.deprecation() {
            let kind = if constant.decl.is_case { "Enum case" } else { "Constant" };
            self.warn_deprecated(
                &format!("{kind} {constant}"),
                attribute,
                Some(constant.class),
                constant.class.is_builtin(),
            )?;
        }
        Ok(constant)
    }

    pub fn constant_value(&mut self, constant: &'static Constant) -> Result<Value> {
        if constant.value.is_defined() {
            return Ok(constant.value.get());
        }
        let value = constant.decl.value.as_ref().map(|value| self.evaluate(value, Some(constant.class)));
        let mut value = value.transpose()?.unwrap_or_default();
        // An autoloader may have needed it meanwhile.
        if constant.value.is_defined() {
            return Ok(constant.value.get());
        }
        if constant.decl.is_case {
            value = self.make_case(constant, value).into();
        } else if let Some(declared) = &constant.decl.declared_type {
            let declared = Type::new(declared, Some(constant.class));
            value = self.coerce(&declared, &value, true)?.ok_or_else(|| {
                type_error(format!(
                    "Cannot assign {} to class constant {constant} of type {declared}",
                    value.type_name()
                ))
            })?;
        }
        if constant.is_lasting() {
            constant.value.set(value.clone());
        } else {
            self.fill(&constant.value, value.clone());
        }
        Ok(value)
    }

    /// What a property starts as: undefined if it is typed and has no default.
    pub fn default_value(&mut self, property: &'static Property) -> Result<Value> {
        match &property.decl.default {
            Some(initializer) => {
                let value = self.evaluate(initializer, Some(property.class))?;
                self.coerce_for_property(property, value, true)
            }
            None if property.declared_type.is_some() => Ok(Value::UNDEFINED),
            None => Ok(Value::NULL),
        }
    }

    /// The static property `class::$name`, if code in `scope` may use it.
    pub fn static_property(
        &mut self,
        class: &'static Class,
        name: &Str,
        scope: Option<&Class>,
    ) -> Result<&'static Property> {
        let property = class.property(name).or_else(|| class.lineage().find_map(|ancestor| ancestor.property(name)));
        match property {
            Some(property) if !property.is_visible_from(scope) => {
                Err(error(format!("Cannot access {} property {class}::${name}", property.modifiers.visibility_name())))
            }
            Some(property) if property.is_static() && class.kind() == howdah_bytecode::ClassKind::Trait => {
                let advice = "it should only be accessed on a class using the trait";
                self.deprecated(format!("Accessing static trait property {property} is deprecated, {advice}"))
                    .map(|()| property)
            }
            Some(property) if property.is_static() => Ok(property),
            _ => Err(error(format!("Access to undeclared static property {class}::${name}"))),
        }
    }

    /// Where a static property's value is. Writing there skips its type.
    pub fn static_cell(&mut self, property: &'static Property) -> Result<&'static ValueCell> {
        if property.cell.tag() == Tag::Internal {
            let value = self.default_value(property)?;
            if property.cell.tag() == Tag::Internal {
                self.fill(&property.cell, value);
            }
        }
        Ok(&property.cell)
    }
}

impl Constant {
    /// Whether its value is the same in every request, and so is kept.
    pub fn is_lasting(&self) -> bool {
        !self.decl.is_case && !is_code(&self.decl.value)
    }

    pub fn deprecation(&self) -> Option<&'static Attribute> {
        crate::attribute::find(&self.decl.attributes, "Deprecated")
    }
}
