//! Arguments. Whether a parameter takes a reference is known only at run time, so a place is compiled both ways.

use howdah_bytecode::{Argument, ArgumentKind, Dest, Instruction, ParameterKey, ResultUse, Temp};
use howdah_syntax::ast::{self, ExprKind, ExprRef};

use super::Access;
use super::path::root;
use crate::compiler::{Compiler, Result};

impl<'a> Compiler<'a> {
    /// Evaluates `arguments` into the frame at `call`, whose header is the top of the stack.
    pub fn arguments(&mut self, call: Temp, arguments: &'a [ast::Argument<'a>]) -> Result<Box<[Argument]>> {
        let mut compiled = Vec::with_capacity(arguments.len());
        let (mut first_spread, mut has_named) = (None, false);
        for (position, argument) in (0..).zip(arguments) {
            let name = argument.name.map(|name| self.code.string(name));
            let parameter = match name {
                Some(name) => ParameterKey::Name(name),
                None if argument.spread && has_named => {
                    fail!(self, "Cannot use argument unpacking after named arguments")
                }
                None if argument.spread => ParameterKey::SpreadFrom(*first_spread.get_or_insert(position)),
                None if first_spread.is_some() => {
                    fail!(self, "Cannot use positional argument after argument unpacking")
                }
                None if has_named => fail!(self, "Cannot use positional argument after named argument"),
                None => ParameterKey::Position(position),
            };
            has_named |= name.is_some();
            let dst = self.code.top();
            let kind = self.argument(argument, call, parameter, dst)?;
            compiled.push(Argument { name, kind: if argument.spread { ArgumentKind::Spread } else { kind } });
            self.code.release(dst.next());
        }
        Ok(compiled.into())
    }

    fn argument(
        &mut self,
        argument: &ast::Argument<'a>,
        call: Temp,
        parameter: ParameterKey,
        dst: Temp,
    ) -> Result<ArgumentKind> {
        let value = argument.value;
        self.line = value.line;
        if let Some(local) = self.as_local(value) {
            self.emit(Instruction::PassLocal { dst, local, call, parameter });
            return Ok(ArgumentKind::Place);
        }
        if !argument.spread && value.is_call() {
            self.nested(|compiler| compiler.call(value, ResultUse::Argument { call, parameter }, Dest::Temp(dst)))?;
            return Ok(ArgumentKind::Result);
        }
        let is_place = value.is_place() && !matches!(value.kind, ExprKind::Variable(b"this" | b"GLOBALS"));
        if !argument.spread && is_place && (root(value).is_place() || is_result(root(value))) {
            let path = self.path(value, Access::Argument)?;
            let (place, done) = (self.place(&path), self.code.new_label());
            self.emit(Instruction::PassPlace { dst, place, call, parameter, done });
            self.read_path(&path, Access::Read, Dest::Temp(dst))?;
            self.code.bind(done);
            return Ok(ArgumentKind::Place);
        }
        self.expression(value, Dest::Temp(dst))?;
        Ok(match is_place {
            true => ArgumentKind::PartOfTemporary,
            false if is_result(value) => ArgumentKind::Result,
            false => ArgumentKind::Value,
        })
    }
}

/// Whether PHP passes the value of `expr` to a reference parameter with a notice, rather than an error.
fn is_result(expr: ExprRef<'_>) -> bool {
    use ExprKind::*;
    expr.is_call()
        || matches!(
            expr.kind,
            New { .. } | NewAnonymous { .. } | AssignReference { .. } | Include { .. } | Yield { .. }
        )
        || matches!(expr.kind, Shell(_) | Variable(b"this"))
}
