//! The extension "pdo_sqlite": PDO's driver for SQLite, and the class `Pdo\Sqlite`.

#![forbid(unsafe_code)]

mod class;
mod connection;
mod statement;

use howdah_ext_pdo::driver::{Attempt, Driver, Failure, Fault};
use howdah_sqlite::{Error, Outcome};
use howdah_vm::*;

const DRIVER: Driver =
    Driver { name: "sqlite", class: "Pdo\\Sqlite", connect: connection::connect, unlisted_methods: class::OLD_METHODS };

pub const EXTENSION: Extension =
    Extension { classes: &[&[class::Sqlite::CLASS]], services: &[&DRIVER], ..Extension::named("pdo_sqlite") };

const ATTR_OPEN_FLAGS: i64 = 1000;
const ATTR_READONLY_STATEMENT: i64 = 1001;
const ATTR_EXTENDED_RESULT_CODES: i64 = 1002;
const ATTR_BUSY_STATEMENT: i64 = 1003;
const ATTR_EXPLAIN_STATEMENT: i64 = 1004;
const ATTR_TRANSACTION_MODE: i64 = 1005;

/// Gives an error of SQLite's its SQLSTATE.
fn checked<T>(outcome: Outcome<T>) -> Attempt<T> {
    outcome?.map_err(|Error { code, message }| {
        let state = match code {
            howdah_sqlite::SQLITE_OK => return Failure::Declined,
            howdah_sqlite::SQLITE_NOTFOUND => "42S02",
            howdah_sqlite::SQLITE_INTERRUPT => "01002",
            howdah_sqlite::SQLITE_NOLFS => "HYC00",
            howdah_sqlite::SQLITE_TOOBIG => "22001",
            howdah_sqlite::SQLITE_CONSTRAINT => "23000",
            _ => "HY000",
        };
        Failure::Database(Fault { state: state.into(), code: code.into(), message })
    })
}
