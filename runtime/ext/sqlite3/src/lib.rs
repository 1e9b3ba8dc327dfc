//! The extension "sqlite3".

#![forbid(unsafe_code)]

pub mod blob;
mod connection;
mod result;
mod statement;

use howdah_vm::*;

constants! {
    SQLITE3_ASSOC: i64 = 1;
    SQLITE3_NUM: i64 = 2;
    SQLITE3_BOTH: i64 = 3;
    SQLITE3_INTEGER: i64 = 1;
    SQLITE3_FLOAT: i64 = 2;
    SQLITE3_TEXT: i64 = 3;
    SQLITE3_BLOB: i64 = 4;
    SQLITE3_NULL: i64 = 5;
    SQLITE3_OPEN_READONLY: i64 = 1;
    SQLITE3_OPEN_READWRITE: i64 = 2;
    SQLITE3_OPEN_CREATE: i64 = 4;
    SQLITE3_DETERMINISTIC: i64 = 2048;
}

pub const EXTENSION: Extension = Extension {
    classes: &[&[
        subclass!("SQLite3Exception" extends "Exception").with_flags(ClassFlags::STRICT_PROPERTIES),
        connection::Sqlite3::CLASS,
        statement::Sqlite3Stmt::CLASS,
        result::Sqlite3Result::CLASS,
    ]],
    constants: &[CONSTANTS],
    settings: &[
        IniSetting::unset("sqlite3.extension_dir").access(IniAccess::SYSTEM),
        IniSetting::new("sqlite3.defensive", "1").access(IniAccess::USER),
    ],
    ..Extension::named("sqlite3")
};

fn closed(class: &str) -> Thrown {
    error(format!("The {class} object has not been correctly initialised or is already closed"))
}
