//! Writes one gzip member.

use std::cell::{Cell, RefCell};

use howdah_deflate::{Deflater, Tuning};
use howdah_ext_standard_io::Handle;
use howdah_ext_standard_io::device::{Chunk, Device};
use howdah_vm::*;

use super::{KIND, absolute_target};
use crate::constants::*;

pub struct Writer {
    file: Handle,
    deflater: RefCell<Deflater>,
    position: Cell<usize>,
}

impl Writer {
    pub fn new(file: Handle, tuning: Tuning) -> Option<Self> {
        Some(Self { file, deflater: Deflater::new(tuning)?.into(), position: 0.into() })
    }

    fn send(&self, vm: &mut Vm, bytes: &[u8], flush: i64) -> Result<bool> {
        let compressed = self.deflater.borrow_mut().add(bytes, flush)?;
        self.position.set(self.position.get() + bytes.len());
        Ok(self.file.write(vm, &compressed)? == Some(compressed.len()))
    }
}

impl Device for Writer {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn read(&self, _: &mut Vm, _: usize) -> Result<Chunk> {
        Ok(Chunk { bytes: None, is_last: false })
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        Ok(self.send(vm, bytes, ZLIB_NO_FLUSH)?.then_some(bytes.len()))
    }

    fn flush(&self, vm: &mut Vm) -> Result<bool> {
        self.send(vm, b"", ZLIB_SYNC_FLUSH)
    }

    fn is_seekable(&self) -> bool {
        true
    }

    /// Only forwards, which writes zeros.
    fn seek(&self, vm: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        const ZEROS: &[u8] = &[0; 8192];
        let Some(target) = absolute_target(vm, offset, whence)? else { return Ok(None) };
        while let Some(gap @ 1..) = target.checked_sub(self.position.get()) {
            vm.poll()?;
            if !self.send(vm, &ZEROS[..gap.min(ZEROS.len())], ZLIB_NO_FLUSH)? {
                return Ok(None);
            }
        }
        Ok((target == self.position.get()).then_some(offset))
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        self.send(vm, b"", ZLIB_FINISH)?;
        self.file.resource.close(vm)
    }
}
