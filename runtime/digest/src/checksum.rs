//! The checksums and the table hashes.

use xxhash_rust::xxh3;

use crate::blocks::word32;
use crate::{Progress, Seed, State};

pub const MINIMUM_SECRET_LENGTH: usize = 136;

impl State for adler2::Adler32 {
    fn update(&mut self, bytes: &[u8]) {
        self.write_slice(bytes);
    }

    fn finish(self) -> Vec<u8> {
        self.checksum().to_be_bytes().to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Progress::without_blocks(&self.checksum().to_le_bytes())
    }

    fn resume(&mut self, chain: &[u8], _: u64) {
        *self = Self::from_checksum(word32(chain));
    }
}

impl State for crc32fast::Hasher {
    fn update(&mut self, bytes: &[u8]) {
        Self::update(self, bytes);
    }

    fn finish(self) -> Vec<u8> {
        self.finalize().to_be_bytes().to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Progress::without_blocks(&(!self.clone().finalize()).to_le_bytes())
    }

    fn resume(&mut self, chain: &[u8], _: u64) {
        *self = Self::new_with_initial(!word32(chain));
    }
}

type CrcTable = crc::Crc<u32, crc::Table<16>>;

#[derive(Clone)]
pub(crate) struct Crc {
    table: &'static CrcTable,
    digest: crc::Digest<'static, u32, crc::Table<16>>,
    to_bytes: fn(u32) -> [u8; 4],
}

impl Crc {
    pub fn bzip2() -> Self {
        static TABLE: CrcTable = CrcTable::new(&crc::CRC_32_BZIP2);
        Self { table: &TABLE, digest: TABLE.digest(), to_bytes: u32::to_le_bytes }
    }

    pub fn castagnoli() -> Self {
        static TABLE: CrcTable = CrcTable::new(&crc::CRC_32_ISCSI);
        Self { table: &TABLE, digest: TABLE.digest(), to_bytes: u32::to_be_bytes }
    }
}

impl State for Crc {
    fn update(&mut self, bytes: &[u8]) {
        self.digest.update(bytes);
    }

    fn finish(self) -> Vec<u8> {
        (self.to_bytes)(self.digest.finalize()).to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Progress::without_blocks(&(!self.digest.clone().finalize()).to_le_bytes())
    }

    fn resume(&mut self, chain: &[u8], _: u64) {
        let register = word32(chain);
        self.digest =
            self.table.digest_with_initial(if self.table.algorithm.refin { register.reverse_bits() } else { register });
    }
}

#[derive(Clone, Copy)]
pub(crate) enum FnvOrder {
    MultiplyFirst,
    XorFirst,
}

/// The 32-bit form is the low half of the same arithmetic.
#[derive(Clone)]
pub(crate) struct Fnv {
    state: u64,
    prime: u64,
    bits: usize,
    order: FnvOrder,
}

impl Fnv {
    pub fn new(bits: usize, order: FnvOrder) -> Self {
        let (state, prime) = if bits == 32 { (0x811c9dc5, 0x01000193) } else { (0xcbf29ce484222325, 0x100000001b3) };
        Self { state, prime, bits, order }
    }
}

impl State for Fnv {
    fn update(&mut self, bytes: &[u8]) {
        self.state = bytes.iter().fold(self.state, |state, &byte| match self.order {
            FnvOrder::MultiplyFirst => state.wrapping_mul(self.prime) ^ u64::from(byte),
            FnvOrder::XorFirst => (state ^ u64::from(byte)).wrapping_mul(self.prime),
        });
    }

    fn finish(self) -> Vec<u8> {
        self.state.to_be_bytes()[8 - self.bits / 8..].to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Progress::without_blocks(&self.state.to_le_bytes()[..self.bits / 8])
    }

    fn resume(&mut self, chain: &[u8], _: u64) {
        self.state = chain.iter().rev().fold(0, |state, &byte| state << 8 | u64::from(byte));
    }
}

/// Jenkins's one-at-a-time hash.
#[derive(Clone, Default)]
pub(crate) struct OneAtATime(u32);

impl State for OneAtATime {
    fn update(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let spread = self.0.wrapping_add(byte.into()).wrapping_mul(1 << 10 | 1);
            self.0 = spread ^ spread >> 6;
        }
    }

    fn finish(self) -> Vec<u8> {
        let spread = self.0.wrapping_mul(1 << 3 | 1);
        (spread ^ spread >> 11).wrapping_mul(1 << 15 | 1).to_be_bytes().to_vec()
    }

    fn progress(&self) -> Option<Progress> {
        Progress::without_blocks(&self.0.to_le_bytes())
    }

    fn resume(&mut self, chain: &[u8], _: u64) {
        self.0 = word32(chain);
    }
}

#[derive(Clone)]
pub(crate) struct Xxh3 {
    bits: usize,
    input: Xxh3Input,
}

#[derive(Clone)]
enum Xxh3Input {
    Streamed(Box<xxh3::Xxh3>),
    /// The crate streams only with a secret of the default length.
    Held {
        secret: Vec<u8>,
        bytes: Vec<u8>,
    },
}

impl Xxh3 {
    pub fn new(bits: usize, seed: &Seed) -> Self {
        let input = match seed {
            Seed::Secret(secret) if secret.len() >= MINIMUM_SECRET_LENGTH => {
                Xxh3Input::Held { secret: secret.clone(), bytes: Vec::new() }
            }
            _ => Xxh3Input::Streamed(Box::new(xxh3::Xxh3::with_seed(seed.number()))),
        };
        Self { bits, input }
    }
}

impl State for Xxh3 {
    fn update(&mut self, more: &[u8]) {
        match &mut self.input {
            Xxh3Input::Streamed(state) => state.update(more),
            Xxh3Input::Held { bytes, .. } => bytes.extend_from_slice(more),
        }
    }

    fn finish(self) -> Vec<u8> {
        let digest = match (self.bits, self.input) {
            (64, Xxh3Input::Streamed(state)) => state.digest().into(),
            (64, Xxh3Input::Held { secret, bytes }) => xxh3::xxh3_64_with_secret(&bytes, &secret).into(),
            (_, Xxh3Input::Streamed(state)) => state.digest128(),
            (_, Xxh3Input::Held { secret, bytes }) => xxh3::xxh3_128_with_secret(&bytes, &secret),
        };
        digest.to_be_bytes()[16 - self.bits / 8..].to_vec()
    }
}
