//! Keeps SQLite to the files that the request may use, however SQL names them.
//!
//! Connections use a copy of the system's VFS that puts each database's name through [`Vm::system_path`]. The few ways
//! round it, which [`avoids_vfs`] knows, are shut for a request that is confined.

use std::ffi::{CStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::sync::OnceLock;

use howdah_vm::*;

use crate::{borrow_text, c_string, ffi, lending};

const NAME: &CStr = c"howdah";

static SYSTEM_VFS: OnceLock<SystemVfs> = OnceLock::new();

struct SystemVfs {
    full_pathname: unsafe extern "C" fn(*mut ffi::sqlite3_vfs, *const c_char, c_int, *mut c_char) -> c_int,
    open:
        unsafe extern "C" fn(*mut ffi::sqlite3_vfs, *const c_char, *mut ffi::sqlite3_file, c_int, *mut c_int) -> c_int,
}

/// The name of the VFS, which is registered on first use.
pub fn vfs() -> &'static CStr {
    // SAFETY: SQLite's default VFS is static and complete, and the copy is never freed.
    SYSTEM_VFS.get_or_init(|| unsafe {
        let system = ffi::sqlite3_vfs_find(std::ptr::null()).as_ref().expect("SQLite has a default VFS");
        let guarded =
            ffi::sqlite3_vfs { zName: NAME.as_ptr(), xFullPathname: Some(full_pathname), xOpen: Some(open), ..*system };
        ffi::sqlite3_vfs_register(Box::leak(Box::new(guarded)), 0);
        SystemVfs {
            full_pathname: system.xFullPathname.expect("a VFS resolves names"),
            open: system.xOpen.expect("a VFS opens files"),
        }
    });
    NAME
}

/// # Safety
/// `name` is null, or ends with a NUL.
unsafe fn permitted_path(name: *const c_char) -> Option<std::ffi::CString> {
    // SAFETY: the caller promises.
    let name = unsafe { borrow_text(name) }?;
    lending::borrow(|vm| Ok(vm.system_path(name).ok()))?.map(|path| c_string(path.as_os_str().as_bytes()))
}

unsafe extern "C" fn full_pathname(
    vfs: *mut ffi::sqlite3_vfs,
    name: *const c_char,
    capacity: c_int,
    output: *mut c_char,
) -> c_int {
    // SAFETY: SQLite's arguments are passed on, with another string for the name.
    unsafe {
        match permitted_path(name) {
            Some(path) => (SYSTEM_VFS.wait().full_pathname)(vfs, path.as_ptr(), capacity, output),
            None => ffi::SQLITE_CANTOPEN,
        }
    }
}

/// Journals lie beside their database, except a super-journal, whose name is read from a file that anyone may write.
unsafe extern "C" fn open(
    vfs: *mut ffi::sqlite3_vfs,
    name: *const c_char,
    file: *mut ffi::sqlite3_file,
    flags: c_int,
    granted_flags: *mut c_int,
) -> c_int {
    // SAFETY: SQLite's arguments are passed on. A failed open must leave the file without methods.
    unsafe {
        if flags & ffi::SQLITE_OPEN_SUPER_JOURNAL != 0 && permitted_path(name).is_none() {
            (*file).pMethods = std::ptr::null();
            return ffi::SQLITE_CANTOPEN;
        }
        (SYSTEM_VFS.wait().open)(vfs, name, file, flags, granted_flags)
    }
}

/// Whether there is any file that the request may not use.
pub fn is_confined(vm: &Vm) -> bool {
    vm.system_path(b"/").is_err()
}

/// A URI can choose another VFS.
pub fn is_uri(name: &[u8]) -> bool {
    name.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case(b"file:"))
}

/// Whether an action that the authorizer is asked about could reach a file without this VFS.
pub fn avoids_vfs(action: c_int, subject: Option<&[u8]>) -> bool {
    match action {
        // A name that is computed may turn out to be a URI.
        ffi::SQLITE_ATTACH => subject.is_none_or(is_uri),
        ffi::SQLITE_PRAGMA => subject.is_some_and(|name| name.eq_ignore_ascii_case(b"temp_store_directory")),
        _ => false,
    }
}
