//! Dividing a stream of bytes into blocks.

use crate::Progress;

#[derive(Clone)]
pub(crate) struct Blocks<const SIZE: usize> {
    partial: [u8; SIZE],
    pub total_length: usize,
}

impl<const SIZE: usize> Blocks<SIZE> {
    pub fn new() -> Self {
        Self { partial: [0; SIZE], total_length: 0 }
    }

    /// As it is after whole blocks of this many bytes in all.
    pub fn after(consumed: u64) -> Self {
        Self { total_length: consumed as usize, ..Self::new() }
    }

    pub fn pending(&self) -> &[u8] {
        &self.partial[..self.partial_length()]
    }

    pub fn progress(&self, chain: Vec<u8>) -> Progress {
        let consumed = (self.total_length - self.partial_length()) as u64;
        Progress { chain, consumed, pending: self.pending().to_vec() }
    }

    pub fn feed(&mut self, mut bytes: &[u8], mut consume: impl FnMut(&[u8; SIZE])) {
        let held = self.partial_length();
        self.total_length = self.total_length.wrapping_add(bytes.len());
        if held > 0 {
            let filling;
            (filling, bytes) = bytes.split_at(bytes.len().min(SIZE - held));
            self.partial[held..][..filling.len()].copy_from_slice(filling);
            if held + filling.len() == SIZE {
                consume(&self.partial);
            }
        }
        let (blocks, rest) = bytes.as_chunks();
        blocks.iter().for_each(consume);
        self.partial[..rest.len()].copy_from_slice(rest);
    }

    fn partial_length(&self) -> usize {
        self.total_length % SIZE
    }

    /// The unfinished block, filled with zeros.
    pub fn remainder(mut self) -> [u8; SIZE] {
        let length = self.partial_length();
        self.partial[length..].fill(0);
        self.partial
    }

    /// What completes the last block: a one, zeros, `parameters` and the length in bits.
    pub fn trailer(&self, parameters: &[u8]) -> Vec<u8> {
        let zeros = (2 * SIZE - self.partial_length() - parameters.len() - 9) % SIZE;
        [&[1], &[0; SIZE][..zeros], parameters, &(self.total_length as u64).wrapping_mul(8).to_le_bytes()].concat()
    }
}

pub(crate) fn word32(bytes: &[u8]) -> u32 {
    words32::<1>(bytes)[0]
}

pub(crate) fn words32<const COUNT: usize>(block: &[u8]) -> [u32; COUNT] {
    std::array::from_fn(|at| u32::from_le_bytes(block.as_chunks().0[at]))
}

pub(crate) fn words64<const COUNT: usize>(block: &[u8]) -> [u64; COUNT] {
    std::array::from_fn(|at| u64::from_le_bytes(block.as_chunks().0[at]))
}
