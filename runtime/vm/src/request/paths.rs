//! The one gate between the paths that scripts name and the file system: the host's grant, and `open_basedir`.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use crate::{Result, Str, Vm, show};

/// As many as the system follows.
const MOST_LINKS: u32 = 40;
const LONGEST_PATH: usize = 4096;

/// Where an absolute path leads, whether or not anything is there yet. `None` if its links go in a circle, or if
/// `may_pass` refuses a place on the way.
pub(crate) fn resolve_path(path: &Path, may_pass: &mut dyn FnMut(&Path) -> bool) -> Option<PathBuf> {
    fn walk(
        place: &mut PathBuf,
        path: &Path,
        links_left: &mut u32,
        may_pass: &mut dyn FnMut(&Path) -> bool,
    ) -> Option<()> {
        for component in path.components() {
            match component {
                Component::CurDir => continue,
                Component::ParentDir => _ = place.pop(),
                _ => place.push(component),
            }
            may_pass(place).then_some(())?;
            if let Ok(target) = place.read_link() {
                *links_left = links_left.checked_sub(1)?;
                place.pop();
                walk(place, &target, links_left, may_pass)?;
            }
        }
        Some(())
    }
    let mut place = PathBuf::new();
    walk(&mut place, path, &mut { MOST_LINKS }, may_pass).map(|()| place)
}

fn resolve(path: &Path) -> Option<PathBuf> {
    resolve_path(path, &mut |_| true)
}

fn not_permitted() -> io::Error {
    io::Error::from_raw_os_error(libc::EPERM)
}

impl Vm {
    fn absolute_path<'a>(&self, path: &'a [u8]) -> Cow<'a, Path> {
        let given = Path::new(OsStr::from_bytes(path));
        if path.starts_with(b"/") { given.into() } else { self.request.environment.directory.join(given).into() }
    }

    fn is_granted(&self, path: &Path) -> bool {
        let granted = &self.request.environment.grants.directories;
        granted.iter().any(|directory| directory.as_os_str() == "/")
            || resolve(path).is_some_and(|real| granted.iter().any(|directory| real.starts_with(directory)))
    }

    fn is_in_base_directories(&self, path: &Path) -> bool {
        let Some(list) = &self.request.settings.base_directories else { return true };
        let Some(real) = (path.as_os_str().len() < LONGEST_PATH).then(|| resolve(path)).flatten() else { return false };
        let bases = list.split(|&byte| byte == b':').filter(|base| !base.is_empty());
        bases.filter_map(|base| resolve(&self.absolute_path(base))).any(|base| real.starts_with(base))
    }

    /// The path to give the system for one that a script names, if the request may use it.
    pub fn system_path(&self, path: &[u8]) -> io::Result<PathBuf> {
        self.files_may_have_changed();
        self.permitted_path(path).map(Cow::into_owned)
    }

    /// The same, for a path that is only to be located.
    pub(super) fn permitted_path<'a>(&self, path: &'a [u8]) -> io::Result<Cow<'a, Path>> {
        if path.is_empty() {
            return Err(io::Error::from_raw_os_error(libc::ENOENT));
        }
        let path = self.absolute_path(path);
        if self.is_granted(&path) && self.is_in_base_directories(&path) { Ok(path) } else { Err(not_permitted()) }
    }

    /// Whether `open_basedir` allows a path. If not, it warns as PHP does.
    pub fn check_base_directories(&mut self, path: &[u8]) -> Result<bool> {
        let Some(list) = self.request.settings.base_directories.clone() else { return Ok(true) };
        if path.is_empty() || self.is_in_base_directories(&self.absolute_path(path)) {
            return Ok(true);
        }
        let shown = show(path);
        self.function_warning(match path.len() < LONGEST_PATH {
            true => {
                format!("open_basedir restriction in effect. File({shown}) is not within the allowed path(s): ({list})")
            }
            false => format!(
                "File name is longer than the maximum allowed path length on this platform ({LONGEST_PATH}): {shown}"
            ),
        })?;
        Ok(false)
    }

    /// [`Vm::system_path`], with the warning of [`Vm::check_base_directories`].
    pub fn system_path_or_warn(&mut self, path: &[u8]) -> Result<io::Result<PathBuf>> {
        Ok(if self.check_base_directories(path)? { self.system_path(path) } else { Err(not_permitted()) })
    }
}

/// A script may only narrow `open_basedir`, and what it names is fixed at once, so that `chdir` cannot widen it.
pub(super) fn set_base_directories(vm: &mut Vm, list: &Str) -> Result<bool> {
    if vm.user_frame().is_none() {
        vm.request.settings.base_directories = Some(list.clone()).filter(|list| !list.is_empty());
        return Ok(true);
    }
    if list.is_empty() {
        return Ok(vm.request.settings.base_directories.is_none());
    }
    let mut fixed = Vec::new();
    for base in list.split(|&byte| byte == b':').filter(|base| !base.is_empty()) {
        let path = vm.absolute_path(base);
        if !vm.is_in_base_directories(&path) {
            return Ok(false);
        }
        let is_relative = !base.starts_with(b"/");
        let Some(path) = (if is_relative { resolve(&path) } else { Some(path.into_owned()) }) else { return Ok(false) };
        if path.as_os_str().as_bytes().contains(&b':') {
            return Ok(false);
        }
        fixed.push(path.into_os_string().into_encoded_bytes());
    }
    vm.request.settings.base_directories = Some(fixed.join(&b':').into());
    Ok(true)
}
