//! Jumps out of statements: `break`, `continue`, `goto` and `return`.
//!
//! An exit releases what each scope on its way holds, innermost first. It stops at a `try` that it cannot simply jump
//! out of, and is taken up again after that statement's code. That is how it runs a `finally` block. It also keeps
//! outer temporaries from being released within the range of a handler, which counts on their being held.

use howdah_bytecode::{Instruction, Label, Local, Operand, Temp};
use howdah_syntax::ast::{ExprKind, ExprRef};
use howdah_syntax::{Severity, Span};

use crate::compiler::{Compiler, Result};

pub struct Scope {
    pub span: Span,
    pub kind: ScopeKind,
}

pub enum ScopeKind {
    Breakable(Breakable),
    /// Code that a handler covers.
    Guarded(Guarded),
}

/// A loop or a `switch`.
#[derive(Clone, Copy)]
pub struct Breakable {
    /// The code there releases `held`.
    pub break_to: Label,
    /// Missing for a `switch`.
    pub continue_to: Option<Label>,
    pub held: Held,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Held {
    Nothing,
    Value(Temp),
    Iterator(Temp),
}

pub struct Guarded {
    pub role: Guard,
    /// Where control can come in: the start, and each `goto` label.
    pub entries: Vec<Label>,
    /// The exits that stopped here, each with the label that it jumped to.
    pub exits: Vec<(Label, Exit)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guard {
    /// A `try` block with `catch` clauses.
    Catch,
    /// A `try` block and its clauses, before a `finally` block.
    Finally,
    /// A `finally` block.
    FinallyBlock { pending: Local },
}

#[derive(Clone, Copy)]
pub struct Exit {
    /// How many scopes remain around the destination.
    pub depth: usize,
    pub destination: Destination,
    pub line: u32,
}

#[derive(Clone, Copy)]
pub enum Destination {
    Label(Label),
    Return { value: Operand, check: bool },
    ReturnNothing,
}

impl Scope {
    pub fn contains(&self, offset: u32) -> bool {
        (self.span.start..self.span.end).contains(&offset)
    }

    /// Whether leaving the scope takes more than a jump.
    fn needs_cleanup(&self) -> bool {
        match &self.kind {
            ScopeKind::Breakable(breakable) => breakable.held != Held::Nothing,
            ScopeKind::Guarded(guarded) => guarded.role != Guard::Catch,
        }
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn within_breakable(
        &mut self,
        breakable: Breakable,
        span: Span,
        body: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        self.code.scopes.push(Scope { span, kind: ScopeKind::Breakable(breakable) });
        body(self)?;
        self.code.scopes.pop();
        Ok(())
    }

    pub(super) fn leave(&mut self, exit: Exit) {
        self.line = exit.line;
        for index in (exit.depth..self.code.scopes.len()).rev() {
            let role = match &self.code.scopes[index].kind {
                ScopeKind::Guarded(guarded) => guarded.role,
                &ScopeKind::Breakable(Breakable { held, .. }) => {
                    match held {
                        Held::Nothing => {}
                        Held::Value(temp) => self.emit(Instruction::Free { temp }),
                        Held::Iterator(iterator) => self.emit(Instruction::IterEnd { iterator }),
                    }
                    continue;
                }
            };
            if let Guard::FinallyBlock { pending } = role {
                let place = self.code.local_place(pending);
                self.emit(Instruction::Unset { place });
            }
            if role == Guard::Finally || self.code.scopes[exit.depth..index].iter().any(Scope::needs_cleanup) {
                return self.postpone(index, exit);
            }
        }
        self.emit(match exit.destination {
            Destination::Label(head) if self.code.is_bound(head) => Instruction::Loop { head },
            Destination::Label(target) => Instruction::Jump { target },
            Destination::Return { value, check } => Instruction::Return { value, check },
            Destination::ReturnNothing => Instruction::ReturnNothing,
        });
    }

    fn postpone(&mut self, scope: usize, exit: Exit) {
        let target = self.code.new_label();
        self.emit(Instruction::Jump { target });
        if self.code.is_used(target)
            && let ScopeKind::Guarded(guarded) = &mut self.code.scopes[scope].kind
        {
            guarded.exits.push((target, exit));
        }
    }

    /// Takes up the exits that a scope, now ended, had stopped.
    pub(super) fn resume_exits(&mut self, exits: Vec<(Label, Exit)>) {
        for (label, exit) in exits {
            self.code.bind(label);
            self.leave(exit);
        }
    }

    pub(super) fn break_or_continue(&mut self, keyword: &str, levels: Option<ExprRef<'a>>) -> Result {
        let levels = match levels.map(|levels| levels.kind) {
            None => 1,
            Some(ExprKind::Int(levels @ 1..)) => levels,
            Some(ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_)) => {
                fail!(self, "'{keyword}' operator accepts only positive integers")
            }
            Some(_) => fail!(self, "'{keyword}' operator with non-integer operand is no longer supported"),
        };
        let mut enclosing = self.code.scopes.iter().enumerate().rev().filter_map(|(index, scope)| match scope.kind {
            ScopeKind::Breakable(breakable) => Some((index, breakable)),
            ScopeKind::Guarded(_) => None,
        });
        if enclosing.clone().next().is_none() {
            fail!(self, "'{keyword}' not in the 'loop' or 'switch' context");
        }
        let Some((index, breakable)) = usize::try_from(levels - 1).ok().and_then(|skipped| enclosing.nth(skipped))
        else {
            fail!(self, "Cannot '{keyword}' {levels} levels");
        };
        let is_continue = keyword == "continue";
        if is_continue && breakable.continue_to.is_none() {
            let has_outer = enclosing.next().is_some();
            self.warn_of_continue_in_switch(levels, has_outer);
        }
        self.jump_out(index + 1, breakable.continue_to.filter(|_| is_continue).unwrap_or(breakable.break_to))
    }

    fn warn_of_continue_in_switch(&mut self, levels: i64, has_outer: bool) {
        let operand = if levels == 1 { String::new() } else { format!(" {levels}") };
        let mut message = format!("\"continue{operand}\" targeting switch is equivalent to \"break{operand}\"");
        if has_outer {
            message += &format!(". Did you mean to use \"continue {}\"?", levels + 1);
        }
        self.warn(Severity::CompileWarning, message);
    }

    /// Jumps to `target`, which has `depth` of the current scopes around it.
    pub(super) fn jump_out(&mut self, depth: usize, target: Label) -> Result {
        let is_finally_block =
            |scope: &Scope| matches!(scope.kind, ScopeKind::Guarded(Guarded { role: Guard::FinallyBlock { .. }, .. }));
        if self.code.scopes[depth..].iter().any(is_finally_block) {
            fail!(self, "jump out of a finally block is disallowed");
        }
        self.leave(Exit { depth, destination: Destination::Label(target), line: self.line });
        Ok(())
    }
}
