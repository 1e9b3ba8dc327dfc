//! Substring search, tuned for the short needles and nearby matches that scripts mostly have.

use memchr::{memchr, memchr_iter, memchr2_iter, memmem, memrchr};

/// How many false starts a search tolerates before it pays for building a vectorised, linear-time searcher.
const FALSE_STARTS: usize = 8;

#[inline]
pub fn find(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [] => Some(0),
        [byte] => memchr(byte, haystack),
        _ => find_several_bytes(haystack, needle),
    }
}

fn find_several_bytes(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    let last = needle.len() - 1;
    let starts = &haystack[..haystack.len().checked_sub(last)?];
    for (tries, at) in memchr_iter(needle[0], starts).enumerate() {
        if haystack[at + last] == needle[last] && haystack[at..=at + last] == *needle {
            return Some(at);
        }
        if tries == FALSE_STARTS {
            return memmem::find(&haystack[at..], needle).map(|found| at + found);
        }
    }
    None
}

#[inline]
pub fn rfind(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    match *needle {
        [byte] => memrchr(byte, haystack),
        _ => memmem::rfind(haystack, needle),
    }
}

/// The starts of the non-overlapping occurrences of a non-empty `needle`.
#[inline]
pub fn find_all<'a>(haystack: &'a [u8], needle: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    let mut from = 0;
    std::iter::from_fn(move || {
        let at = from + find(&haystack[from..], needle)?;
        from = at + needle.len();
        Some(at)
    })
}

/// The places where `needle` starts, in any ASCII case. It must not be empty.
fn caseless_matches<'a>(haystack: &'a [u8], needle: &'a [u8]) -> impl DoubleEndedIterator<Item = usize> + 'a {
    let starts = &haystack[..(haystack.len() + 1).saturating_sub(needle.len())];
    memchr2_iter(needle[0].to_ascii_lowercase(), needle[0].to_ascii_uppercase(), starts).filter(move |&at| {
        let candidate = &haystack[at..at + needle.len()];
        candidate[needle.len() - 1].eq_ignore_ascii_case(&needle[needle.len() - 1])
            && candidate.eq_ignore_ascii_case(needle)
    })
}

pub fn find_ignoring_case(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    if needle.is_empty() { Some(0) } else { caseless_matches(haystack, needle).next() }
}

pub fn rfind_ignoring_case(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    if needle.is_empty() { Some(haystack.len()) } else { caseless_matches(haystack, needle).next_back() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn survives_many_false_starts() {
        assert_eq!(find(b"aaaaaaaaaaaaaaaaaaab", b"aab"), Some(17));
        assert_eq!(find(b"a", b"aab"), None);
        assert_eq!(find_all(b"aaaaa", b"aa").collect::<Vec<_>>(), [0, 2]);
    }

    #[test]
    fn ignores_case() {
        assert_eq!(find_ignoring_case(b"xAbxaB", b"ab"), Some(1));
        assert_eq!(rfind_ignoring_case(b"xAbxaB", b"ab"), Some(4));
        assert_eq!(find_ignoring_case(b"a", b"abc"), None);
    }
}
