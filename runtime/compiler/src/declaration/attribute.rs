//! Attributes, and the rules of those that are part of the language.

use howdah_bytecode::{
    Attribute, ClassDecl, ClassKind, FunctionFlags, FunctionKind, Initializer, Modifiers, Text, TypeSet,
};
use howdah_syntax::ast::{self, Arguments, Attributes};

use super::initializer::Objects;
use crate::compiler::{Compiler, Result, is_named, show};

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub struct Target: u8 {
        const CLASS = 1;
        const FUNCTION = 1 << 1;
        const METHOD = 1 << 2;
        const PROPERTY = 1 << 3;
        const CLASS_CONSTANT = 1 << 4;
        const PARAMETER = 1 << 5;
        const CONSTANT = 1 << 6;
    }
}

impl Target {
    fn describe(self) -> String {
        self.iter_names().map(|(name, _)| name.to_lowercase().replace('_', " ")).collect::<Vec<_>>().join(", ")
    }
}

/// Where a built-in attribute may stand.
fn builtin_targets(name: &[u8]) -> Option<Target> {
    Some(match &name.to_ascii_lowercase()[..] {
        b"attribute" | b"allowdynamicproperties" => Target::CLASS,
        b"returntypewillchange" => Target::METHOD,
        b"sensitiveparameter" => Target::PARAMETER,
        b"override" => Target::METHOD | Target::PROPERTY,
        b"deprecated" => Target::all() - Target::PROPERTY - Target::PARAMETER,
        b"nodiscard" => Target::FUNCTION | Target::METHOD,
        b"delayedtargetvalidation" => Target::all(),
        _ => return None,
    })
}

pub fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| is_named(&attribute.name, name))
}

fn delays_validation(attributes: &[Attribute]) -> bool {
    has_attribute(attributes, "DelayedTargetValidation")
}

impl<'a> Compiler<'a> {
    /// The attributes of a promoted parameter are compiled for both its roles, with the other one as `also_on`.
    pub(super) fn attributes(
        &mut self,
        groups: Attributes<'a>,
        target: Target,
        also_on: Target,
    ) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        for written in groups.iter().copied().flatten() {
            let name = Text::from(self.class_name(&written.name)?);
            if builtin_targets(&name).is_some_and(|allowed| !allowed.contains(target) && allowed.intersects(also_on)) {
                continue;
            }
            let (line, strict_types) = (written.name.line, self.directives.strict_types);
            attributes.push(Attribute {
                name,
                arguments: self.attribute_arguments(written)?,
                line,
                strict_types,
                delayed_error: None,
            });
        }

        for (index, attribute) in attributes.iter().enumerate() {
            let Some(allowed) = builtin_targets(&attribute.name) else { continue };
            let name = show(&attribute.name);
            if !allowed.contains(target) && !delays_validation(&attributes) {
                fail!(
                    self,
                    "Attribute \"{name}\" cannot target {} (allowed targets: {})",
                    target.describe(),
                    allowed.describe()
                );
            }
            if has_attribute(&attributes[index + 1..], &name) {
                fail!(self, "Attribute \"{name}\" must not be repeated");
            }
        }
        Ok(attributes)
    }

    fn attribute_arguments(&mut self, attribute: &ast::Attribute<'a>) -> Result<Vec<(Option<Text>, Initializer)>> {
        let written = match attribute.arguments {
            None => &[],
            Some(&Arguments::List(arguments)) => arguments,
            Some(Arguments::Placeholder) => fail!(self, "Cannot create Closure as attribute argument"),
        };
        let mut names = foldhash::HashSet::default();
        let mut arguments = Vec::with_capacity(written.len());
        for argument in written {
            match argument.name {
                _ if argument.spread => fail!(self, "Cannot use unpacking in attribute argument list"),
                Some(name) if !names.insert(name) => fail!(self, "Duplicate named parameter ${}", show(name)),
                None if !names.is_empty() => fail!(self, "Cannot use positional argument after named argument"),
                _ => {
                    arguments.push((argument.name.map(Text::from), self.initializer(argument.value, Objects::Allowed)?))
                }
            }
        }
        Ok(arguments)
    }

    /// Rejects the attribute called `name`, if it is there: now, or when it is instantiated if validation is delayed.
    fn reject_attribute(&self, attributes: &mut [Attribute], name: &str, message: String) -> Result {
        let is_delayed = delays_validation(attributes);
        match attributes.iter_mut().find(|attribute| is_named(&attribute.name, name)) {
            Some(attribute) if is_delayed => attribute.delayed_error = Some(message.into_bytes().into()),
            Some(_) => return Err(self.error(message)),
            None => {}
        }
        Ok(())
    }

    pub(super) fn check_class_attributes(&self, class: &mut ClassDecl) -> Result {
        if class.attributes.is_empty() {
            return Ok(());
        }
        let (is_class, modifiers) = (class.kind == ClassKind::Class, class.modifiers);
        let kind = super::class::kind_keyword(class.kind);
        let rules = [
            ("Attribute", !is_class || modifiers.contains(Modifiers::ABSTRACT), "abstract class"),
            ("AllowDynamicProperties", !is_class || modifiers.contains(Modifiers::READONLY), "readonly class"),
            ("Deprecated", class.kind != ClassKind::Trait, "class"),
        ];
        for (attribute, _, class_noun) in rules.into_iter().filter(|&(_, is_refused, _)| is_refused) {
            let noun = if is_class { class_noun } else { kind };
            let message = format!("Cannot apply #[\\{attribute}] to {noun} {}", show(&class.name));
            self.reject_attribute(&mut class.attributes, attribute, message)?;
        }
        Ok(())
    }

    /// Sets the flags that the attributes of the current function stand for.
    pub(super) fn apply_function_attributes(&mut self) -> Result {
        let mut attributes = std::mem::take(&mut self.code.prototype.attributes);
        let is_hook = self.routine.hook.is_some();
        if is_hook {
            self.reject_attribute(
                &mut attributes,
                "NoDiscard",
                "#[\\NoDiscard] is not supported for property hooks".into(),
            )?;
        }
        let function = &mut self.code.prototype;
        let is_method = function.kind == FunctionKind::Method;
        function.flags.set(FunctionFlags::DEPRECATED, has_attribute(&attributes, "Deprecated"));
        function.flags.set(FunctionFlags::OVERRIDE, is_method && has_attribute(&attributes, "Override"));
        function.flags.set(FunctionFlags::NO_DISCARD, !is_hook && has_attribute(&attributes, "NoDiscard"));
        function.attributes = attributes;
        if !function.flags.contains(FunctionFlags::NO_DISCARD) {
            return Ok(());
        }
        let adjective = match function.return_type.as_ref().map(|declared| declared.builtin) {
            Some(TypeSet::VOID) => "void",
            Some(TypeSet::NEVER) => "never returning",
            _ => return Ok(()),
        };
        let noun = if is_method { "method" } else { "function" };
        fail!(self, "A {adjective} {noun} does not return a value, but #[\\NoDiscard] requires a return value")
    }
}
