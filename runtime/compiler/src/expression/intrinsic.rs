//! Built-in functions that the compiler knows: `assert`, and those that are one instruction.

use howdah_bytecode::{Dest, Instruction, Literal, ResultUse, TypeSet};
use howdah_syntax::ast::{Argument, Arguments, CastType, Designator, ExprKind, ExprRef, ImportKind, Name};

use super::test::Test;
use crate::compiler::{Compiler, Result, is_named};
use crate::printer::Printer;

const TYPE_PREDICATES: [(&str, TypeSet); 11] = [
    ("is_null", TypeSet::NULL),
    ("is_bool", TypeSet::BOOL),
    ("is_int", TypeSet::INT),
    ("is_integer", TypeSet::INT),
    ("is_long", TypeSet::INT),
    ("is_float", TypeSet::FLOAT),
    ("is_double", TypeSet::FLOAT),
    ("is_string", TypeSet::STRING),
    ("is_array", TypeSet::ARRAY),
    ("is_object", TypeSet::OBJECT),
    ("is_scalar", TypeSet::SCALAR),
];

const CONVERSIONS: [(&str, CastType); 5] = [
    ("boolval", CastType::Bool),
    ("intval", CastType::Int),
    ("floatval", CastType::Float),
    ("doubleval", CastType::Float),
    ("strval", CastType::String),
];

impl<'a> Compiler<'a> {
    /// Compiles the call and gives `true`, if it is of one of these functions.
    pub fn intrinsic(
        &mut self,
        name: &'a Name<'a>,
        arguments: &'a [Argument<'a>],
        result: ResultUse,
        dst: Dest,
    ) -> Result<bool> {
        if is_named(name.text, "assert")
            && is_named(self.global_function_name(name, true).unwrap_or_default(), "assert")
        {
            self.assertion(name, arguments, dst)?;
        } else if result == ResultUse::Reference {
            return Ok(false);
        } else if let Some((types, operand)) = self.lookup(&TYPE_PREDICATES, name, arguments) {
            self.apply(operand, |src| Test::HasType(src, types).value(dst))?;
        } else if let Some((to, operand)) = self.lookup(&CONVERSIONS, name, arguments) {
            self.cast(to, false, operand, dst)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// PHP turns calls of some functions into instructions, whose result cannot be written to or referred to.
    pub fn check_not_intrinsic(&self, call: ExprRef<'a>) -> Result {
        const MEASURES: [(&str, ()); 5] =
            [("strlen", ()), ("count", ()), ("sizeof", ()), ("gettype", ()), ("get_class", ())];
        let is_instruction = match call.kind {
            ExprKind::Call { function: Designator::Name(name), arguments: &Arguments::List(arguments) } => {
                self.lookup(&MEASURES, name, arguments).is_some()
                    || self.lookup(&TYPE_PREDICATES, name, arguments).is_some()
                    || self.lookup(&CONVERSIONS, name, arguments).is_some()
            }
            kind => matches!(kind, ExprKind::Clone(_)),
        };
        if is_instruction {
            fail!(self, "Cannot use result of built-in function in write context");
        }
        Ok(())
    }

    /// Evaluates the argument of `is_int()` and its like.
    pub fn type_predicate(&mut self, function: Designator<'a>, arguments: &Arguments<'a>) -> Result<Option<Test>> {
        let (Designator::Name(name), &Arguments::List(arguments)) = (function, arguments) else { return Ok(None) };
        let Some((types, operand)) = self.lookup(&TYPE_PREDICATES, name, arguments) else { return Ok(None) };
        Ok(Some(Test::HasType(self.immediate_operand(operand)?, types)))
    }

    /// The entry for a call with one plain argument, and that argument, if no namespace can shadow the function.
    fn lookup<T: Copy>(
        &self,
        table: &[(&str, T)],
        name: &Name<'a>,
        arguments: &[Argument<'a>],
    ) -> Option<(T, ExprRef<'a>)> {
        let [Argument { name: None, value, spread: false }] = *arguments else { return None };
        let &(function, entry) = table.iter().find(|(function, _)| is_named(name.text, function))?;
        is_named(self.global_function_name(name, false)?, function).then_some((entry, value))
    }

    /// The global function that `name` is sure to mean or, with `or_fallback`, may mean.
    fn global_function_name(&self, name: &Name<'a>, or_fallback: bool) -> Option<&'a [u8]> {
        let resolved = self.names.resolve(ImportKind::Function, name);
        match resolved.name {
            std::borrow::Cow::Borrowed(name) => Some(name),
            std::borrow::Cow::Owned(_) => resolved.fallback.filter(|_| or_fallback),
        }
    }

    /// A lone condition gets its own source as the description.
    fn assertion(&mut self, name: &'a Name<'a>, mut arguments: &'a [Argument<'a>], dst: Dest) -> Result {
        let (skipped, end) = (self.code.new_label(), self.code.new_label());
        if self.options.assertions {
            if let [condition @ Argument { spread: false, .. }] = *arguments {
                let source = [b"assert(", &Printer::argument_source(&condition)[..], b")"].concat();
                let name = condition.name.map(|_| &b"description"[..]);
                arguments = self
                    .arena
                    .alloc([condition, Argument { name, value: self.implied_string(&source), spread: false }]);
            }
            let arguments = self.arena.alloc(Arguments::List(arguments));
            let call = self.implied(ExprKind::Call { function: Designator::Name(name), arguments });
            self.emit(Instruction::JumpIfAssertionsOff { target: skipped });
            self.ordinary_call(call, ResultUse::Value, dst)?;
            if dst != Dest::Discard {
                self.emit(Instruction::Jump { target: end });
            }
        }
        self.code.bind(skipped);
        self.copy_literal(dst, Literal::Bool(true));
        self.code.bind(end);
        Ok(())
    }
}
