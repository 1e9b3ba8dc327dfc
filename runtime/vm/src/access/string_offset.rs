//! The bytes of a string as its elements.

use howdah_numeric::{Number, Numeric, float_to_int, parse_numeric};

use crate::heap::heap;
use crate::{Result, Str, Value, View, Vm, error, type_error};

/// A negative offset counts from the end.
#[inline]
fn byte_at(text: &[u8], offset: i64) -> Option<Value> {
    let index = if offset < 0 { text.len().checked_sub(offset.unsigned_abs() as usize)? } else { offset as usize };
    text.get(index).map(|&byte| Str::from_byte(byte).into())
}

/// The byte that `isset` looks for.
pub(super) fn peek(vm: &mut Vm, text: &[u8], key: &Value) -> Result<Option<Value>> {
    let offset = match key.view() {
        View::Int(offset) => offset,
        View::Float(float) => vm.float_to_int_implicitly(float, None)?,
        View::Null | View::Bool(_) => key.to_bool().into(),
        View::String(name) if let Numeric::Whole(Number::Int(offset)) = parse_numeric(name) => offset,
        _ => return Ok(None),
    };
    Ok(byte_at(text, offset))
}

impl Vm {
    pub(super) fn string_offset(&mut self, key: &Value) -> Result<i64> {
        match key.view() {
            View::Int(offset) => return Ok(offset),
            View::String(name) => match parse_numeric(name) {
                Numeric::Whole(Number::Int(offset)) => return Ok(offset),
                Numeric::Leading(Number::Int(offset)) => {
                    return self.warning(format!("Illegal string offset \"{name}\"")).map(|()| offset);
                }
                _ => {}
            },
            View::Null | View::Bool(_) | View::Float(_) => {
                self.warning("String offset cast occurred")?;
                return Ok(key.as_float().map_or(key.to_bool().into(), float_to_int));
            }
            _ => {}
        }
        Err(type_error(format!("Cannot access offset of type {} on string", key.type_name())))
    }

    pub(super) fn read_string_offset(&mut self, text: &Str, key: &Value, quiet: bool) -> Result<Value> {
        let is_integral = |name: &Str| {
            matches!(parse_numeric(name), Numeric::Whole(Number::Int(_)) | Numeric::Leading(Number::Int(_)))
        };
        let offset = match key.view() {
            View::String(name) if quiet && !is_integral(name) => return Ok(Value::NULL),
            View::Null | View::Bool(_) | View::Float(_) if quiet => key.to_int(self)?,
            _ => self.string_offset(key)?,
        };
        match byte_at(text, offset) {
            Some(byte) => Ok(byte),
            None if quiet => Ok(Value::NULL),
            None => self.warning(format!("Uninitialized string offset {offset}")).map(|()| Str::empty().into()),
        }
    }

    /// Where and what `$string[$key] = $value` writes, in a string of `len` bytes. `None` if it writes nothing.
    pub(super) fn prepare_byte_write(&mut self, len: usize, key: &Value, value: &Value) -> Result<Option<(usize, u8)>> {
        let offset = self.string_offset(key)?;
        let Ok(index) = usize::try_from(if offset < 0 { offset + len as i64 } else { offset }) else {
            return self.warning(format!("Illegal string offset {offset}")).map(|()| None);
        };
        let text = value.to_str(self)?;
        let &byte = text.first().ok_or_else(|| error("Cannot assign an empty string to a string offset"))?;
        if text.len() > 1 {
            self.warning("Only the first byte will be assigned to the string offset")?;
        }
        heap().allocator.check(1, index.saturating_sub(len))?;
        Ok(Some((index, byte)))
    }
}
