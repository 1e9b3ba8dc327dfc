//! Elements by key, through methods and through syntax.

use std::cmp::Ordering;

use howdah_vm::*;

use super::backing::{Backing, Wrapper};
use super::{ARRAY_AS_PROPS, STD_PROP_LIST, base_name};

pub const HANDLERS: Handlers = Handlers {
    read_property: Some(read_property),
    write_property: Some(write_property),
    unset_property: Some(unset_property),
    property_for_write: Some(property_for_write),
    properties: Some(properties),
    element_for_write: Some(element_for_write),
    has_element: Some(has_element),
    compare: Some(compare),
    ..Handlers::NONE
};

/// The backing, and the key in it. `misuse` words the error for a key of the wrong type.
#[inline]
fn locate(vm: &mut Vm, wrapper: &Object, key: &Value, misuse: [&str; 2]) -> Result<(Backing, Key)> {
    if matches!(key.tag(), Tag::Array | Tag::Object) {
        return Err(type_error(format!("Cannot {} offset of type {} {}", misuse[0], key.type_name(), misuse[1])));
    }
    let (key, backing) = (vm.array_key(key)?, Backing::of(wrapper)?);
    let key = backing.key(key);
    Ok((backing, key))
}

const ACCESS: [&str; 2] = ["access", "on ArrayObject"];
const ISSET: [&str; 2] = ["access", "in isset or empty"];
const UNSET: [&str; 2] = ["unset", "on ArrayObject"];

pub fn check_not_sorting(wrapper: &Object) -> Result<()> {
    if wrapper.state::<Wrapper>()?.is_sorting {
        Err(error("Modification of ArrayObject during sorting is prohibited"))
    } else {
        Ok(())
    }
}

pub struct ElementMethods;

#[php_methods]
impl ElementMethods {
    fn offset_exists(vm: &mut Vm, this: &Object, key: &Value) -> Result<bool> {
        let (backing, key) = locate(vm, this, key, ISSET)?;
        Ok(backing.get(key.as_ref())?.is_some())
    }

    fn offset_get(vm: &mut Vm, this: &Object, key: &Value) -> Result<Value> {
        let (backing, key) = locate(vm, this, key, ACCESS)?;
        backing.get(key.as_ref())?.map_or_else(|| vm.warn_undefined_key(key.as_ref()).map(Value::from), Ok)
    }

    fn offset_set(vm: &mut Vm, this: &Object, key: &Value, value: Value) -> Result<()> {
        check_not_sorting(this)?;
        let (backing, key) = if key.is_null() { next_place(this)? } else { locate(vm, this, key, ACCESS)? };
        backing.set(vm, key.as_ref(), value)
    }

    fn offset_unset(vm: &mut Vm, this: &Object, key: &Value) -> Result<()> {
        check_not_sorting(this)?;
        let (backing, key) = locate(vm, this, key, UNSET)?;
        backing.remove(key.as_ref())
    }

    fn append(vm: &mut Vm, this: &Object, value: Value) -> Result<()> {
        if matches!(Backing::of(this)?, Backing::Properties(_)) {
            return Err(error(format!(
                "Cannot append properties to objects, use {}::offsetSet() instead",
                base_name(this)
            )));
        }
        match overriding(this.class().magic().offset_set) {
            Some(method) => vm.call_on(this, method, [Value::NULL, value]).map(drop),
            None => Self::offset_set(vm, this, &Value::NULL, value),
        }
    }
}

/// Appends a null, and says where.
fn next_place(wrapper: &Object) -> Result<(Backing, Key)> {
    let backing = Backing::of(wrapper)?;
    let index = backing.with_table(|table| match backing {
        Backing::Array(_) => {
            let index = table.next_index();
            table.append(Value::NULL).map(|_| index)
        }
        Backing::Properties(_) => Ok(table.with_normal_keys().next_index()),
    })??;
    let key = backing.key(Key::Int(index));
    Ok((backing, key))
}

fn overriding(method: Option<&'static Function>) -> Option<&'static Function> {
    method.filter(|method| !method.is_builtin())
}

fn element_for_write(vm: &mut Vm, wrapper: &Object, key: &Value, (): ()) -> Result<Option<Value>> {
    if overriding(wrapper.class().magic().offset_get).is_some() {
        return Ok(None);
    }
    check_not_sorting(wrapper)?;
    let (backing, key) = if key.is_null() { next_place(wrapper)? } else { locate(vm, wrapper, key, ACCESS)? };
    backing.reference(vm, key.as_ref()).map(|reference| Some(reference.into()))
}

fn has_element(vm: &mut Vm, wrapper: &Object, key: &Value, non_empty: bool) -> Result<Option<bool>> {
    let magic = wrapper.class().magic();
    let (exists, get) = (overriding(magic.offset_exists), overriding(magic.offset_get).filter(|_| non_empty));
    if exists.is_some() && (!non_empty || get.is_some()) {
        return Ok(None);
    }
    if let Some(exists) = exists
        && !vm.call_on(wrapper, exists, [key.clone()])?.to_bool()
    {
        return Ok(Some(false));
    }
    let (backing, place) = locate(vm, wrapper, key, ISSET)?;
    Ok(Some(match (backing.get(place.as_ref())?, get) {
        (None, _) => false,
        (Some(_), Some(get)) => vm.call_on(wrapper, get, [key.clone()])?.to_bool(),
        (Some(value), None) => {
            if non_empty {
                value.to_bool()
            } else {
                !value.is_null()
            }
        }
    }))
}

/// Whether the name means an element: under `ARRAY_AS_PROPS`, when no property has it.
fn names_element(vm: &Vm, wrapper: &Object, name: &Str) -> Result<bool> {
    let is_property = || match wrapper.class().find_property(name, vm.scope()) {
        PropertyLookup::Declared(property) => wrapper.property_cell(property).is_none_or(ValueCell::is_defined),
        _ => wrapper.dynamic_properties().is_some_and(|table| table.contains_key(KeyRef::Str(name))),
    };
    Ok(wrapper.state::<Wrapper>()?.flags & ARRAY_AS_PROPS != 0 && !is_property())
}

fn read_property(vm: &mut Vm, wrapper: &Object, name: &Str, quiet: bool) -> Result<Option<Value>> {
    if !names_element(vm, wrapper, name)? {
        return Ok(None);
    }
    if quiet && !vm.has_element(&wrapper.into(), &name.into(), false)? {
        return Ok(Some(Value::NULL));
    }
    vm.call_method(wrapper, "offsetget", [name.into()]).map(Some)
}

fn write_property(vm: &mut Vm, wrapper: &Object, name: &Str, value: &Value) -> Result<bool> {
    Ok(names_element(vm, wrapper, name)?
        && vm.call_method(wrapper, "offsetset", [name.into(), value.clone()]).map(|_| true)?)
}

fn unset_property(vm: &mut Vm, wrapper: &Object, name: &Str, (): ()) -> Result<bool> {
    Ok(names_element(vm, wrapper, name)? && vm.call_method(wrapper, "offsetunset", [name.into()]).map(|_| true)?)
}

fn property_for_write(vm: &mut Vm, wrapper: &Object, name: &Str, (): ()) -> Result<Option<Value>> {
    if names_element(vm, wrapper, name)? { element_for_write(vm, wrapper, &name.into(), ()) } else { Ok(None) }
}

fn properties(_: &mut Vm, wrapper: &Object, purpose: PropertyPurpose) -> Result<Option<Array>> {
    let lists_elements =
        matches!(purpose, PropertyPurpose::ArrayCast | PropertyPurpose::Export | PropertyPurpose::Json);
    (lists_elements && wrapper.state::<Wrapper>()?.flags & STD_PROP_LIST == 0)
        .then(|| Backing::of(wrapper)?.to_array())
        .transpose()
}

/// Equal elements leave the matter to the properties.
fn compare(vm: &mut Vm, wrapper: &Object, other: &Value, (): ()) -> Result<Option<Option<Ordering>>> {
    let Some(other) = other.as_object().filter(|other| other.state_cell::<Wrapper>().is_some()) else {
        return Ok(None);
    };
    let order = vm.compare_arrays(&Backing::of(wrapper)?.to_array()?, &Backing::of(other)?.to_array()?)?;
    Ok(order.is_ne().then_some(Some(order)))
}
