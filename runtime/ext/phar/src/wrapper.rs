//! `phar://`.

use std::cell::Cell;

use howdah_ext_standard_io::Stream;
use howdah_ext_standard_io::device::{Chunk, Device, Memory};
use howdah_ext_standard_io::problem::fail;
use howdah_ext_standard_io::status::Status;
use howdah_ext_standard_io::wrapper::{Change, NativeWrapper, Opening};
use howdah_vm::*;

use crate::archive::{Archive, Entry, MAGIC_DIRECTORY, is_within, normalize};
use crate::registry::{self, Shared};
use crate::{Attempt, Settle};

pub const WRAPPER: NativeWrapper = NativeWrapper {
    open_directory: Some(|vm, opening| open_directory(vm, opening.url).explained()),
    status: Some(|vm, url| {
        let found = registry::locate(vm, url).explained()?.ok().flatten();
        Ok(found.and_then(|(archive, name)| status(vm, &archive.borrow(), &name)))
    }),
    change: Some(|vm, url, how| {
        change(vm, url, how).explained()?.map_or_else(|reason| fail(vm, reason), |()| Ok(true))
    }),
    ..NativeWrapper::new("phar", "phar", |vm, opening| open(vm, opening).explained())
};

const KIND: &str = "phar stream";
const LOCKED: &str = "phar error: write operations disabled by the php.ini setting phar.readonly";

fn status(vm: &Vm, archive: &Archive, name: &Str) -> Option<Status> {
    let (mode, size, time) = match (archive.file(name), archive.entry(name)) {
        (Some(file), _) => (libc::S_IFREG | file.permissions, file.size, file.modified),
        (_, Some(entry)) if entry.is_directory => (libc::S_IFDIR | entry.permissions, 0, entry.modified),
        _ => archive.listing(name).map(|_| (libc::S_IFDIR | 0o777, 0, 0))?,
    };
    let mode = if archive.is_locked(vm) { mode & !0o222 } else { mode };
    let inode = howdah_digest::crc32(&archive.url_of(name));
    Some(Status([12, inode.into(), mode.into(), 1, 0, 0, -1, size as i64, time, time, time, -1, -1]))
}

fn unknown(url: &[u8]) -> String {
    format!("phar error: invalid url or non-existent phar \"{}\"", show(url))
}

fn existing(vm: &mut Vm, url: &[u8]) -> Attempt<(Shared, Str)> {
    Ok(registry::locate(vm, url)?.ok_or_else(|| unknown(url))?)
}

/// Writing to a URL makes its archive, if need be.
fn for_writing(vm: &mut Vm, url: &[u8]) -> Attempt<(Shared, Str)> {
    let (archive, name) = match registry::locate(vm, url)? {
        Some(found) => found,
        None if vm.ini_bool("phar.readonly") => return Err(LOCKED.to_owned().into()),
        None => {
            let named = registry::splits(url).find(|(archive, _)| registry::is_valid_name(archive, true));
            let (archive, name) = named.ok_or_else(|| unknown(url))?;
            (registry::load_or_create(vm, archive, false)?, normalize(name))
        }
    };
    if archive.borrow().is_locked(vm) {
        return Err(LOCKED.to_owned().into());
    }
    if is_within(&name, MAGIC_DIRECTORY) {
        return Err("phar error: cannot directly access magic \".phar\" directory or files within it"
            .to_owned()
            .into());
    }
    Ok((archive, name))
}

fn open(vm: &mut Vm, Opening { url, mode, .. }: Opening<'_>) -> Attempt<Stream> {
    if mode.starts_with(b"a") {
        return Err("phar error: open mode append not supported".to_owned().into());
    }
    let is_writable = !mode.starts_with(b"r") || mode.contains(&b'+');
    let (archive, name) = if is_writable { for_writing(vm, url) } else { existing(vm, url) }?;
    let contents = match archive.borrow() {
        it if name.is_empty() => {
            return Err(format!("phar error: file \"\" in phar \"{}\" must not be empty", it.path).into());
        }
        it if mode.starts_with(b"x") && it.entry(&name).is_some() => return Err("File exists".to_owned().into()),
        it if mode.starts_with(b"w") || !mode.starts_with(b"r") && it.entry(&name).is_none() => None,
        it => Some(it.read(&name)?.to_vec()),
    };
    let is_changed = contents.is_none().into();
    let memory = Memory::new(KIND, contents.unwrap_or_default(), if is_writable { b"w" } else { b"r" });
    Ok(Stream::new(Box::new(OpenEntry { archive, name, memory, is_changed }), mode))
}

/// A copy of an entry. A flush puts it back.
struct OpenEntry {
    archive: Shared,
    name: Str,
    memory: Memory,
    is_changed: Cell<bool>,
}

impl Device for OpenEntry {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        self.memory.read(vm, count)
    }

    fn read_size(&self, wanted: usize, chunk_size: usize) -> usize {
        wanted.max(chunk_size)
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        Ok(self.memory.write(vm, bytes)?.inspect(|_| self.is_changed.set(true)))
    }

    fn flush(&self, vm: &mut Vm) -> Result<bool> {
        if !self.is_changed.replace(false) {
            return Ok(true);
        }
        self.archive.borrow_mut().write(self.name.clone(), self.memory.to_vec());
        registry::save(vm, &self.archive).explained()?.map_or_else(|reason| fail(vm, reason), |()| Ok(true))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    fn seek(&self, vm: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        self.memory.seek(vm, offset, whence)
    }

    fn status(&self, vm: &mut Vm) -> Result<Option<Status>> {
        let stored = status(vm, &self.archive.borrow(), &self.name).filter(|_| !self.is_changed.get());
        stored.map_or_else(|| self.memory.status(vm), |stored| Ok(Some(stored)))
    }

    fn opened_path(&self) -> Option<Str> {
        Some(self.archive.borrow().url_of(&self.name))
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        self.flush(vm).map(drop)
    }
}

fn open_directory(vm: &mut Vm, url: &[u8]) -> Attempt<Stream> {
    let found = registry::locate(vm, url)?;
    let (archive, name) = found.ok_or_else(|| format!("{}\nphar url \"{}\" is unknown", unknown(url), show(url)))?;
    let names = archive.borrow().listing(&name).map(|names| names.iter().map(|name| Str::new(name)).collect());
    Ok(Stream::new(Box::new(Directory { names: names.ok_or("operation failed".to_owned())?, next: 0.into() }), b"r"))
}

struct Directory {
    names: Vec<Str>,
    next: Cell<usize>,
}

impl Device for Directory {
    fn kind(&self) -> &'static str {
        "phar dir"
    }

    fn is_directory(&self) -> bool {
        true
    }

    fn next_entry(&self, _: &mut Vm) -> Result<Option<Str>> {
        Ok(self.names.get(self.next.get()).cloned().inspect(|_| self.next.update(|next| next + 1)))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    fn seek(&self, _: &mut Vm, _: i64, _: i64) -> Result<Option<i64>> {
        self.next.set(0);
        Ok(Some(0))
    }
}

fn change(vm: &mut Vm, url: &[u8], change: Change<'_>) -> Attempt<()> {
    let (shared, name) = for_writing(vm, url)?;
    let (path, shown) = (shared.borrow().path.clone(), show(url));
    let cannot =
        |verb, why| Err(format!("phar error: cannot {verb} directory \"{name}\" in phar \"{path}\", {why}").into());
    let (is_file, children) =
        (shared.borrow().file(&name).is_some(), shared.borrow().listing(&name).map(|it| it.len()));
    match (change, children) {
        (Change::Unlink, _) if !is_file => {
            return Err(format!("unlink of \"{shown}\" failed, file does not exist").into());
        }
        (Change::RemoveDirectory, None) => return cannot("remove", "directory does not exist"),
        (Change::RemoveDirectory, Some(1..)) => return Err("phar error: Directory not empty".to_owned().into()),
        (Change::Unlink | Change::RemoveDirectory, _) => drop(shared.borrow_mut().remove(&name)),
        (Change::MakeDirectory, Some(_)) => return cannot("create", "directory already exists"),
        (Change::MakeDirectory, None) if is_file => {
            return cannot("create", &format!("phar error: path \"{name}\" exists and is a not a directory"));
        }
        (Change::MakeDirectory, None) => shared.borrow_mut().insert(name.clone(), Entry::directory()),
        (Change::RenameTo(target_url), _) => {
            let cannot =
                |why| Err(format!("phar error: cannot rename \"{shown}\" to \"{}\"{why}", show(target_url)).into());
            let (other, target) = for_writing(vm, target_url)?;
            if other.borrow().path != path {
                return cannot(", not within the same phar archive");
            }
            if name.is_empty() || target.is_empty() || !is_file && children.is_none() {
                return cannot(" from extracted phar archive, source does not exist");
            }
            rename(&mut shared.borrow_mut(), &name, &target);
        }
    }
    registry::save(vm, &shared)
}

fn rename(archive: &mut Archive, from: &Str, to: &Str) {
    let names: Vec<Str> =
        archive.entries().map(|(name, _)| name.clone()).filter(|name| is_within(name, from)).collect();
    let moved: Vec<_> = names
        .iter()
        .filter_map(|name| Some((Str::concat(&[to, &name[from.len()..]]), archive.remove(name)?)))
        .collect();
    moved.into_iter().for_each(|(name, entry)| archive.insert(name, entry));
}
