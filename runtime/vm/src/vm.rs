//! The machine that runs requests on one thread.

use std::io;
use std::sync::Arc;

use howdah_bytecode::{FunctionFlags, Label};

use crate::call::{NativeStack, Stack};
use crate::heap::tenant::Tenant;
use crate::heap::{Attention, heap};
use crate::interpreter::Stop;
use crate::{
    Builtin, BuiltinFlags, Class, Engine, Frame, FrameFlags, Function, Request, Result, Stress, Thrown, TypeName,
    Value, ValueCell, View, Worker,
};

const STACK_SIZE: usize = 4 << 30;
const NATIVE_STACK_SIZE: usize = 256 << 20;

/// Native code knows its address, so it is always boxed.
#[repr(C)]
pub struct Vm {
    /// The running frame. Native code sets it only when it calls something that may look.
    pub(crate) frame: Frame,
    pub(crate) stack_limit: *mut u8,
    pub(crate) native_limit: usize,
    pub(crate) native_code_limit: usize,
    /// The key of the `yield` that is suspending its frame. Undefined for the next number.
    pub(crate) yielded_key: ValueCell,
    /// The error that a status of [`Returned::THROWN`](crate::tier::Returned::THROWN) stands for.
    pub(crate) thrown: Option<Thrown>,
    /// Where native code that has exited after an instruction, not before it, was about to go.
    pub(crate) exit_target: Option<Label>,
    /// Why the fast paths have stopped, until that is acted on.
    pub(crate) stop: Stop,
    pub(crate) stack: Stack,
    /// Taken while it is in use.
    pub(crate) native_stack: Option<NativeStack>,
    pub request: Request,
    pub worker: Worker,
    pub engine: Arc<Engine>,
    /// Last, so that it outlasts every value.
    pub(crate) tenant: Tenant,
}

/// Takes any arguments and does nothing: the frame below all others, and the constructor of a class that has none.
pub(crate) static NOTHING: Builtin = Builtin {
    name: "",
    parameters: &[],
    returns: TypeName::new(""),
    attributes: "",
    flags: BuiltinFlags::empty(),
    run: |_, _| Ok(Value::NULL),
};

impl Vm {
    pub fn new(engine: Arc<Engine>) -> io::Result<Box<Self>> {
        let (tenant, stack) = (Tenant::new()?, Stack::new(STACK_SIZE)?);
        let native_stack = Some(NativeStack::new(NATIVE_STACK_SIZE)?);
        let worker = Worker::new(Function::without_parameters(&NOTHING));
        let frame = stack.bottom();
        frame.prepare(worker.nothing, Value::NULL, FrameFlags::empty());
        Ok(Box::new(Self {
            frame,
            stack_limit: stack.limit(),
            native_limit: 0,
            native_code_limit: 0,
            yielded_key: ValueCell::new(Value::UNDEFINED),
            thrown: None,
            exit_target: None,
            stop: Stop::Miss,
            stack,
            native_stack,
            request: Request::default(),
            worker,
            engine,
            tenant,
        }))
    }

    /// Between requests: gives back what deep recursion has used. Says false if the VM is not worth keeping.
    pub fn rest(&mut self) -> bool {
        if self.stack.has_grown() {
            let (Ok(stack), Ok(native_stack)) = (Stack::new(STACK_SIZE), NativeStack::new(NATIVE_STACK_SIZE)) else {
                return false;
            };
            (self.frame, self.stack_limit, self.native_stack) = (stack.bottom(), stack.limit(), Some(native_stack));
            self.frame.prepare(self.worker.nothing, Value::NULL, FrameFlags::empty());
            self.stack = stack;
        }
        !self.worker.loaded.is_mostly_dead()
    }

    /// The running frame: in a builtin, its own.
    pub fn frame(&self) -> Frame {
        self.frame
    }

    /// The nearest frame of PHP code.
    #[inline]
    pub fn user_frame(&self) -> Option<Frame> {
        self.frame.chain().find(|frame| !frame.is_builtin())
    }

    /// The class whose private members the nearest PHP code can see.
    #[inline]
    pub fn scope(&self) -> Option<&'static Class> {
        self.user_frame()?.function().scope
    }

    /// Whether assignments are under `strict_types` here. In a builtin they are not.
    #[inline]
    pub fn is_strict(&self) -> bool {
        self.frame.function().has(FunctionFlags::STRICT_TYPES)
    }

    /// Builtins that loop for long without calling PHP call this now and then.
    #[inline]
    pub fn poll(&mut self) -> Result<()> {
        if heap().needs_attention() { self.attend() } else { Ok(()) }
    }

    /// Does what the heap has asked for.
    #[cold]
    pub fn attend(&mut self) -> Result<()> {
        let mut outcome = self.run_finalizers();
        // Taken afterwards, or destructors nested a million deep would each collect for the same reason.
        let reasons = heap().take_attention();
        if reasons.intersects(Attention::CYCLES | Attention::MEMORY) {
            if self.engine.stress.contains(Stress::CYCLES) {
                self.collect_unnoticed();
            } else if self.request.settings.collect_cycles {
                outcome = outcome.and(self.collect_cycles().map(drop));
            }
            self.postpone_collection();
        }
        if reasons.contains(Attention::MEMORY) {
            heap().allocator.check_limit()?;
        }
        if let Some(on_attention) = self.request.on_attention {
            outcome = outcome.and_then(|()| on_attention(self));
        }
        if reasons.contains(Attention::ALARM) {
            self.answer_alarm()?;
        }
        outcome
    }

    /// Runs the destructors of what has been released, now rather than at the end of the instruction.
    #[inline]
    pub fn run_finalizers(&mut self) -> Result<()> {
        if heap().finalizers.borrow().is_empty() { Ok(()) } else { self.finalize_all(heap().finalizers.take()) }
    }

    /// Finalizes depth first: what one object's end releases goes before the next object.
    pub(crate) fn finalize_all(&mut self, mut waiting: Vec<Value>) -> Result<()> {
        let mut outcome = Ok(());
        waiting.reverse();
        while let Some(value) = waiting.pop() {
            let finalized = match value.view() {
                View::Object(object) => self.finalize(object),
                View::Resource(resource) => resource.close(self),
                _ => Ok(()),
            };
            if let Err(thrown) = finalized {
                // Here all the rest would fail too, each with a trace of the whole stack.
                let is_hopeless = outcome.is_err() && thrown.is_exception();
                let thrown = self.fatal_if_stack_is_full().filter(|_| is_hopeless).unwrap_or(thrown);
                outcome = Err(self.supersede(thrown, outcome.err()));
            }
            drop(value);
            waiting.extend(heap().finalizers.take().into_iter().rev());
        }
        outcome
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        // Objects point to their classes, which go with the worker.
        self.enter(Vm::discard_request);
    }
}
