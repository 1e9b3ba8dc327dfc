//! The extension "Phar": archives in the phar, tar and zip formats, as objects and under `phar://`.
//!
//! An `archive` is read whole, checked, and kept in the request's `registry`. Each change writes the whole file again,
//! unless the script has asked for buffering.

#![forbid(unsafe_code)]

mod archive;
mod class;
mod format;
mod registry;
mod running;
mod signature;
mod wrapper;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    classes: &[class::CLASSES],
    settings: &[
        IniSetting::new("phar.readonly", "1").on_change(|vm, text| Ok(may_set_guard(vm, "phar.readonly", text))),
        IniSetting::new("phar.require_hash", "1")
            .on_change(|vm, text| Ok(may_set_guard(vm, "phar.require_hash", text))),
    ],
    services: &[&wrapper::WRAPPER],
    start_request: Some(|vm| Ok(vm.request.source_opener = Some(running::open_source))),
    ..Extension::named("Phar")
};

/// A script cannot switch off what the configuration leaves on.
fn may_set_guard(vm: &Vm, setting: &str, text: &[u8]) -> bool {
    parse_ini_bool(text) || vm.engine.configured(setting.as_bytes()).is_some_and(|initial| !parse_ini_bool(initial))
}

enum Problem {
    /// Whoever was called decides whether this is a warning or an exception, and of which class.
    Refused(String),
    Thrown(Thrown),
}

type Attempt<T> = Result<T, Problem>;

impl From<Thrown> for Problem {
    fn from(thrown: Thrown) -> Self {
        Self::Thrown(thrown)
    }
}

impl From<String> for Problem {
    fn from(reason: String) -> Self {
        Self::Refused(reason)
    }
}

trait Settle<T>: Sized {
    fn explained(self) -> Result<Result<T, String>>;

    fn or_throw(self, class: &'static str) -> Result<T> {
        self.explained()?.map_err(|reason| exception(class, reason))
    }
}

impl<T> Settle<T> for Attempt<T> {
    fn explained(self) -> Result<Result<T, String>> {
        match self {
            Ok(value) => Ok(Ok(value)),
            Err(Problem::Refused(reason)) => Ok(Err(reason)),
            Err(Problem::Thrown(thrown)) => Err(thrown),
        }
    }
}

fn contains(text: &[u8], part: &str) -> bool {
    // This is asked of every included file, and a searcher takes longer to set up than a name takes to scan.
    part.bytes()
        .next()
        .is_none_or(|first| memchr::memchr_iter(first, text).any(|at| text[at..].starts_with(part.as_bytes())))
}
