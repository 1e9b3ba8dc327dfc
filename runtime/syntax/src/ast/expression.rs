//! Expressions.

use super::{Class, Function, Name};
use crate::Span;

pub type ExprRef<'a> = &'a Expr<'a>;

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
    pub line: u32,
    pub parenthesized: bool,
}

/// The name of a member is an expression: `$a->b` has the same tree as `$a->{'b'}`.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Int(i64),
    Float(f64),
    String(&'a [u8]),
    /// A string or heredoc with variables in it.
    Interpolated(&'a [ExprRef<'a>]),
    /// A part of a string in the deprecated `${name}` or `${expression}` syntax.
    DollarBraced {
        variable: ExprRef<'a>,
        has_expression: bool,
    },
    /// A command in backticks.
    Shell(&'a [ExprRef<'a>]),
    /// An array literal or a destructuring pattern. `None` is an item left out, as in `[, $b]`.
    Array {
        items: &'a [Option<ArrayItem<'a>>],
        syntax: ArraySyntax,
    },

    /// A constant, `true`, `false` and `null` included.
    Constant(&'a Name<'a>),
    MagicConstant(MagicConstant),
    ClassConstant {
        class: Designator<'a>,
        name: ExprRef<'a>,
    },
    /// `Name::class`
    ClassName(Designator<'a>),

    /// The name is without its `$`.
    Variable(&'a [u8]),
    /// `$$name`
    VariableVariable(ExprRef<'a>),
    /// `$base[$index]` or `$base[]`
    Index {
        base: ExprRef<'a>,
        index: Option<ExprRef<'a>>,
    },
    Property {
        object: ExprRef<'a>,
        name: ExprRef<'a>,
        nullsafe: bool,
    },
    StaticProperty {
        class: Designator<'a>,
        name: ExprRef<'a>,
    },

    /// Also `exit`, and `clone` with an argument list, which are functions.
    Call {
        function: Designator<'a>,
        arguments: &'a Arguments<'a>,
    },
    MethodCall {
        object: ExprRef<'a>,
        name: ExprRef<'a>,
        arguments: &'a Arguments<'a>,
        nullsafe: bool,
    },
    StaticCall {
        class: Designator<'a>,
        name: ExprRef<'a>,
        arguments: &'a Arguments<'a>,
    },
    New {
        class: Designator<'a>,
        arguments: &'a Arguments<'a>,
    },
    NewAnonymous {
        class: &'a Class<'a>,
        arguments: &'a Arguments<'a>,
    },
    /// The whole extent of a chain with a `?->` in it: what is skipped, and is null, when that meets null.
    /// In the extended dialect an assignment to the chain, or its increment, is inside this node.
    NullsafeChain(ExprRef<'a>),

    Assign {
        target: ExprRef<'a>,
        value: ExprRef<'a>,
    },
    AssignReference {
        target: ExprRef<'a>,
        source: ExprRef<'a>,
    },
    CompoundAssign {
        operator: BinaryOperator,
        target: ExprRef<'a>,
        value: ExprRef<'a>,
    },
    CoalesceAssign {
        target: ExprRef<'a>,
        value: ExprRef<'a>,
    },
    Step {
        operator: StepOperator,
        target: ExprRef<'a>,
    },

    Unary {
        operator: UnaryOperator,
        operand: ExprRef<'a>,
    },
    Binary {
        operator: BinaryOperator,
        left: ExprRef<'a>,
        right: ExprRef<'a>,
    },
    /// `&&` or `and`
    And(ExprRef<'a>, ExprRef<'a>),
    /// `||` or `or`
    Or(ExprRef<'a>, ExprRef<'a>),
    Coalesce(ExprRef<'a>, ExprRef<'a>),
    /// `$argument |> $function`
    Pipe {
        argument: ExprRef<'a>,
        function: ExprRef<'a>,
    },
    /// `then` is missing in `$a ?: $b`.
    Conditional {
        condition: ExprRef<'a>,
        then: Option<ExprRef<'a>>,
        otherwise: ExprRef<'a>,
    },
    Match {
        subject: ExprRef<'a>,
        arms: &'a [MatchArm<'a>],
    },
    Instanceof {
        value: ExprRef<'a>,
        class: Designator<'a>,
    },
    Cast {
        to: CastType,
        nullable: bool,
        operand: ExprRef<'a>,
    },
    /// `(void) $operand`, which stands only where no value is wanted.
    Discard(ExprRef<'a>),

    /// `isset($a, $b)` is parsed as `isset($a) && isset($b)`.
    Isset(ExprRef<'a>),
    Empty(ExprRef<'a>),
    Silence(ExprRef<'a>),
    Clone(ExprRef<'a>),
    Print(ExprRef<'a>),
    Throw(ExprRef<'a>),
    Include {
        kind: IncludeKind,
        operand: ExprRef<'a>,
    },
    Yield {
        key: Option<ExprRef<'a>>,
        value: Option<ExprRef<'a>>,
    },
    YieldFrom(ExprRef<'a>),
    /// A `function` or `fn` expression.
    Closure(&'a Function<'a>),
}

/// A class or function, given by name or by an expression.
#[derive(Clone, Copy, Debug)]
pub enum Designator<'a> {
    Name(&'a Name<'a>),
    Expr(ExprRef<'a>),
}

#[derive(Clone, Copy, Debug)]
pub struct ArrayItem<'a> {
    pub key: Option<ExprRef<'a>>,
    pub value: ExprRef<'a>,
    pub by_reference: bool,
    pub spread: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArraySyntax {
    /// `[...]`
    Short,
    /// `array(...)`
    Long,
    /// `list(...)`
    List,
}

#[derive(Clone, Copy, Debug)]
pub enum Arguments<'a> {
    List(&'a [Argument<'a>]),
    /// `(...)`, which makes a closure instead of calling.
    Placeholder,
}

#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub name: Option<&'a [u8]>,
    pub value: ExprRef<'a>,
    pub spread: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct MatchArm<'a> {
    /// Empty for `default`.
    pub conditions: &'a [ExprRef<'a>],
    pub result: ExprRef<'a>,
    pub line: u32,
}

/// Declares an enum of plain alternatives, each with the way it is written.
macro_rules! spelled {
    ($name:ident { $($variant:ident $text:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant,)*
        }

        impl $name {
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }
    };
}

spelled!(BinaryOperator {
    Add "+", Subtract "-", Multiply "*", Divide "/", Modulo "%", Power "**", Concat ".",
    BitAnd "&", BitOr "|", BitXor "^", ShiftLeft "<<", ShiftRight ">>", Xor "xor",
    Equal "==", NotEqual "!=", Identical "===", NotIdentical "!==",
    Less "<", LessOrEqual "<=", Greater ">", GreaterOrEqual ">=", Spaceship "<=>",
});

spelled!(UnaryOperator { Plus "+", Minus "-", Not "!", BitNot "~", });

spelled!(StepOperator { PreIncrement "++", PreDecrement "--", PostIncrement "++", PostDecrement "--", });

spelled!(CastType {
    Int "int", Float "float", String "string", Bool "bool", Array "array", Object "object", Unset "unset",
});

spelled!(IncludeKind {
    Include "include", IncludeOnce "include_once", Require "require", RequireOnce "require_once", Eval "eval",
});

spelled!(MagicConstant {
    Line "__LINE__", File "__FILE__", Dir "__DIR__", Class "__CLASS__", Trait "__TRAIT__", Method "__METHOD__",
    Function "__FUNCTION__", Property "__PROPERTY__", Namespace "__NAMESPACE__",
});

impl StepOperator {
    pub fn is_prefix(self) -> bool {
        matches!(self, Self::PreIncrement | Self::PreDecrement)
    }

    pub fn is_increment(self) -> bool {
        matches!(self, Self::PreIncrement | Self::PostIncrement)
    }
}

impl<'a> Expr<'a> {
    /// The text of a string literal, or of a member's plain name.
    pub fn as_string(&self) -> Option<&'a [u8]> {
        match self.kind {
            ExprKind::String(text) => Some(text),
            _ => None,
        }
    }

    /// Whether this is a variable, an element or a property.
    pub fn is_place(&self) -> bool {
        use ExprKind::*;
        matches!(self.kind, Variable(_) | VariableVariable(_) | Index { .. } | Property { .. } | StaticProperty { .. })
    }

    pub fn is_call(&self) -> bool {
        use ExprKind::*;
        matches!(self.kind, Call { .. } | MethodCall { .. } | StaticCall { .. } | Pipe { .. })
    }
}
