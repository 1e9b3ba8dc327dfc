//! Reads `name` or `name($first, $second)`.

use howdah_vm::{HostFunction, HostParameter};

use super::function::sealed::Erased;
use crate::{Error, ErrorKind, Result};

fn is_identifier(name: &str) -> bool {
    let is_part = |character: char| character.is_ascii_alphanumeric() || character == '_' || !character.is_ascii();
    name.chars().next().is_some_and(|first| !first.is_ascii_digit()) && name.chars().all(is_part)
}

pub(super) fn check_name(name: &str) -> Result<()> {
    let is_valid = name.split('\\').all(is_identifier);
    if is_valid {
        Ok(())
    } else {
        Err(Error::of_kind(ErrorKind::Setup, format!("\"{name}\" is not a valid name in PHP")))
    }
}

fn is_nullable(php_type: &str) -> bool {
    php_type.starts_with('?') || php_type.split('|').any(|member| member == "null")
}

/// Nullable parameters at the end may be left out.
pub(crate) fn declare(signature: &str, erased: Erased, is_static: bool) -> Result<HostFunction> {
    let Erased { parameter_types: types, result_type: returns, code } = erased;
    let (name, names): (&str, Vec<String>) =
        match signature.trim_end().strip_suffix(')').and_then(|rest| rest.split_once('(')) {
            Some((name, list)) => {
                let names = list.split(',').map(str::trim).filter(|name| !name.is_empty());
                (name.trim(), names.map(|name| name.trim_start_matches('$').to_owned()).collect())
            }
            None => (signature, (1..=types.len()).map(|number| format!("arg{number}")).collect()),
        };
    check_name(name)?;
    let is_distinct = |(position, name): (usize, &String)| is_identifier(name) && !names[..position].contains(name);
    if names.len() != types.len() || !names.iter().enumerate().all(is_distinct) {
        let complaint = format!("\"{signature}\" must give a different name to each of its {} parameters", types.len());
        return Err(Error::of_kind(ErrorKind::Setup, complaint));
    }
    let required = types.iter().rposition(|php_type| !is_nullable(php_type)).map_or(0, |last| last + 1);
    let parameters = (names.into_iter().zip(types).enumerate())
        .map(|(position, (name, declared_type))| HostParameter {
            name,
            declared_type,
            is_optional: position >= required,
        })
        .collect();
    Ok(HostFunction { name: name.to_owned(), parameters, returns, is_static, code })
}
