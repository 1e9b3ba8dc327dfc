//! Width, padding and trimming.

use std::collections::BTreeSet;

use howdah_charset::{Encoding, width};
use howdah_ext_standard_strings::{Padding, STR_PAD_RIGHT};
use howdah_vm::*;

use crate::characters::{length_of, substring};
use crate::encodings::{chosen, encode};

pub const FUNCTIONS: &[Builtin] = functions![mb_strwidth, mb_strimwidth, mb_str_pad, mb_trim, mb_ltrim, mb_rtrim];

fn width_of(codes: &[u32]) -> i64 {
    codes.iter().map(|&code| width(code) as i64).sum()
}

#[php_function]
fn mb_strwidth(vm: &mut Vm, string: &[u8], #[default(null)] encoding: Option<&[u8]>) -> Result<i64> {
    let encoding = chosen(vm, 2, encoding)?;
    Ok(if encoding.is_utf8() && string.is_ascii() { string.len() as i64 } else { width_of(&encoding.decode(string)) })
}

#[php_function]
fn mb_strimwidth(
    vm: &mut Vm,
    string: &[u8],
    start: i64,
    #[name("width")] mut columns: i64,
    #[default("")] trim_marker: &Str,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    let encoding = chosen(vm, 5, encoding)?;
    let needed = if start.min(columns) < 0 { usize::MAX } else { start as usize + columns as usize + 1 };
    let codes = encoding.decode_prefix(string, needed);
    let start = if start < 0 { start + codes.len() as i64 } else { start };
    let codes = codes.get(start as usize..).ok_or_else(|| argument_error(2, "is out of range"))?;
    if columns < 0 {
        vm.function_deprecated("passing a negative integer to argument #3 ($width) is deprecated")?;
        columns += width_of(codes);
    }
    if columns < 0 {
        return Err(argument_error(3, "is out of range"));
    }
    if width_of(codes) <= columns {
        return Ok(encode(vm, encoding, codes));
    }
    columns -= width_of(&encoding.decode(trim_marker));
    let fits = |&&code: &&u32| {
        columns -= width(code) as i64;
        columns >= 0
    };
    let kept = codes.iter().take_while(fits).count();
    Ok(Str::concat(&[&encode(vm, encoding, &codes[..kept]), trim_marker]))
}

#[php_function]
fn mb_str_pad(
    vm: &mut Vm,
    string: &Str,
    length: i64,
    #[default(" ")] pad_string: &Str,
    #[default(STR_PAD_RIGHT)] pad_type: i64,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    let encoding = chosen(vm, 5, encoding)?;
    let missing = (length.max(0) as usize).saturating_sub(length_of(string, encoding));
    if missing == 0 {
        return Ok(string.clone());
    }
    let period = length_of(pad_string, encoding);
    let Padding { left, right } = Padding::divide(missing, if period == 0 { b"" } else { pad_string }, pad_type)?;
    if (missing / period).checked_mul(pad_string.len()).is_none_or(|size| size > isize::MAX as usize) {
        return Err(error("String size overflow"));
    }
    let mut padding = |count: usize| -> Result<Str> {
        let mut padding = Str::repeat(pad_string, count / period)?;
        padding.push(&substring(vm, pad_string, 0..count % period, encoding));
        Ok(padding)
    };
    Ok(Str::concat(&[&padding(left)?, string, &padding(right)?]))
}

#[derive(Clone, Copy, PartialEq)]
enum Ends {
    Left,
    Right,
    Both,
}

fn trim(vm: &mut Vm, text: &Str, characters: Option<&[u8]>, encoding: &Encoding, ends: Ends) -> Str {
    let listed: Option<BTreeSet<u32>> = characters.map(|characters| encoding.decode(characters).into_iter().collect());
    let is_trimmed = |code: &&u32| match &listed {
        Some(listed) => listed.contains(code),
        None => matches!(code, 0 | 0x180e) || char::from_u32(**code).is_some_and(char::is_whitespace),
    };
    let codes = encoding.decode(text);
    let left = if ends == Ends::Right { 0 } else { codes.iter().take_while(is_trimmed).count() };
    let right = if ends == Ends::Left { 0 } else { codes[left..].iter().rev().take_while(is_trimmed).count() };
    if left + right == 0 { text.clone() } else { substring(vm, text, left..codes.len() - right, encoding) }
}

#[php_function]
fn mb_trim(
    vm: &mut Vm,
    string: &Str,
    #[default(null)] characters: Option<&[u8]>,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    chosen(vm, 3, encoding).map(|encoding| trim(vm, string, characters, encoding, Ends::Both))
}

#[php_function]
fn mb_ltrim(
    vm: &mut Vm,
    string: &Str,
    #[default(null)] characters: Option<&[u8]>,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    chosen(vm, 3, encoding).map(|encoding| trim(vm, string, characters, encoding, Ends::Left))
}

#[php_function]
fn mb_rtrim(
    vm: &mut Vm,
    string: &Str,
    #[default(null)] characters: Option<&[u8]>,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    chosen(vm, 3, encoding).map(|encoding| trim(vm, string, characters, encoding, Ends::Right))
}
