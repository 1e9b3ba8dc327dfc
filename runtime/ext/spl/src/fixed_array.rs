//! `SplFixedArray`.

use std::cell::Cell;

use howdah_ext_standard_data::serialize::load_members;
use howdah_vm::*;

pub const CLASSES: &[BuiltinClass] = &[FixedArray::CLASS];

#[derive(Clone, Default)]
struct FixedArray(Vec<Value>);

impl NativeState for FixedArray {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.0.iter().for_each(|value| tracer.value(value));
    }

    fn duplicate(&self) -> Self {
        self.clone()
    }
}

/// A negative index becomes one that is too large.
#[inline]
fn to_index(vm: &mut Vm, index: &Value) -> Result<usize> {
    let key = match index.tag() {
        Tag::Null | Tag::Array | Tag::Object => None,
        _ => vm.array_key(index)?.as_ref().as_int(),
    };
    key.map(|index| index as usize)
        .ok_or_else(|| type_error(format!("Cannot access offset of type {} on SplFixedArray", index.type_name())))
}

fn refuse_append(index: &Value) -> Result<&Value> {
    if index.is_null() { Err(error("[] operator not supported for SplFixedArray")) } else { Ok(index) }
}

#[inline]
fn with_element<T>(array: &Object, index: usize, access: impl FnOnce(&mut Value) -> T) -> Result<T> {
    let element = array.state_mut::<FixedArray>()?.0.get_mut(index).map(access);
    element.ok_or_else(|| exception("OutOfBoundsException", "Index invalid or out of range"))
}

fn resize(array: &Object, size: i64) -> Result<()> {
    let size = usize::try_from(size).map_err(|_| argument_error(1, "must be greater than or equal to 0"))?;
    heap().allocator.check(size, size_of::<Value>())?;
    array.state_mut::<FixedArray>().map(|mut array| array.0.resize(size, Value::NULL))
}

/// The elements, then the properties.
fn listing(array: &Object) -> Result<Array> {
    let mut table = FixedArray::to_array(array)?;
    array.stored_properties().iter().for_each(|(key, value)| table.insert(key, value));
    Ok(table)
}

const HANDLERS: Handlers = Handlers {
    properties: Some(|_, array, purpose| (purpose != PropertyPurpose::Variables).then(|| listing(array)).transpose()),
    has_element: Some(|vm, array, index, non_empty| {
        if array.class().magic().offset_exists.is_some_and(|method| !method.is_builtin()) {
            return Ok(None);
        }
        let index = to_index(vm, index)?;
        Ok(Some(
            array
                .state::<FixedArray>()?
                .0
                .get(index)
                .is_some_and(|it| if non_empty { it.to_bool() } else { !it.is_null() }),
        ))
    }),
    element_for_write: Some(|_, _, index, ()| refuse_append(index).map(|_| None)),
    iterator: Some(|_, array, by_reference| match by_reference {
        true => Err(error("An iterator cannot be used with foreach by reference")),
        false => Ok(Some(FixedArrayIterator::boxed(array))),
    }),
    ..Handlers::NONE
};

#[php_class(
    "class SplFixedArray implements IteratorAggregate, ArrayAccess, Countable, JsonSerializable",
    state = FixedArray,
    handlers = HANDLERS,
    tentative
)]
impl FixedArray {
    fn __construct(this: &Object, #[default(0)] size: i64) -> Result<()> {
        if size < 0 || Self::count(this)? == 0 { resize(this, size) } else { Ok(()) }
    }

    /// The old format kept the elements as properties.
    #[php(
        attributes = r"#[\Deprecated(since: '8.4', message: 'this method is obsolete, as serialization hooks are provided by __unserialize() and __serialize()')]"
    )]
    fn __wakeup(this: &Object) -> Result<()> {
        if Self::count(this)? == 0 {
            this.state_mut::<Self>()?
                .0
                .extend(this.dynamic_properties().unwrap_or_default().values().map(Value::to_plain));
            this.set_dynamic_properties(None);
        }
        Ok(())
    }

    #[php(firm)]
    fn __serialize(this: &Object) -> Result<Array> {
        listing(this)
    }

    #[php(firm)]
    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        if Self::count(this)? > 0 {
            return Ok(());
        }
        let (elements, members): (Vec<_>, Vec<_>) = data.iter().partition(|(key, _)| key.as_int().is_some());
        this.state_mut::<Self>()?.0.extend(elements.iter().map(|(_, value)| value.to_plain()));
        load_members(vm, this, &Array::from_entries(members))
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(this.state::<Self>()?.0.len())
    }

    fn to_array(this: &Object) -> Result<Array> {
        Ok(this.state::<Self>()?.0.iter().collect())
    }

    #[php(returns = "SplFixedArray")]
    fn from_array(vm: &mut Vm, array: &Array, #[default(true)] preserve_keys: bool) -> Result<Object> {
        let index = |key: KeyRef<'_>, position: i64| {
            if preserve_keys { key.as_int().filter(|&index| index >= 0) } else { Some(position) }
        };
        let indices: Option<Vec<i64>> = array.keys().zip(0..).map(|(key, position)| index(key, position)).collect();
        let indices = indices
            .ok_or_else(|| exception("InvalidArgumentException", "array must contain only positive integer keys"))?;
        let size = indices.iter().max().map_or(Some(0), |last| last.checked_add(1));
        let fixed = vm.class("SplFixedArray").and_then(|class| vm.instantiate(class))?;
        resize(&fixed, size.ok_or_else(|| exception("InvalidArgumentException", "integer overflow detected"))?)?;
        for (&index, value) in indices.iter().zip(array.values()) {
            with_element(&fixed, index as usize, |element| *element = value.to_plain())?;
        }
        Ok(fixed)
    }

    fn get_size(this: &Object) -> Result<usize> {
        Self::count(this)
    }

    #[php(returns = "true")]
    fn set_size(this: &Object, size: i64) -> Result<bool> {
        resize(this, size).map(|()| true)
    }

    fn offset_exists(vm: &mut Vm, this: &Object, #[ty("")] index: &Value) -> Result<bool> {
        let index = to_index(vm, index)?;
        Ok(this.state::<Self>()?.0.get(index).is_some_and(|element| !element.is_null()))
    }

    fn offset_get(vm: &mut Vm, this: &Object, #[ty("")] index: &Value) -> Result<Value> {
        with_element(this, to_index(vm, index)?, |element| element.clone())
    }

    fn offset_set(vm: &mut Vm, this: &Object, #[ty("")] index: &Value, value: Value) -> Result<()> {
        with_element(this, to_index(vm, refuse_append(index)?)?, |element| *element = value)
    }

    fn offset_unset(vm: &mut Vm, this: &Object, #[ty("")] index: &Value) -> Result<()> {
        with_element(this, to_index(vm, index)?, |element| *element = Value::NULL)
    }

    #[php(firm, returns = "Iterator")]
    fn get_iterator(vm: &mut Vm, this: &Object) -> Result<Object> {
        vm.new_internal_iterator(FixedArrayIterator::boxed(this))
    }

    #[php(firm)]
    fn json_serialize(this: &Object) -> Result<Array> {
        Self::to_array(this)
    }
}

struct FixedArrayIterator {
    array: Object,
    index: Cell<usize>,
}

impl FixedArrayIterator {
    fn boxed(array: &Object) -> Box<dyn NativeIterator> {
        Box::new(Self { array: array.clone(), index: Cell::new(0) })
    }
}

impl NativeIterator for FixedArrayIterator {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        Ok(self.index.set(0))
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.index.get() < FixedArray::count(&self.array)?)
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        with_element(&self.array, self.index.get(), |element| element.clone())
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.index.get().into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        Ok(self.index.update(|index| index + 1))
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.array);
    }
}
