//! Concatenation and interpolation. Runs of parts are joined by one instruction, with one allocation.

use howdah_bytecode::{BinaryOp, CastType, Dest, Instruction, Operand};
use howdah_syntax::Severity;
use howdah_syntax::ast::{BinaryOperator, ExprKind, ExprRef};
use smallvec::SmallVec;

use super::only_reads;
use crate::compiler::{Compiler, Result};
use crate::fold::to_text;

/// Bounds the temporaries that one string can take.
const MAX_JOINED_PARTS: usize = 32;

/// The operands of `a . b . c`, in order.
pub fn concatenated_parts(mut expr: ExprRef<'_>) -> SmallVec<[ExprRef<'_>; 8]> {
    let mut parts = SmallVec::new();
    while let ExprKind::Binary { operator: BinaryOperator::Concat, left, right } = expr.kind {
        parts.push(right);
        expr = left;
    }
    parts.push(expr);
    parts.reverse();
    parts
}

impl<'a> Compiler<'a> {
    pub fn concatenation(&mut self, expr: ExprRef<'a>, dst: Dest) -> Result {
        // `.` converts its left operand only after its right one has been evaluated.
        self.join(&concatenated_parts(expr), 2, dst)
    }

    pub fn interpolation(&mut self, parts: &[ExprRef<'a>], dst: Dest) -> Result {
        self.join(parts, 1, dst)
    }

    pub fn dollar_braced(&mut self, variable: ExprRef<'a>, has_expression: bool, dst: Dest) -> Result {
        let message = if has_expression {
            "Using ${expr} (variable variables) in strings is deprecated, use {${expr}} instead"
        } else {
            "Using ${var} in strings is deprecated, use {$var} instead"
        };
        self.warn(Severity::Deprecated, message.into());
        self.expression(variable, dst)
    }

    pub fn shell_command(&mut self, parts: &'a [ExprRef<'a>], dst: Dest) -> Result {
        self.warn(Severity::Deprecated, "The backtick (`) operator is deprecated, use shell_exec() instead".into());
        self.call_function(b"shell_exec", &[self.implied(ExprKind::Interpolated(parts))], dst)
    }

    /// From the part at `converted_from` on, all earlier parts count as converted when a part is evaluated.
    fn join(&mut self, parts: &[ExprRef<'a>], converted_from: usize, dst: Dest) -> Result {
        let mark = self.code.mark();
        let mut waiting = SmallVec::<[Operand; 8]>::new();
        // Whether converting the waiting parts later could give another result.
        let mut is_unsettled = false;
        let mut index = 0;
        while let Some(&part) = parts.get(index) {
            if let Some(text) = self.literal_run(parts, &mut index) {
                waiting.push(text);
                continue;
            }
            if waiting.len() >= MAX_JOINED_PARTS || (is_unsettled && index >= converted_from && !only_reads(part)) {
                self.code.release(mark);
                let joined = self.code.reserve(1);
                self.join_operands(&waiting, Dest::Temp(joined));
                waiting = SmallVec::from_slice(&[Operand::Temp(joined)]);
            }
            waiting.push(self.operand(part)?);
            is_unsettled = true;
            index += 1;
        }
        self.join_operands(&waiting, dst);
        Ok(())
    }

    /// Joins the literal parts from `index` into one constant, and moves past them.
    fn literal_run(&mut self, parts: &[ExprRef<'a>], index: &mut usize) -> Option<Operand> {
        let (start, mut text) = (*index, Vec::new());
        while let Some(literal) = parts.get(*index).and_then(|part| self.fold(part))
            && let Some(more) = to_text(&literal)
        {
            text.extend_from_slice(&more);
            self.line = parts[*index].line;
            *index += 1;
        }
        (*index > start).then(|| Operand::Constant(self.code.string(&text)))
    }

    fn join_operands(&mut self, operands: &[Operand], dst: Dest) {
        let instruction = match *operands {
            [] => Instruction::Copy { dst, src: Operand::Constant(self.code.string(b"")) },
            [src] => Instruction::Cast { to: CastType::String, nullable: false, dst, src },
            [left, right] => Instruction::Binary { op: BinaryOp::Concat, dst, left, right },
            _ => Instruction::Join { dst, parts: self.code.list(operands) },
        };
        self.emit(instruction);
    }
}
