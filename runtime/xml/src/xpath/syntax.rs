//! The form of an expression. Chains of operators and of steps are flat, so only brackets add depth.

use crate::Name;

pub enum Expr {
    Number(f64),
    Text(Vec<u8>),
    Variable,
    /// Converts to a number, and negates it if the flag is set.
    Signed(bool, Box<Expr>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Call {
        prefix: Name,
        name: Name,
        arguments: Vec<Expr>,
    },
    Path(Origin, Vec<Step>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Union,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

pub enum Origin {
    Context,
    Root,
    /// An expression with its predicates.
    Filter(Box<Expr>, Vec<Expr>),
}

pub struct Step {
    pub axis: Axis,
    pub test: Test,
    pub predicates: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Ancestor,
    AncestorOrSelf,
    Attribute,
    Child,
    Descendant,
    DescendantOrSelf,
    Following,
    FollowingSibling,
    Namespace,
    Parent,
    Preceding,
    PrecedingSibling,
    Itself,
}

pub enum Test {
    Node,
    Text,
    Comment,
    Instruction(Option<Name>),
    /// A missing name is `*`.
    Named {
        prefix: Name,
        name: Option<Name>,
    },
}

impl Expr {
    /// Whether, as a predicate, it might depend on the position of a node and not just on the node.
    pub fn may_be_positional(&self) -> bool {
        let may_be_number = match self {
            Self::Text(_) | Self::Path(..) => false,
            Self::Chain(_, rest) => {
                !matches!(rest[..], [(Operator::Or | Operator::And | Operator::Compare(_) | Operator::Union, _), ..])
            }
            Self::Call { prefix, name, .. } => {
                !(prefix.is_empty() && matches!(name.as_bytes(), b"not" | b"contains" | b"starts-with" | b"boolean"))
            }
            _ => true,
        };
        may_be_number || self.reads_position()
    }

    fn reads_position(&self) -> bool {
        match self {
            Self::Signed(_, operand) | Self::Path(Origin::Filter(operand, _), _) => operand.reads_position(),
            Self::Chain(first, rest) => {
                first.reads_position() || rest.iter().any(|(_, operand)| operand.reads_position())
            }
            Self::Call { name, arguments, .. } => {
                name.is("position") || name.is("last") || arguments.iter().any(Self::reads_position)
            }
            _ => false,
        }
    }
}
