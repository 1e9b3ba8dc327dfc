//! Fast paths for operators and casts.

use std::hint::cold_path;

use howdah_bytecode::{BinaryOp, CastType};
use howdah_numeric::{Number, Numeric, float_fits_int, parse_numeric, string_to_float, string_to_int};

use super::{Handled, Machine, defined};
use crate::interpreter::op::{Kind, OpFlags};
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

/// A number, or a string that is all one.
#[inline(always)]
fn numeric(value: &Value) -> Option<Number> {
    let value = defined(value)?;
    value.as_number().or_else(|| match parse_numeric(value.as_str()?) {
        Numeric::Whole(number) => Some(number),
        Numeric::Leading(_) | Numeric::None => None,
    })
}

impl Machine<'_> {
    /// For an instruction that has met only ints. Its first run has told the profile the result's type.
    #[inline(always)]
    pub(super) fn on_ints(&mut self, right: &Value, checked: impl Fn(i64, i64) -> Option<i64>) -> Handled {
        if let (Some(left), Some(right), true) = (self.a().as_int(), right.as_int(), self.is_simple_destination())
            && let Some(result) = checked(left, right)
        {
            return self.produce(Value::int(result));
        }
        cold_path();
        self.fall_back(Kind::AnyArithmetic)
    }

    #[inline(always)]
    pub(super) fn on_numbers(&mut self, right: &Value, operate: impl Fn(Number, Number) -> Option<Number>) -> Handled {
        let left = if self.known.contains(OpFlags::A_CONSTANT) { self.any_a() } else { self.a() };
        let floats = |left: f64, right: f64| Some(operate(Number::Float(left), Number::Float(right))?.to_float());
        let result = match (left.as_number(), right.as_number()) {
            _ if !self.is_simple_destination() => return self.fall_back(Kind::AnyArithmetic),
            (Some(Number::Float(left)), Some(Number::Float(right))) => Value::float(floats(left, right)?),
            (Some(Number::Int(left)), Some(Number::Int(right))) => {
                operate(Number::Int(left), Number::Int(right))?.into()
            }
            (Some(left), Some(right)) => Value::float(floats(left.to_float(), right.to_float())?),
            _ => return self.fall_back(Kind::AnyArithmetic),
        };
        self.produce_seen(result)
    }

    /// `number` is the operator. The variant says that the profile knows of operands other than numbers.
    #[inline(always)]
    pub(super) fn any_arithmetic(&mut self) -> Handled {
        let (op, left, right) = (binary_op(self.op.number.get()), self.any_a(), self.any_b());
        let result = match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => numbers(op, left, right)?,
            _ if !self.has(OpFlags::VARIANT) => return None,
            // On strings, the other operators mean something else.
            _ if matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide) => {
                numbers(op, numeric(left)?, numeric(right)?)?
            }
            _ => numbers(op, defined(left)?.as_number()?, defined(right)?.as_number()?)?,
        };
        self.release_both().produce_checked(result.into())
    }

    /// The second word of the cache is the step.
    #[inline(always)]
    pub(super) fn increment_local(&mut self) -> Handled {
        let Some(value) = self.a().as_int() else { return self.fall_back(Kind::Increment) };
        let value = value.checked_add(self.op.cache[1].get() as i64)?;
        // SAFETY: the payload of an int is its value.
        unsafe { self.cell(self.op.a.get()).as_ptr().cast::<i64>().write(value) };
        self.next()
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
