//! The filters that take no parameters.

use std::rc::Rc;

use howdah_vm::*;

use super::{Filter, Flush};
use crate::Stream;

pub const NAMES: [&str; 6] = ["string.rot13", "string.toupper", "string.tolower", "convert.*", "consumed", "dechunk"];

pub(super) fn create(name: &[u8]) -> Option<Rc<dyn Filter>> {
    Some(match name {
        b"string.rot13" => Rc::new(EachByte(rotate)),
        b"string.toupper" => Rc::new(EachByte(u8::to_ascii_uppercase)),
        b"string.tolower" => Rc::new(EachByte(u8::to_ascii_lowercase)),
        b"consumed" => Rc::new(EachByte(|byte| *byte)),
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
