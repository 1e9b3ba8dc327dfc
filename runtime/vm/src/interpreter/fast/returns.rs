//! Fast paths for the callee's side of a call. `number` holds the tags that a declared type lets pass, and the cache that
//! type and the last class that has passed.

use std::mem::ManuallyDrop;

use howdah_bytecode::TypeSet;

use super::{Handled, Machine, Stop, defined};
use crate::call::FrameHeader;
use crate::interpreter::Op;
use crate::interpreter::op::{Kind, OpFlags};
use crate::{Frame, FrameFlags, Tag, Type, Value, heap};

#[inline(always)]
fn passes_at_once(op: &Op, value: &Value) -> bool {
    value.tag() as i32 & op.number.get() != 0 || value.as_object().is_some_and(|object| op.caches(1, object.class()))
}

/// The second look, at a value that is no reference.
#[inline(never)]
fn surely_passes(op: &Op, frame: Frame, value: &Value) -> bool {
    // SAFETY: quickening has cached a type or zero.
    let Some(declared) = (unsafe { (op.cache[0].get() as *const Type).as_ref() }) else { return false };
    let Some(class) = value.as_object().map(|object| object.class()) else {
        return value.tag().is_in(declared.accepted);
    };
    let allows = |types| declared.decl.builtin.contains(types);
    if declared.surely_accepts_value(value)
        || (allows(TypeSet::CALLABLE) && class.flags.contains(crate::ClassFlags::CLOSURE))
    {
        op.cache_pointer(1, class);
        return true;
    }
    allows(TypeSet::STATIC) && frame.called_class() == Some(class)
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn receive(&mut self) -> Handled {
        loop {
            let value = self.a();
            self.op.see(value.tag());
            if !passes_at_once(self.op, value) {
                return self.fall_back(Kind::ReceiveAny);
            }
            self.next();
            if self.op.kind() != Kind::Receive {
                return Some(());
            }
        }
    }

    #[inline(always)]
    pub(super) fn receive_any(&mut self) -> Handled {
        let value = self.a();
        if value.tag() == Tag::Undefined {
            let position = (usize::from(self.op.a.get()) - size_of::<FrameHeader>()) / size_of::<Value>();
            let default = self.frame.function().code().defaults.get(position)?;
            passes_at_once(self.op, default).then(|| self.frame.fill(position, default.clone()))?;
        } else {
            surely_passes(self.op, self.frame, defined(value)?).then_some(())?;
        }
        self.next()
    }

    #[inline(always)]
    fn checked_result(&self) -> Option<&'static Value> {
        let value = self.any_a();
        self.op.see(value.tag());
        (passes_at_once(self.op, value) || (value.tag() == Tag::Object && surely_passes(self.op, self.frame, value)))
            .then_some(value)
    }

    #[inline(always)]
    pub(super) fn check_return(&mut self) -> Handled {
        self.checked_result()?;
        self.next()
    }

    /// The variant returns nothing.
    #[inline(always)]
    pub(super) fn return_value(&mut self) -> Handled {
        let frame = self.frame;
        let result = match self.has(OpFlags::VARIANT) {
            true => Value::NULL,
            false if self.has(OpFlags::A_CONSUMED) => ManuallyDrop::into_inner(self.checked_result()?.alias()),
            false => self.checked_result()?.clone(),
        };
        frame.leave();
        let Some(caller) = frame.caller().filter(|_| !frame.has(FrameFlags::BOUNDARY)) else {
            return self.finish(result);
        };
        // A call that has been quickened as one knows where its result goes.
        if heap().needs_attention() || !matches!(caller.op().kind(), Kind::Call | Kind::CallIntrinsic) {
            return self.stop(Stop::Executed(Ok(crate::execute::Flow::Return(result))));
        }
        self.frame = caller;
        self.go_to(caller.op());
        self.produce_seen(result)
    }

    /// The value is in `a`, and with the variant the key in `b`. The generator keeps the frame's size in `number`.
    #[inline(always)]
    pub(super) fn yield_value(&mut self) -> Handled {
        let value = defined(self.any_a())?.clone();
        if self.has(OpFlags::VARIANT) {
            self.vm.yielded_key.set(defined(self.any_b())?.clone());
            self.release_b();
        }
        self.frame.add_flags(FrameFlags::YIELDED);
        self.release_a().finish(value)
    }
}
