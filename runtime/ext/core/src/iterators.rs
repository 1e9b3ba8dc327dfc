//! Running through a `Traversable`.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![iterator_apply, iterator_count, iterator_to_array];

/// Calls `visit` at each position until it says false, and counts the calls. It asks for no key or value itself.
fn walk(
    vm: &mut Vm,
    subject: &Value,
    mut visit: impl FnMut(&mut Vm, &dyn NativeIterator) -> Result<bool>,
) -> Result<i64> {
    let Some(object) = subject.as_object() else { return Ok(0) };
    let (iterator, mut count) = (vm.iterator(object, false)?, 0);
    iterator.rewind(vm)?;
    while iterator.valid(vm)? {
        count += 1;
        if !visit(vm, &*iterator)? {
            break;
        }
        iterator.next(vm)?;
        vm.poll()?;
    }
    Ok(count)
}

#[php_function]
fn iterator_apply(
    vm: &mut Vm,
    #[ty("Traversable")] iterator: &Value,
    callback: Callable,
    #[default(null)] args: Option<&Array>,
) -> Result<i64> {
    let arguments: Vec<Value> = args.into_iter().flat_map(Array::values).cloned().collect();
    walk(vm, iterator, |vm, _| Ok(vm.call_with(&callback, ArgumentList::of_variadic(&arguments, None))?.to_bool()))
}

#[php_function]
fn iterator_count(vm: &mut Vm, #[ty("Traversable|array")] iterator: &Value) -> Result<i64> {
    iterator.as_array().map_or_else(|| walk(vm, iterator, |_, _| Ok(true)), |array| Ok(array.len() as i64))
}

#[php_function]
fn iterator_to_array(
    vm: &mut Vm,
    #[ty("Traversable|array")] iterator: &Value,
    #[default(true)] preserve_keys: bool,
) -> Result<Array> {
    if let Some(array) = iterator.as_array() {
        return Ok(if preserve_keys { array.clone() } else { array.values().map(Value::to_element).collect() });
    }
    let mut array = Array::new();
    walk(vm, iterator, |vm, iterator| {
        let value = iterator.current(vm)?.into_plain();
        if preserve_keys {
            let key = iterator.key(vm)?;
            array.insert(vm.array_key(&key)?, value);
        } else {
            array.push(value);
        }
        Ok(true)
    })?;
    Ok(array)
}
