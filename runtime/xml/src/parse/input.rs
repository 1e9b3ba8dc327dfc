//! A position in text, for the XML and HTML parsers.

use std::cell::Cell;

use crate::name::{is_space, name_length};

#[derive(Clone, Copy, Default)]
struct Counted {
    position: usize,
    lines: u32,
    columns: u32,
}

#[derive(Default)]
pub(crate) struct Input {
    text: Vec<u8>,
    position: usize,
    /// How many bytes have been dropped from the start of `text`.
    forgotten: usize,
    /// Lines are counted only when asked for, from where the last count ended.
    counted: Cell<Counted>,
}

impl Input {
    pub fn new(text: Vec<u8>) -> Self {
        Self { text, ..Self::default() }
    }

    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.position).copied()
    }

    pub fn is_at_end(&self) -> bool {
        self.position == self.text.len()
    }

    pub fn offset(&self) -> usize {
        self.forgotten + self.position
    }

    /// Stops at the end.
    #[inline]
    pub fn take(&mut self, length: usize) -> &[u8] {
        let start = self.position;
        self.position = self.text.len().min(start + length);
        &self.text[start..self.position]
    }

    #[inline]
    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &[u8] {
        self.take(self.rest().iter().take_while(|&&byte| test(byte)).count())
    }

    /// Empty if there is no name here.
    pub fn take_name(&mut self) -> &[u8] {
        self.take(name_length(self.rest()))
    }

    #[inline]
    pub fn eat(&mut self, expected: &str) -> bool {
        let is_there = self.rest().starts_with(expected.as_bytes());
        self.position += if is_there { expected.len() } else { 0 };
        is_there
    }

    /// Returns whether there were any.
    pub fn skip_spaces(&mut self) -> bool {
        !self.take_while(is_space).is_empty()
    }

    /// Goes past the next `>`, or to the end.
    pub fn skip_tag(&mut self) {
        self.take_while(|byte| byte != b'>');
        self.take(1);
    }

    pub fn eat_quote(&mut self) -> Option<u8> {
        self.peek().filter(|byte| b"\"'".contains(byte)).inspect(|_| self.position += 1)
    }

    /// What has been read from `offset` on.
    pub fn since(&self, offset: usize) -> &[u8] {
        self.text.get(offset.saturating_sub(self.forgotten)..self.position).unwrap_or_default()
    }

    /// The buffer to which more text is added. What has been read is dropped once it is the larger part.
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        if self.position > self.text.len() / 2 {
            self.location();
            self.text.drain(..self.position);
            self.forgotten += std::mem::take(&mut self.position);
            self.counted.update(|counted| Counted { position: 0, ..counted });
        }
        &mut self.text
    }

    /// Removes what has not been read, so that it can be decoded in another way.
    pub fn take_back_rest(&mut self) -> Vec<u8> {
        self.text.split_off(self.position)
    }

    /// The line around the position, and a line with a caret below that.
    pub fn excerpt(&self) -> [Vec<u8>; 2] {
        const WIDTH: usize = 80;
        let is_in_line = |byte: &&u8| !matches!(byte, b'\n' | b'\r');
        let seen = &self.text[..self.text.len().min(self.position + 1)];
        let end = seen.len() - seen.iter().rev().take(WIDTH).take_while(|byte| !is_in_line(byte)).count();
        let width = WIDTH + usize::from(!self.is_at_end());
        let has_last_line = self.is_at_end() && end < seen.len();
        let start = if has_last_line {
            seen.len()
        } else {
            end - seen[..end].iter().rev().take(width).take_while(is_in_line).count()
        };
        let line: Vec<u8> = self.text[start..].iter().take(WIDTH).take_while(is_in_line).copied().collect();
        let before = line.iter().take(self.position.saturating_sub(start).min(WIDTH - 1));
        let caret = before.map(|&byte| if byte == b'\t' { byte } else { b' ' }).chain([b'^']).collect();
        [line, caret]
    }

    /// The line and the column, both counted from one.
    pub fn location(&self) -> (u32, u32) {
        let Counted { position, mut lines, mut columns } = self.counted.get();
        for &byte in &self.text[position..self.position] {
            match byte {
                b'\n' => (lines, columns) = (lines.saturating_add(1), 0),
                0x80..0xc0 => {}
                _ => columns = columns.saturating_add(1),
            }
        }
        self.counted.set(Counted { position: self.position, lines, columns });
        (lines.saturating_add(1), columns.saturating_add(1))
    }
}
