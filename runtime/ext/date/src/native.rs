//! What the four classes share: a Rust value that a constructor sets, and that shows itself as properties.

use howdah_ext_standard_data::serialize::load_members;
use howdah_vm::*;

pub trait Native: Clone + 'static {
    /// The properties that stand for the value.
    const FIELDS: &[&str];

    fn to_fields(&self, vm: &mut Vm) -> Result<Array>;

    /// `None` if the fields are not valid.
    fn from_fields(vm: &mut Vm, fields: &Array) -> Result<Option<Self>>;

    fn peek(object: &Object) -> Option<Self> {
        object.state::<State<Self>>().ok()?.0.clone()
    }

    fn of(object: &Object) -> Result<Self> {
        Self::peek(object).ok_or_else(|| uninitialized(object.class()))
    }

    fn store(self, object: &Object) -> Result<()> {
        object.state_mut::<State<Self>>().map(|mut state| state.0 = Some(self))
    }

    /// A new object, made without its constructor.
    fn instance(self, vm: &mut Vm, class: &'static Class) -> Result<Object> {
        let object = vm.instantiate(class)?;
        self.store(&object).map(|()| object)
    }

    fn instance_named(self, vm: &mut Vm, class: &str) -> Result<Object> {
        let class = vm.class(class)?;
        self.instance(vm, class)
    }

    /// The object's own properties, then the fields.
    fn listing(vm: &mut Vm, object: &Object) -> Result<Array> {
        let mut table = object.stored_properties();
        if let Some(value) = Self::peek(object) {
            value.to_fields(vm)?.iter().for_each(|(name, field)| table.insert(name, field));
        }
        Ok(table)
    }

    fn serialize(vm: &mut Vm, object: &Object) -> Result<Array> {
        let mut table = Self::of(object)?.to_fields(vm)?;
        for (name, value) in &object.stored_properties() {
            if !table.contains_key(name) {
                table.insert(name, value);
            }
        }
        Ok(table)
    }

    fn restore(vm: &mut Vm, class: &Class, fields: &Array) -> Result<Self> {
        Self::from_fields(vm, fields)?
            .ok_or_else(|| error(format!("Invalid serialization data for {} object", builtin_ancestor(class).name)))
    }

    fn unserialize(vm: &mut Vm, object: &Object, data: &Array) -> Result<()> {
        Self::restore(vm, object.class(), data)?.store(object)?;
        let mut members = data.clone();
        Self::FIELDS.iter().for_each(|&name| drop(members.remove(name)));
        for key in data.keys().filter_map(KeyRef::as_str) {
            if matches!(unmangle(key), (Some(owner), _) if owner != b"*" && vm.declared_class(owner).is_none()) {
                members.remove(key);
            }
        }
        load_members(vm, object, &members)
    }

    fn wake_up(vm: &mut Vm, object: &Object) -> Result<()> {
        let fields = Self::listing(vm, object)?;
        Self::restore(vm, object.class(), &fields)?.store(object)
    }

    fn from_export(vm: &mut Vm, class: &'static Class, fields: &Array) -> Result<Object> {
        Self::restore(vm, class, fields)?.instance(vm, class)
    }
}

/// Empty until a constructor has run.
pub struct State<T>(Option<T>);

impl<T> Default for State<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Native> NativeState for State<T> {
    fn duplicate(&self) -> Self {
        Self(self.0.clone())
    }
}

pub fn builtin_ancestor(class: &Class) -> &Class {
    class.lineage().find(|ancestor| ancestor.is_builtin()).unwrap_or(class)
}

fn uninitialized(class: &Class) -> Thrown {
    let inheriting =
        if class.is_builtin() { String::new() } else { format!(" (inheriting {})", builtin_ancestor(class).name) };
    exception(
        "DateObjectError",
        format!(
            "Object of type {}{inheriting} has not been correctly initialized by calling parent::__construct() in its constructor",
            class.name
        ),
    )
}

/// A complaint that a method throws and its procedural twin gives as a warning.
pub type Attempt<T> = Result<T, String>;

pub fn or_warn<T>(vm: &mut Vm, attempt: Attempt<T>) -> Result<Option<T>> {
    match attempt {
        Ok(value) => Ok(Some(value)),
        Err(complaint) => vm.function_warning(complaint).map(|()| None),
    }
}

/// A method's complaint, with the method's name before it.
pub fn from_method(class: &'static str, this: &Object, method: &str, complaint: &str) -> Thrown {
    exception(class, format!("{}::{method}(): {complaint}", builtin_ancestor(this.class()).name))
}

pub fn field(fields: &Array, name: &str) -> Option<Value> {
    fields.get(name).map(Value::to_plain)
}
