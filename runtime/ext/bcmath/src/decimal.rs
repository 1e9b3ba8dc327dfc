//! Exact decimal numbers. What cannot be exact takes a `scale`, and is cut off after that many decimals.

use std::cmp::Ordering;

use howdah_numeric::RoundingMode;
use howdah_vm::{Result, Str, Thrown, exception, heap};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{Pow, Signed, ToPrimitive, Zero};

/// `units` × 10^-`decimals`.
#[derive(Clone, Default)]
pub struct Decimal {
    units: BigInt,
    decimals: usize,
}

/// An operand that an operation does not take. Functions, methods and operators each have their own words for it.
#[derive(Clone, Copy)]
pub enum Refusal {
    NegativeBase,
    FractionalBase,
    NegativeExponent,
    FractionalExponent,
    HugeExponent,
    FractionalModulus,
}

impl Refusal {
    pub fn complaint(self) -> &'static str {
        match self {
            Self::NegativeBase | Self::NegativeExponent => "must be greater than or equal to 0",
            Self::FractionalBase | Self::FractionalExponent | Self::FractionalModulus => {
                "cannot have a fractional part"
            }
            Self::HugeExponent => "is too large",
        }
    }

    /// Zero for the base, one for the exponent, two for the modulus.
    pub fn operand(self) -> u32 {
        match self {
            Self::NegativeBase | Self::FractionalBase => 0,
            Self::NegativeExponent | Self::FractionalExponent | Self::HugeExponent => 1,
            Self::FractionalModulus => 2,
        }
    }
}

/// Turns a refusal into the caller's exception.
pub type Refuse = fn(Refusal) -> Thrown;

fn by_zero(message: &str) -> Thrown {
    exception("DivisionByZeroError", message)
}

/// Digits live outside the VM's heap, so a script must be stopped before it asks for more than its limit.
fn check_room(digits: usize) -> Result<()> {
    heap().allocator.check(digits, 1)
}

fn power_of_ten(exponent: usize) -> Result<BigInt> {
    check_room(exponent)?;
    Ok(if exponent < 20 { 10u64.pow(exponent as u32).into() } else { Pow::pow(BigInt::from(10), exponent) })
}

/// Halves a long row of digits, because reading them one after another takes quadratic time.
fn read_digits(digits: &[u8]) -> BigUint {
    match digits.len() {
        ..20 => digits.iter().fold(0u64, |sum, digit| sum * 10 + u64::from(digit - b'0')).into(),
        20..4096 => BigUint::parse_bytes(digits, 10).unwrap_or_default(),
        length => {
            let (high, low) = digits.split_at(length / 2);
            read_digits(high) * Pow::pow(BigUint::from(10u32), low.len()) + read_digits(low)
        }
    }
}

impl From<i64> for Decimal {
    fn from(integer: i64) -> Self {
        Self::whole(integer.into())
    }
}

impl Decimal {
    fn whole(units: BigInt) -> Self {
        Self { units, decimals: 0 }
    }

    /// The number, and how many decimals it was written with. Either side of the point may be empty.
    pub fn parse(text: &[u8]) -> Option<(Self, usize)> {
        let (sign, text) = match howdah_vm::text::until_nul(text) {
            [b'-', rest @ ..] => (Sign::Minus, rest),
            [b'+', rest @ ..] | rest => (Sign::Plus, rest),
        };
        let mut parts = text.splitn(2, |&byte| byte == b'.');
        let (whole, fraction) = (parts.next()?, parts.next().unwrap_or_default());
        let decimals = fraction.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1);
        let digits = [whole, &fraction[..decimals]].concat();
        let number = || Self { units: BigInt::from_biguint(sign, read_digits(&digits)), decimals };
        digits.iter().all(u8::is_ascii_digit).then(|| (number(), fraction.len()))
    }

    /// With exactly `scale` decimals.
    pub fn format(&self, scale: usize) -> Result<Str> {
        let digits = self.units.magnitude().to_str_radix(10);
        let zeros = "0".repeat((self.decimals + 1).saturating_sub(digits.len()));
        let digits = zeros + &digits;
        let (whole, fraction) = digits.as_bytes().split_at(digits.len() - self.decimals);
        let fraction = &fraction[..scale.min(fraction.len())];
        let mut text = Str::try_with_capacity(whole.len() + scale + 2)?;
        if self.units.is_negative() && whole.iter().chain(fraction).any(|&digit| digit != b'0') {
            text.push(b"-");
        }
        text.push(whole);
        if scale > 0 {
            text.push(b".");
            text.push(fraction);
            text.resize(text.len() + scale - fraction.len(), b'0');
        }
        Ok(text)
    }

    pub fn is_zero(&self) -> bool {
        self.units.is_zero()
    }

    /// How many decimals it has, up to the last that is not zero. Only the last `within` are looked at.
    pub fn significant_decimals(&self, within: usize) -> usize {
        let zeros =
            (1..=within.min(self.decimals) as u32).take_while(|&count| (&self.units % 10u64.pow(count)).is_zero());
        self.decimals - zeros.count()
    }

    /// The number × 10^`decimals`, cut off.
    fn units_at(&self, decimals: usize) -> Result<BigInt> {
        Ok(match decimals.cmp(&self.decimals) {
            Ordering::Greater => &self.units * power_of_ten(decimals - self.decimals)?,
            Ordering::Less => &self.units / power_of_ten(self.decimals - decimals)?,
            Ordering::Equal => self.units.clone(),
        })
    }

    pub fn truncate(self, scale: usize) -> Result<Self> {
        Ok(if scale < self.decimals { Self { units: self.units_at(scale)?, decimals: scale } } else { self })
    }

    fn to_integer(&self) -> Result<Option<BigInt>> {
        let (whole, fraction) = self.units.div_rem(&power_of_ten(self.decimals)?);
        Ok(fraction.is_zero().then_some(whole))
    }

    pub fn add(&self, other: &Self) -> Result<Self> {
        let decimals = self.decimals.max(other.decimals);
        Ok(Self { units: self.units_at(decimals)? + other.units_at(decimals)?, decimals })
    }

    pub fn subtract(&self, other: &Self) -> Result<Self> {
        let decimals = self.decimals.max(other.decimals);
        Ok(Self { units: self.units_at(decimals)? - other.units_at(decimals)?, decimals })
    }

    pub fn multiply(&self, other: &Self) -> Result<Self> {
        check_room((self.units.bits() + other.units.bits()) as usize / 4)?;
        Ok(Self { units: &self.units * &other.units, decimals: self.decimals + other.decimals })
    }

    pub fn divide(&self, divisor: &Self, scale: usize) -> Result<Self> {
        if divisor.is_zero() {
            return Err(by_zero("Division by zero"));
        }
        Ok(Self { units: self.units_at(scale + divisor.decimals)? / &divisor.units, decimals: scale })
    }

    /// The whole quotient, and a remainder with the sign of the dividend.
    pub fn divide_with_remainder(&self, divisor: &Self) -> Result<(Self, Self)> {
        let quotient = self.divide(divisor, 0)?;
        let remainder = self.subtract(&quotient.multiply(divisor)?)?;
        Ok((quotient, remainder))
    }

    pub fn remainder(&self, divisor: &Self) -> Result<Self> {
        if divisor.is_zero() { Err(by_zero("Modulo by zero")) } else { Ok(self.divide_with_remainder(divisor)?.1) }
    }

    /// Decimals beyond `scale` do not count.
    pub fn compare(&self, other: &Self, scale: usize) -> Result<Ordering> {
        let decimals = self.decimals.max(other.decimals).min(scale);
        Ok(self.units_at(decimals)?.cmp(&other.units_at(decimals)?))
    }

    pub fn to_exponent(&self, refuse: Refuse) -> Result<i64> {
        let exponent = self.to_integer()?.ok_or_else(|| refuse(Refusal::FractionalExponent))?;
        exponent.to_i64().ok_or_else(|| refuse(Refusal::HugeExponent))
    }

    /// Exact, unless the exponent is negative.
    pub fn power(&self, exponent: i64, scale: usize) -> Result<Self> {
        if exponent < 0 && self.is_zero() {
            return Err(by_zero("Negative power of zero"));
        }
        let times = exponent.unsigned_abs() as usize;
        let decimals = self.decimals.saturating_mul(times);
        check_room(decimals.max((self.units.bits().saturating_sub(1) as usize).saturating_mul(times) / 3))?;
        let power = Self { units: Pow::pow(&self.units, times), decimals };
        if exponent < 0 { Self::from(1).divide(&power, scale) } else { Ok(power) }
    }

    pub fn power_modulo(&self, exponent: &Self, modulus: &Self, refuse: Refuse) -> Result<Self> {
        let base = self.to_integer()?.ok_or_else(|| refuse(Refusal::FractionalBase))?;
        let exponent = exponent.to_integer()?.ok_or_else(|| refuse(Refusal::FractionalExponent))?;
        if exponent.is_negative() {
            return Err(refuse(Refusal::NegativeExponent));
        }
        let modulus = modulus.to_integer()?.ok_or_else(|| refuse(Refusal::FractionalModulus))?;
        if modulus.is_zero() {
            return Err(by_zero("Modulo by zero"));
        }
        let sign = if base.is_negative() && exponent.is_odd() { Sign::Minus } else { Sign::Plus };
        Ok(Self::whole(BigInt::from_biguint(sign, base.magnitude().modpow(exponent.magnitude(), modulus.magnitude()))))
    }

    pub fn square_root(&self, scale: usize, refuse: Refuse) -> Result<Self> {
        if self.units.is_negative() {
            return Err(refuse(Refusal::NegativeBase));
        }
        Ok(Self { units: self.units_at(2 * scale)?.sqrt(), decimals: scale })
    }

    /// To `places` decimals, or to tens, hundreds and so on when it is negative.
    pub fn round(&self, places: i64, mode: RoundingMode) -> Result<Self> {
        let Ok(dropped @ 1..) = usize::try_from(self.decimals as i128 - i128::from(places)) else {
            return Ok(self.clone());
        };
        // Once every digit is dropped and a zero too, more zeros make no difference.
        let step = power_of_ten(dropped.min(self.units.bits() as usize / 3 + 2))?;
        let (mut units, rest) = self.units.div_rem(&step);
        if !rest.is_zero() && mode.rounds_outwards(rest.is_negative(), units.is_odd(), (rest.abs() * 2u32).cmp(&step)) {
            units += rest.signum();
        }
        Ok(match usize::try_from(places) {
            Ok(decimals) => Self { units, decimals },
            Err(_) if units.is_zero() => Self::default(),
            Err(_) => Self::whole(units * power_of_ten(places.unsigned_abs() as usize)?),
        })
    }
}
