//! `BcMath\Number`.

use howdah_ext_standard_data::rounding_mode;
use howdah_numeric::RoundingMode;
use howdah_vm::bytecode::BinaryOp;
use howdah_vm::*;

use crate::decimal::Refusal;
use crate::operators::{self, Scaled};
use crate::{checked_precision, checked_scale, malformed};

pub const CLASSES: &[BuiltinClass] = &[BigNumber::CLASS];

const HANDLERS: Handlers = Handlers {
    operate: Some(operators::operate),
    compare: Some(operators::compare),
    to_bool: Some(|number| own(number).is_ok_and(|it| !it.value.is_zero())),
    ..Handlers::NONE
};

/// A parameter of a method, whose wrong type PHP describes in words of its own.
struct Operand(Scaled);

impl<'a> FromArgument<'a> for Operand {
    const TYPE: TypeName = TypeName::new("BcMath\\Number|string|int");

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, index: usize) -> Result<Self> {
        let position = index as u32 + 1;
        let given = Value::from_argument(vm, arguments, index)?;
        arguments.check(vm, index).map_err(|thrown| match thrown.cause() {
            Cause::Deferred { class: "TypeError", .. } => argument_type_error(
                position,
                format!("must be of type int, string, or BcMath\\Number, {} given", given.value_name()),
            ),
            _ => thrown,
        })?;
        Scaled::of(<&Value>::from_argument(vm, arguments, index)?).map(Self).ok_or_else(|| malformed(position))
    }
}

fn own(this: &Object) -> Result<Scaled> {
    Ok(this.state::<Scaled>()?.clone())
}

fn optional_scale(position: u32, scale: Option<i64>) -> Result<Option<usize>> {
    scale.map(|scale| checked_scale(position, scale)).transpose()
}

/// For the methods that take the exponent first, and then the modulus.
fn refuse(refusal: Refusal) -> Thrown {
    match refusal.operand() {
        0 => value_error(format!("Base number {}", refusal.complaint())),
        position => argument_error(position, refusal.complaint()),
    }
}

fn calculate(vm: &mut Vm, this: &Object, op: BinaryOp, other: Operand, scale: Option<i64>) -> Result<Object> {
    let refuse = |refusal: Refusal| argument_error(1, format!("exponent {}", refusal.complaint()));
    own(this)?.apply(op, &other.0, optional_scale(2, scale)?, refuse)?.into_object(vm)
}

fn rounded(vm: &mut Vm, this: &Object, places: i64, mode: RoundingMode) -> Result<Object> {
    Scaled::new(own(this)?.value.round(places, mode)?, places.max(0) as usize)?.into_object(vm)
}

fn check_unset(this: &Object) -> Result<()> {
    let is_unset = this.stored(name!("value")).is_null();
    if is_unset { Ok(()) } else { Err(error("Cannot modify readonly property BcMath\\Number::$value")) }
}

struct BigNumber;

#[php_class(
    "namespace BcMath; final readonly class Number implements \\Stringable { public string $value; public int $scale; }",
    state = Scaled, handlers = HANDLERS, strict_properties
)]
impl BigNumber {
    fn __construct(this: &Object, #[ty("string|int")] num: &Value) -> Result<()> {
        check_unset(this)?;
        Scaled::of(num).ok_or_else(|| malformed(1))?.store_in(this)
    }

    #[php(returns = "BcMath\\Number")]
    fn add(vm: &mut Vm, this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<Object> {
        calculate(vm, this, BinaryOp::Add, num, scale)
    }

    #[php(returns = "BcMath\\Number")]
    fn sub(vm: &mut Vm, this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<Object> {
        calculate(vm, this, BinaryOp::Subtract, num, scale)
    }

    #[php(returns = "BcMath\\Number")]
    fn mul(vm: &mut Vm, this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<Object> {
        calculate(vm, this, BinaryOp::Multiply, num, scale)
    }

    #[php(returns = "BcMath\\Number")]
    fn div(vm: &mut Vm, this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<Object> {
        calculate(vm, this, BinaryOp::Divide, num, scale)
    }

    #[php(returns = "BcMath\\Number")]
    fn r#mod(vm: &mut Vm, this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<Object> {
        calculate(vm, this, BinaryOp::Modulo, num, scale)
    }

    fn divmod(vm: &mut Vm, this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<Array> {
        let (dividend, Operand(divisor)) = (own(this)?, num);
        let scale = optional_scale(2, scale)?.unwrap_or(dividend.scale.max(divisor.scale));
        let (quotient, remainder) = dividend.value.divide_with_remainder(&divisor.value)?;
        Ok(Array::from_iter([
            Scaled::new(quotient, 0)?.into_object(vm)?,
            Scaled::new(remainder, scale)?.into_object(vm)?,
        ]))
    }

    #[php(returns = "BcMath\\Number")]
    fn powmod(
        vm: &mut Vm,
        this: &Object,
        exponent: Operand,
        modulus: Operand,
        #[default(null)] scale: Option<i64>,
    ) -> Result<Object> {
        let scale = optional_scale(3, scale)?.unwrap_or(0);
        Scaled::new(own(this)?.value.power_modulo(&exponent.0.value, &modulus.0.value, refuse)?, scale)?.into_object(vm)
    }

    #[php(returns = "BcMath\\Number")]
    fn pow(vm: &mut Vm, this: &Object, exponent: Operand, #[default(null)] scale: Option<i64>) -> Result<Object> {
        calculate(vm, this, BinaryOp::Power, exponent, scale)
    }

    #[php(returns = "BcMath\\Number")]
    fn sqrt(vm: &mut Vm, this: &Object, #[default(null)] scale: Option<i64>) -> Result<Object> {
        let square = own(this)?;
        square.approximate(optional_scale(1, scale)?, |scale| square.value.square_root(scale, refuse))?.into_object(vm)
    }

    #[php(returns = "BcMath\\Number")]
    fn floor(vm: &mut Vm, this: &Object) -> Result<Object> {
        rounded(vm, this, 0, RoundingMode::NegativeInfinity)
    }

    #[php(returns = "BcMath\\Number")]
    fn ceil(vm: &mut Vm, this: &Object) -> Result<Object> {
        rounded(vm, this, 0, RoundingMode::PositiveInfinity)
    }

    #[php(returns = "BcMath\\Number")]
    fn round(
        vm: &mut Vm,
        this: &Object,
        #[default(0)] precision: i64,
        #[ty("RoundingMode")]
        #[default(null, php = "\\RoundingMode::HalfAwayFromZero")]
        mode: Option<&Object>,
    ) -> Result<Object> {
        let mode = mode.and_then(rounding_mode).unwrap_or(RoundingMode::HalfAwayFromZero);
        rounded(vm, this, checked_precision(1, precision)?, mode)
    }

    fn compare(this: &Object, num: Operand, #[default(null)] scale: Option<i64>) -> Result<i64> {
        Ok(own(this)?.value.compare(&num.0.value, optional_scale(2, scale)?.unwrap_or(usize::MAX))? as i64)
    }

    fn __to_string(this: &Object) -> Str {
        this.stored(name!("value")).into_str().unwrap_or_default()
    }

    fn __serialize(this: &Object) -> Array {
        Array::from_entries([("value", this.stored(name!("value")))])
    }

    fn __unserialize(this: &Object, data: &Array) -> Result<()> {
        check_unset(this)?;
        let text = data.get("value").filter(|value| value.as_str().is_some_and(|text| !text.is_empty()));
        let invalid = || exception("Exception", "Invalid serialization data for BcMath\\Number object");
        text.and_then(Scaled::of).ok_or_else(invalid)?.store_in(this)
    }
}
