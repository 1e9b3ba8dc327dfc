//! The world outside of a request. Builtins reach it only through here, so that a host can withhold any of it, and
//! requests on different threads each have their own directory and environment.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::Vm;

/// Where a request's output goes.
pub trait Host {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;

    fn flush_output(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// One line for the error log, without its line break.
    fn write_log(&mut self, line: &[u8]);
}

/// What a request may use. The default is nothing.
#[derive(Clone, Debug, Default)]
pub struct Grants {
    /// Canonical directories.
    pub directories: Vec<PathBuf>,
    pub processes: bool,
    pub network: bool,
    /// The process's own standard input, output and error.
    pub standard_streams: bool,
}

impl Grants {
    pub fn everything() -> Self {
        Self { directories: vec!["/".into()], processes: true, network: true, standard_streams: true }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Environment {
    /// As `PHP_SAPI` gives it.
    pub interface: &'static str,
    pub directory: PathBuf,
    pub variables: Vec<(Vec<u8>, Vec<u8>)>,
    pub grants: Grants,
}

impl Vm {
    /// The path to give the system for one that a script names, if the request may use it.
    pub fn system_path(&self, path: &[u8]) -> io::Result<PathBuf> {
        if path.is_empty() {
            return Err(io::Error::from_raw_os_error(libc::ENOENT));
        }
        let Environment { directory, grants, .. } = &self.request.environment;
        let path = directory.join(OsStr::from_bytes(path));
        if grants.directories.iter().any(|granted| granted == Path::new("/")) {
            return Ok(path);
        }
        // What does not exist yet is judged by its nearest ancestor that does. A dangling link fails to resolve.
        let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok());
        match existing.and_then(|existing| existing.canonicalize().ok()) {
            Some(real) if grants.directories.iter().any(|granted| real.starts_with(granted)) => Ok(path),
            _ => Err(io::Error::from_raw_os_error(libc::EPERM)),
        }
    }
}
