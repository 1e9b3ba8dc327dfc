//! JSON to values, by recursive descent.

use howdah_numeric::{Numeric, parse_numeric, string_to_float};

use crate::escape::leading_char;
use crate::*;

/// A flag of our own: arrays stay empty, so that validating takes no memory.
pub const DISCARD: i64 = 1 << 62;

struct Decoder<'a> {
    vm: &'a mut Vm,
    rest: &'a [u8],
    flags: Flags,
    depth_left: u32,
    /// Keys repeat, so recent ones are shared, along with their hashes.
    recent_keys: [Option<Str>; 64],
}

type Decoded<T> = Result<T, Failure>;

pub fn decode(vm: &mut Vm, json: &[u8], flags: Flags, depth: u32) -> Decoded<Value> {
    let mut decoder = Decoder { vm, rest: json, flags, depth_left: depth - 1, recent_keys: [const { None }; 64] };
    let value = decoder.value()?;
    if decoder.peek().is_some() { Err(decoder.unexpected()) } else { Ok(value) }
}

/// How many bytes stand for themselves in a string, short of any that are not ASCII.
#[inline]
fn plain_len(text: &[u8]) -> usize {
    text.iter().position(|&byte| matches!(byte, ..b' ' | b'"' | b'\\' | 0x80..)).unwrap_or(text.len())
}

impl Decoder<'_> {
    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        while let [b' ' | b'\t' | b'\n' | b'\r', rest @ ..] = self.rest {
            self.rest = rest;
        }
        self.rest.first().copied()
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        self.peek() == Some(byte) && self.rest.split_off_first().is_some()
    }

    /// A fault within the next token comes before its being out of place.
    #[cold]
    fn unexpected(&mut self) -> Failure {
        Failure::Fault(match self.peek() {
            Some(b'"') => self.string().err().unwrap_or(Fault::Syntax),
            Some(..b' ') => Fault::ControlCharacter,
            Some(0x80..) if leading_char(self.rest).is_none() => Fault::Utf8,
            _ => Fault::Syntax,
        })
    }

    fn value(&mut self) -> Decoded<Value> {
        match self.peek() {
            Some(b'"') => Ok(self.string()?.into()),
            Some(b'-' | b'0'..=b'9') => self.number(),
            Some(b'[') => self.list(),
            Some(b'{') => self.object(),
            Some(b't') => self.word(b"true", Value::TRUE),
            Some(b'f') => self.word(b"false", Value::FALSE),
            _ => self.word(b"null", Value::NULL),
        }
    }

    #[inline]
    fn word(&mut self, word: &[u8], value: Value) -> Decoded<Value> {
        self.rest = self.rest.strip_prefix(word).ok_or_else(|| self.unexpected())?;
        Ok(value)
    }

    fn number(&mut self) -> Decoded<Value> {
        let text = self.rest;
        let after_digits = |start: usize| start + text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let sign = usize::from(text[0] == b'-');
        let whole = match text.get(sign) {
            Some(b'0') => sign + 1,
            Some(b'1'..=b'9') => after_digits(sign),
            _ => return Err(Fault::Syntax.into()),
        };
        let fraction = if let [b'.', b'0'..=b'9', ..] = text[whole..] { after_digits(whole + 1) } else { whole };
        let end = match text[fraction..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => after_digits(fraction + 2),
            _ => fraction,
        };
        let number;
        (number, self.rest) = text.split_at(end);
        if end > whole {
            return Ok(string_to_float(number).into());
        }
        Ok(match parse_numeric(number) {
            Numeric::Whole(Number::Int(integer)) => integer.into(),
            _ if self.flags.has(JSON_BIGINT_AS_STRING) => number.into(),
            _ => string_to_float(number).into(),
        })
    }

    /// From the opening bracket to `close`, with `item` for what lies between commas.
    #[inline]
    fn sequence(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Decoded<()>) -> Decoded<()> {
        self.vm.check_native_stack()?;
        self.depth_left = self.depth_left.checked_sub(1).ok_or(Fault::Depth)?;
        self.rest = &self.rest[1..];
        let mut has_more = !matches!(self.peek(), Some(b']' | b'}'));
        while has_more {
            item(self)?;
            has_more = self.eat(b',');
        }
        self.depth_left += 1;
        match self.peek() {
            _ if self.eat(close) => Ok(()),
            Some(b']' | b'}') => Err(Fault::StateMismatch.into()),
            _ => Err(self.unexpected()),
        }
    }

    fn list(&mut self) -> Decoded<Value> {
        let mut list = Array::new();
        self.sequence(b']', |this| this.value().map(|value| list.extend((!this.flags.has(DISCARD)).then_some(value))))?;
        Ok(list.into())
    }

    fn object(&mut self) -> Decoded<Value> {
        let (mut members, mut object) = (Array::new(), None);
        let as_array = self.flags.has(JSON_OBJECT_AS_ARRAY);
        self.sequence(b'}', |this| {
            let key = this.key()?;
            if !this.eat(b':') {
                return Err(this.unexpected());
            }
            let value = this.value()?;
            match as_array {
                true if this.flags.has(DISCARD) => {}
                true => members.insert(&key, value),
                false if key.starts_with(b"\0") => return Err(Fault::InvalidPropertyName.into()),
                false => members.insert(KeyRef::Str(&key), value),
            }
            // Object ids show that PHP makes an object after its first member.
            if !as_array && object.is_none() {
                object = Some(this.new_object()?);
            }
            Ok(())
        })?;
        Ok(match object {
            Some(object) => {
                object.set_dynamic_properties(Some(members));
                object.into()
            }
            None if as_array => members.into(),
            None => self.new_object()?.into(),
        })
    }

    fn new_object(&mut self) -> Result<Object> {
        let class = self.vm.class(name!("stdclass"))?;
        self.vm.instantiate(class)
    }

    #[inline]
    fn key(&mut self) -> Decoded<Str> {
        if self.peek() != Some(b'"') {
            return Err(self.unexpected());
        }
        let (name @ [first, .., last], [b'"', rest @ ..]) = self.rest[1..].split_at(plain_len(&self.rest[1..])) else {
            return Ok(self.string()?);
        };
        self.rest = rest;
        let slot = &mut self.recent_keys[(usize::from(*first) * 7 + usize::from(*last) * 3 + name.len()) % 64];
        Ok(match slot {
            Some(known) if **known == *name => known.clone(),
            _ => slot.insert(Str::new(name)).clone(),
        })
    }

    #[inline]
    fn string(&mut self) -> Result<Str, Fault> {
        let (plain, rest) = self.rest[1..].split_at(plain_len(&self.rest[1..]));
        self.rest = rest;
        let mut text = Str::new(plain);
        loop {
            match self.rest {
                [b'"', rest @ ..] => {
                    self.rest = rest;
                    return Ok(text);
                }
                [] | [..b' ', ..] => return Err(Fault::ControlCharacter),
                [b'\\', ..] => text.push(self.escape()?.encode_utf8(&mut [0; 4]).as_bytes()),
                _ => self.multibyte(&mut text)?,
            }
            let (plain, rest) = self.rest.split_at(plain_len(self.rest));
            text.push(plain);
            self.rest = rest;
        }
    }

    fn multibyte(&mut self, text: &mut Str) -> Result<(), Fault> {
        let len = leading_char(self.rest).map(char::len_utf8);
        match len {
            Some(len) => text.push(&self.rest[..len]),
            None if self.flags.has(JSON_INVALID_UTF8_SUBSTITUTE) => text.push("\u{fffd}".as_bytes()),
            None if self.flags.has(JSON_INVALID_UTF8_IGNORE) => {}
            None => return Err(Fault::Utf8),
        }
        self.rest = &self.rest[len.unwrap_or(1)..];
        Ok(())
    }

    fn escape(&mut self) -> Result<char, Fault> {
        let character = match self.rest.get(1) {
            Some(&literal @ (b'"' | b'\\' | b'/')) => literal.into(),
            Some(b'b') => '\x08',
            Some(b'f') => '\x0c',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ => {
                let first = self.code_unit().ok_or(Fault::Syntax)?;
                let units = std::iter::once(first).chain(std::iter::from_fn(|| self.code_unit()));
                return char::decode_utf16(units).next().and_then(Result::ok).ok_or(Fault::Utf16);
            }
        };
        self.rest = &self.rest[2..];
        Ok(character)
    }

    /// `\uXXXX`.
    fn code_unit(&mut self) -> Option<u16> {
        let (digits, rest) = self.rest.strip_prefix(br"\u")?.split_at_checked(4)?;
        self.rest = rest;
        digits.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
    }
}
