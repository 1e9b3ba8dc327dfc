//! Keeps each session in a file `sess_ID`, which is locked from the first read until the session closes.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, SystemTime};

use howdah_ext_standard_http::cookie::now;
use howdah_ext_standard_io::problem::{describe, fail};
use howdah_ext_standard_io::system::sys_get_temp_dir;
use howdah_numeric::string_to_int;
use howdah_vm::*;

use crate::id::{ALLOWED_CHARACTERS, is_well_formed};

const PREFIX: &[u8] = b"sess_";

#[derive(Clone)]
struct Directory {
    path: Str,
    /// How many levels of subdirectories, each named by a character of the id, lie above a file.
    depth: usize,
    permissions: u32,
}

#[derive(Default)]
struct Files {
    directory: Option<Directory>,
    /// With its id.
    locked: Option<(Str, Rc<File>)>,
}

impl Directory {
    fn file_name(&self, id: &[u8]) -> Option<Vec<u8>> {
        let levels = id.get(..self.depth).filter(|_| id.len() > self.depth && is_well_formed(id))?;
        let levels: Vec<u8> = levels.iter().flat_map(|&letter| [letter, b'/']).collect();
        Some([&self.path[..], b"/", &levels, PREFIX, id].concat())
    }
}

fn path_of(vm: &mut Vm, id: &[u8]) -> Option<PathBuf> {
    let name = vm.state::<Files>().directory.as_ref()?.file_name(id)?;
    vm.system_path(&name).ok()
}

fn with_number(problem: &io::Error) -> String {
    format!("{} ({})", describe(problem), problem.raw_os_error().unwrap_or(0))
}

/// `setting` is `[depth;[permissions;]]path`.
pub fn open(vm: &mut Vm, setting: &[u8]) -> Result<bool> {
    let setting = if setting.is_empty() { sys_get_temp_dir(vm) } else { setting.into() };
    let mut parts: Vec<&[u8]> = setting.splitn(3, |&byte| byte == b';').collect();
    let path = parts.pop().unwrap_or_default().into();
    let Ok(depth) = usize::try_from(parts.first().map_or(0, |depth| string_to_int(depth))) else {
        return vm.warning("The first parameter in session.save_path is invalid").map(|()| false);
    };
    let permissions =
        parts.get(1).map_or(Some(0o600), |digits| u32::from_str_radix(str::from_utf8(digits).ok()?, 8).ok());
    let Some(permissions) = permissions.filter(|&bits| bits <= 0o7777) else {
        return vm.warning("The second parameter in session.save_path is invalid").map(|()| false);
    };
    *vm.state() = Files { directory: Some(Directory { path, depth, permissions }), locked: None };
    Ok(true)
}

pub fn is_open(vm: &mut Vm) -> bool {
    vm.state::<Files>().directory.is_some()
}

pub fn close(vm: &mut Vm) -> bool {
    *vm.state() = Files::default();
    true
}

/// Waits in short steps, so that a time limit or an interrupt still ends the request.
fn wait_for_lock(vm: &mut Vm, file: &File) -> Result<()> {
    let mut pause = Duration::from_micros(100);
    while let Err(TryLockError::WouldBlock) = file.try_lock() {
        vm.poll()?;
        std::thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(5));
    }
    Ok(())
}

/// A file that another user has planted is not a session of ours.
fn is_trusted(file: &File) -> bool {
    let user = rustix::process::geteuid().as_raw();
    user == 0 || file.metadata().is_ok_and(|it| [0, user, rustix::process::getuid().as_raw()].contains(&it.uid()))
}

fn lock(vm: &mut Vm, id: &Str) -> Result<Option<Rc<File>>> {
    let files = vm.state::<Files>();
    files.locked.take_if(|(locked_id, _)| locked_id != id);
    if let Some((_, file)) = &files.locked {
        return Ok(Some(file.clone()));
    }
    let Some(directory) = files.directory.clone() else { return Ok(None) };
    if !is_well_formed(id) {
        return fail(vm, format!("Session ID is too long or contains illegal characters. {ALLOWED_CHARACTERS}"));
    }
    let Some(name) = directory.file_name(id) else {
        let limit = libc::PATH_MAX;
        let causes = format!("Too short session ID, invalid save_path or path length exceeds {limit} characters");
        return fail(vm, format!("Failed to create session data file path. {causes}"));
    };
    let mut options = File::options();
    options.read(true).write(true).create(true).mode(directory.permissions).custom_flags(libc::O_NOFOLLOW);
    let file = match vm.system_path(&name).and_then(|path| options.open(path)) {
        Ok(file) if is_trusted(&file) => Rc::new(file),
        Ok(_) => return fail(vm, "Session data file is not created by your uid"),
        Err(problem) => return fail(vm, format!("open({}, O_RDWR) failed: {}", show(&name), with_number(&problem))),
    };
    wait_for_lock(vm, &file)?;
    vm.state::<Files>().locked = Some((id.clone(), file.clone()));
    Ok(Some(file))
}

pub fn read(vm: &mut Vm, id: &Str) -> Result<Option<Str>> {
    let Some(file) = lock(vm, id)? else { return Ok(None) };
    heap().allocator.check(file.metadata().map_or(0, |it| it.len() as usize), 1)?;
    let mut data = Vec::new();
    match (&*file).rewind().and_then(|()| (&*file).read_to_end(&mut data)) {
        Ok(_) => Ok(Some(data.into())),
        Err(problem) => fail(vm, format!("Read failed: {}", with_number(&problem))),
    }
}

pub fn write(vm: &mut Vm, id: &Str, data: &[u8]) -> Result<bool> {
    let Some(file) = lock(vm, id)? else { return Ok(false) };
    match file.write_all_at(data, 0).and_then(|()| file.set_len(data.len() as u64)) {
        Ok(()) => Ok(true),
        Err(problem) => fail(vm, format!("Write failed: {}", with_number(&problem))),
    }
}

/// Keeps the open session from expiring. False if its file is gone.
pub fn touch(vm: &mut Vm, id: &Str) -> bool {
    let locked = vm.state::<Files>().locked.as_ref().filter(|(locked_id, _)| locked_id == id);
    locked.is_some_and(|(_, file)| file.set_modified(SystemTime::now()).is_ok())
}

pub fn exists(vm: &mut Vm, id: &Str) -> bool {
    path_of(vm, id).is_some_and(|path| path.exists())
}

pub fn destroy(vm: &mut Vm, id: &Str) -> bool {
    let is_gone = path_of(vm, id).is_some_and(|path| fs::remove_file(&path).is_ok() || !path.exists());
    vm.state::<Files>().locked = None;
    is_gone
}

/// As in PHP, a tree of subdirectories is left for the administrator to clean.
pub fn collect(vm: &mut Vm, lifetime: i64) -> Result<Option<i64>> {
    let Some(Directory { path, depth: 0, .. }) = vm.state::<Files>().directory.clone() else { return Ok(None) };
    let entries = match vm.system_path(&path).and_then(fs::read_dir) {
        Ok(entries) => entries.flatten().filter(|entry| entry.file_name().as_bytes().starts_with(PREFIX)),
        Err(problem) => {
            let complaint = format!("ps_files_cleanup_dir: opendir({path}) failed: {}", with_number(&problem));
            return vm.function_notice(complaint).map(|()| None);
        }
    };
    let oldest = now().saturating_sub(lifetime);
    let expired = entries.filter(|entry| entry.metadata().is_ok_and(|it| it.mtime() < oldest));
    Ok(Some(expired.filter(|entry| fs::remove_file(entry.path()).is_ok()).count() as i64))
}
