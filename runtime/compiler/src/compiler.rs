//! The state of a compilation, which the other modules extend with methods.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;
use howdah_bytecode::{FunctionFlags, FunctionKind, Instruction, Prototype, Text};
use howdah_syntax::ast::{self, Expr, ExprKind, ExprRef};
use howdah_syntax::{Arena, Diagnostic, Severity, Span, nesting};

use crate::Options;
use crate::builder::Builder;
use crate::declaration::{ClassScope, Routine};
use crate::names::Names;
use crate::statement::{Directives, FileState};

pub type Result<T = ()> = std::result::Result<T, Box<Diagnostic>>;

/// Prototypes own those nested in them and are dropped recursively, so they have a limit of their own.
const MAX_FUNCTION_NESTING: u32 = 256;

pub struct Compiler<'a> {
    pub arena: &'a Arena,
    pub file_name: Text,
    pub options: Options,
    warnings: &'a mut Vec<Diagnostic>,
    pub file: FileState,
    pub directives: Directives,
    pub names: Names<'a>,
    pub class: Option<ClassScope<'a>>,
    /// The function whose source is being read.
    pub routine: Routine<'a>,
    /// The code being written: that of `routine`, or of a constant expression in it.
    pub code: Builder<'a>,
    /// Closures in constant expressions, by node. A parameter's default is compiled twice, but they are not.
    pub constant_closures: HashMap<*const ast::Function<'a>, Arc<Prototype>>,
    /// The line of new instructions and of errors. As in PHP, it is that of the node most recently entered.
    pub line: u32,
    depth: u32,
    function_depth: u32,
}

impl<'a> Compiler<'a> {
    pub fn new(arena: &'a Arena, file_name: &[u8], options: Options, warnings: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            arena,
            file_name: file_name.into(),
            options,
            warnings,
            file: FileState::default(),
            directives: Directives::default(),
            names: Names::default(),
            class: None,
            routine: Routine::default(),
            code: Builder::new(Prototype { kind: FunctionKind::Script, ..Prototype::default() }),
            constant_closures: HashMap::default(),
            line: 1,
            depth: 0,
            function_depth: 0,
        }
    }

    #[cold]
    pub fn error(&self, message: String) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(Severity::Fatal, message, self.line))
    }

    pub fn warn(&mut self, severity: Severity, message: String) {
        self.warnings.push(Diagnostic::new(severity, message, self.line));
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.code.emit(instruction, self.line);
    }

    /// Runs `compile` one level deeper. Every cycle of recursion passes through here.
    #[inline]
    pub fn nested<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= nesting::MAX_DEPTH {
            return Err(self.error(nesting::too_deep_message()));
        }
        self.depth += 1;
        let result = nesting::with_stack(self.depth, || compile(self));
        self.depth -= 1;
        result
    }

    /// Completes `prototype` with the code that `compile` emits.
    pub fn build(&mut self, prototype: Prototype, compile: impl FnOnce(&mut Self) -> Result) -> Result<Prototype> {
        if self.function_depth >= MAX_FUNCTION_NESTING {
            fail!(self, "Maximum function nesting depth of {MAX_FUNCTION_NESTING} exceeded");
        }
        let outer = std::mem::replace(&mut self.code, Builder::new(prototype));
        self.function_depth += 1;
        self.nested(compile)?;
        self.function_depth -= 1;
        Ok(self.finish_code(outer))
    }

    /// Takes the finished code, and goes on with `next`.
    pub fn finish_code(&mut self, next: Builder<'a>) -> Prototype {
        let mut prototype = std::mem::replace(&mut self.code, next).finish();
        prototype.file = self.file_name.clone();
        prototype.flags.set(FunctionFlags::STRICT_TYPES, self.directives.strict_types);
        prototype
    }

    /// A node that the source only implies.
    pub fn implied(&self, kind: ExprKind<'a>) -> ExprRef<'a> {
        self.arena.alloc(Expr { kind, span: Span::default(), line: self.line, parenthesized: false })
    }

    pub fn implied_string(&self, text: &[u8]) -> ExprRef<'a> {
        self.implied(ExprKind::String(self.arena.alloc_slice_copy(text)))
    }

    pub fn implied_name(&self, text: &'a [u8]) -> &'a ast::Name<'a> {
        self.arena.alloc(ast::Name { text, kind: ast::NameKind::FullyQualified, line: self.line })
    }

    pub fn implied_arguments(&self, values: &[ExprRef<'a>]) -> &'a ast::Arguments<'a> {
        let arguments = values.iter().map(|&value| ast::Argument { name: None, value, spread: false });
        self.arena.alloc(ast::Arguments::List(self.arena.alloc_slice_fill_iter(arguments)))
    }
}

/// A name for a message. That of an anonymous class is shown up to its NUL.
pub fn show(name: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or(name))
}

/// Whether `name` is `keyword` in any letter case.
pub fn is_named(name: &[u8], keyword: &str) -> bool {
    name.eq_ignore_ascii_case(keyword.as_bytes())
}
