//! Numeric character references, for the characters that a map selects.

use howdah_vm::*;

use crate::encodings::{chosen, encode};

pub const FUNCTIONS: &[Builtin] = functions![mb_encode_numericentity, mb_decode_numericentity];

struct Mapping {
    codes: std::ops::RangeInclusive<u32>,
    offset: u32,
    mask: u32,
}

fn read_map(vm: &mut Vm, map: &Array) -> Result<Vec<Mapping>> {
    if !map.len().is_multiple_of(4) {
        return Err(argument_error(2, "must have a multiple of 4 elements"));
    }
    let number = |value: &Value| match value.plain().view() {
        View::String(text) if howdah_numeric::parse_numeric(text) == howdah_numeric::Numeric::None => Err(not_an_int()),
        View::Array(_) | View::Object(_) | View::Resource(_) => Err(not_an_int()),
        _ => Ok(value.to_int(vm)? as u32),
    };
    let numbers: Vec<u32> = map.values().map(number).collect::<Result<_>>()?;
    Ok(numbers
        .as_chunks()
        .0
        .iter()
        .map(|&[first, last, offset, mask]| Mapping { codes: first..=last, offset, mask })
        .collect())
}

fn not_an_int() -> Thrown {
    argument_error(2, "must only be composed of values of type int")
}

#[php_function]
fn mb_encode_numericentity(
    vm: &mut Vm,
    string: &[u8],
    map: &Array,
    #[default(null)] encoding: Option<&[u8]>,
    #[default(false)] hex: bool,
) -> Result<Str> {
    let (encoding, map) = (chosen(vm, 3, encoding)?, read_map(vm, map)?);
    let mut out = Vec::with_capacity(string.len());
    for code in encoding.decode(string) {
        let Some(mapping) = map.iter().find(|mapping| mapping.codes.contains(&code)) else {
            out.push(code);
            continue;
        };
        let number = code.wrapping_add(mapping.offset) & mapping.mask;
        out.extend(if hex { format!("&#x{number:X};") } else { format!("&#{number};") }.bytes().map(u32::from));
    }
    Ok(encode(vm, encoding, &out))
}

#[php_function]
fn mb_decode_numericentity(
    vm: &mut Vm,
    string: &[u8],
    map: &Array,
    #[default(null)] encoding: Option<&[u8]>,
) -> Result<Str> {
    let (encoding, map) = (chosen(vm, 3, encoding)?, read_map(vm, map)?);
    let codes = encoding.decode(string);
    let mut rest = &codes[..];
    let mut out = Vec::with_capacity(codes.len());
    while let [first, after @ ..] = rest {
        let decoded = read_reference(rest).and_then(|(number, after)| {
            let code_under = |mapping: &Mapping| {
                Some(number.wrapping_sub(mapping.offset)).filter(|code| mapping.codes.contains(code))
            };
            Some((map.iter().find_map(code_under)?, after))
        });
        let code;
        (code, rest) = decoded.unwrap_or((*first, after));
        out.push(code);
    }
    Ok(encode(vm, encoding, &out))
}

/// The number of the reference that `codes` starts with, and what follows it. The semicolon is optional.
fn read_reference(codes: &[u32]) -> Option<(u32, &[u32])> {
    let skip = |codes, character: char| <[u32]>::strip_prefix(codes, &[u32::from(character)]);
    let body = skip(skip(codes, '&')?, '#')?;
    let (radix, longest, body) = skip(body, 'x').map_or((10, 10, body), |body| (16, 8, body));
    let digits = body.iter().map_while(|&code| char::from_u32(code)?.to_digit(radix));
    let length = Some(digits.clone().count()).filter(|length| (1..=longest).contains(length))?;
    let number = digits.fold(0, |number, digit| number * u64::from(radix) + u64::from(digit)).try_into().ok()?;
    Some((number, skip(&body[length..], ';').unwrap_or(&body[length..])))
}
