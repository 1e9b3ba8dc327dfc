//! Regular patterns as constant data, so that the grammar costs nothing at start-up.
//!
//! Matching explores every way to read the text and keeps the longest. Only bytes and words repeat, so there are few
//! such ways. The text is seen as followed by one zero byte, which lets a pattern ask for the end.

use super::words::{Unit, Words};

#[derive(Clone, Copy)]
pub(super) enum Pattern {
    /// Exactly this text.
    Exact(&'static str),
    /// This text in any letter case.
    Word(&'static str),
    /// Any word of a table, in any letter case.
    Names(Words<i64>),
    Units(Words<Unit>),
    /// Any word of a table, in the table's letter case.
    ExactNames(Words<i64>),
    /// From `min` to `max` bytes of a set.
    Run {
        set: ByteSet,
        min: usize,
        max: usize,
    },
    /// From `min_digits` to `max_digits` digits, with a value from `low` to `high`.
    Number {
        min_digits: usize,
        max_digits: usize,
        low: u32,
        high: u32,
    },
    /// The longest stretch that a function accepts, which must not be empty.
    Scan(fn(&[u8]) -> usize),
    Optional(&'static Pattern),
    Either(&'static [Pattern]),
    Sequence(&'static [Pattern]),
}

/// A set of ASCII bytes.
#[derive(Clone, Copy)]
pub(super) struct ByteSet(u128);

impl ByteSet {
    pub const fn of(members: &str) -> Self {
        let (mut bits, mut index) = (0, 0);
        while index < members.len() {
            bits |= 1 << members.as_bytes()[index];
            index += 1;
        }
        Self(bits)
    }

    /// The first byte of a word, in both letter cases.
    const fn initial(word: &str) -> u128 {
        match word.as_bytes().first() {
            Some(byte @ ..0x80) => 1 << byte.to_ascii_lowercase() | 1 << byte.to_ascii_uppercase(),
            _ => u128::MAX,
        }
    }

    const fn initials<T>(words: Words<T>) -> u128 {
        let (mut bits, mut index) = (0, 0);
        while index < words.len() {
            bits |= Self::initial(words[index].0);
            index += 1;
        }
        bits
    }

    pub fn contains(self, byte: u8) -> bool {
        byte.is_ascii() && self.0 >> byte & 1 == 1
    }
}

pub(super) const fn run(set: &str, min: usize, max: usize) -> Pattern {
    Pattern::Run { set: ByteSet::of(set), min, max }
}

pub(super) const fn one_of(set: &str) -> Pattern {
    run(set, 1, 1)
}

pub(super) const fn maybe(set: &str) -> Pattern {
    run(set, 0, 1)
}

pub(super) const fn any_of(set: &str) -> Pattern {
    run(set, 0, usize::MAX)
}

pub(super) const fn digits(min: usize, max: usize) -> Pattern {
    run("0123456789", min, max)
}

/// One or two digits.
pub(super) const fn number(low: u32, high: u32) -> Pattern {
    Pattern::Number { min_digits: 1, max_digits: 2, low, high }
}

/// Exactly `width` digits.
pub(super) const fn padded(width: usize, low: u32, high: u32) -> Pattern {
    Pattern::Number { min_digits: width, max_digits: width, low, high }
}

/// Receives each position at which a match can end.
type Then<'a> = &'a mut dyn FnMut(usize);

impl Pattern {
    /// The length of the longest match at the start of `text`, or 0.
    pub fn longest_match(&self, text: &[u8]) -> usize {
        let mut longest = 0;
        self.each_match(text, 0, &mut |end| longest = longest.max(end));
        longest
    }

    /// The ASCII bytes with which a match may start, and whether it may be empty.
    pub const fn first_bytes(&self) -> (ByteSet, bool) {
        let (bits, may_be_empty) = match *self {
            Self::Exact(word) | Self::Word(word) => (ByteSet::initial(word), word.is_empty()),
            Self::Names(table) | Self::ExactNames(table) => (ByteSet::initials(table), false),
            Self::Units(table) => (ByteSet::initials(table), false),
            Self::Run { set, min, .. } => (set.0, min == 0),
            Self::Number { .. } => (ByteSet::of("0123456789").0, false),
            Self::Scan(_) => (u128::MAX, false),
            Self::Optional(pattern) => (pattern.first_bytes().0.0, true),
            Self::Either([]) => (0, false),
            Self::Sequence([]) => (0, true),
            Self::Either([first, rest @ ..]) => {
                let (first, rest) = (first.first_bytes(), Self::Either(rest).first_bytes());
                (first.0.0 | rest.0.0, first.1 || rest.1)
            }
            Self::Sequence([first, rest @ ..]) => match first.first_bytes() {
                (first, false) => (first.0, false),
                (first, true) => {
                    let (rest, may_be_empty) = Self::Sequence(rest).first_bytes();
                    (first.0 | rest.0, may_be_empty)
                }
            },
        };
        (ByteSet(bits), may_be_empty)
    }

    fn each_match(&self, text: &[u8], start: usize, then: Then) {
        let Some(rest) = text.get(start..) else { return };
        let mut offer = |word: &str, is_same: fn(&[u8], &[u8]) -> bool| {
            if rest.get(..word.len()).is_some_and(|prefix| is_same(prefix, word.as_bytes())) {
                then(start + word.len());
            }
        };
        match *self {
            Self::Exact(word) => offer(word, <[u8]>::eq),
            Self::Word(word) => offer(word, <[u8]>::eq_ignore_ascii_case),
            Self::Names(_) | Self::Units(_) | Self::ExactNames(_) if rest.first() < Some(&b'A') => {}
            Self::Names(table) => table.iter().for_each(|(word, _)| offer(word, <[u8]>::eq_ignore_ascii_case)),
            Self::Units(table) => table.iter().for_each(|(word, _)| offer(word, <[u8]>::eq_ignore_ascii_case)),
            Self::ExactNames(table) => table.iter().for_each(|(word, _)| offer(word, <[u8]>::eq)),
            Self::Run { set, min, max } => {
                let available = rest.iter().chain(&[0]).take(max).take_while(|&&byte| set.contains(byte)).count();
                (min..available + 1).for_each(|length| then(start + length));
            }
            Self::Number { min_digits, max_digits, low, high } => {
                let mut value = 0;
                for (length, digit) in (1..).zip(rest.iter().take(max_digits).take_while(|byte| byte.is_ascii_digit()))
                {
                    value = value * 10 + u32::from(digit - b'0');
                    if length >= min_digits && (low..=high).contains(&value) {
                        then(start + length);
                    }
                }
            }
            Self::Scan(measure) => match measure(rest) {
                0 => {}
                length => then(start + length),
            },
            Self::Optional(pattern) => {
                then(start);
                pattern.each_match(text, start, then);
            }
            Self::Either(choices) => choices.iter().for_each(|choice| choice.each_match(text, start, then)),
            Self::Sequence(parts) => each_sequence_match(parts, text, start, then),
        }
    }
}

fn each_sequence_match(parts: &[Pattern], text: &[u8], start: usize, then: Then) {
    match parts {
        [] => then(start),
        [first, rest @ ..] => first.each_match(text, start, &mut |end| each_sequence_match(rest, text, end, then)),
    }
}
