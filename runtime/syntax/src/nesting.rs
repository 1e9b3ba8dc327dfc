//! Recursion over source that may be nested arbitrarily deep.
//!
//! Every recursive walk counts its levels and moves to a fresh stack segment at fixed depths. Counting, rather than
//! asking how much stack is left, also works on a fiber, whose bounds the operating system does not know.

/// The deepest level of nesting or chaining that a walk accepts.
pub const MAX_DEPTH: u32 = 50_000;

/// How many levels may use the caller's own stack. Ordinary code stays below this and never switches.
const LEVELS_ON_CALLER_STACK: u32 = 64;
const LEVELS_PER_SEGMENT: u32 = 256;
/// Generous enough for the frames of an unoptimised build. Pages that are never touched cost nothing.
const SEGMENT_BYTES: usize = LEVELS_PER_SEGMENT as usize * 32 * 1024;

/// Runs `walk`, which is at `depth` levels of recursion, with enough stack for it.
#[inline(always)]
pub fn with_stack<T>(depth: u32, walk: impl FnOnce() -> T) -> T {
    if depth % LEVELS_PER_SEGMENT == LEVELS_ON_CALLER_STACK { on_new_segment(walk) } else { walk() }
}

#[cold]
#[inline(never)]
fn on_new_segment<T>(walk: impl FnOnce() -> T) -> T {
    stacker::grow(SEGMENT_BYTES, walk)
}

/// The message for source that goes deeper than [`MAX_DEPTH`].
pub fn too_deep_message() -> String {
    format!("Maximum nesting depth of {MAX_DEPTH} exceeded, try splitting the expression or statement")
}
