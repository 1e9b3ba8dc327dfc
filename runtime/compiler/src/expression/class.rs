//! Expressions that name a class: constants, `::class`, `instanceof` and `new`.

use howdah_bytecode::{ClassOperand, Dest, FRAME_HEADER_SLOTS, Instruction, Literal, Operand, ResultUse};
use howdah_syntax::ast::{Arguments, Designator, ExprKind, ExprRef, Name, NameKind};

use crate::compiler::{Compiler, Result};
use crate::fold::type_name;
use crate::names::RelativeClass;

impl<'a> Compiler<'a> {
    pub fn class_operand(&mut self, class: Designator<'a>) -> Result<ClassOperand> {
        let expr = match class {
            Designator::Name(name) => return self.named_class(name),
            Designator::Expr(expr) => expr,
        };
        let operand = self.operand(expr)?;
        match self.code.literal_of(operand) {
            None => Ok(ClassOperand::Dynamic(operand)),
            Some(Literal::String(text)) => {
                let text = self.arena.alloc_slice_copy(text.strip_prefix(b"\\").unwrap_or(text));

                self.named_class(&Name { text, kind: NameKind::FullyQualified, line: expr.line })
            }
            // PHP does not fold a cast, and so finds the fault only at run time.
            Some(_) if matches!(expr.kind, ExprKind::Cast { .. }) => Ok(ClassOperand::Dynamic(operand)),
            Some(_) => fail!(self, "Illegal class name"),
        }
    }

    fn named_class(&mut self, name: &Name<'a>) -> Result<ClassOperand> {
        let Some(relative) = RelativeClass::of(name) else {
            let name = self.class_name(name)?;
            return Ok(ClassOperand::Named(self.code.string(&name)));
        };
        if !self.routine.in_constant_expression {
            self.check_relative_class(relative)?;
        }
        Ok(match relative {
            RelativeClass::SelfClass => ClassOperand::SelfClass,
            RelativeClass::Parent => ClassOperand::Parent,
            RelativeClass::Static => ClassOperand::Static,
        })
    }

    pub fn class_constant(&mut self, class: Designator<'a>, name: ExprRef<'a>, dst: Dest) -> Result {
        let class = self.class_operand(class)?;
        self.apply(name, |name| Instruction::GetClassConstant { dst, class, name })
    }

    pub fn class_name_of(&mut self, class: Designator<'a>, dst: Dest) -> Result {
        if let Designator::Expr(expr) = class
            && !matches!(expr.kind, ExprKind::Int(_) | ExprKind::Float(_))
            && let Some(literal) = self.fold(expr)
            && !matches!(literal, Literal::String(_))
        {
            fail!(self, "Cannot use \"::class\" on {}", type_name(&literal));
        }
        match self.class_operand(class)? {
            ClassOperand::Named(name) => self.copy(dst, Operand::Constant(name)),
            class => self.emit(Instruction::GetClassName { dst, class }),
        }
        Ok(())
    }

    pub fn instance_of(&mut self, value: ExprRef<'a>, class: Designator<'a>, dst: Dest) -> Result {
        let src = self.operand(value)?;
        if let Operand::Constant(_) = src {
            self.copy_literal(dst, Literal::Bool(false));
        } else {
            let class = self.class_operand(class)?;
            self.emit(Instruction::InstanceOf { dst, src, class });
        }
        Ok(())
    }

    /// `new`, once its class has been evaluated.
    pub fn instantiate(&mut self, class: ClassOperand, arguments: &'a Arguments<'a>, line: u32, dst: Dest) -> Result {
        let Arguments::List(arguments) = *arguments else { fail!(self, "Cannot create Closure for new expression") };
        if let ClassOperand::Dynamic(Operand::Temp(temp)) = class {
            self.code.release(temp);
        }
        let (object, call) = (self.code.reserve(1), self.code.reserve(FRAME_HEADER_SLOTS));
        self.line = line;
        self.emit(Instruction::New { object, call, class });
        let arguments = self.arguments(call, arguments)?;
        self.finish_call(call, arguments, ResultUse::Value, line, Dest::Discard);
        self.copy(dst, Operand::Temp(object));
        Ok(())
    }
}
