//! The encodings of a request's input and output. The name "pass" turns conversion off.

use howdah_charset::Encoding;
use howdah_ext_standard_http::{Response, header};
use howdah_ext_standard_strings::html::configured_encoding;
use howdah_ext_standard_strings::query::{collect_variables, input_separators};
use howdah_text::query;
use howdah_vm::*;

use crate::convert::{source_encoding, transcode};
use crate::encodings::{EncodingList, named, names_of, resolve_list, split_list};
use crate::settings;

pub const FUNCTIONS: &[Builtin] = functions![mb_http_input, mb_http_output, mb_parse_str, mb_output_handler];

const PASS: &str = "pass";
const CONTENT_TYPE: &[u8] = b"Content-Type:";

#[derive(Default)]
struct Http {
    /// The name given to `mb_http_output`.
    output: Option<Str>,
    identified_input: Option<&'static str>,
    converts_output: bool,
}

pub(crate) fn set_input(vm: &mut Vm, list: &Str) -> Result<bool> {
    vm.function_deprecated("Use of mbstring.http_input is deprecated")?;
    if *list != PASS {
        settings::list_in_setting(vm, list)?;
    }
    Ok(true)
}

pub(crate) fn set_output(vm: &mut Vm, name: &Str) -> Result<bool> {
    vm.function_deprecated("Use of mbstring.http_output is deprecated")?;
    vm.state::<Http>().output = None;
    Ok(name.is_empty() || *name == PASS || Encoding::named(name).is_some())
}

fn setting(vm: &Vm, own: &str, general: &str) -> Str {
    vm.ini(own)
        .filter(|name| !name.is_empty())
        .or_else(|| configured_encoding(vm, general))
        .unwrap_or_else(|| "UTF-8".into())
}

fn input_encodings(vm: &Vm) -> EncodingList {
    resolve_list(vm, split_list(&setting(vm, "mbstring.http_input", "input_encoding"))).unwrap_or_default()
}

fn output_encoding(vm: &mut Vm) -> Option<&'static Encoding> {
    Encoding::named(
        &vm.state::<Http>().output.clone().unwrap_or_else(|| setting(vm, "mbstring.http_output", "output_encoding")),
    )
}

pub(crate) fn output_name(vm: &mut Vm) -> &'static str {
    output_encoding(vm).map_or(PASS, |encoding| encoding.name)
}

pub(crate) fn identified_input(vm: &mut Vm) -> Option<&'static str> {
    vm.state::<Http>().identified_input
}

#[php_function(returns = "array|string|false")]
fn mb_http_input(vm: &mut Vm, #[default(null)] r#type: Option<&[u8]>) -> Result<Value> {
    let names: Vec<&str> = input_encodings(vm).iter().map(|encoding| encoding.name).collect();
    match r#type.map(<[u8]>::to_ascii_uppercase).as_deref() {
        None => Ok(identified_input(vm).map_or(Value::FALSE, Value::from)),
        Some(b"I") => Ok(names_of(&input_encodings(vm)).into()),
        Some(b"L") if !names.is_empty() => Ok(names.join(",").into()),
        // The superglobals are never translated.
        Some(b"G" | b"P" | b"C" | b"S" | b"L") => Ok(Value::FALSE),
        Some(_) => Err(argument_error(1, "must be one of \"G\", \"P\", \"C\", \"S\", \"I\", or \"L\"")),
    }
}

#[php_function(returns = "string|bool")]
fn mb_http_output(vm: &mut Vm, #[default(null)] encoding: Option<&Str>) -> Result<Value> {
    let Some(name) = encoding else { return Ok(output_name(vm).into()) };
    if *name != PASS {
        named(1, name)?;
    }
    vm.state::<Http>().output = Some(name.clone());
    Ok(Value::TRUE)
}

#[php_function]
fn mb_parse_str(vm: &mut Vm, string: &[u8], result: &Ref) -> Result<bool> {
    let mut pairs: Vec<[Str; 2]> =
        query::pairs(string, input_separators(vm)).map(|(name, value)| [Str::new(&name), Str::new(&value)]).collect();
    let candidates = input_encodings(vm);
    let from = source_encoding(vm, &pairs.as_flattened().iter().map(Str::as_bytes).collect::<Vec<_>>(), &candidates);
    if let Some(from) = from {
        let to = settings::internal_encoding(vm);
        pairs.as_flattened_mut().iter_mut().for_each(|text| *text = transcode(vm, text, from, to));
    } else if !candidates.is_empty() {
        vm.function_warning("Unable to detect encoding")?;
    }
    vm.state::<Http>().identified_input = (!string.is_empty()).then(|| from.map_or(PASS, |from| from.name));
    let variables = collect_variables(vm, pairs.into_iter().map(<(Str, Str)>::from))?;
    vm.assign(result, variables).map(|()| !string.is_empty())
}

/// Whether the response is text, which the handler is to convert. If so, its `Content-Type` gets the new charset.
fn announce(vm: &mut Vm, encoding: &Encoding) -> Result<bool> {
    let declared = vm.state::<Response>().headers.iter().rev().find_map(|line| {
        let (name, value) = line.split_at_checked(CONTENT_TYPE.len())?;
        name.eq_ignore_ascii_case(CONTENT_TYPE).then(|| Str::new(value.trim_ascii()))
    });
    if let Some(declared) = &declared {
        let pattern = format!("\x01{}\x01i", vm.ini("mbstring.http_output_conv_mimetypes").unwrap_or_default());
        if !howdah_ext_pcre::is_match(vm, &pattern.into(), declared)? {
            return Ok(false);
        }
    }
    let content_type = declared.or_else(|| vm.ini("default_mimetype")).unwrap_or_default();
    if let Some(charset) = encoding.mime_name.filter(|_| vm.request.output.started_at.is_none()) {
        let media_type = content_type.split(|&byte| byte == b';').next().unwrap_or_default();
        header::add(vm, &[CONTENT_TYPE, b" ", media_type, b"; charset=", charset.as_bytes()].concat(), true, None)?;
    }
    Ok(true)
}

#[php_function]
fn mb_output_handler(vm: &mut Vm, string: &Str, status: i64) -> Result<Str> {
    let Some(to) = output_encoding(vm) else { return Ok(string.clone()) };
    if status & OutputPhase::START.bits() != 0 {
        vm.state::<Http>().converts_output = announce(vm, to)?;
    }
    let from = settings::internal_encoding(vm);
    Ok(if vm.state::<Http>().converts_output { transcode(vm, string, from, to) } else { string.clone() })
}
