//! The driver's connection.

use std::cell::Cell;
use std::rc::Rc;

use howdah_ext_pdo::constants::*;
use howdah_ext_pdo::driver::{Connection, Login, Statement};
use howdah_ext_pdo::{bool_attribute, int_attribute};
use howdah_ext_sqlite3::{SQLITE3_OPEN_CREATE, SQLITE3_OPEN_READWRITE};
use howdah_sqlite::{Database, Manners};

use crate::statement::SqliteStatement;
use crate::*;

const DEFAULT_TIMEOUT_SECONDS: i64 = 60;
/// By the value of `ATTR_TRANSACTION_MODE`.
const BEGINNINGS: [&str; 3] = ["BEGIN DEFERRED", "BEGIN IMMEDIATE", "BEGIN EXCLUSIVE"];

fn bad_result(vm: &Vm, class: &'static str, callback: &str, complaint: &str) -> Result<()> {
    let method = vm.frame().function();
    Err(exception(class, format!("{method}(): Return value of the {callback} callback must be {complaint}")))
}

fn not_an_integer(vm: &Vm, callback: &str, result: &Value) -> Result<()> {
    bad_result(vm, "TypeError", callback, &format!("of type int, {} returned", result.value_name()))
}

const MANNERS: Manners = Manners {
    final_row_number: |rows| rows + 1,
    reject_order: |vm, order| not_an_integer(vm, "collation", order),
    reject_verdict: |vm, verdict| match verdict.as_int() {
        Some(_) => bad_result(
            vm,
            "ValueError",
            "authorizer",
            r"one of Pdo\Sqlite::OK, Pdo\Sqlite::DENY, or Pdo\Sqlite::IGNORE",
        ),
        None => not_an_integer(vm, "authorizer", verdict),
    },
};

pub struct SqliteConnection {
    pub database: Rc<Database>,
    transaction_mode: Cell<usize>,
}

pub fn connect(vm: &mut Vm, &Login { source, options, .. }: &Login<'_>) -> Attempt<Rc<dyn Connection>> {
    let flags = options.get(ATTR_OPEN_FLAGS).map(|flags| flags.plain().to_int(vm)).transpose()?;
    let flags = flags.unwrap_or(SQLITE3_OPEN_READWRITE | SQLITE3_OPEN_CREATE) as i32 | howdah_sqlite::SQLITE_OPEN_URI;
    if !Database::may_open(vm, source, flags)? {
        return Err(Failure::general(format!("open_basedir prohibits opening {}", show(source))));
    }
    let database = checked(Database::open(vm, source, flags, &MANNERS))?;
    database.set_busy_timeout(DEFAULT_TIMEOUT_SECONDS * 1000);
    Ok(Rc::new(SqliteConnection { database, transaction_mode: 0.into() }))
}

impl Connection for SqliteConnection {
    fn prepare(&self, vm: &mut Vm, sql: &[u8], options: &Array) -> Attempt<Box<dyn Statement>> {
        if options.get(ATTR_CURSOR).map_or(Ok(CURSOR_FWDONLY), |cursor| cursor.plain().to_int(vm))? != CURSOR_FWDONLY {
            return Err(Failure::Declined);
        }
        Ok(Box::new(SqliteStatement::new(checked(self.database.prepare(vm, sql))?)))
    }

    fn execute(&self, vm: &mut Vm, sql: &[u8]) -> Attempt<i64> {
        checked(self.database.execute(vm, sql)).map(|()| self.database.changes())
    }

    fn quote(&self, text: &[u8], _: i64) -> Attempt<Str> {
        if text.contains(&0) {
            return Err(Failure::general("SQLite PDO::quote does not support null bytes"));
        }
        Ok(Str::concat(&[b"'", &howdah_sqlite::escape(text), b"'"]))
    }

    fn begin(&self, vm: &mut Vm) -> Attempt<()> {
        checked(self.database.execute(vm, BEGINNINGS[self.transaction_mode.get()].as_bytes()))
    }

    fn commit(&self, vm: &mut Vm) -> Attempt<()> {
        checked(self.database.execute(vm, b"COMMIT"))
    }

    fn roll_back(&self, vm: &mut Vm) -> Attempt<()> {
        checked(self.database.execute(vm, b"ROLLBACK"))
    }

    fn is_in_transaction(&self) -> bool {
        self.database.is_in_transaction()
    }

    fn last_insert_id(&self, _: &mut Vm, _: Option<&[u8]>) -> Attempt<Str> {
        Ok(Str::from_int(self.database.last_row_id()))
    }

    fn attribute(&self, attribute: i64) -> Option<Value> {
        match attribute {
            ATTR_CLIENT_VERSION | ATTR_SERVER_VERSION => Some(howdah_sqlite::VERSION.into()),
            ATTR_TRANSACTION_MODE => Some(self.transaction_mode.get().into()),
            _ => None,
        }
    }

    fn set_attribute(&self, attribute: i64, value: &Value) -> Attempt<()> {
        match attribute {
            ATTR_TIMEOUT => self.database.set_busy_timeout(int_attribute(value)?.saturating_mul(1000)),
            ATTR_EXTENDED_RESULT_CODES => self.database.use_extended_codes(bool_attribute(value)?),
            ATTR_TRANSACTION_MODE => {
                let mode = usize::try_from(int_attribute(value)?).ok().filter(|&mode| mode < BEGINNINGS.len());
                self.transaction_mode.set(mode.ok_or(Failure::Declined)?);
            }
            _ => return Err(Failure::Declined),
        }
        Ok(())
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.database.trace(tracer);
    }
}
