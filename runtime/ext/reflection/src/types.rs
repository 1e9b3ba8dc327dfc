//! `ReflectionType` and its kinds.

use howdah_vm::bytecode::{TypeDecl, TypeSet};
use howdah_vm::*;

use crate::subject::{Held, Subject, Unique};

impl Subject for TypeDecl {}

/// The builtin members of a union, in the order that PHP lists them.
const MEMBERS: [TypeSet; 12] = [
    TypeSet::ITERABLE,
    TypeSet::STATIC,
    TypeSet::CALLABLE,
    TypeSet::OBJECT,
    TypeSet::ARRAY,
    TypeSet::STRING,
    TypeSet::INT,
    TypeSet::FLOAT,
    TypeSet::BOOL,
    TypeSet::FALSE,
    TypeSet::TRUE,
    TypeSet::NULL,
];

fn builtin_members(mut left: TypeSet) -> impl Iterator<Item = TypeSet> {
    MEMBERS.into_iter().filter(move |&member| left.contains(member).then(|| left -= member).is_some())
}

pub fn reflect(vm: &mut Vm, declared: Option<&TypeDecl>) -> Result<Option<Object>> {
    let Some(declared) = declared else { return Ok(None) };
    let builtin_count = builtin_members(declared.builtin - TypeSet::NULL).count();
    let class = match &*declared.classes {
        [] if builtin_count <= 1 || declared.builtin.contains(TypeSet::MIXED) => "ReflectionNamedType",
        [names] if names.len() == 1 && builtin_count == 0 => "ReflectionNamedType",
        [_] if declared.builtin.is_empty() || declared.nullable_intersection => "ReflectionIntersectionType",
        _ => "ReflectionUnionType",
    };
    declared.clone().reflect_as(vm, class).map(Some)
}

pub struct ReflectionType;

#[php_class("abstract class ReflectionType implements Stringable", state = Held<TypeDecl>, methods = Unique, tentative, uncloneable, not_serializable)]
impl ReflectionType {
    fn allows_null(this: &Object) -> Result<bool> {
        Ok(TypeDecl::held_by(this)?.allows_null())
    }

    fn __to_string(this: &Object) -> Result<Vec<u8>> {
        Ok(TypeDecl::held_by(this)?.to_text())
    }
}

pub struct ReflectionNamedType;

#[php_class("class ReflectionNamedType extends ReflectionType", tentative)]
impl ReflectionNamedType {
    fn get_name(this: &Object) -> Result<Str> {
        let text = TypeDecl::held_by(this)?.to_text();
        Ok(text.strip_prefix(b"?").unwrap_or(&text).into())
    }

    fn is_builtin(this: &Object) -> Result<bool> {
        let declared = TypeDecl::held_by(this)?;
        Ok(declared.classes.is_empty() && !declared.builtin.contains(TypeSet::STATIC))
    }
}

pub struct ReflectionUnionType;

#[php_class("class ReflectionUnionType extends ReflectionType")]
impl ReflectionUnionType {
    fn get_types(vm: &mut Vm, this: &Object) -> Result<Array> {
        let union = TypeDecl::held_by(this)?;
        let classes =
            union.classes.into_iter().map(|names| TypeDecl { classes: [names].into(), ..TypeDecl::default() });
        classes
            .chain(builtin_members(union.builtin).map(TypeDecl::of))
            .map(|member| reflect(vm, Some(&member)))
            .collect()
    }
}

pub struct ReflectionIntersectionType;

#[php_class("class ReflectionIntersectionType extends ReflectionType")]
impl ReflectionIntersectionType {
    fn get_types(vm: &mut Vm, this: &Object) -> Result<Array> {
        let names = TypeDecl::held_by(this)?.classes.into_iter().flatten();
        names.map(|name| reflect(vm, Some(&TypeDecl::class(name)))).collect()
    }
}
