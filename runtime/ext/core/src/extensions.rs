//! What this runtime is made of.

use howdah_vm::*;

use crate::constants::{PHP_MINOR_VERSION, PHP_RELEASE_VERSION, PHP_VERSION};

pub const FUNCTIONS: &[Builtin] =
    functions![zend_version, get_loaded_extensions, extension_loaded, get_extension_funcs];
pub const STANDARD_FUNCTIONS: &[Builtin] = functions![phpversion, php_sapi_name];

/// The parts of the extension that has this name.
pub(crate) fn parts<'a>(vm: &'a Vm, name: &'a [u8]) -> impl Iterator<Item = &'a Extension> {
    vm.engine.extensions().iter().filter(move |part| part.name.as_bytes().eq_ignore_ascii_case(name))
}

/// The engine's version goes in step with PHP's.
#[php_function]
fn zend_version() -> String {
    format!("4.{PHP_MINOR_VERSION}.{PHP_RELEASE_VERSION}")
}

#[php_function]
fn get_loaded_extensions(vm: &mut Vm, #[default(false)] zend_extensions: bool) -> Array {
    let all = if zend_extensions { &[] } else { vm.engine.extensions() };
    let first_parts =
        all.iter().enumerate().filter(|&(index, part)| all[..index].iter().all(|it| it.name != part.name));
    first_parts.map(|(_, part)| part.name).collect()
}

#[php_function]
fn extension_loaded(vm: &mut Vm, extension: &[u8]) -> bool {
    parts(vm, extension).next().is_some()
}

#[php_function]
fn get_extension_funcs(vm: &mut Vm, extension: &[u8]) -> OrFalse<Array> {
    let name = if extension.eq_ignore_ascii_case(b"zend") { b"core" } else { extension };
    let names: Array = parts(vm, name).flat_map(Extension::all_functions).map(|function| function.name).collect();
    Some(names).filter(|names| !names.is_empty()).into()
}

#[php_function]
fn phpversion(vm: &mut Vm, #[default(null)] extension: Option<&[u8]>) -> OrFalse<&'static str> {
    extension.is_none_or(|name| extension_loaded(vm, name)).then_some(PHP_VERSION).into()
}

#[php_function]
fn php_sapi_name(vm: &mut Vm) -> OrFalse<&'static str> {
    OrFalse::some(vm.request.environment.interface)
}
