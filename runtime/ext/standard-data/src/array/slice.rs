//! Taking runs of elements out of an array, and putting them in.

use std::ops::Range;

use howdah_vm::*;

use super::merge::is_fresh_list;
use super::{add_renumbered, sized_like};

pub const FUNCTIONS: &[Builtin] =
    functions![array_push, array_pop, array_shift, array_unshift, array_slice, array_splice];

#[php_function]
fn array_push(array: ArrayRef<'_>, values: &[Value]) -> Result<usize> {
    array
        .modify(|array| values.iter().try_for_each(|value| array.append(value.clone()).map(drop)).map(|()| array.len()))
}

#[php_function]
fn array_pop(array: ArrayRef<'_>) -> Value {
    array.modify(Array::pop).map(Value::into_plain).into()
}

#[php_function]
fn array_shift(array: ArrayRef<'_>) -> Value {
    array.modify(Array::shift).map(Value::into_plain).into()
}

#[php_function]
fn array_unshift(array: ArrayRef<'_>, values: &[Value]) -> usize {
    array.modify(|array| {
        array.splice(0, 0, values.iter().cloned());
        array.len()
    })
}

/// A negative offset or length counts from the end.
fn span(len: usize, offset: i64, length: Option<i64>) -> Range<usize> {
    let len = len as i64;
    let start = if offset < 0 { (len + offset).max(0) } else { offset.min(len) };
    let end = match length {
        Some(length @ ..0) => (len + length).max(start),
        Some(length) => start.saturating_add(length).min(len),
        None => len,
    };
    start as usize..end as usize
}

#[php_function]
fn array_slice(
    array: &Array,
    offset: i64,
    #[default(null)] length: Option<i64>,
    #[default(false)] preserve_keys: bool,
) -> Array {
    let span = span(array.len(), offset, length);
    if span.len() == array.len() && is_fresh_list(array) {
        return array.clone();
    }
    if let Some(values) = array.as_slice().filter(|_| !preserve_keys || span.start == 0) {
        let values = &values[span];
        return Array::from_fn(values.len(), |index| values[index].to_element());
    }
    let mut slice = sized_like(array, span.len());
    for (key, value) in array.iter().skip(span.start).take(span.len()) {
        if preserve_keys { slice.insert(key, value.to_element()) } else { add_renumbered(&mut slice, key, value) }
    }
    slice
}

#[php_function]
fn array_splice(
    vm: &mut Vm,
    array: ArrayRef<'_>,
    offset: i64,
    #[default(null)] length: Option<i64>,
    #[default([])] replacement: &Value,
) -> Result<Array> {
    let replacement = replacement.to_array(vm)?;
    Ok(array.modify(|array| {
        let span = span(array.len(), offset, length);
        array.splice(span.start, span.len(), replacement.values().map(Value::to_element))
    }))
}
