//! What the system knows about itself, its limits and its names.

use std::ffi::{CStr, CString};
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// `sysconf`. -1 stands for no limit, or no such name.
pub fn configuration(name: i32) -> i64 {
    // SAFETY: any number may be asked for.
    unsafe { libc::sysconf(name) }
}

/// -1 is an answer, "no limit", unless `errno` changes.
fn limit(ask: impl FnOnce() -> i64) -> io::Result<i64> {
    // SAFETY: the place is this thread's own, and lasts as long as the thread.
    unsafe { *libc::__errno_location() = 0 };
    match (ask(), io::Error::last_os_error()) {
        (-1, problem) if problem.raw_os_error() != Some(0) => Err(problem),
        (limit, _) => Ok(limit),
    }
}

pub fn path_limit(path: &Path, name: i32) -> io::Result<i64> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the path ends in a NUL.
    limit(|| unsafe { libc::pathconf(path.as_ptr(), name) })
}

pub fn descriptor_limit(descriptor: BorrowedFd<'_>, name: i32) -> io::Result<i64> {
    // SAFETY: the descriptor is open.
    limit(|| unsafe { libc::fpathconf(descriptor.as_raw_fd(), name) })
}

/// The user who is logged in on the controlling terminal.
pub fn login_name() -> io::Result<Vec<u8>> {
    unsafe extern "C" {
        fn getlogin_r(name: *mut libc::c_char, size: usize) -> libc::c_int;
    }
    let mut name = [0u8; 256];
    // SAFETY: it writes no more than the size that it is given.
    match unsafe { getlogin_r(name.as_mut_ptr().cast(), name.len()) } {
        0 => Ok(CStr::from_bytes_until_nul(&name).unwrap_or_default().to_bytes().to_vec()),
        number => Err(io::Error::from_raw_os_error(number)),
    }
}

/// `strptime`: the fields that `format` finds in `text`, and how many bytes it took for them.
pub fn parse_time(text: &CStr, format: &CStr) -> Option<(libc::tm, usize)> {
    // SAFETY: all zeros are a valid `tm`, both strings end in a NUL, and the result points into `text`.
    unsafe {
        let mut time = std::mem::zeroed();
        let end = libc::strptime(text.as_ptr(), format.as_ptr(), &mut time);
        (!end.is_null()).then(|| (time, end.offset_from_unsigned(text.as_ptr())))
    }
}
