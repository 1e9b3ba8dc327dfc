//! Replacing matches.

use howdah_text::{digits_value, split_while};
use howdah_vm::*;

use super::options::Options;
use super::pattern::{Match, Pattern};
use super::{chosen_options, current_encoding};

pub const FUNCTIONS: &[Builtin] = functions![mb_ereg_replace, mb_eregi_replace, mb_ereg_replace_callback];

#[php_function(returns = "string|false|null")]
fn mb_ereg_replace(
    vm: &mut Vm,
    pattern: &Str,
    replacement: &[u8],
    string: &Str,
    #[default(null)] options: Option<&[u8]>,
) -> Result<Value> {
    let options = chosen_options(vm, options)?;
    replace(vm, pattern, string, options, |_, pattern, found| expand(pattern, replacement, found))
}

#[php_function(returns = "string|false|null")]
fn mb_eregi_replace(
    vm: &mut Vm,
    pattern: &Str,
    replacement: &[u8],
    string: &Str,
    #[default(null)] options: Option<&[u8]>,
) -> Result<Value> {
    let options = chosen_options(vm, options)?.ignoring_case();
    replace(vm, pattern, string, options, |_, pattern, found| expand(pattern, replacement, found))
}

#[php_function(returns = "string|false|null")]
fn mb_ereg_replace_callback(
    vm: &mut Vm,
    pattern: &Str,
    callback: Callable,
    string: &Str,
    #[default(null)] options: Option<&[u8]>,
) -> Result<Value> {
    let options = chosen_options(vm, options)?;
    replace(vm, pattern, string, options, |vm, _, found| {
        vm.call(&callback, [found.to_array(|text| Some(text.unwrap_or_default())).into()])?.to_str(vm)
    })
}

fn replace(
    vm: &mut Vm,
    source: &Str,
    subject: &Str,
    options: Options,
    replacement: impl Fn(&mut Vm, &Pattern, &Match) -> Result<Str>,
) -> Result<Value> {
    if !current_encoding(vm).encoding.is_valid(subject) {
        return Ok(Value::NULL);
    }
    let Some(pattern) = Pattern::compile(vm, source, options)? else { return Ok(Value::FALSE) };
    let mut out = Str::empty();
    let (mut copied, mut at) = (0, 0);
    while at <= subject.len() {
        let found = match pattern.search(vm, subject, at) {
            Ok(Some(found)) => found,
            Ok(None) => break,
            Err(reason) => {
                return vm
                    .function_warning(format!("mbregex search failure in php_mbereg_replace_exec(): {reason}"))
                    .map(|()| Value::FALSE);
            }
        };
        out.push(subject.get(copied..found.whole().start).unwrap_or_default());
        out.push(&replacement(vm, &pattern, &found)?);
        heap().allocator.check_limit()?;
        copied = found.whole().end.max(at);
        at = if copied > at { copied } else { at + pattern.character_length(&subject[at..]) };
    }
    out.push(&subject[copied..]);
    Ok(out.into())
}

/// In a template `\1`, `\k<name>` and `\k'name'` stand for groups. Any other backslash stays.
fn expand(pattern: &Pattern, mut template: &[u8], found: &Match) -> Result<Str> {
    let mut out = Str::empty();
    while !template.is_empty() {
        if let Some((number, rest)) = reference(template, found) {
            out.push(found.group(number).unwrap_or_default());
            heap().allocator.check_limit()?;
            template = rest;
            continue;
        }
        let length = pattern.character_length(template);
        let literal;
        (literal, template) = template.split_at(length.min(template.len()));
        out.push(literal);
    }
    Ok(out)
}

fn reference<'a>(template: &'a [u8], found: &Match) -> Option<(usize, &'a [u8])> {
    let (label, rest) = match template {
        [b'\\', b'0'..=b'9', rest @ ..] => (&template[1..2], rest),
        [b'\\', b'k', opener @ (b'<' | b'\''), rest @ ..] => {
            let (label, rest) = split_while(rest, |byte| byte != if *opener == b'<' { b'>' } else { b'\'' });
            (Some(label).filter(|label| !label.is_empty())?, rest.get(1..)?)
        }
        _ => return None,
    };
    let names = found.names();
    let number = match label.iter().all(u8::is_ascii_digit) {
        // Once a group has a name, groups cannot be referred to by number.
        true => Some(digits_value(label, 10) as usize).filter(|&number| number == 0 || names.is_empty())?,
        false => names.iter().find(|(name, _)| **name == *label)?.1,
    };
    (number < found.group_count()).then_some((number, rest))
}
