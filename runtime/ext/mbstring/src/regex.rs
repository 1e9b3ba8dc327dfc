//! The `mb_ereg` functions, on Oniguruma.

mod options;
mod pattern;
pub mod replace;
pub mod scan;

use howdah_vm::*;
use options::Options;
use pattern::{Pattern, RegexEncoding};

use crate::encodings::invalid_encoding;
use crate::settings;

pub const FUNCTIONS: &[Builtin] =
    functions![mb_regex_encoding, mb_regex_set_options, mb_ereg, mb_eregi, mb_ereg_match, mb_split];

pub const CONSTANTS: &[BuiltinConstant] =
    &[BuiltinConstant { name: "MB_ONIGURUMA_VERSION", value: |_| onig::version().into(), deprecation: None }];

/// What a request has chosen.
#[derive(Default)]
struct Defaults {
    encoding: Option<RegexEncoding>,
    options: Options,
}

fn current_encoding(vm: &mut Vm) -> RegexEncoding {
    let configured = settings::configured_internal_encoding(vm);
    vm.state::<Defaults>().encoding.or_else(|| RegexEncoding::of(configured)).unwrap_or_default()
}

/// An `?string $options` argument.
fn chosen_options(vm: &mut Vm, letters: Option<&[u8]>) -> Result<Options> {
    letters.map_or(Ok(vm.state::<Defaults>().options), Options::parse)
}

#[php_function(returns = "string|bool")]
fn mb_regex_encoding(vm: &mut Vm, #[default(null)] encoding: Option<&[u8]>) -> Result<Value> {
    let Some(name) = encoding else { return Ok(current_encoding(vm).name().into()) };
    vm.state::<Defaults>().encoding = Some(RegexEncoding::named(name).ok_or_else(|| invalid_encoding(1, name))?);
    Ok(Value::TRUE)
}

#[php_function]
fn mb_regex_set_options(vm: &mut Vm, #[default(null)] options: Option<&[u8]>) -> Result<String> {
    let options = chosen_options(vm, options)?;
    Ok(std::mem::replace(&mut vm.state::<Defaults>().options, options).letters())
}

#[php_function]
fn mb_ereg(vm: &mut Vm, pattern: &Str, string: &Str, #[default(null)] matches: Option<&Ref>) -> Result<bool> {
    chosen_options(vm, None).and_then(|options| find(vm, pattern, string, matches, options))
}

#[php_function]
fn mb_eregi(vm: &mut Vm, pattern: &Str, string: &Str, #[default(null)] matches: Option<&Ref>) -> Result<bool> {
    chosen_options(vm, None).and_then(|options| find(vm, pattern, string, matches, options.ignoring_case()))
}

fn find(vm: &mut Vm, source: &Str, subject: &Str, matches: Option<&Ref>, options: Options) -> Result<bool> {
    if source.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let pattern = Pattern::for_subject(vm, source, options, subject)?;
    let found = pattern.and_then(|pattern| pattern.search(vm, subject, 0).ok()?);
    if let Some(matches) = matches {
        let groups = found.as_ref().map(|found| found.to_array(|text| text.filter(|text| !text.is_empty())));
        vm.assign(matches, groups.unwrap_or_default())?;
    }
    Ok(found.is_some())
}

#[php_function]
fn mb_ereg_match(vm: &mut Vm, pattern: &Str, string: &[u8], #[default(null)] options: Option<&[u8]>) -> Result<bool> {
    let options = chosen_options(vm, options)?;
    Ok(Pattern::for_subject(vm, pattern, options, string)?.is_some_and(|pattern| pattern.matches_start(vm, string)))
}

#[php_function]
fn mb_split(vm: &mut Vm, pattern: &Str, string: &Str, #[default(-1)] limit: i64) -> Result<OrFalse<Array>> {
    let options = chosen_options(vm, None)?;
    let Some(pattern) = Pattern::for_subject(vm, pattern, options, string)? else { return Ok(OrFalse::FALSE) };
    let mut pieces = Array::new();
    let (mut start, mut at) = (0, 0);
    while at < string.len() && (limit < 0 || (pieces.len() as i64) < limit - 1) {
        let separator = match pattern.search(vm, string, at) {
            Ok(Some(found)) => found.whole(),
            Ok(None) => break,
            Err(reason) => {
                return vm
                    .function_warning(format!("mbregex search failure in mbsplit(): {reason}"))
                    .map(|()| OrFalse::FALSE);
            }
        };
        if separator.end <= at {
            at += pattern.character_length(&string[at..]);
        } else if (start..string.len()).contains(&separator.start) {
            pieces.push(&string[start..separator.start]);
            (start, at) = (separator.end, separator.end);
        } else {
            break;
        }
    }
    pieces.push(&string[start..]);
    Ok(OrFalse::some(pieces))
}
