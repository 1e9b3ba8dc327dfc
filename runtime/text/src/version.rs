//! The order of version numbers.

use std::cmp::Ordering;

use crate::{digits_value, until_nul};

/// Where a number stands among the named stages.
const NUMBER_RANK: i8 = 4;

pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
    let (a, b) = (until_nul(a), until_nul(b));
    if a.is_empty() || b.is_empty() {
        return a.len().min(1).cmp(&b.len().min(1));
    }
    let (a, b) = (dotted(a), dotted(b));
    let (mut a, mut b) = (a.split(|&byte| byte == b'.'), b.split(|&byte| byte == b'.'));
    loop {
        let order = match (a.next(), b.next()) {
            (None, None) => return Ordering::Equal,
            (Some(a), Some(b)) if is_number(a) && is_number(b) => number(a).cmp(&number(b)),
            (Some(a), Some(b)) => rank(a).cmp(&rank(b)),
            (Some(extra), None) => effect_of(extra),
            (None, Some(extra)) => effect_of(extra).reverse(),
        };
        if order.is_ne() {
            return order;
        }
    }
}

fn is_number(part: &[u8]) -> bool {
    part.first().is_some_and(u8::is_ascii_digit)
}

fn number(part: &[u8]) -> u64 {
    digits_value(part, 10).min(i64::MAX as u64)
}

/// How a version with one more part compares to the version without it.
fn effect_of(extra: &[u8]) -> Ordering {
    if is_number(extra) { Ordering::Greater } else { rank(extra).cmp(&NUMBER_RANK) }
}

fn rank(part: &[u8]) -> i8 {
    match part {
        [b'd', b'e', b'v', ..] => 0,
        [b'a', ..] => 1,
        [b'b', ..] => 2,
        [b'R', b'C', ..] | [b'r', b'c', ..] => 3,
        [b'#' | b'0'..=b'9', ..] => NUMBER_RANK,
        [b'p', ..] => 5,
        _ => -1,
    }
}

/// Puts one dot wherever there is punctuation, or digits meet letters.
fn dotted(version: &[u8]) -> Vec<u8> {
    if version[0] == b'#' {
        return version.to_vec();
    }
    let mut out = vec![version[0]];
    for (&previous, &byte) in version.iter().zip(&version[1..]) {
        let changes_kind = previous.is_ascii_digit() != byte.is_ascii_digit() && previous != b'.';
        let is_kept = byte.is_ascii_alphanumeric() || changes_kind && !b".-_+".contains(&byte);
        if (changes_kind || !is_kept) && out.last() != Some(&b'.') {
            out.push(b'.');
        }
        if is_kept {
            out.push(byte);
        }
    }
    out.pop_if(|last| *last == b'.');
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order() {
        let versions = ["", "1-dev", "1a1", "1-beta", "1RC1", "1", "1.0", "1.2", "1.10", "1pl1"];
        for pair in versions.windows(2) {
            assert_eq!(compare(pair[0].as_bytes(), pair[1].as_bytes()), Ordering::Less, "{pair:?}");
        }
    }
}
