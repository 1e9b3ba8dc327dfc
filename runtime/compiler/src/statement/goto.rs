//! `goto`. A function's labels are found by a walk over its statements, when the first label or `goto` is met.

use foldhash::HashMap;
use howdah_bytecode::Label;
use howdah_syntax::Span;
use howdah_syntax::ast::{Block, StmtKind};

use super::exit::ScopeKind;
use super::handler::span_of;
use crate::compiler::{Compiler, Result, show};

pub type GotoLabels<'a> = HashMap<&'a [u8], GotoLabel>;

#[derive(Clone, Copy)]
pub struct GotoLabel {
    label: Label,
    offset: u32,
    barriers: Barriers,
}

/// The innermost statements around a label that cannot be jumped into.
#[derive(Clone, Copy, Default)]
struct Barriers {
    breakable: Option<Span>,
    finally: Option<Span>,
}

impl<'a> Compiler<'a> {
    pub(super) fn goto(&mut self, name: &[u8], offset: u32) -> Result {
        let Some(target) = self.find_label(name) else { fail!(self, "'goto' to undefined label '{}'", show(name)) };
        let is_outside = |barrier: Option<Span>| barrier.is_some_and(|span| !(span.start..span.end).contains(&offset));
        if is_outside(target.barriers.breakable) {
            fail!(self, "'goto' into loop or switch statement is disallowed");
        }
        if is_outside(target.barriers.finally) {
            fail!(self, "jump into a finally block is disallowed");
        }
        let depth = self.code.scopes.iter().take_while(|scope| scope.contains(target.offset)).count();
        self.jump_out(depth, target.label)
    }

    pub(super) fn goto_label(&mut self, name: &[u8], offset: u32) -> Result {
        let Some(GotoLabel { label, .. }) = self.find_label(name).filter(|first| first.offset == offset) else {
            fail!(self, "Label '{}' already defined", show(name));
        };
        // A later `goto` may be the only way here.
        self.code.mark_used(label);
        self.code.bind(label);
        let position = self.code.position();
        for scope in self.code.scopes.iter_mut().rev() {
            let ScopeKind::Guarded(guarded) = &mut scope.kind else { break };
            guarded.entries.push(position);
        }
        Ok(())
    }

    fn find_label(&mut self, name: &[u8]) -> Option<GotoLabel> {
        if self.routine.goto_labels.is_none() {
            self.routine.goto_labels = Some(self.collect_labels());
        }
        self.routine.goto_labels.as_ref()?.get(name).copied()
    }

    fn collect_labels(&mut self) -> GotoLabels<'a> {
        let mut labels = GotoLabels::default();
        let mut pending: Vec<(Block<'a>, Barriers)> = vec![(self.routine.body, Barriers::default())];
        while let Some((block, barriers)) = pending.pop() {
            for statement in block {
                let one = std::slice::from_ref;
                let in_loop = Barriers { breakable: Some(statement.span), ..barriers };
                match statement.kind {
                    StmtKind::Label(name) => {
                        let found = GotoLabel { label: self.code.new_label(), offset: statement.span.start, barriers };
                        let first = labels.entry(name).or_insert(found);
                        if found.offset < first.offset {
                            *first = found;
                        }
                    }
                    StmtKind::Block(body) | StmtKind::Namespace { body: Some(body), .. } => {
                        pending.push((body, barriers))
                    }
                    StmtKind::Declare { body: Some(body), .. } => pending.push((one(body), barriers)),
                    StmtKind::If { branches, otherwise } => {
                        let bodies = branches.iter().map(|branch| branch.body).chain(otherwise);
                        pending.extend(bodies.map(|body| (one(body), barriers)));
                    }
                    StmtKind::While { body, .. } | StmtKind::DoWhile { body, .. } => pending.push((one(body), in_loop)),
                    StmtKind::For(for_loop) => pending.push((one(for_loop.body), in_loop)),
                    StmtKind::Foreach(foreach) => pending.push((one(foreach.body), in_loop)),
                    StmtKind::Switch { cases, .. } => pending.extend(cases.iter().map(|case| (case.body, in_loop))),
                    StmtKind::Try(statement) => {
                        pending.push((statement.body, barriers));
                        pending.extend(statement.catches.iter().map(|clause| (clause.body, barriers)));
                        if let Some(body) = statement.finally {
                            pending.push((body, Barriers { finally: Some(span_of([body])), ..barriers }));
                        }
                    }
                    _ => {}
                }
            }
        }
        labels
    }
}
