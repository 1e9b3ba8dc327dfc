//! The life of an object: creation, cloning and destruction.

use howdah_bytecode::{ClassKind, Modifiers};

use super::{Class, ClassFlags, Members, Slot, describe_scope, is_code};
use crate::{Array, Function, Object, Result, Value, Vm, error};

impl Class {
    /// The slots of a new object, if this request has worked them out.
    #[inline(always)]
    pub fn template(&self) -> Option<&[Value]> {
        // SAFETY: the template is set once, and stays at least until the request ends.
        unsafe { self.template.peek() }.as_array().map(|template| template.data().packed())
    }

    /// Whether making the template runs no code, so that it is the same in every request, and is kept.
    pub fn has_lasting_template(&self) -> bool {
        let Members { constants, properties, slots, .. } = self.members();
        let slotted =
            slots.iter().filter_map(|slot| if let Slot::Property(property) = slot { Some(property) } else { None });
        !constants.values().any(|constant| is_code(&constant.decl.value))
            && !properties.values().chain(slotted).any(|property| is_code(&property.decl.default))
    }

    /// Whether a new object is nothing but a copy of the template.
    pub fn is_plain(&self) -> bool {
        self.state.is_none() && !self.flags.contains(ClassFlags::THROWABLE)
    }
}

impl Object {
    #[inline(always)]
    pub(crate) fn from_template(class: &'static Class, template: &[Value]) -> Object {
        Object::allocate(class, template.len(), |index| template[index].clone())
    }
}

impl Vm {
    /// A new object, whose constructor has not been called.
    pub fn instantiate(&mut self, class: &'static Class) -> Result<Object> {
        if class.template().is_none() {
            self.make_template(class)?;
        }
        Ok(self.instantiate_from(class, class.template().unwrap_or_default()))
    }

    /// Runs no PHP code.
    pub(crate) fn instantiate_from(&mut self, class: &'static Class, template: &[Value]) -> Object {
        let object = match class.state {
            Some(factory) => {
                Object::allocate(class, template.len(), |at| if at == 0 { factory.0() } else { template[at].clone() })
            }
            None => Object::from_template(class, template),
        };
        if class.flags.contains(ClassFlags::THROWABLE) {
            self.record_origin(&object);
        }
        object
    }

    #[cold]
    fn make_template(&mut self, class: &'static Class) -> Result<()> {
        if class.kind() != ClassKind::Class {
            return Err(error(format!("Cannot instantiate {} {class}", class.kind_name())));
        }
        if class.decl.modifiers.contains(Modifiers::ABSTRACT) {
            return Err(error(format!("Cannot instantiate abstract class {class}")));
        }
        // PHP evaluates all of a class's constant expressions before its first instance.
        for constant in class.members().constants.values().filter(|constant| is_code(&constant.decl.value)) {
            if !constant.evaluating.get() {
                self.constant_value(constant)?;
            }
        }
        for property in class.members().properties.values().filter(|it| it.is_static() && is_code(&it.decl.default)) {
            self.static_cell(property)?;
        }
        let slots = class.members().slots.iter().map(|slot| match slot {
            Slot::Property(property) => self.default_value(property),
            Slot::Hidden | Slot::Vacated(_) => Ok(Value::ABSENT),
        });
        let template = Array::of_slots(slots.collect::<Result<_>>()?);
        match class.template() {
            Some(_) => {}
            None if class.has_lasting_template() => class.template.set(template.into()),
            None => self.fill(&class.template, template.into()),
        }
        Ok(())
    }

    /// The constructor, if code in `scope` may use `new`.
    pub fn constructor(&self, class: &'static Class, scope: Option<&Class>) -> Result<Option<&'static Function>> {
        if let Some(message) = class.handlers.forbid_new {
            return Err(error(message));
        }
        match class.magic().construct {
            Some(constructor) if !constructor.is_visible_from(scope) => {
                let (visibility, from) = (constructor.modifiers.visibility_name(), describe_scope(scope));
                Err(error(format!("Call to {visibility} {constructor}() from {from}")))
            }
            constructor => Ok(constructor),
        }
    }

    /// `new class(arguments…)`, whatever the constructor's visibility.
    pub fn new_object<const N: usize>(&mut self, class: &'static Class, arguments: [Value; N]) -> Result<Object> {
        let object = self.instantiate(class)?;
        if let Some(constructor) = class.magic().construct {
            self.call_on(&object, constructor, arguments).inspect_err(|_| object.set_awaits_finalizer(false))?;
        }
        Ok(object)
    }

    /// A `stdClass` with these properties.
    pub fn new_std_object(&mut self, properties: &Array) -> Result<Object> {
        let class = self.class("stdClass")?;
        let object = self.instantiate(class)?;
        object.set_dynamic_properties((!properties.is_empty()).then(|| properties.with_string_keys()));
        Ok(object)
    }

    /// `clone $object` from code in `scope`.
    pub fn clone_object(&mut self, object: &Object, scope: Option<&Class>) -> Result<Object> {
        let class = object.class();
        if class.flags.contains(ClassFlags::UNCLONEABLE) {
            return Err(error(format!("Trying to clone an uncloneable object of class {class}")));
        }
        let hook = class.magic().clone;
        if let Some(hook) = hook.filter(|hook| !hook.is_visible_from(scope)) {
            let (visibility, from) = (hook.modifiers.visibility_name(), describe_scope(scope));
            return Err(error(format!("Call to {visibility} method {class}::__clone() from {from}")));
        }
        let instance = self.initialized(object)?;
        if !instance.is_same(object) {
            return self.clone_proxy(object, &instance, scope);
        }
        let copy = object.shallow_copy();
        let Some(hook) = hook else { return Ok(copy) };
        self.with_readonly_unlocked(&copy, |vm| vm.call_on(&copy, hook, []))?;
        Ok(copy)
    }

    /// Runs the destructor, unless it has run.
    pub(crate) fn finalize(&mut self, object: &Object) -> Result<()> {
        if !object.awaits_finalizer() {
            return Ok(());
        }
        object.set_awaits_finalizer(false);
        if self.request.has_failed {
            return self.close_fiber(object, crate::Cause::Fatal);
        }
        let class = object.class();
        if let Some(destructor) = class.magic().destruct {
            let scope = self.scope();
            if !destructor.is_visible_from(scope) {
                let call = format!("Call to {} {class}::__destruct() from", destructor.modifiers.visibility_name());
                return match self.user_frame() {
                    Some(_) => Err(error(format!("{call} {}", describe_scope(scope)))),
                    None => self.warning(format!("{call} global scope during shutdown ignored")),
                };
            }
            self.call_on(object, destructor, [])?;
        }
        class.handlers.finalize.map_or(Ok(()), |finalize| finalize(self, object, ()))
    }
}
