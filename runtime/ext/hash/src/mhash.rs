//! The deprecated `mhash` functions, which know the algorithms by number.

use howdah_digest::Algorithm;
use howdah_digest::keyed::Cryptographic;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] =
    functions![mhash_get_block_size, mhash_get_hash_name, mhash_keygen_s2k, mhash_count, mhash];

macro_rules! algorithms {
    ($($constant:ident = $number:literal $name:literal,)*) => {
        constants! { $($constant: i64 = $number, deprecated " since 8.5, as the mhash*() functions were deprecated";)* }

        const NUMBERED: &[(i64, &str, &str)] = &[$(($constant, stringify!($constant), $name)),*];
    };
}

algorithms! {
    MHASH_CRC32 = 0 "crc32",
    MHASH_MD5 = 1 "md5",
    MHASH_SHA1 = 2 "sha1",
    MHASH_HAVAL256 = 3 "haval256,3",
    MHASH_RIPEMD160 = 5 "ripemd160",
    MHASH_TIGER = 7 "tiger192,3",
    MHASH_GOST = 8 "gost",
    MHASH_CRC32B = 9 "crc32b",
    MHASH_HAVAL224 = 10 "haval224,3",
    MHASH_HAVAL192 = 11 "haval192,3",
    MHASH_HAVAL160 = 12 "haval160,3",
    MHASH_HAVAL128 = 13 "haval128,3",
    MHASH_TIGER128 = 14 "tiger128,3",
    MHASH_TIGER160 = 15 "tiger160,3",
    MHASH_MD4 = 16 "md4",
    MHASH_SHA256 = 17 "sha256",
    MHASH_ADLER32 = 18 "adler32",
    MHASH_SHA224 = 19 "sha224",
    MHASH_SHA512 = 20 "sha512",
    MHASH_SHA384 = 21 "sha384",
    MHASH_WHIRLPOOL = 22 "whirlpool",
    MHASH_RIPEMD128 = 23 "ripemd128",
    MHASH_RIPEMD256 = 24 "ripemd256",
    MHASH_RIPEMD320 = 25 "ripemd320",
    MHASH_SNEFRU256 = 27 "snefru256",
    MHASH_MD2 = 28 "md2",
    MHASH_FNV132 = 29 "fnv132",
    MHASH_FNV1A32 = 30 "fnv1a32",
    MHASH_FNV164 = 31 "fnv164",
    MHASH_FNV1A64 = 32 "fnv1a64",
    MHASH_JOAAT = 33 "joaat",
    MHASH_CRC32C = 34 "crc32c",
    MHASH_MURMUR3A = 35 "murmur3a",
    MHASH_MURMUR3C = 36 "murmur3c",
    MHASH_MURMUR3F = 37 "murmur3f",
    MHASH_XXH32 = 38 "xxh32",
    MHASH_XXH64 = 39 "xxh64",
    MHASH_XXH3 = 40 "xxh3",
    MHASH_XXH128 = 41 "xxh128",
}

fn numbered(number: i64) -> Option<&'static Algorithm> {
    Algorithm::named(NUMBERED.iter().find(|entry| entry.0 == number)?.2.as_bytes())
}

/// The size of the digest, despite the name.
#[php_function(attributes = "#[\\Deprecated(since: '8.1')]")]
fn mhash_get_block_size(algo: i64) -> OrFalse<usize> {
    numbered(algo).map(|algorithm| algorithm.digest(&[]).len()).into()
}

#[php_function(attributes = "#[\\Deprecated(since: '8.1')]")]
fn mhash_get_hash_name(algo: i64) -> OrFalse<&'static str> {
    NUMBERED.iter().find(|entry| entry.0 == algo).and_then(|entry| entry.1.strip_prefix("MHASH_")).into()
}

/// OpenPGP's salted string-to-key.
#[php_function(attributes = "#[\\Deprecated(since: '8.1')]")]
fn mhash_keygen_s2k(vm: &mut Vm, algo: i64, password: &[u8], salt: &[u8], length: i64) -> Result<OrFalse<Vec<u8>>> {
    if length <= 0 {
        return Err(argument_error(4, "must be a greater than 0"));
    }
    let Some(algorithm) = numbered(algo) else { return Ok(OrFalse::FALSE) };
    heap().allocator.check(length as usize, 1)?;
    let salt: [u8; 8] = std::array::from_fn(|at| salt.get(at).copied().unwrap_or(0));
    let (mut key, mut zeros) = (Vec::new(), Vec::new());
    while key.len() < length as usize {
        vm.poll()?;
        key.extend(algorithm.digest(&[&zeros, &salt, password]));
        zeros.push(0);
    }
    key.truncate(length as usize);
    Ok(OrFalse::some(key))
}

/// The highest number.
#[php_function(attributes = "#[\\Deprecated(since: '8.1')]")]
fn mhash_count() -> i64 {
    MHASH_XXH128
}

#[php_function(attributes = "#[\\Deprecated(since: '8.1')]")]
fn mhash(algo: i64, data: &[u8], #[default(null)] key: Option<&[u8]>) -> Result<OrFalse<Vec<u8>>> {
    let Some(algorithm) = numbered(algo) else { return Ok(OrFalse::FALSE) };
    let Some(key) = key else { return Ok(OrFalse::some(algorithm.digest(&[data]))) };
    let keyed = Cryptographic::new(algorithm);
    let mut hasher =
        keyed.ok_or_else(|| argument_error(1, "must be a valid cryptographic hashing algorithm"))?.hmac(key);
    hasher.update(data);
    Ok(OrFalse::some(hasher.finish()))
}
