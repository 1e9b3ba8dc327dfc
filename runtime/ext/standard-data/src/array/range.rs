//! `range`, of integers, floats or bytes.

use howdah_numeric::{Numeric, float_fits_int, parse_numeric};
use howdah_vm::*;

use super::MAX_LEN;

pub const FUNCTIONS: &[Builtin] = functions![range];

#[derive(Clone, Copy)]
enum Bound {
    Number(Number),
    /// A string of one digit, which is a byte or a number according to the other bound.
    Digit(u8),
    Byte(u8),
}

impl Bound {
    fn read(vm: &mut Vm, value: &Value, position: u32, name: &str) -> Result<Self> {
        let Some(text) = value.as_str() else { return finite(value.to_number(vm)?, position).map(Self::Number) };
        let mut warn = |complaint| vm.function_warning(format!("Argument #{position} (${name}) {complaint}"));
        match (text.as_bytes(), parse_numeric(text)) {
            ([], _) => warn("must not be empty, casted to 0").map(|()| Self::Number(Number::Int(0))),
            (&[digit], Numeric::Whole(_)) => Ok(Self::Digit(digit)),
            (_, Numeric::Whole(number)) => finite(number, position).map(Self::Number),
            (&[byte], _) => Ok(Self::Byte(byte)),
            (&[byte, ..], _) => warn("must be a single byte, subsequent bytes are ignored").map(|()| Self::Byte(byte)),
        }
    }

    fn to_number(self) -> Number {
        match self {
            Self::Number(number) => number,
            Self::Digit(digit) => Number::Int((digit - b'0').into()),
            Self::Byte(_) => Number::Int(0),
        }
    }
}

fn finite(number: Number, position: u32) -> Result<Number> {
    match number.to_float() {
        float if float.is_nan() => Err(argument_error(position, "must be a finite number, NAN provided")),
        float if float.is_infinite() => Err(argument_error(position, "must be a finite number, INF provided")),
        _ => Ok(number),
    }
}

#[php_function]
fn range(
    vm: &mut Vm,
    #[ty("string|int|float")] start: &Value,
    #[ty("string|int|float")] end: &Value,
    #[default(Number::Int(1), php = "1")] step: Number,
) -> Result<Array> {
    use Bound::{Byte, Digit};
    let step = match finite(step, 3)? {
        Number::Int(i64::MIN) => return Err(argument_error(3, format!("must be greater than {}", i64::MIN))),
        step if step.to_float() == 0.0 => return Err(argument_error(3, "cannot be 0")),
        Number::Float(step) if step.fract() == 0.0 && float_fits_int(step.abs()) => Number::Int(step as i64),
        step => step,
    };
    let (start, end) = (Bound::read(vm, start, 1, "start")?, Bound::read(vm, end, 2, "end")?);
    let mixed = |number: &str, byte: &str| {
        format!(
            "Argument {number} must be a single byte string if argument {byte} is a single byte string, argument {byte} converted to 0"
        )
    };
    match (start, end, step) {
        (Byte(start) | Digit(start), Byte(end) | Digit(end), Number::Int(step)) => {
            return int_range(start.into(), end.into(), step, |byte| Str::from_byte(byte as u8).into());
        }
        (Bound::Number(_), Byte(_), _) => vm.function_warning(mixed("#1 ($start)", "#2 ($end)"))?,
        (Byte(_), Bound::Number(_), _) => vm.function_warning(mixed("#2 ($end)", "#1 ($start)"))?,
        (Byte(_), ..) | (_, Byte(_), _) => vm.function_warning(
            "Argument #3 ($step) must be of type int when generating an array of characters, inputs converted to 0",
        )?,
        _ => {}
    }
    match (start.to_number(), end.to_number(), step) {
        (Number::Int(start), Number::Int(end), Number::Int(step)) => int_range(start, end, step, Value::int),
        (start, end, step) => float_range(start.to_float(), end.to_float(), step.to_float()),
    }
}

fn check_step(goes_against_range: bool, exceeds_range: bool) -> Result<()> {
    if goes_against_range {
        return Err(argument_error(3, "must be greater than 0 for increasing ranges"));
    }
    if exceeds_range {
        return Err(argument_error(
            3,
            "must be less than the range spanned by argument #1 ($start) and argument #2 ($end)",
        ));
    }
    Ok(())
}

fn int_range(start: i64, end: i64, step: i64, element: impl Fn(i64) -> Value) -> Result<Array> {
    let (span, stride) = (start.abs_diff(end), step.unsigned_abs());
    check_step(start < end && step < 0, span != 0 && span < stride)?;
    let (steps, most) = (span / stride, MAX_LEN as u64 - 1);
    if steps >= most {
        let (excess, low, high) = (steps - most, start.min(end), start.max(end));
        return Err(value_error(format!(
            "The supplied range exceeds the maximum array size by {excess} elements: start={low}, end={high}, \
             step={stride}. Calculated size: {steps}. Maximum size: {MAX_LEN}."
        )));
    }
    heap().allocator.check(steps as usize, size_of::<Value>())?;
    let step = if start < end { step.abs() } else { -step.abs() };
    Ok(Array::from_fn(steps as usize + 1, |index| element(start.wrapping_add(step.wrapping_mul(index as i64)))))
}

fn float_range(start: f64, end: f64, step: f64) -> Result<Array> {
    let (low, high, stride) = (start.min(end), start.max(end), step.abs());
    check_step(start < end && step < 0.0, low != high && high - low < stride)?;
    let size = (high - low) / stride + 1.0;
    if size >= MAX_LEN as f64 {
        let excess = size - MAX_LEN as f64;
        return Err(value_error(format!(
            "The supplied range exceeds the maximum array size by {excess:.1} elements: start={low:.1}, end={high:.1}, \
             step={stride:.1}. Max size: {MAX_LEN}"
        )));
    }
    let step = if start < end { stride } else { -stride };
    let mut array = Array::try_with_capacity(size.round() as usize)?;
    let elements = (0..size.round() as usize).map(|index| start + index as f64 * step);
    array.extend(elements.take_while(|element| (low..=high).contains(element)));
    Ok(array)
}
