//! Restoring properties by mangled name, past visibility and hooks but not past types.

use howdah_vm::*;

use super::incomplete::IncompleteClass;

pub(super) enum Member {
    Declared(&'static Property),
    Dynamic(Str),
}

impl Member {
    /// `None` if the key is malformed.
    pub fn find(vm: &mut Vm, object: &Object, key: Str) -> Result<Option<Self>> {
        let (class, (owner, name)) = (object.class(), unmangle(&key));
        if key.starts_with(b"\0") && owner.is_none_or(<[u8]>::is_empty) {
            let is_illegal = key.len() < 3 || key[1] == 0;
            return vm
                .notice(format!("{} member variable name", if is_illegal { "Illegal" } else { "Corrupt" }))
                .map(|()| None);
        }
        // A property is found even if its visibility has changed since it was written.
        let declared = match owner {
            None => class.property(&key),
            Some(owner) if owner == b"*" || owner.eq_ignore_ascii_case(&class.name) => class.property(&Str::new(name)),
            Some(_) => {
                class.stored_properties().find(|property| *property.name == *name && property.mangled_name() == key)
            }
        };
        match declared.filter(|property| !property.is_static()) {
            Some(property) if property.slot.is_none() => {
                return Err(error(format!(
                    "Cannot unserialize value for virtual property {class}::${}",
                    property.name
                )));
            }
            Some(property) => return Ok(Some(Self::Declared(property))),
            None if class.flags.contains(ClassFlags::DYNAMIC_PROPERTIES) => {}
            None if class.flags.contains(ClassFlags::STRICT_PROPERTIES) => {
                return Err(error(format!("Cannot create dynamic property {class}::${}", show(name))));
            }
            None if object.dynamic_properties().is_some_and(|table| table.contains_key(KeyRef::Str(&key))) => {}
            None => vm.deprecated(format!("Creation of dynamic property {class}::${} is deprecated", show(name)))?,
        }
        Ok(Some(Self::Dynamic(key)))
    }

    pub fn store(self, vm: &mut Vm, object: &Object, value: Value) -> Result<()> {
        match self {
            Self::Declared(property) => {
                let Some(cell) = object.property_cell(property) else { return Ok(()) };
                let value = match value.as_reference() {
                    Some(reference) => {
                        vm.coerce_for_property(property, reference.get(), true)?;
                        vm.bind_to_property(reference, property).map(|()| value)?
                    }
                    None => vm.coerce_for_property(property, value, true)?,
                };
                cell.replace(value).as_reference().inspect(|old| old.remove_source(property));
            }
            Self::Dynamic(key) if object.state_cell::<IncompleteClass>().is_some() => {
                object.state_mut::<IncompleteClass>()?.0.insert(KeyRef::Str(&key), value);
            }
            Self::Dynamic(key) => {
                let mut table = object.dynamic_properties().unwrap_or_default();
                object.set_dynamic_properties(None);
                table.insert(KeyRef::Str(&key), value);
                object.set_dynamic_properties(Some(table));
            }
        }
        Ok(())
    }
}

/// For the `__unserialize` of a builtin class: the reverse of `Object::stored_properties`.
pub fn load_members(vm: &mut Vm, object: &Object, members: &Array) -> Result<()> {
    for (key, value) in members {
        if let Some(member) = Member::find(vm, object, key.to_str())? {
            member.store(vm, object, value.to_element())?;
        }
    }
    Ok(())
}
