//! `stat` and the questions that it answers. Nothing is cached: each question goes to the system.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

use howdah_vm::*;
use rustix::fs::Access;

use crate::constants::{STREAM_URL_STAT_LINK as LINK, STREAM_URL_STAT_QUIET as QUIET};
use crate::problem::fail;
use crate::wrapper::{NativeWrapper, Wrapper, intercept, locate};
use crate::{Handle, PathName};

pub const FUNCTIONS: &[Builtin] = functions![
    stat, lstat, fstat, file_exists, is_file, is_dir, is_link, is_readable, is_writable, is_writable as "is_writeable",
    is_executable, filetype, fileinode, fileperms, fileowner, filegroup, filesize, fileatime, filemtime, filectime,
    clearstatcache, realpath_cache_get, realpath_cache_size,
];

const FIELDS: [&str; 13] =
    ["dev", "ino", "mode", "nlink", "uid", "gid", "rdev", "size", "atime", "mtime", "ctime", "blksize", "blocks"];

/// In the order of `stat`'s result.
pub struct Status(pub [i64; 13]);

impl From<Metadata> for Status {
    fn from(it: Metadata) -> Self {
        Self([
            it.dev() as i64,
            it.ino() as i64,
            it.mode().into(),
            it.nlink() as i64,
            it.uid().into(),
            it.gid().into(),
            it.rdev() as i64,
            it.size() as i64,
            it.atime(),
            it.mtime(),
            it.ctime(),
            it.blksize() as i64,
            it.blocks() as i64,
        ])
    }
}

impl Status {
    /// From what a wrapper's method returned.
    pub fn from_result(vm: &mut Vm, result: Option<Value>) -> Result<Option<Self>> {
        let Some(given) = result.as_ref().and_then(Value::as_array) else { return Ok(None) };
        let mut fields = [0; 13];
        for (field, name) in fields.iter_mut().zip(FIELDS) {
            *field = given.get(name).map_or(Ok(0), |value| value.plain().to_int(vm))?;
        }
        Ok(Some(Self(fields)))
    }

    pub fn field(&self, name: &str) -> i64 {
        FIELDS.iter().position(|&field| field == name).map_or(0, |index| self.0[index])
    }

    fn kind(&self) -> u32 {
        self.field("mode") as u32 & libc::S_IFMT
    }

    pub fn kind_name(&self) -> &'static str {
        match self.kind() {
            libc::S_IFREG => "file",
            libc::S_IFDIR => "dir",
            libc::S_IFLNK => "link",
            libc::S_IFIFO => "fifo",
            libc::S_IFCHR => "char",
            libc::S_IFBLK => "block",
            libc::S_IFSOCK => "socket",
            _ => "unknown",
        }
    }

    pub fn is(&self, kind: u32) -> bool {
        self.kind() == kind
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        self.field("ino") != 0 && ["dev", "ino"].iter().all(|name| self.field(name) == other.field(name))
    }

    fn permits(&self, access: Access) -> bool {
        let shift = if self.field("uid") == rustix::process::getuid().as_raw().into() {
            6
        } else if self.field("gid") == rustix::process::getgid().as_raw().into() {
            3
        } else {
            0
        };
        (self.field("mode") >> shift) as u32 & access.bits() == access.bits()
    }

    fn into_array(self) -> Array {
        let mut array: Array = self.0.into_iter().map(Value::int).collect();
        FIELDS.into_iter().zip(self.0).for_each(|(name, value)| array.insert(name, value));
        array
    }
}

fn examine(vm: &mut Vm, url: &[u8], flags: i64) -> Result<Option<Status>> {
    if url.is_empty() {
        return Ok(None);
    }
    if url.contains(&0) {
        return if flags & QUIET == 0 { fail(vm, "Filename contains null byte") } else { Ok(None) };
    }
    let intercepted = intercept(vm, url);
    let status = match locate(vm, intercepted.as_deref().unwrap_or(url))? {
        Some((Wrapper::Files, path)) if !vm.check_base_directories(path)? => return Ok(None),
        Some((Wrapper::Files, path)) => {
            let metadata = if flags & LINK == 0 { std::fs::metadata } else { std::fs::symlink_metadata };
            vm.system_path(path).and_then(metadata).ok().map(Status::from)
        }
        Some((Wrapper::Native(NativeWrapper { status: Some(status), .. }), url)) => status(vm, url)?,
        Some((Wrapper::User(user), url)) => user.status(vm, url, flags)?,
        _ => None,
    };
    if status.is_none() && flags & QUIET == 0 {
        return fail(vm, format!("{}stat failed for {}", if flags & LINK == 0 { "" } else { "L" }, show(url)));
    }
    Ok(status)
}

/// Of a link itself.
pub fn quietly_unfollowed(vm: &mut Vm, url: &[u8]) -> Result<Option<Status>> {
    examine(vm, url, QUIET | LINK)
}

pub fn quietly(vm: &mut Vm, url: &[u8]) -> Result<Option<Status>> {
    examine(vm, url, QUIET)
}

#[php_function]
fn stat(vm: &mut Vm, filename: &[u8]) -> Result<OrFalse<Array>> {
    Ok(examine(vm, filename, 0)?.map(Status::into_array).into())
}

#[php_function]
fn lstat(vm: &mut Vm, filename: &[u8]) -> Result<OrFalse<Array>> {
    Ok(examine(vm, filename, LINK)?.map(Status::into_array).into())
}

#[php_function]
pub fn fstat(vm: &mut Vm, stream: Handle) -> Result<OrFalse<Array>> {
    Ok(stream.device.status(vm)?.map(Status::into_array).into())
}

#[php_function]
pub fn filetype(vm: &mut Vm, filename: &[u8]) -> Result<OrFalse<&'static str>> {
    Ok(examine(vm, filename, LINK)?.map(|status| status.kind_name()).into())
}

fn is_kind(vm: &mut Vm, url: &[u8], kind: u32) -> Result<bool> {
    let flags = if kind == libc::S_IFLNK { QUIET | LINK } else { QUIET };
    Ok(examine(vm, url, flags)?.is_some_and(|status| status.is(kind)))
}

fn is_accessible(vm: &mut Vm, url: &[u8], access: Access) -> Result<bool> {
    let intercepted = intercept(vm, url);
    Ok(match locate(vm, intercepted.as_deref().unwrap_or(url))? {
        Some((Wrapper::Files, path)) => {
            vm.system_path_or_warn(path)?.is_ok_and(|path| rustix::fs::access(path, access).is_ok())
        }
        _ => quietly(vm, url)?.is_some_and(|status| status.permits(access)),
    })
}

fn read_field(vm: &mut Vm, url: &[u8], name: &str) -> Result<OrFalse<i64>> {
    Ok(examine(vm, url, 0)?.map(|status| status.field(name)).into())
}

macro_rules! questions {
    ($($function:ident -> $answer:ty = $ask:ident($what:expr);)*) => {$(
        #[php_function]
        pub fn $function(vm: &mut Vm, filename: &[u8]) -> Result<$answer> {
            $ask(vm, filename, $what)
        }
    )*};
}

questions! {
    is_file -> bool = is_kind(libc::S_IFREG);
    is_dir -> bool = is_kind(libc::S_IFDIR);
    is_link -> bool = is_kind(libc::S_IFLNK);
    file_exists -> bool = is_accessible(Access::EXISTS);
    is_readable -> bool = is_accessible(Access::READ_OK);
    is_writable -> bool = is_accessible(Access::WRITE_OK);
    is_executable -> bool = is_accessible(Access::EXEC_OK);
    fileinode -> OrFalse<i64> = read_field("ino");
    fileperms -> OrFalse<i64> = read_field("mode");
    fileowner -> OrFalse<i64> = read_field("uid");
    filegroup -> OrFalse<i64> = read_field("gid");
    filesize -> OrFalse<i64> = read_field("size");
    fileatime -> OrFalse<i64> = read_field("atime");
    filemtime -> OrFalse<i64> = read_field("mtime");
    filectime -> OrFalse<i64> = read_field("ctime");
}

/// What `stat` says is never cached.
#[php_function]
fn clearstatcache(
    vm: &mut Vm,
    #[default(false)] clear_realpath_cache: bool,
    #[optional("\"\"")] _filename: Option<PathName<'_>>,
) {
    if clear_realpath_cache {
        vm.links_may_have_changed();
    }
}

/// What is remembered of paths is checked against the file each time, so it is no cache in PHP's sense.
#[php_function]
fn realpath_cache_get() -> Array {
    Array::new()
}

#[php_function]
fn realpath_cache_size() -> i64 {
    0
}
