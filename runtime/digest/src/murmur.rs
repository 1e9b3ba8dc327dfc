//! The three forms of Appleby's MurmurHash3, computed incrementally.

use crate::blocks::{Blocks, word32, words32, words64};
use crate::{Progress, State};

#[derive(Clone)]
pub(crate) struct Murmur32 {
    state: u32,
    blocks: Blocks<4>,
}

impl Murmur32 {
    pub fn new(seed: u32) -> Self {
        Self { state: seed, blocks: Blocks::new() }
    }

    fn scramble(block: [u8; 4]) -> u32 {
        u32::from_le_bytes(block).wrapping_mul(0xcc9e2d51).rotate_left(15).wrapping_mul(0x1b873593)
    }
}

impl State for Murmur32 {
    fn update(&mut self, bytes: &[u8]) {
        self.blocks.feed(bytes, |&block| {
            self.state = (self.state ^ Self::scramble(block)).rotate_left(13).wrapping_mul(5).wrapping_add(0xe6546b64);
        });
    }

    fn finish(self) -> Vec<u8> {
        let length = self.blocks.total_length as u32;
        avalanche32(self.state ^ length ^ Self::scramble(self.blocks.remainder())).to_be_bytes().to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Some(self.blocks.progress(self.state.to_le_bytes().to_vec()))
    }

    fn resume(&mut self, chain: &[u8], consumed: u64) {
        (self.state, self.blocks) = (word32(chain), Blocks::after(consumed));
    }
}

/// The 128-bit forms differ only in their lanes and constants.
macro_rules! murmur128 {
    ($name:ident, [$word:ty; $lanes:literal], $words:ident, $avalanche:ident,
     multipliers: $multipliers:expr, input_turns: $input_turns:expr, turns: $turns:expr, addends: $addends:expr) => {
        #[derive(Clone)]
        pub(crate) struct $name {
            state: [$word; $lanes],
            blocks: Blocks<16>,
        }

        impl $name {
            pub fn new(seed: u32) -> Self {
                Self { state: [seed.into(); $lanes], blocks: Blocks::new() }
            }

            fn scramble(block: &[u8; 16]) -> [$word; $lanes] {
                let words: [$word; $lanes] = $words(block);
                std::array::from_fn(|lane| {
                    let turned = words[lane].wrapping_mul($multipliers[lane]).rotate_left($input_turns[lane]);
                    turned.wrapping_mul($multipliers[(lane + 1) % $lanes])
                })
            }

            fn blend(lanes: [$word; $lanes]) -> [$word; $lanes] {
                let sum = lanes.into_iter().fold(0, <$word>::wrapping_add);
                std::array::from_fn(|lane| if lane == 0 { sum } else { lanes[lane].wrapping_add(sum) })
            }
        }

        impl State for $name {
            fn update(&mut self, bytes: &[u8]) {
                self.blocks.feed(bytes, |block| {
                    for (lane, input) in Self::scramble(block).into_iter().enumerate() {
                        let turned = (self.state[lane] ^ input).rotate_left($turns[lane]);
                        let sum = turned.wrapping_add(self.state[(lane + 1) % $lanes]);
                        self.state[lane] = sum.wrapping_mul(5).wrapping_add($addends[lane]);
                    }
                });
            }

            fn finish(self) -> Vec<u8> {
                let length = self.blocks.total_length as $word;
                let tail = Self::scramble(&self.blocks.remainder());
                let lanes = Self::blend(std::array::from_fn(|lane| self.state[lane] ^ tail[lane] ^ length));
                Self::blend(lanes.map($avalanche)).map(<$word>::to_be_bytes).concat()
            }

            fn progress(&self) -> Option<Progress> {
                Some(self.blocks.progress(self.state.map(<$word>::to_le_bytes).concat()))
            }

            fn resume(&mut self, chain: &[u8], consumed: u64) {
                (self.state, self.blocks) = ($words(chain), Blocks::after(consumed));
            }
        }
    };
}

murmur128!(Murmur4x32, [u32; 4], words32, avalanche32,
    multipliers: [0x239b961b, 0xab0e9789, 0x38b34ae5, 0xa1e38b93],
    input_turns: [15, 16, 17, 18],
    turns: [19, 17, 15, 13],
    addends: [0x561ccd1b, 0x0bcaa747, 0x96cd1c35, 0x32ac3b17]);

murmur128!(Murmur2x64, [u64; 2], words64, avalanche64,
    multipliers: [0x87c37b91114253d5, 0x4cf5ad432745937f],
    input_turns: [31, 33],
    turns: [27, 31],
    addends: [0x52dce729, 0x38495ab5]);

fn avalanche32(mut word: u32) -> u32 {
    word = (word ^ word >> 16).wrapping_mul(0x85ebca6b);
    word = (word ^ word >> 13).wrapping_mul(0xc2b2ae35);
    word ^ word >> 16
}

fn avalanche64(mut word: u64) -> u64 {
    word = (word ^ word >> 33).wrapping_mul(0xff51afd7ed558ccd);
    word = (word ^ word >> 33).wrapping_mul(0xc4ceb9fe1a85ec53);
    word ^ word >> 33
}
