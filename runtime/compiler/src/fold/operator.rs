//! Operators on literals, for the plain cases: numbers with numbers, and strings with strings and integers.

use std::borrow::Cow;
use std::cmp::Ordering;

use howdah_bytecode::{Literal, TypeSet};
use howdah_numeric::Number;
use howdah_syntax::ast::{BinaryOperator, CastType, UnaryOperator};

pub fn type_of(value: &Literal) -> TypeSet {
    match value {
        Literal::Null => TypeSet::NULL,
        Literal::Bool(false) => TypeSet::FALSE,
        Literal::Bool(true) => TypeSet::TRUE,
        Literal::Int(_) => TypeSet::INT,
        Literal::Float(_) => TypeSet::FLOAT,
        Literal::String(_) => TypeSet::STRING,
        Literal::Array(_) => TypeSet::ARRAY,
    }
}

pub fn type_name(value: &Literal) -> &'static str {
    match value {
        Literal::Null => "null",
        Literal::Bool(_) => "bool",
        Literal::Int(_) => "int",
        Literal::Float(_) => "float",
        Literal::String(_) => "string",
        Literal::Array(_) => "array",
    }
}

pub fn is_truthy(value: &Literal) -> Option<bool> {
    Some(match value {
        Literal::Null => false,
        Literal::Bool(flag) => *flag,
        Literal::Int(number) => *number != 0,
        Literal::Float(number) if number.is_nan() => return None,
        Literal::Float(number) => *number != 0.0,
        Literal::String(text) => !matches!(&text[..], b"" | b"0"),
        Literal::Array(entries) => !entries.is_empty(),
    })
}

/// A float has no fixed text, as that depends on the `precision` setting.
pub fn to_text(value: &Literal) -> Option<Cow<'_, [u8]>> {
    Some(match value {
        Literal::Null | Literal::Bool(false) => b"".into(),
        Literal::Bool(true) => b"1".into(),
        Literal::Int(number) => number.to_string().into_bytes().into(),
        Literal::String(text) => text[..].into(),
        Literal::Float(_) | Literal::Array(_) => return None,
    })
}

fn to_number(value: &Literal) -> Option<Number> {
    match *value {
        Literal::Int(number) => Some(Number::Int(number)),
        Literal::Float(number) => Some(Number::Float(number)),
        _ => None,
    }
}

pub fn cast(to: CastType, value: Literal) -> Option<Literal> {
    match (to, &value) {
        (CastType::Bool, _) => is_truthy(&value).map(Literal::Bool),
        (CastType::String, _) => to_text(&value).map(|text| Literal::String(text.into())),
        (CastType::Float, _) => to_number(&value).map(|number| Literal::Float(number.to_float())),
        (CastType::Int, Literal::Int(_)) | (CastType::Array, Literal::Array(_)) => Some(value),
        _ => None,
    }
}

pub fn unary(operator: UnaryOperator, value: &Literal) -> Option<Literal> {
    match (operator, value) {
        (UnaryOperator::Not, _) => is_truthy(value).map(|truth| Literal::Bool(!truth)),
        (UnaryOperator::Plus, _) => binary(BinaryOperator::Multiply, value, &Literal::Int(1)),
        (UnaryOperator::Minus, _) => binary(BinaryOperator::Multiply, value, &Literal::Int(-1)),
        (UnaryOperator::BitNot, Literal::Int(bits)) => Some(Literal::Int(!bits)),
        (UnaryOperator::BitNot, _) => None,
    }
}

pub fn binary(operator: BinaryOperator, left: &Literal, right: &Literal) -> Option<Literal> {
    use BinaryOperator::*;
    let compare = |test: fn(Ordering) -> bool| order(left, right).map(|order| Literal::Bool(test(order)));
    let is_comparable = !matches!(left, Literal::Array(_));
    match operator {
        Xor => Some(Literal::Bool(is_truthy(left)? != is_truthy(right)?)),
        Identical => is_comparable.then(|| Literal::Bool(left == right)),
        NotIdentical => is_comparable.then(|| Literal::Bool(left != right)),
        Equal => compare(Ordering::is_eq),
        NotEqual => compare(Ordering::is_ne),
        Less => compare(Ordering::is_lt),
        LessOrEqual => compare(Ordering::is_le),
        Greater => compare(Ordering::is_gt),
        GreaterOrEqual => compare(Ordering::is_ge),
        Spaceship => order(left, right).map(|order| Literal::Int(order as i64)),
        _ => match (to_number(left)?, to_number(right)?) {
            (Number::Int(left), Number::Int(right)) => integer_arithmetic(operator, left, right),
            (left, right) => float_arithmetic(operator, left.to_float(), right.to_float()),
        },
    }
}

fn order(left: &Literal, right: &Literal) -> Option<Ordering> {
    match (to_number(left)?, to_number(right)?) {
        (Number::Int(left), Number::Int(right)) => Some(left.cmp(&right)),
        (left, right) => left.to_float().partial_cmp(&right.to_float()),
    }
}

fn integer_arithmetic(operator: BinaryOperator, left: i64, right: i64) -> Option<Literal> {
    use BinaryOperator::*;
    let exact = match operator {
        Add => left.checked_add(right),
        Subtract => left.checked_sub(right),
        Multiply => left.checked_mul(right),
        Divide => left.checked_div(right).filter(|quotient| quotient * right == left),
        Modulo => left.checked_rem(right),
        Power => left.checked_pow(right.try_into().ok()?),
        BitAnd => Some(left & right),
        BitOr => Some(left | right),
        BitXor => Some(left ^ right),
        ShiftLeft => left.checked_shl(right.try_into().ok()?),
        ShiftRight => left.checked_shr(right.try_into().ok()?),
        _ => None,
    };
    exact.map(Literal::Int).or_else(|| float_arithmetic(operator, left as f64, right as f64))
}

fn float_arithmetic(operator: BinaryOperator, left: f64, right: f64) -> Option<Literal> {
    Some(Literal::Float(match operator {
        BinaryOperator::Add => left + right,
        BinaryOperator::Subtract => left - right,
        BinaryOperator::Multiply => left * right,
        BinaryOperator::Divide if right != 0.0 => left / right,
        _ => return None,
    }))
}
