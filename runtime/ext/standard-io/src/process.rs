//! Child processes with pipes of the script's choosing.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::rc::Rc;

use howdah_vm::*;
use rustix::process::{Pid, Signal, kill_process};

use crate::argument::invalid_resource;
use crate::device::Descriptor;
use crate::problem::{fail, or_warn};
use crate::{Handle, PathName, Stream, wrapper};

pub const FUNCTIONS: &[Builtin] = functions![proc_open, proc_close, proc_terminate, proc_get_status];

/// A command that starts in the request's directory, with its variables.
fn command_for(vm: &Vm, program: &[u8]) -> Command {
    let Environment { directory, variables, .. } = &vm.request.environment;
    let mut command = Command::new(OsStr::from_bytes(program));
    command.current_dir(directory).env_clear();
    command.envs(variables.iter().map(|(name, value)| (OsStr::from_bytes(name), OsStr::from_bytes(value))));
    command
}

pub fn shell_command(vm: &Vm, line: &[u8]) -> Command {
    let mut command = command_for(vm, b"/bin/sh");
    command.arg("-c").arg(OsStr::from_bytes(line));
    command
}

pub fn spawn(vm: &mut Vm, mut command: Command) -> Result<io::Result<Child>> {
    if !vm.request.environment.grants.processes {
        return Ok(Err(io::Error::from_raw_os_error(libc::EPERM)));
    }
    vm.flush_host().map(|()| command.spawn())
}

pub fn exit_code(status: ExitStatus) -> i64 {
    status.code().unwrap_or(status.into_raw()).into()
}

struct Process {
    child: RefCell<Child>,
    command: Str,
    pipes: Vec<Resource>,
}

impl ResourceData for Process {
    fn type_name(&self) -> &'static str {
        "process"
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        self.pipes.iter().try_for_each(|pipe| pipe.close(vm))?;
        self.child.borrow_mut().try_wait().ok();
        Ok(())
    }
}

impl Process {
    fn of(vm: &Vm, resource: &Resource) -> Result<Rc<Self>> {
        resource.data().ok_or_else(|| invalid_resource(vm, "process"))
    }
}

/// The command, and its name for `proc_get_status`.
fn parse_command(vm: &mut Vm, given: &Value) -> Result<(Command, Str)> {
    let Some(elements) = given.as_array() else {
        let line = given.to_str(vm)?;
        return Ok((shell_command(vm, &line), line));
    };
    let words = elements.values().map(|word| word.plain().to_str(vm)).collect::<Result<Vec<_>>>()?;
    let (program, arguments) = words.split_first().ok_or_else(|| argument_error(1, "must not be empty"))?;
    if program.is_empty() {
        return Err(value_error("First element must contain a non-empty program name"));
    }
    if let Some(index) = words.iter().position(|word| word.contains(&0)) {
        return Err(value_error(format!("Command array element {} contains a null byte", index + 1)));
    }
    let mut command = command_for(vm, program);
    command.args(arguments.iter().map(|argument| OsStr::from_bytes(argument)));
    Ok((command, program.clone()))
}

/// One of the child's descriptors.
struct Connection {
    number: i64,
    child_end: OwnedFd,
    /// With the mode in which the script uses it.
    own_end: Option<(OwnedFd, &'static [u8])>,
}

fn descriptor_of(vm: &mut Vm, stream: &Handle) -> Result<io::Result<OwnedFd>> {
    stream.discard_read_ahead(vm)?;
    let problem = || format!("Cannot represent a stream of type {} as a File Descriptor", stream.device.kind());
    Ok(stream.device.file().ok_or_else(|| io::Error::other(problem())).and_then(|file| Ok(file.try_clone()?.into())))
}

fn connect(vm: &mut Vm, number: i64, specification: &Value, earlier: &[Connection]) -> Result<Option<Connection>> {
    let one_way = |end: io::Result<OwnedFd>| end.map(|child_end| Connection { number, child_end, own_end: None });
    if let Some(resource) = specification.as_resource() {
        let stream = Handle::of(resource).ok_or_else(|| invalid_resource(vm, "stream"))?;
        let connection = one_way(descriptor_of(vm, &stream)?);
        return or_warn(vm, b"", "", connection);
    }
    let words = specification.as_array().ok_or_else(|| argument_error(2, "must only contain arrays and streams"))?;
    let word = |vm: &mut Vm, index: i64, what: &str| {
        words.get(index).ok_or_else(|| value_error(format!("Missing {what}")))?.plain().to_str(vm)
    };
    let connection = match word(vm, 0, "handle qualifier in array")?.as_bytes() {
        b"pipe" => {
            let child_writes = word(vm, 1, "mode parameter for 'pipe'")?.starts_with(b"w");
            io::pipe().map(|(reader, writer)| match child_writes {
                true => Connection { number, child_end: writer.into(), own_end: Some((reader.into(), b"r")) },
                false => Connection { number, child_end: reader.into(), own_end: Some((writer.into(), b"w")) },
            })
        }
        b"socket" => std::os::unix::net::UnixStream::pair().map(|(theirs, ours)| Connection {
            number,
            child_end: theirs.into(),
            own_end: Some((ours.into(), b"r+")),
        }),
        b"file" => {
            let (path, mode) =
                (word(vm, 1, "file name parameter for 'file'")?, word(vm, 2, "mode parameter for 'file'")?);
            let Some(stream) = wrapper::open(vm, &path, &mode, false, None)? else { return Ok(None) };
            one_way(descriptor_of(vm, &stream)?)
        }
        b"null" => one_way(std::fs::File::options().read(true).write(true).open("/dev/null").map(OwnedFd::from)),
        b"redirect" => {
            let target = words.get(1).ok_or_else(|| value_error("Missing redirection target"))?.to_plain();
            let target = target.as_int().ok_or_else(|| {
                type_error(format!("Redirection target must be of type int, {} given", target.value_name()))
            })?;
            one_way(match earlier.iter().find(|connection| connection.number == target) {
                Some(connection) => connection.child_end.try_clone(),
                None if target == 1 => rustix::stdio::stdout().try_clone_to_owned(),
                None if target == 2 => rustix::stdio::stderr().try_clone_to_owned(),
                None => return fail(vm, format!("Redirection target {target} not found")),
            })
        }
        other => return fail(vm, format!("{} is not a valid descriptor spec/mode", show(other))),
    };
    or_warn(vm, b"", "", connection)
}

#[php_function(returns = "")]
fn proc_open(
    vm: &mut Vm,
    #[ty("array|string")] command: &Value,
    descriptor_spec: &Array,
    pipes: &Ref,
    #[default(null)] cwd: Option<PathName<'_>>,
    #[default(null)] env_vars: Option<&Array>,
    #[default(null)] _options: Option<&Array>,
) -> Result<OrFalse<Resource>> {
    let (mut command, name) = parse_command(vm, command)?;
    if let Some(directory) = cwd.filter(|directory| !directory.is_empty()) {
        command.current_dir(vm.request.environment.directory.join(OsStr::from_bytes(&directory)));
    }
    if let Some(variables) = env_vars {
        command.env_clear();
        for (name, value) in variables.iter() {
            let value = value.plain().to_str(vm)?;
            if !value.is_empty() {
                command.env(OsStr::from_bytes(&name.to_str()), OsStr::from_bytes(&value));
            }
        }
    }
    let mut connections = Vec::new();
    for (number, specification) in descriptor_spec.iter() {
        let number = number.as_int().ok_or_else(|| argument_error(2, "must be an integer indexed array only"))?;
        let Some(connection) = connect(vm, number, &specification.plain(), &connections)? else {
            return Ok(OrFalse::FALSE);
        };
        connections.push(connection);
    }
    let mut own_ends = Vec::new();
    for Connection { number, child_end, own_end } in connections {
        match number {
            0 => command.stdin(child_end),
            1 => command.stdout(child_end),
            2 => command.stderr(child_end),
            _ => return fail(vm, format!("Descriptor {number} is not supported: only 0, 1 and 2 are")),
        };
        own_ends.extend(own_end.map(|end| (number, end)));
    }
    let child = spawn(vm, command)?;
    let Some(child) = or_warn(vm, b"", "Exec failed: ", child)? else { return Ok(OrFalse::FALSE) };
    let streams: Vec<_> = own_ends
        .into_iter()
        .map(|(number, (end, mode))| {
            (number, Handle::new(vm, Stream::new(Box::new(Descriptor::shared(end)), mode)).resource)
        })
        .collect();
    vm.assign(pipes, Array::from_entries(streams.clone()))?;
    let pipes = streams.into_iter().map(|(_, stream)| stream).collect();
    Ok(OrFalse::some(vm.new_resource(Rc::new(Process { child: child.into(), command: name, pipes }))))
}

#[php_function]
fn proc_close(vm: &mut Vm, process: &Resource) -> Result<i64> {
    let data = Process::of(vm, process)?;
    process.close(vm)?;
    vm.flush_host()?;
    Ok(data.child.borrow_mut().wait().map_or(-1, exit_code))
}

#[php_function]
fn proc_terminate(vm: &mut Vm, process: &Resource, #[default(15)] signal: i64) -> Result<bool> {
    let process = Process::of(vm, process)?;
    let mut child = process.child.borrow_mut();
    // The number of a child that has been waited for may be another process's by now.
    let is_running = matches!(child.try_wait(), Ok(None));
    let signal = i32::try_from(signal).ok().and_then(Signal::from_named_raw);
    Ok(is_running && signal.is_some_and(|signal| kill_process(Pid::from_child(&child), signal).is_ok()))
}

#[php_function]
fn proc_get_status(vm: &mut Vm, process: &Resource) -> Result<Array> {
    let process = Process::of(vm, process)?;
    let mut child = process.child.borrow_mut();
    let status = child.try_wait().ok().flatten();
    let (code, signal) = (status.and_then(|it| it.code()), status.and_then(|it| it.signal()));
    Ok(Array::from_entries([
        ("command", Value::from(process.command.clone())),
        ("pid", child.id().into()),
        ("cached", code.is_some().into()),
        ("running", status.is_none().into()),
        ("signaled", signal.is_some().into()),
        ("stopped", false.into()),
        ("exitcode", code.unwrap_or(-1).into()),
        ("termsig", signal.unwrap_or(0).into()),
        ("stopsig", 0.into()),
    ]))
}
