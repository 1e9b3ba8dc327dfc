//! Limits on the process's resources.

use howdah_vm::*;
use nix::errno::Errno;
use nix::sys::resource::{RLIM_INFINITY, Resource as Limit, getrlimit, setrlimit};

use crate::{if_granted, record};

pub const FUNCTIONS: &[Builtin] = functions![posix_getrlimit, posix_setrlimit];

constants! {
    POSIX_RLIMIT_AS: i64 = Limit::RLIMIT_AS as i64;
    POSIX_RLIMIT_CORE: i64 = Limit::RLIMIT_CORE as i64;
    POSIX_RLIMIT_CPU: i64 = Limit::RLIMIT_CPU as i64;
    POSIX_RLIMIT_DATA: i64 = Limit::RLIMIT_DATA as i64;
    POSIX_RLIMIT_FSIZE: i64 = Limit::RLIMIT_FSIZE as i64;
    POSIX_RLIMIT_LOCKS: i64 = Limit::RLIMIT_LOCKS as i64;
    POSIX_RLIMIT_MEMLOCK: i64 = Limit::RLIMIT_MEMLOCK as i64;
    POSIX_RLIMIT_MSGQUEUE: i64 = Limit::RLIMIT_MSGQUEUE as i64;
    POSIX_RLIMIT_NICE: i64 = Limit::RLIMIT_NICE as i64;
    POSIX_RLIMIT_NOFILE: i64 = Limit::RLIMIT_NOFILE as i64;
    POSIX_RLIMIT_NPROC: i64 = Limit::RLIMIT_NPROC as i64;
    POSIX_RLIMIT_RSS: i64 = Limit::RLIMIT_RSS as i64;
    POSIX_RLIMIT_RTPRIO: i64 = Limit::RLIMIT_RTPRIO as i64;
    POSIX_RLIMIT_RTTIME: i64 = Limit::RLIMIT_RTTIME as i64;
    POSIX_RLIMIT_SIGPENDING: i64 = Limit::RLIMIT_SIGPENDING as i64;
    POSIX_RLIMIT_STACK: i64 = Limit::RLIMIT_STACK as i64;
    POSIX_RLIMIT_INFINITY: i64 = -1;
}

/// The limits that `posix_getrlimit()` lists, by the names that it gives them.
const LISTED: [(&str, Limit); 10] = [
    ("core", Limit::RLIMIT_CORE),
    ("data", Limit::RLIMIT_DATA),
    ("stack", Limit::RLIMIT_STACK),
    ("totalmem", Limit::RLIMIT_AS),
    ("rss", Limit::RLIMIT_RSS),
    ("maxproc", Limit::RLIMIT_NPROC),
    ("memlock", Limit::RLIMIT_MEMLOCK),
    ("cpu", Limit::RLIMIT_CPU),
    ("filesize", Limit::RLIMIT_FSIZE),
    ("openfiles", Limit::RLIMIT_NOFILE),
];

const UNLISTED: [Limit; 6] = [
    Limit::RLIMIT_LOCKS,
    Limit::RLIMIT_MSGQUEUE,
    Limit::RLIMIT_NICE,
    Limit::RLIMIT_RTPRIO,
    Limit::RLIMIT_RTTIME,
    Limit::RLIMIT_SIGPENDING,
];

fn limit_numbered(number: i64) -> nix::Result<Limit> {
    LISTED
        .map(|(_, limit)| limit)
        .into_iter()
        .chain(UNLISTED)
        .find(|&limit| limit as i64 == number)
        .ok_or(Errno::EINVAL)
}

fn soft_and_hard(limit: Limit) -> nix::Result<[Value; 2]> {
    let present = |amount| if amount == RLIM_INFINITY { "unlimited".into() } else { Value::int(amount as i64) };
    getrlimit(limit).map(|(soft, hard)| [soft, hard].map(present))
}

fn all_limits() -> nix::Result<Array> {
    let mut table = Array::new();
    for (name, limit) in LISTED {
        for (kind, amount) in ["soft", "hard"].into_iter().zip(soft_and_hard(limit)?) {
            table.insert(Str::from(format!("{kind} {name}")), amount);
        }
    }
    Ok(table)
}

#[php_function]
fn posix_getrlimit(vm: &mut Vm, #[default(null)] resource: Option<i64>) -> OrFalse<Array> {
    let one_limit = |number| limit_numbered(number).and_then(soft_and_hard).map(Array::from_iter);
    record(vm, resource.map_or_else(all_limits, one_limit)).into()
}

#[php_function]
fn posix_setrlimit(vm: &mut Vm, resource: i64, soft_limit: i64, hard_limit: i64) -> bool {
    if_granted(vm, || setrlimit(limit_numbered(resource)?, soft_limit as u64, hard_limit as u64)).is_some()
}
