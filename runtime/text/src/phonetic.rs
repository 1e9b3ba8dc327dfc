//! Keys under which English words that sound alike are equal.

use crate::{split_while, until_nul};

pub fn soundex(text: &[u8]) -> Vec<u8> {
    /// The digit of each letter. Unlike the census rule, H and W separate equal digits as vowels do.
    const DIGITS: &[u8; 26] = b".123.12..22455.12623.1.2.2";
    let mut key = Vec::with_capacity(4);
    let mut previous = b'.';
    for letter in text.iter().map(u8::to_ascii_uppercase).filter(u8::is_ascii_uppercase) {
        let digit = DIGITS[usize::from(letter - b'A')];
        match key.len() {
            0 => key.push(letter),
            4 => break,
            _ if digit.is_ascii_digit() && digit != previous => key.push(digit),
            _ => {}
        }
        previous = digit;
    }
    key.resize(4, b'0');
    key
}

/// Philips's Metaphone, stopping once the key has `limit` phonemes.
pub fn metaphone(text: &[u8], limit: usize) -> Vec<u8> {
    let word = until_nul(text).to_ascii_uppercase();
    let start = split_while(&word, |byte| !byte.is_ascii_alphabetic()).0.len();
    let (initial, length) = initial_sound(&word[start..]);
    let mut key = initial.to_vec();
    let mut at = start + length;
    while at < word.len() && key.len() < limit {
        let (sound, length) = sound(&word[..at], &word[at..]);
        key.extend_from_slice(sound.as_bytes());
        at += length;
    }
    key
}

fn is_vowel(letter: &u8) -> bool {
    b"AEIOU".contains(letter)
}

/// The sounds that exist only at the start of a word, and how many letters spell them.
fn initial_sound(word: &[u8]) -> (&[u8], usize) {
    match word {
        [b'A', b'E', ..] | [b'G' | b'K' | b'P', b'N', ..] | [b'W', b'R', ..] => (&word[1..2], 2),
        [b'W', next, ..] if *next == b'H' || is_vowel(next) => (b"W", 2),
        [b'X', ..] => (b"S", 1),
        [first, ..] if is_vowel(first) => (&word[..1], 1),
        _ => (b"", 0),
    }
}

/// The sound that `rest` starts with, and how many letters spell it.
fn sound(before: &[u8], rest: &[u8]) -> (&'static str, usize) {
    let back = |distance: usize| before.len().checked_sub(distance).map_or(0, |at| before[at]);
    let last = back(1);
    let precedes_vowel = rest.get(1).is_some_and(is_vowel);
    match rest {
        [letter, ..] if *letter == last && last != b'C' => ("", 1),
        [b'B', ..] if last == b'M' => ("", 1),
        [b'B', ..] => ("B", 1),
        [b'C', b'I', b'A', ..] | [b'C' | b'S', b'H', ..] => ("X", 2),
        [b'C', b'E' | b'I' | b'Y', ..] => (if last == b'S' { "" } else { "S" }, 2),
        [b'D', b'G', b'E' | b'I' | b'Y', ..] => ("J", 2),
        [b'G', b'H', ..] if b"BDH".contains(&back(3)) || back(4) == b'H' => ("", 1),
        [b'G', b'H', ..] => ("F", 2),
        [b'G', b'N'] | [b'G', b'N', b'E', b'D', ..] => ("", 1),
        [b'G', b'N', after, ..] if !after.is_ascii_alphabetic() => ("", 1),
        [b'G', b'E' | b'I' | b'Y', ..] | [b'J', ..] => ("J", 1),
        [b'H', ..] if precedes_vowel && !b"CGPST".contains(&last) => ("H", 1),
        [b'K', ..] if last == b'C' => ("", 1),
        [b'C' | b'G' | b'K' | b'Q', ..] => ("K", 1),
        [b'P', b'H', ..] | [b'F' | b'V', ..] => ("F", 1),
        [b'P', ..] => ("P", 1),
        [b'S' | b'T', b'I', b'A' | b'O', ..] => ("X", 1),
        [b'S' | b'Z', ..] => ("S", 1),
        [b'T', b'H', ..] => ("0", 2),
        [b'T', b'C', b'H', ..] => ("", 1),
        [b'D' | b'T', ..] => ("T", 1),
        [b'W', ..] if precedes_vowel => ("W", 1),
        [b'X', ..] => ("KS", 1),
        [b'Y', ..] if precedes_vowel => ("Y", 1),
        [b'L', ..] => ("L", 1),
        [b'M', ..] => ("M", 1),
        [b'N', ..] => ("N", 1),
        [b'R', ..] => ("R", 1),
        _ => ("", 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn keys() {
        check(soundex(b"Ashcraft"), "A226");
        check(soundex(b"Lee"), "L000");
        check(metaphone(b"Knight", usize::MAX), "NFT");
        check(metaphone(b"Thumb", usize::MAX), "0M");
    }
}
