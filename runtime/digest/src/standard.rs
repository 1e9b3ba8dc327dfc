//! The algorithms that come from RustCrypto, and the way from their saved state to a [`Progress`].

use digest::Digest;
use digest::common::hazmat::{SerializableState, SerializedState};

use crate::blocks::words64;
use crate::{Hasher, Progress, State};

/// How the crate saves an algorithm's state.
#[derive(Clone, Copy)]
pub(crate) enum Saved {
    /// The chaining value, the number of blocks, then the unfinished block after its length. Sizes are in bytes.
    Chained { chain: usize, counter: usize, block: u64 },
    /// The same, but with each word of the chain in the other byte order.
    Whirlpool,
    /// The chaining value, the number of bytes and the sum, 32 bytes each, then the unfinished block.
    Gost,
    /// The whole sponge, then a position in it.
    Sponge,
}

#[derive(Clone)]
struct Standard<D>(D, Saved);

pub(crate) fn start<D: Digest + SerializableState + Clone + 'static>(saved: Saved) -> Hasher {
    Hasher::new(Standard(D::new(), saved))
}

const WHIRLPOOL: Saved = Saved::Chained { chain: 64, counter: 8, block: 64 };

fn swap_words(bytes: &[u8]) -> Vec<u8> {
    bytes.chunks(8).flat_map(|word| word.iter().rev().copied()).collect()
}

impl Saved {
    fn read(self, saved: &[u8]) -> Progress {
        let pending = |at: usize| saved[at + 1..][..saved[at].into()].to_vec();
        let number = |at: usize| words64::<1>(&saved[at..])[0];
        match self {
            Self::Chained { chain, counter, block } => Progress {
                chain: saved[..chain].to_vec(),
                consumed: if counter == 0 { 0 } else { number(chain).wrapping_mul(block) },
                pending: pending(chain + counter),
            },
            Self::Whirlpool => Progress { chain: swap_words(&saved[..64]), ..WHIRLPOOL.read(saved) },
            Self::Gost => Progress {
                chain: [&saved[..32], &saved[64..96]].concat(),
                consumed: number(32) / 8,
                pending: pending(96),
            },
            Self::Sponge => Progress { chain: saved[..200].to_vec(), consumed: saved[200].into(), pending: Vec::new() },
        }
    }

    /// All but the zeros at the end.
    fn write(self, chain: &[u8], consumed: u64) -> Vec<u8> {
        match self {
            Self::Chained { counter: 0, .. } => chain.to_vec(),
            Self::Chained { block, .. } => [chain, &(consumed / block).to_le_bytes()].concat(),
            Self::Whirlpool => WHIRLPOOL.write(&swap_words(chain), consumed),
            Self::Gost => [&chain[..32], &consumed.wrapping_mul(8).to_le_bytes(), &[0; 24], &chain[32..]].concat(),
            Self::Sponge => [chain, &[consumed as u8]].concat(),
        }
    }
}

impl<D: Digest + SerializableState + Clone + 'static> State for Standard<D> {
    fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(self) -> Vec<u8> {
        self.0.finalize().to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Some(self.1.read(&self.0.serialize()))
    }

    fn resume(&mut self, chain: &[u8], consumed: u64) {
        let mut saved = SerializedState::<D>::default();
        saved.iter_mut().zip(self.1.write(chain, consumed)).for_each(|(place, byte)| *place = byte);
        if let Ok(resumed) = D::deserialize(&saved) {
            self.0 = resumed;
        }
    }
}
