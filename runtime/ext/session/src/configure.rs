//! The functions that read and change settings.

use howdah_ext_standard_io::PathName;
use howdah_ext_standard_io::problem::fail;
use howdah_vm::*;

use crate::settings::text;
use crate::state::{can_change, can_send_headers, is_idle};

pub const FUNCTIONS: &[Builtin] = functions![
    session_name,
    session_module_name,
    session_save_path,
    session_cache_limiter,
    session_cache_expire,
    session_get_cookie_params,
    session_set_cookie_params,
];

/// Each is the setting `session.cookie_NAME`.
const COOKIE_OPTIONS: [&str; 7] = ["lifetime", "path", "domain", "secure", "partitioned", "httponly", "samesite"];

fn is_switch(option: &str) -> bool {
    matches!(option, "secure" | "partitioned" | "httponly")
}

/// Gives the old value.
fn exchange(vm: &mut Vm, setting: &str, subject: &str, new: Option<&[u8]>) -> Result<OrFalse<Str>> {
    let old = text(vm, setting);
    if let Some(new) = new {
        if !can_change(vm, subject)? {
            return Ok(OrFalse::FALSE);
        }
        vm.set_ini(setting, new.into(), IniAccess::USER)?;
    }
    Ok(OrFalse::some(old))
}

#[php_function]
fn session_name(vm: &mut Vm, #[default(null)] name: Option<PathName<'_>>) -> Result<OrFalse<Str>> {
    exchange(vm, "session.name", "Session name", name.as_deref())
}

#[php_function]
fn session_save_path(vm: &mut Vm, #[default(null)] path: Option<PathName<'_>>) -> Result<OrFalse<Str>> {
    exchange(vm, "session.save_path", "Session save path", path.as_deref())
}

#[php_function]
fn session_cache_limiter(vm: &mut Vm, #[default(null)] value: Option<&[u8]>) -> Result<OrFalse<Str>> {
    exchange(vm, "session.cache_limiter", "Session cache limiter", value)
}

#[php_function]
fn session_module_name(vm: &mut Vm, #[default(null)] module: Option<&[u8]>) -> Result<OrFalse<Str>> {
    const SUBJECT: &str = "Session save handler module";
    match module {
        Some(_) if !can_change(vm, SUBJECT)? => Ok(OrFalse::FALSE),
        Some(name) if name.eq_ignore_ascii_case(b"user") => Err(argument_error(1, "cannot be \"user\"")),
        Some(name) if !name.eq_ignore_ascii_case(b"files") => {
            fail(vm, format!("Session handler module \"{}\" cannot be found", show(name)))
        }
        _ => exchange(vm, "session.save_handler", SUBJECT, module.map(|_| &b"files"[..])),
    }
}

#[php_function]
fn session_cache_expire(vm: &mut Vm, #[default(null)] value: Option<i64>) -> Result<OrFalse<i64>> {
    let old = vm.ini_int("session.cache_expire");
    if let Some(minutes) = value
        && is_idle(vm, "Session cache expiration")?
    {
        if !can_send_headers(vm, "Session cache expiration cannot be changed")? {
            return Ok(OrFalse::FALSE);
        }
        vm.set_ini("session.cache_expire", Str::from_int(minutes), IniAccess::USER)?;
    }
    Ok(OrFalse::some(old))
}

#[php_function]
fn session_get_cookie_params(vm: &mut Vm) -> Array {
    Array::from_entries(COOKIE_OPTIONS.map(|option| {
        let setting = format!("session.cookie_{option}");
        let value = match option {
            "lifetime" => vm.ini_int(&setting).into(),
            _ if is_switch(option) => vm.ini_bool(&setting).into(),
            _ => Value::from(text(vm, &setting)),
        };
        (option, value)
    }))
}

fn recognised_options(vm: &mut Vm, options: &Array) -> Result<Vec<(&'static str, Value)>> {
    const ARGUMENT: &str = "Argument #1 ($lifetime_or_options)";
    let mut found = Vec::new();
    for (key, value) in options {
        let Some(key) = key.as_str() else {
            vm.function_warning(format!("{ARGUMENT} cannot contain numeric keys"))?;
            continue;
        };
        match COOKIE_OPTIONS.into_iter().find(|option| key.eq_ignore_ascii_case(option.as_bytes())) {
            Some(option) => found.push((option, value.to_plain())),
            None => vm.function_warning(format!("{ARGUMENT} contains an unrecognized key \"{key}\""))?,
        }
    }
    if found.is_empty() { Err(argument_error(1, "must contain at least 1 valid key")) } else { Ok(found) }
}

#[php_function]
fn session_set_cookie_params(
    vm: &mut Vm,
    #[ty("array|int")] lifetime_or_options: &Value,
    #[default(null)] path: Option<Str>,
    #[default(null)] domain: Option<Str>,
    #[default(null)] secure: Option<bool>,
    #[default(null)] httponly: Option<bool>,
) -> Result<bool> {
    if !vm.ini_bool("session.use_cookies") {
        return fail(vm, "Session cookies cannot be used when session.use_cookies is disabled");
    }
    if !can_change(vm, "Session cookie parameters")? {
        return Ok(false);
    }
    let rest: [(_, Value); 4] =
        [("path", path.into()), ("domain", domain.into()), ("secure", secure.into()), ("httponly", httponly.into())];
    let changes = match (lifetime_or_options.as_array(), rest.iter().position(|(_, value)| !value.is_null())) {
        (Some(_), Some(index)) => {
            let complaint = "must be null when argument #1 ($lifetime_or_options) is an array";
            return Err(argument_error(index as u32 + 2, complaint));
        }
        (Some(options), None) => recognised_options(vm, options)?,
        (None, _) => {
            let given = rest.into_iter().filter(|(_, value)| !value.is_null());
            [("lifetime", lifetime_or_options.clone())].into_iter().chain(given).collect()
        }
    };
    for (option, value) in changes {
        let text = if is_switch(option) { Str::from_int(value.to_bool().into()) } else { value.to_str(vm)? };
        if !vm.set_ini(format!("session.cookie_{option}"), text, IniAccess::USER)? {
            return Ok(false);
        }
    }
    Ok(true)
}
