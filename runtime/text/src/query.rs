//! Query strings, and the variable names in them such as `a[b][]`.

use std::borrow::Cow;

use memchr::memchr;

use crate::url::{self, Style};
use crate::{ByteSet, is_space, split_at_byte, split_while, until_nul};

/// The decoded names and values of a query string.
pub fn pairs(query: &[u8], separators: ByteSet) -> impl Iterator<Item = (Cow<'_, [u8]>, Cow<'_, [u8]>)> {
    fn decoded(text: &[u8]) -> Cow<'_, [u8]> {
        url::decode(text, Style::Form).map_or(Cow::Borrowed(text), Cow::Owned)
    }
    until_nul(query).split(move |&byte| separators.contains(byte)).filter(|pair| !pair.is_empty()).map(|pair| {
        let (name, value) = split_at_byte(pair, b'=');
        (decoded(name), decoded(value.unwrap_or_default()))
    })
}

#[derive(Debug, PartialEq, Eq)]
pub struct VariableName<'a> {
    /// What precedes the brackets, with `_` for the bytes that a variable's name cannot have.
    pub base: Vec<u8>,
    /// `None` appends.
    pub keys: Vec<Option<&'a [u8]>>,
}

impl<'a> VariableName<'a> {
    pub fn parse(name: &'a [u8]) -> Option<Self> {
        let name = split_while(until_nul(name), |byte| byte == b' ').1;
        let (base @ [_, ..], mut rest) = split_while(name, |byte| byte != b'[') else { return None };
        let mut keys = Vec::new();
        while let [b'[', inside @ ..] = rest
            && let Some(end) = memchr(b']', inside)
        {
            keys.push(match inside[..end] {
                [] => None,
                [only] if is_space(only) => None,
                _ => Some(&inside[..end]),
            });
            rest = &inside[end + 1..];
        }
        let base = if keys.is_empty() { name } else { base };
        Some(Self { base: base.iter().map(|&byte| if b" .[".contains(&byte) { b'_' } else { byte }).collect(), keys })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names() {
        let name = VariableName::parse(b" a.b[c.d][]x").unwrap();
        assert_eq!(name, VariableName { base: b"a_b".into(), keys: vec![Some(b"c.d"), None] });
        assert_eq!(VariableName::parse(b"a[b.c").unwrap().base, b"a_b_c");
        assert_eq!(VariableName::parse(b"[a]"), None);
    }
}
