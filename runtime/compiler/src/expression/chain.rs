//! Nullsafe chains. Every `?->` of a chain jumps to the chain's one null block.

use howdah_bytecode::{Base, Dest, Instruction, Label, Literal, Operand, Temp};
use howdah_syntax::ast::{self, Body, ExprKind, ExprRef, Modifiers, Parameter};

use super::{Access, only_reads};
use crate::compiler::{Compiler, Result};

#[derive(Clone, Copy)]
pub struct Chain {
    null_block: Label,
    /// Whether the variable before a `?->` may change between its test and a write through it.
    may_rebind_receiver: bool,
}

fn may_rebind_receiver(link: ExprRef<'_>) -> bool {
    match link.kind {
        ExprKind::Assign { target, value }
        | ExprKind::AssignReference { target, source: value }
        | ExprKind::CompoundAssign { target, value, .. }
        | ExprKind::CoalesceAssign { target, value } => !only_reads(target) || !only_reads(value),
        ExprKind::Step { target, .. } => !only_reads(target),
        _ => !only_reads(link),
    }
}

impl<'a> Compiler<'a> {
    /// Runs `compile` on the inside of a chain, and gives the label that its `?->` links jump to.
    pub fn chain_links(&mut self, link: ExprRef<'a>, compile: impl FnOnce(&mut Self) -> Result) -> Result<Label> {
        let null_block = self.code.new_label();
        let outer = self.code.chain.replace(Chain { null_block, may_rebind_receiver: may_rebind_receiver(link) });
        compile(self)?;
        self.code.chain = outer;
        Ok(null_block)
    }

    pub fn null_block(&mut self, label: Label, value: Literal, dst: Dest) {
        self.code.bind(label);
        if self.code.is_used(label) {
            let value = self.code.constant(value);
            self.emit(Instruction::ShortCircuit { dst, value });
        }
    }

    /// A whole chain: `compile` writes `dst`, unless the chain is cut short and `dst` becomes `if_null`.
    pub fn nullsafe_chain(
        &mut self,
        link: ExprRef<'a>,
        if_null: Literal,
        dst: Dest,
        compile: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let label = self.chain_links(link, compile)?;
        let end = self.code.new_label();
        if dst != Dest::Discard {
            self.emit(Instruction::Jump { target: end });
        }
        self.null_block(label, if_null, dst);
        self.code.bind(end);
        Ok(())
    }

    /// Reads the left side of a `?->`, and leaves the chain if it is null.
    pub fn nullsafe_receiver(&mut self, object: ExprRef<'a>, access: Access) -> Result<Operand> {
        let src = self.read_operand(object, access)?;
        if let Some(chain) = self.code.chain
            && !(src == Operand::This && self.routine.has_this)
        {
            self.emit(Instruction::JumpIfNull { src, target: chain.null_block });
        }
        Ok(src)
    }

    pub fn nullsafe_property_base(&mut self, object: ExprRef<'a>, access: Access) -> Result<Base> {
        if self.directives.nullsafe_calls {
            fail!(self, "Cannot use ?-> on a property under declare(nullsafe='call')");
        }
        if matches!(access, Access::Read | Access::Quiet) {
            return self.nullsafe_receiver(object, access).map(Base::Value);
        }
        Ok(match self.nullsafe_receiver(object, Access::Read)? {
            Operand::Local(local) if self.code.chain.is_some_and(|chain| !chain.may_rebind_receiver) => {
                Base::Local(local)
            }
            Operand::This => Base::Value(Operand::This),
            receiver => Base::Value(Operand::Temp(self.hold(receiver))),
        })
    }

    /// Begins `$object?->name(` under `declare(nullsafe='call')`. On null the arguments must still be evaluated, so
    /// the callee is then a closure that ignores them.
    pub fn init_nullsafe_call(&mut self, object: ExprRef<'a>, name: ExprRef<'a>, call: Temp) -> Result {
        let (null_block, ready) = (self.code.new_label(), self.code.new_label());
        let object = self.operand(object)?;
        self.emit(Instruction::JumpIfNull { src: object, target: null_block });
        self.init_method(object, name, call)?;
        self.emit(Instruction::Jump { target: ready });
        self.null_block(null_block, Literal::Null, Dest::Discard);
        self.code.release(call);
        self.apply(self.ignoring_closure(), |callee| Instruction::InitDynamic { call, callee })?;
        self.code.bind(ready);
        Ok(())
    }

    /// `static function (...$arguments) {}`
    fn ignoring_closure(&self) -> ExprRef<'a> {
        let rest = Parameter { name: b"arguments", variadic: true, line: self.line, ..Parameter::default() };
        self.implied(ExprKind::Closure(self.arena.alloc(ast::Function {
            modifiers: Modifiers::STATIC,
            parameters: self.arena.alloc([rest]),
            body: Body::Block(&[]),
            line: self.line,
            end_line: self.line,
            ..ast::Function::default()
        })))
    }
}
