//! Validating integers, floats and booleans.

use howdah_numeric::{Numeric, parse_numeric};
use howdah_text::{ByteSet, split_while};
use howdah_vm::*;

use crate::constants::*;
use crate::filter::{Filter, option_error};

fn trimmed(text: &[u8]) -> &[u8] {
    const BLANKS: ByteSet = ByteSet::of(b" \t\r\n\x0b");
    let text = &text[BLANKS.prefix_length(text)..];
    &text[..text.len() - BLANKS.suffix_length(text)]
}

pub(crate) fn boolean(text: &[u8]) -> Option<bool> {
    match &trimmed(text).to_ascii_lowercase()[..] {
        b"1" | b"on" | b"yes" | b"true" => Some(true),
        b"" | b"0" | b"no" | b"off" | b"false" => Some(false),
        _ => None,
    }
}

/// `value` if it lies within the options `min_range` and `max_range`.
fn within_range<T: PartialOrd + Into<Value>>(
    filter: &Filter,
    value: Option<T>,
    mut convert: impl FnMut(Value) -> Result<T>,
) -> Result<Option<Value>> {
    let min = filter.option("min_range").map(&mut convert).transpose()?;
    let max = filter.option("max_range").map(&mut convert).transpose()?;
    Ok(value.filter(|value| min.is_none_or(|min| *value >= min) && max.is_none_or(|max| *value <= max)).map(Into::into))
}

pub(crate) fn int(vm: &mut Vm, filter: &Filter, text: &[u8]) -> Result<Option<Value>> {
    let unsigned = |digits: &[u8], radix| {
        let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
        u64::from_str_radix(digits, radix).ok().map(|value| value as i64)
    };
    let value = match trimmed(text) {
        [b'0'] | [b'+' | b'-', b'0'] => Some(0),
        [b'0', b'x' | b'X', digits @ ..] if filter.has(FILTER_FLAG_ALLOW_HEX) => unsigned(digits, 16),
        [b'0', b'o' | b'O', digits @ ..] | [b'0', digits @ ..] if filter.has(FILTER_FLAG_ALLOW_OCTAL) => {
            unsigned(digits, 8)
        }
        text @ ([b'1'..=b'9', ..] | [b'+' | b'-', b'1'..=b'9', ..]) => {
            str::from_utf8(text).ok().and_then(|text| text.parse().ok())
        }
        _ => None,
    };
    within_range(filter, value, |bound| bound.to_int(vm))
}

pub(crate) fn float(vm: &mut Vm, filter: &Filter, text: &[u8]) -> Result<Option<Value>> {
    let point = match filter.text_option("decimal").as_deref() {
        None => b'.',
        Some(&[point]) => point,
        Some(_) => return Err(option_error(vm, "\"decimal\" option must be one character long")),
    };
    let thousands = match filter.text_option("thousand").as_deref() {
        Some([]) => return Err(option_error(vm, "\"thousand\" option must not be empty")),
        _ if !filter.has(FILTER_FLAG_ALLOW_THOUSAND) => ByteSet::default(),
        separators => ByteSet::of(separators.unwrap_or(b"',.")),
    };
    let value = plain_literal(trimmed(text), point, thousands).and_then(|literal| {
        let Numeric::Whole(number) = parse_numeric(&literal) else { return None };
        let underflows = number.to_float() == 0.0 && literal.iter().any(|byte| matches!(byte, b'1'..=b'9'));
        Some(number.to_float()).filter(|value| value.is_finite() && !underflows)
    });
    within_range(filter, value, |bound| bound.to_float(vm))
}

/// Removes the separators of thousands, if they are in the right places, and makes the point a dot.
fn plain_literal(text: &[u8], point: u8, thousands: ByteSet) -> Option<Vec<u8>> {
    let (sign, text) = text.split_at(usize::from(matches!(text, [b'+' | b'-', ..])));
    let (whole, rest) = split_while(text, |byte| byte != point && (byte.is_ascii_digit() || thousands.contains(byte)));
    let groups: Vec<&[u8]> = whole.split(|byte| !byte.is_ascii_digit()).collect();
    let is_regular =
        groups.len() == 1 || (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
    let (dot, rest): (&[u8], _) = rest.strip_prefix(&[point]).map_or((b"", rest), |fraction| (b".", fraction));
    let is_clean = rest.iter().all(|byte| byte.is_ascii_digit() || b"eE+-".contains(byte));
    (is_regular && is_clean).then(|| [sign, &groups.concat(), dot, rest].concat())
}
