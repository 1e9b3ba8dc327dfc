//! The instructions that look a name up: of a class, constant, property or variable.

use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::{
    CaptureMode, ClassId, ClassOperand, ConstantId, FunctionId, FunctionKind, Local, Operand, StaticId,
};

use super::Execution;
use crate::access::uninitialized;
use crate::{Class, Object, Ref, Result, Str, Value, Variables, View, error, type_error};

/// A class operand whose value, if it has one, has been read.
pub(super) struct ClassInput(ClassOperand, Value);

impl Execution<'_> {
    pub(super) fn class_input(&mut self, class: ClassOperand) -> Result<ClassInput> {
        Ok(ClassInput(
            class,
            if let ClassOperand::Dynamic(operand) = class { self.read(operand)? } else { Value::NULL },
        ))
    }

    /// Loads the class if need be.
    pub(super) fn resolve(&mut self, ClassInput(class, value): ClassInput) -> Result<&'static Class> {
        let no_scope = |keyword| error(format!("Cannot access \"{keyword}\" when no class scope is active"));
        match (class, value.view()) {
            (ClassOperand::Named(name), _) => self.vm.class(self.name(name)),
            (ClassOperand::SelfClass, _) => self.function.scope.ok_or_else(|| no_scope("self")),
            (ClassOperand::Parent, _) => {
                let parent = self.function.scope.ok_or_else(|| no_scope("parent"))?.parent;
                parent.ok_or_else(|| error("Cannot access \"parent\" when current class scope has no parent"))
            }
            (ClassOperand::Static, _) => self.frame.called_class().ok_or_else(|| no_scope("static")),
            (ClassOperand::Anonymous(class), _) => self.vm.anonymous_class(&self.prototype.classes[class.index()]),
            (_, View::Object(object)) => Ok(object.class()),
            (_, View::String(name)) => match keyword_class(name) {
                Some(keyword) => self.resolve(ClassInput(keyword, Value::NULL)),
                None => self.vm.class(name),
            },
            _ => Err(error("Class name must be a valid object or a string")),
        }
    }

    pub(super) fn class(&mut self, class: ClassOperand) -> Result<&'static Class> {
        self.class_input(class).and_then(|input| self.resolve(input))
    }

    pub(super) fn class_and_name(&mut self, class: ClassOperand, name: Operand) -> Result<(&'static Class, Value)> {
        let (class, name) = (self.class_input(class), self.read(name));
        let (class, name) = (class?, name?);
        Ok((self.resolve(class)?, name))
    }

    pub(super) fn instance_of(&mut self, value: Operand, class: ClassOperand) -> Result<bool> {
        let (value, input) = (self.read(value), self.class_input(class));
        let (value, input) = (value?, input?);
        let name = match class {
            ClassOperand::Named(name) => Some(self.name(name)),
            _ => input.1.as_str().filter(|name| keyword_class(name).is_none()),
        };
        let wanted = match name {
            Some(name) => self.vm.declared_class(name),
            None => Some(self.resolve(input)?),
        };
        Ok(value.as_object().zip(wanted).is_some_and(|(object, wanted)| object.class().is_a(wanted)))
    }

    pub(super) fn get_class_name(&mut self, class: ClassOperand) -> Result<Str> {
        let input = self.class_input(class)?;
        match class {
            ClassOperand::Dynamic(_) if input.1.as_object().is_none() => {
                Err(type_error(format!("Cannot use \"::class\" on {}", input.1.value_name())))
            }
            ClassOperand::SelfClass | ClassOperand::Parent | ClassOperand::Static if self.function.scope.is_none() => {
                let keyword = if class == ClassOperand::SelfClass {
                    "self".to_owned()
                } else {
                    format!("{class:?}").to_lowercase()
                };
                let place = if self.function.kind() == FunctionKind::Initializer {
                    "when no class scope is active"
                } else {
                    "in the global scope"
                };
                Err(error(format!("Cannot use \"{keyword}\" {place}")))
            }
            ClassOperand::Parent if self.function.scope.is_some_and(|scope| scope.parent.is_none()) => {
                Err(error("Cannot use \"parent\" when current class scope has no parent"))
            }
            _ => self.resolve(input).map(|class| class.name.clone()),
        }
    }

    pub(super) fn get_constant(&mut self, name: ConstantId, fallback: Option<ConstantId>) -> Result<Value> {
        if let Some(value) = self.frame.op().bound_constant() {
            return Ok(value);
        }
        for candidate in [name].into_iter().chain(fallback) {
            if let Some(value) = self.vm.constant(self.name(candidate))? {
                return Ok(value);
            }
        }
        Err(error(format!("Undefined constant \"{}\"", self.name(name))))
    }

    pub(super) fn get_class_constant(&mut self, operand: ClassOperand, name: Operand) -> Result<Value> {
        let (class, name) = self.class_and_name(operand, name)?;
        match name.as_str() {
            Some(name) if name.eq_ignore_ascii_case(b"class") => Ok((&class.name).into()),
            Some(name) if self.function.kind() == FunctionKind::Initializer => {
                let written: &dyn std::fmt::Display = match operand {
                    ClassOperand::SelfClass => &"self",
                    ClassOperand::Parent => &"parent",
                    _ => &class,
                };
                self.vm.class_constant_in_expression(class, written, name, self.function.scope)
            }
            Some(name) => self.vm.class_constant(class, name, self.function.scope),
            None => Err(type_error(format!("Cannot use value of type {} as class constant name", name.type_name()))),
        }
    }

    pub(super) fn get_static(&mut self, class: ClassOperand, name: Operand, quiet: bool) -> Result<Value> {
        let (class, name) = self.class_and_name(class, name)?;
        let name = name.to_str(self.vm)?;
        let property = match self.vm.static_property(class, &name, self.function.scope) {
            Err(thrown) if quiet && matches!(thrown.cause(), crate::Cause::Deferred { .. }) => return Ok(Value::NULL),
            found => found?,
        };
        match self.vm.static_cell(property)?.get_plain() {
            value if value.is_defined() => Ok(value),
            _ if quiet => Ok(Value::NULL),
            _ => Err(uninitialized(property)),
        }
    }

    pub(super) fn get_property(&mut self, object: Operand, name: Operand, quiet: bool) -> Result<Value> {
        let (object, name) = self.read_both(object, name)?;
        let name = name.to_str(self.vm)?;
        match object.as_object() {
            Some(object) => self.vm.read_property(object, &name, self.function.scope, quiet),
            None if quiet => Ok(Value::NULL),
            None => self
                .vm
                .warning(format!("Attempt to read property \"{name}\" on {}", object.value_name()))
                .map(|()| Value::NULL),
        }
    }

    pub(super) fn has_property(&mut self, object: Operand, name: Operand, non_empty: bool) -> Result<bool> {
        let (object, name) = self.read_both(object, name)?;
        let Some(object) = object.as_object() else { return Ok(false) };
        name.to_str(self.vm).and_then(|name| self.vm.has_property(object, &name, self.function.scope, non_empty))
    }

    pub(super) fn variables(&self, global: bool) -> Rc<Variables> {
        if global { self.vm.request.globals.clone() } else { self.frame.variables() }
    }

    pub(super) fn warn_undefined_name(&mut self, name: &Str, global: bool) -> Result<()> {
        self.vm.warning(format!("Undefined {}variable ${name}", if global { "global " } else { "" }))
    }

    pub(super) fn get_variable(&mut self, name: Operand, global: bool, quiet: bool) -> Result<Value> {
        let name = self.read(name)?.to_str(self.vm)?;
        let this = || self.frame.this().filter(|_| name == "this" && !global && !quiet).map(Value::from);
        match self.variables(global).get(&name).or_else(this) {
            Some(value) => Ok(value.into_plain()),
            None if quiet => Ok(Value::NULL),
            None => self.warn_undefined_name(&name, global).map(|()| Value::NULL),
        }
    }

    pub(super) fn init_static_variable(&mut self, local: Local, index: StaticId, value: Operand) -> Result<()> {
        let (value, variable) = (self.read(value)?, self.frame.static_variable(index.index()));
        // A recursive call in the initialiser may have got there first.
        if !variable.is_defined() {
            match self.function.statics.get(index.index()).filter(|cell| std::ptr::eq(&***cell, variable)) {
                Some(cell) => self.vm.fill(cell, Ref::new(value).into()),
                None => variable.set(Ref::new(value).into()),
            }
        }
        self.frame.local(local).set(variable.make_reference().into());
        Ok(())
    }

    pub(super) fn new_closure(&mut self, function: FunctionId) -> Result<Object> {
        let function = self.vm.worker.function(&self.prototype.functions[function.index()], self.function.scope);
        for capture in &function.prototype.captures {
            if capture.mode == CaptureMode::Value && !self.frame.local(capture.outer).is_defined() {
                self.warn_undefined(capture.outer)?;
            }
        }
        self.vm.create_closure(self.frame, function)
    }

    pub(super) fn declare_class(&mut self, class: ClassId) -> Result<()> {
        let decl = &self.prototype.classes[class.index()];
        if self.vm.request.hoisted_classes.remove(&Arc::as_ptr(decl)) {
            Ok(())
        } else {
            self.vm.declare_class(decl).map(drop)
        }
    }
}

fn keyword_class(name: &[u8]) -> Option<ClassOperand> {
    let keywords =
        [("self", ClassOperand::SelfClass), ("parent", ClassOperand::Parent), ("static", ClassOperand::Static)];
    keywords.into_iter().find(|(keyword, _)| name.eq_ignore_ascii_case(keyword.as_bytes())).map(|(_, class)| class)
}
