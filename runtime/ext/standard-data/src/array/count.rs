//! Counting elements.

use howdah_vm::*;

use crate::recursion::Walk;

pub const FUNCTIONS: &[Builtin] = functions![count, count as "sizeof", array_count_values];

constants! {
    COUNT_NORMAL: i64 = 0;
    COUNT_RECURSIVE: i64 = 1;
}

#[php_function]
fn count(vm: &mut Vm, #[ty("Countable|array")] value: &Value, #[default(COUNT_NORMAL)] mode: i64) -> Result<i64> {
    match (value.view(), mode) {
        (View::Array(array), COUNT_NORMAL) => Ok(array.len() as i64),
        (View::Array(array), COUNT_RECURSIVE) => count_recursively(vm, array),
        (View::Object(object), COUNT_NORMAL | COUNT_RECURSIVE) => vm.call_method(object, "count", [])?.to_int(vm),
        _ => Err(argument_error(2, "must be either COUNT_NORMAL or COUNT_RECURSIVE")),
    }
}

pub fn count_recursively(vm: &mut Vm, array: &Array) -> Result<i64> {
    let counted = Walk::Count.enter(vm, array.address(), |vm| {
        let mut nested = array.values().filter_map(|value| value.to_plain().into_array());
        nested.try_fold(array.len() as i64, |total, nested| Ok(total + count_recursively(vm, &nested)?))
    })?;
    counted.map_or_else(|| vm.function_warning("Recursion detected").map(|()| 0), Ok)
}

#[php_function]
fn array_count_values(vm: &mut Vm, array: &Array) -> Result<Array> {
    let mut counts = Array::new();
    for value in array.values() {
        match value.plain().as_key() {
            Some(key) => {
                let count = counts.entry(key);
                *count = Value::int(count.as_int().unwrap_or(0) + 1);
            }
            None => vm.function_warning("Can only count string and integer values, entry skipped")?,
        }
    }
    Ok(counts)
}
