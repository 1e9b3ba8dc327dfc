//! Formatted and comma-separated text on streams.

use howdah_ext_standard_strings::{csv, printf, scanf};
use howdah_text::csv::Dialect;
use howdah_vm::*;

use crate::Handle;

pub const FUNCTIONS: &[Builtin] = functions![fprintf, vfprintf, fscanf, fgetcsv, fputcsv];

#[php_function]
fn fprintf(vm: &mut Vm, stream: Handle, format: &[u8], values: &[Value]) -> Result<usize> {
    let text = printf::format_arguments(vm, format, values, 2)?;
    stream.write(vm, &text).map(|_| text.len())
}

#[php_function]
fn vfprintf(vm: &mut Vm, stream: Handle, format: &[u8], values: &Array) -> Result<usize> {
    let text = printf::format_array(vm, format, values)?;
    stream.write(vm, &text).map(|_| text.len())
}

#[php_function(returns = "array|int|false|null")]
fn fscanf(vm: &mut Vm, stream: &Resource, format: &[u8], #[by_reference] vars: &[Value]) -> Result<Value> {
    let stream = Handle::of(stream).ok_or_else(|| crate::argument::invalid_resource(vm, "File-Handle"))?;
    stream.read_line(vm, usize::MAX)?.map_or(Ok(Value::FALSE), |line| scanf::sscanf(vm, &line, format, vars))
}

#[php_function]
fn fgetcsv(
    vm: &mut Vm,
    stream: Handle,
    #[default(null)] length: Option<i64>,
    #[default(",")] separator: &[u8],
    #[default("\"")] enclosure: &[u8],
    #[optional("\"\\\\\"")] escape: Option<&[u8]>,
) -> Result<OrFalse<Array>> {
    let dialect = csv::dialect(vm, 3, separator, enclosure, escape)?;
    let limit = match length {
        None | Some(0) => usize::MAX,
        Some(length) if (1..i64::MAX).contains(&length) => length as usize,
        Some(_) => return Err(argument_error(2, format!("must be between 0 and {}", i64::MAX - 1))),
    };
    stream.read_line(vm, limit)?.map(|line| read_record(vm, &stream, &line, dialect)).transpose().map(OrFalse)
}

/// The record that starts with `line`, and goes on in `stream` if a field holds a line break.
pub fn read_record(vm: &mut Vm, stream: &Handle, line: &[u8], dialect: Dialect) -> Result<Array> {
    let mut outcome = Ok(());
    let fields = csv::read_record(dialect, line, |text| {
        let line = stream.read_line(vm, usize::MAX).map_err(|thrown| outcome = Err(thrown));
        line.ok().flatten().map(|line| text.extend_from_slice(&line)).is_some()
    });
    outcome.map(|()| fields)
}

#[php_function]
fn fputcsv(
    vm: &mut Vm,
    stream: Handle,
    fields: &Array,
    #[default(",")] separator: &[u8],
    #[default("\"")] enclosure: &[u8],
    #[optional("\"\\\\\"")] escape: Option<&[u8]>,
    #[default("\n")] eol: &[u8],
) -> Result<OrFalse<usize>> {
    let dialect = csv::dialect(vm, 3, separator, enclosure, escape)?;
    write_record(vm, &stream, fields, dialect, eol)
}

pub fn write_record(
    vm: &mut Vm,
    stream: &Handle,
    fields: &Array,
    dialect: Dialect,
    eol: &[u8],
) -> Result<OrFalse<usize>> {
    let mut line = Vec::new();
    for (index, field) in fields.values().enumerate() {
        if index > 0 {
            line.push(dialect.separator);
        }
        write_field(&mut line, &field.plain().to_str(vm)?, dialect);
    }
    line.extend(eol);
    stream.write(vm, &line).map(OrFalse)
}

fn write_field(line: &mut Vec<u8>, field: &[u8], dialect: Dialect) {
    let is_special = |&byte: &u8| {
        [dialect.separator, dialect.enclosure, b'\n', b'\r', b'\t', b' '].contains(&byte)
            || dialect.escape == Some(byte)
    };
    if !field.iter().any(is_special) {
        return line.extend(field);
    }
    line.push(dialect.enclosure);
    let mut follows_escape = false;
    for &byte in field {
        let is_escape = dialect.escape == Some(byte);
        if byte == dialect.enclosure && !is_escape && !follows_escape {
            line.push(byte);
        }
        follows_escape = is_escape;
        line.push(byte);
    }
    line.push(dialect.enclosure);
}
