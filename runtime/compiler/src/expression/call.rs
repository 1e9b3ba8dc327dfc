//! Calls: finding the callee, which starts its frame, and making the call once the arguments are in that frame.

use howdah_bytecode::{
    Argument, ArgumentKind, CallId, CallSite, Dest, FRAME_HEADER_SLOTS, FunctionFlags, HookKind, Instruction, Literal,
    Operand, ResultUse, Temp,
};
use howdah_syntax::ast::{Arguments, Body, Designator, ExprKind, ExprRef, ImportKind, Name};

use super::Access;
use crate::builder::append;
use crate::compiler::{Compiler, Result, is_named, show};
use crate::names::{RelativeClass, last_segment};

fn arguments_of<'a>(call: ExprRef<'a>) -> Option<&'a Arguments<'a>> {
    match call.kind {
        ExprKind::Call { arguments, .. }
        | ExprKind::MethodCall { arguments, .. }
        | ExprKind::StaticCall { arguments, .. } => Some(arguments),
        _ => None,
    }
}

/// Whether the chain of `call` has a `?->` in it. An earlier `(...)` answers for its own part of the chain.
fn has_nullsafe_link(call: ExprRef<'_>) -> bool {
    let mut expr = call;
    loop {
        expr = match expr.kind {
            ExprKind::MethodCall { arguments: Arguments::Placeholder, .. } if !std::ptr::eq(expr, call) => {
                return false;
            }
            ExprKind::Property { nullsafe: true, .. } | ExprKind::MethodCall { nullsafe: true, .. } => return true,
            ExprKind::Property { object: base, .. }
            | ExprKind::MethodCall { object: base, .. }
            | ExprKind::Index { base, .. }
            | ExprKind::StaticProperty { class: Designator::Expr(base), .. }
            | ExprKind::StaticCall { class: Designator::Expr(base), .. } => base,
            _ => return false,
        };
    }
}

impl<'a> Compiler<'a> {
    pub fn call(&mut self, expr: ExprRef<'a>, result: ResultUse, dst: Dest) -> Result {
        match expr.kind {
            ExprKind::Pipe { argument, function } => self.pipe(argument, function, result, dst),
            ExprKind::Call { function: Designator::Name(name), arguments: &Arguments::List(arguments) }
                if self.intrinsic(name, arguments, result, dst)? =>
            {
                Ok(())
            }
            _ => self.ordinary_call(expr, result, dst),
        }
    }

    pub fn ordinary_call(&mut self, expr: ExprRef<'a>, result: ResultUse, dst: Dest) -> Result {
        let call = self.init_call(expr)?;
        let line = match expr.kind {
            ExprKind::MethodCall { name, .. } | ExprKind::StaticCall { name, .. } => name.line,
            _ => expr.line,
        };
        if let Some(&Arguments::List(arguments)) = arguments_of(expr) {
            let arguments = self.arguments(call, arguments)?;
            self.finish_call(call, arguments, result, line, dst);
        } else {
            self.emit(Instruction::MakeCallable { dst, call });
        }
        Ok(())
    }

    /// Calls the global function that a construct of the language stands for.
    pub fn call_function(&mut self, name: &'static [u8], arguments: &[ExprRef<'a>], dst: Dest) -> Result {
        let function = Designator::Name(self.implied_name(name));
        self.expression(self.implied(ExprKind::Call { function, arguments: self.implied_arguments(arguments) }), dst)
    }

    pub fn finish_call(&mut self, call: Temp, arguments: Box<[Argument]>, result: ResultUse, line: u32, dst: Dest) {
        let site = CallId(append(&mut self.code.prototype.calls, CallSite { arguments, result }));
        self.code.emit(Instruction::Call { dst, call, site }, line);
    }

    /// Evaluates the callee of `expr`, and reserves the header of its frame.
    fn init_call(&mut self, expr: ExprRef<'a>) -> Result<Temp> {
        let call = self.code.mark();
        self.line = expr.line;
        match expr.kind {
            ExprKind::Call { function: Designator::Name(name), .. } => self.init_function(name, call),
            ExprKind::Call { function: Designator::Expr(callee), .. } => {
                self.apply(callee, |callee| Instruction::InitDynamic { call, callee })?;
            }
            ExprKind::MethodCall { arguments: Arguments::Placeholder, .. } if has_nullsafe_link(expr) => {
                fail!(self, "Cannot combine nullsafe operator with Closure creation")
            }
            ExprKind::MethodCall { object, name, nullsafe: true, .. } if self.directives.nullsafe_calls => {
                self.init_nullsafe_call(object, name, call)?;
            }
            ExprKind::MethodCall { object, name, nullsafe, .. } => {
                let object =
                    if nullsafe { self.nullsafe_receiver(object, Access::Read)? } else { self.operand(object)? };
                self.init_method(object, name, call)?;
            }
            ExprKind::StaticCall { class, name, arguments } => match parent_hook(class, name) {
                Some((property, hook)) => self.init_parent_hook(property, hook, arguments, call)?,
                None => {
                    let (class, name) = (self.class_operand(class)?, self.method_name(name)?);
                    self.emit(Instruction::InitStatic { call, class, name });
                }
            },
            _ => unreachable!("not a call"),
        }
        self.code.release(call);
        Ok(self.code.reserve(FRAME_HEADER_SLOTS))
    }

    fn init_function(&mut self, name: &Name<'a>, call: Temp) {
        let resolved = self.names.resolve(ImportKind::Function, name);
        let short_name = last_segment(&resolved.name);
        if ["compact", "extract", "get_defined_vars"].iter().any(|function| is_named(short_name, function)) {
            self.code.prototype.flags |= FunctionFlags::DYNAMIC_VARIABLES;
        }
        let name = self.code.string(&resolved.name);
        let fallback = resolved.fallback.map(|name| self.code.string(name));
        self.emit(Instruction::InitFunction { call, name, fallback });
    }

    pub fn init_method(&mut self, object: Operand, name: ExprRef<'a>, call: Temp) -> Result {
        let name = self.method_name(name)?;
        self.emit(Instruction::InitMethod { call, object, name });
        Ok(())
    }

    fn method_name(&mut self, name: ExprRef<'a>) -> Result<Operand> {
        let name = self.operand(name)?;
        match self.code.literal_of(name) {
            None | Some(Literal::String(_)) => Ok(name),
            Some(_) => fail!(self, "Method name must be a string"),
        }
    }

    fn init_parent_hook(&mut self, property: &[u8], hook: HookKind, arguments: &Arguments<'a>, call: Temp) -> Result {
        if self.class.is_none() {
            fail!(self, "Cannot use \"parent\" when no class scope is active");
        }
        if let Arguments::Placeholder = arguments {
            fail!(self, "Cannot create Closure for parent property hook call");
        }
        let written = format!("parent::${}::{}()", show(property), hook_name(hook));
        let (Some(own_property), Some(own_hook)) = (self.routine.property, self.routine.hook) else {
            fail!(self, "Must not use {written} outside a property hook");
        };
        if own_property != property {
            fail!(self, "Must not use {written} in a different property (${})", show(own_property));
        }
        if own_hook != hook {
            fail!(self, "Must not use {written} in a different property hook ({})", hook_name(own_hook));
        }
        let name = self.code.string(property);
        self.emit(Instruction::InitParentHook { call, name, hook });
        Ok(())
    }

    /// `argument |> function`. A `name(...)` on the right is called directly, without making its closure.
    fn pipe(&mut self, argument: ExprRef<'a>, function: ExprRef<'a>, result: ResultUse, dst: Dest) -> Result {
        if let ExprKind::Closure(closure) = function.kind
            && matches!(closure.body, Body::Expr(_))
            && !function.parenthesized
        {
            fail!(self, "Arrow functions on the right hand side of |> must be parenthesized");
        }
        let value = self.push(argument)?;
        let call = self.init_call(match arguments_of(function) {
            Some(Arguments::Placeholder) => function,
            _ => self
                .implied(ExprKind::Call { function: Designator::Expr(function), arguments: &Arguments::Placeholder }),
        })?;
        let slot = self.code.reserve(1);
        self.copy(Dest::Temp(slot), Operand::Temp(value));
        self.finish_call(call, [Argument { name: None, kind: ArgumentKind::Value }].into(), result, function.line, dst);
        Ok(())
    }
}

fn hook_name(hook: HookKind) -> &'static str {
    match hook {
        HookKind::Get => "get",
        HookKind::Set => "set",
    }
}

pub fn hook_named(name: &[u8]) -> Option<HookKind> {
    [HookKind::Get, HookKind::Set].into_iter().find(|&hook| is_named(name, hook_name(hook)))
}

/// The property and hook of `parent::$property::get(` or `::set(`.
fn parent_hook<'a>(class: Designator<'a>, method: ExprRef<'a>) -> Option<(&'a [u8], HookKind)> {
    let Designator::Expr(class) = class else { return None };
    let ExprKind::StaticProperty { class: Designator::Name(owner), name } = class.kind else { return None };
    let is_parent = RelativeClass::of(owner) == Some(RelativeClass::Parent) && !class.parenthesized;
    is_parent.then_some((name.as_string()?, hook_named(method.as_string()?)?))
}
