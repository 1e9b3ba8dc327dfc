//! The driver's statement.

use std::cell::Cell;
use std::rc::Rc;

use howdah_ext_pdo::constants::*;
use howdah_ext_pdo::driver::{Binding, Statement};
use howdah_ext_sqlite3::{SQLITE3_BLOB, SQLITE3_FLOAT, SQLITE3_INTEGER, SQLITE3_NULL, blob};
use howdah_sqlite::Datum;

use crate::*;

/// SQLite does a statement's work in its first step, so executing takes that step.
#[derive(Clone, Copy)]
enum Progress {
    FirstRowWaiting,
    Fetching,
    Done,
}

pub struct SqliteStatement {
    statement: howdah_sqlite::Statement,
    progress: Cell<Progress>,
    rows_changed: Cell<i64>,
}

impl SqliteStatement {
    pub fn new(statement: howdah_sqlite::Statement) -> Self {
        Self { statement, progress: Progress::Done.into(), rows_changed: 0.into() }
    }

    fn bind(&self, vm: &mut Vm, parameter: &Binding) -> Attempt<()> {
        if let (None, Some(name)) = (parameter.position.get(), &parameter.name) {
            parameter.position.set(Some(self.statement.parameter_position(name) - 1));
        }
        let position = parameter.position.get().map_or(0, |position| position.saturating_add(1));
        let bind = |datum: Datum<'_>| checked(self.statement.bind(position, datum));
        let value = parameter.get();
        match parameter.kind() {
            PARAM_STMT => Err(Failure::Declined),
            kind if kind == PARAM_NULL || value.is_null() => bind(Datum::Null),
            PARAM_INT | PARAM_BOOL => {
                let number = value.to_int(vm)?;
                parameter.set(vm, number)?;
                bind(Datum::Integer(number))
            }
            PARAM_LOB => {
                let bytes =
                    blob::contents(vm, &value)?.ok_or(Failure::Misuse("HY105", "Expected a stream resource".into()))?;
                parameter.set(vm, &bytes)?;
                bind(Datum::Blob(&bytes))
            }
            _ => {
                let text = value.to_str(vm)?;
                parameter.set(vm, &text)?;
                bind(Datum::Text(&text))
            }
        }
    }

    fn step(&self, vm: &mut Vm, on_row: Progress) -> Attempt<bool> {
        let has_row = checked(self.statement.step(vm));
        self.progress.set(if matches!(has_row, Ok(true)) { on_row } else { Progress::Done });
        has_row
    }
}

impl Statement for SqliteStatement {
    fn execute(&self, vm: &mut Vm, parameters: &[Rc<Binding>]) -> Attempt<()> {
        self.close_cursor()?;
        parameters.iter().try_for_each(|parameter| self.bind(vm, parameter))?;
        if !self.step(vm, Progress::FirstRowWaiting)? {
            self.rows_changed.set(self.statement.database.changes());
        }
        Ok(())
    }

    fn advance(&self, vm: &mut Vm, _: i64, _: i64) -> Attempt<bool> {
        match self.progress.get() {
            Progress::FirstRowWaiting => {
                self.progress.set(Progress::Fetching);
                Ok(true)
            }
            Progress::Fetching => self.step(vm, Progress::Fetching),
            Progress::Done => Ok(false),
        }
    }

    fn column_count(&self) -> usize {
        self.statement.column_count()
    }

    fn column_name(&self, column: usize) -> Str {
        self.statement.column_name(column).unwrap_or_default()
    }

    fn value(&self, column: usize) -> Value {
        self.statement.value(column)
    }

    fn describe_column(&self, column: usize) -> Attempt<Array> {
        let kind = self.statement.column_type(column);
        let (native_type, pdo_type) = match kind {
            SQLITE3_NULL => ("null", PARAM_NULL),
            SQLITE3_FLOAT => ("double", PARAM_STR),
            SQLITE3_INTEGER => ("integer", PARAM_INT),
            _ => ("string", PARAM_STR),
        };
        let facts = [
            ("native_type", Some(native_type.into())),
            ("pdo_type", Some(pdo_type.into())),
            ("sqlite:decl_type", self.statement.declared_type(column).map(Value::from)),
            ("table", self.statement.table_name(column).map(Value::from)),
            ("flags", Some(Array::from_iter((kind == SQLITE3_BLOB).then_some("blob")).into())),
        ];
        Ok(Array::from_entries(facts.into_iter().filter_map(|(name, fact)| Some((name, fact?)))))
    }

    fn rows_changed(&self) -> i64 {
        self.rows_changed.get()
    }

    fn close_cursor(&self) -> Attempt<()> {
        // An error here is that of the last step, which has been reported.
        _ = self.statement.reset()?;
        Ok(self.progress.set(Progress::Done))
    }

    fn attribute(&self, attribute: i64) -> Option<Value> {
        match attribute {
            ATTR_READONLY_STATEMENT => Some(self.statement.is_read_only().into()),
            ATTR_BUSY_STATEMENT => Some(self.statement.is_busy().into()),
            ATTR_EXPLAIN_STATEMENT => Some(self.statement.explain_mode().into()),
            _ => None,
        }
    }

    fn set_attribute(&self, vm: &mut Vm, attribute: i64, value: &Value) -> Attempt<()> {
        match (attribute, value.as_int()) {
            (ATTR_EXPLAIN_STATEMENT, Some(mode @ 0..=2)) => {
                self.statement.set_explain_mode(vm, mode)?.map_err(|_| Failure::Declined)
            }
            (ATTR_EXPLAIN_STATEMENT, Some(_)) => {
                Err(value_error(r"explain mode must be one of the Pdo\Sqlite::EXPLAIN_MODE_* constants").into())
            }
            (ATTR_EXPLAIN_STATEMENT, None) => {
                Err(type_error(format!("explain mode must be of type int, {} given", value.value_name())).into())
            }
            _ => Err(Failure::Declined),
        }
    }
}
