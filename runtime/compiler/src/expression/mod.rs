//! Expressions.
//!
//! [`Compiler::expression`] evaluates into a destination, and leaves the stack of temporaries as it found it.
//! [`Compiler::operand`] gives something that an instruction can read, which takes no code for a literal or a variable
//! and otherwise reserves one temporary. A destination is written last, so it may be a variable that the expression
//! reads, or the temporary in which the evaluation began.

mod argument;
mod array;
mod assign;
mod call;
mod chain;
mod class;
mod condition;
mod conditional;
mod destructure;
mod generator;
mod intrinsic;
mod operator;
mod path;
mod string;
mod test;

use howdah_bytecode::{self as bytecode, Dest, FunctionFlags, Instruction, Literal, Local, Operand, ResultUse, Temp};
use howdah_syntax::ast::{BinaryOperator, Designator, ExprKind, ExprRef, ImportKind, IncludeKind, MagicConstant, Name};

use crate::compiler::{Compiler, Result};

pub use call::hook_named;
pub use chain::Chain;
pub use destructure::binds_references;
pub use path::{Access, is_superglobal, is_writable_place};
pub use string::concatenated_parts;

/// The same value, left for a later instruction to consume.
pub fn peek(operand: Operand) -> Operand {
    match operand {
        Operand::Temp(temp) => Operand::Peek(temp),
        other => other,
    }
}

/// Whether evaluating `expr` does nothing but read, so that a variable has the same value before and after.
/// An accessor or error handler that changes its caller's variables is not reckoned with.
fn only_reads(expr: ExprRef<'_>) -> bool {
    fn within(expr: ExprRef<'_>, depth: u32) -> bool {
        let reads = |operand| depth > 0 && within(operand, depth - 1);
        match expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_) | ExprKind::Variable(_) => true,
            ExprKind::Constant(_) | ExprKind::MagicConstant(_) | ExprKind::ClassName(Designator::Name(_)) => true,
            ExprKind::ClassConstant { class: Designator::Name(_), name: operand }
            | ExprKind::StaticProperty { class: Designator::Name(_), name: operand }
            | ExprKind::Unary { operand, .. }
            | ExprKind::Cast { operand, .. }
            | ExprKind::NullsafeChain(operand) => reads(operand),
            ExprKind::Index { base, index } => reads(base) && index.is_none_or(reads),
            ExprKind::Property { object: left, name: right, .. }
            | ExprKind::Binary { left, right, .. }
            | ExprKind::Coalesce(left, right) => reads(left) && reads(right),
            ExprKind::Array { items, .. } => items.is_empty(),
            _ => false,
        }
    }
    within(expr, 5)
}

impl<'a> Compiler<'a> {
    pub fn expression(&mut self, expr: ExprRef<'a>, dst: Dest) -> Result {
        match self.direct_operand(expr) {
            Some(src) => self.copy(dst, src),
            None => self.compute(expr, dst)?,
        }
        Ok(())
    }

    pub fn operand(&mut self, expr: ExprRef<'a>) -> Result<Operand> {
        match self.direct_operand(expr) {
            Some(operand) => Ok(operand),
            None => self.push_with(|compiler, temp| compiler.compute(expr, Dest::Temp(temp))).map(Operand::Temp),
        }
    }

    /// An operand for the very next instruction. After `$x = …` that can be the variable itself.
    pub fn immediate_operand(&mut self, expr: ExprRef<'a>) -> Result<Operand> {
        if let ExprKind::Assign { target, .. } = expr.kind
            && let Some(local) = self.as_local(target)
        {
            self.expression(expr, Dest::Discard)?;
            return Ok(Operand::Local(local));
        }
        self.operand(expr)
    }

    /// Evaluates `expr` into a newly reserved temporary.
    pub fn push(&mut self, expr: ExprRef<'a>) -> Result<Temp> {
        self.push_with(|compiler, temp| compiler.expression(expr, Dest::Temp(temp)))
    }

    /// Reserves the lowest free temporary, after `define` has put a value in it.
    pub fn push_with(&mut self, define: impl FnOnce(&mut Self, Temp) -> Result) -> Result<Temp> {
        let temp = self.code.top();
        define(self, temp)?;
        self.code.release(temp);
        Ok(self.code.reserve(1))
    }

    /// `operand` in a temporary, which is newly reserved unless it is one already.
    pub fn hold(&mut self, operand: Operand) -> Temp {
        if let Operand::Temp(temp) = operand {
            return temp;
        }
        let temp = self.code.reserve(1);
        self.copy(Dest::Temp(temp), operand);
        temp
    }

    pub fn copy(&mut self, dst: Dest, src: Operand) {
        match (dst, src) {
            (Dest::Temp(to), Operand::Temp(from)) if to == from => {}
            (Dest::Discard, Operand::Temp(temp)) => self.emit(Instruction::Free { temp }),
            (Dest::Discard, Operand::Constant(_) | Operand::Peek(_) | Operand::Quiet(_) | Operand::This) => {}
            _ => self.emit(Instruction::Copy { dst, src }),
        }
    }

    pub fn copy_literal(&mut self, dst: Dest, literal: Literal) {
        if dst != Dest::Discard {
            let src = self.code.literal(literal);
            self.copy(dst, src);
        }
    }

    /// Consumes `operand`, if it is a temporary.
    pub fn free(&mut self, operand: Operand) {
        if let Operand::Temp(temp) = operand {
            self.emit(Instruction::Free { temp });
        }
    }

    /// The local that `expr` is, if it is an ordinary variable.
    pub fn as_local(&mut self, expr: ExprRef<'a>) -> Option<Local> {
        match expr.kind {
            ExprKind::Variable(name) if !matches!(name, b"" | b"this") && !is_superglobal(name) => {
                Some(self.code.local(name))
            }
            _ => None,
        }
    }

    /// The operand for an expression that needs no temporary.
    fn direct_operand(&mut self, expr: ExprRef<'a>) -> Option<Operand> {
        self.line = expr.line;
        match expr.kind {
            ExprKind::Variable(b"this") => Some(self.this()),
            ExprKind::Variable(_) => self.as_local(expr).map(Operand::Local),
            ExprKind::String(text) => Some(Operand::Constant(self.code.string(text))),
            _ => self.fold(expr).map(|literal| self.code.literal(literal)),
        }
    }

    fn compute(&mut self, expr: ExprRef<'a>, dst: Dest) -> Result {
        let mark = self.code.mark();
        self.nested(|compiler| compiler.dispatch(expr, dst))?;
        self.code.release(mark);
        Ok(())
    }

    fn dispatch(&mut self, expr: ExprRef<'a>, dst: Dest) -> Result {
        use ExprKind::*;
        match expr.kind {
            Int(_) | Float(_) | String(_) => self.expression(expr, dst),
            Interpolated(parts) => self.interpolation(parts, dst),
            DollarBraced { variable, has_expression } => self.dollar_braced(variable, has_expression, dst),
            Shell(parts) => self.shell_command(parts, dst),
            Array { items, syntax } => self.array(items, syntax, dst),
            Constant(name) => self.global_constant(name, dst),
            MagicConstant(constant) => self.late_magic_constant(constant, dst),
            ClassConstant { class, name } => self.class_constant(class, name, dst),
            ClassName(class) => self.class_name_of(class, dst),
            Variable(_) | VariableVariable(_) | Index { .. } | Property { .. } | StaticProperty { .. } => {
                self.read(expr, Access::Read, dst)
            }
            Call { .. } | MethodCall { .. } | StaticCall { .. } | Pipe { .. } => self.call(expr, ResultUse::Value, dst),
            New { class, arguments } => {
                let line = if let Designator::Name(name) = class { name.line } else { expr.line };
                let class = self.class_operand(class)?;
                self.instantiate(class, arguments, line, dst)
            }
            NewAnonymous { class, arguments } => {
                let class = bytecode::ClassOperand::Anonymous(self.class_declaration(class)?);
                self.instantiate(class, arguments, expr.line, dst)
            }
            NullsafeChain(link) => self.nullsafe_chain(link, Literal::Null, dst, |c| c.expression(link, dst)),
            Assign { target, value } => self.assign(target, value, dst),
            AssignReference { target, source } => self.assign_reference(target, source, dst),
            CompoundAssign { operator, target, value } => self.compound_assign(operator, target, value, dst),
            CoalesceAssign { target, value } => self.coalesce_assign(target, value, dst),
            Step { operator, target } => self.step(operator, target, dst),
            Unary { operator, operand } => self.unary(operator, operand, dst),
            Binary { operator: BinaryOperator::Concat, .. } => self.concatenation(expr, dst),
            Binary { operator, left, right } => self.binary(operator, left, right, dst),
            And(..) | Or(..) => self.logical(expr, dst),
            Coalesce(left, right) => self.coalesce(left, right, dst),
            Conditional { condition, then, otherwise } => self.conditional(condition, then, otherwise, dst),
            Match { subject, arms } => self.match_expression(subject, arms, dst),
            Instanceof { value, class } => self.instance_of(value, class, dst),
            Cast { to, nullable, operand } => self.cast(to, nullable, operand, dst),
            Discard(operand) => self.used_expression(operand, Dest::Discard),
            Isset(operand) => self.isset(operand, false, dst),
            Empty(operand) => self.isset(operand, true, dst),
            Silence(operand) => self.silence(operand, dst),
            Clone(operand) => self.apply(operand, |src| Instruction::Clone { dst, src }),
            Print(operand) => {
                self.apply(operand, |src| Instruction::Echo { src })?;
                self.copy_literal(dst, Literal::Int(1));
                Ok(())
            }
            Throw(operand) => self.apply(operand, |exception| Instruction::Throw { exception }),
            Include { kind, operand } => self.include(kind, operand, dst),
            Yield { key, value } => self.yield_value(key, value, dst),
            YieldFrom(source) => self.yield_from(source, dst),
            Closure(function) => self.closure(function, dst),
        }
    }

    /// Evaluates `operand`, and emits the instruction that consumes it.
    pub fn apply(&mut self, operand: ExprRef<'a>, instruction: impl FnOnce(Operand) -> Instruction) -> Result {
        let mark = self.code.mark();
        let operand = self.immediate_operand(operand)?;
        self.emit(instruction(operand));
        self.code.release(mark);
        Ok(())
    }

    /// Like [`Self::expression`], but a call's result counts as used for `#[NoDiscard]` even if `dst` drops it.
    fn used_expression(&mut self, expr: ExprRef<'a>, dst: Dest) -> Result {
        let may_end_in_call = expr.is_call() || matches!(expr.kind, ExprKind::NullsafeChain(_) | ExprKind::Silence(_));
        if dst != Dest::Discard || !may_end_in_call {
            return self.expression(expr, dst);
        }
        let temp = self.code.top();
        self.expression(expr, Dest::Temp(temp))?;
        self.emit(Instruction::Free { temp });
        Ok(())
    }

    fn global_constant(&mut self, name: &Name<'a>, dst: Dest) -> Result {
        let resolved = self.names.resolve(ImportKind::Constant, name);
        let name = self.code.string(&resolved.name);
        let fallback = resolved.fallback.map(|name| self.code.string(name));
        self.emit(Instruction::GetConstant { dst, name, fallback });
        Ok(())
    }

    /// `__CLASS__` where the scope can vary, or `__DIR__` of source whose name has no directory.
    fn late_magic_constant(&mut self, constant: MagicConstant, dst: Dest) -> Result {
        if constant == MagicConstant::Dir {
            return self.call_function(b"getcwd", &[], dst);
        }
        self.emit(Instruction::GetScopeName { dst });
        Ok(())
    }

    fn silence(&mut self, operand: ExprRef<'a>, dst: Dest) -> Result {
        // The result lies below the saved level, so that it is already where a temporary `dst` usually is.
        let (result, saved) = (self.code.reserve(1), self.code.reserve(1));
        self.emit(Instruction::BeginSilence { saved });
        self.expression(operand, if dst == Dest::Discard { dst } else { Dest::Temp(result) })?;
        self.emit(Instruction::EndSilence { saved });
        if dst != Dest::Discard {
            self.copy(dst, Operand::Temp(result));
        }
        Ok(())
    }

    fn include(&mut self, kind: IncludeKind, operand: ExprRef<'a>, dst: Dest) -> Result {
        let kind = match kind {
            IncludeKind::Include => bytecode::IncludeKind::Include,
            IncludeKind::IncludeOnce => bytecode::IncludeKind::IncludeOnce,
            IncludeKind::Require => bytecode::IncludeKind::Require,
            IncludeKind::RequireOnce => bytecode::IncludeKind::RequireOnce,
            IncludeKind::Eval => bytecode::IncludeKind::Eval,
        };
        self.code.prototype.flags |= FunctionFlags::DYNAMIC_VARIABLES;
        self.apply(operand, |src| Instruction::Include { dst, kind, src })
    }

    /// Throws an `Error` at run time.
    pub fn throw_error(&mut self, message: &str) -> Result {
        let class = Designator::Name(self.implied_name(b"Error"));
        let arguments = self.implied_arguments(&[self.implied_string(message.as_bytes())]);
        self.apply(self.implied(ExprKind::New { class, arguments }), |exception| Instruction::Throw { exception })
    }
}
