//! Converting, checking and detecting encodings.

use howdah_charset::detect::Detector;
use howdah_charset::{EIGHT_BIT, ENCODINGS, Encoding};
use howdah_vm::*;

use crate::encodings::{chosen, chosen_list};
use crate::settings::{self, State};

pub const FUNCTIONS: &[Builtin] =
    functions![mb_convert_encoding, mb_convert_variables, mb_scrub, mb_check_encoding, mb_detect_encoding];

/// Deeper values are taken for circular, which keeps the native stack safe.
const MAX_DEPTH: usize = 512;
const SHORTEST_REMEMBERED: usize = 4096;

pub(crate) fn transcode(vm: &mut Vm, text: &Str, from: &Encoding, to: &Encoding) -> Str {
    if from.agrees_with(to, text) {
        return text.clone();
    }
    let carries_bytes = |encoding: &Encoding| matches!(encoding.name, "BASE64" | "Quoted-Printable");
    let (from, to) = match () {
        _ if carries_bytes(to) => (EIGHT_BIT, to),
        _ if carries_bytes(from) || from.name == "UUENCODE" => (from, EIGHT_BIT),
        _ => (from, to),
    };
    let (bytes, failures) = to.encode(&from.decode(text), settings::substitution(vm));
    State::of(vm).illegal_characters += failures;
    bytes.into()
}

fn is_detectable(encoding: &&'static Encoding) -> bool {
    !encoding.is_transfer_encoding() && !matches!(encoding.name, "7bit" | "8bit")
}

/// The only candidate, or else the likeliest.
pub(crate) fn source_encoding(vm: &Vm, texts: &[&[u8]], candidates: &[&'static Encoding]) -> Option<&'static Encoding> {
    if let [only] = candidates {
        return Some(only);
    }
    detect(texts, candidates, vm.ini_bool("mbstring.strict_detection"))
}

fn detect(texts: &[&[u8]], candidates: &[&'static Encoding], is_strict: bool) -> Option<&'static Encoding> {
    // The order of `mb_list_encodings()` says nothing about what the caller expects.
    let respects_order = !candidates.iter().copied().eq(&ENCODINGS);
    let candidates: Vec<_> = candidates.iter().copied().filter(is_detectable).collect();
    Detector { is_strict, respects_order }.detect(texts, &candidates)
}

/// The arrays and objects that a walk is inside.
#[derive(Default)]
struct Ancestors(Vec<u64>);

impl Ancestors {
    /// Runs `visit` inside `container`, unless that is circular.
    fn within<T>(&mut self, container: &Value, visit: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.0.len() == MAX_DEPTH || self.0.contains(&container.bits()) {
            return None;
        }
        self.0.push(container.bits());
        let result = visit(self);
        self.0.pop();
        Some(result)
    }
}

struct Converter<'a> {
    from: &'a [&'static Encoding],
    to: &'static Encoding,
}

impl Converter<'_> {
    /// Warns and gives `None` for what cannot be converted.
    fn convert(&self, vm: &mut Vm, value: &Value, ancestors: &mut Ancestors) -> Result<Option<Value>> {
        match value.view() {
            View::String(text) => match source_encoding(vm, &[text], self.from) {
                Some(from) => Ok(Some(transcode(vm, text, from, self.to).into())),
                None => vm.function_warning("Unable to detect character encoding").map(|()| None),
            },
            View::Array(array) => match ancestors.within(value, |ancestors| self.convert_array(vm, array, ancestors)) {
                Some(converted) => Ok(Some(converted?.into())),
                None => vm
                    .function_warning("Cannot convert recursively referenced values")
                    .map(|()| Some(Array::new().into())),
            },
            View::Object(_) | View::Resource(_) => vm.function_warning("Object is not supported").map(|()| None),
            _ => Ok(Some(value.clone())),
        }
    }

    fn convert_array(&self, vm: &mut Vm, array: &Array, ancestors: &mut Ancestors) -> Result<Array> {
        let mut converted = Array::new();
        for (key, value) in array {
            let Some(new_key) = self.convert(vm, &key.into(), ancestors)? else { continue };
            let key = new_key.as_str().map_or(key, KeyRef::normalize);
            if let Some(value) = self.convert(vm, &value.plain(), ancestors)?.filter(|_| !converted.contains_key(key)) {
                converted.insert(key, value);
            }
        }
        Ok(converted)
    }
}

#[php_function(returns = "array|string|false")]
fn mb_convert_encoding(
    vm: &mut Vm,
    #[ty("array|string")] string: &Value,
    to_encoding: &[u8],
    #[ty("array|string|null")]
    #[default(null)]
    from_encoding: &Value,
) -> Result<Value> {
    let to = chosen(vm, 2, Some(to_encoding))?;
    let from = if from_encoding.is_null() {
        vec![settings::internal_encoding(vm)]
    } else {
        chosen_list(vm, 3, from_encoding)?
    };
    Ok(Converter { from: &from, to }.convert(vm, string, &mut Ancestors::default())?.unwrap_or(Value::FALSE))
}

#[php_function]
fn mb_convert_variables(
    vm: &mut Vm,
    to_encoding: &[u8],
    #[ty("array|string")] from_encoding: &Value,
    #[by_reference] var: &Value,
    #[by_reference] vars: &[Value],
) -> Result<OrFalse<&'static str>> {
    let to = chosen(vm, 1, Some(to_encoding))?;
    let candidates = chosen_list(vm, 2, from_encoding)?;
    let variables = || std::iter::once(var).chain(vars).filter_map(Value::as_reference);
    let mut texts = Vec::new();
    if !variables().all(|variable| gather_strings(&variable.get(), &mut Ancestors::default(), &mut texts)) {
        return vm.function_warning("Cannot handle recursive references").map(|()| OrFalse::FALSE);
    }
    let Some(from) = source_encoding(vm, &texts.iter().map(Str::as_bytes).collect::<Vec<_>>(), &candidates) else {
        return vm.function_warning("Unable to detect encoding").map(|()| OrFalse::FALSE);
    };
    for variable in variables() {
        let converted = transcode_deeply(vm, variable.get(), from, to)?;
        vm.assign(variable, converted)?;
    }
    Ok(OrFalse::some(from.name))
}

/// Says whether the value is free of cycles.
fn gather_strings(value: &Value, ancestors: &mut Ancestors, texts: &mut Vec<Str>) -> bool {
    texts.extend(value.as_str().cloned());
    let Some(members) = value.as_array().cloned().or_else(|| value.as_object().map(Object::stored_properties)) else {
        return true;
    };
    let visit =
        |ancestors: &mut Ancestors| members.values().all(|member| gather_strings(&member.plain(), ancestors, texts));
    ancestors.within(value, visit).unwrap_or(false)
}

/// Objects are changed in place. The value must be free of cycles.
fn transcode_deeply(vm: &mut Vm, value: Value, from: &Encoding, to: &Encoding) -> Result<Value> {
    Ok(match value.view() {
        View::String(text) => transcode(vm, text, from, to).into(),
        View::Array(array) => {
            let mut converted = Array::new();
            for (key, member) in array {
                converted.insert(key, transcode_deeply(vm, member.to_plain(), from, to)?);
            }
            converted.into()
        }
        View::Object(object) => {
            let object = vm.initialized(object)?;
            let cells = object.class().stored_properties().filter_map(|property| object.property_cell(property));
            for cell in cells.filter(|cell| cell.is_defined()) {
                let converted = transcode_deeply(vm, cell.get_plain(), from, to)?;
                vm.assign_variable(cell, converted)?;
            }
            object.set_dynamic_properties(
                transcode_deeply(vm, object.dynamic_properties().into(), from, to)?.into_array(),
            );
            value
        }
        _ => value,
    })
}

#[php_function]
fn mb_scrub(vm: &mut Vm, string: &Str, #[default(null)] encoding: Option<&[u8]>) -> Result<Str> {
    chosen(vm, 2, encoding).map(|encoding| transcode(vm, string, encoding, encoding))
}

#[php_function]
fn mb_check_encoding(
    vm: &mut Vm,
    #[ty("array|string|null")]
    #[default(null)]
    value: &Value,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<bool> {
    let encoding = chosen(vm, 2, encoding)?;
    if value.is_null() {
        vm.function_deprecated("Calling mb_check_encoding() without argument is deprecated")?;
        return Ok(State::of(vm).illegal_characters == 0);
    }
    is_valid(vm, value, encoding, &mut Ancestors::default())
}

fn is_valid(vm: &mut Vm, value: &Value, encoding: &Encoding, ancestors: &mut Ancestors) -> Result<bool> {
    let array = match value.view() {
        View::String(text) if encoding.is_utf8() && text.len() >= SHORTEST_REMEMBERED => {
            let last = &mut State::of(vm).last_valid;
            let is_valid = last.as_ref().is_some_and(|last| last.is_same(text)) || encoding.is_valid(text);
            *last = is_valid.then(|| text.clone());
            return Ok(is_valid);
        }
        View::String(text) => return Ok(encoding.is_valid(text)),
        View::Object(_) | View::Resource(_) => return Ok(false),
        View::Array(array) => array,
        _ => return Ok(true),
    };
    let verdict = ancestors.within(value, |ancestors| {
        array.iter().try_fold(true, |so_far, (key, member)| {
            let has_valid_key = key.as_str().is_none_or(|key| encoding.is_valid(key));
            Ok(has_valid_key && is_valid(vm, &member.plain(), encoding, ancestors)? && so_far)
        })
    });
    verdict.unwrap_or_else(|| vm.function_warning("Cannot not handle circular references").map(|()| false))
}

#[php_function]
fn mb_detect_encoding(
    vm: &mut Vm,
    string: &[u8],
    #[ty("array|string|null")]
    #[default(null)]
    encodings: &Value,
    #[optional("false")] strict: Option<bool>,
) -> Result<OrFalse<&'static str>> {
    let candidates = if encodings.is_null() { settings::detect_order(vm) } else { chosen_list(vm, 2, encodings)? };
    let is_strict = strict.unwrap_or_else(|| vm.ini_bool("mbstring.strict_detection"));
    Ok(detect(&[string], &candidates, is_strict).map(|encoding| encoding.name).into())
}
