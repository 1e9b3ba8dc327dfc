//! Fibers. Each has a VM stack and a native stack of its own, so it can be suspended at any depth.
//!
//! The VM always holds the [`Context`] of whatever is running. Switching to a fiber swaps that with the one in the
//! fiber, which therefore holds its own context while it is suspended, and that of its resumer while it runs.

use std::mem::swap;
use std::ptr::NonNull;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};

use crate::access::MagicCall;
use crate::call::{NativeStack, Stack};
use crate::heap::heap;
use crate::{
    ArgumentList, Callable, Cause, Frame, FrameFlags, Function, KeptCallable, Level, NativeState, Object, Result,
    Thrown, Tracer, Value, Vm, exception, php_function,
};

const STACK_SIZE: usize = 256 << 20;
const DEFAULT_NATIVE_STACK_SIZE: usize = 2 << 20;
const MIN_NATIVE_STACK_SIZE: usize = 8 << 10;
/// What a fiber's stacks count for, towards the memory limit, before they grow.
const CHARGED_SIZE: usize = 16 << 10;
const MAX_SPARE_STACKS: usize = 32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FiberStatus {
    #[default]
    New,
    Suspended,
    /// Also while it waits for a fiber that it has resumed.
    Running,
    Returned,
    Threw,
    /// Ended by a fatal error, by `exit`, or by being destroyed.
    Aborted,
}

/// The state of a `Fiber` object.
#[derive(Default)]
pub struct Fiber {
    /// Until it ends.
    pub callback: Option<KeptCallable>,
    pub status: FiberStatus,
    pub result: Value,
    is_closing: bool,
    bottom: Option<Frame>,
    /// Taken out while it runs.
    suspension: Option<Box<Suspension>>,
}

/// Goes in as the result of `Fiber::suspend()`, and comes out as the fiber's own.
type Transfer = Result<Value>;

struct Suspension {
    coroutine: Coroutine<Transfer, Value, Transfer, DefaultStack>,
    context: Context,
    native_stack_size: usize,
}

/// All that the VM keeps for each stack.
struct Context {
    frame: Frame,
    stack: Stack,
    native_limits: (usize, usize),
    error_reporting: i64,
    magic_calls: Vec<MagicCall>,
    delegations: Vec<(Frame, Object)>,
    running: Running,
}

/// Which fiber is running, if any.
#[derive(Default)]
pub(crate) struct Running {
    /// Its object's id: the resumer keeps it alive.
    id: u32,
    /// On the fiber's native stack.
    yielder: Option<NonNull<Yielder<Transfer, Value>>>,
    is_pinned: bool,
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.id != 0 {
            heap().allocator.refund(CHARGED_SIZE);
        }
    }
}

/// Mapping stacks costs more than a short fiber does.
#[derive(Default)]
struct SpareStacks(Vec<(usize, Stack, DefaultStack)>);

/// The objects whose destructors the collector is waiting for, last first, and the id of the fiber that is to run them.
#[derive(Default)]
struct Garbage(Vec<Value>, u32);

#[php_function]
fn gc_destructor_fiber(vm: &mut Vm) -> Result<()> {
    while vm.state::<Garbage>().1 == vm.request.fiber.id
        && let Some(object) = vm.state::<Garbage>().0.pop()
    {
        vm.finalize_all(vec![object])?;
    }
    Ok(())
}

impl NativeState for Fiber {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.callback.iter().for_each(|callback| callback.trace(tracer));
        tracer.value(&self.result);
    }
}

impl Drop for Fiber {
    fn drop(&mut self) {
        // The VM unwinds a fiber before it frees one. Rust's own unwinding could not get through native code.
        if let Some(suspension) = &mut self.suspension {
            // SAFETY: this only leaks what is on the stack, and nothing else points there.
            unsafe { suspension.coroutine.force_reset() };
        }
    }
}

pub(crate) fn fiber_error(message: &str) -> Thrown {
    exception("FiberError", message)
}

impl Vm {
    pub fn current_fiber(&self) -> Option<Object> {
        Object::with_id(self.request.fiber.id)
    }

    /// The innermost frame of a fiber that has started and not ended. It is good only until PHP code runs.
    pub fn top_frame_of_fiber(&self, object: &Object) -> Option<Frame> {
        let fiber = object.state::<Fiber>().ok()?;
        let Some(bottom) = fiber.bottom.filter(|_| fiber.status == FiberStatus::Running) else {
            return fiber.suspension.as_ref().map(|suspension| suspension.context.frame);
        };
        // The frames of the fibers that it has resumed come first, each lot down to its own bottom.
        let is_bottom = |frame: &Frame| frame.function() == self.worker.nothing;
        self.frame
            .chain()
            .take_while(|&frame| frame != bottom)
            .filter(is_bottom)
            .last()
            .map_or(Some(self.frame), Frame::caller)
    }

    pub fn without_switching_fibers(&mut self, work: fn(&mut Vm) -> Result<()>) -> Result<()> {
        let was_pinned = std::mem::replace(&mut self.request.fiber.is_pinned, true);
        let outcome = work(self);
        self.request.fiber.is_pinned = was_pinned;
        outcome
    }

    fn check_may_switch(&self) -> Result<()> {
        if self.request.fiber.is_pinned {
            Err(fiber_error("Cannot switch fibers in current execution context"))
        } else {
            Ok(())
        }
    }

    /// Runs the destructors of what the collector has found. One that suspends must hold up neither the collection nor
    /// the fiber that it happened in, so they get a fiber of their own, and the rest another if that is suspended.
    pub(crate) fn finalize_garbage(&mut self, mut garbage: Vec<Value>) -> Result<()> {
        if self.current_fiber().is_none() || self.request.fiber.is_pinned {
            return self.finalize_all(garbage);
        }
        garbage.reverse();
        self.state::<Garbage>().0 = garbage;
        let mut outcome = Ok(());
        while !self.state::<Garbage>().0.is_empty() {
            let (class, function) = (self.class("Fiber")?, self.destructor_fiber_function());
            let fiber = self.instantiate(class)?;
            fiber.state_mut::<Fiber>()?.callback =
                Some(KeptCallable { callable: Callable::new(function, Value::NULL), given: Value::NULL });
            self.state::<Garbage>().1 = fiber.id();
            if let Err(thrown) = self.start_fiber(&fiber, ArgumentList::default()) {
                outcome = Err(self.supersede(thrown, outcome.err()));
                if fiber.state::<Fiber>()?.status != FiberStatus::Threw {
                    break;
                }
            }
            // One that is suspended, and that nothing has kept, is unwound before the next starts.
            drop(fiber);
            if let Err(thrown) = self.run_finalizers() {
                outcome = Err(self.supersede(thrown, outcome.err()));
            }
        }
        *self.state() = Garbage::default();
        outcome
    }

    fn destructor_fiber_function(&mut self) -> &'static Function {
        if let Some(function) = *self.worker.state::<Option<&'static Function>>() {
            return function;
        }
        let builtin = &gc_destructor_fiber::BUILTIN;
        let function = self.worker.keep(Function::new(builtin.to_prototype(None).into(), None, Some(builtin)));
        *self.worker.state() = Some(function);
        function
    }

    fn swap_context(&mut self, context: &mut Context) {
        swap(&mut self.frame, &mut context.frame);
        swap(&mut self.stack, &mut context.stack);
        self.stack_limit = self.stack.limit();
        swap(&mut self.native_limit, &mut context.native_limits.0);
        swap(&mut self.native_code_limit, &mut context.native_limits.1);
        swap(&mut self.request.settings.error_reporting, &mut context.error_reporting);
        swap(&mut self.request.magic_calls, &mut context.magic_calls);
        swap(&mut self.request.delegations, &mut context.delegations);
        swap(&mut self.request.fiber, &mut context.running);
    }

    fn fiber_stacks(&mut self, native_size: usize) -> Result<(Stack, NativeStack)> {
        if native_size < MIN_NATIVE_STACK_SIZE {
            let message =
                format!("Fiber stack size is too small, it needs to be at least {MIN_NATIVE_STACK_SIZE} bytes");
            return Err(exception("Exception", message));
        }
        if let Some((_, stack, native)) =
            self.worker.state::<SpareStacks>().0.pop().filter(|(size, ..)| *size == native_size)
        {
            return Ok((stack, NativeStack(native)));
        }
        let stacks = Stack::new(STACK_SIZE).and_then(|stack| Ok((stack, NativeStack::new(native_size)?)));
        stacks.map_err(|problem| exception("Exception", format!("Fiber stack allocate failed: {problem}")))
    }

    pub(crate) fn start_fiber(&mut self, object: &Object, arguments: ArgumentList) -> Result<Value> {
        self.check_may_switch()?;
        let callable = Some(object.state::<Fiber>()?)
            .filter(|fiber| fiber.status == FiberStatus::New)
            .and_then(|fiber| Some(fiber.callback.as_ref()?.callable.clone()));
        let callable = callable.ok_or_else(|| fiber_error("Cannot start a fiber that has already been started"))?;
        let configured_size = self.ini("fiber.stack_size").filter(|size| !size.is_empty());
        let native_stack_size =
            configured_size.map_or(DEFAULT_NATIVE_STACK_SIZE, |size| crate::parse_ini_quantity(&size) as usize);
        let (stack, native_stack) = self.fiber_stacks(native_stack_size)?;
        heap().allocator.charge(CHARGED_SIZE)?;
        let frame = stack.bottom();
        frame.prepare(self.worker.nothing, Value::NULL, FrameFlags::empty());
        let context = Context {
            frame,
            stack,
            native_limits: native_stack.limits(),
            // As if outside of any `@`.
            error_reporting: self
                .ini("error_reporting")
                .map_or(Level::ALL.bits(), |text| howdah_numeric::string_to_int(&text)),
            magic_calls: Vec::new(),
            delegations: Vec::new(),
            running: Running { id: object.id(), yielder: None, is_pinned: false },
        };
        let vm = std::ptr::from_mut(self);
        let coroutine = Coroutine::with_stack(native_stack.0, move |yielder, _| {
            // SAFETY: the VM is boxed, and only it resumes the fiber, lending itself for that time.
            let vm = unsafe { &mut *vm };
            vm.request.fiber.yielder = Some(yielder.into());
            vm.call_with(&callable, arguments).map_err(|thrown| vm.settle(thrown))
        });
        object.set_awaits_finalizer(true);
        self.switch_to(object, Box::new(Suspension { coroutine, context, native_stack_size }), Ok(Value::NULL))
    }

    /// Gives what the fiber next passes to `Fiber::suspend()`, or null if it returns.
    pub(crate) fn resume_fiber(&mut self, object: &Object, input: Transfer) -> Result<Value> {
        if !object.state::<Fiber>()?.is_closing {
            self.check_may_switch()?;
        }
        let suspension = object.state_mut::<Fiber>()?.suspension.take();
        self.switch_to(
            object,
            suspension.ok_or_else(|| fiber_error("Cannot resume a fiber that is not suspended"))?,
            input,
        )
    }

    fn switch_to(&mut self, object: &Object, mut suspension: Box<Suspension>, input: Transfer) -> Result<Value> {
        let state = object.state_cell::<Fiber>().expect("a suspension comes from a fiber");
        state.borrow_mut().status = FiberStatus::Running;
        // Backtraces go on into the resumer.
        let bottom = suspension.context.stack.bottom();
        state.borrow_mut().bottom = Some(bottom);
        bottom.header().caller.set(Some(self.frame));
        self.swap_context(&mut suspension.context);
        let output = suspension.coroutine.resume(input);
        self.swap_context(&mut suspension.context);
        bottom.header().caller.set(None);
        let mut fiber = state.borrow_mut();
        match output {
            CoroutineResult::Yield(value) => {
                (fiber.status, fiber.suspension) = (FiberStatus::Suspended, Some(suspension));
                Ok(value)
            }
            CoroutineResult::Return(outcome) => {
                self.keep_stacks(*suspension);
                object.set_awaits_finalizer(false);
                fiber.callback = None;
                fiber.status = match &outcome {
                    Ok(_) => FiberStatus::Returned,
                    Err(thrown) if thrown.is_exception() => FiberStatus::Threw,
                    Err(_) => FiberStatus::Aborted,
                };
                fiber.result = outcome?;
                Ok(Value::NULL)
            }
        }
    }

    fn keep_stacks(&mut self, Suspension { coroutine, context, native_stack_size }: Suspension) {
        let spares = &mut self.worker.state::<SpareStacks>().0;
        // One that has grown counts towards the memory limit.
        if spares.len() < MAX_SPARE_STACKS && !context.stack.has_grown() {
            spares.push((native_stack_size, context.stack, coroutine.into_stack()));
        }
    }

    pub(crate) fn suspend_fiber(&mut self, value: Value) -> Result<Value> {
        let running = self.current_fiber().zip(self.request.fiber.yielder);
        let (object, yielder) = running.ok_or_else(|| fiber_error("Cannot suspend outside of a fiber"))?;
        if object.state::<Fiber>()?.is_closing {
            return Err(fiber_error("Cannot suspend in a force-closed fiber"));
        }
        self.check_may_switch()?;
        // A fiber that held itself would never be destroyed.
        drop(object);
        // SAFETY: this is the stack that the yielder is on, further down.
        let input = unsafe { yielder.as_ref() }.suspend(value);
        // The VM has changed meanwhile, behind this borrow.
        std::hint::black_box(self);
        input
    }

    /// Unwinds a fiber that is suspended, with [`Cause::Close`] to run its `finally` blocks or [`Cause::Fatal`] not to.
    pub(crate) fn close_fiber(&mut self, object: &Object, cause: Cause) -> Result<()> {
        let Some(state) = object.state_cell::<Fiber>().filter(|state| state.borrow().suspension.is_some()) else {
            return Ok(());
        };
        state.borrow_mut().is_closing = true;
        match self.resume_fiber(object, Err(cause.into())) {
            Err(thrown) if !matches!(thrown.cause(), Cause::Close) => Err(thrown),
            _ => Ok(()),
        }
    }
}
