//! PHP's `filter` extension.

#![forbid(unsafe_code)]

mod address;
mod constants;
mod email;
mod filter;
mod input;
mod number;
mod sanitize;

use constants::*;
use filter::Filter;
use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[functions![filter_var, filter_var_array, filter_list, filter_id], input::FUNCTIONS],
    classes: &[&[
        BuiltinClass::declared(
            "Filter\\FilterException",
            "namespace Filter; class FilterException extends \\Exception",
        ),
        BuiltinClass::declared(
            "Filter\\FilterFailedException",
            "namespace Filter; class FilterFailedException extends FilterException",
        ),
    ]],
    constants: &[CONSTANTS],
    ..Extension::named("filter")
};

/// Warns if there is no such filter.
fn is_known(vm: &mut Vm, id: i64) -> Result<bool> {
    if FILTERS.iter().any(|&(_, known)| known == id) {
        return Ok(true);
    }
    vm.function_warning(format!("Unknown filter with ID {id}")).map(|()| false)
}

#[php_function]
fn filter_var(
    vm: &mut Vm,
    value: &Value,
    #[default(FILTER_DEFAULT)] filter: i64,
    #[ty("array|int")]
    #[default(0)]
    options: &Value,
) -> Result<Value> {
    if !is_known(vm, filter)? {
        return Ok(Value::FALSE);
    }
    Filter::new(vm, filter, options, 3)?.apply(vm, value)
}

#[php_function(returns = "array|false|null")]
fn filter_var_array(
    vm: &mut Vm,
    array: &Array,
    #[ty("array|int")]
    #[default(FILTER_DEFAULT)]
    options: &Value,
    #[default(true)] add_empty: bool,
) -> Result<Value> {
    let Some(definitions) = options.as_array() else {
        let id = options.to_int(vm)?;
        return filter_var(vm, &array.into(), id, &FILTER_REQUIRE_ARRAY.into());
    };
    let mut results = Array::new();
    for (key, definition) in definitions {
        match key.as_str() {
            None => return Err(argument_type_error(2, "must contain only string keys")),
            Some(name) if name.is_empty() => return Err(argument_error(2, "cannot contain empty keys")),
            Some(_) => {}
        }
        let Some(value) = array.get(key) else {
            if add_empty {
                results.insert(key, Value::NULL);
            }
            continue;
        };
        let definition = definition.plain();
        let (id, options) = if definition.as_array().is_some() {
            (FILTER_DEFAULT, &*definition)
        } else {
            (definition.to_int(vm)?, &Value::int(0))
        };
        results.insert(key, Filter::new(vm, id, options, 2)?.apply(vm, &value.plain())?);
    }
    Ok(results.into())
}

#[php_function]
fn filter_list() -> Array {
    FILTERS.into_iter().map(|(name, _)| name).collect()
}

#[php_function]
fn filter_id(name: &Str) -> OrFalse<i64> {
    FILTERS.into_iter().find(|(known, _)| name == known).map(|(_, id)| id).into()
}
