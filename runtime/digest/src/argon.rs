//! Argon2 password hashes, in the `$argon2id$v=19$m=..,t=..,p=..$salt$hash` format.

use argon2::{Algorithm, Argon2, Block, Params, Version};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::secrets_equal;

const HASH_LENGTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    I,
    Id,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub variant: Variant,
    pub version: u32,
    /// In KiB.
    pub memory: u32,
    pub time: u32,
    pub threads: u32,
}

impl Variant {
    pub fn name(self) -> &'static str {
        if self == Self::I { "argon2i" } else { "argon2id" }
    }
}

impl Settings {
    pub const CURRENT_VERSION: u32 = 19;

    /// Reads the start of a hash, and gives the rest.
    pub fn parse(hash: &[u8]) -> Option<(Self, &str)> {
        let (name, rest) = str::from_utf8(hash).ok()?.strip_prefix('$')?.split_once('$')?;
        let variant = [Variant::I, Variant::Id].into_iter().find(|variant| variant.name() == name)?;
        let (version, rest) = rest.strip_prefix("v=").map_or(Some(("16", rest)), |rest| rest.split_once('$'))?;
        let (memory, rest) = rest.strip_prefix("m=")?.split_once(",t=")?;
        let (time, rest) = rest.split_once(",p=")?;
        let (threads, rest) = rest.split_once('$')?;
        let [version, memory, time, threads] = [version, memory, time, threads].map(|number| number.parse().ok());
        Some((Self { variant, version: version?, memory: memory?, time: time?, threads: threads? }, rest))
    }

    pub fn hash(self, password: &[u8], salt: &[u8]) -> Result<String, &'static str> {
        let Self { variant, version, memory, time, threads } = self;
        let digest = STANDARD_NO_PAD.encode(self.derive(password, salt, HASH_LENGTH)?);
        let salt = STANDARD_NO_PAD.encode(salt);
        Ok(format!("${}$v={version}$m={memory},t={time},p={threads}${salt}${digest}", variant.name()))
    }

    fn derive(self, password: &[u8], salt: &[u8], length: usize) -> Result<Vec<u8>, &'static str> {
        if u64::from(self.memory) < 8 * u64::from(self.threads) {
            return Err("Memory cost is too small");
        }
        let params = Params::new(self.memory, self.time, self.threads, Some(length)).or(Err("Invalid parameters"))?;
        let mut blocks = Vec::new();
        blocks.try_reserve_exact(params.block_count()).or(Err("Memory allocation error"))?;
        blocks.resize(params.block_count(), Block::new());
        let algorithm = if self.variant == Variant::I { Algorithm::Argon2i } else { Algorithm::Argon2id };
        let argon = Argon2::new(algorithm, Version::try_from(self.version).or(Err("Invalid version"))?, params);
        let mut digest = vec![0; length];
        argon.hash_password_into_with_memory(password, salt, &mut digest, blocks).or(Err("Invalid salt"))?;
        Ok(digest)
    }
}

pub fn verify(password: &[u8], hash: &[u8]) -> bool {
    let check = || {
        let (settings, rest) = Settings::parse(hash)?;
        let (salt, digest) = rest.split_once('$')?;
        let (salt, digest) = (STANDARD_NO_PAD.decode(salt).ok()?, STANDARD_NO_PAD.decode(digest).ok()?);
        Some(secrets_equal(&settings.derive(password, &salt, digest.len()).ok()?, &digest))
    };
    check().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn verifies_only_the_password() {
        let settings = Settings { variant: Variant::Id, version: 19, memory: 8, time: 1, threads: 1 };
        let hash = settings.hash(b"secret", b"some salt").unwrap();
        assert!(verify(b"secret", hash.as_bytes()));
        assert!(!verify(b"Secret", hash.as_bytes()));
    }
}
