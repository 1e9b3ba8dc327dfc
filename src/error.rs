//! Every way in which PHP code can fail to give a result.

use std::fmt;

use crate::Object;

/// The result of anything that runs PHP code.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The code could not be compiled.
    Parse,
    /// An exception was not caught.
    Exception,
    /// A value does not fit the Rust type that was asked for, or cannot cross between PHP and Rust.
    Conversion,
    /// A file could not be read, or the system has refused something.
    Io,
    /// The host has given a name or a setting that is not valid.
    Setup,
    /// A fatal error. This and the kinds below end the context.
    Fatal,
    /// The memory limit was reached.
    MemoryLimit,
    /// A time limit was reached.
    TimeLimit,
    /// An [`Interrupter`](crate::Interrupter) was used.
    Interrupted,
    /// A function of the host's has panicked.
    Panic,
    /// The code has called `exit`.
    Exit,
}

impl ErrorKind {
    /// Whether the context runs no more code after it, apart from shutdown functions and destructors.
    pub fn ends_context(self) -> bool {
        !matches!(self, Self::Parse | Self::Exception | Self::Conversion | Self::Io | Self::Setup)
    }
}

/// A parse error, an uncaught exception, a fatal error, `exit`, or a failure of the host's.
///
/// ```
/// use howdah::{Engine, ErrorKind};
///
/// let error = Engine::new().eval::<()>("\nthrow new LogicException('No', 7);").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Exception);
/// assert_eq!((error.class(), error.message(), error.code()), (Some("LogicException"), "No", 7));
/// assert_eq!(error.line(), Some(2));
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    pub kind: ErrorKind,
    pub message: String,
    pub class: Option<String>,
    /// Or the exit status.
    pub code: i64,
    pub place: Option<(String, u32)>,
    pub trace: Vec<TraceEntry>,
    pub previous: Option<Error>,
    pub exception: Option<Object>,
}

/// A call that was under way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEntry {
    /// `name`, `Class->name` or `Class::name`.
    pub function: String,
    /// Where it was called from. `None` if that was not PHP code.
    pub file: Option<String>,
    /// The line in that file.
    pub line: Option<u32>,
}

impl Error {
    pub(crate) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, trace) = (message.into(), Vec::new());
        Self(Box::new(Details {
            kind,
            message,
            class: None,
            code: 0,
            place: None,
            trace,
            previous: None,
            exception: None,
        }))
    }

    /// An exception for a host function to throw. The class may be any that extends `Exception` or `Error`; its
    /// constructor is not called.
    ///
    /// ```
    /// use howdah::{Engine, Error};
    ///
    /// let engine = Engine::builder()
    ///     .function("refuse", || Err::<(), _>(Error::exception("DomainException", "Closed").with_code(423)))
    ///     .build()?;
    /// let code: i64 = engine.eval("try { refuse(); } catch (DomainException $e) { return $e->getCode(); }")?;
    /// assert_eq!(code, 423);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn exception(class: impl Into<String>, message: impl Into<String>) -> Self {
        let mut error = Self::of_kind(ErrorKind::Exception, message);
        error.0.class = Some(class.into());
        error
    }

    /// For an implementation of [`FromPhp`](crate::FromPhp) or [`IntoPhp`](crate::IntoPhp) to fail with.
    pub fn conversion(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Conversion, message)
    }

    /// Sets the code of an exception.
    pub fn with_code(mut self, code: i64) -> Self {
        self.0.code = code;
        self
    }

    /// What has gone wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Without class or place. Bytes that are not UTF-8 are replaced.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The class of an exception.
    pub fn class(&self) -> Option<&str> {
        self.0.class.as_deref()
    }

    /// The code of an exception, or the status that `exit` was given; otherwise zero.
    pub fn code(&self) -> i64 {
        self.0.code
    }

    /// The file or script in which it has happened.
    pub fn file(&self) -> Option<&str> {
        self.0.place.as_ref().map(|(file, _)| file.as_str())
    }

    /// The line on which it has happened, counted from one.
    pub fn line(&self) -> Option<u32> {
        self.0.place.as_ref().map(|&(_, line)| line)
    }

    /// The calls that were under way, innermost first.
    pub fn trace(&self) -> &[TraceEntry] {
        &self.0.trace
    }

    /// The exception itself, if PHP code has made it.
    pub fn object(&self) -> Option<&Object> {
        self.0.exception.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.class().map_or(Ok(()), |class| write!(out, "{class}: "))?;
        out.write_str(self.message())?;
        self.0.place.as_ref().map_or(Ok(()), |(file, line)| write!(out, " in {file} on line {line}"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}: {self}", self.kind())?;
        self.trace().iter().enumerate().try_for_each(|(number, entry)| match (&entry.file, entry.line) {
            (Some(file), Some(line)) => write!(out, "\n#{number} {file}({line}): {}()", entry.function),
            _ => write!(out, "\n#{number} {}()", entry.function),
        })
    }
}

impl std::error::Error for Error {
    /// An exception's previous one.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.previous.as_ref().map(|previous| previous as _)
    }
}

/// An `Exception` with this message.
impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::exception("Exception", message)
    }
}

/// An `Exception` with this message.
impl From<&str> for Error {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

/// To PHP code, a `RuntimeException`.
impl From<std::io::Error> for Error {
    fn from(problem: std::io::Error) -> Self {
        Self::of_kind(ErrorKind::Io, problem.to_string())
    }
}
