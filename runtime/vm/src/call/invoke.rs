//! Running a call, and calling PHP from Rust.

use super::{ArgumentList, Callable, Frame, FrameFlags};
use crate::heap::heap;
use crate::{Arguments, CallTraits, Cause, Function, Object, Result, Str, Tag, Value, Vm};

/// Runs a frame whose arguments are bound and whose caller is set.
pub type Entry = unsafe extern "C" fn(vm: *mut Vm, frame: Frame) -> Returned;

/// A value or a status, in two registers.
#[repr(C)]
pub struct Returned {
    pub bits: u64,
    /// A tag, or one of the constants below.
    pub status: u32,
}

impl Returned {
    /// The error is in the VM.
    pub const THROWN: u32 = 0;
    /// Native code has stopped early, and the interpreter that entered it goes on with the VM's current frame.
    pub const EXITED: u32 = 1 << 15;
}

impl Vm {
    #[inline(always)]
    pub fn pack(&mut self, result: Result<Value>) -> Returned {
        match result {
            Ok(value) => {
                let (bits, tag) = value.into_raw();
                Returned { bits, status: tag as u32 }
            }
            Err(thrown) => {
                self.thrown = Some(thrown);
                Returned { bits: 0, status: Returned::THROWN }
            }
        }
    }

    /// # Safety
    /// `returned` came from an [`Entry`], and its status is not [`Returned::EXITED`].
    #[inline(always)]
    pub unsafe fn unpack(&mut self, returned: Returned) -> Result<Value> {
        if returned.status == Returned::THROWN {
            return Err(self.thrown.take().unwrap_or_else(|| Cause::Fatal.into()));
        }
        // SAFETY: any other status is the tag of a value.
        Ok(unsafe { Value::from_raw(returned.bits, std::mem::transmute::<u32, Tag>(returned.status)) })
    }
}

/// The [`Entry`] of a function that has no native code.
///
/// # Safety
/// As for any [`Entry`]; the frame is a [boundary](FrameFlags::BOUNDARY).
pub unsafe extern "C" fn interpret_entry(vm: *mut Vm, frame: Frame) -> Returned {
    // SAFETY: the caller lends its VM.
    let vm = unsafe { &mut *vm };
    let result = if frame.is_builtin() { vm.run_builtin(frame) } else { vm.interpret_call(frame) };
    vm.finish_entry(frame, result)
}

impl Vm {
    /// Runs a builtin's frame, whose arguments are bound, and releases it.
    #[inline(always)]
    pub(crate) fn run_builtin(&mut self, frame: Frame) -> Result<Value> {
        self.run_builtin_after(frame, |_| Ok(()))
    }

    #[inline(always)]
    pub(crate) fn run_builtin_after(
        &mut self,
        frame: Frame,
        check: impl FnOnce(&mut Vm) -> Result<()>,
    ) -> Result<Value> {
        self.frame = frame;
        let run = |vm: &mut Vm| {
            frame.function().builtin.map_or(Ok(Value::NULL), |builtin| (builtin.run)(vm, Arguments::new(frame)))
        };
        let result =
            check(self).and_then(|()| self.check_builtin_arguments(frame)).and_then(|()| run(self)).map_err(|thrown| {
                frame.note_failure();
                self.settle(thrown)
            });
        self.frame = frame.caller().unwrap_or(frame);
        frame.discard(frame.argument_count());
        result
    }

    /// Runs a prepared frame with `count` arguments to its end, as a call from the current frame.
    #[inline(always)]
    pub(crate) fn run_prepared(&mut self, frame: Frame, count: usize) -> Result<Value> {
        self.bind_arguments(frame, count)?;
        self.run_bound(frame)
    }

    #[inline(always)]
    pub(crate) fn run_bound(&mut self, frame: Frame) -> Result<Value> {
        let caller = self.frame;
        frame.header().caller.set(Some(caller));
        frame.add_flags(FrameFlags::BOUNDARY);
        // SAFETY: the frame is ready, and a boundary never exits to an interpreter above it.
        let result = unsafe {
            let returned = frame.function().entry.get()(self, frame);
            self.unpack(returned)
        };
        self.frame = caller;
        result
    }

    /// Room for a frame with `count` arguments, after the current one.
    #[inline(always)]
    pub(crate) fn next_frame(&mut self, function: &'static Function, count: usize) -> Result<Frame> {
        self.check_native_stack()?;
        if function.traits.contains(CallTraits::WARNS) {
            self.warn_about_call(function, None, false)?;
        }
        // SAFETY: the room is reserved before the frame is written to.
        let frame = unsafe { Frame::at(self.frame.end()) };
        self.reserve_stack(frame.slot_address(count).cast())?;
        Ok(frame)
    }

    /// The result may be a reference.
    #[inline(always)]
    fn invoke<const N: usize>(
        &mut self,
        function: &'static Function,
        mut arguments: [Value; N],
        prepare: impl FnOnce(Frame),
    ) -> Result<Value> {
        if function.traits.contains(CallTraits::TAKES_REFERENCES)
            || arguments.iter().any(|value| value.tag() == Tag::Reference)
        {
            self.adapt_arguments(function, &mut arguments)?;
        }
        let frame = self.next_frame(function, N)?;
        prepare(frame);
        arguments.into_iter().enumerate().for_each(|(position, value)| frame.fill(position, value));
        let result = self.run_prepared(frame, N)?;
        self.attend_after_call(result)
    }

    #[inline(never)]
    fn adapt_arguments(&mut self, function: &Function, arguments: &mut [Value]) -> Result<()> {
        for (position, argument) in arguments.iter_mut().enumerate() {
            *argument = self.adapt_argument(function, position, std::mem::take(argument))?;
        }
        Ok(())
    }

    /// What a call has let go of is destructed before its result goes anywhere.
    #[inline(always)]
    pub(crate) fn attend_after_call(&mut self, result: Value) -> Result<Value> {
        if heap().needs_attention() {
            self.attend()?;
        }
        Ok(result)
    }

    /// Calls back into PHP. An argument that is a reference stays one if the parameter takes it so.
    #[inline]
    pub fn call<const N: usize>(&mut self, callable: &Callable, arguments: [Value; N]) -> Result<Value> {
        self.invoke(callable.function, arguments, |frame| frame.prepare_callable(callable, FrameFlags::DYNAMIC))
            .map(Value::into_plain)
    }

    /// As [`Self::call`], with any number of arguments, some of them named.
    pub fn call_with(&mut self, callable: &Callable, mut arguments: ArgumentList) -> Result<Value> {
        let function = callable.function;
        // `__call` gets references as they are, in its array.
        if callable.magic_name.is_none() {
            self.adapt_arguments(function, &mut arguments.positional)?;
            for (name, value) in &mut arguments.named {
                *value = self.adapt_argument(function, function.position_of(name), std::mem::take(value))?;
            }
        }
        let frame = self.next_frame(function, 0)?;
        frame.prepare_callable(callable, FrameFlags::DYNAMIC);
        let count = self.place_arguments(frame, arguments).inspect_err(|_| frame.discard(0))?;
        self.bind_arguments(frame, count)?;
        let result = if frame.is_builtin() {
            frame.header().caller.set(Some(self.frame));
            self.run_builtin_after(frame, |vm| vm.check_named_builtin_arguments(frame))?
        } else {
            self.run_bound(frame)?
        };
        self.attend_after_call(result.into_plain())
    }

    /// Calls a method that has been looked up.
    #[inline]
    pub fn call_on<const N: usize>(
        &mut self,
        object: &Object,
        method: &'static Function,
        arguments: [Value; N],
    ) -> Result<Value> {
        self.call_on_for_reference(object, method, arguments).map(Value::into_plain)
    }

    /// As [`Self::call_on`], but a returned reference stays one.
    pub fn call_on_for_reference<const N: usize>(
        &mut self,
        object: &Object,
        method: &'static Function,
        arguments: [Value; N],
    ) -> Result<Value> {
        let context = if method.is_static() { object.class().as_context() } else { object.into() };
        self.invoke(method, arguments, |frame| frame.prepare(method, context, FrameFlags::empty()))
    }

    /// Calls a method by name, whatever its visibility, or else `__call`.
    pub fn call_method<const N: usize>(&mut self, object: &Object, name: &str, arguments: [Value; N]) -> Result<Value> {
        match object.class().method(name.as_bytes()) {
            Some(method) => self.call_on(object, method, arguments),
            None => self.call(&Callable::method(object, &Str::from(name), None)?, arguments),
        }
    }
}
