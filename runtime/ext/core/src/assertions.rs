//! `assert()`. The compiler skips the call when assertions are off, and passes the expression's text.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![assert, assert_options];

const AS_THE_FUNCTION: &str = " since 8.3, as assert_options() is deprecated";
const ACTIVE: i64 = 1;
const CALLBACK: i64 = 2;
const BAIL: i64 = 3;
const WARNING: i64 = 4;
const EXCEPTION: i64 = 5;

const fn option(name: &'static str, value: fn(&mut Vm) -> Value) -> BuiltinConstant {
    BuiltinConstant { name, value, deprecation: Some(AS_THE_FUNCTION) }
}

pub const CONSTANTS: &[BuiltinConstant] = &[
    option("ASSERT_ACTIVE", |_| ACTIVE.into()),
    option("ASSERT_CALLBACK", |_| CALLBACK.into()),
    option("ASSERT_BAIL", |_| BAIL.into()),
    option("ASSERT_WARNING", |_| WARNING.into()),
    option("ASSERT_EXCEPTION", |_| EXCEPTION.into()),
];

pub const SETTINGS: &[IniSetting] = &[
    IniSetting::new("assert.active", "1").on_change(|vm, text| deprecate(vm, "active", !parse_ini_bool(text))),
    IniSetting::new("assert.bail", "0").on_change(|vm, text| deprecate(vm, "bail", parse_ini_bool(text))),
    IniSetting::new("assert.warning", "1").on_change(|vm, text| deprecate(vm, "warning", !parse_ini_bool(text))),
    IniSetting::new("assert.exception", "1").on_change(|vm, text| deprecate(vm, "exception", !parse_ini_bool(text))),
    IniSetting::unset("assert.callback").on_change(|vm, text| {
        vm.state::<Options>().callback = (!text.is_empty()).then(|| text.into());
        deprecate(vm, "callback", !text.is_empty())
    }),
];

#[derive(Default)]
struct Options {
    callback: Option<Value>,
    /// `assert_options()` is deprecated itself, so the settings that it changes keep quiet.
    is_changing: bool,
}

fn deprecate(vm: &mut Vm, option: &str, is_unusual: bool) -> Result<bool> {
    if is_unusual && !vm.state::<Options>().is_changing {
        vm.deprecate_setting(&format!("assert.{option} INI setting is deprecated"))?;
    }
    Ok(true)
}

#[php_function]
fn assert(
    vm: &mut Vm,
    assertion: &Value,
    #[ty("Throwable|string|null")]
    #[default(null)]
    description: &Value,
) -> Result<bool> {
    if assertion.to_bool() || !vm.ini_bool("assert.active") {
        return Ok(true);
    }
    if let Some(exception) = description.as_object() {
        return Err(exception.clone().into());
    }
    let mut outcome = notify_callback(vm, description);
    if vm.ini_bool("assert.exception") {
        let message = description.as_str().cloned().unwrap_or_else(|| "assert(false)".into());
        outcome = Err(vm.supersede(exception("AssertionError", message).with_code(Level::ERROR.bits()), outcome.err()));
    } else if vm.ini_bool("assert.warning") {
        let message = description.as_str().map_or("Assertion failed".to_owned(), |text| format!("{text} failed"));
        outcome = outcome.and(vm.function_warning(message));
    }
    if !vm.ini_bool("assert.bail") {
        return outcome.map(|()| false);
    }
    if let Err(thrown) = outcome {
        let exception = vm.catch(thrown)?;
        vm.report_uncaught_as(Level::WARNING, &exception)?;
    }
    Err(Cause::Exit.into())
}

fn notify_callback(vm: &mut Vm, description: &Value) -> Result<()> {
    let Some(callback) = vm.state::<Options>().callback.clone() else { return Ok(()) };
    let Location { file, line } = vm.location();
    let mut positional = vec![file.into(), line.into(), Value::NULL];
    positional.extend(description.as_str().map(Value::from));
    let callable = vm.resolve_handler(&callback)?;
    vm.call_with(&callable, ArgumentList { positional, named: Vec::new() }).map(drop)
}

#[php_function(attributes = "#[\\Deprecated(since: '8.3')]")]
fn assert_options(vm: &mut Vm, option: i64, #[optional] value: Option<&Value>) -> Result<Value> {
    let name = match option {
        ACTIVE => "assert.active",
        BAIL => "assert.bail",
        WARNING => "assert.warning",
        EXCEPTION => "assert.exception",
        CALLBACK => {
            let callback = &mut vm.state::<Options>().callback;
            let old = callback.clone();
            if let Some(value) = value {
                *callback = (!value.is_null()).then(|| value.clone());
            }
            return Ok(old.into());
        }
        _ => return Err(argument_error(1, "must be an ASSERT_* constant")),
    };
    let old = i64::from(vm.ini_bool(name));
    if let Some(value) = value {
        let text = value.to_str(vm)?;
        vm.state::<Options>().is_changing = true;
        let changed = vm.set_ini(name, text, IniAccess::USER);
        vm.state::<Options>().is_changing = false;
        changed?;
    }
    Ok(old.into())
}
