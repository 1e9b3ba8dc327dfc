//! The encoded words of mail headers (RFC 2047): `=?charset?B?text?=`.

use howdah_text::transfer::{base64_decode, base64_encode, hex_pair, upper_hex};
use howdah_text::{ByteSet, search, split_while};

use crate::{Encoding, Substitution};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Base64,
    /// Escapes all but these bytes.
    Quoted(ByteSet),
}

impl Scheme {
    fn encode(self, bytes: &[u8]) -> Vec<u8> {
        let Self::Quoted(plain) = self else { return base64_encode(bytes) };
        let escape = |out: &mut Vec<u8>, byte| out.extend([b'='].into_iter().chain(upper_hex(byte)));
        plain.complement().escape(bytes, escape).unwrap_or_else(|| bytes.to_vec())
    }
}

pub struct WordWriter<'a> {
    pub charset_name: &'a [u8],
    pub encoding: &'a Encoding,
    pub scheme: Scheme,
    /// A word must have room for this many more bytes than it holds.
    pub spare_bytes: usize,
}

impl WordWriter<'_> {
    /// Makes a word of as many of `codes` as fit in `room` bytes, but at least one, and advances past them.
    pub fn take_word(&self, codes: &mut &[u32], room: usize) -> Vec<u8> {
        let word_of = |count: usize, spare_bytes: usize| {
            let (mut bytes, _) = self.encoding.encode(&codes[..count], Substitution::Character('?'.into()));
            bytes.resize(bytes.len() + spare_bytes, 0);
            let letter = if self.scheme == Scheme::Base64 { b"?B?" } else { b"?Q?" };
            [b"=?", self.charset_name, letter, &self.scheme.encode(&bytes), b"?="].concat()
        };
        let counts: Vec<usize> = (2..=codes.len().min(room)).collect();
        let count =
            codes.len().min(1 + counts.partition_point(|&count| word_of(count, self.spare_bytes).len() <= room));
        let word = word_of(count, 0);
        *codes = &codes[count..];
        word
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Word<'a> {
    pub charset_name: &'a [u8],
    pub bytes: Vec<u8>,
    /// Whether it ends in `?=`, rather than at the end of the text.
    pub is_closed: bool,
}

impl<'a> Word<'a> {
    /// Reads the word that `text` starts with, and gives what follows.
    pub fn parse(text: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (charset, [b'?', letter, b'?', rest @ ..]) = split_while(text.strip_prefix(b"=?")?, |byte| byte != b'?')
        else {
            return None;
        };
        let end = search::find(rest, b"?=");
        let (body, rest) = match end {
            Some(end) => (&rest[..end], &rest[end + 2..]),
            None => (rest.strip_suffix(b"?").unwrap_or(rest), &[][..]),
        };
        let bytes = match letter {
            b'B' | b'b' => base64_decode(body, false)?,
            b'Q' | b'q' => unquote(body),
            _ => return None,
        };
        // RFC 2231 lets a language follow the name.
        let charset_name = split_while(charset, |byte| byte != b'*').0;
        Some((Self { charset_name, bytes, is_closed: end.is_some() }, rest))
    }
}

fn unquote(mut body: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(body.len());
    while let Some(&byte) = body.split_off_first() {
        match (byte, body) {
            (b'_', _) => bytes.push(b' '),
            (b'=', [b'\r', b'\n', rest @ ..] | [b'\r' | b'\n', rest @ ..]) => body = rest,
            (b'=', _) => bytes.push(hex_pair(body).inspect(|_| body = &body[2..]).unwrap_or(byte)),
            _ => bytes.push(byte),
        }
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_holds_whole_characters() {
        let writer =
            WordWriter { charset_name: b"UTF-8", encoding: crate::UTF_8, scheme: Scheme::Base64, spare_bytes: 0 };
        let mut codes = &[0xe9; 5][..];
        let text = writer.take_word(&mut codes, 20);
        assert_eq!((Word::parse(&text).unwrap().0.bytes, codes.len()), ("ééé".into(), 2));
    }
}
