//! Questions about classes.

use howdah_vm::bytecode::{ClassKind, Modifiers};
use howdah_vm::names::{lowercase, without_leading_backslash};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![
    get_class,
    get_called_class,
    get_parent_class,
    is_subclass_of,
    is_a,
    get_class_vars,
    get_class_methods,
    method_exists,
    property_exists,
    class_exists,
    interface_exists,
    trait_exists,
    enum_exists,
    class_alias,
    get_declared_classes,
    get_declared_traits,
    get_declared_interfaces
];

pub const SPL_FUNCTIONS: &[Builtin] = functions![class_implements, class_parents, class_uses];

fn look_up(vm: &mut Vm, name: &[u8], autoload: bool) -> Result<Option<&'static Class>> {
    if autoload { vm.find_class(name) } else { Ok(vm.declared_class(name)) }
}

/// The class of an object, or the one that a string names.
fn class_of(vm: &mut Vm, object_or_class: &Value) -> Result<Option<&'static Class>> {
    match object_or_class.view() {
        View::Object(object) => Ok(Some(object.class())),
        View::String(name) => vm.find_class(name),
        _ => Err(argument_type_error(
            1,
            format!("must be of type object|string, {} given", object_or_class.value_name()),
        )),
    }
}

fn existing_class_of(vm: &mut Vm, object_or_class: &Value) -> Result<&'static Class> {
    let is_possible = matches!(object_or_class.tag(), Tag::Object | Tag::String);
    let class = if is_possible { class_of(vm, object_or_class)? } else { None };
    class.ok_or_else(|| {
        argument_type_error(
            1,
            format!("must be an object or a valid class name, {} given", object_or_class.value_name()),
        )
    })
}

#[php_function]
fn get_class(vm: &mut Vm, #[optional] object: Option<&Object>) -> Result<Str> {
    if let Some(object) = object {
        return Ok(object.class().name.clone());
    }
    let scope = vm.scope().ok_or_else(|| error("get_class() without arguments must be called from within a class"))?;
    vm.deprecated("Calling get_class() without arguments is deprecated")?;
    Ok(scope.name.clone())
}

#[php_function]
fn get_called_class(vm: &mut Vm) -> Result<Str> {
    let class = vm.user_frame().and_then(Frame::called_class);
    class.map(|class| class.name.clone()).ok_or_else(|| error("get_called_class() must be called from within a class"))
}

#[php_function]
fn get_parent_class(vm: &mut Vm, #[optional] object_or_class: Option<ObjectOrClass<'_>>) -> Result<OrFalse<Str>> {
    let class = match object_or_class {
        Some(ObjectOrClass(value)) => Some(existing_class_of(vm, value)?),
        None => vm.deprecated("Calling get_parent_class() without arguments is deprecated").map(|()| vm.scope())?,
    };
    Ok(class.and_then(|class| class.parent).map(|parent| parent.name.clone()).into())
}

/// Declared as `object|string`, but never coerced.
struct ObjectOrClass<'a>(&'a Value);

impl<'a> FromArgument<'a> for ObjectOrClass<'a> {
    const TYPE: TypeName = TypeName::new("object|string");

    fn from_argument(vm: &mut Vm, arguments: Arguments<'a>, position: usize) -> Result<Self> {
        <&Value>::from_argument(vm, arguments, position).map(Self)
    }
}

/// The class in question and the supposed supertype, if the first is an instance of the second.
fn instance_pair(vm: &mut Vm, subject: &Value, name: &[u8], allow_string: bool) -> Result<Option<[&'static Class; 2]>> {
    let class = match subject.view() {
        View::Object(object) => Some(object.class()),
        View::String(subject) if allow_string => vm.find_class(subject)?,
        _ => None,
    };
    Ok(class.and_then(|class| Some([class, vm.declared_class(name).filter(|wanted| class.is_a(wanted))?])))
}

#[php_function]
fn is_subclass_of(
    vm: &mut Vm,
    object_or_class: &Value,
    class: &[u8],
    #[default(true)] allow_string: bool,
) -> Result<bool> {
    Ok(instance_pair(vm, object_or_class, class, allow_string)?.is_some_and(|[class, wanted]| class != wanted))
}

#[php_function]
fn is_a(vm: &mut Vm, object_or_class: &Value, class: &[u8], #[default(false)] allow_string: bool) -> Result<bool> {
    Ok(instance_pair(vm, object_or_class, class, allow_string)?.is_some())
}

/// The defaults of the visible properties, static ones last.
#[php_function]
fn get_class_vars(vm: &mut Vm, class: &Str) -> Result<Array> {
    let complaint = || argument_type_error(1, format!("must be a valid class name, {class} given"));
    let (class, scope) = (vm.find_class(class)?.ok_or_else(complaint)?, vm.scope());
    let mut defaults = Array::new();
    for statics in [false, true] {
        let all = class
            .lineage()
            .flat_map(|ancestor| ancestor.members().properties.values().filter(move |it| it.class == ancestor));
        for &property in all.filter(|property| property.is_static() == statics) {
            let is_listed = class.property(&property.name).is_none_or(|own| std::ptr::eq(own, property))
                && !defaults.contains_key(&property.name);
            if is_listed && property.is_visible_from(scope) && !property.modifiers.contains(Modifiers::VIRTUAL) {
                let default = vm.default_value(property)?;
                defaults.insert(&property.name, Some(default).filter(Value::is_defined));
            }
        }
    }
    Ok(defaults)
}

#[php_function]
fn get_class_methods(vm: &mut Vm, object_or_class: ObjectOrClass<'_>) -> Result<Array> {
    let (class, scope) = (existing_class_of(vm, object_or_class.0)?, vm.scope());
    let visible = class.members().methods.values().filter(|method| method.is_visible_from(scope));
    Ok(visible.map(|method| &method.name).collect())
}

#[php_function]
fn method_exists(vm: &mut Vm, #[ty("")] object_or_class: &Value, method: &[u8]) -> Result<bool> {
    let Some(class) = class_of(vm, object_or_class)? else { return Ok(false) };
    Ok(match class.method(method) {
        Some(found) => {
            let is_ancestors_own = found.modifiers.contains(Modifiers::PRIVATE) && found.scope != Some(class);
            object_or_class.as_object().is_some() || !is_ancestors_own
        }
        None if let Some((find, object)) = class.handlers.unlisted_method.zip(object_or_class.as_object()) => {
            find(object, method).is_some()
        }
        None => class.flags.contains(ClassFlags::CLOSURE) && method.eq_ignore_ascii_case(b"__invoke"),
    })
}

#[php_function]
fn property_exists(vm: &mut Vm, #[ty("")] object_or_class: &Value, property: &Str) -> Result<bool> {
    let Some(class) = class_of(vm, object_or_class)? else { return Ok(false) };
    match object_or_class.as_object() {
        _ if class.property(property).is_some() => Ok(true),
        Some(_) if matches!(class.find_property(property, vm.scope()), PropertyLookup::Declared(_)) => Ok(true),
        Some(object) => vm.has_dynamic_property(object, property),
        None => Ok(false),
    }
}

#[php_function]
fn class_exists(vm: &mut Vm, class: &[u8], #[default(true)] autoload: bool) -> Result<bool> {
    Ok(look_up(vm, class, autoload)?.is_some_and(|class| matches!(class.kind(), ClassKind::Class | ClassKind::Enum)))
}

#[php_function]
fn interface_exists(vm: &mut Vm, interface: &[u8], #[default(true)] autoload: bool) -> Result<bool> {
    Ok(look_up(vm, interface, autoload)?.is_some_and(Class::is_interface))
}

#[php_function]
fn trait_exists(vm: &mut Vm, r#trait: &[u8], #[default(true)] autoload: bool) -> Result<bool> {
    Ok(look_up(vm, r#trait, autoload)?.is_some_and(|class| class.kind() == ClassKind::Trait))
}

#[php_function]
fn enum_exists(vm: &mut Vm, r#enum: &[u8], #[default(true)] autoload: bool) -> Result<bool> {
    Ok(look_up(vm, r#enum, autoload)?.is_some_and(Class::is_enum))
}

const RESERVED_NAMES: [&str; 17] = [
    "bool", "false", "float", "int", "null", "parent", "self", "static", "string", "true", "void", "never", "iterable",
    "object", "mixed", "array", "callable",
];

#[php_function]
fn class_alias(vm: &mut Vm, class: &Str, alias: &[u8], #[default(true)] autoload: bool) -> Result<bool> {
    let Some(original) = look_up(vm, class, autoload)? else {
        return vm.warning(format!("Class \"{class}\" not found")).map(|()| false);
    };
    let key = lowercase(without_leading_backslash(alias));
    let last_segment = key.rsplit(|&byte| byte == b'\\').next().unwrap_or_default();
    if RESERVED_NAMES.iter().any(|name| name.as_bytes() == last_segment) {
        let message = format!("Cannot use \"{}\" as a class alias as it is reserved", show(&key));
        return Err(vm.fatal_at(Level::COMPILE_ERROR, &message.into(), &vm.location()));
    }
    if *key == *b"_" {
        vm.deprecated("Using \"_\" as a class alias is deprecated since 8.4")?;
    }
    if vm.declared_class(&key).is_some() {
        return vm.warning(original.redeclaration_message(alias)).map(|()| false);
    }
    vm.alias_class(&key, original);
    Ok(true)
}

/// Builtin classes first. An alias is listed in lower case.
fn declared_names(vm: &Vm, kinds: &[ClassKind]) -> Array {
    let builtins = vm.engine.extensions().iter().flat_map(Extension::all_classes);
    let mut names: Array = builtins.filter(|class| kinds.contains(&class.kind())).map(|class| class.name).collect();
    let declared = vm.declared_classes().filter(|(_, class)| kinds.contains(&class.kind()));
    names.extend(declared.map(|(key, class)| {
        if key.eq_ignore_ascii_case(&class.name) { class.name.clone() } else { key.to_lowercase() }
    }));
    names
}

#[php_function]
fn get_declared_classes(vm: &mut Vm) -> Array {
    declared_names(vm, &[ClassKind::Class, ClassKind::Enum])
}

#[php_function]
fn get_declared_traits(vm: &mut Vm) -> Array {
    declared_names(vm, &[ClassKind::Trait])
}

#[php_function]
fn get_declared_interfaces(vm: &mut Vm) -> Array {
    declared_names(vm, &[ClassKind::Interface])
}

/// The names of a class's relatives, each keyed by itself.
fn relatives<Classes: Iterator<Item = &'static Class>>(
    vm: &mut Vm,
    object_or_class: &Value,
    autoload: bool,
    list: impl FnOnce(&'static Class) -> Classes,
) -> Result<OrFalse<Array>> {
    let class = match object_or_class.as_str() {
        Some(name) => look_up(vm, name, autoload)?,
        None => class_of(vm, object_or_class)?,
    };
    if let (None, Some(name)) = (class, object_or_class.as_str()) {
        let effort = if autoload { " and could not be loaded" } else { "" };
        vm.function_warning(format!("Class {name} does not exist{effort}"))?;
    }
    Ok(class.map(|class| Array::from_entries(list(class).map(|relative| (&relative.name, &relative.name)))).into())
}

#[php_function]
fn class_implements(
    vm: &mut Vm,
    #[ty("")] object_or_class: &Value,
    #[default(true)] autoload: bool,
) -> Result<OrFalse<Array>> {
    relatives(vm, object_or_class, autoload, |class| class.interfaces.iter().copied())
}

#[php_function]
fn class_parents(
    vm: &mut Vm,
    #[ty("")] object_or_class: &Value,
    #[default(true)] autoload: bool,
) -> Result<OrFalse<Array>> {
    relatives(vm, object_or_class, autoload, |class| class.lineage().skip(1))
}

#[php_function]
fn class_uses(
    vm: &mut Vm,
    #[ty("")] object_or_class: &Value,
    #[default(true)] autoload: bool,
) -> Result<OrFalse<Array>> {
    relatives(vm, object_or_class, autoload, |class| class.traits.iter().copied())
}
