//! Asking for a value's type, and changing it.

use howdah_numeric::{Numeric, parse_numeric};
use howdah_text::{digits_value, is_space, split_while};
use howdah_vm::bytecode::{CastType, TypeSet};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    gettype,
    get_debug_type,
    settype,
    intval,
    floatval,
    floatval as "doubleval",
    boolval,
    strval,
    is_null,
    is_resource,
    is_bool,
    is_int,
    is_int as "is_integer",
    is_int as "is_long",
    is_float,
    is_float as "is_double",
    is_numeric,
    is_string,
    is_array,
    is_object,
    is_scalar,
    is_iterable,
    is_countable,
];

#[php_function]
fn gettype(value: &Value) -> Str {
    let name = match value.view() {
        View::Null | View::Reference(_) => name!("NULL"),
        View::Bool(_) => name!("boolean"),
        View::Int(_) => name!("integer"),
        View::Float(_) => name!("double"),
        View::String(_) => name!("string"),
        View::Array(_) => name!("array"),
        View::Object(_) => name!("object"),
        View::Resource(resource) if resource.is_closed() => name!("resource (closed)"),
        View::Resource(_) => name!("resource"),
    };
    name.clone()
}

#[php_function]
fn get_debug_type(value: &Value) -> Str {
    match value.view() {
        View::Object(object) => {
            let name = &object.class().name;
            name.slice(0..text::until_nul(name).len())
        }
        View::Resource(resource) if resource.is_closed() => "resource (closed)".into(),
        View::Resource(resource) => format!("resource ({})", resource.type_name()).into(),
        _ => value.type_name().into(),
    }
}

/// A leading `?` on the type keeps null.
#[php_function]
fn settype(vm: &mut Vm, #[ty("mixed")] var: &Ref, r#type: &Str) -> Result<bool> {
    let name = r#type.to_lowercase();
    let nullable = name.strip_prefix(b"?").filter(|_| vm.request.settings.dialect == Dialect::Extended);
    let target = match nullable.unwrap_or(&name) {
        b"int" | b"integer" => Some(CastType::Int),
        b"float" | b"double" => Some(CastType::Float),
        b"bool" | b"boolean" => Some(CastType::Bool),
        b"string" => Some(CastType::String),
        b"array" => Some(CastType::Array),
        b"object" => Some(CastType::Object),
        b"null" => None,
        b"resource" => return Err(value_error("Cannot convert to resource type")),
        _ => return Err(argument_error(2, "must be a valid type")),
    };
    if target.is_none() && nullable.is_some() {
        vm.function_notice("Type \"?null\" is redundant, use \"null\"")?;
    }
    if target.is_none() && var.get().as_float().is_some_and(f64::is_nan) {
        vm.warning("unexpected NAN value was coerced to null")?;
    }
    let converted = target.map(|target| var.get().cast(vm, target, nullable.is_some())).transpose()?;
    vm.assign(var, converted).map(|()| true)
}

#[php_function]
fn intval(vm: &mut Vm, value: &Value, #[default(10)] base: i64) -> Result<i64> {
    match value.as_str() {
        Some(text) if base != 10 => Ok(parse_in_base(text, base)),
        _ => value.to_int(vm),
    }
}

/// Base zero goes by the prefix. The result saturates.
fn parse_in_base(text: &[u8], base: i64) -> i64 {
    let (is_negative, text) = match split_while(text, is_space).1 {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let (radix, text) = match (base, text) {
        (0 | 16, [b'0', b'x' | b'X', rest @ ..]) => (16, rest),
        (0 | 2, [b'0', b'b' | b'B', rest @ ..]) => (2, rest),
        (0, [b'0', ..]) => (8, text),
        (0, _) => (10, text),
        (2..=36, _) => (base as u32, text),
        _ => return 0,
    };
    let magnitude = digits_value(split_while(text, |byte| char::from(byte).is_digit(radix)).0, radix);
    if is_negative { 0i64.saturating_sub_unsigned(magnitude) } else { 0i64.saturating_add_unsigned(magnitude) }
}

#[php_function]
fn floatval(vm: &mut Vm, value: &Value) -> Result<f64> {
    value.to_float(vm)
}

#[php_function]
fn boolval(vm: &mut Vm, value: &Value) -> Result<bool> {
    value.is_true(vm)
}

#[php_function]
fn strval(vm: &mut Vm, value: &Value) -> Result<Str> {
    value.to_str(vm)
}

macro_rules! tag_tests {
    ($($name:ident: $($types:ident)|+;)*) => {$(
        #[php_function]
        fn $name(value: &Value) -> bool {
            value.tag().is_in($(TypeSet::$types)|+)
        }
    )*};
}

tag_tests! {
    is_null: NULL;
    is_bool: BOOL;
    is_int: INT;
    is_float: FLOAT;
    is_string: STRING;
    is_array: ARRAY;
    is_object: OBJECT;
    is_scalar: BOOL | INT | FLOAT | STRING;
}

#[php_function]
fn is_resource(value: &Value) -> bool {
    value.as_resource().is_some_and(|resource| !resource.is_closed())
}

#[php_function]
fn is_numeric(value: &Value) -> bool {
    value.as_str().map_or(value.as_number().is_some(), |text| matches!(parse_numeric(text), Numeric::Whole(_)))
}

#[php_function]
fn is_iterable(value: &Value) -> bool {
    is_array(value) || value.as_object().is_some_and(|object| object.class().is_traversable())
}

#[php_function]
fn is_countable(value: &Value) -> bool {
    is_array(value) || value.as_object().is_some_and(|object| object.class().magic().count.is_some())
}
