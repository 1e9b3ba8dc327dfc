//! The hashes that need no extension.

use howdah_vm::*;

use crate::transfer::bin2hex;

pub const FUNCTIONS: &[Builtin] = functions![md5, sha1, crc32];

/// A digest as it is, or in hexadecimal.
pub fn present_digest(digest: &[u8], binary: bool) -> Str {
    if binary { Str::new(digest) } else { bin2hex(digest) }
}

#[php_function]
fn md5(string: &[u8], #[default(false)] binary: bool) -> Str {
    present_digest(&howdah_digest::md5(string), binary)
}

#[php_function]
fn sha1(string: &[u8], #[default(false)] binary: bool) -> Str {
    present_digest(&howdah_digest::sha1(string), binary)
}

#[php_function]
fn crc32(string: &[u8]) -> u32 {
    howdah_digest::crc32(string)
}
