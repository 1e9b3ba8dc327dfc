//! The filter `dechunk`, which undoes HTTP's chunked transfer coding.

use std::cell::Cell;

use howdah_vm::*;

use super::{Filter, Flush};
use crate::Stream;

#[derive(Clone, Copy, Default)]
enum Place {
    #[default]
    BeforeSize,
    Size(usize),
    /// The rest of the line that gave the size.
    Extension(usize),
    /// With the number of bytes to come.
    Body(usize),
    AfterBody,
    Trailer,
    /// All that follows a mistake passes unchanged.
    Malformed,
}

impl Place {
    fn after(self, byte: u8) -> Self {
        let digit = char::from(byte).to_digit(16).map(|digit| digit as usize);
        match (self, digit, byte) {
            (Self::BeforeSize, Some(digit), _) => Self::Size(digit),
            (Self::Size(size), Some(digit), _) => Self::Size(size.saturating_mul(16).saturating_add(digit)),
            (Self::Size(0) | Self::Extension(0), _, b'\n') | (Self::Trailer, ..) => Self::Trailer,
            (Self::Size(size) | Self::Extension(size), _, b'\n') => Self::Body(size),
            (Self::Size(size) | Self::Extension(size), ..) => Self::Extension(size),
            (Self::Body(1), ..) | (Self::AfterBody, _, b'\r') => Self::AfterBody,
            (Self::Body(left), ..) => Self::Body(left - 1),
            (Self::AfterBody, _, b'\n') => Self::BeforeSize,
            (Self::BeforeSize | Self::AfterBody | Self::Malformed, ..) => Self::Malformed,
        }
    }
}

#[derive(Default)]
pub struct Dechunk(Cell<Place>);

impl Filter for Dechunk {
    fn apply(&self, _: &mut Vm, _: &Stream, mut input: Vec<u8>, _: Flush) -> Result<Option<Vec<u8>>> {
        input.retain(|&byte| {
            let before = self.0.replace(self.0.get().after(byte));
            matches!((before, self.0.get()), (Place::Body(_), _) | (_, Place::Malformed))
        });
        Ok(Some(input))
    }
}
