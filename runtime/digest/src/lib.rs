//! The hash algorithms of PHP behind one interface, and the password hashes built on them.

#![forbid(unsafe_code)]

pub mod argon;
mod blocks;
mod catalog;
mod checksum;
pub mod crypt;
mod haval;
pub mod keyed;
mod murmur;
pub mod snapshot;
mod snefru;
mod standard;
mod tiger;
mod xxhash;

pub use catalog::ALGORITHMS;
pub use checksum::MINIMUM_SECRET_LENGTH;
use ctutils::CtEq;
use digest::Digest;

pub struct Algorithm {
    pub name: &'static str,
    /// Only the cryptographic algorithms have one, and only they can be keyed.
    pub block_size: Option<usize>,
    start: fn(&Seed) -> Hasher,
}

/// The starting point of the MurmurHash and xxHash families. The others ignore it.
#[derive(Clone, Debug, Default)]
pub enum Seed {
    #[default]
    None,
    Number(u64),
    /// For XXH3 only, and ignored if shorter than [`MINIMUM_SECRET_LENGTH`].
    Secret(Vec<u8>),
}

impl Seed {
    fn number(&self) -> u64 {
        if let Self::Number(number) = *self { number } else { 0 }
    }
}

impl Algorithm {
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        ALGORITHMS.iter().find(|algorithm| algorithm.name.as_bytes().eq_ignore_ascii_case(name))
    }

    pub fn start(&self, seed: &Seed) -> Hasher {
        (self.start)(seed)
    }

    /// The digest of `parts`, joined.
    pub fn digest(&self, parts: &[&[u8]]) -> Vec<u8> {
        let mut hasher = self.start(&Seed::None);
        parts.iter().for_each(|part| hasher.update(part));
        hasher.finish()
    }
}

/// A hash in progress.
pub struct Hasher(Box<dyn BoxedState>);

impl Hasher {
    fn new(state: impl State) -> Self {
        Self(Box::new(state))
    }

    pub fn update(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> Vec<u8> {
        self.0.finish()
    }
}

impl Clone for Hasher {
    fn clone(&self) -> Self {
        self.0.duplicate()
    }
}

/// All that there is to a hash in progress.
struct Progress {
    /// The chaining value, in little-endian words.
    chain: Vec<u8>,
    /// How many bytes have gone into it.
    consumed: u64,
    /// Those that do not yet fill a block.
    pending: Vec<u8>,
}

impl Progress {
    fn without_blocks(chain: &[u8]) -> Option<Self> {
        Some(Self { chain: chain.to_vec(), consumed: 0, pending: Vec::new() })
    }
}

trait State: Clone + 'static {
    fn update(&mut self, bytes: &[u8]);
    fn finish(self) -> Vec<u8>;

    /// `None` for what cannot be saved.
    fn progress(&self) -> Option<Progress> {
        None
    }

    /// Goes on from a [`Progress`] of this algorithm, but for its pending bytes.
    fn resume(&mut self, _chain: &[u8], _consumed: u64) {}
}

/// [`State`] in a form that can be a trait object.
trait BoxedState {
    fn update(&mut self, bytes: &[u8]);
    fn finish(self: Box<Self>) -> Vec<u8>;
    fn duplicate(&self) -> Hasher;
    fn progress(&self) -> Option<Progress>;
    fn resume(&mut self, chain: &[u8], consumed: u64);
}

impl<S: State> BoxedState for S {
    fn update(&mut self, bytes: &[u8]) {
        State::update(self, bytes);
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        State::finish(*self)
    }

    fn duplicate(&self) -> Hasher {
        Hasher::new(self.clone())
    }

    fn progress(&self) -> Option<Progress> {
        State::progress(self)
    }

    fn resume(&mut self, chain: &[u8], consumed: u64) {
        State::resume(self, chain, consumed);
    }
}

pub fn md5(bytes: &[u8]) -> [u8; 16] {
    md5::Md5::digest(bytes).into()
}

pub fn sha1(bytes: &[u8]) -> [u8; 20] {
    sha1::Sha1::digest(bytes).into()
}

pub fn crc32(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

/// Compares in a time that depends only on the lengths.
pub fn secrets_equal(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && a.ct_eq(b).into()
}

#[cfg(test)]
fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_digests() {
        let text = b"The quick brown fox jumps over the lazy dog";
        for (name, expected) in [
            ("tiger128,3", "6d12a41e72e644f017b6f0e2f7b44c62"),
            ("tiger192,4", "c1f3a704e9f6267e9f75fa47191f83c354100a04c4f1dc6f"),
            ("gost", "77b7fa410c9ac58a25f49bca7d0468c9296529315eaca76bd1a10f376d1f4294"),
            ("snefru", "674caa75f9d8fd2089856b95e93a4fb42fa6c8702f8980e11d97a142d76cb358"),
            ("adler32", "5bdc0fda"),
            ("crc32", "61ee9d45"),
            ("crc32b", "414fa339"),
            ("crc32c", "22620404"),
            ("fnv132", "e9c86c6e"),
            ("fnv1a64", "f3f9b7f5e7e47110"),
            ("joaat", "519e91f5"),
            ("murmur3a", "2e4ff723"),
            ("murmur3c", "2f1583c3ecee2c675d7bf66ce5e91d2c"),
            ("murmur3f", "e34bbc7bbc071b6c7a433ca9c49a9347"),
            ("xxh32", "e85ea4de"),
            ("xxh128", "ddd650205ca3e7fa24a1cc2e3a8a7651"),
            ("haval128,3", "713502673d67e5fa557629a71d331945"),
            ("haval160,4", "6e739d01f5739ceed94da1a115b52d5951280560"),
            ("haval192,5", "023d045f75d4bf051fd6e50f7b7417bf9949c4b5d2b4b7ef"),
            ("haval224,3", "e1d5792306f56b22419662b06d1885a66dca3eba01f53274c89aeaeb"),
            ("haval256,4", "c0d4c6ea514105fd1a9c38a238553fb7fa21d4127eb1a3035a75ce9d06a83d96"),
        ] {
            assert_eq!(hex(&Algorithm::named(name.as_bytes()).unwrap().digest(&[text])), expected, "{name}");
        }
    }

    #[test]
    fn the_division_of_the_input_does_not_matter() {
        let bytes: Vec<u8> = (0..=255).cycle().take(700).collect();
        for algorithm in &ALGORITHMS {
            let parts: Vec<&[u8]> = bytes.chunks(13).collect();
            assert_eq!(algorithm.digest(&parts), algorithm.digest(&[&bytes]), "{}", algorithm.name);
        }
    }
}
