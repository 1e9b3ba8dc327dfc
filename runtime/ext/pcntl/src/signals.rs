//! Signal handlers, masks and alarms. A handler runs at `pcntl_signal_dispatch`, at a tick, or, once signals are
//! asynchronous, wherever the VM next stops for attention.

use std::collections::BTreeMap;
use std::time::Duration;

use howdah_ext_standard_io::problem::{describe, fail};
use howdah_system::signal::{self, Disposition, Signal};
use howdah_vm::*;

use crate::attempt;
use crate::constants::*;

pub const FUNCTIONS: &[Builtin] = functions![
    pcntl_signal,
    pcntl_signal_get_handler,
    pcntl_signal_dispatch,
    pcntl_async_signals,
    pcntl_sigprocmask,
    pcntl_sigwaitinfo,
    pcntl_sigtimedwait,
    pcntl_alarm,
];

#[derive(Default)]
struct Handlers {
    /// Each as it was given.
    by_number: BTreeMap<i64, Value>,
    is_asynchronous: bool,
    /// One is running, and no other may interrupt it.
    is_dispatching: bool,
}

/// The array that a handler gets.
pub fn describe_signal(signal: Signal) -> Array {
    let sender = [("pid", signal.process), ("uid", signal.user)];
    let child = [("status", signal.status), ("utime", signal.user_time), ("stime", signal.system_time)];
    let details = match signal.number {
        SIGCHLD => [&child[..], &sender].concat(),
        SIGUSR1 | SIGUSR2 | SIGRTMIN..=SIGRTMAX => sender.to_vec(),
        _ => Vec::new(),
    };
    let general = [("signo", signal.number), ("errno", signal.error), ("code", signal.code)];
    Array::from_entries(general.into_iter().chain(details))
}

fn call_handlers(vm: &mut Vm) -> Result<()> {
    while let Some(signal) = signal::take() {
        let handler = vm.state::<Handlers>().by_number.get(&signal.number).cloned();
        if let Some(handler) = handler.filter(|handler| handler.as_int().is_none()) {
            let handler = vm.resolve_handler(&handler)?;
            vm.call(&handler, [signal.number.into(), describe_signal(signal).into()])?;
        }
    }
    Ok(())
}

fn dispatch(vm: &mut Vm) -> Result<()> {
    let handlers = vm.state::<Handlers>();
    if handlers.by_number.is_empty() || std::mem::replace(&mut handlers.is_dispatching, true) {
        return Ok(());
    }
    let outcome = vm.without_switching_fibers(call_handlers);
    vm.state::<Handlers>().is_dispatching = false;
    outcome
}

fn disposition_for(vm: &mut Vm, handler: &Value) -> Result<Disposition> {
    match handler.as_int() {
        Some(SIG_DFL) => Ok(Disposition::Default),
        Some(SIG_IGN) => Ok(Disposition::Ignore),
        Some(_) => Err(argument_error(2, "must be either SIG_DFL or SIG_IGN when an integer value is given")),
        None if vm.resolve_callable(handler)?.is_ok() => Ok(Disposition::Queue(vm.doorbell())),
        None => Err(argument_type_error(2, format!("must be of type callable|int, {} given", handler.value_name()))),
    }
}

#[php_function]
fn pcntl_signal(
    vm: &mut Vm,
    signal: i64,
    #[ty("")] handler: &Value,
    #[optional("true")] restart_syscalls: Option<bool>,
) -> Result<bool> {
    match signal {
        ..1 => return Err(argument_error(1, "must be greater than or equal to 1")),
        1..=SIGRTMAX => {}
        _ => return Err(argument_error(1, format!("must be less than {}", SIGRTMAX + 1))),
    }
    let disposition = disposition_for(vm, handler)?;
    // An alarm is nearly always meant to end a wait.
    let restarts = restart_syscalls.unwrap_or(signal != SIGALRM);
    if attempt(vm, |_| signal::set_disposition(signal as i32, disposition, restarts)).is_err() {
        return fail(vm, "Error assigning signal");
    }
    signal::change_mask(libc::SIG_UNBLOCK, &[signal as i32]).ok();
    if vm.state::<Handlers>().by_number.is_empty() {
        vm.request.on_tick.push(dispatch);
    }
    vm.state::<Handlers>().by_number.insert(signal, handler.clone());
    Ok(true)
}

#[php_function(returns = "")]
fn pcntl_signal_get_handler(vm: &mut Vm, signal: i64) -> Result<Value> {
    if !(1..=SIGRTMAX).contains(&signal) {
        return Err(argument_error(1, format!("must be between 1 and {SIGRTMAX}")));
    }
    Ok(vm.state::<Handlers>().by_number.get(&signal).cloned().unwrap_or(SIG_DFL.into()))
}

#[php_function]
fn pcntl_signal_dispatch(vm: &mut Vm) -> Result<bool> {
    dispatch(vm).map(|()| true)
}

#[php_function]
fn pcntl_async_signals(vm: &mut Vm, #[default(null)] enable: Option<bool>) -> bool {
    let was_asynchronous = vm.state::<Handlers>().is_asynchronous;
    let is_asynchronous = enable.unwrap_or(was_asynchronous);
    vm.state::<Handlers>().is_asynchronous = is_asynchronous;
    vm.request.on_attention = if is_asynchronous { Some(dispatch) } else { None };
    was_asynchronous
}

fn signal_numbers(position: u32, signals: &Array, may_be_empty: bool) -> Result<Vec<i32>> {
    if signals.is_empty() && !may_be_empty {
        return Err(argument_error(position, "must not be empty"));
    }
    let number = |signal: &Value| {
        let signal = signal.plain();
        let number = signal.as_int().or_else(|| str::from_utf8(signal.as_str()?).ok()?.trim().parse().ok());
        match number {
            Some(number @ 1..=SIGRTMAX) => Ok(number as i32),
            Some(_) => Err(argument_error(position, format!("signals must be between 1 and {SIGRTMAX}"))),
            None => Err(argument_type_error(
                position,
                format!("signals must be of type int, {} given", signal.value_name()),
            )),
        }
    };
    signals.values().map(number).collect()
}

#[php_function]
fn pcntl_sigprocmask(
    vm: &mut Vm,
    mode: i64,
    signals: &Array,
    #[default(null)] old_signals: Option<&Ref>,
) -> Result<bool> {
    if !matches!(mode, SIG_BLOCK | SIG_UNBLOCK | SIG_SETMASK) {
        return Err(argument_error(1, "must be one of SIG_BLOCK, SIG_UNBLOCK, or SIG_SETMASK"));
    }
    let numbers = signal_numbers(2, signals, mode == SIG_SETMASK)?;
    let old = match attempt(vm, |_| signal::change_mask(mode as i32, &numbers)) {
        Ok(old) => old.into_iter().map(Value::from).collect::<Array>(),
        Err(problem) => return fail(vm, describe(&problem)),
    };
    old_signals.map(|old_signals| vm.assign(old_signals, old)).transpose()?;
    vm.poll().map(|()| true)
}

fn wait_for(vm: &mut Vm, numbers: &[i32], info: Option<&Ref>, limit: Option<Duration>) -> Result<OrFalse<i64>> {
    vm.flush_host()?;
    match attempt(vm, |_| signal::wait_for(numbers, limit)) {
        Ok(signal) => {
            info.map(|info| vm.assign(info, describe_signal(signal))).transpose()?;
            Ok(OrFalse::some(signal.number))
        }
        Err(problem) if matches!(problem.raw_os_error(), Some(libc::EINTR | libc::EAGAIN)) => Ok(OrFalse::FALSE),
        Err(problem) => fail(vm, describe(&problem)),
    }
}

#[php_function]
fn pcntl_sigwaitinfo(vm: &mut Vm, signals: &Array, #[optional("[]")] info: Option<&Ref>) -> Result<OrFalse<i64>> {
    wait_for(vm, &signal_numbers(1, signals, false)?, info, None)
}

#[php_function]
fn pcntl_sigtimedwait(
    vm: &mut Vm,
    signals: &Array,
    #[optional("[]")] info: Option<&Ref>,
    #[default(0)] seconds: i64,
    #[default(0)] nanoseconds: i64,
) -> Result<OrFalse<i64>> {
    let numbers = signal_numbers(1, signals, false)?;
    let limit = match (seconds, nanoseconds) {
        (..0, _) => return Err(argument_error(3, "must be greater than or equal to 0")),
        (_, ..0 | 1_000_000_000..) => return Err(argument_error(4, "must be between 0 and 1e9")),
        (0, 0) => {
            return Err(value_error(
                "pcntl_sigtimedwait(): At least one of argument #3 ($seconds) or argument #4 ($nanoseconds) must be \
                 greater than 0",
            ));
        }
        _ => Duration::new(seconds as u64, nanoseconds as u32),
    };
    wait_for(vm, &numbers, info, Some(limit))
}

#[php_function]
fn pcntl_alarm(vm: &mut Vm, seconds: i64) -> u32 {
    attempt(vm, |_| Ok(signal::alarm(seconds as u32))).unwrap_or(0)
}
