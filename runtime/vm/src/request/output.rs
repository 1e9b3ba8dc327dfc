//! What a script prints, on its way through the output buffers to the host.

use crate::heap::heap;
use crate::{Callable, Cause, Host, Level, Result, Str, Thrown, Vm, fatal_error};

#[derive(Default)]
pub struct Output {
    /// Where the first byte went to the host, after which it is too late for headers.
    pub started_at: Option<crate::Location>,
    /// What `header_register_callback` was given.
    pub before_start: Option<Callable>,
    /// For a request that has a response: gives the host its status and headers.
    pub send_head: Option<fn(&mut Vm) -> Result<()>>,
    /// Without one, output is dropped.
    pub host: Option<Box<dyn Host>>,
    /// Innermost last.
    pub buffers: Vec<OutputBuffer>,
    /// The host may hold nothing back.
    pub flushes_implicitly: bool,
    /// A write to the host has failed. It still takes the log.
    has_lost_reader: bool,
    /// While a handler runs: whether it has printed anything, which is lost.
    handler_printed: Option<bool>,
}

pub struct OutputBuffer {
    pub bytes: Vec<u8>,
    /// With its name.
    pub handler: Option<(Str, Callable)>,
    /// The buffer is passed on whenever it holds this much. Zero for never.
    pub chunk_size: usize,
    pub flags: BufferFlags,
}

bitflags::bitflags! {
    /// What may be done to a buffer, and what has been. The values are PHP's.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct BufferFlags: i64 {
        const CLEANABLE = 0x10;
        const FLUSHABLE = 0x20;
        const REMOVABLE = 0x40;
        const STANDARD = 0x70;
        const STARTED = 0x1000;
        /// Its handler has failed, so output goes past it.
        const DISABLED = 0x2000;
        const PROCESSED = 0x4000;
    }

    /// Why a handler is called. With no flag, the buffer is full.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct OutputPhase: i64 {
        const START = 1;
        /// The result is thrown away.
        const CLEAN = 2;
        const FLUSH = 4;
        /// The buffer is then removed.
        const FINAL = 8;
    }
}

impl OutputBuffer {
    pub fn new(handler: Option<(Str, Callable)>, chunk_size: usize, flags: BufferFlags) -> Self {
        Self { bytes: Vec::new(), handler, chunk_size, flags }
    }

    pub fn name(&self) -> Str {
        self.handler.as_ref().map_or_else(|| "default output handler".into(), |(name, _)| name.clone())
    }
}

impl Vm {
    #[inline]
    pub fn echo(&mut self, bytes: &[u8]) -> Result<()> {
        match self.request.output.buffers.len() {
            0 => self.write_to_host(bytes),
            levels => self.write_to_buffers(levels, bytes),
        }
    }

    /// Writes to the innermost working buffer of the first `levels`, or else to the host.
    fn write_to_buffers(&mut self, levels: usize, bytes: &[u8]) -> Result<()> {
        let output = &mut self.request.output;
        if let Some(printed) = &mut output.handler_printed {
            *printed |= !bytes.is_empty();
            return Ok(());
        }
        let mut buffers = output.buffers.iter_mut().enumerate().take(levels);
        let Some((level, buffer)) = buffers.rfind(|(_, buffer)| !buffer.flags.contains(BufferFlags::DISABLED)) else {
            return self.write_to_host(bytes);
        };
        if buffer.bytes.len() + bytes.len() > buffer.bytes.capacity() {
            heap().allocator.check(1, buffer.bytes.len() + bytes.len())?;
        }
        buffer.bytes.extend_from_slice(bytes);
        if (1..=buffer.bytes.len()).contains(&buffer.chunk_size) {
            self.pass_on(level, OutputPhase::empty())
        } else {
            Ok(())
        }
    }

    pub fn start_output_buffer(&mut self, buffer: OutputBuffer) -> Result<()> {
        self.forbid_in_output_handler()?;
        self.request.output.buffers.push(buffer);
        Ok(())
    }

    /// Puts the innermost buffer, if there is one, through its handler.
    pub fn empty_output_buffer(&mut self, phase: OutputPhase) -> Result<()> {
        self.forbid_in_output_handler()?;
        self.request.output.buffers.len().checked_sub(1).map_or(Ok(()), |level| self.pass_on(level, phase))
    }

    fn forbid_in_output_handler(&mut self) -> Result<()> {
        if self.request.output.handler_printed.is_none() {
            return Ok(());
        }
        let message =
            format!("{}(): Cannot use output buffering in output buffering display handlers", self.frame.function());
        Err(self.fatal_at(Level::ERROR, &message.into(), &self.location()))
    }

    /// An error must not vanish with the rest of what a handler prints, so it ends all buffering.
    pub(super) fn abandon_output_handler(&mut self) {
        if self.request.output.handler_printed.take().is_some() {
            self.request.output.buffers.clear();
        }
    }

    fn pass_on(&mut self, level: usize, phase: OutputPhase) -> Result<()> {
        let (processed, failure) = self.process(level, phase);
        if phase.contains(OutputPhase::FINAL) {
            self.request.output.buffers.truncate(level);
        }
        if !phase.contains(OutputPhase::CLEAN) && !processed.is_empty() {
            self.write_to_buffers(level, &processed)?;
        }
        failure.map_or(Ok(()), Err)
    }

    /// Takes a buffer's contents, as its handler would have them. If that fails, they stay as they are.
    fn process(&mut self, level: usize, mut phase: OutputPhase) -> (Vec<u8>, Option<Thrown>) {
        let buffer = &mut self.request.output.buffers[level];
        phase.set(OutputPhase::START, !buffer.flags.contains(BufferFlags::STARTED));
        let handler = buffer.handler.clone().filter(|_| !buffer.flags.contains(BufferFlags::DISABLED));
        let verdict = handler.map(|(name, handler)| self.run_output_handler(level, &name, &handler, phase));
        let Some(buffer) = self.request.output.buffers.get_mut(level) else {
            return (Vec::new(), verdict.and_then(Result::err));
        };
        let has_failed = matches!(verdict, Some(Ok(None) | Err(_)));
        buffer.flags |= BufferFlags::STARTED | if has_failed { BufferFlags::DISABLED } else { BufferFlags::PROCESSED };
        let contents = std::mem::take(&mut buffer.bytes);
        match verdict {
            Some(Ok(Some(replacement))) => (replacement.to_vec(), None),
            verdict => (contents, verdict.and_then(Result::err)),
        }
    }

    /// `None` if the handler declines.
    fn run_output_handler(
        &mut self,
        level: usize,
        name: &Str,
        handler: &Callable,
        phase: OutputPhase,
    ) -> Result<Option<Str>> {
        let contents = Str::new(&self.request.output.buffers[level].bytes);
        self.request.output.handler_printed = Some(false);
        let verdict =
            self.call(handler, [contents.into(), phase.bits().into()]).and_then(|result| match result.as_bool() {
                Some(is_handled) => Ok(is_handled.then(Str::empty)),
                None => result.to_str(self).map(Some),
            });
        if self.request.output.handler_printed.take() == Some(true) && verdict.is_ok() {
            // The message goes past this buffer, and the error handler cannot remove it meanwhile.
            let hidden = self.request.output.buffers.split_off(level);
            let reported =
                self.function_deprecated(format!("Producing output from user output handler {name} is deprecated"));
            self.request.output.buffers.extend(hidden);
            reported?;
        }
        verdict
    }

    /// Ends the time in which headers can be set, unless that has happened.
    #[cold]
    pub fn start_output(&mut self) -> Result<()> {
        let location = self.request.output.started_at.clone().unwrap_or_else(|| self.location());
        if let Some(callback) = self.request.output.before_start.take().filter(|_| !self.request.has_failed) {
            self.call(&callback, [])?;
        }
        let is_first = self.request.output.started_at.replace(location).is_none();
        self.request.output.send_head.filter(|_| is_first).map_or(Ok(()), |send| send(self))
    }

    /// A reader that has gone away ends the script, unless `ignore_user_abort` is on.
    pub fn write_to_host(&mut self, bytes: &[u8]) -> Result<()> {
        if self.request.output.started_at.is_none() && !bytes.is_empty() {
            self.start_output()?;
        }
        match self.reader().map(|host| host.write_output(bytes)) {
            Some(Err(problem)) if problem.kind() == std::io::ErrorKind::OutOfMemory => {
                self.request.output.has_lost_reader = true;
                let limit = heap().allocator.limit();
                Err(fatal_error(format!("Allowed memory size of {limit} bytes exhausted by the output")))
            }
            Some(Err(_)) => self.lose_host(),
            _ if self.request.output.flushes_implicitly => self.flush_host(),
            _ => Ok(()),
        }
    }

    /// The host may hold output back. Call this before anything else writes where it does, or waits for input.
    pub fn flush_host(&mut self) -> Result<()> {
        match self.reader().map(|host| host.flush_output()) {
            Some(Err(_)) => self.lose_host(),
            _ => Ok(()),
        }
    }

    /// Tells the host that there is no more output.
    pub fn end_host(&mut self) -> Result<()> {
        match self.reader().map(|host| host.end_output()) {
            Some(Err(_)) => self.lose_host(),
            _ => Ok(()),
        }
    }

    #[inline]
    fn reader(&mut self) -> Option<&mut Box<dyn Host>> {
        self.request.output.host.as_mut().filter(|_| !self.request.output.has_lost_reader)
    }

    /// False once a write to the host has failed.
    pub fn has_reader(&self) -> bool {
        !self.request.output.has_lost_reader
    }

    fn lose_host(&mut self) -> Result<()> {
        self.request.output.has_lost_reader = true;
        if self.ini_bool("ignore_user_abort") {
            return Ok(());
        }
        self.request.exit_status = 255;
        Err(Cause::Exit.into())
    }

    /// Passes on all that is buffered, at the end of the request.
    pub fn end_output_buffers(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        while !self.request.output.buffers.is_empty() {
            outcome = outcome.and(self.empty_output_buffer(OutputPhase::FINAL));
        }
        outcome
    }
}
