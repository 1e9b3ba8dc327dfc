//! The `scanf` family.

use howdah_text::scanf::{Format, Scanned};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![sscanf];

/// Assigns to `vars`, which are references, or returns an array if there are none. `fscanf` calls it with a line.
#[php_function(returns = "array|int|null")]
pub fn sscanf(vm: &mut Vm, string: &[u8], format: &[u8], #[by_reference] vars: &[Value]) -> Result<Value> {
    let Some(scan) = Format::parse(format, vars.len()).map_err(value_error)?.scan(string) else {
        return Ok(if vars.is_empty() { Value::NULL } else { Value::int(-1) });
    };
    let results = scan.results.into_iter().map(|result| result.map(to_value));
    if vars.is_empty() {
        return Ok(results.collect::<Array>().into());
    }
    for (variable, result) in vars.iter().zip(results) {
        if let (Some(variable), Some(result)) = (variable.as_reference(), result) {
            vm.assign(variable, result)?;
        }
    }
    Ok(scan.conversion_count.into())
}

fn to_value(scanned: Scanned<'_>) -> Value {
    match scanned {
        Scanned::Int(value) => value.into(),
        Scanned::Unsigned(value) => value.to_string().into(),
        Scanned::Float(value) => value.into(),
        Scanned::Text(text) => text.into(),
    }
}
