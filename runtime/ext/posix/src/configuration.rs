//! The limits and options of the system, and of its file systems.

use howdah_ext_standard_io::PathName;
use howdah_system::facts;
use howdah_vm::*;
use nix::errno::Errno;

use crate::files::on_descriptor;
use crate::record;

pub const FUNCTIONS: &[Builtin] = functions![posix_sysconf, posix_pathconf, posix_fpathconf, posix_getlogin];

constants! {
    POSIX_SC_ARG_MAX: i64 = libc::_SC_ARG_MAX as i64;
    POSIX_SC_CHILD_MAX: i64 = libc::_SC_CHILD_MAX as i64;
    POSIX_SC_CLK_TCK: i64 = libc::_SC_CLK_TCK as i64;
    POSIX_SC_OPEN_MAX: i64 = libc::_SC_OPEN_MAX as i64;
    POSIX_SC_PAGESIZE: i64 = libc::_SC_PAGESIZE as i64;
    POSIX_SC_NPROCESSORS_CONF: i64 = libc::_SC_NPROCESSORS_CONF as i64;
    POSIX_SC_NPROCESSORS_ONLN: i64 = libc::_SC_NPROCESSORS_ONLN as i64;
    POSIX_PC_LINK_MAX: i64 = libc::_PC_LINK_MAX as i64;
    POSIX_PC_MAX_CANON: i64 = libc::_PC_MAX_CANON as i64;
    POSIX_PC_MAX_INPUT: i64 = libc::_PC_MAX_INPUT as i64;
    POSIX_PC_NAME_MAX: i64 = libc::_PC_NAME_MAX as i64;
    POSIX_PC_PATH_MAX: i64 = libc::_PC_PATH_MAX as i64;
    POSIX_PC_PIPE_BUF: i64 = libc::_PC_PIPE_BUF as i64;
    POSIX_PC_CHOWN_RESTRICTED: i64 = libc::_PC_CHOWN_RESTRICTED as i64;
    POSIX_PC_NO_TRUNC: i64 = libc::_PC_NO_TRUNC as i64;
    POSIX_PC_ALLOC_SIZE_MIN: i64 = libc::_PC_ALLOC_SIZE_MIN as i64;
    POSIX_PC_SYMLINK_MAX: i64 = libc::_PC_SYMLINK_MAX as i64;
}

#[php_function]
fn posix_sysconf(conf_id: i64) -> i64 {
    facts::configuration(conf_id as i32)
}

#[php_function]
fn posix_pathconf(vm: &mut Vm, path: PathName<'_>, name: i64) -> Result<OrFalse<i64>> {
    if path.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let limit = vm.system_path_or_warn(&path)?.and_then(|path| facts::path_limit(&path, name as i32));
    Ok(record(vm, limit).into())
}

#[php_function]
fn posix_fpathconf(vm: &mut Vm, #[ty("")] file_descriptor: &Value, name: i64) -> Result<OrFalse<i64>> {
    let limit = on_descriptor(vm, file_descriptor, |descriptor| {
        facts::descriptor_limit(descriptor, name as i32).map_err(|problem| problem.try_into().unwrap_or(Errno::EINVAL))
    });
    limit.map(OrFalse)
}

#[php_function]
fn posix_getlogin(vm: &mut Vm) -> OrFalse<Vec<u8>> {
    record(vm, facts::login_name()).into()
}
