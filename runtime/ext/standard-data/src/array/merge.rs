//! Laying arrays over or after one another.

use howdah_vm::*;

use super::{add_renumbered, sized_like};
use crate::recursion::Walk;

pub const FUNCTIONS: &[Builtin] =
    functions![array_merge, array_merge_recursive, array_replace, array_replace_recursive];

fn each_array(values: &[Value]) -> impl Iterator<Item = &Array> + Clone {
    values.iter().filter_map(Value::as_array)
}

/// Whether renumbering would give the same array, with the same next key and internal pointer.
pub(super) fn is_fresh_list(array: &Array) -> bool {
    array.as_slice().is_some() && array.next_index() == array.len() as i64 && array.pointer() == 0
}

#[php_function]
fn array_merge(#[ty("array")] arrays: &[Value]) -> Result<Array> {
    let arrays = each_array(arrays).filter(|array| !array.is_empty());
    let Some(first) = arrays.clone().next() else { return Ok(Array::new()) };
    let total = arrays.clone().map(Array::len).sum();
    let has_only_names = || first.keys().all(|key| key.as_str().is_some());
    if total == first.len() && (is_fresh_list(first) || has_only_names()) {
        return Ok(first.clone());
    }
    heap().allocator.check(total, size_of::<Value>())?;
    // Copying a table whole saves hashing its keys again.
    let is_copied = has_only_names() && first.next_index() == 0 && first.pointer() == 0;
    let mut merged = if is_copied { first.duplicate() } else { sized_like(first, total) };
    for array in arrays.skip(is_copied.into()) {
        match array.as_slice() {
            Some(values) => merged.extend(values.iter().map(Value::to_element)),
            None => array.iter().for_each(|(key, value)| add_renumbered(&mut merged, key, value)),
        }
    }
    Ok(merged)
}

#[php_function]
fn array_merge_recursive(vm: &mut Vm, #[ty("array")] arrays: &[Value]) -> Result<Array> {
    let mut merged = Array::new();
    each_array(arrays).try_for_each(|array| merge_into(vm, &mut merged, array))?;
    Ok(merged)
}

fn descend(vm: &mut Vm, source: &Array, visit: impl FnOnce(&mut Vm) -> Result<()>) -> Result<()> {
    Walk::Merge.enter(vm, source.address(), visit)?.ok_or_else(|| error("Recursion detected"))
}

fn merge_into(vm: &mut Vm, target: &mut Array, source: &Array) -> Result<()> {
    for (key, value) in source {
        if key.as_int().is_some() {
            target.append(value.to_element())?;
            continue;
        }
        let Some(slot) = target.get_mut(key) else {
            target.insert(key, value.to_element());
            continue;
        };
        let existing = std::mem::take(slot).into_plain();
        let mut nested = if existing.is_null() { Array::from_iter([Value::NULL]) } else { existing.to_array(vm)? };
        drop(existing);
        let value = value.to_plain();
        if matches!(value.tag(), Tag::Array | Tag::Object) {
            let source = value.to_array(vm)?;
            descend(vm, &source, |vm| merge_into(vm, &mut nested, &source))?;
        } else {
            nested.append(value)?;
        }
        *slot = nested.into();
    }
    Ok(())
}

#[php_function]
fn array_replace(array: &Array, #[ty("array")] replacements: &[Value]) -> Array {
    let mut replaced = array.clone();
    each_array(replacements).flatten().for_each(|(key, value)| replaced.insert(key, value.to_element()));
    replaced
}

#[php_function]
fn array_replace_recursive(vm: &mut Vm, array: &Array, #[ty("array")] replacements: &[Value]) -> Result<Array> {
    let mut replaced = array.clone();
    each_array(replacements).try_for_each(|source| replace_into(vm, &mut replaced, source))?;
    Ok(replaced)
}

fn replace_into(vm: &mut Vm, target: &mut Array, source: &Array) -> Result<()> {
    for (key, value) in source {
        let slot = target.entry(key);
        *slot = match (std::mem::take(slot).into_plain().into_array(), value.plain().as_array()) {
            (Some(mut nested), Some(source)) => {
                descend(vm, source, |vm| replace_into(vm, &mut nested, source))?;
                nested.into()
            }
            _ => value.to_element(),
        };
    }
    Ok(())
}
