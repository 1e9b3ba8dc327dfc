//! `global` and `static`.

use howdah_bytecode::{self as bytecode, Base, Dest, FunctionFlags, Instruction, Literal, Operand, StaticId};
use howdah_syntax::ast::{ExprKind, ExprRef, StaticVariable};

use crate::builder::append;
use crate::compiler::{Compiler, Result, show};
use crate::expression::peek;

impl<'a> Compiler<'a> {
    pub(super) fn global_variable(&mut self, variable: ExprRef<'a>) -> Result {
        let mark = self.code.mark();
        let name = match variable.kind {
            ExprKind::Variable(b"this") => fail!(self, "Cannot use $this as global variable"),
            ExprKind::Variable(name) => Operand::Constant(self.code.string(name)),
            ExprKind::VariableVariable(name) => self.operand(name)?,
            _ => unreachable!("the grammar allows only simple variables"),
        };
        let base = match self.as_local(variable) {
            Some(local) => Base::Local(local),
            None => {
                self.code.prototype.flags |= FunctionFlags::DYNAMIC_VARIABLES;
                Base::Variable(name)
            }
        };
        let reference = self.code.top();
        let (global, place) = (self.code.place(Base::Global(peek(name)), []), self.code.place(base, []));
        self.emit(Instruction::MakeReference { dst: reference, place: global });
        self.emit(Instruction::AssignReference { dst: Dest::Discard, place, reference });
        self.code.release(mark);
        Ok(())
    }

    pub(super) fn static_variable(&mut self, variable: &StaticVariable<'a>) -> Result {
        let StaticVariable { name, initializer, line } = *variable;
        self.line = line;
        if name == b"this" {
            fail!(self, "Cannot use $this as static variable");
        }
        if !self.routine.bound_variables.insert(name) {
            fail!(self, "Duplicate declaration of static variable ${}", show(name));
        }
        let initial = initializer.map_or(Some(Literal::Null), |value| self.fold(value));
        let index =
            StaticId(append(&mut self.code.prototype.statics, bytecode::StaticVariable { name: name.into(), initial }));
        let (local, ready) = (self.code.local(name), self.code.new_label());
        self.emit(Instruction::BindStaticVariable { local, index, ready });
        let value = initializer.unwrap_or_else(|| self.implied(ExprKind::Constant(self.implied_name(b"null"))));
        self.apply(value, |value| Instruction::InitStaticVariable { local, index, value })?;
        self.code.bind(ready);
        Ok(())
    }
}
