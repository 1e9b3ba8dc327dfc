//! The functions, most of which share the request's Mersenne Twister.

use howdah_vm::*;

use crate::mersenne::MersenneTwister;
use crate::sampling::{Source, System, blank_bytes, fill_securely, secure_bytes};

pub const FUNCTIONS: &[Builtin] = functions![
    lcg_value,
    mt_srand,
    mt_srand as "srand",
    rand,
    mt_rand,
    mt_getrandmax,
    mt_getrandmax as "getrandmax",
    random_bytes,
    random_int,
    shuffle,
    str_shuffle,
    array_rand,
];

constants! {
    MT_RAND_MT19937: i64 = 0;
    MT_RAND_PHP: i64 = 1, deprecated " since 8.3, as it uses a biased non-standard variant of Mt19937";
}

/// Seeded on first use.
#[derive(Default)]
struct Shared(Option<MersenneTwister>);

#[inline]
fn twister(vm: &mut Vm) -> Result<&mut MersenneTwister> {
    match &mut vm.state::<Shared>().0 {
        Some(twister) => Ok(twister),
        unseeded => seed_by_chance(unseeded),
    }
}

#[cold]
fn seed_by_chance(twister: &mut Option<MersenneTwister>) -> Result<&mut MersenneTwister> {
    Ok(twister.insert(MersenneTwister::new(u32::from_le_bytes(secure_bytes()?), false)))
}

pub fn seeded_twister(vm: &mut Vm, seed: Option<i64>, mode: i64) -> Result<MersenneTwister> {
    if mode == MT_RAND_PHP {
        vm.deprecated("The MT_RAND_PHP variant of Mt19937 is deprecated")?;
    }
    let seed = seed.map_or_else(|| secure_bytes().map(u32::from_le_bytes), |seed| Ok(seed as u32))?;
    Ok(MersenneTwister::new(seed, mode == MT_RAND_PHP))
}

#[php_function(attributes = r"#[\Deprecated(since: '8.4', message: 'use \Random\Randomizer::getFloat() instead')]")]
fn lcg_value() -> Result<f64> {
    System.fraction()
}

#[php_function]
fn mt_srand(vm: &mut Vm, #[default(null)] seed: Option<i64>, #[default(MT_RAND_MT19937)] mode: i64) -> Result<()> {
    vm.state::<Shared>().0 = Some(seeded_twister(vm, seed, mode)?);
    Ok(())
}

#[inline]
fn draw(vm: &mut Vm, name: &str, min: Option<i64>, max: Option<i64>) -> Result<i64> {
    let twister = twister(vm)?;
    match (min, max) {
        (None, None) => Ok((twister.next() >> 1).into()),
        (Some(min), Some(max)) if twister.is_legacy => twister.scaled_between(min.min(max), max.max(min)),
        (Some(min), Some(max)) => twister.between(min.min(max), max.max(min)),
        _ => Err(exception("ArgumentCountError", format!("{name}() expects exactly 2 arguments, 1 given"))),
    }
}

#[php_function]
fn rand(vm: &mut Vm, #[optional] min: Option<i64>, #[optional] max: Option<i64>) -> Result<i64> {
    draw(vm, "rand", min, max)
}

#[php_function]
fn mt_rand(vm: &mut Vm, #[optional] min: Option<i64>, #[optional] max: Option<i64>) -> Result<i64> {
    if max.is_some() && max < min {
        return Err(argument_error(2, "must be greater than or equal to argument #1 ($min)"));
    }
    draw(vm, "mt_rand", min, max)
}

#[php_function]
fn mt_getrandmax() -> i64 {
    i32::MAX.into()
}

#[php_function]
fn random_bytes(length: i64) -> Result<Str> {
    let mut bytes = blank_bytes(length, 1)?;
    fill_securely(bytes.make_mut()).map(|()| bytes)
}

#[php_function]
fn random_int(min: i64, max: i64) -> Result<i64> {
    if min > max {
        return Err(argument_error(1, "must be less than or equal to argument #2 ($max)"));
    }
    System.between(min, max)
}

#[php_function(returns = "true")]
fn shuffle(vm: &mut Vm, array: ArrayRef<'_>) -> Result<bool> {
    let shuffled = twister(vm)?.shuffled_array(&array.get())?;
    array.modify(|array| array.replace_contents(shuffled));
    Ok(true)
}

#[php_function]
fn str_shuffle(vm: &mut Vm, string: Str) -> Result<Str> {
    twister(vm)?.shuffled_bytes(string)
}

#[php_function(returns = "array|string|int")]
fn array_rand(vm: &mut Vm, array: &Array, #[default(1)] num: i64) -> Result<Value> {
    let keys = twister(vm)?.pick_keys(array, num)?;
    Ok(if num == 1 { keys.get(0).into() } else { keys.into() })
}
