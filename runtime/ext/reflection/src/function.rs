//! `ReflectionFunction`.

use howdah_vm::*;

use crate::describe;
use crate::routine::Routine;
use crate::subject::{Subject, failure};

/// A closure, or the function with a name.
pub fn function_argument(vm: &mut Vm, function: &Value) -> Result<Routine> {
    if let Some(closure) = function.as_object().and_then(Routine::of_closure) {
        return Ok(closure);
    }
    let name = function.to_str(vm)?;
    vm.find_function(&name)
        .map(Routine::of_function)
        .ok_or_else(|| failure(format!("Function {name}() does not exist")))
}

fn callable(reflector: &Object) -> Result<Callable> {
    let routine = Routine::held_by(reflector)?;
    Ok(routine.callable().unwrap_or_else(|| Callable::new(routine.function, Value::NULL)))
}

pub struct ReflectionFunction;

#[php_class(
    "class ReflectionFunction extends ReflectionFunctionAbstract { const int IS_DEPRECATED = 2048; }",
    tentative
)]
impl ReflectionFunction {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("Closure|string")] function: &Value) -> Result<()> {
        function_argument(vm, function)?.attach(this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        Ok(describe::routine(vm, &Routine::held_by(this)?, ""))
    }

    #[php(firm)]
    fn is_anonymous(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.is_anonymous())
    }

    #[php(
        attributes = r"#[\Deprecated(since: '8.0', message: 'as ReflectionFunction can no longer be constructed for disabled functions')]"
    )]
    fn is_disabled(_this: &Object) -> bool {
        false
    }

    fn invoke(vm: &mut Vm, this: &Object, args: &[Value], named_rest: Option<Array>) -> Result<Value> {
        vm.call_with(&callable(this)?, ArgumentList::of_variadic(args, named_rest))
    }

    fn invoke_args(vm: &mut Vm, this: &Object, args: &Array) -> Result<Value> {
        vm.call_with(&callable(this)?, ArgumentList::from_array(args)?)
    }

    #[php(returns = "Closure")]
    fn get_closure(vm: &mut Vm, this: &Object) -> Result<Object> {
        vm.closure_from(callable(this)?)
    }
}
