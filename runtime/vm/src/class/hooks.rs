//! The hooks that `parent::$name::get()` and `::set()` call on a property that has none.

use std::sync::Arc;

use howdah_bytecode::HookKind;

use super::Property;
use crate::{Function, Object, Result, Value, Vm, php_methods, show};

struct DefaultHooks;

/// The running function is marked as a hook of its property, so these reach the storage.
#[php_methods]
impl DefaultHooks {
    fn get(vm: &mut Vm, this: &Object) -> Result<Value> {
        let (name, scope) = hooked_property(vm);
        vm.read_property(this, &name, scope, false)
    }

    fn set(vm: &mut Vm, this: &Object, value: Value) -> Result<Value> {
        let (name, scope) = hooked_property(vm);
        vm.write_property(this, &name, value, scope)
    }
}

fn hooked_property(vm: &Vm) -> (crate::Str, Option<&'static super::Class>) {
    (crate::Str::new(vm.frame.function().prototype.hooked_property.as_deref().unwrap_or_default()), vm.scope())
}

#[derive(Default)]
struct Known(foldhash::HashMap<(*const Property, bool), &'static Function>);

impl Vm {
    pub fn default_hook(&mut self, property: &'static Property, kind: HookKind) -> Result<&'static Function> {
        let key = (std::ptr::from_ref(property), kind == HookKind::Set);
        if let Some(hook) = self.worker.state::<Known>().0.get(&key) {
            return Ok(hook);
        }
        let builtin = &DefaultHooks::METHODS[usize::from(key.1)];
        let mut prototype = builtin.to_prototype(None);
        prototype.name = format!("${}::{}", show(&property.name), builtin.name).as_bytes().into();
        prototype.hooked_property = Some(property.decl.name.clone());
        let hook = self.worker.keep(Function::new(Arc::new(prototype), Some(property.class), Some(builtin)));
        self.worker.state::<Known>().0.insert(key, hook);
        Ok(hook)
    }
}
