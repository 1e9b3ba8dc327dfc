//! Reads the numbers, words and zones that all date syntaxes share.
//!
//! The readers are lenient in the way PHP's are: most skip whatever stands before the thing they look for.

use super::words::{self, Unit, look_up};
use crate::Zone;
use crate::zone::Abbreviation;

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    text: &'a [u8],
    position: usize,
}

/// No-break spaces, which ICU writes before "PM".
pub(super) const WIDE_SPACES: [&str; 2] = ["\u{a0}", "\u{202f}"];

/// The value of the digits that `text` begins with, or `None` if it overflows.
pub(super) fn leading_value(text: &[u8]) -> Option<u64> {
    let mut digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    digits.try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0 }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn skip(&mut self, count: usize) {
        self.position = (self.position + count).min(self.text.len());
    }

    /// Passes one byte if it is in `set`.
    pub fn eat(&mut self, set: &[u8]) -> bool {
        !self.take(1, |byte| set.contains(&byte)).is_empty()
    }

    fn eat_text(&mut self, text: &str) -> bool {
        let is_there = self.rest().starts_with(text.as_bytes());
        self.skip(if is_there { text.len() } else { 0 });
        is_there
    }

    fn take(&mut self, limit: usize, accepts: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().take(limit).take_while(|&&byte| accepts(byte)).count();
        self.position += length;
        &rest[..length]
    }

    pub fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(usize::MAX, accepts)
    }

    /// Runs `read`, and goes back if it finds nothing.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut trial = *self;
        read(&mut trial).inspect(|_| *self = trial)
    }

    pub fn skip_spaces(&mut self) {
        while self.eat(b" \t") || WIDE_SPACES.iter().any(|space| self.eat_text(space)) {}
    }

    /// A number of `min` to `max` digits, right here.
    pub fn digits(&mut self, min: usize, max: usize) -> Option<i64> {
        let digits = self.take(max, |byte| byte.is_ascii_digit());
        leading_value(digits).filter(|_| digits.len() >= min)?.try_into().ok()
    }

    /// The next number of at most `max` digits, and how many it had.
    pub fn counted_number(&mut self, max: usize) -> Option<(i64, usize)> {
        self.take_while(|byte| !byte.is_ascii_digit());
        let start = self.position;
        Some((self.digits(1, max)?, self.position - start))
    }

    /// The next number of at most `max` digits.
    pub fn number(&mut self, max: usize) -> Option<i64> {
        self.counted_number(max).map(|(value, _)| value)
    }

    /// The next number with its signs, or PHP's complaint about it.
    pub fn signed_number(&mut self, max: usize) -> Result<i64, &'static str> {
        self.take_while(|byte| !matches!(byte, b'0'..=b'9' | b'+' | b'-'));
        let signs = self.take_while(|byte| matches!(byte, b'+' | b'-'));
        let is_negative = signs.iter().filter(|&&sign| sign == b'-').count() % 2 == 1;
        self.take_while(|byte| !byte.is_ascii_digit());
        if self.is_at_end() {
            return Err(super::MISSING_NUMBER);
        }
        leading_value(self.take(max, |byte| byte.is_ascii_digit()))
            .and_then(|size| if is_negative { 0i64.checked_sub_unsigned(size) } else { size.try_into().ok() })
            .ok_or(super::NUMBER_OUT_OF_RANGE)
    }

    /// A year, in which fewer than four digits below 100 mean 1970 to 2069.
    pub fn year(&mut self, max: usize) -> Option<i64> {
        self.counted_number(max).map(|(year, length)| match year {
            0..70 if length < 4 => year + 2000,
            70..100 if length < 4 => year + 1900,
            _ => year,
        })
    }

    /// The digits after a decimal point, in microseconds.
    pub fn fraction(&mut self) -> i64 {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        (0..6).fold(0, |sum, place| sum * 10 + digits.get(place).map_or(0, |digit| i64::from(digit - b'0')))
    }

    pub fn skip_day_suffix(&mut self) {
        self.attempt(|cursor| look_up(&[words::DAY_SUFFIXES], cursor.take(2, |_| true)));
    }

    pub fn letters(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte.is_ascii_alphabetic())
    }

    pub fn month_name(&mut self) -> Option<i64> {
        look_up(&[words::SHORT_MONTHS, words::LONG_MONTHS, words::ROMAN_MONTHS], self.letters())
    }

    pub(super) fn unit(&mut self) -> Option<Unit> {
        let word = self.take_while(|byte| !b" ,\t;:/.-()\0".contains(&byte));
        look_up(&[words::SPAN_UNITS, words::SINGLE_WEEK, words::WEEKDAYS, words::BUSINESS_DAYS], word)
    }

    /// Reads the next "am" or "p.m.", and tells whether it means the morning.
    pub fn meridian(&mut self) -> Option<bool> {
        self.take_while(|byte| !b"AaPp".contains(&byte));
        let is_morning = self.eat(b"Aa");
        let is_well_formed = (is_morning || self.eat(b"Pp"))
            && if self.eat(b".") { self.eat(b"Mm") && self.eat(b".") } else { self.eat(b"Mm") };
        is_well_formed.then_some(is_morning)
    }

    /// A zone of any kind, perhaps in brackets.
    pub fn zone(&mut self) -> Option<Zone> {
        self.take_while(|byte| b" \t(".contains(&byte));
        if matches!(self.rest(), [b'G', b'M', b'T', b'+' | b'-', ..]) {
            self.skip(3);
        }
        let zone = if self.eat(b"+") {
            self.offset().map(Zone::Offset)
        } else if self.eat(b"-") {
            self.offset().map(|seconds| Zone::Offset(-seconds))
        } else {
            match self.take_while(|byte| byte.is_ascii_alphanumeric() || b"/_-+".contains(&byte)) {
                b"UTC" => Some(Zone::utc()),
                name => {
                    Abbreviation::find(name).map(Zone::Abbreviation).or_else(|| Zone::named(str::from_utf8(name).ok()?))
                }
            }
        };
        self.take_while(|byte| byte == b')');
        zone
    }

    /// An unsigned offset in seconds, whose layout is told by its length.
    fn offset(&mut self) -> Option<i32> {
        let text = self.take_while(|byte| byte.is_ascii_digit() || byte == b':');
        let at = |start: usize| leading_value(&text[start..]).unwrap_or(0);
        let (hours, minutes, seconds) = match text {
            [_] | [_, _] | [_, _, b':'] => (at(0), 0, 0),
            [_, b':', _] | [_, b':', _, _] => (at(0), at(2), 0),
            [_, _, b':', _] | [_, _, b':', _, _] => (at(0), at(3), 0),
            [_, _, _] | [_, _, _, _] => (at(0) / 100, at(0) % 100, 0),
            [_, _, _, _, _, _] => (at(0) / 10_000, at(0) / 100 % 100, at(0) % 100),
            [_, _, b':', _, _, b':', _, _] => (at(0), at(3), at(6)),
            _ => return None,
        };
        (hours * 3600 + minutes * 60 + seconds).try_into().ok()
    }
}

pub(super) fn twenty_four_hour(hour: i64, is_morning: bool) -> i64 {
    (if hour == 12 { 0 } else { hour }) + if is_morning { 0 } else { 12 }
}
