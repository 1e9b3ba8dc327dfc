//! Guessing an encoding: the candidate under which the text looks least odd wins.

use crate::{Encoding, is_error, table};

#[derive(Clone, Copy, Debug)]
pub struct Detector {
    /// Rules out a candidate under which a text is malformed.
    pub is_strict: bool,
    /// Gives the earlier candidates an advantage.
    pub respects_order: bool,
}

impl Detector {
    pub fn detect(self, texts: &[&[u8]], candidates: &[&'static Encoding]) -> Option<&'static Encoding> {
        if candidates.iter().all(|encoding| encoding.extends_ascii()) && texts.iter().all(|text| text.is_ascii()) {
            return candidates.first().copied();
        }
        let mut ranked: Vec<_> = candidates.iter().copied().enumerate().collect();
        ranked.retain(|(_, encoding)| !self.is_strict || texts.iter().all(|text| encoding.is_valid(text)));
        if let [(_, only)] = ranked[..] {
            return Some(only);
        }
        let score = |&(rank, encoding): &(usize, &Encoding)| {
            let oddness: u64 = texts.iter().map(|text| oddness(text, encoding)).sum();
            let handicap = if self.respects_order { 0.3 * rank as f64 / candidates.len() as f64 } else { 0.0 };
            (oddness as f64 * (1.0 + handicap)) as u64
        };
        ranked.into_iter().min_by_key(score).map(|(_, encoding)| encoding)
    }
}

fn oddness(text: &[u8], encoding: &Encoding) -> u64 {
    let codes = encoding.decode(text);
    let codes = codes.strip_prefix(&[0xfeff]).unwrap_or(&codes);
    // Any two ASCII letters are some Chinese character in UTF-16, but seldom meant as one.
    let is_misread_ascii = codes.len() < text.len() && text.iter().all(|byte| matches!(byte, b' '..=b'~'));
    let misreading = if is_misread_ascii && !encoding.is_stateful() { 2 * text.len() as u64 } else { 0 };
    let disorder = if encoding.is_stateful() && !encoding.is_valid(text) { 500 } else { 0 };
    disorder + misreading + codes.iter().map(|&code| character_oddness(code)).sum::<u64>()
}

fn character_oddness(code: u32) -> u64 {
    match code {
        _ if is_error(code) => 1000,
        0x10000.. => 40,
        0x21..=0x2f => 6,
        _ if is_common(code) => 1,
        _ => 30,
    }
}

/// Whether everyday text in some language has the character.
fn is_common(code: u32) -> bool {
    const LATIN_LETTERS: &str = "ĀāĄąĆćČčĎďĒēĘęĚěĞğĪīİıŁłŃńŇňŌōŐőŘřŚśŞşŠšŤťŪūŮůŰűŹźŻżŽž";
    let is_in = |table: &table::Table, first, last| table.sequence(code).is_some_and(|at| (first..=last).contains(&at));
    match code {
        0x09 | 0x0a | 0x0d | 0x20..=0x7e | 0xa1..=0xac | 0xae..=0xff => true,
        0x100..=0x17f => char::from_u32(code).is_some_and(|letter| LATIN_LETTERS.contains(letter)),
        // Combining marks, Greek and Cyrillic; Hebrew; Arabic; the scripts of India; Thai.
        0x300..=0x45f | 0x5d0..=0x5ea | 0x600..=0x6ff | 0x900..=0xdff | 0xe01..=0xe5b => true,
        // Punctuation, the euro and trade mark signs; CJK punctuation and kana; width variants.
        0x2010..=0x2037 | 0x20ac | 0x2122 | 0x3000..=0x30ff | 0xff01..=0xff9f => true,
        // Each national standard puts its most used characters first.
        0x4e00..=0x9fff => {
            is_in(&table::EUC_JP, 0xb0a1, 0xcfd3)
                || is_in(&table::EUC_CN, 0xb0a1, 0xd7f9)
                || is_in(&table::BIG5, 0xa440, 0xc67e)
        }
        0xac00..=0xd7a3 => is_in(&table::EUC_KR, 0xb0a1, 0xc8fe),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefers_the_plausible_reading() {
        let candidates = ["ISO-8859-1", "UTF-8"].map(|name| Encoding::named(name.as_bytes()).unwrap());
        let detect = |text| Detector { is_strict: true, respects_order: true }.detect(&[text], &candidates);
        assert_eq!(detect("déjà vu, señor".as_bytes()).unwrap().name, "UTF-8");
        assert_eq!(detect(b"d\xe9j\xe0").unwrap().name, "ISO-8859-1");
    }
}
