//! The interpreter. It alternates between a tight loop of fast paths and the complete definition in `execute`.
//!
//! Each instruction has an [`Op`], which starts out unseen. Whenever an instruction takes the slow way, its operands
//! are noted in its [`Profile`] and its op is *quickened*: given the fast path that suits them, with its lookups
//! cached. So profiling costs the fast paths next to nothing, and the JIT may trust that what the profile does not
//! mention has not happened. A call from PHP to PHP uses no Rust recursion.

mod code;
mod op;

pub use code::Code;
use howdah_bytecode::{Held, Label};
pub(crate) use op::SiteCache;
pub use op::{Op, Profile};

use crate::execute::Flow;
use crate::heap::heap;
use crate::{Frame, FrameFlags, Result, Thrown, Value, Vm};

impl Vm {
    /// Runs a boundary frame whose arguments are bound.
    pub(crate) fn interpret_call(&mut self, frame: Frame) -> Result<Value> {
        frame.open();
        self.interpret(frame)
    }

    pub(crate) fn continue_at(&mut self, frame: Frame, label: Label) -> Result<Value> {
        self.finish_instruction(frame, label)?;
        self.interpret(self.frame)
    }

    /// Goes on as if the frame's current instruction had thrown.
    pub(crate) fn interpret_unwinding(&mut self, frame: Frame, thrown: Thrown) -> Result<Value> {
        self.throw(frame, frame.held(), thrown)?;
        self.interpret(self.frame)
    }

    /// Runs from the frame's current instruction until a boundary frame returns.
    pub(crate) fn interpret(&mut self, frame: Frame) -> Result<Value> {
        self.frame = frame;
        loop {
            let frame = self.frame;
            let next = |frame: Frame| Label(frame.position().0 + 1);
            match self.execute(frame) {
                Ok(Flow::Next) => self.finish_instruction(frame, next(frame))?,
                Ok(Flow::Jump(target)) => self.finish_instruction(frame, target)?,
                Ok(Flow::Call(callee)) => {
                    callee.open();
                    self.frame = callee;
                }
                Ok(Flow::Return(value)) => {
                    let Some(caller) = frame.caller().filter(|_| !frame.has(FrameFlags::BOUNDARY)) else {
                        return Ok(value);
                    };
                    self.frame = caller;
                    match self.deliver(caller, value) {
                        Ok(()) => self.finish_instruction(caller, next(caller))?,
                        Err(thrown) => self.throw(caller, caller.held(), thrown)?,
                    }
                }
                Err(thrown) => self.throw(frame, frame.held(), thrown)?,
            }
        }
    }

    /// Runs the destructors that the instruction has made due, and moves on. Fails as [`Self::throw`] does.
    #[inline]
    fn finish_instruction(&mut self, frame: Frame, next: Label) -> Result<()> {
        if heap().needs_attention()
            && let Err(thrown) = self.attend()
        {
            let function = frame.function();
            return self.throw(frame, function.code().ownership(&function.prototype).before(next).to_vec(), thrown);
        }
        frame.move_to(next);
        Ok(())
    }

    /// Unwinds to a handler, and makes its frame the current one. Fails once it has left a boundary frame.
    #[cold]
    fn throw(&mut self, mut frame: Frame, mut held: Vec<Held>, mut thrown: Thrown) -> Result<()> {
        loop {
            self.frame = frame;
            match self.unwind(frame, held, thrown) {
                Err(unhandled) if !frame.has(FrameFlags::BOUNDARY) => {
                    (frame, held, thrown) = (self.frame, self.frame.held(), unhandled)
                }
                outcome => return outcome,
            }
        }
    }
}
