//! An instruction in the form that the fast paths run: operands as offsets, and a cache, in half a cache line.

use std::cell::Cell;

use howdah_bytecode::TypeSet;

use crate::{Tag, Value};

/// Which fast path an op takes. `a`, `b`, `number` and `cache` are as each handler in [`super::fast`] describes.
#[repr(u8)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// To be quickened when it next runs.
    #[default]
    Unquickened,
    /// Has no fast path.
    General,

    Copy,
    Move,
    Constant,
    Free,
    Skip,

    Add,
    AddConstant,
    AddFloats,
    AddFloatConstant,
    Subtract,
    SubtractConstant,
    SubtractFloats,
    SubtractFloatConstant,
    Multiply,
    MultiplyConstant,
    MultiplyFloats,
    MultiplyFloatConstant,
    Divide,
    DivideConstant,
    Modulo,
    ModuloConstant,
    BitAnd,
    BitAndConstant,
    OtherArithmetic,
    IncrementLocal,
    Concat,
    Append,
    Cast,
    Not,
    Compare,
    TestType,
    InstanceOf,

    Jump,
    Loop,
    JumpIf,
    JumpIfLess,
    JumpIfLessConstant,
    JumpIfGreaterConstant,
    JumpIfAtMost,
    JumpIfAtMostConstant,
    JumpIfAtLeastConstant,
    JumpIfIdentical,
    JumpIfIdenticalConstant,
    JumpIfEqual,
    JumpIfType,
    JumpIfNull,
    JumpIfNotNull,
    Switch,

    GetElement,
    GetNamedElement,
    IssetElement,
    GetOwnProperty,
    GetProperty,
    GetDynamicProperty,
    GetCell,
    GetLateConstant,
    NewList,
    NewRecord,
    NewClosure,

    AssignIndex,
    AssignOwnProperty,
    Assign,
    Update,
    Increment,
    /// The steps of a place, which lie after the function's instructions.
    ElementStep,
    AppendStep,
    PropertyStep,

    IterStart,
    IterNext,

    InitFunction,
    InitMethod,
    InitStatic,
    InitClosure,
    New,
    PassLocal,
    PassPlace,
    Call,
    CallIntrinsic,
    Receive,
    Return,
    Yield,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct OpFlags: u8 {
        const A_CONSUMED = 1;
        const B_CONSUMED = 1 << 1;
        /// The operand is an index into the function's constants.
        const A_CONSTANT = 1 << 2;
        const B_CONSTANT = 1 << 3;
        const DISCARD = 1 << 4;
        /// A condition that jumps when it is false, or whose result is negated.
        const NEGATED = 1 << 5;
        /// A condition whose result only the next instruction, a `JumpIf`, reads: it jumps itself.
        const FUSED = 1 << 6;
        /// Its meaning depends on the kind.
        const VARIANT = 1 << 7;
    }
}

#[repr(C)]
#[derive(Default)]
pub struct Op {
    pub(crate) kind: Cell<Kind>,
    pub(crate) flags: Cell<OpFlags>,
    /// The tags that its result has had.
    pub(crate) seen: Cell<u16>,
    /// Slots are byte offsets from the frame. `$this` is at zero.
    pub(crate) dst: Cell<u16>,
    /// The tags that make the old contents of `dst` matter: none for a temporary.
    pub(crate) dst_guard: Cell<u16>,
    pub(crate) a: Cell<u16>,
    pub(crate) b: Cell<u16>,
    /// Most often the distance of a jump, in bytes.
    pub(crate) number: Cell<i32>,
    /// Two words, or a value that something else keeps alive.
    pub(crate) cache: [Cell<u64>; 2],
}

const _: () = assert!(size_of::<Op>() == 32);

impl Op {
    /// In `seen`, above the tags: the fast path has told the profile about its less usual case.
    pub(crate) const NOTED: u16 = 1 << 15;

    #[inline(always)]
    pub(crate) fn see(&self, tag: Tag) {
        self.seen.update(|seen| seen | tag as u16);
    }

    /// What an `InitFunction` has found. As in PHP, it keeps to a global function that it has fallen back to.
    pub fn bound_function(&self) -> Option<&'static crate::Function> {
        // SAFETY: an op of this kind has its function there.
        (self.kind.get() == Kind::InitFunction).then(|| unsafe { self.cached(1) })
    }

    /// The same, for a `GetConstant`.
    pub fn bound_constant(&self) -> Option<Value> {
        // SAFETY: an op of this kind has its value there.
        (self.kind.get() == Kind::Constant).then(|| unsafe { self.cached_value() }.clone())
    }

    /// False also if the op has not been quickened.
    #[inline(always)]
    pub(crate) fn discards_result(&self) -> bool {
        self.has(OpFlags::DISCARD)
    }

    /// Where a constant string key was last found.
    pub fn position_hint(&self) -> Option<u64> {
        (self.kind.get() == Kind::GetNamedElement).then(|| self.cache[1].get())
    }

    /// The types that the instruction has produced; for a `JumpIf`, tested.
    pub fn results(&self) -> TypeSet {
        TypeSet::from_bits_retain((self.seen.get() & !Self::NOTED).into())
    }

    #[inline(always)]
    pub(crate) fn has(&self, flags: OpFlags) -> bool {
        self.flags.get().intersects(flags)
    }

    pub(crate) fn set(&self, flags: OpFlags, on: bool) {
        self.flags.update(|known| if on { known | flags } else { known - flags });
    }

    /// Forgets what was looked up, so that the instruction is observed and quickened again.
    pub fn unbind(&self) {
        if !matches!(self.kind.get(), Kind::Loop | Kind::Call | Kind::CallIntrinsic) {
            self.kind.set(Kind::Unquickened);
        }
    }

    pub(crate) fn cache_value(&self, value: &Value) {
        self.cache[0].set(value.bits());
        self.cache[1].set(value.tag() as u64);
    }

    /// # Safety
    /// The cache was last set with [`Self::cache_value`], on a little-endian machine.
    #[inline(always)]
    pub(crate) unsafe fn cached_value(&self) -> &Value {
        // SAFETY: the two words are laid out as a value.
        unsafe { &*self.cache.as_ptr().cast() }
    }

    pub(crate) fn cache_pointer<T>(&self, index: usize, pointer: &T) {
        self.cache[index].set(std::ptr::from_ref(pointer) as u64);
    }

    /// # Safety
    /// That word was last set with [`Self::cache_pointer`], to a `T` of the worker's.
    #[inline(always)]
    pub(crate) unsafe fn cached<T>(&self, index: usize) -> &'static T {
        // SAFETY: the caller vouches for that.
        unsafe { &*(self.cache[index].get() as *const T) }
    }

    #[inline(always)]
    pub(crate) fn caches<T>(&self, index: usize, pointer: &T) -> bool {
        self.cache[index].get() == std::ptr::from_ref(pointer) as u64
    }
}
