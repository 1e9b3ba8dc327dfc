//! Reading an instruction's inputs and writing its result.
//!
//! An instruction consumes its temporaries even if it fails, so all inputs are read before the first `?`.

use howdah_bytecode::{ConstantId, Dest, ListId, Local, Operand, Temp};
use smallvec::SmallVec;

use super::Execution;
use crate::{Result, Str, Value, ValueCell, show};

impl Execution<'_> {
    #[inline(always)]
    pub(super) fn constant(&self, id: ConstantId) -> &'static Value {
        &self.code.constants[id.index()]
    }

    #[inline(always)]
    pub(super) fn name(&self, id: ConstantId) -> &'static Str {
        self.code.name(id)
    }

    #[inline(always)]
    pub(super) fn temp(&self, temp: Temp) -> &'static ValueCell {
        self.frame.slot(self.frame.temp_index(temp))
    }

    #[inline(always)]
    pub(super) fn take(&self, temp: Temp) -> Value {
        self.frame.take(self.frame.temp_index(temp))
    }

    pub(super) fn consume_if_null(&self, temp: Temp) -> bool {
        self.temp(temp).get_plain().is_null().then(|| self.take(temp)).is_some()
    }

    /// The operand's value, which is no reference.
    #[inline(always)]
    pub(super) fn read(&mut self, operand: Operand) -> Result<Value> {
        self.read_raw(operand).map(Value::into_plain)
    }

    /// As [`Self::read`], but a reference stays one.
    #[inline]
    pub(super) fn read_raw(&mut self, operand: Operand) -> Result<Value> {
        Ok(match operand {
            Operand::Temp(temp) => self.take(temp),
            Operand::Peek(temp) => self.temp(temp).get(),
            Operand::Constant(id) => self.constant(id).clone(),
            Operand::Local(local) | Operand::Quiet(local) if self.frame.local(local).is_defined() => {
                self.frame.local(local).get()
            }
            Operand::Local(local) => self.warn_undefined(local).map(|()| Value::NULL)?,
            Operand::Quiet(_) => Value::NULL,
            Operand::This => self.frame.this().into(),
        })
    }

    pub(super) fn read_quietly(&mut self, operand: Operand) -> Value {
        self.read(if let Operand::Local(local) = operand { Operand::Quiet(local) } else { operand }).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn read_both(&mut self, first: Operand, second: Operand) -> Result<(Value, Value)> {
        match self.read(first) {
            Ok(first) => Ok((first, self.read(second)?)),
            Err(thrown) => Err(thrown).inspect_err(|_| drop(self.read_quietly(second))),
        }
    }

    /// Reads the operands in turn. Once one has failed, the rest are only consumed.
    pub(super) fn read_all(&mut self, operands: impl IntoIterator<Item = Operand>) -> Result<SmallVec<[Value; 8]>> {
        let (mut values, mut operands) = (SmallVec::new(), operands.into_iter());
        while let Some(operand) = operands.next() {
            values.push(
                self.read(operand).inspect_err(|_| operands.by_ref().for_each(|rest| drop(self.read_quietly(rest))))?,
            );
        }
        Ok(values)
    }

    pub(super) fn read_list(&mut self, list: ListId) -> Result<SmallVec<[Value; 8]>> {
        self.read_all(self.prototype.lists[list.index()].iter().copied())
    }

    #[cold]
    pub(super) fn warn_undefined(&mut self, local: Local) -> Result<()> {
        self.vm.warning(format!("Undefined variable ${}", show(&self.prototype.locals[local.index()])))
    }

    /// Also notes the result's type in the instruction's profile.
    #[inline]
    pub(super) fn write(&mut self, dst: Dest, value: Value) -> Result<()> {
        self.code.op(self.frame.position()).see(value.tag());
        match dst {
            Dest::Local(local) => return self.vm.assign_variable(self.frame.local(local), value.into_plain()),
            Dest::Temp(temp) => self.frame.fill(self.frame.temp_index(temp), value),
            Dest::Discard => {}
        }
        Ok(())
    }
}
