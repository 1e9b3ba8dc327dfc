//! Looking for keys and values.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    in_array,
    array_search,
    array_keys,
    array_key_exists,
    array_key_exists as "key_exists",
    array_key_first,
    array_key_last,
    array_first,
    array_last,
    array_is_list,
];

#[inline(always)]
fn matches(vm: &mut Vm, needle: &Value, value: &Value, strict: bool) -> Result<bool> {
    if strict { vm.identical(needle, value) } else { vm.equal(needle, value) }
}

#[inline]
fn search<'a>(vm: &mut Vm, needle: &Value, haystack: &'a Array, strict: bool) -> Result<Option<KeyRef<'a>>> {
    // Integers and strings among their own kind need no general comparison.
    match needle.view() {
        View::Int(wanted) => find_key(haystack, |value| match value.as_int() {
            Some(value) => Ok(value == wanted),
            None => matches(vm, needle, value, strict),
        }),
        View::String(wanted) if strict => find_key(haystack, |value| match value.as_str() {
            Some(value) => Ok(value == wanted),
            None => vm.identical(needle, value),
        }),
        _ => find_key(haystack, |value| matches(vm, needle, value, strict)),
    }
}

#[inline(always)]
fn find_key(array: &Array, mut accept: impl FnMut(&Value) -> Result<bool>) -> Result<Option<KeyRef<'_>>> {
    match array.as_slice() {
        Some(values) => {
            for (value, index) in values.iter().zip(0..) {
                if accept(value)? {
                    return Ok(Some(KeyRef::Int(index)));
                }
            }
            Ok(None)
        }
        None => array
            .iter()
            .find_map(|(key, value)| accept(value).map(|found| found.then_some(key)).transpose())
            .transpose(),
    }
}

#[php_function]
fn in_array(vm: &mut Vm, needle: &Value, haystack: &Array, #[default(false)] strict: bool) -> Result<bool> {
    Ok(search(vm, needle, haystack, strict)?.is_some())
}

#[php_function(returns = "string|int|false")]
fn array_search(vm: &mut Vm, needle: &Value, haystack: &Array, #[default(false)] strict: bool) -> Result<Value> {
    Ok(search(vm, needle, haystack, strict)?.map_or(Value::FALSE, Value::from))
}

#[php_function]
fn array_keys(
    vm: &mut Vm,
    array: &Array,
    #[optional] filter_value: Option<&Value>,
    #[default(false)] strict: bool,
) -> Result<Array> {
    let Some(wanted) = filter_value else {
        let mut keys = array.keys();
        return Ok(Array::from_fn(array.len(), |_| keys.next().into()));
    };
    let mut keys = Array::new();
    for (key, value) in array {
        if matches(vm, wanted, value, strict)? {
            keys.push(key);
        }
    }
    Ok(keys)
}

#[php_function]
fn array_key_exists(vm: &mut Vm, #[ty("")] key: &Value, array: &Array) -> Result<bool> {
    match (key.as_key(), key.tag()) {
        (Some(key), _) => Ok(array.contains_key(key)),
        (_, Tag::Null) => {
            vm.deprecated(
                "Using null as the key parameter for array_key_exists() is deprecated, use an empty string instead",
            )?;
            Ok(array.contains_key(""))
        }
        _ => Ok(array.contains_key(vm.array_key(key)?)),
    }
}

#[php_function(returns = "string|int|null")]
fn array_key_first(array: &Array) -> Value {
    array.keys().next().into()
}

#[php_function(returns = "string|int|null")]
fn array_key_last(array: &Array) -> Value {
    array.keys().next_back().into()
}

#[php_function]
fn array_first(array: &Array) -> Value {
    array.values().next().map(Value::to_plain).into()
}

#[php_function]
fn array_last(array: &Array) -> Value {
    array.values().next_back().map(Value::to_plain).into()
}

#[php_function]
fn array_is_list(array: &Array) -> bool {
    array.is_list()
}
