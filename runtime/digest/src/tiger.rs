//! Tiger, by Anderson and Biham. No crate offers the four-pass form that PHP has.

use std::num::Wrapping;
use std::sync::LazyLock;

use crate::blocks::{Blocks, words64};
use crate::{Progress, State};

type Word = Wrapping<u64>;
type Boxes = [[[u8; 8]; 256]; 4];

const INITIAL_STATE: [Word; 3] =
    [Wrapping(0x0123456789abcdef), Wrapping(0xfedcba9876543210), Wrapping(0xf096a5b4c3b2e187)];

/// The S-boxes are defined as the result of Tiger shuffling its own S-boxes.
static BOXES: LazyLock<Boxes> = LazyLock::new(|| {
    const SEED: &[u8; 64] = b"Tiger - A Fast New Hash Function, by Ross Anderson and Eli Biham";
    let mut boxes: Boxes = [std::array::from_fn(|row| [row as u8; 8]); 4];
    let mut state = INITIAL_STATE;
    for step in 0..5 * 256 * 4 {
        if step % 3 == 0 {
            compress(&boxes, &mut state, SEED, 3);
        }
        let (table, row) = (&mut boxes[step % 4], step / 4 % 256);
        for (column, other) in state[step % 3].0.to_le_bytes().map(usize::from).into_iter().enumerate() {
            (table[row][column], table[other][column]) = (table[other][column], table[row][column]);
        }
    }
    boxes
});

#[derive(Clone)]
pub(crate) struct Tiger {
    state: [Word; 3],
    blocks: Blocks<64>,
    bits: usize,
    passes: usize,
}

impl Tiger {
    pub fn new(bits: usize, passes: usize) -> Self {
        Self { state: INITIAL_STATE, blocks: Blocks::new(), bits, passes }
    }
}

impl State for Tiger {
    fn update(&mut self, bytes: &[u8]) {
        self.blocks.feed(bytes, |block| compress(&BOXES, &mut self.state, block, self.passes));
    }

    fn finish(mut self) -> Vec<u8> {
        self.update(&self.blocks.trailer(&[]));
        self.state.iter().flat_map(|word| word.0.to_le_bytes()).take(self.bits / 8).collect()
    }

    fn progress(&self) -> Option<Progress> {
        Some(self.blocks.progress(self.state.map(|word| word.0.to_le_bytes()).concat()))
    }

    fn resume(&mut self, chain: &[u8], consumed: u64) {
        (self.state, self.blocks) = (words64(chain).map(Wrapping), Blocks::after(consumed));
    }
}

fn compress(boxes: &Boxes, state: &mut [Word; 3], block: &[u8; 64], passes: usize) {
    let mut words = words64(block).map(Wrapping);
    let [mut a, mut b, mut c] = *state;
    for multiplier in [5, 7, 9, 9].into_iter().take(passes) {
        for word in words {
            c ^= word;
            let bytes = c.0.to_le_bytes();
            let entry = |table: usize, byte: usize| u64::from_le_bytes(boxes[table][usize::from(bytes[byte])]);
            a -= entry(0, 0) ^ entry(1, 2) ^ entry(2, 4) ^ entry(3, 6);
            b += entry(3, 1) ^ entry(2, 3) ^ entry(1, 5) ^ entry(0, 7);
            (a, b, c) = (b * Wrapping(multiplier), c, a);
        }
        schedule(&mut words);
    }
    *state = [a ^ state[0], b - state[1], c + state[2]];
}

fn schedule(x: &mut [Word; 8]) {
    x[0] -= x[7] ^ Wrapping(0xa5a5a5a5a5a5a5a5);
    x[1] ^= x[0];
    x[2] += x[1];
    x[3] -= x[2] ^ (!x[1] << 19);
    x[4] ^= x[3];
    x[5] += x[4];
    x[6] -= x[5] ^ (!x[4] >> 23);
    x[7] ^= x[6];
    x[0] += x[7];
    x[1] -= x[0] ^ (!x[7] << 19);
    x[2] ^= x[1];
    x[3] += x[2];
    x[4] -= x[3] ^ (!x[2] >> 23);
    x[5] ^= x[4];
    x[6] += x[5];
    x[7] -= x[6] ^ Wrapping(0x0123456789abcdef);
}
