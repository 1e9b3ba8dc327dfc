//! Iterating over anything that `foreach` takes.

use std::cell::Cell;

use crate::access::{Intent, Path, PathRoot, PathStep};
use crate::{
    Array, Class, Cursor, Function, KeyRef, Object, Property, Ref, Result, Str, Tracer, Value, ValueCell, View, Vm,
    error, exception, type_error,
};

/// The protocol of `Iterator`, without its calls. Methods take `&self` because they may run PHP code that comes back.
pub trait NativeIterator {
    fn rewind(&self, vm: &mut Vm) -> Result<()>;
    fn valid(&self, vm: &mut Vm) -> Result<bool>;
    /// A reference, if references were asked for.
    fn current(&self, vm: &mut Vm) -> Result<Value>;
    fn key(&self, vm: &mut Vm) -> Result<Value>;
    fn next(&self, vm: &mut Vm) -> Result<()>;
    fn trace(&self, tracer: &mut Tracer<'_>);
}

impl Class {
    pub fn is_traversable(&self) -> bool {
        self.magic().current.is_some() || self.magic().get_iterator.is_some() || self.handlers.iterator.is_some()
    }

    /// A builtin class's own iterator would skip the methods that a subclass overrides.
    fn has_only_builtin_iteration(&self) -> bool {
        let magic = self.magic();
        [magic.get_iterator, magic.rewind, magic.valid, magic.current, magic.key, magic.next]
            .into_iter()
            .flatten()
            .all(Function::is_builtin)
    }
}

impl Vm {
    /// The iterator of a `Traversable`, through any `getIterator()`. It has not been rewound.
    pub fn iterator(&mut self, object: &Object, by_reference: bool) -> Result<Box<dyn NativeIterator>> {
        let class = object.class();
        if let Some(handler) = class.handlers.iterator.filter(|_| class.has_only_builtin_iteration())
            && let Some(iterator) = handler(self, object, by_reference)?
        {
            return Ok(iterator);
        }
        if let Some(method) = class.magic().get_iterator {
            self.check_native_stack()?;
            let inner = self.call_on(object, method, [])?.into_object();
            let complaint = || {
                format!(
                    "Objects returned by {class}::getIterator() must be traversable or implement interface Iterator"
                )
            };
            let inner = inner.filter(|inner| inner.class().is_traversable() && !inner.is_same(object));
            return self.iterator(&inner.ok_or_else(|| exception("Exception", complaint()))?, by_reference);
        }
        let current =
            class.magic().current.ok_or_else(|| error(format!("Object of type {class} did not create an Iterator")))?;
        if by_reference && !current.has(howdah_bytecode::FunctionFlags::RETURNS_REFERENCE) {
            return Err(error("An iterator cannot be used with foreach by reference"));
        }
        Ok(Box::new(MethodIterator(object.clone())))
    }

    /// Calls `visit` with each key and value of an array or `Traversable`, until it says false.
    pub fn for_each(
        &mut self,
        iterable: &Value,
        mut visit: impl FnMut(&mut Vm, Value, Value) -> Result<bool>,
    ) -> Result<()> {
        let iterator = match iterable.plain().view() {
            View::Array(array) => Box::new(ArrayIterator::new(array.clone())),
            View::Object(object) if object.class().is_traversable() => self.iterator(object, false)?,
            _ => return Err(type_error(format!("Value of type {} is not iterable", iterable.type_name()))),
        };
        iterator.rewind(self)?;
        while iterator.valid(self)? {
            let (value, key) = (iterator.current(self)?.into_plain(), iterator.key(self)?);
            if !visit(self, key, value)? {
                break;
            }
            iterator.next(self)?;
        }
        Ok(())
    }
}

/// An object that implements `Iterator`.
struct MethodIterator(Object);

impl MethodIterator {
    fn call(&self, vm: &mut Vm, method: Option<&'static Function>) -> Result<Value> {
        method.map_or(Ok(Value::NULL), |method| vm.call_on_for_reference(&self.0, method, []))
    }
}

impl NativeIterator for MethodIterator {
    fn rewind(&self, vm: &mut Vm) -> Result<()> {
        self.call(vm, self.0.class().magic().rewind).map(drop)
    }

    fn valid(&self, vm: &mut Vm) -> Result<bool> {
        self.call(vm, self.0.class().magic().valid).map(|valid| valid.to_bool())
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        self.call(vm, self.0.class().magic().current)
    }

    fn key(&self, vm: &mut Vm) -> Result<Value> {
        self.call(vm, self.0.class().magic().key).map(Value::into_plain)
    }

    fn next(&self, vm: &mut Vm) -> Result<()> {
        self.call(vm, self.0.class().magic().next).map(drop)
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.0);
    }
}

/// An array as it was when the iteration began.
pub(crate) struct ArrayIterator {
    array: Array,
    position: Cell<usize>,
}

impl ArrayIterator {
    pub fn new(array: Array) -> Self {
        Self { array, position: Cell::new(0) }
    }

    fn entry(&self) -> Option<(usize, KeyRef<'_>, &Value)> {
        self.array.next_entry(self.position.get())
    }
}

impl NativeIterator for ArrayIterator {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        Ok(self.position.set(0))
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.entry().is_some())
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.entry().map(|(.., value)| value).into())
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.entry().map(|(_, key, _)| key).into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        Ok(self.position.set(self.entry().map_or(usize::MAX, |(next, ..)| next)))
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.array(&self.array);
    }
}

/// The array in a variable, by reference and as it changes. Finding the next element already moves past it.
pub(crate) struct VariableIterator {
    variable: Value,
    cursor: Cursor,
    key: ValueCell,
    element: ValueCell,
}

impl VariableIterator {
    pub fn new(variable: Ref) -> Self {
        Self {
            variable: variable.into(),
            cursor: Cursor::default(),
            key: ValueCell::default(),
            element: ValueCell::default(),
        }
    }
}

impl NativeIterator for VariableIterator {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        Ok(())
    }

    fn valid(&self, vm: &mut Vm) -> Result<bool> {
        let Some(cell) = self.variable.as_reference().map(Ref::cell) else { return Ok(false) };
        // SAFETY: no PHP code runs while the array is borrowed.
        let Some(array) = unsafe { &mut *cell.as_ptr() }.as_array_mut() else {
            return vm.warn_not_iterable(&cell.get()).map(|()| false);
        };
        let Some(position) = array.next_position(self.cursor.position_in(array)) else { return Ok(false) };
        self.key.set(array.entry_at(position).map(|(key, _)| key).into());
        self.element.set(array.value_at_mut(position).map(Value::make_reference).into());
        self.cursor.set(array, position + 1);
        Ok(true)
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.element.replace(Value::NULL))
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.key.get())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        Ok(())
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.value(&self.variable);
    }
}

/// The properties of an object that code in `scope` can see, as they change.
pub(crate) struct PropertyIterator {
    object: Object,
    scope: Option<&'static Class>,
    by_reference: bool,
    declared: Vec<&'static Property>,
    next_declared: Cell<usize>,
    cursor: Cursor,
    name: ValueCell,
}

impl PropertyIterator {
    pub fn new(object: Object, scope: Option<&'static Class>, by_reference: bool) -> Self {
        let mut declared = object.class().instance_properties();
        declared.retain(|property| object.class().sees_property(property, scope));
        Self {
            object,
            scope,
            by_reference,
            declared,
            next_declared: Cell::new(0),
            cursor: Cursor::default(),
            name: ValueCell::default(),
        }
    }

    fn next_name(&self) -> Option<Str> {
        while let Some(property) = self.declared.get(self.next_declared.get()) {
            self.next_declared.update(|index| index + 1);
            if property.get_hook.is_some()
                || self.object.behind_proxies().own_cell(property).is_some_and(ValueCell::is_defined)
            {
                return Some(property.name.clone());
            }
        }
        self.next_declared.set(usize::MAX);
        let table = self.object.behind_proxies().dynamic_properties()?;
        loop {
            let (next, key, _) = table.next_entry(self.cursor.position_in(&table))?;
            self.cursor.set(&table, next);
            if !self.object.class().hides_dynamic_property(&key.to_str(), self.scope) {
                return Some(key.to_str());
            }
        }
    }
}

impl NativeIterator for PropertyIterator {
    fn rewind(&self, vm: &mut Vm) -> Result<()> {
        vm.initialized(&self.object).map(drop)
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.next_name().map(|name| self.name.set(name.into())).is_some())
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        let name = self.name.get().into_str().unwrap_or_default();
        if !self.by_reference {
            let table = self
                .object
                .behind_proxies()
                .dynamic_properties()
                .filter(|_| self.next_declared.get() > self.declared.len());
            let dynamic = table.and_then(|table| table.get(KeyRef::Str(&name)).cloned());
            return dynamic.map_or_else(|| vm.read_property(&self.object, &name, self.scope, false), Ok);
        }
        match self.declared.get(self.next_declared.get() - 1) {
            Some(property) if property.is_readonly() => {
                return Err(error(format!("Cannot acquire reference to readonly property {property}")));
            }
            Some(property)
                if property
                    .get_hook
                    .is_some_and(|hook| !hook.has(howdah_bytecode::FunctionFlags::RETURNS_REFERENCE)) =>
            {
                return Err(error(format!("Cannot create reference to property {}::${name}", self.object.class())));
            }
            _ => {}
        }
        let root = PathRoot::Value(ValueCell::new((&self.object).into()));
        Path::new(root, [PathStep::Property(name)].into_iter().collect(), Intent::Bind, self.scope)
            .make_reference(vm)
            .map(Value::from)
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.name.get().as_str().map(|name| Str::new(crate::unmangle(name).1)).into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        Ok(())
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.object);
    }
}

impl Vm {
    pub(crate) fn warn_not_iterable(&mut self, value: &Value) -> Result<()> {
        self.warning(format!("foreach() argument must be of type array|object, {} given", value.value_name()))
    }
}
