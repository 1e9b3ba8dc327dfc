//! Property hooks.

use std::sync::Arc;

use howdah_bytecode::{ClassKind, FunctionKind, HookKind, Modifiers, PropertyDecl, TypeDecl, TypeSet};
use howdah_syntax::ast::{Body, ExprKind, Function, Parameter};

use super::class::ClassBuilder;
use super::function::Header;
use super::property::WrittenProperty;
use crate::compiler::{Compiler, Result, show};
use crate::expression::hook_named;

impl<'a> Compiler<'a> {
    pub(super) fn hooks(
        &mut self,
        class: &ClassBuilder<'a>,
        written: &WrittenProperty<'a>,
        hooks: &'a [Function<'a>],
        property: &mut PropertyDecl,
    ) -> Result {
        let name = written.item.name;
        if property.modifiers.contains(Modifiers::READONLY) {
            fail!(self, "Hooked properties cannot be readonly");
        }
        if hooks.is_empty() {
            fail!(self, "Property hook list must not be empty");
        }
        property.modifiers |= Modifiers::VIRTUAL;
        for hook in hooks {
            self.line = hook.line;
            let modifiers = self.hook_modifiers(class, property.modifiers, hook)?;
            let Some(kind) = hook_named(hook.name) else {
                let (hook, property) = (show(hook.name), class.property(name));
                fail!(self, "Unknown hook \"{hook}\" for property {property}, expected \"get\" or \"set\"");
            };
            let (function, implied_return_type) = match kind {
                HookKind::Get if hook.has_parameter_list => {
                    fail!(self, "get hook of property {} must not have a parameter list", class.property(name))
                }
                HookKind::Get => (hook, property.declared_type.clone()),
                HookKind::Set => (self.complete_set_hook(class, written, hook)?, Some(TypeDecl::of(TypeSet::VOID))),
            };
            let full_name = [b"$", name, b"::", hook.name].concat().into();
            let header = Header {
                kind: FunctionKind::Method,
                name: full_name,
                modifiers,
                implied_return_type,
                hook: Some((name, kind)),
            };
            let compiled = self.function(function, header)?;
            if compiled.uses_backing_value {
                property.modifiers -= Modifiers::VIRTUAL;
            }
            let slot = if kind == HookKind::Get { &mut property.get_hook } else { &mut property.set_hook };
            if slot.replace(Arc::new(compiled.prototype)).is_some() {
                self.line = hook.line;
                fail!(self, "Cannot redeclare property hook \"{}\"", show(hook.name));
            }
        }
        if property.modifiers.contains(Modifiers::ABSTRACT)
            && !hooks.iter().any(|hook| matches!(hook.body, Body::Missing))
        {
            fail!(self, "Abstract property {} must specify at least one abstract hook", class.property(name));
        }
        Ok(())
    }

    fn hook_modifiers(&self, class: &ClassBuilder<'a>, property: Modifiers, hook: &Function<'a>) -> Result<Modifiers> {
        let has_body = !matches!(hook.body, Body::Missing);
        let mut modifiers = super::modifiers(hook.modifiers) | property & Modifiers::VISIBILITY;
        modifiers.set(
            Modifiers::ABSTRACT,
            class.is(ClassKind::Interface) || (property.contains(Modifiers::ABSTRACT) && !has_body),
        );
        let has = |modifier| modifiers.contains(modifier);
        let message = match has(Modifiers::ABSTRACT) {
            _ if property.contains(Modifiers::STATIC) => "Cannot declare hooks for static property",
            _ if has(Modifiers::FINAL | Modifiers::PRIVATE) => "Property hook cannot be both final and private",
            true if has_body => "Abstract property hook cannot have body",
            true if has(Modifiers::PRIVATE) => "Property hook cannot be both abstract and private",
            true if has(Modifiers::FINAL) => "Property hook cannot be both abstract and final",
            false if !has_body => "Non-abstract property hook must have a body",
            _ => return Ok(modifiers),
        };
        Err(self.error(message.into()))
    }

    /// Spells out what a `set` hook may leave unsaid: its `$value`, and the assignment of the short form.
    fn complete_set_hook(
        &self,
        class: &ClassBuilder<'a>,
        property: &WrittenProperty<'a>,
        hook: &Function<'a>,
    ) -> Result<&'a Function<'a>> {
        let mut hook = *hook;
        if hook.has_parameter_list {
            self.check_set_parameter(class, property, &hook)?;
        } else {
            let value = Parameter {
                name: b"value",
                declared_type: property.declared_type,
                line: hook.line,
                ..Parameter::default()
            };
            hook.parameters = self.arena.alloc([value]);
        }
        if let Body::Expr(value) = hook.body {
            hook.body =
                Body::Expr(self.implied(ExprKind::Assign { target: self.own_property(property.item.name), value }));
        }
        Ok(self.arena.alloc(hook))
    }

    fn check_set_parameter(
        &self,
        class: &ClassBuilder<'a>,
        property: &WrittenProperty<'a>,
        hook: &Function<'a>,
    ) -> Result {
        let owner = class.property(property.item.name);
        let [parameter] = hook.parameters else {
            fail!(self, "{} hook of property {owner} must accept exactly one parameters", show(hook.name));
        };
        let name = show(parameter.name);
        let fault = match parameter {
            Parameter { by_reference: true, .. } => "be pass-by-reference",
            Parameter { variadic: true, .. } => "be variadic",
            Parameter { default: Some(_), .. } => "have a default value",
            _ if parameter.declared_type.is_some() != property.declared_type.is_some() => {
                fail!(self, "Type of parameter ${name} of hook {owner}::set must be compatible with property type")
            }
            _ => return Ok(()),
        };
        fail!(self, "Parameter ${name} of set hook {owner} must not {fault}")
    }
}
