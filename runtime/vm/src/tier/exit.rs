//! Side exits: native code stops, and leaves the frames as the interpreter would have had them.

use howdah_bytecode::Label;

use super::Returned;
use crate::{Cause, Frame, FrameFlags, Function, Tag, Value, Vm};

/// What is left to do once native code has stored the values that it had in registers. Slots are counted from the
/// start of the frame that it was entered with, header included.
pub struct ExitPlan {
    /// A bit for each of the first slots that is to be undefined. Most are, so they take no more room than that.
    pub undefined: u128,
    pub slots: Box<[SlotPlan]>,
    /// The instruction that the entered frame is at.
    pub at: Label,
    /// The calls that were inlined or are being prepared, outermost first.
    pub calls: Box<[CallPlan]>,
    pub resume: Resume,
    /// The code is a function's entry, so its caller may be native code, which cannot interpret.
    pub is_function_entry: bool,
}

pub struct SlotPlan {
    pub index: u16,
    /// The halves that are constants.
    pub tag: Option<Tag>,
    pub has_bits: bool,
    pub bits: u64,
    /// Native code has done without a count of its own.
    pub retain: bool,
}

pub struct CallPlan {
    pub base: u32,
    /// `None` if the header has it already.
    pub function: Option<&'static Function>,
    pub flags: FrameFlags,
    /// For an inlined call: its number of arguments, and its instruction.
    pub running: Option<(u32, Label)>,
}

/// How far the innermost frame's instruction has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    Before,
    /// It is done, and this one comes next.
    After(Label),
    /// It has thrown.
    Throw,
    /// A call has returned, with the status and payload in this slot.
    Deliver(u32),
    /// The builtin that is prepared at this slot has failed, and its exception is yet to be made.
    Fail {
        base: u32,
        argument_count: u32,
    },
}

impl Vm {
    /// # Safety
    /// Native code that was entered with `root` has just stored what the plan leaves to it.
    pub unsafe fn exit_native_code(&mut self, root: Frame, plan: &ExitPlan) -> Returned {
        let slot = |index: u32| root.address().wrapping_add(index as usize * size_of::<Value>());
        // SAFETY: the plan's slots lie within the stack, and each is whole once its constants are written.
        unsafe {
            let mut undefined = plan.undefined;
            while undefined != 0 {
                slot(undefined.trailing_zeros()).cast::<Value>().write(Value::UNDEFINED);
                undefined &= undefined - 1;
            }
            for fix in &plan.slots {
                let value = slot(fix.index.into()).cast::<u64>();
                fix.has_bits.then(|| value.write(fix.bits));
                fix.tag.inspect(|&tag| value.add(1).cast::<Tag>().write(tag));
                if fix.retain {
                    std::mem::forget((*value.cast::<Value>()).clone());
                }
            }
        }
        root.function().code();
        root.move_to(plan.at);
        self.frame = root;
        for call in &plan.calls {
            // SAFETY: the frame lies within the stack.
            let frame = unsafe { Frame::at(slot(call.base)) };
            let header = frame.header();
            call.function.inspect(|&function| header.function.set(function));
            header.flags.set(if frame.context().tag() == Tag::Object {
                call.flags | FrameFlags::OWNS_THIS
            } else {
                call.flags
            });
            if let Some((argument_count, at)) = call.running {
                header.argument_count.set(argument_count);
                header.caller.set(Some(self.frame));
                frame.move_to(at);
                self.frame = frame;
            }
        }
        let next = Label(self.frame.position().0 + 1);
        let outcome = match plan.resume {
            Resume::Before => self.reserve_stack(self.frame.end()),
            Resume::After(target) => Ok(self.exit_target = Some(target)),
            Resume::Throw => Ok(()),
            // SAFETY: the slot holds what an entry has returned.
            Resume::Deliver(index) => unsafe { self.unpack(slot(index).cast::<Returned>().read()) }
                .and_then(|result| self.finish_call(self.frame, result))
                .map(|()| self.exit_target = Some(next)),
            Resume::Fail { base, argument_count } => {
                // SAFETY: the frame lies within the stack.
                let callee = unsafe { Frame::at(slot(base)) };
                callee.header().caller.set(Some(self.frame));
                callee.header().argument_count.set(argument_count);
                self.run_builtin_after(callee, |vm| Err(vm.thrown.take().unwrap_or_else(|| Cause::Fatal.into())))
                    .map(drop)
            }
        };
        if let Err(thrown) = outcome {
            self.thrown = Some(thrown);
        }
        if !plan.is_function_entry || !root.has(FrameFlags::BOUNDARY) {
            return Returned { bits: 0, status: Returned::EXITED };
        }
        let result = self.run_after_exit();
        self.finish_entry(root, result)
    }
}
