//! SQLite behind a safe interface, with PHP's values and callables.
//!
//! SQLite calls back, for functions and to name files, so a call into it takes the VM and `lend`s it to the callbacks.
//! A callback may use the connection again, or let go of anything: whoever calls in keeps what it uses alive, and
//! what SQLite cannot bear at such a moment is refused with an `Error`.

mod blob;
mod database;
mod files;
mod lending;
mod math;
mod routines;
mod statement;

use std::ffi::{CStr, CString, c_char, c_int, c_void};

pub use blob::Blob;
pub use database::Database;
use howdah_vm::*;
use libsqlite3_sys as ffi;
pub use libsqlite3_sys::{
    SQLITE_BUSY, SQLITE_CONSTRAINT, SQLITE_INTERRUPT, SQLITE_LOCKED, SQLITE_NOLFS, SQLITE_NOTFOUND, SQLITE_OK,
    SQLITE_OPEN_URI, SQLITE_TOOBIG,
};
pub use routines::{Manners, Routine};
pub use statement::Statement;

/// What SQLite says went wrong.
#[derive(Clone, Debug)]
pub struct Error {
    pub code: i32,
    pub message: Str,
}

impl Error {
    fn of_code(code: c_int) -> Self {
        // SAFETY: the text is static.
        Self { code, message: unsafe { copy_text(ffi::sqlite3_errstr(code)) }.unwrap_or_default() }
    }
}

/// The outer error is what a callback threw.
pub type Outcome<T> = Result<Result<T, Error>>;

/// A value as SQLite stores it.
#[derive(Clone, Copy)]
pub enum Datum<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

pub const VERSION: &str = match ffi::SQLITE_VERSION.to_str() {
    Ok(version) => version,
    Err(_) => panic!("the version is ASCII"),
};
pub const VERSION_NUMBER: i64 = ffi::SQLITE_VERSION_NUMBER as i64;

/// What goes between the quotes of a string literal. It ends at a NUL, as SQL does.
pub fn escape(text: &[u8]) -> Vec<u8> {
    text::until_nul(text).split(|&byte| byte == b'\'').collect::<Vec<_>>().join(&b"''"[..])
}

fn c_string(bytes: &[u8]) -> CString {
    CString::new(text::until_nul(bytes)).unwrap_or_default()
}

/// # Safety
/// `text` is null, or ends with a NUL.
unsafe fn borrow_text<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: the caller promises.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// # Safety
/// As for [`borrow_text`].
unsafe fn copy_text(text: *const c_char) -> Option<Str> {
    // SAFETY: the caller promises.
    unsafe { borrow_text(text) }.map(Str::new)
}

/// # Safety
/// `start` is null, or has `length` bytes after it.
unsafe fn copy_bytes(start: *const c_void, length: c_int) -> Str {
    // SAFETY: the caller promises.
    Str::new(if start.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length as usize) } })
}

/// # Safety
/// `value` is live, and only this thread uses its connection.
unsafe fn copy_value(value: *mut ffi::sqlite3_value) -> Value {
    // SAFETY: the length is asked for after the bytes, as SQLite wants.
    unsafe {
        match ffi::sqlite3_value_type(value) {
            ffi::SQLITE_NULL => Value::NULL,
            ffi::SQLITE_INTEGER => ffi::sqlite3_value_int64(value).into(),
            ffi::SQLITE_FLOAT => ffi::sqlite3_value_double(value).into(),
            ffi::SQLITE_BLOB => copy_bytes(ffi::sqlite3_value_blob(value), ffi::sqlite3_value_bytes(value)).into(),
            _ => copy_bytes(ffi::sqlite3_value_text(value).cast(), ffi::sqlite3_value_bytes(value)).into(),
        }
    }
}
