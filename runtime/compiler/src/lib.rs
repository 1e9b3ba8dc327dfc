//! Compiles PHP source to bytecode, in one pass over the syntax tree.
//!
//! The compiler sees one file and nothing else: no class, function or constant that is declared elsewhere. Its output
//! can therefore be cached and shared. It raises every error that PHP raises from the source alone, and leaves those
//! that need linked classes to the VM.

/// Returns a fatal error at the current line.
macro_rules! fail {
    ($compiler:expr, $($message:tt)*) => {
        return Err($compiler.error(format!($($message)*)))
    };
}

mod builder;
mod compiler;
mod declaration;
mod expression;
mod fold;
mod names;
mod printer;
mod statement;

use howdah_bytecode::Script;
use howdah_syntax::Arena;
pub use howdah_syntax::{Diagnostic, Dialect, Mode, Severity};

/// Everything but the source and its name that the bytecode depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    pub dialect: Dialect,
    pub short_open_tag: bool,
    pub mode: Mode,
    /// Whether calls of `assert()` are compiled at all. They are not under `zend.assertions=-1`.
    pub assertions: bool,
    /// `zend.multibyte`: the caller has already acted on `declare(encoding=…)`.
    pub multibyte: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dialect: Dialect::default(),
            short_open_tag: true,
            mode: Mode::default(),
            assertions: true,
            multibyte: false,
        }
    }
}

impl Options {
    pub fn syntax(&self) -> howdah_syntax::Options {
        howdah_syntax::Options { dialect: self.dialect, mode: self.mode, short_open_tag: self.short_open_tag }
    }
}

#[derive(Debug)]
pub struct Compiled {
    pub script: Result<Script, Diagnostic>,
    /// To be raised, in order, before the script runs or its error is reported.
    pub warnings: Vec<Diagnostic>,
}

/// Compiles `source`. `file` is its name in `__FILE__` and in messages.
pub fn compile(source: &[u8], file: &[u8], options: &Options) -> Compiled {
    let arena = Arena::new();
    let mut warnings = Vec::new();
    let script = howdah_syntax::parse(&arena, source, options.syntax(), &mut warnings).and_then(|tree| {
        compiler::Compiler::new(&arena, file, *options, &mut warnings).script(tree).map_err(|error| *error)
    });
    Compiled { script, warnings }
}

/// The syntax tree of `source`, for people to read.
pub fn dump_ast(source: &[u8], options: &Options) -> Result<String, Diagnostic> {
    let arena = Arena::new();
    howdah_syntax::parse(&arena, source, options.syntax(), &mut Vec::new()).and_then(howdah_syntax::dump)
}
