//! HMAC and the key derivations built on it, for an algorithm chosen at run time.

use crate::{Algorithm, Hasher, Seed, State};

#[derive(Clone)]
struct Hmac {
    inner: Hasher,
    outer: Hasher,
}

impl State for Hmac {
    fn update(&mut self, bytes: &[u8]) {
        self.inner.update(bytes);
    }

    fn finish(mut self) -> Vec<u8> {
        self.outer.update(&self.inner.finish());
        self.outer.finish()
    }
}

/// An algorithm that is fit for keys.
#[derive(Clone, Copy)]
pub struct Cryptographic {
    algorithm: &'static Algorithm,
    block_size: usize,
}

impl Cryptographic {
    pub fn new(algorithm: &'static Algorithm) -> Option<Self> {
        Some(Self { algorithm, block_size: algorithm.block_size? })
    }

    pub fn digest_size(self) -> usize {
        self.algorithm.digest(&[]).len()
    }

    pub fn hmac(self, key: &[u8]) -> Hasher {
        let mut block = if key.len() > self.block_size { self.algorithm.digest(&[key]) } else { key.to_vec() };
        block.resize(self.block_size, 0);
        let [inner, outer] = [0x36, 0x5c].map(|pad| {
            let mut hasher = self.algorithm.start(&Seed::None);
            hasher.update(&block.iter().map(|byte| byte ^ pad).collect::<Vec<u8>>());
            hasher
        });
        Hasher::new(Hmac { inner, outer })
    }

    /// RFC 8018.
    pub fn pbkdf2(self, password: &[u8], salt: &[u8], iterations: u64, length: usize) -> Vec<u8> {
        let hmac = self.hmac(password);
        let blocks = (1..=u32::MAX).flat_map(|index| {
            let mut link = sign(&hmac, &[salt, &index.to_be_bytes()]);
            let mut block = link.clone();
            for _ in 1..iterations {
                link = sign(&hmac, &[&link]);
                block.iter_mut().zip(&link).for_each(|(byte, other)| *byte ^= other);
            }
            block
        });
        blocks.take(length).collect()
    }

    /// RFC 5869. Gives at most 255 digests' worth.
    pub fn hkdf(self, key: &[u8], salt: &[u8], info: &[u8], length: usize) -> Vec<u8> {
        let hmac = self.hmac(&sign(&self.hmac(salt), &[key]));
        let mut block = Vec::new();
        let blocks = (1..=u8::MAX).flat_map(|index| {
            block = sign(&hmac, &[&block, info, &[index]]);
            block.clone()
        });
        blocks.take(length).collect()
    }
}

fn sign(hmac: &Hasher, parts: &[&[u8]]) -> Vec<u8> {
    let mut hmac = hmac.clone();
    parts.iter().for_each(|part| hmac.update(part));
    hmac.finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hex;

    #[test]
    fn derives_the_key_of_rfc_6070() {
        let sha1 = Cryptographic::new(Algorithm::named(b"sha1").unwrap()).unwrap();
        assert_eq!(hex(&sha1.pbkdf2(b"password", b"salt", 2, 20)), "ea6c014dc72d6f8ccd1ed92ace1d41f0d8de8957");
    }
}
