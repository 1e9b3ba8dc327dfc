//! What an object of an unknown class is read as. It can be written again, but not used.

use howdah_vm::*;

pub const NAME: &str = "__PHP_Incomplete_Class";

fn name_key() -> &'static Str {
    name!("__PHP_Incomplete_Class_Name")
}

pub fn set_original_name(object: &Object, name: &[u8]) -> Result<()> {
    object.state_mut::<IncompleteClass>().map(|mut state| state.0.insert(name_key(), name))
}

pub fn take_original_name(class: &Class, properties: &mut Array) -> Option<Str> {
    (class.name == NAME).then(|| properties.remove(name_key())?.into_str())?
}

fn complaint(object: &Object, action: &str) -> String {
    let name = object.state::<IncompleteClass>().ok().and_then(|state| state.0.get(name_key())?.as_str().cloned());
    let name = name.unwrap_or_else(|| "unknown".into());
    format!(
        "The script tried to {action} on an incomplete object. Please ensure that the class definition \"{name}\" of \
         the object you are trying to operate on was loaded _before_ unserialize() gets called or provide an \
         autoloader to load the class definition"
    )
}

const UNUSABLE: Handlers = Handlers {
    read_property: Some(|vm, object, _, _| {
        vm.function_warning(complaint(object, "access a property")).map(|()| Some(Value::NULL))
    }),
    write_property: Some(|_, object, _, _| Err(error(complaint(object, "modify a property")))),
    unset_property: Some(|_, object, _, ()| Err(error(complaint(object, "modify a property")))),
    property_for_write: Some(|_, object, _, ()| Err(error(complaint(object, "modify a property")))),
    method_delegate: Some(|object| Err(error(complaint(object, "call a method")))),
    properties: Some(|_, object, _| Ok(Some(object.state::<IncompleteClass>()?.0.clone()))),
    ..Handlers::NONE
};

/// The properties, kept where only the handlers can reach them.
#[derive(Clone, Default)]
pub struct IncompleteClass(pub Array);

impl NativeState for IncompleteClass {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.array(&self.0);
    }

    fn duplicate(&self) -> Self {
        self.clone()
    }
}

#[php_class("#[AllowDynamicProperties] class __PHP_Incomplete_Class", state = IncompleteClass, handlers = UNUSABLE)]
impl IncompleteClass {}
