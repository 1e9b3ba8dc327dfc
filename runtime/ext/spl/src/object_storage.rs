//! `SplObjectStorage`, and the observer interfaces that it usually serves.

use std::cmp::Ordering;

use howdah_ext_standard_data::count_recursively;
use howdah_ext_standard_data::serialize::{Reader, Writer, load_members};
use howdah_vm::*;

use crate::exceptions::{ILL_TYPED_DATA, malformed_at, runtime_exception};
use crate::inspect::{debug_table, interface, overridden};

pub const CLASSES: &[BuiltinClass] = &[
    interface("SplObserver", "interface SplObserver { function update(SplSubject $subject): void; }"),
    interface(
        "SplSubject",
        "interface SplSubject {
            function attach(SplObserver $observer): void;
            function detach(SplObserver $observer): void;
            function notify(): void;
        }",
    ),
    ObjectStorage::CLASS,
];

/// Two tables with the same keys: object ids, or what a subclass's `getHash` gives.
#[derive(Default)]
struct ObjectStorage {
    /// Its internal pointer is the place of the iteration.
    objects: Array,
    infos: Array,
    index: i64,
}

impl NativeState for ObjectStorage {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.array(&self.objects);
        tracer.array(&self.infos);
    }

    fn duplicate(&self) -> Self {
        let mut copy = Self { objects: self.objects.clone(), infos: self.infos.clone(), index: 0 };
        copy.restart();
        copy
    }
}

impl ObjectStorage {
    fn insert(&mut self, key: &Key, object: &Object, info: Value) {
        if !self.objects.contains_key(key) {
            self.objects.insert(key, object);
        }
        self.infos.insert(key, info);
    }

    fn remove(&mut self, key: &Key) {
        self.objects.remove(key);
        self.infos.remove(key);
    }

    fn restart(&mut self) {
        self.objects.set_pointer(0);
        self.index = 0;
    }

    fn entries(&self) -> Vec<(Object, Value)> {
        let objects = self.objects.values().filter_map(Value::as_object);
        objects.cloned().zip(self.infos.values().cloned()).collect()
    }

    fn current_entry(&self) -> Option<(usize, KeyRef<'_>, &Value)> {
        self.objects.next_entry(self.objects.pointer())
    }
}

#[inline]
fn key_for(vm: &mut Vm, storage: &Object, object: &Object) -> Result<Key> {
    let Some(method) = overridden(storage, name!("gethash")) else { return Ok(Key::Int(object.id().into())) };
    let hash = vm.call_on(storage, method, [object.into()])?;
    let mismatch = || {
        type_error(format!(
            "{}::getHash(): Return value must be of type string, {} returned",
            storage.class(),
            hash.value_name()
        ))
    };
    hash.as_str().cloned().map(Key::Str).ok_or_else(mismatch)
}

fn entries_of(storage: &Object) -> Result<Vec<(Object, Value)>> {
    Ok(storage.state::<ObjectStorage>()?.entries())
}

/// `ArrayAccess` makes the first parameter untyped.
#[inline]
fn object_argument(value: &Value) -> Result<&Object> {
    value
        .as_object()
        .ok_or_else(|| argument_type_error(1, format!("must be of type object, {} given", value.value_name())))
}

fn store(vm: &mut Vm, storage: &Object, object: &Object, info: Value) -> Result<()> {
    let key = key_for(vm, storage, object)?;
    storage.state_mut::<ObjectStorage>().map(|mut storage| storage.insert(&key, object, info))
}

fn discard(vm: &mut Vm, storage: &Object, object: &Object) -> Result<()> {
    let key = key_for(vm, storage, object)?;
    storage.state_mut::<ObjectStorage>().map(|mut storage| storage.remove(&key))
}

fn info_for(vm: &mut Vm, storage: &Object, object: &Object) -> Result<Option<Value>> {
    let key = key_for(vm, storage, object)?;
    Ok(storage.state::<ObjectStorage>()?.infos.get(key).cloned())
}

/// `x:count;object,info;…m:properties`. `None` if that is not what comes.
fn read_storage(reader: &mut Reader<'_>, storage: &Object) -> Result<Option<()>> {
    let Some(count @ 0..) = reader.value_after("x:")?.and_then(|count| count.as_int()) else { return Ok(None) };
    for _ in 0..count {
        let object = if matches!(reader.rest(), [b'O' | b'C' | b'r', ..]) { reader.value_after("")? } else { None };
        let info = if object.is_some() && reader.eat(",") { reader.value_after("")? } else { Some(Value::NULL) };
        let Some((object, info)) = object.and_then(Value::into_object).zip(info).filter(|_| reader.eat(";")) else {
            return Ok(None);
        };
        store(reader.vm, storage, &object, info)?;
    }
    reader
        .value_after("m:")?
        .and_then(Value::into_array)
        .map(|members| load_members(reader.vm, storage, &members))
        .transpose()
}

const HANDLERS: Handlers = Handlers {
    has_element: Some(has_element),
    unset_element: Some(unset_element),
    compare: Some(compare),
    ..Handlers::NONE
};

/// Syntax reaches the elements without the methods, unless a subclass has overridden any of these.
fn is_plain(storage: &Object, methods: [&Str; 3]) -> bool {
    methods.iter().all(|name| overridden(storage, name).is_none())
}

/// Unlike the method, it leaves an iteration where it is.
fn unset_element(vm: &mut Vm, storage: &Object, key: &Value, (): ()) -> Result<bool> {
    let is_plain = is_plain(storage, [name!("gethash"), name!("offsetset"), name!("offsetunset")]);
    key.as_object().filter(|_| is_plain).map_or(Ok(false), |object| discard(vm, storage, object).map(|()| true))
}

fn has_element(vm: &mut Vm, storage: &Object, key: &Value, non_empty: bool) -> Result<Option<bool>> {
    let is_plain = is_plain(storage, [name!("gethash"), name!("offsetexists"), name!("offsetget")]);
    let Some(object) = key.as_object().filter(|_| is_plain) else { return Ok(None) };
    Ok(Some(info_for(vm, storage, object)?.is_some_and(|info| !non_empty || info.to_bool())))
}

fn compare(vm: &mut Vm, storage: &Object, other: &Value, (): ()) -> Result<Option<Option<Ordering>>> {
    let infos = |object: &Object| Some(object.state::<ObjectStorage>().ok()?.infos.clone());
    let Some((left, right)) = infos(storage).zip(other.as_object().and_then(infos)) else { return Ok(None) };
    Ok(vm.compare_arrays(&left, &right)?.is_ne().then_some(None))
}

#[php_class(
    "class SplObjectStorage implements Countable, SeekableIterator, Serializable, ArrayAccess",
    state = ObjectStorage,
    handlers = HANDLERS,
    tentative
)]
impl ObjectStorage {
    #[php(attributes = r"#[\Deprecated(since: '8.5', message: 'use method SplObjectStorage::offsetSet() instead')]")]
    fn attach(vm: &mut Vm, this: &Object, object: &Object, #[default(null)] info: Value) -> Result<()> {
        store(vm, this, object, info)
    }

    #[php(attributes = r"#[\Deprecated(since: '8.5', message: 'use method SplObjectStorage::offsetUnset() instead')]")]
    fn detach(vm: &mut Vm, this: &Object, object: &Object) -> Result<()> {
        discard(vm, this, object).and_then(|()| Self::rewind(this))
    }

    #[php(attributes = r"#[\Deprecated(since: '8.5', message: 'use method SplObjectStorage::offsetExists() instead')]")]
    fn contains(vm: &mut Vm, this: &Object, object: &Object) -> Result<bool> {
        Ok(info_for(vm, this, object)?.is_some())
    }

    fn add_all(vm: &mut Vm, this: &Object, #[ty("SplObjectStorage")] storage: &Object) -> Result<i64> {
        entries_of(storage)?.into_iter().try_for_each(|(object, info)| store(vm, this, &object, info))?;
        this.state_mut::<Self>()?.index = 0;
        Self::count(vm, this, 0)
    }

    fn remove_all(vm: &mut Vm, this: &Object, #[ty("SplObjectStorage")] storage: &Object) -> Result<i64> {
        entries_of(storage)?.iter().try_for_each(|(object, _)| Self::detach(vm, this, object))?;
        Self::rewind(this).and_then(|()| Self::count(vm, this, 0))
    }

    fn remove_all_except(vm: &mut Vm, this: &Object, #[ty("SplObjectStorage")] storage: &Object) -> Result<i64> {
        for (object, _) in entries_of(this)? {
            if !Self::contains(vm, storage, &object)? {
                Self::detach(vm, this, &object)?;
            }
        }
        Self::rewind(this).and_then(|()| Self::count(vm, this, 0))
    }

    fn get_info(this: &Object) -> Result<Value> {
        this.state::<Self>()
            .map(|storage| storage.current_entry().and_then(|(_, key, _)| storage.infos.get(key)).into())
    }

    fn set_info(this: &Object, info: Value) -> Result<()> {
        let mut storage = this.state_mut::<Self>()?;
        let key = storage.current_entry().map(|(_, key, _)| key.to_key());
        Ok(key.map_or((), |key| storage.infos.insert(key, info)))
    }

    fn count(vm: &mut Vm, this: &Object, #[default(0, php = "COUNT_NORMAL")] mode: i64) -> Result<i64> {
        let objects = this.state::<Self>()?.objects.clone();
        if mode == 0 { Ok(objects.len() as i64) } else { count_recursively(vm, &objects) }
    }

    fn rewind(this: &Object) -> Result<()> {
        Ok(this.state_mut::<Self>()?.restart())
    }

    fn valid(this: &Object) -> Result<bool> {
        Ok(this.state::<Self>()?.current_entry().is_some())
    }

    fn key(this: &Object) -> Result<i64> {
        Ok(this.state::<Self>()?.index)
    }

    #[php(returns = "object")]
    fn current(this: &Object) -> Result<Value> {
        let current = this.state::<Self>()?.current_entry().map(|(.., object)| object.clone());
        current.ok_or_else(|| runtime_exception("Called current() on invalid iterator"))
    }

    fn next(this: &Object) -> Result<()> {
        let mut storage = this.state_mut::<Self>()?;
        let next = storage.current_entry().map_or(usize::MAX, |(next, ..)| next);
        storage.index += 1;
        Ok(storage.objects.set_pointer(next))
    }

    #[php(firm)]
    fn seek(this: &Object, offset: i64) -> Result<()> {
        let mut storage = this.state_mut::<Self>()?;
        let position = storage.objects.keys().nth(offset as usize).and_then(|key| storage.objects.position_of(key));
        storage.objects.set_pointer(
            position
                .ok_or_else(|| exception("OutOfBoundsException", format!("Seek position {offset} is out of range")))?,
        );
        storage.index = offset;
        Ok(())
    }

    fn unserialize(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<()> {
        if data.is_empty() {
            return Ok(());
        }
        Reader::run(vm, data, |reader| read_storage(reader, this)?.ok_or_else(|| malformed_at(reader.offset(), data)))
    }

    fn serialize(vm: &mut Vm, this: &Object) -> Result<Str> {
        let entries = entries_of(this)?;
        Writer::run(vm, |writer| {
            writer.put("x:").value(&entries.len().into())?;
            for (object, info) in entries {
                writer.value(&object.into())?;
                writer.put(",").value(&info)?;
                writer.put(";");
            }
            writer.put("m:").value(&this.stored_properties().into())
        })
    }

    fn offset_exists(vm: &mut Vm, this: &Object, #[ty("")] object: &Value) -> Result<bool> {
        Self::contains(vm, this, object_argument(object)?)
    }

    fn offset_get(vm: &mut Vm, this: &Object, #[ty("")] object: &Value) -> Result<Value> {
        info_for(vm, this, object_argument(object)?)?
            .ok_or_else(|| exception("UnexpectedValueException", "Object not found"))
    }

    fn offset_set(vm: &mut Vm, this: &Object, #[ty("")] object: &Value, #[default(null)] info: Value) -> Result<()> {
        store(vm, this, object_argument(object)?, info)
    }

    fn offset_unset(vm: &mut Vm, this: &Object, #[ty("")] object: &Value) -> Result<()> {
        Self::detach(vm, this, object_argument(object)?)
    }

    fn get_hash(_this: &Object, object: &Object) -> String {
        format!("{:016x}{:016x}", object.id(), 0)
    }

    fn __serialize(this: &Object) -> Result<Array> {
        let pairs = entries_of(this)?.into_iter().flat_map(|(object, info)| [object.into(), info]);
        Ok(Array::from_iter([pairs.collect(), this.stored_properties().with_normal_keys()]))
    }

    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        let parts = data.get(0).and_then(Value::as_array).zip(data.get(1).and_then(Value::as_array));
        let (pairs, members) = parts.ok_or_else(|| exception("Exception", ILL_TYPED_DATA))?;
        if pairs.len() % 2 != 0 {
            return Err(exception("Exception", "Odd number of elements"));
        }
        for [object, info] in Vec::from_iter(pairs.values()).as_chunks().0 {
            store(
                vm,
                this,
                object.as_object().ok_or_else(|| exception("Exception", "Non-object key"))?,
                info.to_plain(),
            )?;
        }
        load_members(vm, this, members)
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        Ok(storage_debug_table(this, entries_of(this)?))
    }
}

pub fn storage_debug_table(owner: &Object, entries: Vec<(Object, Value)>) -> Array {
    let pairs = entries.into_iter().map(|(object, info)| Array::from_entries([("obj", object.into()), ("inf", info)]));
    debug_table(owner, "SplObjectStorage", [("storage", pairs.collect::<Array>().into())])
}
