//! Array literals that are not constant.

use howdah_bytecode::{Dest, Instruction, ListId, Literal, MAX_LITERAL_ITEMS, Operand};
use howdah_syntax::ast::{ArrayItem, ArraySyntax};
use smallvec::SmallVec;

use super::only_reads;
use crate::compiler::{Compiler, Result};
use crate::fold::{ArrayLiteral, array_key, type_name};

impl<'a> Compiler<'a> {
    pub fn array(&mut self, items: &'a [Option<ArrayItem<'a>>], syntax: ArraySyntax, dst: Dest) -> Result {
        let items = self.checked_items(items, syntax)?;
        if items.len() <= MAX_LITERAL_ITEMS && items.iter().all(|item| !item.by_reference && !item.spread) {
            if items.iter().all(|item| item.key.is_none()) {
                let items = self.item_values(&items)?;
                self.emit(Instruction::NewList { dst, items });
                return Ok(());
            }
            if let Some(shape) = self.record_shape(&items) {
                let (shape, items) = (self.code.constant(shape), self.item_values(&items)?);
                self.emit(Instruction::NewRecord { dst, shape, items });
                return Ok(());
            }
        }
        let array = self.code.reserve(1);
        self.emit(Instruction::NewArray { dst: array, capacity: items.len() as u32 });
        for item in items {
            let key = item.key.map(|key| self.operand(key)).transpose()?;
            let value = if item.by_reference {
                self.check_writable(item.value)?;
                Operand::Temp(self.push_reference(item.value)?)
            } else {
                self.operand(item.value)?
            };
            self.emit(if item.spread {
                Instruction::ArraySpread { array, src: value }
            } else {
                Instruction::ArrayAdd { array, key, value }
            });
            self.code.release(array.next());
        }
        self.copy(dst, Operand::Temp(array));
        Ok(())
    }

    fn checked_items(&mut self, items: &'a [Option<ArrayItem<'a>>], syntax: ArraySyntax) -> Result<Vec<ArrayItem<'a>>> {
        if syntax == ArraySyntax::List {
            fail!(self, "Cannot use list() as standalone expression");
        }
        let present: Vec<_> = items.iter().map_while(|&item| item).collect();
        if present.len() < items.len() {
            self.line = present.last().map_or(self.line, |item| item.value.line);
            fail!(self, "Cannot use empty array elements in arrays");
        }
        // PHP finds these faults early only in an array that is wholly constant.
        let mut fault = None;
        for item in &present {
            let (Some(value), Some(key)) =
                (self.fold(item.value), item.key.map_or(Some(Literal::Null), |key| self.fold(key)))
            else {
                return Ok(present);
            };
            if item.spread && !matches!(value, Literal::Array(_)) {
                fault.get_or_insert(format!(
                    "Only arrays and Traversables can be unpacked, {} given",
                    type_name(&value)
                ));
            } else if let Literal::Array(_) = key {
                fault.get_or_insert("Illegal offset type".into());
            }
        }
        fault.map_or(Ok(present), |message| Err(self.error(message)))
    }

    /// An array of the keys of `items`, if they are distinct literals.
    fn record_shape(&self, items: &[ArrayItem<'a>]) -> Option<Literal> {
        let mut shape = ArrayLiteral::default();
        for item in items {
            shape.insert(array_key(&self.fold(item.key?)?)?, Literal::Null);
        }
        (shape.count() == items.len()).then(|| shape.finish())
    }

    fn item_values(&mut self, items: &[ArrayItem<'a>]) -> Result<ListId> {
        let last_effect = items.iter().rposition(|item| !only_reads(item.value)).unwrap_or_default();
        let mut values = SmallVec::<[Operand; 8]>::new();
        for (index, item) in items.iter().enumerate() {
            values.push(match self.operand(item.value)? {
                variable @ Operand::Local(_) if index < last_effect => Operand::Temp(self.hold(variable)),
                value => value,
            });
        }
        Ok(self.code.list(&values))
    }
}
