//! What all streams share: the read buffer, the position, the end-of-file flag and the filter chains.
//!
//! Devices and filters may run PHP code that uses the same stream, so no borrow is held across a call to them.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::rc::Rc;

use howdah_vm::*;

use crate::constants::{SEEK_CUR, SEEK_SET, STREAM_CAST_FOR_SELECT};
use crate::device::Device;
use crate::filter::{Chain, Flush};
use crate::problem::fail;
use crate::wrapper::user::UserDevice;

pub const DEFAULT_CHUNK_SIZE: usize = 8192;
/// The most that one call asks of a device, however much the script asks for.
const LARGEST_READ: usize = 1 << 20;

pub(crate) const DETECT_LINE_ENDINGS: IniSetting =
    IniSetting::new("auto_detect_line_endings", "0").on_change(|vm, text| {
        if parse_ini_bool(text) {
            vm.deprecated("auto_detect_line_endings is deprecated").map(|()| true)
        } else {
            Ok(true)
        }
    });

pub struct Stream {
    pub device: Box<dyn Device>,
    pub(crate) mode: Str,
    pub(crate) uri: Option<Str>,
    pub(crate) wrapper_type: Option<&'static str>,
    pub(crate) id: Cell<i64>,
    pub(crate) context: RefCell<Option<Resource>>,
    pub(crate) chunk_size: Cell<usize>,
    pub(crate) read_filters: Chain,
    pub(crate) write_filters: Chain,
    pub(crate) position: Cell<i64>,
    pub(crate) buffer: RefCell<ReadBuffer>,
    /// `None` until `auto_detect_line_endings` has seen the first.
    pub(crate) line_ending: Cell<Option<u8>>,
    device_has_ended: Cell<bool>,
    has_unflushed_writes: Cell<bool>,
}

#[derive(Default)]
pub(crate) struct ReadBuffer {
    bytes: Vec<u8>,
    consumed: usize,
}

impl ReadBuffer {
    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.consumed..]
    }

    pub fn extend(&mut self, more: Vec<u8>) {
        if self.unread().is_empty() {
            self.bytes = more;
        } else {
            self.bytes.drain(..self.consumed);
            self.bytes.extend(more);
        }
        self.consumed = 0;
    }
}

impl Stream {
    pub fn new(device: Box<dyn Device>, mode: &[u8]) -> Self {
        Self {
            position: device.initial_position().into(),
            device,
            mode: mode.into(),
            uri: None,
            wrapper_type: None,
            id: 0.into(),
            context: None.into(),
            chunk_size: DEFAULT_CHUNK_SIZE.into(),
            read_filters: Chain::default(),
            write_filters: Chain::default(),
            buffer: RefCell::default(),
            line_ending: Some(b'\n').into(),
            device_has_ended: false.into(),
            has_unflushed_writes: false.into(),
        }
    }

    pub(crate) fn buffered(&self) -> usize {
        self.buffer.borrow().unread().len()
    }

    /// Whether a read would give something although the system has nothing.
    pub fn has_pending_input(&self) -> bool {
        self.buffered() > 0 || self.device.has_pending_input()
    }

    pub fn context(&self) -> Option<Resource> {
        self.context.borrow().clone()
    }

    pub fn is_at_end(&self, vm: &mut Vm) -> Result<bool> {
        if self.buffered() > 0 {
            return Ok(false);
        }
        if !self.device_has_ended.get() && self.device.has_ended(vm)? {
            self.device_has_ended.set(true);
        }
        Ok(self.device_has_ended.get())
    }

    /// Adds to the buffer, and tells whether there was anything to add. `None` is a failure.
    fn fill(&self, vm: &mut Vm, wanted: usize) -> Result<Option<bool>> {
        let is_filtered = !self.read_filters.is_empty();
        let size = match is_filtered {
            true => self.chunk_size.get(),
            false if self.chunk_size.get() == 1 => wanted,
            false => self.device.read_size(wanted, self.chunk_size.get()),
        };
        loop {
            if is_filtered && self.device_has_ended.get() {
                return Ok(Some(false));
            }
            vm.poll()?;
            let chunk = self.device.read(vm, size.min(LARGEST_READ))?;
            self.device_has_ended.set(chunk.is_last);
            let Some(mut bytes) = chunk.bytes else { return Ok(None) };
            let device_was_dry = bytes.is_empty();
            if is_filtered {
                let flush = if chunk.is_last { Flush::Close } else { Flush::No };
                let Some(filtered) = self.read_filters.run(vm, self, bytes, flush)? else {
                    self.device_has_ended.set(true);
                    return Ok(None);
                };
                bytes = filtered;
            }
            if !bytes.is_empty() {
                heap().allocator.check(self.buffered() + bytes.len(), 1)?;
                self.buffer.borrow_mut().extend(bytes);
                return Ok(Some(true));
            }
            if device_was_dry {
                return Ok(Some(false));
            }
        }
    }

    /// Consumes up to `count` buffered bytes.
    fn take(&self, count: usize) -> Str {
        let mut buffer = self.buffer.borrow_mut();
        let taken = Str::new(&buffer.unread()[..count.min(buffer.unread().len())]);
        buffer.consumed += taken.len();
        self.advance(taken.len());
        taken
    }

    fn advance(&self, count: usize) {
        self.position.set(self.position.get().wrapping_add(count as i64));
    }

    /// `fread`. Only files and memory are read more than once to reach `count`.
    pub fn read(&self, vm: &mut Vm, count: usize) -> Result<Option<Str>> {
        while self.buffered() < count {
            if self.buffered() > 0 && self.device.may_block() {
                break;
            }
            match self.fill(vm, count - self.buffered())? {
                None if self.buffered() == 0 => return Ok(None),
                Some(true) if self.device.is_greedy() => {}
                _ => break,
            }
        }
        Ok(Some(self.take(count)))
    }

    pub fn read_to_end(&self, vm: &mut Vm, limit: usize) -> Result<Str> {
        while self.buffered() < limit {
            let wanted = (limit - self.buffered()).min(self.buffered().max(DEFAULT_CHUNK_SIZE));
            if self.fill(vm, wanted)? != Some(true) {
                break;
            }
        }
        Ok(self.take(limit))
    }

    /// Buffers until `delimiter` starts within the first `limit` bytes, and says where. Each read wants `step`.
    fn find(&self, vm: &mut Vm, delimiter: &[u8], limit: usize, step: usize) -> Result<Option<usize>> {
        let mut searched = 0;
        loop {
            let available = self.buffered().min(limit);
            let found = {
                let buffer = self.buffer.borrow();
                let window = buffer.unread().get(searched..available).unwrap_or_default();
                match delimiter {
                    [] => None,
                    [byte] => memchr::memchr(*byte, window),
                    _ => memchr::memmem::find(window, delimiter),
                }
            };
            if let Some(offset) = found {
                return Ok(Some(searched + offset));
            }
            searched = available.saturating_sub(delimiter.len().saturating_sub(1));
            let is_exhausted = self.device_has_ended.get() && !self.device.may_grow();
            if available == limit || is_exhausted || self.fill(vm, step)? != Some(true) {
                return Ok(None);
            }
        }
    }

    /// `fgets`: a line with its line feed.
    pub fn read_line(&self, vm: &mut Vm, limit: usize) -> Result<Option<Str>> {
        if self.line_ending.get().is_none() {
            self.find(vm, b"\n", limit.min(DEFAULT_CHUNK_SIZE), DEFAULT_CHUNK_SIZE)?;
            self.line_ending.set(first_line_ending(self.buffer.borrow().unread()));
        }
        // Memory is not read ahead, or its end would be noticed a line too soon.
        let step = self.device.line_length().unwrap_or(1);
        let length =
            self.find(vm, &[self.line_ending.get().unwrap_or(b'\n')], limit, step)?.map_or(limit, |end| end + 1);
        Ok(Some(self.take(length)).filter(|line| !line.is_empty()))
    }

    /// `stream_get_line`: a record without its delimiter.
    pub(crate) fn read_record(&self, vm: &mut Vm, delimiter: &[u8], limit: usize) -> Result<Option<Str>> {
        let Some(end) = self.find(vm, delimiter, limit, self.chunk_size.get())? else {
            let is_complete = self.buffered() >= limit || self.device_has_ended.get();
            return Ok((is_complete && self.buffered() > 0).then(|| self.take(limit)));
        };
        let record = self.take(end);
        self.take(delimiter.len());
        Ok(Some(record))
    }

    /// Hands `sink` up to `limit` bytes, piece by piece, until it refuses. Gives their number, or `None` on failure.
    pub fn pour(
        &self,
        vm: &mut Vm,
        limit: usize,
        mut sink: impl FnMut(&mut Vm, &[u8]) -> Result<bool>,
    ) -> Result<Option<usize>> {
        let mut total = 0;
        while total < limit {
            let Some(piece) = self.read(vm, (limit - total).min(DEFAULT_CHUNK_SIZE))? else { return Ok(None) };
            if piece.is_empty() {
                break;
            }
            if !sink(vm, &piece)? {
                return Ok(None);
            }
            total += piece.len();
        }
        Ok(Some(total))
    }

    /// The next name in a directory.
    pub fn next_entry(&self, vm: &mut Vm) -> Result<Option<Str>> {
        self.device.next_entry(vm)
    }

    /// `None` if the stream has no size to change.
    pub fn truncate(&self, vm: &mut Vm, size: usize) -> Result<Option<bool>> {
        self.device.truncate(vm, size)
    }

    /// The `stream_type` of `stream_get_meta_data`.
    pub fn kind(&self) -> &'static str {
        self.device.kind()
    }

    /// The system's file behind the stream, if there is one.
    pub fn file(&self) -> Option<Rc<File>> {
        self.device.file()
    }

    /// The file to hand to the system in the stream's place. Warns if there is none.
    pub(crate) fn cast(&self, vm: &mut Vm, purpose: i64) -> Result<Option<Rc<File>>> {
        let is_for_select = purpose == STREAM_CAST_FOR_SELECT;
        let is_filtered = !self.read_filters.is_empty() || !self.write_filters.is_empty();
        if is_filtered && !is_for_select {
            return fail(vm, "Cannot cast a filtered stream on this system");
        }
        let file = match self.device.downcast::<UserDevice>() {
            Some(user) => user.cast(vm, purpose)?,
            None => self.file(),
        };
        if file.is_none() {
            let wanted = if is_for_select { "select()able descriptor" } else { "File Descriptor" };
            vm.function_warning(format!("Cannot represent a stream of type {} as a {wanted}", self.kind()))?;
        }
        Ok(file)
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.mode.iter().any(|letter| b"waxc+".contains(letter))
    }

    /// The number of bytes accepted, or `None` if none were because of an error.
    pub fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        if bytes.is_empty() {
            return Ok(Some(0));
        }
        self.has_unflushed_writes.set(true);
        if self.write_filters.is_empty() {
            return self.write_unfiltered(vm, bytes);
        }
        Ok(self.write_filtered(vm, bytes, Flush::No)?.then_some(bytes.len()))
    }

    fn write_filtered(&self, vm: &mut Vm, bytes: &[u8], flush: Flush) -> Result<bool> {
        let Some(filtered) = self.write_filters.run(vm, self, bytes.to_vec(), flush)? else { return Ok(false) };
        Ok(self.write_unfiltered(vm, &filtered)?.is_some())
    }

    pub(crate) fn write_unfiltered(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        self.discard_read_ahead(vm)?;
        let mut written = 0;
        while written < bytes.len() {
            let size = self.device.write_size(bytes.len() - written, self.chunk_size.get());
            match self.device.write(vm, &bytes[written..][..size])? {
                None if written == 0 => return Ok(None),
                None | Some(0) => break,
                Some(count) => {
                    written += count;
                    self.advance(count);
                }
            }
        }
        Ok(Some(written))
    }

    /// Takes the device back to where the script believes it is.
    pub(crate) fn discard_read_ahead(&self, vm: &mut Vm) -> Result<()> {
        if self.buffered() > 0 && self.device.is_seekable() {
            self.buffer.take();
            self.device.seek(vm, self.position.get(), SEEK_SET)?;
        }
        Ok(())
    }

    pub fn flush(&self, vm: &mut Vm) -> Result<bool> {
        self.flush_as(vm, Flush::Partial)
    }

    fn flush_as(&self, vm: &mut Vm, flush: Flush) -> Result<bool> {
        if !self.write_filters.is_empty() {
            self.write_filtered(vm, b"", flush)?;
        }
        self.has_unflushed_writes.set(false);
        self.device.flush(vm)
    }

    pub fn seek(&self, vm: &mut Vm, offset: i64, whence: i64) -> Result<bool> {
        let (offset, whence) = match whence {
            SEEK_CUR => (self.position.get().saturating_add(offset), SEEK_SET),
            _ => (offset, whence),
        };
        let ahead = usize::try_from(offset.saturating_sub(self.position.get())).ok().filter(|_| whence == SEEK_SET);
        if let Some(ahead) = ahead.filter(|ahead| (1..=self.buffered()).contains(ahead)) {
            self.take(ahead);
        } else if self.device.is_seekable() {
            if !self.write_filters.is_empty() {
                self.flush(vm)?;
            }
            let Some(position) = self.device.seek(vm, offset, whence)? else { return Ok(false) };
            self.buffer.take();
            self.position.set(position);
        } else if let Some(ahead) = ahead.filter(|&ahead| ahead > 0) {
            return Ok(self.pour(vm, ahead, |_, _| Ok(true))? == Some(ahead));
        } else {
            return fail(vm, "Stream does not support seeking");
        }
        self.device_has_ended.set(false);
        Ok(true)
    }
}

/// A carriage return if the first line ends in that alone, and otherwise a line feed.
pub(crate) fn first_line_ending(text: &[u8]) -> Option<u8> {
    let at = memchr::memchr2(b'\r', b'\n', text)?;
    Some(if text[at..].starts_with(b"\r\n") { b'\n' } else { text[at] })
}

impl ResourceData for Stream {
    fn type_name(&self) -> &'static str {
        "stream"
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        let needs_flush = self.has_unflushed_writes.get() || !self.write_filters.is_empty();
        let flushed = if needs_flush { self.flush_as(vm, Flush::Close).map(drop) } else { Ok(()) };
        let closed = self.device.close(vm);
        flushed.and(closed).and(self.read_filters.close(vm)).and(self.write_filters.close(vm))
    }
}
