//! `yield` and `yield from`.

use howdah_bytecode::{Dest, FunctionFlags, Instruction, Literal, Operand};
use howdah_syntax::ast::ExprRef;

use crate::compiler::{Compiler, Result};

impl<'a> Compiler<'a> {
    pub fn yield_value(&mut self, key: Option<ExprRef<'a>>, value: Option<ExprRef<'a>>, dst: Dest) -> Result {
        self.check_in_generator()?;
        let key = key.map(|key| self.operand(key)).transpose()?;
        let value = match value {
            Some(value) if self.returns_reference() => Operand::Temp(self.push_reference(value)?),
            Some(value) => self.operand(value)?,
            None => self.code.literal(Literal::Null),
        };
        self.emit(Instruction::Yield { dst, key, value });
        Ok(())
    }

    pub fn yield_from(&mut self, source: ExprRef<'a>, dst: Dest) -> Result {
        self.check_in_generator()?;
        if self.returns_reference() {
            fail!(self, "Cannot use \"yield from\" inside a by-reference generator");
        }
        self.apply(source, |source| Instruction::YieldFrom { dst, source })
    }

    fn check_in_generator(&self) -> Result {
        if !self.is_generator() {
            fail!(self, "The \"yield\" expression can only be used inside a function");
        }
        Ok(())
    }

    pub fn is_generator(&self) -> bool {
        self.code.prototype.flags.contains(FunctionFlags::GENERATOR)
    }

    pub fn returns_reference(&self) -> bool {
        self.code.prototype.flags.contains(FunctionFlags::RETURNS_REFERENCE)
    }
}
