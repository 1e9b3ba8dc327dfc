//! Gets the VM through SQLite's C frames to a callback, and an exception back out.

use std::cell::Cell;
use std::ptr::NonNull;

use howdah_vm::*;

struct Loan<'a> {
    vm: &'a mut Vm,
    thrown: Option<Thrown>,
}

thread_local! {
    /// Set only while SQLite's own code runs. A callback takes it away, so nested calls and fibers each find theirs.
    static LOAN: Cell<Option<NonNull<Loan<'static>>>> = const { Cell::new(None) };
}

/// Runs a call into SQLite. If a callback threw, that is the result.
pub fn lend<T>(vm: &mut Vm, call: impl FnOnce() -> T) -> Result<T> {
    vm.check_native_stack()?;
    let mut loan = Loan { vm, thrown: None };
    LOAN.set(Some(NonNull::from(&mut loan).cast()));
    let result = call();
    LOAN.set(None);
    match loan.thrown {
        Some(thrown) => Err(thrown),
        None if heap().is_out_of_time() => loan.vm.poll().map(|()| result),
        None => Ok(result),
    }
}

/// `None` if `work` throws, if an earlier callback has, or if SQLite was called without the VM, as by `Drop`.
pub fn borrow<T>(work: impl FnOnce(&mut Vm) -> Result<T>) -> Option<T> {
    let mut pointer = LOAN.take()?;
    // SAFETY: `lend` is still running, and nothing else can reach its loan while it is taken.
    let loan = unsafe { pointer.as_mut() };
    let result = match loan.thrown {
        None => work(loan.vm).map_err(|thrown| loan.thrown = Some(thrown)).ok(),
        Some(_) => None,
    };
    LOAN.set(Some(pointer));
    result
}
