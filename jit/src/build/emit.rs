//! Appends instructions to the graph, folding constants and reusing what has been computed or checked already.

use super::Builder;
use crate::ir::{
    BinaryOp, Block, BlockId, Condition, ExitId, Expr, Inst, Origin, Region, Rep, Target, Terminator, UnaryOp, Val,
    Vals, ValueData, Width,
};
use crate::unit::ExitReason;

/// Looking further back finds little, and keeps values in registers for too long.
const MAX_FACTS: usize = 96;

/// Something that holds at this point of the code, on every path to it.
#[derive(Clone, Copy, PartialEq)]
pub enum Fact {
    Equals(Expr, Val),
    Is(Val, bool),
}

/// A function of the VM's that native code calls.
pub struct Helper {
    pub name: &'static str,
    pub address: *const (),
}

macro_rules! helper {
    ($name:ident) => {
        $crate::build::emit::Helper { name: stringify!($name), address: howdah_vm::tier::helpers::$name as *const () }
    };
}
pub(super) use helper;

impl Builder<'_> {
    pub fn new_value(&mut self, rep: Rep, origin: Origin) -> Val {
        self.graph.values.push(ValueData { rep, origin });
        Val(self.graph.values.len() as u32 - 1)
    }

    pub fn constant(&mut self, rep: Rep, bits: u64) -> Val {
        if let Some(&known) = self.constants.get(&(rep, bits)) {
            return known;
        }
        let value = self.new_value(rep, Origin::Constant(bits));
        self.constants.insert((rep, bits), value);
        value
    }

    pub fn word(&mut self, value: impl Into<i64>) -> Val {
        self.constant(Rep::Word, value.into() as u64)
    }

    pub fn address<T>(&mut self, target: &T) -> Val {
        self.constant(Rep::Word, std::ptr::from_ref(target) as u64)
    }

    pub fn flag(&mut self, value: bool) -> Val {
        self.constant(Rep::Flag, value.into())
    }

    pub fn float(&mut self, value: f64) -> Val {
        self.constant(Rep::Float, value.to_bits())
    }

    pub fn push(&mut self, inst: Inst) {
        self.graph.blocks[self.block.index()].instructions.push(inst);
    }

    pub fn remember(&mut self, fact: Fact) {
        if self.state.facts.len() == MAX_FACTS {
            self.state.facts.drain(..MAX_FACTS / 4);
        }
        self.state.facts.push(fact);
    }

    /// The value of a flag, if it is known here.
    pub fn known(&self, flag: Val) -> Option<bool> {
        if let Origin::Computed(Expr::Unary(UnaryOp::Not, inner)) = self.graph.origin(flag) {
            return self.known(inner).map(|value| !value);
        }
        let recorded =
            |fact: &Fact| if let Fact::Is(known, value) = *fact { (known == flag).then_some(value) } else { None };
        self.graph.constant(flag).map(|bits| bits != 0).or_else(|| self.state.facts.iter().find_map(recorded))
    }

    pub fn compute(&mut self, rep: Rep, expr: Expr) -> Val {
        let is_repeatable = !matches!(expr, Expr::NeedsAttention | Expr::Load(_, Region::Untracked, ..));
        let recorded =
            |fact: &Fact| if let Fact::Equals(known, value) = *fact { (known == expr).then_some(value) } else { None };
        if let Some(value) = self.state.facts.iter().rev().find_map(recorded) {
            return value;
        }
        let value = self.new_value(rep, Origin::Computed(expr));
        self.push(Inst::Compute(value, expr));
        if is_repeatable {
            self.remember(Fact::Equals(expr, value));
        }
        value
    }

    pub fn unary(&mut self, op: UnaryOp, value: Val) -> Val {
        let rep = match op {
            UnaryOp::Not => Rep::Flag,
            UnaryOp::FloatToInt | UnaryOp::FloatToBits => Rep::Word,
            _ => Rep::Float,
        };
        match (op, self.graph.origin(value)) {
            (UnaryOp::Not, Origin::Constant(bits)) => self.flag(bits == 0),
            (UnaryOp::IntToFloat, Origin::Constant(bits)) => self.float(bits as i64 as f64),
            (UnaryOp::FloatFromBits | UnaryOp::FloatToBits, Origin::Constant(bits)) => self.constant(rep, bits),
            (UnaryOp::Not, Origin::Computed(Expr::Unary(UnaryOp::Not, inner)))
            | (UnaryOp::FloatFromBits, Origin::Computed(Expr::Unary(UnaryOp::FloatToBits, inner)))
            | (UnaryOp::FloatToBits, Origin::Computed(Expr::Unary(UnaryOp::FloatFromBits, inner))) => inner,
            _ => self.compute(rep, Expr::Unary(op, value)),
        }
    }

    pub fn not(&mut self, flag: Val) -> Val {
        self.unary(UnaryOp::Not, flag)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Val, right: Val) -> Val {
        let rep = self.graph.rep(left);
        match (rep, op, self.graph.constant(left), self.graph.constant(right)) {
            (Rep::Flag, BinaryOp::And | BinaryOp::Or, Some(known), _) => {
                if (known != 0) == (op == BinaryOp::And) {
                    right
                } else {
                    left
                }
            }
            (Rep::Flag, BinaryOp::And | BinaryOp::Or, _, Some(_)) => self.binary(op, right, left),
            (Rep::Word | Rep::Tag, BinaryOp::And, Some(left), Some(right)) => self.constant(rep, left & right),
            (Rep::Word, BinaryOp::Add, Some(left), Some(right)) => self.constant(rep, left.wrapping_add(right)),
            (Rep::Word, BinaryOp::Add, _, Some(0)) => left,
            _ => self.compute(rep, Expr::Binary(op, left, right)),
        }
    }

    /// With a constant of the left side's representation on the right.
    pub fn binary_with(&mut self, op: BinaryOp, left: Val, right: impl Into<i64>) -> Val {
        let right = self.constant(self.graph.rep(left), right.into() as u64);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, condition: Condition, left: Val, right: Val) -> Val {
        let is_integral = self.graph.rep(left) != Rep::Float;
        match (self.graph.origin(left), self.graph.constant(right)) {
            (Origin::Constant(left), Some(right)) if is_integral => self.flag(match condition {
                Condition::Equal => left == right,
                Condition::NotEqual => left != right,
                Condition::Less => (left as i64) < right as i64,
                Condition::AtMost => left as i64 <= right as i64,
                Condition::Below => left < right,
            }),
            _ if is_integral && condition == Condition::NotEqual => {
                let equal = self.compare(Condition::Equal, left, right);
                self.not(equal)
            }
            // A boolean that was made from a flag is tested by that flag.
            (Origin::Computed(Expr::Select(flag, yes, no)), Some(_))
                if is_integral
                    && condition == Condition::Equal
                    && self.graph.constant(yes).and(self.graph.constant(no)).is_some() =>
            {
                if yes == right {
                    flag
                } else if no == right {
                    self.not(flag)
                } else {
                    self.flag(false)
                }
            }
            _ => self.compute(Rep::Flag, Expr::Compare(condition, left, right)),
        }
    }

    pub fn compare_with(&mut self, condition: Condition, left: Val, right: impl Into<i64>) -> Val {
        let right = self.constant(self.graph.rep(left), right.into() as u64);
        self.compare(condition, left, right)
    }

    pub fn equals(&mut self, left: Val, right: impl Into<i64>) -> Val {
        self.compare_with(Condition::Equal, left, right)
    }

    /// Whether any bit of `mask` is set.
    pub fn has_bits(&mut self, value: Val, mask: impl Into<i64>) -> Val {
        let masked = self.binary_with(BinaryOp::And, value, mask);
        self.compare_with(Condition::NotEqual, masked, 0)
    }

    pub fn select(&mut self, condition: Val, yes: Val, no: Val) -> Val {
        match (self.known(condition), self.graph.origin(condition)) {
            (Some(known), _) => {
                if known {
                    yes
                } else {
                    no
                }
            }
            _ if yes == no => yes,
            (_, Origin::Computed(Expr::Unary(UnaryOp::Not, inner))) => self.select(inner, no, yes),
            _ => self.compute(self.graph.rep(yes), Expr::Select(condition, yes, no)),
        }
    }

    pub fn load(&mut self, width: Width, region: Region, base: Val, offset: i32) -> Val {
        let rep = match width {
            Width::Tag => Rep::Tag,
            Width::Float => Rep::Float,
            Width::Word | Width::U32 | Width::U8 => Rep::Word,
        };
        self.compute(rep, Expr::Load(width, region, base, offset))
    }

    pub fn store(&mut self, width: Width, region: Region, base: Val, offset: i32, value: Val) {
        self.push(Inst::Store { width, base, offset, value });
        if region != Region::Untracked {
            self.forget(|known, at| match (region, known) {
                (Region::Anywhere, _) | (_, Region::Anywhere) => true,
                (Region::Property, Region::Property) => at == offset,
                _ => known == region,
            });
            self.remember(Fact::Equals(Expr::Load(width, region, base, offset), value));
        }
    }

    /// Forgets the loads of mutable memory that `is_changed` picks by region and offset.
    pub fn forget(&mut self, is_changed: impl Fn(Region, i32) -> bool) {
        let is_stale = |fact: &Fact| matches!(*fact, Fact::Equals(Expr::Load(_, region, _, at), _) if region != Region::Immutable && is_changed(region, at));
        self.state.facts.retain(|fact| !is_stale(fact));
    }

    pub fn call(&mut self, name: &'static str, callee: Val, arguments: &[Val], results: &[Rep]) -> Vals {
        let results: Vals = results.iter().map(|&rep| self.new_value(rep, Origin::Opaque)).collect();
        self.push(Inst::Call { results: results.clone(), name, callee, arguments: arguments.into() });
        results
    }

    pub fn call_helper(&mut self, helper: Helper, arguments: &[Val], results: &[Rep]) -> Vals {
        let callee = self.constant(Rep::Word, helper.address as u64);
        self.call(helper.name, callee, arguments, results)
    }

    /// A helper with one result.
    pub fn ask(&mut self, helper: Helper, arguments: &[Val], result: Rep) -> Val {
        self.call_helper(helper, arguments, &[result])[0]
    }

    /// Leaves for the start of the current instruction unless `condition` holds.
    pub fn guard(&mut self, condition: Val, reason: ExitReason) {
        if self.known(condition) != Some(true) {
            let exit = self.exit_before(reason);
            self.guard_with(condition, exit);
        }
    }

    pub fn guard_not(&mut self, condition: Val, reason: ExitReason) {
        let negated = self.not(condition);
        self.guard(negated, reason);
    }

    pub fn guard_with(&mut self, condition: Val, exit: ExitId) {
        self.maybe_force(exit);
        self.push(Inst::Guard(condition, exit));
        self.assume(condition, true);
    }

    pub fn new_block(&mut self) -> BlockId {
        self.graph.blocks.push(Block::default());
        BlockId(self.graph.blocks.len() as u32 - 1)
    }

    pub fn add_parameter(&mut self, block: BlockId, rep: Rep) -> Val {
        let parameter = self.new_value(rep, Origin::Opaque);
        self.graph.blocks[block.index()].parameters.push(parameter);
        parameter
    }

    pub fn terminate(&mut self, end: Terminator) {
        self.graph.blocks[self.block.index()].end = end;
    }

    /// Ends the block with a branch to two new ones.
    pub fn split(&mut self, condition: Val) -> [BlockId; 2] {
        let blocks = [self.new_block(), self.new_block()];
        self.terminate(Terminator::Branch(condition, blocks.map(Target::from)));
        blocks
    }

    /// A branch within an instruction. The arms change no slot, and give values of the same representations.
    pub fn either<const N: usize>(
        &mut self,
        condition: Val,
        otherwise_is_cold: bool,
        then: impl FnOnce(&mut Self) -> [Val; N],
        otherwise: impl FnOnce(&mut Self) -> [Val; N],
    ) -> [Val; N] {
        match self.known(condition) {
            Some(true) => return then(self),
            Some(false) => return otherwise(self),
            None => {}
        }
        let ([yes, no], join, before) = (self.split(condition), self.new_block(), self.state.clone());
        self.graph.blocks[no.index()].is_cold = otherwise_is_cold;
        self.block = yes;
        let first = then(self);
        self.terminate(Terminator::Jump(Target { block: join, arguments: first[..].into() }));
        let after_first = std::mem::replace(&mut self.state, before.clone());
        (self.block, self.recent_exit) = (no, None);
        let second = otherwise(self);
        self.terminate(Terminator::Jump(Target { block: join, arguments: second[..].into() }));
        let after_second = std::mem::replace(&mut self.state, before);
        self.state.facts.retain(|fact| after_first.facts.contains(fact) && after_second.facts.contains(fact));
        (self.block, self.recent_exit) = (join, None);
        first.map(|value| self.add_parameter(join, self.graph.rep(value)))
    }
}
