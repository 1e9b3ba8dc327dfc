//! Private keys under a passphrase: PKCS #5's second scheme, and OpenSSL's older one.

use howdah_vm::Result;

use crate::cipher::{Cipher, Parameters};
use crate::der::{self, OCTETS, Reader, SEQUENCE};
use crate::digest::Digest;

const PBES2: &str = "1.2.840.113549.1.5.13";
const PBKDF2: &str = "1.2.840.113549.1.5.12";
const ITERATIONS: u32 = 2048;
/// A key from elsewhere must not hold the request up for minutes.
const MOST_ITERATIONS: u32 = 10_000_000;

const HMACS: [(&str, &str); 5] = [
    ("1.2.840.113549.2.7", "sha1"),
    ("1.2.840.113549.2.8", "sha224"),
    ("1.2.840.113549.2.9", "sha256"),
    ("1.2.840.113549.2.10", "sha384"),
    ("1.2.840.113549.2.11", "sha512"),
];

const CIPHERS: [(&str, &str); 4] = [
    ("1.2.840.113549.3.7", "des-ede3-cbc"),
    ("2.16.840.1.101.3.4.1.2", "aes-128-cbc"),
    ("2.16.840.1.101.3.4.1.22", "aes-192-cbc"),
    ("2.16.840.1.101.3.4.1.42", "aes-256-cbc"),
];

fn name_in(table: &[(&str, &'static str)], oid: &str) -> Option<&'static [u8]> {
    table.iter().find(|known| known.0 == oid).map(|known| known.1.as_bytes())
}

fn decrypt(cipher: Cipher, key: &[u8], iv: &[u8], bytes: Vec<u8>) -> Option<Vec<u8>> {
    let parameters =
        (iv.len() == cipher.iv_length()).then_some(Parameters { key, iv, is_padded: true, header: b"" })?;
    cipher.decrypt(&parameters, bytes, b"").ok()
}

/// From an `EncryptedPrivateKeyInfo` to a `PrivateKeyInfo`.
pub fn unlock(encoded: &[u8], passphrase: &[u8]) -> Option<Vec<u8>> {
    let mut whole = Reader(encoded).sequence()?;
    let mut scheme = whole.sequence()?;
    scheme.oid().filter(|oid| oid == PBES2)?;
    let mut steps = scheme.sequence()?;
    let (mut derivation, mut encryption) = (steps.sequence()?, steps.sequence()?);
    derivation.oid().filter(|oid| oid == PBKDF2)?;
    let mut details = derivation.sequence()?;
    let (salt, iterations, _key_length) = (details.contents(OCTETS)?, details.small()?, details.small());
    let digest = details.sequence().map_or(Some(&b"sha1"[..]), |mut hmac| name_in(&HMACS, &hmac.oid()?))?;
    let cipher = Cipher::named(name_in(&CIPHERS, &encryption.oid()?)?).filter(|_| iterations <= MOST_ITERATIONS)?;
    let key = Digest::named(digest)?.pbkdf2(passphrase, salt, iterations, cipher.key_length())?;
    decrypt(cipher, &key, encryption.contents(OCTETS)?, whole.contents(OCTETS)?.to_vec())
}

/// The reverse of [`unlock`], with AES-256 and SHA-256.
pub fn lock(private_info: &[u8], passphrase: &[u8]) -> Result<Option<Vec<u8>>> {
    let (salt, iv, hmac, cipher) = (crate::random_bytes(16)?, crate::random_bytes(16)?, HMACS[2], CIPHERS[3]);
    let encrypt = || {
        let cipher = Cipher::named(cipher.1.as_bytes())?;
        let key = Digest::named(hmac.1.as_bytes())?.pbkdf2(passphrase, &salt, ITERATIONS, cipher.key_length())?;
        cipher.encrypt(&Parameters { key: &key, iv: &iv, is_padded: true, header: b"" }, private_info).ok()
    };
    let identified = |oid: &str, parameters: &[u8]| der::encode(SEQUENCE, &[&der::oid(oid), parameters]);
    let octets = |bytes: &[u8]| der::encode(OCTETS, &[bytes]);
    let details = der::encode(
        SEQUENCE,
        &[&octets(&salt), &der::unsigned(&ITERATIONS.to_be_bytes()), &identified(hmac.0, der::NULL)],
    );
    let steps = der::encode(SEQUENCE, &[&identified(PBKDF2, &details), &identified(cipher.0, &octets(&iv))]);
    Ok(encrypt().map(|(bytes, _)| der::encode(SEQUENCE, &[&identified(PBES2, &steps), &octets(&bytes)])))
}

/// `header` is "cipher,iv".
pub fn unlock_traditional(header: &[u8], bytes: Vec<u8>, passphrase: &[u8]) -> Option<Vec<u8>> {
    let (name, iv) = str::from_utf8(header).ok()?.split_once(',')?;
    let iv = (0..iv.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(iv.get(at..at + 2)?, 16).ok())
        .collect::<Option<Vec<_>>>()?;
    let (cipher, salt) = (Cipher::named(name.as_bytes())?, iv.get(..8)?);
    let first = howdah_digest::md5(&[passphrase, salt].concat());
    let key = [first, howdah_digest::md5(&[&first, passphrase, salt].concat())].concat();
    decrypt(cipher, &key[..cipher.key_length()], &iv, bytes)
}
