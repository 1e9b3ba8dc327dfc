//! Statements. Between two of them the only temporaries held are those of enclosing `foreach` and `switch` statements.

mod branch;
mod exit;
mod goto;
mod handler;
mod loops;
mod returns;
mod top_level;
mod variable;

use howdah_bytecode::{Dest, Instruction};
use howdah_syntax::ast::{Block, Stmt, StmtKind};

use crate::compiler::{Compiler, Result};
pub use exit::Scope;
pub use goto::GotoLabels;
pub use top_level::{Directives, FileState};

impl<'a> Compiler<'a> {
    pub fn block(&mut self, statements: Block<'a>) -> Result {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    pub fn statement(&mut self, statement: &'a Stmt<'a>) -> Result {
        let mark = self.code.mark();
        self.line = statement.line;
        self.nested(|compiler| compiler.dispatch_statement(statement))?;
        self.code.release(mark);
        if self.directives.ticks > 0
            && !matches!(statement.kind, StmtKind::Block(_) | StmtKind::Label(_) | StmtKind::Empty)
        {
            self.emit(Instruction::Tick { every: self.directives.ticks });
        }
        Ok(())
    }

    fn dispatch_statement(&mut self, statement: &'a Stmt<'a>) -> Result {
        let span = statement.span;
        match statement.kind {
            StmtKind::Empty => Ok(()),
            // A variable on its own is not even read.
            StmtKind::Expr(expr) if self.as_local(expr).is_some() => Ok(()),
            StmtKind::Expr(expr) => self.expression(expr, Dest::Discard),
            StmtKind::Echo(values) => {
                values.iter().try_for_each(|value| self.apply(value, |src| Instruction::Echo { src }))
            }
            StmtKind::Block(statements) => self.block(statements),
            StmtKind::If { branches, otherwise } => self.if_statement(branches, otherwise),
            StmtKind::Switch { subject, cases } => self.switch(subject, cases, span),
            StmtKind::While { condition, body } => self.conditional_loop(&[condition], body, &[]),
            StmtKind::DoWhile { body, condition } => self.do_while(body, condition),
            StmtKind::For(for_loop) => self.for_loop(for_loop),
            StmtKind::Foreach(foreach) => self.foreach(foreach),
            StmtKind::Break(levels) => self.break_or_continue("break", levels),
            StmtKind::Continue(levels) => self.break_or_continue("continue", levels),
            StmtKind::Return(value) => self.return_statement(value),
            StmtKind::Try(try_statement) => self.try_statement(try_statement),
            StmtKind::Goto(label) => self.goto(label, span.start),
            StmtKind::Label(label) => self.goto_label(label, span.start),
            StmtKind::Global(variables) => variables.iter().try_for_each(|variable| self.global_variable(variable)),
            StmtKind::Static(variables) => variables.iter().try_for_each(|variable| self.static_variable(variable)),
            StmtKind::Unset(targets) => targets.iter().try_for_each(|target| self.unset(target)),
            StmtKind::Declare { directives, body } => self.declare(directives, body, span),
            StmtKind::Function(function) => {
                let function = self.function_declaration(function)?;
                self.code.emit(Instruction::DeclareFunction { function }, statement.line);
                Ok(())
            }
            StmtKind::Class(class) => self.class_statement(class).map(drop),
            StmtKind::Const { attributes, items } => self.global_constants(attributes, items),
            StmtKind::Use(imports) => imports.iter().try_for_each(|import| self.import(import)),
            StmtKind::Namespace { name, body } => self.namespace(name, body, span),
            StmtKind::HaltCompiler { .. } => Ok(()),
        }
    }
}
