//! PHP's JSON extension.

#![forbid(unsafe_code)]

mod decode;
mod encode;
mod escape;
mod fault;

use fault::{Failure, Fault};
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[functions![json_encode, json_decode, json_validate, json_last_error, json_last_error_msg]],
    classes: &[&[
        BuiltinClass::declared("JsonSerializable", "interface JsonSerializable { function jsonSerialize(): mixed; }")
            .with_flags(ClassFlags::TENTATIVE),
        subclass!("JsonException" extends "Exception"),
    ]],
    constants: &[CONSTANTS, fault::CONSTANTS],
    ..Extension::named("json")
};

constants! {
    JSON_HEX_TAG: i64 = 1;
    JSON_HEX_AMP: i64 = 1 << 1;
    JSON_HEX_APOS: i64 = 1 << 2;
    JSON_HEX_QUOT: i64 = 1 << 3;
    JSON_FORCE_OBJECT: i64 = 1 << 4;
    JSON_NUMERIC_CHECK: i64 = 1 << 5;
    JSON_UNESCAPED_SLASHES: i64 = 1 << 6;
    JSON_PRETTY_PRINT: i64 = 1 << 7;
    JSON_UNESCAPED_UNICODE: i64 = 1 << 8;
    JSON_PARTIAL_OUTPUT_ON_ERROR: i64 = 1 << 9;
    JSON_PRESERVE_ZERO_FRACTION: i64 = 1 << 10;
    JSON_UNESCAPED_LINE_TERMINATORS: i64 = 1 << 11;
    JSON_OBJECT_AS_ARRAY: i64 = 1;
    JSON_BIGINT_AS_STRING: i64 = 1 << 1;
    JSON_INVALID_UTF8_IGNORE: i64 = 1 << 20;
    JSON_INVALID_UTF8_SUBSTITUTE: i64 = 1 << 21;
    JSON_THROW_ON_ERROR: i64 = 1 << 22;
}

#[derive(Clone, Copy)]
struct Flags(i64);

impl Flags {
    #[inline]
    fn has(self, any: i64) -> bool {
        self.0 & any != 0
    }
}

#[derive(Default)]
struct LastFault(Option<Fault>);

/// Throws a fault, or keeps it for `json_last_error`.
fn report(vm: &mut Vm, fault: Option<Fault>, throws: bool) -> Result<()> {
    if throws {
        return fault.map_or(Ok(()), |fault| Err(exception("JsonException", fault.message()).with_code(fault as i64)));
    }
    vm.state::<LastFault>().0 = fault;
    Ok(())
}

#[php_function]
fn json_encode(
    vm: &mut Vm,
    value: &Value,
    #[default(0)] flags: i64,
    #[default(512)] depth: i64,
) -> Result<OrFalse<Str>> {
    let flags = Flags(flags);
    let (text, fault) = encode::encode(vm, value, flags, depth)?;
    let is_partial = flags.has(JSON_PARTIAL_OUTPUT_ON_ERROR);
    report(vm, fault, flags.has(JSON_THROW_ON_ERROR) && !is_partial)?;
    Ok((fault.is_none() || is_partial).then_some(text).into())
}

/// `None` if the text is faulty. The depth is the argument at `depth_position`.
fn read(vm: &mut Vm, json: &[u8], flags: Flags, depth: i64, depth_position: u32) -> Result<Option<Value>> {
    let throws = flags.has(JSON_THROW_ON_ERROR);
    report(vm, None, throws)?;
    let decoded = match depth {
        _ if json.is_empty() => Err(Fault::Syntax.into()),
        ..=0 => return Err(argument_error(depth_position, "must be greater than 0")),
        0x8000_0000.. => return Err(argument_error(depth_position, format!("must be less than {}", i32::MAX))),
        _ => decode::decode(vm, json, flags, depth as u32),
    };
    match decoded {
        Ok(value) => Ok(Some(value)),
        Err(Failure::Fault(fault)) => report(vm, Some(fault), throws).map(|()| None),
        Err(Failure::Thrown(thrown)) => Err(thrown),
    }
}

#[php_function]
fn json_decode(
    vm: &mut Vm,
    json: &[u8],
    #[default(null)] associative: Option<bool>,
    #[default(512)] depth: i64,
    #[default(0)] flags: i64,
) -> Result<Value> {
    let flags = associative.map_or(flags, |associative| flags & !JSON_OBJECT_AS_ARRAY | i64::from(associative));
    read(vm, json, Flags(flags & !decode::DISCARD), depth, 3).map(Value::from)
}

#[php_function]
fn json_validate(vm: &mut Vm, json: &[u8], #[default(512)] depth: i64, #[default(0)] flags: i64) -> Result<bool> {
    if flags != 0 && flags != JSON_INVALID_UTF8_IGNORE {
        return Err(argument_error(3, "must be a valid flag (allowed flags: JSON_INVALID_UTF8_IGNORE)"));
    }
    Ok(read(vm, json, Flags(flags | JSON_OBJECT_AS_ARRAY | decode::DISCARD), depth, 2)?.is_some())
}

#[php_function]
fn json_last_error(vm: &mut Vm) -> i64 {
    vm.state::<LastFault>().0.map_or(fault::JSON_ERROR_NONE, |fault| fault as i64)
}

#[php_function]
fn json_last_error_msg(vm: &mut Vm) -> &'static str {
    vm.state::<LastFault>().0.map_or("No error", Fault::message)
}
