//! The methods of `ReflectionClass` and `ReflectionProperty` that make and manage lazy objects.

use howdah_vm::*;

use crate::class::class_of;
use crate::property::PropertyView;
use crate::subject::{Subject, failure};

const SKIP_INITIALIZATION_ON_SERIALIZE: i64 = 8;
const SKIP_DESTRUCTOR: i64 = 16;

fn check_instance(class: &Class, object: &Object) -> Result<()> {
    if object.class().is_a(class) {
        Ok(())
    } else {
        Err(argument_type_error(1, format!("must be of type {class}, {} given", object.class())))
    }
}

/// `position` is that of the argument for the options.
fn initializer(kind: LazyKind, callback: KeptCallable, options: i64, position: u32) -> Result<LazyInitializer> {
    if options & !(SKIP_INITIALIZATION_ON_SERIALIZE | SKIP_DESTRUCTOR) != 0 {
        return Err(argument_exception("ReflectionException", position, "contains invalid flags"));
    }
    let skips_serialization = options & SKIP_INITIALIZATION_ON_SERIALIZE != 0;
    Ok(LazyInitializer { kind, callback, skips_serialization })
}

fn create(vm: &mut Vm, reflector: &Object, kind: LazyKind, callback: KeptCallable, options: i64) -> Result<Object> {
    let initializer = initializer(kind, callback, options, 2)?;
    if options & SKIP_DESTRUCTOR != 0 {
        return Err(argument_exception("ReflectionException", 2, "does not accept ReflectionClass::SKIP_DESTRUCTOR"));
    }
    vm.new_lazy_object(class_of(reflector)?, initializer)
}

fn reset(
    vm: &mut Vm,
    reflector: &Object,
    object: &Object,
    kind: LazyKind,
    callback: KeptCallable,
    options: i64,
) -> Result<()> {
    let class = class_of(reflector)?;
    check_instance(class, object)?;
    vm.reset_as_lazy(object, class, initializer(kind, callback, options, 3)?, options & SKIP_DESTRUCTOR == 0)
}

pub struct ClassMethods;

#[php_methods]
impl ClassMethods {
    #[php(firm)]
    fn new_lazy_ghost(
        vm: &mut Vm,
        this: &Object,
        initializer: KeptCallable,
        #[default(0)] options: i64,
    ) -> Result<Object> {
        create(vm, this, LazyKind::Ghost, initializer, options)
    }

    #[php(firm)]
    fn new_lazy_proxy(vm: &mut Vm, this: &Object, factory: KeptCallable, #[default(0)] options: i64) -> Result<Object> {
        create(vm, this, LazyKind::Proxy, factory, options)
    }

    #[php(firm)]
    fn reset_as_lazy_ghost(
        vm: &mut Vm,
        this: &Object,
        object: &Object,
        initializer: KeptCallable,
        #[default(0)] options: i64,
    ) -> Result<()> {
        reset(vm, this, object, LazyKind::Ghost, initializer, options)
    }

    #[php(firm)]
    fn reset_as_lazy_proxy(
        vm: &mut Vm,
        this: &Object,
        object: &Object,
        factory: KeptCallable,
        #[default(0)] options: i64,
    ) -> Result<()> {
        reset(vm, this, object, LazyKind::Proxy, factory, options)
    }

    #[php(firm)]
    fn initialize_lazy_object(vm: &mut Vm, this: &Object, object: &Object) -> Result<Object> {
        check_instance(class_of(this)?, object)?;
        object.proxied().map_or_else(|| vm.initialized(object), Ok)
    }

    #[php(firm)]
    fn is_uninitialized_lazy_object(this: &Object, object: &Object) -> Result<bool> {
        check_instance(class_of(this)?, object).map(|()| object.lazy_initializer().is_some())
    }

    #[php(firm)]
    fn mark_lazy_object_as_initialized(this: &Object, object: &Object) -> Result<Object> {
        check_instance(class_of(this)?, object)?;
        object.mark_initialized();
        Ok(object.proxied().unwrap_or_else(|| object.clone()))
    }

    #[php(firm, returns = "?callable")]
    fn get_lazy_initializer(this: &Object, object: &Object) -> Result<Option<Value>> {
        check_instance(class_of(this)?, object)
            .map(|()| object.lazy_initializer().map(|initializer| initializer.callback.given))
    }
}

/// The property as the object has it, if it is of a kind that can be lazy.
fn stored_property(vm: &Vm, view: &PropertyView, object: &Object) -> Result<&'static Property> {
    check_instance(view.class, object)?;
    let (method, class) = (&vm.frame().function().name, object.class());
    let kind = match view.declared.map(|declared| view.in_object(object).unwrap_or(declared)) {
        None => "dynamic",
        Some(property) if property.is_static() => "static",
        Some(property) if property.slot.is_none() => "virtual",
        Some(_) if class.handlers.write_property.is_some() => {
            return Err(failure(format!("Can not use {method} on internal class {class}")));
        }
        Some(property) => return Ok(property),
    };
    Err(failure(format!("Can not use {method} on {kind} property {}::${}", view.class, view.name)))
}

pub struct PropertyMethods;

#[php_methods]
impl PropertyMethods {
    fn set_raw_value_without_lazy_initialization(
        vm: &mut Vm,
        this: &Object,
        object: &Object,
        value: Value,
    ) -> Result<()> {
        let view = PropertyView::held_by(this)?;
        let property = stored_property(vm, &view, object)?;
        vm.write_without_initializing(object, property, |vm, holder| view.write_raw(vm, holder, value))
    }

    fn skip_lazy_initialization(vm: &mut Vm, this: &Object, object: &Object) -> Result<()> {
        stored_property(vm, &PropertyView::held_by(this)?, object)
            .map(|property| object.skip_lazy_initialization(property))
    }

    fn is_lazy(this: &Object, object: &Object) -> Result<bool> {
        let view = PropertyView::held_by(this)?;
        check_instance(view.class, object)
            .map(|()| view.declared.is_some_and(|property| object.is_property_lazy(property)))
    }
}
