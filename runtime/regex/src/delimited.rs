//! PHP's way to write a pattern: `/body/modifiers`.

use crate::{CompileError, Options, Regex};

impl Regex {
    /// An error is the text of PHP's warning.
    pub fn delimited(pattern: &[u8], uses_jit: bool) -> Result<Self, Vec<u8>> {
        let (body, modifiers) = split(pattern)?;
        Self::new(body, parse_modifiers(modifiers)?, uses_jit).map_err(|CompileError { message, offset }| {
            format!("Compilation failed: {message} at offset {offset}").into()
        })
    }
}

fn quoting(before: &str, byte: u8, after: &str) -> Vec<u8> {
    [before.as_bytes(), &[b'\'', byte, b'\''], after.as_bytes()].concat()
}

fn split(pattern: &[u8]) -> Result<(&[u8], &[u8]), Vec<u8>> {
    let start = pattern.iter().position(|byte| !matches!(byte, b' ' | b'\t'..=b'\r'));
    let start = start.ok_or("Empty regular expression")?;
    let (opener, rest) = (pattern[start], &pattern[start + 1..]);
    let closer = match opener {
        b'(' => b')',
        b'[' => b']',
        b'{' => b'}',
        b'<' => b'>',
        _ if opener.is_ascii_alphanumeric() || opener == b'\\' || opener == 0 => {
            return Err("Delimiter must not be alphanumeric, backslash, or NUL byte".into());
        }
        _ => opener,
    };
    let mut depth = 0usize;
    let mut bytes = rest.iter().enumerate();
    while let Some((at, &byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            _ if byte == closer && depth == 0 => return Ok((&rest[..at], &rest[at + 1..])),
            _ if byte == closer => depth -= 1,
            _ if byte == opener => depth += 1,
            _ => {}
        }
    }
    Err(quoting(
        if opener == closer { "No ending delimiter " } else { "No ending matching delimiter " },
        closer,
        " found",
    ))
}

fn parse_modifiers(modifiers: &[u8]) -> Result<Options, Vec<u8>> {
    let option = |&modifier| match modifier {
        b'i' => Ok(Options::CASELESS),
        b'm' => Ok(Options::MULTILINE),
        b'n' => Ok(Options::NO_AUTO_CAPTURE),
        b'r' => Ok(Options::CASELESS_RESTRICT),
        b's' => Ok(Options::DOT_ALL),
        b'u' => Ok(Options::UNICODE),
        b'x' => Ok(Options::EXTENDED),
        b'A' => Ok(Options::ANCHORED),
        b'D' => Ok(Options::DOLLAR_END_ONLY),
        b'J' => Ok(Options::DUPLICATE_NAMES),
        b'U' => Ok(Options::UNGREEDY),
        b'S' | b'X' | b' ' | b'\n' | b'\r' => Ok(Options::empty()),
        0 => Err("NUL byte is not a valid modifier".into()),
        _ => Err(quoting("Unknown modifier ", modifier, "")),
    };
    modifiers.iter().map(option).collect()
}
