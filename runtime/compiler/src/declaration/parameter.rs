//! Parameters, and the code that receives them.

use howdah_bytecode::{
    Dest, FunctionFlags, FunctionKind, Initializer, Instruction, Literal, Local, Modifiers, Parameter, TypeDecl,
    TypeSet,
};
use howdah_syntax::ast::{self, ExprKind, Function};
use howdah_syntax::{Dialect, Severity};

use super::attribute::Target;
use super::initializer::Objects;
use super::types::{coerce_default, type_text};
use crate::compiler::{Compiler, Result, is_named, show};
use crate::expression::is_superglobal;
use crate::fold::type_name;

impl<'a> Compiler<'a> {
    pub(super) fn parameters(&mut self, function: &'a Function<'a>) -> Result {
        for parameter in function.parameters {
            self.line = parameter.line;
            self.declare_parameter(parameter)?;
        }
        let last_required =
            function.parameters.iter().rposition(|parameter| parameter.default.is_none() && !parameter.variadic);
        self.code.prototype.required_parameters = last_required.map_or(0, |index| index as u32 + 1);
        for (index, written) in function.parameters.iter().enumerate() {
            let required_after = last_required.filter(|&last| index < last).map(|last| function.parameters[last].name);
            let parameter = self.parameter(written, required_after)?;
            self.receive(Local(index as u32), written, &parameter)?;
            self.code.prototype.parameters.push(parameter);
        }
        Ok(())
    }

    fn declare_parameter(&mut self, parameter: &ast::Parameter<'a>) -> Result {
        let name = parameter.name;
        if is_superglobal(name) {
            fail!(self, "Cannot re-assign auto-global variable {}", show(name));
        }
        if self.code.has_local(name) {
            fail!(self, "Redefinition of parameter ${}", show(name));
        }
        if name == b"this" {
            fail!(self, "Cannot use $this as parameter");
        }
        if self.code.prototype.flags.contains(FunctionFlags::VARIADIC) {
            fail!(self, "Only the last parameter can be variadic");
        }
        if parameter.variadic && parameter.default.is_some() {
            fail!(self, "Variadic parameter cannot have a default value");
        }
        self.code.prototype.flags.set(FunctionFlags::VARIADIC, parameter.variadic);
        self.code.local(name);
        Ok(())
    }

    /// `required_after` is the last required parameter, if that comes later.
    fn parameter(&mut self, written: &'a ast::Parameter<'a>, required_after: Option<&[u8]>) -> Result<Parameter> {
        let (name, promoted) = (show(written.name), written.is_promoted());
        self.line = written.line;
        self.routine.keeps_constant_names = true;
        let mut default = written.default.map(|value| self.initializer(value, Objects::Allowed)).transpose()?;
        self.routine.keeps_constant_names = false;
        self.line = written.line;
        let mut declared_type = written.declared_type.map(|written| self.parameter_type(written)).transpose()?;

        let mut is_implicitly_nullable = false;
        if let (Some(declared), Some(Initializer::Literal(value))) = (&mut declared_type, &mut default) {
            if *value == Literal::Null && !promoted && !declared.allows_null() {
                declared.builtin |= TypeSet::NULL;
                is_implicitly_nullable = true;
            } else if !coerce_default(declared, value) {
                let (given, declared) = (type_name(value), type_text(declared));
                fail!(self, "Cannot use {given} as default value for parameter ${name} of type {declared}");
            }
        }
        if is_implicitly_nullable && self.options.dialect == Dialect::Php {
            let advice = "the explicit nullable type must be used instead";
            let function = self.routine_label();
            self.warn(
                Severity::Deprecated,
                format!("{function}(): Implicitly marking parameter ${name} as nullable is deprecated, {advice}"),
            );
        }
        if let Some(required) = required_after
            && default.take().is_some()
            && !is_implicitly_nullable
        {
            let (function, required) = (self.routine_label(), show(required));
            let message = format!(
                "{function}(): Optional parameter ${name} declared before required parameter ${required} \
                 is implicitly treated as a required parameter"
            );
            self.warn(Severity::Deprecated, message);
        }
        if promoted {
            self.check_promotion(written)?;
        }
        let also_on = if promoted { Target::PROPERTY } else { Target::empty() };
        Ok(Parameter {
            name: written.name.into(),
            declared_type,
            default_source: if let Some(Initializer::Code { source, .. }) = &default {
                Some(source.clone())
            } else {
                None
            },
            default,
            by_reference: written.by_reference,
            variadic: written.variadic,
            promoted,
            attributes: self.attributes(written.attributes, Target::PARAMETER, also_on)?,
        })
    }

    fn parameter_type(&mut self, written: &ast::Type<'a>) -> Result<TypeDecl> {
        let declared = self.declared_type(written)?;
        if declared.builtin.intersects(TypeSet::VOID | TypeSet::NEVER) {
            fail!(self, "{} cannot be used as a parameter type", type_text(&declared));
        }
        Ok(declared)
    }

    fn check_promotion(&self, parameter: &ast::Parameter<'a>) -> Result {
        let function = &self.code.prototype;
        if function.kind != FunctionKind::Method || !is_named(&function.name, "__construct") {
            fail!(self, "Cannot declare promoted property outside a constructor");
        }
        if function.modifiers.contains(Modifiers::ABSTRACT) {
            fail!(self, "Cannot declare promoted property in an abstract constructor");
        }
        if parameter.variadic {
            fail!(self, "Cannot declare variadic promoted property");
        }
        Ok(())
    }

    fn receive(&mut self, local: Local, written: &ast::Parameter<'a>, parameter: &Parameter) -> Result {
        if let (Some(value), Some(Initializer::Code { .. })) = (written.default, &parameter.default) {
            let passed = self.code.new_label();
            self.emit(Instruction::JumpIfPassed { parameter: local, target: passed });
            self.constant_code(|compiler| compiler.expression(value, Dest::Local(local)))?;
            self.code.bind(passed);
        }
        self.code.emit(Instruction::Receive { parameter: local }, written.line);
        Ok(())
    }

    /// Assigns promoted parameters to their properties.
    pub(super) fn promote_parameters(&mut self, parameters: &[ast::Parameter<'a>]) -> Result {
        for parameter in parameters.iter().filter(|parameter| parameter.is_promoted()) {
            self.line = parameter.line;
            let (target, value) = (self.own_property(parameter.name), self.implied(ExprKind::Variable(parameter.name)));
            if parameter.by_reference {
                let assignment = self.implied(ExprKind::AssignReference { target, source: value });
                self.expression(assignment, Dest::Discard)?;
            } else {
                self.assign(target, value, Dest::Discard)?;
            }
        }
        Ok(())
    }

    /// `$this->name`
    pub(super) fn own_property(&self, name: &'a [u8]) -> ast::ExprRef<'a> {
        let (object, name) = (self.implied(ExprKind::Variable(b"this")), self.implied(ExprKind::String(name)));
        self.implied(ExprKind::Property { object, name, nullsafe: false })
    }
}
