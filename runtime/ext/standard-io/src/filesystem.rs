//! Making, moving and removing files, and changing their attributes.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Component, Path, PathBuf};

use howdah_vm::*;
use rustix::fs::{AtFlags, CWD, Mode, StatVfs, Timespec, Timestamps, UTIME_NOW};

use crate::constants::*;
use crate::device::Descriptor;
use crate::problem::{describe, fail, or_warn};
use crate::system::{account_id, sys_get_temp_dir};
use crate::wrapper::{Change, NativeWrapper, Wrapper, locate};
use crate::{Handle, PathName, Stream};

pub const FUNCTIONS: &[Builtin] = functions![
    unlink, rename, mkdir, rmdir, touch, chmod, chown, lchown, chgrp, lchgrp, umask, link, symlink, readlink, linkinfo, realpath, tempnam,
    tmpfile, disk_total_space, disk_free_space, disk_free_space as "diskfreespace",
];

/// The request's own mask, once it has set one. The process's is shared between requests, so it never changes.
#[derive(Default)]
struct Umask(Option<u32>);

/// The permissions that a new file must be given by hand, if the request has its own mask.
pub fn creation_mode(vm: &mut Vm, requested: u32) -> Option<Mode> {
    vm.state::<Umask>().0.map(|mask| Mode::from_raw_mode(requested & !mask))
}

#[php_function]
fn umask(vm: &mut Vm, #[default(null)] mask: Option<i64>) -> u32 {
    let inherited = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        u32::from_str_radix(status.lines().find_map(|line| line.strip_prefix("Umask:"))?.trim(), 8).ok()
    };
    let own = &mut vm.state::<Umask>().0;
    let previous = own.or_else(inherited).unwrap_or(0o022);
    *own = mask.map(|mask| mask as u32 & 0o777).or(*own);
    previous
}

pub fn path_text(path: &Path) -> Str {
    path.as_os_str().as_bytes().into()
}

/// Runs `action` on a path, and warns if it fails.
fn on_path<T>(
    vm: &mut Vm,
    path: &[u8],
    subject: &[u8],
    action: impl FnOnce(PathBuf) -> io::Result<T>,
) -> Result<Option<T>> {
    if !vm.check_base_directories(path)? {
        return Ok(None);
    }
    let outcome = vm.system_path(path).and_then(action);
    or_warn(vm, subject, "", outcome)
}

#[php_function]
fn unlink(vm: &mut Vm, filename: PathName<'_>, #[default(null)] context: Option<&Resource>) -> Result<bool> {
    match locate(vm, &filename)? {
        Some((Wrapper::Files, path)) => Ok(on_path(vm, path, path, fs::remove_file)?.is_some()),
        Some((Wrapper::Native(NativeWrapper { change: Some(change), .. }), url)) => change(vm, url, Change::Unlink),
        Some((Wrapper::User(user), url)) => user.perform(vm, "unlink", [url.into()], context),
        Some((wrapper, _)) => fail(vm, format!("{} does not allow unlinking", wrapper.label())),
        None => fail(vm, "Unable to locate stream wrapper"),
    }
}

#[php_function]
fn rename(
    vm: &mut Vm,
    from: PathName<'_>,
    to: PathName<'_>,
    #[default(null)] context: Option<&Resource>,
) -> Result<bool> {
    match locate(vm, &from)?.zip(locate(vm, &to)?) {
        Some(((Wrapper::Files, from), (Wrapper::Files, to))) => {
            if !(vm.check_base_directories(from)? && vm.check_base_directories(to)?) {
                return Ok(false);
            }
            let target = vm.system_path(to);
            vm.links_may_have_changed();
            Ok(on_path(vm, from, &[from, b",", to].concat(), |source| move_file(&source, &target?))?.is_some())
        }
        Some(((Wrapper::User(user), from), (Wrapper::User(other), to))) if std::ptr::eq(user.class, other.class) => {
            user.perform(vm, "rename", [from.into(), to.into()], context)
        }
        Some(((Wrapper::Native(native), from), (Wrapper::Native(other), to)))
            if let Some(change) = native.change.filter(|_| native.scheme == other.scheme) =>
        {
            change(vm, from, Change::RenameTo(to))
        }
        Some((
            (wrapper @ (Wrapper::Php | Wrapper::Data | Wrapper::Native(NativeWrapper { change: None, .. })), _),
            _,
        )) => fail(vm, format!("{} wrapper does not support renaming", wrapper.label())),
        Some(_) => fail(vm, "Cannot rename a file across wrapper types"),
        None => fail(vm, "Unable to locate stream wrapper"),
    }
}

pub fn move_file(source: &Path, target: &Path) -> io::Result<()> {
    match fs::rename(source, target) {
        Err(problem) if problem.kind() == ErrorKind::CrossesDevices && source.is_file() => {
            fs::copy(source, target).and_then(|_| fs::remove_file(source))
        }
        outcome => outcome,
    }
}

/// Drops each `missing/..`, so that no directory is made that is not on the way to the last.
fn without_detours(path: &Path) -> PathBuf {
    let mut direct = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir if direct.symlink_metadata().is_err() => _ = direct.pop(),
            _ => direct.push(component),
        }
    }
    direct
}

#[php_function]
fn mkdir(
    vm: &mut Vm,
    directory: PathName<'_>,
    #[default(0o777, php = "0777")] permissions: i64,
    #[default(false)] recursive: bool,
    #[default(null)] context: Option<&Resource>,
) -> Result<bool> {
    let exact_mode = creation_mode(vm, permissions as u32);
    let create = |path: &Path| -> io::Result<()> {
        rustix::fs::mkdir(path, exact_mode.unwrap_or(Mode::from_raw_mode(permissions as u32)))?;
        Ok(exact_mode.map_or(Ok(()), |mode| rustix::fs::chmod(path, mode))?)
    };
    let create_with_parents = |path: PathBuf| {
        let path = if recursive { without_detours(&path) } else { path };
        let missing: Vec<_> = path.ancestors().skip(1).take_while(|parent| recursive && !parent.exists()).collect();
        for parent in missing.into_iter().rev() {
            create(parent).or_else(|problem| if parent.is_dir() { Ok(()) } else { Err(problem) })?;
        }
        create(&path)
    };
    match locate(vm, &directory)? {
        Some((Wrapper::Files, path)) => Ok(on_path(vm, path, b"", create_with_parents)?.is_some()),
        Some((Wrapper::Native(NativeWrapper { change: Some(change), .. }), url)) => {
            change(vm, url, Change::MakeDirectory)
        }
        Some((Wrapper::User(user), url)) => {
            let options = STREAM_REPORT_ERRORS | if recursive { STREAM_MKDIR_RECURSIVE } else { 0 };
            user.perform(vm, "mkdir", [url.into(), permissions.into(), options.into()], context)
        }
        _ => Ok(false),
    }
}

#[php_function]
fn rmdir(vm: &mut Vm, directory: PathName<'_>, #[default(null)] context: Option<&Resource>) -> Result<bool> {
    match locate(vm, &directory)? {
        Some((Wrapper::Files, path)) => Ok(on_path(vm, path, path, fs::remove_dir)?.is_some()),
        Some((Wrapper::Native(NativeWrapper { change: Some(change), .. }), url)) => {
            change(vm, url, Change::RemoveDirectory)
        }
        Some((Wrapper::User(user), url)) => {
            user.perform(vm, "rmdir", [url.into(), STREAM_REPORT_ERRORS.into()], context)
        }
        _ => Ok(false),
    }
}

/// Changes an attribute through `on_file`, or tells a wrapper's `stream_metadata` of it.
fn change_attribute(
    vm: &mut Vm,
    url: &[u8],
    (option, value): (i64, Value),
    on_file: impl FnOnce(&mut Vm, &[u8]) -> Result<Option<()>>,
) -> Result<bool> {
    match locate(vm, url)? {
        Some((Wrapper::Files, path)) => Ok(on_file(vm, path)?.is_some()),
        Some((Wrapper::User(user), url)) => {
            user.perform(vm, "stream_metadata", [url.into(), option.into(), value], None)
        }
        _ => fail(vm, format!("Cannot call {}() for a non-standard stream", vm.frame().function().name)),
    }
}

#[php_function]
fn touch(
    vm: &mut Vm,
    filename: PathName<'_>,
    #[default(null)] mtime: Option<i64>,
    #[default(null)] atime: Option<i64>,
) -> Result<bool> {
    if filename.is_empty() {
        return Ok(false);
    }
    if mtime.is_none() && atime.is_some() {
        return Err(argument_error(2, "cannot be null when argument #3 ($atime) is an integer"));
    }
    let atime = atime.or(mtime);
    let times: Array = mtime.into_iter().chain(atime).map(Value::int).collect();
    change_attribute(vm, &filename, (STREAM_META_TOUCH, times.into()), |vm, path| {
        if !vm.check_base_directories(path)? {
            return Ok(None);
        }
        if !vm.system_path(path).is_ok_and(|path| path.exists())
            && let Err(problem) = Descriptor::open(vm, path, b"c")
        {
            return fail(vm, format!("Unable to create file {} because {}", show(path), describe(&problem)));
        }
        let at = |time: Option<i64>| Timespec { tv_sec: time.unwrap_or(0), tv_nsec: time.map_or(UTIME_NOW, |_| 0) };
        let times = Timestamps { last_access: at(atime), last_modification: at(mtime) };
        let outcome =
            vm.system_path(path).and_then(|path| Ok(rustix::fs::utimensat(CWD, path, &times, AtFlags::empty())?));
        or_warn(vm, b"", "Utime failed: ", outcome)
    })
}

#[php_function]
fn chmod(vm: &mut Vm, filename: PathName<'_>, permissions: i64) -> Result<bool> {
    change_attribute(vm, &filename, (STREAM_META_ACCESS, permissions.into()), |vm, path| {
        on_path(vm, path, b"", |path| Ok(rustix::fs::chmod(path, Mode::from_raw_mode(permissions as u32))?))
    })
}

/// `chown` or `lchown`.
type SetOwner = fn(PathBuf, Option<u32>, Option<u32>) -> io::Result<()>;

fn change_owner(vm: &mut Vm, url: &[u8], user: &Value, set: SetOwner) -> Result<bool> {
    let option = if user.as_int().is_some() { STREAM_META_OWNER } else { STREAM_META_OWNER_NAME };
    change_attribute(vm, url, (option, user.clone()), |vm, path| match account_id("/etc/passwd", user) {
        None => fail(vm, format!("Unable to find uid for {}", user.as_str().cloned().unwrap_or_default())),
        id => on_path(vm, path, b"", |path| set(path, id, None)),
    })
}

fn change_group(vm: &mut Vm, url: &[u8], group: &Value, set: SetOwner) -> Result<bool> {
    let option = if group.as_int().is_some() { STREAM_META_GROUP } else { STREAM_META_GROUP_NAME };
    change_attribute(vm, url, (option, group.clone()), |vm, path| match account_id("/etc/group", group) {
        None => fail(vm, format!("Unable to find gid for {}", group.as_str().cloned().unwrap_or_default())),
        id => on_path(vm, path, b"", |path| set(path, None, id)),
    })
}

#[php_function]
fn chown(vm: &mut Vm, filename: PathName<'_>, #[ty("string|int")] user: &Value) -> Result<bool> {
    change_owner(vm, &filename, user, std::os::unix::fs::chown)
}

#[php_function]
fn lchown(vm: &mut Vm, filename: PathName<'_>, #[ty("string|int")] user: &Value) -> Result<bool> {
    change_owner(vm, &filename, user, std::os::unix::fs::lchown)
}

#[php_function]
fn chgrp(vm: &mut Vm, filename: PathName<'_>, #[ty("string|int")] group: &Value) -> Result<bool> {
    change_group(vm, &filename, group, std::os::unix::fs::chown)
}

#[php_function]
fn lchgrp(vm: &mut Vm, filename: PathName<'_>, #[ty("string|int")] group: &Value) -> Result<bool> {
    change_group(vm, &filename, group, std::os::unix::fs::lchown)
}

#[php_function]
fn link(vm: &mut Vm, target: PathName<'_>, link: PathName<'_>) -> Result<bool> {
    if !vm.check_base_directories(&target)? {
        return Ok(false);
    }
    let target = vm.system_path(&target);
    Ok(on_path(vm, &link, b"", |link| fs::hard_link(target?, link))?.is_some())
}

#[php_function]
fn symlink(vm: &mut Vm, target: PathName<'_>, link: PathName<'_>) -> Result<bool> {
    let directory = Path::new(OsStr::from_bytes(&link)).parent().unwrap_or(Path::new(""));
    if !vm.check_base_directories(&path_text(&directory.join(OsStr::from_bytes(&target))))? {
        return Ok(false);
    }
    vm.links_may_have_changed();
    Ok(on_path(vm, &link, b"", |link| std::os::unix::fs::symlink(OsStr::from_bytes(&target), link))?.is_some())
}

#[php_function]
fn readlink(vm: &mut Vm, path: PathName<'_>) -> Result<OrFalse<Str>> {
    Ok(on_path(vm, &path, b"", fs::read_link)?.map(|target| path_text(&target)).into())
}

#[php_function(returns = "int|false")]
fn linkinfo(vm: &mut Vm, path: PathName<'_>) -> Result<i64> {
    Ok(on_path(vm, &path, b"", fs::symlink_metadata)?.map_or(-1, |it| crate::status::Status::from(it).field("dev")))
}

#[php_function]
fn realpath(vm: &mut Vm, path: PathName<'_>) -> Result<OrFalse<Str>> {
    let path = if path.is_empty() { b"." } else { path.0 };
    Ok(vm
        .system_path_or_warn(path)?
        .and_then(|path| vm.locate_file(&path))
        .ok()
        .map(|real| path_text(real.path()))
        .into())
}

fn create_unique(vm: &Vm, directory: &[u8], prefix: &[u8]) -> io::Result<(PathBuf, File)> {
    const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    let directory = vm.system_path(directory)?.canonicalize()?;
    loop {
        let mut random = [0; 19];
        getrandom::fill(&mut random).map_err(|problem| io::Error::other(problem.to_string()))?;
        let name = [prefix, &random.map(|byte| LETTERS[usize::from(byte) % LETTERS.len()])].concat();
        let path = directory.join(OsStr::from_bytes(&name));
        match File::options().read(true).write(true).create_new(true).mode(0o600).open(&path) {
            Err(problem) if problem.kind() == ErrorKind::AlreadyExists => {}
            outcome => return outcome.map(|file| (path, file)),
        }
    }
}

#[php_function]
fn tempnam(vm: &mut Vm, directory: PathName<'_>, prefix: PathName<'_>) -> Result<OrFalse<Str>> {
    let prefix = prefix.rsplit(|&byte| byte == b'/').find(|part| !part.is_empty()).unwrap_or_default();
    let prefix = &prefix[..prefix.len().min(63)];
    if !vm.check_base_directories(&directory)? {
        return Ok(OrFalse::FALSE);
    }
    let mut created = create_unique(vm, &directory, prefix);
    if created.is_err() {
        let fallback = sys_get_temp_dir(vm);
        vm.check_base_directories(&fallback)?;
        created = create_unique(vm, &fallback, prefix);
        if created.is_ok() && !directory.is_empty() {
            vm.function_notice("file created in the system's temporary directory")?;
        }
    }
    Ok(created.ok().map(|(path, _)| path_text(&path)).into())
}

#[php_function(returns = "")]
fn tmpfile(vm: &mut Vm) -> OrFalse<Resource> {
    let directory = sys_get_temp_dir(vm);
    let Ok((path, file)) = create_unique(vm, &directory, b"php") else { return OrFalse::FALSE };
    let uri = path_text(&path);
    let mut device = Descriptor::new(file);
    device.temporary_path = Some(path);
    let mut stream = Stream::new(Box::new(device), b"r+b");
    (stream.uri, stream.wrapper_type) = (Some(uri), Some(Wrapper::Files.label()));
    OrFalse::some(Handle::new(vm, stream).resource)
}

fn disk_space(vm: &mut Vm, directory: &[u8], blocks: fn(&StatVfs) -> u64) -> Result<OrFalse<f64>> {
    let disk = on_path(vm, directory, b"", |path| Ok(rustix::fs::statvfs(path)?))?;
    Ok(disk.map(|disk| blocks(&disk) as f64 * disk.f_frsize as f64).into())
}

#[php_function]
fn disk_total_space(vm: &mut Vm, directory: PathName<'_>) -> Result<OrFalse<f64>> {
    disk_space(vm, &directory, |disk| disk.f_blocks)
}

#[php_function]
fn disk_free_space(vm: &mut Vm, directory: PathName<'_>) -> Result<OrFalse<f64>> {
    disk_space(vm, &directory, |disk| disk.f_bavail)
}
