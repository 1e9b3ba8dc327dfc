//! Finding one string in another.

use std::ops::Range;

use howdah_text::ByteSet;
use howdah_text::search::{find, find_all, find_ignoring_case, rfind, rfind_ignoring_case};
use howdah_vm::*;

use crate::slice::clamped_range;

pub const FUNCTIONS: &[Builtin] = functions![
    strpos, stripos, strrpos, strripos, strstr, strstr as "strchr", stristr, strrchr, strpbrk, str_contains,
    str_starts_with, str_ends_with, strspn, strcspn, substr_count,
];

/// An index from the start or, if negative, from the end.
#[inline]
fn contained(position: u32, number: i64, length: usize) -> Result<usize> {
    let index = if number < 0 { number + length as i64 } else { number } as usize;
    if index <= length {
        Ok(index)
    } else {
        Err(argument_error(position, "must be contained in argument #1 ($haystack)"))
    }
}

#[php_function]
fn strpos(haystack: &[u8], needle: &[u8], #[default(0)] offset: i64) -> Result<OrFalse<usize>> {
    let start = contained(3, offset, haystack.len())?;
    Ok(find(&haystack[start..], needle).map(|at| start + at).into())
}

#[php_function]
fn stripos(haystack: &[u8], needle: &[u8], #[default(0)] offset: i64) -> Result<OrFalse<usize>> {
    let start = contained(3, offset, haystack.len())?;
    Ok(find_ignoring_case(&haystack[start..], needle).map(|at| start + at).into())
}

/// A positive offset is the earliest start of a match, and a negative one the latest.
fn backward_window(haystack: &[u8], needle: &[u8], offset: i64) -> Result<Range<usize>> {
    let index = contained(3, offset, haystack.len())?;
    Ok(if offset < 0 { 0..haystack.len().min(index + needle.len()) } else { index..haystack.len() })
}

#[php_function]
fn strrpos(haystack: &[u8], needle: &[u8], #[default(0)] offset: i64) -> Result<OrFalse<usize>> {
    let Range { start, end } = backward_window(haystack, needle, offset)?;
    Ok(rfind(&haystack[start..end], needle).map(|at| start + at).into())
}

#[php_function]
fn strripos(haystack: &[u8], needle: &[u8], #[default(0)] offset: i64) -> Result<OrFalse<usize>> {
    let Range { start, end } = backward_window(haystack, needle, offset)?;
    Ok(rfind_ignoring_case(&haystack[start..end], needle).map(|at| start + at).into())
}

fn side_of(haystack: &Str, found: Option<usize>, before: bool) -> OrFalse<Str> {
    found.map(|at| haystack.slice(if before { 0..at } else { at..haystack.len() })).into()
}

#[php_function]
fn strstr(haystack: &Str, needle: &[u8], #[default(false)] before_needle: bool) -> OrFalse<Str> {
    side_of(haystack, find(haystack, needle), before_needle)
}

#[php_function]
fn stristr(haystack: &Str, needle: &[u8], #[default(false)] before_needle: bool) -> OrFalse<Str> {
    side_of(haystack, find_ignoring_case(haystack, needle), before_needle)
}

#[php_function]
fn strrchr(haystack: &Str, needle: &[u8], #[default(false)] before_needle: bool) -> OrFalse<Str> {
    side_of(haystack, memchr::memrchr(needle.first().copied().unwrap_or(0), haystack), before_needle)
}

#[php_function]
fn strpbrk(string: &Str, characters: &[u8]) -> Result<OrFalse<Str>> {
    if characters.is_empty() {
        return Err(argument_error(2, "must be a non-empty string"));
    }
    Ok(side_of(string, find_any(string, characters), false))
}

#[php_function]
fn str_contains(haystack: &[u8], needle: &[u8]) -> bool {
    find(haystack, needle).is_some()
}

#[php_function]
fn str_starts_with(haystack: &[u8], needle: &[u8]) -> bool {
    haystack.starts_with(needle)
}

#[php_function]
fn str_ends_with(haystack: &[u8], needle: &[u8]) -> bool {
    haystack.ends_with(needle)
}

fn find_any(text: &[u8], bytes: &[u8]) -> Option<usize> {
    match *bytes {
        [a] => memchr::memchr(a, text),
        [a, b] => memchr::memchr2(a, b, text),
        [a, b, c] => memchr::memchr3(a, b, c, text),
        _ => ByteSet::of(bytes).find(text),
    }
}

#[php_function]
fn strspn(string: &[u8], characters: &[u8], #[default(0)] offset: i64, #[default(null)] length: Option<i64>) -> usize {
    ByteSet::of(characters).prefix_length(&string[clamped_range(string.len(), offset, length)])
}

#[php_function]
fn strcspn(string: &[u8], characters: &[u8], #[default(0)] offset: i64, #[default(null)] length: Option<i64>) -> usize {
    let part = &string[clamped_range(string.len(), offset, length)];
    find_any(part, characters).unwrap_or(part.len())
}

#[php_function]
fn substr_count(
    haystack: &[u8],
    needle: &[u8],
    #[default(0)] offset: i64,
    #[default(null)] length: Option<i64>,
) -> Result<usize> {
    if needle.is_empty() {
        return Err(argument_error(2, "must not be empty"));
    }
    let rest = &haystack[contained(3, offset, haystack.len())?..];
    let part = &rest[..length.map_or(Ok(rest.len()), |length| contained(4, length, rest.len()))?];
    Ok(count(part, needle))
}

pub(crate) fn count(haystack: &[u8], needle: &[u8]) -> usize {
    match *needle {
        [byte] => memchr::memchr_iter(byte, haystack).count(),
        _ => find_all(haystack, needle).count(),
    }
}
