//! Statements.

use super::{Attributes, Class, ConstantItem, ExprRef, Function, Name};
use crate::Span;

pub type Block<'a> = &'a [Stmt<'a>];

#[derive(Clone, Copy, Debug)]
pub struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    pub span: Span,
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum StmtKind<'a> {
    /// A lone `;`.
    Empty,
    Expr(ExprRef<'a>),
    /// `echo`, `<?=`, or text outside the tags.
    Echo(&'a [ExprRef<'a>]),
    Block(Block<'a>),
    /// The `if` and each `elseif` are a branch.
    If {
        branches: &'a [Branch<'a>],
        otherwise: Option<&'a Stmt<'a>>,
    },
    While {
        condition: ExprRef<'a>,
        body: &'a Stmt<'a>,
    },
    DoWhile {
        body: &'a Stmt<'a>,
        condition: ExprRef<'a>,
    },
    For(&'a For<'a>),
    Foreach(&'a Foreach<'a>),
    Switch {
        subject: ExprRef<'a>,
        cases: &'a [SwitchCase<'a>],
    },
    Break(Option<ExprRef<'a>>),
    Continue(Option<ExprRef<'a>>),
    Return(Option<ExprRef<'a>>),
    Try(&'a Try<'a>),
    Goto(&'a [u8]),
    Label(&'a [u8]),
    Global(&'a [ExprRef<'a>]),
    Static(&'a [StaticVariable<'a>]),
    Unset(&'a [ExprRef<'a>]),
    Declare {
        directives: &'a [ConstantItem<'a>],
        body: Option<&'a Stmt<'a>>,
    },
    Function(&'a Function<'a>),
    Class(&'a Class<'a>),
    Const {
        attributes: Attributes<'a>,
        items: &'a [ConstantItem<'a>],
    },
    /// `body` is missing in the form without braces.
    Namespace {
        name: Option<&'a [u8]>,
        body: Option<Block<'a>>,
    },
    Use(&'a [Import<'a>]),
    /// `offset` is where the data after `__halt_compiler();` begins.
    HaltCompiler {
        offset: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Branch<'a> {
    pub condition: ExprRef<'a>,
    pub body: &'a Stmt<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct For<'a> {
    pub initializers: &'a [ExprRef<'a>],
    pub conditions: &'a [ExprRef<'a>],
    pub steps: &'a [ExprRef<'a>],
    pub body: &'a Stmt<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Foreach<'a> {
    pub subject: ExprRef<'a>,
    pub key: Option<ForeachTarget<'a>>,
    pub value: ForeachTarget<'a>,
    pub body: &'a Stmt<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct ForeachTarget<'a> {
    pub target: ExprRef<'a>,
    pub by_reference: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct SwitchCase<'a> {
    /// Missing for `default`.
    pub value: Option<ExprRef<'a>>,
    pub body: Block<'a>,
    /// Whether the label ends in `;` rather than `:`.
    pub ends_in_semicolon: bool,
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Try<'a> {
    pub body: Block<'a>,
    pub catches: &'a [Catch<'a>],
    pub finally: Option<Block<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Catch<'a> {
    pub classes: &'a [Name<'a>],
    pub variable: Option<&'a [u8]>,
    pub body: Block<'a>,
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct StaticVariable<'a> {
    pub name: &'a [u8],
    pub initializer: Option<ExprRef<'a>>,
    pub line: u32,
}

/// One name of a `use` statement, with the prefix of its group, if any, put before it.
#[derive(Clone, Copy, Debug)]
pub struct Import<'a> {
    pub kind: ImportKind,
    pub name: &'a [u8],
    pub alias: Option<&'a [u8]>,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImportKind {
    Class,
    Function,
    Constant,
}
