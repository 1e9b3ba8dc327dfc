//! Processes, their groups and sessions, and the system that they run on.

use std::os::unix::ffi::OsStrExt;

use howdah_vm::*;
use nix::errno::Errno;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use nix::time::ClockId;
use nix::unistd::{self, Pid, SysconfVar};

use crate::{if_granted, record};

pub const FUNCTIONS: &[Builtin] = functions![
    posix_kill,
    posix_getpid,
    posix_getppid,
    posix_getpgrp,
    posix_setsid,
    posix_setpgid,
    posix_getpgid,
    posix_getsid,
    posix_uname,
    posix_times,
];

/// A number that does not fit must not wrap round to another process.
fn pid(position: u32, number: i64) -> Result<Pid> {
    let complaint = |_| argument_error(position, format!("must be between {} and {}", i32::MIN, i32::MAX));
    i32::try_from(number).map(Pid::from_raw).map_err(complaint)
}

fn number(process: Pid) -> i64 {
    process.as_raw().into()
}

#[php_function]
fn posix_kill(vm: &mut Vm, process_id: i64, signal: i64) -> Result<bool> {
    let process = pid(1, process_id)?;
    // The signal may end this very process.
    vm.flush_host()?;
    let send = || howdah_system::signal::send(process.as_raw(), i32::try_from(signal).unwrap_or(-1));
    let is_sent = if_granted(vm, || send().map_err(|problem| problem.try_into().unwrap_or(Errno::EINVAL))).is_some();
    // Or it may have a handler here, which runs before the script goes on.
    vm.poll().map(|()| is_sent)
}

#[php_function]
fn posix_getpid() -> i64 {
    number(unistd::getpid())
}

#[php_function]
fn posix_getppid() -> i64 {
    number(unistd::getppid())
}

#[php_function]
fn posix_getpgrp() -> i64 {
    number(unistd::getpgrp())
}

#[php_function]
fn posix_setsid(vm: &mut Vm) -> i64 {
    if_granted(vm, unistd::setsid).map_or(-1, number)
}

#[php_function]
fn posix_setpgid(vm: &mut Vm, process_id: i64, process_group_id: i64) -> Result<bool> {
    let (process, group) = (pid(1, process_id)?, pid(2, process_group_id)?);
    Ok(if_granted(vm, || unistd::setpgid(process, group)).is_some())
}

#[php_function]
fn posix_getpgid(vm: &mut Vm, process_id: i64) -> Result<OrFalse<i64>> {
    let process = pid(1, process_id)?;
    Ok(if_granted(vm, || unistd::getpgid(Some(process))).map(number).into())
}

#[php_function]
fn posix_getsid(vm: &mut Vm, process_id: i64) -> Result<OrFalse<i64>> {
    let process = pid(1, process_id)?;
    Ok(if_granted(vm, || unistd::getsid(Some(process))).map(number).into())
}

#[php_function]
fn posix_uname(vm: &mut Vm) -> OrFalse<Array> {
    let facts = record(vm, nix::sys::utsname::uname()).map(|system| {
        let parts = [
            ("sysname", system.sysname()),
            ("nodename", system.nodename()),
            ("release", system.release()),
            ("version", system.version()),
            ("machine", system.machine()),
            ("domainname", system.domainname()),
        ];
        Array::from_entries(parts.map(|(name, text)| (name, text.as_bytes())))
    });
    facts.into()
}

fn times() -> nix::Result<Array> {
    let ticks_per_second = unistd::sysconf(SysconfVar::CLK_TCK)?.unwrap_or(100);
    let (own, children) = (getrusage(UsageWho::RUSAGE_SELF)?, getrusage(UsageWho::RUSAGE_CHILDREN)?);
    let milliseconds = [
        ("ticks", ClockId::CLOCK_MONOTONIC.now()?.num_milliseconds()),
        ("utime", own.user_time().num_milliseconds()),
        ("stime", own.system_time().num_milliseconds()),
        ("cutime", children.user_time().num_milliseconds()),
        ("cstime", children.system_time().num_milliseconds()),
    ];
    Ok(Array::from_entries(milliseconds.map(|(name, time)| (name, time * ticks_per_second / 1000))))
}

#[php_function]
fn posix_times(vm: &mut Vm) -> OrFalse<Array> {
    record(vm, times()).into()
}
