//! Copying, listing and identifying objects.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![clone, get_object_vars, get_mangled_object_vars];
pub const SPL_FUNCTIONS: &[Builtin] = functions![spl_object_hash, spl_object_id];

#[php_function]
fn clone(
    vm: &mut Vm,
    object: &Object,
    #[name("withProperties")]
    #[default([])]
    with_properties: &Array,
) -> Result<Object> {
    let scope = vm.scope();
    let copy = vm.clone_object(object, scope)?;
    vm.with_readonly_unlocked(&copy, |vm| {
        with_properties.iter().try_for_each(|(name, value)| match value.to_element() {
            value if value.tag() == Tag::Reference => {
                Err(error("Cannot assign by reference when cloning with updated properties"))
            }
            value => vm.write_property(&copy, &name.to_str(), value, scope).map(drop),
        })
    })?;
    Ok(copy)
}

#[php_function]
fn get_object_vars(vm: &mut Vm, object: &Object) -> Result<Array> {
    vm.visible_properties(object, vm.scope())
}

#[php_function]
fn get_mangled_object_vars(object: &Object) -> Array {
    object.behind_proxies().stored_properties().with_normal_keys()
}

#[php_function]
fn spl_object_hash(object: &Object) -> String {
    format!("{:016x}0000000000000000", object.id())
}

#[php_function]
fn spl_object_id(object: &Object) -> u32 {
    object.id()
}
