//! Numbers in other bases.

use howdah_text::is_space;
use howdah_vm::operators::{add_numbers, multiply_numbers};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![bindec, octdec, hexdec, decbin, decoct, dechex, base_convert];

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";

/// Goes over to a float when the value no longer fits.
fn parse(vm: &mut Vm, text: &[u8], base: u32) -> Result<Number> {
    let start = text.iter().position(|&byte| !is_space(byte)).unwrap_or(0);
    let end = text.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1);
    let digits = match (base, &text[start..end]) {
        (16, [b'0', b'x' | b'X', rest @ ..])
        | (8, [b'0', b'o' | b'O', rest @ ..])
        | (2, [b'0', b'b' | b'B', rest @ ..]) => rest,
        (_, digits) => digits,
    };
    let values = digits.iter().map(|&digit| char::from(digit).to_digit(base));
    if values.clone().any(|value| value.is_none()) {
        vm.deprecated("Invalid characters passed for attempted conversion, these have been ignored")?;
    }
    let append =
        |total, digit: u32| add_numbers(multiply_numbers(total, Number::Int(base.into())), Number::Int(digit.into()));
    Ok(values.flatten().fold(Number::Int(0), append))
}

#[inline]
fn format_unsigned(mut value: u64, base: u64) -> Str {
    let (mut text, mut start) = ([0; 64], 64);
    while value != 0 || start == text.len() {
        start -= 1;
        text[start] = DIGITS[(value % base) as usize];
        value /= base;
    }
    Str::new(&text[start..])
}

#[php_function]
fn bindec(vm: &mut Vm, binary_string: &[u8]) -> Result<Number> {
    parse(vm, binary_string, 2)
}

#[php_function]
fn octdec(vm: &mut Vm, octal_string: &[u8]) -> Result<Number> {
    parse(vm, octal_string, 8)
}

#[php_function]
fn hexdec(vm: &mut Vm, hex_string: &[u8]) -> Result<Number> {
    parse(vm, hex_string, 16)
}

#[php_function]
fn decbin(num: i64) -> Str {
    format_unsigned(num as u64, 2)
}

#[php_function]
fn decoct(num: i64) -> Str {
    format_unsigned(num as u64, 8)
}

#[php_function]
fn dechex(num: i64) -> Str {
    format_unsigned(num as u64, 16)
}

#[php_function]
fn base_convert(vm: &mut Vm, num: &[u8], from_base: i64, to_base: i64) -> Result<Str> {
    if let Some((_, position)) = [(from_base, 2), (to_base, 3)].into_iter().find(|(base, _)| !(2..=36).contains(base)) {
        return Err(argument_error(position, "must be between 2 and 36 (inclusive)"));
    }
    match parse(vm, num, from_base as u32)? {
        Number::Int(integer) => Ok(format_unsigned(integer as u64, to_base as u64)),
        Number::Float(f64::INFINITY) => {
            Err(value_error(format!("An infinite value cannot be converted to base {to_base}")))
        }
        Number::Float(float) => {
            let base = to_base as f64;
            let quotients =
                std::iter::successors(Some(float), |rest| Some((rest / base).floor()).filter(|&rest| rest >= 1.0));
            let mut text: Vec<u8> = quotients.map(|rest| DIGITS[(rest % base) as usize]).collect();
            text.reverse();
            Ok(text.into())
        }
    }
}
