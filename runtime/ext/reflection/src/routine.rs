//! `ReflectionFunctionAbstract`: what functions, closures and methods share.

use std::sync::LazyLock;

use howdah_vm::bytecode::{FunctionFlags, FunctionKind, Modifiers, Parameter, Prototype, TypeDecl, TypeSet};
use howdah_vm::*;

use crate::attribute::{Attributes, Target};
use crate::parameter::ParameterView;
use crate::subject::{Held, NAMED, Subject, Unique, doc_comment, split_namespace};
use crate::{class, extension, types};

/// The signature of a method that `__call` stands in for.
static FORWARDER: LazyLock<Prototype> = LazyLock::new(|| {
    let (name, declared_type) = (b"arguments"[..].into(), Some(TypeDecl::of(TypeSet::MIXED)));
    let arguments = Parameter { name, declared_type, variadic: true, ..Parameter::default() };
    Prototype { parameters: vec![arguments], flags: FunctionFlags::VARIADIC, ..Prototype::default() }
});

#[derive(Clone)]
pub struct Routine {
    pub function: &'static Function,
    /// For a `ReflectionMethod`: the class that it was asked of.
    pub class: Option<&'static Class>,
    /// With a `class`, the routine is the closure's `__invoke`.
    pub closure: Option<Object>,
}

impl Subject for Routine {
    fn held(&self) -> Option<&Object> {
        self.closure.as_ref()
    }

    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(self.name()), self.class.and(self.scope()))
    }
}

impl Routine {
    pub fn of_function(function: &'static Function) -> Self {
        Self { function, class: None, closure: None }
    }

    pub fn of_method(class: &'static Class, function: &'static Function) -> Self {
        Self { function, class: Some(class), closure: None }
    }

    pub fn of_closure(object: &Object) -> Option<Self> {
        Some(Self { function: object.as_closure()?.function(), class: None, closure: Some(object.clone()) })
    }

    /// `instance` gives a closure its `__invoke`.
    pub fn find_method(class: &'static Class, instance: Option<&Object>, name: &[u8]) -> Option<Self> {
        match instance.filter(|_| name.eq_ignore_ascii_case(b"__invoke")).and_then(Self::of_closure) {
            Some(closure) => Some(Self { class: Some(class), ..closure }),
            None => class.method(name).map(|method| Self::of_method(class, method)),
        }
    }

    pub fn reflect(self, vm: &mut Vm) -> Result<Object> {
        let class = if self.class.is_some() { "ReflectionMethod" } else { "ReflectionFunction" };
        self.reflect_as(vm, class)
    }

    pub fn prototype(&self) -> &'static Prototype {
        if self.magic_name().is_some() { &FORWARDER } else { &self.function.prototype }
    }

    pub fn is_invoke(&self) -> bool {
        self.class.is_some() && self.closure.is_some()
    }

    pub fn callable(&self) -> Option<Callable> {
        Some(self.closure.as_ref()?.as_closure()?.to_callable())
    }

    /// The method that `__call` stands in for.
    fn magic_name(&self) -> Option<Str> {
        self.callable()?.magic_name
    }

    pub fn name(&self) -> Str {
        if self.is_invoke() {
            "__invoke".into()
        } else {
            self.magic_name().unwrap_or_else(|| self.function.name.clone())
        }
    }

    pub fn scope(&self) -> Option<&'static Class> {
        if self.is_invoke() { self.class } else { self.function.scope }
    }

    pub fn modifiers(&self) -> Modifiers {
        if self.is_invoke() { Modifiers::PUBLIC } else { self.function.modifiers }
    }

    pub fn is_internal(&self) -> bool {
        self.function.is_builtin() || self.is_invoke() || self.magic_name().is_some()
    }

    /// `None` unless it is written in PHP.
    pub fn source(&self) -> Option<&'static Prototype> {
        (!self.is_internal()).then(|| self.prototype())
    }

    pub fn parameters(&self) -> impl ExactSizeIterator<Item = ParameterView> {
        (0..self.prototype().parameters.len()).map(|position| ParameterView { routine: self.clone(), position })
    }

    pub fn return_type(&self, is_tentative: bool) -> Option<&'static TypeDecl> {
        self.prototype()
            .return_type
            .as_ref()
            .filter(|_| self.function.has(FunctionFlags::TENTATIVE_RETURN_TYPE) == is_tentative)
    }

    pub fn is_anonymous(&self) -> bool {
        self.function.kind() == FunctionKind::Closure && !self.is_invoke()
    }

    fn split_name(&self) -> (Str, Str) {
        let name = self.name();
        let (namespace, short) = if self.is_anonymous() { (&b""[..], &name[..]) } else { split_namespace(&name) };
        (namespace.into(), short.into())
    }

    pub fn extension_name(&self, vm: &Vm) -> Option<&'static str> {
        match self.function.scope {
            _ if !self.function.is_builtin() || self.is_invoke() => None,
            Some(class) => extension::name_for_class(vm, class),
            None => extension::name_where(vm, |it| it.all_functions().any(|it| self.function.name == it.name)),
        }
    }

    pub fn captured_variables(&self) -> Array {
        let captures = self.closure.iter().filter_map(Object::as_closure).flat_map(Closure::captures);
        let named = self.prototype().captures.iter().zip(captures).filter(|(_, cell)| cell.is_defined());
        Array::from_entries(
            named.map(|(capture, cell)| (&*self.prototype().locals[capture.inner.index()], cell.to_element())),
        )
    }

    /// What a closure has captured counts too.
    pub fn static_variables(&self) -> Array {
        let (mut variables, closure) = (self.captured_variables(), self.closure.as_ref().and_then(Object::as_closure));
        for (index, variable) in self.prototype().statics.iter().enumerate() {
            let cell = closure.map_or(&*self.function.statics[index], |closure| closure.static_variable(index));
            let initial = || variable.initial.as_ref().into();
            variables.insert(&*variable.name, if cell.is_defined() { cell.to_element() } else { initial() });
        }
        variables
    }
}

fn has_flag(reflector: &Object, flag: FunctionFlags) -> Result<bool> {
    Ok(Routine::held_by(reflector)?.prototype().flags.contains(flag))
}

pub struct ReflectionFunctionAbstract;

#[php_class(
    "abstract class ReflectionFunctionAbstract implements Reflector { public string $name; }",
    state = Held<Routine>, handlers = NAMED, methods = Unique, tentative, uncloneable, not_serializable
)]
impl ReflectionFunctionAbstract {
    fn in_namespace(this: &Object) -> Result<bool> {
        Ok(!Self::get_namespace_name(this)?.is_empty())
    }

    fn is_closure(this: &Object) -> Result<bool> {
        Routine::held_by(this)
            .map(|routine| routine.is_anonymous() || (routine.closure.is_some() && !routine.is_invoke()))
    }

    fn is_deprecated(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.function.has(FunctionFlags::DEPRECATED))
    }

    fn is_internal(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.is_internal())
    }

    fn is_user_defined(this: &Object) -> Result<bool> {
        Ok(!Self::is_internal(this)?)
    }

    fn is_generator(this: &Object) -> Result<bool> {
        has_flag(this, FunctionFlags::GENERATOR)
    }

    fn is_variadic(this: &Object) -> Result<bool> {
        has_flag(this, FunctionFlags::VARIADIC)
    }

    fn is_static(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.modifiers().contains(Modifiers::STATIC))
    }

    fn get_closure_this(this: &Object) -> Result<Option<Object>> {
        Ok(Routine::held_by(this)?.callable().and_then(|callable| callable.this().cloned()))
    }

    #[php(returns = "?ReflectionClass")]
    fn get_closure_scope_class(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        let scope = Routine::held_by(this)?.callable().and_then(|callable| callable.function.scope);
        scope.map(|scope| class::reflect(vm, scope)).transpose()
    }

    #[php(returns = "?ReflectionClass")]
    fn get_closure_called_class(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        let called = Routine::held_by(this)?.callable().and_then(|it| it.called_class().or(it.function.scope));
        called.map(|called| class::reflect(vm, called)).transpose()
    }

    #[php(firm)]
    fn get_closure_used_variables(this: &Object) -> Result<Array> {
        Ok(Routine::held_by(this)?.captured_variables())
    }

    fn get_doc_comment(this: &Object) -> Result<OrFalse<Str>> {
        Ok(doc_comment(Routine::held_by(this)?.source().and_then(|source| source.doc_comment.as_ref())))
    }

    fn get_end_line(this: &Object) -> Result<OrFalse<u32>> {
        Ok(Routine::held_by(this)?.source().map(|source| source.end_line).into())
    }

    #[php(returns = "?ReflectionExtension")]
    fn get_extension(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        extension::reflect(vm, Routine::held_by(this)?.extension_name(vm))
    }

    fn get_extension_name(vm: &mut Vm, this: &Object) -> Result<OrFalse<&'static str>> {
        Ok(Routine::held_by(this)?.extension_name(vm).into())
    }

    fn get_file_name(this: &Object) -> Result<OrFalse<Str>> {
        Routine::held_by(this).map(|routine| routine.source().map(|_| routine.function.file().clone()).into())
    }

    fn get_name(this: &Object) -> Result<Str> {
        Ok(Routine::held_by(this)?.name())
    }

    fn get_namespace_name(this: &Object) -> Result<Str> {
        Ok(Routine::held_by(this)?.split_name().0)
    }

    fn get_number_of_parameters(this: &Object) -> Result<usize> {
        Ok(Routine::held_by(this)?.parameters().len())
    }

    fn get_number_of_required_parameters(this: &Object) -> Result<u32> {
        Ok(Routine::held_by(this)?.prototype().required_parameters)
    }

    fn get_parameters(vm: &mut Vm, this: &Object) -> Result<Array> {
        Routine::held_by(this)?.parameters().map(|parameter| parameter.reflect_as(vm, "ReflectionParameter")).collect()
    }

    fn get_short_name(this: &Object) -> Result<Str> {
        Ok(Routine::held_by(this)?.split_name().1)
    }

    fn get_start_line(this: &Object) -> Result<OrFalse<u32>> {
        Ok(Routine::held_by(this)?.source().map(|source| source.start_line).into())
    }

    fn get_static_variables(this: &Object) -> Result<Array> {
        Ok(Routine::held_by(this)?.static_variables())
    }

    fn returns_reference(this: &Object) -> Result<bool> {
        has_flag(this, FunctionFlags::RETURNS_REFERENCE)
    }

    fn has_return_type(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.return_type(false).is_some())
    }

    #[php(returns = "?ReflectionType")]
    fn get_return_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        types::reflect(vm, Routine::held_by(this)?.return_type(false))
    }

    #[php(firm)]
    fn has_tentative_return_type(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.return_type(true).is_some())
    }

    #[php(firm, returns = "?ReflectionType")]
    fn get_tentative_return_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        types::reflect(vm, Routine::held_by(this)?.return_type(true))
    }

    #[php(firm)]
    fn get_attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] name: Option<&Str>,
        #[default(0)] flags: i64,
    ) -> Result<Array> {
        let function = Routine::held_by(this)?.function;
        let target = if function.kind() == FunctionKind::Method { Target::Method } else { Target::Function };
        Attributes {
            all: &function.prototype.attributes,
            target,
            scope: function.scope,
            file: &function.prototype.file,
        }
        .reflect(vm, name, flags)
    }
}
