//! Counting characters in UTF-8 without decoding it.

#[inline]
pub(crate) fn is_continuation(byte: u8) -> bool {
    (byte as i8) < -0x40
}

#[inline]
pub(crate) fn validate(bytes: &[u8]) -> Option<&str> {
    simdutf8::basic::from_utf8(bytes).ok()
}

pub(crate) fn count(text: &[u8]) -> usize {
    // Sums that fit a byte let the compiler count a whole vector at a time.
    let count_chunk =
        |chunk: &[u8]| chunk.iter().fold(0u8, |sum, &byte| sum.wrapping_add(u8::from(!is_continuation(byte))));
    text.chunks(224).map(|chunk| usize::from(count_chunk(chunk))).sum()
}

/// Where the character with this index starts. One past the last gives the end of the text.
pub(crate) fn offset(text: &[u8], mut index: usize) -> Option<usize> {
    let mut at = 0;
    // No character is shorter than a byte, so this many bytes cannot overshoot.
    while index >= 16 {
        let stride = text.get(at..)?.get(..index)?;
        (at, index) = (at + index, index - count(stride));
    }
    (at..=text.len()).filter(|&at| text.get(at).is_none_or(|&byte| !is_continuation(byte))).nth(index)
}

/// Where the last `count` characters start.
pub(crate) fn offset_from_end(text: &[u8], count: usize) -> Option<usize> {
    (0..=text.len()).rev().filter(|&at| text.get(at).is_none_or(|&byte| !is_continuation(byte))).nth(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_agree_with_the_standard_library() {
        let text = "aé日😀".repeat(30);
        for (index, at) in text.char_indices().map(|(at, _)| at).chain([text.len()]).enumerate() {
            assert_eq!(offset(text.as_bytes(), index), Some(at));
            assert_eq!(offset_from_end(text.as_bytes(), 120 - index), Some(at));
        }
        assert_eq!(offset(text.as_bytes(), 121), None);
    }
}
