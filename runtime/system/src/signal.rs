//! Catching signals. A process has one set of handlers, so this is the one place where state is process-wide, and only
//! a request that has the whole process to itself may use it.
//!
//! The handler only queues what it is told and rings the VM's doorbell.

use std::io;
use std::mem::zeroed;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicI64, AtomicUsize};
use std::time::Duration;

use howdah_vm::Doorbell;

use crate::check;

/// What `siginfo_t` tells. Which of the fields mean something depends on the signal.
#[derive(Clone, Copy)]
pub struct Signal {
    pub number: i64,
    pub error: i64,
    pub code: i64,
    pub process: i64,
    pub user: i64,
    pub status: i64,
    pub user_time: i64,
    pub system_time: i64,
}

impl Signal {
    pub(crate) fn fields(it: &libc::siginfo_t) -> [i64; 8] {
        // SAFETY: each member of the union is plain integers, and the kernel clears what it does not use.
        let (process, user, status, user_time, system_time) =
            unsafe { (it.si_pid(), it.si_uid(), it.si_status(), it.si_utime(), it.si_stime()) };
        let [number, error, code, process, status] =
            [it.si_signo, it.si_errno, it.si_code, process, status].map(i64::from);
        [number, error, code, process, user.into(), status, user_time, system_time]
    }

    pub(crate) fn new([number, error, code, process, user, status, user_time, system_time]: [i64; 8]) -> Self {
        Self { number, error, code, process, user, status, user_time, system_time }
    }
}

/// Signals beyond this many that wait at once are lost, as they are in PHP.
const CAPACITY: usize = 128;

/// A slot is in use while its first field, the signal's number, is not zero.
static QUEUE: [[AtomicI64; 8]; CAPACITY] = [const { [const { AtomicI64::new(0) }; 8] }; CAPACITY];
static QUEUED: AtomicUsize = AtomicUsize::new(0);
static TAKEN: AtomicUsize = AtomicUsize::new(0);
static DOORBELL: OnceLock<Doorbell> = OnceLock::new();

extern "C" fn enqueue(_: libc::c_int, information: &libc::siginfo_t, _: *mut libc::c_void) {
    let claim = |count: usize| (count - TAKEN.load(SeqCst) < CAPACITY).then_some(count + 1);
    if let Ok(index) = QUEUED.fetch_update(SeqCst, SeqCst, claim) {
        let fields = QUEUE[index % CAPACITY].iter().zip(Signal::fields(information));
        fields.rev().for_each(|(place, field)| place.store(field, SeqCst));
    }
    DOORBELL.get().inspect(|doorbell| doorbell.ring());
}

/// The oldest signal that has been caught and not yet taken.
pub fn take() -> Option<Signal> {
    let slot = &QUEUE[TAKEN.load(SeqCst) % CAPACITY];
    let fields = (slot[0].load(SeqCst) != 0).then(|| slot.each_ref().map(|field| field.swap(0, SeqCst)))?;
    TAKEN.fetch_add(1, SeqCst);
    Some(Signal::new(fields))
}

pub enum Disposition {
    Default,
    Ignore,
    /// The doorbell's thread must last as long as the process.
    Queue(Doorbell),
}

pub fn set_disposition(number: i32, disposition: Disposition, restarts_calls: bool) -> io::Result<()> {
    // SAFETY: all zeros are a valid `sigaction`.
    let mut action: libc::sigaction = unsafe { zeroed() };
    action.sa_sigaction = match disposition {
        Disposition::Default => libc::SIG_DFL,
        Disposition::Ignore => libc::SIG_IGN,
        Disposition::Queue(doorbell) => {
            DOORBELL.get_or_init(|| doorbell);
            enqueue as *const () as usize
        }
    };
    action.sa_flags = libc::SA_SIGINFO | if restarts_calls { libc::SA_RESTART } else { 0 };
    action.sa_mask = set_of(&(1..=libc::SIGRTMAX()).collect::<Vec<_>>());
    // SAFETY: `enqueue` has the signature that `SA_SIGINFO` calls for, and touches nothing but atomics.
    check(unsafe { libc::sigaction(number, &action, std::ptr::null_mut()) }).map(drop)
}

/// Without the numbers that are no signals.
fn set_of(numbers: &[i32]) -> libc::sigset_t {
    // SAFETY: all zeros are the empty set, and `sigaddset` checks the number.
    unsafe {
        let mut set = zeroed();
        numbers.iter().for_each(|&number| _ = libc::sigaddset(&mut set, number));
        set
    }
}

/// `sigprocmask`. Gives the signals that were blocked before.
pub fn change_mask(how: i32, numbers: &[i32]) -> io::Result<Vec<i32>> {
    let mut old = set_of(&[]);
    // SAFETY: both sets are valid.
    unsafe {
        check(libc::sigprocmask(how, &set_of(numbers), &mut old))?;
        Ok((1..=libc::SIGRTMAX()).filter(|&number| libc::sigismember(&old, number) == 1).collect())
    }
}

/// `sigtimedwait`.
pub fn wait_for(numbers: &[i32], limit: Option<Duration>) -> io::Result<Signal> {
    let limit =
        limit.map(|limit| libc::timespec { tv_sec: limit.as_secs() as i64, tv_nsec: limit.subsec_nanos().into() });
    // SAFETY: all zeros are a valid `siginfo_t`, and the time may be null.
    unsafe {
        let mut information = zeroed();
        let limit = limit.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
        check(libc::sigtimedwait(&set_of(numbers), &mut information, limit))?;
        Ok(Signal::new(Signal::fields(&information)))
    }
}

pub fn send(process: i32, number: i32) -> io::Result<()> {
    // SAFETY: the system checks both numbers.
    check(unsafe { libc::kill(process, number) }).map(drop)
}

/// Gives the seconds that were left of the last alarm.
pub fn alarm(seconds: u32) -> u32 {
    // SAFETY: any number will do.
    unsafe { libc::alarm(seconds) }
}
