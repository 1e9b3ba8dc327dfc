//! HMAC and key derivation.

use howdah_digest::keyed::Cryptographic;
use howdah_digest::{ALGORITHMS, Algorithm};
use howdah_ext_standard_strings::present_digest;
use howdah_vm::*;

use crate::digest_of;

pub const FUNCTIONS: &[Builtin] = functions![hash_hmac, hash_hmac_algos, hash_pbkdf2, hash_hkdf];

pub fn cryptographic_named(name: &[u8]) -> Result<Cryptographic> {
    let algorithm = Algorithm::named(name).and_then(Cryptographic::new);
    algorithm.ok_or_else(|| argument_error(1, "must be a valid cryptographic hashing algorithm"))
}

#[php_function]
fn hash_hmac(algo: &[u8], data: &[u8], #[sensitive] key: &[u8], #[default(false)] binary: bool) -> Result<Str> {
    Ok(digest_of(cryptographic_named(algo)?.hmac(key), data, binary))
}

#[php_function]
fn hash_hmac_algos() -> Array {
    ALGORITHMS.iter().filter(|algorithm| algorithm.block_size.is_some()).map(|algorithm| algorithm.name).collect()
}

#[php_function]
fn hash_pbkdf2(
    algo: &[u8],
    #[sensitive] password: &[u8],
    salt: &[u8],
    iterations: i64,
    #[default(0)] length: i64,
    #[default(false)] binary: bool,
    #[default([])] _options: &Array,
) -> Result<Str> {
    let algorithm = cryptographic_named(algo)?;
    if iterations < 1 {
        return Err(argument_error(4, "must be greater than 0"));
    }
    let characters_per_byte = if binary { 1 } else { 2 };
    let length = match length {
        ..0 => return Err(argument_error(5, "must be greater than or equal to 0")),
        0 => algorithm.digest_size() * characters_per_byte,
        _ => length as usize,
    };
    heap().allocator.check(length, 1)?;
    let key = algorithm.pbkdf2(password, salt, iterations as u64, length.div_ceil(characters_per_byte));
    let text = present_digest(&key, binary);
    Ok(text.slice(0..length.min(text.len())))
}

#[php_function]
fn hash_hkdf(
    algo: &[u8],
    #[sensitive] key: &[u8],
    #[default(0)] length: i64,
    #[default("")] info: &[u8],
    #[default("")] salt: &[u8],
) -> Result<Vec<u8>> {
    let algorithm = cryptographic_named(algo)?;
    let longest = 255 * algorithm.digest_size();
    let length = match length {
        _ if key.is_empty() => return Err(argument_error(2, "must not be empty")),
        ..0 => return Err(argument_error(3, "must be greater than or equal to 0")),
        0 => algorithm.digest_size(),
        _ if length as usize > longest => {
            return Err(argument_error(3, format!("must be less than or equal to {longest}")));
        }
        _ => length as usize,
    };
    Ok(algorithm.hkdf(key, salt, info, length))
}
