//! Removing characters from the ends of a string.

use howdah_text::ByteSet;
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![trim, ltrim, rtrim, rtrim as "chop"];

/// Adds a list of characters, in which `a..z` is a range, to `base`.
#[inline]
pub(crate) fn character_list(vm: &mut Vm, base: ByteSet, list: &[u8]) -> Result<ByteSet> {
    const WHITESPACE: &[u8] = b" \n\r\t\x0b\0";
    if list == WHITESPACE {
        return Ok(base.with(WHITESPACE));
    }
    let mut faults = Vec::new();
    let set = base.with_ranges_from(list, &mut faults);
    faults.into_iter().try_for_each(|fault| vm.function_warning(fault))?;
    Ok(set)
}

#[php_function]
fn trim(vm: &mut Vm, string: &Str, #[default(" \n\r\t\x0b\0")] characters: &[u8]) -> Result<Str> {
    let set = character_list(vm, ByteSet::default(), characters)?;
    let start = set.prefix_length(string);
    Ok(string.slice(start..string.len() - set.suffix_length(&string[start..])))
}

#[php_function]
fn ltrim(vm: &mut Vm, string: &Str, #[default(" \n\r\t\x0b\0")] characters: &[u8]) -> Result<Str> {
    Ok(string.slice(character_list(vm, ByteSet::default(), characters)?.prefix_length(string)..string.len()))
}

#[php_function]
fn rtrim(vm: &mut Vm, string: &Str, #[default(" \n\r\t\x0b\0")] characters: &[u8]) -> Result<Str> {
    Ok(string.slice(0..string.len() - character_list(vm, ByteSet::default(), characters)?.suffix_length(string)))
}
