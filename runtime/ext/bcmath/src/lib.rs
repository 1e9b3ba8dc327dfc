//! PHP's `bcmath` extension: decimal arithmetic with any number of digits, on strings and on `BcMath\Number`.

#![forbid(unsafe_code)]

mod decimal;
mod functions;
mod number;
mod operators;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[functions::FUNCTIONS],
    classes: &[number::CLASSES],
    settings: &[IniSetting::new("bcmath.scale", "0")
        .on_change(|vm, text| Ok((0..=LARGEST_SCALE).contains(&vm.setting_as_quantity("bcmath.scale", text)?)))],
    ..Extension::named("bcmath")
};

const LARGEST_SCALE: i64 = i32::MAX as i64;

fn checked_scale(position: u32, scale: i64) -> Result<usize> {
    match scale {
        0..=LARGEST_SCALE => Ok(scale as usize),
        _ => Err(argument_error(position, format!("must be between 0 and {LARGEST_SCALE}"))),
    }
}

fn checked_precision(position: u32, precision: i64) -> Result<i64> {
    match precision {
        ..=LARGEST_SCALE => Ok(precision),
        _ => Err(argument_error(position, format!("must be between {} and {LARGEST_SCALE}", i64::MIN))),
    }
}

fn malformed(position: u32) -> Thrown {
    argument_error(position, "is not well-formed")
}
