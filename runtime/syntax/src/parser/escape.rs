//! Escape sequences and heredoc indentation. Text that has neither is borrowed from the source.

use super::{List, Parser, Result, error::parse_error};
use crate::Severity;
use crate::lexer::{count_lines, is_blank, newline_length};

pub(super) const MIXED_INDENTATION: &str = "Invalid indentation - tabs and spaces cannot be mixed";

pub(super) fn too_little_indentation<T>(indentation: &[u8], line: u32) -> Result<T> {
    let level = indentation.len();
    parse_error(format!("Invalid body indentation level (expecting an indentation level of at least {level})"), line)
}

/// A run of text in a heredoc.
pub(super) struct HeredocText<'a> {
    pub text: &'a [u8],
    pub line: u32,
    pub starts_line: bool,
    pub ends_line: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn unescape_single_quoted(&self, mut text: &'a [u8]) -> &'a [u8] {
        if !text.contains(&b'\\') {
            return text;
        }
        let mut result = List::with_capacity_in(text.len(), self.arena);
        while let [b'\\', byte @ (b'\\' | b'\''), rest @ ..] | [byte, rest @ ..] = text {
            result.push(*byte);
            text = rest;
        }
        result.into_bump_slice()
    }

    /// Decodes `text`, which starts on `line`. `quote` is the delimiter, which a backslash also escapes.
    pub(super) fn unescape(&mut self, text: &'a [u8], quote: Option<u8>, line: u32) -> Result<&'a [u8]> {
        if !text.contains(&b'\\') {
            return Ok(text);
        }
        let mut result = List::with_capacity_in(text.len(), self.arena);
        let mut rest = text;
        while let Some(backslash) = memchr::memchr(b'\\', rest) {
            result.extend_from_slice_copy(&rest[..backslash]);
            rest = &rest[backslash + 1..];
            let line = || line + count_lines(&text[..text.len() - rest.len()]);
            let (byte, length) = match *rest {
                [b'n', ..] => (b'\n', 1),
                [b'r', ..] => (b'\r', 1),
                [b't', ..] => (b'\t', 1),
                [b'v', ..] => (0x0B, 1),
                [b'f', ..] => (0x0C, 1),
                [b'e', ..] => (0x1B, 1),
                [byte, ..] if matches!(byte, b'\\' | b'$') || Some(byte) == quote => (byte, 1),
                [b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => {
                    let (value, digits) = leading_number(&rest[1..], 16, 2);
                    (value as u8, 1 + digits)
                }
                [b'0'..=b'7', ..] => {
                    let (value, digits) = leading_number(rest, 8, 3);
                    if value > 0xFF {
                        let message = format!("Octal escape sequence overflow \\{value:o} is greater than \\377");
                        self.report(Severity::CompileWarning, message, line());
                    }
                    (value as u8, digits)
                }
                [b'u', b'{', ..] => {
                    let (code_point, digits) = leading_number(&rest[2..], 16, usize::MAX);
                    if digits == 0 || rest.get(2 + digits) != Some(&b'}') {
                        return parse_error("Invalid UTF-8 codepoint escape sequence", line());
                    }
                    if code_point > u32::from(char::MAX) {
                        return parse_error("Invalid UTF-8 codepoint escape sequence: Codepoint too large", line());
                    }
                    push_utf8(&mut result, code_point);
                    rest = &rest[digits + "u{}".len()..];
                    continue;
                }
                _ => (b'\\', 0),
            };
            result.push(byte);
            rest = &rest[length..];
        }
        result.extend_from_slice_copy(rest);
        Ok(result.into_bump_slice())
    }

    /// Removes the closing label's `indentation` from each line. A blank line may have less.
    pub(super) fn dedent(&self, part: HeredocText<'a>, indentation: &[u8]) -> Result<&'a [u8]> {
        let HeredocText { mut text, mut line, mut starts_line, ends_line } = part;
        if indentation.is_empty() {
            return Ok(text);
        }
        let mut result = List::with_capacity_in(text.len(), self.arena);
        loop {
            let line_break = memchr::memchr2(b'\n', b'\r', text);
            let mut content = &text[..line_break.unwrap_or(text.len())];
            if starts_line {
                let width = content.iter().take(indentation.len()).take_while(|&&byte| is_blank(byte)).count();
                if content[..width] != indentation[..width] {
                    return parse_error(MIXED_INDENTATION, line);
                }
                content = &content[width..];
                if width < indentation.len() && !(content.is_empty() && (line_break.is_some() || ends_line)) {
                    return too_little_indentation(indentation, line);
                }
            }
            result.extend_from_slice_copy(content);
            let Some(line_break) = line_break else { return Ok(result.into_bump_slice()) };
            let next_line = line_break + newline_length(&text[line_break..]);
            result.extend_from_slice_copy(&text[line_break..next_line]);
            (text, line, starts_line) = (&text[next_line..], line + 1, true);
        }
    }
}

/// The value, saturated, and the count of up to `limit` digits at the start of `text`.
fn leading_number(text: &[u8], radix: u32, limit: usize) -> (u32, usize) {
    let digits = text.iter().take(limit).map_while(|&byte| char::from(byte).to_digit(radix));
    digits.fold((0, 0), |(value, count), digit| (value.saturating_mul(radix).saturating_add(digit), count + 1))
}

fn push_utf8(text: &mut List<'_, u8>, code_point: u32) {
    match char::from_u32(code_point) {
        Some(character) => text.extend_from_slice_copy(character.encode_utf8(&mut [0; 4]).as_bytes()),
        // PHP encodes surrogates as well.
        None => text.extend([0xED, 0x80 | (code_point >> 6 & 0x3F) as u8, 0x80 | (code_point & 0x3F) as u8]),
    }
}
