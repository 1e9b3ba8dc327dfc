//! Generators. A suspended one keeps its frame on the heap, and needs no native stack.
//!
//! Resuming copies the frame back to the top of the stack, so a running generator is a function like any other.
//! Under `yield from`, the outermost generator keeps the path to the innermost and resumes that one directly.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use howdah_bytecode::{FRAME_HEADER_SLOTS, HandlerKind, Held, HeldKind};

use crate::heap::heap;
use crate::iteration::ArrayIterator;
use crate::{
    Cause, ClassFlags, Frame, FrameFlags, NativeIterator, NativeState, Object, Result, Tag, Tracer, Value, ValueCell,
    Variables, View, Vm, error, exception,
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    Created,
    Suspended,
    Running,
    #[default]
    Finished,
}

#[derive(Clone)]
enum Delegate {
    Generator(Object),
    Items { items: Rc<dyn NativeIterator>, is_started: bool },
}

/// The state of a `Generator` object.
#[derive(Default)]
pub struct Generator {
    status: Cell<Status>,
    /// The block for the frame, and its size. It owns the frame's values unless that is running or finished.
    image: Cell<Option<(Frame, usize)>>,
    /// How much of the block is in use.
    saved_size: Cell<usize>,
    /// Where the frame is while it runs.
    running: Cell<Option<Frame>>,
    /// The named variables, while the frame is not attached to them.
    variables: Cell<Option<Rc<Variables>>>,
    function: Cell<Option<&'static crate::Function>>,
    key: ValueCell,
    value: ValueCell,
    result: RefCell<Option<Value>>,
    /// What it yielded before it returned. Others that delegate to it show that until they are resumed.
    last_value: ValueCell,
    next_key: Cell<i64>,
    is_past_first_yield: Cell<bool>,
    is_closing: Cell<bool>,
    delegate: RefCell<Option<Delegate>>,
    /// The generators that this one delegates to, outermost first.
    path: RefCell<Vec<Object>>,
}

impl Object {
    #[inline(always)]
    pub fn as_generator(&self) -> Option<&Generator> {
        // SAFETY: the class has this state. It is all cells, and is borrowed mutably only to reset an object that nothing can reach.
        self.class()
            .flags
            .contains(ClassFlags::GENERATOR)
            .then(|| unsafe { &*self.state_cell_unchecked::<Generator>().as_ptr() })
    }

    #[inline(always)]
    fn generator(&self) -> &Generator {
        self.as_generator().expect("only generators are resumed")
    }
}

impl Generator {
    /// The frame, while the generator is waiting to be resumed.
    pub fn suspended_frame(&self) -> Option<Frame> {
        self.image
            .get()
            .filter(|_| matches!(self.status.get(), Status::Created | Status::Suspended))
            .map(|(frame, _)| frame)
    }

    /// The frame, until the generator is finished. It moves when the generator is resumed or suspended.
    pub fn frame(&self) -> Option<Frame> {
        if self.status.get() == Status::Running { self.running.get() } else { self.suspended_frame() }
    }

    #[inline]
    pub fn is_finished(&self) -> bool {
        self.status.get() == Status::Finished
    }

    /// Known for as long as the generator lives.
    pub fn function(&self) -> Option<&'static crate::Function> {
        self.function.get()
    }

    /// What it returned, if it has.
    pub fn result(&self) -> Option<Value> {
        self.result.borrow().clone()
    }

    /// For the innermost generator of a delegation.
    fn finished_delegate(&self) -> Option<Object> {
        if let Some(Delegate::Generator(inner)) = &*self.delegate.borrow() { Some(inner.clone()) } else { None }
    }

    /// Releases all but the result.
    fn close(&self) {
        if let Some(frame) = self.suspended_frame() {
            self.status.set(Status::Finished);
            frame.held().into_iter().rev().for_each(|held| frame.release_held(held));
            frame.leave();
        }
        self.status.set(Status::Finished);
        if let Some((frame, size)) = self.image.take() {
            // SAFETY: the block came from the allocator with this size.
            unsafe { heap().allocator.deallocate(NonNull::new_unchecked(frame.address()), size) };
        }
        drop((
            self.variables.take(),
            self.delegate.take(),
            self.path.take(),
            self.key.replace(Value::NULL),
            self.value.replace(Value::NULL),
        ));
    }

    #[inline(always)]
    fn save(&self, frame: Frame, status: Status) {
        if frame.has(FrameFlags::EXTRAS) {
            self.variables.set(frame.detach_variables());
        }
        self.saved_size.set(frame.suspended_size());
        if let Some((image, _)) = self.image.get() {
            // SAFETY: both blocks are as large as the frame, whose values move.
            unsafe { frame.move_into(image, self.saved_size.get()) };
        }
        self.status.set(status);
    }
}

impl Drop for Generator {
    fn drop(&mut self) {
        self.close();
    }
}

impl NativeState for Generator {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        if self.status.get() == Status::Running {
            return;
        }
        // SAFETY: tracing changes no value.
        let mut trace_cell = |cell: &ValueCell| tracer.value(unsafe { cell.peek() });
        [&self.key, &self.value, &self.last_value].into_iter().for_each(&mut trace_cell);
        if let Some(frame) = self.suspended_frame() {
            (0..frame.function().local_count as usize).for_each(|index| trace_cell(frame.slot(index)));
            let held = frame.held();
            held.iter()
                .filter(|held| held.kind == HeldKind::Value)
                .for_each(|held| trace_cell(frame.slot(frame.temp_index(held.temp))));
            let calls = held.iter().filter(|held| held.kind == HeldKind::Call).map(|held| frame.callee_at(held.temp));
            calls.chain([frame]).for_each(|frame| frame.trace_header(tracer));
        }
        self.result.borrow().iter().for_each(|result| tracer.value(result));
        self.path.borrow().iter().for_each(|inner| tracer.object(inner));
        match &*self.delegate.borrow() {
            Some(Delegate::Generator(inner)) => tracer.object(inner),
            Some(Delegate::Items { items, .. }) => items.trace(tracer),
            None => {}
        }
    }
}

impl Frame {
    /// The bytes up to the last temporary that is held across the current instruction, whose op keeps the answer.
    #[inline(always)]
    fn suspended_size(self) -> usize {
        #[cold]
        fn measure(frame: Frame) -> i32 {
            let header = |held: &Held| if held.kind == HeldKind::Call { FRAME_HEADER_SLOTS } else { 1 };
            let temps = frame.held().last().map_or(0, |last| last.temp.0 + header(last));
            ((FRAME_HEADER_SLOTS + frame.function().local_count + temps) as usize * size_of::<Value>()) as i32
        }
        if self.op().number.get() == 0 {
            self.op().number.set(measure(self));
        }
        self.op().number.get() as usize
    }

    fn trace_header(self, tracer: &mut Tracer<'_>) {
        if self.has(FrameFlags::OWNS_THIS) {
            // SAFETY: tracing changes no value.
            tracer.value(unsafe { self.context().peek() });
        }
        if self.has(FrameFlags::CLOSURE) {
            // SAFETY: under this flag `callee` is an object, and the alias is not dropped.
            tracer.value(&std::mem::ManuallyDrop::new(unsafe {
                Value::from_raw(self.header().callee.get(), Tag::Object)
            }));
        }
        self.extras().into_iter().flat_map(|extras| &extras.arguments).for_each(|argument| tracer.value(argument));
    }
}

fn already_running() -> crate::Thrown {
    error("Cannot resume an already running generator")
}

impl Generator {
    /// The generator that is next to run when this one is resumed, if that can be told at a glance and it delegates
    /// to nothing. Something on the path keeps it alive until the path is next changed.
    #[inline(always)]
    fn leaf(&self) -> Option<&Generator> {
        // SAFETY: the borrows end here, and a generator's state does not move.
        unsafe {
            let delegates = |generator: &Generator| (*generator.delegate.as_ptr()).is_some();
            if !delegates(self) {
                return Some(self);
            }
            (*self.path.as_ptr()).last()?.as_generator().filter(|last| !last.is_finished() && !delegates(last))
        }
    }
}

/// The generator that is next to run when `outer` is resumed.
fn innermost(outer: &Object) -> Object {
    let mut path = outer.generator().path.borrow_mut();
    while path.last().is_some_and(|last| last.generator().is_finished()) {
        path.pop();
    }
    loop {
        let last = path.last().unwrap_or(outer).clone();
        match &*last.generator().delegate.borrow() {
            Some(Delegate::Generator(inner)) if !inner.generator().is_finished() => path.push(inner.clone()),
            _ => return last.clone(),
        }
    }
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
        let size = function.frame_size as usize;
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

    /// One step of `foreach`: the next value, which may be a reference.
    #[inline]
    pub(crate) fn next_of_generator(&mut self, object: &Object, is_first: bool) -> Result<Option<Value>> {
        if !is_first {
            self.resume_generator(object, Ok(Value::NULL))?;
        }
        Ok((!object.generator().is_finished()).then(|| object.generator_value()))
    }

    /// Runs the generator's own frame to its next `yield` or its end. Says whether it has started to delegate.
    #[inline(always)]
    fn run_generator(&mut self, generator: &Generator, input: Result<Value>) -> Result<bool> {
        let (Some(image), caller) = (generator.suspended_frame(), self.frame) else {
            return if generator.is_finished() { input.map(|_| false) } else { Err(already_running()) };
        };
        self.check_native_stack()?;
        let size = image.function().frame_size as usize;
        // SAFETY: room is reserved before the frame's values move there.
        let frame = unsafe {
            let frame = Frame::at(caller.end());
            self.reserve_stack(frame.address().add(size))?;
            image.move_into(frame, generator.saved_size.get());
            frame
        };
        frame.header().caller.set(Some(caller));
        frame.header().flags.update(|flags| {
            flags.difference(FrameFlags::YIELDED | FrameFlags::DELEGATED | FrameFlags::CONSTRUCTOR)
                | FrameFlags::BOUNDARY
        });
        if let Some(variables) = generator.variables.take() {
            frame.attach_variables(variables);
        }
        generator.status.set(Status::Running);
        generator.running.set(Some(frame));
        let outcome = self.resume_frame(frame, input);
        self.frame = caller;
        match outcome {
            Ok(value) if frame.has(FrameFlags::YIELDED) => {
                generator.save(frame, Status::Suspended);
                let key = Some(self.yielded_key.take())
                    .filter(Value::is_defined)
                    .unwrap_or_else(|| generator.next_key.get().into());
                key.as_int().inspect(|&index| generator.next_key.update(|next| next.max(index.saturating_add(1))));
                generator.key.set(key);
                generator.value.set(value);
                Ok(false)
            }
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

    #[inline(never)]
    fn start_delegation(&mut self, generator: &Generator, source: Value) -> Result<bool> {
        let items = |items: Box<dyn NativeIterator>| Delegate::Items { items: items.into(), is_started: false };
        let delegate = match source.view() {
            _ if generator.is_closing.get() => Err(error("Cannot use \"yield from\" in a force-closed generator")),
            View::Array(array) => Ok(items(Box::new(ArrayIterator::new(array.clone())))),
            View::Object(object) => match object.as_generator() {
                Some(inner)
                    if std::ptr::eq(innermost(object).generator(), generator)
                        || inner.status.get() == Status::Running =>
                {
                    Err(error("Impossible to yield from the Generator being currently run"))
                }
                Some(inner) if inner.is_finished() && inner.result().is_none() => Err(error(
                    "Generator passed to yield from was aborted without proper return and is unable to continue",
                )),
                Some(_) => Ok(Delegate::Generator(object.clone())),
                None => self.iterator(object, false).map(items),
            },
            _ => Err(error("Can use \"yield from\" only with arrays and Traversables")),
        };
        match delegate {
            Ok(delegate) => Ok(generator.delegate.replace(Some(delegate))).map(|_| true),
            Err(thrown) => self.run_generator(generator, Err(thrown)),
        }
    }

    /// Resumes with a value for the waiting `yield`, or an error for it to throw.
    #[inline]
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

    /// The usual step under `yield from`: the innermost generator yields again.
    #[inline(never)]
    fn resume_delegate(&mut self, outer: &Object, input: Result<Value>) -> Result<()> {
        let is_ready = outer.generator().leaf().is_some_and(|leaf| leaf.status.get() == Status::Suspended);
        let Some(inner) = is_ready.then(|| outer.generator().path.borrow().last().cloned()).flatten() else {
            return self.resume_delegating(outer, input, false);
        };
        match self.run_delegate(outer, inner.generator(), input) {
            Ok(false) if !inner.generator().is_finished() => Ok(()),
            Err(thrown) if !inner.generator().is_finished() => Err(thrown),
            outcome => {
                let is_new = matches!(outcome, Ok(true));
                drop(inner);
                self.resume_delegating(outer, outcome.map(|_| Value::NULL), is_new)
            }
        }
    }

    #[inline(always)]
    fn run_delegate(&mut self, outer: &Object, inner: &Generator, input: Result<Value>) -> Result<bool> {
        // SAFETY: only the address is kept, and it is where the frame is about to be.
        self.request.delegations.push((unsafe { Frame::at(self.frame.end()) }, outer.clone()));
        let outcome = self.run_generator(inner, input);
        self.request.delegations.pop();
        outcome
    }

    /// With `is_new`, a `yield from` has just begun, and a generator that has a value already is not moved on.
    fn resume_delegating(&mut self, outer: &Object, mut input: Result<Value>, mut is_new: bool) -> Result<()> {
        loop {
            let object = innermost(outer);
            let generator = object.generator();
            let delegate = generator.delegate.borrow().clone();
            match delegate {
                _ if generator.status.get() == Status::Running => return Err(already_running()),
                None | Some(Delegate::Items { is_started: true, .. })
                    if is_new && generator.status.get() == Status::Suspended =>
                {
                    return Ok(());
                }
                Some(Delegate::Items { items, is_started }) if input.is_ok() => {
                    match self.next_item(generator, items, is_started) {
                        Ok(true) => return Ok(()),
                        ended => input = ended.map(|_| Value::NULL),
                    }
                }
                Some(Delegate::Generator(inner)) if input.is_ok() => {
                    let aborted = || {
                        exception(
                            "ClosedGeneratorException",
                            "Generator yielded from aborted, no return value available",
                        )
                    };
                    input = inner.generator().result().ok_or_else(aborted);
                }
                _ => {}
            }
            generator.delegate.take();
            if object.is_same(outer) {
                is_new = self.run_generator(generator, input)?;
                if !is_new {
                    return Ok(());
                }
                input = Ok(Value::NULL);
                continue;
            }
            let outcome = self.run_delegate(outer, generator, input);
            is_new = matches!(outcome, Ok(true));
            if !is_new && !generator.is_finished() {
                return outcome.map(drop);
            }
            input = outcome.map(|_| Value::NULL);
        }
    }

    fn next_item(&mut self, generator: &Generator, items: Rc<dyn NativeIterator>, is_started: bool) -> Result<bool> {
        generator.delegate.replace(Some(Delegate::Items { items: items.clone(), is_started: true }));
        if is_started {
            items.next(self)?
        } else {
            items.rewind(self)?
        }
        let is_valid = items.valid(self)?;
        if is_valid {
            generator.value.set(items.current(self)?);
            generator.key.set(items.key(self)?);
        }
        Ok(is_valid)
    }

    /// The suspended frames that are waiting, in `yield from`, for the one that runs in `frame`. Innermost first.
    pub(crate) fn delegators(&self, frame: Frame) -> Vec<Frame> {
        let Some((_, outer)) = self.request.delegations.iter().rfind(|(running, _)| *running == frame) else {
            return Vec::new();
        };
        let path = outer.generator().path.borrow();
        path.iter().rev().chain([outer]).filter_map(|object| object.generator().suspended_frame()).collect()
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

    /// Another consumer may have made the generator that this one delegates to fail.
    #[inline(never)]
    fn notice_aborted_delegate(&mut self, object: &Object) -> Result<()> {
        let waiting = innermost(object);
        let is_aborted =
            waiting.generator().finished_delegate().is_some_and(|inner| inner.generator().result().is_none());
        if is_aborted { self.resume_generator(object, Ok(Value::NULL)) } else { Ok(()) }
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

    /// Gives the waiting instruction its result, and goes on from the next.
    #[inline(always)]
    fn resume_frame(&mut self, frame: Frame, input: Result<Value>) -> Result<Value> {
        self.frame = frame;
        match input.and_then(|sent| if frame.op().discards_result() { Ok(()) } else { self.deliver(frame, sent) }) {
            Ok(()) => self.continue_after_yield(frame),
            Err(thrown) => self.interpret_unwinding(frame, thrown),
        }
    }
}

impl Object {
    /// The current value of a generator, which may be a reference.
    #[inline(always)]
    pub fn generator_value(&self) -> Value {
        self.generator().leaf().map_or_else(|| self.delegated_value(), |leaf| leaf.value.get())
    }

    #[inline(never)]
    fn delegated_value(&self) -> Value {
        self.with_innermost(|generator| {
            generator
                .finished_delegate()
                .map_or_else(|| generator.value.get(), |inner| inner.generator().last_value.get())
        })
    }

    #[inline]
    pub fn generator_key(&self) -> Value {
        self.with_innermost(|generator| generator.key.get())
    }

    /// The frames of the generators that this one delegates to, innermost first, and then its own.
    pub(crate) fn delegation_frames(&self) -> Vec<Frame> {
        innermost(self);
        self.generator().path.borrow().iter().rev().chain([self]).filter_map(|it| it.generator().frame()).collect()
    }

    /// The generator that does the yielding for this one.
    pub fn executing_generator(&self) -> Object {
        innermost(self)
    }

    #[inline(always)]
    fn with_innermost(&self, read: impl FnOnce(&Generator) -> Value) -> Value {
        match self.generator().leaf() {
            Some(leaf) => read(leaf),
            None => read(innermost(self).generator()),
        }
    }
}
