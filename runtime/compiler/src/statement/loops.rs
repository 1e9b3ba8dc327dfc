//! Loops. Each has one backward jump, to which `continue` jumps forward.

use howdah_bytecode::{Dest, Instruction, Label, Operand};
use howdah_syntax::ast::{ExprKind, ExprRef, For, Foreach, Stmt};

use super::exit::{Breakable, Held};
use crate::compiler::{Compiler, Result};
use crate::expression::{binds_references, is_writable_place};

impl<'a> Compiler<'a> {
    pub(super) fn for_loop(&mut self, for_loop: &'a For<'a>) -> Result {
        self.discard_all(for_loop.initializers)?;
        self.conditional_loop(for_loop.conditions, for_loop.body, for_loop.steps)
    }

    /// Runs `body` and `steps` while the last of `conditions` holds.
    pub(super) fn conditional_loop(
        &mut self,
        conditions: &[ExprRef<'a>],
        body: &'a Stmt<'a>,
        steps: &[ExprRef<'a>],
    ) -> Result {
        let (line, head, end) = (self.line, self.loop_head(), self.code.new_label());
        if let [effects @ .., condition] = conditions {
            self.discard_all(effects)?;
            self.branch(condition, false, end)?;
        }
        self.loop_body(body, end, Held::Nothing)?;
        self.discard_all(steps)?;
        self.code.emit(Instruction::Loop { head }, line);
        self.code.bind(end);
        Ok(())
    }

    pub(super) fn do_while(&mut self, body: &'a Stmt<'a>, condition: ExprRef<'a>) -> Result {
        let (head, end) = (self.loop_head(), self.code.new_label());
        self.loop_body(body, end, Held::Nothing)?;
        self.branch(condition, false, end)?;
        self.emit(Instruction::Loop { head });
        self.code.bind(end);
        Ok(())
    }

    pub(super) fn foreach(&mut self, foreach: &'a Foreach<'a>) -> Result {
        let Foreach { subject, key, value, body } = *foreach;
        match key {
            Some(key) if key.by_reference => fail!(self, "Key element cannot be a reference"),
            Some(key) if matches!(key.target.kind, ExprKind::Array { .. }) => {
                fail!(self, "Cannot use list as key element")
            }
            _ => {}
        }
        let by_reference = value.by_reference || binds_references(value.target);
        let iterator = self.code.mark();
        let source = if by_reference && (is_writable_place(subject) || subject.is_call()) {
            Operand::Temp(self.push_reference(subject)?)
        } else {
            self.operand(subject)?
        };
        self.code.release(iterator);
        self.code.reserve(2);
        self.line = subject.line;
        self.emit(Instruction::IterStart { iterator, source, by_reference });

        // The key is assigned after the value, so it can go straight to its variable only if the value does.
        let value_local = self.as_local(value.target);
        let key_local = key.and_then(|key| self.as_local(key.target)).filter(|_| value_local.is_some());
        let mark = self.code.mark();
        let mut destination = |local: Option<_>| local.map_or_else(|| Dest::Temp(self.code.reserve(1)), Dest::Local);
        let key_dst = key.map_or(Dest::Discard, |_| destination(key_local));
        let value_dst = destination(value_local);
        let (head, done) = (self.loop_head(), self.code.new_label());
        self.emit(Instruction::IterNext { iterator, value: value_dst, key: key_dst, by_reference, done });
        if let Dest::Temp(temp) = value_dst {
            self.assign_temp(value.target, temp, by_reference)?;
        }
        if let (Some(key), Dest::Temp(temp)) = (key, key_dst) {
            self.assign_temp(key.target, temp, false)?;
        }
        self.code.release(mark);

        self.loop_body(body, done, Held::Iterator(iterator))?;
        self.line = subject.line;
        self.emit(Instruction::Loop { head });
        self.code.bind(done);
        self.emit(Instruction::IterEnd { iterator });
        Ok(())
    }

    fn loop_head(&mut self) -> Label {
        let head = self.code.new_label();
        self.code.bind(head);
        head
    }

    fn loop_body(&mut self, body: &'a Stmt<'a>, break_to: Label, held: Held) -> Result {
        let next = self.code.new_label();
        self.within_breakable(Breakable { break_to, continue_to: Some(next), held }, body.span, |c| c.statement(body))?;
        self.code.bind(next);
        Ok(())
    }

    fn discard_all(&mut self, expressions: &[ExprRef<'a>]) -> Result {
        expressions.iter().try_for_each(|expr| self.expression(expr, Dest::Discard))
    }
}
