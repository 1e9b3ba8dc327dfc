//! Questions about resources of any kind.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![get_resource_type, get_resource_id, get_resources];

#[php_function]
fn get_resource_type(resource: &Resource) -> &'static str {
    resource.type_name()
}

#[php_function]
fn get_resource_id(resource: &Resource) -> i64 {
    resource.id()
}

const TYPE_NAMES: [&str; 8] = [
    "Unknown",
    "stream",
    "persistent stream",
    "stream filter",
    "stream-context",
    "process",
    "userfilter.bucket",
    "userfilter.bucket brigade",
];

#[php_function]
fn get_resources(vm: &mut Vm, #[default(null)] r#type: Option<&Str>) -> Result<Array> {
    let mut resources = vm.open_resources();
    resources.retain(|resource| r#type.is_none_or(|wanted| *wanted == resource.type_name()));
    if resources.is_empty() && r#type.is_some_and(|wanted| TYPE_NAMES.iter().all(|name| wanted != name)) {
        return Err(argument_error(1, "must be a valid resource type"));
    }
    Ok(Array::from_entries(resources.into_iter().map(|resource| (resource.id(), resource))))
}
