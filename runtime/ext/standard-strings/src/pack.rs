//! Binary records: `pack` and `unpack`.

use howdah_text::transfer::lower_hex;
use howdah_text::{ByteSet, digits_value, split_while};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![pack, unpack];

/// A format code, with its count or `None` for `*`.
#[derive(Clone, Copy)]
struct Item {
    code: u8,
    count: Option<usize>,
}

impl Item {
    const MAX_COUNT: usize = i32::MAX as usize;

    fn parse(format: &mut &[u8]) -> Option<Self> {
        let code = *format.split_off_first()?;
        let count;
        (count, *format) = match split_while(format, |byte| byte.is_ascii_digit()) {
            ([], [b'*', rest @ ..]) => (None, rest),
            ([], rest) => (Some(1), rest),
            (digits, rest) => (Some(digits_value(digits, 10) as usize), rest),
        };
        Some(Self { code, count })
    }

    fn complaint(self, text: &str) -> String {
        format!("Type {}: {text}", show(&[self.code]))
    }

    /// The count of a code that moves the position.
    fn distance(self, vm: &mut Vm) -> Result<usize> {
        self.count.map_or_else(|| vm.function_warning(self.complaint("'*' ignored")).map(|()| 1), Ok)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
struct Numeric {
    kind: Kind,
    size: usize,
    is_big_endian: bool,
}

impl Numeric {
    fn of(code: u8) -> Option<Self> {
        let size = match code {
            b'c' | b'C' => 1,
            b's' | b'S' | b'n' | b'v' => 2,
            b'i' | b'I' | b'l' | b'L' | b'N' | b'V' | b'f' | b'g' | b'G' => 4,
            b'q' | b'Q' | b'J' | b'P' | b'd' | b'e' | b'E' => 8,
            _ => return None,
        };
        let kind = match code {
            b'c' | b's' | b'i' | b'l' | b'q' => Kind::Signed,
            b'f' | b'g' | b'G' | b'd' | b'e' | b'E' => Kind::Float,
            _ => Kind::Unsigned,
        };
        let is_big_endian = match code {
            b'n' | b'N' | b'J' | b'G' | b'E' => true,
            b'v' | b'V' | b'P' | b'g' | b'e' => false,
            _ => cfg!(target_endian = "big"),
        };
        Some(Self { kind, size, is_big_endian })
    }

    fn write(self, vm: &mut Vm, value: &Value, out: &mut Str) -> Result<()> {
        let bits = match (self.kind, self.size) {
            (Kind::Float, 4) => (value.to_float(vm)? as f32).to_bits().into(),
            (Kind::Float, _) => value.to_float(vm)?.to_bits(),
            _ => value.to_int(vm)? as u64,
        };
        match self.is_big_endian {
            true => out.push(&bits.to_be_bytes()[8 - self.size..]),
            false => out.push(&bits.to_le_bytes()[..self.size]),
        }
        Ok(())
    }

    fn read(self, bytes: &[u8]) -> Value {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (Kind::Float, 4) => Value::float(f32::from_bits(bits as u32).into()),
            (Kind::Float, _) => Value::float(f64::from_bits(bits)),
            (Kind::Signed, _) => Value::int((bits << unused) as i64 >> unused),
            (Kind::Unsigned, _) => Value::int(bits as i64),
        }
    }
}

#[php_function]
fn pack(vm: &mut Vm, mut format: &[u8], mut values: &[Value]) -> Result<Str> {
    let mut out = Str::with_capacity(8);
    while let Some(item) = Item::parse(&mut format) {
        match item.code {
            b'a' | b'A' | b'Z' | b'h' | b'H' => {
                let value =
                    values.split_off_first().ok_or_else(|| value_error(item.complaint("not enough arguments")))?;
                let text = value.to_str(vm)?;
                if matches!(item.code, b'h' | b'H') {
                    pack_hex(vm, item, &text, &mut out)?;
                } else {
                    let terminator = usize::from(item.code == b'Z');
                    let width = item.count.unwrap_or(text.len() + terminator);
                    let end = out.len().saturating_add(width);
                    out.push(&text[..text.len().min(width.saturating_sub(terminator))]);
                    resize(&mut out, item, end)?;
                }
            }
            b'x' | b'X' | b'@' => {
                let distance = item.distance(vm)?;
                let end = match item.code {
                    b'x' => Some(out.len().saturating_add(distance)),
                    b'X' => out.len().checked_sub(distance),
                    _ => Some(distance),
                };
                if end.is_none() {
                    vm.function_warning(item.complaint("outside of string"))?;
                }
                resize(&mut out, item, end.unwrap_or(0))?;
            }
            code => {
                let numeric = Numeric::of(code).ok_or_else(|| value_error(item.complaint("unknown format code")))?;
                let taken = values.split_off(..item.count.unwrap_or(values.len()));
                for value in taken.ok_or_else(|| value_error(item.complaint("too few arguments")))? {
                    numeric.write(vm, value, &mut out)?;
                }
            }
        }
    }
    if !values.is_empty() {
        vm.function_warning(format!("{} arguments unused", values.len()))?;
    }
    Ok(out)
}

fn resize(out: &mut Str, item: Item, length: usize) -> Result<()> {
    if length > Item::MAX_COUNT {
        return Err(value_error(item.complaint("integer overflow in format string")));
    }
    heap().allocator.check(length, 1)?;
    out.resize(length, if item.code == b'A' { b' ' } else { 0 });
    Ok(())
}

fn pack_hex(vm: &mut Vm, item: Item, digits: &[u8], out: &mut Str) -> Result<()> {
    let count = item.count.unwrap_or(digits.len());
    if count > digits.len() {
        vm.function_warning(item.complaint("not enough characters in string"))?;
    }
    for pair in digits[..count.min(digits.len())].chunks(2) {
        let mut byte = 0;
        for (&digit, shift) in pair.iter().zip(if item.code == b'H' { [4, 0] } else { [0, 4] }) {
            match char::from(digit).to_digit(16) {
                Some(nibble) => byte |= (nibble as u8) << shift,
                None => vm.function_warning(item.complaint(&format!("illegal hex digit {}", show(&[digit]))))?,
            }
        }
        out.push_byte(byte);
    }
    Ok(())
}

#[php_function]
fn unpack(vm: &mut Vm, mut format: &[u8], string: &[u8], #[default(0)] offset: i64) -> Result<OrFalse<Array>> {
    const MAX_NAME_LENGTH: usize = 200;
    let input = usize::try_from(offset).ok().and_then(|offset| string.get(offset..));
    let input = input.ok_or_else(|| argument_error(3, "must be contained in argument #2 ($data)"))?;
    let mut unpacker = Unpacker { input, at: 0, fields: Array::new() };
    while let Some(item) = Item::parse(&mut format) {
        let name;
        (name, format) = split_while(format, |byte| byte != b'/');
        format.split_off_first();
        if item.count > Some(Item::MAX_COUNT) {
            vm.function_warning(item.complaint("integer overflow"))?;
            return Ok(OrFalse::FALSE);
        }
        if matches!(item.code, b'X' | b'@') {
            unpacker.seek(vm, item)?;
        } else if let Some(needed) = unpacker.read(item, &name[..name.len().min(MAX_NAME_LENGTH)])? {
            let left = input.len() - unpacker.at;
            let verb = if left == 1 { "was" } else { "were" };
            vm.function_warning(
                item.complaint(&format!(
                    "not enough input values, need {needed} values but only {left} {verb} provided"
                )),
            )?;
            return Ok(OrFalse::FALSE);
        }
    }
    Ok(OrFalse::some(unpacker.fields))
}

struct Unpacker<'a> {
    input: &'a [u8],
    at: usize,
    fields: Array,
}

impl Unpacker<'_> {
    fn seek(&mut self, vm: &mut Vm, item: Item) -> Result<()> {
        let distance = item.distance(vm)?;
        let is_outside = item.code == b'@' && distance > self.input.len();
        self.at = match item.code {
            b'X' => self.at.saturating_sub(distance),
            // PHP takes a position of zero for a count of zero, and stays.
            _ if is_outside || distance == 0 => self.at,
            _ => distance,
        };
        if is_outside { vm.function_warning(item.complaint("outside of string")) } else { Ok(()) }
    }

    /// If the input runs out, gives the size of the field that does not fit.
    fn read(&mut self, item: Item, name: &[u8]) -> Result<Option<usize>> {
        let left = self.input.len() - self.at;
        let numeric = Numeric::of(item.code);
        let (size, repetitions) = match (item.code, numeric) {
            (_, Some(numeric)) => (numeric.size, item.count),
            (b'x', _) => (1, item.count),
            (b'a' | b'A' | b'Z', _) => (item.count.unwrap_or(left), Some(1)),
            (b'h' | b'H', _) => (item.count.map_or(left, |count| count.div_ceil(2)), Some(1)),
            (code, _) => return Err(value_error(format!("Invalid format type {}", show(&[code])))),
        };
        for number in 1..=repetitions.unwrap_or_else(|| left / size) {
            let Some(bytes) = self.input.get(self.at..self.at + size) else { return Ok(Some(size)) };
            self.at += size;
            if matches!(item.code, b'h' | b'H') && size > Item::MAX_COUNT / 2 {
                return Err(argument_error(
                    1,
                    format!("repeater must be less than or equal to {}", Item::MAX_COUNT / 2),
                ));
            }
            let value = match numeric {
                Some(numeric) => numeric.read(bytes),
                None if item.code == b'x' => continue,
                None => unpack_text(item, bytes),
            };
            match (name, repetitions) {
                ([], _) => self.fields.insert(number, value),
                (_, Some(1)) => self.fields.insert(name, value),
                _ => self.fields.insert(Str::concat(&[name, &Str::from_int(number as i64)]), value),
            }
        }
        Ok(None)
    }
}

fn unpack_text(item: Item, bytes: &[u8]) -> Value {
    const PADDING: ByteSet = ByteSet::of(b"\0 \t\r\n");
    match item.code {
        b'a' => bytes.into(),
        b'A' => bytes[..bytes.len() - PADDING.suffix_length(bytes)].into(),
        b'Z' => howdah_text::until_nul(bytes).into(),
        code => {
            let digits =
                bytes.iter().flat_map(|&byte| lower_hex(if code == b'H' { byte } else { byte.rotate_left(4) }));
            digits.take(item.count.unwrap_or(usize::MAX)).collect::<Vec<u8>>().into()
        }
    }
}
