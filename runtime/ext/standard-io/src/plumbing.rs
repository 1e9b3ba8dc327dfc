//! The descriptors that `proc_open` gives a child, and the script's ends of them.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Command;

use howdah_vm::*;
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::argument::invalid_resource;
use crate::constants::STREAM_CAST_AS_STREAM;
use crate::device::Descriptor;
use crate::problem::{fail, or_warn};
use crate::socket::Socket;
use crate::{Handle, Stream, wrapper};

pub struct Connection {
    number: i64,
    child_end: OwnedFd,
    own_end: Option<OwnEnd>,
}

pub enum OwnEnd {
    /// With the mode in which the script uses it.
    Pipe(OwnedFd, &'static [u8]),
    Socket(OwnedFd),
}

impl OwnEnd {
    pub fn into_stream(self, vm: &mut Vm) -> Handle {
        match self {
            Self::Pipe(end, mode) => Handle::new(vm, Stream::new(Box::new(Descriptor::shared(end)), mode)),
            Self::Socket(end) => Socket::new(vm, end, None).into_stream(vm, None, None),
        }
    }
}

#[derive(Default)]
struct Plumber {
    connections: Vec<Connection>,
    /// The master and the slave of the one pseudo-terminal that every `pty` shares.
    terminal: Option<(OwnedFd, OwnedFd)>,
}

type Ends = io::Result<(OwnedFd, Option<OwnEnd>)>;

fn one_way(child_end: io::Result<OwnedFd>) -> Ends {
    child_end.map(|end| (end, None))
}

fn ends_of_stream(vm: &mut Vm, stream: &Handle) -> Result<Option<Ends>> {
    stream.discard_read_ahead(vm)?;
    let Some(file) = stream.cast(vm, STREAM_CAST_AS_STREAM)? else { return Ok(None) };
    if stream.buffered() > 0 {
        vm.function_warning(format!("{} bytes of buffered data lost during stream conversion!", stream.buffered()))?;
    }
    Ok(Some(one_way(file.try_clone().map(OwnedFd::from))))
}

fn open_terminal() -> io::Result<(OwnedFd, OwnedFd)> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC)?;
    pty::grantpt(&master).and_then(|()| pty::unlockpt(&master))?;
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let slave = rustix::fs::open(pty::ptsname(&master, Vec::new())?, flags, Mode::empty())?;
    Ok((master, slave))
}

impl Plumber {
    fn terminal_ends(&mut self) -> Ends {
        let terminal = self.terminal.take().map_or_else(open_terminal, Ok)?;
        let (master, slave) = self.terminal.insert(terminal);
        Ok((slave.try_clone()?, Some(OwnEnd::Pipe(master.try_clone()?, b"r+"))))
    }

    fn redirect(&self, vm: &mut Vm, target: Option<&Value>) -> Result<Option<Ends>> {
        let target = target.ok_or_else(|| value_error("Missing redirection target"))?.to_plain();
        let target = target.as_int().ok_or_else(|| {
            value_error(format!("Redirection target must be of type int, {} given", target.value_name()))
        })?;
        Ok(Some(one_way(match self.connections.iter().find(|connection| connection.number == target) {
            Some(connection) => connection.child_end.try_clone(),
            None if target == 1 => rustix::stdio::stdout().try_clone_to_owned(),
            None if target == 2 => rustix::stdio::stderr().try_clone_to_owned(),
            None => return fail(vm, format!("Redirection target {target} not found")),
        })))
    }

    /// `None` once it has warned.
    fn ends_for(&mut self, vm: &mut Vm, specification: &Value) -> Result<Option<Ends>> {
        if let Some(resource) = specification.as_resource() {
            let stream = Handle::of(resource).ok_or_else(|| invalid_resource(vm, "stream"))?;
            return ends_of_stream(vm, &stream);
        }
        let words =
            specification.as_array().ok_or_else(|| argument_error(2, "must only contain arrays and streams"))?;
        let word = |vm: &mut Vm, index: i64, what: &str| {
            words.get(index).ok_or_else(|| value_error(format!("Missing {what}")))?.plain().to_str(vm)
        };
        Ok(Some(match word(vm, 0, "handle qualifier in array")?.as_bytes() {
            b"pipe" => {
                let child_writes = word(vm, 1, "mode parameter for 'pipe'")?.starts_with(b"w");
                io::pipe().map(|(reader, writer)| match child_writes {
                    true => (writer.into(), Some(OwnEnd::Pipe(reader.into(), b"r"))),
                    false => (reader.into(), Some(OwnEnd::Pipe(writer.into(), b"w"))),
                })
            }
            b"socket" => UnixStream::pair().map(|(theirs, ours)| (theirs.into(), Some(OwnEnd::Socket(ours.into())))),
            b"file" => {
                let path = word(vm, 1, "file name parameter for 'file'")?;
                let mode = word(vm, 2, "mode parameter for 'file'")?;
                let Some(stream) = wrapper::open(vm, &path, &mode, false, None)? else { return Ok(None) };
                return ends_of_stream(vm, &stream);
            }
            b"null" => one_way(std::fs::File::options().read(true).write(true).open("/dev/null").map(OwnedFd::from)),
            b"pty" => self.terminal_ends(),
            b"redirect" => return self.redirect(vm, words.get(1)),
            other => return fail(vm, format!("{} is not a valid descriptor spec/mode", show(other))),
        }))
    }
}

/// `None` once it has warned.
pub fn connect_all(vm: &mut Vm, specifications: &Array) -> Result<Option<Vec<Connection>>> {
    let mut plumber = Plumber::default();
    for (number, specification) in specifications.iter() {
        let number = number.as_int().ok_or_else(|| argument_error(2, "must be an integer indexed array only"))?;
        let Some(ends) = plumber.ends_for(vm, &specification.plain())? else { return Ok(None) };
        let Some((child_end, own_end)) = or_warn(vm, b"", "", ends)? else { return Ok(None) };
        plumber.connections.push(Connection { number, child_end, own_end });
    }
    Ok(Some(plumber.connections))
}

/// Gives the command the child's ends, and returns the script's.
pub fn attach(command: &mut Command, connections: Vec<Connection>) -> io::Result<Vec<(i64, OwnEnd)>> {
    let (mut own_ends, mut others) = (Vec::new(), Vec::new());
    for Connection { number, child_end, own_end } in connections {
        match number {
            0 => _ = command.stdin(child_end),
            1 => _ = command.stdout(child_end),
            2 => _ = command.stderr(child_end),
            _ => others.push((i32::try_from(number).unwrap_or(-1), child_end)),
        }
        own_ends.extend(own_end.map(|end| (number, end)));
    }
    // Without this step the child can be started without copying the process.
    if !others.is_empty() {
        howdah_system::descriptor::pass_to_child(command, others)?;
    }
    Ok(own_ends)
}
