//! A connection.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_void};
use std::ptr::{null, null_mut};
use std::rc::Rc;

use howdah_vm::*;

use crate::routines::{Manners, Registration};
use crate::{Error, Outcome, c_string, copy_text, ffi, files, lending};

/// How many of SQLite's instructions run between two looks at the time limit.
const INSTRUCTIONS_BETWEEN_POLLS: c_int = 10_000;

/// It closes when its last statement, blob and owner have let go.
pub struct Database {
    pub(crate) raw: *mut ffi::sqlite3,
    pub(crate) manners: &'static Manners,
    /// Kept even when replaced, because one may be running.
    pub(crate) routines: RefCell<Vec<Rc<Registration>>>,
    pub(crate) authorizer: RefCell<Option<Callable>>,
    /// SQLite is in the middle of compiling, and cannot be entered.
    pub(crate) is_authorizing: Cell<bool>,
    /// A statement has been compiled that a confined request could not have.
    pub(crate) has_unconfined_statement: Cell<bool>,
    /// Handles that were dropped at such a moment.
    abandoned: RefCell<Vec<Box<dyn FnOnce()>>>,
}

extern "C" fn should_interrupt(_: *mut c_void) -> c_int {
    heap().is_out_of_time().into()
}

impl Database {
    /// Whether the request may open `name`, which is a URI if `flags` allow one. It warns as `open_basedir` does.
    pub fn may_open(vm: &mut Vm, name: &[u8], flags: i32) -> Result<bool> {
        Ok(match name {
            b"" | b":memory:" => true,
            _ if flags & ffi::SQLITE_OPEN_URI != 0 && files::is_uri(name) => !files::is_confined(vm),
            _ => vm.system_path_or_warn(name)?.is_ok(),
        })
    }

    pub fn open(vm: &mut Vm, name: &[u8], flags: i32, manners: &'static Manners) -> Outcome<Rc<Self>> {
        // This build of SQLite takes URIs whatever the flags say.
        let is_plain = flags & ffi::SQLITE_OPEN_URI == 0 || files::is_confined(vm);
        let name = c_string(&[if is_plain && files::is_uri(name) { &b"./"[..] } else { b"" }, name].concat());
        // A connection never leaves its thread, and shares no cache with another thread's.
        let flags = flags & !(ffi::SQLITE_OPEN_FULLMUTEX | ffi::SQLITE_OPEN_SHAREDCACHE) | ffi::SQLITE_OPEN_NOMUTEX;
        let (mut raw, vfs) = (null_mut(), files::vfs());
        // SAFETY: the strings outlive the call.
        let status =
            lending::lend(vm, || unsafe { ffi::sqlite3_open_v2(name.as_ptr(), &mut raw, flags, vfs.as_ptr()) });
        let database = Rc::new(Self {
            raw,
            manners,
            routines: RefCell::default(),
            authorizer: None.into(),
            is_authorizing: false.into(),
            has_unconfined_statement: false.into(),
            abandoned: RefCell::default(),
        });
        match status? {
            ffi::SQLITE_OK => {}
            code if raw.is_null() => return Ok(Err(Error::of_code(code))),
            _ => return Ok(Err(database.last_error())),
        }
        // SQLite's own default, which the bundled build changes.
        database.configure(ffi::SQLITE_DBCONFIG_ENABLE_FKEY, false);
        database.install_authorizer();
        database.add_math_functions();
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_progress_handler(raw, INSTRUCTIONS_BETWEEN_POLLS, Some(should_interrupt), null_mut()) };
        Ok(Ok(database))
    }

    pub(crate) fn check_idle(&self) -> Result<()> {
        if self.is_authorizing.get() { Err(error("The database cannot be used by its authorizer")) } else { Ok(()) }
    }

    /// Makes a call that may run callbacks.
    pub(crate) fn enter<T>(&self, vm: &mut Vm, call: impl FnOnce() -> T) -> Result<T> {
        self.check_idle()?;
        self.release_abandoned();
        // `open_basedir` has been set since. This makes SQLite compile its statements again, and so ask again.
        if self.has_unconfined_statement.get() && files::is_confined(vm) {
            self.has_unconfined_statement.set(false);
            self.install_authorizer();
        }
        lending::lend(vm, call)
    }

    /// Frees a handle, as soon as SQLite can be entered.
    pub(crate) fn release(&self, free: impl FnOnce() + 'static) {
        if self.is_authorizing.get() { self.abandoned.borrow_mut().push(Box::new(free)) } else { free() }
    }

    fn release_abandoned(&self) {
        self.abandoned.take().into_iter().for_each(|free| free());
    }

    pub(crate) fn check(&self, status: c_int) -> Result<(), Error> {
        if status == ffi::SQLITE_OK { Ok(()) } else { Err(self.last_error()) }
    }

    fn configure(&self, switch: c_int, is_on: bool) {
        // SAFETY: every switch takes an integer and a pointer that may be null.
        unsafe { ffi::sqlite3_db_config(self.raw, switch, c_int::from(is_on), null_mut::<c_int>()) };
    }

    /// Refuses SQL that could corrupt the file on purpose.
    pub fn set_defensive(&self) {
        self.configure(ffi::SQLITE_DBCONFIG_DEFENSIVE, true);
    }

    /// Runs every statement in `sql`.
    pub fn execute(&self, vm: &mut Vm, sql: &[u8]) -> Outcome<()> {
        let sql = c_string(sql);
        // SAFETY: the connection is open, and the string outlives the call.
        let status =
            self.enter(vm, || unsafe { ffi::sqlite3_exec(self.raw, sql.as_ptr(), None, null_mut(), null_mut()) })?;
        Ok(self.check(status))
    }

    /// Copies one schema, such as "main", over one of `target`.
    pub fn back_up(&self, vm: &mut Vm, schema: &[u8], target: &Self, target_schema: &[u8]) -> Outcome<()> {
        let (schema, target_schema) = (c_string(schema), c_string(target_schema));
        target.check_idle()?;
        // SAFETY: both connections are open, and the backup ends here.
        self.enter(vm, || unsafe {
            let backup = ffi::sqlite3_backup_init(target.raw, target_schema.as_ptr(), self.raw, schema.as_ptr());
            if backup.is_null() {
                return Err(target.last_error());
            }
            let status = ffi::sqlite3_backup_step(backup, -1);
            ffi::sqlite3_backup_finish(backup);
            if status == ffi::SQLITE_DONE { Ok(()) } else { Err(Error::of_code(status)) }
        })
    }

    /// Native code can do anything, so only a request that may do anything can load it.
    pub fn load_extension(&self, vm: &mut Vm, path: &[u8]) -> Outcome<()> {
        let grants = &vm.request.environment.grants;
        let is_trusted = grants.processes && grants.network && !files::is_confined(vm);
        let Some(path) = vm.system_path(path).ok().filter(|_| is_trusted) else {
            return Ok(Err(Error::of_code(ffi::SQLITE_AUTH)));
        };
        let (path, mut message) = (c_string(path.as_os_str().as_encoded_bytes()), null_mut());
        // SAFETY: the connection is open, and the message is SQLite's to free.
        self.enter(vm, || unsafe {
            self.configure(ffi::SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, true);
            let code = ffi::sqlite3_load_extension(self.raw, path.as_ptr(), null(), &mut message);
            self.configure(ffi::SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, false);
            let failure = Error { code, message: copy_text(message).unwrap_or_default() };
            ffi::sqlite3_free(message.cast());
            if code == ffi::SQLITE_OK { Ok(()) } else { Err(failure) }
        })
    }

    pub fn last_error(&self) -> Error {
        // SAFETY: the connection is open, and the message is copied at once.
        unsafe {
            let message = copy_text(ffi::sqlite3_errmsg(self.raw)).unwrap_or_default();
            Error { code: ffi::sqlite3_errcode(self.raw), message }
        }
    }

    pub fn last_extended_code(&self) -> i32 {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_extended_errcode(self.raw) }
    }

    pub fn use_extended_codes(&self, is_on: bool) {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_extended_result_codes(self.raw, is_on.into()) };
    }

    /// How long to wait for another connection's lock.
    pub fn set_busy_timeout(&self, milliseconds: i64) {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_busy_timeout(self.raw, milliseconds.clamp(0, c_int::MAX.into()) as c_int) };
    }

    pub fn changes(&self) -> i64 {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_changes64(self.raw) }
    }

    pub fn last_row_id(&self) -> i64 {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_last_insert_rowid(self.raw) }
    }

    pub fn is_in_transaction(&self) -> bool {
        // SAFETY: the connection is open.
        unsafe { ffi::sqlite3_get_autocommit(self.raw) == 0 }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        self.release_abandoned();
        // SAFETY: statements and blobs keep the connection alive, so none is left.
        unsafe { ffi::sqlite3_close(self.raw) };
    }
}
