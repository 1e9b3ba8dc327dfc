//! An instruction in the form that the fast paths run: operands as offsets, and a cache, in half a cache line.

use std::cell::Cell;

use howdah_bytecode::TypeSet;

use crate::{Frame, Tag, Value};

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
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    AnyArithmetic,
    IncrementLocal,
    Concat,
    Append,
    Join,
    Echo,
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
    JumpIfAnyComparison,
    JumpIfType,
    JumpIfNull,
    JumpIfNotNull,
    JumpIfAssertionsOff,
    Switch,

    GetElement,
    GetAnyElement,
    GetNamedElement,
    IssetElement,
    GetOwnProperty,
    GetOwnElement,
    GetProperty,
    GetAnyProperty,
    IssetProperty,
    GetCell,
    GetLateConstant,
    GetClassName,
    BindStatic,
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
    IterNextAny,

    InitFunction,
    InitIntrinsic,
    InitMethod,
    InitAnyMethod,
    InitStatic,
    InitClosure,
    New,
    PassLocal,
    PassAnyLocal,
    PassPlace,
    Call,
    CallAny,
    CallBuiltin,
    CallIntrinsic,
    Receive,
    ReceiveAny,
    CheckReturn,
    Return,
    Yield,
}

impl Kind {
    pub(crate) const COUNT: usize = Kind::Yield as usize + 1;
}

/// The most handlers that one kind has.
pub(crate) const CASES: u16 = 16;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct OpFlags: u16 {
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
        /// The result goes to a local or nowhere, not to a temporary.
        const ASSIGNS = 1 << 8;
    }
}

#[repr(C)]
#[derive(Default)]
pub struct Op {
    /// Its kind times [`CASES`], plus the case that its flags make.
    pub(crate) handler: Cell<u16>,
    pub(crate) flags: Cell<OpFlags>,
    /// The tags that its result has had.
    pub(crate) seen: Cell<u16>,
    /// Slots are byte offsets from the frame. `$this` is at zero.
    pub(crate) dst: Cell<u16>,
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
    pub(crate) fn kind(&self) -> Kind {
        // SAFETY: the index was made from a kind.
        unsafe { std::mem::transmute::<u8, Kind>((self.handler.get() / CASES) as u8) }
    }

    #[inline(always)]
    pub(crate) fn see(&self, tag: Tag) {
        self.seen.update(|seen| seen | tag as u16);
    }

    /// What an `InitFunction` has found. As in PHP, it keeps to a global function that it has fallen back to.
    pub fn bound_function(&self) -> Option<&'static crate::Function> {
        // SAFETY: an op of this kind has its function there.
        matches!(self.kind(), Kind::InitFunction | Kind::InitIntrinsic).then(|| unsafe { self.cached(1) })
    }

    /// The same, for a `GetConstant`.
    pub fn bound_constant(&self) -> Option<Value> {
        // SAFETY: an op of this kind has its value there.
        (self.kind() == Kind::Constant).then(|| unsafe { self.cached_value() }.clone())
    }

    /// Whether it is bound to a class that an earlier request has declared, and this one has not.
    pub(crate) fn has_stale_class(&self) -> bool {
        // SAFETY: ops of these kinds have their class there.
        matches!(self.kind(), Kind::New | Kind::InitStatic)
            && !unsafe { self.cached::<crate::Class>(0) }.is_declared.get()
    }

    /// Gives a `yield` its result, if that takes no more than a store. Otherwise the value comes back.
    #[inline(always)]
    pub(crate) fn deliver_sent(&self, frame: Frame, sent: Value) -> Result<(), Value> {
        if self.has(OpFlags::DISCARD) {
            return Ok(());
        }
        let slot = frame.address().wrapping_add(self.dst.get().into()).cast::<Value>();
        // SAFETY: a quickened `yield` has the offset of a slot, which holds a value if it is a local.
        unsafe {
            if self.kind() != Kind::Yield
                || sent.tag() == Tag::Reference
                || (self.has(OpFlags::ASSIGNS) && (*slot).tag().is_counted())
            {
                return Err(sent);
            }
            self.see(sent.tag());
            Ok(slot.write(sent))
        }
    }

    /// Where a constant string key was last found.
    pub fn position_hint(&self) -> Option<u64> {
        (self.kind() == Kind::GetNamedElement).then(|| self.cache[1].get())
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
    pub(crate) fn unbind(&self) {
        if !matches!(self.kind(), Kind::Loop | Kind::Call | Kind::CallIntrinsic) {
            self.select(Kind::Unquickened);
        }
    }

    /// The same within a request, in which a name keeps the meaning that it has had here.
    pub fn observe_again(&self) {
        if !matches!(self.kind(), Kind::InitFunction | Kind::InitIntrinsic | Kind::Constant) {
            self.unbind();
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
