//! Lexer, parser and arena AST for PHP 8.5 and the null-safety extensions.
//!
//! Source is bytes. [`parse`] builds an [`ast::File`] that borrows from the source and from an arena, so dropping a
//! tree costs nothing however deep it is. The [`lexer::Lexer`] can also be used alone, and reports every byte.

pub mod ast;
mod diagnostic;
mod dump;
pub mod lexer;
pub mod nesting;
mod parser;
mod token;

pub use bumpalo::Bump as Arena;
pub use diagnostic::{Diagnostic, Severity};
pub use dump::dump;
pub use parser::parse;
pub use token::{Span, Token, TokenKind};

/// Which language to accept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// PHP 8.5 plus the null-safety extensions.
    #[default]
    Extended,
    /// PHP 8.5 exactly.
    Php,
}

/// Where a piece of source comes from, which decides how it begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// A file: text until the first open tag. A `#!` line is skipped.
    #[default]
    File,
    /// A string that begins as text, such as the argument of `token_get_all`. Nothing is skipped.
    Text,
    /// A string that begins as code, such as the argument of `eval`.
    Eval,
}

/// The settings that change how source is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub dialect: Dialect,
    pub mode: Mode,
    /// Whether `<?` alone opens code.
    pub short_open_tag: bool,
}
