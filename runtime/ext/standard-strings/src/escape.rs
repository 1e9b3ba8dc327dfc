//! Backslash escapes.

use howdah_text::{ByteSet, slashes};
use howdah_vm::*;

use crate::changed_or;
use crate::trim::character_list;

pub const FUNCTIONS: &[Builtin] = functions![addslashes, stripslashes, addcslashes, stripcslashes, quotemeta];

#[php_function]
fn addslashes(string: &Str) -> Str {
    changed_or(string, slashes::add(string))
}

#[php_function]
fn stripslashes(string: &Str) -> Str {
    changed_or(string, slashes::strip(string))
}

#[php_function]
fn addcslashes(vm: &mut Vm, string: &Str, characters: &[u8]) -> Result<Str> {
    if string.is_empty() {
        return Ok(string.clone());
    }
    Ok(changed_or(string, slashes::add_c(string, &character_list(vm, ByteSet::default(), characters)?)))
}

#[php_function]
fn stripcslashes(string: &Str) -> Str {
    changed_or(string, slashes::strip_c(string))
}

#[php_function]
fn quotemeta(string: &Str) -> Str {
    const METACHARACTERS: ByteSet = ByteSet::of(br".\+*?[^]$()");
    changed_or(string, slashes::add_c(string, &METACHARACTERS))
}
