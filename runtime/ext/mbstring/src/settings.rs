//! The ini settings, and the functions that override them for a request.

use howdah_charset::{Encoding, Substitution, UTF_8};
use howdah_ext_standard_strings::html::configured_encoding;
use howdah_vm::*;

use crate::encodings::{EncodingList, QUESTION_MARK, chosen_list, named, names_of, resolve_list, split_list};
use crate::http;
use crate::language::Language;

pub const FUNCTIONS: &[Builtin] =
    functions![mb_language, mb_internal_encoding, mb_detect_order, mb_substitute_character, mb_get_info];

pub const SETTINGS: &[IniSetting] = &[
    IniSetting::new("mbstring.language", "neutral").on_change(set_language),
    IniSetting::unset("mbstring.detect_order").on_change(set_detect_order),
    IniSetting::unset("mbstring.http_input").on_change(http::set_input),
    IniSetting::unset("mbstring.http_output").on_change(http::set_output),
    IniSetting::unset("mbstring.internal_encoding").on_change(set_internal_encoding),
    IniSetting::unset("mbstring.substitute_character").on_change(set_substitution),
    IniSetting::new("mbstring.encoding_translation", "0").access(IniAccess::PER_DIRECTORY.union(IniAccess::SYSTEM)),
    IniSetting::new("mbstring.http_output_conv_mimetypes", r"^(text/|application/xhtml\+xml)"),
    IniSetting::new("mbstring.strict_detection", "0"),
    IniSetting::new("mbstring.regex_stack_limit", "100000"),
    IniSetting::new("mbstring.regex_retry_limit", "1000000"),
];

/// What a request has chosen, where it has, and what it has met.
#[derive(Default)]
pub(crate) struct State {
    internal_encoding: Option<&'static Encoding>,
    detect_order: Option<EncodingList>,
    substitution: Option<Substitution>,
    pub last_chosen: Option<&'static Encoding>,
    pub illegal_characters: usize,
    /// The last long text found to be UTF-8, so that checking it over and over does not take quadratic time.
    pub last_valid: Option<Str>,
}

impl State {
    #[inline]
    pub fn of(vm: &mut Vm) -> &mut Self {
        vm.state()
    }
}

#[inline]
pub(crate) fn internal_encoding(vm: &mut Vm) -> &'static Encoding {
    State::of(vm).internal_encoding.unwrap_or_else(|| configured_internal_encoding(vm))
}

/// Disregards `mb_internal_encoding`.
#[inline]
pub(crate) fn configured_internal_encoding(vm: &mut Vm) -> &'static Encoding {
    vm.derived_from_settings(|vm| {
        let own = vm.ini("mbstring.internal_encoding").filter(|name| !name.is_empty());
        own.or_else(|| configured_encoding(vm, "internal_encoding"))
            .and_then(|name| Encoding::named(&name))
            .unwrap_or(UTF_8)
    })
}

pub(crate) fn detect_order(vm: &mut Vm) -> EncodingList {
    State::of(vm).detect_order.clone().unwrap_or_else(|| resolve_list(vm, split_list(b"auto")).unwrap_or_default())
}

pub(crate) fn substitution(vm: &mut Vm) -> Substitution {
    State::of(vm).substitution.unwrap_or(QUESTION_MARK)
}

fn set_language(vm: &mut Vm, name: &Str) -> Result<bool> {
    // The default order is that of the language with which the script started.
    if vm.user_frame().is_some() {
        State::of(vm).detect_order = Some(detect_order(vm));
    }
    Ok(Language::named(name).is_some())
}

/// Warns and gives `None` if a name is unknown.
pub(crate) fn list_in_setting(vm: &mut Vm, list: &[u8]) -> Result<Option<EncodingList>> {
    match resolve_list(vm, split_list(list)) {
        Ok(list) => Ok(Some(list).filter(|list| !list.is_empty())),
        Err(name) => {
            vm.function_warning(format!("INI setting contains invalid encoding \"{}\"", show(name))).map(|()| None)
        }
    }
}

fn set_detect_order(vm: &mut Vm, list: &Str) -> Result<bool> {
    Ok(list_in_setting(vm, list)?.map(|list| State::of(vm).detect_order = Some(list)).is_some())
}

fn set_internal_encoding(vm: &mut Vm, name: &Str) -> Result<bool> {
    vm.function_deprecated("Use of mbstring.internal_encoding is deprecated")?;
    if !name.is_empty() && Encoding::named(name).is_none() {
        vm.function_warning(format!("Unknown encoding \"{name}\" in ini setting"))?;
    }
    State::of(vm).internal_encoding = None;
    Ok(true)
}

const NAMED_SUBSTITUTIONS: [(&str, Substitution); 3] =
    [("none", Substitution::Drop), ("long", Substitution::Long), ("entity", Substitution::Entity)];

fn substitution_named(name: &[u8]) -> Option<Substitution> {
    NAMED_SUBSTITUTIONS.into_iter().find(|(known, _)| known.as_bytes().eq_ignore_ascii_case(name)).map(|(_, it)| it)
}

fn set_substitution(vm: &mut Vm, text: &Str) -> Result<bool> {
    let code = str::from_utf8(text).ok().and_then(|text| match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    });
    State::of(vm).substitution = substitution_named(text).or(code.map(Substitution::Character));
    Ok(true)
}

#[php_function(returns = "string|bool")]
fn mb_language(vm: &mut Vm, #[default(null)] language: Option<&Str>) -> Result<Value> {
    match language {
        None => Ok(Language::current(vm).names[0].into()),
        Some(name) if vm.set_ini("mbstring.language", name.clone(), IniAccess::USER)? => Ok(Value::TRUE),
        Some(name) => {
            vm.set_ini("mbstring.language", "neutral".into(), IniAccess::USER)?;
            Err(argument_error(1, format!("must be a valid language, \"{name}\" given")))
        }
    }
}

#[php_function(returns = "string|bool")]
fn mb_internal_encoding(vm: &mut Vm, #[default(null)] encoding: Option<&[u8]>) -> Result<Value> {
    let Some(name) = encoding else { return Ok(internal_encoding(vm).name.into()) };
    State::of(vm).internal_encoding = Some(named(1, name)?);
    Ok(Value::TRUE)
}

#[php_function(returns = "array|bool")]
fn mb_detect_order(
    vm: &mut Vm,
    #[ty("array|string|null")]
    #[default(null)]
    encoding: &Value,
) -> Result<Value> {
    if encoding.is_null() {
        return Ok(names_of(&detect_order(vm)).into());
    }
    State::of(vm).detect_order = Some(chosen_list(vm, 1, encoding)?);
    Ok(Value::TRUE)
}

#[php_function(returns = "string|int|bool")]
fn mb_substitute_character(
    vm: &mut Vm,
    #[ty("string|int|null")]
    #[default(null)]
    substitute_character: &Value,
) -> Result<Value> {
    State::of(vm).substitution = Some(match substitute_character.view() {
        View::String(name) => substitution_named(name)
            .ok_or_else(|| argument_error(1, "must be \"none\", \"long\", \"entity\" or a valid codepoint"))?,
        View::Int(code @ (0..0xd800 | 0xe000..0x110000)) => Substitution::Character(code as u32),
        View::Int(_) => return Err(argument_error(1, "is not a valid codepoint")),
        _ => return Ok(describe(substitution(vm))),
    });
    Ok(Value::TRUE)
}

fn describe(substitution: Substitution) -> Value {
    match substitution {
        Substitution::Character(code) => code.into(),
        _ => NAMED_SUBSTITUTIONS.into_iter().find(|(_, known)| *known == substitution).map(|(name, _)| name).into(),
    }
}

#[php_function(returns = "array|string|int|false|null")]
fn mb_get_info(vm: &mut Vm, #[default("all")] r#type: &[u8]) -> Result<Value> {
    let language = Language::current(vm);
    let switch = |is_on: bool| Value::from(if is_on { "On" } else { "Off" });
    let entries: [(&str, Value); 13] = [
        ("internal_encoding", internal_encoding(vm).name.into()),
        ("http_input", http::identified_input(vm).into()),
        ("http_output", http::output_name(vm).into()),
        ("http_output_conv_mimetypes", vm.ini("mbstring.http_output_conv_mimetypes").into()),
        ("mail_charset", language.mail_charset.into()),
        ("mail_header_encoding", language.mail_header_encoding.into()),
        ("mail_body_encoding", language.mail_body_encoding.into()),
        ("illegal_chars", State::of(vm).illegal_characters.into()),
        ("encoding_translation", switch(vm.ini_bool("mbstring.encoding_translation"))),
        ("language", language.names[0].into()),
        ("detect_order", names_of(&detect_order(vm)).into()),
        ("substitute_character", describe(substitution(vm))),
        ("strict_detection", switch(vm.ini_bool("mbstring.strict_detection"))),
    ];
    if r#type.eq_ignore_ascii_case(b"all") {
        return Ok(Array::from_entries(entries.into_iter().filter(|(_, value)| !value.is_null())).into());
    }
    match entries.into_iter().find(|(key, _)| key.as_bytes().eq_ignore_ascii_case(r#type)) {
        Some((_, value)) => Ok(value),
        None => vm.function_warning("argument #1 ($type) must be a valid type").map(|()| Value::FALSE),
    }
}
