//! A context's input, output and log.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use howdah_vm::{Host, heap};

use crate::engine::Logger;

/// A script that warns in a loop must not fill the host's memory.
const MAX_LOG_SIZE: usize = 1 << 20;

#[derive(Default)]
pub struct Streams {
    pub input: Option<Box<dyn Read>>,
    /// Without one, output is captured.
    pub output: Option<Box<dyn Write>>,
    pub captured: Vec<u8>,
    pub logger: Option<Logger>,
    log: VecDeque<String>,
    log_size: usize,
}

/// Runs code of the host's, whose panic cannot unwind through the VM.
pub fn contained<T>(action: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(action)).unwrap_or_else(|_| Err(io::Error::other("the host has panicked")))
}

pub fn send_to_logger(logger: &Logger, line: &[u8]) {
    _ = contained(|| Ok(logger(&String::from_utf8_lossy(line))));
}

impl Streams {
    pub fn take_log(&mut self) -> Vec<String> {
        self.log_size = 0;
        std::mem::take(&mut self.log).into()
    }
}

pub struct StreamHost(pub Rc<RefCell<Streams>>);

impl Host for StreamHost {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Streams { output, captured, .. } = &mut *self.0.borrow_mut();
        match output {
            Some(output) => contained(|| output.write_all(bytes)),
            None if captured.len() + bytes.len() > heap().allocator.limit() => Err(io::ErrorKind::OutOfMemory.into()),
            None => Ok(captured.extend_from_slice(bytes)),
        }
    }

    fn flush_output(&mut self) -> io::Result<()> {
        self.0.borrow_mut().output.as_mut().map_or(Ok(()), |output| contained(|| output.flush()))
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().input.as_mut().map_or(Ok(0), |input| contained(|| input.read(buffer)))
    }

    fn write_log(&mut self, line: &[u8]) {
        let Streams { logger, log, log_size, .. } = &mut *self.0.borrow_mut();
        if let Some(logger) = logger {
            return send_to_logger(logger, line);
        }
        let size = |line: &String| line.len() + size_of::<String>();
        let line = String::from_utf8_lossy(line).into_owned();
        *log_size += size(&line);
        while *log_size > MAX_LOG_SIZE
            && let Some(oldest) = log.pop_front()
        {
            *log_size -= size(&oldest);
        }
        log.push_back(line);
    }
}
