//! Terminals, special files and permissions.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use howdah_ext_standard_io::{Handle, PathName};
use howdah_vm::*;
use nix::errno::Errno;
use nix::sys::stat::{Mode, SFlag, makedev, mknod};
use nix::unistd::{self, AccessFlags};

use crate::record;

pub const FUNCTIONS: &[Builtin] = functions![
    posix_ctermid,
    posix_ttyname,
    posix_isatty,
    posix_getcwd,
    posix_mkfifo,
    posix_mknod,
    posix_access,
    posix_eaccess
];

constants! {
    POSIX_F_OK: i64 = libc::F_OK as i64;
    POSIX_X_OK: i64 = libc::X_OK as i64;
    POSIX_W_OK: i64 = libc::W_OK as i64;
    POSIX_R_OK: i64 = libc::R_OK as i64;
    POSIX_S_IFREG: i64 = libc::S_IFREG as i64;
    POSIX_S_IFCHR: i64 = libc::S_IFCHR as i64;
    POSIX_S_IFBLK: i64 = libc::S_IFBLK as i64;
    POSIX_S_IFIFO: i64 = libc::S_IFIFO as i64;
    POSIX_S_IFSOCK: i64 = libc::S_IFSOCK as i64;
}

fn on_path<T>(vm: &mut Vm, path: &[u8], action: impl FnOnce(&Path) -> nix::Result<T>) -> Option<T> {
    let outcome = vm.system_path(path).and_then(|path| Ok(action(&path)?));
    record(vm, outcome)
}

/// Only the standard streams can be named by number: other descriptors may belong to other requests.
pub fn on_descriptor<T>(
    vm: &mut Vm,
    given: &Value,
    action: impl FnOnce(BorrowedFd<'_>) -> nix::Result<T>,
) -> Result<Option<T>> {
    let outcome = if let Some(resource) = given.as_resource() {
        let stream = Handle::of(resource).ok_or_else(|| {
            type_error(format!("{}(): supplied resource is not a valid stream resource", vm.frame().function().name))
        })?;
        let Some(file) = stream.file() else {
            return vm.function_warning(format!("Could not use stream of type '{}'", stream.kind())).map(|()| None);
        };
        action(file.as_fd())
    } else if given.as_array().is_some() || given.as_object().is_some() {
        let complaint =
            format!("Argument #1 ($file_descriptor) must be of type int|resource, {} given", given.value_name());
        return vm.function_warning(complaint).map(|()| None);
    } else {
        match given.to_int(vm)? {
            _ if !vm.request.environment.grants.standard_streams => Err(Errno::EBADF),
            0 => action(io::stdin().as_fd()),
            1 => action(io::stdout().as_fd()),
            2 => action(io::stderr().as_fd()),
            _ => Err(Errno::EBADF),
        }
    };
    Ok(record(vm, outcome))
}

/// The name is the same for every process.
#[php_function(returns = "string|false")]
fn posix_ctermid() -> &'static str {
    "/dev/tty"
}

#[php_function]
fn posix_ttyname(vm: &mut Vm, #[ty("")] file_descriptor: &Value) -> Result<OrFalse<Str>> {
    let path = on_descriptor(vm, file_descriptor, |descriptor| unistd::ttyname(descriptor))?;
    Ok(path.map(|path| Str::new(path.as_os_str().as_bytes())).into())
}

#[php_function]
fn posix_isatty(vm: &mut Vm, #[ty("")] file_descriptor: &Value) -> Result<bool> {
    let check = |descriptor: BorrowedFd<'_>| unistd::isatty(descriptor)?.then_some(()).ok_or(Errno::ENOTTY);
    Ok(on_descriptor(vm, file_descriptor, check)?.is_some())
}

#[php_function]
fn posix_getcwd(vm: &mut Vm) -> OrFalse<Str> {
    let directory = vm.request.environment.directory.canonicalize();
    record(vm, directory).map(|path| Str::new(path.as_os_str().as_bytes())).into()
}

#[php_function]
fn posix_mkfifo(vm: &mut Vm, filename: PathName<'_>, permissions: i64) -> bool {
    on_path(vm, &filename, |path| unistd::mkfifo(path, Mode::from_bits_truncate(permissions as u32))).is_some()
}

#[php_function]
fn posix_mknod(
    vm: &mut Vm,
    filename: PathName<'_>,
    flags: i64,
    #[default(0)] major: i64,
    #[default(0)] minor: i64,
) -> Result<bool> {
    let kind = flags & i64::from(libc::S_IFMT);
    let is_device = matches!(kind, POSIX_S_IFCHR | POSIX_S_IFBLK);
    if is_device && major == 0 {
        return Err(argument_error(3, "cannot be null for the POSIX_S_IFCHR and POSIX_S_IFBLK modes"));
    }
    // A device would be a way out of the granted directories.
    let is_refused = is_device && !vm.request.environment.grants.processes;
    let (kind, mode) = (SFlag::from_bits_truncate(kind as u32), Mode::from_bits_truncate(flags as u32));
    let device = makedev(major as u64, minor as u64);
    Ok(on_path(vm, &filename, |path| if is_refused { Err(Errno::EPERM) } else { mknod(path, kind, mode, device) })
        .is_some())
}

#[php_function]
fn posix_access(vm: &mut Vm, filename: PathName<'_>, #[default(0)] flags: i64) -> bool {
    on_path(vm, &filename, |path| unistd::access(path, AccessFlags::from_bits_retain(flags as i32))).is_some()
}

#[php_function]
fn posix_eaccess(vm: &mut Vm, filename: PathName<'_>, #[default(0)] flags: i64) -> Result<bool> {
    if filename.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    Ok(on_path(vm, &filename, |path| unistd::eaccess(path, AccessFlags::from_bits_retain(flags as i32))).is_some())
}
