//! Bytes as printable text, and Latin-1 as UTF-8.

use howdah_text::html::Charset;
use howdah_text::{ByteSet, transfer};
use howdah_vm::*;

use crate::changed_or;

pub const FUNCTIONS: &[Builtin] = functions![
    bin2hex,
    hex2bin,
    base64_encode,
    base64_decode,
    quoted_printable_encode,
    quoted_printable_decode,
    convert_uuencode,
    convert_uudecode,
    utf8_encode,
    utf8_decode,
];

#[php_function]
pub(crate) fn bin2hex(string: &[u8]) -> Str {
    let mut out = Str::with_capacity(2 * string.len());
    out.resize(2 * string.len(), 0);
    for (pair, &byte) in out.make_mut().as_chunks_mut().0.iter_mut().zip(string) {
        *pair = transfer::lower_hex(byte);
    }
    out
}

#[php_function]
fn hex2bin(vm: &mut Vm, string: &[u8]) -> Result<OrFalse<Vec<u8>>> {
    let bytes: Option<Vec<u8>> = string.chunks(2).map(transfer::hex_pair).collect();
    if string.len() % 2 == 1 {
        vm.function_warning("Hexadecimal input string must have an even length")?;
    } else if bytes.is_none() {
        vm.function_warning("Input string must be hexadecimal string")?;
    }
    Ok(bytes.into())
}

#[php_function]
fn base64_encode(string: &[u8]) -> Vec<u8> {
    transfer::base64_encode(string)
}

#[php_function]
fn base64_decode(string: &[u8], #[default(false)] strict: bool) -> OrFalse<Vec<u8>> {
    transfer::base64_decode(string, strict).into()
}

#[php_function]
fn quoted_printable_encode(string: &[u8]) -> Vec<u8> {
    transfer::quoted_printable_encode(string)
}

#[php_function]
fn quoted_printable_decode(string: &[u8]) -> Vec<u8> {
    transfer::quoted_printable_decode(string)
}

#[php_function]
fn convert_uuencode(string: &[u8]) -> Vec<u8> {
    transfer::uuencode(string)
}

#[php_function]
fn convert_uudecode(vm: &mut Vm, string: &[u8]) -> Result<OrFalse<Vec<u8>>> {
    let bytes = transfer::uudecode(string).filter(|_| !string.is_empty());
    if bytes.is_none() {
        vm.function_warning("Argument #1 ($data) is not a valid uuencoded string")?;
    }
    Ok(bytes.into())
}

#[php_function(
    attributes = "#[\\Deprecated(since: '8.2', message: 'visit the php.net documentation for various alternatives')]"
)]
fn utf8_encode(string: &Str) -> Str {
    const BEYOND_ASCII: ByteSet = ByteSet::of(b"").with_range(0x80, 0xff);
    changed_or(string, BEYOND_ASCII.escape(string, |out, byte| out.extend([0xc0 | byte >> 6, byte & 0xbf])))
}

#[php_function(
    attributes = "#[\\Deprecated(since: '8.2', message: 'visit the php.net documentation for various alternatives')]"
)]
fn utf8_decode(string: &[u8]) -> Vec<u8> {
    let latin1 = |character: Option<char>| u8::try_from(character?).ok();
    Charset::Utf8.characters(string).map(|character| latin1(character).unwrap_or(b'?')).collect()
}
