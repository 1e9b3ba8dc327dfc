//! PHP's Reflection extension. Each reflector holds a [`subject`], and reads the VM's own tables on demand.

#![forbid(unsafe_code)]

mod attribute;
mod class;
mod class_constant;
mod constant;
mod describe;
mod enums;
mod extension;
mod fiber;
mod function;
mod generator;
mod lazy;
mod method;
mod parameter;
mod property;
mod reference;
mod routine;
mod subject;
mod types;

use howdah_vm::bytecode::Modifiers;
use howdah_vm::*;

pub const EXTENSION: Extension = Extension { classes: &[CLASSES], ..Extension::named("Reflection") };

const CLASSES: &[BuiltinClass] = &[
    subclass!("ReflectionException" extends "Exception"),
    Reflection::CLASS,
    BuiltinClass::declared("Reflector", "interface Reflector extends Stringable"),
    routine::ReflectionFunctionAbstract::CLASS,
    function::ReflectionFunction::CLASS,
    generator::ReflectionGenerator::CLASS,
    parameter::ReflectionParameter::CLASS,
    types::ReflectionType::CLASS,
    types::ReflectionNamedType::CLASS,
    types::ReflectionUnionType::CLASS,
    types::ReflectionIntersectionType::CLASS,
    method::ReflectionMethod::CLASS,
    class::ReflectionClass::CLASS,
    class::ReflectionObject::CLASS,
    property::ReflectionProperty::CLASS,
    class_constant::ReflectionClassConstant::CLASS,
    extension::ReflectionExtension::CLASS,
    extension::ReflectionZendExtension::CLASS,
    reference::ReflectionReference::CLASS,
    attribute::ReflectionAttribute::CLASS,
    enums::ReflectionEnum::CLASS,
    enums::ReflectionEnumUnitCase::CLASS,
    enums::ReflectionEnumBackedCase::CLASS,
    fiber::ReflectionFiber::CLASS,
    constant::ReflectionConstant::CLASS,
    BuiltinClass::declared("PropertyHookType", "enum PropertyHookType: string { case Get = 'get'; case Set = 'set'; }"),
];

/// Members have [`Modifiers::READONLY`] instead.
const READONLY_CLASS: i64 = 1 << 16;

struct Reflection;

#[php_class("class Reflection", tentative)]
impl Reflection {
    fn get_modifier_names(modifiers: i64) -> Array {
        let mut members = Modifiers::from_bits_truncate(modifiers as u16);
        if modifiers & READONLY_CLASS != 0 {
            members |= Modifiers::READONLY;
        }
        describe::modifier_names(members).collect()
    }
}
