//! The rules about a class as a whole, once it has all of its members.

use howdah_bytecode::{ClassKind, FunctionFlags, Modifiers};

use super::Linker;
use crate::names::{Name, lowercase};
use crate::{Class, ClassFlags, Function, Level, Location, Property, attribute};

const NOT_IN_ENUMS: [&str; 14] = [
    "__construct",
    "__destruct",
    "__clone",
    "__get",
    "__set",
    "__unset",
    "__isset",
    "__toString",
    "__debugInfo",
    "__serialize",
    "__unserialize",
    "__sleep",
    "__wakeup",
    "__set_state",
];

const LISTED_ABSTRACT_METHODS: usize = 3;

impl Linker<'_> {
    pub(super) fn verify(&mut self) {
        let class = self.class;
        let own: Vec<&'static Property> = self
            .members
            .properties
            .values()
            .copied()
            .filter(|property| {
                property.class == class && (property.is_hooked() || !property.decl.attributes.is_empty())
            })
            .collect();
        own.iter().filter(|property| property.is_hooked()).for_each(|property| self.verify_hooked_property(property));
        if matches!(class.kind(), ClassKind::Class | ClassKind::Enum) {
            class
                .interfaces
                .iter()
                .filter(|interface| interface.is_builtin())
                .for_each(|interface| self.verify_interface(interface));
            self.verify_is_implemented();
        }
        if class.is_enum() {
            self.verify_enum();
        }
        if class.kind() != ClassKind::Trait {
            self.verify_overrides(&own);
        }
    }

    fn has_method(&self, name: &str) -> bool {
        self.members.methods.contains_key(&Name(&lowercase(name.as_bytes())))
    }

    /// Some builtin interfaces stand for behaviour that only certain classes have.
    fn verify_interface(&mut self, interface: &Class) {
        let class = self.class;
        let is_abstract = class.decl.modifiers.contains(Modifiers::ABSTRACT);
        let complaint = match interface.name.as_bytes() {
            b"Traversable" if !is_abstract && !class.is_named("Iterator") && !class.is_named("IteratorAggregate") => {
                let message = format!(
                    "{} must implement interface Traversable as part of either Iterator or IteratorAggregate",
                    class.title()
                );
                return self.report(Level::CORE_ERROR, message, Location { file: "Unknown".into(), line: 0 });
            }
            b"Iterator" if class.is_named("IteratorAggregate") => {
                format!("Class {class} cannot implement both Iterator and IteratorAggregate at the same time")
            }
            b"Throwable" if !class.flags.contains(ClassFlags::THROWABLE) => {
                let advice = if class.is_enum() { "" } else { ", extend Exception or Error instead" };
                format!("{} cannot implement interface Throwable{advice}", class.title())
            }
            b"UnitEnum" | b"BackedEnum" if !class.is_enum() => {
                format!("Non-enum class {class} cannot implement interface {interface}")
            }
            b"BackedEnum" if class.decl.backing_type.is_none() => {
                format!("Non-backed enum {class} cannot implement interface {interface}")
            }
            b"DateTimeInterface"
                if !class.lineage().any(|ancestor| ancestor.is_builtin() && ancestor.is_a(interface)) =>
            {
                "DateTimeInterface can't be implemented by user classes".to_owned()
            }
            b"Serializable" if !(is_abstract || self.has_method("__serialize") && self.has_method("__unserialize")) => {
                let message = format!(
                    "{class} implements the Serializable interface, which is deprecated. Implement __serialize() and \
                     __unserialize() instead (or in addition, if support for old PHP versions is necessary)"
                );
                return self.report(Level::DEPRECATED, message, class.location());
            }
            _ => return,
        };
        self.report(Level::ERROR, complaint, class.location());
    }

    /// The abstract hooks of the class and its supertypes that its properties do not make up for.
    fn unimplemented_hooks(&self) -> Vec<&'static Function> {
        let ancestors =
            self.class.lineage().skip(1).filter(|ancestor| ancestor.decl.modifiers.contains(Modifiers::ABSTRACT));
        let inherited = ancestors.chain(self.class.interfaces.iter().copied()).map(Class::members);
        let mut missing: Vec<&'static Function> = Vec::new();
        let demands = [&self.members].into_iter().chain(inherited).flat_map(|members| members.properties.values());
        for demand in demands.filter(|demand| demand.is_hooked()) {
            let Some(property) = self.members.properties.get(&demand.name) else { continue };
            let is_stored = property.slot.is_some();
            let accesses = [
                (demand.get_hook, property.get_hook, is_stored),
                (demand.set_hook, property.set_hook, is_stored && !property.is_readonly()),
            ];
            for (demanded, hook, works_without) in accesses {
                let is_met = hook.map_or(works_without, |hook| !hook.is_abstract());
                let unmet = demanded.filter(|demanded| demanded.is_abstract() && !is_met);
                missing.extend(unmet.filter(|unmet| missing.iter().all(|known| known.name != unmet.name)));
            }
        }
        missing
    }

    /// No subclass could implement a private method, so even an abstract class has to.
    fn verify_is_implemented(&mut self) {
        let class = self.class;
        let is_abstract = class.decl.modifiers.contains(Modifiers::ABSTRACT);
        let is_due = |method: &&Function| {
            method.is_abstract() && (!is_abstract || method.modifiers.contains(Modifiers::PRIVATE))
        };
        let mut missing: Vec<&Function> = self.members.methods.values().copied().filter(is_due).collect();
        if !is_abstract {
            missing.extend(self.unimplemented_hooks());
        }
        if missing.is_empty() {
            return;
        }
        let mut names: Vec<String> = missing.iter().take(LISTED_ABSTRACT_METHODS).map(ToString::to_string).collect();
        names.extend((missing.len() > LISTED_ABSTRACT_METHODS).then(|| "...".to_owned()));
        let (count, names) = (missing.len(), names.join(", "));
        let methods = if count == 1 { "method" } else { "methods" };
        let message = if is_abstract || class.is_enum() || class.decl.anonymous {
            format!("{} must implement {count} abstract {methods} ({names})", class.title())
        } else {
            format!(
                "Class {class} contains {count} abstract {methods} and must therefore be declared abstract or implement \
                 the remaining {methods} ({names})"
            )
        };
        self.report(Level::ERROR, message, class.location());
    }

    fn verify_enum(&mut self) {
        let class = self.class;
        let implicit_count = 1 + usize::from(class.decl.backing_type.is_some());
        if self.members.properties.values().filter(|property| property.class == class).count() > implicit_count {
            self.fail(format!("Enum {class} cannot include properties"));
        } else if let Some(name) = NOT_IN_ENUMS.into_iter().find(|name| self.has_method(name)) {
            self.fail(format!("Enum {class} cannot include magic method {name}"));
        } else if class.is_named("Serializable") {
            self.fail(format!("Enum {class} cannot implement the Serializable interface"));
        }
    }

    /// `#[\Override]`.
    fn verify_overrides(&mut self, properties: &[&'static Property]) {
        let class = self.class;
        let is_unfounded = |method: &&'static Function| {
            method.has(FunctionFlags::OVERRIDE) && method.scope == Some(class) && !self.overriders.contains(method)
        };
        let overridden = |property: &Property| {
            let supertypes = class.parent.iter().chain(&class.interfaces);
            supertypes
                .filter_map(|supertype| supertype.property(&property.name))
                .find(|it| !it.modifiers.contains(Modifiers::PRIVATE))
        };
        // Storage stands for both hooks.
        let hooked =
            properties.iter().filter(|property| overridden(property).is_none_or(|inherited| inherited.slot.is_none()));
        let hooks = hooked.flat_map(|property| [property.get_hook, property.set_hook]).flatten();
        if let Some(method) = self.members.methods.values().copied().chain(hooks).find(is_unfounded) {
            self.fail_in(
                method,
                format!("{method}() has #[\\Override] attribute, but no matching parent method exists"),
            );
        }
        for property in properties {
            if attribute::find(&property.decl.attributes, "Override").is_some() && overridden(property).is_none() {
                self.fail(format!("{property} has #[\\Override] attribute, but no matching parent property exists"));
            }
        }
    }
}
