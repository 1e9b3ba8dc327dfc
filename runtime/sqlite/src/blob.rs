//! One stored value, to read and write in pieces.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::rc::Rc;

use howdah_vm::*;

use crate::{Database, Outcome, c_string, ffi};

pub struct Blob {
    raw: *mut ffi::sqlite3_blob,
    database: Rc<Database>,
}

impl Database {
    /// `place` is the schema, the table and the column.
    pub fn open_blob(self: &Rc<Self>, vm: &mut Vm, place: [&[u8]; 3], row: i64, is_writable: bool) -> Outcome<Blob> {
        let [schema, table, column] = place.map(c_string);
        let mut blob = Blob { raw: null_mut(), database: self.clone() };
        // SAFETY: the connection is open, and the strings outlive the call.
        let status = self.enter(vm, || unsafe {
            let (schema, table, column) = (schema.as_ptr(), table.as_ptr(), column.as_ptr());
            ffi::sqlite3_blob_open(self.raw, schema, table, column, row, is_writable.into(), &mut blob.raw)
        })?;
        Ok(self.check(status).map(|()| blob))
    }
}

/// SQLite checks offsets, and fails if the row has changed since the blob was opened.
impl Blob {
    pub fn size(&self) -> usize {
        // SAFETY: the blob is open.
        unsafe { ffi::sqlite3_blob_bytes(self.raw) as usize }
    }

    pub fn read(&self, offset: usize, buffer: &mut [u8]) -> Result<bool> {
        self.database.check_idle()?;
        let (Ok(offset), Ok(length)) = (c_int::try_from(offset), buffer.len().try_into()) else { return Ok(false) };
        // SAFETY: the blob is open, and the buffer has that length.
        Ok(unsafe { ffi::sqlite3_blob_read(self.raw, buffer.as_mut_ptr().cast(), length, offset) } == ffi::SQLITE_OK)
    }

    pub fn write(&self, offset: usize, bytes: &[u8]) -> Result<bool> {
        self.database.check_idle()?;
        let (Ok(offset), Ok(length)) = (c_int::try_from(offset), bytes.len().try_into()) else { return Ok(false) };
        // SAFETY: the blob is open, and the bytes have that length.
        Ok(unsafe { ffi::sqlite3_blob_write(self.raw, bytes.as_ptr().cast(), length, offset) } == ffi::SQLITE_OK)
    }
}

impl Drop for Blob {
    fn drop(&mut self) {
        let raw = self.raw;
        // SAFETY: the blob is open, or null.
        self.database.release(move || _ = unsafe { ffi::sqlite3_blob_close(raw) });
    }
}
