//! Letter case, and the forms of Japanese kana.

use howdah_charset::case::{Case, Conversion};
use howdah_charset::{Encoding, kana};
use howdah_vm::*;

use crate::characters::substring;
use crate::encodings::{chosen, encode};
use crate::utf8;

pub const FUNCTIONS: &[Builtin] =
    functions![mb_convert_case, mb_strtoupper, mb_strtolower, mb_ucfirst, mb_lcfirst, mb_convert_kana];

constants! {
    MB_CASE_UPPER: i64 = 0;
    MB_CASE_LOWER: i64 = 1;
    MB_CASE_TITLE: i64 = 2;
    MB_CASE_FOLD: i64 = 3;
    MB_CASE_UPPER_SIMPLE: i64 = 4;
    MB_CASE_LOWER_SIMPLE: i64 = 5;
    MB_CASE_TITLE_SIMPLE: i64 = 6;
    MB_CASE_FOLD_SIMPLE: i64 = 7;
}

fn convert(vm: &mut Vm, text: &Str, mode: i64, encoding: &Encoding) -> Str {
    match (mode, encoding.is_utf8().then(|| utf8::validate(text)).flatten()) {
        (MB_CASE_UPPER, Some(valid)) if valid.is_ascii() => text.to_uppercase(),
        (MB_CASE_LOWER | MB_CASE_FOLD, Some(valid)) if valid.is_ascii() => text.to_lowercase(),
        (MB_CASE_UPPER, Some(valid)) => Str::new(valid.to_uppercase().as_bytes()),
        (MB_CASE_LOWER, Some(valid)) => Str::new(valid.to_lowercase().as_bytes()),
        _ => {
            let conversion = Conversion {
                case: [Case::Upper, Case::Lower, Case::Title, Case::Fold][mode as usize % 4],
                is_simple: mode >= MB_CASE_UPPER_SIMPLE,
                is_turkish: encoding.name == "ISO-8859-9",
            };
            encode(vm, encoding, &conversion.apply(&encoding.decode(text)))
        }
    }
}

#[php_function]
fn mb_convert_case(vm: &mut Vm, string: &Str, mode: i64, #[default(null)] encoding: Option<&[u8]>) -> Result<Str> {
    let encoding = chosen(vm, 3, encoding)?;
    if !(MB_CASE_UPPER..=MB_CASE_FOLD_SIMPLE).contains(&mode) {
        return Err(argument_error(2, "must be one of the MB_CASE_* constants"));
    }
    Ok(convert(vm, string, mode, encoding))
}

#[php_function]
fn mb_strtoupper(vm: &mut Vm, string: &Str, #[default(null)] encoding: Option<&[u8]>) -> Result<Str> {
    chosen(vm, 2, encoding).map(|encoding| convert(vm, string, MB_CASE_UPPER, encoding))
}

#[php_function]
fn mb_strtolower(vm: &mut Vm, string: &Str, #[default(null)] encoding: Option<&[u8]>) -> Result<Str> {
    chosen(vm, 2, encoding).map(|encoding| convert(vm, string, MB_CASE_LOWER, encoding))
}

fn convert_first(vm: &mut Vm, text: &Str, mode: i64, encoding: &Encoding) -> Str {
    let first = substring(vm, text, 0..1, encoding);
    let converted = convert(vm, &first, mode, encoding);
    if converted == first {
        text.clone()
    } else {
        Str::concat(&[&converted, &substring(vm, text, 1..usize::MAX, encoding)])
    }
}

#[php_function]
fn mb_ucfirst(vm: &mut Vm, string: &Str, #[default(null)] encoding: Option<&[u8]>) -> Result<Str> {
    chosen(vm, 2, encoding).map(|encoding| convert_first(vm, string, MB_CASE_TITLE, encoding))
}

#[php_function]
fn mb_lcfirst(vm: &mut Vm, string: &Str, #[default(null)] encoding: Option<&[u8]>) -> Result<Str> {
    chosen(vm, 2, encoding).map(|encoding| convert_first(vm, string, MB_CASE_LOWER, encoding))
}

#[php_function]
fn mb_convert_kana(
    vm: &mut Vm,
    string: &[u8],
    #[default("KV")] mode: &[u8],
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    let mode = kana::Mode::parse(mode).map_err(|complaint| argument_error(2, complaint))?;
    let encoding = chosen(vm, 3, encoding)?;
    Ok(encode(vm, encoding, &mode.apply(&encoding.decode(string))))
}
