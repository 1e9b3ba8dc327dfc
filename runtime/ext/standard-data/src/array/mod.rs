//! The array functions. An element that is a shared reference stays one in a copy: see `Value::to_element`.

pub mod aggregate;
pub mod build;
pub mod callback;
pub mod count;
pub mod merge;
pub mod pointer;
pub mod range;
pub mod reshape;
pub mod search;
pub mod sets;
pub mod slice;
pub mod unique;
pub mod walk;

use howdah_vm::{Array, KeyRef, Result, Value, argument_type_error};

/// No array holds this many elements.
const MAX_LEN: i64 = 1 << 30;

/// `value`, which is the argument at `position`, as an array.
pub(crate) fn array_argument(value: &Value, position: usize) -> Result<&Array> {
    let complaint = || format!("must be of type array, {} given", value.value_name());
    value.as_array().ok_or_else(|| argument_type_error(position as u32, complaint()))
}

/// An empty array with room for `capacity` elements, in the form that keys like those of `model` need.
fn sized_like(model: &Array, capacity: usize) -> Array {
    match model.keys().next() {
        Some(KeyRef::Str(_)) => Array::map_with_capacity(capacity),
        _ => Array::with_capacity(capacity),
    }
}

/// Copies an element, keeping a string key and renumbering an integer one.
#[inline]
fn add_renumbered(target: &mut Array, key: KeyRef<'_>, value: &Value) {
    match key {
        KeyRef::Int(_) => target.push(value.to_element()),
        KeyRef::Str(_) => target.insert(key, value.to_element()),
    }
}

/// The elements that `keep` accepts, under their keys.
#[inline]
fn filtered(array: &Array, mut keep: impl FnMut(KeyRef<'_>, &Value) -> Result<bool>) -> Result<Array> {
    let mut kept = Array::new();
    for (key, value) in array {
        if keep(key, value)? {
            kept.insert(key, value.to_element());
        }
    }
    Ok(kept)
}
