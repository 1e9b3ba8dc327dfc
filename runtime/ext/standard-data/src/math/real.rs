//! Arithmetic, and the functions of real analysis.

use std::f64::consts;

use howdah_vm::bytecode::BinaryOp;
use howdah_vm::*;

constants! {
    M_E: f64 = consts::E;
    M_LOG2E: f64 = consts::LOG2_E;
    M_LOG10E: f64 = consts::LOG10_E;
    M_LN2: f64 = consts::LN_2;
    M_LN10: f64 = consts::LN_10;
    M_PI: f64 = consts::PI;
    M_PI_2: f64 = consts::FRAC_PI_2;
    M_PI_4: f64 = consts::FRAC_PI_4;
    M_1_PI: f64 = consts::FRAC_1_PI;
    M_2_PI: f64 = consts::FRAC_2_PI;
    M_SQRTPI: f64 = 1.772453850905516;
    M_2_SQRTPI: f64 = consts::FRAC_2_SQRT_PI;
    M_SQRT2: f64 = consts::SQRT_2;
    M_SQRT1_2: f64 = consts::FRAC_1_SQRT_2;
    M_SQRT3: f64 = 1.7320508075688772;
    M_LNPI: f64 = 1.1447298858494002;
    M_EULER: f64 = consts::EULER_GAMMA;
    INF: f64 = f64::INFINITY;
    NAN: f64 = f64::NAN;
}

macro_rules! float_functions {
    ($($name:ident($($parameter:ident),*) -> $result:ty = $value:expr;)*) => {
        pub const FUNCTIONS: &[Builtin] = functions![abs, intdiv, pow, log, $($name),*];

        $(#[php_function]
        fn $name($($parameter: f64),*) -> $result {
            $value
        })*
    };
}

float_functions! {
    pi() -> f64 = M_PI;
    sin(num) -> f64 = num.sin();
    cos(num) -> f64 = num.cos();
    tan(num) -> f64 = num.tan();
    asin(num) -> f64 = num.asin();
    acos(num) -> f64 = num.acos();
    atan(num) -> f64 = num.atan();
    atan2(y, x) -> f64 = y.atan2(x);
    sinh(num) -> f64 = num.sinh();
    cosh(num) -> f64 = num.cosh();
    tanh(num) -> f64 = num.tanh();
    asinh(num) -> f64 = libm::asinh(num);
    acosh(num) -> f64 = if num < 1.0 { NAN } else { libm::acosh(num) };
    atanh(num) -> f64 = libm::atanh(num);
    exp(num) -> f64 = num.exp();
    expm1(num) -> f64 = num.exp_m1();
    log1p(num) -> f64 = num.ln_1p();
    log10(num) -> f64 = num.log10();
    sqrt(num) -> f64 = num.sqrt();
    hypot(x, y) -> f64 = x.hypot(y);
    deg2rad(num) -> f64 = num / 180.0 * M_PI;
    rad2deg(num) -> f64 = num / M_PI * 180.0;
    fmod(num1, num2) -> f64 = num1 % num2;
    fdiv(num1, num2) -> f64 = num1 / num2;
    fpow(num, exponent) -> f64 = num.powf(exponent);
    is_finite(num) -> bool = num.is_finite();
    is_infinite(num) -> bool = num.is_infinite();
    is_nan(num) -> bool = num.is_nan();
}

#[php_function]
fn abs(num: Number) -> Number {
    match num {
        Number::Int(integer) if integer != i64::MIN => Number::Int(integer.abs()),
        _ => Number::Float(num.to_float().abs()),
    }
}

#[php_function]
fn intdiv(num1: i64, num2: i64) -> Result<i64> {
    num1.checked_div(num2).ok_or_else(|| match num2 {
        0 => exception("DivisionByZeroError", "Division by zero"),
        _ => exception("ArithmeticError", "Division of PHP_INT_MIN by -1 is not an integer"),
    })
}

#[php_function(returns = "object|int|float")]
fn pow(vm: &mut Vm, num: Value, exponent: &Value) -> Result<Value> {
    vm.binary(BinaryOp::Power, num, exponent)
}

#[php_function]
fn log(num: f64, #[default(M_E)] base: f64) -> Result<f64> {
    Ok(match base {
        M_E => num.ln(),
        2.0 => num.log2(),
        10.0 => num.log10(),
        1.0 => NAN,
        ..=0.0 => return Err(argument_error(2, "must be greater than 0")),
        _ => num.ln() / base.ln(),
    })
}
