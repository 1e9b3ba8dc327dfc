//! `ReflectionClass` and `ReflectionObject`.

mod instances;
mod members;
mod relatives;

use howdah_vm::bytecode::{ClassDecl, ClassKind, Modifiers};
use howdah_vm::*;
pub use relatives::reflect_by_name;

use crate::attribute::{Attributes, Target};
use crate::subject::{Held, NAMED, Subject, Unique, class_argument, doc_comment, split_namespace};
use crate::{READONLY_CLASS, describe, extension};

#[derive(Clone)]
pub struct ClassView {
    pub class: &'static Class,
    /// The object of a `ReflectionObject`.
    pub instance: Option<Object>,
}

impl Subject for ClassView {
    fn held(&self) -> Option<&Object> {
        self.instance.as_ref()
    }

    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(self.class.name.clone()), None)
    }
}

pub fn reflect(vm: &mut Vm, class: &'static Class) -> Result<Object> {
    ClassView { class, instance: None }
        .reflect_as(vm, if class.is_enum() { "ReflectionEnum" } else { "ReflectionClass" })
}

#[inline]
pub fn class_of(reflector: &Object) -> Result<&'static Class> {
    Ok(ClassView::held_by(reflector)?.class)
}

/// `None` unless the class is written in PHP.
fn source(reflector: &Object) -> Result<Option<&'static ClassDecl>> {
    class_of(reflector).map(|class| (!class.is_builtin()).then_some(&*class.decl))
}

pub fn is_abstract(class: &Class) -> bool {
    let has_abstract_member = || {
        class.members().methods.values().any(|method| method.is_abstract())
            || class.members().properties.values().any(|property| property.modifiers.contains(Modifiers::ABSTRACT))
    };
    class.decl.modifiers.contains(Modifiers::ABSTRACT) || (class.kind() != ClassKind::Class && has_abstract_member())
}

pub struct ReflectionClass;

#[php_class(
    "class ReflectionClass implements Stringable, Reflector {
        const int IS_IMPLICIT_ABSTRACT = 16, IS_EXPLICIT_ABSTRACT = 64, IS_FINAL = 32, IS_READONLY = 65536,
            SKIP_INITIALIZATION_ON_SERIALIZE = 8, SKIP_DESTRUCTOR = 16;
        public string $name;
    }",
    state = Held<ClassView>,
    handlers = NAMED,
    methods = Unique,
    methods = members::MemberMethods,
    methods = relatives::RelativeMethods,
    methods = instances::InstanceMethods,
    methods = crate::lazy::ClassMethods,
    tentative,
    uncloneable,
    not_serializable
)]
impl ReflectionClass {
    pub fn __construct(vm: &mut Vm, this: &Object, #[ty("object|string")] object_or_class: &Value) -> Result<()> {
        let class = class_argument(vm, object_or_class).map_err(|thrown| thrown.with_code(-1))?;
        ClassView { class, instance: None }.attach(this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        describe::class(vm, &ClassView::held_by(this)?, "")
    }

    fn get_name(this: &Object) -> Result<Str> {
        Ok(class_of(this)?.name.clone())
    }

    fn is_internal(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.is_builtin())
    }

    fn is_user_defined(this: &Object) -> Result<bool> {
        Ok(!class_of(this)?.is_builtin())
    }

    fn is_anonymous(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.decl.anonymous)
    }

    fn get_file_name(this: &Object) -> Result<OrFalse<Str>> {
        Ok(source(this)?.map(|decl| Str::new(&decl.file)).into())
    }

    fn get_start_line(this: &Object) -> Result<OrFalse<u32>> {
        Ok(source(this)?.map(|decl| decl.start_line).into())
    }

    fn get_end_line(this: &Object) -> Result<OrFalse<u32>> {
        Ok(source(this)?.map(|decl| decl.end_line).into())
    }

    fn get_doc_comment(this: &Object) -> Result<OrFalse<Str>> {
        Ok(doc_comment(class_of(this)?.decl.doc_comment.as_ref()))
    }

    fn is_interface(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.is_interface())
    }

    fn is_trait(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.kind() == ClassKind::Trait)
    }

    #[php(firm)]
    fn is_enum(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.is_enum())
    }

    fn is_abstract(this: &Object) -> Result<bool> {
        class_of(this).map(is_abstract)
    }

    fn is_final(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.is_final())
    }

    #[php(firm)]
    fn is_read_only(this: &Object) -> Result<bool> {
        Ok(class_of(this)?.decl.modifiers.contains(Modifiers::READONLY))
    }

    fn get_modifiers(this: &Object) -> Result<i64> {
        let class = class_of(this)?;
        let mut modifiers = class.decl.modifiers & Modifiers::ABSTRACT;
        modifiers.set(Modifiers::FINAL, class.is_final());
        Ok(i64::from(modifiers.bits()) | if Self::is_read_only(this)? { READONLY_CLASS } else { 0 })
    }

    #[php(returns = "?ReflectionExtension")]
    fn get_extension(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        extension::reflect(vm, extension::name_for_class(vm, class_of(this)?))
    }

    fn get_extension_name(vm: &mut Vm, this: &Object) -> Result<OrFalse<&'static str>> {
        Ok(extension::name_for_class(vm, class_of(this)?).into())
    }

    fn in_namespace(this: &Object) -> Result<bool> {
        Ok(!Self::get_namespace_name(this)?.is_empty())
    }

    fn get_namespace_name(this: &Object) -> Result<&'static [u8]> {
        Ok(split_namespace(&class_of(this)?.name).0)
    }

    fn get_short_name(this: &Object) -> Result<&'static [u8]> {
        Ok(split_namespace(&class_of(this)?.name).1)
    }

    #[php(firm)]
    fn get_attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] name: Option<&Str>,
        #[default(0)] flags: i64,
    ) -> Result<Array> {
        let class = class_of(this)?;
        Attributes { all: &class.decl.attributes, target: Target::Class, scope: Some(class), file: &class.decl.file }
            .reflect(vm, name, flags)
    }
}

pub struct ReflectionObject;

#[php_class("class ReflectionObject extends ReflectionClass")]
impl ReflectionObject {
    fn __construct(this: &Object, object: &Object) -> Result<()> {
        ClassView { class: object.class(), instance: Some(object.clone()) }.attach(this)
    }
}
