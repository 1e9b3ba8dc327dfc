//! Filtering a request's input as it arrived, whatever the script has since done to the superglobals.

use howdah_vm::*;

use crate::constants::*;
use crate::filter::Filter;
use crate::{filter_var_array, is_known};

pub const FUNCTIONS: &[Builtin] = functions![filter_has_var, filter_input, filter_input_array];

const SOURCES: [(i64, &str); 5] = [
    (INPUT_POST, "_POST"),
    (INPUT_GET, "_GET"),
    (INPUT_COOKIE, "_COOKIE"),
    (INPUT_ENV, "_ENV"),
    (INPUT_SERVER, "_SERVER"),
];

fn source(vm: &mut Vm, input_type: i64) -> Result<Array> {
    let source = SOURCES.into_iter().find(|&(known, _)| known == input_type);
    let (_, name) = source.ok_or_else(|| argument_error(1, "must be an INPUT_* constant"))?;
    Ok(vm.request.input.get(name).and_then(Value::as_array).cloned().unwrap_or_default())
}

#[php_function]
fn filter_has_var(vm: &mut Vm, input_type: i64, var_name: &Str) -> Result<bool> {
    Ok(source(vm, input_type)?.contains_key(var_name))
}

#[php_function]
fn filter_input(
    vm: &mut Vm,
    r#type: i64,
    var_name: &Str,
    #[default(FILTER_DEFAULT)] filter: i64,
    #[ty("array|int")]
    #[default(0)]
    options: &Value,
) -> Result<Value> {
    if !is_known(vm, filter)? {
        return Ok(Value::FALSE);
    }
    let (source, filter) = (source(vm, r#type)?, Filter::new(vm, filter, options, 4)?);
    source.get(var_name).map_or_else(|| filter.missing_input(var_name), |value| filter.apply(vm, value))
}

#[php_function(returns = "array|false|null")]
fn filter_input_array(
    vm: &mut Vm,
    r#type: i64,
    #[ty("array|int")]
    #[default(FILTER_DEFAULT)]
    options: &Value,
    #[default(true)] add_empty: bool,
) -> Result<Value> {
    let source = source(vm, r#type)?;
    if source.is_empty() { Ok(Value::NULL) } else { filter_var_array(vm, &source, options, add_empty) }
}
