//! Blobs as streams, and streams as blobs.

use std::cell::{Cell, RefCell};

use howdah_ext_standard_io::constants::SEEK_END;
use howdah_ext_standard_io::device::{Chunk, Device};
use howdah_ext_standard_io::problem::fail;
use howdah_ext_standard_io::status::Status;
use howdah_ext_standard_io::{Handle, Stream};
use howdah_sqlite::Blob;
use howdah_vm::*;

struct BlobDevice {
    kind: &'static str,
    /// `None` once closed.
    blob: RefCell<Option<Blob>>,
    size: usize,
    position: Cell<usize>,
    is_writable: bool,
}

/// `kind` is the `stream_type` of `stream_get_meta_data`.
pub fn into_stream(vm: &mut Vm, blob: Blob, kind: &'static str, is_writable: bool) -> Resource {
    let device = BlobDevice { kind, size: blob.size(), blob: Some(blob).into(), position: 0.into(), is_writable };
    Handle::new(vm, Stream::new(Box::new(device), if is_writable { b"r+b" } else { b"rb" })).resource
}

/// The rest of a stream, or any other value as a string. `None` for a resource that is no open stream.
pub fn contents(vm: &mut Vm, value: &Value) -> Result<Option<Str>> {
    match value.as_resource() {
        Some(resource) => Handle::of(resource).map(|stream| stream.read_to_end(vm, usize::MAX)).transpose(),
        None => value.to_str(vm).map(Some),
    }
}

impl Device for BlobDevice {
    fn kind(&self) -> &'static str {
        self.kind
    }

    fn read(&self, _: &mut Vm, count: usize) -> Result<Chunk> {
        let start = self.position.get();
        let mut bytes = vec![0; count.min(self.size - start)];
        if !self.blob.borrow().as_ref().map_or(Ok(false), |blob| blob.read(start, &mut bytes))? {
            return Ok(Chunk { bytes: None, is_last: true });
        }
        self.position.set(start + bytes.len());
        Ok(Chunk { bytes: Some(bytes), is_last: self.position.get() == self.size })
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        let start = self.position.get();
        if !self.is_writable {
            return fail(vm, "Can't write to blob stream: is open as read only");
        }
        if bytes.len() > self.size - start {
            return fail(vm, "It is not possible to increase the size of a BLOB");
        }
        let is_written = self.blob.borrow().as_ref().map_or(Ok(false), |blob| blob.write(start, bytes))?;
        Ok(is_written.then_some(bytes.len()).inspect(|count| self.position.set(start + count)))
    }

    fn is_seekable(&self) -> bool {
        true
    }

    fn seek(&self, _: &mut Vm, offset: i64, whence: i64) -> Result<Option<i64>> {
        let target = offset.saturating_add(if whence == SEEK_END { self.size as i64 } else { 0 });
        Ok((0..=self.size as i64).contains(&target).then_some(target).inspect(|&it| self.position.set(it as usize)))
    }

    fn status(&self, _: &mut Vm) -> Result<Option<Status>> {
        Ok(Some(Status([0, 0, 0, 0, 0, 0, 0, self.size as i64, 0, 0, 0, 0, 0])))
    }

    fn close(&self, _: &mut Vm) -> Result<()> {
        Ok(drop(self.blob.take()))
    }
}
