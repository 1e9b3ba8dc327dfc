//! Expressions that choose: `?:`, `??` and `match`.

use howdah_bytecode::{Comparison, Dest, Instruction, Literal, Operand};
use howdah_syntax::ast::{ExprKind, ExprRef, MatchArm};

use super::{Access, peek};
use crate::compiler::{Compiler, Result};

impl<'a> Compiler<'a> {
    pub fn conditional(
        &mut self,
        condition: ExprRef<'a>,
        then: Option<ExprRef<'a>>,
        otherwise: ExprRef<'a>,
        dst: Dest,
    ) -> Result {
        self.check_conditional_nesting(condition, then.is_some())?;
        let (second, end) = (self.code.new_label(), self.code.new_label());
        if let Some(then) = then {
            self.branch(condition, false, second)?;
            self.used_expression(then, dst)?;
            self.emit(Instruction::Jump { target: end });
            self.code.bind(second);
        } else {
            let temp = self.push(condition)?;
            self.emit(Instruction::JumpIf { condition: Operand::Peek(temp), when: false, target: second });
            self.copy(dst, Operand::Temp(temp));
            self.emit(Instruction::Jump { target: end });
            self.code.bind(second);
            self.emit(Instruction::Free { temp });
            self.code.release(temp);
        }
        self.used_expression(otherwise, dst)?;
        self.code.bind(end);
        Ok(())
    }

    fn check_conditional_nesting(&self, condition: ExprRef<'a>, has_middle: bool) -> Result {
        let ExprKind::Conditional { then, .. } = condition.kind else { return Ok(()) };
        let (written, left_first, right_first) = match (then.is_some(), has_middle) {
            _ if condition.parenthesized || self.routine.in_constant_expression => return Ok(()),
            (false, false) => return Ok(()),
            (true, true) => ("a ? b : c ? d : e", "(a ? b : c) ? d : e", "a ? b : (c ? d : e)"),
            (true, false) => ("a ? b : c ?: d", "(a ? b : c) ?: d", "a ? b : (c ?: d)"),
            (false, true) => ("a ?: b ? c : d", "(a ?: b) ? c : d", "a ?: (b ? c : d)"),
        };
        fail!(self, "Unparenthesized `{written}` is not supported. Use either `{left_first}` or `{right_first}`")
    }

    pub fn coalesce(&mut self, left: ExprRef<'a>, right: ExprRef<'a>, dst: Dest) -> Result {
        let (temp, end) = (self.code.top(), self.code.new_label());
        let try_value = |compiler: &mut Self, value| {
            compiler.read(value, Access::Quiet, Dest::Temp(temp))?;
            compiler.emit(Instruction::JumpIfNotNull { temp, target: end });
            Ok(())
        };
        if let ExprKind::NullsafeChain(link) = left.kind {
            // The null block has no value to make: it runs into the right side.
            let null_block = self.chain_links(link, |compiler| try_value(compiler, link))?;
            self.null_block(null_block, Literal::Null, Dest::Discard);
        } else {
            try_value(self, left)?;
        }
        self.expression(right, Dest::Temp(temp))?;
        self.code.bind(end);
        self.copy(dst, Operand::Temp(temp));
        Ok(())
    }

    pub fn match_expression(&mut self, subject: ExprRef<'a>, arms: &'a [MatchArm<'a>], dst: Dest) -> Result {
        let (mark, line) = (self.code.mark(), self.line);
        let mut subject = self.operand(subject)?;
        let labelled: Vec<_> = arms.iter().map(|arm| (arm, self.code.new_label())).collect();
        let mut defaults = labelled.iter().filter(|(arm, _)| arm.conditions.is_empty());
        let default = defaults.next().map(|&(_, label)| label);
        if let Some((second, _)) = defaults.next() {
            self.line = second.line;
            fail!(self, "Match expressions may only contain one default arm");
        }
        let (fallback, end) = (default.unwrap_or_else(|| self.code.new_label()), self.code.new_label());
        let cases: Vec<_> =
            labelled.iter().flat_map(|&(arm, label)| arm.conditions.iter().map(move |&case| (case, label))).collect();
        let table = self.jump_table(Comparison::Identical, &cases, fallback);
        // An undefined variable warns once, and not for each arm.
        if let Operand::Local(local) = subject {
            if table.is_none() {
                self.copy(Dest::Discard, subject);
            }
            self.switch_by(table, subject);
            subject = Operand::Quiet(local);
        } else {
            self.switch_by(table, peek(subject));
        }
        if table.is_none() {
            for (case, label) in cases {
                self.branch_on_case(Comparison::Identical, subject, case, label)?;
            }
        }
        self.emit(Instruction::Jump { target: fallback });
        if default.is_none() {
            self.code.bind(fallback);
            self.code.emit(Instruction::MatchError { subject }, line);
        }
        self.code.release(mark);
        for (arm, label) in labelled {
            self.code.bind(label);
            self.free(subject);
            self.used_expression(arm.result, dst)?;
            self.emit(Instruction::Jump { target: end });
        }
        self.code.bind(end);
        Ok(())
    }
}
