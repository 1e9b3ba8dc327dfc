//! The ciphers, by OpenSSL's names.

use aes::{Aes128, Aes192, Aes256};
use des::TdesEde3;
use howdah_digest::secrets_equal;
use ring::aead;

use super::modes::{self, Blocks, Direction, keyed};
use crate::errors::{BAD_DECRYPT, Reason, WRONG_BLOCK_LENGTH};

pub const LONGEST_TAG: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Ecb,
    Cbc,
    Cfb,
    Cfb8,
    Ofb,
    Ctr,
    Gcm,
    /// ChaCha20's.
    Poly1305,
}

/// The first five suit any size of block.
const MODES: [(&str, Mode); 7] = [
    ("cbc", Mode::Cbc),
    ("cfb", Mode::Cfb),
    ("cfb8", Mode::Cfb8),
    ("ecb", Mode::Ecb),
    ("ofb", Mode::Ofb),
    ("ctr", Mode::Ctr),
    ("gcm", Mode::Gcm),
];

struct Family {
    name: &'static str,
    key_length: usize,
    block_size: usize,
    keyed: fn(&[u8]) -> Box<dyn Blocks>,
}

static FAMILIES: [Family; 4] = [
    Family { name: "aes-128", key_length: 16, block_size: 16, keyed: keyed::<Aes128> },
    Family { name: "aes-192", key_length: 24, block_size: 16, keyed: keyed::<Aes192> },
    Family { name: "aes-256", key_length: 32, block_size: 16, keyed: keyed::<Aes256> },
    Family { name: "des-ede3", key_length: 24, block_size: 8, keyed: keyed::<TdesEde3> },
];

const CHACHA: &str = "chacha20-poly1305";

pub const ALIASES: [(&str, &str); 8] = [
    ("aes128", "aes-128-cbc"),
    ("aes192", "aes-192-cbc"),
    ("aes256", "aes-256-cbc"),
    ("des-ede3", "des-ede3-ecb"),
    ("des3", "des-ede3-cbc"),
    ("id-aes128-gcm", "aes-128-gcm"),
    ("id-aes192-gcm", "aes-192-gcm"),
    ("id-aes256-gcm", "aes-256-gcm"),
];

impl Family {
    fn modes(&self) -> &'static [(&'static str, Mode)] {
        if self.block_size == 16 { &MODES } else { &MODES[..5] }
    }
}

pub fn names() -> impl Iterator<Item = String> {
    let of_family = |family: &'static Family| family.modes().iter().map(|(mode, _)| format!("{}-{mode}", family.name));
    FAMILIES.iter().flat_map(of_family).chain([CHACHA.into()])
}

#[derive(Clone, Copy)]
pub struct Cipher {
    /// `None` for ChaCha20.
    family: Option<&'static Family>,
    pub mode: Mode,
}

/// The key and the IV have the lengths that the cipher asks for, but GCM takes any IV that is not empty.
pub struct Parameters<'a> {
    pub key: &'a [u8],
    pub iv: &'a [u8],
    pub is_padded: bool,
    /// What is authenticated without being encrypted.
    pub header: &'a [u8],
}

impl Cipher {
    pub fn named(name: &[u8]) -> Option<Self> {
        let name = str::from_utf8(name).ok()?.to_ascii_lowercase();
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(&*name, |(_, name)| name);
        if name == CHACHA {
            return Some(Self { family: None, mode: Mode::Poly1305 });
        }
        let (family, mode) = name.rsplit_once('-')?;
        let family = FAMILIES.iter().find(|known| known.name == family)?;
        Some(Self { family: Some(family), mode: family.modes().iter().find(|known| known.0 == mode)?.1 })
    }

    pub fn key_length(self) -> usize {
        self.family.map_or(32, |family| family.key_length)
    }

    fn block_size(self) -> usize {
        self.family.filter(|_| matches!(self.mode, Mode::Ecb | Mode::Cbc)).map_or(1, |family| family.block_size)
    }

    pub fn iv_length(self) -> usize {
        match (self.family, self.mode) {
            (_, Mode::Ecb) => 0,
            (None, _) | (_, Mode::Gcm) => 12,
            (Some(family), _) => family.block_size,
        }
    }

    pub fn has_tag(self) -> bool {
        matches!(self.mode, Mode::Gcm | Mode::Poly1305)
    }

    /// Gives the tag, if the mode has one.
    fn run(self, direction: Direction, parameters: &Parameters<'_>, data: &mut [u8]) -> Result<Vec<u8>, Reason> {
        let (iv, header) = (parameters.iv, parameters.header);
        let Some(family) = self.family else { return chacha(direction, parameters, data).ok_or(BAD_DECRYPT) };
        if !data.len().is_multiple_of(self.block_size()) {
            return Err(WRONG_BLOCK_LENGTH);
        }
        let cipher = &*(family.keyed)(parameters.key);
        match self.mode {
            Mode::Ecb => modes::ecb(cipher, direction, data),
            Mode::Cbc => modes::cbc(cipher, direction, iv, data),
            Mode::Cfb => modes::cfb(cipher, direction, iv, family.block_size, data),
            Mode::Cfb8 => modes::cfb(cipher, direction, iv, 1, data),
            Mode::Ofb => modes::ofb(cipher, iv, data),
            Mode::Ctr => modes::ctr(cipher, iv, data),
            Mode::Gcm | Mode::Poly1305 => return Ok(modes::gcm(cipher, direction, iv, header, data).into()),
        }
        Ok(Vec::new())
    }

    /// Gives the encrypted bytes and the tag.
    pub fn encrypt(self, parameters: &Parameters<'_>, plain: &[u8]) -> Result<(Vec<u8>, Vec<u8>), Reason> {
        let size = self.block_size();
        let padding = if parameters.is_padded && size > 1 { size - plain.len() % size } else { 0 };
        let mut data = [plain, &vec![padding as u8; padding]].concat();
        self.run(Direction::Encrypt, parameters, &mut data).map(|tag| (data, tag))
    }

    /// `tag` may be cut short, but not empty.
    pub fn decrypt(self, parameters: &Parameters<'_>, mut data: Vec<u8>, tag: &[u8]) -> Result<Vec<u8>, Reason> {
        let expected = self.run(Direction::Decrypt, parameters, &mut data)?;
        if self.has_tag() && (tag.is_empty() || !expected.get(..tag.len()).is_some_and(|it| secrets_equal(it, tag))) {
            return Err(BAD_DECRYPT);
        }
        if parameters.is_padded && self.block_size() > 1 {
            let padding = usize::from(*data.last().ok_or(WRONG_BLOCK_LENGTH)?);
            let end = data.len().checked_sub(padding).filter(|_| (1..=self.block_size()).contains(&padding));
            data.truncate(
                end.filter(|&end| secrets_equal(&data[end..], &vec![padding as u8; padding])).ok_or(BAD_DECRYPT)?,
            );
        }
        Ok(data)
    }
}

/// ring only opens with a whole tag. A stream cipher undoes itself, so sealing decrypts, and sealing that gives the tag.
fn chacha(direction: Direction, parameters: &Parameters<'_>, data: &mut [u8]) -> Option<Vec<u8>> {
    let key = aead::LessSafeKey::new(aead::UnboundKey::new(&aead::CHACHA20_POLY1305, parameters.key).ok()?);
    let seal = |data: &mut [u8]| {
        let nonce = aead::Nonce::try_assume_unique_for_key(parameters.iv).ok()?;
        Some(key.seal_in_place_separate_tag(nonce, aead::Aad::from(parameters.header), data).ok()?.as_ref().to_vec())
    };
    let tag = seal(data)?;
    if direction == Direction::Encrypt { Some(tag) } else { seal(&mut data.to_vec()) }
}
