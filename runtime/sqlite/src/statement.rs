//! A compiled statement.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::ptr::null_mut;
use std::rc::Rc;

use howdah_vm::*;

use crate::{Database, Datum, Error, Outcome, c_string, copy_text, copy_value, ffi};

pub struct Statement {
    /// Null if the SQL had only comments. SQLite's functions take that for a misuse, and say so.
    raw: *mut ffi::sqlite3_stmt,
    pub database: Rc<Database>,
    /// A step is under way, and has called back.
    is_stepping: Cell<bool>,
}

type ColumnText = unsafe extern "C" fn(*mut ffi::sqlite3_stmt, c_int) -> *const c_char;

/// One that is out of range stays so.
fn to_index(position: impl TryInto<c_int>) -> c_int {
    position.try_into().unwrap_or(-1)
}

impl Database {
    /// Compiles the first statement in `sql`.
    pub fn prepare(self: &Rc<Self>, vm: &mut Vm, sql: &[u8]) -> Outcome<Statement> {
        let sql = c_string(sql);
        let mut statement = Statement { raw: null_mut(), database: self.clone(), is_stepping: false.into() };
        // SAFETY: the connection is open, and the string outlives the call.
        let compile =
            || unsafe { ffi::sqlite3_prepare_v3(self.raw, sql.as_ptr(), -1, 0, &mut statement.raw, null_mut()) };
        let status = self.enter(vm, compile)?;
        Ok(self.check(status).map(|()| statement))
    }
}

impl Statement {
    fn check_idle(&self) -> Result<()> {
        if self.is_stepping.get() {
            return Err(error("A statement cannot be used by a callback that it has called"));
        }
        self.database.check_idle()
    }

    fn enter(&self, vm: &mut Vm, call: impl FnOnce() -> c_int) -> Result<c_int> {
        self.check_idle()?;
        self.is_stepping.set(true);
        let status = self.database.enter(vm, call);
        self.is_stepping.set(false);
        status
    }

    /// Whether there is another row. If not, the statement is ready to start again.
    pub fn step(&self, vm: &mut Vm) -> Outcome<bool> {
        self.check_idle()?;
        // SAFETY: the statement is live and idle.
        let outcome = self.enter(vm, || unsafe { ffi::sqlite3_step(self.raw) }).map(|status| match status {
            ffi::SQLITE_ROW | ffi::SQLITE_DONE => Ok(status == ffi::SQLITE_ROW),
            _ => Err(self.database.last_error()),
        });
        if !matches!(outcome, Ok(Ok(true))) {
            _ = self.reset()?;
        }
        outcome
    }

    /// Keeps what is bound. Aggregates that are under way end without their last call.
    pub fn reset(&self) -> Outcome<()> {
        self.check_idle()?;
        // SAFETY: the statement is live and idle.
        Ok(self.database.check(unsafe { ffi::sqlite3_reset(self.raw) }))
    }

    /// Positions start at one.
    pub fn bind(&self, position: i64, datum: Datum<'_>) -> Outcome<()> {
        self.check_idle()?;
        let (raw, index, copy) = (self.raw, to_index(position), ffi::SQLITE_TRANSIENT());
        // SAFETY: the statement is live and idle, and SQLite copies the bytes.
        Ok(self.database.check(unsafe {
            match datum {
                Datum::Null => ffi::sqlite3_bind_null(raw, index),
                Datum::Integer(number) => ffi::sqlite3_bind_int64(raw, index, number),
                Datum::Real(number) => ffi::sqlite3_bind_double(raw, index, number),
                Datum::Text(text) => ffi::sqlite3_bind_text64(
                    raw,
                    index,
                    text.as_ptr().cast(),
                    text.len() as u64,
                    copy,
                    ffi::SQLITE_UTF8 as u8,
                ),
                Datum::Blob(bytes) => {
                    ffi::sqlite3_bind_blob64(raw, index, bytes.as_ptr().cast(), bytes.len() as u64, copy)
                }
            }
        }))
    }

    pub fn clear_bindings(&self) -> Result<()> {
        _ = self.reset()?;
        // SAFETY: the statement is live and idle.
        unsafe { ffi::sqlite3_clear_bindings(self.raw) };
        Ok(())
    }

    /// Zero if there is no such parameter. The name includes its `:`.
    pub fn parameter_position(&self, name: &[u8]) -> i64 {
        // SAFETY: the statement is live, and the string outlives the call.
        unsafe { ffi::sqlite3_bind_parameter_index(self.raw, c_string(name).as_ptr()) }.into()
    }

    pub fn parameter_count(&self) -> usize {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_bind_parameter_count(self.raw) as usize }
    }

    pub fn column_count(&self) -> usize {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_column_count(self.raw) as usize }
    }

    pub fn has_row(&self) -> bool {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_data_count(self.raw) > 0 }
    }

    /// Null if there is no such column, or no row.
    pub fn value(&self, column: usize) -> Value {
        // SAFETY: the statement is live, and the value is copied before anything else can touch it.
        unsafe { copy_value(ffi::sqlite3_column_value(self.raw, to_index(column))) }
    }

    /// One of `SQLITE3_INTEGER` and its like.
    pub fn column_type(&self, column: usize) -> i64 {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_column_type(self.raw, to_index(column)) }.into()
    }

    fn column_text(&self, ask: ColumnText, column: usize) -> Option<Str> {
        // SAFETY: the statement is live, and the text is copied at once.
        unsafe { copy_text(ask(self.raw, to_index(column))) }
    }

    pub fn column_name(&self, column: usize) -> Option<Str> {
        self.column_text(ffi::sqlite3_column_name, column)
    }

    pub fn declared_type(&self, column: usize) -> Option<Str> {
        self.column_text(ffi::sqlite3_column_decltype, column)
    }

    pub fn table_name(&self, column: usize) -> Option<Str> {
        self.column_text(ffi::sqlite3_column_table_name, column)
    }

    pub fn sql(&self) -> Option<Str> {
        // SAFETY: the statement is live, and the text is copied at once.
        unsafe { copy_text(ffi::sqlite3_sql(self.raw)) }
    }

    /// With the bound values in place of the parameters.
    pub fn expanded_sql(&self) -> Option<Str> {
        // SAFETY: the statement is live, and the text is SQLite's to free.
        unsafe {
            let text = ffi::sqlite3_expanded_sql(self.raw);
            copy_text(text).inspect(|_| ffi::sqlite3_free(text.cast()))
        }
    }

    pub fn is_read_only(&self) -> bool {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_stmt_readonly(self.raw) != 0 }
    }

    pub fn is_busy(&self) -> bool {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_stmt_busy(self.raw) != 0 }
    }

    /// 0 for itself, 1 for `EXPLAIN`, 2 for `EXPLAIN QUERY PLAN`.
    pub fn explain_mode(&self) -> i64 {
        // SAFETY: the statement is live.
        unsafe { ffi::sqlite3_stmt_isexplain(self.raw) }.into()
    }

    pub fn set_explain_mode(&self, vm: &mut Vm, mode: i64) -> Outcome<()> {
        if self.raw.is_null() {
            return Ok(Err(Error::of_code(ffi::SQLITE_MISUSE)));
        }
        // SAFETY: the statement is live and idle.
        let status = self.enter(vm, || unsafe { ffi::sqlite3_stmt_explain(self.raw, to_index(mode)) })?;
        Ok(if status == ffi::SQLITE_OK { Ok(()) } else { Err(Error::of_code(status)) })
    }
}

impl Drop for Statement {
    fn drop(&mut self) {
        let raw = self.raw;
        // SAFETY: a step borrows the statement, so none is under way.
        self.database.release(move || _ = unsafe { ffi::sqlite3_finalize(raw) });
    }
}
