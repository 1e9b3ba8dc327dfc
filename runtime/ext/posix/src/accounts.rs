//! Users and groups.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;

use howdah_vm::*;
use nix::errno::Errno;
use nix::unistd::{self, Gid, Group, Uid, User};

use crate::{if_granted, record};

pub const FUNCTIONS: &[Builtin] = functions![
    posix_getuid,
    posix_setuid,
    posix_geteuid,
    posix_seteuid,
    posix_getgid,
    posix_setgid,
    posix_getegid,
    posix_setegid,
    posix_getgroups,
    posix_initgroups,
    posix_getgrnam,
    posix_getgrgid,
    posix_getpwnam,
    posix_getpwuid,
];

/// A number that does not fit must not wrap round to root.
fn id<T: From<u32>>(number: i64) -> nix::Result<T> {
    u32::try_from(number).map(T::from).map_err(|_| Errno::EINVAL)
}

macro_rules! identities {
    ($($getter:ident = $get:ident, $setter:ident($parameter:ident) = $set:ident;)*) => {$(
        #[php_function]
        fn $getter() -> u32 {
            unistd::$get().as_raw()
        }

        #[php_function]
        fn $setter(vm: &mut Vm, $parameter: i64) -> bool {
            if_granted(vm, || unistd::$set(id($parameter)?)).is_some()
        }
    )*};
}

identities! {
    posix_getuid = getuid, posix_setuid(user_id) = setuid;
    posix_geteuid = geteuid, posix_seteuid(user_id) = seteuid;
    posix_getgid = getgid, posix_setgid(group_id) = setgid;
    posix_getegid = getegid, posix_setegid(group_id) = setegid;
}

#[php_function]
fn posix_getgroups(vm: &mut Vm) -> OrFalse<Array> {
    record(vm, unistd::getgroups()).map(|groups| groups.into_iter().map(Gid::as_raw).collect()).into()
}

#[php_function]
fn posix_initgroups(vm: &mut Vm, username: &[u8], group_id: i64) -> bool {
    let name = CString::new(username).ok().filter(|name| !name.is_empty());
    name.and_then(|name| if_granted(vm, || unistd::initgroups(&name, id(group_id)?))).is_some()
}

fn find_group(vm: &mut Vm, search: impl FnOnce() -> nix::Result<Option<Group>>) -> OrFalse<Array> {
    let facts = if_granted(vm, search).flatten().map(|group| {
        Array::from_entries([
            ("name", Value::from(group.name.as_bytes())),
            ("passwd", group.passwd.as_bytes().into()),
            ("members", group.mem.iter().map(String::as_bytes).collect::<Array>().into()),
            ("gid", group.gid.as_raw().into()),
        ])
    });
    facts.into()
}

fn find_user(vm: &mut Vm, search: impl FnOnce() -> nix::Result<Option<User>>) -> OrFalse<Array> {
    let facts = if_granted(vm, search).flatten().map(|user| {
        Array::from_entries([
            ("name", Value::from(user.name.as_bytes())),
            ("passwd", user.passwd.as_bytes().into()),
            ("uid", user.uid.as_raw().into()),
            ("gid", user.gid.as_raw().into()),
            ("gecos", user.gecos.as_bytes().into()),
            ("dir", user.dir.as_os_str().as_bytes().into()),
            ("shell", user.shell.as_os_str().as_bytes().into()),
        ])
    });
    facts.into()
}

#[php_function]
fn posix_getgrnam(vm: &mut Vm, name: &[u8]) -> OrFalse<Array> {
    find_group(vm, || Group::from_name(&String::from_utf8_lossy(name)))
}

#[php_function]
fn posix_getgrgid(vm: &mut Vm, group_id: i64) -> OrFalse<Array> {
    find_group(vm, || id::<Gid>(group_id).map_or(Ok(None), Group::from_gid))
}

#[php_function]
fn posix_getpwnam(vm: &mut Vm, username: &[u8]) -> OrFalse<Array> {
    find_user(vm, || User::from_name(&String::from_utf8_lossy(username)))
}

#[php_function]
fn posix_getpwuid(vm: &mut Vm, user_id: i64) -> OrFalse<Array> {
    find_user(vm, || id::<Uid>(user_id).map_or(Ok(None), User::from_uid))
}
