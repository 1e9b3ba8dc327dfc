//! What every enum has without declaring it.

use howdah_bytecode::{ClassDecl, ClassKind, Modifiers, PropertyDecl, TypeDecl, TypeSet};

use super::{Class, Constant};
use crate::{
    Array, Builtin, KeyRef, Object, Result, Type, Value, View, Vm, argument_type_error, error, php_class, type_error,
    value_error,
};

pub(super) struct EnumMethods;

#[php_class("enum Methods")]
impl EnumMethods {
    fn cases(vm: &mut Vm, called_class: &'static Class) -> Result<Array> {
        called_class.cases().map(|case| vm.constant_value(case)).collect()
    }

    #[php(returns = "static")]
    fn from(vm: &mut Vm, called_class: &'static Class, #[ty("string|int")] value: &Value) -> Result<Object> {
        let value = coerce_to_backing_type(vm, called_class, value)?;
        vm.enum_case_with_value(called_class, &value)?.ok_or_else(|| {
            let shown = match value.view() {
                View::String(text) => format!("\"{text}\""),
                _ => format!("{value:?}"),
            };
            value_error(format!("{shown} is not a valid backing value for enum {called_class}"))
        })
    }

    #[php(returns = "?static")]
    fn try_from(
        vm: &mut Vm,
        called_class: &'static Class,
        #[ty("string|int")] value: &Value,
    ) -> Result<Option<Object>> {
        let value = coerce_to_backing_type(vm, called_class, value)?;
        vm.enum_case_with_value(called_class, &value)
    }
}

/// A numeric string stays a string.
fn backing_key(value: &Value) -> Option<KeyRef<'_>> {
    value.as_int().map(KeyRef::Int).or(value.as_str().map(KeyRef::Str))
}

fn coerce_to_backing_type(vm: &mut Vm, class: &Class, value: &Value) -> Result<Value> {
    if class.decl.backing_type.as_ref().is_some_and(|backing| value.tag().is_in(backing.builtin)) {
        return Ok(value.clone());
    }
    let backing = Type::new(&class.decl.backing_type.clone().unwrap_or_default(), None);
    let strict = vm.caller_is_strict();
    let complaint = || argument_type_error(1, format!("must be of type {backing}, {} given", value.value_name()));
    vm.coerce(&backing, value, strict)?.ok_or_else(complaint)
}

pub(super) fn methods(decl: &ClassDecl) -> &'static [Builtin] {
    match (decl.kind, &decl.backing_type) {
        (ClassKind::Enum, Some(_)) => EnumMethods::METHODS,
        (ClassKind::Enum, None) => &EnumMethods::METHODS[..1],
        _ => &[],
    }
}

/// `name` and `value`, which take the first two slots.
pub(super) fn properties(decl: &ClassDecl) -> Vec<PropertyDecl> {
    let name = (decl.kind == ClassKind::Enum).then(|| ("name", TypeDecl::of(TypeSet::STRING)));
    let value = decl.backing_type.clone().map(|backing| ("value", backing));
    let declare = |(name, declared_type): (&str, TypeDecl)| PropertyDecl {
        name: name.as_bytes().into(),
        modifiers: Modifiers::PUBLIC | Modifiers::PROTECTED_SET | Modifiers::READONLY,
        declared_type: Some(declared_type),
        ..PropertyDecl::default()
    };
    name.into_iter().chain(value).map(declare).collect()
}

impl Class {
    pub fn cases(&self) -> impl Iterator<Item = &'static Constant> {
        self.members().constants.values().copied().filter(|constant| constant.decl.is_case)
    }
}

impl Object {
    /// The name of an enum case.
    pub fn case_name(&self) -> Option<crate::Str> {
        self.slots().first().filter(|_| self.class().is_enum())?.get().into_str()
    }

    /// The backing value of an enum case.
    pub fn case_value(&self) -> Option<Value> {
        self.slots().get(1).filter(|_| self.class().is_enum()).map(|slot| slot.get())
    }
}

impl Vm {
    pub fn enum_case_with_value(&mut self, class: &'static Class, value: &Value) -> Result<Option<Object>> {
        let cases = self.cases_by_value(class)?;
        Ok(backing_key(value).and_then(|key| cases.get(key)?.as_object().cloned()))
    }

    /// Evaluates all cases of a backed enum, whose values must be distinct and of its type.
    pub(super) fn cases_by_value(&mut self, class: &'static Class) -> Result<Array> {
        let cell = &class.members().cases_by_value;
        if let Some(cases) = cell.get().into_array() {
            return Ok(cases);
        }
        let (mut cases, backing) =
            (Array::new(), Type::new(&class.decl.backing_type.clone().unwrap_or_default(), None));
        for constant in class.cases() {
            let case = self.constant_value(constant)?;
            let value = case.as_object().and_then(Object::case_value).unwrap_or_default();
            let key = backing_key(&value).filter(|_| backing.surely_accepts_value(&value));
            let key = key.ok_or_else(|| {
                type_error(format!("Enum case type {} does not match enum backing type {backing}", value.type_name()))
            })?;
            if let Some(first) = cases.get(key).and_then(|first| first.as_object()?.case_name()) {
                return Err(error(format!("Duplicate value in enum {class} for cases {first} and {}", constant.name)));
            }
            cases.insert(key, case);
        }
        self.fill(cell, cases.clone().into());
        Ok(cases)
    }

    pub(super) fn make_case(&mut self, case: &Constant, backing: Value) -> Object {
        let mut slots = [case.name.clone().into(), backing].into_iter();
        Object::allocate(case.class, case.class.members().slots.len(), |_| slots.next().unwrap_or_default())
    }
}
