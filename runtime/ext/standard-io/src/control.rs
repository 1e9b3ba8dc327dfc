//! A stream's settings, locks and readiness.

use std::fs::File;
use std::io::IsTerminal;
use std::time::Duration;

use howdah_vm::*;
use rustix::fs::{FlockOperation, OFlags, fcntl_getfl, fcntl_setfl};
use rustix::io::Errno;

use crate::Handle;
use crate::argument::positive;
use crate::constants::*;
use crate::device::{Descriptor, Memory};
use crate::problem::fail;
use crate::socket::Socket;
use crate::wrapper::user::UserDevice;

pub const FUNCTIONS: &[Builtin] = functions![
    flock, fsync, fdatasync, stream_supports_lock, stream_isatty, stream_get_meta_data,
    stream_get_meta_data as "socket_get_status", stream_set_blocking, stream_set_blocking as "socket_set_blocking",
    stream_set_timeout, stream_set_chunk_size, stream_set_read_buffer, stream_set_write_buffer,
    stream_set_write_buffer as "set_file_buffer", socket_set_timeout,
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
    stream.device.downcast::<Descriptor>().is_some() || stream.device.downcast::<UserDevice>().is_some()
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
        let socket = Socket::of(&stream);
        socket.and_then(Socket::layer).inspect(|layer| layer.describe(&mut facts));
        facts.insert("timed_out", socket.is_some_and(Socket::has_timed_out));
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
    if let Some(socket) = Socket::of(&stream) {
        socket.limit_time(Duration::try_from_secs_f64(seconds as f64 + microseconds as f64 / 1e6).ok());
        return Ok(true);
    }
    Ok(set_user_option(vm, &stream, STREAM_OPTION_READ_TIMEOUT, seconds, Some(microseconds))? == Some(true))
}

#[php_function(attributes = "#[\\Deprecated(since: '8.5', message: 'use stream_set_timeout() instead')]")]
fn socket_set_timeout(vm: &mut Vm, stream: Handle, seconds: i64, #[default(0)] microseconds: i64) -> Result<bool> {
    stream_set_timeout(vm, stream, seconds, microseconds)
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
