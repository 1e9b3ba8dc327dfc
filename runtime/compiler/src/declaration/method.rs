//! Methods.

use std::sync::Arc;

use howdah_bytecode::{ClassKind, FunctionKind, Modifiers, TypeDecl, TypeSet};
use howdah_syntax::Severity;
use howdah_syntax::ast::{Body, Function};

use super::class::ClassBuilder;
use super::function::Header;
use crate::compiler::{Compiler, Result, is_named, show};

impl<'a> Compiler<'a> {
    pub(super) fn method(&mut self, class: &mut ClassBuilder<'a>, method: &'a Function<'a>) -> Result {
        self.line = method.line;
        let modifiers = self.method_modifiers(class, method)?;
        if !class.method_names.insert(method.name.to_ascii_lowercase()) {
            fail!(self, "Cannot redeclare {}()", class.member(method.name));
        }
        let implied_return_type = is_named(method.name, "__toString").then(|| TypeDecl::of(TypeSet::STRING));
        let header =
            Header { kind: FunctionKind::Method, name: method.name.into(), modifiers, implied_return_type, hook: None };
        let prototype = self.function(method, header)?.prototype;
        for (written, parameter) in method.parameters.iter().zip(&prototype.parameters) {
            if parameter.promoted {
                self.promoted_property(class, written, parameter.declared_type.clone())?;
            }
        }
        self.line = method.line;
        self.check_magic_method(class, &prototype)?;
        class.decl.methods.push(Arc::new(prototype));
        Ok(())
    }

    fn method_modifiers(&mut self, class: &ClassBuilder<'a>, method: &Function<'a>) -> Result<Modifiers> {
        let mut modifiers = super::member_modifiers(method.modifiers);
        let name = || class.member(method.name);
        if modifiers.contains(Modifiers::PRIVATE | Modifiers::FINAL) && !is_named(method.name, "__construct") {
            let message = "Private methods cannot be final as they are never overridden by other classes";
            self.warn(Severity::CompileWarning, message.into());
        }
        let may_be_abstract = class.is(ClassKind::Trait) || class.decl.modifiers.contains(Modifiers::ABSTRACT);
        if modifiers.contains(Modifiers::ABSTRACT) && !may_be_abstract {
            match class.decl.kind {
                _ if class.decl.anonymous => {
                    fail!(self, "Anonymous class method {}() must not be abstract", show(method.name))
                }
                ClassKind::Enum => fail!(self, "Enum method {}() must not be abstract", name()),
                ClassKind::Interface => fail!(self, "Interface method {}() must not be abstract", name()),
                ClassKind::Class | ClassKind::Trait => {
                    let (class, method) = (show(&class.decl.name), show(method.name));
                    fail!(
                        self,
                        "Class {class} declares abstract method {method}() and must therefore be declared abstract"
                    )
                }
            }
        }
        if class.is(ClassKind::Interface) {
            if !modifiers.contains(Modifiers::PUBLIC) {
                fail!(self, "Access type for interface method {}() must be public", name());
            }
            if modifiers.contains(Modifiers::FINAL) {
                fail!(self, "Interface method {}() must not be final", name());
            }
            modifiers |= Modifiers::ABSTRACT;
        }
        let adjective = if class.is(ClassKind::Interface) { "Interface" } else { "Abstract" };
        match (modifiers.contains(Modifiers::ABSTRACT), method.body) {
            (true, _) if modifiers.contains(Modifiers::PRIVATE) && !class.is(ClassKind::Trait) => {
                fail!(self, "{adjective} function {}() cannot be declared private", name())
            }
            (true, Body::Block(_)) => fail!(self, "{adjective} function {}() cannot contain body", name()),
            (false, Body::Missing) => fail!(self, "Non-abstract method {}() must contain body", name()),
            _ => Ok(modifiers),
        }
    }
}
