//! Several VMs on one thread, and the end of that thread.
//!
//! A thread has one heap, so that `Drop` and native code can find it. All its VMs share the free lists and the interned
//! strings. What belongs to a request is swapped in for as long as its VM is entered.

use std::cell::Cell;
use std::io;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Attention, Heap, exchange, heap};
use crate::Str;
use crate::request::Alarm;

/// Asks a thread's heap for attention from any other thread, for as long as there is that heap.
#[derive(Clone)]
pub(crate) struct Bell(Arc<Mutex<Option<&'static AtomicU32>>>);

impl Bell {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Some(&heap().attention))))
    }

    pub fn ring(&self) {
        let word = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        word.inspect(|word| _ = word.fetch_or(Attention::ALARM.bits(), Ordering::SeqCst));
    }
}

struct ThreadLife(Bell);

impl Drop for ThreadLife {
    fn drop(&mut self) {
        *self.0.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
        close_if_unused();
    }
}

thread_local! {
    static LIFE: ThreadLife = ThreadLife(Bell::new());
    static TENANTS: Cell<usize> = const { Cell::new(0) };
}

/// Gives the memory back once both the thread and its last VM are ending, in whichever order.
fn close_if_unused() {
    if TENANTS.get() == 0 && LIFE.try_with(|_| ()).is_err() {
        // SAFETY: values live only in VMs. There is none, and no other can be made on this thread.
        unsafe {
            Str::forget_all_lasting();
            heap().allocator.release_all();
        }
    }
}

/// A VM's part of the heap while that VM is not entered; and while it is, whatever was there before.
pub(crate) struct Tenant(Heap);

impl Tenant {
    pub fn new() -> io::Result<Self> {
        let bell = LIFE.try_with(|life| life.0.clone()).map_err(|_| io::Error::other("the thread is ending"))?;
        TENANTS.set(TENANTS.get() + 1);
        let parked = Heap::new();
        parked.alarm.replace(Some(Alarm::new(bell)));
        Ok(Self(parked))
    }

    #[inline]
    pub fn swap(&self) {
        let (here, parked) = (heap(), &self.0);
        here.allocator.swap_accounts(&parked.allocator);
        here.objects.swap(&parked.objects);
        here.references.swap(&parked.references);
        exchange(&here.resources, &parked.resources);
        exchange(&here.finalizers, &parked.finalizers);
        exchange(&here.observers, &parked.observers);
        exchange(&here.lazy_objects, &parked.lazy_objects);
        here.releases.swap(&parked.releases);
        here.collect_at.swap(&parked.collect_at);
        exchange(&here.alarm, &parked.alarm);
        // The word itself stays, and another VM may have cleared it.
        if here.is_out_of_time() || !here.finalizers.borrow().is_empty() {
            here.ask(Attention::ALARM);
        }
    }
}

impl Drop for Tenant {
    fn drop(&mut self) {
        heap().allocator.inherit_account(&self.0.allocator);
        Str::forget_unused_names();
        TENANTS.set(TENANTS.get() - 1);
        close_if_unused();
    }
}

impl Heap {
    /// With no VM left on the thread: the bytes that should have been freed, and have not.
    pub fn leaked_bytes(&self) -> isize {
        self.allocator.total_usage() - Str::lasting_size() as isize
    }
}
