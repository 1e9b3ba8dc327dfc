//! The instructions that build arrays and strings from parts.

use howdah_bytecode::{ConstantId, ListId, Operand, Temp};
use smallvec::SmallVec;

use super::Execution;
use crate::heap::heap;
use crate::{Array, KeyRef, Result, Str, Value, View, error};

impl Execution<'_> {
    pub(super) fn join(&mut self, parts: ListId) -> Result<Str> {
        let parts =
            self.read_list(parts)?.iter().map(|part| part.to_str(self.vm)).collect::<Result<SmallVec<[Str; 8]>>>()?;
        let parts: SmallVec<[&[u8]; 8]> = parts.iter().map(Str::as_bytes).collect();
        heap().allocator.check(1, parts.iter().map(|part| part.len()).sum())?;
        Ok(Str::concat(&parts))
    }

    pub(super) fn new_list(&mut self, items: ListId) -> Result<Array> {
        self.read_list(items).map(Array::from_iter)
    }

    pub(super) fn new_record(&mut self, shape: ConstantId, items: ListId) -> Result<Array> {
        let mut items = self.read_list(items)?.into_iter();
        Ok(self
            .constant(shape)
            .as_array()
            .map(|shape| shape.with_same_keys(|_| items.next().unwrap_or_default()))
            .unwrap_or_default())
    }

    /// The literal that is being built. No PHP code can reach it.
    fn literal(&self, array: Temp) -> &'static mut Array {
        // SAFETY: only this instruction uses the temporary.
        unsafe { &mut *self.temp(array).as_ptr() }.as_array_mut().expect("`NewArray` has put an array there")
    }

    pub(super) fn array_add(&mut self, array: Temp, key: Option<Operand>, value: Operand) -> Result<()> {
        let value = if matches!(value, Operand::Temp(_)) { self.read_raw(value) } else { self.read(value) };
        let (key, value) = (key.map(|key| self.read(key)).transpose()?, value?);
        match key {
            Some(key) => self.vm.array_key(&key).map(|key| self.literal(array).insert(key, value)),
            None => self.literal(array).append(value).map(drop),
        }
    }

    pub(super) fn array_spread(&mut self, array: Temp, source: Operand) -> Result<()> {
        let (source, target) = (self.read(source)?, self.literal(array));
        let mut add = |key: KeyRef<'_>, value: Value| match key {
            KeyRef::Int(_) => target.append(value).map(drop),
            KeyRef::Str(_) => Ok(target.insert(key, value)),
        };
        match source.view() {
            View::Array(source) => source.iter().try_for_each(|(key, value)| add(key, value.to_element())),
            View::Object(object) if object.class().is_traversable() => self.vm.for_each(&source, |_, key, value| {
                add(key.as_key().ok_or_else(|| error("Keys must be of type int|string during array unpacking"))?, value)
                    .map(|()| true)
            }),
            View::Object(_) => Err(not_spreadable("TypeError", &source)),
            _ => Err(not_spreadable("Error", &source)),
        }
    }
}

#[cold]
pub(super) fn not_spreadable(class: &'static str, value: &Value) -> crate::Thrown {
    crate::exception(class, format!("Only arrays and Traversables can be unpacked, {} given", value.value_name()))
}
