//! Natural order, in which runs of digits compare as numbers.

use std::cmp::Ordering;

use howdah_text::{is_space, split_while};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![strnatcmp, strnatcasecmp];

#[php_function]
fn strnatcmp(string1: &[u8], string2: &[u8]) -> i64 {
    compare_naturally(string1, string2, false) as i64
}

#[php_function]
fn strnatcasecmp(string1: &[u8], string2: &[u8]) -> i64 {
    compare_naturally(string1, string2, true) as i64
}

fn without_leading_zeros(mut text: &[u8]) -> &[u8] {
    while let [b'0', b'0'..=b'9', ..] = text {
        text = &text[1..];
    }
    text
}

pub fn compare_naturally(left: &[u8], right: &[u8], ignore_case: bool) -> Ordering {
    let first =
        |text: &[u8]| text.first().map_or(0, |byte| if ignore_case { byte.to_ascii_uppercase() } else { *byte });
    let (mut left, mut right) = (without_leading_zeros(left), without_leading_zeros(right));
    while !left.is_empty() && !right.is_empty() {
        (left, right) = (split_while(left, is_space).1, split_while(right, is_space).1);
        if first(left).is_ascii_digit() && first(right).is_ascii_digit() {
            let (left_digits, right_digits);
            (left_digits, left) = split_while(left, |byte| byte.is_ascii_digit());
            (right_digits, right) = split_while(right, |byte| byte.is_ascii_digit());
            // A leading zero makes the runs fractions, whose length does not decide.
            let is_fraction = left_digits[0] == b'0' || right_digits[0] == b'0';
            let by_length = if is_fraction { Ordering::Equal } else { left_digits.len().cmp(&right_digits.len()) };
            match by_length.then_with(|| left_digits.cmp(right_digits)) {
                Ordering::Equal if left.is_empty() || right.is_empty() => break,
                Ordering::Equal => {}
                unequal => return unequal,
            }
        }
        if first(left) != first(right) {
            return first(left).cmp(&first(right));
        }
        left.split_off_first();
        right.split_off_first();
    }
    left.len().cmp(&right.len())
}
