//! Forking, and waiting for children.

use std::io;
use std::mem::zeroed;

use crate::check;
use crate::signal::Signal;

/// Gives the child's number, and zero in the child.
pub fn fork(vm: &mut howdah_vm::Vm) -> io::Result<i32> {
    // SAFETY: only a request that has the process to itself forks. The other threads are then the timer, which the
    // child forgets, and the JIT's, whose work the VM never waits for.
    let child = check(unsafe { libc::fork() })?;
    if child == 0 {
        vm.forget_other_threads();
    }
    Ok(child)
}

/// `wait4`: the child's number, its status, and what it has used.
pub fn wait(process: i32, options: i32) -> io::Result<(i32, i32, libc::rusage)> {
    // SAFETY: all zeros are a valid `rusage`.
    unsafe {
        let (mut status, mut usage) = (0, zeroed());
        check(libc::wait4(process, &mut status, options, &mut usage)).map(|child| (child, status, usage))
    }
}

/// `waitid`.
pub fn wait_by_id(kind: u32, id: u32, options: i32) -> io::Result<Signal> {
    // SAFETY: all zeros are a valid `siginfo_t`.
    unsafe {
        let mut information = zeroed();
        check(libc::waitid(kind, id, &mut information, options)).map(|_| Signal::new(Signal::fields(&information)))
    }
}
