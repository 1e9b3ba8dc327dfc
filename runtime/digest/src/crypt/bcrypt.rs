//! bcrypt, with the variants that date from its sign-extension bug.

use base64::Engine;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};
use blowfish::Blowfish;

const BASE64: GeneralPurpose =
    GeneralPurpose::new(&base64::alphabet::BCRYPT, NO_PAD.with_decode_allow_trailing_bits(true));
const KEY_LENGTH: usize = 72;

/// The setting for a new hash.
pub fn setting(cost: u32, salt: [u8; 16]) -> String {
    format!("$2y${cost:02}${}", BASE64.encode(salt))
}

pub(super) fn hash(password: &[u8], setting: &[u8]) -> Option<Vec<u8>> {
    let (prefix @ &[_, _, variant, _, tens @ b'0'..=b'3', ones @ b'0'..=b'9', b'$'], rest) =
        setting.split_at_checked(7)?
    else {
        return None;
    };
    let cost = Some((tens - b'0') * 10 + ones - b'0').filter(|cost| (4..=31).contains(cost))?;
    let salt = BASE64.decode(rest.get(..22)?).ok()?;
    let (first_key, key) = keys(password, variant)?;

    let mut cipher = Blowfish::bc_init_state();
    cipher.salted_expand_key(&salt, &first_key);
    for _ in 0..1u32 << cost {
        cipher.bc_expand_key(&key);
        cipher.bc_expand_key(&salt);
    }
    let words: Vec<u32> = b"OrpheanBeholderScryDoubt".as_chunks().0.iter().copied().map(u32::from_be_bytes).collect();
    let blocks = words.as_chunks().0.iter().flat_map(|&block| (0..64).fold(block, |block, _| cipher.bc_encrypt(block)));
    let digest: Vec<u8> = blocks.flat_map(u32::to_be_bytes).take(23).collect();
    Some([prefix, BASE64.encode(salt).as_bytes(), BASE64.encode(digest).as_bytes()].concat())
}

/// The key of the first expansion, and that of all the others.
fn keys(password: &[u8], variant: u8) -> Option<(Vec<u8>, Vec<u8>)> {
    let key: Vec<u8> = password.iter().copied().chain([0]).cycle().take(KEY_LENGTH).collect();
    let sign_extended = |word: &[u8]| word.iter().fold(0, |bits, &byte| bits << 8 | byte as i8 as u32).to_be_bytes();
    let buggy_key: Vec<u8> = key.chunks(4).flat_map(sign_extended).collect();
    let mut first_key = key.clone();
    match variant {
        b'x' => return Some((buggy_key.clone(), buggy_key)),
        // Keeps a password that the bug happens not to change from colliding with those that it does.
        b'a' if buggy_key == key && key.chunks(4).any(|word| !word[1..].is_ascii()) => first_key[1] ^= 1,
        b'a' | b'b' | b'y' => {}
        _ => return None,
    }
    Some((first_key, key))
}
