//! `$object->name`, read and tested.

use super::PropertyLookup;
use crate::{Class, Function, KeyRef, Object, Property, Result, Str, Tag, Thrown, Value, ValueCell, Vm, error};

/// Where a read finds its value.
enum Source {
    Stored(Value),
    Hook(&'static Function),
    /// A typed property that has never had a value. Magic methods are not asked about it.
    Uninitialized(&'static Property),
    Missing(PropertyLookup),
}

impl Object {
    /// Where a declared property is stored. Writing there skips its type, hooks and `readonly`.
    #[inline]
    pub fn property_cell(&self, property: &Property) -> Option<&ValueCell> {
        self.slots().get(property.slot? as usize)
    }

    fn dynamic_property(&self, name: &Str) -> Option<Value> {
        // SAFETY: the borrow ends here.
        unsafe { self.dynamic_table() }.as_ref()?.get(KeyRef::Str(name)).cloned()
    }
}

#[cold]
pub(crate) fn uninitialized(property: &Property) -> Thrown {
    let kind = if property.is_static() { "static property" } else { "property" };
    let typed = if property.declared_type.is_some() { format!("Typed {kind}") } else { "Property".to_owned() };
    error(format!("{typed} {property} must not be accessed before initialization"))
}

impl Vm {
    fn property_source(&self, object: &Object, name: &Str, scope: Option<&Class>) -> Result<Source> {
        let lookup = object.class().find_property(name, scope);
        let stored = match lookup {
            PropertyLookup::Declared(property) => match (property.get_hook, object.property_cell(property)) {
                (Some(hook), _) if self.uses_hooks(object, property) => return Ok(Source::Hook(hook)),
                (_, Some(cell)) if cell.tag() == Tag::Undefined => return Ok(Source::Uninitialized(property)),
                (_, Some(cell)) => Some(cell.get()).filter(Value::is_defined),
                (None, None) if property.class.is_builtin() => return Ok(Source::Uninitialized(property)),
                (None, None) => return Err(error(format!("Property {}::${name} is write-only", object.class()))),
                (Some(_), None) => {
                    return Err(error(format!("Must not read from virtual property {}::${name}", object.class())));
                }
            },
            PropertyLookup::Dynamic => object.dynamic_property(name),
            PropertyLookup::Static | PropertyLookup::Inaccessible(_) => None,
        };
        Ok(stored.map_or(Source::Missing(lookup), Source::Stored))
    }

    /// `$object->name` from code in `scope`; with `quiet`, as `??` reads it.
    #[inline]
    pub fn read_property(&mut self, object: &Object, name: &Str, scope: Option<&Class>, quiet: bool) -> Result<Value> {
        self.fetch_property(object, name, scope, quiet).map(Value::into_plain)
    }

    /// The result may be a reference.
    pub(super) fn fetch_property(
        &mut self,
        object: &Object,
        name: &Str,
        scope: Option<&Class>,
        quiet: bool,
    ) -> Result<Value> {
        let class = object.class();
        let source = self.property_source(object, name, scope)?;
        if let (Source::Uninitialized(_) | Source::Missing(_), Some(handler)) = (&source, class.handlers.read_property)
            && let Some(value) = handler(self, object, name, quiet)?
        {
            return Ok(value);
        }
        let lookup = match source {
            Source::Stored(value) => return Ok(value),
            Source::Hook(hook) => return self.call_on_for_reference(object, hook, []),
            Source::Uninitialized(_) if quiet => return Ok(Value::NULL),
            Source::Uninitialized(property) => return Err(uninitialized(property)),
            Source::Missing(lookup) => lookup,
        };
        let stand_in = class.magic().get.or(class.magic().isset.filter(|_| quiet));
        if let Some(instance) = self.lazy_target(object, name, lookup, stand_in)? {
            return self.fetch_property(&instance, name, scope, quiet);
        }
        if let Some(isset) = self.free_magic(object, name, class.magic().isset).filter(|_| quiet)
            && !self.call_magic(object, isset, name, None)?.to_bool()
        {
            return Ok(Value::NULL);
        }
        if let Some(get) = self.free_magic(object, name, class.magic().get) {
            let value = self.call_magic(object, get, name, None)?;
            return match lookup {
                PropertyLookup::Declared(property) => self.check_magic_result(get, property, value),
                _ => Ok(value),
            };
        }
        if !quiet {
            self.check_undeclared(class, name, lookup)?;
        }
        match (lookup, object.dynamic_property(name)) {
            (PropertyLookup::Static, Some(value)) => Ok(value),
            _ if quiet => Ok(Value::NULL),
            (PropertyLookup::Declared(property), _) if property.declared_type.is_some() => Err(uninitialized(property)),
            _ => self.warning(format!("Undefined property: {class}::${name}")).map(|()| Value::NULL),
        }
    }

    /// What `__get` gives for a typed property that has been unset must be of that type. It may be a reference.
    fn check_magic_result(&mut self, get: &Function, property: &Property, value: Value) -> Result<Value> {
        let Some(declared) = &property.declared_type else { return Ok(value) };
        self.coerce_in_place(declared, &value, get.has(howdah_bytecode::FunctionFlags::STRICT_TYPES))?.ok_or_else(
            || {
                let (given, wanted) = (value.type_name(), crate::types::describe_typed(property));
                crate::type_error(format!(
                    "Value of type {given} returned from {get}() must be compatible with unset {wanted}"
                ))
            },
        )
    }

    /// Whether the object has a property that its class does not declare, even a null one. No magic method is asked.
    pub fn has_dynamic_property(&mut self, object: &Object, name: &Str) -> Result<bool> {
        let object = &self.initialized(object)?;
        match object.class().handlers.read_property {
            _ if object.dynamic_property(name).is_some() => Ok(true),
            Some(handler) => Ok(handler(self, object, name, true)?.is_some_and(|value| !value.is_null())),
            None => Ok(false),
        }
    }

    /// `isset($object->name)`, or with `non_empty`, `!empty(…)`.
    pub fn has_property(
        &mut self,
        object: &Object,
        name: &Str,
        scope: Option<&Class>,
        non_empty: bool,
    ) -> Result<bool> {
        let class = object.class();
        let passes = |value: Value| if non_empty { value.to_bool() } else { !value.plain().is_null() };
        let source = self.property_source(object, name, scope)?;
        if let (Source::Uninitialized(_) | Source::Missing(_), Some(handler)) = (&source, class.handlers.has_property)
            && let Some(answer) = handler(self, object, name, non_empty)?
        {
            return Ok(answer);
        }
        if let (Source::Uninitialized(_) | Source::Missing(_), Some(handler)) = (&source, class.handlers.read_property)
            && let Some(value) = handler(self, object, name, true)?
        {
            return Ok(passes(value));
        }
        match source {
            Source::Stored(value) => Ok(passes(value)),
            Source::Hook(hook) => self.call_on(object, hook, []).map(passes),
            Source::Uninitialized(_) => Ok(false),
            Source::Missing(lookup) => {
                if let Some(instance) = self.lazy_target(object, name, lookup, class.magic().isset)? {
                    return self.has_property(&instance, name, scope, non_empty);
                }
                let Some(isset) = self.free_magic(object, name, class.magic().isset) else { return Ok(false) };
                let is_set = self.call_magic(object, isset, name, None)?.to_bool();
                match self.free_magic(object, name, class.magic().get) {
                    Some(get) if is_set && non_empty => self.call_magic(object, get, name, None).map(passes),
                    _ => Ok(is_set && !non_empty),
                }
            }
        }
    }
}
