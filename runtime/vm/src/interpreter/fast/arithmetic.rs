//! Fast paths for operators and casts.

use std::hint::cold_path;

use howdah_bytecode::{BinaryOp, CastType};
use howdah_numeric::{Number, float_fits_int, string_to_float, string_to_int};

use super::{Handled, Machine, defined};
use crate::heap::heap;
use crate::interpreter::op::OpFlags;
use crate::operators::{add_numbers, compare_numbers, divide_numbers, multiply_numbers, subtract_numbers};
use crate::{Str, Tag, Value, View};

/// `left op right`, where both are numbers and nothing is to be reported.
#[inline(always)]
pub(super) fn numbers(op: BinaryOp, left: Number, right: Number) -> Option<Number> {
    Some(match (op, left, right) {
        (BinaryOp::Add, ..) => add_numbers(left, right),
        (BinaryOp::Subtract, ..) => subtract_numbers(left, right),
        (BinaryOp::Multiply, ..) => multiply_numbers(left, right),
        (BinaryOp::Divide, ..) => divide_numbers(left, right)?,
        (BinaryOp::Spaceship, ..) => Number::Int(compare_numbers(left, right) as i64),
        (_, Number::Int(left), Number::Int(right)) => Number::Int(match op {
            BinaryOp::Modulo => left.checked_rem(right)?,
            BinaryOp::BitAnd => left & right,
            BinaryOp::BitOr => left | right,
            BinaryOp::BitXor => left ^ right,
            BinaryOp::ShiftLeft => left.checked_shl(right.try_into().ok()?)?,
            BinaryOp::ShiftRight => left.checked_shr(right.try_into().ok()?)?,
            _ => return None,
        }),
        _ => return None,
    })
}

/// The operator that quickening has stored as a number.
#[inline(always)]
pub(super) fn binary_op(number: i32) -> BinaryOp {
    // SAFETY: it was made with `op as i32`.
    unsafe { std::mem::transmute::<u8, BinaryOp>(number as u8) }
}

/// Appends a string or an int. Anything else, and anything large, goes the slow way.
#[inline]
pub(super) fn append_to(text: &mut Str, tail: &Value) -> Option<()> {
    match tail.view() {
        View::String(tail) if !tail.is_same(text) => {
            heap().allocator.check(1, tail.len()).ok().map(|()| text.push(tail))
        }
        View::Int(number) => Some(text.push(itoa::Buffer::new().format(number).as_bytes())),
        _ => None,
    }
}

#[inline(never)]
fn concatenate(left: &Value, right: &Value) -> Option<Str> {
    fn bytes<'a>(value: &'a Value, digits: &'a mut itoa::Buffer) -> Option<&'a [u8]> {
        value.as_str().map(Str::as_bytes).or_else(|| Some(digits.format(value.as_int()?).as_bytes()))
    }
    let mut digits = [itoa::Buffer::new(); 2];
    let [first, second] = &mut digits;
    let (left, right) = (bytes(left, first)?, bytes(right, second)?);
    heap().allocator.check(1, left.len() + right.len()).ok().map(|()| Str::concat(&[left, right]))
}

impl Machine<'_> {
    /// For an instruction that has met only ints. Its first run has told the profile the result's type.
    #[inline(always)]
    pub(super) fn on_ints(
        &mut self,
        right: &Value,
        checked: impl Fn(i64, i64) -> Option<i64>,
        operate: impl Fn(Number, Number) -> Option<Number>,
    ) -> Handled {
        if let (Some(left), Some(right)) = (self.a().as_int(), right.as_int())
            && let Some(result) = checked(left, right)
        {
            return self.produce(Value::int(result));
        }
        cold_path();
        self.outlined(|this| this.arithmetic(right, operate))
    }

    #[inline(always)]
    pub(super) fn on_floats(&mut self, right: &Value, operate: impl Fn(Number, Number) -> Option<Number>) -> Handled {
        if let (Some(left), Some(right)) = (self.a().as_float(), right.as_float()) {
            return self.produce(Value::float(operate(Number::Float(left), Number::Float(right))?.to_float()));
        }
        cold_path();
        self.arithmetic(right, operate)
    }

    #[inline(always)]
    pub(super) fn arithmetic(&mut self, right: &Value, operate: impl Fn(Number, Number) -> Option<Number>) -> Handled {
        let left = self.a();
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return match operate(Number::Int(left), Number::Int(right))? {
                Number::Int(result) => self.produce_seen(Value::int(result)),
                Number::Float(result) => self.produce_seen(Value::float(result)),
            };
        }
        let (left, right) = match (left.as_float(), right.as_float()) {
            (Some(left), Some(right)) => (left, right),
            _ => match (left.as_number(), right.as_number()) {
                (Some(left), Some(right)) => (left.to_float(), right.to_float()),
                _ => return self.through_references(right, operate),
            },
        };
        self.produce_seen(Value::float(operate(Number::Float(left), Number::Float(right))?.to_float()))
    }

    #[inline(always)]
    fn through_references(&mut self, right: &Value, operate: impl Fn(Number, Number) -> Option<Number>) -> Handled {
        cold_path();
        self.outlined(|this| {
            let result = operate(defined(this.a())?.as_number()?, defined(right)?.as_number()?)?;
            this.release_both().produce_checked(result.into())
        })
    }

    #[inline(always)]
    pub(super) fn integers(&mut self, right: &Value, operate: impl Fn(i64, i64) -> Option<i64>) -> Handled {
        self.produce(Value::int(operate(self.a().as_int()?, right.as_int()?)?))
    }

    /// `number` is the operator.
    #[inline(always)]
    pub(super) fn other_arithmetic(&mut self) -> Handled {
        let result = numbers(binary_op(self.op.number.get()), self.any_a().as_number()?, self.any_b().as_number()?)?;
        self.produce_seen(result.into())
    }

    /// The second word of the cache is the step.
    #[inline(always)]
    pub(super) fn increment_local(&mut self) -> Handled {
        let Some(value) = self.a().as_int() else { return self.outlined(|this| this.increment()) };
        let value = value.checked_add(self.op.cache[1].get() as i64)?;
        // SAFETY: the payload of an int is its value.
        unsafe { self.cell(self.op.a.get()).as_ptr().cast::<i64>().write(value) };
        self.next()
    }

    #[inline(always)]
    pub(super) fn concat(&mut self) -> Handled {
        let (left, right) = (self.any_a(), defined(self.any_b())?);
        if self.has(OpFlags::A_CONSUMED) && left.as_str().is_some_and(|text| text.reference_count() == 1) {
            // SAFETY: the temporary is ours, and unshared, so it is not the right operand.
            append_to(unsafe { &mut *self.cell(self.op.a.get()).as_ptr() }.as_str_mut()?, right)?;
            let result = self.a().clone();
            return self.release_both().produce_checked(result);
        }
        let result = concatenate(defined(left)?, right)?;
        self.release_both().produce_checked(result.into())
    }

    /// `$a .= b`.
    #[inline(always)]
    pub(super) fn append(&mut self) -> Handled {
        // SAFETY: `append_to` sees to it that the right operand is another string.
        let text = unsafe { &mut *self.cell(self.op.a.get()).target().as_ptr() }.as_str_mut()?;
        append_to(text, defined(self.any_b())?)?;
        self.release_both().next_checked()
    }

    /// `number` is the type, and the variant keeps null.
    #[inline(always)]
    pub(super) fn cast(&mut self) -> Handled {
        const BOOL: i32 = CastType::Bool as i32;
        const INT: i32 = CastType::Int as i32;
        const FLOAT: i32 = CastType::Float as i32;
        const STRING: i32 = CastType::String as i32;
        let value = defined(self.any_a())?;
        let result = match (self.op.number.get(), value.view()) {
            (_, View::Null) if self.has(OpFlags::VARIANT) => Value::NULL,
            (BOOL, _) if value.tag() != Tag::Float => value.to_bool().into(),
            (INT, View::Int(_)) | (FLOAT, View::Float(_)) | (STRING, View::String(_)) => value.clone(),
            (INT, View::Float(float)) if float_fits_int(float) => Value::int(float as i64),
            (INT, View::String(text)) => string_to_int(text).into(),
            (FLOAT, View::Int(integer)) => Value::float(integer as f64),
            (FLOAT, View::String(text)) => string_to_float(text).into(),
            (STRING, View::Int(integer)) => Str::from_int(integer).into(),
            _ => return None,
        };
        self.release_a().produce_checked(result)
    }
}
