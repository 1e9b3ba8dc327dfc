//! What all reflectors have in common: a subject, a `name` that cannot be set, and no copies.

use howdah_vm::bytecode::Text;
use howdah_vm::*;

/// What a reflector is about.
pub trait Subject: Clone + 'static {
    /// An object that the subject keeps alive.
    fn held(&self) -> Option<&Object> {
        None
    }

    /// The subject of `reflector`, which has none if its constructor did not run.
    #[inline]
    fn held_by(reflector: &Object) -> Result<Self> {
        let subject = reflector.state::<Held<Self>>()?.0.clone();
        subject.ok_or_else(|| error("Internal error: Failed to retrieve the reflection object"))
    }

    /// The properties `name` and `class` of its reflector.
    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (None, None)
    }

    fn attach(self, reflector: &Object) -> Result<()> {
        let (name, class) = self.names();
        name.into_iter().for_each(|name| reflector.put(name!("name"), name));
        class.inspect(|class| reflector.put(name!("class"), &class.name));
        reflector.state_mut::<Held<Self>>()?.0 = Some(self);
        Ok(())
    }

    /// A new reflector of this class.
    fn reflect_as(self, vm: &mut Vm, class: &'static str) -> Result<Object> {
        let class = reflector_class(vm, class)?;
        let reflector = vm.instantiate(class)?;
        self.attach(&reflector).map(|()| reflector)
    }
}

/// Containers make reflectors by the thousand, so the few classes are kept at hand.
#[derive(Default)]
struct ReflectorClasses(Vec<&'static Class>);

fn reflector_class(vm: &mut Vm, name: &'static str) -> Result<&'static Class> {
    if let Some(class) = vm.state::<ReflectorClasses>().0.iter().find(|class| class.name == name) {
        return Ok(class);
    }
    vm.class(name).inspect(|class| vm.state::<ReflectorClasses>().0.push(class))
}

pub struct Held<T>(Option<T>);

impl<T> Default for Held<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Subject> NativeState for Held<T> {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.0.as_ref().and_then(T::held).inspect(|object| tracer.object(object));
    }
}

pub const NAMED: Handlers = Handlers { write_property: Some(refuse_renaming), ..Handlers::NONE };

fn refuse_renaming(_: &mut Vm, reflector: &Object, name: &Str, _: &Value) -> Result<bool> {
    if (*name == "name" || *name == "class") && reflector.class().property(name).is_some() {
        return Err(failure(format!("Cannot set read-only property {}::${name}", reflector.class())));
    }
    Ok(false)
}

pub struct Unique;

#[php_methods]
impl Unique {
    #[php(private, firm)]
    fn __clone(_this: &Object) -> Result<()> {
        Err(failure("Cannot clone object using __clone()"))
    }
}

pub fn failure(message: impl Into<Str>) -> Thrown {
    exception("ReflectionException", message)
}

pub fn load_class(vm: &mut Vm, name: &[u8]) -> Result<&'static Class> {
    vm.find_class(name)?.ok_or_else(|| failure(format!("Class \"{}\" does not exist", show(name))))
}

/// The class of an object, or the one with a name.
pub fn class_argument(vm: &mut Vm, object_or_name: &Value) -> Result<&'static Class> {
    match object_or_name.as_object() {
        Some(object) => Ok(object.class()),
        None => object_or_name.to_str(vm).and_then(|name| load_class(vm, &name)),
    }
}

/// The namespace, and the rest of the name.
pub fn split_namespace(name: &[u8]) -> (&[u8], &[u8]) {
    name.iter().rposition(|&byte| byte == b'\\').map_or((b"", name), |at| (&name[..at], &name[at + 1..]))
}

pub fn doc_comment(comment: Option<&Text>) -> OrFalse<Str> {
    comment.map(|comment| Str::new(comment)).into()
}
