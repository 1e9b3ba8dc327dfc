//! Fast paths for conditions and jumps.

use std::hint::cold_path;

use howdah_bytecode::{Comparison, SwitchId, TypeSet};

use super::{Handled, Machine, Stop, defined};
use crate::interpreter::op::{Kind, OpFlags};
use crate::operators::{compare_numbers, compare_strings, strings_loosely_equal};
use crate::{Class, Tag, Value, View};

/// `(bool)`, unless that has something to report.
#[inline(always)]
pub(super) fn truth(value: &Value) -> Option<bool> {
    let value = defined(value)?;
    (!value.as_float().is_some_and(f64::is_nan)).then(|| value.to_bool())
}

/// `left op right`, for the operands that need no VM.
#[inline(always)]
fn test(op: Comparison, left: &Value, right: &Value) -> Option<bool> {
    use Comparison::*;
    let (left, right) = (defined(left)?, defined(right)?);
    let order = match (op, left.view(), right.view()) {
        (Identical | NotIdentical, View::Array(left), View::Array(right)) => {
            return (left.len() != right.len() || left.is_empty())
                .then_some((left.len() == right.len()) == (op == Identical));
        }
        (Identical | NotIdentical, ..) => return Some(left.is_identical_scalar(right) == (op == Identical)),
        (Equal | NotEqual, View::String(left), View::String(right)) => {
            return Some(strings_loosely_equal(left, right) == (op == Equal));
        }
        (Equal | NotEqual, View::Object(left), View::Object(right))
            if left.class().is_enum() && right.class().is_enum() =>
        {
            return Some(left.is_same(right) == (op == Equal));
        }
        (_, View::String(left), View::String(right)) => compare_strings(left, right),
        _ => compare_numbers(left.as_number()?, right.as_number()?),
    };
    Some(match op {
        Less => order.is_lt(),
        LessOrEqual => order.is_le(),
        _ => order.is_eq() == (op == Equal),
    })
}

/// A conditional move would make the next dispatch wait for the comparison.
#[inline(always)]
fn stay_a_branch() {
    // SAFETY: it does nothing.
    unsafe { std::arch::asm!("", options(nomem, nostack, preserves_flags)) };
}

/// The comparison that quickening has stored as a number.
#[inline(always)]
fn comparison(number: u8) -> Comparison {
    // SAFETY: it was made with `as`.
    unsafe { std::mem::transmute::<u8, Comparison>(number) }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn branch(&mut self, condition: bool) -> Handled {
        if condition != self.has(OpFlags::NEGATED) {
            stay_a_branch();
            return self.go_to(self.target());
        }
        self.next()
    }

    #[inline(always)]
    pub(super) fn branch_checked(&mut self, condition: bool) -> Handled {
        if condition != self.has(OpFlags::NEGATED) {
            stay_a_branch();
            return self.go_to_checked(self.target());
        }
        self.next_checked()
    }

    /// Ends an instruction whose result is a boolean.
    #[inline(always)]
    pub(super) fn conclude(&mut self, condition: bool) -> Handled {
        let result = condition != self.has(OpFlags::NEGATED);
        match self.has(OpFlags::FUSED) {
            true if result => {
                stay_a_branch();
                self.go_to_checked(self.target())
            }
            true => self.go_to_checked(self.following(2)),
            false => self.produce_checked(result.into()),
        }
    }

    /// The second word of the cache counts down to the next look for native code.
    #[inline(always)]
    pub(super) fn loop_back(&mut self) -> Handled {
        let Some(count) = self.op.cache[1].get().checked_sub(1) else {
            cold_path();
            return self.stop(Stop::Hot);
        };
        self.op.cache[1].set(count);
        self.go_to_checked(self.target())
    }

    #[inline(always)]
    pub(super) fn jump_if(&mut self) -> Handled {
        let value = self.any_a();
        self.op.see(value.tag());
        if value.tag().is_in(TypeSet::BOOL | TypeSet::NULL) {
            return self.branch(value.tag() == Tag::True);
        }
        let condition = truth(value)?;
        self.release_a().branch_checked(condition)
    }

    #[inline(always)]
    pub(super) fn not(&mut self) -> Handled {
        let condition = truth(self.any_a())?;
        self.release_a().conclude(condition)
    }

    #[inline(always)]
    pub(super) fn jump_if_ordered(
        &mut self,
        right: &Value,
        ints: impl Fn(i64, i64) -> bool,
        floats: impl Fn(f64, f64) -> bool,
    ) -> Handled {
        let left = self.a();
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return self.branch(ints(left, right));
        }
        if let (Some(left), Some(right)) = (left.as_float(), right.as_float()) {
            return self.branch(floats(left, right));
        }
        cold_path();
        if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
            return self.branch(floats(left.to_float(), right.to_float()));
        }
        self.fall_back(Kind::JumpIfAnyComparison)
    }

    #[inline(always)]
    pub(super) fn jump_if_identical(&mut self, right: &Value) -> Handled {
        let left = self.a();
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return self.branch(left == right);
        }
        let by_contents = TypeSet::all() - (TypeSet::NULL | TypeSet::BOOL | TypeSet::INT | TypeSet::OBJECT);
        let condition = match (left.as_str(), right.as_str()) {
            (Some(left), Some(right)) if left.is_same(right) => true,
            (Some(left), Some(right)) if left.len() != right.len() || left.first() != right.first() => false,
            _ if left.tag() != right.tag() && TypeSet::MIXED.contains(left.tag().as_set() | right.tag().as_set()) => {
                false
            }
            _ if (left.tag().as_set() | right.tag().as_set()).intersects(by_contents) => {
                return self.fall_back(Kind::JumpIfAnyComparison);
            }
            _ => left.tag() != Tag::Object || left.bits() == right.bits(),
        };
        self.release_both().branch_checked(condition)
    }

    #[inline(always)]
    pub(super) fn jump_if_equal(&mut self) -> Handled {
        match (self.any_a().as_int(), self.any_b().as_int()) {
            (Some(left), Some(right)) => self.branch(left == right),
            _ => self.fall_back(Kind::JumpIfAnyComparison),
        }
    }

    /// `dst` is the comparison, and the variant has its operands the other way round.
    #[inline(always)]
    pub(super) fn jump_if_any_comparison(&mut self) -> Handled {
        let (a, b) = (self.any_a(), self.any_b());
        let (left, right) = if self.has(OpFlags::VARIANT) { (b, a) } else { (a, b) };
        let condition = test(comparison(self.op.dst.get() as u8), left, right)?;
        self.release_both().branch_checked(condition)
    }

    /// The cache holds the comparison.
    #[inline(always)]
    pub(super) fn compare(&mut self) -> Handled {
        let condition = test(comparison(self.op.cache[0].get() as u8), self.any_a(), self.any_b())?;
        self.release_both().conclude(condition)
    }

    /// The cache holds the tags that pass, and those that need the slow way.
    #[inline(always)]
    pub(super) fn test_type(&mut self) -> Option<bool> {
        // SAFETY: the borrow ends here.
        let tag = unsafe { self.any_a().target() }.tag() as u64;
        (tag & self.op.cache[1].get() == 0).then_some(tag & self.op.cache[0].get() != 0)
    }

    /// The cache holds the class; or zero, and how many classes had been declared when this one had not. The variant
    /// is `static`.
    #[inline(always)]
    pub(super) fn instance_of(&mut self) -> Handled {
        let object = defined(self.any_a())?.as_object();
        let condition = match self.op.cache[0].get() {
            _ if self.has(OpFlags::VARIANT) => {
                self.frame.called_class().map(|class| object.is_some_and(|it| it.class().is_a(class)))?
            }
            0 => (self.vm.worker.class_names.declared_count() as u64 == self.op.cache[1].get()).then_some(false)?,
            // SAFETY: it is not zero.
            _ => object.is_some_and(|object| object.class().is_a(unsafe { self.op.cached::<Class>(0) })),
        };
        self.release_a().conclude(condition)
    }

    #[inline(always)]
    pub(super) fn jump_if_null(&mut self) -> Handled {
        let tag = self.a().tag();
        tag.is_in(TypeSet::MIXED).then_some(())?;
        self.branch(tag == Tag::Null)
    }

    #[inline(always)]
    pub(super) fn jump_if_not_null(&mut self) -> Handled {
        let tag = self.a().tag();
        tag.is_in(TypeSet::MIXED).then_some(())?;
        self.branch(tag != Tag::Null)
    }

    /// The cache holds the number of the table.
    #[inline(always)]
    pub(super) fn switch(&mut self) -> Handled {
        let (function, table) = (self.frame.function(), SwitchId(self.op.cache[0].get() as u32));
        match function.code().switch_target(&function.prototype, table, defined(self.a())?) {
            Some(target) => self.go_to(function.code().op(target)),
            None => self.next(),
        }
    }
}
