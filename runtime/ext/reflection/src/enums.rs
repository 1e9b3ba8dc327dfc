//! `ReflectionEnum` and its cases.

use howdah_vm::*;

use crate::class::{ReflectionClass, class_of};
use crate::class_constant::{ReflectionClassConstant, constant_of};
use crate::subject::{Subject, failure};
use crate::types;

fn reflect_case(vm: &mut Vm, case: &'static Constant) -> Result<Object> {
    let is_backed = case.class.decl.backing_type.is_some();
    case.reflect_as(vm, if is_backed { "ReflectionEnumBackedCase" } else { "ReflectionEnumUnitCase" })
}

pub struct ReflectionEnum;

#[php_class("class ReflectionEnum extends ReflectionClass")]
impl ReflectionEnum {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("object|string")] object_or_class: &Value) -> Result<()> {
        ReflectionClass::__construct(vm, this, object_or_class)?;
        let class = class_of(this)?;
        if class.is_enum() { Ok(()) } else { Err(failure(format!("Class \"{class}\" is not an enum")).with_code(-1)) }
    }

    fn has_case(this: &Object, name: &Str) -> Result<bool> {
        Ok(class_of(this)?.constant(name).is_some_and(|constant| constant.decl.is_case))
    }

    #[php(returns = "ReflectionEnumUnitCase")]
    fn get_case(vm: &mut Vm, this: &Object, name: &Str) -> Result<Object> {
        let class = class_of(this)?;
        match class.constant(name) {
            Some(case) if case.decl.is_case => reflect_case(vm, case),
            Some(_) => Err(failure(format!("{class}::{name} is not a case"))),
            None => Err(failure(format!("Case {class}::{name} does not exist"))),
        }
    }

    fn get_cases(vm: &mut Vm, this: &Object) -> Result<Array> {
        class_of(this)?.cases().map(|case| reflect_case(vm, case)).collect()
    }

    fn is_backed(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.decl.backing_type.is_some())
    }

    #[php(returns = "?ReflectionNamedType")]
    fn get_backing_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        types::reflect(vm, class_of(this)?.decl.backing_type.as_ref())
    }
}

pub struct ReflectionEnumUnitCase;

#[php_class("class ReflectionEnumUnitCase extends ReflectionClassConstant")]
impl ReflectionEnumUnitCase {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("object|string")] class: &Value, constant: &Str) -> Result<()> {
        ReflectionClassConstant::__construct(vm, this, class, constant)?;
        let constant = constant_of(this)?;
        if constant.decl.is_case { Ok(()) } else { Err(failure(format!("Constant {constant} is not a case"))) }
    }

    #[php(returns = "ReflectionEnum")]
    fn get_enum(vm: &mut Vm, this: &Object) -> Result<Object> {
        ReflectionClassConstant::get_declaring_class(vm, this)
    }

    #[php(returns = "UnitEnum")]
    fn get_value(vm: &mut Vm, this: &Object) -> Result<Value> {
        ReflectionClassConstant::get_value(vm, this)
    }
}

pub struct ReflectionEnumBackedCase;

#[php_class("class ReflectionEnumBackedCase extends ReflectionEnumUnitCase")]
impl ReflectionEnumBackedCase {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("object|string")] class: &Value, constant: &Str) -> Result<()> {
        ReflectionEnumUnitCase::__construct(vm, this, class, constant)?;
        let case = constant_of(this)?;
        if case.decl.value.is_some() { Ok(()) } else { Err(failure(format!("Enum case {case} is not a backed case"))) }
    }

    #[php(returns = "string|int")]
    fn get_backing_value(vm: &mut Vm, this: &Object) -> Result<Value> {
        Ok(ReflectionClassConstant::get_value(vm, this)?.as_object().and_then(Object::case_value).into())
    }
}
