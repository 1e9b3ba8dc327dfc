//! Block ciphers, and the modes that make them take any length.
//!
//! The modes are written over `dyn Blocks`, because a script chooses the cipher and the lengths of a nonce and a tag.

use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use ghash::GHash;
use ghash::universal_hash::UniversalHash;

/// A cipher with its key. Each call takes exactly one block.
pub trait Blocks {
    fn size(&self) -> usize;
    fn encrypt(&self, block: &mut [u8]);
    fn decrypt(&self, block: &mut [u8]);
}

impl<C: BlockCipherEncrypt + BlockCipherDecrypt> Blocks for C {
    fn size(&self) -> usize {
        C::block_size()
    }

    fn encrypt(&self, block: &mut [u8]) {
        self.encrypt_block(block.try_into().expect("it is one block"));
    }

    fn decrypt(&self, block: &mut [u8]) {
        self.decrypt_block(block.try_into().expect("it is one block"));
    }
}

pub fn keyed<C: Blocks + KeyInit + 'static>(key: &[u8]) -> Box<dyn Blocks> {
    Box::new(C::new_from_slice(key).expect("the key has been fitted"))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Encrypt,
    Decrypt,
}

fn xor(data: &mut [u8], mask: &[u8]) {
    data.iter_mut().zip(mask).for_each(|(byte, mask)| *byte ^= mask);
}

pub fn ecb(cipher: &dyn Blocks, direction: Direction, data: &mut [u8]) {
    let apply = if direction == Direction::Encrypt { Blocks::encrypt } else { Blocks::decrypt };
    data.chunks_exact_mut(cipher.size()).for_each(|block| apply(cipher, block));
}

pub fn cbc(cipher: &dyn Blocks, direction: Direction, iv: &[u8], data: &mut [u8]) {
    if direction == Direction::Decrypt {
        let previous = [iv, data].concat();
        ecb(cipher, direction, data);
        return xor(data, &previous);
    }
    let mut previous = iv;
    for block in data.chunks_exact_mut(cipher.size()) {
        xor(block, previous);
        cipher.encrypt(block);
        previous = block;
    }
}

/// Feeds back `step` bytes at a time.
pub fn cfb(cipher: &dyn Blocks, direction: Direction, iv: &[u8], step: usize, data: &mut [u8]) {
    let (mut register, mut mask) = (iv.to_vec(), iv.to_vec());
    for piece in data.chunks_mut(step) {
        mask.copy_from_slice(&register);
        cipher.encrypt(&mut mask);
        register.drain(..piece.len());
        register.extend_from_slice(piece);
        xor(piece, &mask);
        if direction == Direction::Encrypt {
            register[iv.len() - piece.len()..].copy_from_slice(piece);
        }
    }
}

pub fn ofb(cipher: &dyn Blocks, iv: &[u8], data: &mut [u8]) {
    let mut mask = iv.to_vec();
    for piece in data.chunks_mut(cipher.size()) {
        cipher.encrypt(&mut mask);
        xor(piece, &mask);
    }
}

/// For blocks of 16 bytes. Only the bits in `counting` change.
fn count_from(cipher: &dyn Blocks, start: u128, counting: u128, data: &mut [u8]) {
    for (piece, index) in data.chunks_mut(16).zip(0..) {
        let mut mask = (start & !counting | start.wrapping_add(index) & counting).to_be_bytes();
        cipher.encrypt(&mut mask);
        xor(piece, &mask);
    }
}

fn to_number(block: &[u8]) -> u128 {
    block.iter().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

pub fn ctr(cipher: &dyn Blocks, iv: &[u8], data: &mut [u8]) {
    count_from(cipher, to_number(iv), u128::MAX, data);
}

/// Gives the tag, which whoever decrypts must compare.
pub fn gcm(cipher: &dyn Blocks, direction: Direction, nonce: &[u8], header: &[u8], data: &mut [u8]) -> [u8; 16] {
    const COUNTING: u128 = u32::MAX as u128;
    let mut hash_key = [0; 16];
    cipher.encrypt(&mut hash_key);
    let hash = |first: &[u8], second: &[u8]| -> [u8; 16] {
        let (mut hash, lengths) =
            (GHash::new(&hash_key.into()), [first, second].map(|it| (it.len() as u64 * 8).to_be_bytes()));
        [first, second, lengths.as_flattened()].iter().for_each(|part| hash.update_padded(part));
        hash.finalize().into()
    };
    let start = if nonce.len() == 12 { to_number(nonce) << 32 | 1 } else { to_number(&hash(b"", nonce)) };
    let received = (direction == Direction::Decrypt).then(|| hash(header, data));
    count_from(cipher, start & !COUNTING | start.wrapping_add(1) & COUNTING, COUNTING, data);
    let mut tag = received.unwrap_or_else(|| hash(header, data));
    count_from(cipher, start, COUNTING, &mut tag);
    tag
}
