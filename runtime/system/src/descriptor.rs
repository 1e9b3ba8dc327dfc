//! Descriptors that are known by their number.

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::check;

fn duplicate_from(number: RawFd, lowest: RawFd) -> io::Result<OwnedFd> {
    // SAFETY: the call fails for a number that is not open, and otherwise gives a descriptor that nobody else owns.
    unsafe { check(libc::fcntl(number, libc::F_DUPFD_CLOEXEC, lowest)).map(|copy| OwnedFd::from_raw_fd(copy)) }
}

/// A copy of whatever the process has open as `number`.
pub fn duplicate(number: RawFd) -> io::Result<OwnedFd> {
    duplicate_from(number, 0)
}

/// Gives the child each descriptor under the number that comes with it.
pub fn pass_to_child(command: &mut Command, descriptors: Vec<(RawFd, OwnedFd)>) -> io::Result<()> {
    // Above every target, so that placing one overwrites no other.
    let lowest = descriptors.iter().map(|(number, _)| number.saturating_add(1)).max().unwrap_or(0);
    let mut moves = Vec::new();
    let mut reserved = Vec::new();
    for (number, descriptor) in &descriptors {
        moves.push((*number, duplicate_from(descriptor.as_raw_fd(), lowest)?));
        // `spawn` opens a pipe to hear of a failure, which must not get a number that is about to be overwritten.
        reserved.push(duplicate_from(descriptor.as_raw_fd(), *number)?);
    }
    let place = move || {
        let _kept_open = (&descriptors, &reserved);
        // SAFETY: the child has no other code left that could own the number.
        moves.iter().try_for_each(|(number, from)| check(unsafe { libc::dup2(from.as_raw_fd(), *number) }).map(drop))
    };
    // SAFETY: `place` calls only `dup2`, which is allowed between `fork` and `exec`.
    unsafe { command.pre_exec(place) };
    Ok(())
}
