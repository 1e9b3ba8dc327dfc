//! A piece of native code, its side exits, and when it has exited often enough to be made again.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use howdah_bytecode::{Label, TypeSet};
use howdah_vm::tier::{Assumption, Entry, ExitPlan, Facts, Resume, Returned, layout};
use howdah_vm::{Frame, Function, Value, Vm};

/// Where native code is entered.
#[derive(Clone, Copy)]
pub struct Start {
    pub function: &'static Function,
    /// The `Loop` or `yield` that it goes on from. `None` for a call.
    pub after: Option<Label>,
}

impl Start {
    pub fn key(self) -> (*const Function, Option<Label>) {
        (self.function, self.after)
    }

    pub fn install(self, entry: Option<Entry>, warm_up: u32) {
        match self.after {
            Some(at) => self.function.code().op(at).install(entry, warm_up),
            None => self.function.install(entry, warm_up),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExitReason {
    /// The instruction had never run.
    NeverRan,
    /// A value had another type, class or function than the profile said.
    Type,
    Overflow,
    /// An index was outside the packed part of its array.
    Unpacked,
    /// Some other case needs the slow way: a warning, a missing key, a typed reference.
    Unusual,
    /// Destructors, the cycle collector or a limit.
    Attention,
    Stack,
    Exception,
    /// The code ends here by design.
    End,
}

impl ExitReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::NeverRan => "never-ran",
            Self::Type => "type",
            Self::Overflow => "overflow",
            Self::Unpacked => "unpacked",
            Self::Unusual => "unusual",
            Self::Attention => "attention",
            Self::Stack => "stack",
            Self::Exception => "exception",
            Self::End => "end",
        }
    }
}

pub struct ExitSite {
    pub plan: ExitPlan,
    pub reason: ExitReason,
    /// The function and instruction whose profile was wrong, and the step of its place if that was.
    pub function: &'static Function,
    pub at: Label,
    pub step: Option<Label>,
    /// How often that instruction had failed before this code was made.
    pub earlier_failures: u8,
    /// It checks what a running frame holds as the code is entered, and is no fault of the instruction's.
    pub guards_entry: bool,
    /// Counted only for a report.
    pub times_fired: Cell<u64>,
    /// Under stress: it is to fire once without cause.
    pub is_armed: Cell<bool>,
    pub health: Rc<Health>,
}

/// Decides when code is withdrawn, so that it is compiled again with what its exits have taught.
pub struct Health {
    pub start: Start,
    /// Exits left until then. Zero once it has been withdrawn, or if it never will be.
    pub patience: Cell<u32>,
    pub warm_up: u32,
    pub slot_types: SlotTypes,
}

/// For a way into a running frame: the types that its slots have had there. All versions of the code add to it.
pub type SlotTypes = Rc<RefCell<Vec<TypeSet>>>;

/// Kept for as long as its code may be running.
pub struct Unit {
    pub health: Rc<Health>,
    /// Boxed, because the code has their addresses.
    #[allow(clippy::vec_box)]
    pub exits: Vec<Box<ExitSite>>,
    /// The same goes for these.
    pub _constants: Vec<Value>,
    pub assumptions: Vec<Assumption>,
    /// `None` inside if it could not be made.
    pub entry: OnceCell<Option<Entry>>,
}

impl Unit {
    /// Lets the interpreter enter the code, if it is right for this request. If not, that asks again at its next run.
    pub fn activate(&mut self, vm: &mut Vm) -> bool {
        let failure = self.assumptions.iter().position(|assumption| !vm.holds(assumption));
        // The same one is likely to fail next time.
        failure.inspect(|&index| self.assumptions.swap(0, index));
        self.health.start.install(self.entry.get().copied().flatten().filter(|_| failure.is_none()), 0);
        failure.is_none()
    }
}

impl ExitSite {
    /// Tells the profile, and says whether better code could be made.
    fn learn(&self, frame: Frame) -> bool {
        if self.guards_entry {
            crate::build::observe_slots(frame, &mut self.health.slot_types.borrow_mut());
            return true;
        }
        let code = self.function.code();
        let profile = code.profile(self.at);
        match self.reason {
            ExitReason::Stack | ExitReason::Exception | ExitReason::End => return false,
            ExitReason::Attention => return profile.has(Facts::FINALIZES),
            ExitReason::NeverRan => return true,
            ExitReason::Overflow => profile.note(Facts::OVERFLOWS),
            ExitReason::Unpacked => code.profile(self.step.unwrap_or(self.at)).note(Facts::UNPACKED),
            ExitReason::Type | ExitReason::Unusual => {}
        }
        // Other code that was made from the same profile fails for the same cause.
        profile.failures.update(|failures| failures.max(self.earlier_failures.saturating_add(1)));
        code.op(self.at).observe_again();
        true
    }
}

/// Where all side exits go.
///
/// # Safety
/// Native code that was entered with `frame` has made the stores of this site's exit.
pub unsafe extern "C" fn side_exit(vm: &mut Vm, frame: Frame, site: &ExitSite) -> Returned {
    // SAFETY: the slot holds what a call has returned.
    let status = |slot: u32| unsafe {
        frame.address().add(slot as usize * layout::VALUE_SIZE as usize).cast::<Returned>().read().status
    };
    let has_thrown = matches!(site.plan.resume, Resume::Deliver(slot) if status(slot) == Returned::THROWN);
    let health = &site.health;
    if !site.is_armed.take()
        && !has_thrown
        && site.learn(frame)
        && health.patience.replace(health.patience.get().saturating_sub(1)) == 1
    {
        health.start.install(None, health.warm_up);
    }
    // SAFETY: the caller vouches for the stores.
    unsafe { vm.exit_native_code(frame, &site.plan) }
}
