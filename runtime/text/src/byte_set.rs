//! Sets of bytes, for the functions that take a list of characters.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteSet([u64; 4]);

impl ByteSet {
    pub const ALPHABETIC: Self = Self::of(b"").with_range(b'a', b'z').with_range(b'A', b'Z');
    pub const ALPHANUMERIC: Self = Self::ALPHABETIC.with_range(b'0', b'9');

    #[inline]
    pub const fn of(bytes: &[u8]) -> Self {
        Self([0; 4]).with(bytes)
    }

    #[inline]
    pub const fn with(mut self, mut bytes: &[u8]) -> Self {
        while let [first, rest @ ..] = bytes {
            self.insert(*first);
            bytes = rest;
        }
        self
    }

    pub const fn with_range(mut self, first: u8, last: u8) -> Self {
        let mut byte = first as usize;
        while byte <= last as usize {
            self.insert(byte as u8);
            byte += 1;
        }
        self
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub const fn complement(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([!a, !b, !c, !d])
    }

    /// Reads a list in which `a..z` is a range. Each malformed range adds its warning to `faults`.
    pub fn with_ranges_from(mut self, list: &[u8], faults: &mut Vec<&'static str>) -> Self {
        let mut at = 0;
        while at < list.len() {
            match list[at..] {
                [first, b'.', b'.', last, ..] if first <= last => {
                    self = self.with_range(first, last);
                    at += 3;
                }
                [b'.', b'.', ..] => faults.push(match (list[..at].last(), list.get(at + 2)) {
                    (None, _) => "Invalid '..'-range, no character to the left of '..'",
                    (_, None) => "Invalid '..'-range, no character to the right of '..'",
                    (first, last) if first > last => "Invalid '..'-range, '..'-range needs to be incrementing",
                    _ => "Invalid '..'-range",
                }),
                _ => self.insert(list[at]),
            }
            at += 1;
        }
        self
    }

    #[inline]
    pub const fn insert(&mut self, byte: u8) {
        self.0[(byte >> 6) as usize] |= 1 << (byte & 63);
    }

    #[inline]
    pub const fn contains(&self, byte: u8) -> bool {
        self.0[(byte >> 6) as usize] >> (byte & 63) & 1 != 0
    }

    /// The position of the first member in `text`.
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        text.iter().position(|&byte| self.contains(byte))
    }

    /// How many members `text` starts with.
    #[inline]
    pub fn prefix_length(&self, text: &[u8]) -> usize {
        text.iter().position(|&byte| !self.contains(byte)).unwrap_or(text.len())
    }

    /// How many members `text` ends with.
    #[inline]
    pub fn suffix_length(&self, text: &[u8]) -> usize {
        text.iter().rev().position(|&byte| !self.contains(byte)).unwrap_or(text.len())
    }

    /// Copies `text`, letting `escape` write each member. Gives `None` when there is no member.
    #[inline]
    pub fn escape(&self, mut text: &[u8], mut escape: impl FnMut(&mut Vec<u8>, u8)) -> Option<Vec<u8>> {
        let mut next = Some(self.find(text)?);
        let mut out = Vec::with_capacity(text.len() + text.len() / 4 + 16);
        while let Some(at) = next {
            out.extend_from_slice(&text[..at]);
            escape(&mut out, text[at]);
            text = &text[at + 1..];
            next = self.find(text);
        }
        out.extend_from_slice(text);
        Some(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges() {
        let mut faults = Vec::new();
        assert_eq!(ByteSet::default().with_ranges_from(b"a..cx", &mut faults), ByteSet::of(b"abcx"));
        assert!(faults.is_empty());
        assert_eq!(ByteSet::default().with_ranges_from(b"z..a", &mut faults), ByteSet::of(b"z.a"));
        assert_eq!(faults, ["Invalid '..'-range, '..'-range needs to be incrementing"]);
    }
}
