//! The sources and sinks behind streams.

mod descriptor;
mod host;
mod listing;
mod memory;
mod output;

use std::any::Any;
use std::fs::File;
use std::rc::Rc;

pub use descriptor::Descriptor;
pub use host::HostStream;
use howdah_vm::*;
pub use listing::Listing;
pub use memory::Memory;
pub use output::ScriptOutput;

use crate::status::Status;

/// The outcome of one read.
pub struct Chunk {
    /// `None` if the read failed.
    pub bytes: Option<Vec<u8>>,
    pub is_last: bool,
}

/// What a device cannot do fails by default.
pub trait Device: Any {
    /// The `stream_type` of `stream_get_meta_data`.
    fn kind(&self) -> &'static str;

    fn read(&self, _vm: &mut Vm, _count: usize) -> Result<Chunk> {
        Ok(Chunk { bytes: None, is_last: true })
    }

    /// How much to read when the script still lacks `wanted` bytes.
    fn read_size(&self, _wanted: usize, chunk_size: usize) -> usize {
        chunk_size
    }

    /// How much to read for the next line, if not a chunk.
    fn line_length(&self) -> Option<usize> {
        None
    }

    /// Whether `fread` goes on until it has all that it was asked for.
    fn is_greedy(&self) -> bool {
        false
    }

    /// Whether a read may wait for another process.
    fn may_block(&self) -> bool {
        false
    }

    /// Whether a read would give something although the descriptor has nothing.
    fn has_pending_input(&self) -> bool {
        false
    }

    /// Whether there may be more to read after the end has been met.
    fn may_grow(&self) -> bool {
        false
    }

    fn has_ended(&self, _vm: &mut Vm) -> Result<bool> {
        Ok(false)
    }

    fn write(&self, vm: &mut Vm, _bytes: &[u8]) -> Result<Option<usize>> {
        vm.function_notice("Stream is not writable").map(|()| None)
    }

    /// How many of `pending` bytes to write at once.
    fn write_size(&self, pending: usize, _chunk_size: usize) -> usize {
        pending
    }

    fn flush(&self, _vm: &mut Vm) -> Result<bool> {
        Ok(true)
    }

    fn initial_position(&self) -> i64 {
        0
    }

    fn is_seekable(&self) -> bool {
        false
    }

    /// Gives the new position.
    fn seek(&self, _vm: &mut Vm, _offset: i64, _whence: i64) -> Result<Option<i64>> {
        Ok(None)
    }

    /// `None` if the device has no size to change.
    fn truncate(&self, _vm: &mut Vm, _size: usize) -> Result<Option<bool>> {
        Ok(None)
    }

    fn status(&self, _vm: &mut Vm) -> Result<Option<Status>> {
        Ok(None)
    }

    fn is_directory(&self) -> bool {
        false
    }

    fn next_entry(&self, _vm: &mut Vm) -> Result<Option<Str>> {
        Ok(None)
    }

    /// The `wrapper_data` of `stream_get_meta_data`.
    fn wrapper_data(&self) -> Option<Value> {
        None
    }

    /// The name under which `include` knows what it reads from here, if not the URL as it was given.
    fn opened_path(&self) -> Option<Str> {
        None
    }

    fn file(&self) -> Option<Rc<File>> {
        None
    }

    /// The stream that this one reads from, if its time limit and state count as this one's.
    fn underlying(&self) -> Option<&crate::Stream> {
        None
    }

    fn close(&self, _vm: &mut Vm) -> Result<()> {
        Ok(())
    }
}

impl dyn Device {
    pub fn downcast<T: Device>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}
