//! The process's title and root directory. Both need the host's grant of the whole process.

use std::io;
use std::os::unix::fs::FileExt;

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::{describe, fail};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![cli_set_process_title, cli_get_process_title, chroot];

#[derive(Default)]
struct Title(Str);

fn check_grant(vm: &Vm) -> io::Result<()> {
    if vm.request.environment.grants.whole_process { Ok(()) } else { Err(io::Error::from_raw_os_error(libc::EPERM)) }
}

/// `ps` shows the memory in which the arguments came, so the title can be no longer than they were.
fn overwrite_arguments(title: &[u8]) -> io::Result<()> {
    /// Of `arg_start` and `arg_end` in proc_pid_stat(5), counted from after the command's name.
    const FIRST_FIELD: usize = 45;
    let status = String::from_utf8_lossy(&std::fs::read("/proc/self/stat")?).into_owned();
    let fields = status.rsplit(')').next().unwrap_or_default().split_whitespace();
    let bounds: Vec<u64> = fields.skip(FIRST_FIELD).take(2).filter_map(|field| field.parse().ok()).collect();
    let &[start, end] = &bounds[..] else { return Err(io::ErrorKind::Unsupported.into()) };
    let room = end.saturating_sub(start) as usize;
    let mut bytes = title[..title.len().min(room.saturating_sub(1))].to_vec();
    bytes.resize(room, 0);
    std::fs::File::options().write(true).open("/proc/self/mem")?.write_all_at(&bytes, start)
}

#[php_function]
fn cli_set_process_title(vm: &mut Vm, title: &Str) -> Result<bool> {
    if let Err(problem) = check_grant(vm).and_then(|()| overwrite_arguments(title)) {
        return fail(vm, format!("cli_set_process_title had an error: {}", describe(&problem)));
    }
    vm.state::<Title>().0 = title.clone();
    Ok(true)
}

#[php_function(returns = "?string")]
fn cli_get_process_title(vm: &mut Vm) -> Str {
    vm.state::<Title>().0.clone()
}

#[php_function]
fn chroot(vm: &mut Vm, directory: PathName<'_>) -> Result<bool> {
    let outcome = check_grant(vm).and_then(|()| vm.system_path(&directory)).and_then(std::os::unix::fs::chroot);
    if let Err(problem) = outcome.and_then(|()| std::env::set_current_dir("/")) {
        return fail(vm, format!("{} (errno {})", describe(&problem), problem.raw_os_error().unwrap_or(0)));
    }
    vm.request.environment.directory = "/".into();
    Ok(true)
}
