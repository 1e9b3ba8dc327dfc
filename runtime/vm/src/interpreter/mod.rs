//! The interpreter. It alternates between a chain of fast paths and the complete definition in `execute`.
//!
//! Each instruction has an [`Op`]. Whenever it takes the slow way, as it does the first time, its operands are noted in
//! its [`Profile`] and its op is *quickened*: given the fast path that suits them, with its lookups cached. So
//! profiling costs the fast paths one `or` for the type of each result. A call from PHP to PHP uses no Rust recursion.

mod bindings;
mod code;
mod fast;
mod named;
mod op;
mod profile;
mod quicken;
mod sites;

pub(crate) use bindings::Bindings;
pub use code::Code;
pub(crate) use fast::Stop;
use howdah_bytecode::{Held, Label};
pub(crate) use named::NamedCache;
pub use op::Op;
pub use profile::{Facts, Profile, SiteCache, SiteEntry};
pub use sites::{PropertySite, StaticCall};

use crate::call::{Entry, Returned};
use crate::execute::Flow;
use crate::heap::heap;
use crate::{Frame, FrameFlags, Result, Thrown, Value, Vm};

fn next(frame: Frame) -> Label {
    Label(frame.position().0 + 1)
}

impl Vm {
    /// Runs a boundary frame whose arguments are bound.
    #[inline]
    pub(crate) fn interpret_call(&mut self, frame: Frame) -> Result<Value> {
        // Native code leaves it to the callee to see to its room.
        self.frame = frame.caller().unwrap_or(frame);
        self.reserve_stack(frame.end()).inspect_err(|_| frame.discard(frame.function().prototype.parameters.len()))?;
        self.frame = frame;
        let flow = self.start_call(frame);
        self.interpret_from(flow)
    }

    /// Goes on with a generator's frame, whose `yield` has been given its result.
    #[inline(always)]
    pub(crate) fn continue_after_yield(&mut self, frame: Frame) -> Returned {
        #[inline(never)]
        fn go_on(vm: &mut Vm, how: fn(&mut Vm) -> Result<Value>) -> Returned {
            let result = how(vm);
            vm.pack(result)
        }
        match self.native_entry_at(frame) {
            _ if heap().needs_attention() => go_on(self, |vm| vm.run(Some(Flow::Next))),
            // SAFETY: the entry was compiled for the frame as it is now.
            Some(entry) => match unsafe { entry(self, frame) } {
                Returned { status: Returned::EXITED, .. } => go_on(self, Vm::run_after_exit),
                returned => returned,
            },
            None => {
                frame.header().op.update(|op| op.wrapping_add(1));
                match fast::start(self) {
                    Returned { status: Returned::EXITED, .. } => go_on(self, Vm::run_after_stop),
                    returned => returned,
                }
            }
        }
    }

    #[inline(never)]
    fn run_after_stop(&mut self) -> Result<Value> {
        self.handle_stop().and_then(|flow| self.run(flow))
    }

    #[inline(never)]
    pub(crate) fn run_after_exit(&mut self) -> Result<Value> {
        self.resume_after_exit().and_then(|flow| self.run(flow))
    }

    /// Runs from the current instruction until a boundary frame returns, which often takes nothing but fast paths.
    #[inline(always)]
    fn run_boundary(&mut self) -> Result<Value> {
        fast::run(self).map_or_else(|| self.run_after_stop(), Ok)
    }

    /// Goes on as if the frame's current instruction had thrown.
    pub(crate) fn interpret_unwinding(&mut self, frame: Frame, thrown: Thrown) -> Result<Value> {
        self.frame = frame;
        self.throw(frame.held(), thrown)?;
        self.interpret_from(Ok(None))
    }

    /// Runs from the frame's current instruction until a boundary frame returns.
    pub(crate) fn interpret(&mut self, frame: Frame) -> Result<Value> {
        self.frame = frame;
        self.interpret_from(Ok(None))
    }

    /// `flow` is what is to become of the current frame's instruction; `None` if that is yet to run. An error has
    /// already left a boundary frame.
    #[inline(always)]
    fn interpret_from(&mut self, flow: Result<Option<Flow>>) -> Result<Value> {
        match flow? {
            Some(Flow::Return(value)) if self.frame.has(FrameFlags::BOUNDARY) => Ok(value),
            None => self.run_boundary(),
            flow => self.run(flow),
        }
    }

    #[inline(never)]
    pub(crate) fn run(&mut self, mut flow: Option<Flow>) -> Result<Value> {
        loop {
            let frame = self.frame;
            flow = match flow {
                None => match fast::run(self) {
                    Some(result) => return Ok(result),
                    None => self.handle_stop()?,
                },
                Some(Flow::Next) => self.finish_instruction(frame, next(frame))?,
                Some(Flow::Jump(target)) => self.finish_instruction(frame, target)?,
                Some(Flow::Call(callee)) => {
                    self.frame = callee;
                    self.start_call(callee)?
                }
                Some(Flow::Return(value)) => {
                    let Some(caller) = frame.caller().filter(|_| !frame.has(FrameFlags::BOUNDARY)) else {
                        return Ok(value);
                    };
                    self.frame = caller;
                    self.finish_call(caller, value)
                        .map(|()| Some(Flow::Next))
                        .or_else(|thrown| self.throw(caller.held(), thrown))?
                }
            };
        }
    }

    #[inline(always)]
    fn handle_stop(&mut self) -> Result<Option<Flow>> {
        let frame = self.frame;
        let executed = match std::mem::take(&mut self.stop) {
            Stop::Pause => return Ok(None),
            Stop::Exited => return self.resume_after_exit(),
            Stop::Miss if self.quicken(frame) => return Ok(None),
            Stop::Miss => self.execute(frame),
            Stop::Hot => {
                return match self.native_entry_at(frame) {
                    Some(entry) => self.run_native(entry, frame),
                    None => self.execute(frame).map(Some),
                };
            }
            Stop::Executed(executed) => executed,
        };
        executed.map(Some).or_else(|thrown| self.throw(self.frame.held(), thrown))
    }

    /// Starts the current frame, whose arguments are bound, in whichever tier has it.
    #[inline(always)]
    fn start_call(&mut self, frame: Frame) -> Result<Option<Flow>> {
        match self.native_entry_of(frame.function()) {
            Some(entry) => self.run_native(entry, frame),
            None => {
                frame.open();
                Ok(None)
            }
        }
    }

    #[inline(always)]
    fn run_native(&mut self, entry: Entry, frame: Frame) -> Result<Option<Flow>> {
        // SAFETY: the entry was compiled for the frame as it is now.
        let returned = unsafe { entry(self, frame) };
        if returned.status == Returned::EXITED {
            return self.resume_after_exit();
        }
        self.frame = frame;
        // SAFETY: the status is not `EXITED`.
        match unsafe { self.unpack(returned) } {
            Ok(value) => Ok(Some(Flow::Return(value))),
            Err(thrown) => match frame.caller().filter(|_| !frame.has(FrameFlags::BOUNDARY)) {
                Some(caller) => {
                    self.frame = caller;
                    self.throw(caller.held(), thrown)
                }
                None => Err(thrown),
            },
        }
    }

    /// What native code that has exited has left to do at the current instruction.
    pub(crate) fn resume_after_exit(&mut self) -> Result<Option<Flow>> {
        let function = self.frame.function();
        match (self.thrown.take(), self.exit_target.take()) {
            (Some(thrown), Some(next)) => {
                self.throw(function.code().ownership(&function.prototype).before(next).to_vec(), thrown)
            }
            (Some(thrown), None) => self.throw(self.frame.held(), thrown),
            (None, next) => Ok(next.map(Flow::Jump)),
        }
    }

    /// Runs the destructors that the instruction has made due, and moves on.
    #[inline]
    fn finish_instruction(&mut self, frame: Frame, next: Label) -> Result<Option<Flow>> {
        if let Err(thrown) = self.attend_at(frame) {
            let function = frame.function();
            return self.throw(function.code().ownership(&function.prototype).before(next).to_vec(), thrown);
        }
        frame.move_to(next);
        Ok(None)
    }

    /// Delivers a call's result to the current frame, once what the call has let go of has been destructed.
    #[inline]
    pub(crate) fn finish_call(&mut self, frame: Frame, result: Value) -> Result<()> {
        self.attend_at(frame)?;
        self.deliver(frame, result)
    }

    /// Attends to the heap, and tells the profile of the frame's instruction if it has made destructors due.
    #[inline]
    fn attend_at(&mut self, frame: Frame) -> Result<()> {
        if !heap().needs_attention() {
            return Ok(());
        }
        if !heap().finalizers.borrow().is_empty() {
            frame.function().code().profile(frame.position()).note(Facts::FINALIZES);
        }
        self.attend()
    }

    /// Unwinds from the current frame to a handler. Fails once it has left a boundary frame.
    #[cold]
    fn throw(&mut self, mut held: Vec<Held>, mut thrown: Thrown) -> Result<Option<Flow>> {
        loop {
            let frame = self.frame;
            match self.unwind(frame, held, thrown) {
                Err(unhandled) if !frame.has(FrameFlags::BOUNDARY) => (held, thrown) = (self.frame.held(), unhandled),
                outcome => return outcome.map(|()| None),
            }
        }
    }
}
