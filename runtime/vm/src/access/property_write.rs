//! `$object->name`, assigned, changed in place and unset.

use howdah_bytecode::Modifiers;

use super::path::{Holder, Intent};
use super::{PropertyLookup, uninitialized};
use crate::class::describe_scope;
use crate::{Class, ClassFlags, KeyRef, Object, Property, Result, Str, Tag, Thrown, Value, ValueCell, Vm, error};

/// What a write below a property goes to.
pub(super) enum PropertyTarget {
    Stored(Holder),
    /// There is no storage to change in place: a hook, a magic method or a rule about writing is in between.
    Guarded,
    /// The object was lazy. The same property of this one is meant, which may be the object itself.
    Elsewhere(Object),
}

#[cold]
pub(crate) fn not_settable(action: &str, property: &Property, scope: Option<&Class>) -> Thrown {
    let visibility = match property.modifiers {
        modifiers if modifiers.contains(Modifiers::PRIVATE_SET) => "private(set)",
        _ if property.is_readonly() => "protected(set) readonly",
        _ => "protected(set)",
    };
    error(format!("Cannot {action} {visibility} property {property} from {}", describe_scope(scope)))
}

impl Object {
    fn has_dynamic_property(&self, name: &Str) -> bool {
        // SAFETY: the borrow ends here.
        unsafe { self.dynamic_table() }.as_ref().is_some_and(|table| table.contains_key(KeyRef::Str(name)))
    }

    /// The dynamic property, added as null if need be. It is valid until PHP code runs.
    fn dynamic_cell(&self, name: &Str) -> &ValueCell {
        // SAFETY: the table is unshared after `entry`, and a cell is laid out as its value.
        unsafe { &*std::ptr::from_mut(self.dynamic_table().get_or_insert_default().entry(KeyRef::Str(name))).cast() }
    }

    /// Stores a property, declared or not, past every check, hook and magic method. For builtins that know the class.
    pub fn put(&self, name: &Str, value: impl Into<Value>) {
        self.stored_cell(name).unwrap_or_else(|| self.dynamic_cell(name)).set(value.into());
    }

    /// What [`Self::put`] would replace; null if there is nothing.
    pub fn stored(&self, name: &Str) -> Value {
        let dynamic = || self.dynamic_properties()?.get(KeyRef::Str(name)).map(Value::to_plain);
        self.stored_cell(name).map(ValueCell::get_plain).or_else(dynamic).filter(Value::is_defined).unwrap_or_default()
    }

    /// Prefers the builtin ancestor's own property to a subclass's private one of the same name.
    fn stored_cell(&self, name: &Str) -> Option<&ValueCell> {
        let nearest = self.class().property(name);
        if let Some(property) = nearest.filter(|property| property.class.is_builtin()) {
            return self.property_cell(property);
        }
        let builtin = self.class().lineage().filter(|class| class.is_builtin()).find_map(|class| class.property(name));
        self.property_cell(builtin.filter(|property| property.modifiers.contains(Modifiers::PRIVATE)).or(nearest)?)
    }
}

impl Vm {
    /// `$object->name = $value` from code in `scope`. Returns the value as it was stored.
    pub fn write_property(
        &mut self,
        object: &Object,
        name: &Str,
        value: Value,
        scope: Option<&Class>,
    ) -> Result<Value> {
        let class = object.class();
        if let Some(handler) = class.handlers.write_property
            && handler(self, object, name, &value)?
        {
            return Ok(value);
        }
        let lookup = class.find_property(name, scope);
        let goes_to_hook =
            matches!(lookup, PropertyLookup::Declared(it) if it.set_hook.is_some() && self.uses_hooks(object, it));
        if !goes_to_hook && let Some(instance) = self.lazy_target(object, name, lookup, class.magic().set)? {
            return self.write_property(&instance, name, value, scope);
        }
        let is_missing = match lookup {
            _ if goes_to_hook => false,
            PropertyLookup::Declared(property) => {
                object.property_cell(property).is_some_and(|cell| cell.tag() == Tag::Internal)
            }
            PropertyLookup::Inaccessible(_) => true,
            PropertyLookup::Static | PropertyLookup::Dynamic => !object.has_dynamic_property(name),
        };
        if let Some(set) = self.free_magic(object, name, class.magic().set.filter(|_| is_missing)) {
            return self.call_magic(object, set, name, Some(value.clone())).map(|_| value);
        }
        if let PropertyLookup::Declared(property) = lookup {
            return self.write_declared(object, property, value, scope);
        }
        self.check_undeclared(class, name, lookup)?;
        if is_missing {
            self.check_new_property(class, name)?;
        }
        self.store(Holder::plain(object.dynamic_cell(name)), value)
    }

    fn write_declared(
        &mut self,
        object: &Object,
        property: &'static Property,
        value: Value,
        scope: Option<&Class>,
    ) -> Result<Value> {
        let cell = object.property_cell(property);
        if property.is_readonly() && cell.is_some_and(ValueCell::is_defined) && !self.is_unlocked(object, property) {
            return Err(error(format!("Cannot modify readonly property {property}")));
        }
        let uses_hooks = self.uses_hooks(object, property);
        if cell.is_none() && property.set_hook.is_none() {
            return Err(error(format!("Property {}::${} is read-only", object.class(), property.name)));
        }
        if !property.is_settable_from(scope) {
            return Err(not_settable("modify", property, scope));
        }
        if let Some(hook) = property.set_hook.filter(|_| uses_hooks) {
            return self.call_on(object, hook, [value.clone()]).map(|_| value);
        }
        let cell = cell.ok_or_else(|| {
            error(format!("Must not write to virtual property {}::${}", object.class(), property.name))
        })?;
        let value = self.coerce_for_property(property, value, self.is_strict())?;
        self.lock(object, property);
        self.store(Holder::plain(cell), value)
    }

    fn check_new_property(&mut self, class: &Class, name: &Str) -> Result<()> {
        if class.flags.contains(ClassFlags::STRICT_PROPERTIES) {
            return Err(error(format!("Cannot create dynamic property {class}::${name}")));
        }
        if class.flags.contains(ClassFlags::DYNAMIC_PROPERTIES) {
            return Ok(());
        }
        self.deprecated(format!("Creation of dynamic property {class}::${name} is deprecated"))
    }

    /// Finds the storage of a property in order to change what is in it, creating the property if PHP would.
    pub(super) fn property_target(
        &mut self,
        object: &Object,
        name: &Str,
        scope: Option<&Class>,
        intent: Intent,
    ) -> Result<PropertyTarget> {
        let class = object.class();
        let has_stand_in =
            class.handlers.read_property.is_some() || self.free_magic(object, name, class.magic().get).is_some();
        let lookup = class.find_property(name, scope);
        let goes_to_hook =
            matches!(lookup, PropertyLookup::Declared(it) if it.get_hook.is_some() && self.uses_hooks(object, it));
        if !goes_to_hook && let Some(instance) = self.lazy_target(object, name, lookup, class.magic().get)? {
            return Ok(PropertyTarget::Elsewhere(instance));
        }
        let undefined = || format!("Undefined property: {class}::${name}");
        if let PropertyLookup::Declared(property) = lookup {
            let is_free =
                !property.is_readonly() && property.is_settable_from(scope) && !self.uses_hooks(object, property);
            // Handlers have no say over what a subclass declares.
            let is_handled = class.handlers.write_property.is_some() && property.class.is_builtin();
            let cell = object.property_cell(property).filter(|_| is_free && !is_handled);
            let Some(cell) = cell.filter(|cell| cell.tag() != Tag::Internal || !has_stand_in) else {
                return Ok(PropertyTarget::Guarded);
            };
            if !cell.is_defined() && intent == Intent::Update {
                if property.declared_type.is_some() {
                    return Err(uninitialized(property));
                }
                cell.set(Value::NULL);
                self.warning(undefined())?;
            }
            return Ok(PropertyTarget::Stored(Holder { cell, property: Some(property) }));
        }
        let is_missing = matches!(lookup, PropertyLookup::Inaccessible(_)) || !object.has_dynamic_property(name);
        if is_missing && has_stand_in {
            return Ok(PropertyTarget::Guarded);
        }
        self.check_undeclared(class, name, lookup)?;
        if is_missing {
            self.check_new_property(class, name)?;
            object.dynamic_cell(name);
            if intent == Intent::Update {
                self.warning(undefined())?;
            }
        }
        Ok(PropertyTarget::Stored(Holder::plain(object.dynamic_cell(name))))
    }

    /// The value of a [guarded](PropertyTarget::Guarded) property, for a write below it. Only an object or a reference
    /// passes such a write on.
    pub(super) fn guarded_property(
        &mut self,
        object: &Object,
        name: &Str,
        scope: Option<&Class>,
        intent: Intent,
    ) -> Result<Value> {
        let class = object.class();
        let declared = match class.find_property(name, scope) {
            PropertyLookup::Declared(property) => Some(property),
            _ => None,
        };
        let cell = declared.and_then(|property| object.property_cell(property));
        if let Some(property) =
            declared.filter(|property| property.get_hook.is_none() || !self.uses_hooks(object, property))
            && let Some(cell) = cell.filter(|cell| cell.tag() != Tag::Internal || class.magic().get.is_none())
            && class.handlers.read_property.is_none()
        {
            return match cell.get_plain() {
                value if value.tag() == Tag::Object => Ok(value),
                value if !value.is_defined() && intent == Intent::Unset => Ok(Value::NULL),
                value if !value.is_defined() && intent == Intent::Update => Err(uninitialized(property)),
                _ if property.is_readonly() => {
                    Err(error(format!("Cannot indirectly modify readonly property {property}")))
                }
                _ if property.is_hooked() => {
                    Err(error(format!("Indirect modification of {class}::${name} is not allowed")))
                }
                _ => Err(not_settable("indirectly modify", property, scope)),
            };
        }
        if let Some(handler) = class.handlers.property_for_write
            && let Some(reference) = handler(self, object, name, ())?
        {
            return Ok(reference);
        }
        let sole_stand_in = class.handlers.read_property.filter(|_| {
            matches!(class.find_property(name, scope), PropertyLookup::Dynamic)
                && intent != Intent::Unset
                && class.magic().get.is_none()
        });
        let value = match sole_stand_in.map(|handler| handler(self, object, name, false)).transpose()? {
            Some(Some(value)) => value,
            // The handler has declined, so the property is made as on any other object.
            Some(None) => {
                self.check_new_property(class, name)?;
                return Ok(object.dynamic_cell(name).make_reference().into());
            }
            None => self.fetch_property(object, name, scope, false)?,
        };
        if !matches!(value.tag(), Tag::Object | Tag::Reference) {
            if declared.is_some_and(Property::is_hooked) {
                return Err(error(format!("Indirect modification of {class}::${name} is not allowed")));
            }
            self.notice(format!("Indirect modification of overloaded property {class}::${name} has no effect"))?;
        }
        Ok(value)
    }

    /// `unset($object->name)` from code in `scope`.
    pub fn unset_property(&mut self, object: &Object, name: &Str, scope: Option<&Class>) -> Result<()> {
        let class = object.class();
        if let Some(handler) = class.handlers.unset_property
            && handler(self, object, name, ())?
        {
            return Ok(());
        }
        let lookup = class.find_property(name, scope);
        let is_hooked = matches!(lookup, PropertyLookup::Declared(property) if property.is_hooked());
        if !is_hooked && let Some(instance) = self.lazy_target(object, name, lookup, class.magic().unset)? {
            return self.unset_property(&instance, name, scope);
        }
        let magic = self.free_magic(object, name, class.magic().unset);
        match lookup {
            PropertyLookup::Declared(property) => {
                let cell = object.property_cell(property).filter(|_| !property.is_hooked());
                let cell = cell.ok_or_else(|| error(format!("Cannot unset hooked property {class}::${name}")))?;
                if cell.tag() != Tag::Internal || magic.is_none() {
                    if property.is_readonly() && cell.is_defined() && !self.is_unlocked(object, property) {
                        return Err(error(format!("Cannot unset readonly property {property}")));
                    }
                    if !property.is_settable_from(scope) {
                        return Err(not_settable("unset", property, scope));
                    }
                    object.release_slot(property.slot.unwrap_or_default() as usize, cell.replace(Value::ABSENT));
                    return Ok(());
                }
            }
            PropertyLookup::Dynamic if object.has_dynamic_property(name) => {
                // SAFETY: the borrow ends before the value is released.
                drop(unsafe { object.dynamic_table() }.as_mut().and_then(|table| table.remove(KeyRef::Str(name))));
                return Ok(());
            }
            _ => {}
        }
        match magic {
            Some(unset) => self.call_magic(object, unset, name, None).map(drop),
            None => self.check_undeclared(class, name, lookup),
        }
    }

    /// Lets `change` assign each readonly property of a new clone once more.
    pub fn with_readonly_unlocked<T>(
        &mut self,
        object: &Object,
        change: impl FnOnce(&mut Vm) -> Result<T>,
    ) -> Result<T> {
        let readonly = (0..object.slots().len())
            .filter(|&slot| object.class().property_in_slot(slot).is_some_and(Property::is_readonly));
        self.request.unlocked.extend(readonly.map(|slot| (object.address(), Some(slot as u32))));
        let result = change(self);
        self.request.unlocked.retain(|(address, _)| *address != object.address());
        result
    }

    fn is_unlocked(&self, object: &Object, property: &Property) -> bool {
        self.request.unlocked.contains(&(object.address(), property.slot))
    }

    fn lock(&mut self, object: &Object, property: &Property) {
        self.request.unlocked.retain(|entry| *entry != (object.address(), property.slot));
    }
}
