//! `++` and `--`.

use howdah_bytecode::BinaryOp;
use howdah_numeric::{Number, Numeric, parse_numeric};

use super::add_numbers;
use crate::{Result, Str, Value, View, Vm, type_error};

impl Vm {
    /// The value after `++`, or after `--`.
    pub(crate) fn increment(&mut self, value: &Value, decrement: bool) -> Result<Value> {
        let step = Number::Int(if decrement { -1 } else { 1 });
        let operation = if decrement { "Decrement" } else { "Increment" };
        match value.view() {
            View::Int(integer) => Ok(add_numbers(Number::Int(integer), step).into()),
            View::Float(float) => Ok(add_numbers(Number::Float(float), step).into()),
            View::Null if !decrement => Ok(Value::int(1)),
            View::Null | View::Bool(_) => {
                let future = "this will change in the next major version of PHP";
                self.warning(format!("{operation} on type {} has no effect, {future}", value.type_name()))?;
                Ok(value.clone())
            }
            View::String(text) => match parse_numeric(text) {
                Numeric::Whole(number) => Ok(add_numbers(number, step).into()),
                _ => self.increment_text(text, decrement),
            },
            _ => self
                .overloaded(if decrement { BinaryOp::Subtract } else { BinaryOp::Add }, value, &Value::int(1))?
                .ok_or_else(|| type_error(format!("Cannot {} {}", operation.to_lowercase(), value.type_name()))),
        }
    }

    fn increment_text(&mut self, text: &Str, decrement: bool) -> Result<Value> {
        if !decrement {
            self.deprecated("Increment on non-numeric string is deprecated, use str_increment() instead")?;
            Ok(increment_alphanumeric(text).into())
        } else if text.is_empty() {
            self.deprecated("Decrement on empty string is deprecated as non-numeric").map(|()| Value::int(-1))
        } else {
            self.deprecated("Decrement on non-numeric string has no effect and is deprecated").map(|()| text.into())
        }
    }
}

/// Counts on like an odometer whose wheels are digits or letters: `Az` to `Ba`, and `zz` to `aaa`.
pub fn increment_alphanumeric(text: &[u8]) -> Str {
    let mut result = Str::new(text);
    for wheel in result.make_mut().iter_mut().rev() {
        match *wheel {
            b'9' => *wheel = b'0',
            b'z' | b'Z' => *wheel -= b'z' - b'a',
            _ => {
                *wheel += u8::from(wheel.is_ascii_alphanumeric());
                return result;
            }
        }
    }
    let carry = result.first().copied().filter(u8::is_ascii_alphabetic).unwrap_or(b'1');
    Str::concat(&[&[carry], &result])
}
