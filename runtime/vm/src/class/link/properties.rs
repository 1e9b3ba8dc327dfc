//! A class's properties: their slots, their hooks, and how they may differ from those that they override.

use std::sync::Arc;

use howdah_bytecode::{FunctionFlags, Initializer, Literal, Modifiers, PropertyDecl, Prototype};

use super::variance::ScopedType;
use super::{Linker, narrowed_access};
use crate::class::enums;
use crate::{Class, Function, Property, RequestCell, Slot, Str, Type};

static NULL: Initializer = Initializer::Literal(Literal::Null);

/// An untyped property starts as null.
fn effective_default(decl: &'static PropertyDecl) -> Option<&'static Initializer> {
    decl.default.as_ref().or(Some(&NULL).filter(|_| decl.declared_type.is_none()))
}

/// The visibility of writing, as an ordinary visibility.
fn set_visibility(modifiers: Modifiers) -> Modifiers {
    match modifiers & Modifiers::SET_VISIBILITY {
        Modifiers::PRIVATE_SET => Modifiers::PRIVATE,
        Modifiers::PROTECTED_SET => Modifiers::PROTECTED,
        _ => modifiers & Modifiers::VISIBILITY,
    }
}

impl Property {
    fn scoped_type(&self) -> Option<ScopedType> {
        ScopedType::of(&self.decl.declared_type, self.class)
    }

    /// The type that its `set` hook takes.
    fn set_type(&self) -> Option<ScopedType> {
        let hook = self.set_hook?;
        ScopedType::of(&hook.parameter(0)?.declared_type, hook.scope?)
    }
}

impl Linker<'_> {
    /// Its own, then those of its traits, in slots after its parent's.
    pub(super) fn declare_properties(&mut self) {
        let class = self.class;
        let inherited = class.parent.map_or(&[][..], |parent| &parent.members().slots);
        self.members.slots = Vec::with_capacity(inherited.len() + class.decl.properties.len());
        self.members.slots.extend(inherited);
        self.members.properties.reserve(inherited.len() + class.decl.properties.len());
        if class.parent.is_none() && class.state.is_some() {
            self.members.slots.push(Slot::Hidden);
        }
        if class.is_enum() {
            self.vm.worker.keep(enums::properties(&class.decl)).iter().for_each(|decl| self.add_property(decl));
        }
        class.decl.properties.iter().for_each(|decl| self.add_property(decl));
        for (index, source) in class.traits.iter().enumerate() {
            source
                .members()
                .properties
                .values()
                .for_each(|supplied| self.import_property(supplied, &class.traits[..index]));
        }
    }

    fn import_property(&mut self, supplied: &Property, earlier_traits: &[&'static Class]) {
        let (class, source, name, decl) = (self.class, supplied.class, &supplied.name, supplied.decl);
        let Some(&known) = self.members.properties.get(name) else {
            if class.decl.modifiers.contains(Modifiers::READONLY) && !supplied.is_readonly() {
                self.fail(format!("Readonly class {class} cannot use trait with a non-readonly property {supplied}"));
            }
            return self.add_property(decl);
        };
        let first = earlier_traits.iter().copied().find(|earlier| earlier.property(name).is_some());
        if supplied.is_hooked() || known.decl.get_hook.is_some() || known.decl.set_hook.is_some() {
            return self.fail(format!(
                "{} and {source} define the same hooked property (${name}) in the composition of {class}. Conflict \
                 resolution between hooked properties is currently not supported. Class was composed",
                first.unwrap_or(class)
            ));
        }
        let complaint = || super::traits::clash(class, first, source, &format!("property (${name})"));
        if (known.decl.modifiers ^ decl.modifiers)
            .intersects(Modifiers::VISIBILITY | Modifiers::STATIC | Modifiers::READONLY)
        {
            self.fail(complaint());
        }
        self.require_same_type(known.scoped_type(), ScopedType::of(&decl.declared_type, class), complaint);
        self.require_same_value(effective_default(known.decl), effective_default(decl), complaint);
    }

    fn add_property(&mut self, decl: &'static PropertyDecl) {
        let (class, name) = (self.class, Str::intern(&decl.name));
        let inherited = class.parent.and_then(|parent| parent.property(&name));
        let inherited = inherited.filter(|inherited| !inherited.modifiers.contains(Modifiers::PRIVATE));
        let mut hook = |own: &Option<Arc<Prototype>>, inherited: Option<&'static Function>| match own {
            Some(prototype) => Some(self.bind(prototype, None)),
            None => inherited.filter(|hook| !hook.is_abstract()),
        };
        let get_hook = hook(&decl.get_hook, inherited.and_then(|inherited| inherited.get_hook));
        let set_hook = hook(&decl.set_hook, inherited.and_then(|inherited| inherited.set_hook));
        let inherited_slot = inherited.and_then(|inherited| inherited.slot);
        let gains_hooks = (get_hook.is_some() || set_hook.is_some()) && !inherited.is_some_and(Property::is_hooked);
        let modifiers = if inherited_slot.is_some() { decl.modifiers - Modifiers::VIRTUAL } else { decl.modifiers };
        let new_slot = self.members.slots.len() as u32;
        let slot = match inherited_slot {
            _ if modifiers.intersects(Modifiers::STATIC | Modifiers::VIRTUAL) => None,
            Some(slot) if !gains_hooks => Some(slot),
            _ => Some(new_slot),
        };
        let property = self.vm.worker.keep(Property {
            name: name.clone(),
            class,
            root: inherited.map_or(class, |inherited| inherited.root),
            modifiers,
            slot,
            declared_type: decl.declared_type.as_ref().map(|declared| Type::new(declared, Some(class))),
            get_hook,
            set_hook,
            decl,
            cell: RequestCell::default(),
        });
        if let Some(inherited) = inherited {
            for slot in &mut self.members.slots {
                match *slot {
                    Slot::Property(old) if std::ptr::eq(old, inherited) && !gains_hooks => {
                        *slot = Slot::Property(property)
                    }
                    Slot::Property(old) | Slot::Vacated(old) if std::ptr::eq(old, inherited) => {
                        *slot = Slot::Vacated(property)
                    }
                    _ => {}
                }
            }
        }
        if slot == Some(new_slot) {
            self.members.slots.push(Slot::Property(property));
        }
        self.members.properties.insert(name, property);
    }

    pub(super) fn inherit_properties(&mut self, supertype: &'static Class) {
        for (name, &inherited) in &supertype.members().properties {
            if !inherited.modifiers.contains(Modifiers::PRIVATE) {
                let property = *self.members.properties.entry(name.clone()).or_insert(inherited);
                if !std::ptr::eq(property, inherited) {
                    self.check_property_modifiers(property, inherited);
                    self.check_hook(property.get_hook, inherited.get_hook);
                    self.check_hook(property.set_hook, inherited.set_hook);
                    self.check_property_type(property, inherited);
                }
            }
        }
    }

    fn check_property_modifiers(&mut self, property: &Property, inherited: &Property) {
        let (class, name, owner) = (self.class, &property.name, inherited.class);
        let (own_set, inherited_set) = (set_visibility(property.modifiers), set_visibility(inherited.modifiers));
        let narrows_writing = property.modifiers.intersects(Modifiers::SET_VISIBILITY)
            && inherited.is_writable()
            && own_set.bits() > inherited_set.bits();
        if inherited.modifiers.contains(Modifiers::FINAL) {
            self.fail(format!("Cannot override final property {inherited}"));
        } else if property.is_static() != inherited.is_static() {
            let [old, new] = [inherited, property].map(|it| if it.is_static() { "static" } else { "non static" });
            self.fail(format!("Cannot redeclare {old} {inherited} as {new} {class}::${name}"));
        } else if property.is_readonly() != inherited.is_readonly()
            && !inherited.modifiers.contains(Modifiers::ABSTRACT)
        {
            let [old, new] = [inherited, property].map(|it| if it.is_readonly() { "readonly" } else { "non-readonly" });
            self.fail(format!("Cannot redeclare {old} property {inherited} as {new} {class}::${name}"));
        } else if narrows_writing {
            let rule = match inherited.modifiers.intersects(Modifiers::SET_VISIBILITY) {
                true => format!("{}(set) (as in class {owner}) or weaker", inherited_set.visibility_name()),
                false => format!("omitted (as in class {owner})"),
            };
            self.fail(format!("Set access level of {class}::${name} must be {rule}"));
        } else if let Some(rule) = narrowed_access(property.modifiers, inherited.modifiers, "class", owner) {
            self.fail(format!("Access level to {class}::${name} {rule}"));
        }
    }

    fn check_hook(&mut self, hook: Option<&'static Function>, inherited: Option<&'static Function>) {
        match hook.zip(inherited).filter(|(hook, inherited)| hook != inherited) {
            Some((_, inherited)) if inherited.modifiers.contains(Modifiers::FINAL) => {
                self.fail(format!("Cannot override final property hook {inherited}()"));
            }
            Some((hook, inherited)) => self.check_override(hook, inherited),
            None => {}
        }
    }

    /// What can be read is covariant, and what can be written contravariant.
    fn check_property_type(&mut self, property: &Property, inherited: &Property) {
        let (own, owner) = (property.scoped_type(), inherited.class);
        let Some(model) = inherited.scoped_type() else {
            let complaint =
                || format!("Type of {property} must be omitted to match the parent definition in class {owner}");
            return self.require_subtype(own, None, complaint);
        };
        let complaint = |relation| format!("Type of {property} must be {relation}{model} (as in class {owner})");
        match (inherited.is_readable(), inherited.is_writable()) {
            (true, false) => self.require_subtype(own, Some(model), || complaint("subtype of ")),
            (false, true) => self.require_subtype(Some(model), own, || complaint("supertype of ")),
            _ => self.require_same_type(own, Some(model), || complaint("")),
        }
        if let Some(taken) = inherited.set_type().filter(|_| property.set_hook.is_none()) {
            let complaint =
                || format!("Set type of {property} must be supertype of {taken} (as in {} {owner})", owner.kind_name());
            self.require_subtype(Some(taken), own, complaint);
        }
    }

    /// What can be told only once it is known whether the property has storage.
    pub(super) fn verify_hooked_property(&mut self, property: &Property) {
        let (class, name, is_virtual) = (self.class, &property.name, property.modifiers.contains(Modifiers::VIRTUAL));
        let returns_reference = property.get_hook.is_some_and(|hook| hook.has(FunctionFlags::RETURNS_REFERENCE));
        if is_virtual && property.decl.default.is_some() {
            self.fail(format!("Cannot specify default value for virtual hooked property {property}"));
        } else if !is_virtual && returns_reference && property.set_hook.is_some() {
            self.fail(format!("Get hook of backed property {class}::{name} with set hook may not return by reference"));
        } else if property.modifiers.intersects(Modifiers::SET_VISIBILITY)
            && property.is_readable() != property.is_writable()
        {
            let kind = if property.is_readable() { "Read-only" } else { "Write-only" };
            self.fail(format!("{kind} virtual property {property} must not specify asymmetric visibility"));
        }
        if let Some(parameter) = property.decl.set_hook.as_ref().and_then(|hook| hook.parameters.first()) {
            let parameter = crate::show(&parameter.name);
            self.require_subtype(property.scoped_type(), property.set_type(), || {
                format!("Type of parameter ${parameter} of hook {property}::set must be compatible with property type")
            });
        }
    }
}
