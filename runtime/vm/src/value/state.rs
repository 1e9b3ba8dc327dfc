//! Rust data inside the objects of builtin classes.

use std::any::{Any, TypeId};
use std::cell::{Ref, RefCell, RefMut};

use super::{Object, Value};
use crate::{Result, Thrown, Tracer, error};

/// What each object of a builtin class and its subclasses carries. It starts as `Default`, because PHP code can skip
/// any constructor.
pub trait NativeState: Any + Default {
    /// Lists the PHP values held, so that cycles through them are collected.
    fn trace(&self, _tracer: &mut Tracer<'_>) {}

    /// The state of a clone. A class that has none is declared `uncloneable`.
    fn duplicate(&self) -> Self {
        Self::default()
    }
}

trait ErasedState {
    fn trace(&self, tracer: &mut Tracer<'_>);
    fn duplicate(&self) -> Value;
    fn reset(&self);
}

/// Lets one thin pointer, in a hidden slot, stand for any [`StateBox`].
#[repr(C)]
struct StateHeader {
    type_id: TypeId,
    erase: fn(*mut StateHeader) -> *mut dyn ErasedState,
}

#[repr(C)]
struct StateBox<T> {
    header: StateHeader,
    state: RefCell<T>,
}

impl<T: NativeState> ErasedState for StateBox<T> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        // What is in use is not traced, and so counts as held from outside.
        if let Ok(state) = self.state.try_borrow() {
            state.trace(tracer);
        }
    }

    fn duplicate(&self) -> Value {
        boxed(self.state.try_borrow().map_or_else(|_| T::default(), |state| state.duplicate()))
    }

    fn reset(&self) {
        drop(self.state.try_borrow_mut().map(|mut state| std::mem::take(&mut *state)));
    }
}

fn boxed<T: NativeState>(state: T) -> Value {
    let header = StateHeader { type_id: TypeId::of::<T>(), erase: |header| header.cast::<StateBox<T>>() };
    Value::internal(Box::into_raw(Box::new(StateBox { header, state: RefCell::new(state) })) as u64)
}

/// Makes the state of a class's objects.
#[derive(Clone, Copy)]
pub struct StateFactory(pub(crate) fn() -> Value);

impl StateFactory {
    pub const fn of<T: NativeState>() -> Self {
        Self(|| boxed(T::default()))
    }
}

#[cold]
fn in_use(object: &Object) -> Thrown {
    error(format!("The {} object cannot be used while it is being changed", object.class()))
}

impl Object {
    #[inline(always)]
    fn state_header(&self) -> Option<*mut StateHeader> {
        self.header().has(Object::HAS_STATE).then(|| self.slots()[0].bits() as *mut StateHeader)
    }

    fn erased_state(&self) -> Option<&dyn ErasedState> {
        // SAFETY: the hidden slot holds a box from `boxed`, for as long as the object lives.
        self.state_header().map(|header| unsafe { &*((*header).erase)(header) })
    }

    /// `None` if the object is of another class.
    #[inline(always)]
    pub fn state_cell<T: NativeState>(&self) -> Option<&RefCell<T>> {
        let header = self.state_header()?;
        // SAFETY: the hidden slot holds a box from `boxed`, and the type id says of what.
        unsafe { ((*header).type_id == TypeId::of::<T>()).then(|| &(*header.cast::<StateBox<T>>()).state) }
    }

    /// # Safety
    /// The object's class has this state.
    #[inline(always)]
    pub(crate) unsafe fn state_cell_unchecked<T: NativeState>(&self) -> &RefCell<T> {
        // SAFETY: the first slot then holds a box of it.
        unsafe { &(*(self.slots().get_unchecked(0).bits() as *const StateBox<T>)).state }
    }

    /// Fails, rather than panics, if a callback re-enters a method that holds the state.
    #[inline]
    pub fn state<T: NativeState>(&self) -> Result<Ref<'_, T>> {
        self.state_cell().and_then(|cell| cell.try_borrow().ok()).ok_or_else(|| in_use(self))
    }

    #[inline]
    pub fn state_mut<T: NativeState>(&self) -> Result<RefMut<'_, T>> {
        self.state_cell().and_then(|cell| cell.try_borrow_mut().ok()).ok_or_else(|| in_use(self))
    }

    pub(super) fn trace_state(&self, tracer: &mut Tracer<'_>) {
        self.erased_state().inspect(|state| state.trace(tracer));
    }

    pub(super) fn reset_state(&self) {
        self.erased_state().inspect(|state| state.reset());
    }

    pub(super) fn duplicate_state(&self) -> Option<Value> {
        self.erased_state().map(ErasedState::duplicate)
    }

    /// # Safety
    /// The object is being freed.
    pub(super) unsafe fn drop_state(&self) {
        // SAFETY: the hidden slot holds a box from `boxed`, which nothing borrows any more.
        self.state_header().inspect(|&header| drop(unsafe { Box::from_raw(((*header).erase)(header)) }));
    }
}
