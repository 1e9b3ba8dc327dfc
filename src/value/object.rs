//! Handles to objects. The object stays in its context, in a table, so a handle can go to any thread and outlive it.

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, TryLockError, Weak};

use foldhash::HashMap;
use howdah_vm as vm;

use crate::host::Instance;
use crate::{Class, Error, Result};

/// The Rust value in an instance of a host's class.
pub(crate) type SharedData = Arc<Mutex<dyn Any + Send>>;

/// A PHP object, which lives for at least as long as both this handle and its context. Two handles are equal if they are
/// to the same object.
///
/// ```
/// use howdah::{Engine, Object};
///
/// let mut php = Engine::new().context()?;
/// let stack: Object = php.eval("return new SplStack;")?;
/// php.call_method::<()>(&stack, "push", ("top",))?;
/// assert_eq!(php.call::<i64>("count", (&stack,))?, 1);
/// # Ok::<(), howdah::Error>(())
/// ```
#[derive(Clone)]
pub struct Object(Arc<Handle>);

struct Handle {
    class: String,
    data: Option<SharedData>,
    /// The context that has the object, and its id there. Empty until an object that Rust has made first gets to PHP.
    home: OnceLock<(Arc<Dropped>, u32)>,
}

/// The ids of the objects whose handles have gone.
#[derive(Default)]
struct Dropped {
    ids: Mutex<Vec<u32>>,
    is_pending: AtomicBool,
}

impl Drop for Handle {
    fn drop(&mut self) {
        if let Some((dropped, id)) = self.home.get() {
            dropped.ids.lock().unwrap_or_else(PoisonError::into_inner).push(*id);
            dropped.is_pending.store(true, Ordering::Release);
        }
    }
}

impl Object {
    /// An instance of a host's class. Unlike other objects, it may be given to several contexts, which share the value;
    /// a call of a method fails while another thread is in one.
    pub fn new<T: Class>(value: T) -> Self {
        Self(Arc::new(Handle {
            class: T::NAME.to_owned(),
            data: Some(Arc::new(Mutex::new(value))),
            home: OnceLock::new(),
        }))
    }

    /// The name of its class.
    pub fn class(&self) -> &str {
        &self.0.class
    }

    /// Lends the Rust value in an instance of a host's class. Fails if it is of another class, or is lent out already.
    pub fn with<T: Class, R>(&self, action: impl FnOnce(&mut T) -> R) -> Result<R> {
        lend(self.0.data.as_ref().ok_or_else(|| mismatch::<T>(self.class()))?, self.class(), action)
    }

    pub(crate) fn data(&self) -> Option<SharedData> {
        self.0.data.clone()
    }
}

fn mismatch<T: Class>(class: &str) -> Error {
    Error::conversion(format!("must be of type {}, {class} given", T::NAME))
}

/// Never waits, since it may be this very thread that has the value.
pub(crate) fn lend<T: Class, R>(data: &SharedData, class: &str, action: impl FnOnce(&mut T) -> R) -> Result<R> {
    let mut data = match data.try_lock() {
        Ok(data) => data,
        Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
        Err(TryLockError::WouldBlock) => {
            return Err(Error::exception("Error", format!("The {class} object is in use")));
        }
    };
    data.downcast_mut().map(action).ok_or_else(|| mismatch::<T>(class))
}

impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Object {}

impl fmt::Debug for Object {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Object({})", self.class())
    }
}

/// The objects of a request that Rust has handles to.
#[derive(Default)]
pub(crate) struct Handles {
    objects: HashMap<u32, (vm::Object, Weak<Handle>)>,
    dropped: Arc<Dropped>,
}

impl Handles {
    pub fn export(&mut self, object: &vm::Object) -> Object {
        if let Some(known) = self.objects.get(&object.id()).and_then(|(_, handle)| handle.upgrade()) {
            return Object(known);
        }
        let class = object.class().to_string();
        let handle = Object(Arc::new(Handle { class, data: Instance::data_of(object), home: OnceLock::new() }));
        self.adopt(&handle, object);
        handle
    }

    /// Ties a handle to an object, unless it is tied already.
    pub fn adopt(&mut self, handle: &Object, object: &vm::Object) {
        if handle.0.home.get_or_init(|| (self.dropped.clone(), object.id())).1 == object.id() && self.is_home_of(handle)
        {
            self.objects.insert(object.id(), (object.clone(), Arc::downgrade(&handle.0)));
        }
    }

    fn is_home_of(&self, handle: &Object) -> bool {
        handle.0.home.get().is_some_and(|(home, _)| Arc::ptr_eq(home, &self.dropped))
    }

    pub fn find(&self, handle: &Object) -> Option<vm::Object> {
        let (_, id) = handle.0.home.get().filter(|_| self.is_home_of(handle))?;
        self.objects.get(id).map(|(object, _)| object.clone())
    }

    /// Lets go of the objects that have no handle any more.
    #[inline]
    pub fn release_dropped(&mut self) {
        if !self.dropped.is_pending.load(Ordering::Acquire) {
            return;
        }
        self.dropped.is_pending.store(false, Ordering::Release);
        let ids = std::mem::take(&mut *self.dropped.ids.lock().unwrap_or_else(PoisonError::into_inner));
        for id in ids {
            // It may have been given a new handle since.
            if self.objects.get(&id).is_some_and(|(_, handle)| handle.strong_count() == 0) {
                self.objects.remove(&id);
            }
        }
    }
}
