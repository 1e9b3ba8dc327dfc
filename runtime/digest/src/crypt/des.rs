//! The schemes built on DES, whose expansion they perturb with the salt.
//!
//! The tables are those of FIPS 46, and number bits from 1 at the most significant.

use super::DIGITS;

const INITIAL_PERMUTATION: [u8; 64] = [
    58, 50, 42, 34, 26, 18, 10, 2, 60, 52, 44, 36, 28, 20, 12, 4, 62, 54, 46, 38, 30, 22, 14, 6, 64, 56, 48, 40, 32,
    24, 16, 8, 57, 49, 41, 33, 25, 17, 9, 1, 59, 51, 43, 35, 27, 19, 11, 3, 61, 53, 45, 37, 29, 21, 13, 5, 63, 55, 47,
    39, 31, 23, 15, 7,
];
const FINAL_PERMUTATION: [u8; 64] = [
    40, 8, 48, 16, 56, 24, 64, 32, 39, 7, 47, 15, 55, 23, 63, 31, 38, 6, 46, 14, 54, 22, 62, 30, 37, 5, 45, 13, 53, 21,
    61, 29, 36, 4, 44, 12, 52, 20, 60, 28, 35, 3, 43, 11, 51, 19, 59, 27, 34, 2, 42, 10, 50, 18, 58, 26, 33, 1, 41, 9,
    49, 17, 57, 25,
];
const KEY_CHOICE: [u8; 56] = [
    57, 49, 41, 33, 25, 17, 9, 1, 58, 50, 42, 34, 26, 18, 10, 2, 59, 51, 43, 35, 27, 19, 11, 3, 60, 52, 44, 36, 63, 55,
    47, 39, 31, 23, 15, 7, 62, 54, 46, 38, 30, 22, 14, 6, 61, 53, 45, 37, 29, 21, 13, 5, 28, 20, 12, 4,
];
const ROUND_KEY_CHOICE: [u8; 48] = [
    14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2, 41, 52, 31, 37, 47, 55, 30,
    40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
];
const KEY_SHIFTS: [u32; 16] = [1, 1, 2, 2, 2, 2, 2, 2, 1, 2, 2, 2, 2, 2, 2, 1];
const ROUND_PERMUTATION: [u8; 32] = [
    16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10, 2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4,
    25,
];
/// Each row is sixteen nibbles.
const BOXES: [[u64; 4]; 8] = [
    [0xe4d12fb83a6c5907, 0x0f74e2d1a6cb9538, 0x41e8d62bfc973a50, 0xfc8249175b3ea06d],
    [0xf18e6b34972dc05a, 0x3d47f28ec01a69b5, 0x0e7ba4d158c6932f, 0xd8a13f42b67c05e9],
    [0xa09e63f51dc7b428, 0xd709346a285ecbf1, 0xd6498f30b12c5ae7, 0x1ad069874fe3b52c],
    [0x7de3069a1285bc4f, 0xd8b56f03472c1ae9, 0xa690cb7df13e5284, 0x3f06a1d8945bc72e],
    [0x2c417ab6853fd0e9, 0xeb2c47d150fa3986, 0x421bad78f9c5630e, 0xb8c71e2d6f09a453],
    [0xc1af92680d34e75b, 0xaf427c9561de0b38, 0x9ef528c3704a1db6, 0x432c95fabe17608d],
    [0x4b2ef08d3c975a61, 0xd0b7491ae35c2f86, 0x14bdc37eaf680592, 0x6bd814a7950fe23c],
    [0xd2846fb1a93e50c7, 0x1fd8a374c56b0e92, 0x7b419ce206adf358, 0x21e74a8dfc90356b],
];

/// Two digits of salt; only the first eight bytes of the password count.
pub(super) fn traditional(password: &[u8], setting: &[u8]) -> Option<Vec<u8>> {
    Some(written(setting, encrypt(key_of(password), 0, number(setting)?, 25)))
}

/// `_`, four digits of iteration count and four of salt.
pub(super) fn extended(password: &[u8], setting: &[u8]) -> Option<Vec<u8>> {
    let count = number(&setting[1..5]).filter(|&count| count > 0)?;
    let key = password.chunks(8).map(key_of).reduce(|key, more| encrypt(key, key, 0, 1) ^ more).unwrap_or(0);
    Some(written(setting, encrypt(key, 0, number(&setting[5..])?, count)))
}

fn number(digits: &[u8]) -> Option<u32> {
    digits.iter().rev().try_fold(0, |value, digit| Some(value << 6 | DIGITS.binary_search(digit).ok()? as u32))
}

fn key_of(password: &[u8]) -> u64 {
    u64::from_be_bytes(std::array::from_fn(|at| password.get(at).map_or(0, |byte| byte << 1)))
}

fn written(setting: &[u8], block: u64) -> Vec<u8> {
    let digits = (0..11).rev().map(|digit| DIGITS[(u128::from(block) << 2 >> (6 * digit)) as usize & 63]);
    setting.iter().copied().chain(digits).collect()
}

fn select(value: u64, width: u8, table: &[u8]) -> u64 {
    table.iter().fold(0, |bits, position| bits << 1 | value >> (width - position) & 1)
}

fn encrypt(key: u64, block: u64, salt: u32, count: u32) -> u64 {
    const HALF: u64 = (1 << 28) - 1;
    let chosen = select(key, 64, &KEY_CHOICE);
    let mut halves = [chosen >> 28, chosen & HALF];
    let round_keys = KEY_SHIFTS.map(|shift| {
        halves = halves.map(|half| (half << shift | half >> (28 - shift)) & HALF);
        select(halves[0] << 28 | halves[1], 56, &ROUND_KEY_CHOICE)
    });
    let swaps = u64::from(salt.reverse_bits() >> 8);
    let mut block = select(block, 64, &INITIAL_PERMUTATION);
    for _ in 0..count {
        for key in round_keys {
            block = block.rotate_left(32) ^ mangle(block as u32, key, swaps);
        }
        block = block.rotate_left(32);
    }
    select(block, 64, &FINAL_PERMUTATION)
}

/// `swaps` marks the bits that the two halves of the expansion exchange.
fn mangle(half: u32, key: u64, swaps: u64) -> u64 {
    let expanded = (0..8).fold(0, |bits, group| bits << 6 | u64::from(half.rotate_left(4 * group + 5) & 63));
    let differences = (expanded >> 24 ^ expanded) & swaps;
    let input = expanded ^ (differences << 24 | differences) ^ key;
    let substituted = BOXES.iter().zip((0..8).rev()).fold(0, |bits, (rows, group)| {
        let six = (input >> (6 * group)) as usize & 63;
        bits << 4 | rows[six >> 4 & 2 | six & 1] >> (60 - 4 * (six >> 1 & 15)) & 15
    });
    select(substituted, 32, &ROUND_PERMUTATION)
}
