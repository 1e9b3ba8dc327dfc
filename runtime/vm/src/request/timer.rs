//! `max_execution_time`. A thread waits for the time to pass and then asks the VM for attention, so no signal is used.

use std::io;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::Vm;
use crate::heap::{Attention, heap};

/// Makes the VM stop soon and call [`Request::on_attention`](crate::Request::on_attention). It may be rung from a
/// signal handler, for as long as the VM's thread lives.
#[derive(Clone, Copy)]
pub struct Doorbell(&'static AtomicU32);

impl Doorbell {
    pub fn ring(self) {
        // Any reason will do, and this one costs least when nothing comes of it.
        self.0.fetch_or(Attention::FINALIZERS.bits(), Ordering::Relaxed);
    }
}

impl Vm {
    pub fn doorbell(&self) -> Doorbell {
        Doorbell(&heap().attention)
    }

    /// For the child of a `fork`, which has no thread but this one, and so no time limit.
    pub fn forget_other_threads(&mut self) {
        std::mem::forget(self.request.timer.take());
    }
}

/// For a helper thread, which must not take the signals that a script has blocked, or is waiting for.
pub fn leave_signals_to_other_threads() {
    // SAFETY: the set is filled before it is read, and only this thread's mask changes.
    unsafe {
        let mut all = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, std::ptr::null_mut());
    }
}

/// Dropping it cancels it.
pub(crate) struct Timer(Option<(Sender<()>, JoinHandle<()>)>);

impl Timer {
    /// Fires each time that `limit` has passed, so that shutdown functions are bounded too.
    pub fn start(limit: Duration) -> io::Result<Self> {
        let attention: &'static AtomicU32 = &heap().attention;
        let (cancel, cancelled) = channel();
        let thread = Builder::new().name("time limit".to_owned()).stack_size(64 * 1024).spawn(move || {
            leave_signals_to_other_threads();
            while cancelled.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                attention.fetch_or(Attention::TIMEOUT.bits(), Ordering::Relaxed);
            }
        })?;
        Ok(Self(Some((cancel, thread))))
    }
}

impl Drop for Timer {
    /// Waits for the thread, because the word that it writes to lasts only as long as this thread.
    fn drop(&mut self) {
        if let Some((cancel, thread)) = self.0.take() {
            drop(cancel);
            drop(thread.join());
        }
        heap().attention.fetch_and(!Attention::TIMEOUT.bits(), Ordering::Relaxed);
    }
}
