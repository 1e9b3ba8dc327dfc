//! The significant decimal digits of a float, before any layout.

use std::io::Write;

use smallvec::SmallVec;

/// The magnitude `0.DIGITS * 10^point`, with no padding. Zero is the digit `0` with `point` 1.
pub(crate) struct Digits {
    pub digits: SmallVec<[u8; 32]>,
    pub point: i32,
}

/// No float has more significant digits than this.
const MAX_SIGNIFICANT: usize = 767;

impl Digits {
    /// The fewest digits that read back as `value`, which must be finite.
    pub fn shortest(value: f64) -> Self {
        Self::from_literal(ryu::Buffer::new().format_finite(value.abs()).as_bytes())
    }

    /// Finite `value`, correctly rounded to `count` digits, at least one.
    pub fn rounded(value: f64, count: usize) -> Self {
        // Any decimal of 15 digits survives a trip through a normal float, so a short form is already the answer.
        if count <= f64::DIGITS as usize && value.is_normal() {
            let mut shortest = Self::shortest(value);
            if shortest.digits.len() <= count {
                return shortest;
            }
            // PHP keeps the zeros that are left when a tie in a small integer rounds down.
            if value.fract() == 0.0 && value.abs() < 1e15 && shortest.digits[count.saturating_sub(1)..] == *b"05" {
                shortest.digits.pop();
                return shortest;
            }
        }
        let mut literal = SmallVec::<[u8; 64]>::new();
        // Writing to memory cannot fail.
        let _ = write!(literal, "{:.*e}", count.clamp(1, MAX_SIGNIFICANT) - 1, value.abs());
        Self::from_literal(&literal)
    }

    /// Reads an unsigned Rust float literal.
    fn from_literal(literal: &[u8]) -> Self {
        let (mantissa, exponent) = match literal.iter().position(|&byte| byte == b'e') {
            Some(at) => (&literal[..at], crate::string_to_int(&literal[at + 1..]) as i32),
            None => (literal, 0),
        };
        let mut point = exponent + mantissa.iter().take_while(|&&byte| byte != b'.').count() as i32;
        let mut digits = SmallVec::new();
        for &byte in mantissa {
            match byte {
                b'.' => {}
                b'0' if digits.is_empty() => point -= 1,
                _ => digits.push(byte),
            }
        }
        while digits.last() == Some(&b'0') {
            digits.pop();
        }
        if digits.is_empty() {
            digits.push(b'0');
            point = 1;
        }
        Self { digits, point }
    }
}
