//! The directory iterators.

use std::rc::Rc;

use howdah_ext_standard_io::problem::describe;
use howdah_ext_standard_io::{PathName, glob, status, wrapper};
use howdah_vm::*;

use crate::info::{inherit_classes, new_info};
use crate::{Entry, failure, pathname, uninitialized, without_trailing_slashes};

pub const CLASSES: &[BuiltinClass] = &[Plain::CLASS, Filesystem::CLASS, Recursive::CLASS, Glob::CLASS];

const GLOB_SCHEME: &[u8] = b"glob://";

const CURRENT_AS_SELF: i64 = 16;
const CURRENT_AS_PATHNAME: i64 = 32;
const KEY_AS_FILENAME: i64 = 256;
const SKIP_DOTS: i64 = 4096;
const FOLLOW_SYMLINKS: i64 = 16384;
const ALL_FLAGS: i64 = 0x7ff0;

/// A place in a directory's listing, which is read whole at each rewind so that no descriptor stays open.
#[derive(Clone)]
pub struct Walk {
    /// A directory, or a `glob://` pattern.
    source: Str,
    /// From where a recursive iteration began.
    pub sub_path: Str,
    /// For a pattern, whole paths.
    names: Rc<[Str]>,
    index: usize,
    flags: i64,
}

impl Walk {
    /// Empty at the end.
    pub fn name(&self) -> Str {
        self.directory_and_name().1
    }

    pub fn directory_and_name(&self) -> (Str, Str) {
        let name = self.names.get(self.index).cloned().unwrap_or_default();
        match self.pattern().map(|_| name.iter().rposition(|&byte| byte == b'/')) {
            None => (self.source.clone(), name),
            Some(None) => (Str::empty(), name),
            Some(Some(slash)) => (name.slice(0..slash.max(1)), name.slice(slash + 1..name.len())),
        }
    }

    pub fn pattern(&self) -> Option<&Str> {
        Some(&self.source).filter(|source| source.starts_with(GLOB_SCHEME))
    }

    fn of(object: &Object) -> Result<Self> {
        object.state::<Entry>()?.walk.clone().ok_or_else(uninitialized)
    }

    fn store(self, object: &Object) -> Result<()> {
        let path = self.names.get(self.index).map(|name| match self.pattern() {
            Some(_) => name.clone(),
            None => Str::concat(&[&self.source, b"/", name]),
        });
        object
            .state_mut::<Entry>()
            .map(|mut entry| (entry.pathname, entry.walk) = (Some(path.unwrap_or_default()), Some(self)))
    }
}

fn is_dot(name: &[u8]) -> bool {
    matches!(name, b"." | b"..")
}

fn list(vm: &mut Vm, directory: &[u8], flags: i64) -> Result<std::io::Result<Rc<[Str]>>> {
    if let Some(pattern) = directory.strip_prefix(GLOB_SCHEME) {
        let paths = glob::glob(vm, PathName(pattern), 0)?.0.unwrap_or_default();
        let is_kept =
            |path: &&Str| flags & SKIP_DOTS == 0 || !path.rsplit(|&byte| byte == b'/').next().is_some_and(is_dot);
        return Ok(Ok(paths.values().filter_map(Value::as_str).filter(is_kept).cloned().collect()));
    }
    let stream = match wrapper::open_directory(vm, directory, None)? {
        Ok(stream) => stream,
        Err(problem) => return Ok(Err(problem)),
    };
    let mut names = Vec::new();
    while let Some(name) = stream.next_entry(vm)? {
        names.extend((flags & SKIP_DOTS == 0 || !is_dot(&name)).then_some(name));
    }
    stream.close(vm).map(|()| Ok(names.into()))
}

fn begin(vm: &mut Vm, object: &Object, directory: &[u8], flags: i64) -> Result<()> {
    if directory.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    if Walk::of(object).is_ok() {
        return Err(error("Directory object is already initialized"));
    }
    let names = list(vm, directory, flags)?.map_err(|problem| {
        failure(vm, "UnexpectedValueException", directory, &format!("Failed to open directory: {}", describe(&problem)))
    })?;
    Walk { source: without_trailing_slashes(directory), sub_path: Str::empty(), names, index: 0, flags }.store(object)
}

struct Plain;

#[php_class("class DirectoryIterator extends SplFileInfo implements SeekableIterator {}", tentative)]
impl Plain {
    fn __construct(vm: &mut Vm, this: &Object, directory: PathName<'_>) -> Result<()> {
        begin(vm, this, &directory, CURRENT_AS_SELF)
    }

    fn is_dot(this: &Object) -> Result<bool> {
        Ok(is_dot(&Walk::of(this)?.name()))
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        let walk = Walk::of(this)?;
        let names = list(vm, &walk.source, walk.flags)?.unwrap_or_default();
        Walk { names, index: 0, ..walk }.store(this)
    }

    fn valid(this: &Object) -> Result<bool> {
        Walk::of(this).map(|walk| walk.index < walk.names.len())
    }

    fn key(this: &Object) -> Result<Value> {
        Ok(Walk::of(this)?.index.into())
    }

    fn current(this: &Object) -> Result<Value> {
        Walk::of(this).map(|_| this.clone().into())
    }

    fn next(this: &Object) -> Result<()> {
        let walk = Walk::of(this)?;
        Walk { index: walk.index + 1, ..walk }.store(this)
    }

    /// Goes through the methods, which a subclass may have replaced.
    fn seek(vm: &mut Vm, this: &Object, offset: i64) -> Result<()> {
        if Walk::of(this)?.index as i64 > offset {
            vm.call_method(this, "rewind", [])?;
        }
        while (Walk::of(this)?.index as i64) < offset {
            if !vm.call_method(this, "valid", [])?.to_bool() {
                return Err(exception("OutOfBoundsException", format!("Seek position {offset} is out of range")));
            }
            vm.call_method(this, "next", [])?;
        }
        Ok(())
    }

    #[php(name = "__toString", firm)]
    fn as_text(this: &Object) -> Result<Str> {
        Ok(Walk::of(this)?.name())
    }
}

struct Filesystem;

#[php_class(
    "class FilesystemIterator extends DirectoryIterator {
        const int CURRENT_MODE_MASK = 240, CURRENT_AS_PATHNAME = 32, CURRENT_AS_FILEINFO = 0, CURRENT_AS_SELF = 16,
            KEY_MODE_MASK = 3840, KEY_AS_PATHNAME = 0, FOLLOW_SYMLINKS = 16384, KEY_AS_FILENAME = 256,
            NEW_CURRENT_AND_KEY = 256, OTHER_MODE_MASK = 28672, SKIP_DOTS = 4096, UNIX_PATHS = 8192;
    }",
    tentative
)]
impl Filesystem {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        directory: PathName<'_>,
        #[default(
            SKIP_DOTS,
            php = "FilesystemIterator::KEY_AS_PATHNAME | FilesystemIterator::CURRENT_AS_FILEINFO | FilesystemIterator::SKIP_DOTS"
        )]
        flags: i64,
    ) -> Result<()> {
        begin(vm, this, &directory, flags)
    }

    fn key(this: &Object) -> Result<Str> {
        let walk = Walk::of(this)?;
        if walk.flags & KEY_AS_FILENAME == 0 { pathname(this) } else { Ok(walk.name()) }
    }

    #[php(returns = "SplFileInfo|FilesystemIterator|string")]
    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        Ok(match Walk::of(this)?.flags {
            flags if flags & CURRENT_AS_PATHNAME != 0 => pathname(this)?.into(),
            flags if flags & CURRENT_AS_SELF != 0 => this.clone().into(),
            _ => new_info(vm, this, pathname(this)?, None)?.into(),
        })
    }

    fn get_flags(this: &Object) -> i64 {
        Walk::of(this).map_or(0, |walk| walk.flags & ALL_FLAGS)
    }

    fn set_flags(this: &Object, flags: i64) -> Result<()> {
        Walk { flags, ..Walk::of(this)? }.store(this)
    }
}

struct Recursive;

#[php_class("class RecursiveDirectoryIterator extends FilesystemIterator implements RecursiveIterator {}", tentative)]
impl Recursive {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        directory: PathName<'_>,
        #[default(0, php = "FilesystemIterator::KEY_AS_PATHNAME | FilesystemIterator::CURRENT_AS_FILEINFO")] flags: i64,
    ) -> Result<()> {
        begin(vm, this, &directory, flags)
    }

    fn has_children(vm: &mut Vm, this: &Object, #[default(false)] allow_links: bool) -> Result<bool> {
        let (walk, path) = (Walk::of(this)?, pathname(this)?);
        let follows_links = allow_links || walk.flags & FOLLOW_SYMLINKS != 0;
        Ok(!is_dot(&walk.name()) && status::is_dir(vm, &path)? && (follows_links || !status::is_link(vm, &path)?))
    }

    #[php(returns = "RecursiveDirectoryIterator")]
    fn get_children(vm: &mut Vm, this: &Object) -> Result<Object> {
        let children = vm.new_object(this.class(), [pathname(this)?.into(), Walk::of(this)?.flags.into()])?;
        Walk { sub_path: Self::get_sub_pathname(this)?, ..Walk::of(&children)? }.store(&children)?;
        inherit_classes(this, &children).map(|()| children)
    }

    fn get_sub_path(this: &Object) -> Result<Str> {
        Ok(Walk::of(this)?.sub_path)
    }

    fn get_sub_pathname(this: &Object) -> Result<Str> {
        let walk = Walk::of(this)?;
        Ok(if walk.sub_path.is_empty() { walk.name() } else { Str::concat(&[&walk.sub_path, b"/", &walk.name()]) })
    }
}

struct Glob;

#[php_class("class GlobIterator extends FilesystemIterator implements Countable {}", tentative, uncloneable)]
impl Glob {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        pattern: PathName<'_>,
        #[default(0, php = "FilesystemIterator::KEY_AS_PATHNAME | FilesystemIterator::CURRENT_AS_FILEINFO")] flags: i64,
    ) -> Result<()> {
        let scheme = if pattern.is_empty() || pattern.starts_with(GLOB_SCHEME) { b"" } else { GLOB_SCHEME };
        begin(vm, this, &[scheme, &pattern].concat(), flags)
    }

    fn count(this: &Object) -> Result<usize> {
        Walk::of(this).map(|walk| walk.names.len()).map_err(|_| error("GlobIterator is not initialized"))
    }
}
