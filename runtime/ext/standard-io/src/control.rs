//! A stream's settings, locks and readiness.

use std::fs::File;
use std::io::IsTerminal;
use std::rc::Rc;

use howdah_vm::*;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{FlockOperation, OFlags, fcntl_getfl, fcntl_setfl};
use rustix::io::Errno;

use crate::Handle;
use crate::argument::{non_negative, positive};
use crate::constants::*;
use crate::device::Memory;
use crate::problem::{fail, or_warn};
use crate::wrapper::user::UserDevice;

pub const FUNCTIONS: &[Builtin] = functions![
    flock, fsync, fdatasync, stream_supports_lock, stream_isatty, stream_get_meta_data,
    stream_get_meta_data as "socket_get_status", stream_set_blocking, stream_set_blocking as "socket_set_blocking",
    stream_set_timeout, stream_set_chunk_size, stream_set_read_buffer, stream_set_write_buffer,
    stream_set_write_buffer as "set_file_buffer", stream_select,
];

pub fn lock(vm: &mut Vm, stream: &Handle, operation: i64) -> Result<Result<(), Errno>> {
    if let Some(user) = stream.device.downcast::<UserDevice>() {
        return Ok(if user.lock(vm, operation)? { Ok(()) } else { Err(Errno::NOLCK) });
    }
    let operation = match (operation & LOCK_UN, operation & LOCK_NB == 0) {
        (LOCK_SH, true) => FlockOperation::LockShared,
        (LOCK_SH, false) => FlockOperation::NonBlockingLockShared,
        (LOCK_EX, true) => FlockOperation::LockExclusive,
        (LOCK_EX, false) => FlockOperation::NonBlockingLockExclusive,
        _ => FlockOperation::Unlock,
    };
    Ok(stream.device.file().map_or(Err(Errno::NOTSUP), |file| rustix::fs::flock(&*file, operation)))
}

#[php_function]
pub fn flock(vm: &mut Vm, stream: Handle, operation: i64, #[default(null)] would_block: Option<&Ref>) -> Result<bool> {
    if operation & LOCK_UN == 0 {
        return Err(argument_error(2, "must be one of LOCK_SH, LOCK_EX, or LOCK_UN"));
    }
    let outcome = lock(vm, &stream, operation)?;
    if let Some(would_block) = would_block {
        vm.assign(would_block, i64::from(outcome == Err(Errno::WOULDBLOCK)))?;
    }
    Ok(outcome.is_ok())
}

fn synchronize(vm: &mut Vm, stream: &Handle, action: fn(&File) -> std::io::Result<()>) -> Result<bool> {
    let Some(file) = stream.device.file() else { return fail(vm, "Can't fsync this stream!") };
    Ok(stream.flush(vm)? && action(&file).is_ok())
}

#[php_function]
fn fsync(vm: &mut Vm, stream: Handle) -> Result<bool> {
    synchronize(vm, &stream, File::sync_all)
}

#[php_function]
fn fdatasync(vm: &mut Vm, stream: Handle) -> Result<bool> {
    synchronize(vm, &stream, File::sync_data)
}

#[php_function]
fn stream_supports_lock(stream: Handle) -> bool {
    stream.device.file().is_some() || stream.device.downcast::<UserDevice>().is_some()
}

#[php_function]
fn stream_isatty(stream: Handle) -> bool {
    stream.device.file().is_some_and(|file| file.is_terminal())
}

#[php_function]
fn stream_get_meta_data(vm: &mut Vm, stream: Handle) -> Result<Array> {
    let device = &stream.device;
    let mut facts = device.downcast::<Memory>().map(|memory| memory.description.clone()).unwrap_or_default();
    if !matches!(device.kind(), "TEMP" | "RFC2397") {
        let flags = device.file().and_then(|file| fcntl_getfl(&*file).ok());
        facts.insert("timed_out", false);
        facts.insert("blocked", !flags.is_some_and(|flags| flags.contains(OFlags::NONBLOCK)));
        facts.insert("eof", !device.is_directory() && stream.is_at_end(vm)?);
    }
    if let Some(data) = device.wrapper_data() {
        facts.insert("wrapper_data", data);
    }
    if let Some(wrapper_type) = stream.wrapper_type {
        facts.insert("wrapper_type", wrapper_type);
    }
    facts.insert("stream_type", device.kind());
    facts.insert("mode", stream.mode.clone());
    facts.insert("unread_bytes", stream.buffered());
    facts.insert("seekable", device.is_seekable());
    if let Some(uri) = &stream.uri {
        facts.insert("uri", uri.clone());
    }
    Ok(facts)
}

/// `None` unless a PHP class serves the stream.
fn set_user_option(vm: &mut Vm, stream: &Handle, option: i64, first: i64, second: Option<i64>) -> Result<Option<bool>> {
    stream.device.downcast::<UserDevice>().map(|user| user.set_option(vm, option, first, second)).transpose()
}

#[php_function]
fn stream_set_blocking(vm: &mut Vm, stream: Handle, enable: bool) -> Result<bool> {
    let Some(file) = stream.device.file() else {
        return Ok(set_user_option(vm, &stream, STREAM_OPTION_BLOCKING, enable.into(), None)?.unwrap_or(true));
    };
    let change = |flags| if enable { flags - OFlags::NONBLOCK } else { flags | OFlags::NONBLOCK };
    Ok(fcntl_getfl(&*file).and_then(|flags| fcntl_setfl(&*file, change(flags))).is_ok())
}

#[php_function]
fn stream_set_timeout(vm: &mut Vm, stream: Handle, seconds: i64, #[default(0)] microseconds: i64) -> Result<bool> {
    let (seconds, microseconds) = (seconds.wrapping_add(microseconds / 1_000_000), microseconds % 1_000_000);
    Ok(set_user_option(vm, &stream, STREAM_OPTION_READ_TIMEOUT, seconds, Some(microseconds))? == Some(true))
}

#[php_function]
fn stream_set_chunk_size(stream: Handle, size: i64) -> Result<usize> {
    if size > i32::MAX.into() {
        return Err(argument_error(2, "is too large"));
    }
    Ok(stream.chunk_size.replace(positive(2, size)?))
}

fn set_user_buffer(vm: &mut Vm, stream: &Handle, option: i64, size: i64) -> Result<Option<bool>> {
    let (buffering, size) = if size == 0 { (STREAM_BUFFER_NONE, 8192) } else { (STREAM_BUFFER_FULL, size) };
    set_user_option(vm, stream, option, buffering, Some(size))
}

#[php_function]
fn stream_set_read_buffer(vm: &mut Vm, stream: Handle, size: i64) -> Result<i64> {
    Ok(if set_user_buffer(vm, &stream, STREAM_OPTION_READ_BUFFER, size)? == Some(false) { -1 } else { 0 })
}

#[php_function]
fn stream_set_write_buffer(vm: &mut Vm, stream: Handle, size: i64) -> Result<i64> {
    Ok(if set_user_buffer(vm, &stream, STREAM_OPTION_WRITE_BUFFER, size)? == Some(true) { 0 } else { -1 })
}

/// One element of one of `stream_select`'s arrays.
struct Watched {
    set: usize,
    key: Key,
    stream: Handle,
    file: Rc<File>,
}

#[php_function]
fn stream_select(
    vm: &mut Vm,
    #[ty("?array")] read: &Ref,
    #[ty("?array")] write: &Ref,
    #[ty("?array")] except: &Ref,
    seconds: Option<i64>,
    #[default(null)] microseconds: Option<i64>,
) -> Result<OrFalse<usize>> {
    let sets = [(read, PollFlags::IN), (write, PollFlags::OUT), (except, PollFlags::PRI)];
    let mut watched = Vec::new();
    for (set, (streams, _)) in sets.iter().enumerate() {
        for (key, value) in streams.get().as_array().into_iter().flat_map(Array::iter) {
            let Some(stream) = value.plain().as_resource().and_then(Handle::of) else { continue };
            match stream.device.file() {
                Some(file) => watched.push(Watched { set, key: key.to_key(), stream, file }),
                None => vm.function_warning(format!(
                    "Cannot represent a stream of type {} as a select()able descriptor",
                    stream.device.kind()
                ))?,
            }
        }
    }
    if watched.is_empty() {
        return Err(value_error("No stream arrays were passed"));
    }
    let timeout = select_timeout(seconds, microseconds.unwrap_or(0))?;
    let mut readiness: Vec<bool> = watched.iter().map(|it| it.set == 0 && it.stream.buffered() > 0).collect();
    if !readiness.contains(&true) {
        vm.flush_host()?;
        let mut polled: Vec<_> = watched.iter().map(|it| PollFd::new(&*it.file, sets[it.set].1)).collect();
        if or_warn(vm, b"", "Unable to select: ", poll(&mut polled, timeout.as_ref()).map_err(Into::into))?.is_none() {
            return Ok(OrFalse::FALSE);
        }
        // A hang-up makes reading and writing return at once, but is no exceptional condition.
        let awaited = |set| if set == 2 { PollFlags::PRI } else { PollFlags::all() };
        readiness =
            polled.iter().zip(&watched).map(|(polled, it)| polled.revents().intersects(awaited(it.set))).collect();
    }
    let ready: Vec<_> = watched.iter().zip(readiness).filter_map(|(it, is_ready)| is_ready.then_some(it)).collect();
    for (set, (streams, _)) in sets.iter().enumerate().filter(|(_, (streams, _))| !streams.get().is_null()) {
        let entries = ready.iter().filter(|it| it.set == set).map(|it| (it.key.as_ref(), it.stream.clone()));
        vm.assign(streams, Array::from_entries(entries))?;
    }
    Ok(OrFalse::some(ready.len()))
}

fn select_timeout(seconds: Option<i64>, microseconds: i64) -> Result<Option<Timespec>> {
    let Some(seconds) = seconds else {
        let complaint = "must be null when argument #4 ($seconds) is null";
        return if microseconds == 0 { Ok(None) } else { Err(argument_error(5, complaint)) };
    };
    non_negative(4, seconds).and(non_negative(5, microseconds))?;
    let tv_sec = seconds.saturating_add(microseconds / 1_000_000);
    Ok(Some(Timespec { tv_sec, tv_nsec: microseconds % 1_000_000 * 1000 }))
}
