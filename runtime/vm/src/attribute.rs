//! The attributes that the VM itself acts on: `#[\Deprecated]` and `#[\NoDiscard]`.

use std::sync::Arc;

use howdah_bytecode::{Attribute, FunctionFlags, FunctionKind, Prototype};

use crate::builtin::compile_declaration;
use crate::{ArgumentList, Array, Callable, Class, Function, Level, Object, Result, Str, Value, Vm, fatal_error, name};

pub fn find<'a>(attributes: &'a [Attribute], name: &str) -> Option<&'a Attribute> {
    attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name.as_bytes()))
}

#[derive(Default)]
struct UnderConstruction(Vec<*const Attribute>);

/// A property of the attribute after `lead`, unless it is null or empty.
fn remark(attribute: &Object, name: &Str, lead: &str) -> String {
    attribute
        .stored(name)
        .into_str()
        .filter(|text| !text.is_empty())
        .map(|text| format!("{lead}{text}"))
        .unwrap_or_default()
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

    /// One of the VM's own attributes as an object, which is how its arguments are checked.
    fn attribute_details(&mut self, attribute: &Attribute, scope: Option<&'static Class>) -> Result<Object> {
        let mut arguments = ArgumentList::default();
        for (name, initializer) in &attribute.arguments {
            arguments.push(name.as_deref().map(Str::new), self.evaluate(initializer, scope)?, "")?;
        }
        let class = self.class(&attribute.name)?;
        let object = self.instantiate(class)?;
        if let Some(constructor) = class.magic().construct {
            self.call_with(&Callable::new(constructor, (&object).into()), arguments)?;
        }
        Ok(object)
    }

    /// Reports "`subject` is deprecated", with the attribute's version and message.
    pub fn warn_deprecated(
        &mut self,
        subject: &str,
        attribute: &Attribute,
        scope: Option<&'static Class>,
        builtin: bool,
    ) -> Result<()> {
        // The message may be the very constant that is deprecated.
        let key = std::ptr::from_ref(attribute);
        if self.state::<UnderConstruction>().0.contains(&key) {
            return Ok(());
        }
        self.state::<UnderConstruction>().0.push(key);
        let details = self.attribute_details(attribute, scope);
        self.state::<UnderConstruction>().0.retain(|other| *other != key);
        let details = details?;
        let (since, advice) = (remark(&details, name!("since"), " since "), remark(&details, name!("message"), ", "));
        let level = if builtin { Level::DEPRECATED } else { Level::USER_DEPRECATED };
        self.report(level, format!("{subject} is deprecated{since}{advice}"))
    }

    /// What a call of a function with [`CallTraits::WARNS`](crate::CallTraits::WARNS) reports.
    #[cold]
    pub(crate) fn warn_about_call(
        &mut self,
        function: &'static Function,
        magic_name: Option<&Str>,
        result_is_discarded: bool,
    ) -> Result<()> {
        let name = match (function.scope, magic_name) {
            (Some(class), Some(name)) => format!("{class}::{name}"),
            _ => function.to_string(),
        };
        let attributes = &function.prototype.attributes;
        let kind =
            if function.scope.is_some() && function.kind() != FunctionKind::Closure { "Method" } else { "Function" };
        if let Some(attribute) = find(attributes, "Deprecated").filter(|_| function.has(FunctionFlags::DEPRECATED)) {
            self.warn_deprecated(&format!("{kind} {name}()"), attribute, function.scope, function.is_builtin())?;
        }
        if let Some(attribute) = find(attributes, "NoDiscard").filter(|_| result_is_discarded) {
            let advice = remark(&self.attribute_details(attribute, function.scope)?, name!("message"), ", ");
            let level = if function.is_builtin() { Level::WARNING } else { Level::USER_WARNING };
            let kind = kind.to_lowercase();
            let choices = "should either be used or intentionally ignored by casting it as (void)";
            self.report(level, format!("The return value of {kind} {name}() {choices}{advice}"))?;
        }
        Ok(())
    }
}
