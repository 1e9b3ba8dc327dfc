//! The file as a whole: namespaces, `declare`, and the declarations that take effect before it runs.

use std::sync::Arc;

use howdah_bytecode::{ClassId, FunctionId, Instruction, Literal, Prototype, Script};
use howdah_syntax::ast::{Block, ConstantItem, ExprKind, File, Stmt, StmtKind};
use howdah_syntax::{Dialect, Mode, Severity, Span};

use crate::builder::Builder;
use crate::compiler::{Compiler, Result, is_named, show};
use crate::names::Names;

/// What `declare` has set.
#[derive(Clone, Copy, Default)]
pub struct Directives {
    pub strict_types: bool,
    /// `declare(nullsafe='call')`
    pub nullsafe_calls: bool,
    pub ticks: u32,
}

#[derive(Default)]
pub struct FileState {
    pub halt_offset: Option<u32>,
    pub anonymous_classes: u32,
    hoisted_functions: Vec<FunctionId>,
    hoisted_classes: Vec<ClassId>,
    /// The start of each of the file's leading statements that are empty or a `declare`.
    leading_declares: Vec<u32>,
    /// The start of the first statement that is neither empty nor a `declare`.
    first_code: Option<u32>,
    /// Whether the namespaces so far have braces.
    namespaces_have_braces: Option<bool>,
    in_braced_namespace: bool,
}

impl<'a> Compiler<'a> {
    pub fn script(mut self, file: File<'a>) -> Result<Script> {
        let is_preamble = |statement: &&Stmt<'a>| matches!(statement.kind, StmtKind::Declare { .. } | StmtKind::Empty);
        let start = |statement: &Stmt<'a>| statement.span.start;
        self.file.leading_declares = file.statements.iter().take_while(is_preamble).map(start).collect();
        self.file.first_code = file.statements.iter().find(|statement| !is_preamble(statement)).map(start);
        if let Some(&Stmt { kind: StmtKind::HaltCompiler { offset }, .. }) = file.statements.last() {
            self.file.halt_offset = Some(offset);
        }
        self.routine.body = file.statements;
        self.top_statements(file.statements)?;

        self.line = file.end_line;
        let value = self.code.literal(if self.options.mode == Mode::Eval { Literal::Null } else { Literal::Int(1) });
        self.emit(Instruction::Return { value, check: false });
        let main = self.finish_code(Builder::new(Prototype::default()));
        let main = Arc::new(Prototype { start_line: 1, end_line: file.end_line, ..main });
        let FileState { hoisted_functions, hoisted_classes, halt_offset, .. } = self.file;
        Ok(Script { main, hoisted_functions, hoisted_classes, halt_offset })
    }

    fn top_statements(&mut self, statements: Block<'a>) -> Result {
        for statement in statements {
            self.line = statement.line;
            match statement.kind {
                StmtKind::Empty | StmtKind::HaltCompiler { .. } => continue,
                StmtKind::Namespace { .. } => {
                    self.statement(statement)?;
                    continue;
                }
                StmtKind::Block(statements) => self.nested(|compiler| compiler.top_statements(statements))?,
                StmtKind::Function(function) => {
                    let function = self.function_declaration(function)?;
                    self.file.hoisted_functions.push(function);
                }
                StmtKind::Class(class) => {
                    let class = self.class_statement(class)?;
                    self.file.hoisted_classes.push(class);
                }
                _ => self.statement(statement)?,
            }
            if self.file.namespaces_have_braces == Some(true) && !self.file.in_braced_namespace {
                fail!(self, "No code may exist outside of namespace {{}}");
            }
        }
        Ok(())
    }

    pub(super) fn namespace(&mut self, name: Option<&'a [u8]>, body: Option<Block<'a>>, span: Span) -> Result {
        match self.file.namespaces_have_braces.replace(body.is_some()) {
            Some(had_braces) if had_braces != body.is_some() => {
                fail!(self, "Cannot mix bracketed namespace declarations with unbracketed namespace declarations")
            }
            Some(_) if self.file.in_braced_namespace => fail!(self, "Namespace declarations cannot be nested"),
            None if self.file.first_code != Some(span.start) => fail!(
                self,
                "Namespace declaration statement has to be the very first statement or after any declare call in the script"
            ),
            _ => {}
        }
        let name = name.unwrap_or_default();
        if is_named(name, "namespace") {
            fail!(self, "Cannot use '{}' as namespace name", show(name));
        }
        self.names = Names::in_namespace(name);
        if let Some(body) = body {
            self.file.in_braced_namespace = true;
            self.top_statements(body)?;
            self.file.in_braced_namespace = false;
            self.names = Names::default();
        }
        Ok(())
    }

    pub(super) fn declare(
        &mut self,
        directives: &'a [ConstantItem<'a>],
        body: Option<&'a Stmt<'a>>,
        span: Span,
    ) -> Result {
        let outer = self.directives;
        let is_leading = self.file.leading_declares.binary_search(&span.start).is_ok();
        for directive in directives {
            self.directive(directive, is_leading, body.is_some())?;
        }
        if let Some(body) = body {
            self.statement(body)?;
            self.directives = outer;
        }
        Ok(())
    }

    fn directive(&mut self, directive: &ConstantItem<'a>, is_leading: bool, has_body: bool) -> Result {
        let (name, value) = (directive.name, directive.value.kind);
        if !matches!(value, ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_)) {
            fail!(self, "declare({}) value must be a literal", show(name));
        }
        let check_file_wide = |compiler: &Self, name: &str| {
            if !is_leading {
                fail!(compiler, "{name} declaration must be the very first statement in the script");
            }
            if has_body {
                fail!(compiler, "{name} declaration must not use block mode");
            }
            Ok(())
        };
        match &name.to_ascii_lowercase()[..] {
            b"ticks" => {
                let ticks = match value {
                    ExprKind::Int(ticks) => ticks,
                    ExprKind::Float(ticks) => howdah_numeric::float_to_int(ticks),
                    _ => howdah_numeric::string_to_int(directive.value.as_string().unwrap_or_default()),
                };
                self.directives.ticks = ticks as u32;
            }
            b"encoding" => {
                let message = "declare(encoding=...) ignored because Zend multibyte feature is turned off by settings";
                if !self.options.multibyte {
                    self.warn(Severity::CompileWarning, message.into());
                }
                if !is_leading {
                    fail!(self, "Encoding declaration pragma must be the very first statement in the script");
                }
            }
            b"strict_types" => {
                check_file_wide(self, "strict_types")?;
                let ExprKind::Int(value @ (0 | 1)) = value else {
                    fail!(self, "strict_types declaration must have 0 or 1 as its value");
                };
                self.directives.strict_types |= value == 1;
            }
            b"nullsafe" if self.options.dialect == Dialect::Extended => {
                check_file_wide(self, "nullsafe")?;
                let ExprKind::String(value @ (b"chain" | b"call")) = value else {
                    fail!(self, "nullsafe declaration must have 'chain' or 'call' as its value");
                };
                self.directives.nullsafe_calls = value == b"call";
            }
            _ => self.warn(Severity::CompileWarning, format!("Unsupported declare '{}'", show(name))),
        }
        Ok(())
    }
}
