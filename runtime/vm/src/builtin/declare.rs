//! Describes builtins in the compiler's terms, so that linking, calls and Reflection treat them as they do PHP code.

use std::sync::Arc;

use howdah_bytecode::{
    Attribute, ClassDecl, ClassKind, FunctionFlags, FunctionKind, Modifiers, Parameter, Prototype, Script, Text,
    TypeDecl, TypeSet,
};
use howdah_compiler::{Dialect, Mode, Options};

use super::{Builtin, BuiltinClass, BuiltinFlags, Passing, TypeName};
use crate::{Class, ClassFlags, Result, Value, Vm, fatal_error, show};

/// Compiles PHP source that is part of a builtin's declaration. This needs no heap.
pub(super) fn check_declaration(source: &str) -> Result<Script, String> {
    let options =
        Options { dialect: Dialect::Php, short_open_tag: false, mode: Mode::Eval, assertions: false, multibyte: false };
    howdah_compiler::compile(source.as_bytes(), b"", &options)
        .script
        .map_err(|problem| show(&problem.message).to_string())
}

pub(crate) fn compile_declaration(source: &str) -> Result<Script> {
    check_declaration(source)
        .map_err(|problem| fatal_error(format!("Invalid builtin declaration ({problem}): {source}")))
}

impl Vm {
    /// The value of a builtin parameter's `default_source`.
    pub fn evaluate_default(&mut self, source: &[u8], scope: Option<&'static Class>) -> Result<Value> {
        let script = compile_declaration(&format!("function carrier($parameter = {}) {{}}", show(source)))?;
        let default = script.main.functions.first().and_then(|carrier| carrier.parameters.first()?.default.as_ref());
        default.map_or(Ok(Value::NULL), |default| self.evaluate(default, scope))
    }
}

impl TypeName {
    fn to_decl(self) -> Option<TypeDecl> {
        let union = self.union.strip_prefix('?').unwrap_or(self.union);
        if union.is_empty() {
            return None;
        }
        let (mut builtin, mut classes) = (TypeSet::empty(), Vec::new());
        builtin.set(TypeSet::NULL, self.or_null || union != self.union);
        builtin.set(TypeSet::FALSE, self.or_false);
        for member in union.split('|') {
            match member {
                "null" | "false" | "true" | "bool" | "int" | "float" | "string" | "array" | "object" | "mixed"
                | "callable" | "iterable" | "static" | "void" | "never" => {
                    builtin |= TypeSet::from_name(&member.to_uppercase()).unwrap_or_default();
                }
                class => classes.push(class.split('&').map(|name| Text::from(name.as_bytes())).collect()),
            }
        }
        Some(TypeDecl { builtin, classes: classes.into(), nullable_intersection: false })
    }
}

impl Builtin {
    /// Defaults appear as `default_source` only: the builtin fills them in itself.
    pub(crate) fn to_prototype(self, class: Option<&BuiltinClass>) -> Prototype {
        let has = |flag| self.flags.contains(flag);
        let (mut flags, attributes) = self.compiled_attributes().unwrap_or_default();
        let class_is_tentative = class.is_some_and(|class| class.flags.contains(ClassFlags::TENTATIVE));
        let tentative = has(BuiltinFlags::TENTATIVE) || (class_is_tentative && !has(BuiltinFlags::FIRM));
        flags.set(FunctionFlags::TENTATIVE_RETURN_TYPE, tentative && !self.name.eq_ignore_ascii_case("__toString"));
        flags.set(FunctionFlags::VARIADIC, self.parameters.last().is_some_and(|parameter| parameter.variadic));

        let mut modifiers = Modifiers::empty();
        modifiers.set(Modifiers::PRIVATE, has(BuiltinFlags::PRIVATE));
        modifiers.set(Modifiers::PROTECTED, has(BuiltinFlags::PROTECTED));
        modifiers.set(Modifiers::PUBLIC, modifiers.is_empty() && class.is_some());
        modifiers.set(Modifiers::STATIC, has(BuiltinFlags::STATIC));
        modifiers.set(Modifiers::FINAL, has(BuiltinFlags::FINAL));

        let parameters = self.parameters.iter().map(|parameter| Parameter {
            name: parameter.name.as_bytes().into(),
            declared_type: parameter.declared_type.to_decl(),
            default_source: parameter
                .default
                .filter(|source| !source.is_empty())
                .map(|source| source.as_bytes().into()),
            by_reference: parameter.passing != Passing::Value,
            variadic: parameter.variadic,
            attributes: parameter.sensitive.then(sensitive_parameter).into_iter().collect(),
            ..Parameter::default()
        });
        let last_required =
            self.parameters.iter().rposition(|parameter| parameter.default.is_none() && !parameter.variadic);
        Prototype {
            kind: if class.is_some() { FunctionKind::Method } else { FunctionKind::Function },
            name: self.name.as_bytes().into(),
            flags,
            modifiers,
            parameters: parameters.collect(),
            required_parameters: last_required.map_or(0, |position| position as u32 + 1),
            return_type: self.returns.to_decl(),
            attributes,
            ..Prototype::default()
        }
    }

    fn compiled_attributes(self) -> Option<(FunctionFlags, Vec<Attribute>)> {
        if self.attributes.is_empty() {
            return None;
        }
        let script = compile_declaration(&format!("{} function carrier() {{}}", self.attributes)).ok()?;
        script.main.functions.first().map(|carrier| (carrier.flags, carrier.attributes.clone()))
    }
}

fn sensitive_parameter() -> Attribute {
    let name = b"SensitiveParameter"[..].into();
    Attribute { name, arguments: Vec::new(), line: 0, strict_types: false, delayed_error: None }
}

impl BuiltinClass {
    /// Known without compiling the declaration.
    pub fn kind(&self) -> ClassKind {
        let kind = self.declaration.split_whitespace().find_map(|word| match word {
            "class" => Some(ClassKind::Class),
            "interface" => Some(ClassKind::Interface),
            "trait" => Some(ClassKind::Trait),
            "enum" => Some(ClassKind::Enum),
            _ => None,
        });
        kind.unwrap_or_default()
    }

    /// The methods written in Rust come last, in the order of `methods`.
    pub(crate) fn to_decl(self) -> Result<ClassDecl> {
        let body = if self.declaration.trim_end().ends_with('}') { "" } else { "{}" };
        let script = compile_declaration(&format!("{} {body}", self.declaration))?;
        let decl = Arc::into_inner(script.main).and_then(|mut main| Arc::into_inner(main.classes.pop()?));
        let mut decl = decl.ok_or_else(|| fatal_error(format!("Invalid builtin declaration of {}", self.name)))?;
        for method in decl.methods.iter_mut().filter_map(Arc::get_mut) {
            method.flags.set(FunctionFlags::TENTATIVE_RETURN_TYPE, self.flags.contains(ClassFlags::TENTATIVE));
        }
        if self.flags.contains(ClassFlags::VIRTUAL_PROPERTIES) {
            decl.properties.iter_mut().for_each(|property| property.modifiers |= Modifiers::VIRTUAL);
        }
        decl.methods.extend(self.all_methods().map(|method| Arc::new(method.to_prototype(Some(&self)))));
        Ok(decl)
    }

    pub(crate) fn all_methods(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        self.methods.iter().copied().flatten()
    }
}
