//! What an extension needs in order to handle signals.

use std::sync::atomic::{AtomicU32, Ordering};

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
