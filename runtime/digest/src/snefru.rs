//! Merkle's Snefru, with eight passes and a 256-bit digest. No crate offers it.

use crate::blocks::Blocks;
use crate::{Progress, State};

/// The sixteen standard S-boxes, which Merkle drew from RAND's million random digits: 256 little-endian words each.
/// They are part of the algorithm's definition. These bytes are the table of RHash 1.4.3 (0BSD licence).
static BOXES: &[u8; 16 * 256 * 4] = include_bytes!("snefru-boxes.bin");

#[derive(Clone)]
pub(crate) struct Snefru {
    state: [u32; 8],
    blocks: Blocks<32>,
}

impl Snefru {
    pub fn new() -> Self {
        Self { state: [0; 8], blocks: Blocks::new() }
    }
}

impl State for Snefru {
    fn update(&mut self, bytes: &[u8]) {
        self.blocks.feed(bytes, |block| compress(&mut self.state, block));
    }

    fn finish(mut self) -> Vec<u8> {
        let length = self.blocks.total_length;
        self.update(&[0; 32][..length.wrapping_neg() % 32]);
        self.update(&[&[0; 24][..], &(length as u64).wrapping_mul(8).to_be_bytes()].concat());
        self.state.map(u32::to_be_bytes).concat()
    }

    fn progress(&self) -> Option<Progress> {
        Some(self.blocks.progress(self.state.map(u32::to_le_bytes).concat()))
    }

    fn resume(&mut self, chain: &[u8], consumed: u64) {
        (self.state, self.blocks) = (crate::blocks::words32(chain), Blocks::after(consumed));
    }
}

fn compress(state: &mut [u32; 8], block: &[u8; 32]) {
    let input = block.as_chunks().0;
    let mut words: [u32; 16] =
        std::array::from_fn(|at| if at < 8 { state[at] } else { u32::from_be_bytes(input[at - 8]) });
    for pair in BOXES.as_chunks::<4>().0.as_chunks::<512>().0 {
        for turn in [16, 8, 16, 24] {
            for at in 0..16 {
                let entry = u32::from_le_bytes(pair[(at & 2) << 7 | usize::from(words[at] as u8)]);
                words[(at + 1) % 16] ^= entry;
                words[(at + 15) % 16] ^= entry;
            }
            words = words.map(|word| word.rotate_right(turn));
        }
    }
    state.iter_mut().zip(words.iter().rev()).for_each(|(word, mixed)| *word ^= mixed);
}
