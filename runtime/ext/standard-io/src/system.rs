//! The request's environment variables, and facts about the machine.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![getenv, putenv, sys_get_temp_dir, php_uname, gethostname, getmypid, sys_getloadavg];

pub fn variable(vm: &Vm, name: &[u8]) -> Option<Str> {
    vm.request.environment.variables.iter().find(|(key, _)| key == name).map(|(_, value)| Str::new(value))
}

#[php_function(returns = "array|string|false")]
fn getenv(vm: &mut Vm, #[default(null)] name: Option<&[u8]>, #[default(false)] _local_only: bool) -> Value {
    if let Some(name) = name {
        return variable(vm, name).map_or(Value::FALSE, Value::from);
    }
    let mut all = Array::new();
    for (name, value) in &vm.request.environment.variables {
        all.insert(KeyRef::normalize(&Str::new(name)), value.as_slice());
    }
    all.into()
}

#[php_function]
fn putenv(vm: &mut Vm, assignment: &[u8]) -> Result<bool> {
    let mut parts = text::until_nul(assignment).splitn(2, |&byte| byte == b'=');
    let name =
        parts.next().filter(|name| !name.is_empty()).ok_or_else(|| argument_error(1, "must have a valid syntax"))?;
    let variables = &mut vm.request.environment.variables;
    variables.retain(|(key, _)| key != name);
    variables.extend(parts.next().map(|value| (name.to_vec(), value.to_vec())));
    Ok(true)
}

#[php_function]
pub fn sys_get_temp_dir(vm: &mut Vm) -> Str {
    let choices = [vm.ini("sys_temp_dir"), variable(vm, b"TMPDIR")];
    let directory =
        choices.into_iter().flatten().find(|directory| directory.len() > 1).unwrap_or_else(|| "/tmp".into());
    directory.strip_suffix(b"/").unwrap_or(&directory).into()
}

#[php_function]
fn php_uname(#[default("a")] mode: &[u8]) -> Result<Vec<u8>> {
    let system = rustix::system::uname();
    let parts = [system.sysname(), system.nodename(), system.release(), system.version(), system.machine()];
    let parts = parts.map(std::ffi::CStr::to_bytes);
    match mode {
        b"a" => Ok(parts.join(&b' ')),
        [letter] => memchr::memchr(*letter, b"snrvm")
            .map(|index| parts[index].to_vec())
            .ok_or_else(|| argument_error(1, r#"must be one of "a", "m", "n", "r", "s", or "v""#)),
        _ => Err(argument_error(1, "must be a single character")),
    }
}

#[php_function(returns = "string|false")]
fn gethostname() -> Str {
    rustix::system::uname().nodename().to_bytes().into()
}

#[php_function(returns = "int|false")]
fn getmypid() -> u32 {
    std::process::id()
}

#[php_function(returns = "array|false")]
fn sys_getloadavg() -> Array {
    rustix::system::sysinfo().loads.into_iter().map(|load| Value::float(load as f64 / 65536.0)).collect()
}

/// The number of a user or group, given as that number or as a name in `database`.
pub fn account_id(database: &str, account: &Value) -> Option<u32> {
    let Some(name) = account.as_str() else { return account.as_int().map(|id| id as u32) };
    std::fs::read_to_string(database).ok()?.lines().find_map(|line| {
        let mut fields = line.split(':');
        fields.next().filter(|first| name == first)?;
        fields.nth(1)?.parse().ok()
    })
}
