//! As much of ASN.1's distinguished encoding as it takes to walk keys and certificates, and to put keys together.

pub const BOOLEAN: u8 = 0x01;
pub const INTEGER: u8 = 0x02;
pub const BITS: u8 = 0x03;
pub const OCTETS: u8 = 0x04;
pub const NULL: &[u8] = &[0x05, 0];
pub const OID: u8 = 0x06;
pub const SEQUENCE: u8 = 0x30;
pub const SET: u8 = 0x31;

/// The tag `[number]` of an element that holds others.
pub const fn explicit(number: u8) -> u8 {
    0xa0 | number
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub tag: u8,
    pub contents: &'a [u8],
    /// With the tag and the length.
    pub whole: &'a [u8],
}

/// Elements, one after another. It ends at one that is damaged.
#[derive(Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Iterator for Reader<'a> {
    type Item = Element<'a>;

    fn next(&mut self) -> Option<Element<'a>> {
        let (&[tag, first], mut rest) = self.0.split_first_chunk()?;
        let length = match first {
            ..=0x7f => first.into(),
            0x81..=0x84 => {
                rest.split_off(..usize::from(first & 7))?.iter().fold(0, |sum, &byte| sum << 8 | usize::from(byte))
            }
            _ => return None,
        };
        let contents = rest.split_off(..length)?;
        Some(Element { tag, contents, whole: self.0.split_off(..self.0.len() - rest.len())? })
    }
}

impl<'a> Reader<'a> {
    /// The next element, if it has this tag. If not, it stays the next.
    pub fn element(&mut self, tag: u8) -> Option<Element<'a>> {
        if self.0.first() == Some(&tag) { self.next() } else { None }
    }

    pub fn contents(&mut self, tag: u8) -> Option<&'a [u8]> {
        self.element(tag).map(|element| element.contents)
    }

    pub fn sequence(&mut self) -> Option<Self> {
        self.contents(SEQUENCE).map(Self)
    }

    /// A number that is not negative, big-endian.
    pub fn unsigned(&mut self) -> Option<&'a [u8]> {
        self.contents(INTEGER).map(without_leading_zeros)
    }

    pub fn small(&mut self) -> Option<u32> {
        self.unsigned()?.iter().try_fold(0u32, |sum, &byte| sum.checked_mul(256).map(|sum| sum + u32::from(byte)))
    }

    pub fn bits(&mut self) -> Option<&'a [u8]> {
        self.contents(BITS)?.get(1..)
    }

    /// In its dotted form.
    pub fn oid(&mut self) -> Option<String> {
        self.contents(OID).and_then(dotted)
    }
}

pub fn dotted(oid: &[u8]) -> Option<String> {
    let arc = |bytes: &[u8]| bytes.iter().fold(0u128, |sum, byte| sum << 7 | u128::from(byte & 0x7f));
    let mut arcs = oid.split_inclusive(|&byte| byte < 0x80).map(arc);
    let both = arcs.next()?;
    let first = (both / 40).min(2);
    Some(arcs.fold(format!("{first}.{}", both - first * 40), |text, arc| format!("{text}.{arc}")))
}

pub fn without_leading_zeros(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|&&byte| byte == 0).count()..]
}

pub fn encode(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    let length = contents.len().to_be_bytes();
    let header = match without_leading_zeros(&length) {
        [] | [..0x80] => vec![tag, contents.len() as u8],
        long => [&[tag, 0x80 | long.len() as u8], long].concat(),
    };
    [header, contents].concat()
}

pub fn unsigned(number: &[u8]) -> Vec<u8> {
    let number = without_leading_zeros(number);
    encode(INTEGER, &[if matches!(number, [..0x80, ..]) { &[] } else { &[0] }, number])
}

pub fn oid(dotted: &str) -> Vec<u8> {
    let mut arcs = dotted.split('.').filter_map(|arc| arc.parse::<u128>().ok());
    let both = arcs.by_ref().take(2).fold(0, |sum, arc| sum * 40 + arc);
    let groups = |arc: u128| {
        let count = arc.max(1).ilog2() / 7 + 1;
        (0..count).rev().map(move |group| (arc >> (7 * group)) as u8 & 0x7f | if group > 0 { 0x80 } else { 0 })
    };
    encode(OID, &[&[both].into_iter().chain(arcs).flat_map(groups).collect::<Vec<_>>()])
}
