//! Recognises keywords and the type names of casts, in any letter case.

use crate::TokenKind;

const SLOTS: usize = 512;

/// Keywords by [`hash`], with linear probing. The table is sparse, so most identifiers meet an empty slot at once.
static TABLE: [Option<TokenKind>; SLOTS] = {
    let mut table = [None; SLOTS];
    let mut index = 0;
    while index < TokenKind::KEYWORDS.len() {
        let keyword = TokenKind::KEYWORDS[index];
        let mut slot = hash(keyword.description().as_bytes());
        while table[slot].is_some() {
            slot = (slot + 1) % SLOTS;
        }
        table[slot] = Some(keyword);
        index += 1;
    }
    table
};

/// `word` must not be empty.
const fn hash(word: &[u8]) -> usize {
    const LOWER_CASE: u8 = 0x20;
    let (first, middle, last) =
        (word[0] | LOWER_CASE, word[word.len() / 2] | LOWER_CASE, word[word.len() - 1] | LOWER_CASE);
    (first as usize * 131 + middle as usize * 29 + last as usize * 7 + word.len() * 61) % SLOTS
}

#[inline]
pub(super) fn keyword(word: &[u8]) -> Option<TokenKind> {
    let mut slot = hash(word);
    while let Some(candidate) = TABLE[slot] {
        let spelling = candidate.description().as_bytes();
        if word == spelling || word.eq_ignore_ascii_case(spelling) {
            return Some(candidate);
        }
        slot = (slot + 1) % SLOTS;
    }
    word.eq_ignore_ascii_case(b"die").then_some(TokenKind::Exit)
}

/// The cast that `(word)` is.
pub(crate) fn cast_named(word: &[u8]) -> Option<TokenKind> {
    const CASTS: [(&str, TokenKind); 13] = [
        ("int", TokenKind::IntCast),
        ("string", TokenKind::StringCast),
        ("array", TokenKind::ArrayCast),
        ("bool", TokenKind::BoolCast),
        ("float", TokenKind::FloatCast),
        ("object", TokenKind::ObjectCast),
        ("void", TokenKind::VoidCast),
        ("integer", TokenKind::IntCast),
        ("boolean", TokenKind::BoolCast),
        ("double", TokenKind::FloatCast),
        ("real", TokenKind::FloatCast),
        ("binary", TokenKind::StringCast),
        ("unset", TokenKind::UnsetCast),
    ];
    CASTS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name.as_bytes())).map(|&(_, kind)| kind)
}
