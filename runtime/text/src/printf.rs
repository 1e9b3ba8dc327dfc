//! The format language of `printf`: reading a directive, and laying out one field.

use howdah_numeric::{write_exponential, write_fixed, write_general, write_int};

use crate::{digits_value, split_while};

/// The most digits that a float conversion prints after the point.
pub const MAX_FLOAT_PRECISION: i32 = 53;

/// Where a width or a precision comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Literal(i32),
    /// `*`, or `*2$` with the zero-based position.
    Argument(Option<usize>),
}

/// `%[position$][flags][width][.precision]conversion`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Directive {
    /// The zero-based position of the value, if it is not simply the next.
    pub position: Option<usize>,
    pub flags: Flags,
    pub width: Amount,
    pub precision: Option<Amount>,
    /// `None` if the format ends first.
    pub conversion: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags {
    padding: u8,
    aligns_left: bool,
    always_signed: bool,
}

impl Directive {
    /// Reads what follows a `%`, and advances `format` past it. An error is the text of a `ValueError`.
    #[inline]
    pub fn parse(format: &mut &[u8]) -> Result<Self, &'static str> {
        let flags = Flags { padding: b' ', aligns_left: false, always_signed: false };
        let mut directive =
            Self { position: None, flags, width: Amount::Literal(0), precision: None, conversion: None };
        if !format.first().is_some_and(u8::is_ascii_alphabetic) {
            directive.parse_modifiers(format)?;
        }
        skip(format, b'l');
        directive.conversion = format.split_off_first().copied();
        Ok(directive)
    }

    fn parse_modifiers(&mut self, format: &mut &[u8]) -> Result<(), &'static str> {
        self.position = parse_position(format)?;
        loop {
            match format.first() {
                Some(&padding @ (b' ' | b'0')) => self.flags.padding = padding,
                Some(b'-') => self.flags.aligns_left = true,
                Some(b'+') => self.flags.always_signed = true,
                Some(b'\'') => {
                    *format = &format[1..];
                    self.flags.padding = *format.first().ok_or("Missing padding character")?;
                }
                _ => break,
            }
            *format = &format[1..];
        }
        self.width = parse_amount(format, WIDTH_OUT_OF_RANGE)?;
        if skip(format, b'.') {
            // A point alone means no decimals to a float, and nothing to the other conversions.
            let applies = !matches!(format, [b's' | b'b' | b'o' | b'x' | b'X', ..]);
            self.precision =
                Some(parse_amount(format, "Precision must be between 0 and 2147483647")?).filter(|_| applies);
        }
        Ok(())
    }
}

pub const WIDTH_OUT_OF_RANGE: &str = "Width must be between 0 and 2147483647";

#[inline]
fn skip(format: &mut &[u8], byte: u8) -> bool {
    format.first() == Some(&byte) && format.split_off_first().is_some()
}

fn bounded(digits: &[u8]) -> Option<i32> {
    i32::try_from(digits_value(digits, 10)).ok().filter(|&value| value < i32::MAX)
}

fn parse_position(format: &mut &[u8]) -> Result<Option<usize>, &'static str> {
    let (digits, [b'$', rest @ ..]) = split_while(format, |byte| byte.is_ascii_digit()) else {
        return Ok(None);
    };
    *format = rest;
    match bounded(digits) {
        Some(number @ 1..) => Ok(Some(number as usize - 1)),
        _ => Err("Argument number specifier must be greater than zero and less than 2147483647"),
    }
}

fn parse_amount(format: &mut &[u8], too_large: &'static str) -> Result<Amount, &'static str> {
    if skip(format, b'*') {
        return parse_position(format).map(Amount::Argument);
    }
    let digits;
    (digits, *format) = split_while(format, |byte| byte.is_ascii_digit());
    bounded(digits).map(Amount::Literal).ok_or(too_large)
}

/// A directive whose width and precision are known.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub flags: Flags,
    pub width: usize,
    pub precision: Option<i32>,
}

impl Field {
    /// `%s`
    #[inline]
    pub fn write_text(self, out: &mut Vec<u8>, text: &[u8]) {
        let start = out.len();
        out.extend_from_slice(&text[..self.precision.map_or(text.len(), |limit| text.len().min(limit as usize))]);
        self.pad(out, start, false);
    }

    /// `%d`, `%u`, `%b`, `%o`, `%x` and `%X`
    #[inline]
    pub fn write_int(mut self, out: &mut Vec<u8>, conversion: u8, value: i64) {
        let start = out.len();
        if matches!(conversion, b'd' | b'u') && self.flags.aligns_left && self.flags.padding == b'0' {
            self.flags.padding = b' ';
        }
        match conversion {
            b'd' => {
                if self.flags.always_signed && value >= 0 {
                    out.push(b'+');
                }
                write_int(out, value);
            }
            b'u' => out.extend_from_slice(itoa::Buffer::new().format(value as u64).as_bytes()),
            // In PHP any precision leaves nothing of these conversions but their padding.
            _ if self.precision.is_some() => {}
            b'b' => write_bit_groups(out, value as u64, 1, b"01"),
            b'o' => write_bit_groups(out, value as u64, 3, b"01234567"),
            b'x' => write_bit_groups(out, value as u64, 4, b"0123456789abcdef"),
            _ => write_bit_groups(out, value as u64, 4, b"0123456789ABCDEF"),
        }
        self.pad(out, start, true);
    }

    /// `%e`, `%f`, `%g`, `%h` and their capitals
    pub fn write_float(self, out: &mut Vec<u8>, conversion: u8, value: f64) {
        if value.is_nan() {
            return out.extend_from_slice(b"NaN");
        }
        let start = out.len();
        let precision = self.precision.unwrap_or(6).min(MAX_FLOAT_PRECISION);
        let exponent_letter = if conversion.is_ascii_uppercase() { b'E' } else { b'e' };
        match conversion.to_ascii_lowercase() {
            b'e' => write_exponential(out, value, precision as usize, exponent_letter),
            b'f' => write_fixed(out, value, precision as usize),
            _ => write_general(out, value, precision, exponent_letter),
        }
        if self.flags.always_signed && out[start] != b'-' {
            out.insert(start, b'+');
        }
        self.pad(out, start, true);
    }

    /// Pads what was written from `start` on. Zeros go after the sign of a number.
    #[inline]
    fn pad(self, out: &mut Vec<u8>, start: usize, is_number: bool) {
        let missing = self.width.saturating_sub(out.len() - start);
        if missing == 0 {
            return;
        }
        let keeps_sign = is_number && self.flags.padding == b'0' && matches!(out.get(start), Some(b'+' | b'-'));
        out.resize(start + self.width, self.flags.padding);
        if !self.flags.aligns_left {
            out[start + usize::from(keeps_sign)..].rotate_right(missing);
        }
    }
}

fn write_bit_groups(out: &mut Vec<u8>, value: u64, bits: u32, digits: &[u8]) {
    let count = value.checked_ilog2().unwrap_or(0) / bits + 1;
    out.extend((0..count).rev().map(|group| digits[(value >> (group * bits)) as usize & (digits.len() - 1)]));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    fn format(directive: &str, write: impl FnOnce(Field, &mut Vec<u8>, u8)) -> Vec<u8> {
        let literal = |amount| if let Amount::Literal(value) = amount { value } else { 0 };
        let Directive { flags, width, precision, conversion, .. } =
            Directive::parse(&mut directive.as_bytes()).unwrap();
        let mut out = Vec::new();
        let field = Field { flags, width: literal(width) as usize, precision: precision.map(literal) };
        write(field, &mut out, conversion.unwrap());
        out
    }

    #[test]
    fn fields() {
        check(format("05d", |field, out, letter| field.write_int(out, letter, -42)), "-0042");
        check(format("-05d", |field, out, letter| field.write_int(out, letter, 42)), "42   ");
        check(format("'*6X", |field, out, letter| field.write_int(out, letter, 255)), "****FF");
        check(format("+08.2f", |field, out, letter| field.write_float(out, letter, 1.5)), "+0001.50");
        check(format("5.2s", |field, out, _| field.write_text(out, b"abc")), "   ab");
    }
}
