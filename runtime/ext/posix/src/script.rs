//! The functions of "standard" that tell of the main script's file and of the process that runs it.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

use howdah_ext_standard_io::PathName;
use howdah_vm::*;
use nix::sys::resource::{UsageWho, getrusage as usage_of};
use nix::unistd::{self, User};

pub const FUNCTIONS: &[Builtin] =
    functions![get_current_user, getmyuid, getmygid, getmyinode, getlastmod, getrusage, ftok];

fn script_metadata(vm: &Vm) -> Option<Metadata> {
    let server = vm.request.input.get("_SERVER")?.as_array()?;
    vm.system_path(server.get("SCRIPT_FILENAME")?.as_str()?).and_then(std::fs::metadata).ok()
}

#[php_function]
fn get_current_user(vm: &mut Vm) -> String {
    User::from_uid(getmyuid(vm).into()).ok().flatten().map(|user| user.name).unwrap_or_default()
}

#[php_function(returns = "int|false")]
fn getmyuid(vm: &mut Vm) -> u32 {
    script_metadata(vm).map_or_else(|| unistd::getuid().as_raw(), |script| script.uid())
}

#[php_function(returns = "int|false")]
fn getmygid(vm: &mut Vm) -> u32 {
    script_metadata(vm).map_or_else(|| unistd::getgid().as_raw(), |script| script.gid())
}

#[php_function]
fn getmyinode(vm: &mut Vm) -> OrFalse<i64> {
    script_metadata(vm).map(|script| script.ino() as i64).into()
}

#[php_function]
fn getlastmod(vm: &mut Vm) -> OrFalse<i64> {
    script_metadata(vm).map(|script| script.mtime()).into()
}

#[php_function]
fn getrusage(#[default(0)] mode: i64) -> OrFalse<Array> {
    let usage = usage_of(if mode == 1 { UsageWho::RUSAGE_CHILDREN } else { UsageWho::RUSAGE_SELF });
    usage.ok().map(|usage| describe_usage(usage.as_ref())).into()
}

pub fn describe_usage(usage: &libc::rusage) -> Array {
    Array::from_entries([
        ("ru_oublock", usage.ru_oublock),
        ("ru_inblock", usage.ru_inblock),
        ("ru_msgsnd", usage.ru_msgsnd),
        ("ru_msgrcv", usage.ru_msgrcv),
        ("ru_maxrss", usage.ru_maxrss),
        ("ru_ixrss", usage.ru_ixrss),
        ("ru_idrss", usage.ru_idrss),
        ("ru_minflt", usage.ru_minflt),
        ("ru_majflt", usage.ru_majflt),
        ("ru_nsignals", usage.ru_nsignals),
        ("ru_nvcsw", usage.ru_nvcsw),
        ("ru_nivcsw", usage.ru_nivcsw),
        ("ru_nswap", usage.ru_nswap),
        ("ru_utime.tv_usec", usage.ru_utime.tv_usec),
        ("ru_utime.tv_sec", usage.ru_utime.tv_sec),
        ("ru_stime.tv_usec", usage.ru_stime.tv_usec),
        ("ru_stime.tv_sec", usage.ru_stime.tv_sec),
    ])
}

/// The System V key, made as the C library makes it.
#[php_function]
fn ftok(vm: &mut Vm, filename: PathName<'_>, project_id: &[u8]) -> Result<i64> {
    if filename.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let &[project] = project_id else { return vm.function_warning("Project identifier is invalid").map(|()| -1) };
    match vm.system_path(&filename).and_then(std::fs::metadata) {
        Ok(file) => {
            Ok(i32::from_be_bytes([project, file.dev() as u8, (file.ino() >> 8) as u8, file.ino() as u8]).into())
        }
        Err(problem) => {
            let reason = howdah_ext_standard_io::problem::describe(&problem);
            vm.function_warning(format!("ftok() failed - {reason}")).map(|()| -1)
        }
    }
}
