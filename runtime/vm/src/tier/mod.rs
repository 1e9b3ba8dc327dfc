//! What a compiler to native code needs from the VM, and gives it.

mod assumption;
mod exit;
pub mod helpers;
pub mod layout;

pub use assumption::Assumption;
pub use exit::{CallPlan, ExitPlan, Resume, SlotPlan};

pub use crate::call::{Entry, FrameHeader, Returned};
pub use crate::class::{ANCESTOR_TABLE_SIZE, INTERFACE_TABLE_SIZE};
pub use crate::execute::Flow;
pub use crate::heap::{GRANULE, Heap, MAX_SMALL_SIZE};
pub use crate::interpreter::{Code, Facts, Op, Profile, PropertySite, SiteCache, SiteEntry, StaticCall};
pub use crate::intrinsic::Intrinsic;
use crate::{Frame, Function, Vm};

/// The interpreter asks about code that has no native code when it first runs, and again whenever it has run as often
/// as the last answer said.
pub trait Jit {
    /// May set the function's entry with [`Function::install`]. Returns how many calls to wait for.
    fn function_runs(&mut self, vm: &mut Vm, function: &'static Function) -> u32;

    /// The frame is at a `Loop`, or has been resumed at a `yield`. May set an entry for what comes next with
    /// [`Op::install`]. Returns how many times to wait for.
    fn reentry_runs(&mut self, vm: &mut Vm, frame: Frame) -> u32;

    /// What names mean is about to change.
    fn end_request(&mut self);
}

impl Function {
    /// `None` goes back to the interpreter, which asks again after `warm_up` calls.
    pub fn install(&self, entry: Option<Entry>, warm_up: u32) {
        self.entry.set(entry.unwrap_or(crate::call::interpret_entry));
        self.is_compiled.set(entry.is_some());
        self.warm_up.set(if entry.is_some() { 0 } else { warm_up.min(i32::MAX as u32) as i32 });
    }
}

impl Op {
    /// As [`Function::install`], for a `Loop` or a `yield`. The entry takes a frame that is open and running.
    pub fn install(&self, entry: Option<Entry>, warm_up: u32) {
        self.cache[0].set(entry.map_or(0, |entry| entry as usize as u64));
        self.cache[1].set(if entry.is_some() { 0 } else { warm_up.into() });
    }

    #[inline(always)]
    fn entry(&self) -> Option<Entry> {
        // SAFETY: `install` has put an entry or zero there.
        unsafe { std::mem::transmute::<usize, Option<Entry>>(self.cache[0].get() as usize) }
    }
}

impl Vm {
    pub fn set_jit(&mut self, jit: Box<dyn Jit>) {
        self.worker.jit = Some(jit);
    }

    pub(crate) fn with_jit<R>(&mut self, work: impl FnOnce(&mut dyn Jit, &mut Vm) -> R) -> Option<R> {
        let mut jit = self.worker.jit.take()?;
        let result = work(&mut *jit, self);
        self.worker.jit = Some(jit);
        Some(result)
    }

    /// Counts a call, and gives the native code to make it with, if there is some and the native stack has room.
    #[inline(always)]
    pub(crate) fn native_entry_of(&mut self, function: &'static Function) -> Option<Entry> {
        if function.warm_up.get() > 0 {
            function.warm_up.update(|calls| calls - 1);
            return None;
        }
        if !function.is_compiled.get() {
            function.code();
            let wait = self.with_jit(|jit, vm| jit.function_runs(vm, function)).unwrap_or(u32::MAX);
            if !function.is_compiled.get() {
                function.install(None, wait);
            }
        }
        (function.is_compiled.get() && self.has_room_for_native_code()).then(|| function.entry.get())
    }

    /// The same, for going on from the frame's current instruction.
    #[inline(always)]
    pub(crate) fn native_entry_at(&mut self, frame: Frame) -> Option<Entry> {
        let op = frame.op();
        #[inline(never)]
        fn ask(vm: &mut Vm, frame: Frame) {
            let wait = vm.with_jit(|jit, vm| jit.reentry_runs(vm, frame)).unwrap_or(u32::MAX);
            frame.op().install(frame.op().entry(), wait);
        }
        match op.cache[1].get().checked_sub(1) {
            _ if op.entry().is_some() => {}
            Some(wait) => op.cache[1].set(wait),
            None => ask(self, frame),
        }
        op.entry().filter(|_| self.has_room_for_native_code())
    }
}
