//! Assignment in all its forms, references, and `unset`.

use howdah_bytecode::{Base, Dest, Instruction, Literal, Operand, Temp, TypeSet};
use howdah_syntax::Dialect;
use howdah_syntax::ast::{BinaryOperator, ExprKind, ExprRef, StepOperator};

use super::operator::arithmetic_op;
use super::path::Path;
use super::{Access, peek};
use crate::compiler::{Compiler, Result};

impl<'a> Compiler<'a> {
    pub fn check_writable(&self, target: ExprRef<'a>) -> Result {
        match target.kind {
            ExprKind::Call { .. } | ExprKind::Pipe { .. } => {
                fail!(self, "Can't use function return value in write context")
            }
            ExprKind::MethodCall { .. } | ExprKind::StaticCall { .. } => {
                fail!(self, "Can't use method return value in write context")
            }
            ExprKind::NullsafeChain(link) if link.is_call() => self.check_writable(link),
            ExprKind::NullsafeChain(_) => fail!(self, "Can't use nullsafe operator in write context"),
            ExprKind::Variable(b"GLOBALS") => {
                fail!(self, "$GLOBALS can only be modified using the $GLOBALS[$name] = $value syntax")
            }
            _ => Ok(()),
        }
    }

    /// The path of something that is given a new value.
    fn target_path(&mut self, target: ExprRef<'a>) -> Result<Path> {
        if let ExprKind::Variable(b"this") = target.kind {
            fail!(self, "Cannot re-assign $this");
        }
        self.modified_path(target)
    }

    /// The path of something that is updated or referred to. For `$this` that is a copy, so it cannot be replaced.
    fn modified_path(&mut self, target: ExprRef<'a>) -> Result<Path> {
        self.check_writable(target)?;
        let mut path = self.path(target, Access::Write)?;
        if path.base == Base::Value(Operand::This) && path.steps.is_empty() {
            let copy = self.code.hidden_local();
            let place = self.code.local_place(copy);
            self.emit(Instruction::Unset { place });
            self.copy(Dest::Local(copy), Operand::This);
            path.base = Base::Local(copy);
        }
        Ok(path)
    }

    /// The right side of a write to `path`. In `$a[] = $a`, the array is read before it is changed.
    fn assigned_value(&mut self, path: &Path, value: ExprRef<'a>) -> Result<Operand> {
        Ok(match self.operand(value)? {
            Operand::Local(local) if path.base == Base::Local(local) && !path.steps.is_empty() => {
                Operand::Temp(self.hold(Operand::Local(local)))
            }
            operand => operand,
        })
    }

    pub fn assign(&mut self, target: ExprRef<'a>, value: ExprRef<'a>, dst: Dest) -> Result {
        if let ExprKind::Array { items, syntax } = target.kind {
            return self.destructuring_assignment(items, syntax, value, dst);
        }
        if dst == Dest::Discard
            && let Some(local) = self.as_local(target)
        {
            return self.expression(value, Dest::Local(local));
        }
        let path = self.target_path(target)?;
        let value = self.assigned_value(&path, value)?;
        let place = self.place(&path);
        self.line = target.line;
        self.emit(Instruction::Assign { dst, place, value });
        Ok(())
    }

    /// Assigns or binds a value that is already in a temporary to a variable, element, property or pattern.
    pub fn assign_temp(&mut self, target: ExprRef<'a>, temp: Temp, by_reference: bool) -> Result {
        let mark = self.code.mark();
        if let ExprKind::Array { items, syntax } = target.kind {
            self.nested(|compiler| compiler.destructure(items, syntax, temp))?;
            self.emit(Instruction::Free { temp });
        } else {
            let path = self.target_path(target)?;
            let (dst, place) = (Dest::Discard, self.place(&path));
            self.emit(if by_reference {
                Instruction::AssignReference { dst, place, reference: temp }
            } else {
                Instruction::Assign { dst, place, value: Operand::Temp(temp) }
            });
        }
        self.code.release(mark);
        Ok(())
    }

    pub fn assign_reference(&mut self, target: ExprRef<'a>, source: ExprRef<'a>, dst: Dest) -> Result {
        let path = self.target_path(target)?;
        if let ExprKind::Variable(b"GLOBALS") = source.kind {
            fail!(self, "Cannot acquire reference to $GLOBALS");
        }
        self.check_not_intrinsic(source)?;
        let reference = self.push_reference(source)?;
        let place = self.place(&path);
        self.emit(Instruction::AssignReference { dst, place, reference });
        Ok(())
    }

    /// Reserves a temporary with a reference to `source`. What is no place gives its value, unless it is a call that
    /// returns a reference.
    pub fn push_reference(&mut self, source: ExprRef<'a>) -> Result<Temp> {
        match source.kind {
            ExprKind::NullsafeChain(_) => fail!(self, "Cannot take reference of a nullsafe chain"),
            _ if source.is_call() => self.push_reference_result(source),
            _ if !source.is_place() || matches!(source.kind, ExprKind::Variable(b"GLOBALS")) => self.push(source),
            _ => self.push_with(|compiler, dst| {
                let path = compiler.modified_path(source)?;
                let place = compiler.place(&path);
                compiler.emit(Instruction::MakeReference { dst, place });
                Ok(())
            }),
        }
    }

    pub fn compound_assign(
        &mut self,
        operator: BinaryOperator,
        target: ExprRef<'a>,
        value: ExprRef<'a>,
        dst: Dest,
    ) -> Result {
        let op = arithmetic_op(operator);
        if dst == Dest::Discard
            && let Some(local) = self.as_local(target)
        {
            return self.apply(value, |right| Instruction::Binary {
                op,
                dst: Dest::Local(local),
                left: Operand::Local(local),
                right,
            });
        }
        let path = self.modified_path(target)?;
        let value = self.assigned_value(&path, value)?;
        let place = self.place(&path);
        self.line = target.line;
        self.emit(Instruction::Update { op, dst, place, value });
        Ok(())
    }

    pub fn step(&mut self, operator: StepOperator, target: ExprRef<'a>, dst: Dest) -> Result {
        let path = self.modified_path(target)?;
        let place = self.place(&path);
        let postfix = !operator.is_prefix() && dst != Dest::Discard;
        self.emit(Instruction::Increment { dst, place, decrement: !operator.is_increment(), postfix });
        Ok(())
    }

    /// The parts of the target are evaluated once, and stay held while it is read.
    pub fn coalesce_assign(&mut self, target: ExprRef<'a>, value: ExprRef<'a>, dst: Dest) -> Result {
        let path = self.target_path(target)?;
        if path.steps.iter().any(|(step, _)| *step == howdah_bytecode::Step::Append) {
            fail!(self, "Cannot use [] for reading");
        }
        let (is_set, end) = (self.code.new_label(), self.code.new_label());
        let mark = self.code.mark();
        let mut current = self.path_operand(&path.peeked(), Access::Quiet)?;
        if dst == Dest::Discard {
            self.emit(Instruction::JumpIfType { src: current, types: TypeSet::MIXED - TypeSet::NULL, target: is_set });
            current = peek(current);
        } else {
            let temp = self.hold(current);
            self.emit(Instruction::JumpIfNotNull { temp, target: is_set });
            current = Operand::Temp(temp);
        }
        self.code.release(mark);
        let value = self.assigned_value(&path, value)?;
        let place = self.place(&path);
        self.emit(Instruction::Assign { dst, place, value });
        self.emit(Instruction::Jump { target: end });
        self.code.bind(is_set);
        for temp in path.temporaries() {
            self.emit(Instruction::Free { temp });
        }
        self.copy(dst, current);
        self.code.bind(end);
        Ok(())
    }

    pub fn unset(&mut self, target: ExprRef<'a>) -> Result {
        self.line = target.line;
        match target.kind {
            ExprKind::NullsafeChain(link) if self.options.dialect == Dialect::Extended => {
                return self.nullsafe_chain(link, Literal::Null, Dest::Discard, |compiler| compiler.unset(link));
            }
            ExprKind::Variable(b"this") => fail!(self, "Cannot unset $this"),
            ExprKind::Index { base, index: None } if matches!(base.kind, ExprKind::Variable(b"GLOBALS")) => {
                fail!(self, "Cannot use [] for unsetting")
            }
            _ => self.check_writable(target)?,
        }
        let mark = self.code.mark();
        let path = self.path(target, Access::Unset)?;
        let place = self.place(&path);
        self.emit(Instruction::Unset { place });
        self.code.release(mark);
        Ok(())
    }
}
