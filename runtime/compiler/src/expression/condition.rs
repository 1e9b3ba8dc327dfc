//! Conditions, compiled to jumps without ever making a boolean.

use howdah_bytecode::{Comparison, Dest, Instruction, Label, Literal, Operand};
use howdah_syntax::ast::{BinaryOperator, CastType, ExprKind, ExprRef, UnaryOperator};

use super::test::{NOT_NULL, Test, is_comparison};
use super::{Access, peek};
use crate::compiler::{Compiler, Result};
use crate::fold::is_truthy;

/// Whether `expr` can only be `true` or `false`.
fn is_boolean(expr: ExprRef<'_>) -> bool {
    match expr.kind {
        ExprKind::Binary { operator, .. } => is_comparison(operator) || operator == BinaryOperator::Xor,
        ExprKind::Unary { operator, .. } => operator == UnaryOperator::Not,
        ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Instanceof { .. } => true,
        ExprKind::Isset(_) | ExprKind::Empty(_) => true,
        _ => false,
    }
}

impl<'a> Compiler<'a> {
    /// Jumps to `target` if the truth of `condition` is `when`, and otherwise goes on.
    pub fn branch(&mut self, condition: ExprRef<'a>, when: bool, target: Label) -> Result {
        self.line = condition.line;
        match self.fold(condition).as_ref().and_then(is_truthy) {
            Some(truth) if truth == when => self.emit(Instruction::Jump { target }),
            Some(_) => {}
            None => {
                let mark = self.code.mark();
                self.nested(|compiler| compiler.branch_at_run_time(condition, when, target))?;
                self.code.release(mark);
            }
        }
        Ok(())
    }

    fn branch_at_run_time(&mut self, condition: ExprRef<'a>, when: bool, target: Label) -> Result {
        let is_variable = |operand: ExprRef<'a>| matches!(operand.kind, ExprKind::Variable(_));
        let test = match condition.kind {
            ExprKind::Unary { operator: UnaryOperator::Not, operand } => return self.branch(operand, !when, target),
            ExprKind::Cast { to: CastType::Bool, operand, .. } => return self.branch(operand, when, target),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let decisive = matches!(condition.kind, ExprKind::Or(..));
                let decided = self.code.new_label();
                self.branch(left, decisive, if decisive == when { target } else { decided })?;
                self.branch(right, when, target)?;
                self.code.bind(decided);
                return Ok(());
            }
            ExprKind::Empty(operand) if is_variable(operand) => {
                let value = self.read_operand(operand, Access::Quiet)?;
                self.emit(Test::Truthy(value).jump(!when, target));
                return Ok(());
            }
            ExprKind::Isset(operand) if is_variable(operand) => {
                Some(Test::HasType(self.read_operand(operand, Access::Quiet)?, NOT_NULL))
            }
            ExprKind::Binary { operator, left, right } => self.comparison(operator, left, right)?,
            ExprKind::Call { function, arguments } => self.type_predicate(function, arguments)?,
            _ => None,
        };
        let test = match test {
            Some(test) => test,
            None => Test::Truthy(self.immediate_operand(condition)?),
        };
        self.emit(test.jump(when, target));
        Ok(())
    }

    /// Jumps to `target` if `subject`, which stays held, matches a case of a `switch` or `match`.
    pub fn branch_on_case(&mut self, op: Comparison, subject: Operand, case: ExprRef<'a>, target: Label) -> Result {
        if let Some(&Literal::Bool(truth)) = self.code.literal_of(subject)
            && (op == Comparison::Equal || is_boolean(case))
        {
            return self.branch(case, truth, target);
        }
        let mark = self.code.mark();
        let case = self.operand(case)?;
        self.emit(self.compare(op, peek(subject), case).jump(true, target));
        self.code.release(mark);
        Ok(())
    }

    /// The value of `&&` or `||`.
    pub fn logical(&mut self, expr: ExprRef<'a>, dst: Dest) -> Result {
        let (ExprKind::And(left, right) | ExprKind::Or(left, right)) = expr.kind else { unreachable!("not logical") };
        let decisive = matches!(expr.kind, ExprKind::Or(..));
        let (decided, end) = (self.code.new_label(), self.code.new_label());
        self.branch(left, decisive, decided)?;
        if dst == Dest::Discard || is_boolean(right) {
            self.used_expression(right, dst)?;
        } else {
            self.apply(right, |value| Test::Truthy(value).value(dst))?;
        }
        if dst != Dest::Discard {
            self.emit(Instruction::Jump { target: end });
        }
        self.code.bind(decided);
        self.copy_literal(dst, Literal::Bool(decisive));
        self.code.bind(end);
        Ok(())
    }
}
