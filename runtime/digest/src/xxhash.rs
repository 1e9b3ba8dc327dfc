//! XXH32 and XXH64. The crate that computes XXH3 hides the state of these, which `serialize` needs.

use crate::blocks::{Blocks, words32, words64};
use crate::{Progress, State};

/// The two differ in their constants and in how they end.
macro_rules! xxhash {
    ($name:ident, $word:ty, $words:ident, primes: $primes:expr, turn: $turn:literal, shifts: $shifts:expr) => {
        #[derive(Clone)]
        pub(crate) struct $name {
            lanes: [$word; 4],
            blocks: Blocks<{ 4 * size_of::<$word>() }>,
        }

        impl $name {
            const PRIMES: [$word; 5] = $primes;

            pub fn new(seed: $word) -> Self {
                let [first, second, ..] = Self::PRIMES;
                let lanes = [first.wrapping_add(second), second, 0, first.wrapping_neg()];
                Self { lanes: lanes.map(|lane| lane.wrapping_add(seed)), blocks: Blocks::new() }
            }

            fn round(lane: $word, input: $word) -> $word {
                lane.wrapping_add(input.wrapping_mul(Self::PRIMES[1])).rotate_left($turn).wrapping_mul(Self::PRIMES[0])
            }
        }

        impl State for $name {
            fn update(&mut self, bytes: &[u8]) {
                self.blocks.feed(bytes, |block| {
                    let inputs: [$word; 4] = $words(block);
                    self.lanes = std::array::from_fn(|at| Self::round(self.lanes[at], inputs[at]));
                });
            }

            fn finish(self) -> Vec<u8> {
                let length = self.blocks.total_length;
                let turned = self.lanes.iter().zip([1, 7, 12, 18]).map(|(lane, turn)| lane.rotate_left(turn));
                // Until the first block, the third lane is the seed.
                let hash = match length < 4 * size_of::<$word>() {
                    true => self.lanes[2].wrapping_add(Self::PRIMES[4]),
                    false => self.merge(turned.fold(0, <$word>::wrapping_add)),
                };
                let mut hash = Self::absorb(hash.wrapping_add(length as $word), self.blocks.pending());
                let [first, second, third] = $shifts;
                hash = (hash ^ hash >> first).wrapping_mul(Self::PRIMES[1]);
                hash = (hash ^ hash >> second).wrapping_mul(Self::PRIMES[2]);
                (hash ^ hash >> third).to_be_bytes().to_vec()
            }

            fn progress(&self) -> Option<Progress> {
                Some(self.blocks.progress(self.lanes.map(<$word>::to_le_bytes).concat()))
            }

            fn resume(&mut self, chain: &[u8], consumed: u64) {
                (self.lanes, self.blocks) = ($words(chain), Blocks::after(consumed));
            }
        }
    };
}

xxhash!(Xxh32, u32, words32,
    primes: [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1], turn: 13, shifts: [15, 13, 16]);

xxhash!(Xxh64, u64, words64,
    primes: [0x9e3779b185ebca87, 0xc2b2ae3d27d4eb4f, 0x165667b19e3779f9, 0x85ebca77c2b2ae63, 0x27d4eb2f165667c5],
    turn: 31, shifts: [33, 29, 32]);

impl Xxh32 {
    fn merge(&self, sum: u32) -> u32 {
        sum
    }

    fn absorb(hash: u32, tail: &[u8]) -> u32 {
        let [p1, _, p3, p4, p5] = Self::PRIMES;
        let (words, bytes) = tail.as_chunks();
        let hash = words.iter().fold(hash, |hash, &word| {
            hash.wrapping_add(u32::from_le_bytes(word).wrapping_mul(p3)).rotate_left(17).wrapping_mul(p4)
        });
        bytes.iter().fold(hash, |hash, &byte| {
            hash.wrapping_add(u32::from(byte).wrapping_mul(p5)).rotate_left(11).wrapping_mul(p1)
        })
    }
}

impl Xxh64 {
    fn merge(&self, sum: u64) -> u64 {
        let [p1, _, _, p4, _] = Self::PRIMES;
        self.lanes.iter().fold(sum, |hash, &lane| (hash ^ Self::round(0, lane)).wrapping_mul(p1).wrapping_add(p4))
    }

    fn absorb(hash: u64, tail: &[u8]) -> u64 {
        let [p1, p2, p3, p4, p5] = Self::PRIMES;
        let (words, rest) = tail.as_chunks();
        let (halves, bytes) = rest.as_chunks();
        let hash = words.iter().fold(hash, |hash, &word| {
            (hash ^ Self::round(0, u64::from_le_bytes(word))).rotate_left(27).wrapping_mul(p1).wrapping_add(p4)
        });
        let hash = halves.iter().fold(hash, |hash, &half| {
            let input = u64::from(u32::from_le_bytes(half));
            (hash ^ input.wrapping_mul(p1)).rotate_left(23).wrapping_mul(p2).wrapping_add(p3)
        });
        bytes
            .iter()
            .fold(hash, |hash, &byte| (hash ^ u64::from(byte).wrapping_mul(p5)).rotate_left(11).wrapping_mul(p1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_crate() {
        let bytes: Vec<u8> = (0..100).collect();
        for part in (0..bytes.len()).map(|length| &bytes[..length]) {
            let (mut narrow, mut wide) = (Xxh32::new(7), Xxh64::new(7));
            narrow.update(part);
            wide.update(part);
            assert_eq!(narrow.finish(), xxhash_rust::xxh32::xxh32(part, 7).to_be_bytes());
            assert_eq!(wide.finish(), xxhash_rust::xxh64::xxh64(part, 7).to_be_bytes());
        }
    }
}
