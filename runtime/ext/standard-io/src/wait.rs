//! Waiting for descriptors and for time to pass, in slices, between which the request can be interrupted.

use std::time::{Duration, Instant};

use howdah_vm::*;
use rustix::event::{PollFd, Timespec, poll};
use rustix::io::Errno;

const SLICE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// `None` is never.
    pub fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    pub fn remaining(self) -> Duration {
        self.0.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }
}

/// Whether any descriptor became ready in time. A signal ends the wait with `INTR`.
pub fn until_ready_or_signal(
    vm: &mut Vm,
    descriptors: &mut [PollFd<'_>],
    deadline: Deadline,
) -> Result<Result<bool, Errno>> {
    vm.flush_host()?;
    loop {
        let slice = Timespec { tv_sec: 0, tv_nsec: deadline.remaining().min(SLICE).subsec_nanos().into() };
        match poll(descriptors, Some(&slice)) {
            Ok(0) if !deadline.remaining().is_zero() => vm.poll()?,
            outcome => return Ok(outcome.map(|count| count > 0)),
        }
    }
}

/// Whether any descriptor became ready in time.
pub fn until_ready(vm: &mut Vm, descriptors: &mut [PollFd<'_>], deadline: Deadline) -> Result<bool> {
    loop {
        match until_ready_or_signal(vm, descriptors, deadline)? {
            Err(Errno::INTR) => vm.poll()?,
            outcome => return Ok(outcome == Ok(true)),
        }
    }
}
