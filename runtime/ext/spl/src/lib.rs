//! The Standard PHP Library's exceptions, data structures and iterators.

#![forbid(unsafe_code)]

mod array_object;
mod exceptions;
mod fixed_array;
mod heap;
mod inspect;
mod iterator;
mod list;
mod object_storage;

use howdah_vm::*;

pub const EXTENSION: Extension = Extension {
    functions: &[functions![spl_classes]],
    classes: &[
        exceptions::CLASSES,
        iterator::CLASSES,
        array_object::CLASSES,
        list::CLASSES,
        heap::CLASSES,
        fixed_array::CLASSES,
        object_storage::CLASSES,
    ],
    ..Extension::named("SPL")
};

#[php_function]
fn spl_classes(vm: &mut Vm) -> Array {
    let parts = vm.engine.extensions().iter().filter(|part| part.name == EXTENSION.name);
    let mut names = Vec::from_iter(parts.flat_map(Extension::all_classes).map(|class| class.name));
    names.sort_unstable();
    Array::from_entries(names.into_iter().map(|name| (name, name)))
}
