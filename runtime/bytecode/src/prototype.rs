//! Compiled functions and files.

use std::sync::Arc;

use crate::{
    ClassDecl, ClassId, ConstantId, FunctionId, Instruction, Label, Literal, LiteralKey, Local, Modifiers, Operand,
    ParameterKey, Place, Temp, Text, TypeDecl,
};

/// A compiled file, or the code given to `eval`.
#[derive(Debug)]
pub struct Script {
    pub main: Arc<Prototype>,
    /// Unconditional functions of `main`, which are declared before it runs.
    pub hoisted_functions: Vec<FunctionId>,
    /// Unconditional classes of `main`. The VM declares early those that PHP would.
    pub hoisted_classes: Vec<ClassId>,
    /// `__COMPILER_HALT_OFFSET__`.
    pub halt_offset: Option<u32>,
}

/// A function, method, hook, closure, constant expression or top-level code, before it is bound to a class.
#[derive(Debug, Default)]
pub struct Prototype {
    pub kind: FunctionKind,
    /// As backtraces show it: `App\run`, `method`, `$property::get`, `{closure:App\run():12}`.
    pub name: Text,
    pub flags: FunctionFlags,
    /// A method always has a visibility. A closure may be static.
    pub modifiers: Modifiers,
    /// Parameter `n` is local `n`.
    pub parameters: Vec<Parameter>,
    /// How many parameters there are up to the last one that must be passed.
    pub required_parameters: u32,
    pub return_type: Option<TypeDecl>,
    pub attributes: Vec<Attribute>,
    pub doc_comment: Option<Text>,
    pub file: Text,
    pub start_line: u32,
    pub end_line: u32,

    /// Empty for an abstract method.
    pub code: Vec<Instruction>,
    /// The source line of each instruction.
    pub lines: Vec<u32>,
    /// Names without `$`. The compiler's own locals have an empty name, and PHP code never sees them.
    pub locals: Vec<Text>,
    pub temp_count: u32,
    pub constants: Vec<Literal>,
    /// Each place, list and call site belongs to one instruction.
    pub places: Vec<Place>,
    pub lists: Vec<Box<[Operand]>>,
    pub calls: Vec<CallSite>,
    pub switches: Vec<SwitchTable>,
    /// Inner before outer, and a `try`'s catch before its finally: the first that covers an instruction applies.
    pub handlers: Vec<Handler>,
    pub captures: Vec<Capture>,
    pub statics: Vec<StaticVariable>,
    pub functions: Vec<Arc<Prototype>>,
    pub classes: Vec<Arc<ClassDecl>>,
    /// For a hook: the name of its property.
    pub hooked_property: Option<Text>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FunctionKind {
    #[default]
    Function,
    /// Hooks are methods too.
    Method,
    Closure,
    /// The top level of a file or of `eval`, whose variables are those of the scope that runs it.
    Script,
    /// A constant expression: no parameters, and a `Return` of its value.
    Initializer,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct FunctionFlags: u16 {
        const STRICT_TYPES = 1;
        const RETURNS_REFERENCE = 1 << 1;
        const GENERATOR = 1 << 2;
        /// The last parameter is variadic.
        const VARIADIC = 1 << 3;
        /// Mentions `$this`.
        const USES_THIS = 1 << 4;
        /// May reach its variables by name: has `$$x`, `include` or `eval`, or calls a function whose last name
        /// segment is `compact`, `extract` or `get_defined_vars`.
        const DYNAMIC_VARIABLES = 1 << 5;
        /// Has `#[\Deprecated]`.
        const DEPRECATED = 1 << 6;
        /// Has `#[\NoDiscard]`.
        const NO_DISCARD = 1 << 7;
        /// Has `#[\Override]`.
        const OVERRIDE = 1 << 8;
        /// A builtin method whose return type overriding methods should, but need not yet, keep to.
        const TENTATIVE_RETURN_TYPE = 1 << 9;
    }
}

#[derive(Clone, Debug, Default)]
pub struct Parameter {
    pub name: Text,
    /// Includes null where a null default implies it.
    pub declared_type: Option<TypeDecl>,
    /// Absent where a required parameter follows.
    pub default: Option<Initializer>,
    /// The default as PHP prints it in signatures and Reflection, if it is no literal.
    pub default_source: Option<Text>,
    pub by_reference: bool,
    pub variadic: bool,
    /// The constructor's code assigns it to its property, after the last `Receive`.
    pub promoted: bool,
    pub attributes: Vec<Attribute>,
}

/// The value of a constant expression.
#[derive(Clone, Debug)]
pub enum Initializer {
    Literal(Literal),
    /// Runs in the scope of the declaring class. `source` is the expression as Reflection prints it.
    Code {
        code: Arc<Prototype>,
        source: Text,
    },
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Text,
    /// Each with its name, if it has one.
    pub arguments: Vec<(Option<Text>, Initializer)>,
    pub line: u32,
    pub strict_types: bool,
    /// What `#[\DelayedTargetValidation]` kept from being a compile error, for `newInstance()` to throw.
    pub delayed_error: Option<Text>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CallSite {
    pub arguments: Box<[Argument]>,
    pub result: ResultUse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument {
    pub name: Option<ConstantId>,
    pub kind: ArgumentKind,
}

/// Decides what happens if the callee wants a reference and the argument is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    /// From `PassLocal` or `PassPlace`.
    Place,
    /// An error: "could not be passed by reference".
    Value,
    /// As in `f([1][0])`. An error: "Cannot use temporary expression in write context".
    PartOfTemporary,
    /// The result of a call or of `new`. A notice: "Only variables should be passed by reference".
    Result,
    /// `...iterable`.
    Spread,
}

/// Decides what happens if the callee returns a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResultUse {
    Value,
    /// It stays a reference, for `=&`, `return` by reference, `foreach` by reference or the base of a place.
    /// The destination is a temporary.
    Reference,
    /// It stays a reference if the call that is being prepared at `call` takes `parameter` so.
    Argument {
        call: Temp,
        parameter: ParameterKey,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct SwitchTable {
    /// Distinct keys: all integers, or all strings (for `switch`, none numeric). Strings are not normalised.
    pub cases: Vec<(LiteralKey, Label)>,
    pub default: Label,
}

/// What happens when an instruction in `start..end` throws. The temporaries held at `start` stay held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    pub start: Label,
    pub end: Label,
    pub kind: HandlerKind,
}

/// A `finally` block is compiled once. Each way into it notes what comes next in locals of the compiler's own: a
/// `return`, `break` or `goto` sets a number (and the value to return), and the block ends with `Resume` and then
/// ordinary jumps on that number. A `return` inside the block unsets `pending`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HandlerKind {
    /// Covers a `try` block. The code at `target` tests `exception` with `InstanceOf`, and throws it again if no
    /// clause matches.
    Catch { exception: Temp, target: Label },
    /// Covers a `try` block and its clauses: stores the exception in `pending`, and enters the `finally` block.
    Finally { pending: Local, target: Label },
    /// Covers a `finally` block: an exception in `pending` becomes the new one's previous, and unwinding goes on.
    Supersede { pending: Local },
}

/// A variable that a closure takes from the function that creates it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capture {
    pub outer: Local,
    pub inner: Local,
    pub mode: CaptureMode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaptureMode {
    Value,
    Reference,
    /// By an arrow function: an undefined variable stays undefined, without a warning.
    Implicit,
}

#[derive(Clone, Debug)]
pub struct StaticVariable {
    pub name: Text,
    /// What Reflection shows before the declaration has run, if the initialiser is a literal.
    pub initial: Option<Literal>,
}
