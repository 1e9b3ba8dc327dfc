//! `IteratorIterator`, whose state serves all its subclasses: an inner iterator, and the element last fetched from it.

use std::cell::RefMut;
use std::rc::Rc;

use howdah_vm::*;

use super::caching::Cache;
use super::regex::Search;
use super::{aggregated, not_constructed};

#[derive(Clone)]
pub struct Inner {
    pub object: Object,
    pub iterator: Rc<dyn NativeIterator>,
}

impl Inner {
    pub fn new(vm: &mut Vm, object: &Object) -> Result<Self> {
        Ok(Self { object: object.clone(), iterator: vm.iterator(object, false)?.into() })
    }

    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.object);
        // While a running method has the iterator too, what that holds counts as held from outside.
        if Rc::strong_count(&self.iterator) == 1 {
            self.iterator.trace(tracer);
        }
    }
}

/// What a subclass adds.
#[derive(Default)]
pub enum Role {
    #[default]
    Plain,
    Callback(Callable),
    Limit {
        offset: i64,
        limit: i64,
    },
    Caching(Cache),
    /// The `ArrayIterator` of the iterators.
    Append(Inner),
    Regex(Search),
}

#[derive(Default)]
pub struct Outer {
    is_constructed: bool,
    pub inner: Option<Inner>,
    pub current: Option<Value>,
    pub key: Value,
    pub position: i64,
    pub role: Role,
}

impl NativeState for Outer {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.inner.iter().for_each(|inner| inner.trace(tracer));
        self.current.iter().chain([&self.key]).for_each(|value| tracer.value(value));
        match &self.role {
            Role::Callback(callback) => callback.trace(tracer),
            Role::Caching(cache) => cache.trace(tracer),
            Role::Append(iterators) => iterators.trace(tracer),
            Role::Plain | Role::Limit { .. } | Role::Regex(_) => {}
        }
    }
}

impl Outer {
    pub fn construct(vm: &mut Vm, outer: &Object, inner: Option<&Object>, role: Role) -> Result<()> {
        if outer.state::<Self>()?.is_constructed {
            let class = vm.frame().function().scope.unwrap_or(outer.class());
            return Err(exception(
                "BadMethodCallException",
                format!("{class}::getIterator() must be called exactly once per instance"),
            ));
        }
        let inner = inner.map(|inner| Inner::new(vm, inner)).transpose()?;
        *outer.state_mut()? = Self { is_constructed: true, inner, role, ..Self::default() };
        Ok(())
    }

    #[inline]
    pub fn of(outer: &Object) -> Result<RefMut<'_, Self>> {
        outer
            .state_mut::<Self>()
            .and_then(|state| if state.is_constructed { Ok(state) } else { Err(not_constructed()) })
    }

    pub fn inner_of(outer: &Object) -> Result<Inner> {
        Self::of(outer)?.inner.clone().ok_or_else(not_constructed)
    }

    /// Calls a method of the inner iterator.
    pub fn ask(vm: &mut Vm, outer: &Object, method: &str) -> Result<Value> {
        vm.call_method(&Self::inner_of(outer)?.object, method, [])
    }

    /// Drops the fetched element, and gives the inner iterator.
    #[inline]
    pub fn forget(outer: &Object) -> Result<Option<Rc<dyn NativeIterator>>> {
        let mut state = Self::of(outer)?;
        (state.current, state.key) = (None, Value::NULL);
        Ok(state.inner.as_ref().map(|inner| inner.iterator.clone()))
    }

    pub fn restart(vm: &mut Vm, outer: &Object) -> Result<()> {
        vm.check_native_stack()?;
        Self::of(outer)?.position = 0;
        Self::forget(outer)?.map_or(Ok(()), |inner| inner.rewind(vm))
    }

    pub fn advance(vm: &mut Vm, outer: &Object) -> Result<()> {
        Self::forget(outer)?.ok_or_else(not_constructed)?.next(vm)?;
        Self::of(outer).map(|mut state| state.position += 1)
    }

    pub fn inner_is_valid(vm: &mut Vm, outer: &Object) -> Result<bool> {
        let inner = Self::of(outer)?.inner.as_ref().map(|inner| inner.iterator.clone());
        inner.map_or(Ok(false), |inner| inner.valid(vm))
    }

    /// Takes the inner iterator's element if it has one, and says whether it has.
    pub fn fetch(vm: &mut Vm, outer: &Object) -> Result<bool> {
        Self::forget(outer)?;
        Ok(Self::inner_is_valid(vm, outer)? && Self::take_element(vm, outer).map(|()| true)?)
    }

    /// The inner iterator is known to be valid.
    pub fn take_element(vm: &mut Vm, outer: &Object) -> Result<()> {
        let inner = Self::forget(outer)?.ok_or_else(not_constructed)?;
        let current = inner.current(vm)?.into_plain();
        Self::of(outer)?.current = Some(current);
        let key = inner.key(vm)?;
        Self::of(outer).map(|mut state| state.key = key)
    }
}

const HANDLERS: Handlers = Handlers {
    method_delegate: Some(|outer| Ok(outer.state::<Outer>()?.inner.as_ref().map(|inner| inner.object.clone()))),
    ..Handlers::NONE
};

pub struct IteratorIterator;

#[php_class("class IteratorIterator implements OuterIterator", state = Outer, handlers = HANDLERS, tentative, uncloneable)]
impl IteratorIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("Traversable")] iterator: &Object,
        #[default(null)] class: Option<&Str>,
    ) -> Result<()> {
        let own = iterator.class();
        let class = match class.filter(|_| own.magic().current.is_none()) {
            Some(name) => {
                vm.find_class(name)?.filter(|class| own.is_a(class) && class.is_traversable() && !class.is_interface())
            }
            None => Some(own),
        };
        let refusal = "Class to downcast to not found or not base class of or does not implement Traversable";
        let inner = aggregated(vm, iterator, class.ok_or_else(|| exception("LogicException", refusal))?)?;
        Outer::construct(vm, this, Some(&inner), Role::Plain)
    }

    #[php(returns = "?Iterator")]
    fn get_inner_iterator(this: &Object) -> Result<Option<Object>> {
        Ok(Outer::of(this)?.inner.as_ref().map(|inner| inner.object.clone()))
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::restart(vm, this)?;
        Outer::fetch(vm, this).map(drop)
    }

    pub fn valid(this: &Object) -> Result<bool> {
        Ok(Outer::of(this)?.current.is_some())
    }

    pub fn key(this: &Object) -> Result<Value> {
        Ok(Outer::of(this)?.key.clone())
    }

    pub fn current(this: &Object) -> Result<Value> {
        Ok(Outer::of(this)?.current.clone().into())
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::advance(vm, this)?;
        Outer::fetch(vm, this).map(drop)
    }
}
