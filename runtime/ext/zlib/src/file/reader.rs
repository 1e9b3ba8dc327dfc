//! Reads one or more gzip members. A file that is not gzip is read as it is.

use std::cell::{Cell, RefCell};

use howdah_deflate::Inflater;
use howdah_ext_standard_io::Handle;
use howdah_ext_standard_io::constants::SEEK_SET;
use howdah_ext_standard_io::device::{Chunk, Device};
use howdah_vm::*;

use super::{KIND, absolute_target};
use crate::constants::*;

const MAGIC: &[u8] = b"\x1f\x8b";
const STEP: usize = 8192;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Start,
    InMember,
    AfterMember,
    InPlainFile,
    End,
}

pub struct Reader {
    file: Handle,
    inflater: RefCell<Inflater>,
    /// Read from the file and not yet expanded.
    input: RefCell<Vec<u8>>,
    place: Cell<Place>,
    position: Cell<usize>,
}

impl Reader {
    pub fn new(file: Handle) -> Option<Self> {
        let inflater = Inflater::new(ZLIB_ENCODING_GZIP)?.into();
        Some(Self { file, inflater, input: RefCell::default(), place: Place::Start.into(), position: 0.into() })
    }

    /// False if the file has no more.
    fn read_more(&self, vm: &mut Vm) -> Result<bool> {
        let more = self.file.read(vm, STEP)?.unwrap_or_default();
        self.input.borrow_mut().extend_from_slice(&more);
        Ok(!more.is_empty())
    }

    /// Adds to `output`, up to `count` bytes, and gives the next place. `None` if the data is damaged.
    fn advance(&self, vm: &mut Vm, output: &mut Vec<u8>, count: usize) -> Result<Option<Place>> {
        let place = self.place.get();
        if matches!(place, Place::Start | Place::AfterMember) {
            while self.input.borrow().len() < MAGIC.len() && self.read_more(vm)? {}
            self.inflater.borrow_mut().reset();
            let otherwise = if place == Place::Start { Place::InPlainFile } else { Place::End };
            return Ok(Some(if self.input.borrow().starts_with(MAGIC) { Place::InMember } else { otherwise }));
        }
        let mut input = self.input.take();
        let mut unread = &input[..];
        let status = if place == Place::InMember {
            self.inflater.borrow_mut().add(&mut unread, output, ZLIB_NO_FLUSH, count)?
        } else {
            output.extend(unread.split_off(..unread.len().min(count - output.len())).unwrap_or_default());
            ZLIB_OK
        };
        input.drain(..input.len() - unread.len());
        self.input.replace(input);
        Ok(match status {
            ZLIB_STREAM_END => Some(Place::AfterMember),
            ZLIB_OK | ZLIB_BUF_ERROR if output.len() == count || self.read_more(vm)? => Some(place),
            ZLIB_OK | ZLIB_BUF_ERROR => Some(Place::End),
            _ => None,
        })
    }
}

impl Device for Reader {
    fn kind(&self) -> &'static str {
        KIND
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        let mut output = Vec::new();
        while output.len() < count && self.place.get() != Place::End {
            let Some(next) = self.advance(vm, &mut output, count)? else {
                self.place.set(Place::End);
                return Ok(Chunk { bytes: None, is_last: true });
            };
            self.place.set(next);
        }
        self.position.set(self.position.get() + output.len());
        Ok(Chunk { is_last: output.len() < count, bytes: Some(output) })
    }

    fn is_greedy(&self) -> bool {
        true
    }

    fn write(&self, _: &mut Vm, _: &[u8]) -> Result<Option<usize>> {
        Ok(Some(0))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    /// Going back means starting again.
    fn seek(&self, vm: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        let Some(target) = absolute_target(vm, offset, whence)? else { return Ok(None) };
        if target < self.position.get() {
            if !self.file.seek(vm, 0, SEEK_SET)? {
                return Ok(None);
            }
            self.input.take();
            self.place.set(Place::Start);
            self.position.set(0);
        }
        while self.position.get() < target && !self.read(vm, STEP.min(target - self.position.get()))?.is_last {}
        Ok(Some(offset))
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        self.file.resource.close(vm)
    }
}
