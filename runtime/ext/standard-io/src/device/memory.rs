//! `php://memory`, `php://temp` and `data:`.

use std::cell::{Cell, RefCell};

use howdah_vm::*;

use super::{Chunk, Device};
use crate::constants::{SEEK_END, SEEK_SET};
use crate::status::Status;
use crate::stream::DEFAULT_CHUNK_SIZE;

pub struct Memory {
    kind: &'static str,
    bytes: RefCell<Vec<u8>>,
    position: Cell<usize>,
    is_writable: bool,
    appends: bool,
    /// What a `data:` URL says about its contents.
    pub description: Array,
}

impl Memory {
    pub fn new(kind: &'static str, bytes: Vec<u8>, mode: &[u8]) -> Self {
        Self {
            kind,
            bytes: bytes.into(),
            position: 0.into(),
            is_writable: mode.iter().any(|letter| b"wa+".contains(letter)),
            appends: mode.contains(&b'a'),
            description: Array::new(),
        }
    }

    pub fn mode(&self) -> &'static [u8] {
        match (self.appends, self.is_writable) {
            (true, _) => b"a+b",
            (_, true) => b"w+b",
            _ => b"rb",
        }
    }

    pub fn to_vec(&self) -> Vec<u8> {
        self.bytes.borrow().clone()
    }

    /// Such a stream reads lines ahead, and notices its end as soon as a read falls short.
    fn is_temporary(&self) -> bool {
        self.kind != "MEMORY"
    }

    fn resize(&self, size: usize) -> Result<()> {
        let mut bytes = self.bytes.borrow_mut();
        // PHP would move a temporary stream to disk, so the memory limit does not count it.
        if !self.is_temporary() {
            heap().allocator.check(size, 1)?;
        }
        let growth = size.saturating_sub(bytes.len());
        bytes
            .try_reserve(growth)
            .map_err(|_| fatal_error(format!("Out of memory (tried to allocate {size} bytes)")))?;
        Ok(bytes.resize(size, 0))
    }
}

impl Device for Memory {
    fn kind(&self) -> &'static str {
        self.kind
    }

    fn read(&self, _: &mut Vm, count: usize) -> Result<Chunk> {
        let bytes = self.bytes.borrow();
        let rest = bytes.get(self.position.get()..).unwrap_or_default();
        let taken = &rest[..count.min(rest.len())];
        self.position.set(self.position.get() + taken.len());
        Ok(Chunk {
            bytes: Some(taken.to_vec()),
            is_last: taken.is_empty() || self.is_temporary() && taken.len() < count,
        })
    }

    fn read_size(&self, wanted: usize, _: usize) -> usize {
        wanted
    }

    fn line_length(&self) -> Option<usize> {
        if self.is_temporary() {
            return Some(DEFAULT_CHUNK_SIZE);
        }
        let bytes = self.bytes.borrow();
        let rest = bytes.get(self.position.get()..)?;
        Some(memchr::memchr(b'\n', rest).unwrap_or(rest.len()) + 1)
    }

    fn is_greedy(&self) -> bool {
        true
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        if !self.is_writable {
            if self.kind == "RFC2397" {
                vm.function_notice("Stream is not writable")?;
            }
            return Ok(None);
        }
        let size = self.bytes.borrow().len();
        let start = if self.appends { size } else { self.position.get() };
        let end = start + bytes.len();
        if end > size {
            self.resize(end)?;
        }
        self.bytes.borrow_mut()[start..end].copy_from_slice(bytes);
        self.position.set(end);
        Ok(Some(bytes.len()))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    fn seek(&self, _: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        let target = match whence {
            SEEK_SET => Some(offset),
            SEEK_END => offset.checked_add(self.bytes.borrow().len() as i64),
            _ => None,
        };
        Ok(target.filter(|&target| target >= 0).inspect(|&target| self.position.set(target as usize)))
    }

    fn truncate(&self, _: &mut Vm, size: usize) -> Result<Option<bool>> {
        if self.is_writable {
            self.resize(size)?;
            self.position.set(self.position.get().min(size));
        }
        Ok(Some(self.is_writable))
    }

    fn status(&self, _: &mut Vm) -> Result<Option<Status>> {
        let mode = i64::from(libc::S_IFREG) | if self.is_writable { 0o666 } else { 0o444 };
        Ok(Some(Status([12, 0, mode, 1, 0, 0, -1, self.bytes.borrow().len() as i64, 0, 0, 0, -1, -1])))
    }
}
