//! PHP's `posix` extension. Whatever changes the process, or reaches another, needs the grant for processes.

#![forbid(unsafe_code)]

mod accounts;
mod configuration;
mod files;
mod limits;
mod process;
mod script;

use std::io;

use howdah_vm::*;
use nix::errno::Errno;

pub use script::describe_usage;

pub const EXTENSION: Extension = Extension {
    functions: &[
        process::FUNCTIONS,
        accounts::FUNCTIONS,
        configuration::FUNCTIONS,
        files::FUNCTIONS,
        limits::FUNCTIONS,
        functions![posix_get_last_error, posix_get_last_error as "posix_errno", posix_strerror],
    ],
    constants: &[configuration::CONSTANTS, files::CONSTANTS, limits::CONSTANTS],
    ..Extension::named("posix")
};

pub const STANDARD_PART: Extension = Extension { functions: &[script::FUNCTIONS], ..Extension::named("standard") };

#[derive(Default)]
struct LastError(i32);

/// Keeps a failure for `posix_get_last_error`.
fn record<T>(vm: &mut Vm, outcome: Result<T, impl Into<io::Error>>) -> Option<T> {
    outcome.map_err(|problem| vm.state::<LastError>().0 = problem.into().raw_os_error().unwrap_or(libc::EIO)).ok()
}

fn if_granted<T>(vm: &mut Vm, action: impl FnOnce() -> nix::Result<T>) -> Option<T> {
    let outcome = if vm.request.environment.grants.processes { action() } else { Err(Errno::EPERM) };
    record(vm, outcome)
}

#[php_function]
fn posix_get_last_error(vm: &mut Vm) -> i64 {
    vm.state::<LastError>().0.into()
}

#[php_function]
fn posix_strerror(error_code: i64) -> String {
    howdah_ext_standard_io::problem::describe(&io::Error::from_raw_os_error(error_code as i32))
}
