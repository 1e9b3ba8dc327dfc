//! The frame of a call, which both tiers lay out alike: a header, the locals, then the temporaries.

use std::cell::Cell;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr::NonNull;

use howdah_bytecode::{FRAME_HEADER_SLOTS, FunctionKind, Label, Local, Temp};

use crate::heap::release::drop_values;
use crate::interpreter::Op;
use crate::variables::Attachment;
use crate::{Array, CallTraits, Callable, Class, Function, Object, Str, Tag, Value, ValueCell};

#[repr(C)]
pub struct FrameHeader {
    /// `$this`; or the called class, as an internal value; or null.
    pub context: ValueCell,
    pub function: Cell<&'static Function>,
    /// Set when the call starts.
    pub caller: Cell<Option<Frame>>,
    /// The running instruction. Both tiers store it only before something that may look at it.
    pub op: Cell<*const Op>,
    pub argument_count: Cell<u32>,
    pub flags: Cell<FrameFlags>,
    /// See [`FrameFlags::CLOSURE`] and [`FrameFlags::MAGIC_NAME`].
    pub callee: Cell<u64>,
    /// See [`FrameFlags::EXTRAS`].
    pub extras: Cell<*mut Extras>,
}

const _: () = assert!(size_of::<FrameHeader>() == FRAME_HEADER_SLOTS as usize * size_of::<Value>());

bitflags::bitflags! {
    #[repr(transparent)]
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct FrameFlags: u32 {
        /// `context` has a count of its own. Otherwise the caller keeps the object alive.
        const OWNS_THIS = 1;
        /// `callee` is the closure, with a count.
        const CLOSURE = 1 << 1;
        /// `extras` is a box.
        const EXTRAS = 1 << 2;
        /// `callee` is the name, with a count, that `__call` or `__callStatic` stands in for. Only while preparing.
        const MAGIC_NAME = 1 << 3;
        /// Rust or native code waits for the result, so the interpreter returns when this frame does.
        const BOUNDARY = 1 << 4;
        /// Called by `new`: if it fails, the object gets no destructor call.
        const CONSTRUCTOR = 1 << 5;
        /// Called through a value, not by name.
        const DYNAMIC = 1 << 6;
        /// A generator's frame has not ended: what it returned is the value of a `yield`.
        const YIELDED = 1 << 7;
        /// The same, for the source of a `yield from`.
        const DELEGATED = 1 << 8;

        const NEEDS_RELEASE = Self::OWNS_THIS.bits() | Self::CLOSURE.bits() | Self::EXTRAS.bits() | Self::MAGIC_NAME.bits();
    }
}

/// What few frames need.
#[derive(Default)]
pub struct Extras {
    /// The arguments past the last parameter.
    pub arguments: Option<Array>,
    /// The named arguments that no parameter takes.
    pub named: Option<Array>,
    /// The table that the locals are attached to, once they have been reached by name.
    pub(crate) attachment: Option<Attachment>,
}

/// A frame on the stack. It is valid from when it is prepared until it is left, and is never kept for longer.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Frame(NonNull<FrameHeader>);

impl Class {
    /// The class as the context of a static call.
    #[inline(always)]
    pub fn as_context(&'static self) -> Value {
        Value::internal(std::ptr::from_ref(self) as u64)
    }
}

impl Value {
    /// What `static` means with this context.
    #[inline(always)]
    pub(crate) fn context_class(&self) -> Option<&'static Class> {
        match self.tag() {
            // SAFETY: an internal value in a context comes from `Class::as_context`.
            Tag::Internal => Some(unsafe { &*(self.bits() as *const Class) }),
            _ => self.as_object().map(Object::class),
        }
    }
}

impl Frame {
    /// # Safety
    /// `address` is on the VM's stack, with room for the frame.
    #[inline(always)]
    pub unsafe fn at(address: *mut u8) -> Self {
        // SAFETY: the stack is not at address zero.
        Self(unsafe { NonNull::new_unchecked(address.cast()) })
    }

    #[inline(always)]
    pub fn address(self) -> *mut u8 {
        self.0.as_ptr().cast()
    }

    #[inline(always)]
    pub(crate) fn header(self) -> &'static FrameHeader {
        // SAFETY: the stack outlives every use of its frames, and the header is all cells.
        unsafe { self.0.as_ref() }
    }

    /// Starts a call. The frame takes over the context's count, if it has one.
    #[inline(always)]
    pub(crate) fn prepare(self, function: &'static Function, context: Value, mut flags: FrameFlags) {
        flags.set(FrameFlags::OWNS_THIS, context.tag() == Tag::Object);
        self.prepare_borrowed(function, &ManuallyDrop::new(context), flags);
    }

    /// Starts a call whose context something else keeps alive.
    #[inline(always)]
    pub(crate) fn prepare_borrowed(self, function: &'static Function, context: &Value, flags: FrameFlags) {
        let header = self.0.as_ptr();
        // SAFETY: the header is on the stack, and holds nothing yet.
        unsafe {
            (&raw mut (*header).context).write(ValueCell::new(ManuallyDrop::into_inner(context.alias())));
            (&raw mut (*header).function).write(Cell::new(function));
            (&raw mut (*header).flags).write(Cell::new(flags));
        }
    }

    #[inline(always)]
    pub(crate) fn prepare_callable(self, callable: &Callable, flags: FrameFlags) {
        self.prepare(callable.function, callable.context.clone(), flags);
        if let Some(name) = &callable.magic_name {
            self.set_callee(name.into(), FrameFlags::MAGIC_NAME);
        } else if let Some(closure) = &callable.closure {
            self.set_callee(closure.into(), FrameFlags::CLOSURE);
        }
    }

    /// The closure keeps its own context alive.
    #[inline(always)]
    pub(crate) fn prepare_closure(self, object: Object) {
        if let Some(closure) = object.as_closure() {
            // SAFETY: a closure's context never changes.
            self.prepare_borrowed(closure.function(), unsafe { closure.context().peek() }, FrameFlags::DYNAMIC);
        }
        self.set_callee(object.into(), FrameFlags::CLOSURE);
    }

    #[inline(always)]
    pub(crate) fn set_callee(self, callee: Value, kind: FrameFlags) {
        self.header().callee.set(callee.into_raw().0);
        self.add_flags(kind);
    }

    #[inline(always)]
    pub fn function(self) -> &'static Function {
        self.header().function.get()
    }

    #[inline(always)]
    pub fn caller(self) -> Option<Frame> {
        self.header().caller.get()
    }

    #[inline(always)]
    pub fn has(self, flags: FrameFlags) -> bool {
        self.header().flags.get().intersects(flags)
    }

    #[inline(always)]
    pub(crate) fn add_flags(self, flags: FrameFlags) {
        self.header().flags.update(|known| known | flags);
    }

    #[inline(always)]
    pub fn argument_count(self) -> usize {
        self.header().argument_count.get() as usize
    }

    #[inline(always)]
    pub(crate) fn context(self) -> &'static ValueCell {
        &self.header().context
    }

    pub fn this(self) -> Option<Object> {
        self.context().get().into_object()
    }

    #[inline]
    pub fn called_class(self) -> Option<&'static Class> {
        // SAFETY: the borrow ends here.
        unsafe { self.context().peek() }.context_class()
    }

    /// The closure object that is running.
    pub fn closure(self) -> Option<Object> {
        // SAFETY: under this flag `callee` is an object, and the alias is not dropped.
        let alias = self
            .has(FrameFlags::CLOSURE)
            .then(|| ManuallyDrop::new(unsafe { Value::from_raw(self.header().callee.get(), Tag::Object) }));
        alias?.as_object().cloned()
    }

    pub(crate) fn take_magic_name(self) -> Option<Str> {
        self.has(FrameFlags::MAGIC_NAME).then(|| {
            self.header().flags.update(|flags| flags - FrameFlags::MAGIC_NAME);
            // SAFETY: under this flag `callee` is a string with a count.
            unsafe { Value::from_raw(self.header().callee.get(), Tag::String) }.into_str()
        })?
    }

    pub fn extras(self) -> Option<&'static Extras> {
        // SAFETY: under this flag `extras` is a box, which lives as long as the frame.
        self.has(FrameFlags::EXTRAS).then(|| unsafe { &*self.header().extras.get() })
    }

    /// Changes the extras, making them if need be. `change` runs no PHP code.
    pub(crate) fn change_extras<R>(self, change: impl FnOnce(&mut Extras) -> R) -> R {
        if !self.has(FrameFlags::EXTRAS) {
            self.header().extras.set(Box::into_raw(Box::default()));
            self.add_flags(FrameFlags::EXTRAS);
        }
        // SAFETY: `extras` is a box, and nothing else borrows it meanwhile.
        change(unsafe { &mut *self.header().extras.get() })
    }

    #[inline(always)]
    pub(crate) fn slot_address(self, index: usize) -> *mut Value {
        self.0.as_ptr().wrapping_add(1).cast::<Value>().wrapping_add(index)
    }

    /// A slot that holds a value.
    #[inline(always)]
    pub(crate) fn slot(self, index: usize) -> &'static ValueCell {
        // SAFETY: the bytecode's indices lie within the frame, and it reads no slot that it has not written.
        unsafe { &*self.slot_address(index).cast() }
    }

    /// Fills a slot that holds nothing.
    #[inline(always)]
    pub(crate) fn fill(self, index: usize, value: Value) {
        // SAFETY: the slot lies within the frame.
        unsafe { self.slot_address(index).write(value) };
    }

    /// Empties a slot: it is then not read until it is filled again.
    #[inline(always)]
    pub(crate) fn take(self, index: usize) -> Value {
        // SAFETY: the bytecode consumes each temporary once, so the count moves out once.
        unsafe { Value::from_raw(self.slot(index).bits(), self.slot(index).tag()) }
    }

    #[inline(always)]
    pub(crate) fn local(self, local: Local) -> &'static ValueCell {
        self.slot(local.index())
    }

    #[inline(always)]
    pub(crate) fn temp_index(self, temp: Temp) -> usize {
        self.function().local_count as usize + temp.index()
    }

    /// The frame of the call that is being prepared at `call`.
    #[inline(always)]
    pub(crate) fn callee_at(self, call: Temp) -> Frame {
        // SAFETY: the header lies within this frame.
        unsafe { Frame::at(self.slot_address(self.temp_index(call)).cast()) }
    }

    /// Where the next frame may start.
    #[inline(always)]
    pub(crate) fn end(self) -> *mut u8 {
        if self.is_builtin() {
            self.slot_address(self.argument_count()).cast()
        } else {
            self.address().wrapping_add(self.function().frame_size as usize)
        }
    }

    #[inline(always)]
    pub fn is_builtin(self) -> bool {
        self.function().traits.contains(CallTraits::BUILTIN)
    }

    /// The op of a PHP function's running instruction.
    #[inline(always)]
    pub(crate) fn op(self) -> &'static Op {
        // SAFETY: a running frame points to one of its function's ops.
        unsafe { &*self.header().op.get() }
    }

    /// The running instruction of a PHP function.
    #[inline(always)]
    pub fn position(self) -> Label {
        Label(((self.header().op.get() as usize - self.function().first_op.get() as usize) / size_of::<Op>()) as u32)
    }

    #[inline(always)]
    pub(crate) fn move_to(self, label: Label) {
        self.header().op.set(self.function().first_op.get().wrapping_add(label.index()));
    }

    pub fn line(self) -> u32 {
        self.function().prototype.lines.get(self.position().index()).copied().unwrap_or_default()
    }

    /// As `func_get_args()` gives them: the current values of the parameters, then the rest.
    pub fn arguments(self) -> impl Iterator<Item = Value> {
        let function = self.function();
        let in_slots = if self.is_builtin() {
            self.argument_count()
        } else {
            self.argument_count().min(function.parameter_count as usize)
        };
        let declared = (0..in_slots)
            .map(move |index| Some(self.slot(index).get_plain()).filter(Value::is_defined).unwrap_or_default());
        declared.chain(
            self.extras()
                .into_iter()
                .flat_map(|extras| extras.arguments.iter().flat_map(Array::values).map(Value::to_plain)),
        )
    }

    /// This frame, then those that led to it.
    pub fn chain(self) -> impl Iterator<Item = Frame> {
        std::iter::successors(Some(self), |frame| frame.caller())
    }

    /// Gives the locals of a frame whose arguments are bound their first values, for the interpreter.
    #[inline(always)]
    pub(crate) fn open(self) {
        self.open_locals();
        self.header().op.set(self.function().code().ops.as_ptr());
    }

    #[inline(always)]
    pub(crate) fn open_locals(self) {
        let function = self.function();
        self.undefine_from(
            function.parameter_count as usize + usize::from(function.traits.contains(CallTraits::VARIADIC)),
        );
        if function.traits.contains(CallTraits::CAPTURES) {
            self.load_captures();
        }
    }

    /// Makes the locals from `first` on undefined, in a frame that holds nothing past them.
    #[inline(always)]
    pub(crate) fn undefine_from(self, first: usize) {
        // Going a little too far, within the stack's slack, makes the number of rounds easier to predict.
        const ROUND: usize = 4;
        let (mut slot, end) = (self.slot_address(first), self.slot_address(self.function().local_count as usize));
        loop {
            // SAFETY: the slots lie within the stack. A volatile write keeps this short loop from being vectorised.
            (0..ROUND).for_each(|at| unsafe {
                slot.add(at).cast::<Tag>().byte_add(size_of::<u64>()).write_volatile(Tag::Undefined)
            });
            slot = slot.wrapping_add(ROUND);
            if slot >= end {
                break;
            }
        }
    }

    /// Whether other code can reach its variables by name.
    #[inline(always)]
    pub(crate) fn shares_variables(self) -> bool {
        self.extras().is_some_and(|extras| extras.attachment.is_some())
    }

    /// Releases the locals and the header. No temporary is held.
    #[inline(always)]
    pub(crate) fn leave(self) {
        if self.has(FrameFlags::EXTRAS) {
            self.detach_variables();
        }
        self.discard(self.function().local_count as usize);
    }

    /// Releases the first `count` slots and the header.
    #[inline(always)]
    pub(crate) fn discard(self, count: usize) {
        // SAFETY: the caller says how many slots hold values, and the frame is not used again.
        unsafe { drop_values(self.slot_address(0), count) };
        match self.header().flags.get() & FrameFlags::NEEDS_RELEASE {
            FrameFlags::OWNS_THIS => {
                self.header().flags.update(|flags| flags - FrameFlags::OWNS_THIS);
                // SAFETY: under this flag the context is an object with a count.
                drop(unsafe { Value::from_raw(self.context().bits(), Tag::Object) });
            }
            owned if !owned.is_empty() => self.release_header(),
            _ => {}
        }
    }

    pub fn release_header(self) {
        let header = self.header();
        // SAFETY: the flags say what the header owns, and are cleared so that it goes only once.
        unsafe {
            if self.has(FrameFlags::EXTRAS) {
                drop(Box::from_raw(header.extras.get()));
            }
            if self.has(FrameFlags::OWNS_THIS) {
                header.context.as_ptr().drop_in_place();
            }
            if self.has(FrameFlags::CLOSURE | FrameFlags::MAGIC_NAME) {
                drop(Value::from_raw(
                    header.callee.get(),
                    if self.has(FrameFlags::CLOSURE) { Tag::Object } else { Tag::String },
                ));
            }
        }
        header.flags.update(|flags| flags - FrameFlags::NEEDS_RELEASE);
    }

    /// Moves the first `size` bytes of the frame, in whole blocks as large as a header.
    ///
    /// # Safety
    /// Both have that much room, rounded up.
    #[inline(always)]
    pub(crate) unsafe fn move_into(self, target: Frame, size: usize) {
        let (from, to) = (self.0.cast::<MaybeUninit<FrameHeader>>(), target.0.cast::<MaybeUninit<FrameHeader>>());
        for block in 0..size.div_ceil(size_of::<FrameHeader>()) {
            // SAFETY: the caller vouches for the room. The empty assembly keeps this from becoming a call of `memcpy`.
            unsafe {
                to.add(block).copy_from_nonoverlapping(from.add(block), 1);
                std::arch::asm!("", options(nostack, preserves_flags));
            }
        }
    }

    /// Notes that the call has failed: an object whose constructor fails is not destructed.
    pub(crate) fn note_failure(self) {
        if let Some(object) = self.this().filter(|_| self.has(FrameFlags::CONSTRUCTOR)) {
            object.set_awaits_finalizer(false);
        }
    }

    /// Whether it runs the top level of a file or of `eval`.
    pub fn is_script(self) -> bool {
        self.function().kind() == FunctionKind::Script
    }

    /// Whether PHP code has called this frame's function in a statement of its own.
    pub fn is_result_unused(self) -> bool {
        use howdah_bytecode::{Dest, Instruction};
        let caller = self.caller().filter(|caller| !caller.is_builtin());
        let call = caller.and_then(|caller| caller.function().prototype.code.get(caller.position().index()));
        matches!(call, Some(Instruction::Call { dst: Dest::Discard, .. }))
    }
}
