//! `array_unique`.

use foldhash::{HashSet, HashSetExt};
use howdah_vm::*;

use super::filtered;
use crate::sort::{Collation, SORT_STRING, sorted_order, values_of};

pub const FUNCTIONS: &[Builtin] = functions![array_unique];

#[php_function]
fn array_unique(vm: &mut Vm, array: &Array, #[default(SORT_STRING)] flags: i64) -> Result<Array> {
    if array.len() <= 1 {
        return Ok(array.clone());
    }
    if flags == SORT_STRING {
        let mut seen = HashSet::with_capacity(array.len());
        return filtered(array, |_, value| Ok(seen.insert(string_identity(vm, value)?)));
    }
    let (collation, values) = (Collation::from_flags(flags), values_of(array));
    let order = sorted_order(&values, false, |left, right| collation.compare(vm, left, right))?;
    let mut is_kept = vec![true; values.len()];
    let mut kept = order[0];
    for &index in &order[1..] {
        if collation.compare(vm, &values[kept], &values[index])?.is_eq() {
            is_kept[kept.max(index)] = false;
            kept = kept.min(index);
        } else {
            kept = index;
        }
    }
    Ok(super::sets::keep_marked(array, &is_kept))
}

/// Equal for two values exactly when their strings are, without printing integers.
#[inline]
pub(super) fn string_identity(vm: &mut Vm, value: &Value) -> Result<Key> {
    Ok(match value.as_key() {
        Some(key) => key.to_key(),
        None => KeyRef::normalize(&value.to_str(vm)?).to_key(),
    })
}
