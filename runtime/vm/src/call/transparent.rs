//! PHP compiles `call_user_func()` and `call_user_func_array()` into direct calls where no namespace can shadow them.
//! Here they stay builtins, whose frames are overlooked by whatever asks who made a call.

use howdah_bytecode::{ArgumentKind, Instruction};

use super::{Frame, FrameFlags};

impl Frame {
    pub(crate) fn is_transparent(self) -> bool {
        let function = self.function();
        let forwards =
            self.is_builtin() && (function.name == "call_user_func" || function.name == "call_user_func_array");
        forwards
            && !self.has(FrameFlags::DYNAMIC)
            && self.caller().is_some_and(Frame::is_calling_global_function_plainly)
    }

    fn is_calling_global_function_plainly(self) -> bool {
        if self.is_builtin() {
            return false;
        }
        let prototype = &self.function().prototype;
        let [earlier @ .., Instruction::Call { call, site, .. }] = &prototype.code[..=self.position().index()] else {
            return false;
        };
        let is_plain = prototype.calls[site.index()]
            .arguments
            .iter()
            .all(|it| it.name.is_none() && it.kind != ArgumentKind::Spread);
        let fallback = earlier.iter().rev().find_map(|instruction| match instruction {
            Instruction::InitFunction { call: prepared, fallback, .. } if prepared == call => Some(fallback),
            _ => None,
        });
        is_plain && fallback == Some(&None)
    }

    /// The caller as PHP code sees it.
    pub(crate) fn apparent_caller(self) -> Option<Frame> {
        self.caller().and_then(|caller| if caller.is_transparent() { caller.caller() } else { Some(caller) })
    }
}
