//! Calling functions by value, and asking about the current call.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![func_num_args, func_get_arg, func_get_args, function_exists, get_defined_functions];

pub const STANDARD_FUNCTIONS: &[Builtin] =
    functions![call_user_func, call_user_func_array, forward_static_call, forward_static_call_array, is_callable];

/// The frame that the running builtin looks into. It must have been called by name, or the compiler could not know.
pub(crate) fn inspected_frame(vm: &Vm) -> Result<Frame> {
    let frame = vm.frame();
    let caller = frame.caller().filter(|caller| !caller.is_builtin() && !frame.has(FrameFlags::DYNAMIC));
    caller.ok_or_else(|| error(format!("Cannot call {}() dynamically", frame.function())))
}

fn calling_function(vm: &Vm, complaint: &str) -> Result<Frame> {
    if vm.frame().caller().is_some_and(Frame::is_script) {
        return Err(error(format!("{}() {complaint}", vm.frame().function())));
    }
    inspected_frame(vm)
}

#[php_function]
fn func_num_args(vm: &mut Vm) -> Result<usize> {
    calling_function(vm, "must be called from a function context").map(Frame::argument_count)
}

#[php_function]
fn func_get_arg(vm: &mut Vm, position: i64) -> Result<Value> {
    let position = usize::try_from(position).map_err(|_| argument_error(1, "must be greater than or equal to 0"))?;
    calling_function(vm, "cannot be called from the global scope")?.arguments().nth(position).ok_or_else(|| {
        let complaint = "must be less than the number of the arguments passed to the currently executed function";
        argument_error(1, complaint)
    })
}

#[php_function]
fn func_get_args(vm: &mut Vm) -> Result<Array> {
    Ok(calling_function(vm, "cannot be called from the global scope")?.arguments().collect())
}

#[php_function]
fn function_exists(vm: &mut Vm, function: &[u8]) -> bool {
    vm.has_function(function)
}

#[php_function]
fn get_defined_functions(vm: &mut Vm, #[default(true)] _exclude_disabled: bool) -> Result<Array> {
    if vm.frame().argument_count() > 0 {
        vm.function_deprecated("The $exclude_disabled parameter has no effect since PHP 8.0")?;
    }
    let builtins = vm.engine.extensions().iter().flat_map(Extension::all_functions);
    let names = builtins.map(|builtin| builtin.name.to_ascii_lowercase());
    let internal: Array = names.filter(|name| vm.engine.builtin_function(name.as_bytes()).is_some()).collect();
    Ok(Array::from_entries([
        ("internal", internal),
        ("user", vm.declared_functions().map(|function| function.name.to_lowercase()).collect()),
    ]))
}

#[php_function]
fn call_user_func(vm: &mut Vm, callback: Callable, args: &[Value], named_rest: Option<Array>) -> Result<Value> {
    match (args, &named_rest) {
        ([], None) => vm.call(&callback, []),
        ([only], None) => vm.call(&callback, [only.clone()]),
        ([first, second], None) => vm.call(&callback, [first.clone(), second.clone()]),
        _ => vm.call_with(&callback, ArgumentList::of_variadic(args, named_rest)),
    }
}

#[php_function]
fn call_user_func_array(vm: &mut Vm, callback: Callable, args: &Array) -> Result<Value> {
    vm.call_with(&callback, ArgumentList::from_array(args)?)
}

/// Lets `static` in the callee mean what it means in the caller, if that is a subclass.
fn forward(vm: &Vm, callback: Callable) -> Callable {
    match (vm.user_frame().and_then(Frame::called_class), callback.called_class()) {
        (Some(called), Some(named)) if called.is_a(named) && callback.this().is_none() => {
            callback.with_context(called.as_context())
        }
        _ => callback,
    }
}

#[php_function]
fn forward_static_call(vm: &mut Vm, callback: Callable, args: &[Value]) -> Result<Value> {
    if vm.scope().is_none() {
        return Err(error("Cannot call forward_static_call() when no class scope is active"));
    }
    vm.call_with(&forward(vm, callback), ArgumentList::of_variadic(args, None))
}

#[php_function]
fn forward_static_call_array(vm: &mut Vm, callback: Callable, args: &Array) -> Result<Value> {
    vm.call_with(&forward(vm, callback), ArgumentList::from_array(args)?)
}

/// The class and method of `[$target, 'method']`.
fn method_pair(pair: &Array) -> Option<(Str, Str)> {
    let (target, method) = (pair.get(0).filter(|_| pair.len() == 2)?.to_plain(), pair.get(1)?.to_plain().into_str()?);
    Some((target.as_object().map(|object| &object.class().name).or(target.as_str())?.clone(), method))
}

/// What messages call a value that is meant to be callable.
pub fn callable_name(vm: &mut Vm, value: &Value) -> Result<Str> {
    Ok(match value.view() {
        View::Array(pair) => match method_pair(pair) {
            Some((class, method)) => Str::concat(&[&class, b"::", &method]),
            None => "Array".into(),
        },
        View::Object(object) => {
            match object.as_closure().map(|closure| (closure.is_from_callable(), closure.to_callable())) {
                Some((is_from_callable, callable)) => {
                    let name = callable.magic_name.as_ref().unwrap_or(&callable.function.name);
                    let class = callable.function.scope.filter(|_| is_from_callable);
                    class.map_or_else(|| name.clone(), |class| Str::concat(&[&class.name, b"::", name]))
                }
                None => Str::concat(&[&object.class().name, b"::__invoke"]),
            }
        }
        _ => value.to_str(vm)?,
    })
}

#[php_function]
fn is_callable(
    vm: &mut Vm,
    value: &Value,
    #[default(false)] syntax_only: bool,
    #[default(null)]
    #[ty("")]
    callable_name: Option<&Ref>,
) -> Result<bool> {
    let is_callable = match value.view() {
        View::String(_) if syntax_only => true,
        View::Array(pair) if syntax_only => method_pair(pair).is_some(),
        View::String(_) | View::Array(_) | View::Object(_) => vm.resolve_callable(value)?.is_ok(),
        _ => false,
    };
    if let Some(variable) = callable_name {
        let name = self::callable_name(vm, value)?;
        vm.assign(variable, name)?;
    }
    Ok(is_callable)
}
