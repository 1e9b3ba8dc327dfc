//! The world outside of a request. Builtins reach it only through here, so that a host can withhold any of it, and
//! requests on different threads each have their own directory and environment.

use std::io;
use std::path::PathBuf;

/// Where a request's output goes. A write that fails with `OutOfMemory` is a fatal error, and any other a reader gone.
pub trait Host {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;

    fn flush_output(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// There will be no more.
    fn end_output(&mut self) -> io::Result<()> {
        self.flush_output()
    }

    /// The body of a web request, or whatever else the host has for the script to read.
    fn read_input(&mut self, _buffer: &mut [u8]) -> io::Result<usize> {
        Ok(0)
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
    /// What changes the process for all its threads: signal handlers, `fork` and `exec`.
    pub whole_process: bool,
}

impl Grants {
    pub fn everything() -> Self {
        Self {
            directories: vec!["/".into()],
            processes: true,
            network: true,
            standard_streams: true,
            whole_process: true,
        }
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
