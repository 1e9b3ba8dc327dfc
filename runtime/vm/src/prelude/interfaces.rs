//! The interfaces that the language knows, and the classes with next to no behaviour.

use std::cell::Cell;
use std::rc::Rc;

use crate::{
    Array, BuiltinClass, ClassFlags, Handlers, NativeIterator, NativeState, Object, Result, Tracer, Value, Vm, error,
    name, php_class,
};

const fn tentative(name: &'static str, declaration: &'static str) -> BuiltinClass {
    BuiltinClass::declared(name, declaration).with_flags(ClassFlags::TENTATIVE)
}

pub(super) const CLASSES: &[BuiltinClass] = &[
    BuiltinClass::declared("stdClass", "#[AllowDynamicProperties] class stdClass"),
    BuiltinClass::declared("Traversable", "interface Traversable"),
    tentative(
        "IteratorAggregate",
        "interface IteratorAggregate extends Traversable { function getIterator(): Traversable; }",
    ),
    tentative(
        "Iterator",
        "interface Iterator extends Traversable {
            function current(): mixed;
            function next(): void;
            function key(): mixed;
            function valid(): bool;
            function rewind(): void;
        }",
    ),
    tentative(
        "ArrayAccess",
        "interface ArrayAccess {
            function offsetExists(mixed $offset): bool;
            function offsetGet(mixed $offset): mixed;
            function offsetSet(mixed $offset, mixed $value): void;
            function offsetUnset(mixed $offset): void;
        }",
    ),
    tentative("Countable", "interface Countable { function count(): int; }"),
    BuiltinClass::declared(
        "Serializable",
        "interface Serializable { function serialize(); function unserialize(string $data); }",
    ),
    BuiltinClass::declared("Stringable", "interface Stringable { function __toString(): string; }"),
    BuiltinClass::declared("UnitEnum", "interface UnitEnum { static function cases(): array; }"),
    BuiltinClass::declared(
        "BackedEnum",
        "interface BackedEnum extends UnitEnum {
            static function from(int|string $value): static;
            static function tryFrom(int|string $value): ?static;
        }",
    ),
    Iteration::CLASS,
    SensitiveParameterValue::CLASS,
];

/// A [`NativeIterator`] as an object: what a builtin `getIterator()` returns, and what a `foreach` holds.
#[derive(Default)]
pub(crate) struct Iteration {
    pub iterator: Option<Rc<dyn NativeIterator>>,
    is_rewound: Cell<bool>,
}

impl NativeState for Iteration {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.iterator.iter().for_each(|iterator| iterator.trace(tracer));
    }
}

impl Vm {
    pub fn new_internal_iterator(&mut self, iterator: Box<dyn NativeIterator>) -> Result<Object> {
        let class = self.class("InternalIterator")?;
        let object = self.instantiate(class)?;
        object.state_mut::<Iteration>()?.iterator = Some(iterator.into());
        Ok(object)
    }
}

/// The iterator, rewound if this is its first use or `rewind` says so.
fn rewound(vm: &mut Vm, this: &Object, rewind: bool) -> Result<Rc<dyn NativeIterator>> {
    let iterator = this.state::<Iteration>()?.iterator.clone();
    let iterator = iterator.ok_or_else(|| error("The InternalIterator object has not been properly initialized"))?;
    if !this.state::<Iteration>()?.is_rewound.replace(true) || rewind {
        iterator.rewind(vm)?;
    }
    Ok(iterator)
}

#[php_class("final class InternalIterator implements Iterator", state = Iteration, uncloneable, not_serializable, strict_properties)]
impl Iteration {
    #[php(private)]
    fn __construct(_this: &Object) -> Result<()> {
        Err(error("Cannot manually construct InternalIterator"))
    }

    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        rewound(vm, this, false)?.current(vm).map(Value::into_plain)
    }

    fn key(vm: &mut Vm, this: &Object) -> Result<Value> {
        rewound(vm, this, false)?.key(vm)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        rewound(vm, this, false)?.next(vm)
    }

    fn valid(vm: &mut Vm, this: &Object) -> Result<bool> {
        rewound(vm, this, false)?.valid(vm)
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        rewound(vm, this, true).map(drop)
    }
}

struct SensitiveParameterValue;

const CONCEALING: Handlers = Handlers { properties: Some(|_, _, _| Ok(Some(Array::new()))), ..Handlers::NONE };

#[php_class(
    "final class SensitiveParameterValue { private readonly mixed $value; }",
    handlers = CONCEALING,
    not_serializable,
    strict_properties
)]
impl SensitiveParameterValue {
    fn __construct(vm: &mut Vm, this: &Object, value: Value) -> Result<()> {
        vm.write_property(this, name!("value"), value, Some(this.class())).map(drop)
    }

    fn get_value(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.read_property(this, name!("value"), Some(this.class()), false)
    }

    fn __debug_info(_this: &Object) -> Array {
        Array::new()
    }
}
