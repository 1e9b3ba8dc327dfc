//! The caller's variables, by name.

use std::collections::BTreeSet;

use howdah_vm::*;

use crate::calls::inspected_frame;

pub const FUNCTIONS: &[Builtin] = functions![get_defined_vars];
pub const STANDARD_FUNCTIONS: &[Builtin] = functions![compact, extract];

constants! {
    EXTR_OVERWRITE: i64 = 0;
    EXTR_SKIP: i64 = 1;
    EXTR_PREFIX_SAME: i64 = 2;
    EXTR_PREFIX_ALL: i64 = 3;
    EXTR_PREFIX_INVALID: i64 = 4;
    EXTR_PREFIX_IF_EXISTS: i64 = 5;
    EXTR_IF_EXISTS: i64 = 6;
    EXTR_REFS: i64 = 256;
}

#[php_function]
fn get_defined_vars(vm: &mut Vm) -> Result<Array> {
    Ok(inspected_frame(vm)?.variables().to_array())
}

/// One run of `compact()`.
struct Compaction {
    frame: Frame,
    found: Array,
    /// The lists of names that are being walked.
    enclosing: BTreeSet<u64>,
}

impl Compaction {
    fn add(&mut self, vm: &mut Vm, position: usize, names: &Value) -> Result<()> {
        match names.plain().view() {
            View::String(name) => match self.frame.variable(name) {
                Some(value) => self.found.insert(name, value.into_plain()),
                None if *name == "this" => self.frame.this().into_iter().for_each(|this| self.found.insert(name, this)),
                None => vm.function_warning(format!("Undefined variable ${name}"))?,
            },
            View::Array(list) if self.enclosing.contains(&list.address()) => return Err(error("Recursion detected")),
            View::Array(list) => {
                vm.check_native_stack()?;
                self.enclosing.insert(list.address());
                list.values().try_for_each(|names| self.add(vm, position, names))?;
                self.enclosing.remove(&list.address());
            }
            _ => {
                let given = names.value_name();
                vm.function_warning(format!("Argument #{position} must be string or array of strings, {given} given"))?;
            }
        }
        Ok(())
    }
}

#[php_function]
fn compact(vm: &mut Vm, #[ty("")] var_name: &Value, #[ty("")] var_names: &[Value]) -> Result<Array> {
    let mut compaction = Compaction { frame: inspected_frame(vm)?, found: Array::new(), enclosing: BTreeSet::new() };
    for (index, names) in [var_name].into_iter().chain(var_names).enumerate() {
        compaction.add(vm, index + 1, names)?;
    }
    Ok(compaction.found)
}

fn is_identifier(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | 0x80..))
}

/// The variable that an element goes into, if any.
fn target_name(key: KeyRef<'_>, mode: i64, prefix: &[u8], variables: &Variables) -> Option<Str> {
    let prefixed = || Str::concat(&[prefix, b"_", &key.to_str()]);
    let name = match key.as_str() {
        None if matches!(mode, EXTR_PREFIX_ALL | EXTR_PREFIX_INVALID) => prefixed(),
        None => return None,
        Some(name) => match (mode, variables.get(name).is_some()) {
            (EXTR_SKIP, true) | (EXTR_IF_EXISTS | EXTR_PREFIX_IF_EXISTS, false) => return None,
            (EXTR_SKIP, _) if *name == "this" => return None,
            (EXTR_PREFIX_SAME | EXTR_PREFIX_ALL, _) if name.is_empty() => return None,
            (EXTR_PREFIX_ALL, _) | (EXTR_PREFIX_SAME | EXTR_PREFIX_IF_EXISTS, true) => prefixed(),
            (EXTR_PREFIX_SAME | EXTR_PREFIX_INVALID, _) if *name == "this" => prefixed(),
            (EXTR_PREFIX_INVALID, _) if !is_identifier(name) => prefixed(),
            _ => name.clone(),
        },
    };
    Some(name).filter(|name| is_identifier(name))
}

#[php_function]
fn extract(
    vm: &mut Vm,
    #[ty("array")]
    #[prefer_reference]
    array: &Value,
    #[default(EXTR_OVERWRITE)] flags: i64,
    #[default("")] prefix: &[u8],
) -> Result<i64> {
    let mode = flags & !EXTR_REFS;
    if !(EXTR_OVERWRITE..=EXTR_IF_EXISTS).contains(&mode) {
        return Err(argument_error(2, "must be a valid extract type"));
    }
    if (EXTR_PREFIX_SAME..=EXTR_PREFIX_IF_EXISTS).contains(&mode) && vm.frame().argument_count() < 3 {
        return Err(argument_error(3, "is required when using this extract type"));
    }
    if !prefix.is_empty() && !is_identifier(prefix) {
        return Err(argument_error(3, "must be a valid identifier"));
    }
    let (variables, mut count) = (inspected_frame(vm)?.variables(), 0);
    let source = array.as_reference().cloned().unwrap_or_else(|| Ref::new(array.clone()));
    for (key, value) in &ArrayRef(&source).get() {
        let Some(name) = target_name(key, mode, prefix, &variables) else { continue };
        if name == "this" {
            return Err(error("Cannot re-assign $this"));
        }
        if flags & EXTR_REFS == 0 {
            vm.assign_variable(variables.cell(&name), value.to_plain())?;
        } else {
            variables.cell(&name).set(ArrayRef(&source).modify(|array| array.entry(key).make_reference()).into());
        }
        count += 1;
    }
    Ok(count)
}
