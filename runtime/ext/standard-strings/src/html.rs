//! HTML text.

use std::borrow::Cow;

use howdah_text::html::{self, Charset, Escaper, Flags, Scope};
use howdah_vm::*;

use crate::changed_or;

pub const FUNCTIONS: &[Builtin] = functions![
    htmlspecialchars,
    htmlspecialchars_decode,
    htmlentities,
    html_entity_decode,
    get_html_translation_table,
    strip_tags,
];

constants! {
    HTML_SPECIALCHARS: i64 = 0;
    HTML_ENTITIES: i64 = 1;
    ENT_COMPAT: i64 = Flags::DOUBLE_QUOTES;
    ENT_QUOTES: i64 = Flags::DOUBLE_QUOTES | Flags::SINGLE_QUOTES;
    ENT_NOQUOTES: i64 = 0;
    ENT_IGNORE: i64 = Flags::IGNORE;
    ENT_SUBSTITUTE: i64 = Flags::SUBSTITUTE;
    ENT_DISALLOWED: i64 = Flags::DISALLOWED;
    ENT_HTML401: i64 = 0;
    ENT_XML1: i64 = Flags::XML1;
    ENT_XHTML: i64 = Flags::XHTML;
    ENT_HTML5: i64 = Flags::HTML5;
}

/// The value of `internal_encoding`, `input_encoding` or `output_encoding`, which all default to `default_charset`.
pub fn configured_encoding(vm: &Vm, setting: &str) -> Option<Str> {
    [setting, "default_charset"].into_iter().find_map(|setting| vm.ini(setting).filter(|name| !name.is_empty()))
}

#[inline]
fn charset(vm: &mut Vm, encoding: Option<&Str>) -> Result<Charset> {
    let configured = |vm: &Vm| configured_encoding(vm, "internal_encoding");
    let charset = match encoding.filter(|name| !name.is_empty()) {
        Some(name) => Charset::named(name),
        None => vm.derived_from_settings(|vm| configured(vm).map_or(Some(Charset::Utf8), |name| Charset::named(&name))),
    };
    if charset.is_none() {
        let name = encoding.filter(|name| !name.is_empty()).cloned().or_else(|| configured(vm)).unwrap_or_default();
        vm.function_warning(format!("Charset \"{name}\" is not supported, assuming UTF-8"))?;
    }
    Ok(charset.unwrap_or(Charset::Utf8))
}

#[inline]
fn escape(string: &Str, escaper: Escaper, double_encode: bool) -> Str {
    match escaper.keeping_references(!double_encode).escape(string) {
        Cow::Borrowed(_) => string.clone(),
        Cow::Owned(escaped) => escaped.into(),
    }
}

#[php_function]
fn htmlspecialchars(
    vm: &mut Vm,
    string: &Str,
    #[default(ENT_QUOTES | ENT_SUBSTITUTE | ENT_HTML401)] flags: i64,
    #[default(null)] encoding: Option<&Str>,
    #[default(true)] double_encode: bool,
) -> Result<Str> {
    Ok(escape(string, Escaper::new(Scope::SpecialCharacters, Flags(flags), charset(vm, encoding)?), double_encode))
}

#[php_function]
fn htmlentities(
    vm: &mut Vm,
    string: &Str,
    #[default(ENT_QUOTES | ENT_SUBSTITUTE | ENT_HTML401)] flags: i64,
    #[default(null)] encoding: Option<&Str>,
    #[default(true)] double_encode: bool,
) -> Result<Str> {
    let charset = charset(vm, encoding)?;
    if !charset.maps_to_unicode() && !string.is_empty() {
        vm.function_notice(
            "Only basic entities substitution is supported for multi-byte encodings other than UTF-8; \
             functionality is equivalent to htmlspecialchars",
        )?;
    }
    Ok(escape(string, Escaper::new(Scope::AllEntities, Flags(flags), charset), double_encode))
}

#[php_function]
fn htmlspecialchars_decode(string: &Str, #[default(ENT_QUOTES | ENT_SUBSTITUTE | ENT_HTML401)] flags: i64) -> Str {
    changed_or(string, html::unescape(string, Scope::SpecialCharacters, Flags(flags), Charset::Utf8))
}

#[php_function]
fn html_entity_decode(
    vm: &mut Vm,
    string: &Str,
    #[default(ENT_QUOTES | ENT_SUBSTITUTE | ENT_HTML401)] flags: i64,
    #[default(null)] encoding: Option<&Str>,
) -> Result<Str> {
    if !string.contains(&b'&') {
        return Ok(string.clone());
    }
    Ok(changed_or(string, html::unescape(string, Scope::AllEntities, Flags(flags), charset(vm, encoding)?)))
}

#[php_function]
fn get_html_translation_table(
    vm: &mut Vm,
    #[default(HTML_SPECIALCHARS)] table: i64,
    #[default(ENT_QUOTES | ENT_SUBSTITUTE | ENT_HTML401)] flags: i64,
    #[default("", php = "\"UTF-8\"")] encoding: &Str,
) -> Result<Array> {
    let scope = if table == HTML_SPECIALCHARS { Scope::SpecialCharacters } else { Scope::AllEntities };
    let table = Escaper::new(scope, Flags(flags), charset(vm, Some(encoding))?).table();
    Ok(Array::from_entries(table.iter().map(|(text, entity)| (&text[..], &entity[..]))))
}

#[php_function]
fn strip_tags(
    vm: &mut Vm,
    string: &Str,
    #[ty("array|string|null")]
    #[default(null)]
    allowed_tags: &Value,
) -> Result<Str> {
    let mut allowed = allowed_tags.as_str().cloned().unwrap_or_default();
    for name in allowed_tags.as_array().into_iter().flat_map(Array::values) {
        allowed.push(&Str::concat(&[b"<", &name.to_str(vm)?, b">"]));
    }
    let has_markup = memchr::memchr2(b'<', 0, string).is_some();
    Ok(changed_or(string, has_markup.then(|| html::strip_tags(string, &allowed.to_lowercase()))))
}
