//! Mapping, filtering, folding and finding with a callback.

use howdah_vm::*;

use super::{array_argument, filtered};

pub const FUNCTIONS: &[Builtin] =
    functions![array_map, array_filter, array_reduce, array_find, array_find_key, array_any, array_all];

constants! {
    ARRAY_FILTER_USE_BOTH: i64 = 1;
    ARRAY_FILTER_USE_KEY: i64 = 2;
}

#[php_function]
fn array_map(vm: &mut Vm, callback: Option<Callable>, array: &Array, #[ty("array")] arrays: &[Value]) -> Result<Array> {
    if !arrays.is_empty() {
        return map_in_step(vm, callback.as_ref(), array, arrays);
    }
    let Some(callback) = callback else { return Ok(array.clone()) };
    let mut failure = None;
    let mut apply = |value: &Value| match failure {
        None => vm.call(&callback, [value.clone()]).map_err(|thrown| failure = Some(thrown)).unwrap_or_default(),
        Some(_) => Value::NULL,
    };
    let mapped = match array.as_slice() {
        Some(values) => Array::from_fn(values.len(), |index| apply(&values[index])),
        None => array.with_same_keys(apply),
    };
    failure.map_or(Ok(mapped), Err)
}

/// Arrays that run out give null. Without a callback, the rows are the result.
fn map_in_step(vm: &mut Vm, callback: Option<&Callable>, first: &Array, others: &[Value]) -> Result<Array> {
    let mut columns = vec![first.values()];
    for (other, position) in others.iter().zip(3..) {
        columns.push(array_argument(other, position)?.values());
    }
    let len = columns.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
    let mut mapped = Array::with_capacity(len);
    for _ in 0..len {
        let mut row = columns.iter_mut().map(|column| column.next().cloned().unwrap_or_default());
        mapped.push(match callback {
            None => row.collect::<Array>().into(),
            Some(callback) if others.len() == 1 => vm.call(callback, [row.next().into(), row.next().into()])?,
            Some(callback) => vm.call_with(callback, ArgumentList { positional: row.collect(), named: Vec::new() })?,
        });
    }
    Ok(mapped)
}

#[php_function]
fn array_filter(
    vm: &mut Vm,
    array: &Array,
    #[default(null)] callback: Option<Callable>,
    #[default(0)] mode: i64,
) -> Result<Array> {
    let Some(callback) = callback else { return filtered(array, |_, value| value.is_true(vm)) };
    match mode {
        ARRAY_FILTER_USE_KEY => filtered(array, |key, _| Ok(vm.call(&callback, [key.into()])?.to_bool())),
        ARRAY_FILTER_USE_BOTH => {
            filtered(array, |key, value| Ok(vm.call(&callback, [value.clone(), key.into()])?.to_bool()))
        }
        _ => filtered(array, |_, value| Ok(vm.call(&callback, [value.clone()])?.to_bool())),
    }
}

#[php_function]
fn array_reduce(vm: &mut Vm, array: &Array, callback: Callable, #[default(null)] initial: Value) -> Result<Value> {
    array.values().try_fold(initial, |carry, value| vm.call(&callback, [carry, value.clone()]))
}

/// The first element for which the callback's answer is `wanted`.
fn find<'a>(
    vm: &mut Vm,
    array: &'a Array,
    callback: &Callable,
    wanted: bool,
) -> Result<Option<(KeyRef<'a>, &'a Value)>> {
    for (key, value) in array {
        if vm.call(callback, [value.clone(), key.into()])?.to_bool() == wanted {
            return Ok(Some((key, value)));
        }
    }
    Ok(None)
}

#[php_function]
fn array_find(vm: &mut Vm, array: &Array, callback: Callable) -> Result<Value> {
    Ok(find(vm, array, &callback, true)?.map(|(_, value)| value.to_plain()).into())
}

#[php_function]
fn array_find_key(vm: &mut Vm, array: &Array, callback: Callable) -> Result<Value> {
    Ok(find(vm, array, &callback, true)?.map(|(key, _)| key).into())
}

#[php_function]
fn array_any(vm: &mut Vm, array: &Array, callback: Callable) -> Result<bool> {
    Ok(find(vm, array, &callback, true)?.is_some())
}

#[php_function]
fn array_all(vm: &mut Vm, array: &Array, callback: Callable) -> Result<bool> {
    Ok(find(vm, array, &callback, false)?.is_none())
}
