//! The system's errors, as PHP reports them.

use std::io;

use howdah_vm::*;

/// The system's words for an error, without Rust's "(os error 2)".
pub fn describe(problem: &io::Error) -> String {
    let text = problem.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

/// Warns "function(subject): message".
pub fn warn_about(vm: &mut Vm, subject: &[u8], message: impl Into<Str>) -> Result<()> {
    vm.function_report(Level::WARNING, subject, message)
}

/// Warns, and gives the result of a function that failed.
pub fn fail<T: Failure>(vm: &mut Vm, message: impl Into<Str>) -> Result<T> {
    vm.function_warning(message).map(|()| T::FAILED)
}

pub trait Failure {
    const FAILED: Self;
}

impl Failure for bool {
    const FAILED: Self = false;
}

impl<T> Failure for OrFalse<T> {
    const FAILED: Self = Self::FALSE;
}

impl<T> Failure for Option<T> {
    const FAILED: Self = None;
}

/// Turns an error into a warning that starts with `prefix`.
pub fn or_warn<T>(vm: &mut Vm, subject: &[u8], prefix: &str, outcome: io::Result<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(problem) => warn_about(vm, subject, format!("{prefix}{}", describe(&problem))).map(|()| None),
    }
}
