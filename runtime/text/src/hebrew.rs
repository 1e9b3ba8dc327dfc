//! `hebrev`: from logical to visual order, for ISO-8859-8 text.

fn is_hebrew(byte: u8) -> bool {
    (224..=250).contains(&byte)
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn is_newline(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn is_neutral(byte: u8) -> bool {
    is_blank(byte) || byte.is_ascii_punctuation()
}

fn mirrored(byte: u8) -> u8 {
    const PAIRS: &[u8] = b"()[]<>{}/\\";
    PAIRS.iter().position(|&member| member == byte).map_or(byte, |at| PAIRS[at ^ 1])
}

/// Reorders `text` for a display that only runs left to right. A non-zero `line_limit` wraps the lines.
pub fn to_visual(text: &[u8], line_limit: i64) -> Vec<u8> {
    let reversed = reverse_runs(text);
    let mut out = Vec::with_capacity(text.len());
    let mut rest = &reversed[..];
    // Reversing also reversed the order of the lines, so they are taken from the end.
    while !rest.is_empty() {
        let longest = if line_limit == 0 { usize::MAX } else { line_limit.max(0) as usize + 1 };
        let earliest = rest.len().saturating_sub(longest);
        let (mut start, mut separator) = (earliest, &[][..]);
        if let Some(last) = rest[earliest..].iter().rposition(|&byte| is_newline(byte)) {
            let end = earliest + last + 1;
            start = end - rest[..end].iter().rev().take_while(|&&byte| is_newline(byte)).count();
            separator = &rest[start..end];
        }
        let is_full = line_limit != 0 && (rest.len() - start) as i64 > line_limit;
        if separator.is_empty()
            && let Some(blank) = rest[start..].iter().position(|&byte| is_blank(byte)).filter(|&at| is_full || at == 0)
        {
            (start, separator) = (start + blank, b"\n");
        }
        out.extend_from_slice(&rest[start + separator.len()..]);
        out.extend_from_slice(separator);
        rest = &rest[..start];
    }
    out
}

/// Reverses the text, but keeps each run of Latin text readable.
fn reverse_runs(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    let mut in_hebrew = text.first().copied().is_some_and(is_hebrew);
    let mut start = 0;
    while start < text.len() {
        // The first byte of the text belongs to the first run, whatever it is.
        let from = if out.is_empty() && start == 0 { 1 } else { start };
        let run_end = |accept: fn(u8) -> bool| from + text[from..].iter().take_while(|&&byte| accept(byte)).count();
        if in_hebrew {
            let end = run_end(|byte| is_hebrew(byte) || is_neutral(byte) || is_newline(byte));
            out.extend(text[start..end].iter().map(|&byte| mirrored(byte)));
            start = end;
        } else {
            let mut end = run_end(|byte| !is_hebrew(byte) && !is_newline(byte));
            while end > start + 1 && is_neutral(text[end - 1]) && !matches!(text[end - 1], b'/' | b'-') {
                end -= 1;
            }
            out.extend(text[start..end].iter().rev());
            start = end;
        }
        in_hebrew = !in_hebrew;
    }
    out.reverse();
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reorders() {
        assert_eq!(to_visual(b"\xe0\xe1 (abc) \xe2.\nxyz", 0), b".\xe2 (abc) \xe1\xe0\nxyz");
    }
}
