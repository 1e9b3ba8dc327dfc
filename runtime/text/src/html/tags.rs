//! `strip_tags`.

use crate::{is_space, search};

/// Removes tags, comments, PHP code and NUL bytes. `allowed` lists the tags to keep, in lower case, as `<a><b>`.
pub fn strip_tags(text: &[u8], allowed: &[u8]) -> Vec<u8> {
    strip(text, allowed, true)
}

/// As [`strip_tags`] with nothing allowed, but a `<` opens a tag even before a space.
pub fn strip_bracketed(text: &[u8]) -> Vec<u8> {
    strip(text, b"", false)
}

fn strip(text: &[u8], allowed: &[u8], spares_lone_brackets: bool) -> Vec<u8> {
    let mut scanner = Scanner { text, spares_lone_brackets, at: 0, depth: 0, quote: None, tag: Vec::new() };
    let mut out = Vec::with_capacity(text.len());
    while let Some(byte) = scanner.next() {
        match byte {
            b'<' if !scanner.is_lone_bracket() => {
                if scanner.skip_markup().is_some() && !allowed.is_empty() && is_allowed(&scanner.tag, allowed) {
                    out.extend_from_slice(&scanner.tag);
                }
            }
            b'>' if scanner.depth > 0 => scanner.depth -= 1,
            _ => out.push(byte),
        }
    }
    out
}

fn is_allowed(tag: &[u8], allowed: &[u8]) -> bool {
    let inside = tag[1..].split(|&byte| byte == b'>').next().unwrap_or_default();
    let inside = inside.strip_prefix(b"/").unwrap_or(inside);
    let inside = inside.strip_suffix(b"/").unwrap_or(inside);
    let name = inside.split(|&byte| is_space(byte)).find(|word| !word.is_empty()).unwrap_or_default();
    search::find(allowed, &[b"<", &name.to_ascii_lowercase()[..], b">"].concat()).is_some()
}

struct Scanner<'a> {
    text: &'a [u8],
    spares_lone_brackets: bool,
    at: usize,
    /// How many `<` are open inside the current tag.
    depth: usize,
    quote: Option<u8>,
    /// The text of the latest tag.
    tag: Vec<u8>,
}

/// How a `<?` or `<!` construct ended.
#[derive(PartialEq)]
enum Ending {
    Closed,
    /// It turned out to be `<?xml` or `<!DOCTYPE`, and goes on as an ordinary tag.
    IsTag,
}

impl Scanner<'_> {
    fn next(&mut self) -> Option<u8> {
        self.at += self.text[self.at..].iter().position(|&byte| byte != 0)? + 1;
        Some(self.text[self.at - 1])
    }

    fn is_lone_bracket(&self) -> bool {
        self.spares_lone_brackets && self.text.get(self.at).copied().is_some_and(is_space)
    }

    fn just_read(&self, suffix: &[u8]) -> bool {
        self.at.checked_sub(suffix.len()).is_some_and(|start| self.text[start..self.at].eq_ignore_ascii_case(suffix))
    }

    fn is_escaped(&self) -> bool {
        self.text[self.at - 2] == b'\\'
    }

    fn toggle(quote: &mut Option<u8>, byte: u8) {
        match *quote {
            None => *quote = Some(byte),
            Some(open) if open == byte => *quote = None,
            Some(_) => {}
        }
    }

    /// Whether the `>` just read ends the current construct.
    fn closes(&mut self) -> bool {
        let is_nested = self.depth > 0;
        self.depth -= usize::from(is_nested);
        !is_nested && self.quote.is_none()
    }

    /// Skips what follows a `<`. Gives `Some` if that was a complete tag, now in `self.tag`.
    fn skip_markup(&mut self) -> Option<()> {
        self.tag.clear();
        self.tag.push(b'<');
        let tag = self.skip_tag();
        self.quote = None;
        tag
    }

    fn skip_tag(&mut self) -> Option<()> {
        let mut is_xml = false;
        loop {
            let byte = self.next()?;
            match byte {
                b'<' if self.quote.is_some() => continue,
                b'<' if !self.is_lone_bracket() => {
                    self.depth += 1;
                    continue;
                }
                b'>' if !self.closes() || is_xml && self.just_read(b"->") => continue,
                b'>' => {
                    self.tag.push(byte);
                    return Some(());
                }
                b'"' | b'\'' => Self::toggle(&mut self.quote, byte),
                b'!' | b'?' if self.text[self.at - 2] == b'<' => {
                    is_xml |= byte == b'?';
                    let ending = if byte == b'?' { self.skip_code() } else { self.skip_declaration() };
                    ending.filter(|ending| *ending == Ending::IsTag)?;
                    continue;
                }
                _ => {}
            }
            self.tag.push(byte);
        }
    }

    fn skip_code(&mut self) -> Option<Ending> {
        let mut open_parentheses = 0isize;
        loop {
            match self.next()? {
                b'(' if self.quote.is_none() => open_parentheses += 1,
                b')' if self.quote.is_none() => open_parentheses -= 1,
                b'>' if self.closes() && open_parentheses == 0 && self.just_read(b"?>") => return Some(Ending::Closed),
                byte @ (b'"' | b'\'') if !self.is_escaped() => Self::toggle(&mut self.quote, byte),
                b'l' | b'L' if self.at > 5 && self.just_read(b"<?xml") => return Some(Ending::IsTag),
                _ => {}
            }
        }
    }

    fn skip_declaration(&mut self) -> Option<Ending> {
        loop {
            match self.next()? {
                b'>' if self.closes() => return Some(Ending::Closed),
                byte @ (b'"' | b'\'') if !self.is_escaped() => Self::toggle(&mut self.quote, byte),
                b'-' if self.just_read(b"!--") => {
                    while self.next()? != b'>' || self.quote.is_some() || !self.just_read(b"-->") {}
                    return Some(Ending::Closed);
                }
                b'e' | b'E' if self.just_read(b"doctype") => return Some(Ending::IsTag),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check;

    #[test]
    fn strips() {
        check(strip_tags(b"<p a='>'>x</p> < y<!-- > --><?php f('?>'); ?>z<b", b""), "x < yz");
        check(strip_tags(b"<B>x</b><br/><i>", b"<b><br>"), "<B>x</b><br/>");
    }
}
