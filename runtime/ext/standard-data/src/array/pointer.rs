//! The internal pointer: `current`, `next` and their kin.

use foldhash::HashMap;
use howdah_vm::*;

use super::array_argument;

pub const FUNCTIONS: &[Builtin] = functions![current, current as "pos", key, next, prev, reset, end];

/// Objects have no room for a pointer, and using theirs is deprecated. By object id.
#[derive(Default)]
struct ObjectPointers(HashMap<u32, usize>);

/// The public properties, with the pointer where it was left.
fn table_of(vm: &mut Vm, value: &Value) -> Result<Array> {
    let Some(object) = value.as_object() else { return array_argument(value, 1).cloned() };
    let function = vm.frame().function();
    vm.function_deprecated(format!("Calling {}() on an object is deprecated", function.name))?;
    let properties = vm.properties(object, PropertyPurpose::Variables)?;
    let mut table =
        super::filtered(&properties, |key, _| Ok(key.as_str().is_none_or(|name| !name.starts_with(b"\0"))))?;
    table.set_pointer(vm.state::<ObjectPointers>().0.get(&object.id()).copied().unwrap_or(0));
    Ok(table)
}

fn current_value(array: &Array) -> Value {
    array.next_entry(array.pointer()).map_or(Value::FALSE, |(.., value)| value.to_plain())
}

#[php_function]
fn current(vm: &mut Vm, #[ty("object|array")] array: &Value) -> Result<Value> {
    table_of(vm, array).map(|table| current_value(&table))
}

#[php_function(returns = "string|int|null")]
fn key(vm: &mut Vm, #[ty("object|array")] array: &Value) -> Result<Value> {
    let table = table_of(vm, array)?;
    Ok(table.next_entry(table.pointer()).map(|(_, key, _)| key).into())
}

/// `destination` gives `None` for beyond the end.
#[inline]
fn move_pointer(vm: &mut Vm, variable: &Ref, destination: impl Fn(&Array) -> Option<usize>) -> Result<Value> {
    let step = |array: &mut Array| {
        array.set_pointer(destination(array).unwrap_or(array.end()));
        current_value(array)
    };
    if variable.cell().tag() == Tag::Array {
        return Ok(ArrayRef(variable).modify(step));
    }
    let value = variable.get();
    let mut table = table_of(vm, &value)?;
    let current = step(&mut table);
    vm.state::<ObjectPointers>().0.extend(value.as_object().map(|object| (object.id(), table.pointer())));
    Ok(current)
}

#[php_function]
fn next(vm: &mut Vm, #[ty("object|array")] array: &Ref) -> Result<Value> {
    move_pointer(vm, array, |array| array.next_position(array.next_position(array.pointer())? + 1))
}

#[php_function]
fn prev(vm: &mut Vm, #[ty("object|array")] array: &Ref) -> Result<Value> {
    move_pointer(vm, array, |array| array.previous_position(array.next_position(array.pointer())?))
}

#[php_function]
fn reset(vm: &mut Vm, #[ty("object|array")] array: &Ref) -> Result<Value> {
    move_pointer(vm, array, |array| array.next_position(0))
}

#[php_function]
fn end(vm: &mut Vm, #[ty("object|array")] array: &Ref) -> Result<Value> {
    move_pointer(vm, array, |array| array.previous_position(array.end()))
}
