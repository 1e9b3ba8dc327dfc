//! `ReflectionClass`: methods, properties and constants.

use howdah_vm::bytecode::Modifiers;
use howdah_vm::*;

use super::{ClassView, class_of};
use crate::method;
use crate::property::{PropertyView, read_static, write_static};
use crate::routine::Routine;
use crate::subject::{Subject, failure, load_class};

fn passes(filter: Option<i64>, modifiers: Modifiers) -> bool {
    filter.is_none_or(|filter| filter & i64::from(modifiers.bits()) != 0)
}

impl ClassView {
    pub fn methods(&self) -> impl Iterator<Item = Routine> {
        let is_listed = |it: &&&Function| it.scope == Some(self.class) || !it.modifiers.contains(Modifiers::PRIVATE);
        let declared = self
            .class
            .members()
            .methods
            .values()
            .filter(is_listed)
            .map(|method| Routine::of_method(self.class, method));
        declared.chain(Routine::find_method(self.class, self.instance.as_ref(), b"__invoke").filter(Routine::is_invoke))
    }

    pub fn declared_properties(&self) -> impl Iterator<Item = PropertyView> {
        self.class.members().properties.values().map(|property| PropertyView::declared(property))
    }

    pub fn dynamic_properties(&self) -> Vec<PropertyView> {
        let table = self.instance.as_ref().and_then(Object::dynamic_properties).unwrap_or_default();
        table.keys().map(|name| PropertyView { class: self.class, name: name.to_str(), declared: None }).collect()
    }

    pub fn property(&self, name: &Str) -> Option<PropertyView> {
        self.class.property(name).map(PropertyView::declared).or_else(|| {
            let table = self.instance.as_ref()?.dynamic_properties()?;
            table.contains_key(KeyRef::Str(name)).then(|| PropertyView {
                class: self.class,
                name: name.clone(),
                declared: None,
            })
        })
    }

    pub fn existing_property(&self, name: &Str) -> Result<PropertyView> {
        self.property(name).ok_or_else(|| failure(format!("Property {}::${name} does not exist", self.class)))
    }
}

fn constants(class: &Class, filter: Option<i64>) -> impl Iterator<Item = &'static Constant> {
    class.members().constants.values().copied().filter(move |constant| passes(filter, constant.decl.modifiers))
}

fn static_property(class: &Class, name: &Str) -> Option<&'static Property> {
    class.property(name).filter(|property| property.is_static())
}

pub struct MemberMethods;

#[php_methods]
impl MemberMethods {
    #[php(returns = "?ReflectionMethod")]
    fn get_constructor(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        let class = class_of(this)?;
        class.magic().construct.map(|constructor| Routine::of_method(class, constructor).reflect(vm)).transpose()
    }

    fn has_method(this: &Object, name: &Str) -> Result<bool> {
        let class = class_of(this)?;
        Ok(class.method(name).is_some()
            || (class.flags.contains(ClassFlags::CLOSURE) && name.eq_ignore_ascii_case(b"__invoke")))
    }

    #[php(returns = "ReflectionMethod")]
    fn get_method(vm: &mut Vm, this: &Object, name: &Str) -> Result<Object> {
        let view = ClassView::held_by(this)?;
        method::find(view.class, view.instance.as_ref(), name)?.reflect(vm)
    }

    fn get_methods(vm: &mut Vm, this: &Object, #[default(null)] filter: Option<i64>) -> Result<Array> {
        ClassView::held_by(this)?
            .methods()
            .filter(|it| passes(filter, it.modifiers()))
            .map(|it| it.reflect(vm))
            .collect()
    }

    fn has_property(this: &Object, name: &Str) -> Result<bool> {
        Ok(ClassView::held_by(this)?.property(name).is_some())
    }

    /// The name may be `Ancestor::name`.
    #[php(returns = "ReflectionProperty")]
    fn get_property(vm: &mut Vm, this: &Object, name: &Str) -> Result<Object> {
        let (mut view, mut name) = (ClassView::held_by(this)?, name.clone());
        if let Some(at) = name.windows(2).position(|pair| pair == b"::").filter(|_| view.property(&name).is_none()) {
            let ancestor = load_class(vm, &name[..at].to_ascii_lowercase()).map_err(|thrown| thrown.with_code(-1))?;
            name = name.slice(at + 2..name.len());
            if !view.class.is_a(ancestor) {
                let message = format!(
                    "Fully qualified property name {ancestor}::${name} does not specify a base class of {}",
                    view.class
                );
                return Err(failure(message).with_code(-1));
            }
            view = ClassView { class: ancestor, instance: None };
        }
        view.existing_property(&name)?.reflect(vm)
    }

    fn get_properties(vm: &mut Vm, this: &Object, #[default(null)] filter: Option<i64>) -> Result<Array> {
        let view = ClassView::held_by(this)?;
        let all = view.declared_properties().chain(view.dynamic_properties());
        all.filter(|property| passes(filter, property.modifiers())).map(|property| property.reflect(vm)).collect()
    }

    fn has_constant(this: &Object, name: &Str) -> Result<bool> {
        Ok(class_of(this)?.constant(name).is_some())
    }

    fn get_constants(vm: &mut Vm, this: &Object, #[default(null)] filter: Option<i64>) -> Result<Array> {
        let mut values = Array::new();
        for constant in constants(class_of(this)?, filter) {
            values.insert(&constant.name, vm.constant_value(constant)?);
        }
        Ok(values)
    }

    fn get_reflection_constants(vm: &mut Vm, this: &Object, #[default(null)] filter: Option<i64>) -> Result<Array> {
        constants(class_of(this)?, filter).map(|constant| constant.reflect_as(vm, "ReflectionClassConstant")).collect()
    }

    fn get_constant(vm: &mut Vm, this: &Object, name: &Str) -> Result<Value> {
        if let Some(constant) = class_of(this)?.constant(name) {
            return vm.constant_value(constant);
        }
        vm.deprecated(
            "ReflectionClass::getConstant() for a non-existent constant is deprecated, \
             use ReflectionClass::hasConstant() to check if the constant exists",
        )?;
        Ok(Value::FALSE)
    }

    #[php(returns = "ReflectionClassConstant|false")]
    fn get_reflection_constant(vm: &mut Vm, this: &Object, name: &Str) -> Result<OrFalse<Object>> {
        class_of(this)?.constant(name).map(|it| it.reflect_as(vm, "ReflectionClassConstant")).transpose().map(OrFalse)
    }

    fn get_static_properties(vm: &mut Vm, this: &Object) -> Result<Array> {
        // Like any first use of a class's statics, this reports a constant that cannot be evaluated.
        Self::get_constants(vm, this, None)?;
        let mut values = Array::new();
        for property in class_of(this)?.members().properties.values().filter(|property| property.is_static()) {
            let cell = vm.static_cell(property)?;
            if cell.is_defined() {
                values.insert(&property.name, cell.get_plain());
            }
        }
        Ok(values)
    }

    fn get_static_property_value(
        vm: &mut Vm,
        this: &Object,
        name: &Str,
        #[optional] default: Option<Value>,
    ) -> Result<Value> {
        let class = class_of(this)?;
        match (static_property(class, name), default) {
            (Some(property), default) if !vm.static_cell(property)?.is_defined() => default
                .ok_or_else(|| error(format!("Typed property {property} must not be accessed before initialization"))),
            (Some(property), _) => read_static(vm, property),
            (None, default) => default.ok_or_else(|| failure(format!("Property {class}::${name} does not exist"))),
        }
    }

    fn set_static_property_value(vm: &mut Vm, this: &Object, name: &Str, value: Value) -> Result<()> {
        let class = class_of(this)?;
        let missing = || failure(format!("Class {class} does not have a property named {name}"));
        write_static(vm, static_property(class, name).ok_or_else(missing)?, value)
    }

    /// The static ones come first.
    fn get_default_properties(vm: &mut Vm, this: &Object) -> Result<Array> {
        let (properties, mut defaults) = (class_of(this)?.members().properties.values(), Array::new());
        for property in properties.clone().filter(|it| it.is_static()).chain(properties.filter(|it| it.slot.is_some()))
        {
            let default = vm.default_value(property)?;
            if default.is_defined() {
                defaults.insert(&property.name, default);
            }
        }
        Ok(defaults)
    }
}
