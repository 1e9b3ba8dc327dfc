//! Knowing of an object without keeping it alive. Such an object is flagged, and tells its observers when it goes.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::{Rc, Weak};

use super::heap;
use crate::{Array, Object, Value};

/// What a `WeakReference` holds. Objects go by their ids, and zero is none.
#[derive(Default)]
pub(crate) struct WeakLink {
    pub owner: u32,
    pub target: Cell<u32>,
}

/// What a `WeakMap` holds.
#[derive(Default)]
pub(crate) struct WeakTable {
    /// Zero until the table is tied to its object. Its values then count as held from outside.
    pub owner: Cell<u32>,
    /// By the ids of their keys. The array is never shared, and the collector sees only what is in it.
    pub values: RefCell<Array>,
}

#[derive(Default)]
pub(crate) struct Observers {
    pub link: Weak<WeakLink>,
    tables: Vec<Weak<WeakTable>>,
}

impl Object {
    pub(crate) fn with_observers<R>(&self, change: impl FnOnce(&mut Observers) -> R) -> R {
        self.header().mark(Self::IS_OBSERVED, true);
        change(heap().observers.borrow_mut().entry(self.id()).or_default())
    }

    /// Notes that the object has become a key of `table`.
    pub(crate) fn observe_from(&self, table: &Rc<WeakTable>) {
        self.with_observers(|observers| {
            observers.tables.retain(|other| other.strong_count() > 0 && other.as_ptr() != Rc::as_ptr(table));
            observers.tables.push(Rc::downgrade(table));
        });
    }

    /// Clears every weak reference to the object.
    #[cold]
    pub(crate) fn leave_observers(&self) {
        self.header().mark(Self::IS_OBSERVED, false);
        let Observers { link, tables } = heap().observers.borrow_mut().remove(&self.id()).unwrap_or_default();
        link.upgrade().inspect(|link| link.target.set(0));
        // Releasing a value may remove other entries, so no table is borrowed by then.
        let remove = |table: Rc<WeakTable>| table.values.borrow_mut().remove(i64::from(self.id()));
        drop(tables.iter().filter_map(Weak::upgrade).map(|table| (remove(table.clone()), table)).collect::<Vec<_>>());
    }
}

/// An entry of a `WeakMap`, whose value is reachable through it only if both the map and the key are.
pub(super) struct Ephemeron {
    pub holders: [u32; 2],
    pub value: ManuallyDrop<Value>,
}

pub(super) fn ephemerons() -> Vec<Ephemeron> {
    let mut all = Vec::new();
    for (&key, observers) in heap().observers.borrow().iter() {
        for table in observers.tables.iter().filter_map(Weak::upgrade).filter(|table| table.owner.get() != 0) {
            let value = table.values.borrow().get(i64::from(key)).map(Value::alias);
            all.extend(value.map(|value| Ephemeron { holders: [table.owner.get(), key], value }));
        }
    }
    all
}
