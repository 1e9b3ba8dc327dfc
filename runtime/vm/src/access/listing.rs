//! All of an object's properties at once.

use super::PropertyLookup;
use crate::class::Slot;
use crate::{
    Array, Class, KeyRef, Object, Property, PropertyPurpose, Result, Str, Value, ValueCell, View, Vm, fatal_error,
};

/// Splits a key of `(array) $object` into its class (`*` if protected, `None` if public) and its name.
pub fn unmangle(key: &[u8]) -> (Option<&[u8]>, &[u8]) {
    // The name of an anonymous class has a NUL of its own, so the last one counts.
    match key.strip_prefix(b"\0").and_then(|rest| Some((rest, rest.iter().rposition(|&byte| byte == 0)?))) {
        Some((rest, end)) => (Some(&rest[..end]), &rest[end + 1..]),
        None => (None, key),
    }
}

impl Class {
    /// The properties that have a slot, in the order that PHP lists them: ancestors' first.
    pub fn stored_properties(&self) -> impl Iterator<Item = &'static Property> {
        let slots = &self.members().slots;
        let was_moved =
            |property| slots.iter().any(|slot| matches!(slot, Slot::Vacated(moved) if std::ptr::eq(*moved, property)));
        slots.iter().filter_map(move |slot| match *slot {
            Slot::Property(property) if property.is_hooked() && was_moved(property) => None,
            Slot::Property(property) | Slot::Vacated(property) => Some(property),
            Slot::Hidden => None,
        })
    }

    /// As [`Self::stored_properties`], with the virtual ones where they are declared.
    pub fn instance_properties(&self) -> Vec<&'static Property> {
        let mut all: Vec<&'static Property> = self.stored_properties().collect();
        let virtuals =
            self.members().properties.values().filter(|property| property.slot.is_none() && !property.is_static());
        let stored_count = all.len();
        all.extend(virtuals);
        if all.len() > stored_count {
            all.sort_by_key(|property| {
                (property.root.depth, property.root.members().properties.get_index_of(&property.name))
            });
        }
        all
    }
}

impl Object {
    /// What is stored, by mangled name, with no hook or handler asked. All keys are strings.
    pub fn stored_properties(&self) -> Array {
        let dynamic = self.dynamic_properties().unwrap_or_default();
        if self.class().members().slots.is_empty() {
            return dynamic;
        }
        let mut table = Array::map_with_capacity(self.slots().len() + dynamic.len());
        for property in self.class().stored_properties() {
            if let Some(value) = self.property_cell(property).and_then(element_of) {
                table.insert(KeyRef::Str(&property.mangled_name()), value);
            }
        }
        dynamic.iter().for_each(|(key, value)| table.insert(key, value.to_element()));
        table
    }
}

fn element_of(cell: &ValueCell) -> Option<Value> {
    // SAFETY: the borrow ends here.
    cell.is_defined().then(|| unsafe { cell.peek() }.to_element())
}

impl Vm {
    /// The properties by mangled name, as the object presents them for `purpose`.
    pub fn properties(&mut self, object: &Object, purpose: PropertyPurpose) -> Result<Array> {
        let class = object.class();
        if let Some(method) = class.magic().debug_info.filter(|_| purpose == PropertyPurpose::Debug) {
            return match self.call_on(object, method, [])?.view() {
                View::Array(table) => Ok(table.clone()),
                View::Null => {
                    self.deprecated(format!(
                        "Returning null from {class}::__debugInfo() is deprecated, return an empty array instead"
                    ))?;
                    Ok(Array::new())
                }
                _ => Err(fatal_error("__debuginfo() must return an array")),
            };
        }
        if let Some(handler) = class.handlers.properties
            && let Some(table) = handler(self, object, purpose)?
        {
            return Ok(table);
        }
        let holder = match (purpose, object.proxied()) {
            (PropertyPurpose::Debug, Some(instance)) => return Ok(Array::from_entries([("instance", instance)])),
            (PropertyPurpose::Debug | PropertyPurpose::ArrayCast, _) => object.behind_proxies(),
            (PropertyPurpose::Serialize, _) => self.initialized_for_serialization(object)?,
            _ => self.initialized(object)?,
        };
        let runs_hooks =
            matches!(purpose, PropertyPurpose::Export | PropertyPurpose::Json | PropertyPurpose::Variables);
        if !runs_hooks || !class.members().properties.values().any(|property| property.is_hooked()) {
            return Ok(holder.stored_properties());
        }
        let mut table = Array::new();
        for property in class.instance_properties() {
            let is_wanted = purpose != PropertyPurpose::Json || property.is_visible_from(None);
            if let Some(value) = if is_wanted { self.listed_value(object, property)? } else { None } {
                table.insert(KeyRef::Str(&property.mangled_name()), value);
            }
        }
        holder
            .dynamic_properties()
            .unwrap_or_default()
            .iter()
            .for_each(|(key, value)| table.insert(key, value.to_element()));
        Ok(table)
    }

    /// Through its hook, if it has one. `None` if it has no value.
    pub(crate) fn listed_value(&mut self, object: &Object, property: &'static Property) -> Result<Option<Value>> {
        match property.get_hook {
            Some(hook) => self.call_on(object, hook, []).map(Some),
            None => Ok(object.behind_proxies().own_cell(property).and_then(element_of)),
        }
    }

    /// `get_object_vars`: the properties that code in `scope` can see, by their plain names.
    pub fn visible_properties(&mut self, object: &Object, scope: Option<&Class>) -> Result<Array> {
        let (class, holder) = (object.class(), self.initialized(object)?);
        let mut table = Array::new();
        let custom = class
            .handlers
            .properties
            .map(|handler| handler(self, object, PropertyPurpose::Variables))
            .transpose()?
            .flatten();
        for property in class.instance_properties().into_iter().filter(|_| custom.is_none()) {
            if class.sees_property(property, scope)
                && let Some(value) = self.listed_value(object, property)?
            {
                table.insert(&property.name, value);
            }
        }
        let is_custom = custom.is_some();
        for (key, value) in &custom.or_else(|| holder.dynamic_properties()).unwrap_or_default() {
            match unmangle(&key.to_str()) {
                (Some(_), name) if is_custom => {
                    if let PropertyLookup::Declared(_) = class.find_property(&Str::new(name), scope) {
                        table.insert(name, value.to_element());
                    }
                }
                (_, name) if !is_custom && class.hides_dynamic_property(name, scope) => {}
                _ => table.insert(key.as_str().map_or(key, KeyRef::normalize), value.to_element()),
            }
        }
        Ok(table)
    }
}

impl Class {
    /// Whether `scope` has a private property by this name, which a subclass's dynamic one cannot take the place of.
    pub(crate) fn hides_dynamic_property(&self, name: &[u8], scope: Option<&Class>) -> bool {
        scope.is_some_and(|scope| scope != self)
            && matches!(self.find_property(&Str::new(name), scope), PropertyLookup::Declared(_))
    }

    /// Whether its name, in `scope`, means this very property.
    pub(crate) fn sees_property(&self, property: &Property, scope: Option<&Class>) -> bool {
        matches!(self.find_property(&property.name, scope), PropertyLookup::Declared(found) if std::ptr::eq(found, property))
    }
}
