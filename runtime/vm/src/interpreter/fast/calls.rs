//! Fast paths that prepare and make calls. The callee's frame is at the offset in `b`.

use std::mem::ManuallyDrop;

use howdah_bytecode::TypeSet;

use super::{Handled, Machine, Stop, defined};
use crate::call::Returned;
use crate::execute::Flow;
use crate::interpreter::Op;
use crate::interpreter::op::{Kind, OpFlags};
use crate::{CallTraits, Class, Frame, FrameFlags, Function, Object, Passing, Tag, Value};

/// Whether each argument is a reference exactly where its parameter wants one.
#[inline(always)]
fn references_match(callee: Frame, count: usize) -> bool {
    let function = callee.function();
    !function.traits.contains(CallTraits::TAKES_REFERENCES)
        || (0..count).all(|position| match function.passing(position) {
            Passing::PreferReference => true,
            passing => (passing == Passing::Reference) == (callee.slot(position).tag() == Tag::Reference),
        })
}

/// The cache of `call` holds the function and the types to test for; or else `a` is the tag of what it takes the length of.
#[inline(always)]
fn intrinsic_result(call: &Op, argument: &Value) -> Option<Value> {
    match call.a.get() {
        0 => Some(Value::bool(argument.tag() as u64 & call.cache[1].get() != 0)),
        tag if tag != argument.tag() as u16 => None,
        _ => argument.as_array().map(|array| array.len()).or_else(|| Some(argument.as_str()?.len())).map(Value::from),
    }
}

impl Machine<'_> {
    #[inline(always)]
    fn callee(&self) -> Frame {
        // SAFETY: the header lies within the running frame.
        unsafe { Frame::at(self.frame.address().add(self.op.b.get().into())) }
    }

    #[inline(always)]
    fn cached_function(&self) -> &'static Function {
        // SAFETY: every `Init` keeps its function in the second word.
        unsafe { self.op.cached(1) }
    }

    /// The variant skips the next instruction, a `PassPlace` for a parameter that takes a value.
    #[inline(always)]
    pub(super) fn init_function(&mut self) -> Handled {
        self.callee().prepare_borrowed(self.cached_function(), &ManuallyDrop::new(Value::NULL), FrameFlags::empty());
        self.go_to(self.following(1 + isize::from(self.has(OpFlags::VARIANT))))
    }

    /// All three instructions of a call such as `count($local)`.
    #[inline(always)]
    pub(super) fn init_intrinsic(&mut self) -> Handled {
        let (argument, call) = (self.a(), self.following(2));
        if call.kind() == Kind::CallIntrinsic
            && call.caches(0, self.cached_function())
            && argument.tag().is_in(TypeSet::MIXED)
            && let Some(result) = intrinsic_result(call, argument)
        {
            self.following(1).see(argument.tag());
            self.go_to(call);
            return self.finish_intrinsic(result);
        }
        self.fall_back(Kind::InitFunction)
    }

    /// A test that only a `JumpIf` reads takes that jump too.
    #[inline(always)]
    fn finish_intrinsic(&mut self, result: Value) -> Handled {
        let jump = self.following(1);
        let Some(passes) = result.as_bool().filter(|_| self.has(OpFlags::FUSED) && jump.kind() == Kind::JumpIf) else {
            return self.produce_checked(result);
        };
        self.op.see(result.tag());
        self.go_to(jump);
        self.branch_checked(passes)
    }

    #[inline(always)]
    pub(super) fn call_intrinsic(&mut self) -> Handled {
        let callee = self.callee();
        let is_expected = self.op.caches(0, callee.function()) && !callee.has(FrameFlags::NEEDS_RELEASE);
        // SAFETY: the call has one argument, which is released after the borrow.
        let Some(result) = intrinsic_result(self.op, unsafe { callee.slot(0).peek() }).filter(|_| is_expected) else {
            return self.fall_back(Kind::Call);
        };
        drop(callee.take(0));
        self.finish_intrinsic(result)
    }

    /// The method for `class`: the site's own if its first cache word is that class, else the shared cache's.
    #[inline(always)]
    fn method_of(&self, class: &Class) -> Option<&'static Function> {
        if self.op.caches(0, class) {
            return Some(self.cached_function());
        }
        // SAFETY: these sites cache only functions.
        unsafe { self.vm.worker.site_cache.get(self.op, class) }
    }

    /// The variant is on `$this`, which this frame keeps alive. A variable may change while the arguments are evaluated.
    #[inline(always)]
    pub(super) fn init_method(&mut self) -> Handled {
        let receiver = if self.has(OpFlags::A_CONSUMED) { self.a() } else { defined(self.a())? };
        let object = receiver.as_object()?;
        let method = self.method_of(object.class())?;
        if !self.has(OpFlags::VARIANT | OpFlags::A_CONSUMED) {
            object.header().retain();
        }
        let flags = if self.has(OpFlags::VARIANT) { FrameFlags::empty() } else { FrameFlags::OWNS_THIS };
        self.callee().prepare_borrowed(method, &receiver.alias(), flags);
        self.next()
    }

    /// `a->{b}(`, with the offset of the callee's frame in `dst`.
    #[inline(always)]
    pub(super) fn init_any_method(&mut self) -> Handled {
        let (object, name) = (defined(self.a())?.as_object()?, defined(self.any_b())?.as_str()?);
        let (method, object) =
            (self.vm.named_method(self.frame.function(), object.class(), name)?, Value::from(object));
        self.release_both();
        // SAFETY: the header lies within the running frame.
        unsafe { Frame::at(self.frame.address().add(self.op.dst.get().into())) }.prepare(
            method,
            object,
            FrameFlags::empty(),
        );
        self.next_checked()
    }

    /// The variant is `static::`. A negated one names its class, so it does not pass on what `static` means.
    #[inline(always)]
    pub(super) fn init_static(&mut self) -> Handled {
        let method = if self.has(OpFlags::VARIANT) {
            self.method_of(self.frame.called_class()?)?
        } else {
            self.cached_function()
        };
        // SAFETY: quickening has cached the class.
        let class = unsafe { self.op.cached::<Class>(0) };
        (!self.has(OpFlags::NEGATED) || class.is_declared.get()).then_some(())?;
        let context = match method.is_static() {
            true if self.has(OpFlags::NEGATED) => ManuallyDrop::new(class.as_context()),
            true => ManuallyDrop::new(self.frame.called_class()?.as_context()),
            false => self.slot(0).alias(),
        };
        self.callee().prepare_borrowed(method, &context, FrameFlags::empty());
        self.next()
    }

    /// The cache holds the last function seen, until the variant says that there are too many to tell the profile.
    #[inline(always)]
    pub(super) fn init_closure(&mut self) -> Handled {
        let object = defined(self.a())?.as_object()?;
        let closure = object.as_closure().filter(|closure| closure.stands_for_itself())?;
        (self.has(OpFlags::VARIANT) || self.op.caches(1, closure.function())).then_some(())?;
        let object = object.clone();
        let callee = self.release_a().callee();
        callee.prepare_closure(object);
        self.next()
    }

    /// The cache holds the class and its constructor. The variant is `new static`.
    #[inline(always)]
    pub(super) fn new_object(&mut self) -> Handled {
        // SAFETY: quickening has cached the class.
        let class = unsafe { self.op.cached::<Class>(0) };
        (class.is_declared.get() && (!self.has(OpFlags::VARIANT) || self.frame.called_class() == Some(class)))
            .then_some(())?;
        let template = class.template()?;
        let object = Value::from(if class.is_plain() {
            Object::from_template(class, template)
        } else {
            self.save();
            self.vm.instantiate_from(class, template)
        });
        self.callee().prepare_borrowed(self.cached_function(), &object, FrameFlags::CONSTRUCTOR);
        self.produce_checked(object)
    }

    /// Whether the argument is for a parameter that takes a value. `number` is its position, or negative if it has none.
    #[inline(always)]
    fn is_by_value(&self) -> bool {
        self.callee().function().surely_takes_value(self.op.number.get() as u32)
    }

    #[inline(always)]
    fn pass(&mut self, value: Value) -> Handled {
        self.op.see(value.tag());
        // SAFETY: the argument's temporary holds nothing.
        unsafe { self.cell(self.op.dst.get()).as_ptr().write(value) };
        self.next()
    }

    #[inline(always)]
    pub(super) fn pass_local(&mut self) -> Handled {
        if self.is_by_value() { self.pass(defined(self.a())?.clone()) } else { self.fall_back(Kind::PassAnyLocal) }
    }

    #[inline(always)]
    pub(super) fn pass_any_local(&mut self) -> Handled {
        match self.callee().function().passing(usize::try_from(self.op.number.get()).ok()?) {
            Passing::Value => self.pass(defined(self.a())?.clone()),
            _ => self.pass(self.cell(self.op.a.get()).make_reference().into()),
        }
    }

    #[inline(always)]
    pub(super) fn pass_place(&mut self) -> Handled {
        if self.is_by_value() { self.next() } else { self.fall_back(Kind::General) }
    }

    /// The callee's frame and how many arguments it has, which is in `number`; if it has room, and is what it seems.
    #[inline(always)]
    fn ordinary_callee(&self) -> Option<(Frame, usize)> {
        let callee = self.callee();
        let end = callee.address().wrapping_add(callee.function().frame_size as usize);
        (!callee.has(FrameFlags::MAGIC_NAME) && end <= self.vm.stack_limit)
            .then_some((callee, self.op.number.get() as usize))
    }

    /// The same, if the arguments can stay as they are and nothing is to be reported.
    #[inline(always)]
    fn agreeable_callee(&self) -> Option<(Frame, usize)> {
        let (callee, count) = self.ordinary_callee()?;
        let agrees = !callee.function().traits.contains(CallTraits::WARNS) && references_match(callee, count);
        agrees.then_some((callee, count))
    }

    #[inline(always)]
    fn link(&self, callee: Frame, count: usize) {
        callee.header().argument_count.set(count as u32);
        callee.header().caller.set(Some(self.frame));
        self.frame.header().op.set(self.op);
    }

    /// The function has run before, and so has its ops.
    #[inline(always)]
    fn enter(&mut self, callee: Frame) -> Handled {
        callee.function().warm_up.update(|calls| calls - 1);
        self.frame = callee;
        // SAFETY: the caller vouches for the ops.
        self.go_to(unsafe { &*callee.function().first_op.get() })
    }

    #[inline(always)]
    pub(super) fn call(&mut self) -> Handled {
        let function = self.callee().function();
        if function.traits.contains(CallTraits::BUILTIN) {
            return self.fall_back(Kind::CallBuiltin);
        }
        let is_plain = |&(_, count): &(Frame, usize)| {
            function.traits.is_empty() && count <= function.parameter_count as usize && function.warm_up.get() > 0
        };
        let Some((callee, count)) = self.ordinary_callee().filter(is_plain) else {
            return self.fall_back(Kind::CallAny);
        };
        self.link(callee, count);
        callee.undefine_from(count);
        self.enter(callee)
    }

    #[inline(always)]
    pub(super) fn call_any(&mut self) -> Handled {
        let Some((callee, count)) = self.agreeable_callee() else { return self.fall_back(Kind::General) };
        let function = callee.function();
        self.link(callee, count);
        callee.bind_to_parameters(count);
        if function.warm_up.get() > 0 {
            callee.open_locals();
            return self.enter(callee);
        }
        if !function.is_compiled.get() || !self.vm.has_room_for_native_code() {
            return self.stop(Stop::Executed(Ok(Flow::Call(callee))));
        }
        // SAFETY: the frame is ready.
        let returned = unsafe { function.entry.get()(self.vm, callee) };
        if returned.status == Returned::EXITED {
            self.frame = self.vm.frame;
            self.go_to(self.frame.op());
            return self.stop(Stop::Exited);
        }
        // SAFETY: the status is not `EXITED`.
        match unsafe { self.vm.unpack(returned) } {
            Ok(result) => self.produce_checked(result),
            Err(thrown) => self.fail(thrown),
        }
    }

    #[inline(always)]
    pub(super) fn call_builtin(&mut self) -> Handled {
        let Some((callee, count)) = self.agreeable_callee() else { return self.general() };
        self.link(callee, count);
        match self.vm.run_builtin(callee).and_then(|result| self.vm.attend_after_call(result.into_plain())) {
            Ok(result) => self.produce_seen(result),
            Err(thrown) => self.fail(thrown),
        }
    }
}
