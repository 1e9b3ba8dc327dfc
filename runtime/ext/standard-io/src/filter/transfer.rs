//! The filters that encode for mail: `convert.base64-*` and `convert.quoted-printable-*`.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use howdah_text::transfer::{base64_decode, base64_encode, hex_pair};
use howdah_vm::*;

use super::{Filter, Flush};
use crate::Stream;
use crate::problem::fail;

pub(super) fn create(vm: &mut Vm, name: &[u8], parameters: Option<&Value>) -> Result<Option<Rc<dyn Filter>>> {
    let lowercase = name.to_ascii_lowercase();
    let Some(method) = lowercase.strip_prefix(b"convert.") else { return Ok(None) };
    if !method.starts_with(b"base64-") && !method.starts_with(b"quoted-printable-") {
        return Ok(None);
    }
    let Some(options) = parameters.map_or(Some(Array::new()), |parameters| parameters.as_array().cloned()) else {
        return fail(vm, format!("Stream filter ({}): invalid filter parameter", show(name)));
    };
    let flag = |name: &str| options.get(name).is_some_and(|value| value.plain().to_bool());
    Ok(Some(match method {
        b"base64-encode" => {
            Rc::new(Base64Encoder { lines: Lines::from_options(vm, &options)?, pending: RefCell::default() })
        }
        b"base64-decode" => Rc::new(Base64Decoder::default()),
        b"quoted-printable-encode" => Rc::new(QuotedPrintableEncoder {
            lines: Lines::from_options(vm, &options)?,
            is_binary: flag("binary"),
            encodes_first: flag("force-encode-first"),
            pending: RefCell::default(),
        }),
        b"quoted-printable-decode" => Rc::new(QuotedPrintableDecoder::default()),
        _ => return Ok(None),
    }))
}

/// How an encoder breaks its output.
struct Lines {
    /// Empty if it does not.
    ending: Str,
    length: usize,
    used: Cell<usize>,
}

impl Lines {
    fn from_options(vm: &mut Vm, options: &Array) -> Result<Self> {
        let length = options.get("line-length").map_or(Ok(0), |length| length.plain().to_int(vm))?.max(0) as usize;
        let ending = match options.get("line-break-chars") {
            _ if length < 4 => Str::empty(),
            Some(ending) => ending.plain().to_str(vm)?,
            None => "\r\n".into(),
        };
        Ok(Self { ending, length, used: 0.into() })
    }

    fn has_room_for(&self, count: usize) -> bool {
        self.ending.is_empty() || self.used.get() + count <= self.length
    }

    fn end(&self, output: &mut Vec<u8>) {
        output.extend_from_slice(&self.ending);
        self.used.set(0);
    }

    fn write(&self, bytes: &[u8], output: &mut Vec<u8>) {
        output.extend(bytes);
        self.used.set(self.used.get() + bytes.len());
    }
}

/// Joins `input` to what was held back, and holds back an incomplete group unless the filter is being flushed.
fn whole_groups(pending: &RefCell<Vec<u8>>, input: impl IntoIterator<Item = u8>, size: usize, flush: Flush) -> Vec<u8> {
    let mut bytes = pending.take();
    bytes.extend(input);
    if flush == Flush::No {
        pending.replace(bytes.split_off(bytes.len() - bytes.len() % size));
    }
    bytes
}

struct Base64Encoder {
    lines: Lines,
    pending: RefCell<Vec<u8>>,
}

impl Filter for Base64Encoder {
    fn apply(&self, _: &mut Vm, _: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        let mut output = Vec::new();
        for group in base64_encode(&whole_groups(&self.pending, input, 3, flush)).chunks(4) {
            if !self.lines.has_room_for(4) {
                self.lines.end(&mut output);
            }
            self.lines.write(group, &mut output);
        }
        Ok(Some(output))
    }
}

#[derive(Default)]
struct Base64Decoder {
    pending: RefCell<Vec<u8>>,
}

impl Filter for Base64Decoder {
    fn apply(&self, vm: &mut Vm, _: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        let digits = input.into_iter().filter(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte));
        let text = whole_groups(&self.pending, digits, 4, flush);
        let held = self.pending.borrow().clone();
        // Padding that starts a group is wrong, whatever follows it.
        match base64_decode(&text, true).filter(|_| !matches!(held[..], [b'=', ..] | [_, b'=', ..])) {
            None => fail(vm, "Stream filter (convert.base64-decode): invalid byte sequence"),
            output => Ok(output),
        }
    }
}

struct QuotedPrintableEncoder {
    lines: Lines,
    /// Line endings and blanks are encoded like any other byte.
    is_binary: bool,
    encodes_first: bool,
    /// Blanks and the start of a line ending, whose fate depends on what follows.
    pending: RefCell<Vec<u8>>,
}

fn is_blank(byte: &u8) -> bool {
    b" \t".contains(byte)
}

impl QuotedPrintableEncoder {
    fn write(&self, byte: u8, is_literal: bool, output: &mut Vec<u8>) {
        let escaped = format!("={byte:02X}");
        let is_literal = is_literal && !(self.encodes_first && self.lines.used.get() == 0 && !is_blank(&byte));
        let bytes = if is_literal { &[byte] } else { escaped.as_bytes() };
        if !self.lines.has_room_for(bytes.len() + 1) {
            output.push(b'=');
            self.lines.end(output);
        }
        self.lines.write(bytes, output);
    }
}

impl Filter for QuotedPrintableEncoder {
    fn apply(&self, _: &mut Vm, _: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        let bytes = [self.pending.take(), input].concat();
        let ending = Some(self.lines.ending.as_bytes()).filter(|ending| !ending.is_empty() && !self.is_binary);
        let (mut output, mut rest) = (Vec::new(), &bytes[..]);
        while !rest.is_empty() {
            let (blanks, after) = rest.split_at(rest.iter().take_while(|byte| is_blank(byte)).count());
            if flush == Flush::No
                && ending.is_some_and(|ending| ending.len() > after.len() && ending.starts_with(after))
            {
                self.pending.replace(rest.to_vec());
                break;
            }
            let next_line = ending.and_then(|ending| after.strip_prefix(ending));
            blanks.iter().for_each(|&blank| self.write(blank, !self.is_binary && next_line.is_none(), &mut output));
            rest = match (next_line, after) {
                (Some(next_line), _) => {
                    self.lines.end(&mut output);
                    next_line
                }
                (None, [byte, after @ ..]) => {
                    self.write(*byte, byte.is_ascii_graphic() && *byte != b'=', &mut output);
                    after
                }
                (None, []) => after,
            };
        }
        Ok(Some(output))
    }
}

#[derive(Default)]
struct QuotedPrintableDecoder {
    /// An incomplete escape.
    pending: RefCell<Vec<u8>>,
}

impl Filter for QuotedPrintableDecoder {
    fn apply(&self, vm: &mut Vm, _: &Stream, input: Vec<u8>, _: Flush) -> Result<Option<Vec<u8>>> {
        let bytes = [self.pending.take(), input].concat();
        let (mut output, mut rest) = (Vec::new(), &bytes[..]);
        while let Some(start) = memchr::memchr(b'=', rest) {
            output.extend(&rest[..start]);
            let escape = &rest[start + 1..];
            let blanks = escape.iter().take_while(|byte| b" \t".contains(byte)).count();
            rest = match &escape[blanks..] {
                [b'\r', b'\n', after @ ..] | [b'\n', after @ ..] | [b'\r', after @ ..]
                    if escape.len() > blanks + 1 || escape[blanks] == b'\n' =>
                {
                    after
                }
                [] | [b'\r' | b'0'..=b'9' | b'A'..=b'F' | b'a'..=b'f'] => {
                    self.pending.replace(rest[start..].to_vec());
                    return Ok(Some(output));
                }
                _ => match hex_pair(escape) {
                    Some(byte) => {
                        output.push(byte);
                        &escape[2..]
                    }
                    None => return fail(vm, "Stream filter (convert.quoted-printable-decode): invalid byte sequence"),
                },
            };
        }
        output.extend(rest);
        Ok(Some(output))
    }
}
