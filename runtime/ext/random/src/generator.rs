//! The generators with 64 bits of output: PCG and xoshiro.

/// PCG with one stream, 128 bits of state and the XSL-RR output function.
#[derive(Clone, Default)]
pub struct Pcg(pub u128);

const MULTIPLIER: u128 = 0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645;
const INCREMENT: u128 = 0x5851_f42d_4c95_7f2d_1405_7b7e_f767_814f;

impl Pcg {
    pub fn new(seed: u128) -> Self {
        let mut pcg = Self(INCREMENT.wrapping_add(seed));
        pcg.next();
        pcg
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT);
        ((self.0 >> 64) as u64 ^ self.0 as u64).rotate_right((self.0 >> 122) as u32)
    }

    /// Applies the step's powers of two, one for each bit of `steps`.
    pub fn advance(&mut self, steps: u64) {
        let (mut multiplier, mut increment) = (MULTIPLIER, INCREMENT);
        for bit in 0..u64::BITS {
            if steps >> bit & 1 == 1 {
                self.0 = self.0.wrapping_mul(multiplier).wrapping_add(increment);
            }
            increment = increment.wrapping_mul(multiplier.wrapping_add(1));
            multiplier = multiplier.wrapping_mul(multiplier);
        }
    }
}

/// xoshiro256**.
#[derive(Clone, Default)]
pub struct Xoshiro(pub [u64; 4]);

impl Xoshiro {
    /// 2^128 steps.
    pub const JUMP: [u64; 4] = [0x180ec6d33cfd0aba, 0xd5a61266f0c9392c, 0xa9582618e03fc9aa, 0x39abdc4529b1661c];
    /// 2^192 steps.
    pub const LONG_JUMP: [u64; 4] = [0x76e15d3efefdcbbf, 0xc5004e441c522fb3, 0x77710069854ee241, 0x39109bb02acbe635];

    /// Spreads the seed with SplitMix64.
    pub fn new(seed: u64) -> Self {
        Self([1, 2, 3, 4].map(|round: u64| {
            let word = seed.wrapping_add(round.wrapping_mul(0x9e37_79b9_7f4a_7c15));
            let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            word ^ word >> 31
        }))
    }

    pub fn next(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, (b ^ d).rotate_left(45)];
        b.wrapping_mul(5).rotate_left(7).wrapping_mul(9)
    }

    pub fn jump_by(&mut self, polynomial: [u64; 4]) {
        let mut sum = [0; 4];
        for bit in 0..256 {
            if polynomial[bit / 64] >> (bit % 64) & 1 == 1 {
                sum = std::array::from_fn(|index| sum[index] ^ self.0[index]);
            }
            self.next();
        }
        self.0 = sum;
    }
}
