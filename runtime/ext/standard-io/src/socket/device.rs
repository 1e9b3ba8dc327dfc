//! The device of a socket. No call on it blocks: waiting is a separate step, which has a time limit.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::time::Duration;

use howdah_vm::*;
use rustix::event::{PollFd, PollFlags};
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::net::{RecvFlags, SendFlags};

use super::{Transport, time_limit};
use crate::device::{Chunk, Device};
use crate::problem::describe;
use crate::status::Status;
use crate::wait::{Deadline, until_ready};
use crate::{Handle, Stream};

/// A protocol between the script and the wire, such as TLS. Passing on the wire's `WouldBlock` makes the socket wait,
/// and call again.
pub trait Layer: Any {
    fn read(&self, wire: &mut Wire<'_>, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&self, wire: &mut Wire<'_>, bytes: &[u8]) -> io::Result<usize>;

    /// Sends what `write` has accepted and still holds.
    fn flush(&self, wire: &mut Wire<'_>) -> io::Result<()>;

    /// Whether `read` has something to give without the wire.
    fn has_pending_input(&self) -> bool;

    /// Says goodbye to the peer, if that can be done at once.
    fn close(&self, wire: &mut Wire<'_>);

    /// Adds to the result of `stream_get_meta_data`.
    fn describe(&self, facts: &mut Array);
}

/// The bare connection. It remembers what its last call would have had to wait for.
pub struct Wire<'a> {
    pub(super) file: &'a File,
    awaited: PollFlags,
}

impl Wire<'_> {
    pub(super) fn awaiting(&mut self, event: PollFlags) -> &File {
        self.awaited = event;
        self.file
    }
}

impl Read for Wire<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::net::recv(self.awaiting(PollFlags::IN), buffer, RecvFlags::DONTWAIT)?.0)
    }
}

impl Write for Wire<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(rustix::net::send(self.awaiting(PollFlags::OUT), bytes, SendFlags::DONTWAIT | SendFlags::NOSIGNAL)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Socket {
    /// `None` once closed.
    file: RefCell<Option<Rc<File>>>,
    /// `None` for one of a pair.
    pub(super) transport: Option<Transport>,
    /// The name that was connected to, which a certificate must bear.
    pub host: Option<String>,
    /// For each read or write.
    pub time_limit: Cell<Option<Duration>>,
    has_timed_out: Cell<bool>,
    layer: RefCell<Option<Rc<dyn Layer>>>,
}

impl Socket {
    pub(crate) fn new(vm: &Vm, descriptor: OwnedFd, transport: Option<Transport>) -> Self {
        Self {
            file: Some(Rc::new(descriptor.into())).into(),
            transport,
            host: None,
            time_limit: time_limit(vm, None).into(),
            has_timed_out: false.into(),
            layer: None.into(),
        }
    }

    pub(crate) fn into_stream(self, vm: &mut Vm, uri: Option<Str>, context: Option<Resource>) -> Handle {
        let mut stream = Stream::new(Box::new(self), b"r+");
        (stream.uri, stream.context) = (uri, context.into());
        Handle::new(vm, stream)
    }

    pub fn of(stream: &Stream) -> Option<&Self> {
        stream.device.underlying().unwrap_or(stream).device.downcast()
    }

    pub fn layer(&self) -> Option<Rc<dyn Layer>> {
        self.layer.borrow().clone()
    }

    pub fn set_layer(&self, layer: Option<Rc<dyn Layer>>) {
        self.layer.replace(layer);
    }

    pub fn has_timed_out(&self) -> bool {
        self.has_timed_out.get()
    }

    pub(crate) fn limit_time(&self, limit: Option<Duration>) {
        self.time_limit.set(limit);
        self.has_timed_out.set(false);
    }

    pub fn is_blocking(&self) -> bool {
        self.file().is_some_and(|file| fcntl_getfl(&*file).is_ok_and(|flags| !flags.contains(OFlags::NONBLOCK)))
    }

    fn attempt<T>(&self, action: impl FnOnce(&mut Wire<'_>) -> io::Result<T>) -> (io::Result<T>, PollFlags) {
        let Some(file) = self.file() else { return (Err(io::Error::from_raw_os_error(libc::EBADF)), PollFlags::IN) };
        let mut wire = Wire { file: &file, awaited: PollFlags::IN };
        (action(&mut wire), wire.awaited)
    }

    /// Repeats `action` for as long as it would block, if the socket is a blocking one and the time limit allows.
    pub fn perform<T>(
        &self,
        vm: &mut Vm,
        mut action: impl FnMut(&mut Wire<'_>) -> io::Result<T>,
    ) -> Result<io::Result<T>> {
        let deadline = Deadline::after(self.time_limit.get());
        self.has_timed_out.set(false);
        loop {
            let (outcome, awaited) = self.attempt(&mut action);
            let would_block = outcome.as_ref().is_err_and(|problem| problem.kind() == ErrorKind::WouldBlock);
            let Some(file) = self.file().filter(|_| would_block && self.is_blocking()) else { return Ok(outcome) };
            if !until_ready(vm, &mut [PollFd::new(&*file, awaited)], deadline)? {
                self.has_timed_out.set(true);
                return Ok(Err(io::Error::from_raw_os_error(libc::ETIMEDOUT)));
            }
        }
    }
}

impl Device for Socket {
    fn kind(&self) -> &'static str {
        self.transport.map_or("generic_socket", Transport::stream_type)
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        let (mut bytes, layer) = (vec![0; count], self.layer());
        let outcome = self.perform(vm, |wire| match &layer {
            Some(layer) => layer.read(wire, &mut bytes),
            None => wire.read(&mut bytes),
        })?;
        Ok(match outcome {
            Ok(length) => {
                bytes.truncate(length);
                Chunk { bytes: Some(bytes), is_last: length == 0 }
            }
            Err(problem) if problem.kind() == ErrorKind::WouldBlock => {
                Chunk { bytes: Some(Vec::new()), is_last: false }
            }
            Err(_) => Chunk { bytes: None, is_last: !self.has_timed_out() },
        })
    }

    fn may_block(&self) -> bool {
        true
    }

    fn has_pending_input(&self) -> bool {
        self.layer().is_some_and(|layer| layer.has_pending_input())
    }

    fn has_ended(&self, _: &mut Vm) -> Result<bool> {
        let peek =
            |wire: &mut Wire<'_>| Ok(rustix::net::recv(wire.file, &mut [0], RecvFlags::PEEK | RecvFlags::DONTWAIT)?.0);
        Ok(!self.has_pending_input()
            && match self.attempt(peek).0 {
                Ok(length) => length == 0,
                // A socket that listens is not connected, and has not ended.
                Err(problem) => !matches!(problem.kind(), ErrorKind::WouldBlock | ErrorKind::NotConnected),
            })
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        let layer = self.layer();
        let mut outcome = self.perform(vm, |wire| match &layer {
            Some(layer) => layer.write(wire, bytes),
            None => wire.write(bytes),
        })?;
        if let (Some(layer), Ok(count)) = (&layer, &outcome) {
            outcome = match self.perform(vm, |wire| layer.flush(wire))? {
                Err(problem) if problem.kind() != ErrorKind::WouldBlock => Err(problem),
                _ => Ok(*count),
            };
        }
        match outcome {
            Ok(count) => Ok(Some(count)),
            Err(problem) if problem.kind() == ErrorKind::WouldBlock => Ok(Some(0)),
            Err(problem) => {
                let problem = if self.has_timed_out() { io::Error::from_raw_os_error(libc::EAGAIN) } else { problem };
                let (count, number) = (bytes.len(), problem.raw_os_error().unwrap_or(0));
                let message = format!("Send of {count} bytes failed with errno={number} {}", describe(&problem));
                vm.function_notice(message).map(|()| None)
            }
        }
    }

    fn status(&self, _: &mut Vm) -> Result<Option<Status>> {
        Ok(self.file().and_then(|file| file.metadata().ok()).map(Status::from))
    }

    fn file(&self) -> Option<Rc<File>> {
        self.file.borrow().clone()
    }

    fn close(&self, _: &mut Vm) -> Result<()> {
        if let (Some(file), Some(layer)) = (self.file.take(), self.layer.take()) {
            layer.close(&mut Wire { file: &file, awaited: PollFlags::OUT });
        }
        Ok(())
    }
}
