//! PHP compiles calls of some functions into instructions, where no namespace can shadow them. Here they stay builtins,
//! whose frames are overlooked by traces and by whatever asks who made a call.

use howdah_bytecode::{ArgumentKind, Instruction};

use super::{Frame, FrameFlags};

impl Frame {
    pub(crate) fn is_transparent(self) -> bool {
        let is_instruction = self.is_builtin()
            && matches!(
                (self.function().name.as_bytes(), self.argument_count()),
                (b"call_user_func", 1..)
                    | (b"call_user_func_array" | b"array_key_exists", 2)
                    | (b"strlen" | b"count" | b"sizeof", 1)
                    | (b"get_class", 0..=1)
                    | (b"get_called_class", 0)
            );
        is_instruction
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
