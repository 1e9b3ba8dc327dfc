//! Comparisons, `isset` and `empty`: tests that one instruction can either compute or branch on.

use howdah_bytecode::{Comparison, Dest, Instruction, Label, Literal, Operand, Step, TypeSet};
use howdah_syntax::ast::{BinaryOperator, ExprKind, ExprRef};

use super::Access;
use crate::compiler::{Compiler, Result};
use crate::fold::type_of;

/// A test whose operands have been evaluated.
#[derive(Clone, Copy)]
pub enum Test {
    Compare(Comparison, Operand, Operand),
    HasType(Operand, TypeSet),
    Truthy(Operand),
}

impl Test {
    pub fn value(self, dst: Dest) -> Instruction {
        match self {
            Self::Compare(op, left, right) => Instruction::Compare { op, dst, left, right },
            Self::HasType(src, types) => Instruction::TestType { dst, src, types },
            Self::Truthy(src) => Instruction::Cast { to: howdah_bytecode::CastType::Bool, nullable: false, dst, src },
        }
    }

    /// Jumps to `target` if the outcome is `when`.
    pub fn jump(self, when: bool, target: Label) -> Instruction {
        match self {
            Self::Compare(op, left, right) => Instruction::JumpIfCompare { op, left, right, when, target },
            Self::HasType(src, types) => {
                Instruction::JumpIfType { src, types: if when { types } else { TypeSet::MIXED - types }, target }
            }
            Self::Truthy(condition) => Instruction::JumpIf { condition, when, target },
        }
    }
}

pub const NOT_NULL: TypeSet = TypeSet::MIXED.difference(TypeSet::NULL);

pub fn is_comparison(operator: BinaryOperator) -> bool {
    comparison_op(operator).is_some()
}

/// The comparison, and whether its operands are the other way round.
fn comparison_op(operator: BinaryOperator) -> Option<(Comparison, bool)> {
    Some(match operator {
        BinaryOperator::Equal => (Comparison::Equal, false),
        BinaryOperator::NotEqual => (Comparison::NotEqual, false),
        BinaryOperator::Identical => (Comparison::Identical, false),
        BinaryOperator::NotIdentical => (Comparison::NotIdentical, false),
        BinaryOperator::Less => (Comparison::Less, false),
        BinaryOperator::LessOrEqual => (Comparison::LessOrEqual, false),
        BinaryOperator::Greater => (Comparison::Less, true),
        BinaryOperator::GreaterOrEqual => (Comparison::LessOrEqual, true),
        _ => return None,
    })
}

impl<'a> Compiler<'a> {
    /// Evaluates the operands of `operator`, if it is a comparison.
    pub fn comparison(
        &mut self,
        operator: BinaryOperator,
        left: ExprRef<'a>,
        right: ExprRef<'a>,
    ) -> Result<Option<Test>> {
        let Some((op, swapped)) = comparison_op(operator) else { return Ok(None) };
        let nothing_intervenes = matches!(right.kind, ExprKind::Constant(_) | ExprKind::Int(_) | ExprKind::String(_));
        let left = if nothing_intervenes { self.immediate_operand(left)? } else { self.operand(left)? };
        let right = self.immediate_operand(right)?;
        Ok(Some(if swapped { self.compare(op, right, left) } else { self.compare(op, left, right) }))
    }

    /// Identity with `null`, `true` or `false` is a matter of type alone.
    pub fn compare(&self, op: Comparison, left: Operand, right: Operand) -> Test {
        let sole_value_of_type = |operand| match self.code.literal_of(operand) {
            Some(literal @ (Literal::Null | Literal::Bool(_))) => Some(type_of(literal)),
            _ => None,
        };
        let by_type = sole_value_of_type(right).map(|types| (left, types));
        match (op, by_type.or_else(|| sole_value_of_type(left).map(|types| (right, types)))) {
            (Comparison::Identical, Some((src, types))) => Test::HasType(src, types),
            (Comparison::NotIdentical, Some((src, types))) => Test::HasType(src, TypeSet::MIXED - types),
            _ => Test::Compare(op, left, right),
        }
    }

    /// `isset(operand)`, or `empty(operand)`.
    pub fn isset(&mut self, operand: ExprRef<'a>, empty: bool, dst: Dest) -> Result {
        if let ExprKind::NullsafeChain(link) = operand.kind
            && link.is_place()
        {
            return self.nullsafe_chain(link, Literal::Bool(empty), dst, |compiler| compiler.isset(link, empty, dst));
        }
        if !operand.is_place() && !empty {
            fail!(
                self,
                "Cannot use isset() on the result of an expression (you can use \"null !== expression\" instead)"
            );
        }
        if let ExprKind::Index { index: None, .. } = operand.kind {
            fail!(self, "Cannot use [] for reading");
        }
        let (src, last) = if let ExprKind::Variable(b"this") = operand.kind {
            (self.this_or_null(), None)
        } else {
            let mut path = self.path(operand, Access::Quiet)?;
            let last = path.steps.pop();
            (self.path_operand(&path, Access::Quiet)?, last)
        };
        self.emit(match last {
            Some((Step::Element(key), _)) => Instruction::IssetElement { dst, container: src, key, empty },
            Some((Step::Property(name), _)) => Instruction::IssetProperty { dst, object: src, name, empty },
            _ if empty => Instruction::Not { dst, src },
            _ => Test::HasType(src, NOT_NULL).value(dst),
        });
        Ok(())
    }
}
