//! Turns the current row into what a fetch mode asks for.

use howdah_ext_standard_io::device::Memory;
use howdah_ext_standard_io::{Handle, Stream};
use howdah_vm::*;

use super::{Column, Mode, Query, row};
use crate::constants::*;
use crate::driver::{Attempt, Failure};

impl Query {
    pub(super) fn existing_column(&self, column: i64) -> Result<usize> {
        match usize::try_from(column) {
            Ok(column) if column < self.columns.borrow().len() => Ok(column),
            Ok(_) => Err(value_error("Invalid column index")),
            Err(_) => Err(value_error("Column index must be greater than or equal to 0")),
        }
    }

    fn adjust(&self, vm: &mut Vm, value: Value) -> Result<Value> {
        Ok(match (value.view(), self.session.nulls.get()) {
            (View::String(text), NULL_EMPTY_STRING) if text.is_empty() => Value::NULL,
            (View::Null, NULL_TO_STRING) => Str::empty().into(),
            (View::Bool(flag), _) if self.session.stringifies.get() => Str::from_int(flag.into()).into(),
            (View::Int(_) | View::Float(_), _) if self.session.stringifies.get() => value.to_str(vm)?.into(),
            _ => value,
        })
    }

    pub(super) fn value(&self, vm: &mut Vm, column: usize) -> Result<Value> {
        self.adjust(vm, self.statement.value(column))
    }

    /// `kind` is one of `PARAM_STR` and its like.
    pub(super) fn value_as(&self, vm: &mut Vm, column: usize, kind: i64) -> Result<Value> {
        let value = self.value(vm, column)?;
        let converted = match (kind, value.view()) {
            (PARAM_NULL, _) | (_, View::Null) => Value::NULL,
            (PARAM_INT, _) => value.to_int(vm)?.into(),
            (PARAM_BOOL, _) => value.to_bool().into(),
            (PARAM_STR, _) => value.to_str(vm)?.into(),
            (PARAM_LOB, View::String(bytes)) if !self.session.stringifies.get() => {
                Handle::new(vm, Stream::new(Box::new(Memory::new("MEMORY", bytes.to_vec(), b"rb")), b"rb")).into()
            }
            _ => value,
        };
        self.adjust(vm, converted)
    }

    fn advance(&self, vm: &mut Vm, orientation: i64, offset: i64) -> Attempt<bool> {
        let has_row = self.has_cursor.get() && self.statement.advance(vm, orientation, offset)?;
        if has_row {
            self.fill_bound_columns(vm)?;
        }
        Ok(has_row)
    }

    /// `None` after the last row. `object` is the `PDOStatement`.
    pub(super) fn fetch(
        &self,
        vm: &mut Vm,
        object: &Object,
        mode: &Mode,
        orientation: i64,
        offset: i64,
    ) -> Attempt<Option<Value>> {
        self.advance(vm, orientation, offset)?.then(|| self.build(vm, object, mode, 0)).transpose()
    }

    /// What was fetched before a failure stays in `rows`.
    pub(super) fn fetch_all(&self, vm: &mut Vm, object: &Object, mode: &Mode, rows: &mut Array) -> Attempt<()> {
        while self.advance(vm, FETCH_ORI_NEXT, 0)? {
            if mode.style() == FETCH_KEY_PAIR {
                self.add_pair(vm, rows)?;
            } else if mode.has(FETCH_GROUP | FETCH_UNIQUE) {
                self.add_to_group(vm, object, mode, rows)?;
            } else {
                rows.push(self.build(vm, object, mode, 0)?);
            }
            vm.poll()?;
        }
        Ok(())
    }

    fn add_pair(&self, vm: &mut Vm, pairs: &mut Array) -> Attempt<()> {
        if self.columns().len() != 2 {
            let complaint = "PDO::FETCH_KEY_PAIR fetch mode requires the result set to contain exactly 2 columns.";
            return Err(Failure::general(complaint));
        }
        Ok(pairs.insert(self.value(vm, 0)?.to_str(vm)?, self.value(vm, 1)?))
    }

    fn add_to_group(&self, vm: &mut Vm, object: &Object, mode: &Mode, groups: &mut Array) -> Attempt<()> {
        // With `FETCH_GROUP | FETCH_COLUMN`, the column that is given is the one to group by.
        let key_column = mode.column.filter(|_| mode.bits == FETCH_GROUP | FETCH_COLUMN).unwrap_or(0);
        let key = self.value(vm, self.existing_column(key_column)?)?.to_str(vm)?;
        let row = self.build(vm, object, mode, 1)?;
        let entry = groups.entry(key);
        match entry.as_array_mut() {
            _ if mode.has(FETCH_UNIQUE) => *entry = row,
            Some(group) => group.push(row),
            None => *entry = Array::from_iter([row]).into(),
        }
        Ok(())
    }

    /// The row without its first `skipped` columns.
    fn build(&self, vm: &mut Vm, object: &Object, mode: &Mode, skipped: usize) -> Attempt<Value> {
        let was_fetching = self.is_fetching.replace(true);
        let row = self.build_in_style(vm, object, mode, skipped);
        self.is_fetching.set(was_fetching);
        row
    }

    fn build_in_style(&self, vm: &mut Vm, object: &Object, mode: &Mode, skipped: usize) -> Attempt<Value> {
        Ok(match mode.style() {
            FETCH_BOUND => Value::TRUE,
            FETCH_LAZY => row::of(vm, object, self)?.into(),
            FETCH_NUM => Array::from_iter(self.values(vm, skipped)?).into(),
            FETCH_COLUMN => {
                let column = match mode.column {
                    given if mode.bits == FETCH_GROUP | FETCH_COLUMN => given.is_none().into(),
                    given => given.unwrap_or(0),
                };
                self.value(vm, self.existing_column(column)?)?
            }
            FETCH_KEY_PAIR => {
                let mut pair = Array::new();
                self.add_pair(vm, &mut pair).map(|()| pair.into())?
            }
            FETCH_OBJ => self.to_array(vm, FETCH_OBJ, skipped).and_then(|row| vm.new_std_object(&row))?.into(),
            FETCH_CLASS => self.to_instance(vm, mode, skipped)?.into(),
            FETCH_INTO => {
                let target = mode.target.as_ref().ok_or_else(|| Failure::general("No fetch-into object specified."))?;
                self.fill(vm, target, vm.scope(), skipped).map(|()| target.into())?
            }
            FETCH_FUNC => {
                let function = mode.function.as_ref().ok_or_else(|| Failure::general("No fetch function specified"))?;
                let arguments = ArgumentList { positional: self.values(vm, skipped)?, named: Vec::new() };
                vm.call_with(function, arguments)?.into_plain()
            }
            style => self.to_array(vm, style, skipped)?.into(),
        })
    }

    fn values(&self, vm: &mut Vm, skipped: usize) -> Result<Vec<Value>> {
        (skipped..self.columns().len()).map(|column| self.value(vm, column)).collect()
    }

    pub(super) fn to_array(&self, vm: &mut Vm, style: i64, skipped: usize) -> Result<Array> {
        let columns = self.columns();
        let mut row = Array::map_with_capacity(columns.len() * if style == FETCH_BOTH { 2 } else { 1 });
        for (position, Column { name, key }) in columns.iter().enumerate().skip(skipped) {
            let value = self.value(vm, position)?;
            match style {
                FETCH_ASSOC => row.insert(key, value),
                FETCH_OBJ => row.insert(KeyRef::Str(name), value),
                FETCH_NAMED => add_named(&mut row, key, value),
                _ => {
                    row.insert(key, &value);
                    if !row.contains_key(position) {
                        row.insert(position, value);
                    }
                }
            }
        }
        Ok(row)
    }

    fn fill(&self, vm: &mut Vm, target: &Object, scope: Option<&Class>, skipped: usize) -> Result<()> {
        // A setter may move the cursor, so the row is read first.
        for (column, value) in self.columns().iter().skip(skipped).zip(self.values(vm, skipped)?) {
            vm.write_property(target, &column.name, value, scope)?;
        }
        Ok(())
    }

    fn to_instance(&self, vm: &mut Vm, mode: &Mode, mut skipped: usize) -> Attempt<Object> {
        let class = if mode.has(FETCH_CLASSTYPE) {
            let name = self.value(vm, self.existing_column(skipped as i64)?)?.to_str(vm)?;
            skipped += 1;
            vm.find_class(&name)?.map_or_else(|| vm.class("stdClass"), Ok)?
        } else {
            mode.class.ok_or_else(|| Failure::general("No fetch class specified"))?
        };
        if mode.has(FETCH_SERIALIZE) && !class.is_a(vm.class("Serializable")?) {
            return Err(Failure::general("cannot unserialize class"));
        }
        let instance = vm.instantiate(class)?;
        let construct = |vm: &mut Vm| {
            let Some(constructor) = class.magic().construct else { return Ok(()) };
            let arguments = mode.constructor_arguments.as_ref().map(ArgumentList::from_array).transpose()?;
            vm.call_with(&Callable::new(constructor, (&instance).into()), arguments.unwrap_or_default()).map(drop)
        };
        let outcome = if mode.has(FETCH_SERIALIZE) {
            let data = self.value(vm, self.existing_column(skipped as i64)?)?;
            vm.call_method(&instance, "unserialize", [data])
                .and_then(|_| self.fill(vm, &instance, Some(class), skipped + 1))
        } else if mode.has(FETCH_PROPS_LATE) {
            construct(vm).and_then(|()| self.fill(vm, &instance, Some(class), skipped))
        } else {
            self.fill(vm, &instance, Some(class), skipped).and_then(|()| construct(vm))
        };
        outcome.inspect_err(|_| instance.set_awaits_finalizer(false))?;
        Ok(instance)
    }
}

/// Columns with the same name become a list.
fn add_named(row: &mut Array, key: &Key, value: Value) {
    match row.get_mut(key) {
        None => row.insert(key, value),
        Some(earlier) => match earlier.as_array_mut() {
            Some(list) => list.push(value),
            None => *earlier = Array::from_iter([earlier.clone(), value]).into(),
        },
    }
}
