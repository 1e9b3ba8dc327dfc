//! The class `Closure`.

use howdah_bytecode::FunctionFlags;

use crate::{
    ArgumentList, Array, BuiltinClass, Class, Closure, Handlers, Object, PropertyPurpose, Result, Str, Value, View, Vm,
    error, php_class, type_error,
};

pub(super) const CLASSES: &[BuiltinClass] = &[ClosureClass::CLASS];

const FORBIDDEN: &str = "Instantiation of class Closure is not allowed";
const HANDLERS: Handlers =
    Handlers { forbid_new: Some(FORBIDDEN), compare: Some(compare), properties: Some(describe), ..Handlers::NONE };

/// Closures of the same function or method are equal.
fn compare(_: &mut Vm, object: &Object, other: &Value, (): ()) -> Result<Option<Option<std::cmp::Ordering>>> {
    let target = |object: &Object| {
        let closure = object.as_closure().filter(|closure| closure.is_from_callable())?;
        Some(crate::Callable { closure: None, ..closure.to_callable() })
    };
    Ok(other.as_object().map(|other| {
        (target(object).is_some() && target(object) == target(other)).then_some(std::cmp::Ordering::Equal)
    }))
}

/// What `var_dump` shows.
fn describe(_: &mut Vm, object: &Object, purpose: PropertyPurpose) -> Result<Option<Array>> {
    let Some(closure) = object.as_closure().filter(|_| purpose == PropertyPurpose::Debug) else { return Ok(None) };
    let callable = closure.to_callable();
    let (function, prototype) = (callable.function, &callable.function.prototype);
    let mut table = match (function.scope, &callable.magic_name) {
        (Some(class), Some(name)) => Array::from_entries([("function", Str::concat(&[&class.name, b"::", name]))]),
        _ if closure.is_from_callable() => Array::from_entries([("function", function.qualified_name())]),
        _ => Array::from_entries([
            ("name", Value::from(&function.name)),
            ("file", function.file().into()),
            ("line", prototype.start_line.into()),
        ]),
    };
    let captured = prototype.captures.iter().zip(closure.captures()).filter(|(_, cell)| cell.is_defined());
    let mut variables =
        Array::from_entries(captured.map(|(capture, cell)| (&*prototype.locals[capture.inner.index()], cell.get())));
    for (index, variable) in prototype.statics.iter().enumerate() {
        let value = Some(closure.static_variable(index).get_plain()).filter(Value::is_defined);
        variables.insert(&*variable.name, value.or_else(|| variable.initial.as_ref().map(Value::from)));
    }
    let parameters = prototype.parameters.iter().enumerate().map(|(position, parameter)| {
        let name = Str::concat(&[if parameter.by_reference { b"&$" } else { b"$" }, &parameter.name]);
        (name, if position < function.required_count as usize { "<required>" } else { "<optional>" })
    });
    let parameters = match callable.magic_name {
        Some(_) => Array::from_entries([("$arguments", "<optional>")]),
        None => Array::from_entries(parameters.collect::<Vec<_>>().iter().map(|(name, need)| (name, *need))),
    };
    let filled = |array: Array| (!array.is_empty()).then(|| Value::from(array));
    let parts =
        [("static", filled(variables)), ("this", callable.this().map(Value::from)), ("parameter", filled(parameters))];
    parts.into_iter().filter(|(_, part)| part.is_some()).for_each(|(name, part)| table.insert(name, part));
    Ok(Some(table))
}

/// What is wrong with giving the closure this object and scope.
fn binding_problem(closure: Closure<'_>, this: Option<&Object>, scope: Option<&'static Class>) -> Option<String> {
    let (function, is_method) = (closure.function(), closure.is_from_callable() && closure.function().scope.is_some());
    let has_this = closure.to_callable().this().is_some();
    Some(match (this, scope) {
        (Some(_), _) if function.is_static() => "Cannot bind an instance to a static closure".to_owned(),
        (Some(this), _) if is_method && function.scope.is_some_and(|owner| !this.class().is_a(owner)) => {
            format!("Cannot bind method {function}() to object of class {}", this.class())
        }
        (None, _) if is_method && !function.is_static() => "Cannot unbind $this of method".to_owned(),
        (None, _) if has_this && !closure.is_from_callable() && function.has(FunctionFlags::USES_THIS) => {
            "Cannot unbind $this of closure using $this".to_owned()
        }
        _ if scope == function.scope => return None,
        (_, Some(scope)) if scope.is_builtin() => format!("Cannot bind closure to scope of internal class {scope}"),
        _ if closure.is_from_callable() => {
            format!("Cannot rebind scope of closure created from {}", if is_method { "method" } else { "function" })
        }
        _ => return None,
    })
}

fn bind(
    vm: &mut Vm,
    object: &Object,
    this: Option<&Object>,
    mut scope: Option<&'static Class>,
) -> Result<Option<Object>> {
    let closure = object.as_closure().ok_or_else(|| error(FORBIDDEN))?;
    if let Some(problem) = binding_problem(closure, this, scope) {
        return vm.warning(format!("{problem}, this will be an error in PHP 9")).map(|()| None);
    }
    // A bound object needs some scope.
    if scope.is_none() && this.is_some() {
        scope = Some(object.class());
    }
    closure.rebind(vm, this.map(Value::from).or(scope.map(Class::as_context)).unwrap_or_default(), scope).map(Some)
}

struct ClosureClass;

#[php_class("final class Closure", handlers = HANDLERS, closure, not_serializable, strict_properties)]
impl ClosureClass {
    #[php(private)]
    fn __construct(_this: &Object) -> Result<()> {
        Err(error(FORBIDDEN))
    }

    #[php(returns = "?Closure")]
    fn bind(
        vm: &mut Vm,
        #[ty("Closure")] closure: &Object,
        new_this: Option<&Object>,
        #[ty("object|string|null")]
        #[default("static")]
        new_scope: &Value,
    ) -> Result<Option<Object>> {
        let scope = match new_scope.view() {
            View::Object(object) => Some(object.class()),
            View::String(name) if *name == "static" => {
                closure.as_closure().and_then(|closure| closure.function().scope)
            }
            View::String(name) => match vm.find_class(name)? {
                Some(class) => Some(class),
                None => return vm.warning(format!("Class \"{name}\" not found")).map(|()| None),
            },
            _ => None,
        };
        bind(vm, closure, new_this, scope)
    }

    #[php(returns = "?Closure")]
    fn bind_to(
        vm: &mut Vm,
        this: &Object,
        new_this: Option<&Object>,
        #[ty("object|string|null")]
        #[default("static")]
        new_scope: &Value,
    ) -> Result<Option<Object>> {
        Self::bind(vm, this, new_this, new_scope)
    }

    fn call(vm: &mut Vm, this: &Object, new_this: &Object, args: &[Value], named_rest: Option<Array>) -> Result<Value> {
        let Some(bound) = bind(vm, this, Some(new_this), Some(new_this.class()))? else { return Ok(Value::NULL) };
        let callable = vm.resolve_callee(&bound.into())?;
        vm.call_with(&callable, ArgumentList::of_variadic(args, named_rest))
    }

    #[php(returns = "Closure")]
    fn from_callable(vm: &mut Vm, #[ty("")] callback: &Value) -> Result<Object> {
        let callable = vm.resolve_callable(callback)?;
        vm.closure_from(
            callable.map_err(|reason| type_error(format!("Failed to create closure from callable: {reason}")))?,
        )
    }

    #[php(returns = "Closure")]
    fn get_current(vm: &mut Vm) -> Result<Object> {
        let current = vm.frame().caller().and_then(|caller| caller.closure());
        current
            .filter(|it| it.as_closure().is_some_and(|it| !it.is_from_callable()))
            .ok_or_else(|| error("Current function is not a closure"))
    }
}
