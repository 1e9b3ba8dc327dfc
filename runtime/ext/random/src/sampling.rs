//! Unbiased choices from any source of bits.

use howdah_vm::*;

use crate::mersenne::MersenneTwister;

/// How often a source may give an unusable answer in a row.
const ATTEMPTS: usize = 50;

/// Repeats `attempt` until it has a result.
#[inline]
pub fn persist<T>(mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    for _ in 0..=ATTEMPTS {
        if let Some(result) = attempt()? {
            return Ok(result);
        }
    }
    Err(broken_engine(format!("Failed to generate an acceptable random number in {ATTEMPTS} attempts")))
}

pub fn broken_engine(message: impl Into<Str>) -> Thrown {
    exception("Random\\BrokenRandomEngineError", message)
}

pub trait Source {
    /// Some bits, and how many bytes they fill.
    fn generate(&mut self) -> Result<(u64, usize)>;

    #[inline]
    fn bits(&mut self, bytes: usize) -> Result<u64> {
        let (mut bits, mut filled) = (0, 0);
        while filled < bytes {
            let (more, size) = self.generate()?;
            bits |= more << (filled * 8);
            filled += size;
        }
        Ok(bits & u64::MAX >> (64 - bytes * 8))
    }

    /// From zero to `max`, by rejecting what would make the remainder uneven.
    #[inline]
    fn up_to_using(&mut self, max: u64, bytes: usize) -> Result<u64> {
        if max & max.wrapping_add(1) == 0 {
            return Ok(self.bits(bytes)? & max);
        }
        let (count, most) = (max + 1, u64::MAX >> (64 - bytes * 8));
        persist(|| {
            let bits = self.bits(bytes)?;
            // The narrower division is several times quicker on older processors.
            let remainder = if bytes <= 4 { u64::from(bits as u32 % count as u32) } else { bits % count };
            Ok((bits - remainder <= most - count).then_some(remainder))
        })
    }

    #[inline]
    fn between(&mut self, min: i64, max: i64) -> Result<i64> {
        let span = max.abs_diff(min);
        let offset = if span > u32::MAX.into() { self.up_to_using(span, 8) } else { self.up_to_using(span, 4) };
        Ok(min.wrapping_add_unsigned(offset?))
    }

    fn index_below(&mut self, len: usize) -> Result<usize> {
        Ok(self.between(0, len as i64 - 1)? as usize)
    }

    /// The biased scaling of `MT_RAND_PHP`.
    fn scaled_between(&mut self, min: i64, max: i64) -> Result<i64> {
        let fraction = (self.generate()?.0 >> 1) as f64 / 2_147_483_648.0;
        Ok(min.wrapping_add_unsigned(((max as f64 - min as f64 + 1.0) * fraction) as u64))
    }

    /// From zero to just below one.
    fn fraction(&mut self) -> Result<f64> {
        Ok((self.bits(8)? >> 11) as f64 / (1u64 << 53) as f64)
    }

    fn shuffle<T>(&mut self, items: &mut [T]) -> Result<()> {
        (1..items.len()).rev().try_for_each(|last| self.index_below(last + 1).map(|index| items.swap(last, index)))
    }

    fn shuffled_array(&mut self, array: &Array) -> Result<Array> {
        let mut list: Array = array.values().map(Value::to_element).collect();
        self.shuffle(list.as_mut_slice().unwrap_or_default()).map(|()| list)
    }

    fn shuffled_bytes(&mut self, mut bytes: Str) -> Result<Str> {
        self.shuffle(bytes.make_mut()).map(|()| bytes)
    }

    /// `count` keys in their order. The two are the first arguments of the running builtin.
    fn pick_keys(&mut self, array: &Array, count: i64) -> Result<Array> {
        let len = array.len();
        if len == 0 {
            return Err(argument_error(1, "must not be empty"));
        }
        if count == 1 {
            let key = match len * 2 < array.end() {
                true => array.keys().nth(self.index_below(len)?),
                false => Some(persist(|| Ok(array.entry_at(self.index_below(array.end())?)))?.0),
            };
            return Ok(key.into_iter().collect());
        }
        if !(1..=len as i64).contains(&count) {
            return Err(argument_error(2, "must be between 1 and the number of elements in argument #1 ($array)"));
        }
        // For most of the keys, it is quicker to draw those that are left out.
        let draws_omitted = count as usize > len / 2;
        let mut is_drawn = vec![false; len];
        for _ in 0..if draws_omitted { len - count as usize } else { count as usize } {
            persist(|| Ok((!std::mem::replace(&mut is_drawn[self.index_below(len)?], true)).then_some(())))?;
        }
        Ok(array.keys().zip(is_drawn).filter(|&(_, drawn)| drawn != draws_omitted).map(|(key, _)| key).collect())
    }
}

impl Source for MersenneTwister {
    #[inline]
    fn generate(&mut self) -> Result<(u64, usize)> {
        Ok((self.next().into(), 4))
    }
}

/// The operating system's generator.
pub struct System;

impl Source for System {
    fn generate(&mut self) -> Result<(u64, usize)> {
        Ok((u64::from_le_bytes(secure_bytes()?), 8))
    }
}

pub fn fill_securely(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes).map_err(|_| exception("Random\\RandomException", "Could not gather sufficient random data"))
}

pub fn secure_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    fill_securely(&mut bytes).map(|()| bytes)
}

/// Room for the `length` bytes that the argument at `position` asks for.
pub fn blank_bytes(length: i64, position: u32) -> Result<Str> {
    if length < 1 {
        return Err(argument_error(position, "must be greater than 0"));
    }
    Str::repeat(&[0], length as usize)
}
