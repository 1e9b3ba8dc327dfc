//! Making a generator, running it from one `yield` to the next, and closing it.

use howdah_bytecode::HandlerKind;

use super::{Generator, Status};
use crate::call::{FrameHeader, Returned};
use crate::heap::heap;
use crate::{Cause, Frame, FrameFlags, Object, Result, Tag, Value, Vm, error, exception};

pub(super) fn already_running() -> crate::Thrown {
    error("Cannot resume an already running generator")
}

impl Vm {
    /// Moves the frame of a call into a new generator. The frame is then over, and needs no release.
    pub(crate) fn create_generator(&mut self, frame: Frame) -> Result<Object> {
        let class = self.generator_class()?;
        let object = self.instantiate(class)?;
        let (generator, function) = (object.generator(), frame.function());
        if let Some(this) = frame.this().filter(|_| !frame.has(FrameFlags::OWNS_THIS)) {
            std::mem::forget(this);
            frame.add_flags(FrameFlags::OWNS_THIS);
        }
        let size = (function.frame_size as usize).next_multiple_of(size_of::<FrameHeader>());
        // SAFETY: the block is as large as the frame.
        generator.image.set(Some((unsafe { Frame::at(heap().allocator.allocate(size).as_ptr()) }, size)));
        generator.function.set(Some(function));
        generator.save(frame, Status::Created);
        object.set_awaits_finalizer(
            function.prototype.handlers.iter().any(|it| matches!(it.kind, HandlerKind::Finally { .. })),
        );
        Ok(object)
    }

    pub fn generator_class(&mut self) -> Result<&'static crate::Class> {
        match self.worker.generator_class {
            Some(class) => Ok(class),
            None => self.class("Generator").inspect(|class| self.worker.generator_class = Some(class)),
        }
    }

    /// One step of `foreach`: the next value, which may be a reference, and is undefined at the end.
    #[inline]
    pub(crate) fn next_of_generator(&mut self, object: &Object, is_first: bool) -> Result<Value> {
        let generator = object.generator();
        if !is_first {
            self.send_to_generator(object, Value::NULL)?;
        }
        Ok(match generator.status.get() {
            Status::Finished => Value::UNDEFINED,
            _ if generator.delegates() => object.generator_value(),
            _ => generator.value.get(),
        })
    }

    /// Runs the generator's own frame to its next `yield` or its end. Says whether it has started to delegate.
    #[inline(never)]
    pub(super) fn run_generator(&mut self, generator: &Generator, input: Result<Value>) -> Result<bool> {
        match (generator.suspended_frame(), input) {
            (Some(image), Ok(sent)) => self.step_generator(generator, image, sent),
            (Some(image), Err(thrown)) => {
                let (caller, frame) = (self.frame, self.restore_frame(generator, image)?);
                let outcome = self.interpret_unwinding(frame, thrown);
                self.frame = caller;
                self.leave_frame(generator, frame, outcome)
            }
            (None, input) if generator.is_finished() => input.map(|_| false),
            (None, _) => Err(already_running()),
        }
    }

    /// The same, for a generator that is suspended in `image` and is sent a value.
    #[inline(always)]
    pub(super) fn step_generator(&mut self, generator: &Generator, image: Frame, sent: Value) -> Result<bool> {
        let (caller, frame) = (self.frame, self.restore_frame(generator, image)?);
        let returned = match frame.op().deliver_sent(frame, sent) {
            Ok(()) => self.continue_after_yield(frame),
            Err(sent) => self.deliver_and_continue(frame, sent),
        };
        self.frame = caller;
        if returned.status != Returned::THROWN && frame.has(FrameFlags::YIELDED) {
            // SAFETY: it has come from running the frame.
            return unsafe { self.unpack(returned) }.map(|value| self.keep_yielded(generator, frame, value));
        }
        // SAFETY: the same.
        let outcome = unsafe { self.unpack(returned) };
        self.leave_frame(generator, frame, outcome)
    }

    /// Moves the frame to the top of the stack, and makes it the running one.
    #[inline(always)]
    fn restore_frame(&mut self, generator: &Generator, image: Frame) -> Result<Frame> {
        self.check_native_stack()?;
        let flags =
            image.header().flags.get() - (FrameFlags::YIELDED | FrameFlags::DELEGATED | FrameFlags::CONSTRUCTOR);
        // SAFETY: room is reserved before the frame's values move there.
        let frame = unsafe {
            let frame = Frame::at(self.frame.end());
            self.reserve_stack(frame.address().add(image.function().frame_size as usize))?;
            image.move_into(frame, generator.saved_size.get());
            frame
        };
        frame.header().caller.set(Some(std::mem::replace(&mut self.frame, frame)));
        frame.header().flags.set(flags | FrameFlags::BOUNDARY);
        if flags.contains(FrameFlags::EXTRAS) {
            generator.attach_variables(frame);
        }
        generator.status.set(Status::Running);
        generator.running.set(Some(frame));
        Ok(frame)
    }

    #[inline(never)]
    fn deliver_and_continue(&mut self, frame: Frame, sent: Value) -> Returned {
        let Err(thrown) = self.deliver(frame, sent) else { return self.continue_after_yield(frame) };
        let outcome = self.interpret_unwinding(frame, thrown);
        self.pack(outcome)
    }

    /// Says false, for not delegating.
    #[inline(always)]
    fn keep_yielded(&mut self, generator: &Generator, frame: Frame, value: Value) -> bool {
        generator.save(frame, Status::Suspended);
        let next = generator.next_key.get();
        if self.yielded_key.tag() == Tag::Undefined {
            generator.next_key.set(next.saturating_add(1));
            generator.key.set(next.into());
        } else {
            let key = self.yielded_key.take();
            generator.next_key.set(key.as_int().map_or(next, |index| next.max(index.saturating_add(1))));
            generator.key.set(key);
        }
        generator.value.set(value);
        false
    }

    #[inline(never)]
    fn leave_frame(&mut self, generator: &Generator, frame: Frame, outcome: Result<Value>) -> Result<bool> {
        match outcome {
            Ok(value) if frame.has(FrameFlags::YIELDED) => Ok(self.keep_yielded(generator, frame, value)),
            Ok(source) if frame.has(FrameFlags::DELEGATED) => {
                generator.save(frame, Status::Suspended);
                self.start_delegation(generator, source)
            }
            outcome => {
                generator.last_value.set(generator.value.get());
                generator.close();
                outcome.map(|result| generator.result.replace(Some(result))).map(|_| false)
            }
        }
    }

    /// Resumes with a value for the waiting `yield`, or an error for it to throw.
    #[inline(never)]
    pub fn resume_generator(&mut self, outer: &Object, input: Result<Value>) -> Result<()> {
        let generator = outer.generator();
        generator.is_past_first_yield.set(generator.status.get() != Status::Created);
        if generator.delegates() {
            return self.resume_delegating(outer, input, false);
        }
        let has_delegated = self.run_generator(generator, input)?;
        if has_delegated { self.resume_delegating(outer, Ok(Value::NULL), true) } else { Ok(()) }
    }

    /// The same for a value, with the usual cases first.
    #[inline(always)]
    pub fn send_to_generator(&mut self, outer: &Object, sent: Value) -> Result<()> {
        let generator = outer.generator();
        let (Status::Suspended, Some((image, _))) = (generator.status.get(), generator.image.get()) else {
            return self.resume_generator(outer, Ok(sent));
        };
        generator.is_past_first_yield.set(true);
        if generator.delegates() {
            return self.resume_delegate(outer, sent);
        }
        if self.step_generator(generator, image, sent)? {
            self.resume_delegating(outer, Ok(Value::NULL), true)
        } else {
            Ok(())
        }
    }

    /// Runs a new generator to its first `yield`. Says whether it has a current value.
    #[inline(always)]
    pub fn start_generator(&mut self, object: &Object) -> Result<bool> {
        if object.generator().status.get() == Status::Created {
            self.resume_generator(object, Ok(Value::NULL))?;
        } else if object.generator().leaf().is_none() {
            self.notice_aborted_delegate(object)?;
        }
        Ok(!object.generator().is_finished())
    }

    pub fn rewind_generator(&mut self, object: &Object) -> Result<()> {
        self.start_generator(object)?;
        if object.generator().is_past_first_yield.get() {
            return Err(exception("Exception", "Cannot rewind a generator that was already run"));
        }
        Ok(())
    }

    /// Fails unless `foreach` may start on the generator.
    pub(crate) fn check_generator_is_iterable(&self, object: &Object, by_reference: bool) -> Result<()> {
        let generator = object.generator();
        if generator.is_finished() {
            return Err(exception("Exception", "Cannot traverse an already closed generator"));
        }
        let by_value = |frame: Frame| !frame.function().has(howdah_bytecode::FunctionFlags::RETURNS_REFERENCE);
        if by_reference && generator.suspended_frame().is_some_and(by_value) {
            let message = "You can only iterate a generator by-reference if it declared that it yields by-reference";
            return Err(exception("Exception", message));
        }
        Ok(())
    }

    /// Runs the `finally` blocks around the `yield` that a generator is being destroyed in.
    pub(crate) fn close_generator(&mut self, object: &Object) -> Result<()> {
        let generator = object.generator();
        if generator.status.get() != Status::Suspended {
            return Ok(());
        }
        generator.is_closing.set(true);
        drop((generator.delegate.take(), generator.path.take()));
        let mut outcome = self.run_generator(generator, Err(Cause::Close.into()));
        while outcome.is_ok() && !generator.is_finished() {
            outcome =
                self.run_generator(generator, Err(error("Cannot yield from finally in a force-closed generator")));
        }
        match outcome {
            Err(thrown) if !matches!(thrown.cause(), Cause::Close) => Err(thrown),
            _ => Ok(()),
        }
    }
}
