//! Sizes in ini settings, such as `128M` or `0x10k`.

use crate::backtrace::escape_text;

pub struct Quantity {
    /// PHP makes some number of any text.
    pub value: i64,
    /// What is wrong with the text, if anything.
    pub complaint: Option<String>,
}

fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x0b
}

fn trim(text: &[u8]) -> &[u8] {
    let start = text.iter().take_while(|byte| is_space(byte)).count();
    &text[start..text.iter().rposition(|byte| !is_space(byte)).map_or(start, |last| last + 1)]
}

impl Quantity {
    pub fn parse(text: &[u8]) -> Self {
        let invalid = |value: i64, problem: &str| Self {
            value,
            complaint: Some(format!("Invalid quantity \"{}\"{problem} for backwards compatibility", escape_text(text))),
        };
        let trimmed = trim(text);
        let unsigned = trimmed.strip_prefix(b"-").or(trimmed.strip_prefix(b"+")).unwrap_or(trimmed);
        let (radix, digits) = match *unsigned {
            [] if trimmed.is_empty() => return Self { value: 0, complaint: None },
            [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
            [b'0', b'o' | b'O', ..] => (8, &unsigned[2..]),
            [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
            [b'0'] | [b'0', b'0'..=b'9' | b'k' | b'K' | b'm' | b'M' | b'g' | b'G', ..] => (8, unsigned),
            [b'0', other, ..] => {
                let prefix = crate::show(&[b'0', other]).to_string();
                let complaint =
                    format!("Invalid prefix \"{prefix}\", interpreting as \"0\" for backwards compatibility");
                return Self { value: 0, complaint: Some(complaint) };
            }
            [b'1'..=b'9', ..] => (10, unsigned),
            _ => return invalid(0, ": no valid leading digits, interpreting as \"0\""),
        };
        let values = digits.iter().map_while(|&byte| char::from(byte).to_digit(radix));
        let rest = trim(&digits[values.clone().count()..]);
        let is_prefixed = digits.len() < unsigned.len();
        let has_second_prefix = matches!(digits, [b'0', b'x' | b'X' | b'o' | b'O', ..])
            || (radix != 16 && matches!(digits, [b'0', b'b' | b'B', ..]));
        if is_prefixed && (!digits.first().is_some_and(u8::is_ascii_alphanumeric) || has_second_prefix) {
            return invalid(0, ": no digits after base prefix, interpreting as \"0\"");
        }
        if values.clone().next().is_none() {
            return invalid(0, ": no valid leading digits, interpreting as \"0\"");
        }
        let magnitude = values.fold(0u64, |sum, digit| sum.saturating_mul(radix.into()).saturating_add(digit.into()));
        let number = if trimmed.starts_with(b"-") { -i128::from(magnitude) } else { magnitude.into() };
        let understood =
            escape_text(&text[..text.iter().take_while(|byte| is_space(byte)).count() + trimmed.len() - rest.len()]);
        let multiplier = escape_text(&rest[rest.len().saturating_sub(1)..]);
        let scaled = match multiplier.as_str() {
            "" => number,
            "k" | "K" => number << 10,
            "m" | "M" => number << 20,
            "g" | "G" => number << 30,
            _ => {
                return invalid(
                    number as i64,
                    &format!(": unknown multiplier \"{multiplier}\", interpreting as \"{understood}\""),
                );
            }
        };
        match i64::try_from(scaled) {
            _ if rest.len() > 1 => invalid(scaled as i64, &format!(", interpreting as \"{understood}{multiplier}\"")),
            Ok(value) => Self { value, complaint: None },
            Err(_) => invalid(scaled as i64, ": value is out of range, using overflow result"),
        }
    }
}
