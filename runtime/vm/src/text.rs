//! Puts arbitrary bytes through `format!` without loss.
//!
//! Messages quote names and strings that need not be UTF-8. [`show`] writes each stray byte as a private-use
//! character, and turning the formatted text into a [`Str`](crate::Str) brings the byte back.

use std::borrow::Cow;
use std::fmt::{self, Write};

const FIRST_STAND_IN: u32 = 0x10_fe00;
/// The first byte of every stand-in's UTF-8.
const STAND_IN_LEAD: u8 = 0xf4;

pub fn show(bytes: &[u8]) -> impl fmt::Display + '_ {
    fmt::from_fn(move |out| {
        let stand_in = |out: &mut fmt::Formatter<'_>, bytes: &[u8]| {
            let mut stand_ins = bytes.iter().filter_map(|&byte| char::from_u32(FIRST_STAND_IN + u32::from(byte)));
            stand_ins.try_for_each(|character| out.write_char(character))
        };
        for chunk in bytes.utf8_chunks() {
            match chunk.valid() {
                valid if valid.as_bytes().contains(&STAND_IN_LEAD) => stand_in(out, valid.as_bytes())?,
                valid => out.write_str(valid)?,
            }
            stand_in(out, chunk.invalid())?;
        }
        Ok(())
    })
}

pub fn restore(text: &str) -> Cow<'_, [u8]> {
    if !text.as_bytes().contains(&STAND_IN_LEAD) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match u8::try_from(u32::from(character).wrapping_sub(FIRST_STAND_IN)) {
            Ok(byte) => bytes.push(byte),
            Err(_) => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    Cow::Owned(bytes)
}

/// The bytes up to the first NUL, which is as much of an anonymous class's name as messages show.
pub fn until_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_survive_formatting() {
        for bytes in [&b"caf\xe9 \xff"[..], "caf\u{e9}".as_bytes(), "\u{10fe41}".as_bytes()] {
            assert_eq!(restore(&format!("<{}>", show(bytes))), [b"<", bytes, b">"].concat());
        }
    }
}
