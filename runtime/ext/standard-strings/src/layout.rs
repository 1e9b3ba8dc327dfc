//! Repeating, padding, wrapping and grouping.

use howdah_numeric::{Number, Separators, write_grouped_float, write_grouped_int};
use howdah_text::{hebrew, wrap};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![str_repeat, str_pad, wordwrap, chunk_split, nl2br, hebrev, number_format];

constants! {
    STR_PAD_LEFT: i64 = 0;
    STR_PAD_RIGHT: i64 = 1;
    STR_PAD_BOTH: i64 = 2;
}

#[php_function]
fn str_repeat(string: &[u8], times: i64) -> Result<Str> {
    let times = usize::try_from(times).map_err(|_| argument_error(2, "must be greater than or equal to 0"))?;
    Str::repeat(string, times)
}

/// How much padding goes on each side.
pub struct Padding {
    pub left: usize,
    pub right: usize,
}

impl Padding {
    /// Checks the third and fourth arguments of `str_pad`, or of a function like it.
    pub fn divide(total: usize, pad_string: &[u8], pad_type: i64) -> Result<Self> {
        let left = match pad_type {
            _ if pad_string.is_empty() => return Err(argument_error(3, "must not be empty")),
            STR_PAD_LEFT => total,
            STR_PAD_RIGHT => 0,
            STR_PAD_BOTH => total / 2,
            _ => return Err(argument_error(4, "must be STR_PAD_LEFT, STR_PAD_RIGHT, or STR_PAD_BOTH")),
        };
        Ok(Self { left, right: total - left })
    }
}

#[php_function]
fn str_pad(
    string: &Str,
    length: i64,
    #[default(" ")] pad_string: &[u8],
    #[default(STR_PAD_RIGHT)] pad_type: i64,
) -> Result<Str> {
    if length <= string.len() as i64 {
        return Ok(string.clone());
    }
    let Padding { left, right } = Padding::divide(length as usize - string.len(), pad_string, pad_type)?;
    let pad = |out: &mut Str, count: usize| match *pad_string {
        [byte] => out.resize(out.len() + count, byte),
        _ => (0..count)
            .step_by(pad_string.len())
            .for_each(|done| out.push(&pad_string[..pad_string.len().min(count - done)])),
    };
    let mut out = Str::try_with_capacity(length as usize)?;
    pad(&mut out, left);
    out.push(string);
    pad(&mut out, right);
    Ok(out)
}

#[php_function]
fn wordwrap(
    string: &Str,
    #[default(75)] width: i64,
    #[default("\n")] r#break: &[u8],
    #[default(false)] cut_long_words: bool,
) -> Result<Str> {
    if string.is_empty() {
        return Ok(string.clone());
    }
    if r#break.is_empty() {
        return Err(argument_error(3, "must not be empty"));
    }
    if width == 0 && cut_long_words {
        return Err(argument_error(4, "cannot be true when argument #2 ($width) is 0"));
    }
    let gaps = wrap::find_breaks(string, width, r#break, cut_long_words);
    let mut out = Str::try_with_capacity(gaps.len().saturating_mul(r#break.len()).saturating_add(string.len()))?;
    let mut copied = 0;
    for gap in gaps {
        out.push(&string[copied..gap.start]);
        out.push(r#break);
        copied = gap.end;
    }
    out.push(&string[copied..]);
    Ok(out)
}

#[php_function]
fn chunk_split(string: &[u8], #[default(76)] length: i64, #[default("\r\n")] separator: &[u8]) -> Result<Str> {
    if length < 1 {
        return Err(argument_error(2, "must be greater than 0"));
    }
    if string.is_empty() {
        return Ok(Str::new(separator));
    }
    let chunks = string.chunks(length as usize);
    let mut out = Str::try_with_capacity(chunks.len().saturating_mul(separator.len()).saturating_add(string.len()))?;
    for chunk in chunks {
        out.push(chunk);
        out.push(separator);
    }
    Ok(out)
}

#[php_function]
fn nl2br(string: &Str, #[default(true)] use_xhtml: bool) -> Str {
    let mut rest = string.as_bytes();
    let mut out = Str::empty();
    while let Some(at) = memchr::memchr2(b'\r', b'\n', rest) {
        let end = at + if matches!(rest[at..], [b'\r', b'\n', ..] | [b'\n', b'\r', ..]) { 2 } else { 1 };
        out.push(&rest[..at]);
        out.push(if use_xhtml { b"<br />" } else { b"<br>" });
        out.push(&rest[at..end]);
        rest = &rest[end..];
    }
    if out.is_empty() {
        return string.clone();
    }
    out.push(rest);
    out
}

#[php_function]
fn hebrev(string: &[u8], #[default(0)] max_chars_per_line: i64) -> Vec<u8> {
    hebrew::to_visual(string, max_chars_per_line)
}

#[php_function]
fn number_format(
    num: Number,
    #[default(0)] decimals: i64,
    #[default(".")] decimal_separator: Option<&[u8]>,
    #[default(",")] thousands_separator: Option<&[u8]>,
) -> Result<Vec<u8>> {
    let decimals = decimals.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    heap().allocator.check(decimals.max(0) as usize, 1)?;
    let separators =
        Separators { decimal: decimal_separator.unwrap_or(b"."), thousands: thousands_separator.unwrap_or(b",") };
    let mut out = Vec::with_capacity(32);
    match num {
        Number::Int(value) => write_grouped_int(&mut out, value, decimals, separators),
        Number::Float(value) => write_grouped_float(&mut out, value, decimals, separators),
    }
    Ok(out)
}
