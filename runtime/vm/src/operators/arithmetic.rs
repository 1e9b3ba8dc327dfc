//! The binary operators, and `~`.

use howdah_bytecode::BinaryOp;
use howdah_numeric::{Number, Numeric, int_pow, parse_numeric};

use crate::heap::heap;
use crate::{Array, Result, Str, Thrown, Value, View, Vm, exception, type_error};

macro_rules! overflowing_to_float {
    ($($name:ident: $checked:ident, $operator:tt;)*) => {$(
        #[inline(always)]
        pub fn $name(left: Number, right: Number) -> Number {
            if let (Number::Int(left), Number::Int(right)) = (left, right)
                && let Some(result) = left.$checked(right)
            {
                return Number::Int(result);
            }
            Number::Float(left.to_float() $operator right.to_float())
        }
    )*};
}

overflowing_to_float! {
    add_numbers: checked_add, +;
    subtract_numbers: checked_sub, -;
    multiply_numbers: checked_mul, *;
}

/// `None` for a division by zero.
#[inline(always)]
pub fn divide_numbers(left: Number, right: Number) -> Option<Number> {
    match (left, right) {
        _ if right.to_float() == 0.0 => None,
        (Number::Int(left), Number::Int(right)) if left.checked_rem(right) == Some(0) => {
            Some(Number::Int(left / right))
        }
        _ => Some(Number::Float(left.to_float() / right.to_float())),
    }
}

#[cold]
fn unsupported(op: BinaryOp, left: &Value, right: &Value) -> Thrown {
    type_error(format!("Unsupported operand types: {} {} {}", left.type_name(), op.symbol(), right.type_name()))
}

impl Vm {
    /// `left op right`, for values that are no references. An unshared `left` is changed in place.
    pub fn binary(&mut self, op: BinaryOp, left: Value, right: &Value) -> Result<Value> {
        use BinaryOp::*;
        match (op, left.view(), right.view()) {
            (Concat, ..) => self.concat(left, right).map(Value::from),
            (LogicalXor, ..) => Ok((left.is_true(self)? != right.is_true(self)?).into()),
            (Spaceship, ..) => Ok((self.compare(&left, right)? as i64).into()),
            (_, View::Object(_), _) | (_, _, View::Object(_))
                if let Some(it) = self.overloaded(op, &left, right)? =>
            {
                Ok(it)
            }
            (Add, View::Array(_), View::Array(right)) => Ok(union(left.into_array().unwrap_or_default(), right).into()),
            (BitAnd | BitOr | BitXor, View::String(left), View::String(right)) => Ok(bytewise(op, left, right).into()),
            (Add | Subtract | Multiply | Divide | Power, ..) => {
                let fail = || unsupported(op, &left, right);
                let operands =
                    (self.numeric_operand(&left)?.ok_or_else(fail)?, self.numeric_operand(right)?.ok_or_else(fail)?);
                self.arithmetic(op, operands.0, operands.1).map(Value::from)
            }
            _ => {
                let fail = || unsupported(op, &left, right);
                let operands =
                    (self.integer_operand(&left)?.ok_or_else(fail)?, self.integer_operand(right)?.ok_or_else(fail)?);
                integer_arithmetic(op, operands.0, operands.1).map(Value::from)
            }
        }
    }

    /// The result, if the class of either operand defines the operator.
    #[cold]
    pub(super) fn overloaded(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Result<Option<Value>> {
        let handler = [left, right].into_iter().find_map(|operand| operand.as_object()?.class().handlers.operate);
        handler.map_or(Ok(None), |operate| operate(self, op, left, right))
    }

    fn concat(&mut self, left: Value, right: &Value) -> Result<Str> {
        let mut left = if left.as_str().is_some() { left.into_str().unwrap_or_default() } else { left.to_str(self)? };
        let right = right.to_str(self)?;
        if left.is_empty() {
            return Ok(right);
        }
        heap().allocator.check(1, right.len() + if left.reference_count() == 1 { 0 } else { left.len() })?;
        left.push(&right);
        Ok(left)
    }

    fn arithmetic(&mut self, op: BinaryOp, left: Number, right: Number) -> Result<Number> {
        Ok(match (op, left, right) {
            (BinaryOp::Add, ..) => add_numbers(left, right),
            (BinaryOp::Subtract, ..) => subtract_numbers(left, right),
            (BinaryOp::Multiply, ..) => multiply_numbers(left, right),
            (BinaryOp::Divide, ..) => {
                divide_numbers(left, right).ok_or_else(|| exception("DivisionByZeroError", "Division by zero"))?
            }
            (_, Number::Int(base), Number::Int(exponent)) if exponent >= 0 => int_pow(base, exponent),
            _ => {
                if left.to_float() == 0.0 && right.to_float() < 0.0 {
                    self.deprecated("Power of base 0 and negative exponent is deprecated")?;
                }
                Number::Float(left.to_float().powf(right.to_float()))
            }
        })
    }

    /// `None` if arithmetic does not take the value.
    #[inline]
    pub fn numeric_operand(&mut self, value: &Value) -> Result<Option<Number>> {
        Ok(match value.view() {
            View::Null | View::Bool(_) => Some(Number::Int(value.to_bool().into())),
            View::String(text) => match parse_numeric(text) {
                Numeric::Whole(number) => Some(number),
                Numeric::Leading(number) => self.warning("A non-numeric value encountered").map(|()| Some(number))?,
                Numeric::None => None,
            },
            View::Object(object) if object.class().handlers.numeric_text.is_some() => Some(value.to_number(self)?),
            _ => value.as_number(),
        })
    }

    fn integer_operand(&mut self, value: &Value) -> Result<Option<i64>> {
        match self.numeric_operand(value)? {
            Some(Number::Float(float)) => self.float_to_int_implicitly(float, value.as_str()).map(Some),
            Some(Number::Int(integer)) => Ok(Some(integer)),
            None => Ok(None),
        }
    }

    pub(crate) fn bit_not(&mut self, value: &Value) -> Result<Value> {
        match value.view() {
            View::Int(integer) => Ok((!integer).into()),
            View::Float(float) => Ok((!self.float_to_int_implicitly(float, None)?).into()),
            View::String(text) => Ok(text.iter().map(|byte| !byte).collect::<Vec<u8>>().into()),
            _ => Err(type_error(format!("Cannot perform bitwise not on {}", value.value_name()))),
        }
    }
}

fn integer_arithmetic(op: BinaryOp, left: i64, right: i64) -> Result<i64> {
    Ok(match op {
        BinaryOp::Modulo if right == 0 => return Err(exception("DivisionByZeroError", "Modulo by zero")),
        BinaryOp::Modulo => left.wrapping_rem(right),
        BinaryOp::BitAnd => left & right,
        BinaryOp::BitOr => left | right,
        BinaryOp::BitXor => left ^ right,
        _ if right < 0 => return Err(exception("ArithmeticError", "Bit shift by negative number")),
        BinaryOp::ShiftLeft if right >= 64 => 0,
        BinaryOp::ShiftLeft => left << right,
        _ => left >> right.min(63),
    })
}

fn union(mut left: Array, right: &Array) -> Array {
    for (key, value) in right {
        if !left.contains_key(key) {
            left.insert(key, value.to_element());
        }
    }
    left
}

/// `|` keeps the tail of the longer string; `&` and `^` drop it.
fn bytewise(op: BinaryOp, left: &[u8], right: &[u8]) -> Str {
    let (longer, shorter) = if left.len() >= right.len() { (left, right) } else { (right, left) };
    let mut result = Str::new(if op == BinaryOp::BitOr { longer } else { &longer[..shorter.len()] });
    let pairs = result.make_mut().iter_mut().zip(shorter);
    match op {
        BinaryOp::BitAnd => pairs.for_each(|(byte, other)| *byte &= other),
        BinaryOp::BitOr => pairs.for_each(|(byte, other)| *byte |= other),
        _ => pairs.for_each(|(byte, other)| *byte ^= other),
    }
    result
}
