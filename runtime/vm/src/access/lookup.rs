//! Which property a name means, and whether a magic method or hook takes the access over.

use howdah_bytecode::Modifiers;

use crate::{Class, Function, Object, Property, Result, Str, Thrown, Value, Vm, error};

#[derive(Clone, Copy)]
pub enum PropertyLookup {
    Declared(&'static Property),
    Inaccessible(&'static Property),
    /// Declared, but static: the access goes to a dynamic property, with a notice.
    Static,
    Dynamic,
}

impl Class {
    /// `$object->name` from code in `scope`.
    pub fn find_property(&self, name: &Str, scope: Option<&Class>) -> PropertyLookup {
        let property = self.property(name);
        // A class's private properties are its own, whatever its subclasses declare.
        if let Some(scope) =
            scope.filter(|&scope| property.is_none_or(|it| it.class != scope) && scope != self && self.is_a(scope))
            && let Some(own) = scope.property(name)
            && own.modifiers.contains(Modifiers::PRIVATE)
        {
            return if own.is_static() { PropertyLookup::Static } else { PropertyLookup::Declared(own) };
        }
        match property {
            Some(property) if !property.is_visible_from(scope) => PropertyLookup::Inaccessible(property),
            Some(property) if property.is_static() => PropertyLookup::Static,
            Some(property) => PropertyLookup::Declared(property),
            None => PropertyLookup::Dynamic,
        }
    }
}

/// A magic method that is running for a property. Inside it, the same access is an ordinary one.
pub struct MagicCall {
    object: Object,
    name: Str,
    method: &'static Function,
}

impl Vm {
    /// `method`, unless it is already running for this property.
    pub(super) fn free_magic(
        &self,
        object: &Object,
        name: &Str,
        method: Option<&'static Function>,
    ) -> Option<&'static Function> {
        // Without this, recursion through new objects would be quadratic.
        let has_proxies = !crate::heap().lazy_objects.borrow().is_empty();
        let may_be_running = has_proxies || object.header().has(Object::HAS_USED_MAGIC);
        let is_about_object = |call: &MagicCall| {
            call.object.is_same(object) || (has_proxies && call.object.proxy_chain().any(|it| it.is_same(object)))
        };
        let is_running = |method: &Function| {
            may_be_running
                && self
                    .request
                    .magic_calls
                    .iter()
                    .any(|call| is_about_object(call) && call.method.name == method.name && call.name == *name)
        };
        method.filter(|&method| !is_running(method))
    }

    /// The result may be a reference.
    pub(super) fn call_magic(
        &mut self,
        object: &Object,
        method: &'static Function,
        name: &Str,
        value: Option<Value>,
    ) -> Result<Value> {
        object.header().mark(Object::HAS_USED_MAGIC, true);
        self.request.magic_calls.push(MagicCall { object: object.clone(), name: name.clone(), method });
        let result = match value {
            Some(value) => self.call_on_for_reference(object, method, [name.into(), value]),
            None => self.call_on_for_reference(object, method, [name.into()]),
        };
        self.request.magic_calls.pop();
        result
    }

    /// A property's own hooks reach its storage, not themselves.
    pub(super) fn uses_hooks(&self, object: &Object, property: &Property) -> bool {
        property.is_hooked()
            && !(self.frame.function().prototype.hooked_property.as_deref() == Some(&property.name)
                && self.frame.this().is_some_and(|this| this.proxy_chain().any(|it| it.is_same(object))))
    }

    /// The object that an access goes to instead, if it needs the state of a lazy one. `magic` would take it over.
    #[inline]
    pub(super) fn lazy_target(
        &mut self,
        object: &Object,
        name: &Str,
        lookup: PropertyLookup,
        magic: Option<&'static Function>,
    ) -> Result<Option<Object>> {
        let needs_state = object.lazy_kind().is_some()
            && match lookup {
                PropertyLookup::Declared(property) => object.property_cell(property).is_some_and(|cell| cell.is_lazy()),
                PropertyLookup::Inaccessible(_) => false,
                PropertyLookup::Static | PropertyLookup::Dynamic => self.free_magic(object, name, magic).is_none(),
            };
        needs_state.then(|| self.initialized(object)).transpose()
    }

    /// Reports what is wrong with a name that leads to no declared property, where no magic method stands in.
    pub(super) fn check_undeclared(&mut self, class: &Class, name: &Str, lookup: PropertyLookup) -> Result<()> {
        match lookup {
            PropertyLookup::Inaccessible(property) => Err(inaccessible(class, property)),
            PropertyLookup::Static => self.notice(format!("Accessing static property {class}::${name} as non static")),
            _ if name.first() == Some(&0) => Err(error("Cannot access property starting with \"\\0\"")),
            _ => Ok(()),
        }
    }
}

#[cold]
fn inaccessible(class: &Class, property: &Property) -> Thrown {
    error(format!("Cannot access {} property {class}::${}", property.modifiers.visibility_name(), property.name))
}
