//! Generators. A suspended one keeps its frame on the heap, and needs no native stack.
//!
//! Resuming copies the frame back to the top of the stack, so a running generator is a function like any other.
//! Under `yield from`, the outermost generator keeps the path to the innermost and resumes that one directly.

mod delegation;
mod resume;

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::rc::Rc;

use howdah_bytecode::{FRAME_HEADER_SLOTS, Held, HeldKind};

use crate::heap::heap;
use crate::{
    ClassFlags, Frame, FrameFlags, NativeIterator, NativeState, Object, Tag, Tracer, Value, ValueCell, Variables,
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

    #[inline(always)]
    fn delegates(&self) -> bool {
        // SAFETY: the borrow ends here.
        unsafe { &*self.delegate.as_ptr() }.is_some()
    }

    #[cold]
    fn attach_variables(&self, frame: Frame) {
        self.variables.take().into_iter().for_each(|variables| frame.attach_variables(variables));
    }

    #[cold]
    fn detach_variables(&self, frame: Frame) {
        self.variables.set(frame.detach_variables());
    }

    /// For the innermost generator of a delegation.
    fn finished_delegate(&self) -> Option<Object> {
        if let Some(Delegate::Generator(inner)) = &*self.delegate.borrow() { Some(inner.clone()) } else { None }
    }

    /// Releases all but the result.
    #[inline(never)]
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
            self.detach_variables(frame);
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
        self.extras().and_then(|extras| extras.arguments.as_ref()).inspect(|arguments| tracer.array(arguments));
    }
}
