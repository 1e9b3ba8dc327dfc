//! Raising errors, and choosing who hears of them.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    error_reporting,
    trigger_error,
    trigger_error as "user_error",
    set_error_handler,
    restore_error_handler,
    get_error_handler,
    set_exception_handler,
    restore_exception_handler,
    get_exception_handler
];

pub const STANDARD_FUNCTIONS: &[Builtin] = functions![error_get_last, error_clear_last, error_log];

constants! {
    E_ERROR: i64 = Level::ERROR.bits();
    E_WARNING: i64 = Level::WARNING.bits();
    E_PARSE: i64 = Level::PARSE.bits();
    E_NOTICE: i64 = Level::NOTICE.bits();
    E_CORE_ERROR: i64 = Level::CORE_ERROR.bits();
    E_CORE_WARNING: i64 = Level::CORE_WARNING.bits();
    E_COMPILE_ERROR: i64 = Level::COMPILE_ERROR.bits();
    E_COMPILE_WARNING: i64 = Level::COMPILE_WARNING.bits();
    E_USER_ERROR: i64 = Level::USER_ERROR.bits();
    E_USER_WARNING: i64 = Level::USER_WARNING.bits();
    E_USER_NOTICE: i64 = Level::USER_NOTICE.bits();
    E_STRICT: i64 = 2048, deprecated " since 8.4, the error level was removed";
    E_RECOVERABLE_ERROR: i64 = Level::RECOVERABLE_ERROR.bits();
    E_DEPRECATED: i64 = Level::DEPRECATED.bits();
    E_USER_DEPRECATED: i64 = Level::USER_DEPRECATED.bits();
    E_ALL: i64 = Level::ALL.bits();
}

/// The error handlers that `restore_error_handler()` goes back to.
#[derive(Default)]
struct EarlierHandlers(Vec<Option<ErrorHandler>>);

#[php_function]
fn error_reporting(vm: &mut Vm, #[default(null)] error_level: Option<i64>) -> Result<i64> {
    let old = vm.request.settings.error_reporting;
    if let Some(level) = error_level.filter(|&level| level != old) {
        vm.set_ini("error_reporting", Str::from_int(level), IniAccess::USER)?;
    }
    Ok(old)
}

#[php_function(returns = "true")]
fn trigger_error(vm: &mut Vm, message: &Str, #[default(E_USER_NOTICE)] error_level: i64) -> Result<bool> {
    match error_level {
        E_USER_ERROR => vm.deprecated(
            "Passing E_USER_ERROR to trigger_error() is deprecated since 8.4, throw an exception or call exit with a \
             string message instead",
        )?,
        E_USER_WARNING | E_USER_NOTICE | E_USER_DEPRECATED => {}
        _ => {
            let levels = "E_USER_ERROR, E_USER_WARNING, E_USER_NOTICE, or E_USER_DEPRECATED";
            return Err(argument_error(2, format!("must be one of {levels}")));
        }
    }
    vm.report(Level::from_bits_retain(error_level), message).map(|()| true)
}

#[php_function(returns = "")]
fn set_error_handler(vm: &mut Vm, callback: Option<KeptCallable>, #[default(E_ALL)] error_levels: i64) -> Value {
    let previous = get_error_handler(vm);
    let handler = callback.map(|callback| ErrorHandler { callback: callback.given, levels: error_levels });
    let earlier = std::mem::replace(&mut vm.request.error_handler, handler);
    vm.state::<EarlierHandlers>().0.push(earlier);
    previous
}

#[php_function(returns = "true")]
fn restore_error_handler(vm: &mut Vm) -> bool {
    vm.request.error_handler = vm.state::<EarlierHandlers>().0.pop().flatten();
    true
}

#[php_function(returns = "?callable")]
fn get_error_handler(vm: &mut Vm) -> Value {
    vm.request.error_handler.as_ref().map(|handler| &handler.callback).into()
}

#[php_function(returns = "")]
fn set_exception_handler(vm: &mut Vm, callback: Option<KeptCallable>) -> Value {
    let earlier = std::mem::replace(&mut vm.request.exception_handler, callback.map(|callback| callback.given));
    vm.request.earlier_exception_handlers.push(earlier.clone());
    earlier.into()
}

#[php_function(returns = "true")]
fn restore_exception_handler(vm: &mut Vm) -> bool {
    vm.request.exception_handler = vm.request.earlier_exception_handlers.pop().flatten();
    true
}

#[php_function(returns = "?callable")]
fn get_exception_handler(vm: &mut Vm) -> Value {
    vm.request.exception_handler.clone().into()
}

#[php_function]
fn error_get_last(vm: &mut Vm) -> Option<Array> {
    let LastError { level, message, location, trace } = vm.request.last_error.as_ref()?;
    let mut description = Array::from_entries([
        ("type", Value::from(level.bits())),
        ("message", message.into()),
        ("file", (&location.file).into()),
        ("line", location.line.into()),
    ]);
    trace.iter().for_each(|trace| description.insert("trace", trace));
    Some(description)
}

#[php_function]
fn error_clear_last(vm: &mut Vm) {
    vm.request.last_error = None;
}

#[php_function]
fn error_log(
    vm: &mut Vm,
    message: &Str,
    #[default(0)] message_type: i64,
    #[default(null)] destination: Option<Str>,
    #[default(null)] _additional_headers: Option<Str>,
) -> Result<bool> {
    const MAIL: i64 = 1;
    const SOCKET: i64 = 2;
    const FILE: i64 = 3;
    const HOST: i64 = 4;
    const FILE_APPEND: i64 = 8;
    if destination.as_ref().is_some_and(|path| path.contains(&0)) {
        return Err(argument_error(3, "must not contain any null bytes"));
    }
    // Mail and streams are other extensions' to provide.
    let mut delegate = |function: &str, arguments: [Value; 3]| {
        let function = vm.resolve_handler(&function.into())?;
        Ok(vm.call(&function, arguments)?.as_bool() != Some(false))
    };
    match message_type {
        MAIL => delegate("mail", [destination.into(), "PHP error_log message".into(), message.into()]),
        SOCKET => Err(value_error("TCP/IP option is not available for error logging")),
        FILE => {
            delegate("file_put_contents", [destination.unwrap_or_default().into(), message.into(), FILE_APPEND.into()])
        }
        HOST => vm.log_to_host(message).map(|()| true),
        _ => vm.log(message).map(|()| true),
    }
}
