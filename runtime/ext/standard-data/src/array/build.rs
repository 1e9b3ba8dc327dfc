//! Arrays made from a size, or from keys and values that come apart.

use howdah_vm::*;

use super::{MAX_LEN, add_renumbered};

pub const FUNCTIONS: &[Builtin] = functions![array_fill, array_fill_keys, array_pad, array_combine];

#[php_function]
fn array_fill(start_index: i64, count: i64, value: &Value) -> Result<Array> {
    match count {
        ..0 => return Err(argument_error(2, "must be greater than or equal to 0")),
        0 => return Ok(Array::new()),
        0x8000_0000.. => return Err(argument_error(2, "is too large")),
        MAX_LEN.. => {
            return Err(fatal_error(format!("Possible integer overflow in memory allocation ({count} * 32 + 32)")));
        }
        _ => heap().allocator.check(count as usize, size_of::<Value>())?,
    }
    if start_index == 0 {
        return Ok(Array::from_fn(count as usize, |_| value.clone()));
    }
    let last = start_index.checked_add(count - 1);
    let last = last.ok_or_else(|| error("Cannot add element to the array as the next element is already occupied"))?;
    Ok(Array::from_entries((start_index..=last).map(|index| (index, value))))
}

/// Anything but an integer is a key by way of a string.
#[inline]
fn insert_loosely(vm: &mut Vm, array: &mut Array, key: &Value, value: Value) -> Result<()> {
    match key.as_key() {
        Some(key) => array.insert(key, value),
        None => array.insert(key.to_str(vm)?, value),
    }
    Ok(())
}

/// An empty array with room for `keys`.
pub(super) fn sized_for_keys(keys: &Array) -> Array {
    match keys.values().next().map(Value::tag) {
        Some(Tag::String) => Array::map_with_capacity(keys.len()),
        _ => Array::with_capacity(keys.len()),
    }
}

#[php_function]
fn array_fill_keys(vm: &mut Vm, keys: &Array, value: &Value) -> Result<Array> {
    let mut array = sized_for_keys(keys);
    keys.values().try_for_each(|key| insert_loosely(vm, &mut array, key, value.clone()))?;
    Ok(array)
}

#[php_function]
fn array_combine(vm: &mut Vm, keys: &Array, values: &Array) -> Result<Array> {
    if keys.len() != values.len() {
        return Err(argument_error(1, "and argument #2 ($values) must have the same number of elements"));
    }
    let mut array = sized_for_keys(keys);
    for (key, value) in keys.values().zip(values.values()) {
        insert_loosely(vm, &mut array, key, value.to_element())?;
    }
    Ok(array)
}

#[php_function]
fn array_pad(array: &Array, length: i64, value: &Value) -> Result<Array> {
    let size = length.unsigned_abs() as usize;
    if size > MAX_LEN as usize {
        return Err(argument_error(2, "must not exceed the maximum allowed array size"));
    }
    if size <= array.len() {
        return Ok(array.clone());
    }
    let mut padded = Array::try_with_capacity(size)?;
    let padding = size - array.len();
    let (before, after) = if length < 0 { (padding, 0) } else { (0, padding) };
    padded.extend(std::iter::repeat_n(value, before));
    array.iter().for_each(|(key, value)| add_renumbered(&mut padded, key, value));
    padded.extend(std::iter::repeat_n(value, after));
    Ok(padded)
}
