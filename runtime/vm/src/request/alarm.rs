//! Time limits and interrupts. Another thread asks the VM for attention, so no signal is used.
//!
//! Each VM has one watchdog thread, from its first time limit on. Setting a limit wakes it only if it would sleep too
//! long, so a server's requests make no system call for theirs.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::leave_signals_to_other_threads;
use crate::heap::tenant::Bell;
use crate::heap::{Attention, heap};
use crate::{Result, Thrown, Vm, fatal_error};

pub(super) const TIME_LIMIT_MESSAGE: &str = "Maximum execution time of";
pub(super) const INTERRUPT_MESSAGE: &str = "Execution was interrupted";
/// Shutdown functions get so long once the host's limit has passed.
const MAX_GRACE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
struct Countdown {
    limit: Duration,
    /// `None` once it has run out, and the VM has yet to notice.
    end: Option<Instant>,
    /// It has run out before.
    is_overdue: bool,
}

#[derive(Clone, Copy)]
enum Owner {
    /// `max_execution_time`, which starts again when it has run out.
    Script,
    /// It starts again once, briefly.
    Host,
}

#[derive(Default)]
struct State {
    countdowns: [Option<Countdown>; 2],
    is_interrupted: bool,
    /// Tells the requests apart, for interrupters that outlive theirs.
    request: u64,
    has_watchdog: bool,
    /// `None` if the watchdog sleeps until it is woken.
    next_look: Option<Instant>,
    is_closed: bool,
}

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    is_ringing: AtomicBool,
    bell: Bell,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ring(&self) {
        self.is_ringing.store(true, Ordering::SeqCst);
        self.bell.ring();
    }

    fn watch(&self) {
        leave_signals_to_other_threads();
        let mut state = self.lock();
        while !state.is_closed {
            let now = Instant::now();
            for countdown in state.countdowns.iter_mut().flatten() {
                countdown.end.take_if(|end| *end <= now).inspect(|_| self.ring());
            }
            state.next_look = state.countdowns.iter().flatten().filter_map(|countdown| countdown.end).min();
            let sleep = state.next_look.map_or(Duration::MAX, |next| next - now);
            state = self.changed.wait_timeout(state, sleep).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn refresh(&self, state: &State) {
        let is_due = state.is_interrupted || state.countdowns.iter().flatten().any(|countdown| countdown.end.is_none());
        self.is_ringing.store(is_due, Ordering::SeqCst);
        if is_due {
            heap().ask(Attention::ALARM);
        }
    }
}

pub(crate) struct Alarm(Arc<Shared>);

/// Ends one request with a fatal error, from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Shared>, u64);

impl Interrupter {
    pub fn interrupt(&self) {
        let mut state = self.0.lock();
        if state.request == self.1 {
            state.is_interrupted = true;
            self.0.ring();
        }
    }
}

impl Alarm {
    pub fn new(bell: Bell) -> Self {
        Self(Arc::new(Shared { state: Mutex::default(), changed: Condvar::new(), is_ringing: false.into(), bell }))
    }

    #[inline]
    pub fn is_ringing(&self) -> bool {
        self.0.is_ringing.load(Ordering::SeqCst)
    }

    fn set(&self, owner: Owner, limit: Option<Duration>) -> io::Result<()> {
        let mut state = self.0.lock();
        let end = limit.and_then(|limit| Instant::now().checked_add(limit));
        if end.is_some() && !state.has_watchdog {
            let shared = self.0.clone();
            std::thread::Builder::new()
                .name("time limit".to_owned())
                .stack_size(128 * 1024)
                .spawn(move || shared.watch())?;
            state.has_watchdog = true;
        }
        state.countdowns[owner as usize] =
            limit.zip(end).map(|(limit, end)| Countdown { limit, end: Some(end), is_overdue: false });
        if end.is_some_and(|end| state.next_look.is_none_or(|next| end < next)) {
            state.next_look = end;
            self.0.changed.notify_one();
        }
        if self.is_ringing() {
            self.0.refresh(&state);
        }
        Ok(())
    }

    fn answer(&self) -> Option<Thrown> {
        let mut state = self.0.lock();
        let mut passed = None;
        for (owner, countdown) in [Owner::Script, Owner::Host].into_iter().zip(&mut state.countdowns) {
            let Some(Countdown { limit, end: end @ None, is_overdue }) = countdown else { continue };
            passed = Some(limit.as_secs_f64());
            *end = match owner {
                Owner::Script => Instant::now().checked_add(*limit),
                Owner::Host => (!std::mem::replace(is_overdue, true)).then(|| Instant::now() + MAX_GRACE.min(*limit)),
            };
            self.0.changed.notify_one();
        }
        self.0.refresh(&state);
        let message = |seconds: f64| {
            format!("{TIME_LIMIT_MESSAGE} {seconds} second{} exceeded", if seconds == 1.0 { "" } else { "s" })
        };
        state.is_interrupted.then(|| INTERRUPT_MESSAGE.to_owned()).or(passed.map(message)).map(fatal_error)
    }

    fn reset(&self) {
        let mut state = self.0.lock();
        (state.countdowns, state.is_interrupted, state.request) = ([None; 2], false, state.request + 1);
        self.0.refresh(&state);
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.0.lock().is_closed = true;
        self.0.changed.notify_one();
    }
}

fn with_alarm<R>(action: impl FnOnce(&Alarm) -> R) -> R {
    action(heap().alarm.borrow().as_ref().expect("the VM has been entered"))
}

fn cannot_limit(problem: io::Error) -> Thrown {
    fatal_error(format!("Cannot limit the execution time: {problem}"))
}

impl Vm {
    /// Counts from now.
    pub(super) fn set_script_time_limit(&mut self, limit: Option<Duration>) -> Result<()> {
        with_alarm(|alarm| alarm.set(Owner::Script, limit)).map_err(cannot_limit)
    }

    /// A limit that the script cannot lift. If it cannot be kept, the work is interrupted at once.
    #[inline]
    pub fn within_time_limit<R>(&mut self, limit: Option<Duration>, work: impl FnOnce(&mut Vm) -> R) -> R {
        if limit.is_some() && with_alarm(|alarm| alarm.set(Owner::Host, limit)).is_err() {
            self.interrupter().interrupt();
        }
        let result = work(self);
        if limit.is_some() {
            _ = with_alarm(|alarm| alarm.set(Owner::Host, None));
        }
        result
    }

    pub fn interrupter(&mut self) -> Interrupter {
        self.enter(|_| with_alarm(|alarm| Interrupter(alarm.0.clone(), alarm.0.lock().request)))
    }

    pub(crate) fn answer_alarm(&mut self) -> Result<()> {
        with_alarm(|alarm| alarm.is_ringing().then(|| alarm.answer())).flatten().map_or(Ok(()), Err)
    }

    pub(super) fn reset_alarm(&mut self) {
        with_alarm(Alarm::reset);
    }

    /// For the child of a `fork`, which has no thread but this one, and so no time limit.
    pub fn forget_other_threads(&mut self) {
        // The watchdog may have held its lock.
        std::mem::forget(heap().alarm.replace(Some(Alarm::new(Bell::new()))));
    }
}
