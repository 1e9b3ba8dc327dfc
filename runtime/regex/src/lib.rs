//! A safe interface to PCRE2 and its JIT, with PHP's pattern syntax and PHP's rule for repeated matching.
//!
//! A [`Regex`] is immutable. A [`Matcher`] holds the scratch memory that all searches of a thread share, and a
//! [`Search`] borrows it only for one match at a time, so a callback may start searches of its own.

mod delimited;
mod regex;
mod search;

pub use regex::{CompileError, Options, Regex};
pub use search::{Captures, Limits, MatchError, Matcher, Search, Subject};

/// The version and date of PCRE2.
pub fn version() -> String {
    let mut buffer = [0u8; 64];
    // SAFETY: PCRE2 documents that the version needs at most 24 bytes.
    let length = unsafe { pcre2_sys::pcre2_config_8(pcre2_sys::PCRE2_CONFIG_VERSION, buffer.as_mut_ptr().cast()) };
    String::from_utf8_lossy(&buffer[..length as usize - 1]).into_owned()
}

pub fn supports_jit() -> bool {
    let mut answer = 0u32;
    // SAFETY: this query writes one `u32`.
    unsafe { pcre2_sys::pcre2_config_8(pcre2_sys::PCRE2_CONFIG_JIT, (&raw mut answer).cast()) };
    answer != 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(pattern: &str, subject: &[u8]) -> Result<Vec<(usize, usize)>, MatchError> {
        let regex = Regex::delimited(pattern.as_bytes(), true).unwrap();
        let (mut matcher, mut search) = (Matcher::default(), Search::new(&regex, Subject::Bytes(subject), 0));
        let mut found = Vec::new();
        while let Some(captures) = search.next(&mut matcher)? {
            found.push((captures.whole().start, captures.whole().end));
        }
        Ok(found)
    }

    #[test]
    fn an_empty_match_is_retried_as_a_longer_one() {
        assert_eq!(matches("/|a/", b"ab"), Ok(vec![(0, 0), (0, 1), (1, 1), (2, 2)]));
    }

    #[test]
    fn unicode_patterns_step_by_character_and_check_their_subject() {
        assert_eq!(matches("{}u", "é".as_bytes()), Ok(vec![(0, 0), (2, 2)]));
        assert_eq!(matches("/a/u", b"a\xff"), Err(MatchError::BadUtf8));
    }

    #[test]
    fn malformed_patterns() {
        let error = |pattern: &str| String::from_utf8(Regex::delimited(pattern.as_bytes(), false).err().unwrap());
        assert_eq!(error("(a").unwrap(), "No ending matching delimiter ')' found");
        assert_eq!(error("/a/k").unwrap(), "Unknown modifier 'k'");
        assert_eq!(error("/(/").unwrap(), "Compilation failed: missing closing parenthesis at offset 1");
    }
}
