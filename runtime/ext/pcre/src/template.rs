//! Replacement strings, in which `\1`, `$1` and `${1}` stand for groups.

use howdah_regex::Captures;
use howdah_vm::{Result, Str, heap};
use smallvec::SmallVec;

pub(crate) struct Template<'a> {
    /// Literal text, each perhaps followed by a group.
    parts: SmallVec<[(&'a [u8], Option<usize>); 4]>,
}

impl<'a> Template<'a> {
    pub fn parse(text: &'a [u8]) -> Self {
        let mut parts = SmallVec::new();
        let (mut start, mut at) = (0, 0);
        while at < text.len() {
            if let [b'\\', b'\\' | b'$', ..] = text[at..] {
                parts.push((&text[start..at], None));
                (start, at) = (at + 1, at + 2);
            } else if let Some((group, rest)) = reference(&text[at..]) {
                parts.push((&text[start..at], Some(group)));
                at = text.len() - rest.len();
                start = at;
            } else {
                at += 1;
            }
        }
        parts.push((&text[start..], None));
        Self { parts }
    }

    #[inline]
    pub fn expand(&self, subject: &[u8], captures: Captures<'_>, out: &mut Str) -> Result<()> {
        for &(literal, group) in &self.parts {
            out.push(literal);
            if let Some(range) = group.and_then(|number| captures.group(number)) {
                out.push(&subject[range]);
                heap().allocator.check_limit()?;
            }
        }
        Ok(())
    }
}

/// The group that `text` starts by naming, and what follows.
fn reference(text: &[u8]) -> Option<(usize, &[u8])> {
    let (digits, closer) = match text {
        [b'$', b'{', rest @ ..] => (rest, &b"}"[..]),
        [b'$' | b'\\', rest @ ..] => (rest, &b""[..]),
        _ => return None,
    };
    let (number, rest) = match *digits {
        [tens @ b'0'..=b'9', ones @ b'0'..=b'9', ref rest @ ..] => ((tens - b'0') * 10 + (ones - b'0'), rest),
        [ones @ b'0'..=b'9', ref rest @ ..] => (ones - b'0', rest),
        _ => return None,
    };
    Some((number.into(), rest.strip_prefix(closer)?))
}
