//! A hash in progress, as the list of words and strings in which PHP serializes it, so that either can go on with what
//! the other has begun.

use crate::{Algorithm, Hasher, Progress, Seed};

#[derive(Debug, PartialEq, Eq)]
pub enum Member {
    Word(u32),
    Bytes(Vec<u8>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Malformed {
    /// The member at this offset in the state is missing, or of the wrong type or size.
    Member(usize),
    OutOfRange,
}

/// Sizes are in words, but those of strings in bytes.
#[derive(Clone, Copy)]
enum Field {
    Chain(usize),
    ChainString(usize),
    /// Keccak's state, with some lanes inverted.
    Sponge,
    /// The length so far in bits, low word first.
    Bits,
    BitsHighFirst,
    /// The same in 256 bits, as a big-endian string.
    BitsString,
    /// Without the unfinished block.
    ConsumedBits,
    /// The length so far in bytes.
    Length(usize),
    /// MD5's: 29 bits of the length, then the rest.
    SplitLength,
    /// Whether there has been a whole block.
    IsLong,
    /// The unfinished block.
    Pending(usize),
    PendingWords(usize),
    /// MurmurHash's: lanes of this size, each filled from its top, with the number of bytes at the bottom of the last.
    Carry {
        lanes: usize,
        size: usize,
    },
    PendingLength,
    PendingBits,
    /// The place in the sponge.
    Position,
    Unused(usize),
}

const INVERTED_LANES: [usize; 6] = [1, 2, 8, 12, 17, 20];

fn invert_lanes(mut sponge: Vec<u8>) -> Vec<u8> {
    INVERTED_LANES.iter().flat_map(|lane| lane * 8..lane * 8 + 8).for_each(|at| sponge[at] ^= 0xff);
    sponge
}

impl Field {
    /// In bytes, and whether it is a string.
    fn size(self) -> (usize, bool) {
        match self {
            Self::ChainString(size) | Self::Pending(size) => (size, true),
            Self::Sponge => (200, true),
            Self::BitsString => (32, true),
            Self::Chain(words) | Self::Length(words) | Self::PendingWords(words) | Self::Unused(words) => {
                (4 * words, false)
            }
            Self::Bits | Self::BitsHighFirst | Self::ConsumedBits | Self::SplitLength => (8, false),
            Self::Carry { lanes, size } => (lanes * size, false),
            Self::IsLong | Self::PendingLength | Self::PendingBits | Self::Position => (4, false),
        }
    }

    /// Its bytes, words being little-endian. Zeros at the end may be left out.
    fn encode(self, progress: &Progress, chain: &mut impl Iterator<Item = u8>) -> Vec<u8> {
        let Progress { consumed, pending, .. } = progress;
        let length = consumed.wrapping_add(pending.len() as u64);
        let number = match self {
            Self::Chain(_) | Self::ChainString(_) => return chain.take(self.size().0).collect(),
            Self::Sponge => return invert_lanes(chain.collect()),
            Self::BitsString => return [&[0; 24][..], &length.wrapping_mul(8).to_be_bytes()].concat(),
            Self::Pending(_) | Self::PendingWords(_) => return pending.clone(),
            Self::Carry { lanes, size } => {
                let mut carry = vec![0; lanes * size];
                for (lane, bytes) in carry.chunks_mut(size).zip(pending.chunks(size)) {
                    lane[size - bytes.len()..].copy_from_slice(bytes);
                }
                carry[(lanes - 1) * size] = pending.len() as u8;
                return carry;
            }
            Self::Bits => length.wrapping_mul(8),
            Self::BitsHighFirst => length.wrapping_mul(8).rotate_left(32),
            Self::ConsumedBits => consumed.wrapping_mul(8),
            Self::Length(_) | Self::Position => length,
            Self::SplitLength => length & 0x1fff_ffff | length >> 29 << 32,
            Self::IsLong => (*consumed > 0).into(),
            Self::PendingLength => pending.len() as u64,
            Self::PendingBits => pending.len() as u64 * 8,
            Self::Unused(_) => 0,
        };
        number.to_le_bytes().to_vec()
    }

    fn decode(self, bytes: Vec<u8>, found: &mut Found) {
        let number = bytes.iter().take(8).rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        match self {
            Self::Chain(_) | Self::ChainString(_) => found.chain.extend(bytes),
            Self::Sponge => found.chain = invert_lanes(bytes),
            Self::Bits | Self::ConsumedBits => found.length = number / 8,
            Self::BitsHighFirst => found.length = number.rotate_left(32) / 8,
            Self::BitsString => found.length = bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)) / 8,
            Self::Length(_) => found.length = number,
            Self::SplitLength => found.length = number & 0x1fff_ffff | number >> 32 << 29,
            Self::IsLong => found.is_long = number != 0,
            Self::Pending(_) | Self::PendingWords(_) => found.block = bytes,
            Self::Carry { lanes, size } => {
                let count = usize::from(bytes[(lanes - 1) * size]) % bytes.len();
                let filled =
                    |(at, lane): (usize, &[u8])| lane[size - count.saturating_sub(at * size).min(size)..].to_vec();
                found.block = bytes.chunks(size).enumerate().flat_map(filled).collect();
                found.block.resize(bytes.len(), 0);
            }
            Self::PendingLength => found.pending_length = Some(number),
            Self::Position => found.position = Some(number),
            Self::PendingBits | Self::Unused(_) => {}
        }
    }
}

/// What the fields have said.
#[derive(Default)]
struct Found {
    chain: Vec<u8>,
    length: u64,
    is_long: bool,
    block: Vec<u8>,
    pending_length: Option<u64>,
    position: Option<u64>,
}

fn layout(name: &str) -> Option<Vec<Field>> {
    use Field::*;
    let chained = |words, block| vec![Chain(words), Bits, Pending(block)];
    Some(match name {
        "md2" => vec![ChainString(48), ChainString(16), Pending(16), PendingLength],
        "md5" => vec![SplitLength, Chain(4), Pending(64), Unused(16)],
        "md4" | "ripemd128" => chained(4, 64),
        "sha1" | "ripemd160" => chained(5, 64),
        "sha224" | "sha256" | "ripemd256" => chained(8, 64),
        "ripemd320" => chained(10, 64),
        "sha384" | "sha512" | "sha512/224" | "sha512/256" => vec![Chain(16), Bits, Unused(2), Pending(128)],
        "whirlpool" => vec![Chain(16), BitsString, PendingLength, PendingBits, Pending(64)],
        "snefru" | "snefru256" => vec![Chain(8), Unused(8), BitsHighFirst, PendingLength, Pending(32)],
        "gost" | "gost-crypto" => vec![Chain(16), Bits, PendingLength, Pending(32)],
        "adler32" | "crc32" | "crc32b" | "crc32c" | "fnv132" | "fnv1a32" | "joaat" => vec![Chain(1)],
        "fnv164" | "fnv1a64" => vec![Chain(2)],
        "murmur3a" => vec![Chain(1), Carry { lanes: 1, size: 4 }, Length(1)],
        "murmur3c" => vec![Chain(4), Carry { lanes: 4, size: 4 }, Length(1)],
        "murmur3f" => vec![Chain(4), Carry { lanes: 2, size: 8 }, Length(1)],
        "xxh32" => vec![Length(1), IsLong, Chain(4), PendingWords(4), PendingLength, Unused(1)],
        "xxh64" => vec![Length(2), Chain(8), PendingWords(8), PendingLength, Unused(3)],
        _ if name.starts_with("sha3-") => vec![Sponge, Position],
        _ if name.starts_with("tiger") => vec![Chain(6), ConsumedBits, Pending(64), PendingLength],
        _ if name.starts_with("haval") => chained(8, 128),
        _ => return None,
    })
}

impl Algorithm {
    /// PHP's number for the format, if the algorithm has one.
    pub fn snapshot_version(&self) -> Option<i64> {
        layout(self.name).map(|fields| if matches!(fields[0], Field::Sponge) { 100 } else { 2 })
    }

    /// `hasher` is one that this algorithm has started.
    pub fn snapshot(&self, hasher: &Hasher) -> Option<Vec<Member>> {
        let progress = hasher.0.progress()?;
        let (mut members, mut chain) = (Vec::new(), progress.chain.iter().copied());
        for field in layout(self.name)? {
            let (mut bytes, (size, is_string)) = (field.encode(&progress, &mut chain), field.size());
            bytes.resize(size, 0);
            match is_string {
                true => members.push(Member::Bytes(bytes)),
                false => members.extend(bytes.as_chunks().0.iter().map(|&word| Member::Word(u32::from_le_bytes(word)))),
            }
        }
        Some(members)
    }

    pub fn restore(&self, mut members: impl Iterator<Item = Member>) -> Result<Hasher, Malformed> {
        let (mut found, mut offset) = (Found::default(), 0);
        for field in layout(self.name).ok_or(Malformed::Member(0))? {
            let (mut bytes, (size, is_string)) = (Vec::new(), field.size());
            while bytes.len() < size {
                match members.next() {
                    Some(Member::Bytes(string)) if is_string && string.len() == size => bytes = string,
                    Some(Member::Word(word)) if !is_string => bytes.extend(word.to_le_bytes()),
                    _ => return Err(Malformed::Member(offset + bytes.len())),
                }
            }
            field.decode(bytes, &mut found);
            offset += size;
        }
        let block_size = found.block.len().max(1) as u64;
        let pending_length = found.pending_length.unwrap_or(found.length % block_size);
        let is_past_sponge = found.position.is_some_and(|position| position >= self.block_size.unwrap_or(0) as u64);
        if pending_length >= block_size || is_past_sponge {
            return Err(Malformed::OutOfRange);
        }
        let mut consumed = found.position.unwrap_or(found.length - found.length % block_size);
        // XXH32 keeps only the low half of the length.
        if found.is_long && consumed == 0 {
            consumed = 1 << 32;
        }
        let mut hasher = self.start(&Seed::None);
        hasher.0.resume(&found.chain, consumed);
        hasher.update(&found.block[..pending_length as usize]);
        Ok(hasher)
    }
}

#[cfg(test)]
mod tests {
    use crate::{ALGORITHMS, Seed};

    #[test]
    fn a_restored_hash_goes_on_as_the_first_would_have() {
        let bytes: Vec<u8> = (0..=255).cycle().take(700).collect();
        for algorithm in ALGORITHMS.iter().filter(|algorithm| algorithm.snapshot_version().is_some()) {
            for split in [0, 3, 64, 141, 399] {
                let mut first = algorithm.start(&Seed::None);
                first.update(&bytes[..split]);
                let mut second = algorithm.restore(algorithm.snapshot(&first).unwrap().into_iter()).unwrap();
                second.update(&bytes[split..]);
                assert_eq!(second.finish(), algorithm.digest(&[&bytes]), "{} at {split}", algorithm.name);
            }
        }
    }
}
