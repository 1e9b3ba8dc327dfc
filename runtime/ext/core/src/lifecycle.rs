//! The course of a script: the files that it has run, its ticks, its time and its end.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![exit, exit as "die", get_included_files, get_included_files as "get_required_files"];

pub const STANDARD_FUNCTIONS: &[Builtin] =
    functions![register_shutdown_function, register_tick_function, unregister_tick_function, set_time_limit];

#[php_function(returns = "never")]
fn exit(
    vm: &mut Vm,
    #[ty("string|int")]
    #[default(0)]
    status: &Value,
) -> Result<()> {
    match status.view() {
        View::String(message) => vm.echo(message)?,
        _ => vm.request.exit_status = status.to_int(vm)? as i32,
    }
    Err(Cause::Exit.into())
}

#[php_function]
fn get_included_files(vm: &mut Vm) -> Array {
    vm.request.included_files.keys().collect()
}

#[php_function]
fn register_shutdown_function(vm: &mut Vm, callback: Callable, args: &[Value]) {
    vm.request.shutdown_functions.push((callback, ArgumentList::of_variadic(args, None)));
}

#[php_function]
fn set_time_limit(vm: &mut Vm, seconds: i64) -> Result<bool> {
    vm.set_ini("max_execution_time", Str::from_int(seconds), IniAccess::USER)
}

struct TickFunction {
    callback: Callable,
    arguments: Vec<Value>,
    is_running: std::cell::Cell<bool>,
}

#[derive(Default)]
struct TickFunctions(Vec<std::rc::Rc<TickFunction>>);

#[derive(Default)]
struct IsTicking(bool);

fn tick(vm: &mut Vm) -> Result<()> {
    let mut index = 0;
    while let Some(function) = vm.state::<TickFunctions>().0.get(index).cloned() {
        if !function.is_running.replace(true) {
            let result = vm.call_with(&function.callback, ArgumentList::of_variadic(&function.arguments, None));
            function.is_running.set(false);
            result?;
        }
        index += 1;
    }
    Ok(())
}

#[php_function]
fn register_tick_function(vm: &mut Vm, callback: Callable, args: &[Value]) -> bool {
    let function = TickFunction { callback, arguments: args.to_vec(), is_running: false.into() };
    vm.state::<TickFunctions>().0.push(function.into());
    if !std::mem::replace(&mut vm.state::<IsTicking>().0, true) {
        vm.request.on_tick.push(tick);
    }
    true
}

#[php_function]
fn unregister_tick_function(vm: &mut Vm, callback: Callable) -> Result<()> {
    let functions = &mut vm.state::<TickFunctions>().0;
    let Some(index) = functions.iter().position(|function| function.callback == callback) else { return Ok(()) };
    if functions[index].is_running.get() {
        return Err(error("Registered tick function cannot be unregistered while it is being executed"));
    }
    functions.remove(index);
    Ok(())
}
