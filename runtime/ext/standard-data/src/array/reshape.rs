//! The same elements in another shape.

use howdah_vm::*;

use super::build::sized_for_keys;
use super::merge::is_fresh_list;
use super::{add_renumbered, sized_like};

pub const FUNCTIONS: &[Builtin] =
    functions![array_values, array_reverse, array_flip, array_change_key_case, array_chunk, array_column];

constants! {
    CASE_LOWER: i64 = 0;
    CASE_UPPER: i64 = 1;
}

#[php_function]
fn array_values(array: &Array) -> Array {
    if is_fresh_list(array) {
        return array.clone();
    }
    let mut values = array.values();
    Array::from_fn(array.len(), |_| values.next().map(Value::to_element).into())
}

#[php_function]
fn array_reverse(array: &Array, #[default(false)] preserve_keys: bool) -> Array {
    if let Some(values) = array.as_slice().filter(|_| !preserve_keys) {
        return Array::from_fn(values.len(), |index| values[values.len() - 1 - index].to_element());
    }
    let mut reversed = sized_like(array, array.len());
    for (key, value) in array.iter().rev() {
        if preserve_keys { reversed.insert(key, value.to_element()) } else { add_renumbered(&mut reversed, key, value) }
    }
    reversed
}

#[php_function]
fn array_flip(vm: &mut Vm, array: &Array) -> Result<Array> {
    let mut flipped = sized_for_keys(array);
    for (key, value) in array {
        match value.plain().as_key() {
            Some(new_key) => flipped.insert(new_key, key),
            None => vm.function_warning("Can only flip string and integer values, entry skipped")?,
        }
    }
    Ok(flipped)
}

#[php_function]
fn array_change_key_case(array: &Array, #[default(CASE_LOWER)] case: i64) -> Array {
    let mut changed = sized_like(array, array.len());
    for (key, value) in array {
        match key {
            KeyRef::Int(_) => changed.insert(key, value.to_element()),
            KeyRef::Str(name) if case == CASE_LOWER => changed.insert(name.to_lowercase(), value.to_element()),
            KeyRef::Str(name) => changed.insert(Str::from(name.to_ascii_uppercase()), value.to_element()),
        }
    }
    changed
}

#[php_function]
fn array_chunk(array: &Array, length: i64, #[default(false)] preserve_keys: bool) -> Result<Array> {
    if length < 1 {
        return Err(argument_error(2, "must be greater than 0"));
    }
    let (length, mut entries) = (length as usize, array.iter());
    Ok(Array::from_fn(array.len().div_ceil(length), |_| {
        let chunk = entries.by_ref().take(length).map(|(key, value)| (key, value.to_element()));
        if preserve_keys { Array::from_entries(chunk) } else { chunk.map(|(_, value)| value).collect() }.into()
    }))
}

#[php_function]
fn array_column(
    vm: &mut Vm,
    array: &Array,
    #[ty("string|int|null")] column_key: &Value,
    #[ty("string|int|null")]
    #[default(null)]
    index_key: &Value,
) -> Result<Array> {
    let mut column = Array::with_capacity(array.len());
    for row in array.values().map(Value::plain) {
        let value = match column_key.as_key() {
            Some(key) => field(vm, &row, key)?,
            None => Some(row.to_plain()),
        };
        let Some(value) = value else { continue };
        match index_key.as_key().map(|key| field(vm, &row, key)).transpose()?.flatten() {
            Some(index) => column.insert(vm.array_key(&index)?, value),
            None => drop(column.append(value)),
        }
    }
    Ok(column)
}

/// An element of an array, or a property of an object.
fn field(vm: &mut Vm, row: &Value, key: KeyRef<'_>) -> Result<Option<Value>> {
    let object = match row.view() {
        View::Array(row) => return Ok(row.get(key).map(Value::to_plain)),
        View::Object(object) => object,
        _ => return Ok(None),
    };
    let (name, scope) = (key.to_str(), vm.scope());
    let is_stored = match object.class().find_property(&name, scope) {
        PropertyLookup::Declared(property) => {
            property.get_hook.is_some() || object.property_cell(property).is_some_and(ValueCell::is_defined)
        }
        _ => object.dynamic_properties().is_some_and(|table| table.contains_key(KeyRef::Str(&name))),
    };
    if !is_stored && !vm.has_property(object, &name, scope, false)? {
        return Ok(None);
    }
    vm.read_property(object, &name, scope, false).map(|value| Some(value.into_plain()))
}
