//! `ReflectionParameter`.

use howdah_vm::bytecode::{Parameter, TypeSet};
use howdah_vm::*;

use crate::attribute::{Attributes, Target};
use crate::function::function_argument;
use crate::routine::Routine;
use crate::subject::{Held, NAMED, Subject, Unique, class_argument, failure, load_class};
use crate::{class, describe, method, types};

#[derive(Clone)]
pub struct ParameterView {
    pub routine: Routine,
    pub position: usize,
}

impl Subject for ParameterView {
    fn held(&self) -> Option<&Object> {
        self.routine.held()
    }

    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(Str::new(&self.decl().name)), None)
    }
}

impl ParameterView {
    pub fn decl(&self) -> &'static Parameter {
        &self.routine.prototype().parameters[self.position]
    }

    pub fn is_optional(&self) -> bool {
        self.position >= self.routine.prototype().required_parameters as usize
    }

    /// A closure's `__invoke` knows no defaults.
    pub fn has_default(&self) -> bool {
        !self.routine.is_invoke() && (self.decl().default.is_some() || self.decl().default_source.is_some())
    }

    fn check_default(self) -> Result<Self> {
        if self.has_default() { Ok(self) } else { Err(failure("Internal error: Failed to retrieve the default value")) }
    }

    /// The default, if it is nothing but the name of a constant.
    fn default_constant(&self) -> Option<&'static [u8]> {
        let source = self.decl().default_source.as_deref()?;
        let is_name =
            source.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\\' | b':' | 0x80..));
        let is_literal =
            matches!(source, b"null" | b"true" | b"false" | [b'0'..=b'9', ..]) || source.ends_with(b"::class");
        (is_name && !is_literal).then(|| source.strip_prefix(b"\\").unwrap_or(source))
    }
}

fn routine_argument(vm: &mut Vm, function: &Value) -> Result<Routine> {
    match function.view() {
        View::Array(pair) => {
            let (owner, name) = pair
                .get(0)
                .zip(pair.get(1))
                .ok_or_else(|| failure("Expected array($object, $method) or array($classname, $method)"))?;
            let owner = owner.plain();
            method::find(class_argument(vm, &owner)?, owner.as_object(), &name.to_str(vm)?)
        }
        View::Object(object) if object.as_closure().is_none() => method::find(object.class(), None, b"__invoke"),
        View::Object(_) | View::String(_) => function_argument(vm, function),
        _ => {
            let complaint = format!(
                "must be a string, an array(class, method), or a callable object, {} given",
                function.value_name()
            );
            Err(argument_exception("ReflectionException", 1, complaint))
        }
    }
}

fn decl(reflector: &Object) -> Result<&'static Parameter> {
    Ok(ParameterView::held_by(reflector)?.decl())
}

fn is_only(reflector: &Object, builtin: TypeSet) -> Result<bool> {
    Ok(decl(reflector)?.declared_type.as_ref().is_some_and(|declared| declared.builtin - TypeSet::NULL == builtin))
}

pub struct ReflectionParameter;

#[php_class(
    "class ReflectionParameter implements Stringable, Reflector { public string $name; }",
    state = Held<ParameterView>, handlers = NAMED, methods = Unique, tentative, uncloneable, not_serializable
)]
impl ReflectionParameter {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("")] function: &Value,
        #[ty("string|int")] param: &Value,
    ) -> Result<()> {
        let routine = routine_argument(vm, function)?;
        let (parameter, how) = match param.view() {
            View::Int(..0) => return Err(argument_error(2, "must be greater than or equal to 0")),
            View::Int(position) => (routine.parameters().nth(position as usize), "offset"),
            _ => (routine.parameters().find(|it| param.as_str().is_some_and(|name| **name == *it.decl().name)), "name"),
        };
        parameter
            .ok_or_else(|| failure(format!("The parameter specified by its {how} could not be found")))?
            .attach(this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        Ok(describe::parameter(vm, &ParameterView::held_by(this)?))
    }

    fn get_name(this: &Object) -> Result<Str> {
        Ok(Str::new(&decl(this)?.name))
    }

    fn is_passed_by_reference(this: &Object) -> Result<bool> {
        Ok(decl(this)?.by_reference)
    }

    fn can_be_passed_by_value(this: &Object) -> Result<bool> {
        ParameterView::held_by(this).map(|it| it.routine.function.passing(it.position) != Passing::Reference)
    }

    #[php(returns = "ReflectionFunctionAbstract")]
    fn get_declaring_function(vm: &mut Vm, this: &Object) -> Result<Object> {
        let routine = ParameterView::held_by(this)?.routine;
        let class = if routine.scope().is_some() { "ReflectionMethod" } else { "ReflectionFunction" };
        let reflector = routine.clone().reflect_as(vm, class)?;
        routine.scope().inspect(|scope| reflector.put(name!("class"), &scope.name));
        Ok(reflector)
    }

    #[php(returns = "?ReflectionClass")]
    fn get_declaring_class(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        ParameterView::held_by(this)?.routine.scope().map(|scope| class::reflect(vm, scope)).transpose()
    }

    #[php(
        returns = "?ReflectionClass",
        attributes = r"#[\Deprecated(since: '8.0', message: 'use ReflectionParameter::getType() instead')]"
    )]
    fn get_class(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        let (declared, scope) =
            (decl(this)?.declared_type.as_ref(), ParameterView::held_by(this)?.routine.function.scope);
        let iterable = declared.filter(|it| it.builtin.contains(TypeSet::ITERABLE)).map(|_| &b"Traversable"[..]);
        let Some(name) = declared.and_then(|it| Some(&**it.classes.first()?.first()?)).or(iterable) else {
            return Ok(None);
        };
        let misused = |name: &str, why: &str| failure(format!("Parameter uses \"{name}\" as type {why}"));
        let scope = |name| scope.ok_or_else(|| misused(name, "but function is not a class member"));
        let class = match &*name.to_ascii_lowercase() {
            b"self" => scope("self")?,
            b"parent" => {
                scope("parent")?.parent.ok_or_else(|| misused("parent", "although class does not have a parent"))?
            }
            _ => load_class(vm, name)?,
        };
        class::reflect(vm, class).map(Some)
    }

    fn has_type(this: &Object) -> Result<bool> {
        Ok(decl(this)?.declared_type.is_some())
    }

    #[php(returns = "?ReflectionType")]
    fn get_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        types::reflect(vm, decl(this)?.declared_type.as_ref())
    }

    #[php(attributes = r"#[\Deprecated(since: '8.0', message: 'use ReflectionParameter::getType() instead')]")]
    fn is_array(this: &Object) -> Result<bool> {
        is_only(this, TypeSet::ARRAY)
    }

    #[php(attributes = r"#[\Deprecated(since: '8.0', message: 'use ReflectionParameter::getType() instead')]")]
    fn is_callable(this: &Object) -> Result<bool> {
        is_only(this, TypeSet::CALLABLE)
    }

    fn allows_null(this: &Object) -> Result<bool> {
        Ok(decl(this)?.declared_type.as_ref().is_none_or(|declared| declared.allows_null()))
    }

    fn get_position(this: &Object) -> Result<usize> {
        Ok(ParameterView::held_by(this)?.position)
    }

    fn is_optional(this: &Object) -> Result<bool> {
        Ok(ParameterView::held_by(this)?.is_optional())
    }

    fn is_default_value_available(this: &Object) -> Result<bool> {
        Ok(ParameterView::held_by(this)?.has_default())
    }

    fn get_default_value(vm: &mut Vm, this: &Object) -> Result<Value> {
        let parameter = ParameterView::held_by(this)?.check_default()?;
        let (decl, scope) = (parameter.decl(), parameter.routine.function.scope);
        match &decl.default {
            Some(default) => vm.evaluate(default, scope),
            None => vm.evaluate_default(decl.default_source.as_deref().unwrap_or_default(), scope),
        }
    }

    fn is_default_value_constant(this: &Object) -> Result<bool> {
        Ok(Self::get_default_value_constant_name(this)?.is_some())
    }

    fn get_default_value_constant_name(this: &Object) -> Result<Option<&'static [u8]>> {
        Ok(ParameterView::held_by(this)?.check_default()?.default_constant())
    }

    fn is_variadic(this: &Object) -> Result<bool> {
        Ok(decl(this)?.variadic)
    }

    #[php(firm)]
    fn is_promoted(this: &Object) -> Result<bool> {
        Ok(decl(this)?.promoted)
    }

    #[php(firm)]
    fn get_attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] name: Option<&Str>,
        #[default(0)] flags: i64,
    ) -> Result<Array> {
        let function = ParameterView::held_by(this)?.routine.function;
        Attributes {
            all: &decl(this)?.attributes,
            target: Target::Parameter,
            scope: function.scope,
            file: &function.prototype.file,
        }
        .reflect(vm, name, flags)
    }
}
