//! Global constants: those that describe this PHP, and the functions that define and read any.

use std::collections::BTreeSet;

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![define, defined, get_defined_constants];
pub const STANDARD_FUNCTIONS: &[Builtin] = functions![constant];

const IS_MACOS: bool = cfg!(target_os = "macos");

constants! {
    ZEND_THREAD_SAFE: bool = false;
    ZEND_DEBUG_BUILD: bool = false;
    TRUE: bool = true;
    FALSE: bool = false;
    NULL: Value = Value::NULL;
    PHP_VERSION: &str = howdah_vm::PHP_VERSION;
    PHP_MAJOR_VERSION: i64 = 8;
    PHP_MINOR_VERSION: i64 = 5;
    PHP_RELEASE_VERSION: i64 = 4;
    PHP_EXTRA_VERSION: &str = "";
    PHP_VERSION_ID: i64 = PHP_MAJOR_VERSION * 10_000 + PHP_MINOR_VERSION * 100 + PHP_RELEASE_VERSION;
    // Fixed, so that builds are reproducible.
    PHP_BUILD_DATE: &str = "Jan  1 2026 00:00:00";
    PHP_ZTS: bool = false;
    PHP_DEBUG: bool = false;
    PHP_OS: &str = if IS_MACOS { "Darwin" } else { "Linux" };
    PHP_OS_FAMILY: &str = PHP_OS;
    DEFAULT_INCLUDE_PATH: &str = ".";
    PEAR_INSTALL_DIR: &str = "";
    PEAR_EXTENSION_DIR: &str = PHP_EXTENSION_DIR;
    PHP_EXTENSION_DIR: &str = "/usr/local/lib/php/extensions";
    PHP_PREFIX: &str = "/usr/local";
    PHP_BINDIR: &str = "/usr/local/bin";
    PHP_SBINDIR: &str = "/usr/local/sbin";
    PHP_MANDIR: &str = "/usr/local/share/man";
    PHP_LIBDIR: &str = "/usr/local/lib/php";
    PHP_DATADIR: &str = "/usr/local/share/php";
    PHP_SYSCONFDIR: &str = "/usr/local/etc";
    PHP_LOCALSTATEDIR: &str = "/usr/local/var";
    PHP_CONFIG_FILE_PATH: &str = "/usr/local/lib";
    PHP_CONFIG_FILE_SCAN_DIR: &str = "";
    PHP_SHLIB_SUFFIX: &str = "so";
    PHP_EOL: &str = "\n";
    PHP_MAXPATHLEN: i64 = if IS_MACOS { 1024 } else { 4096 };
    PHP_INT_MAX: i64 = i64::MAX;
    PHP_INT_MIN: i64 = i64::MIN;
    PHP_INT_SIZE: i64 = 8;
    PHP_FD_SETSIZE: i64 = 1024;
    PHP_FLOAT_DIG: u32 = f64::DIGITS;
    PHP_FLOAT_EPSILON: f64 = f64::EPSILON;
    PHP_FLOAT_MAX: f64 = f64::MAX;
    PHP_FLOAT_MIN: f64 = f64::MIN_POSITIVE;
    UPLOAD_ERR_OK: i64 = 0;
    UPLOAD_ERR_INI_SIZE: i64 = 1;
    UPLOAD_ERR_FORM_SIZE: i64 = 2;
    UPLOAD_ERR_PARTIAL: i64 = 3;
    UPLOAD_ERR_NO_FILE: i64 = 4;
    UPLOAD_ERR_NO_TMP_DIR: i64 = 6;
    UPLOAD_ERR_CANT_WRITE: i64 = 7;
    UPLOAD_ERR_EXTENSION: i64 = 8;
}

/// The constants that depend on how the runtime was started.
pub const VARYING: &[BuiltinConstant] = &[
    BuiltinConstant { name: "PHP_SAPI", value: |vm| vm.request.environment.interface.into(), deprecation: None },
    BuiltinConstant { name: "PHP_BINARY", value: binary_path, deprecation: None },
];

/// Empty for a request that could not run it anyway.
fn binary_path(vm: &mut Vm) -> Value {
    let path = std::env::current_exe().ok().filter(|_| vm.request.environment.grants.processes).unwrap_or_default();
    path.as_os_str().as_encoded_bytes().into()
}

fn split_class_constant(name: &[u8]) -> Option<(&[u8], Str)> {
    let at = name.windows(2).rposition(|pair| pair == b"::")?;
    Some((&name[..at], Str::new(&name[at + 2..])))
}

/// A copy without references. `enclosing` holds the arrays that it is inside of.
fn frozen(vm: &Vm, value: &Value, enclosing: &mut BTreeSet<u64>) -> Result<Value> {
    let value = value.to_plain();
    let is_simple = |array: &Array| array.values().all(|element| !matches!(element.tag(), Tag::Array | Tag::Reference));
    let Some(array) = value.as_array().filter(|array| !is_simple(array)) else { return Ok(value) };
    if !enclosing.insert(array.address()) {
        return Err(argument_error(2, "cannot be a recursive array"));
    }
    vm.check_native_stack()?;
    let mut copy = Array::new();
    for (key, element) in array {
        copy.insert(key, frozen(vm, element, enclosing)?);
    }
    enclosing.remove(&array.address());
    Ok(copy.into())
}

#[php_function]
fn define(vm: &mut Vm, constant_name: &Str, value: &Value, #[default(false)] case_insensitive: bool) -> Result<bool> {
    if split_class_constant(constant_name).is_some() {
        return Err(argument_error(1, "cannot be a class constant"));
    }
    if case_insensitive {
        vm.function_warning(
            "Argument #3 ($case_insensitive) is ignored since declaration of case-insensitive constants is no longer \
             supported",
        )?;
    }
    let value = frozen(vm, value, &mut BTreeSet::new())?;
    vm.define_constant(constant_name, value, None)
}

#[php_function]
fn defined(vm: &mut Vm, constant_name: &[u8]) -> Result<bool> {
    let Some((class, name)) = split_class_constant(constant_name) else {
        return Ok(vm.peek_constant(constant_name).is_some());
    };
    let class = vm.find_relative_class(class)?.filter(|class| class.kind() != bytecode::ClassKind::Trait);
    match class.and_then(|class| class.constant(&name)) {
        Some(constant) if constant.is_visible_from(vm.scope()) => vm.constant_value(constant).map(|_| true),
        _ => Ok(false),
    }
}

#[php_function]
fn constant(vm: &mut Vm, name: &[u8]) -> Result<Value> {
    let Some((class, member)) = split_class_constant(name) else {
        let name = names::without_leading_backslash(name);
        return vm.constant(name)?.ok_or_else(|| error(format!("Undefined constant \"{}\"", show(name))));
    };
    let class = names::without_leading_backslash(class);
    let class = vm.find_relative_class(class)?.ok_or_else(|| error(format!("Class \"{}\" not found", show(class))))?;
    vm.class_constant(class, &member, vm.scope())
}

#[php_function]
fn get_defined_constants(vm: &mut Vm, #[default(false)] categorize: bool) -> Array {
    let mut all = Array::new();
    let mut add = |category: &str, name: &[u8], value: Value| {
        if !categorize {
            return all.insert(name, value);
        }
        let group = all.entry(category);
        let mut table = std::mem::take(group).into_array().unwrap_or_default();
        table.insert(name, value);
        *group = table.into();
    };
    for extension in vm.engine.clone().extensions() {
        extension
            .all_constants()
            .for_each(|constant| add(extension.name, constant.name.as_bytes(), (constant.value)(vm)));
    }
    vm.request.constants.values().for_each(|constant| add("user", &constant.name, constant.value.clone()));
    all
}
