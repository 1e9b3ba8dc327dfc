//! The instruction set: the one statement of what each PHP construct does, for both tiers.
//!
//! Names are string constants, fully qualified with no leading backslash, in the letter case of the source.
//!
//! **Loops.** [`Instruction::Loop`] is the only instruction that jumps backwards, because it counts towards
//! compilation and polls for interrupts. Loops test at the top: `head: exit unless condition; body; Loop head`.
//! Give a loop one `Loop`, to which `continue` jumps forward.
//!
//! **Calls.** An `Init…` or `New` instruction starts the callee's frame at the temporary `call`. The arguments are
//! then evaluated straight into [`Temp::argument`], one temporary each in source order, and `Call` runs it. The
//! callee's frame overlaps the caller's, so from `Init…` to `Call` no held temporary lies within the header, and at
//! `Call` none lies above the last argument. Allocating temporaries as a stack gives this.
//!
//! **`finally`** needs no instruction but `Resume`; see [`HandlerKind`](crate::HandlerKind).

use crate::{
    CallId, ClassId, ClassOperand, ConstantId, Dest, FunctionId, HookKind, Label, ListId, Local, Operand, PlaceId,
    StaticId, SwitchId, Temp, TypeSet,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    // Values
    /// `dst = src`.
    Copy {
        dst: Dest,
        src: Operand,
    },
    /// Consumes a temporary.
    Free {
        temp: Temp,
    },
    /// `dst = left op right`. `$x op= v` on a plain variable is this, with `dst` and `left` the same local; the VM
    /// then works in place, as it does on a temporary `left`. `-x` is `x * -1`, and `+x` is `x * 1`.
    Binary {
        op: BinaryOp,
        dst: Dest,
        left: Operand,
        right: Operand,
    },
    /// `dst = left op right`. `a > b` is `b < a`.
    Compare {
        op: Comparison,
        dst: Dest,
        left: Operand,
        right: Operand,
    },
    /// `dst = !src`.
    Not {
        dst: Dest,
        src: Operand,
    },
    /// `dst = ~src`.
    BitNot {
        dst: Dest,
        src: Operand,
    },
    /// `dst = (to) src`, or `(?to) src`, which keeps null.
    Cast {
        to: CastType,
        nullable: bool,
        dst: Dest,
        src: Operand,
    },
    /// `dst` = whether the type of `src` is among `types`: `isset($x)`, `$x === null`, `$x !== false`.
    TestType {
        dst: Dest,
        src: Operand,
        types: TypeSet,
    },
    /// `dst = src instanceof class`. Loads no class, so `catch` uses it too.
    InstanceOf {
        dst: Dest,
        src: Operand,
        class: ClassOperand,
    },
    /// `dst` = the parts of an interpolated string, each converted and then joined. A part that a later part's
    /// evaluation could change is cast to a temporary first.
    Join {
        dst: Dest,
        parts: ListId,
    },
    /// `dst = clone src`. With more arguments, `clone` is a call of the function of that name.
    Clone {
        dst: Dest,
        src: Operand,
    },
    /// `dst` = a closure, with its [`captures`](crate::Prototype::captures) taken from this frame.
    NewClosure {
        dst: Dest,
        function: FunctionId,
    },

    // Array literals
    /// `dst = [items…]`, for up to [`MAX_LITERAL_ITEMS`] items without keys, spreads or references. A variable that
    /// a later item's evaluation could change is copied to a temporary first.
    NewList {
        dst: Dest,
        items: ListId,
    },
    /// As `NewList`, where all keys are distinct literals: `shape` is a constant array of those keys, with nulls.
    NewRecord {
        dst: Dest,
        shape: ConstantId,
        items: ListId,
    },
    /// Starts any other array literal.
    NewArray {
        dst: Temp,
        capacity: u32,
    },
    /// `array[key] = value`, or `array[] = value`. A reference in a consumed temporary is stored as a reference.
    ArrayAdd {
        array: Temp,
        key: Option<Operand>,
        value: Operand,
    },
    /// `...src` in an array literal.
    ArraySpread {
        array: Temp,
        src: Operand,
    },

    // Reading
    /// `dst = container[key]`.
    GetElement {
        dst: Dest,
        container: Operand,
        key: Operand,
        mode: ReadMode,
    },
    /// `dst = object->name`.
    GetProperty {
        dst: Dest,
        object: Operand,
        name: Operand,
        quiet: bool,
    },
    /// `dst = class::$name`.
    GetStatic {
        dst: Dest,
        class: ClassOperand,
        name: Operand,
        quiet: bool,
    },
    /// `dst = $$name`, or with `global`, `$GLOBALS[name]` or a superglobal.
    GetVariable {
        dst: Dest,
        name: Operand,
        global: bool,
        quiet: bool,
    },
    /// `dst = $GLOBALS`.
    GetGlobals {
        dst: Dest,
    },
    /// `dst = name`, else `fallback`: the global name, for an unqualified name in a namespace.
    GetConstant {
        dst: Dest,
        name: ConstantId,
        fallback: Option<ConstantId>,
    },
    /// `dst = class::name`.
    GetClassConstant {
        dst: Dest,
        class: ClassOperand,
        name: Operand,
    },
    /// `dst = class::class`.
    GetClassName {
        dst: Dest,
        class: ClassOperand,
    },
    /// `dst = __CLASS__` in a trait or closure: the name of the scope, or "".
    GetScopeName {
        dst: Dest,
    },
    /// `dst = isset(container[key])`, or `empty(…)`.
    IssetElement {
        dst: Dest,
        container: Operand,
        key: Operand,
        empty: bool,
    },
    /// `dst = isset(object->name)`, or `empty(…)`.
    IssetProperty {
        dst: Dest,
        object: Operand,
        name: Operand,
        empty: bool,
    },
    /// Throws unless there is a `$this`.
    RequireThis,

    // Writing
    /// `dst = (place = value)`.
    Assign {
        dst: Dest,
        place: PlaceId,
        value: Operand,
    },
    /// `dst = (place op= value)`.
    Update {
        op: BinaryOp,
        dst: Dest,
        place: PlaceId,
        value: Operand,
    },
    /// `dst = ++place`, `place--` and so on.
    Increment {
        dst: Dest,
        place: PlaceId,
        decrement: bool,
        postfix: bool,
    },
    /// `dst = &place`.
    MakeReference {
        dst: Temp,
        place: PlaceId,
    },
    /// `dst = (place =& reference)`. If the temporary holds no reference, PHP's notice and a plain assignment.
    AssignReference {
        dst: Dest,
        place: PlaceId,
        reference: Temp,
    },
    /// `unset(place)`.
    Unset {
        place: PlaceId,
    },
    /// `static $local`: if it has its value, binds it and jumps to `ready`. Its initialiser and `InitStaticVariable`
    /// follow.
    BindStaticVariable {
        local: Local,
        index: StaticId,
        ready: Label,
    },
    /// Gives a static variable its first value, and binds it.
    InitStaticVariable {
        local: Local,
        index: StaticId,
        value: Operand,
    },

    // Control
    Jump {
        target: Label,
    },
    /// The jump back to the head of a loop.
    Loop {
        head: Label,
    },
    /// Jumps if `(bool) condition == when`.
    JumpIf {
        condition: Operand,
        when: bool,
        target: Label,
    },
    /// Jumps if `(left op right) == when`.
    JumpIfCompare {
        op: Comparison,
        left: Operand,
        right: Operand,
        when: bool,
        target: Label,
    },
    /// Jumps if the type of `src` is among `types`.
    JumpIfType {
        src: Operand,
        types: TypeSet,
        target: Label,
    },
    /// A link of a nullsafe chain. A [`Operand::Temp`] is consumed only if it is null, so the chain goes on with it.
    /// All links of a chain have one `target`, a `ShortCircuit`.
    JumpIfNull {
        src: Operand,
        target: Label,
    },
    /// The null block of a chain: `dst = value`, which is null, or what `isset` or `empty` then give.
    ShortCircuit {
        dst: Dest,
        value: ConstantId,
    },
    /// `??`: jumps, with `temp` still held, unless it is null. Otherwise consumes it.
    JumpIfNotNull {
        temp: Temp,
        target: Label,
    },
    /// Looks `subject` (never consumed) up in a jump table. If it is not of the table's type, goes on with the next
    /// instruction: the comparisons of a `switch`, or the jump to the default of a `match`.
    Switch {
        subject: Operand,
        table: SwitchId,
    },
    /// Throws `UnhandledMatchError`.
    MatchError {
        subject: Operand,
    },
    /// Skips an `assert()` unless `zend.assertions` is 1.
    JumpIfAssertionsOff {
        target: Label,
    },
    Throw {
        exception: Operand,
    },
    /// Ends a `finally` block: if `pending` is defined, undefines it and goes on unwinding with what it held.
    Resume {
        pending: Local,
    },

    // foreach
    /// Starts a `foreach`, in the two temporaries from `iterator`. With `by_reference`, `source` is a temporary from
    /// `MakeReference` if the subject is a place.
    IterStart {
        iterator: Temp,
        source: Operand,
        by_reference: bool,
    },
    /// Writes the next `value` and then its `key`, or jumps to `done`. With `by_reference`, a local `value` is bound
    /// to the element, and a temporary gets the reference.
    IterNext {
        iterator: Temp,
        value: Dest,
        key: Dest,
        by_reference: bool,
        done: Label,
    },
    /// Consumes an iterator.
    IterEnd {
        iterator: Temp,
    },

    // Calling
    /// `name(`, else `fallback(`: the global name, for an unqualified name in a namespace.
    InitFunction {
        call: Temp,
        name: ConstantId,
        fallback: Option<ConstantId>,
    },
    /// `object->name(`.
    InitMethod {
        call: Temp,
        object: Operand,
        name: Operand,
    },
    /// `class::name(`.
    InitStatic {
        call: Temp,
        class: ClassOperand,
        name: Operand,
    },
    /// `callee(`, for any callable value.
    InitDynamic {
        call: Temp,
        callee: Operand,
    },
    /// `parent::$name::get(` or `::set(`.
    InitParentHook {
        call: Temp,
        name: ConstantId,
        hook: HookKind,
    },
    /// `new class(`. The `Call` of the constructor discards its result, and leaves `object`, which is below `call`.
    New {
        object: Temp,
        call: Temp,
        class: ClassOperand,
    },
    /// A variable as an argument: `dst` = its value, or a reference if the callee takes `parameter` so.
    PassLocal {
        dst: Temp,
        local: Local,
        call: Temp,
        parameter: ParameterKey,
    },
    /// Any other place as an argument. If the callee takes `parameter` by reference: `dst = &place`, and jump to
    /// `done`. Otherwise consumes nothing; the instructions that read the same place into `dst` follow.
    PassPlace {
        dst: Temp,
        place: PlaceId,
        call: Temp,
        parameter: ParameterKey,
        done: Label,
    },
    /// Consumes the frame and its arguments. `Discard` warns for `#[NoDiscard]`, so `(void)` uses `Free`.
    Call {
        dst: Dest,
        call: Temp,
        site: CallId,
    },
    /// `(...)`: consumes the frame, and makes a closure of it.
    MakeCallable {
        dst: Dest,
        call: Temp,
    },

    // Being called
    /// Each parameter has one, in order, at the start of the function. Throws if a required argument is missing,
    /// fills in a literal default, and checks the type. The VM has already gathered a variadic parameter.
    Receive {
        parameter: Local,
    },
    /// Before the `Receive` of a parameter whose default is no literal: skips the code that assigns the default.
    JumpIfPassed {
        parameter: Local,
        target: Label,
    },
    /// In a generator, follows the last `Receive`: suspends the frame and returns its `Generator`.
    CreateGenerator,
    /// `dst = yield key => value`. A generator that yields references is given a temporary from `MakeReference`.
    Yield {
        dst: Dest,
        key: Option<Operand>,
        value: Operand,
    },
    /// `dst = yield from source`.
    YieldFrom {
        dst: Dest,
        source: Operand,
    },
    /// Checks and coerces a held temporary against the return type, for a `return` that still has temporaries to
    /// free or `finally` blocks to run.
    CheckReturn {
        temp: Temp,
    },
    /// `return value`, with `check` against the return type. No other temporary is held. A function that returns
    /// references is given a temporary from `MakeReference`, or gives PHP's notice.
    Return {
        value: Operand,
        check: bool,
    },
    /// The end of a function, or `return;`. Throws if the return type needs a value.
    ReturnNothing,

    // Declarations
    /// Declares a function that is not [hoisted](crate::Script::hoisted_functions).
    DeclareFunction {
        function: FunctionId,
    },
    /// Declares a class, unless it was [hoisted](crate::Script::hoisted_classes).
    DeclareClass {
        class: ClassId,
    },
    /// `const name = value`. `attributes` is a prototype without code that only carries them.
    DeclareConstant {
        name: ConstantId,
        value: Operand,
        attributes: Option<FunctionId>,
    },

    // The rest
    Echo {
        src: Operand,
    },
    /// `dst = include src`, and its like. A file ends with `return 1`, evaluated code with `return null`.
    Include {
        dst: Dest,
        kind: IncludeKind,
        src: Operand,
    },
    /// `@`: keeps `error_reporting` in `saved`.
    BeginSilence {
        saved: Temp,
    },
    EndSilence {
        saved: Temp,
    },
    /// After each statement under `declare(ticks=every)`.
    Tick {
        every: u32,
    },
}

pub const MAX_LITERAL_ITEMS: usize = 32;

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Concat,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    LogicalXor,
    Spaceship,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Modulo => "%",
            Self::Power => "**",
            Self::Concat => ".",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::LogicalXor => "xor",
            Self::Spaceship => "<=>",
        }
    }
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Identical,
    NotIdentical,
    Less,
    LessOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CastType {
    Bool,
    Int,
    Float,
    String,
    Array,
    Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadMode {
    Normal,
    /// Within `isset`, `empty` and `??`: what is missing is null, without a warning.
    Quiet,
    /// For `[$a, $b] = container`: strings have no elements.
    Destructure,
}

/// Which parameter an argument is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKey {
    Position(u32),
    Name(ConstantId),
    /// `...$array`, which is passed by reference if any parameter from this position on is.
    SpreadFrom(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IncludeKind {
    Include,
    IncludeOnce,
    Require,
    RequireOnce,
    Eval,
}
