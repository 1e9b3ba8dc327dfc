//! The standard streams of a request that may not use the process's own: the host's input, output and log.

use howdah_vm::*;

use super::{Chunk, Device};
use crate::input::read_input;

pub enum HostStream {
    Input,
    Output,
    Log,
}

impl Device for HostStream {
    fn kind(&self) -> &'static str {
        "STDIO"
    }

    fn read(&self, vm: &mut Vm, count: usize) -> Result<Chunk> {
        let mut bytes = vec![0; if matches!(self, Self::Input) { count.min(64 * 1024) } else { 0 }];
        let len = if bytes.is_empty() { 0 } else { read_input(vm, &mut bytes)? };
        bytes.truncate(len);
        Ok(Chunk { bytes: Some(bytes), is_last: len == 0 })
    }

    fn write(&self, vm: &mut Vm, bytes: &[u8]) -> Result<Option<usize>> {
        match self {
            Self::Input => return vm.function_notice("Stream is not writable").map(|()| None),
            // What a web request writes there is no part of its response.
            Self::Output if vm.request.output.send_head.is_none() => vm.write_to_host(bytes)?,
            Self::Output | Self::Log => vm.log_to_host(bytes.strip_suffix(b"\n").unwrap_or(bytes))?,
        }
        Ok(Some(bytes.len()))
    }
}
