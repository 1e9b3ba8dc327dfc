//! The Mersenne Twister, MT19937.

pub const WORDS: usize = 624;
const MIDDLE: usize = 397;

#[derive(Clone)]
pub struct MersenneTwister {
    pub words: [u32; WORDS],
    /// How many of the words have been given out.
    pub used: usize,
    /// Keeps the mistakes of PHP before 7.1, in the twist and in scaling to a range.
    pub is_legacy: bool,
}

impl MersenneTwister {
    pub fn new(seed: u32, is_legacy: bool) -> Self {
        let mut words = [seed; WORDS];
        for index in 1..WORDS {
            let previous = words[index - 1];
            words[index] = (previous ^ previous >> 30).wrapping_mul(1_812_433_253).wrapping_add(index as u32);
        }
        let mut twister = Self { words, used: 0, is_legacy };
        twister.twist();
        twister
    }

    fn twist(&mut self) {
        let wrap = |index: usize| if index < WORDS { index } else { index - WORDS };
        for index in 0..WORDS {
            let (this, next) = (self.words[index], self.words[wrap(index + 1)]);
            let odd = if self.is_legacy { this } else { next } & 1;
            let joined = this & 0x8000_0000 | next & 0x7fff_ffff;
            self.words[index] = self.words[wrap(index + MIDDLE)] ^ joined >> 1 ^ (odd * 0x9908_b0df);
        }
        self.used = 0;
    }

    #[inline]
    pub fn next(&mut self) -> u32 {
        if self.used >= WORDS {
            self.twist();
        }
        let mut word = self.words[self.used];
        self.used += 1;
        word ^= word >> 11;
        word ^= word << 7 & 0x9d2c_5680;
        word ^= word << 15 & 0xefc6_0000;
        word ^ word >> 18
    }
}

impl Default for MersenneTwister {
    fn default() -> Self {
        Self::new(0, false)
    }
}
