//! ASCII letter case.

use howdah_text::ByteSet;
use howdah_vm::*;

use crate::trim::character_list;

pub const FUNCTIONS: &[Builtin] = functions![strtolower, strtoupper, ucfirst, lcfirst, ucwords];

#[php_function]
fn strtolower(string: &Str) -> Str {
    string.to_lowercase()
}

#[php_function]
fn strtoupper(string: &Str) -> Str {
    string.to_uppercase()
}

fn with_first_byte(string: &Str, convert: fn(&u8) -> u8) -> Str {
    match string.split_first() {
        Some((first, rest)) if convert(first) != *first => Str::concat(&[&[convert(first)], rest]),
        _ => string.clone(),
    }
}

#[php_function]
fn ucfirst(string: &Str) -> Str {
    with_first_byte(string, u8::to_ascii_uppercase)
}

#[php_function]
fn lcfirst(string: &Str) -> Str {
    with_first_byte(string, u8::to_ascii_lowercase)
}

#[php_function]
fn ucwords(vm: &mut Vm, mut string: Str, #[default(" \t\r\n\x0c\x0b")] separators: &[u8]) -> Result<Str> {
    let separators = character_list(vm, ByteSet::default(), separators)?;
    let mut starts_word = true;
    for byte in string.make_mut() {
        if starts_word {
            byte.make_ascii_uppercase();
        }
        starts_word = separators.contains(*byte);
    }
    Ok(string)
}
