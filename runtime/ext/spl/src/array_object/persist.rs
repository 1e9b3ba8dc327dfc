//! The serialized forms of a wrapper: flags, storage and properties.

use howdah_ext_standard_data::serialize::{Reader, Writer, load_members};
use howdah_vm::*;

use super::backing::{Storage, Wrapper};
use super::elements::check_not_sorting;
use super::{USER_FLAGS, set_storage};
use crate::exceptions::{ILL_TYPED_DATA, malformed_at};

/// Among the serialized flags: there is no storage.
const OWN_PROPERTIES: i64 = 1 << 24;

fn flags_and_storage(wrapper: &Object) -> Result<(i64, Value)> {
    let wrapper = wrapper.state::<Wrapper>()?;
    Ok(match &wrapper.storage {
        Storage::Array(array) => (wrapper.flags, array.into()),
        Storage::Object(object) => (wrapper.flags, object.into()),
        Storage::OwnProperties => (wrapper.flags | OWN_PROPERTIES, Value::NULL),
    })
}

fn restore_flags(wrapper: &Object, flags: i64) -> Result<bool> {
    let (mut wrapper, has_storage) = (wrapper.state_mut::<Wrapper>()?, flags & OWN_PROPERTIES == 0);
    wrapper.flags = flags & USER_FLAGS;
    if !has_storage {
        wrapper.storage = Storage::OwnProperties;
    }
    Ok(has_storage)
}

/// `x:flags;storage;m:properties`. `None` if that is not what comes.
fn read_wrapper(reader: &mut Reader<'_>, wrapper: &Object) -> Result<Option<()>> {
    let Some(flags) = reader.value_after("x:")?.and_then(|flags| flags.as_int()) else { return Ok(None) };
    if restore_flags(wrapper, flags)? {
        let storage =
            if matches!(reader.rest(), [b'a' | b'O' | b'C' | b'r', ..]) { reader.value_after("")? } else { None };
        let Some(storage) = storage.filter(|_| reader.eat(";")) else { return Ok(None) };
        set_storage(reader.vm, wrapper, &storage)?;
    }
    reader
        .value_after("m:")?
        .and_then(Value::into_array)
        .map(|members| load_members(reader.vm, wrapper, &members))
        .transpose()
}

fn invalid(message: impl Into<Str>) -> Thrown {
    exception("InvalidArgumentException", message)
}

pub struct PersistenceMethods;

#[php_methods]
impl PersistenceMethods {
    fn unserialize(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<()> {
        if data.is_empty() {
            return Ok(());
        }
        check_not_sorting(this)?;
        Reader::run(vm, data, |reader| read_wrapper(reader, this)?.ok_or_else(|| malformed_at(reader.offset(), data)))
    }

    fn serialize(vm: &mut Vm, this: &Object) -> Result<Str> {
        let (flags, storage) = flags_and_storage(this)?;
        Writer::run(vm, |writer| {
            writer.put("x:").value(&flags.into())?;
            if !storage.is_null() {
                writer.value(&storage)?;
                writer.put(";");
            }
            writer.put("m:").value(&this.stored_properties().into())
        })
    }

    fn __serialize(this: &Object) -> Result<Array> {
        let (flags, storage) = flags_and_storage(this)?;
        let iterator_class = this
            .state::<Wrapper>()?
            .iterator_class
            .filter(|class| !class.is_builtin() || class.name != "ArrayIterator");
        let members = this.stored_properties().with_normal_keys();
        Ok(Array::from_iter([flags.into(), storage, members.into(), iterator_class.map(|class| &class.name).into()]))
    }

    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        let iterator_class = data.get(3).filter(|name| !name.is_null());
        let read = || Some((data.get(0)?.as_int()?, data.get(1)?.to_plain(), data.get(2)?.as_array()?));
        let parts = read().filter(|_| iterator_class.is_none_or(|name| name.tag() == Tag::String));
        let (flags, storage, members) = parts.ok_or_else(|| exception("Exception", ILL_TYPED_DATA))?;
        if restore_flags(this, flags)? {
            if !matches!(storage.tag(), Tag::Array | Tag::Object) {
                return Err(invalid("Passed variable is not an array or object"));
            }
            set_storage(vm, this, &storage)?;
        }
        load_members(vm, this, members)?;
        let Some(name) = iterator_class.and_then(Value::as_str) else { return Ok(()) };
        let refusal = |why| invalid(format!("Cannot deserialize ArrayObject with iterator class '{name}'; {why}"));
        let class = match vm.find_class(name)? {
            None => return Err(refusal("no such class exists")),
            Some(class) if !class.is_named("Iterator") => {
                return Err(refusal("this class does not implement the Iterator interface"));
            }
            Some(class) if !class.is_named("ArrayIterator") => {
                return Err(refusal("this class is not derived from ArrayIterator"));
            }
            class => class,
        };
        this.state_mut::<Wrapper>()?.iterator_class = class;
        Ok(())
    }
}
