//! Reading CSV records, as `str_getcsv` and `fgetcsv` do.

use memchr::memchr;

use crate::{is_space, split_while};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub separator: u8,
    pub enclosure: u8,
    /// Keeps the byte after it from closing a field. Both stay in the text.
    pub escape: Option<u8>,
}

impl Dialect {
    /// Gives each field of the record in `line` to `emit`, or none if the line is blank.
    ///
    /// When a field is still enclosed at the end of a line, `read_more` may append another and say that it did.
    pub fn read_record(
        self,
        line: &[u8],
        mut read_more: impl FnMut(&mut Vec<u8>) -> bool,
        mut emit: impl FnMut(&[u8]),
    ) {
        if without_line_end(line).is_empty() {
            return;
        }
        let mut continuation = Vec::new();
        let mut rest = line;
        let mut field = Vec::new();
        loop {
            let indented = split_while(without_line_end(rest), |byte| byte != self.separator && is_space(byte));
            let is_enclosed = indented.1.first() == Some(&self.enclosure);
            if is_enclosed {
                field.clear();
                let mut closed = self.read_enclosed(&rest[indented.0.len() + 1..], &mut field);
                rest = loop {
                    if let Some(after) = closed {
                        break after;
                    }
                    continuation.clear();
                    if !read_more(&mut continuation) {
                        return emit(&field);
                    }
                    closed = self.read_enclosed(&continuation, &mut field);
                };
            }
            let content = without_line_end(rest);
            let end = memchr(self.separator, content);
            let bare = &content[..end.unwrap_or(content.len())];
            if is_enclosed {
                field.extend_from_slice(bare);
                emit(&field);
            } else {
                emit(without_line_end(bare));
            }
            let Some(end) = end else { return };
            rest = &rest[end + 1..];
        }
    }

    /// Copies up to the closing enclosure and gives what follows it, or copies everything if there is none.
    fn read_enclosed<'a>(self, mut text: &'a [u8], field: &mut Vec<u8>) -> Option<&'a [u8]> {
        while let Some(at) = memchr::memchr2(self.enclosure, self.escape.unwrap_or(self.enclosure), text) {
            let (kept, skipped) = match text.get(at + 1) {
                next if text[at] != self.enclosure => (at + 1 + usize::from(next.is_some()), 0),
                Some(&next) if next == self.enclosure => (at + 1, 1),
                _ => {
                    field.extend_from_slice(&text[..at]);
                    return Some(&text[at + 1..]);
                }
            };
            field.extend_from_slice(&text[..kept]);
            text = &text[kept + skipped..];
        }
        field.extend_from_slice(text);
        None
    }
}

fn without_line_end(line: &[u8]) -> &[u8] {
    match line {
        [content @ .., b'\r', b'\n'] | [content @ .., b'\r' | b'\n'] | content => content,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Vec<String> {
        let mut lines = text.as_bytes().split_inclusive(|&byte| byte == b'\n');
        let mut fields = Vec::new();
        Dialect { separator: b',', enclosure: b'"', escape: Some(b'\\') }.read_record(
            lines.next().unwrap(),
            |buffer| lines.next().map(|line| buffer.extend(line)).is_some(),
            |field| fields.push(String::from_utf8_lossy(field).into()),
        );
        fields
    }

    #[test]
    fn records() {
        assert_eq!(read("a, \"b\"\"c\" x,\r\n"), ["a", "b\"c x", ""]);
        assert_eq!(read("\"a\nb\",\"c\\\"d\"\nnext"), ["a\nb", "c\\\"d"]);
        assert_eq!(read("\"open\n"), ["open\n"]);
        assert!(read("\n").is_empty());
    }
}
