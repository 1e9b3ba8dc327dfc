//! One value from many: sums, products and extremes.

use std::cmp::Ordering;

use howdah_vm::operators::{add_numbers, multiply_numbers};
use howdah_vm::*;

use super::array_argument;

pub const FUNCTIONS: &[Builtin] = functions![array_sum, array_product, min, max];

#[php_function]
fn array_sum(vm: &mut Vm, array: &Array) -> Result<Number> {
    fold_numbers(vm, array, "Addition", 0, add_numbers)
}

#[php_function]
fn array_product(vm: &mut Vm, array: &Array) -> Result<Number> {
    fold_numbers(vm, array, "Multiplication", 1, multiply_numbers)
}

#[inline]
fn fold_numbers(
    vm: &mut Vm,
    array: &Array,
    operation: &str,
    start: i64,
    combine: impl Fn(Number, Number) -> Number,
) -> Result<Number> {
    let step = |total, value: &Value| match value.as_number() {
        Some(number) => Ok(combine(total, number)),
        None => Ok(operand(vm, &value.plain(), operation)?.map_or(total, |number| combine(total, number))),
    };
    match array.as_slice() {
        Some(values) => values.iter().try_fold(Number::Int(start), step),
        None => array.values().try_fold(Number::Int(start), step),
    }
}

/// `None` for a value that is left out.
fn operand(vm: &mut Vm, value: &Value, operation: &str) -> Result<Option<Number>> {
    if let Some(number) = vm.numeric_operand(value)? {
        return Ok(Some(number));
    }
    vm.function_warning(format!("{operation} is not supported on type {}", value.type_name()))?;
    if matches!(value.tag(), Tag::Array | Tag::Object) { Ok(None) } else { value.to_number(vm).map(Some) }
}

#[php_function]
fn min(vm: &mut Vm, value: &Value, values: &[Value]) -> Result<Value> {
    extreme(vm, value, values, Ordering::Less)
}

#[php_function]
fn max(vm: &mut Vm, value: &Value, values: &[Value]) -> Result<Value> {
    extreme(vm, value, values, Ordering::Greater)
}

/// Which value wins a tie, or a comparison without order, depends on how many arguments there are.
#[inline(always)]
fn extreme(vm: &mut Vm, first: &Value, rest: &[Value], wanted: Ordering) -> Result<Value> {
    match rest {
        [] => extreme_element(vm, array_argument(first, 1)?, wanted),
        [second] => {
            let keeps_first = match (numeric_order(first, second), wanted) {
                (Some(order), Ordering::Less) => order.is_some_and(Ordering::is_lt),
                (Some(order), _) => order.is_some_and(Ordering::is_ge),
                (None, _) => vm.compare(first, second)?.is_lt() == (wanted == Ordering::Less),
            };
            Ok(if keeps_first { first } else { second }.clone())
        }
        _ => {
            let better = |best, candidate| {
                let order = numeric_order(candidate, best).map_or_else(|| vm.compare(candidate, best).map(Some), Ok)?;
                Ok(if order == Some(wanted) { candidate } else { best })
            };
            rest.iter().try_fold(first, better).cloned()
        }
    }
}

/// `None` unless both are numbers, and `Some(None)` if one is NAN.
#[inline(always)]
fn numeric_order(left: &Value, right: &Value) -> Option<Option<Ordering>> {
    Some(match (left.as_number()?, right.as_number()?) {
        (Number::Int(left), Number::Int(right)) => Some(left.cmp(&right)),
        (left, right) => left.to_float().partial_cmp(&right.to_float()),
    })
}

fn extreme_element(vm: &mut Vm, array: &Array, wanted: Ordering) -> Result<Value> {
    let mut values = array.values();
    let first = values.next().ok_or_else(|| argument_error(1, "must contain at least one element"))?;
    let better = |best, candidate| Ok(if vm.compare(best, candidate)? == wanted.reverse() { candidate } else { best });
    values.try_fold(first, better).map(Value::to_plain)
}
