//! What the requests of one thread share, in turn: linked classes and functions, site caches and native code.

use std::any::Any;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::Arc;

use foldhash::HashMap;
use howdah_bytecode::{ClassDecl, Prototype};

use crate::class::Declaration;
use crate::code_cache::LoadedCode;
use crate::interpreter::{Bindings, NamedCache, SiteCache};
use crate::request::KnownPaths;
use crate::symbols::Symbols;
use crate::tier::Jit;
use crate::{Class, Function, PropertyLookup, Value, ValueCell, Vm};

pub struct Worker {
    pub(crate) class_names: Symbols<Class>,
    /// By this request.
    pub(crate) declared_classes: Vec<&'static Class>,
    pub(crate) function_names: Symbols<Function>,
    pub(crate) declarations: HashMap<*const ClassDecl, &'static Declaration>,
    functions: HashMap<(*const Prototype, Option<*const Class>), &'static Function>,
    pub(crate) closure_class: Option<&'static Class>,
    pub(crate) generator_class: Option<&'static Class>,
    /// See [`NOTHING`](crate::vm::NOTHING).
    pub(crate) nothing: &'static Function,
    pub(crate) site_cache: Box<SiteCache>,
    pub(crate) named_properties: NamedCache<PropertyLookup>,
    pub(crate) named_methods: NamedCache<Option<&'static Function>>,
    /// Taken out while it runs.
    pub(crate) jit: Option<Box<dyn Jit>>,
    pub(crate) bindings: Bindings,
    pub(crate) loaded: LoadedCode,
    pub(crate) known_paths: KnownPaths,
    interface_count: usize,
    states: States,
    kept: Kept,
}

/// Owns what the worker hands out as `&'static`.
#[derive(Default)]
struct Kept(Vec<NonNull<dyn Any>>);

impl Kept {
    fn keep<T: Any>(&mut self, item: T) -> &'static T {
        let item = NonNull::from(Box::leak(Box::new(item)));
        self.0.push(item);
        // SAFETY: it lives until the worker is dropped, and the VM releases every value before that.
        unsafe { item.as_ref() }
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        // SAFETY: each came from a box, and nothing uses it any more.
        self.0.drain(..).for_each(|item| drop(unsafe { Box::from_raw(item.as_ptr()) }));
    }
}

impl Worker {
    pub(crate) fn new(nothing: Function) -> Self {
        let mut kept = Kept::default();
        Self {
            class_names: Symbols::default(),
            declared_classes: Vec::new(),
            function_names: Symbols::default(),
            declarations: HashMap::default(),
            functions: HashMap::default(),
            closure_class: None,
            generator_class: None,
            nothing: kept.keep(nothing),
            site_cache: SiteCache::new(),
            named_properties: NamedCache::new(),
            named_methods: NamedCache::new(),
            jit: None,
            bindings: Bindings::default(),
            loaded: LoadedCode::default(),
            known_paths: KnownPaths::default(),
            interface_count: 0,
            states: States::default(),
            kept,
        }
    }

    /// Keeps `item` for as long as the worker lives. Nothing that outlives the VM may hold the result.
    pub(crate) fn keep<T: Any>(&mut self, item: T) -> &'static T {
        self.kept.keep(item)
    }

    /// Forgets what the request's names have meant.
    pub(crate) fn end_request(&mut self) {
        self.declared_classes.drain(..).for_each(|class| class.is_declared.set(false));
        self.class_names.end_request();
        self.function_names.end_request();
        self.bindings.end_request();
        self.known_paths.requests += 1;
    }

    pub(crate) fn next_interface_number(&mut self) -> usize {
        self.interface_count += 1;
        self.interface_count - 1
    }

    /// The function for code that is no method, as it runs in `scope`. Its caches are good for that scope only.
    pub fn function(&mut self, prototype: &Arc<Prototype>, scope: Option<&'static Class>) -> &'static Function {
        let key = (Arc::as_ptr(prototype), scope.map(std::ptr::from_ref));
        self.functions.entry(key).or_insert_with(|| self.kept.keep(Function::new(prototype.clone(), scope, None)))
    }

    /// The function for a method that `class` does not list, for [`Handlers::unlisted_method`](crate::Handlers).
    pub fn unlisted_method(&mut self, method: &'static crate::Builtin, class: &'static Class) -> &'static Function {
        #[derive(Default)]
        struct Made(HashMap<&'static str, &'static Function>);

        let make = || Function::new(Arc::new(method.to_prototype(None)), Some(class), Some(method));
        self.states.get::<Made>().0.entry(method.name).or_insert_with(|| self.kept.keep(make()))
    }

    /// An extension's data that lasts from request to request, such as compiled patterns. It may hold no objects.
    pub fn state<T: Any + Default>(&mut self) -> &mut T {
        self.states.get()
    }
}

/// One value of each type that asks. There are few, so a search beats a hash.
#[derive(Default)]
pub(crate) struct States(Vec<(std::any::TypeId, Box<dyn Any>)>);

impl States {
    #[inline]
    pub fn get<T: Any + Default>(&mut self) -> &mut T {
        let id = std::any::TypeId::of::<T>();
        let index = self.0.iter().position(|(known, _)| *known == id).unwrap_or_else(|| {
            self.0.push((id, Box::new(T::default())));
            self.0.len() - 1
        });
        // SAFETY: the entry's type id is `T`'s.
        unsafe { &mut *std::ptr::from_mut(&mut *self.0[index].1).cast::<T>() }
    }
}

/// Storage whose address belongs to the worker, so that caches and native code can keep it, and whose contents belong
/// to the request. It is absent until [`Vm::fill`], and again once the request ends.
#[repr(transparent)]
pub struct RequestCell(ValueCell);

impl Default for RequestCell {
    fn default() -> Self {
        Self(ValueCell::new(Value::ABSENT))
    }
}

impl Deref for RequestCell {
    type Target = ValueCell;

    #[inline(always)]
    fn deref(&self) -> &ValueCell {
        &self.0
    }
}

impl Vm {
    pub(crate) fn fill(&mut self, cell: &'static ValueCell, value: Value) {
        self.request.filled_cells.push(cell);
        cell.set(value);
    }
}
