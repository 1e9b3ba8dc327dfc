//! Errors are values. Exceptions, fatal errors and `exit` all travel up as an `Err`; nothing panics or jumps.

use std::fmt;

use crate::{Object, Str};

pub type Result<T, E = Thrown> = std::result::Result<T, E>;

/// Why PHP code did not finish. One word wide, so that a `Result<Value>` still fits two registers.
#[must_use]
pub struct Thrown(Box<Cause>);

pub enum Cause {
    Exception(Object),
    /// An exception that is yet to be made. [`Vm::settle`](crate::Vm::settle) makes it before its frame is left, so
    /// that code without a `Vm` at hand can throw.
    Deferred {
        class: &'static str,
        message: Str,
        code: i64,
        argument: Option<u32>,
    },
    /// A fatal error that is yet to be reported.
    DeferredFatal(Str),
    /// A fatal error has been reported. No `catch`, `finally` or destructor runs.
    Fatal,
    /// No `catch` or `finally` runs.
    Exit,
    /// A suspended generator or fiber is being destroyed. Only `finally` blocks run.
    Close,
}

impl Thrown {
    pub fn cause(&self) -> &Cause {
        &self.0
    }

    pub fn into_cause(self) -> Cause {
        *self.0
    }

    /// Whether PHP code could catch it.
    pub fn is_exception(&self) -> bool {
        matches!(*self.0, Cause::Exception(_) | Cause::Deferred { .. })
    }

    /// Sets the code of an exception that is yet to be made.
    pub fn with_code(mut self, new_code: i64) -> Self {
        if let Cause::Deferred { code, .. } = &mut *self.0 {
            *code = new_code;
        }
        self
    }
}

impl From<Cause> for Thrown {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(cause))
    }
}

/// The object must be `Throwable`.
impl From<Object> for Thrown {
    fn from(exception: Object) -> Self {
        Cause::Exception(exception).into()
    }
}

impl fmt::Debug for Thrown {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause() {
            Cause::Exception(exception) => write!(out, "{}", exception.class()),
            Cause::Deferred { class, message, .. } => write!(out, "{class}: {message}"),
            Cause::DeferredFatal(message) => write!(out, "fatal error: {message}"),
            Cause::Fatal => out.write_str("fatal error"),
            Cause::Exit => out.write_str("exit"),
            Cause::Close => out.write_str("close"),
        }
    }
}

/// An exception of a builtin class.
#[cold]
pub fn exception(class: &'static str, message: impl Into<Str>) -> Thrown {
    Cause::Deferred { class, message: message.into(), code: 0, argument: None }.into()
}

#[cold]
pub fn error(message: impl Into<Str>) -> Thrown {
    exception("Error", message)
}

#[cold]
pub fn type_error(message: impl Into<Str>) -> Thrown {
    exception("TypeError", message)
}

#[cold]
pub fn value_error(message: impl Into<Str>) -> Thrown {
    exception("ValueError", message)
}

/// `name(): Argument #position ($parameter) complaint`, about the running builtin. Positions start at one.
#[cold]
pub fn argument_exception(class: &'static str, position: u32, complaint: impl Into<Str>) -> Thrown {
    Cause::Deferred { class, message: complaint.into(), code: 0, argument: Some(position) }.into()
}

/// A `ValueError` about an argument.
#[cold]
pub fn argument_error(position: u32, complaint: impl Into<Str>) -> Thrown {
    argument_exception("ValueError", position, complaint)
}

#[cold]
pub fn argument_type_error(position: u32, complaint: impl Into<Str>) -> Thrown {
    argument_exception("TypeError", position, complaint)
}

#[cold]
pub fn fatal_error(message: impl Into<Str>) -> Thrown {
    Cause::DeferredFatal(message.into()).into()
}
