//! The filters `string.*`, `convert.*` and `dechunk`.

use std::cell::RefCell;
use std::rc::Rc;

use howdah_text::transfer::{base64_decode, base64_encode, hex_pair};
use howdah_vm::*;

use super::{Filter, Flush};
use crate::Stream;
use crate::problem::fail;

pub const NAMES: [&str; 5] = ["string.rot13", "string.toupper", "string.tolower", "convert.*", "dechunk"];

pub(super) fn create(name: &[u8]) -> Option<Rc<dyn Filter>> {
    Some(match name {
        b"string.rot13" => Rc::new(EachByte(rotate)),
        b"string.toupper" => Rc::new(EachByte(u8::to_ascii_uppercase)),
        b"string.tolower" => Rc::new(EachByte(u8::to_ascii_lowercase)),
        b"convert.base64-encode" => Rc::new(Base64 { encodes: true, pending: RefCell::default() }),
        b"convert.base64-decode" => Rc::new(Base64 { encodes: false, pending: RefCell::default() }),
        b"convert.quoted-printable-decode" => Rc::new(QuotedPrintableDecoder::default()),
        b"dechunk" => Rc::new(super::chunked::Dechunk::default()),
        _ => return None,
    })
}

fn rotate(byte: &u8) -> u8 {
    match byte.to_ascii_lowercase() {
        b'a'..=b'm' => byte + 13,
        b'n'..=b'z' => byte - 13,
        _ => *byte,
    }
}

struct EachByte(fn(&u8) -> u8);

impl Filter for EachByte {
    fn apply(&self, _: &mut Vm, _: &Stream, input: Vec<u8>, _: Flush) -> Result<Option<Vec<u8>>> {
        Ok(Some(input.iter().map(self.0).collect()))
    }
}

struct Base64 {
    encodes: bool,
    /// An incomplete group.
    pending: RefCell<Vec<u8>>,
}

impl Filter for Base64 {
    fn apply(&self, vm: &mut Vm, _: &Stream, input: Vec<u8>, flush: Flush) -> Result<Option<Vec<u8>>> {
        let mut bytes = self.pending.take();
        bytes.extend(input.into_iter().filter(|byte| self.encodes || !byte.is_ascii_whitespace()));
        if flush == Flush::No {
            let group = if self.encodes { 3 } else { 4 };
            self.pending.replace(bytes.split_off(bytes.len() - bytes.len() % group));
        }
        match if self.encodes { Some(base64_encode(&bytes)) } else { base64_decode(&bytes, true) } {
            None => fail(vm, "Stream filter (convert.base64-decode): invalid byte sequence"),
            output => Ok(output),
        }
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
