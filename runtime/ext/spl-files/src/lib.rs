//! SPL's classes for files and directories. All descend from `SplFileInfo`, and so share one kind of state.

#![forbid(unsafe_code)]

mod directory;
mod file;
mod info;

use howdah_vm::*;

pub const EXTENSION: Extension =
    Extension { classes: &[info::CLASSES, directory::CLASSES, file::CLASSES], ..Extension::named("SPL") };

#[derive(Default)]
struct Entry {
    /// `None` until a constructor has run. A directory iterator keeps it at its current entry.
    pathname: Option<Str>,
    /// What `getFileInfo` and `openFile` make, if not the defaults.
    info_class: Option<&'static Class>,
    file_class: Option<&'static Class>,
    walk: Option<directory::Walk>,
    file: Option<file::OpenFile>,
}

impl NativeState for Entry {
    fn duplicate(&self) -> Self {
        Self { pathname: self.pathname.clone(), walk: self.walk.clone(), file: None, ..*self }
    }
}

fn uninitialized() -> Thrown {
    error("Object not initialized")
}

fn pathname(object: &Object) -> Result<Str> {
    object.state::<Entry>()?.pathname.clone().ok_or_else(uninitialized)
}

/// An exception whose message starts as a warning of the running method would.
fn failure(vm: &Vm, class: &'static str, subject: &[u8], complaint: &str) -> Thrown {
    let method = vm.frame().function().qualified_name();
    exception(class, format!("{method}({}): {complaint}", show(subject)))
}

fn without_trailing_slashes(mut path: &[u8]) -> Str {
    while let [rest @ .., b'/'] = path
        && !rest.is_empty()
    {
        path = rest;
    }
    path.into()
}
