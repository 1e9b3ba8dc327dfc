//! What a request knows of its session.

use howdah_ext_standard_io::problem::{Failure, fail};
use howdah_vm::*;

use crate::store::Store;

constants! {
    PHP_SESSION_DISABLED: i64 = 0;
    PHP_SESSION_NONE: i64 = 1;
    PHP_SESSION_ACTIVE: i64 = 2;
}

#[derive(Default)]
pub struct Session {
    pub id: Option<Str>,
    pub is_active: bool,
    pub started_at: Option<Location>,
    pub store: Store,
    /// What was read, so that it need not be written back unchanged.
    pub stored: Option<Str>,
    /// The client does not have the id yet.
    pub needs_cookie: bool,
}

pub fn session(vm: &mut Vm) -> &mut Session {
    vm.state()
}

pub fn current_id(vm: &mut Vm) -> Str {
    session(vm).id.clone().unwrap_or_default()
}

/// `$_SESSION`, unless the script has made it something else than an array.
pub fn variables(vm: &Vm) -> Option<Array> {
    vm.request.globals.get(&"_SESSION".into())?.into_plain().into_array()
}

pub fn set_variables(vm: &mut Vm, variables: Array) -> Result<()> {
    let globals = vm.request.globals.clone();
    vm.assign_variable(globals.cell(&"_SESSION".into()), variables.into())
}

/// The end of a message about a session that is active.
pub fn origin(vm: &mut Vm) -> String {
    match session(vm).started_at.clone() {
        Some(Location { file, line }) => format!(" (started from {file} on line {line})"),
        None => " (session started automatically)".into(),
    }
}

/// Warns "`refusal` after headers have already been sent", if they have.
pub fn can_send_headers(vm: &mut Vm, refusal: &str) -> Result<bool> {
    let Some(Location { file, line }) = vm.request.output.started_at.clone() else { return Ok(true) };
    fail(vm, format!("{refusal} after headers have already been sent (sent from {file} on line {line})"))
}

pub fn is_idle(vm: &mut Vm, subject: &str) -> Result<bool> {
    if !session(vm).is_active {
        return Ok(true);
    }
    let origin = origin(vm);
    fail(vm, format!("{subject} cannot be changed when a session is active{origin}"))
}

/// Warns if it is too late to change `subject`.
pub fn can_change(vm: &mut Vm, subject: &str) -> Result<bool> {
    Ok(is_idle(vm, subject)? && can_send_headers(vm, &format!("{subject} cannot be changed"))?)
}

/// Runs `work` if a session is active, or else warns.
pub fn when_active<T: Failure>(vm: &mut Vm, complaint: &str, work: impl FnOnce(&mut Vm) -> Result<T>) -> Result<T> {
    if session(vm).is_active { work(vm) } else { fail(vm, complaint) }
}
