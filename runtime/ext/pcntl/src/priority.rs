//! The scheduling priority of processes.

use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;
use rustix::process::{self, Pid, Uid};

use crate::constants::{PRIO_PGRP, PRIO_PROCESS, PRIO_USER};
use crate::{attempt, error_number};

pub const FUNCTIONS: &[Builtin] = functions![pcntl_getpriority, pcntl_setpriority];

const MODES: &str = "must be one of PRIO_PGRP, PRIO_USER, or PRIO_PROCESS";

/// `None` stands for the caller's own.
fn subject(id: Option<i64>) -> Option<Pid> {
    Pid::from_raw(id?.clamp(0, i32::MAX.into()) as i32)
}

fn user(id: Option<i64>) -> Uid {
    id.and_then(|id| u32::try_from(id).ok()).filter(|&id| id != u32::MAX).map_or_else(process::getuid, Uid::from_raw)
}

fn complaint(problem: &std::io::Error) -> String {
    let number = error_number(problem);
    let reason = match number {
        libc::ESRCH => "No process was located using the given parameters",
        libc::EACCES => "Only a super user may attempt to increase the process priority",
        _ => {
            "A process was located, but neither its effective nor real user ID matched the effective user ID of the caller"
        }
    };
    format!("Error {number}: {reason}")
}

#[php_function]
fn pcntl_getpriority(
    vm: &mut Vm,
    #[default(null)] process_id: Option<i64>,
    #[default(PRIO_PROCESS)] mode: i64,
) -> Result<OrFalse<i64>> {
    let priority = match mode {
        PRIO_PROCESS => attempt(vm, |_| Ok(process::getpriority_process(subject(process_id))?)),
        PRIO_PGRP => attempt(vm, |_| Ok(process::getpriority_pgrp(subject(process_id))?)),
        PRIO_USER => attempt(vm, |_| Ok(process::getpriority_user(user(process_id))?)),
        _ => return Err(argument_error(2, MODES)),
    };
    priority.map(|priority| OrFalse::some(priority.into())).or_else(|problem| fail(vm, complaint(&problem)))
}

#[php_function]
fn pcntl_setpriority(
    vm: &mut Vm,
    priority: i64,
    #[default(null)] process_id: Option<i64>,
    #[default(PRIO_PROCESS)] mode: i64,
) -> Result<bool> {
    let priority = priority as i32;
    let outcome = match mode {
        PRIO_PROCESS => attempt(vm, |_| Ok(process::setpriority_process(subject(process_id), priority)?)),
        PRIO_PGRP => attempt(vm, |_| Ok(process::setpriority_pgrp(subject(process_id), priority)?)),
        PRIO_USER => attempt(vm, |_| Ok(process::setpriority_user(user(process_id), priority)?)),
        _ => return Err(argument_error(3, MODES)),
    };
    outcome.map(|()| true).or_else(|problem| fail(vm, complaint(&problem)))
}
