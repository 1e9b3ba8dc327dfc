//! What functions, methods, hooks and closures have in common.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashSet;
use howdah_bytecode::{
    Dest, FunctionFlags, FunctionId, FunctionKind, HookKind, Instruction, Modifiers, Prototype, Text, TypeDecl, TypeSet,
};
use howdah_syntax::Severity;
use howdah_syntax::ast::{Block, Body, Function, ImportKind};

use super::attribute::Target;
use super::types::type_text;
use crate::builder::append;
use crate::compiler::{Compiler, Result, is_named, show};
use crate::statement::GotoLabels;

/// What is known of the function whose source is being read. The default is that of top-level code or a class body.
#[derive(Default)]
pub struct Routine<'a> {
    /// Empty outside of functions.
    pub name: Text,
    pub is_closure: bool,
    /// Whether there is sure to be a `$this`.
    pub has_this: bool,
    /// The property that a hook belongs to.
    pub property: Option<&'a [u8]>,
    pub hook: Option<HookKind>,
    /// Whether a hook mentions its own property.
    pub uses_backing_value: bool,
    /// Set while the code of a constant expression is emitted. A missing `self` or `parent` is then a run-time error.
    pub in_constant_expression: bool,
    /// Set within a parameter's default, whose constants Reflection reports by name.
    pub keeps_constant_names: bool,
    pub body: Block<'a>,
    pub goto_labels: Option<GotoLabels<'a>>,
    /// The static variables, and those a closure takes by `use`.
    pub bound_variables: HashSet<&'a [u8]>,
}

impl Routine<'_> {
    pub fn is_function(&self) -> bool {
        !self.name.is_empty()
    }
}

/// What a function's place in the source says about it, beyond its own text.
#[derive(Default)]
pub struct Header<'a> {
    pub kind: FunctionKind,
    pub name: Text,
    pub modifiers: Modifiers,
    /// The return type, if none is written.
    pub implied_return_type: Option<TypeDecl>,
    /// The property and the kind of a hook.
    pub hook: Option<(&'a [u8], HookKind)>,
}

pub struct CompiledFunction {
    pub prototype: Prototype,
    pub uses_backing_value: bool,
}

impl<'a> Compiler<'a> {
    /// The name of the current function as `__METHOD__` gives it.
    pub fn qualified_routine_name(&self) -> Cow<'_, [u8]> {
        match &self.class {
            Some(class) if self.routine.is_function() && !self.routine.is_closure => {
                [&class.name[..], b"::", &self.routine.name].concat().into()
            }
            _ => self.routine.name[..].into(),
        }
    }

    /// The name of the current function, for a message.
    pub(super) fn routine_label(&self) -> String {
        show(&self.qualified_routine_name()).into_owned()
    }

    pub fn function_declaration(&mut self, function: &'a Function<'a>) -> Result<FunctionId> {
        self.line = function.line;
        let name = self.declare_name(ImportKind::Function, function.name)?;
        if is_named(&name, "__autoload") {
            fail!(self, "__autoload() is no longer supported, use spl_autoload_register() instead");
        }
        if is_named(function.name, "assert") {
            fail!(self, "Defining a custom assert() function is not allowed, as the function has special semantics");
        }
        // A function that is declared inside a method is no part of the class.
        let class = self.class.take();
        let compiled = self.function(function, Header { name, ..Header::default() })?;
        self.class = class;
        Ok(self.add_function(Arc::new(compiled.prototype)))
    }

    pub fn add_function(&mut self, prototype: Arc<Prototype>) -> FunctionId {
        FunctionId(append(&mut self.code.prototype.functions, prototype))
    }

    pub(super) fn function(&mut self, function: &'a Function<'a>, header: Header<'a>) -> Result<CompiledFunction> {
        let Header { kind, name, modifiers, implied_return_type, hook } = header;
        let routine = Routine {
            name: name.clone(),
            is_closure: kind == FunctionKind::Closure,
            has_this: kind == FunctionKind::Method && !modifiers.contains(Modifiers::STATIC),
            property: hook.map(|(property, _)| property),
            hook: hook.map(|(_, hook)| hook),
            body: if let Body::Block(body) = function.body { body } else { &[] },
            ..Routine::default()
        };
        let mut flags = FunctionFlags::empty();
        flags.set(FunctionFlags::RETURNS_REFERENCE, function.returns_reference);
        flags.set(FunctionFlags::GENERATOR, function.is_generator);
        let prototype = Prototype {
            kind,
            name,
            flags,
            modifiers,
            return_type: implied_return_type,
            doc_comment: function.doc_comment.map(Text::from),
            start_line: function.line,
            end_line: function.end_line,
            hooked_property: routine.property.map(Text::from),
            ..Prototype::default()
        };
        let outer = std::mem::replace(&mut self.routine, routine);
        let mut prototype = self.build(prototype, |compiler| {
            compiler.signature(function)?;
            compiler.function_body(function)
        })?;
        if let Body::Missing = function.body {
            (prototype.code, prototype.lines) = (Vec::new(), Vec::new());
        }
        let routine = std::mem::replace(&mut self.routine, outer);
        Ok(CompiledFunction { prototype, uses_backing_value: routine.uses_backing_value })
    }

    fn signature(&mut self, function: &'a Function<'a>) -> Result {
        self.line = function.line;
        let target = if self.code.prototype.kind == FunctionKind::Method { Target::METHOD } else { Target::FUNCTION };
        self.code.prototype.attributes = self.attributes(function.attributes, target, Target::empty())?;
        if let Some(written) = function.return_type {
            self.code.prototype.return_type = Some(self.declared_type(written)?);
        }
        self.apply_function_attributes()?;
        if function.returns_reference && self.code.prototype.return_type.as_ref().is_some_and(is_void) {
            let name = self.routine_label();
            self.warn(
                Severity::Deprecated,
                format!("{name}(): Returning by reference from a void function is deprecated"),
            );
        }
        self.parameters(function)?;
        self.line = function.line;
        self.check_generator_type()
    }

    fn check_generator_type(&self) -> Result {
        let Some(declared) = self.code.prototype.return_type.as_ref().filter(|_| self.is_generator()) else {
            return Ok(());
        };
        let is_supertype =
            |name: &Text| ["Traversable", "Iterator", "Generator"].iter().any(|known| is_named(name, known));
        if !declared.builtin.intersects(TypeSet::OBJECT | TypeSet::ITERABLE)
            && !declared.classes.iter().flatten().any(is_supertype)
        {
            fail!(self, "Generator return type must be a supertype of Generator, {} given", type_text(declared));
        }
        Ok(())
    }

    fn function_body(&mut self, function: &'a Function<'a>) -> Result {
        self.promote_parameters(function.parameters)?;
        self.declare_captures(function.captures)?;
        if function.is_generator {
            self.code.emit(Instruction::CreateGenerator, function.line);
        }
        let never_returns =
            self.code.prototype.return_type.as_ref().is_some_and(|declared| declared.builtin == TypeSet::NEVER);
        match function.body {
            Body::Missing => {}
            Body::Block(statements) => self.block(statements)?,
            Body::Expr(value) if never_returns || self.routine.hook == Some(HookKind::Set) => {
                self.expression(value, Dest::Discard)?;
            }
            Body::Expr(value) => self.return_statement(Some(value))?,
        }
        self.line = function.end_line;
        self.emit(Instruction::ReturnNothing);
        Ok(())
    }
}

fn is_void(declared: &TypeDecl) -> bool {
    declared.builtin == TypeSet::VOID
}
