//! The body of a response: whatever the server sends until it hangs up.

use std::cell::Cell;
use std::fs::File;
use std::rc::Rc;

use howdah_ext_standard_io::device::{Chunk, Device};
use howdah_ext_standard_io::{Handle, Stream};
use howdah_vm::*;

use crate::notifier::{Event, STREAM_NOTIFY_COMPLETED, STREAM_NOTIFY_PROGRESS};

pub struct Body {
    pub socket: Handle,
    pub context: Resource,
    pub headers: Array,
    /// Zero if the server has not said.
    pub expected: i64,
    pub received: Cell<i64>,
    pub is_complete: Cell<bool>,
}

impl Body {
    pub fn report(&self, vm: &mut Vm, code: i64) -> Result<()> {
        Event { received: self.received.get(), expected: self.expected, ..Event::new(code) }.send(vm, &self.context)
    }
}

impl Device for Body {
    fn kind(&self) -> &'static str {
        self.socket.kind()
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        let bytes = self.socket.read(vm, count)?.map(|bytes| bytes.to_vec());
        let length = bytes.as_ref().map_or(0, Vec::len);
        let is_last = length == 0 && self.socket.is_at_end(vm)?;
        self.received.update(|received| received + length as i64);
        if length > 0 {
            self.report(vm, STREAM_NOTIFY_PROGRESS)?;
        } else if is_last && !self.is_complete.replace(true) {
            self.report(vm, STREAM_NOTIFY_COMPLETED)?;
        }
        Ok(Chunk { bytes, is_last })
    }

    fn may_block(&self) -> bool {
        true
    }

    fn has_pending_input(&self) -> bool {
        self.socket.has_pending_input()
    }

    fn has_ended(&self, vm: &mut Vm) -> Result<bool> {
        self.socket.is_at_end(vm)
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        self.socket.write(vm, bytes)
    }

    fn wrapper_data(&self) -> Option<Value> {
        Some((&self.headers).into())
    }

    fn file(&self) -> Option<Rc<File>> {
        self.socket.file()
    }

    fn underlying(&self) -> Option<&Stream> {
        Some(&self.socket)
    }

    fn close(&self, vm: &mut Vm) -> Result<()> {
        self.socket.clone().close(vm)
    }
}
