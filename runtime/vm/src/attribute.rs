//! The attributes that the VM itself acts on: `#[\Deprecated]` and `#[\NoDiscard]`.

use std::sync::Arc;

use howdah_bytecode::{Attribute, FunctionFlags, FunctionKind, Prototype};

use crate::builtin::compile_declaration;
use crate::{Array, Callable, Class, Function, Level, Result, Str, Value, Vm, fatal_error};

pub fn find<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name.as_bytes()))
}

fn maker_prototype(attribute: &Attribute, file: &Str) -> Result<Prototype> {
    let script = compile_declaration("function make($class, $arguments) { return new $class(...$arguments); }")?;
    let maker = Arc::into_inner(script.main).and_then(|mut main| Arc::into_inner(main.functions.pop()?));
    let mut maker = maker.ok_or_else(|| fatal_error("Cannot construct attributes"))?;
    maker.flags.set(FunctionFlags::STRICT_TYPES, attribute.strict_types);
    maker.lines.fill(attribute.line);
    Ok(Prototype { kind: FunctionKind::Initializer, file: file.as_bytes().into(), ..maker })
}

/// By file, line and `strict_types`.
#[derive(Default)]
struct Makers(foldhash::HashMap<(Str, u32, bool), &'static Function>);

impl Vm {
    /// Runs `new` as if it stood where the attribute does: errors and `strict_types` belong to that place.
    pub fn construct_attribute(
        &mut self,
        attribute: &Attribute,
        file: &Str,
        class: &Class,
        arguments: Array,
    ) -> Result<Value> {
        let place = (file.clone(), attribute.line, attribute.strict_types);
        let maker = match self.worker.state::<Makers>().0.get(&place) {
            Some(maker) => maker,
            None => {
                let maker = self.worker.function(&Arc::new(maker_prototype(attribute, file)?), None);
                *self.worker.state::<Makers>().0.entry(place).or_insert(maker)
            }
        };
        self.call(&Callable::new(maker, Value::NULL), [(&class.name).into(), arguments.into()])
    }

    /// An argument of the attribute's constructor, by position or name, unless it is missing or empty.
    fn attribute_text(
        &mut self,
        attribute: &Attribute,
        position: usize,
        name: &str,
        scope: Option<&'static Class>,
    ) -> Result<Option<Str>> {
        let mut arguments = attribute.arguments.iter().enumerate();
        let given = arguments
            .find(|(index, (key, _))| key.as_ref().map_or(*index == position, |key| **key == *name.as_bytes()));
        let Some((_, (_, initializer))) = given else { return Ok(None) };
        Ok(Some(self.evaluate(initializer, scope)?.to_str(self)?).filter(|text| !text.is_empty()))
    }

    /// Reports "`subject` is deprecated", with the attribute's version and message.
    pub fn warn_deprecated(
        &mut self,
        subject: &str,
        attribute: &Attribute,
        scope: Option<&'static Class>,
        builtin: bool,
    ) -> Result<()> {
        let advice = self.attribute_text(attribute, 0, "message", scope)?.map(|message| format!(", {message}"));
        let since = self.attribute_text(attribute, 1, "since", scope)?.map(|version| format!(" since {version}"));
        let level = if builtin { Level::DEPRECATED } else { Level::USER_DEPRECATED };
        self.report(
            level,
            format!("{subject} is deprecated{}{}", since.unwrap_or_default(), advice.unwrap_or_default()),
        )
    }

    /// What a call of a function with [`CallTraits::WARNS`](crate::CallTraits::WARNS) reports.
    #[cold]
    pub(crate) fn warn_about_call(&mut self, function: &'static Function, result_is_discarded: bool) -> Result<()> {
        let attributes = &function.prototype.attributes;
        let kind =
            if function.scope.is_some() && function.kind() != FunctionKind::Closure { "Method" } else { "Function" };
        if let Some(attribute) = find(attributes, "Deprecated").filter(|_| function.has(FunctionFlags::DEPRECATED)) {
            self.warn_deprecated(&format!("{kind} {function}()"), attribute, function.scope, function.is_builtin())?;
        }
        if let Some(attribute) = find(attributes, "NoDiscard").filter(|_| result_is_discarded) {
            let advice =
                self.attribute_text(attribute, 0, "message", function.scope)?.map(|message| format!(", {message}"));
            let level = if function.is_builtin() { Level::WARNING } else { Level::USER_WARNING };
            let (kind, advice) = (kind.to_lowercase(), advice.unwrap_or_default());
            let choices = "should either be used or intentionally ignored by casting it as (void)";
            self.report(level, format!("The return value of {kind} {function}() {choices}{advice}"))?;
        }
        Ok(())
    }
}
