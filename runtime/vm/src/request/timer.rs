//! `max_execution_time`. A thread waits for the time to pass and then asks the VM for attention, so no signal is used.

use std::io;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

use crate::heap::{Attention, heap};

/// Dropping it cancels it.
pub(crate) struct Timer(Option<(Sender<()>, JoinHandle<()>)>);

impl Timer {
    /// Fires each time that `limit` has passed, so that shutdown functions are bounded too.
    pub fn start(limit: Duration) -> io::Result<Self> {
        let attention: &'static AtomicU32 = &heap().attention;
        let (cancel, cancelled) = channel();
        let thread = Builder::new().name("time limit".to_owned()).stack_size(64 * 1024).spawn(move || {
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
