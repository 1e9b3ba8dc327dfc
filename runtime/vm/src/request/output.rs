//! What a script prints, on its way through the output buffers to the host.

use crate::{Cause, Host, Result, Vm};

#[derive(Default)]
pub struct Output {
    /// Without one, output is dropped.
    pub host: Option<Box<dyn Host>>,
    /// Innermost last.
    pub buffers: Vec<OutputBuffer>,
}

#[derive(Default)]
pub struct OutputBuffer {
    pub bytes: Vec<u8>,
}

impl Vm {
    #[inline]
    pub fn echo(&mut self, bytes: &[u8]) -> Result<()> {
        match self.request.output.buffers.last_mut() {
            Some(buffer) => Ok(buffer.bytes.extend_from_slice(bytes)),
            None => self.write_to_host(bytes),
        }
    }

    /// A reader that has gone away ends the script.
    pub fn write_to_host(&mut self, bytes: &[u8]) -> Result<()> {
        match self.request.output.host.as_mut().map(|host| host.write_output(bytes)) {
            Some(Err(_)) => self.lose_host(),
            _ => Ok(()),
        }
    }

    /// The host may hold output back. Call this before anything else writes where it does, or waits for input.
    pub fn flush_host(&mut self) -> Result<()> {
        match self.request.output.host.as_mut().map(|host| host.flush_output()) {
            Some(Err(_)) => self.lose_host(),
            _ => Ok(()),
        }
    }

    fn lose_host(&mut self) -> Result<()> {
        self.request.output.host = None;
        self.request.exit_status = 255;
        Err(Cause::Exit.into())
    }

    /// Passes on all that is buffered, at the end of the request.
    pub(crate) fn end_output_buffers(&mut self) -> Result<()> {
        while let Some(buffer) = self.request.output.buffers.pop() {
            self.echo(&buffer.bytes)?;
        }
        Ok(())
    }
}
