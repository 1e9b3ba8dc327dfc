//! The archives that a request has open, by path and by alias, and their files.

use std::cell::RefCell;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::rc::Rc;

use howdah_vm::*;

use crate::archive::{Archive, normalize, split_name};
use crate::format::{self, Format};
use crate::running::default_stub;
use crate::{Attempt, contains};

/// No borrow is held while PHP code runs.
pub type Shared = Rc<RefCell<Archive>>;

/// What tells that a file has changed.
type Stamp = [i64; 4];

struct Open {
    archive: Shared,
    /// Its path, then its aliases.
    names: Vec<Str>,
    /// `None` until it is first written.
    stamp: Option<Stamp>,
}

#[derive(Default)]
struct Registry(Vec<Open>);

fn find<'a>(vm: &'a mut Vm, name: &[u8]) -> Option<&'a mut Open> {
    vm.state::<Registry>().0.iter_mut().find(|open| open.names.iter().any(|known| **known == *name))
}

/// By its canonical path, or by an alias.
pub fn known(vm: &mut Vm, name: &[u8]) -> Option<Shared> {
    find(vm, name).map(|open| open.archive.clone())
}

pub fn forget(vm: &mut Vm, path: &Str) {
    vm.state::<Registry>().0.retain(|open| open.names[0] != *path);
}

fn stamp(vm: &Vm, path: &[u8]) -> Option<Stamp> {
    let file = vm.system_path(path).and_then(std::fs::metadata).ok().filter(|file| file.is_file())?;
    Some([file.ino() as i64, file.size() as i64, file.mtime(), file.mtime_nsec()])
}

pub fn is_file(vm: &Vm, path: &[u8]) -> bool {
    stamp(vm, path).is_some()
}

/// The file need not exist, but its directory must.
fn canonical(vm: &Vm, path: &[u8]) -> Option<Str> {
    let path = vm.system_path(path).ok()?;
    let real =
        path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))?;
    Some(real.as_os_str().as_bytes().into())
}

pub fn is_valid_alias(alias: &[u8]) -> bool {
    !alias.iter().any(|byte| b"/\\:;\n\r".contains(byte))
}

/// An alias stays with the archive that has it, which the error names.
pub fn add_alias(vm: &mut Vm, path: &Str, alias: &Str) -> Result<(), Str> {
    match find(vm, alias) {
        Some(holder) if holder.names[0] != *path => Err(holder.names[0].clone()),
        Some(_) => Ok(()),
        None => Ok(find(vm, path).into_iter().for_each(|open| open.names.push(alias.clone()))),
    }
}

pub fn remove_alias(vm: &mut Vm, alias: &Str) {
    find(vm, alias)
        .filter(|open| open.names[0] != *alias)
        .into_iter()
        .for_each(|open| open.names.retain(|name| name != alias));
}

pub fn register(vm: &mut Vm, archive: Archive) -> Shared {
    let (path, alias) = (archive.path.clone(), archive.alias.clone().filter(|alias| is_valid_alias(alias)));
    let (archive, stamp) = (Rc::new(RefCell::new(archive)), stamp(vm, &path));
    forget(vm, &path);
    vm.state::<Registry>().0.push(Open { archive: archive.clone(), names: vec![path.clone()], stamp });
    alias.inspect(|alias| _ = add_alias(vm, &path, alias));
    archive
}

/// Reads an archive's file, unless it is open and has not changed since.
pub fn load(vm: &mut Vm, given: &[u8]) -> Attempt<Shared> {
    let unreadable = || format!("unable to open phar for reading \"{}\"", show(given));
    vm.check_base_directories(given)?;
    let path = canonical(vm, given).ok_or_else(unreadable)?;
    let current = stamp(vm, &path);
    if let Some(open) = find(vm, &path).filter(|open| open.stamp == current) {
        return Ok(open.archive.clone());
    }
    let file = current.and_then(|_| vm.system_path(&path).and_then(std::fs::read).ok()).ok_or_else(unreadable)?;
    format::read(vm, &path, file).map(|archive| register(vm, archive))
}

/// Whether a file's name suits an archive that can be run, or else one of data.
pub fn is_valid_name(path: &[u8], is_executable: bool) -> bool {
    let mut extensions =
        split_name(path).1.split(|&byte| byte == b'.').skip(1).filter(|part| !part.is_empty()).peekable();
    extensions.peek().is_some() && extensions.any(|extension| extension == b"phar") == is_executable
}

/// An archive that has no file yet has the format that its name suggests.
pub fn load_or_create(vm: &mut Vm, given: &[u8], is_data: bool) -> Attempt<Shared> {
    let path = canonical(vm, given);
    let is_open = path.as_ref().and_then(|path| known(vm, path)).is_some_and(|open| open.borrow().is_data == is_data);
    let Some(path) = path.filter(|_| is_open || is_valid_name(given, !is_data)) else {
        let why = "file extension (or combination) not recognised or the directory does not exist";
        return Err(format!("Cannot create phar '{}', {why}", show(given)).into());
    };
    if stamp(vm, &path).is_some_and(|[_, size, ..]| size > 0)
        || find(vm, &path).is_some_and(|open| open.stamp.is_none())
    {
        return load(vm, &path);
    }
    let format = match split_name(given).1 {
        name if contains(name, ".zip") => Format::Zip,
        name if is_data || contains(name, ".tar") => Format::Tar,
        _ => Format::Phar,
    };
    let mut archive = Archive::empty(path, format, is_data);
    if archive.is_locked(vm) {
        return Err(
            format!("creating archive \"{}\" disabled by the php.ini setting phar.readonly", show(given)).into()
        );
    }
    if !is_data {
        archive.stub = default_stub(b"index.php").to_vec().into();
    }
    Ok(register(vm, archive))
}

/// Writes an archive that has been changed, unless it is buffering.
pub fn save(vm: &mut Vm, archive: &Shared) -> Attempt<()> {
    let mut archive = archive.borrow_mut();
    archive.is_modified = true;
    if archive.is_buffering {
        return Ok(());
    }
    let (file, path) = (format::write(&mut archive)?, &archive.path);
    let written = vm.system_path(path).and_then(|path| std::fs::write(path, file));
    written.map_err(|_| format!("unable to open new phar \"{path}\" for writing"))?;
    let current = stamp(vm, path);
    find(vm, path).into_iter().for_each(|open| open.stamp = current);
    Ok(archive.is_modified = false)
}

pub fn strip_scheme(url: &[u8]) -> Option<&[u8]> {
    url.split_at_checked("phar://".len())
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case(b"phar://"))
        .map(|parts| parts.1)
}

/// Each way to take a URL apart into an archive's name and an entry's.
pub fn splits(url: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> + Clone {
    let rest = strip_scheme(url).unwrap_or_default();
    memchr::memchr_iter(b'/', rest).chain([rest.len()]).filter(|&end| end > 0).map(|end| rest.split_at(end))
}

/// The archive that a `phar://` URL leads into, and the name in it. `None` if there is no such archive.
pub fn locate(vm: &mut Vm, url: &[u8]) -> Attempt<Option<(Shared, Str)>> {
    if let Some(found) = splits(url).find_map(|(archive, name)| Some((known(vm, archive)?, normalize(name)))) {
        return Ok(Some(found));
    }
    let file = splits(url).find(|(archive, _)| is_file(vm, archive));
    file.map(|(archive, name)| Ok((load(vm, archive)?, normalize(name)))).transpose()
}
