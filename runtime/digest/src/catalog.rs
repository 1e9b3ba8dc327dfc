//! The algorithms, in the order of `hash_algos`.

use crate::checksum::{Crc, Fnv, FnvOrder, OneAtATime, Xxh3};
use crate::haval::Haval;
use crate::murmur::{Murmur2x64, Murmur4x32, Murmur32};
use crate::snefru::Snefru;
use crate::standard::{self, Saved};
use crate::tiger::Tiger;
use crate::xxhash::{Xxh32, Xxh64};
use crate::{Algorithm, Hasher, Seed};

pub static ALGORITHMS: [Algorithm; 60] = [
    cryptographic("md2", 16, |_| standard::start::<md2::Md2>(chained(64, 0, 16))),
    cryptographic("md4", 64, |_| standard::start::<md4::Md4>(chained(16, 8, 64))),
    cryptographic("md5", 64, |_| standard::start::<md5::Md5>(chained(16, 8, 64))),
    cryptographic("sha1", 64, |_| standard::start::<sha1::Sha1>(chained(20, 8, 64))),
    cryptographic("sha224", 64, |_| standard::start::<sha2::Sha224>(chained(32, 8, 64))),
    cryptographic("sha256", 64, |_| standard::start::<sha2::Sha256>(chained(32, 8, 64))),
    cryptographic("sha384", 128, |_| standard::start::<sha2::Sha384>(chained(64, 16, 128))),
    cryptographic("sha512/224", 128, |_| standard::start::<sha2::Sha512_224>(chained(64, 16, 128))),
    cryptographic("sha512/256", 128, |_| standard::start::<sha2::Sha512_256>(chained(64, 16, 128))),
    cryptographic("sha512", 128, |_| standard::start::<sha2::Sha512>(chained(64, 16, 128))),
    cryptographic("sha3-224", 144, |_| standard::start::<sha3::Sha3_224>(Saved::Sponge)),
    cryptographic("sha3-256", 136, |_| standard::start::<sha3::Sha3_256>(Saved::Sponge)),
    cryptographic("sha3-384", 104, |_| standard::start::<sha3::Sha3_384>(Saved::Sponge)),
    cryptographic("sha3-512", 72, |_| standard::start::<sha3::Sha3_512>(Saved::Sponge)),
    cryptographic("ripemd128", 64, |_| standard::start::<ripemd::Ripemd128>(chained(16, 8, 64))),
    cryptographic("ripemd160", 64, |_| standard::start::<ripemd::Ripemd160>(chained(20, 8, 64))),
    cryptographic("ripemd256", 64, |_| standard::start::<ripemd::Ripemd256>(chained(32, 8, 64))),
    cryptographic("ripemd320", 64, |_| standard::start::<ripemd::Ripemd320>(chained(40, 8, 64))),
    cryptographic("whirlpool", 64, |_| standard::start::<whirlpool::Whirlpool>(Saved::Whirlpool)),
    cryptographic("tiger128,3", 64, |_| Hasher::new(Tiger::new(128, 3))),
    cryptographic("tiger160,3", 64, |_| Hasher::new(Tiger::new(160, 3))),
    cryptographic("tiger192,3", 64, |_| Hasher::new(Tiger::new(192, 3))),
    cryptographic("tiger128,4", 64, |_| Hasher::new(Tiger::new(128, 4))),
    cryptographic("tiger160,4", 64, |_| Hasher::new(Tiger::new(160, 4))),
    cryptographic("tiger192,4", 64, |_| Hasher::new(Tiger::new(192, 4))),
    cryptographic("snefru", 32, |_| Hasher::new(Snefru::new())),
    cryptographic("snefru256", 32, |_| Hasher::new(Snefru::new())),
    cryptographic("gost", 32, |_| standard::start::<gost94::Gost94Test>(Saved::Gost)),
    cryptographic("gost-crypto", 32, |_| standard::start::<gost94::Gost94CryptoPro>(Saved::Gost)),
    checksum("adler32", |_| Hasher::new(adler2::Adler32::new())),
    checksum("crc32", |_| Hasher::new(Crc::bzip2())),
    checksum("crc32b", |_| Hasher::new(crc32fast::Hasher::new())),
    checksum("crc32c", |_| Hasher::new(Crc::castagnoli())),
    checksum("fnv132", |_| Hasher::new(Fnv::new(32, FnvOrder::MultiplyFirst))),
    checksum("fnv1a32", |_| Hasher::new(Fnv::new(32, FnvOrder::XorFirst))),
    checksum("fnv164", |_| Hasher::new(Fnv::new(64, FnvOrder::MultiplyFirst))),
    checksum("fnv1a64", |_| Hasher::new(Fnv::new(64, FnvOrder::XorFirst))),
    checksum("joaat", |_| Hasher::new(OneAtATime::default())),
    checksum("murmur3a", |seed| Hasher::new(Murmur32::new(seed.number() as u32))),
    checksum("murmur3c", |seed| Hasher::new(Murmur4x32::new(seed.number() as u32))),
    checksum("murmur3f", |seed| Hasher::new(Murmur2x64::new(seed.number() as u32))),
    checksum("xxh32", |seed| Hasher::new(Xxh32::new(seed.number() as u32))),
    checksum("xxh64", |seed| Hasher::new(Xxh64::new(seed.number()))),
    checksum("xxh3", |seed| Hasher::new(Xxh3::new(64, seed))),
    checksum("xxh128", |seed| Hasher::new(Xxh3::new(128, seed))),
    cryptographic("haval128,3", 128, |_| Hasher::new(Haval::new(128, 3))),
    cryptographic("haval160,3", 128, |_| Hasher::new(Haval::new(160, 3))),
    cryptographic("haval192,3", 128, |_| Hasher::new(Haval::new(192, 3))),
    cryptographic("haval224,3", 128, |_| Hasher::new(Haval::new(224, 3))),
    cryptographic("haval256,3", 128, |_| Hasher::new(Haval::new(256, 3))),
    cryptographic("haval128,4", 128, |_| Hasher::new(Haval::new(128, 4))),
    cryptographic("haval160,4", 128, |_| Hasher::new(Haval::new(160, 4))),
    cryptographic("haval192,4", 128, |_| Hasher::new(Haval::new(192, 4))),
    cryptographic("haval224,4", 128, |_| Hasher::new(Haval::new(224, 4))),
    cryptographic("haval256,4", 128, |_| Hasher::new(Haval::new(256, 4))),
    cryptographic("haval128,5", 128, |_| Hasher::new(Haval::new(128, 5))),
    cryptographic("haval160,5", 128, |_| Hasher::new(Haval::new(160, 5))),
    cryptographic("haval192,5", 128, |_| Hasher::new(Haval::new(192, 5))),
    cryptographic("haval224,5", 128, |_| Hasher::new(Haval::new(224, 5))),
    cryptographic("haval256,5", 128, |_| Hasher::new(Haval::new(256, 5))),
];

const fn cryptographic(name: &'static str, block_size: usize, start: fn(&Seed) -> Hasher) -> Algorithm {
    Algorithm { name, block_size: Some(block_size), start }
}

const fn checksum(name: &'static str, start: fn(&Seed) -> Hasher) -> Algorithm {
    Algorithm { name, block_size: None, start }
}

/// Sizes are in bytes.
const fn chained(chain: usize, counter: usize, block: u64) -> Saved {
    Saved::Chained { chain, counter, block }
}
