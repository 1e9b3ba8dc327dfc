//! Fast paths for calls and returns. The callee's frame is at the offset in `b`.

use std::hint::cold_path;
use std::mem::ManuallyDrop;

use howdah_bytecode::TypeSet;

use super::{Handled, Machine, defined};
use crate::execute::Flow;
use crate::interpreter::op::{Kind, OpFlags};
use crate::{CallTraits, Class, Frame, FrameFlags, Function, Object, Passing, Result, Tag, Type, Value, Vm, heap};

#[inline(never)]
fn run_builtin(vm: &mut Vm, callee: Frame) -> Result<Value> {
    vm.run_builtin(callee).and_then(|result| vm.attend_after_call(result.into_plain()))
}

/// Whether each argument is a reference exactly where its parameter wants one.
#[inline(never)]
fn references_match(callee: Frame, count: usize) -> bool {
    (0..count).all(|position| match callee.function().passing(position) {
        Passing::PreferReference => true,
        passing => (passing == Passing::Reference) == (callee.slot(position).tag() == Tag::Reference),
    })
}

#[inline(never)]
fn bind_to_parameters(callee: Frame, count: usize) {
    callee.bind_to_parameters(count);
}

/// The usual way for an object to pass: the type names one class first, and it is an instance of that.
#[inline(always)]
fn is_of_first_class(declared: u64, value: &Value) -> bool {
    // SAFETY: quickening has cached a type or zero.
    let first = unsafe { (declared as *const Type).as_ref() }.and_then(|declared| declared.classes.first());
    match (first.map(|names| &names[..]), value.as_object()) {
        (Some([only]), Some(object)) => only.known.get().is_some_and(|class| object.class().is_a(class)),
        _ => false,
    }
}

/// The second look, after the tag has not passed.
#[inline(never)]
fn surely_passes(declared: u64, value: &Value) -> bool {
    // SAFETY: quickening has cached a type or zero, and the borrow ends here.
    let (Some(declared), value) = (unsafe { ((declared as *const Type).as_ref(), value.target()) }) else {
        return false;
    };
    match value.as_object() {
        Some(object) => {
            declared.surely_accepts_value(value)
                || (declared.decl.builtin.contains(TypeSet::CALLABLE) && object.as_closure().is_some())
        }
        None => value.tag().is_in(declared.accepted),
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

    #[inline(always)]
    pub(super) fn init_function(&mut self) -> Handled {
        self.callee().prepare_borrowed(self.cached_function(), &ManuallyDrop::new(Value::NULL), FrameFlags::empty());
        self.next()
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

    #[inline(always)]
    pub(super) fn init_method(&mut self) -> Handled {
        let receiver = self.a();
        let Some(object) = receiver.as_object() else { return self.init_method_through_reference() };
        let method = self.method_of(object.class())?;
        // This frame keeps its own `$this` alive, but a variable may change while the arguments are evaluated.
        let is_this = self.op.a.get() == 0;
        if !is_this && !self.has(OpFlags::A_CONSUMED) {
            object.header().retain();
        }
        self.callee().prepare_borrowed(
            method,
            &receiver.alias(),
            if is_this { FrameFlags::empty() } else { FrameFlags::OWNS_THIS },
        );
        self.next()
    }

    #[inline(always)]
    fn init_method_through_reference(&mut self) -> Handled {
        cold_path();
        let object = defined(self.a())?.as_object().filter(|_| !self.has(OpFlags::A_CONSUMED))?;
        self.callee().prepare(self.method_of(object.class())?, object.into(), FrameFlags::empty());
        self.next()
    }

    /// The variant is `static::`. A negated one names its class, so it does not pass on what `static` means.
    #[inline(always)]
    pub(super) fn init_static(&mut self) -> Handled {
        let method = if self.has(OpFlags::VARIANT) {
            self.method_of(self.frame.called_class()?)?
        } else {
            self.cached_function()
        };
        let context = match method.is_static() {
            // SAFETY: quickening has cached the class.
            true if self.has(OpFlags::NEGATED) => ManuallyDrop::new(unsafe { self.op.cached::<Class>(0) }.as_context()),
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
        (!self.has(OpFlags::VARIANT) || self.frame.called_class() == Some(class)).then_some(())?;
        let object = Value::from(Object::from_template(class, class.template()?));
        self.callee().prepare_borrowed(self.cached_function(), &object, FrameFlags::CONSTRUCTOR);
        self.produce(object)
    }

    /// `number` is the position, or negative if the argument is named or spread.
    #[inline(always)]
    pub(super) fn pass_local(&mut self) -> Handled {
        let callee = self.callee().function();
        let value = match callee.traits.contains(CallTraits::TAKES_REFERENCES) {
            true if callee.passing(usize::try_from(self.op.number.get()).ok()?) != Passing::Value => {
                self.cell(self.op.a.get()).make_reference().into()
            }
            _ => defined(self.a())?.clone(),
        };
        self.op.see(value.tag());
        // SAFETY: the argument's temporary holds nothing.
        unsafe { self.cell(self.op.dst.get()).as_ptr().write(value) };
        self.next()
    }

    #[inline(always)]
    pub(super) fn pass_place(&mut self) -> Handled {
        let callee = self.callee().function();
        let is_by_value = |position| callee.passing(position) == Passing::Value;
        let is_plain = !callee.traits.contains(CallTraits::TAKES_REFERENCES)
            || usize::try_from(self.op.number.get()).is_ok_and(is_by_value);
        if is_plain { self.next() } else { self.general() }
    }

    /// `number` counts the arguments.
    #[inline(always)]
    pub(super) fn call(&mut self) -> Handled {
        let (callee, count) = (self.callee(), self.op.number.get() as usize);
        let (function, header) = (callee.function(), callee.header());
        let is_usual = function.traits.difference(CallTraits::CAPTURES | CallTraits::BUILTIN).is_empty();
        if callee.has(FrameFlags::MAGIC_NAME)
            || callee.address().wrapping_add(function.frame_size as usize) > self.vm.stack_limit
        {
            return self.general();
        }
        if !is_usual && (function.traits.contains(CallTraits::WARNS) || !references_match(callee, count)) {
            return self.general();
        }
        header.argument_count.set(count as u32);
        header.caller.set(Some(self.frame));
        self.frame.header().op.set(self.op);
        if function.traits.contains(CallTraits::BUILTIN) {
            return match run_builtin(self.vm, callee) {
                Ok(result) => self.produce_checked(result),
                Err(thrown) => self.stop_with(Err(thrown)),
            };
        }
        if count != function.parameter_count as usize || !is_usual {
            bind_to_parameters(callee, count);
        }
        let warm_up = function.warm_up.get();
        if warm_up <= 0 {
            return self.stop_with(Ok(Flow::Call(callee)));
        }
        function.warm_up.set(warm_up - 1);
        callee.open_locals();
        self.frame = callee;
        // SAFETY: the first call has gone the other way, and made the ops.
        self.go_to(unsafe { &*function.first_op.get() })
    }

    /// The cache holds the function and the types to test for; or else `a` is the tag of what it takes the length of.
    #[inline(always)]
    pub(super) fn call_intrinsic(&mut self) -> Handled {
        let callee = self.callee();
        // SAFETY: the call has one argument, which is released after the borrow.
        let argument = unsafe { callee.slot(0).peek() };
        let result = match (self.op.a.get(), argument.view()) {
            _ if !self.op.caches(0, callee.function()) || callee.has(FrameFlags::NEEDS_RELEASE) => return self.call(),
            (0, _) => Value::bool(argument.tag() as u64 & self.op.cache[1].get() != 0),
            (tag, crate::View::Array(array)) if tag == Tag::Array as u16 => array.len().into(),
            (tag, crate::View::String(text)) if tag == Tag::String as u16 => text.len().into(),
            _ => return self.call(),
        };
        drop(callee.take(0));
        self.produce_checked(result)
    }

    /// `number` holds the tags that pass, and the cache the type and the default.
    #[inline(always)]
    pub(super) fn receive(&mut self) -> Handled {
        loop {
            let value = self.a();
            self.op.see(value.tag());
            if value.tag() as i32 & self.op.number.get() == 0 {
                if value.tag() == Tag::Undefined {
                    // SAFETY: quickening has cached the default, which the compiler has checked against the type.
                    let default = Some(unsafe { self.op.cached::<Value>(1) })
                        .filter(|default| default.tag() as i32 & self.op.number.get() != 0)?;
                    self.cell(self.op.a.get()).set(default.clone());
                } else if !is_of_first_class(self.op.cache[0].get(), value) {
                    surely_passes(self.op.cache[0].get(), value).then_some(())?;
                }
            }
            self.next();
            if self.op.kind.get() != Kind::Receive {
                return Some(());
            }
        }
    }

    /// `number` holds the tags that pass, and the cache the type. The variant returns nothing.
    #[inline(always)]
    pub(super) fn return_value(&mut self) -> Handled {
        let frame = self.frame;
        let result = if self.has(OpFlags::VARIANT) { Value::NULL } else { self.checked_result()? };
        frame.leave();
        // SAFETY: a frame that is no boundary was called by an instruction.
        let call = frame
            .caller()
            .filter(|_| !frame.has(FrameFlags::BOUNDARY) && !heap().needs_attention())
            .map(|caller| (caller, unsafe { &*caller.header().op.get() }));
        let Some((caller, op)) = call.filter(|(_, op)| matches!(op.kind.get(), Kind::Call | Kind::CallIntrinsic))
        else {
            return self.stop_with(Ok(Flow::Return(result)));
        };
        (self.frame, self.op) = (caller, op);
        self.produce_checked(result)
    }

    /// The value is in `a`, and with the variant the key in `b`. The generator keeps the frame's size in `number`.
    #[inline(always)]
    pub(super) fn yield_value(&mut self) -> Handled {
        let value = defined(self.any_a())?.clone();
        if self.has(OpFlags::VARIANT) {
            self.vm.yielded_key.set(defined(self.any_b())?.clone());
        }
        self.frame.add_flags(FrameFlags::YIELDED);
        self.release_both().stop_with(Ok(Flow::Return(value)))
    }

    #[inline(always)]
    fn checked_result(&self) -> Option<Value> {
        let value = self.any_a();
        self.op.see(value.tag());
        if value.tag() as i32 & self.op.number.get() == 0 && !is_of_first_class(self.op.cache[0].get(), value) {
            let class = value.as_object()?.class();
            // SAFETY: quickening has cached a type or zero.
            let returns_static =
                unsafe { (self.op.cache[0].get() as *const Type).as_ref() }?.decl.builtin.contains(TypeSet::STATIC);
            (surely_passes(self.op.cache[0].get(), value)
                || (returns_static && self.frame.called_class() == Some(class)))
            .then_some(())?;
        }
        Some(if self.has(OpFlags::A_CONSUMED) { ManuallyDrop::into_inner(value.alias()) } else { value.clone() })
    }
}
