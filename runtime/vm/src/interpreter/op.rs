//! What a worker knows about one instruction.

use std::cell::Cell;

use crate::Tag;

#[derive(Default)]
pub struct Op {
    seen: Cell<u16>,
}

impl Op {
    pub(crate) fn see(&self, tag: Tag) {
        self.seen.update(|seen| seen | tag as u16);
    }

    pub(crate) fn unbind(&self) {}
}

#[derive(Default)]
pub struct Profile {
    operands: [Cell<u16>; 2],
}

impl Profile {
    pub(crate) fn see_operand(&self, index: usize, tag: Tag) {
        self.operands[index].update(|seen| seen | tag as u16);
    }
}

pub(crate) struct SiteCache;

impl SiteCache {
    pub fn new() -> Box<Self> {
        Box::new(Self)
    }
}
