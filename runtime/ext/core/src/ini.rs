//! Reading and changing ini settings.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    ini_get,
    ini_get_all,
    ini_set,
    ini_set as "ini_alter",
    ini_restore,
    ini_parse_quantity,
    get_cfg_var,
    set_include_path,
    get_include_path
];

constants! {
    INI_USER: i64 = IniAccess::USER.bits() as i64;
    INI_PERDIR: i64 = IniAccess::PER_DIRECTORY.bits() as i64;
    INI_SYSTEM: i64 = IniAccess::SYSTEM.bits() as i64;
    INI_ALL: i64 = IniAccess::all().bits() as i64;
}

#[php_function]
fn ini_get(vm: &mut Vm, option: &[u8]) -> OrFalse<Str> {
    vm.engine.setting(option).map(|_| vm.ini(option).unwrap_or_default()).into()
}

#[php_function]
fn ini_get_all(
    vm: &mut Vm,
    #[default(null)] extension: Option<&[u8]>,
    #[default(true)] details: bool,
) -> Result<OrFalse<Array>> {
    if let Some(name) = extension.filter(|name| crate::extensions::parts(vm, name).next().is_none()) {
        return vm.function_warning(format!("Extension \"{}\" cannot be found", show(name))).map(|()| OrFalse::FALSE);
    }
    let is_wanted = |part: &&Extension| extension.is_none_or(|name| part.name.as_bytes().eq_ignore_ascii_case(name));
    let mut settings: Vec<&IniSetting> =
        vm.engine.extensions().iter().filter(is_wanted).flat_map(|part| part.settings).collect();
    settings.sort_by_cached_key(|setting| setting.name.to_ascii_lowercase());
    let describe = |setting: &IniSetting| -> Value {
        let local = vm.ini(setting.name).into();
        if !details {
            return local;
        }
        let (global, access) = (vm.initial_ini(setting).into(), i64::from(setting.access.bits()).into());
        Array::from_entries([("global_value", global), ("local_value", local), ("access", access)]).into()
    };
    Ok(OrFalse::some(Array::from_entries(settings.into_iter().map(|setting| (setting.name, describe(setting))))))
}

#[php_function]
fn ini_set(vm: &mut Vm, option: &[u8], #[ty("string|int|float|bool|null")] value: &Value) -> Result<OrFalse<Str>> {
    let (old, value) = (ini_get(vm, option), value.to_str(vm)?);
    Ok(if vm.set_ini(option, value, IniAccess::USER)? { old } else { OrFalse::FALSE })
}

#[php_function]
fn ini_restore(vm: &mut Vm, option: &[u8]) -> Result<()> {
    vm.restore_ini(option)
}

#[php_function]
fn ini_parse_quantity(vm: &mut Vm, shorthand: &[u8]) -> Result<i64> {
    let Quantity { value, complaint } = Quantity::parse(shorthand);
    complaint.map_or(Ok(()), |complaint| vm.warning(complaint)).map(|()| value)
}

#[php_function(returns = "array|string|false")]
fn get_cfg_var(vm: &mut Vm, option: &[u8]) -> Value {
    let mut elements = Array::new();
    for (name, value) in vm.engine.configuration() {
        if let Some([b'[', key @ .., b']']) = name.as_bytes().strip_prefix(option) {
            elements.insert(KeyRef::normalize(&Str::new(key)), value.as_slice());
        }
    }
    if elements.is_empty() { vm.engine.configured(option).map_or(Value::FALSE, Value::from) } else { elements.into() }
}

#[php_function]
fn set_include_path(vm: &mut Vm, include_path: &Str) -> Result<OrFalse<Str>> {
    if include_path.contains(&0) {
        return Err(argument_error(1, "must not contain any null bytes"));
    }
    ini_set(vm, b"include_path", &include_path.into())
}

#[php_function]
fn get_include_path(vm: &mut Vm) -> OrFalse<Str> {
    vm.ini("include_path").into()
}
