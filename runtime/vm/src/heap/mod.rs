//! The heap of the running thread: memory, the table of objects, and the word that asks the VM for attention.
//!
//! Values never leave their thread, so counts need no atomics and `Drop` finds the heap without being told.
//! `Drop` never runs PHP code: what has a destructor is queued, and the VM drains the queue when the instruction ends.

mod allocator;
mod chunks;
pub(crate) mod cycles;
mod large;
mod registry;
pub(crate) mod release;
pub(crate) mod tenant;
pub(crate) mod weak;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU32, Ordering};

pub use allocator::{Allocator, GRANULE, MAX_SMALL_SIZE};
pub use registry::Registry;

use crate::Value;

/// The start of everything that is counted.
#[repr(C)]
pub struct Header {
    pub count: Cell<u32>,
    pub flags: Cell<u32>,
}

impl Header {
    /// The cycle collector has listed this node.
    pub(crate) const LISTED: u32 = 1;
    /// The cycle collector has found this node reachable.
    pub(crate) const REACHABLE: u32 = 1 << 1;
    /// A recursive walk, such as a comparison, is inside this node.
    pub(crate) const VISITING: u32 = 1 << 2;

    #[inline]
    pub(crate) fn new(flags: u32) -> Self {
        Self { count: Cell::new(1), flags: Cell::new(flags) }
    }

    #[inline(always)]
    pub(crate) fn retain(&self) {
        self.count.set(self.count.get().wrapping_add(1));
    }

    /// Says whether that was the last count.
    #[inline(always)]
    pub(crate) fn release(&self) -> bool {
        self.count.set(self.count.get().wrapping_sub(1));
        self.count.get() == 0
    }

    #[inline(always)]
    pub(crate) fn has(&self, flags: u32) -> bool {
        self.flags.get() & flags != 0
    }

    #[inline]
    pub(crate) fn mark(&self, flags: u32, on: bool) {
        self.flags.set(if on { self.flags.get() | flags } else { self.flags.get() & !flags });
    }
}

bitflags::bitflags! {
    /// Why the VM should stop between two instructions.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Attention: u32 {
        const FINALIZERS = 1;
        const CYCLES = 1 << 1;
        const MEMORY = 1 << 2;
        const ALARM = 1 << 3;
    }
}

#[repr(C)]
pub struct Heap {
    /// [`Attention`] bits. Atomic, because other threads set one.
    pub attention: AtomicU32,
    pub allocator: Allocator,
    pub objects: Registry,
    /// A cycle without an object in it has a reference in it.
    pub(crate) references: Registry,
    /// The open resources, by id, to be closed when the request ends.
    pub(crate) resources: RefCell<BTreeMap<i64, *const Header>>,
    /// Objects and resources whose last count has gone, and which have code to run first.
    pub(crate) finalizers: RefCell<Vec<Value>>,
    /// By the id of the object that they are about.
    pub(crate) observers: RefCell<BTreeMap<u32, weak::Observers>>,
    pub(crate) lazy_objects: RefCell<BTreeMap<u32, crate::class::Laziness>>,
    pub(crate) releases: release::Backlog,
    /// The cycle collector runs when the heap has grown to this many bytes.
    pub(crate) collect_at: Cell<usize>,
    pub(crate) alarm: RefCell<Option<crate::request::Alarm>>,
}

/// As [`RefCell::swap`], which spends most of its time on its own marks. A host pays for this twice in each call.
#[inline(always)]
fn exchange<T>(first: &RefCell<T>, second: &RefCell<T>) {
    assert!(first.try_borrow_mut().is_ok() && second.try_borrow_mut().is_ok());
    // SAFETY: neither is borrowed.
    unsafe { std::ptr::swap(first.as_ptr(), second.as_ptr()) }
}

thread_local! {
    // Without a destructor, reaching the heap is one addition to the thread pointer.
    static HEAP: ManuallyDrop<Heap> = const { ManuallyDrop::new(Heap::new()) };
}

#[inline(always)]
pub fn heap() -> &'static Heap {
    // SAFETY: the heap is never dropped, and is not `Sync`, so the reference stays on the thread that it lasts for.
    // Unlike `with`, `try_with` is always inlined.
    unsafe { &*HEAP.try_with(|heap| std::ptr::from_ref::<Heap>(heap)).unwrap_unchecked() }
}

impl Heap {
    const fn new() -> Self {
        Self {
            attention: AtomicU32::new(0),
            allocator: Allocator::new(),
            objects: Registry::new(),
            references: Registry::new(),
            resources: RefCell::new(BTreeMap::new()),
            finalizers: RefCell::new(Vec::new()),
            observers: RefCell::new(BTreeMap::new()),
            lazy_objects: RefCell::new(BTreeMap::new()),
            releases: release::Backlog::new(),
            collect_at: Cell::new(cycles::MIN_GROWTH),
            alarm: RefCell::new(None),
        }
    }

    /// Whether a time limit has passed or the host has interrupted, for code that cannot reach the VM to poll it.
    #[inline]
    pub fn is_out_of_time(&self) -> bool {
        self.alarm.borrow().as_ref().is_some_and(|alarm| alarm.is_ringing())
    }

    #[inline(always)]
    pub fn needs_attention(&self) -> bool {
        self.attention.load(Ordering::Relaxed) != 0
    }

    pub(crate) fn ask(&self, reason: Attention) {
        self.attention.fetch_or(reason.bits(), Ordering::Relaxed);
    }

    pub(crate) fn take_attention(&self) -> Attention {
        Attention::from_bits_retain(self.attention.swap(0, Ordering::Relaxed))
    }

    pub(crate) fn finalize_later(&self, value: Value) {
        self.finalizers.borrow_mut().push(value);
        self.ask(Attention::FINALIZERS);
    }
}
