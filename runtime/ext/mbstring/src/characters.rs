//! Counting, taking and splitting characters.

use std::ops::Range;

use howdah_charset::{Encoding, is_error};
use howdah_ext_standard_strings::clamped_range;
use howdah_vm::*;

use crate::encodings::{QUESTION_MARK, chosen, encode};
use crate::utf8;

pub const FUNCTIONS: &[Builtin] = functions![mb_strlen, mb_substr, mb_strcut, mb_str_split, mb_ord, mb_chr];

pub(crate) fn length_of(text: &[u8], encoding: &Encoding) -> usize {
    match encoding.fixed_width() {
        Some(width) => text.len() / width,
        None if encoding.is_utf8() && utf8::validate(text).is_some() => utf8::count(text),
        None => encoding.decode(text).len(),
    }
}

/// The characters in `range`, which may reach beyond the text.
pub(crate) fn substring(vm: &mut Vm, text: &Str, range: Range<usize>, encoding: &Encoding) -> Str {
    if let Some(width) = encoding.fixed_width() {
        let offset = |index: usize| index.saturating_mul(width).min(text.len());
        return text.slice(offset(range.start)..offset(range.end));
    }
    if encoding.is_utf8() {
        let start = utf8::offset(text, range.start).unwrap_or(text.len());
        let end = utf8::offset(&text[start..], range.len()).map_or(text.len(), |length| start + length);
        if utf8::validate(&text[..end]).is_some() {
            return text.slice(start..end);
        }
    }
    let codes = encoding.decode_prefix(text, range.end);
    encode(vm, encoding, &codes[range.start.min(codes.len())..range.end.min(codes.len())])
}

#[php_function]
fn mb_strlen(vm: &mut Vm, string: &[u8], #[default(null)] encoding: Option<&[u8]>) -> Result<usize> {
    Ok(length_of(string, chosen(vm, 2, encoding)?))
}

#[php_function]
fn mb_substr(
    vm: &mut Vm,
    string: &Str,
    start: i64,
    #[default(null)] length: Option<i64>,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    if let Some(index) = [Some(start), length].iter().position(|&number| number == Some(i64::MIN)) {
        return Err(argument_error(2 + index as u32, format!("must be between {} and {}", -i64::MAX, i64::MAX)));
    }
    let encoding = chosen(vm, 4, encoding)?;
    let counts_from_end = start < 0 || length.is_some_and(i64::is_negative);
    let total = if counts_from_end { length_of(string, encoding) } else { isize::MAX as usize };
    Ok(substring(vm, string, clamped_range(total, start, length), encoding))
}

#[php_function]
fn mb_strcut(
    vm: &mut Vm,
    string: &Str,
    start: i64,
    #[default(null)] length: Option<i64>,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    let encoding = chosen(vm, 4, encoding)?;
    let wanted = clamped_range(string.len(), start, length);
    let budget = length.map_or(string.len(), |length| usize::try_from(length).unwrap_or(wanted.len()));
    if start > string.len() as i64 {
        return Ok(Str::empty());
    }
    if encoding.is_stateful() {
        return Ok(cut_stateful(string, wanted.start, budget, encoding));
    }
    let start = boundary_before(string, wanted.start, encoding);
    Ok(string.slice(start..start + boundary_before(&string[start..], budget, encoding)))
}

/// The last place, up to `limit`, that lies between two characters.
fn boundary_before(text: &[u8], limit: usize, encoding: &Encoding) -> usize {
    match encoding.fixed_width() {
        Some(width) => limit.min(text.len()) / width * width,
        None if limit >= text.len() => text.len(),
        None if encoding.is_utf8() => {
            text[..=limit].iter().rposition(|&byte| !utf8::is_continuation(byte)).unwrap_or(0)
        }
        None => {
            let next = |&at: &usize| Some(at + encoding.claimed_length(&text[at..])?).filter(|&end| end <= limit);
            std::iter::successors(Some(0), next).last().unwrap_or(0)
        }
    }
}

/// The escapes that the cut text needs count against its budget.
fn cut_stateful(text: &[u8], start: usize, budget: usize, encoding: &Encoding) -> Str {
    let codes = encoding.decode(text);
    let skipped =
        codes.iter().zip(encoding.decode(&text[..start])).take_while(|(code, earlier)| *code == earlier).count();
    let prefix = |count: usize| encoding.encode(&codes[skipped..skipped + count], QUESTION_MARK).0;
    let counts: Vec<usize> = (1..=budget.min(codes.len() - skipped)).collect();
    prefix(counts.partition_point(|&count| prefix(count).len() <= budget)).into()
}

#[php_function]
fn mb_str_split(
    vm: &mut Vm,
    string: &[u8],
    #[default(1)] length: i64,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Array> {
    let length = match length {
        ..1 => return Err(argument_error(2, "must be greater than 0")),
        0x4000_0000.. => return Err(argument_error(2, "is too large")),
        _ => length as usize,
    };
    let encoding = chosen(vm, 3, encoding)?;
    if encoding.is_stateful() || encoding.name.starts_with("UTF-16") {
        return Ok(encoding.decode(string).chunks(length).map(|codes| encode(vm, encoding, codes)).collect());
    }
    let mut pieces = Array::new();
    let mut rest = string;
    while !rest.is_empty() {
        let mut end = 0;
        for _ in 0..length {
            let Some(tail @ [_, ..]) = rest.get(end..) else { break };
            end += encoding.claimed_length(tail).unwrap_or(1);
        }
        let piece;
        (piece, rest) = rest.split_at(end.min(rest.len()));
        pieces.push(piece);
    }
    Ok(pieces)
}

fn require_stateless(function: &str, encoding: &'static Encoding) -> Result<&'static Encoding> {
    match encoding.is_stateful() {
        true => Err(value_error(format!("{function}() does not support the \"{}\" encoding", encoding.name))),
        false => Ok(encoding),
    }
}

#[php_function]
fn mb_ord(vm: &mut Vm, string: &[u8], #[default(null)] encoding: Option<&[u8]>) -> Result<OrFalse<u32>> {
    if string.is_empty() {
        return Err(argument_error(1, "must not be empty"));
    }
    let encoding = require_stateless("mb_ord", chosen(vm, 2, encoding)?)?;
    let codes = encoding.decode_prefix(string, 1);
    Ok(codes.first().copied().filter(|&code| !is_error(code)).into())
}

#[php_function]
fn mb_chr(vm: &mut Vm, codepoint: i64, #[default(null)] encoding: Option<&[u8]>) -> Result<OrFalse<Vec<u8>>> {
    let encoding = require_stateless("mb_chr", chosen(vm, 2, encoding)?)?;
    let is_possible = match codepoint {
        0xd800..0xe000 => !encoding.is_utf8(),
        _ => (0..0x110000).contains(&codepoint),
    };
    let mut encoder = encoding.encoder();
    Ok((is_possible && encoder.push(codepoint as u32)).then(|| encoder.finish()).into())
}
