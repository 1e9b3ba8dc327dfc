//! The functions, which take and give strings.

use howdah_ext_standard_data::rounding_mode;
use howdah_numeric::RoundingMode;
use howdah_vm::*;

use crate::decimal::{Decimal, Refusal};
use crate::{checked_precision, checked_scale, malformed};

pub const FUNCTIONS: &[Builtin] = functions![
    bcadd, bcsub, bcmul, bcdiv, bcmod, bcdivmod, bcpowmod, bcpow, bcsqrt, bccomp, bcscale, bcfloor, bcceil, bcround,
];

#[derive(Clone, Copy)]
struct DefaultScale(usize);

fn default_scale(vm: &mut Vm) -> usize {
    vm.derived_from_settings(|vm| DefaultScale(vm.ini_int("bcmath.scale") as usize)).0
}

/// The numbers that a function takes first, and the scale that follows them.
fn read<const COUNT: usize>(
    vm: &mut Vm,
    texts: [&[u8]; COUNT],
    scale: Option<i64>,
) -> Result<([Decimal; COUNT], usize)> {
    let scale = scale.map_or_else(|| Ok(default_scale(vm)), |scale| checked_scale(COUNT as u32 + 1, scale))?;
    let mut numbers = std::array::from_fn(|_| Decimal::default());
    for ((number, text), position) in numbers.iter_mut().zip(texts).zip(1..) {
        *number = parse(position, text)?;
    }
    Ok((numbers, scale))
}

fn parse(position: u32, text: &[u8]) -> Result<Decimal> {
    Decimal::parse(text).map(|(number, _)| number).ok_or_else(|| malformed(position))
}

fn refuse(refusal: Refusal) -> Thrown {
    argument_error(refusal.operand() + 1, refusal.complaint())
}

#[php_function]
fn bcadd(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    left.add(&right)?.format(scale)
}

#[php_function]
fn bcsub(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    left.subtract(&right)?.format(scale)
}

#[php_function]
fn bcmul(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    left.multiply(&right)?.format(scale)
}

#[php_function]
fn bcdiv(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    left.divide(&right, scale)?.format(scale)
}

#[php_function]
fn bcmod(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    left.remainder(&right)?.format(scale)
}

#[php_function]
fn bcdivmod(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<Array> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    let (quotient, remainder) = left.divide_with_remainder(&right)?;
    Ok(Array::from_iter([quotient.format(0)?, remainder.format(scale)?]))
}

#[php_function]
fn bcpowmod(
    vm: &mut Vm,
    num: &[u8],
    exponent: &[u8],
    modulus: &[u8],
    #[default(null)] scale: Option<i64>,
) -> Result<Str> {
    let ([base, exponent, modulus], scale) = read(vm, [num, exponent, modulus], scale)?;
    base.power_modulo(&exponent, &modulus, refuse)?.format(scale)
}

#[php_function]
fn bcpow(vm: &mut Vm, num: &[u8], exponent: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([base, exponent], scale) = read(vm, [num, exponent], scale)?;
    base.power(exponent.to_exponent(refuse)?, scale)?.format(scale)
}

#[php_function]
fn bcsqrt(vm: &mut Vm, num: &[u8], #[default(null)] scale: Option<i64>) -> Result<Str> {
    let ([number], scale) = read(vm, [num], scale)?;
    number.square_root(scale, refuse)?.format(scale)
}

#[php_function]
fn bccomp(vm: &mut Vm, num1: &[u8], num2: &[u8], #[default(null)] scale: Option<i64>) -> Result<i64> {
    let ([left, right], scale) = read(vm, [num1, num2], scale)?;
    Ok(left.compare(&right, scale)? as i64)
}

#[php_function]
fn bcscale(vm: &mut Vm, #[default(null)] scale: Option<i64>) -> Result<usize> {
    let old = default_scale(vm);
    if let Some(scale) = scale {
        checked_scale(1, scale)?;
        vm.set_ini("bcmath.scale", Str::from_int(scale), IniAccess::USER)?;
    }
    Ok(old)
}

#[php_function]
fn bcfloor(num: &[u8]) -> Result<Str> {
    parse(1, num)?.round(0, RoundingMode::NegativeInfinity)?.format(0)
}

#[php_function]
fn bcceil(num: &[u8]) -> Result<Str> {
    parse(1, num)?.round(0, RoundingMode::PositiveInfinity)?.format(0)
}

#[php_function]
fn bcround(
    num: &[u8],
    #[default(0)] precision: i64,
    #[ty("RoundingMode")]
    #[default(null, php = "RoundingMode::HalfAwayFromZero")]
    mode: Option<&Object>,
) -> Result<Str> {
    let places = checked_precision(2, precision)?;
    let mode = mode.and_then(rounding_mode).unwrap_or(RoundingMode::HalfAwayFromZero);
    parse(1, num)?.round(places, mode)?.format(places.max(0) as usize)
}
