//! The format language of `sscanf` and `fscanf`.

use howdah_numeric::string_to_float;

use crate::{ByteSet, digits_value, is_space, split_while, until_nul};

/// The highest `%n$` position when the results are returned as an array.
const MAX_POSITION: usize = 255;

pub struct Format {
    steps: Vec<Step>,
    result_count: usize,
}

enum Step {
    Space,
    Literal(u8),
    Convert { conversion: Conversion, width: usize, slot: Option<usize> },
}

enum Conversion {
    Offset,
    /// A radix of `None` follows the number's prefix.
    Int {
        radix: Option<u32>,
        is_unsigned: bool,
    },
    Float,
    Word,
    Character,
    Set(ByteSet),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Scanned<'a> {
    Int(i64),
    /// A `%u` beyond the range of `int`, which PHP gives as a string.
    Unsigned(u64),
    Float(f64),
    Text(&'a [u8]),
}

#[derive(Debug, PartialEq)]
pub struct Scan<'a> {
    pub results: Vec<Option<Scanned<'a>>>,
    pub conversion_count: usize,
}

impl Format {
    /// Checks `format` against the number of variables given, zero if the results are to be returned.
    /// An error is the text of a `ValueError`.
    pub fn parse(format: &[u8], variable_count: usize) -> Result<Self, String> {
        let mut format = until_nul(format);
        let mut steps = Vec::new();
        let mut slots = Slots { variable_count, uses: vec![0; variable_count], is_positional: None, next: 0 };
        while let Some(&byte) = format.split_off_first() {
            steps.push(match (byte, format) {
                (b'%', [b'%', rest @ ..]) => {
                    format = rest;
                    Step::Literal(b'%')
                }
                (b'%', _) => parse_conversion(&mut format, &mut slots)?,
                _ if is_space(byte) => Step::Space,
                _ => Step::Literal(byte),
            });
        }
        let may_skip = variable_count == 0 && slots.is_positional == Some(true);
        match slots.uses.iter().find(|&&uses| uses > 1 || uses == 0 && !may_skip) {
            Some(0) => Err("Variable is not assigned by any conversion specifiers".into()),
            Some(_) => Err("Variable is assigned by multiple \"%n$\" conversion specifiers".into()),
            None => Ok(Self { steps, result_count: slots.uses.len() }),
        }
    }

    /// Gives `None` if the input runs out before the first conversion.
    pub fn scan<'a>(&self, input: &'a [u8]) -> Option<Scan<'a>> {
        let input = until_nul(input);
        let mut rest = input;
        let mut scan = Scan { results: vec![None; self.result_count], conversion_count: 0 };
        for step in &self.steps {
            let (conversion, width, slot) = match *step {
                Step::Space => {
                    rest = split_while(rest, is_space).1;
                    continue;
                }
                Step::Literal(expected) => match rest.split_off_first() {
                    Some(&byte) if byte == expected => continue,
                    Some(_) => break,
                    None => return (scan.conversion_count > 0).then_some(scan),
                },
                Step::Convert { ref conversion, width, slot } => (conversion, width, slot),
            };
            if matches!(conversion, Conversion::Int { .. } | Conversion::Float | Conversion::Word) {
                rest = split_while(rest, is_space).1;
            }
            let field = &rest[..width.min(rest.len())];
            let Some((value, length)) = conversion.read(field, input.len() - rest.len()) else {
                let ran_out = match conversion {
                    Conversion::Set(_) => rest.is_empty(),
                    _ => matches!(rest, [] | [b'+' | b'-']),
                };
                return (scan.conversion_count > 0 || !ran_out).then_some(scan);
            };
            rest = &rest[length..];
            scan.conversion_count += 1;
            if let Some(slot) = slot {
                scan.results[slot] = Some(value);
            }
        }
        Some(scan)
    }
}

/// Hands out the places of the results.
struct Slots {
    variable_count: usize,
    uses: Vec<usize>,
    is_positional: Option<bool>,
    next: usize,
}

impl Slots {
    fn claim(&mut self, position: Option<usize>) -> Result<usize, &'static str> {
        if *self.is_positional.get_or_insert(position.is_some()) != position.is_some() {
            return Err("cannot mix \"%\" and \"%n$\" conversion specifiers");
        }
        let highest = if self.variable_count == 0 { MAX_POSITION } else { self.variable_count };
        let slot = match position {
            Some(position) if (1..=highest).contains(&position) => position - 1,
            Some(_) => return Err("\"%n$\" argument index out of range"),
            None if self.variable_count > 0 && self.next == self.variable_count => {
                return Err("Different numbers of variable names and field specifiers");
            }
            None => self.next,
        };
        self.next = slot + 1;
        self.uses.resize(self.uses.len().max(slot + 1), 0);
        self.uses[slot] += 1;
        Ok(slot)
    }
}

fn parse_conversion(format: &mut &[u8], slots: &mut Slots) -> Result<Step, String> {
    let slot;
    (slot, *format) = match split_while(format, |byte| byte.is_ascii_digit()) {
        ([], [b'*', rest @ ..]) => (None, rest),
        (digits @ [_, ..], [b'$', rest @ ..]) => (Some(slots.claim(Some(digits_value(digits, 10) as usize))?), rest),
        _ => (Some(slots.claim(None)?), *format),
    };
    let digits;
    (digits, *format) = split_while(format, |byte| byte.is_ascii_digit());
    if let [b'l' | b'L' | b'h', rest @ ..] = *format {
        *format = rest;
    }
    let int = |radix| Conversion::Int { radix, is_unsigned: false };
    let conversion = match format.split_off_first().copied().unwrap_or(0) {
        b'n' => Conversion::Offset,
        b'd' | b'D' => int(Some(10)),
        b'i' => int(None),
        b'o' => int(Some(8)),
        b'x' | b'X' => int(Some(16)),
        b'u' => Conversion::Int { radix: Some(10), is_unsigned: true },
        b'f' | b'e' | b'E' | b'g' => Conversion::Float,
        b's' => Conversion::Word,
        b'c' => Conversion::Character,
        b'[' => Conversion::Set(parse_set(format).ok_or("Unmatched [ in format string")?),
        0 => return Err("Bad scan conversion character \"".into()),
        other => return Err(format!("Bad scan conversion character \"{}\"", char::from(other))),
    };
    let width = match (digits_value(digits, 10) as usize, &conversion) {
        (0, Conversion::Character) => 1,
        (1..=63, _) | (1.., Conversion::Word | Conversion::Character | Conversion::Set(_)) => {
            digits_value(digits, 10) as usize
        }
        (_, Conversion::Int { .. } | Conversion::Float) => 63,
        _ => usize::MAX,
    };
    Ok(Step::Convert { conversion, width, slot })
}

fn parse_set(format: &mut &[u8]) -> Option<ByteSet> {
    let is_negated = format.first() == Some(&b'^');
    let body = &format[usize::from(is_negated)..];
    // A `]` that comes first is a member.
    let end = 1 + memchr::memchr(b']', body.get(1..)?)?;
    *format = &body[end + 1..];
    let mut members = &body[..end];
    let mut set = ByteSet::default();
    loop {
        (set, members) = match *members {
            [a, b'-', b, ref rest @ ..] => (set.with_range(a.min(b), a.max(b)), rest),
            [member, ref rest @ ..] => (set.with(&[member]), rest),
            [] => return Some(if is_negated { set.complement() } else { set }),
        };
    }
}

impl Conversion {
    /// The value that `field` starts with, and its length.
    fn read<'a>(&self, field: &'a [u8], offset: usize) -> Option<(Scanned<'a>, usize)> {
        let text = |length: usize| (Scanned::Text(&field[..length]), length);
        match *self {
            Self::Offset => Some((Scanned::Int(offset as i64), 0)),
            _ if field.is_empty() => None,
            Self::Int { radix, is_unsigned } => read_int(field, radix, is_unsigned),
            Self::Float => read_float(field),
            Self::Word | Self::Character => Some(text(split_while(field, |byte| !is_space(byte)).0.len())),
            Self::Set(set) => Some(set.prefix_length(field)).filter(|&length| length > 0).map(text),
        }
    }
}

fn skip_sign(text: &[u8]) -> &[u8] {
    if let [b'+' | b'-', rest @ ..] = text { rest } else { text }
}

fn read_int(field: &[u8], radix: Option<u32>, is_unsigned: bool) -> Option<(Scanned<'static>, usize)> {
    let (radix, body) = match (radix, skip_sign(field)) {
        (None | Some(16), [b'0', b'x' | b'X', rest @ ..]) if rest.first().is_some_and(u8::is_ascii_hexdigit) => {
            (16, rest)
        }
        (None, body @ [b'0', ..]) => (8, body),
        (radix, body) => (radix.unwrap_or(10), body),
    };
    let (digits @ [_, ..], rest) = split_while(body, |byte| char::from(byte).is_digit(radix)) else { return None };
    let magnitude = digits_value(digits, radix);
    let value = if field[0] == b'-' { -i128::from(magnitude) } else { magnitude.into() };
    let value = if is_unsigned {
        let wrapped = if magnitude == u64::MAX { magnitude } else { value as u64 };
        i64::try_from(wrapped).map_or(Scanned::Unsigned(wrapped), Scanned::Int)
    } else {
        Scanned::Int(value.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    };
    Some((value, field.len() - rest.len()))
}

fn read_float(field: &[u8]) -> Option<(Scanned<'static>, usize)> {
    let digits = |text| split_while(text, |byte| byte.is_ascii_digit());
    let (whole, rest) = digits(skip_sign(field));
    let (fraction, mut rest) = rest.strip_prefix(b".").map_or((&[][..], rest), digits);
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    if let [b'e' | b'E', exponent @ ..] = rest
        && let ([_, ..], after) = digits(skip_sign(exponent))
    {
        rest = after;
    }
    let length = field.len() - rest.len();
    Some((Scanned::Float(string_to_float(&field[..length])), length))
}

#[cfg(test)]
mod tests {
    use super::Scanned::*;
    use super::*;

    fn scan(input: &'static str, format: &str) -> Option<Vec<Option<Scanned<'static>>>> {
        Format::parse(format.as_bytes(), 0).unwrap().scan(input.as_bytes()).map(|scan| scan.results)
    }

    #[test]
    fn conversions() {
        let expected = [Some(Int(31)), Some(Float(150.0)), Some(Text(b"ab")), None];
        assert_eq!(scan("0x1f 1.5e2ab!", "%i %f%[a-c]%d").unwrap(), expected);
        assert_eq!(scan("a b", "%2$s %1$s").unwrap(), [Some(Text(b"b")), Some(Text(b"a"))]);
        assert_eq!(scan(" ", "%d"), None);
    }
}
