//! `return`.

use howdah_bytecode::{FunctionKind, Instruction, Literal, Operand, TypeSet};
use howdah_syntax::ast::ExprRef;

use super::exit::{Destination, Exit, ScopeKind};
use crate::compiler::{Compiler, Result};
use crate::fold::type_of;

impl<'a> Compiler<'a> {
    pub fn return_statement(&mut self, value: Option<ExprRef<'a>>) -> Result {
        let destination = match value {
            Some(value) => self.return_value(value)?,
            None => {
                self.check_return(None)?;
                Destination::ReturnNothing
            }
        };
        self.leave(Exit { depth: 0, destination, line: self.line });
        Ok(())
    }

    fn return_value(&mut self, expr: ExprRef<'a>) -> Result<Destination> {
        let mut value = if self.returns_reference() && !self.is_generator() {
            Operand::Temp(self.push_reference(expr)?)
        } else {
            self.immediate_operand(expr)?
        };
        self.check_return(Some(value))?;
        let mut check = self.needs_return_check(value);
        // Within a `try` the value is fixed and checked here, where its handlers apply.
        let is_guarded = self.code.scopes.iter().any(|scope| matches!(scope.kind, ScopeKind::Guarded(_)));
        if is_guarded && (check || matches!(value, Operand::Local(_))) {
            let temp = self.hold(value);
            if std::mem::take(&mut check) {
                self.emit(Instruction::CheckReturn { temp });
            }
            value = Operand::Temp(temp);
        }
        Ok(Destination::Return { value, check })
    }

    /// The built-in part of the type that `return` must keep to.
    fn returned_types(&self) -> Option<TypeSet> {
        self.code.prototype.return_type.as_ref().filter(|_| !self.is_generator()).map(|declared| declared.builtin)
    }

    fn needs_return_check(&self, value: Operand) -> bool {
        let possible = self.code.literal_of(value).map_or(TypeSet::MIXED, type_of);
        self.returned_types().is_some_and(|types| !types.contains(possible))
    }

    fn check_return(&self, value: Option<Operand>) -> Result {
        let Some(types) = self.returned_types() else { return Ok(()) };
        let is_method = self.code.prototype.kind == FunctionKind::Method || self.class.is_some();
        let noun = if is_method { "method" } else { "function" };
        match value {
            _ if types == TypeSet::NEVER => fail!(self, "A never-returning {noun} must not return"),
            Some(value) if types == TypeSet::VOID => {
                let is_null = self.code.literal_of(value) == Some(&Literal::Null);
                let hint = if is_null { " (did you mean \"return;\" instead of \"return null;\"?)" } else { "" };
                fail!(self, "A void {noun} must not return a value{hint}")
            }
            None if types != TypeSet::VOID => {
                let allows_null = types.contains(TypeSet::NULL);
                let hint = if allows_null { " (did you mean \"return null;\" instead of \"return;\"?)" } else { "" };
                fail!(self, "A {noun} with return type must return a value{hint}")
            }
            _ => Ok(()),
        }
    }
}
