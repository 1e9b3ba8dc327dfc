//! PEM text, and the files that it comes from and goes to.

use std::io;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use howdah_vm::*;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub fn to_base64(bytes: &[u8]) -> String {
    BASE64.encode(bytes)
}

/// What is not of the alphabet is skipped.
pub fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    BASE64
        .decode(Vec::from_iter(
            text.iter().copied().filter(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte)),
        ))
        .ok()
}

pub struct Block<'a> {
    pub label: &'a [u8],
    /// "cipher,iv", if the bytes are encrypted in OpenSSL's old way.
    pub encryption: Option<&'a [u8]>,
    pub bytes: Vec<u8>,
}

pub fn blocks(text: &[u8]) -> impl Iterator<Item = Block<'_>> {
    let mut lines = text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    std::iter::from_fn(move || {
        let label = lines.find_map(|line| line.strip_prefix(b"-----BEGIN ")?.strip_suffix(b"-----"))?;
        let inside = lines.by_ref().take_while(|line| !line.starts_with(b"-----END "));
        let (headers, body): (Vec<_>, Vec<_>) = inside.partition(|line| line.contains(&b':'));
        let encryption = headers.iter().find_map(|header| header.strip_prefix(b"DEK-Info: "));
        Some(Block { label, encryption, bytes: from_base64(&body.concat()).unwrap_or_default() })
    })
}

pub fn encode(label: &str, bytes: &[u8]) -> String {
    let lines: String = bytes.chunks(48).map(|line| to_base64(line) + "\n").collect();
    format!("-----BEGIN {label}-----\n{lines}-----END {label}-----\n")
}

fn without_scheme(path: &[u8]) -> &[u8] {
    path.strip_prefix(b"file://").unwrap_or(path)
}

pub fn read_file(vm: &mut Vm, path: &[u8]) -> Result<Option<Vec<u8>>> {
    Ok(vm.system_path_or_warn(without_scheme(path))?.and_then(std::fs::read).ok())
}

/// An argument is PEM text, or `file://` and the path of some. A file that cannot be read has none.
pub fn text_of(vm: &mut Vm, given: &Value) -> Result<Vec<u8>> {
    let text = given.to_str(vm)?;
    if text.starts_with(b"file://") { Ok(read_file(vm, &text)?.unwrap_or_default()) } else { Ok(text.to_vec()) }
}

pub fn write_file(vm: &mut Vm, path: &[u8], text: &str) -> Result<io::Result<()>> {
    Ok(vm.system_path_or_warn(without_scheme(path))?.and_then(|path| std::fs::write(path, text)))
}
