//! `try`, `catch` and `finally`.

use howdah_bytecode::{Comparison, Dest, Handler, HandlerKind, Instruction, Label, Literal, Local, Operand};
use howdah_syntax::Span;
use howdah_syntax::ast::{Block, Catch, Designator, Try};

use super::exit::{Destination, Exit, Guard, Guarded, Scope, ScopeKind};
use crate::compiler::{Compiler, Result};
use crate::names::RelativeClass;

/// The source that the statements of `blocks` cover.
pub fn span_of<'a>(blocks: impl IntoIterator<Item = Block<'a>>) -> Span {
    let spans = blocks.into_iter().filter_map(|block| Some((block.first()?.span.start, block.last()?.span.end)));
    spans.reduce(|first, last| (first.0, last.1)).map_or(Span::default(), |(start, end)| Span { start, end })
}

impl<'a> Compiler<'a> {
    pub(super) fn try_statement(&mut self, statement: &'a Try<'a>) -> Result {
        match statement.finally {
            Some(finally) => self.try_finally(statement, finally),
            None if statement.catches.is_empty() => fail!(self, "Cannot use try without catch or finally"),
            None => self.try_catch(statement),
        }
    }

    /// Compiles `body` under a handler, and gives the exits that stopped at its edge.
    fn guard(
        &mut self,
        role: Guard,
        kind: HandlerKind,
        span: Span,
        body: impl FnOnce(&mut Self) -> Result,
    ) -> Result<Vec<(Label, Exit)>> {
        let guarded = Guarded { role, entries: vec![self.code.position()], exits: Vec::new() };
        self.code.scopes.push(Scope { span, kind: ScopeKind::Guarded(guarded) });
        body(self)?;
        let Some(Scope { kind: ScopeKind::Guarded(Guarded { mut entries, exits, .. }), .. }) = self.code.scopes.pop()
        else {
            unreachable!("scopes nest");
        };
        // A handler's state is that of its first instruction, so each way in starts a range of its own.
        entries.push(self.code.position());
        for range in entries.windows(2).filter(|range| range[0] < range[1]) {
            self.code.prototype.handlers.push(Handler { start: range[0], end: range[1], kind });
            if let HandlerKind::Catch { target, .. } | HandlerKind::Finally { target, .. } = kind {
                self.code.mark_used(target);
            }
        }
        Ok(exits)
    }

    fn try_catch(&mut self, statement: &'a Try<'a>) -> Result {
        let Try { body, catches, .. } = *statement;
        if catches.is_empty() {
            return self.block(body);
        }
        let (exception, target, end) = (self.code.top(), self.code.new_label(), self.code.new_label());
        let exits =
            self.guard(Guard::Catch, HandlerKind::Catch { exception, target }, span_of([body]), |c| c.block(body))?;
        self.emit(Instruction::Jump { target: end });
        self.resume_exits(exits);

        self.code.bind(target);
        let clauses: Vec<_> = catches.iter().map(|clause| (clause, self.code.new_label())).collect();
        self.code.reserve(1);
        for &(clause, label) in &clauses {
            self.test_clause(clause, Operand::Peek(exception), label)?;
        }
        self.emit(Instruction::Throw { exception: Operand::Temp(exception) });
        self.code.release(exception);
        for (clause, label) in clauses {
            self.code.bind(label);
            self.line = clause.line;
            if clause.variable == Some(b"this") {
                fail!(self, "Cannot re-assign $this");
            }
            let dst = clause.variable.map_or(Dest::Discard, |name| Dest::Local(self.code.local(name)));
            self.copy(dst, Operand::Temp(exception));
            self.block(clause.body)?;
            self.emit(Instruction::Jump { target: end });
        }
        self.code.bind(end);
        Ok(())
    }

    fn test_clause(&mut self, clause: &'a Catch<'a>, src: Operand, target: Label) -> Result {
        self.line = clause.line;
        for name in clause.classes {
            if RelativeClass::of(name).is_some() {
                fail!(self, "Bad class name in the catch statement");
            }
            let (class, matches) = (self.class_operand(Designator::Name(name))?, self.code.top());
            self.emit(Instruction::InstanceOf { dst: Dest::Temp(matches), src, class });
            self.emit(Instruction::JumpIf { condition: Operand::Temp(matches), when: true, target });
        }
        Ok(())
    }

    fn try_finally(&mut self, statement: &'a Try<'a>, finally: Block<'a>) -> Result {
        let (pending, entry, end) = (self.code.hidden_local(), self.code.new_label(), self.code.new_label());
        let span = span_of([statement.body].into_iter().chain(statement.catches.iter().map(|clause| clause.body)));
        let handler = HandlerKind::Finally { pending, target: entry };
        let exits = self.guard(Guard::Finally, handler, span, |compiler| compiler.try_catch(statement))?;
        let route = (!exits.is_empty()).then(|| self.code.hidden_local());
        let exits = route.map_or_else(Vec::new, |route| self.route_exits(exits, route, entry));

        self.code.bind(entry);
        let (role, handler) = (Guard::FinallyBlock { pending }, HandlerKind::Supersede { pending });
        let own_exits = self.guard(role, handler, span_of([finally]), |compiler| compiler.block(finally))?;
        self.emit(Instruction::Resume { pending });
        for (number, exit) in (1..).zip(exits) {
            let Some(route) = route else { break };
            let (left, right) = (Operand::Local(route), self.code.literal(Literal::Int(number)));
            let target = self.code.new_label();
            self.emit(Instruction::JumpIfCompare { op: Comparison::Identical, left, right, when: false, target });
            let exit = self.fetch_return_value(exit);
            self.leave(exit);
            self.code.bind(target);
        }
        self.emit(Instruction::Jump { target: end });
        self.resume_exits(own_exits);
        self.code.bind(end);
        Ok(())
    }

    /// Leads each exit into the `finally` block at `entry`, with its number in `route`. Falling off the end is 0.
    fn route_exits(&mut self, exits: Vec<(Label, Exit)>, route: Local, entry: Label) -> Vec<Exit> {
        self.copy_literal(Dest::Local(route), Literal::Int(0));
        self.emit(Instruction::Jump { target: entry });
        let mut stash = None;
        let mut routed = Vec::with_capacity(exits.len());
        for (number, (label, mut exit)) in (1..).zip(exits) {
            self.code.bind(label);
            self.line = exit.line;
            if let Destination::Return { value: Operand::Temp(temp), .. } = exit.destination {
                let local = *stash.get_or_insert_with(|| self.code.hidden_local());
                let check = self.returns_reference() && !self.is_generator();
                if check {
                    let place = self.code.local_place(local);
                    self.emit(Instruction::AssignReference { dst: Dest::Discard, place, reference: temp });
                } else {
                    self.copy(Dest::Local(local), Operand::Temp(temp));
                }
                // The block can change a value that is returned by reference, so that is checked once more.
                let check = check && self.code.prototype.return_type.is_some();
                exit.destination = Destination::Return { value: Operand::Local(local), check };
            }
            self.copy_literal(Dest::Local(route), Literal::Int(number));
            self.emit(Instruction::Jump { target: entry });
            routed.push(exit);
        }
        routed
    }

    /// Moves a value that waited in a local while the `finally` block ran back into a temporary.
    fn fetch_return_value(&mut self, mut exit: Exit) -> Exit {
        if let Destination::Return { value: Operand::Local(local), check } = exit.destination {
            let temp = self.code.top();
            if self.returns_reference() && !self.is_generator() {
                let place = self.code.local_place(local);
                self.emit(Instruction::MakeReference { dst: temp, place });
            } else {
                self.copy(Dest::Temp(temp), Operand::Local(local));
            }
            if check {
                self.emit(Instruction::CheckReturn { temp });
            }
            exit.destination = Destination::Return { value: Operand::Temp(temp), check: false };
        }
        exit
    }
}
