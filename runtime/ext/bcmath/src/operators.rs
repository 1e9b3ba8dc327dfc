//! Arithmetic on numbers that know their scale, and PHP's operators on `BcMath\Number`.

use std::cmp::Ordering;
use std::rc::Rc;

use howdah_vm::bytecode::BinaryOp;
use howdah_vm::*;

use crate::LARGEST_SCALE;
use crate::decimal::{Decimal, Refusal, Refuse};

/// How many more decimals an inexact result gets when no scale is asked for.
const EXTRA_DECIMALS: usize = 10;

/// A number, and how many decimals it shows.
#[derive(Clone, Default)]
pub struct Scaled {
    pub value: Rc<Decimal>,
    pub scale: usize,
}

impl NativeState for Scaled {
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

fn within_limit(scale: usize) -> Result<usize> {
    if scale <= LARGEST_SCALE as usize { Ok(scale) } else { Err(value_error("scale of the result is too large")) }
}

impl Scaled {
    pub fn new(value: Decimal, scale: usize) -> Result<Self> {
        Ok(Self { value: value.truncate(scale)?.into(), scale })
    }

    /// `None` for a malformed string, or a value that is none of int, string and `BcMath\Number`.
    pub fn of(operand: &Value) -> Option<Self> {
        match operand.view() {
            View::Int(integer) => Some(Self { value: Rc::new(integer.into()), scale: 0 }),
            View::String(text) => Decimal::parse(text).map(|(value, scale)| Self { value: value.into(), scale }),
            _ => Some(operand.as_object()?.state::<Self>().ok()?.clone()),
        }
    }

    /// An inexact result at the scale asked for, or else with those of the extra decimals that it needs.
    pub fn approximate(&self, scale: Option<usize>, compute: impl Fn(usize) -> Result<Decimal>) -> Result<Self> {
        let value = compute(scale.map_or_else(|| within_limit(self.scale + EXTRA_DECIMALS), Ok)?)?;
        let scale = scale.unwrap_or_else(|| value.significant_decimals(EXTRA_DECIMALS));
        Self::new(value, scale)
    }

    /// Any operator but the six of arithmetic is taken for `%`.
    pub fn apply(&self, op: BinaryOp, other: &Self, scale: Option<usize>, refuse: Refuse) -> Result<Self> {
        let (left, right, wider) = (&self.value, &other.value, self.scale.max(other.scale));
        let scale_or = |natural: usize| scale.map_or_else(|| within_limit(natural), Ok);
        match op {
            BinaryOp::Add => Self::new(left.add(right)?, scale_or(wider)?),
            BinaryOp::Subtract => Self::new(left.subtract(right)?, scale_or(wider)?),
            BinaryOp::Multiply => Self::new(left.multiply(right)?, scale_or(self.scale + other.scale)?),
            BinaryOp::Divide => self.approximate(scale, |scale| left.divide(right, scale)),
            BinaryOp::Power => match right.to_exponent(refuse)? {
                exponent @ ..0 => self.approximate(scale, |scale| left.power(exponent, scale)),
                exponent => {
                    let scale = scale_or(self.scale.saturating_mul(exponent as usize))?;
                    Self::new(left.power(exponent, scale)?, scale)
                }
            },
            _ => Self::new(left.remainder(right)?, scale_or(wider)?),
        }
    }

    pub fn store_in(self, object: &Object) -> Result<()> {
        object.put(name!("value"), self.value.format(self.scale)?);
        object.put(name!("scale"), self.scale);
        *object.state_mut()? = self;
        Ok(())
    }

    pub fn into_object(self, vm: &mut Vm) -> Result<Object> {
        let object = vm.class("BcMath\\Number").and_then(|class| vm.instantiate(class))?;
        self.store_in(&object).map(|()| object)
    }
}

/// An int, a string or a `BcMath\Number`, if the value is one or can be taken for an int.
pub fn coerce(vm: &mut Vm, operand: &Value) -> Result<Option<Value>> {
    Ok(match operand.view() {
        View::Int(_) | View::String(_) => Some(operand.clone()),
        View::Object(object) => object.state_cell::<Scaled>().map(|_| operand.clone()),
        View::Bool(flag) => Some(i64::from(flag).into()),
        View::Float(float) if howdah_numeric::float_fits_int(float) => {
            Some(vm.float_to_int_implicitly(float, None)?.into())
        }
        _ => None,
    })
}

pub fn operate(vm: &mut Vm, op: BinaryOp, left: &Value, right: &Value) -> Result<Option<Value>> {
    use BinaryOp::*;
    if !matches!(op, Add | Subtract | Multiply | Divide | Modulo | Power) {
        return Ok(None);
    }
    let (Some(left), Some(right)) = (coerce(vm, left)?, coerce(vm, right)?) else { return Ok(None) };
    let read = |side: &str, operand: &Value| {
        Scaled::of(operand)
            .ok_or_else(|| value_error(format!("{side} string operand cannot be converted to BcMath\\Number")))
    };
    let refuse = |refusal: Refusal| value_error(format!("exponent {}", refusal.complaint()));
    let result = read("Left", &left)?.apply(op, &read("Right", &right)?, None, refuse)?;
    Ok(Some(result.into_object(vm)?.into()))
}

pub fn compare(vm: &mut Vm, this: &Object, other: &Value, (): ()) -> Result<Option<Option<Ordering>>> {
    let other = coerce(vm, other)?.as_ref().and_then(Scaled::of);
    let this = this.state::<Scaled>()?;
    other.map(|other| this.value.compare(&other.value, usize::MAX)).transpose().map(Some)
}
