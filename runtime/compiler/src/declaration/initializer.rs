//! Constant expressions: defaults, constants and the arguments of attributes.

use std::sync::Arc;

use howdah_bytecode::{FunctionKind, Initializer, Instruction, Prototype};
use howdah_syntax::ast::{Arguments, Body, CastType, Designator, ExprKind, ExprRef, Function, Modifiers};

use crate::compiler::{Compiler, Result};
use crate::fold::is_truthy;
use crate::names::RelativeClass;
use crate::printer::Printer;

/// Whether a constant expression may make objects with `new` and `(object)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Objects {
    Allowed,
    Refused,
}

impl<'a> Compiler<'a> {
    pub(super) fn initializer(&mut self, value: ExprRef<'a>, objects: Objects) -> Result<Initializer> {
        if let Some(literal) = self.fold(value) {
            return Ok(Initializer::Literal(literal));
        }
        self.check_constant_expression(value, objects)?;
        let line = self.line;
        let prototype = Prototype {
            kind: FunctionKind::Initializer,
            start_line: value.line,
            end_line: value.line,
            ..Prototype::default()
        };
        let code = self.build(prototype, |compiler| {
            compiler.constant_code(|c| c.apply(value, |value| Instruction::Return { value, check: false }))
        })?;
        self.line = line;
        Ok(Initializer::Code { code: Arc::new(code), source: Printer::resolved_source(self, value).into() })
    }

    /// Runs `emit`, which emits the code of a constant expression that has been checked.
    pub(super) fn constant_code(&mut self, emit: impl FnOnce(&mut Self) -> Result) -> Result {
        self.routine.in_constant_expression = true;
        emit(self)?;
        self.routine.in_constant_expression = false;
        Ok(())
    }

    pub(super) fn check_constant_expression(&mut self, value: ExprRef<'a>, objects: Objects) -> Result {
        let mut pending = vec![value];
        while let Some(expr) = pending.pop() {
            let first = pending.len();
            self.check_constant_node(expr, objects, &mut pending)?;
            pending[first..].reverse();
        }
        Ok(())
    }

    /// Checks `expr` itself, and adds its operands to `operands`.
    fn check_constant_node(&mut self, expr: ExprRef<'a>, objects: Objects, operands: &mut Vec<ExprRef<'a>>) -> Result {
        use ExprKind::*;
        let is_static =
            |class| matches!(class, Designator::Name(name) if RelativeClass::of(name) == Some(RelativeClass::Static));
        let is_dynamic = |class| matches!(class, Designator::Expr(class) if self.fold(class).is_none());
        match expr.kind {
            Int(_) | Float(_) | String(_) | Constant(_) | MagicConstant(_) => {}
            Cast { to: CastType::Object, .. } if objects == Objects::Refused => {
                fail!(self, "Object casts are not supported in this context")
            }
            Unary { operand, .. } | Cast { operand, .. } | NullsafeChain(operand) => operands.push(operand),
            Binary { left, right, .. }
            | Index { base: left, index: Some(right) }
            | Property { object: left, name: right, .. } => operands.extend([left, right]),
            Index { index: None, .. } => fail!(self, "Cannot use [] for reading"),
            // What a constant condition rules out may be anything.
            And(..) | Or(..) | Coalesce(..) if self.fold(expr).is_some() => {}
            Conditional { condition, then, otherwise }
                if let Some(truth) = self.fold(condition).as_ref().and_then(is_truthy) =>
            {
                operands.extend(if truth { then } else { Some(otherwise) })
            }
            And(left, right) | Or(left, right) | Coalesce(left, right) => operands.extend([left, right]),
            Conditional { condition, then, otherwise } => {
                operands.extend([condition].into_iter().chain(then).chain([otherwise]))
            }
            Array { items, .. } => {
                operands.extend(items.iter().flatten().flat_map(|item| item.key.into_iter().chain([item.value])));
            }
            ClassConstant { class, .. } if is_dynamic(class) => {
                fail!(self, "Dynamic class names are not allowed in compile-time class constant references")
            }
            ClassConstant { class, .. } if is_static(class) => {
                fail!(self, "\"static::\" is not allowed in compile-time constants")
            }
            ClassConstant { name, .. } => operands.push(name),
            ClassName(Designator::Expr(class)) if class.as_string().is_none() => {
                fail!(self, "(expression)::class cannot be used in constant expressions")
            }
            ClassName(class) if is_static(class) => {
                fail!(self, "static::class cannot be used for compile-time class name resolution")
            }
            ClassName(Designator::Name(name)) if let Some(class) = RelativeClass::of(name) => {
                self.check_relative_class(class)?
            }
            ClassName(_) => {}
            New { .. } | NewAnonymous { .. } if objects == Objects::Refused => {
                fail!(self, "New expressions are not supported in this context")
            }
            NewAnonymous { .. } => fail!(self, "Cannot use anonymous class in constant expression"),
            New { class, .. } | StaticCall { class, arguments: Arguments::Placeholder, .. } if is_dynamic(class) => {
                fail!(self, "Cannot use dynamic class name in constant expression")
            }
            New { class, .. } | StaticCall { class, arguments: Arguments::Placeholder, .. } if is_static(class) => {
                fail!(self, "\"static\" is not allowed in compile-time constants")
            }
            New { arguments: Arguments::Placeholder, .. } => fail!(self, "Cannot create Closure for new expression"),
            New { arguments: Arguments::List(arguments), .. } => {
                if arguments.iter().any(|argument| argument.spread) {
                    fail!(self, "Argument unpacking in constant expressions is not supported");
                }
                operands.extend(arguments.iter().map(|argument| argument.value));
            }
            StaticCall { name, arguments: Arguments::Placeholder, .. } if name.as_string().is_none() => {
                fail!(self, "Cannot use dynamic method name in constant expression")
            }
            Call { function: Designator::Expr(function), arguments: Arguments::Placeholder }
                if function.as_string().is_none() =>
            {
                if self.fold(function).is_some() {
                    fail!(self, "Illegal function name");
                }
                fail!(self, "Cannot use dynamic function name in constant expression")
            }
            Call { arguments: Arguments::Placeholder, .. } | StaticCall { arguments: Arguments::Placeholder, .. } => {}
            Closure(function) if matches!(function.body, Body::Block(_)) => self.constant_closure(function)?,
            _ => fail!(self, "Constant expression contains invalid operations"),
        }
        Ok(())
    }

    fn constant_closure(&mut self, function: &'a Function<'a>) -> Result {
        if !function.modifiers.contains(Modifiers::STATIC) {
            fail!(self, "Closures in constant expressions must be static");
        }
        if !function.captures.is_empty() {
            fail!(self, "Cannot use(...) variables in constant expression");
        }
        if !self.constant_closures.contains_key(&std::ptr::from_ref(function)) {
            let prototype = self.closure_prototype(function)?;
            self.constant_closures.insert(function, prototype);
        }
        Ok(())
    }
}
