//! What has been observed at an instruction, apart from its results, and the cache that polymorphic sites share.

use std::cell::Cell;

use howdah_bytecode::TypeSet;

use super::Op;
use crate::{Class, Function, Tag};

const MAX_TARGETS: usize = 3;

/// Only slow paths and side exits write to it.
#[derive(Default)]
pub struct Profile {
    /// For a reference, also the tag of what it refers to.
    operands: [Cell<u16>; 2],
    pub facts: Cell<Facts>,
    /// How many compilations have had to leave native code here.
    pub failures: Cell<u8>,
    misses: Cell<u8>,
    /// The classes of receivers, or the functions of closures, in the order of their first appearance.
    targets: [Cell<usize>; MAX_TARGETS],
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Facts: u16 {
        const RAN = 1;
        /// There have been more targets than are listed.
        const MEGAMORPHIC = 1 << 1;
        /// An integer key was not in the packed part of its array.
        const UNPACKED = 1 << 2;
        /// Destructors have become due here.
        const FINALIZES = 1 << 3;
        /// Integer arithmetic has overflowed.
        const OVERFLOWS = 1 << 4;
    }
}

impl Profile {
    /// Counts a miss. Where they keep coming, a sample of them teaches as much as all would.
    pub(crate) fn is_worth_observing(&self) -> bool {
        const ALWAYS: u8 = 64;
        const PERIOD: u8 = 13;
        let misses = self.misses.get();
        self.misses.set(if misses == ALWAYS + PERIOD { ALWAYS } else { misses + 1 });
        misses <= ALWAYS
    }

    pub(crate) fn see_operand(&self, index: usize, tag: Tag) {
        self.operands[index].update(|seen| seen | tag as u16);
    }

    /// The types of the first or second operand, whenever the instruction took the slow way.
    pub fn operand(&self, index: usize) -> TypeSet {
        TypeSet::from_bits_retain(self.operands[index].get().into())
    }

    pub fn note(&self, facts: Facts) {
        self.facts.update(|known| known | facts);
    }

    pub fn has(&self, facts: Facts) -> bool {
        self.facts.get().intersects(facts)
    }

    fn see_target(&self, address: usize) {
        match self.targets.iter().find(|target| target.get() == address || target.get() == 0) {
            Some(target) => target.set(address),
            None => self.note(Facts::MEGAMORPHIC),
        }
    }

    /// The low bit tells functions from classes.
    pub(crate) fn see_class(&self, class: &'static Class) {
        self.see_target(std::ptr::from_ref(class) as usize);
    }

    pub(crate) fn see_function(&self, function: &'static Function) {
        self.see_target(std::ptr::from_ref(function) as usize | 1);
    }

    pub fn classes(&self) -> impl Iterator<Item = &'static Class> {
        // SAFETY: even targets come from `see_class`.
        self.targets
            .iter()
            .map(Cell::get)
            .filter(|target| target & 1 == 0)
            .filter_map(|class| unsafe { (class as *const Class).as_ref() })
    }

    pub fn functions(&self) -> impl Iterator<Item = &'static Function> {
        // SAFETY: odd targets come from `see_function`.
        self.targets
            .iter()
            .map(Cell::get)
            .filter(|target| target & 1 == 1)
            .map(|function| unsafe { &*((function - 1) as *const Function) })
    }
}

/// What a site has found in a class: a method, property or constant. Direct-mapped, and probed inline by native code.
#[repr(C)]
pub struct SiteCache {
    pub entries: [SiteEntry; SiteCache::SIZE],
}

#[repr(C, align(32))]
pub struct SiteEntry {
    pub site: Cell<u64>,
    pub class: Cell<u64>,
    pub member: Cell<u64>,
}

impl SiteCache {
    pub const SIZE: usize = 4096;
    /// The low bits of addresses say little.
    pub const SHIFT: u32 = 4;

    pub(crate) fn new() -> Box<Self> {
        // SAFETY: zero is an empty entry. Pages that are never used stay untouched.
        unsafe { Box::new_zeroed().assume_init() }
    }

    #[inline(always)]
    fn entry(&self, site: &Op, class: &Class) -> (&SiteEntry, u64, u64) {
        let (site, class) = (std::ptr::from_ref(site) as u64, std::ptr::from_ref(class) as u64);
        (&self.entries[((site ^ class) >> Self::SHIFT) as usize % Self::SIZE], site, class)
    }

    /// # Safety
    /// The site stores only `T`s.
    #[inline(always)]
    pub(crate) unsafe fn get<T>(&self, site: &Op, class: &Class) -> Option<&'static T> {
        let (entry, site, class) = self.entry(site, class);
        // SAFETY: the caller vouches for the type, and members live as long as the worker.
        (entry.site.get() == site && entry.class.get() == class).then(|| unsafe { &*(entry.member.get() as *const T) })
    }

    pub(crate) fn insert<T>(&self, site: &Op, class: &Class, member: &'static T) {
        let (entry, site, class) = self.entry(site, class);
        entry.site.set(site);
        entry.class.set(class);
        entry.member.set(std::ptr::from_ref(member) as u64);
    }
}
