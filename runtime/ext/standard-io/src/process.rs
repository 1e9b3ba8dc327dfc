//! Child processes with pipes of the script's choosing.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::rc::Rc;

use howdah_vm::*;
use rustix::process::{Pid, Signal, kill_process};

use crate::argument::invalid_resource;
use crate::problem::or_warn;
use crate::{PathName, plumbing};

pub const FUNCTIONS: &[Builtin] = functions![proc_open, proc_close, proc_terminate, proc_get_status, proc_nice];

/// A command that starts in the request's directory, with its variables.
pub fn command_for(vm: &Vm, program: &[u8]) -> Command {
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
            // An element without a name is a whole "NAME=value".
            let pair = match name.as_str().filter(|name| !name.is_empty()) {
                Some(name) => Some((&name[..], &value[..])).filter(|_| !value.is_empty()),
                None => memchr::memchr(b'=', &value).map(|equals| (&value[..equals], &value[equals + 1..])),
            };
            command.envs(pair.map(|(name, value)| (OsStr::from_bytes(name), OsStr::from_bytes(value))));
        }
    }
    let Some(connections) = plumbing::connect_all(vm, descriptor_spec)? else { return Ok(OrFalse::FALSE) };
    let started = match plumbing::attach(&mut command, connections) {
        Ok(own_ends) => spawn(vm, command)?.map(|child| (child, own_ends)),
        Err(problem) => Err(problem),
    };
    let Some((child, own_ends)) = or_warn(vm, b"", "Exec failed: ", started)? else { return Ok(OrFalse::FALSE) };
    let streams: Vec<_> = own_ends.into_iter().map(|(number, end)| (number, end.into_stream(vm).resource)).collect();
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

#[php_function]
fn proc_nice(vm: &mut Vm, priority: i64) -> Result<bool> {
    if vm.request.environment.grants.processes && rustix::process::nice(priority as i32).is_ok() {
        return Ok(true);
    }
    crate::problem::fail(vm, "Only a super user may attempt to increase the priority of a process")
}
