//! `ReflectionClass`: parents, interfaces and traits.

use howdah_vm::bytecode::TraitRule;
use howdah_vm::*;

use super::{class_of, reflect};
use crate::subject::{failure, load_class};

pub fn reflect_by_name(vm: &mut Vm, classes: &[&'static Class]) -> Result<Array> {
    let mut reflectors = Array::new();
    for class in classes {
        reflectors.insert(&class.name, reflect(vm, class)?);
    }
    Ok(reflectors)
}

fn names(classes: &[&Class]) -> Array {
    classes.iter().map(|class| &class.name).collect()
}

pub struct RelativeMethods;

#[php_methods]
impl RelativeMethods {
    fn get_interfaces(vm: &mut Vm, this: &Object) -> Result<Array> {
        reflect_by_name(vm, &class_of(this)?.interfaces)
    }

    fn get_interface_names(this: &Object) -> Result<Array> {
        Ok(names(&class_of(this)?.interfaces))
    }

    fn get_traits(vm: &mut Vm, this: &Object) -> Result<Array> {
        reflect_by_name(vm, &class_of(this)?.traits)
    }

    fn get_trait_names(this: &Object) -> Result<Array> {
        Ok(names(&class_of(this)?.traits))
    }

    fn get_trait_aliases(this: &Object) -> Result<Array> {
        let class = class_of(this)?;
        Ok(Array::from_entries(class.decl.trait_rules.iter().filter_map(|rule| {
            let TraitRule::Alias { source, method, alias: Some(alias), .. } = rule else { return None };
            let supplier = || class.traits.iter().find(|it| it.method(method).is_some()).map(|it| it.name.as_bytes());
            Some((&**alias, Str::concat(&[source.as_deref().or_else(supplier)?, b"::", method])))
        })))
    }

    #[php(returns = "ReflectionClass|false")]
    fn get_parent_class(vm: &mut Vm, this: &Object) -> Result<OrFalse<Object>> {
        class_of(this)?.parent.map(|parent| reflect(vm, parent)).transpose().map(OrFalse)
    }

    fn is_subclass_of(vm: &mut Vm, this: &Object, #[ty("ReflectionClass|string")] class: &Value) -> Result<bool> {
        let other = match class.as_object() {
            Some(reflector) => class_of(reflector)?,
            None => class.to_str(vm).and_then(|name| load_class(vm, &name)).map_err(|thrown| thrown.with_code(-1))?,
        };
        class_of(this).map(|class| class != other && class.is_a(other))
    }

    fn implements_interface(
        vm: &mut Vm,
        this: &Object,
        #[ty("ReflectionClass|string")] interface: &Value,
    ) -> Result<bool> {
        let interface = match interface.as_object() {
            Some(reflector) => class_of(reflector)?,
            None => {
                let name = interface.to_str(vm)?;
                vm.find_class(&name)?.ok_or_else(|| failure(format!("Interface \"{name}\" does not exist")))?
            }
        };
        if !interface.is_interface() {
            return Err(failure(format!("{interface} is not an interface")));
        }
        Ok(class_of(this)?.is_a(interface))
    }
}
