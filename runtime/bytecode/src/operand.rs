//! Where instructions find their inputs and put their results.
//!
//! A frame has *locals* (the function's variables, parameters first) and then *temporaries*.
//!
//! - A local always holds something: a value, a reference, or "undefined". Leaving the frame releases it.
//! - A temporary is written once and then consumed exactly once on every path; in between it is *held*. One that
//!   is not held contains garbage. All paths into an instruction must hold the same temporaries.
//! - An instruction reads all of its inputs before it writes a result, so a result may reuse an input's temporary.
//! - An instruction that throws has consumed its temporaries and written no result. The VM releases the rest.
//! - A local operand is read when its instruction runs, not when the expression was passed, as in PHP.

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// Index into [`Prototype::locals`](crate::Prototype::locals).
    Local;
    /// A temporary, numbered from zero apart from the locals.
    Temp;
    /// Index into [`Prototype::code`](crate::Prototype::code).
    Label;
    /// Index into [`Prototype::constants`](crate::Prototype::constants).
    ConstantId;
    /// Index into [`Prototype::places`](crate::Prototype::places).
    PlaceId;
    /// Index into [`Prototype::lists`](crate::Prototype::lists).
    ListId;
    /// Index into [`Prototype::calls`](crate::Prototype::calls).
    CallId;
    /// Index into [`Prototype::switches`](crate::Prototype::switches).
    SwitchId;
    /// Index into [`Prototype::functions`](crate::Prototype::functions).
    FunctionId;
    /// Index into [`Prototype::classes`](crate::Prototype::classes).
    ClassId;
    /// Index into [`Prototype::statics`](crate::Prototype::statics).
    StaticId;
}

/// How many temporaries the header of a callee's frame takes.
pub const FRAME_HEADER_SLOTS: u32 = 4;

impl Temp {
    /// The temporary for the argument at `position` of the call whose frame starts here.
    pub fn argument(self, position: u32) -> Temp {
        Temp(self.0 + FRAME_HEADER_SLOTS + position)
    }

    /// The second of the two temporaries that an iterator takes.
    pub fn next(self) -> Temp {
        Temp(self.0 + 1)
    }
}

/// An input. References are followed, unless the instruction says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// An undefined variable gives a warning and null.
    Local(Local),
    /// An undefined variable is null without a warning, for `isset`, `empty` and `??`.
    Quiet(Local),
    /// Consumes the temporary.
    Temp(Temp),
    /// Reads a temporary that stays held.
    Peek(Temp),
    Constant(ConstantId),
    /// Null if there is no `$this`. Outside of instance methods, [`RequireThis`](crate::Instruction::RequireThis)
    /// comes first, except in `isset($this)` and `empty($this)`.
    This,
}

/// Where a result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dest {
    /// A full PHP assignment, through a reference if the variable is one: `$x = $a + $b` is one instruction.
    Local(Local),
    Temp(Temp),
    Discard,
}

/// How an instruction names a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassOperand {
    /// Fully qualified, with no leading backslash, in the letter case of the source.
    Named(ConstantId),
    SelfClass,
    Parent,
    Static,
    /// An object or a class name.
    Dynamic(Operand),
    /// An anonymous class, which is declared at its first use.
    Anonymous(ClassId),
}

/// Something that can be written to: a base, and the way from there, as in `$a->b[$k][]`.
///
/// Keys and names are evaluated first, then the right-hand side, and then one instruction walks the whole place.
/// No pointer into an array or object therefore outlives an instruction.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub base: Base,
    pub steps: Box<[Step]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Local(Local),
    /// `$this` or a temporary, such as a call's result. If it holds a reference, the write goes through it.
    /// Needs at least one step.
    Value(Operand),
    StaticProperty {
        class: ClassOperand,
        name: Operand,
    },
    /// `$$name`.
    Variable(Operand),
    /// `$GLOBALS[name]`, a superglobal, or the source of `global $name`.
    Global(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Element(Operand),
    Append,
    Property(Operand),
}
