//! `foreach` over a statement.

use std::cell::{Cell, RefCell};

use howdah_vm::*;

use super::{next_row, query};
use crate::constants::FETCH_ORI_NEXT;

struct Rows {
    statement: Object,
    current: RefCell<Option<Value>>,
    index: Cell<i64>,
}

pub fn start(vm: &mut Vm, statement: &Object) -> Result<Box<dyn NativeIterator>> {
    let rows = Rows { statement: statement.clone(), current: None.into(), index: (-1).into() };
    rows.next(vm)?;
    Ok(Box::new(rows))
}

impl NativeIterator for Rows {
    /// A cursor only goes forward.
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        Ok(())
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.current.borrow().is_some())
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.current.borrow().clone().into())
    }

    fn key(&self, vm: &mut Vm) -> Result<Value> {
        Ok(self.valid(vm)?.then(|| self.index.get()).into())
    }

    fn next(&self, vm: &mut Vm) -> Result<()> {
        self.current.take();
        let mode = query(&self.statement)?.mode.borrow().clone();
        self.current.replace(next_row(vm, &self.statement, &mode, FETCH_ORI_NEXT, 0)?);
        Ok(self.index.update(|index| index + 1))
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.statement);
        self.current.borrow().iter().for_each(|row| tracer.value(row));
    }
}
