//! Between query strings and nested arrays.

use std::collections::BTreeSet;

use howdah_text::ByteSet;
use howdah_text::query::{self, VariableName};
use howdah_text::url::{self, Style};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![parse_str, http_build_query];

constants! {
    PHP_QUERY_RFC1738: i64 = 1;
    PHP_QUERY_RFC3986: i64 = 2;
}

#[php_function]
fn parse_str(vm: &mut Vm, string: &[u8], result: &Ref) -> Result<()> {
    let separators = input_separators(vm);
    let variables = collect_variables(vm, query::pairs(string, separators))?;
    vm.assign(result, variables)
}

pub fn input_separators(vm: &Vm) -> ByteSet {
    ByteSet::of(vm.ini("arg_separator.input").as_deref().unwrap_or(b"&"))
}

/// Builds the arrays that names such as `a[b][]` describe, within the limits that the settings put on input.
pub fn collect_variables(
    vm: &mut Vm,
    pairs: impl Iterator<Item = (impl AsRef<[u8]>, impl AsRef<[u8]>)>,
) -> Result<Array> {
    let (max_count, max_depth) = (vm.ini_int("max_input_vars"), vm.ini_int("max_input_nesting_level"));
    let mut variables = Array::new();
    for ((name, value), count) in pairs.zip(1..) {
        if count > max_count {
            let occasion = if vm.user_frame().is_none() { "PHP Request Startup: " } else { "" };
            vm.warning(format!(
                "{occasion}Input variables exceeded {max_count}. To increase the limit change max_input_vars in php.ini."
            ))?;
            break;
        }
        register_variable(&mut variables, name.as_ref(), value.as_ref().into(), max_depth);
    }
    Ok(variables)
}

/// A name that is nested too deep takes with it all that is under its base.
pub fn register_variable(variables: &mut Array, name: &[u8], value: Value, max_depth: i64) {
    match VariableName::parse(name) {
        Some(name) if name.keys.len() as i64 > max_depth => _ = variables.remove(&name.base[..]),
        Some(name) => _ = place_of(variables, &name).map(|place| *place = value),
        None => {}
    }
}

/// Gives `None` if an array on the way has no next index.
fn place_of<'a>(variables: &'a mut Array, name: &VariableName<'_>) -> Option<&'a mut Value> {
    name.keys.iter().try_fold(variables.entry(&name.base[..]), |place, key| {
        if place.as_array().is_none() {
            *place = Array::new().into();
        }
        let array = place.as_array_mut()?;
        match *key {
            Some(key) => Some(array.entry(key)),
            None => array.append(Value::NULL).ok(),
        }
    })
}

/// An array or object that is being written.
struct Level {
    /// Recognises a structure that contains itself.
    container: Value,
    entries: Array,
    position: usize,
    /// How much of the current name is its own.
    name_len: usize,
}

impl Level {
    fn enter(vm: &mut Vm, container: Value, name_len: usize) -> Result<Self> {
        let entries = match container.as_object() {
            Some(object) => vm.visible_properties(object, vm.scope())?,
            None => container.to_array(vm)?,
        };
        Ok(Self { container, entries, position: 0, name_len })
    }
}

#[php_function]
fn http_build_query(
    vm: &mut Vm,
    #[ty("object|array")] data: &Value,
    #[default("")] numeric_prefix: &[u8],
    #[default(null)] arg_separator: Option<&Str>,
    #[default(PHP_QUERY_RFC1738)] encoding_type: i64,
) -> Result<Str> {
    if let Some(case) = data.as_object().filter(|object| object.class().is_enum()) {
        return Err(argument_type_error(1, format!("must not be an enum, {} given", case.class())));
    }
    let default_separator = || vm.ini("arg_separator.output").filter(|separator| !separator.is_empty());
    let separator = arg_separator.cloned().or_else(default_separator).unwrap_or_else(|| "&".into());
    let style = if encoding_type == PHP_QUERY_RFC3986 { Style::Raw } else { Style::Form };
    let encode = |text: &[u8]| url::encode(text, style).unwrap_or_else(|| text.to_vec());

    let (mut out, mut name, mut open) = (Str::empty(), Vec::new(), BTreeSet::from([data.bits()]));
    let mut levels = vec![Level::enter(vm, data.clone(), 0)?];
    while let [outer @ .., level] = &mut levels[..] {
        let Some((position, key, value)) = level.entries.next_entry(level.position) else {
            open.remove(&level.container.bits());
            levels.pop();
            continue;
        };
        level.position = position;
        name.truncate(level.name_len);
        name.extend(match key {
            _ if !outer.is_empty() => [b"%5B", &encode(&key.to_str())[..], b"%5D"].concat(),
            KeyRef::Int(_) => [numeric_prefix, &key.to_str()].concat(),
            KeyRef::Str(key) => encode(key),
        });
        heap().allocator.check(1, name.len())?;
        let value = value.to_plain();
        let text = match value.view() {
            View::Null | View::Resource(_) => continue,
            View::Bool(value) => Str::from_int(value.into()),
            View::Object(case) if case.class().is_enum() => backing_value(case)?.to_str(vm)?,
            View::Array(_) | View::Object(_) => {
                if open.insert(value.bits()) {
                    levels.push(Level::enter(vm, value, name.len())?);
                }
                continue;
            }
            _ => value.to_str(vm)?,
        };
        if !out.is_empty() {
            out.push(&separator);
        }
        [&name[..], b"=", &encode(&text)].into_iter().for_each(|part| out.push(part));
        heap().allocator.check_limit()?;
    }
    Ok(out)
}

fn backing_value(case: &Object) -> Result<Value> {
    let value = case.case_value();
    value.ok_or_else(|| value_error(format!("Unbacked enum {} cannot be converted to a string", case.class())))
}
