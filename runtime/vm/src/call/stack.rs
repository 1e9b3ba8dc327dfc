//! The two stacks: the VM's, which holds frames, and the native one, which Rust and compiled code recurse on.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use corosensei::stack::{DefaultStack, Stack as _};

use super::Frame;
use crate::heap::heap;
use crate::tier::layout::STACK_SLACK;
use crate::{Result, Vm, error, fatal_error};

/// Address space is reserved once, so frames never move, and is made usable in steps that count towards the memory
/// limit.
pub struct Stack {
    start: *mut u8,
    usable: usize,
    reserved: usize,
}

const FIRST_STEP: usize = 2 * STACK_SLACK;
const MAX_STEP: usize = 4 << 20;

impl Stack {
    pub fn new(reserved: usize) -> io::Result<Self> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new mapping, anywhere, disturbs nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), reserved, libc::PROT_NONE, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        let mut stack = Self { start: start.cast(), usable: 0, reserved };
        stack.extend(FIRST_STEP)?;
        Ok(stack)
    }

    fn extend(&mut self, size: usize) -> io::Result<()> {
        // SAFETY: the range lies within the mapping.
        if unsafe { libc::mprotect(self.start.add(self.usable).cast(), size, libc::PROT_READ | libc::PROT_WRITE) } != 0
        {
            return Err(io::Error::last_os_error());
        }
        self.usable += size;
        Ok(())
    }

    pub(crate) fn bottom(&self) -> Frame {
        // SAFETY: the first step has room for a header.
        unsafe { Frame::at(self.start) }
    }

    pub(crate) fn has_grown(&self) -> bool {
        self.usable > FIRST_STEP
    }

    pub(crate) fn limit(&self) -> *mut u8 {
        self.start.wrapping_add(self.usable - STACK_SLACK)
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        heap().allocator.refund(self.usable.saturating_sub(FIRST_STEP));
        // SAFETY: the mapping is ours, and no frame on it is in use.
        unsafe { libc::munmap(self.start.cast(), self.reserved) };
    }
}

/// A native stack of known size, so that recursion is limited by a PHP error and not by the host's thread.
pub struct NativeStack(pub(crate) DefaultStack);

/// Room for the deepest Rust code that does not check, the compiler above all.
const RESERVE: usize = 2 << 20;
const ROOM_FOR_A_CALL: usize = 16 << 10;

impl NativeStack {
    pub fn new(size: usize) -> io::Result<Self> {
        DefaultStack::new(size.min(isize::MAX as usize / 2) + RESERVE).map(Self)
    }

    /// Below the first address recursion fails. Below the second, calls stay in the interpreter, which needs no stack.
    #[inline]
    pub(crate) fn limits(&self) -> (usize, usize) {
        let (limit, base) = (self.0.limit().get() + RESERVE, self.0.base().get());
        (limit, limit + (base - limit) / 2)
    }
}

#[inline(always)]
pub(crate) fn native_stack_pointer() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker) as usize
}

impl Vm {
    /// Makes the stack usable up to `end`.
    #[inline(always)]
    pub(crate) fn reserve_stack(&mut self, end: *mut u8) -> Result<()> {
        if end <= self.stack_limit { Ok(()) } else { self.grow_stack(end) }
    }

    #[cold]
    fn grow_stack(&mut self, end: *mut u8) -> Result<()> {
        let stack = &mut self.stack;
        let size = (end as usize - stack.limit() as usize).max(stack.usable.min(MAX_STEP)).next_multiple_of(FIRST_STEP);
        if stack.usable + size > stack.reserved {
            return Err(stack_exhausted(stack.reserved));
        }
        heap().allocator.charge(size)?;
        stack.extend(size).map_err(|problem| fatal_error(format!("Out of memory for the call stack: {problem}")))?;
        self.stack_limit = stack.limit();
        Ok(())
    }

    /// Code that recurses on a script's data or callbacks calls this at each level.
    #[inline(always)]
    pub fn check_native_stack(&self) -> Result<()> {
        if native_stack_pointer() < self.native_limit { Err(stack_exhausted(self.native_stack_size())) } else { Ok(()) }
    }

    fn native_stack_size(&self) -> usize {
        2 * (self.native_code_limit - self.native_limit)
    }

    /// The error that ends the request, if there is hardly room for another call.
    pub(crate) fn fatal_if_stack_is_full(&self) -> Option<crate::Thrown> {
        (native_stack_pointer() < self.native_limit + ROOM_FOR_A_CALL)
            .then(|| fatal_error(exhaustion_message(self.native_stack_size())))
    }

    #[inline(always)]
    pub(crate) fn has_room_for_native_code(&self) -> bool {
        native_stack_pointer() > self.native_code_limit
    }

    /// Runs `work` on the VM's own native stack, with its part of the heap. Everything that may run PHP code goes through here.
    pub fn enter<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> R {
        let Some(mut stack) = self.native_stack.take() else { return work(self) };
        (self.native_limit, self.native_code_limit) = stack.limits();
        self.files_may_have_changed();
        self.tenant.swap();
        let result = corosensei::on_stack(&mut stack.0, || catch_unwind(AssertUnwindSafe(|| work(self))));
        self.tenant.swap();
        (self.native_stack, self.native_limit, self.native_code_limit) = (Some(stack), 0, 0);
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

#[cold]
fn stack_exhausted(size: usize) -> crate::Thrown {
    error(exhaustion_message(size))
}

fn exhaustion_message(size: usize) -> String {
    format!("Maximum call stack size of {size} bytes reached. Infinite recursion?")
}
