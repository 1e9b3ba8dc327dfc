//! Properties that are computed each time. A class declares them in PHP, with the option `virtual_properties`.

use howdah_vm::*;

type Reader<T> = fn(&mut Vm, &T) -> Result<Value>;
/// The value is of the property's declared type.
type Writer<T> = fn(&mut Vm, &T, Value) -> Result<()>;

pub struct Accessor<T> {
    name: &'static str,
    read: Reader<T>,
    write: Option<Writer<T>>,
    is_deprecated: bool,
}

impl<T> Accessor<T> {
    pub const fn new(name: &'static str, read: Reader<T>) -> Self {
        Self { name, read, write: None, is_deprecated: false }
    }

    pub const fn writable(name: &'static str, read: Reader<T>, write: Writer<T>) -> Self {
        Self { name, read, write: Some(write), is_deprecated: false }
    }

    pub const fn deprecated(self) -> Self {
        Self { is_deprecated: true, ..self }
    }
}

/// A family of classes with computed properties.
pub trait Accessors: Sized {
    /// What the properties are computed from.
    type Subject: 'static;

    const HANDLERS: Handlers = Handlers {
        read_property: Some(|vm, object, name, _| read::<Self>(vm, object, name)),
        property_for_write: Some(|vm, object, name, ()| read::<Self>(vm, object, name)),
        write_property: Some(write::<Self>),
        unset_property: Some(|_, object, name, ()| match find::<Self>(object, name) {
            Some(_) => Err(error(format!("Cannot unset {}::${name}", object.class()))),
            None => Ok(false),
        }),
        properties: Some(|vm, object, purpose| {
            (purpose == PropertyPurpose::Debug).then(|| list::<Self>(vm, object)).transpose()
        }),
        ..Handlers::NONE
    };

    fn subject(object: &Object) -> Result<Self::Subject>;

    /// Those that this builtin class itself declares.
    fn declared_by(class: &Class) -> &'static [Accessor<Self::Subject>];
}

fn find<A: Accessors>(object: &Object, name: &Str) -> Option<(&'static Property, &'static Accessor<A::Subject>)> {
    let property = object.class().property(name).filter(|property| property.class.is_builtin())?;
    Some((property, A::declared_by(property.class).iter().find(|accessor| *name == accessor.name)?))
}

fn read<A: Accessors>(vm: &mut Vm, object: &Object, name: &Str) -> Result<Option<Value>> {
    let Some((property, accessor)) = find::<A>(object, name) else { return Ok(None) };
    if accessor.is_deprecated {
        vm.deprecated(format!("Property {property} is deprecated"))?;
    }
    (accessor.read)(vm, &A::subject(object)?).map(Some)
}

fn write<A: Accessors>(vm: &mut Vm, object: &Object, name: &Str, value: &Value) -> Result<bool> {
    let Some((property, accessor)) = find::<A>(object, name) else { return Ok(false) };
    let refusal = || error(format!("Cannot modify readonly property {}::${name}", object.class()));
    let write = accessor.write.ok_or_else(refusal)?;
    let value = vm.coerce_for_property(property, value.clone(), vm.is_strict())?;
    write(vm, &A::subject(object)?, value).map(|()| true)
}

/// Objects are left out, since from any node they lead to the whole document.
fn list<A: Accessors>(vm: &mut Vm, object: &Object) -> Result<Array> {
    let (mut table, subject) = (object.stored_properties(), A::subject(object)?);
    for accessor in object.class().lineage().filter(|class| class.is_builtin()).flat_map(A::declared_by) {
        let value = (accessor.read)(vm, &subject)?;
        table.insert(accessor.name, if value.tag() == Tag::Object { "(object value omitted)".into() } else { value });
    }
    Ok(table)
}
