//! Making a generator, running it from one `yield` to the next, and closing it.

use howdah_bytecode::HandlerKind;

use super::{Generator, Status};
use crate::call::FrameHeader;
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
        if !is_first {
            self.resume_generator(object, Ok(Value::NULL))?;
        }
        Ok(if object.generator().is_finished() { Value::UNDEFINED } else { object.generator_value() })
    }

    /// Runs the generator's own frame to its next `yield` or its end. Says whether it has started to delegate.
    #[inline(always)]
    pub(super) fn run_generator(&mut self, generator: &Generator, input: Result<Value>) -> Result<bool> {
        let (Some(image), caller) = (generator.suspended_frame(), self.frame) else {
            std::hint::cold_path();
            return if generator.is_finished() { input.map(|_| false) } else { Err(already_running()) };
        };
        self.check_native_stack()?;
        let flags =
            image.header().flags.get() - (FrameFlags::YIELDED | FrameFlags::DELEGATED | FrameFlags::CONSTRUCTOR);
        // SAFETY: room is reserved before the frame's values move there.
        let frame = unsafe {
            let frame = Frame::at(caller.end());
            self.reserve_stack(frame.address().add(image.function().frame_size as usize))?;
            image.move_into(frame, generator.saved_size.get());
            frame
        };
        frame.header().caller.set(Some(caller));
        frame.header().flags.set(flags | FrameFlags::BOUNDARY);
        if flags.contains(FrameFlags::EXTRAS) {
            generator.variables.take().into_iter().for_each(|variables| frame.attach_variables(variables));
        }
        generator.status.set(Status::Running);
        generator.running.set(Some(frame));
        let outcome = self.resume_frame(frame, input);
        self.frame = caller;
        match outcome {
            Ok(value) if frame.has(FrameFlags::YIELDED) => {
                generator.save(frame, Status::Suspended);
                let next = generator.next_key.get();
                let key = if self.yielded_key.tag() == Tag::Undefined { next.into() } else { self.yielded_key.take() };
                generator.next_key.set(key.as_int().map_or(next, |index| next.max(index.saturating_add(1))));
                generator.key.set(key);
                generator.value.set(value);
                Ok(false)
            }
            outcome => self.stop_yielding(generator, frame, outcome),
        }
    }

    /// The same, for where speed matters less than size.
    #[inline(never)]
    pub(super) fn run_generator_apart(&mut self, generator: &Generator, input: Result<Value>) -> Result<bool> {
        self.run_generator(generator, input)
    }

    /// The frame has reached a `yield from`, or its end.
    #[inline(never)]
    fn stop_yielding(&mut self, generator: &Generator, frame: Frame, outcome: Result<Value>) -> Result<bool> {
        match outcome {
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
    #[inline(always)]
    pub fn resume_generator(&mut self, outer: &Object, input: Result<Value>) -> Result<()> {
        let generator = outer.generator();
        generator.is_past_first_yield.set(generator.status.get() != Status::Created);
        if generator.delegate.borrow().is_some() {
            return self.resume_delegate(outer, input);
        }
        if self.run_generator(generator, input)? {
            self.resume_delegating(outer, Ok(Value::NULL), true)
        } else {
            Ok(())
        }
    }

    /// The same, for where speed matters less than size.
    #[inline(never)]
    pub(crate) fn resume_generator_apart(&mut self, outer: &Object, input: Result<Value>) -> Result<()> {
        self.resume_generator(outer, input)
    }

    /// Runs a new generator to its first `yield`. Says whether it has a current value.
    #[inline(always)]
    pub fn start_generator(&mut self, object: &Object) -> Result<bool> {
        if object.generator().status.get() == Status::Created {
            self.resume_generator_apart(object, Ok(Value::NULL))?;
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
        let mut outcome = self.run_generator_apart(generator, Err(Cause::Close.into()));
        while outcome.is_ok() && !generator.is_finished() {
            outcome = self
                .run_generator_apart(generator, Err(error("Cannot yield from finally in a force-closed generator")));
        }
        match outcome {
            Err(thrown) if !matches!(thrown.cause(), Cause::Close) => Err(thrown),
            _ => Ok(()),
        }
    }

    /// Gives the waiting instruction its result, and goes on from the next.
    #[inline(always)]
    fn resume_frame(&mut self, frame: Frame, input: Result<Value>) -> Result<Value> {
        self.frame = frame;
        match input.and_then(|sent| frame.op().deliver_sent(frame, sent).or_else(|sent| self.deliver(frame, sent))) {
            Ok(()) => self.continue_after_yield(frame),
            Err(thrown) => self.interpret_unwinding(frame, thrown),
        }
    }
}
