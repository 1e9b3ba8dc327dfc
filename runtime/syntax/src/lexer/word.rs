//! Names and keywords, including the keywords that depend on what follows them.

use super::{Lexer, is_name_part, is_name_start, keyword::keyword};
use crate::{TokenKind, TokenKind::*};

impl Lexer<'_> {
    #[inline]
    pub(super) fn word(&mut self) -> TokenKind {
        let start = self.position;
        let end = self.name_end(start + 1);
        let word = &self.source[start..end];
        let name_end = self.qualified_name_end(end);
        if name_end > end {
            let kind = if word.eq_ignore_ascii_case(b"namespace") { RelativeName } else { QualifiedName };
            return self.take(name_end - start, kind);
        }
        let before_set = || self.has_word_at(end, b"(set)");
        let (length, kind) = match keyword(word) {
            None => (word.len(), Identifier),
            Some(Public) if before_set() => (PublicSet.description().len(), PublicSet),
            Some(Protected) if before_set() => (ProtectedSet.description().len(), ProtectedSet),
            Some(Private) if before_set() => (PrivateSet.description().len(), PrivateSet),
            Some(Enum) if !self.enum_name_follows(end) => (word.len(), Identifier),
            Some(Yield) => return self.yield_or_yield_from(end),
            Some(kind) => (word.len(), kind),
        };
        self.take(length, kind)
    }

    /// The end of the `\Name` segments from `at`.
    #[inline]
    pub(super) fn qualified_name_end(&self, mut at: usize) -> usize {
        while self.byte_at(at) == b'\\' && is_name_start(self.byte_at(at + 1)) {
            at = self.name_end(at + 2);
        }
        at
    }

    fn enum_name_follows(&self, end: usize) -> bool {
        let next = self.trivia_end(end);
        is_name_start(self.byte_at(next))
            && !self.has_word_at(next, b"extends")
            && !self.has_word_at(next, b"implements")
    }

    fn yield_or_yield_from(&mut self, end: usize) -> TokenKind {
        let next = self.trivia_end(end);
        let from_end = next + "from".len();
        if self.has_word_at(next, b"from") && !is_name_part(self.byte_at(from_end)) {
            self.take_lines(from_end, YieldFrom)
        } else {
            self.take(end - self.position, Yield)
        }
    }
}
