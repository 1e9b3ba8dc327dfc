//! Parts of a string, chosen by offset and length.

use std::ops::Range;

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![substr, substr_replace];

/// Negative numbers count from the end, and whatever lies outside the string is left out.
#[inline]
pub fn clamped_range(total: usize, offset: i64, length: Option<i64>) -> Range<usize> {
    let clamp = |number: i64, limit: usize| match usize::try_from(number) {
        Ok(forward) => forward.min(limit),
        Err(_) => limit.saturating_sub(number.unsigned_abs() as usize),
    };
    let start = clamp(offset, total);
    start..length.map_or(total, |length| start + clamp(length, total - start))
}

#[php_function]
fn substr(string: &Str, offset: i64, #[default(null)] length: Option<i64>) -> Str {
    string.slice(clamped_range(string.len(), offset, length))
}

#[php_function(returns = "array|string")]
fn substr_replace(
    vm: &mut Vm,
    #[ty("array|string")] string: &Value,
    #[ty("array|string")] replace: &Value,
    #[ty("array|int")] offset: &Value,
    #[ty("array|int|null")]
    #[default(null)]
    length: &Value,
) -> Result<Value> {
    let (mut replacements, mut offsets, mut lengths) = (each(replace), each(offset), each(length));
    let mut splice = |vm: &mut Vm, string: &Value| -> Result<Str> {
        let string = string.to_str(vm)?;
        let offset = offsets.next().map_or(Ok(0), |offset| offset.to_int(vm))?;
        let length = lengths.next().filter(|_| !length.is_null()).map(|length| length.to_int(vm)).transpose()?;
        let replacement = replacements.next().map_or(Ok(Str::empty()), |replacement| replacement.to_str(vm))?;
        let Range { start, end } = clamped_range(string.len(), offset, length);
        Ok(Str::concat(&[&string[..start], &replacement, &string[end..]]))
    };
    let Some(strings) = string.as_array() else {
        if let Some(index) = [offset, length].iter().position(|argument| argument.as_array().is_some()) {
            return Err(argument_type_error(3 + index as u32, "cannot be an array when working on a single string"));
        }
        return Ok(splice(vm, string)?.into());
    };
    let mut results = Array::new();
    for (key, string) in strings {
        results.insert(key, splice(vm, string)?);
    }
    Ok(results.into())
}

/// The elements of an array, or any other value for ever.
pub(crate) fn each(value: &Value) -> impl Iterator<Item = &Value> {
    let mut elements = value.as_array().map(Array::values);
    std::iter::from_fn(move || elements.as_mut().map_or(Some(value), Iterator::next))
}
