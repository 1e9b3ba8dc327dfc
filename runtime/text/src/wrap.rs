//! `wordwrap`.

use std::ops::Range;

/// The places in `text` where `line_break` is to go: a range is one space that it replaces, or empty for a cut word.
pub fn find_breaks(text: &[u8], width: i64, line_break: &[u8], cuts_words: bool) -> Vec<Range<usize>> {
    // Only with a one-byte break and no cutting does PHP see a break that ends the text.
    let sees_final_break = line_break.len() == 1 && !cuts_words;
    let mut breaks = Vec::new();
    let mut line_start = 0;
    let mut last_space = None;
    let mut at = 0;
    while at < text.len() {
        let is_full = (at as i64 - line_start as i64) >= width;
        if text[at] == line_break[0]
            && text[at..].starts_with(line_break)
            && (sees_final_break || at + line_break.len() < text.len())
        {
            at += line_break.len();
            (line_start, last_space) = (at, None);
            continue;
        }
        let gap = match last_space {
            _ if text[at] == b' ' => {
                last_space = Some(at).filter(|&space| space > line_start);
                is_full.then_some(at..at + 1)
            }
            Some(space) if is_full => Some(space..space + 1),
            None if is_full && cuts_words => Some(at..at),
            _ => None,
        };
        if let Some(gap) = gap {
            (line_start, last_space) = (gap.end, None);
            breaks.push(gap);
        }
        at += 1;
    }
    breaks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn breaks() {
        assert_eq!(find_breaks(b"one two three four", 7, b"\n", false), [7..8, 13..14]);
        assert_eq!(find_breaks(b"a abcdefg", 4, b"\n", true), [1..2, 6..6]);
    }
}
