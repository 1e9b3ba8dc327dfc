//! Safe forms of the few calls into the C library for which neither `std` nor `rustix` has one.

pub mod descriptor;
pub mod facts;
pub mod process;
pub mod signal;

use std::io;

/// Turns C's -1 into the error that `errno` holds.
fn check(result: libc::c_int) -> io::Result<libc::c_int> {
    if result == -1 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
