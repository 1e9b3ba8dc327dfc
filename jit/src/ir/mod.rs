//! The SSA form between bytecode and Cranelift.
//!
//! Values are machine words, tags, floats and flags; what is known about PHP's types has been spent on building it.
//! Speculation stays visible: a [`Inst::Guard`] names the [`Exit`] that it takes, and counting is one instruction.
//! A graph holds no pointer into the VM but as a number, so another thread can lower it.

mod display;
mod simplify;

use smallvec::SmallVec;

macro_rules! indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices!(Val, BlockId, ExitId);

pub type Vals = SmallVec<[Val; 4]>;

#[derive(Default)]
pub struct Graph {
    pub name: String,
    pub values: Vec<ValueData>,
    /// The first is the entry, whose parameters are the VM and the frame.
    pub blocks: Vec<Block>,
    pub exits: Vec<Exit>,
    /// Called with the VM, the frame and an exit's `site`.
    pub exit_handler: u64,
    /// Called with a payload and a tag whose count has reached zero.
    pub destructor: u64,
    /// The address of the heap's attention word.
    pub attention: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rep {
    Word,
    Tag,
    Float,
    Flag,
}

#[derive(Clone, Copy)]
pub struct ValueData {
    pub rep: Rep,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// In no block: it is made wherever it is used.
    Constant(u64),
    Computed(Expr),
    Opaque,
}

/// A computation without effects. Equal expressions have equal values, as long as no store comes between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expr {
    Unary(UnaryOp, Val),
    Binary(BinaryOp, Val, Val),
    Compare(Condition, Val, Val),
    /// Whether the signed operation overflows.
    Overflows(BinaryOp, Val, Val),
    Select(Val, Val, Val),
    Load(Width, Region, Val, i32),
    /// Whether the heap's attention word is set. Never the same twice.
    NeedsAttention,
    StackPointer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    IntToFloat,
    /// Saturates.
    FloatToInt,
    FloatFromBits,
    FloatToBits,
    Sqrt,
    Abs,
    Floor,
    Ceil,
}

/// On two values of one representation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    AtMost,
    /// Unsigned.
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Word,
    Tag,
    Float,
    /// These two are words once loaded.
    U32,
    U8,
}

/// What a store may change. Different regions never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Immutable,
    /// The lengths and storage of arrays.
    Shape,
    Element,
    /// Two properties overlap only at the same offset.
    Property,
    /// Frames, counts and the VM's own state: each load is made afresh, and no store matters to another region.
    Untracked,
    /// A reference, a static, or one of several regions.
    Anywhere,
}

#[derive(Clone)]
pub enum Inst {
    Compute(Val, Expr),
    /// Signed arithmetic that exits on overflow.
    Checked {
        result: Val,
        op: BinaryOp,
        left: Val,
        right: Val,
        exit: ExitId,
    },
    Store {
        width: Width,
        base: Val,
        offset: i32,
        value: Val,
    },
    /// Exits unless the flag is set.
    Guard(Val, ExitId),
    Call {
        results: Vals,
        name: &'static str,
        callee: Val,
        arguments: Vals,
    },
    /// With a tag, only if that is counted.
    Retain {
        bits: Val,
        tag: Option<Val>,
    },
    /// Takes `exit` if it frees something and the heap then needs attention.
    Release {
        bits: Val,
        tag: Val,
        is_counted: bool,
        exit: Option<ExitId>,
    },
}

#[derive(Clone)]
pub struct Target {
    pub block: BlockId,
    pub arguments: Vals,
}

#[derive(Clone, Default)]
pub enum Terminator {
    /// Not reached, or not finished yet.
    #[default]
    Open,
    Jump(Target),
    Branch(Val, [Target; 2]),
    Switch {
        subject: Val,
        cases: Vec<(i64, BlockId)>,
        default: BlockId,
    },
    Exit(ExitId),
    Return {
        bits: Val,
        status: Val,
    },
}

#[derive(Default)]
pub struct Block {
    pub parameters: Vals,
    pub instructions: Vec<Inst>,
    pub end: Terminator,
    pub is_cold: bool,
    /// For dumps.
    pub note: Option<&'static str>,
}

/// A way back to the interpreter. It stores what is in registers; a table does the rest.
pub struct Exit {
    /// Byte offsets into the frame.
    pub stores: Vec<(i32, Val)>,
    pub site: u64,
    /// For dumps.
    pub note: &'static str,
}

impl From<BlockId> for Target {
    fn from(block: BlockId) -> Self {
        Self { block, arguments: Vals::new() }
    }
}

impl Graph {
    pub fn rep(&self, value: Val) -> Rep {
        self.values[value.index()].rep
    }

    pub fn origin(&self, value: Val) -> Origin {
        self.values[value.index()].origin
    }

    pub fn constant(&self, value: Val) -> Option<u64> {
        if let Origin::Constant(bits) = self.origin(value) { Some(bits) } else { None }
    }

    /// The reachable blocks, each after those that dominate it.
    pub fn block_order(&self) -> Vec<BlockId> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.blocks.len()]);
        let mut path = vec![(BlockId(0), self.blocks[0].end.successors())];
        while let Some((block, successors)) = path.last_mut() {
            match successors.pop() {
                Some(next) if !std::mem::replace(&mut seen[next.index()], true) => {
                    path.push((next, self.blocks[next.index()].end.successors()))
                }
                Some(_) => {}
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }
}

impl Expr {
    pub fn operands(self) -> Vals {
        match self {
            Expr::Unary(_, a) | Expr::Load(_, _, a, _) => Vals::from_slice(&[a]),
            Expr::Binary(_, a, b) | Expr::Compare(_, a, b) | Expr::Overflows(_, a, b) => Vals::from_slice(&[a, b]),
            Expr::Select(a, b, c) => Vals::from_slice(&[a, b, c]),
            Expr::NeedsAttention | Expr::StackPointer => Vals::new(),
        }
    }
}

impl Inst {
    pub fn operands(&self) -> Vals {
        match *self {
            Inst::Compute(_, expr) => expr.operands(),
            Inst::Checked { left: a, right: b, .. }
            | Inst::Store { base: a, value: b, .. }
            | Inst::Release { bits: a, tag: b, .. } => Vals::from_slice(&[a, b]),
            Inst::Guard(condition, _) => Vals::from_slice(&[condition]),
            Inst::Call { callee, ref arguments, .. } => arguments.iter().copied().chain([callee]).collect(),
            Inst::Retain { bits, tag } => tag.into_iter().chain([bits]).collect(),
        }
    }

    pub fn exit(&self) -> Option<ExitId> {
        match *self {
            Inst::Checked { exit, .. } | Inst::Guard(_, exit) => Some(exit),
            Inst::Release { exit, .. } => exit,
            _ => None,
        }
    }
}

impl Terminator {
    pub fn targets_mut(&mut self) -> &mut [Target] {
        match self {
            Terminator::Jump(target) => std::slice::from_mut(target),
            Terminator::Branch(_, targets) => targets,
            _ => &mut [],
        }
    }

    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match self {
            Terminator::Jump(target) => [target.block].into_iter().collect(),
            Terminator::Branch(_, targets) => targets.iter().map(|target| target.block).collect(),
            Terminator::Switch { cases, default, .. } => {
                cases.iter().map(|(_, block)| *block).chain([*default]).collect()
            }
            _ => SmallVec::new(),
        }
    }
}
