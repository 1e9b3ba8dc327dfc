//! Lazy objects. A *ghost* is filled in by its initialiser; a *proxy* gets another object from it, and forwards to that.
//!
//! A lazy property's slot holds [`Value::LAZY`], which is not a defined value, so no fast path needs to know of it.
//! The rest is in a table beside the heap, for as long as the object is flagged.

use howdah_bytecode::Modifiers;

use crate::heap::heap;
use crate::{
    Array, Class, KeptCallable, Object, Property, Result, Tag, Tracer, Value, ValueCell, Vm, error, exception,
    type_error,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LazyKind {
    Ghost,
    Proxy,
}

#[derive(Clone)]
pub struct LazyInitializer {
    pub kind: LazyKind,
    pub callback: KeptCallable,
    pub skips_serialization: bool,
}

#[derive(Clone)]
pub(crate) enum Laziness {
    Waiting(LazyInitializer),
    /// It behaves as an ordinary object meanwhile.
    Initializing,
    Forwarding(Object),
}

impl ValueCell {
    pub(crate) fn is_lazy(&self) -> bool {
        self.tag() == Tag::Internal && self.bits() == Value::LAZY.bits()
    }
}

impl Object {
    #[inline]
    pub(crate) fn laziness(&self) -> Option<Laziness> {
        self.header().has(Self::IS_LAZY).then(|| heap().lazy_objects.borrow().get(&self.id()).cloned())?
    }

    pub(crate) fn set_laziness(&self, laziness: Option<Laziness>) {
        self.header().mark(Self::IS_LAZY, laziness.is_some());
        // Releasing what was there may free other lazy objects, so it outlives the borrow.
        let _old = match laziness {
            Some(laziness) => heap().lazy_objects.borrow_mut().insert(self.id(), laziness),
            None => heap().lazy_objects.borrow_mut().remove(&self.id()),
        };
    }

    pub(crate) fn trace_laziness(&self, tracer: &mut Tracer<'_>) {
        match heap().lazy_objects.borrow().get(&self.id()) {
            Some(Laziness::Waiting(initializer)) => initializer.callback.trace(tracer),
            Some(Laziness::Forwarding(instance)) => tracer.object(instance),
            Some(Laziness::Initializing) | None => {}
        }
    }

    /// `None` for an ordinary object, which a ghost is once it has been initialised.
    #[inline]
    pub fn lazy_kind(&self) -> Option<LazyKind> {
        match self.laziness()? {
            Laziness::Waiting(initializer) => Some(initializer.kind),
            Laziness::Initializing => None,
            Laziness::Forwarding(_) => Some(LazyKind::Proxy),
        }
    }

    /// `None` unless the object is still to be initialised.
    pub fn lazy_initializer(&self) -> Option<LazyInitializer> {
        if let Laziness::Waiting(initializer) = self.laziness()? { Some(initializer) } else { None }
    }

    /// What an initialised proxy forwards to.
    #[inline]
    pub fn proxied(&self) -> Option<Object> {
        if let Laziness::Forwarding(instance) = self.laziness()? { Some(instance) } else { None }
    }

    /// This object, then each that it forwards to.
    pub(crate) fn proxy_chain(&self) -> impl Iterator<Item = Object> + use<> {
        std::iter::successors(Some(self.clone()), Object::proxied)
    }

    /// The object that holds this one's properties. This initialises nothing.
    pub fn behind_proxies(&self) -> Object {
        self.proxy_chain().last().unwrap_or_else(|| self.clone())
    }

    pub fn is_property_lazy(&self, property: &Property) -> bool {
        self.behind_proxies().own_cell(property).is_some_and(ValueCell::is_lazy)
    }

    /// The slot of a property that a subclass may have redeclared.
    pub fn own_cell(&self, property: &Property) -> Option<&ValueCell> {
        let redeclared =
            self.class().property(&property.name).filter(|_| !property.modifiers.contains(Modifiers::PRIVATE));
        self.property_cell(redeclared.unwrap_or(property))
    }

    fn stored_slots(&self) -> impl Iterator<Item = (usize, &ValueCell, &'static Property)> {
        self.slots()
            .iter()
            .enumerate()
            .filter_map(|(index, cell)| Some((index, cell, self.class().property_in_slot(index)?)))
    }

    fn replace_slot(&self, index: usize, value: Value) {
        if let Some((reference, property)) = value.as_reference().zip(self.class().property_in_slot(index)) {
            reference.add_source(property);
        }
        self.release_slot(index, self.slots()[index].replace(value));
    }

    fn default_of_slot(&self, index: usize) -> Value {
        self.class().template().map_or(Value::UNDEFINED, |template| template[index].clone())
    }

    /// Ends the laziness of a ghost or a waiting proxy. Its lazy properties get their defaults.
    pub fn mark_initialized(&self) {
        if self.lazy_initializer().is_some() {
            self.fill_lazy_slots(|index, _| self.default_of_slot(index));
            self.become_ordinary();
        }
    }

    fn fill_lazy_slots(&self, value: impl Fn(usize, &Property) -> Value) {
        self.stored_slots()
            .filter(|(_, cell, _)| cell.is_lazy())
            .for_each(|(index, cell, property)| cell.set(value(index, property)));
    }

    fn become_ordinary(&self) {
        self.set_laziness(None);
        self.set_awaits_finalizer(self.class().magic().destruct.is_some());
    }

    /// An object with no lazy property left is an ordinary one.
    fn settle_laziness(&self) {
        if self.lazy_initializer().is_some() && !self.slots().iter().any(ValueCell::is_lazy) {
            self.become_ordinary();
        }
    }

    /// Gives a lazy property its default, so that using it initialises nothing.
    pub fn skip_lazy_initialization(&self, property: &Property) {
        let object = self.behind_proxies();
        if let Some(index) = object
            .own_cell(property)
            .filter(|cell| cell.is_lazy())
            .and_then(|cell| object.slots().iter().position(|it| std::ptr::eq(it, cell)))
        {
            object.slots()[index].set(object.default_of_slot(index));
            object.settle_laziness();
        }
    }
}

/// What an object held before its initialiser ran, to go back to if that fails.
struct Snapshot(Vec<Value>, Option<Array>);

impl Snapshot {
    fn of(object: &Object) -> Self {
        Self(object.slots().iter().map(ValueCell::get).collect(), object.dynamic_properties())
    }

    /// What a factory has assigned to its proxy stays.
    fn restore_laziness(self, object: &Object) {
        let unassigned =
            object.slots().iter().zip(self.0).filter(|(cell, before)| !cell.is_defined() && !before.is_defined());
        unassigned.for_each(|(cell, before)| cell.set(before));
    }

    fn restore(self, object: &Object) {
        self.0.into_iter().enumerate().for_each(|(index, value)| object.replace_slot(index, value));
        object.set_dynamic_properties(self.1);
    }
}

fn check_can_be_lazy(class: &Class) -> Result<()> {
    match class.lineage().find(|ancestor| ancestor.is_builtin() && ancestor.name != "stdClass") {
        Some(builtin) if builtin == class => {
            Err(error(format!("Cannot make instance of internal class lazy: {class} is internal")))
        }
        Some(builtin) => Err(error(format!(
            "Cannot make instance of internal class lazy: {class} inherits internal class {builtin}"
        ))),
        None => Ok(()),
    }
}

fn check_real_instance(proxy: &Object, instance: &Value) -> Result<Object> {
    let class = proxy.class();
    let instance = instance.as_object().ok_or_else(|| {
        type_error(format!(
            "Lazy proxy factory must return an instance of a class compatible with {class}, {} returned",
            instance.value_name()
        ))
    })?;
    let (real, shape) = (instance.class(), |class: &Class| {
        (class.stored_properties().count(), class.magic().destruct, class.magic().clone)
    });
    if real != class && (!class.is_a(real) || shape(class) != shape(real)) {
        return Err(type_error(format!(
            "The real instance class {real} is not compatible with the proxy class {class}. The proxy must be a instance \
             of the same class as the real instance, or a sub-class with no additional properties, and no overrides of \
             the __destructor or __clone methods."
        )));
    }
    if instance.laziness().is_some() {
        return Err(error("Lazy proxy factory must return a non-lazy object"));
    }
    Ok(instance.clone())
}

impl Vm {
    pub fn new_lazy_object(&mut self, class: &'static Class, initializer: LazyInitializer) -> Result<Object> {
        check_can_be_lazy(class)?;
        let object = self.instantiate(class)?;
        object.stored_slots().for_each(|(_, cell, _)| cell.set(Value::LAZY));
        begin_waiting(&object, initializer);
        Ok(object)
    }

    /// Makes the properties that `class`, which the object is an instance of, knows about lazy again.
    pub fn reset_as_lazy(
        &mut self,
        object: &Object,
        class: &'static Class,
        initializer: LazyInitializer,
        destructs: bool,
    ) -> Result<()> {
        check_can_be_lazy(object.class())?;
        match object.laziness() {
            Some(Laziness::Waiting(_)) => return Err(exception("ReflectionException", "Object is already lazy")),
            Some(Laziness::Initializing) => return Err(error("Can not reset an object while it is being initialized")),
            None if destructs => self.finalize(object)?,
            _ => {}
        }
        // The instance of a proxy goes first, and its destructor sees an ordinary object.
        object.set_laziness(None);
        self.run_finalizers()?;
        object.set_dynamic_properties(None);
        for (index, cell, property) in object.stored_slots().filter(|(.., property)| property.root.depth <= class.depth)
        {
            let is_fixed = property.is_readonly() && (property.class != object.class() || property.class.is_final());
            if !is_fixed || !cell.is_defined() {
                object.replace_slot(index, Value::LAZY);
            }
        }
        begin_waiting(object, initializer);
        Ok(())
    }

    /// The object that holds this one's properties, once whatever is lazy on the way has been initialised.
    #[inline]
    pub fn initialized(&mut self, object: &Object) -> Result<Object> {
        match object.laziness() {
            Some(Laziness::Waiting(initializer)) => self.run_initializer(object, initializer),
            Some(Laziness::Forwarding(_)) => self.initialized_behind(object),
            Some(Laziness::Initializing) | None => Ok(object.clone()),
        }
    }

    /// As [`Self::initialized`], unless the object was made not to be initialised for that.
    pub fn initialized_for_serialization(&mut self, object: &Object) -> Result<Object> {
        let holder = object.behind_proxies();
        if holder.lazy_initializer().is_some_and(|it| it.skips_serialization) {
            Ok(holder)
        } else {
            self.initialized(&holder)
        }
    }

    #[inline(never)]
    fn initialized_behind(&mut self, proxy: &Object) -> Result<Object> {
        self.initialized(&proxy.behind_proxies())
    }

    fn run_initializer(&mut self, object: &Object, initializer: LazyInitializer) -> Result<Object> {
        let snapshot = Snapshot::of(object);
        object.set_laziness(Some(Laziness::Initializing));
        object.fill_lazy_slots(|index, property| match initializer.kind {
            LazyKind::Ghost => object.default_of_slot(index),
            LazyKind::Proxy if property.declared_type.is_some() => Value::UNDEFINED,
            LazyKind::Proxy => Value::ABSENT,
        });
        let instance =
            self.call(&initializer.callback.callable, [object.into()]).and_then(|result| match initializer.kind {
                LazyKind::Ghost if result.is_null() => Ok(object.clone()),
                LazyKind::Ghost => Err(type_error("Lazy object initializer must return NULL or no value")),
                LazyKind::Proxy => check_real_instance(object, &result),
            });
        match (&instance, initializer.kind) {
            (Ok(_), LazyKind::Ghost) => object.become_ordinary(),
            (Ok(instance), LazyKind::Proxy) => begin_forwarding(object, instance.clone()),
            (Err(_), kind) => {
                if kind == LazyKind::Ghost {
                    snapshot.restore(object)
                } else {
                    snapshot.restore_laziness(object)
                }
                object.set_laziness(Some(Laziness::Waiting(initializer)));
            }
        }
        instance
    }

    /// Runs `write` on the object that holds the property, which is then no longer lazy.
    pub fn write_without_initializing(
        &mut self,
        object: &Object,
        property: &Property,
        write: impl FnOnce(&mut Vm, &Object) -> Result<()>,
    ) -> Result<()> {
        let object = object.behind_proxies();
        let Some(cell) = object.own_cell(property).filter(|cell| cell.is_lazy()) else { return write(self, &object) };
        cell.set(Value::UNDEFINED);
        let outcome = write(self, &object);
        if !cell.is_defined() && object.lazy_kind().is_some() {
            cell.set(Value::LAZY);
        }
        object.settle_laziness();
        outcome
    }

    /// The clone of a proxy is a proxy of the instance's clone.
    pub(super) fn clone_proxy(&mut self, proxy: &Object, instance: &Object, scope: Option<&Class>) -> Result<Object> {
        let copy = proxy.shallow_copy();
        copy.set_awaits_finalizer(false);
        begin_forwarding(&copy, self.clone_object(instance, scope)?);
        Ok(copy)
    }
}

fn begin_waiting(object: &Object, initializer: LazyInitializer) {
    object.set_awaits_finalizer(false);
    object.set_laziness(Some(Laziness::Waiting(initializer)));
    object.settle_laziness();
}

fn begin_forwarding(proxy: &Object, instance: Object) {
    proxy.set_laziness(Some(Laziness::Forwarding(instance)));
    proxy.set_dynamic_properties(None);
    proxy.stored_slots().for_each(|(index, ..)| proxy.replace_slot(index, Value::LAZY));
}
