//! Forking, waiting, and replacing the program.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;

use howdah_ext_posix::describe_usage;
use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::{describe, fail};
use howdah_ext_standard_io::process::command_for;
use howdah_system::process;
use howdah_vm::*;

use crate::constants::{P_ALL, WEXITED};
use crate::signals::describe_signal;
use crate::{attempt, error_number};

pub const FUNCTIONS: &[Builtin] = functions![
    pcntl_fork,
    pcntl_waitpid,
    pcntl_waitid,
    pcntl_wait,
    pcntl_wifexited,
    pcntl_wifstopped,
    pcntl_wifcontinued,
    pcntl_wifsignaled,
    pcntl_wexitstatus,
    pcntl_wtermsig,
    pcntl_wstopsig,
    pcntl_exec,
];

#[php_function]
fn pcntl_fork(vm: &mut Vm) -> Result<i64> {
    // What the host holds back would otherwise be written by both.
    vm.flush_host()?;
    match attempt(vm, process::fork) {
        Ok(child) => Ok(child.into()),
        Err(problem) => vm.function_warning(format!("Error {}", error_number(&problem))).map(|()| -1),
    }
}

#[php_function]
fn pcntl_waitpid(
    vm: &mut Vm,
    process_id: i64,
    status: &Ref,
    #[default(0)] flags: i64,
    #[optional("[]")] resource_usage: Option<&Ref>,
) -> Result<i64> {
    vm.flush_host()?;
    let outcome = attempt(vm, |_| process::wait(process_id as i32, flags as i32));
    let ended = outcome.as_ref().ok().filter(|(child, ..)| *child > 0);
    let new_status = ended.map_or_else(|| status.get().to_int(vm), |(_, status, _)| Ok((*status).into()))?;
    vm.assign(status, new_status)?;
    let usage = ended.map(|(.., usage)| describe_usage(usage)).unwrap_or_default();
    resource_usage.map(|resource_usage| vm.assign(resource_usage, usage)).transpose()?;
    vm.poll().map(|()| outcome.map_or(-1, |(child, ..)| child.into()))
}

#[php_function]
fn pcntl_wait(
    vm: &mut Vm,
    status: &Ref,
    #[default(0)] flags: i64,
    #[optional("[]")] resource_usage: Option<&Ref>,
) -> Result<i64> {
    pcntl_waitpid(vm, -1, status, flags, resource_usage)
}

#[php_function]
fn pcntl_waitid(
    vm: &mut Vm,
    #[default(P_ALL)] idtype: i64,
    #[default(null)] id: Option<i64>,
    #[optional("[]")] info: Option<&Ref>,
    #[default(WEXITED)] flags: i64,
) -> Result<bool> {
    vm.flush_host()?;
    let outcome = attempt(vm, |_| process::wait_by_id(idtype as u32, id.unwrap_or(0) as u32, flags as i32));
    if let Some((info, signal)) = info.zip(outcome.as_ref().ok().filter(|signal| signal.number > 0)) {
        vm.assign(info, describe_signal(*signal))?;
    }
    Ok(outcome.is_ok())
}

macro_rules! questions {
    ($($function:ident -> $answer:ty, $returns:literal = $ask:ident;)*) => {$(
        #[php_function(returns = $returns)]
        fn $function(status: i64) -> $answer {
            libc::$ask(status as i32) as $answer
        }
    )*};
}

questions! {
    pcntl_wifexited -> bool, "bool" = WIFEXITED;
    pcntl_wifstopped -> bool, "bool" = WIFSTOPPED;
    pcntl_wifcontinued -> bool, "bool" = WIFCONTINUED;
    pcntl_wifsignaled -> bool, "bool" = WIFSIGNALED;
    pcntl_wexitstatus -> i64, "int|false" = WEXITSTATUS;
    pcntl_wtermsig -> i64, "int|false" = WTERMSIG;
    pcntl_wstopsig -> i64, "int|false" = WSTOPSIG;
}

fn without_nul<'a>(position: u32, what: &str, text: &'a [u8]) -> Result<&'a OsStr> {
    match text.contains(&0) {
        true => Err(argument_error(position, format!("{what} must not contain null bytes"))),
        false => Ok(OsStr::from_bytes(text)),
    }
}

#[php_function(returns = "false")]
fn pcntl_exec(
    vm: &mut Vm,
    path: PathName<'_>,
    #[default([])] args: &Array,
    #[optional("[]")] env_vars: Option<&Array>,
) -> Result<bool> {
    // A name without a slash is not searched for.
    let program = vm.request.environment.directory.join(OsStr::from_bytes(&path));
    let mut command = command_for(vm, program.as_os_str().as_bytes());
    command.arg0(OsStr::from_bytes(&path));
    for argument in args.values() {
        command.arg(without_nul(2, "individual argument", &argument.plain().to_str(vm)?)?);
    }
    if let Some(variables) = env_vars {
        command.env_clear();
        for (name, value) in variables {
            let (name, value) = (name.to_str(), value.plain().to_str(vm)?);
            let name = without_nul(3, "name for environment variable", &name)?;
            command.env(name, without_nul(3, "value for environment variable", &value)?);
        }
    }
    vm.flush_host()?;
    let Err(problem) = attempt(vm, |_| Err::<std::convert::Infallible, _>(command.exec()));
    fail(vm, format!("Error has occurred: (errno {}) {}", error_number(&problem), describe(&problem)))
}
