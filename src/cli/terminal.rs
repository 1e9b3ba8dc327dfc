//! The process's standard output and error, as a request's host.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::fd::AsFd;
use std::process::ExitCode;
use std::rc::Rc;

use howdah_vm::Host;

pub struct Terminal {
    /// `None` if the process was started without a standard output.
    output: Option<BufWriter<File>>,
    /// Someone is watching, so nothing is held back.
    is_interactive: bool,
    /// Whether the last line of output lacks its end. The shell must know before it prompts.
    pub is_in_line: Rc<Cell<bool>>,
}

impl Terminal {
    pub fn new() -> Self {
        let output = io::stdout()
            .as_fd()
            .try_clone_to_owned()
            .ok()
            .map(|output| BufWriter::with_capacity(32 * 1024, output.into()));
        Self { output, is_interactive: io::stdout().is_terminal(), is_in_line: Rc::default() }
    }
}

impl Host for Terminal {
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        bytes.last().inspect(|&&last| self.is_in_line.set(last != b'\n'));
        self.output.as_mut().map_or(Ok(()), |output| output.write_all(bytes))?;
        if self.is_interactive { self.flush_output() } else { Ok(()) }
    }

    fn flush_output(&mut self) -> io::Result<()> {
        self.output.as_mut().map_or(Ok(()), Write::flush)
    }

    fn write_log(&mut self, line: &[u8]) {
        // There is nowhere left to report a failure to.
        _ = io::stderr().write_all(&[line, b"\n"].concat());
    }
}

pub fn print(text: &str) -> ExitCode {
    if io::stdout().write_all(text.as_bytes()).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

pub fn complain(message: &str) {
    _ = writeln!(io::stderr(), "{message}");
}

pub fn fail(message: &str) -> ExitCode {
    complain(message);
    ExitCode::FAILURE
}
