//! Order and likeness.

use std::cmp::Ordering;

use howdah_text::distance::{self, EditCosts};
use howdah_text::{phonetic, version};
use howdah_vm::*;

use crate::slice::clamped_range;

pub const FUNCTIONS: &[Builtin] =
    functions![substr_compare, strcoll, version_compare, similar_text, levenshtein, soundex, metaphone];

/// The difference of the first bytes that differ, or else the order of the lengths.
fn difference(a: &[u8], b: &[u8], fold: impl Fn(&u8) -> u8) -> i64 {
    let mut differences = a.iter().zip(b).map(|(a, b)| i64::from(fold(a)) - i64::from(fold(b)));
    differences.find(|&difference| difference != 0).unwrap_or(a.len().cmp(&b.len()) as i64)
}

#[php_function]
fn substr_compare(
    haystack: &[u8],
    needle: &[u8],
    offset: i64,
    #[default(null)] length: Option<i64>,
    #[default(false)] case_insensitive: bool,
) -> Result<i64> {
    match length {
        Some(0) => return Ok(0),
        Some(..0) => return Err(argument_error(4, "must be greater than or equal to 0")),
        _ if offset > haystack.len() as i64 => {
            return Err(argument_error(3, "must be contained in argument #1 ($haystack)"));
        }
        _ => {}
    }
    let part = &haystack[clamped_range(haystack.len(), offset, length)];
    let needle = &needle[clamped_range(needle.len(), 0, length)];
    Ok(match case_insensitive {
        _ if part == needle => 0,
        true => difference(part, needle, u8::to_ascii_lowercase),
        false => difference(part, needle, |&byte| byte),
    })
}

/// The C locales collate by byte.
#[php_function]
fn strcoll(string1: &[u8], string2: &[u8]) -> i64 {
    let terminated = |text| [howdah_text::until_nul(text), b"\0"].concat();
    difference(&terminated(string1), &terminated(string2), |&byte| byte)
}

#[php_function(returns = "int|bool")]
fn version_compare(version1: &[u8], version2: &[u8], #[default(null)] operator: Option<&[u8]>) -> Result<Value> {
    let order = version::compare(version1, version2);
    let holds = match operator {
        None => return Ok(Value::int(order as i64)),
        Some(b"<" | b"lt") => Ordering::is_lt,
        Some(b"<=" | b"le") => Ordering::is_le,
        Some(b">" | b"gt") => Ordering::is_gt,
        Some(b">=" | b"ge") => Ordering::is_ge,
        Some(b"==" | b"=" | b"eq") => Ordering::is_eq,
        Some(b"!=" | b"<>" | b"ne") => Ordering::is_ne,
        Some(_) => return Err(argument_error(3, "must be a valid comparison operator")),
    };
    Ok(holds(order).into())
}

#[php_function]
fn similar_text(vm: &mut Vm, string1: &[u8], string2: &[u8], #[default(null)] percent: Option<&Ref>) -> Result<usize> {
    let common = distance::similarity(string1, string2);
    if let Some(percent) = percent {
        vm.assign(percent, common as f64 * 200.0 / (string1.len() + string2.len()).max(1) as f64)?;
    }
    Ok(common)
}

#[php_function]
fn levenshtein(
    string1: &[u8],
    string2: &[u8],
    #[default(1)] insertion_cost: i64,
    #[default(1)] replacement_cost: i64,
    #[default(1)] deletion_cost: i64,
) -> i64 {
    let costs = EditCosts { insertion: insertion_cost, replacement: replacement_cost, deletion: deletion_cost };
    distance::levenshtein(string1, string2, costs)
}

#[php_function]
fn soundex(string: &[u8]) -> Vec<u8> {
    phonetic::soundex(string)
}

#[php_function]
fn metaphone(string: &[u8], #[default(0)] max_phonemes: i64) -> Result<Vec<u8>> {
    match max_phonemes {
        ..0 => Err(argument_error(2, "must be greater than or equal to 0")),
        0 => Ok(phonetic::metaphone(string, usize::MAX)),
        limit => Ok(phonetic::metaphone(string, limit as usize)),
    }
}
