//! Unary and binary operators, and casts.

use howdah_bytecode::{self as bytecode, BinaryOp, Dest, Instruction, Literal, Operand};
use howdah_syntax::ast::{BinaryOperator, CastType, ExprKind, ExprRef, UnaryOperator};

use crate::compiler::{Compiler, Result};

/// The operation of any operator that is not a comparison.
pub fn arithmetic_op(operator: BinaryOperator) -> BinaryOp {
    use BinaryOperator::*;
    match operator {
        Add => BinaryOp::Add,
        Subtract => BinaryOp::Subtract,
        Multiply => BinaryOp::Multiply,
        Divide => BinaryOp::Divide,
        Modulo => BinaryOp::Modulo,
        Power => BinaryOp::Power,
        Concat => BinaryOp::Concat,
        BitAnd => BinaryOp::BitAnd,
        BitOr => BinaryOp::BitOr,
        BitXor => BinaryOp::BitXor,
        ShiftLeft => BinaryOp::ShiftLeft,
        ShiftRight => BinaryOp::ShiftRight,
        Xor => BinaryOp::LogicalXor,
        Spaceship => BinaryOp::Spaceship,
        Equal | NotEqual | Identical | NotIdentical | Less | LessOrEqual | Greater | GreaterOrEqual => {
            unreachable!("comparisons are tests")
        }
    }
}

/// PHP puts the higher of two operands first if their order does not matter, and that shows in its errors and warnings.
fn rank(operand: Operand, source: ExprRef<'_>) -> u8 {
    match (operand, &source.kind) {
        // PHP has put in the values of its own constants by then.
        (Operand::Constant(_), _) | (_, ExprKind::Constant(_)) => 0,
        (_, ExprKind::Unary { operand, .. }) if matches!(operand.kind, ExprKind::Constant(_)) => 0,
        (Operand::Local(_) | Operand::Quiet(_), _) => 3,
        (_, ExprKind::New { .. } | ExprKind::NewAnonymous { .. }) => 2,
        _ => 1 + u8::from(source.is_call()),
    }
}

impl<'a> Compiler<'a> {
    pub fn binary(&mut self, operator: BinaryOperator, left: ExprRef<'a>, right: ExprRef<'a>, dst: Dest) -> Result {
        if let Some(test) = self.comparison(operator, left, right)? {
            self.emit(test.value(dst));
            return Ok(());
        }
        let (op, first) = (arithmetic_op(operator), self.operand(left)?);
        let commutes = matches!(op, BinaryOp::Multiply | BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor);
        self.apply(right, |second| {
            let is_swapped = commutes && rank(first, left) < rank(second, right);
            let (left, right) = if is_swapped { (second, first) } else { (first, second) };
            Instruction::Binary { op, dst, left, right }
        })
    }

    pub fn unary(&mut self, operator: UnaryOperator, operand: ExprRef<'a>, dst: Dest) -> Result {
        let factor = match operator {
            UnaryOperator::Not => return self.apply(operand, |src| Instruction::Not { dst, src }),
            UnaryOperator::BitNot => return self.apply(operand, |src| Instruction::BitNot { dst, src }),
            UnaryOperator::Plus => 1,
            UnaryOperator::Minus => -1,
        };
        let right = self.code.literal(Literal::Int(factor));
        self.apply(operand, |left| Instruction::Binary { op: BinaryOp::Multiply, dst, left, right })
    }

    pub fn cast(&mut self, to: CastType, nullable: bool, operand: ExprRef<'a>, dst: Dest) -> Result {
        let to = match to {
            CastType::Int => bytecode::CastType::Int,
            CastType::Float => bytecode::CastType::Float,
            CastType::String => bytecode::CastType::String,
            CastType::Bool => bytecode::CastType::Bool,
            CastType::Array => bytecode::CastType::Array,
            CastType::Object => bytecode::CastType::Object,
            CastType::Unset => fail!(self, "The (unset) cast is no longer supported"),
        };
        self.apply(operand, |src| Instruction::Cast { to, nullable, dst, src })
    }
}
