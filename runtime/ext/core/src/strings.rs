//! The string functions that belong to the engine.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![strlen, strcmp, strncmp, strcasecmp, strncasecmp];

#[php_function]
fn strlen(string: &[u8]) -> usize {
    string.len()
}

/// The difference of the first bytes that differ after `fold`, or else the order of the lengths.
#[inline]
fn difference(left: &[u8], right: &[u8], fold: impl Fn(&u8) -> u8) -> i64 {
    let mut differences = left.iter().zip(right).map(|(left, right)| i64::from(fold(left)) - i64::from(fold(right)));
    differences.find(|&difference| difference != 0).unwrap_or(left.len().cmp(&right.len()) as i64)
}

fn prefix(string: &[u8], length: i64) -> Result<&[u8]> {
    let length = usize::try_from(length).map_err(|_| argument_error(3, "must be greater than or equal to 0"))?;
    Ok(&string[..length.min(string.len())])
}

#[php_function]
fn strcmp(string1: &[u8], string2: &[u8]) -> i64 {
    if string1 == string2 { 0 } else { difference(string1, string2, |&byte| byte) }
}

#[php_function]
fn strncmp(string1: &[u8], string2: &[u8], length: i64) -> Result<i64> {
    Ok(strcmp(prefix(string1, length)?, prefix(string2, length)?))
}

#[php_function]
fn strcasecmp(string1: &[u8], string2: &[u8]) -> i64 {
    difference(string1, string2, u8::to_ascii_lowercase)
}

#[php_function]
fn strncasecmp(string1: &[u8], string2: &[u8], length: i64) -> Result<i64> {
    Ok(strcasecmp(prefix(string1, length)?, prefix(string2, length)?))
}
