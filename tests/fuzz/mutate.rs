//! Small random changes to samples.

const MAX_LEN: usize = 2000;
const NUMBERS: [&str; 10] = [
    "0",
    "-1",
    "255",
    "65536",
    "2147483647",
    "4294967296",
    "9223372036854775807",
    "-9223372036854775808",
    "99999999999999999999",
    "1e999",
];

pub struct Mutator {
    state: u64,
    samples: Vec<Vec<u8>>,
}

impl Mutator {
    pub fn new(seed: u64, samples: Vec<Vec<u8>>) -> Self {
        Self { state: seed, samples }
    }

    pub fn keep(&mut self, input: Vec<u8>) {
        self.samples.push(input);
    }

    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit.max(1)
    }

    fn sample(&mut self) -> Vec<u8> {
        let index = self.below(self.samples.len());
        self.samples[index].clone()
    }

    /// Mostly short.
    fn range_in(&mut self, bytes: &[u8]) -> std::ops::Range<usize> {
        let (start, scale) = (self.below(bytes.len() + 1), self.below(7));
        start..bytes.len().min(start + self.below(1 << scale))
    }

    pub fn next_input(&mut self) -> Vec<u8> {
        let mut input = self.sample();
        for _ in 0..=self.below(3) {
            let (mut range, other) = (self.range_in(&input), self.sample());
            let replacement = match self.below(8) {
                0 => Vec::new(),
                1 => vec![self.below(256) as u8],
                2 => vec![b' ' + self.below(95) as u8],
                3 => input[range.clone()].repeat(2 + self.below(20)),
                4 | 5 => {
                    let start =
                        range.start + input[range.start..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
                    range = start..start + input[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                    if self.below(2) == 0 {
                        NUMBERS[self.below(NUMBERS.len())].into()
                    } else {
                        self.below(14).to_string().into()
                    }
                }
                _ => other[self.range_in(&other)].to_vec(),
            };
            input.splice(range, replacement);
        }
        input.truncate(MAX_LEN);
        input
    }
}
