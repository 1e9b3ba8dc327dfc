//! PHP's `pcntl` extension: signals, `fork`, `wait` and `exec`. These act on the process, not on a request, so each
//! fails with `EPERM` unless the host has granted the whole process.

#![forbid(unsafe_code)]

mod children;
mod constants;
mod priority;
mod signals;

use std::io;

use howdah_ext_standard_io::problem::describe;
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[
        children::FUNCTIONS,
        priority::FUNCTIONS,
        signals::FUNCTIONS,
        functions![pcntl_get_last_error, pcntl_get_last_error as "pcntl_errno", pcntl_strerror],
    ],
    constants: &[constants::CONSTANTS],
    ..Extension::named("pcntl")
};

#[derive(Default)]
struct LastError(i32);

/// Makes a call if it is granted, and keeps a failure for `pcntl_get_last_error`.
fn attempt<T>(vm: &mut Vm, call: impl FnOnce(&mut Vm) -> io::Result<T>) -> io::Result<T> {
    let is_granted = vm.request.environment.grants.whole_process;
    let outcome = if is_granted { call(vm) } else { Err(io::Error::from_raw_os_error(libc::EPERM)) };
    outcome.inspect_err(|problem| vm.state::<LastError>().0 = error_number(problem))
}

fn error_number(problem: &io::Error) -> i32 {
    problem.raw_os_error().unwrap_or(libc::EINVAL)
}

#[php_function]
fn pcntl_get_last_error(vm: &mut Vm) -> i64 {
    vm.state::<LastError>().0.into()
}

#[php_function]
fn pcntl_strerror(error_code: i64) -> String {
    describe(&io::Error::from_raw_os_error(error_code as i32))
}
