//! The class `Closure`.

use howdah_bytecode::FunctionFlags;

use crate::{
    ArgumentList, Array, BuiltinClass, Class, Closure, Handlers, Object, Result, Value, View, Vm, error, php_class,
    type_error,
};

pub(super) const CLASSES: &[BuiltinClass] = &[ClosureClass::CLASS];

const FORBIDDEN: &str = "Instantiation of class Closure is not allowed";
const HANDLERS: Handlers = Handlers { forbid_new: Some(FORBIDDEN), compare: Some(compare), ..Handlers::NONE };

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
