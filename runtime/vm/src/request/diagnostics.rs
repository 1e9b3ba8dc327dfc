//! Warnings, notices and fatal errors: the error handler, the display and the log.

use std::io::Write;

use super::alarm::{INTERRUPT_MESSAGE, TIME_LIMIT_MESSAGE};
use crate::{Array, Cause, Result, Str, Thrown, TraceOptions, Value, Vm};

bitflags::bitflags! {
    /// The `E_*` constants.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Level: i64 {
        const ERROR = 1;
        const WARNING = 2;
        const PARSE = 4;
        const NOTICE = 8;
        const CORE_ERROR = 16;
        const CORE_WARNING = 32;
        const COMPILE_ERROR = 64;
        const COMPILE_WARNING = 128;
        const USER_ERROR = 256;
        const USER_WARNING = 512;
        const USER_NOTICE = 1024;
        const RECOVERABLE_ERROR = 4096;
        const DEPRECATED = 8192;
        const USER_DEPRECATED = 16384;
    }
}

impl Level {
    pub const ALL: Self = Self::all();
    /// These end the script unless a handler takes them, and `@` does not hide them.
    pub const FATAL: Self = Self::ERROR
        .union(Self::PARSE)
        .union(Self::CORE_ERROR)
        .union(Self::COMPILE_ERROR)
        .union(Self::USER_ERROR)
        .union(Self::RECOVERABLE_ERROR);
    const NOT_FOR_HANDLERS: Self = Self::ERROR
        .union(Self::PARSE)
        .union(Self::CORE_ERROR)
        .union(Self::CORE_WARNING)
        .union(Self::COMPILE_ERROR)
        .union(Self::COMPILE_WARNING);

    fn label(self) -> &'static str {
        match self {
            Self::PARSE => "Parse error",
            Self::RECOVERABLE_ERROR => "Recoverable fatal error",
            _ if self.intersects(Self::FATAL) => "Fatal error",
            Self::NOTICE | Self::USER_NOTICE => "Notice",
            Self::DEPRECATED | Self::USER_DEPRECATED => "Deprecated",
            _ => "Warning",
        }
    }
}

#[derive(Clone)]
pub struct Location {
    pub file: Str,
    pub line: u32,
}

#[derive(Clone)]
pub struct ErrorHandler {
    /// As it was given.
    pub callback: Value,
    pub levels: i64,
}

/// A service that gives the time for the error log, in the request's zone.
pub struct LogClock(pub fn(&mut Vm) -> String);

#[derive(Clone)]
pub struct LastError {
    pub level: Level,
    pub message: Str,
    pub location: Location,
    /// Only a fatal error has one.
    pub trace: Option<Array>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Memory,
    Time,
    Interrupt,
}

impl LastError {
    /// The limit that it is about. Scripts cannot report at this level.
    pub fn limit(&self) -> Option<Limit> {
        let starts = [
            ("Allowed memory size", Limit::Memory),
            (TIME_LIMIT_MESSAGE, Limit::Time),
            (INTERRUPT_MESSAGE, Limit::Interrupt),
        ];
        let found = starts
            .into_iter()
            .find(|(start, _)| self.level == Level::ERROR && self.message.starts_with(start.as_bytes()));
        found.map(|(_, limit)| limit)
    }
}

impl Vm {
    /// Whether errors go into the output.
    pub fn displays_errors(&self) -> bool {
        self.ini("display_errors")
            .is_some_and(|target| target.eq_ignore_ascii_case(b"stdout") || super::parse_ini_bool(&target))
    }

    /// Where the nearest PHP code is.
    pub fn location(&self) -> Location {
        match self.user_frame() {
            Some(frame) => Location { file: frame.function().file().clone(), line: frame.line() },
            None => Location { file: "Unknown".into(), line: 0 },
        }
    }

    /// Fails if the error handler throws.
    #[cold]
    pub fn report(&mut self, level: Level, message: impl Into<Str>) -> Result<()> {
        self.report_at(level, &message.into(), &self.location())
    }

    pub fn warning(&mut self, message: impl Into<Str>) -> Result<()> {
        self.report(Level::WARNING, message)
    }

    pub fn notice(&mut self, message: impl Into<Str>) -> Result<()> {
        self.report(Level::NOTICE, message)
    }

    pub fn deprecated(&mut self, message: impl Into<Str>) -> Result<()> {
        self.report(Level::DEPRECATED, message)
    }

    /// `name(subject): message`, about the running builtin.
    #[cold]
    pub fn function_report(&mut self, level: Level, subject: &[u8], message: impl Into<Str>) -> Result<()> {
        if self.user_frame().is_none() && self.frame.function().to_string().is_empty() {
            return self.report(level, format!("PHP Startup: {}", message.into()));
        }
        let name = match self.include_keyword(self.frame) {
            Some(keyword) => keyword.to_owned(),
            None if self.frame.is_script() => "main".to_owned(),
            None => self.frame.function().to_string(),
        };
        self.report(level, format!("{name}({}): {}", crate::show(subject), message.into()))
    }

    /// `name(): message`, about the running builtin.
    pub fn function_warning(&mut self, message: impl Into<Str>) -> Result<()> {
        self.function_report(Level::WARNING, b"", message)
    }

    pub fn function_notice(&mut self, message: impl Into<Str>) -> Result<()> {
        self.function_report(Level::NOTICE, b"", message)
    }

    pub fn function_deprecated(&mut self, message: impl Into<Str>) -> Result<()> {
        self.function_report(Level::DEPRECATED, b"", message)
    }

    pub fn report_at(&mut self, level: Level, message: &Str, location: &Location) -> Result<()> {
        let applies = |handler: &mut ErrorHandler| {
            handler.levels & level.bits() != 0 && !level.intersects(Level::NOT_FOR_HANDLERS)
        };
        // The handler is off while it runs.
        if let Some(handler) = self.request.error_handler.take_if(applies) {
            let arguments = [level.bits().into(), message.into(), (&location.file).into(), location.line.into()];
            let verdict = self.call_handler(&handler.callback, arguments);
            self.request.error_handler.get_or_insert(handler);
            if verdict?.as_bool() != Some(false) {
                return Ok(());
            }
        }
        if level.intersects(Level::FATAL) {
            Err(self.fatal_at(level, message, location))
        } else {
            self.display(level, message, location, None)
        }
    }

    /// What a callback that was accepted earlier means now.
    pub fn resolve_handler(&mut self, callback: &Value) -> Result<crate::Callable> {
        let name = callback.as_str().map(|name| format!(" {name}")).unwrap_or_default();
        self.resolve_callable(callback)?.map_err(|reason| crate::error(format!("Invalid callback{name}, {reason}")))
    }

    pub(crate) fn call_handler<const N: usize>(&mut self, callback: &Value, arguments: [Value; N]) -> Result<Value> {
        let callable = self.resolve_handler(callback)?;
        self.call(&callable, arguments)
    }

    /// Reports a fatal error. The result unwinds the script.
    pub fn fatal_at(&mut self, level: Level, message: &Str, location: &Location) -> Thrown {
        // Reporting must not run out of memory in its turn.
        crate::heap().allocator.set_limit(Some(
            crate::heap().allocator.usage().max(crate::heap().allocator.limit()).saturating_add(2 << 20),
        ));
        let options = TraceOptions { limit: Some(1000), ..self.exception_trace_options() };
        let trace = self.ini_bool("fatal_error_backtraces").then(|| self.backtrace(options));
        self.abandon_output_handler();
        self.request.has_failed = true;
        self.request.exit_status = 255;
        self.display(level, message, location, trace).err().unwrap_or_else(|| Cause::Fatal.into())
    }

    /// PHP's own handling of an error, short of ending the script.
    pub(crate) fn display(
        &mut self,
        level: Level,
        message: &Str,
        location: &Location,
        trace: Option<Array>,
    ) -> Result<()> {
        let error = LastError { level, message: message.clone(), location: location.clone(), trace: trace.clone() };
        if level.intersects(Level::FATAL) {
            self.request.fatal_error.get_or_insert_with(|| error.clone());
        }
        let earlier = self.request.last_error.replace(error);
        if self.request.settings.error_reporting & level.bits() == 0
            || earlier.is_some_and(|it| self.is_ignored_repeat(&it, message, location))
        {
            return Ok(());
        }
        let trace = trace.map(|trace| self.format_trace(&trace, true)).transpose()?;
        let trace = trace.map(|trace| format!("\nStack trace:\n{trace}")).unwrap_or_default();
        let (label, Location { file, line }) = (level.label(), location);
        let text = format!("{message} in {file} on line {line}{trace}");
        let target = self.ini("display_errors").unwrap_or_default();
        if self.ini_bool("log_errors") {
            self.log(&Str::from(format!("PHP {label}:  {text}")))?;
        } else if target.eq_ignore_ascii_case(b"stderr") {
            self.log_to_host(&Str::from(format!("{label}: {text}")))?;
        }
        if !self.displays_errors() {
            return Ok(());
        }
        let shown = if self.ini_bool("html_errors") {
            let [message, file, trace] = [message.to_string(), file.to_string(), trace].map(|text| escape_html(&text));
            format!("<br />\n<b>{label}</b>:  {message} in <b>{file}</b> on line <b>{line}</b><br />{trace}\n")
        } else {
            format!("\n{label}: {text}\n")
        };
        let [before, after] =
            ["error_prepend_string", "error_append_string"].map(|name| self.ini(name).unwrap_or_default());
        self.echo(&Str::from(format!("{before}{shown}{after}")))
    }

    fn is_ignored_repeat(&self, earlier: &LastError, message: &Str, location: &Location) -> bool {
        let is_same_place = earlier.location.line == location.line && earlier.location.file == location.file;
        earlier.message == *message
            && self.ini_bool("ignore_repeated_errors")
            && (is_same_place || self.ini_bool("ignore_repeated_source"))
    }

    /// Writes a line to the file that `error_log` names, or else to the host's log.
    pub fn log(&mut self, line: &[u8]) -> Result<()> {
        let path = self.ini("error_log").filter(|path| *path != "syslog").and_then(|path| self.system_path(&path).ok());
        let file = path.and_then(|path| std::fs::File::options().append(true).create(true).open(path).ok());
        let mut stamp = || match self.engine.clone().services::<LogClock>().next() {
            Some(clock) => format!("[{}] ", clock.0(self)),
            None => jiff::Timestamp::now().strftime("[%d-%b-%Y %H:%M:%S UTC] ").to_string(),
        };
        match file.map(|mut file| file.write_all(&[stamp().as_bytes(), line, b"\n"].concat())) {
            Some(Ok(())) => Ok(()),
            _ => self.log_to_host(line),
        }
    }

    pub fn log_to_host(&mut self, line: &[u8]) -> Result<()> {
        self.flush_host()?;
        self.request.output.host.iter_mut().for_each(|host| host.write_log(line));
        Ok(())
    }
}

fn escape_html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
