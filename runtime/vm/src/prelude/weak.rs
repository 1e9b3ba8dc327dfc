//! The classes `WeakReference` and `WeakMap`.

use std::cell::RefCell;
use std::rc::Rc;

use crate::heap::weak::{WeakLink, WeakTable};
use crate::{
    Array, BuiltinClass, Cursor, Handlers, KeyRef, NativeIterator, NativeState, Object, PropertyPurpose, Result,
    Thrown, Tracer, Value, Vm, error, php_class, type_error,
};

pub(super) const CLASSES: &[BuiltinClass] = &[WeakReference::CLASS, WeakMap::CLASS];

#[derive(Default)]
struct WeakReference(Rc<WeakLink>);

impl NativeState for WeakReference {}

const REFERENCE_HANDLERS: Handlers = Handlers {
    properties: Some(|_, this, purpose| {
        let target = WeakReference::get(this)?;
        Ok((purpose == PropertyPurpose::Debug).then(|| Array::from_entries([("object", target)])))
    }),
    ..Handlers::NONE
};

#[php_class("final class WeakReference", state = WeakReference, handlers = REFERENCE_HANDLERS, uncloneable, not_serializable, strict_properties)]
impl WeakReference {
    fn __construct(_this: &Object) -> Result<()> {
        Err(error("Direct instantiation of WeakReference is not allowed, use WeakReference::create instead"))
    }

    /// An object has one weak reference at a time.
    #[php(returns = "WeakReference")]
    fn create(vm: &mut Vm, called_class: &'static crate::Class, object: &Object) -> Result<Object> {
        if let Some(known) = object.with_observers(|observers| Object::with_id(observers.link.upgrade()?.owner)) {
            return Ok(known);
        }
        let reference = vm.instantiate(called_class)?;
        let link = Rc::new(WeakLink { owner: reference.id(), target: object.id().into() });
        object.with_observers(|observers| observers.link = Rc::downgrade(&link));
        reference.state_mut::<WeakReference>()?.0 = link;
        Ok(reference)
    }

    fn get(this: &Object) -> Result<Option<Object>> {
        Ok(Object::with_id(this.state::<WeakReference>()?.0.target.get()))
    }
}

#[derive(Default)]
struct WeakMap(Rc<WeakTable>);

impl NativeState for WeakMap {
    fn duplicate(&self) -> Self {
        let values = self.0.values.borrow();
        let copy = Rc::new(WeakTable { owner: 0.into(), values: RefCell::new(values.duplicate()) });
        values.keys().filter_map(key_object).for_each(|key| key.observe_from(&copy));
        Self(copy)
    }
}

fn key_object(key: KeyRef<'_>) -> Option<Object> {
    Object::with_id(key.as_int()? as u32)
}

fn table(this: &Object) -> Result<Rc<WeakTable>> {
    let table = this.state::<WeakMap>()?.0.clone();
    table.owner.set(this.id());
    Ok(table)
}

fn as_key(key: &Value) -> Result<&Object> {
    key.as_object().ok_or_else(|| type_error("WeakMap key must be an object"))
}

/// Whether the running `offsetSet` or the like stands for `$map[]`, whose key arrives as null.
fn check_not_appending(vm: &Vm, key: &Value) -> Result<()> {
    if key.is_null() && vm.is_appending() { Err(error("Cannot append to WeakMap")) } else { Ok(()) }
}

fn not_contained(key: &Object) -> Thrown {
    error(format!("Object {}#{} not contained in WeakMap", key.class(), key.id()))
}

const MAP_HANDLERS: Handlers = Handlers {
    properties: Some(|_, this, purpose| {
        let describe = |(key, value): (KeyRef<'_>, &Value)| {
            Array::from_entries([("key", key_object(key).into()), ("value", value.to_element())])
        };
        let table = table(this)?;
        Ok((purpose == PropertyPurpose::Debug).then(|| table.values.borrow().iter().map(describe).collect()))
    }),
    element_for_write: Some(|vm, this, key, ()| {
        check_not_appending(vm, key)?;
        let key = as_key(key)?;
        let reference = table(this)?.values.borrow_mut().get_mut(i64::from(key.id())).map(Value::make_reference);
        Ok(Some(reference.ok_or_else(|| not_contained(key))?.into()))
    }),
    iterator: Some(|_, this, by_reference| Ok(Some(Entries::of(this, by_reference)?))),
    ..Handlers::NONE
};

#[php_class(
    "final class WeakMap implements ArrayAccess, Countable, IteratorAggregate",
    state = WeakMap, handlers = MAP_HANDLERS, not_serializable, strict_properties
)]
impl WeakMap {
    fn offset_get(vm: &mut Vm, this: &Object, #[ty("")] object: &Value) -> Result<Value> {
        check_not_appending(vm, object)?;
        let key = as_key(object)?;
        table(this)?.values.borrow().get(i64::from(key.id())).map(Value::to_plain).ok_or_else(|| not_contained(key))
    }

    fn offset_set(vm: &mut Vm, this: &Object, #[ty("")] object: &Value, value: Value) -> Result<()> {
        check_not_appending(vm, object)?;
        let (key, table) = (as_key(object)?, table(this)?);
        key.observe_from(&table);
        // Releasing the old value may remove other entries, so it outlives the borrow.
        let _old = std::mem::replace(table.values.borrow_mut().entry(i64::from(key.id())), value);
        Ok(())
    }

    fn offset_exists(this: &Object, #[ty("")] object: &Value) -> Result<bool> {
        Ok(table(this)?
            .values
            .borrow()
            .get(i64::from(as_key(object)?.id()))
            .is_some_and(|value| !value.plain().is_null()))
    }

    fn offset_unset(this: &Object, #[ty("")] object: &Value) -> Result<()> {
        let _old = table(this)?.values.borrow_mut().remove(i64::from(as_key(object)?.id()));
        Ok(())
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(table(this)?.values.borrow().len())
    }

    #[php(returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        vm.new_internal_iterator(Entries::of(this, false)?)
    }
}

/// The entries of a map, as it changes.
struct Entries {
    map: Object,
    table: Rc<WeakTable>,
    cursor: Cursor,
    by_reference: bool,
}

impl Entries {
    fn of(map: &Object, by_reference: bool) -> Result<Box<dyn NativeIterator>> {
        Ok(Box::new(Self { map: map.clone(), table: table(map)?, cursor: Cursor::default(), by_reference }))
    }

    fn at_cursor<R>(&self, visit: impl FnOnce(&mut Array, usize) -> Option<R>) -> Option<R> {
        let values = &mut *self.table.values.borrow_mut();
        let position = values.next_position(self.cursor.position_in(values))?;
        visit(values, position)
    }
}

impl NativeIterator for Entries {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        self.cursor.set(&self.table.values.borrow(), 0);
        Ok(())
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.at_cursor(|_, _| Some(())).is_some())
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        let read = |value: &mut Value| if self.by_reference { value.make_reference().into() } else { value.to_plain() };
        Ok(self.at_cursor(|values, position| values.value_at_mut(position).map(read)).into())
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.at_cursor(|values, position| key_object(values.entry_at(position)?.0)).into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        self.at_cursor(|values, position| {
            self.cursor.set(values, position + 1);
            Some(())
        });
        Ok(())
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.map);
    }
}
