//! `ReflectionProperty`.

use howdah_vm::bytecode::{HookKind, Modifiers, PropertyDecl, TypeDecl, TypeSet};
use howdah_vm::*;

use crate::attribute::{Attributes, Target};
use crate::class::{self, ClassView};
use crate::routine::Routine;
use crate::subject::{Held, NAMED, Subject, Unique, class_argument, doc_comment, failure};
use crate::{describe, types};

#[derive(Clone)]
pub struct PropertyView {
    pub class: &'static Class,
    pub name: Str,
    /// `None` for a dynamic property.
    pub declared: Option<&'static Property>,
}

impl Subject for PropertyView {
    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(self.name.clone()), Some(self.class))
    }
}

impl PropertyView {
    pub fn declared(property: &'static Property) -> Self {
        Self { class: property.class, name: property.name.clone(), declared: Some(property) }
    }

    pub fn reflect(self, vm: &mut Vm) -> Result<Object> {
        self.reflect_as(vm, "ReflectionProperty")
    }

    pub fn modifiers(&self) -> Modifiers {
        self.declared.map_or(Modifiers::PUBLIC, |property| property.modifiers - Modifiers::PUBLIC_SET)
    }

    fn as_static(&self) -> Option<&'static Property> {
        self.declared.filter(|property| property.is_static())
    }

    /// The first argument, which must be an object that has the property.
    fn owner<'a>(&self, object: Option<&'a Object>) -> Result<&'a Object> {
        let object = object.ok_or_else(|| argument_type_error(1, "must be provided for instance properties"))?;
        if !object.class().is_a(self.class) {
            return Err(failure("Given object is not an instance of the class this property was declared in"));
        }
        Ok(object)
    }

    /// The property as the object's own class has it.
    pub fn in_object(&self, object: &Object) -> Option<&'static Property> {
        match object.class().find_property(&self.name, Some(self.class)) {
            PropertyLookup::Declared(property) => Some(property),
            _ => None,
        }
    }

    /// Past any hook.
    pub fn write_raw(&self, vm: &mut Vm, object: &Object, value: Value) -> Result<()> {
        let stored = match self.in_object(object).filter(|property| property.is_hooked()) {
            Some(property) => {
                vm.default_hook(property, HookKind::Set).and_then(|hook| vm.call_on(object, hook, [value]))
            }
            None => vm.write_property(object, &self.name, value, Some(self.class)),
        };
        stored.map(drop)
    }

    fn hook(&self, kind: &Object) -> Option<&'static Function> {
        self.declared.and_then(|it| if kind.case_name()? == "Get" { it.get_hook } else { it.set_hook })
    }
}

pub fn read_static(vm: &mut Vm, property: &'static Property) -> Result<Value> {
    let value = Some(vm.static_cell(property)?.get_plain()).filter(Value::is_defined);
    value.ok_or_else(|| error(format!("Typed static property {property} must not be accessed before initialization")))
}

pub fn write_static(vm: &mut Vm, property: &'static Property, value: Value) -> Result<()> {
    let (cell, value) = (vm.static_cell(property)?, vm.coerce_for_property(property, value, false)?);
    vm.assign_variable(cell, value)
}

fn has_modifier(reflector: &Object, modifier: Modifiers) -> Result<bool> {
    Ok(PropertyView::held_by(reflector)?.modifiers().contains(modifier))
}

fn declared(reflector: &Object) -> Result<Option<&'static Property>> {
    Ok(PropertyView::held_by(reflector)?.declared)
}

fn decl(reflector: &Object) -> Result<Option<&'static PropertyDecl>> {
    Ok(declared(reflector)?.map(|property| property.decl))
}

fn reflect_hook(vm: &mut Vm, hook: Option<&'static Function>) -> Result<Option<Object>> {
    hook.and_then(|hook| Some(Routine::of_method(hook.scope?, hook).reflect(vm))).transpose()
}

pub struct ReflectionProperty;

#[php_class(
    "class ReflectionProperty implements Stringable, Reflector {
        const int IS_STATIC = 16, IS_READONLY = 128, IS_PUBLIC = 1, IS_PROTECTED = 2, IS_PRIVATE = 4, IS_ABSTRACT = 64,
            IS_PROTECTED_SET = 2048, IS_PRIVATE_SET = 4096, IS_VIRTUAL = 512, IS_FINAL = 32;
        public string $name;
        public string $class;
    }",
    state = Held<PropertyView>, handlers = NAMED, methods = Unique, methods = ValueMethods,
    methods = crate::lazy::PropertyMethods, uncloneable, not_serializable
)]
impl ReflectionProperty {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("object|string")] class: &Value, property: &Str) -> Result<()> {
        ClassView { class: class_argument(vm, class)?, instance: class.as_object().cloned() }
            .existing_property(property)?
            .attach(this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        Ok(describe::property(vm, &PropertyView::held_by(this)?, ""))
    }

    #[php(tentative)]
    fn get_name(this: &Object) -> Result<Str> {
        Ok(PropertyView::held_by(this)?.name)
    }

    fn get_mangled_name(this: &Object) -> Result<Str> {
        PropertyView::held_by(this).map(|view| view.declared.map_or(view.name, Property::mangled_name))
    }

    #[php(tentative)]
    fn is_public(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PUBLIC)
    }

    #[php(tentative)]
    fn is_private(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PRIVATE)
    }

    #[php(tentative)]
    fn is_protected(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PROTECTED)
    }

    fn is_private_set(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PRIVATE_SET)
    }

    fn is_protected_set(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PROTECTED_SET)
    }

    #[php(tentative)]
    fn is_static(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::STATIC)
    }

    fn is_read_only(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::READONLY)
    }

    #[php(tentative)]
    fn is_default(this: &Object) -> Result<bool> {
        Ok(declared(this)?.is_some())
    }

    fn is_dynamic(this: &Object) -> Result<bool> {
        Ok(declared(this)?.is_none())
    }

    fn is_abstract(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::ABSTRACT)
    }

    fn is_virtual(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::VIRTUAL)
    }

    fn is_final(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::FINAL)
    }

    fn is_promoted(this: &Object) -> Result<bool> {
        Ok(decl(this)?.is_some_and(|decl| decl.promoted))
    }

    #[php(tentative)]
    fn get_modifiers(this: &Object) -> Result<i64> {
        Ok(PropertyView::held_by(this)?.modifiers().bits().into())
    }

    #[php(tentative, returns = "ReflectionClass")]
    fn get_declaring_class(vm: &mut Vm, this: &Object) -> Result<Object> {
        class::reflect(vm, PropertyView::held_by(this)?.class)
    }

    #[php(tentative)]
    fn get_doc_comment(this: &Object) -> Result<OrFalse<Str>> {
        Ok(doc_comment(decl(this)?.and_then(|decl| decl.doc_comment.as_ref())))
    }

    #[php(tentative, attributes = r"#[\Deprecated(since: '8.5', message: 'as it has no effect since PHP 8.1')]")]
    fn set_accessible(_this: &Object, _accessible: bool) {}

    #[php(tentative, returns = "?ReflectionType")]
    fn get_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        types::reflect(vm, decl(this)?.and_then(|decl| decl.declared_type.as_ref()))
    }

    #[php(returns = "?ReflectionType")]
    fn get_settable_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        match declared(this)?.and_then(|property| property.set_hook?.parameter(0)) {
            Some(parameter) => types::reflect(vm, parameter.declared_type.as_ref()),
            None if Self::is_virtual(this)? => types::reflect(vm, Some(&TypeDecl::of(TypeSet::NEVER))),
            None => Self::get_type(vm, this),
        }
    }

    #[php(tentative)]
    fn has_type(this: &Object) -> Result<bool> {
        Ok(decl(this)?.is_some_and(|decl| decl.declared_type.is_some()))
    }

    fn has_default_value(this: &Object) -> Result<bool> {
        let starts_as_null = |it: &Property| it.declared_type.is_none() && !it.decl.promoted && !it.is_hooked();
        Ok(declared(this)?.is_some_and(|property| property.decl.default.is_some() || starts_as_null(property)))
    }

    #[php(tentative)]
    fn get_default_value(vm: &mut Vm, this: &Object) -> Result<Value> {
        let default = declared(this)?.and_then(|property| Some((property.decl.default.as_ref()?, property.class)));
        if !Self::has_default_value(this)? {
            vm.deprecated(
                "ReflectionProperty::getDefaultValue() for a property without a default value is deprecated, \
                 use ReflectionProperty::hasDefaultValue() to check if the default value exists",
            )?;
        }
        default.map_or(Ok(Value::NULL), |(default, scope)| vm.evaluate(default, Some(scope)))
    }

    fn get_attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] name: Option<&Str>,
        #[default(0)] flags: i64,
    ) -> Result<Array> {
        let (all, class) = (decl(this)?.map_or(&[][..], |decl| &decl.attributes), PropertyView::held_by(this)?.class);
        Attributes { all, target: Target::Property, scope: Some(class), file: &class.decl.file }
            .reflect(vm, name, flags)
    }

    fn has_hooks(this: &Object) -> Result<bool> {
        Ok(declared(this)?.is_some_and(Property::is_hooked))
    }

    fn get_hooks(vm: &mut Vm, this: &Object) -> Result<Array> {
        let mut hooks = Array::new();
        for (kind, hook) in declared(this)?.into_iter().flat_map(|it| [("get", it.get_hook), ("set", it.set_hook)]) {
            reflect_hook(vm, hook)?.into_iter().for_each(|reflector| hooks.insert(kind, reflector));
        }
        Ok(hooks)
    }

    fn has_hook(this: &Object, #[ty("PropertyHookType")] r#type: &Object) -> Result<bool> {
        Ok(PropertyView::held_by(this)?.hook(r#type).is_some())
    }

    #[php(returns = "?ReflectionMethod")]
    fn get_hook(vm: &mut Vm, this: &Object, #[ty("PropertyHookType")] r#type: &Object) -> Result<Option<Object>> {
        reflect_hook(vm, PropertyView::held_by(this)?.hook(r#type))
    }
}

struct ValueMethods;

#[php_methods]
impl ValueMethods {
    #[php(tentative)]
    fn get_value(vm: &mut Vm, this: &Object, #[default(null)] object: Option<&Object>) -> Result<Value> {
        let view = PropertyView::held_by(this)?;
        match view.as_static() {
            Some(property) => read_static(vm, property),
            None => vm.read_property(view.owner(object)?, &view.name, Some(view.class), false).map(Value::into_plain),
        }
    }

    #[php(tentative)]
    fn set_value(vm: &mut Vm, this: &Object, object_or_value: &Value, #[optional] value: Option<Value>) -> Result<()> {
        let view = PropertyView::held_by(this)?;
        let deprecate = |vm: &mut Vm, how| {
            vm.deprecated(format!("Calling ReflectionProperty::setValue() with {how} is deprecated"))
        };
        match (view.as_static(), object_or_value, value) {
            (Some(property), value, None) => {
                deprecate(vm, "a single argument").and_then(|()| write_static(vm, property, value.clone()))
            }
            (Some(property), ignored, Some(value)) => {
                if !matches!(ignored.tag(), Tag::Null | Tag::Object) {
                    deprecate(vm, "a 1st argument which is not null or an object")?;
                }
                write_static(vm, property, value)
            }
            (None, object, Some(value)) => {
                let mismatch =
                    || argument_type_error(1, format!("must be of type object, {} given", object.value_name()));
                vm.write_property(object.as_object().ok_or_else(mismatch)?, &view.name, value, Some(view.class))
                    .map(drop)
            }
            (None, _, None) => Err(exception(
                "ArgumentCountError",
                "ReflectionProperty::setValue() expects exactly 2 arguments, 1 given",
            )),
        }
    }

    fn get_raw_value(vm: &mut Vm, this: &Object, object: &Object) -> Result<Value> {
        let view = PropertyView::held_by(this)?;
        if view.as_static().is_some() {
            return Err(failure("May not use getRawValue on static properties"));
        }
        match view.in_object(view.owner(Some(object))?).filter(|property| property.is_hooked()) {
            Some(property) => vm.default_hook(property, HookKind::Get).and_then(|hook| vm.call_on(object, hook, [])),
            None => Self::get_value(vm, this, Some(object)),
        }
    }

    fn set_raw_value(vm: &mut Vm, this: &Object, object: &Object, value: Value) -> Result<()> {
        let view = PropertyView::held_by(this)?;
        if view.as_static().is_some() {
            return Err(failure("May not use setRawValue on static properties"));
        }
        view.write_raw(vm, object, value)
    }

    #[php(tentative)]
    fn is_initialized(vm: &mut Vm, this: &Object, #[default(null)] object: Option<&Object>) -> Result<bool> {
        let view = PropertyView::held_by(this)?;
        if let Some(property) = view.as_static() {
            return Ok(vm.static_cell(property)?.is_defined());
        }
        let object = view.owner(object)?;
        match view.in_object(object) {
            Some(property) if property.is_hooked() && property.declared_type.is_none() => Ok(true),
            Some(property) => {
                let holder =
                    if object.is_property_lazy(property) { vm.initialized(object)? } else { object.behind_proxies() };
                Ok(holder.own_cell(property).is_none_or(ValueCell::is_defined))
            }
            None => vm.has_dynamic_property(object, &view.name),
        }
    }
}
