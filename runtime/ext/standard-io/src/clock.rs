//! Reading the clocks, and waiting.

use std::time::{Duration, SystemTime};

use howdah_vm::*;
use rustix::time::{ClockId, clock_gettime};

use crate::argument::non_negative;
use crate::problem::fail;
use crate::wait::{Deadline, until_ready, until_ready_or_signal};

pub const FUNCTIONS: &[Builtin] =
    functions![microtime, hrtime, uniqid, sleep, usleep, time_nanosleep, time_sleep_until];

fn since_epoch() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

#[php_function(returns = "string|float")]
fn microtime(#[default(false)] as_float: bool) -> Value {
    let now = since_epoch();
    match as_float {
        true => Value::float(now.as_micros() as f64 / 1e6),
        false => format!("0.{:06}00 {}", now.subsec_micros(), now.as_secs()).into(),
    }
}

#[php_function(returns = "array|int|float|false")]
fn hrtime(#[default(false)] as_number: bool) -> Value {
    let now = clock_gettime(ClockId::Monotonic);
    match as_number {
        true => Value::int(now.tv_sec * 1_000_000_000 + now.tv_nsec),
        false => [now.tv_sec, now.tv_nsec].into_iter().map(Value::int).collect::<Array>().into(),
    }
}

#[php_function]
fn uniqid(#[default("")] prefix: &Str, #[default(false)] more_entropy: bool) -> Result<String> {
    // Waiting for the next microsecond keeps two calls from giving the same result.
    let (start, mut now) = (since_epoch(), since_epoch());
    while now.as_micros() == start.as_micros() {
        now = since_epoch();
    }
    let id = format!("{prefix}{:08x}{:05x}", now.as_secs(), now.subsec_micros());
    if !more_entropy {
        return Ok(id);
    }
    let random = getrandom::u64().map_err(|problem| error(problem.to_string()))?;
    Ok(format!("{id}{}.{:08}", random % 10, random / 10 % 100_000_000))
}

/// Gives the time that is left, which is none unless a signal has come.
fn wait(vm: &mut Vm, duration: Duration) -> Result<Duration> {
    let deadline = Deadline::after(Some(duration));
    _ = until_ready_or_signal(vm, &mut [], deadline)?;
    let left = deadline.remaining().min(duration);
    vm.poll().map(|()| left)
}

#[php_function]
fn sleep(vm: &mut Vm, seconds: i64) -> Result<i64> {
    Ok(wait(vm, Duration::from_secs(non_negative(1, seconds)? as u64))?.as_secs() as i64)
}

#[php_function]
fn usleep(vm: &mut Vm, microseconds: i64) -> Result<()> {
    wait(vm, Duration::from_micros(non_negative(1, microseconds)? as u64)).map(drop)
}

#[php_function(returns = "array|bool")]
fn time_nanosleep(vm: &mut Vm, seconds: i64, nanoseconds: i64) -> Result<Value> {
    let (seconds, nanoseconds) = (non_negative(1, seconds)?, non_negative(2, nanoseconds)?);
    if nanoseconds > 999_999_999 {
        return Err(value_error("Nanoseconds was not in the range 0 to 999 999 999 or seconds was negative"));
    }
    let left = wait(vm, Duration::new(seconds as u64, nanoseconds as u32))?;
    let parts = [("seconds", left.as_secs() as i64), ("nanoseconds", left.subsec_nanos().into())];
    Ok(if left.is_zero() { Value::TRUE } else { Array::from_entries(parts).into() })
}

#[php_function]
fn time_sleep_until(vm: &mut Vm, timestamp: f64) -> Result<bool> {
    const LATEST: u64 = u64::MAX / 1_000_000_000;
    if !(0.0..=LATEST as f64).contains(&timestamp) {
        return Err(argument_error(1, format!("must be between 0 and {LATEST}")));
    }
    match Duration::try_from_secs_f64(timestamp).ok().and_then(|end| end.checked_sub(since_epoch())) {
        Some(remaining) => until_ready(vm, &mut [], Deadline::after(Some(remaining))).map(|_| true),
        None => fail(vm, "Argument #1 ($timestamp) must be greater than or equal to the current time"),
    }
}
