//! What the front end tells the user about a piece of source.

use crate::Span;

/// How a diagnostic reaches the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// `E_DEPRECATED`.
    Deprecated,
    /// `E_WARNING`.
    Warning,
    /// `E_COMPILE_WARNING`, which no error handler sees.
    CompileWarning,
    /// Thrown as a `ParseError`.
    Parse,
    /// Thrown as a `CompileError`.
    CompileError,
    /// `E_COMPILE_ERROR`, which cannot be caught.
    Fatal,
}

/// A message in PHP's words. It is bytes because it may quote the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: Vec<u8>,
    pub line: u32,
    /// The token that a syntax error is about.
    pub token: Option<Span>,
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<Vec<u8>>, line: u32) -> Self {
        Self { severity, message: message.into(), line, token: None }
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let label = match self.severity {
            Severity::Deprecated => "Deprecated",
            Severity::Warning | Severity::CompileWarning => "Warning",
            Severity::Parse => "Parse error",
            Severity::CompileError | Severity::Fatal => "Fatal error",
        };
        write!(formatter, "{label}: {} on line {}", String::from_utf8_lossy(&self.message), self.line)
    }
}
