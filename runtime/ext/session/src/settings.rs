//! The `session.*` settings.

use std::ops::RangeInclusive;

use howdah_ext_standard_http::cookie::now;
use howdah_ext_standard_io::problem::fail;
use howdah_numeric::{Numeric, parse_numeric, string_to_int};
use howdah_vm::*;

use crate::serializer::Format;
use crate::state::{can_change, session};
use crate::store::Store;

/// Each can change only while there is no session, and may have a check of its own.
macro_rules! settings {
    ($($name:literal = $default:literal $(, $check:expr)?;)*) => {
        &[
            IniSetting::new("session.auto_start", "0").access(IniAccess::PER_DIRECTORY),
            $(IniSetting::new(concat!("session.", $name), $default).on_change(|vm, _text| {
                if !can_change(vm, "Session ini settings")? $(|| !($check as Check)(vm, _text)?)? {
                    return Ok(false);
                }
                Ok(true)
            })),*
        ]
    };
}

type Check = fn(&mut Vm, &Str) -> Result<bool>;

pub const SETTINGS: &[IniSetting] = settings! {
    "save_path" = "", |_, path| Ok(!path.contains(&0));
    "name" = "PHPSESSID", check_name;
    "save_handler" = "files", set_save_handler;
    "serialize_handler" = "php", |vm, name| {
        require(vm, Format::named(name).is_some(), format!("Serialization handler \"{name}\" cannot be found"))
    };
    "gc_probability" = "1", |vm, text| {
        require(vm, string_to_int(text) >= 0, "session.gc_probability must be greater than or equal to 0")
    };
    "gc_divisor" = "100", |vm, text| require(vm, string_to_int(text) > 0, "session.gc_divisor must be greater than 0");
    "gc_maxlifetime" = "1440";
    "cookie_lifetime" = "0", check_lifetime;
    "cookie_path" = "/";
    "cookie_domain" = "";
    "cookie_secure" = "0";
    "cookie_partitioned" = "0";
    "cookie_httponly" = "0";
    "cookie_samesite" = "";
    "use_cookies" = "1";
    "use_only_cookies" = "1", |vm, text| deprecated(vm, !parse_ini_bool(text), "Disabling session.use_only_cookies");
    "use_strict_mode" = "0";
    "use_trans_sid" = "0", |vm, text| deprecated(vm, parse_ini_bool(text), "Enabling session.use_trans_sid");
    "referer_check" = "", |vm, text| deprecated(vm, !text.is_empty(), "Usage of session.referer_check");
    "cache_limiter" = "nocache";
    "cache_expire" = "180", |vm, text| vm.setting_as_quantity("session.cache_expire", text).map(|_| true);
    "sid_length" = "32", |vm, text| check_id_shape(vm, "session.sid_length", text, 32, 22..=256);
    "sid_bits_per_character" = "4", |vm, text| check_id_shape(vm, "session.sid_bits_per_character", text, 4, 4..=6);
    "lazy_write" = "1";
};

pub fn text(vm: &Vm, name: &str) -> Str {
    vm.ini(name).unwrap_or_default()
}

fn require(vm: &mut Vm, holds: bool, complaint: impl Into<Str>) -> Result<bool> {
    match vm.user_frame() {
        _ if holds => Ok(true),
        Some(_) => fail(vm, complaint),
        None => vm.warning(format!("PHP Startup: {}", complaint.into())).map(|()| false),
    }
}

fn deprecated(vm: &mut Vm, applies: bool, subject: &str) -> Result<bool> {
    if applies {
        vm.deprecate_setting(&format!("{subject} INI setting is deprecated"))?;
    }
    Ok(true)
}

fn check_name(vm: &mut Vm, name: &Str) -> Result<bool> {
    let is_numeric = matches!(parse_numeric(name), Numeric::Whole(_));
    let is_valid = !name.is_empty() && !is_numeric && !name.has_byte(|byte| b"\0=,;.[ \t\r\n\x0b\x0c".contains(byte));
    let rule = r#"empty, contain null bytes or any of the following characters "=,;.[ \t\r\n\013\014""#;
    require(vm, is_valid, format!("session.name \"{name}\" must not be numeric, {rule}"))
}

/// `user` is accepted only once a handler has been given.
fn set_save_handler(vm: &mut Vm, name: &Str) -> Result<bool> {
    if name.eq_ignore_ascii_case(b"files") {
        session(vm).store = Store::Files;
        return Ok(true);
    }
    if name.eq_ignore_ascii_case(b"user") {
        let has_handler = matches!(session(vm).store, Store::User(_));
        return require(vm, has_handler, "Session save handler \"user\" cannot be set by ini_set()");
    }
    require(vm, false, format!("Session save handler \"{name}\" cannot be found"))
}

fn check_lifetime(vm: &mut Vm, text: &Str) -> Result<bool> {
    let seconds = vm.setting_as_quantity("session.cookie_lifetime", text)?;
    Ok(require(vm, seconds >= 0, "CookieLifetime cannot be negative")? && seconds.checked_add(now()).is_some())
}

fn check_id_shape(vm: &mut Vm, name: &str, text: &Str, usual: i64, range: RangeInclusive<i64>) -> Result<bool> {
    let number = string_to_int(text);
    deprecated(vm, number != usual, name)?;
    let complaint = format!("session.configuration \"{name}\" must be between {} and {}", range.start(), range.end());
    require(vm, range.contains(&number), complaint)
}
