//! Files, pipes and terminals.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::process::Child;
use std::rc::Rc;

use howdah_vm::*;
use rustix::fs::{Mode, OFlags};

use super::{Chunk, Device};
use crate::constants::{SEEK_END, SEEK_SET};
use crate::filesystem::creation_mode;
use crate::problem::describe;
use crate::process::exit_code;
use crate::status::Status;

pub struct Descriptor {
    /// `None` once closed.
    file: RefCell<Option<Rc<File>>>,
    /// `None` for what cannot seek.
    start: Option<u64>,
    /// The script's own output may go to the same place, and must get there first.
    pub follows_output: bool,
    /// The file of `tmpfile`, which closing removes.
    pub temporary_path: Option<PathBuf>,
    /// The process of `popen`, which closing waits for.
    pub child: Cell<Option<Child>>,
    pub exit_code: Cell<i64>,
}

impl Descriptor {
    pub fn new(descriptor: impl Into<OwnedFd>) -> Self {
        let mut file = File::from(descriptor.into());
        Self {
            start: file.stream_position().ok(),
            file: Some(Rc::new(file)).into(),
            follows_output: false,
            temporary_path: None,
            child: None.into(),
            exit_code: 0.into(),
        }
    }

    /// One end of a conversation with the terminal or another process.
    pub fn shared(descriptor: impl Into<OwnedFd>) -> Self {
        Self { follows_output: true, ..Self::new(descriptor) }
    }

    /// Opens a file in one of `fopen`'s modes.
    pub fn open(vm: &mut Vm, path: &[u8], mode: &[u8]) -> io::Result<Self> {
        let creation = match mode.first() {
            Some(b'r') => OFlags::empty(),
            Some(b'w') => OFlags::CREATE | OFlags::TRUNC,
            Some(b'a') => OFlags::CREATE | OFlags::APPEND,
            Some(b'x') => OFlags::CREATE | OFlags::EXCL,
            Some(b'c') => OFlags::CREATE,
            _ => return Err(io::Error::other(format!("`{}' is not a valid mode for fopen", show(mode)))),
        };
        let mut flags = creation | OFlags::CLOEXEC;
        flags |= match mode.contains(&b'+') {
            true => OFlags::RDWR,
            false if creation.is_empty() => OFlags::RDONLY,
            false => OFlags::WRONLY,
        };
        flags.set(OFlags::NONBLOCK, mode.contains(&b'n'));
        let system_path = vm.system_path(path)?;
        let exact_mode = creation_mode(vm, 0o666).filter(|_| !creation.is_empty() && !system_path.exists());
        let file = File::from(rustix::fs::open(&system_path, flags, exact_mode.unwrap_or(Mode::from(0o666)))?);
        if let Some(mode) = exact_mode {
            rustix::fs::fchmod(&file, mode)?;
        }
        Ok(Self { follows_output: system_path.starts_with("/dev"), ..Self::new(file) })
    }

    fn perform<T>(&self, vm: &mut Vm, mut action: impl FnMut(&File) -> io::Result<T>) -> Result<io::Result<T>> {
        if self.follows_output {
            vm.flush_host()?;
        }
        let Some(file) = self.file() else { return Ok(Err(io::Error::from_raw_os_error(libc::EBADF))) };
        vm.files_may_have_changed();
        loop {
            match action(&file) {
                Err(problem) if problem.kind() == ErrorKind::Interrupted => vm.poll()?,
                outcome => return Ok(outcome),
            }
        }
    }
}

fn report_failure(vm: &mut Vm, action: &str, count: usize, problem: &io::Error) -> Result<()> {
    let number = problem.raw_os_error().unwrap_or(0);
    vm.function_notice(format!("{action} of {count} bytes failed with errno={number} {}", describe(problem)))
}

impl Device for Descriptor {
    fn kind(&self) -> &'static str {
        "STDIO"
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        let mut bytes = vec![0; count];
        match self.perform(vm, |mut file| file.read(&mut bytes))? {
            Ok(length) => {
                bytes.truncate(length);
                Ok(Chunk { bytes: Some(bytes), is_last: length == 0 })
            }
            Err(problem) if problem.kind() == ErrorKind::WouldBlock => {
                Ok(Chunk { bytes: Some(Vec::new()), is_last: false })
            }
            // This is how a pseudo-terminal ends.
            Err(problem) if problem.raw_os_error() == Some(libc::EIO) && self.may_block() => {
                Ok(Chunk { bytes: None, is_last: true })
            }
            Err(problem) => {
                report_failure(vm, "Read", count, &problem)?;
                Ok(Chunk { bytes: None, is_last: problem.raw_os_error() != Some(libc::EBADF) })
            }
        }
    }

    fn read_size(&self, wanted: usize, chunk_size: usize) -> usize {
        if self.is_greedy() { wanted.max(chunk_size) } else { chunk_size }
    }

    fn is_greedy(&self) -> bool {
        self.start.is_some()
    }

    fn may_block(&self) -> bool {
        self.start.is_none()
    }

    fn may_grow(&self) -> bool {
        true
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        match self.perform(vm, |mut file| file.write(bytes))? {
            Ok(count) => Ok(Some(count)),
            Err(problem) if problem.kind() == ErrorKind::WouldBlock => Ok(Some(0)),
            Err(problem) => report_failure(vm, "Write", bytes.len(), &problem).map(|()| None),
        }
    }

    fn initial_position(&self) -> i64 {
        self.start.unwrap_or(0) as i64
    }

    fn is_seekable(&self) -> bool {
        self.start.is_some()
    }

    fn seek(&self, vm: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        let target = match whence {
            SEEK_SET if offset >= 0 => SeekFrom::Start(offset as u64),
            SEEK_END => SeekFrom::End(offset),
            _ => return Ok(None),
        };
        Ok(self.perform(vm, |mut file| file.seek(target))?.ok().map(|position| position as i64))
    }

    fn truncate(&self, vm: &mut Vm, size: usize) -> Result<Option<bool>> {
        Ok(Some(self.perform(vm, |file| file.set_len(size as u64))?.is_ok()))
    }

    fn status(&self, vm: &mut Vm) -> Result<Option<Status>> {
        Ok(self.perform(vm, File::metadata)?.ok().map(Status::from))
    }

    fn file(&self) -> Option<Rc<File>> {
        self.file.borrow().clone()
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        self.file.take();
        if let Some(path) = &self.temporary_path {
            std::fs::remove_file(path).ok();
        }
        if let Some(mut child) = self.child.take() {
            vm.flush_host()?;
            self.exit_code.set(child.wait().map_or(-1, exit_code));
        }
        Ok(())
    }
}
