//! Save handlers that are written in PHP.

use std::cell::Cell;
use std::rc::Rc;

use howdah_vm::*;

use crate::state::{can_change, session};
use crate::store::Store;

pub const FUNCTIONS: &[Builtin] = functions![session_set_save_handler, session_register_shutdown];

/// In the order of `session_set_save_handler`'s parameters. The last three are optional.
#[derive(Clone, Copy)]
pub enum Step {
    Open,
    Close,
    Read,
    Write,
    Destroy,
    Collect,
    CreateId,
    Validate,
    UpdateTimestamp,
}

const METHODS: [&str; 9] =
    ["open", "close", "read", "write", "destroy", "gc", "create_sid", "validateId", "updateTimestamp"];

pub struct UserHandler {
    callbacks: [Option<Callable>; 9],
    class: Option<&'static Class>,
    is_running: Cell<bool>,
}

impl UserHandler {
    pub fn has(&self, step: Step) -> bool {
        self.callbacks[step as usize].is_some()
    }

    pub fn is_running(&self) -> bool {
        self.is_running.get()
    }

    pub fn name_of(&self, step: Step) -> String {
        match (self.class, step) {
            (Some(class), _) => format!("{class}::{}", METHODS[step as usize]),
            (None, Step::UpdateTimestamp) => "update_timestamp".into(),
            (None, _) => METHODS[step as usize].into(),
        }
    }

    pub fn call<const N: usize>(&self, vm: &mut Vm, step: Step, arguments: [Value; N]) -> Result<Value> {
        let Some(callback) = &self.callbacks[step as usize] else { return Ok(Value::FALSE) };
        if self.is_running.replace(true) {
            return vm
                .function_warning("Cannot call session save handler in a recursive manner")
                .map(|()| Value::FALSE);
        }
        let result = vm.call(callback, arguments);
        self.is_running.set(false);
        result
    }

    /// Calls a step that says whether it has succeeded.
    pub fn confirm<const N: usize>(&self, vm: &mut Vm, step: Step, arguments: [Value; N]) -> Result<bool> {
        let result = self.call(vm, step, arguments)?;
        let complaint =
            || format!("Session callback must have a return value of type bool, {} returned", result.value_name());
        match result.view() {
            View::Bool(has_succeeded) => Ok(has_succeeded),
            View::Int(status @ (0 | -1)) => vm.function_deprecated(complaint()).map(|()| status == 0),
            _ => Err(type_error(complaint())),
        }
    }
}

fn install(vm: &mut Vm, callbacks: [Option<Callable>; 9], class: Option<&'static Class>) -> Result<bool> {
    if !can_change(vm, "Session save handler")? {
        return Ok(false);
    }
    session(vm).store = Store::User(Rc::new(UserHandler { callbacks, class, is_running: false.into() }));
    vm.set_ini("session.save_handler", "user".into(), IniAccess::USER)
}

fn at_shutdown(vm: &mut Vm, function: &[u8]) {
    let callable = vm.find_function(function).map(|function| Callable::new(function, Value::NULL));
    vm.request.shutdown_functions.extend(callable.map(|callable| (callable, ArgumentList::default())));
}

fn install_object(vm: &mut Vm, handler: &Value, registers_shutdown: bool) -> Result<bool> {
    let interface = vm.class("SessionHandlerInterface")?;
    let Some(object) = handler.as_object().filter(|object| object.class().is_a(interface)) else {
        let given = handler.value_name();
        return Err(argument_type_error(1, format!("must be of type SessionHandlerInterface, {given} given")));
    };
    let method = |name: &str| object.class().method(name.to_ascii_lowercase().as_bytes());
    let callbacks = METHODS.map(|name| method(name).map(|method| Callable::new(method, object.into())));
    let is_installed = install(vm, callbacks, Some(object.class()))?;
    if is_installed && registers_shutdown {
        at_shutdown(vm, b"session_register_shutdown");
    }
    Ok(is_installed)
}

fn callback(vm: &mut Vm, position: u32, given: &Value) -> Result<Option<Callable>> {
    let resolved = vm.resolve_callable(given)?;
    resolved.map(Some).map_err(|reason| argument_type_error(position, format!("must be a valid callback, {reason}")))
}

#[php_function]
fn session_set_save_handler(
    vm: &mut Vm,
    #[ty("")] open: &Value,
    #[ty("")]
    #[optional]
    close: Option<&Value>,
    #[optional] read: Option<Callable>,
    #[optional] write: Option<Callable>,
    #[optional] destroy: Option<Callable>,
    #[optional] gc: Option<Callable>,
    #[default(null)] create_sid: Option<Callable>,
    #[default(null)] validate_sid: Option<Callable>,
    #[default(null)] update_timestamp: Option<Callable>,
) -> Result<bool> {
    let count = vm.frame().argument_count();
    if count <= 2 {
        return install_object(vm, open, close.is_none_or(Value::to_bool));
    }
    vm.function_deprecated(
        "Providing individual callbacks instead of an object implementing SessionHandlerInterface is deprecated",
    )?;
    if count < 6 {
        let complaint = format!("session_set_save_handler() expects at least 6 arguments, {count} given");
        return Err(exception("ArgumentCountError", complaint));
    }
    let (open, close) = (callback(vm, 1, open)?, callback(vm, 2, close.unwrap_or(&Value::NULL))?);
    install(vm, [open, close, read, write, destroy, gc, create_sid, validate_sid, update_timestamp], None)
}

/// Writes the session after the script's own shutdown functions, but while the handler's objects are still whole.
#[php_function]
fn session_register_shutdown(vm: &mut Vm) {
    at_shutdown(vm, b"session_write_close");
}
