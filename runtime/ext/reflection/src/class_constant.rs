//! `ReflectionClassConstant`.

use howdah_vm::bytecode::{ConstantDecl, Modifiers};
use howdah_vm::*;

use crate::attribute::{Attributes, Target};
use crate::subject::{Held, NAMED, Subject, Unique, class_argument, doc_comment, failure};
use crate::{class, describe, types};

impl Subject for &'static Constant {
    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(self.name.clone()), Some(self.class))
    }
}

pub fn constant_of(reflector: &Object) -> Result<&'static Constant> {
    Subject::held_by(reflector)
}

fn decl(reflector: &Object) -> Result<&'static ConstantDecl> {
    Ok(constant_of(reflector)?.decl)
}

pub struct ReflectionClassConstant;

#[php_class(
    "class ReflectionClassConstant implements Stringable, Reflector {
        const int IS_PUBLIC = 1, IS_PROTECTED = 2, IS_PRIVATE = 4, IS_FINAL = 32;
        public string $name;
        public string $class;
    }",
    state = Held<&'static Constant>, handlers = NAMED, methods = Unique, tentative, uncloneable, not_serializable
)]
impl ReflectionClassConstant {
    pub fn __construct(vm: &mut Vm, this: &Object, #[ty("object|string")] class: &Value, constant: &Str) -> Result<()> {
        let class = class_argument(vm, class)?;
        class
            .constant(constant)
            .ok_or_else(|| failure(format!("Constant {class}::{constant} does not exist")))?
            .attach(this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        let constant = constant_of(this)?;
        Self::get_name(vm, this).and_then(|_| describe::class_constant(vm, constant, ""))
    }

    fn get_name(vm: &mut Vm, this: &Object) -> Result<Str> {
        constant_of(this)?;
        vm.read_property(this, name!("name"), None, false)?.to_str(vm)
    }

    pub fn get_value(vm: &mut Vm, this: &Object) -> Result<Value> {
        vm.constant_value(constant_of(this)?)
    }

    fn is_public(this: &Object) -> Result<bool> {
        Ok(decl(this)?.modifiers.contains(Modifiers::PUBLIC))
    }

    fn is_private(this: &Object) -> Result<bool> {
        Ok(decl(this)?.modifiers.contains(Modifiers::PRIVATE))
    }

    fn is_protected(this: &Object) -> Result<bool> {
        Ok(decl(this)?.modifiers.contains(Modifiers::PROTECTED))
    }

    #[php(firm)]
    fn is_final(this: &Object) -> Result<bool> {
        Ok(decl(this)?.modifiers.contains(Modifiers::FINAL))
    }

    fn get_modifiers(this: &Object) -> Result<i64> {
        Ok(decl(this)?.modifiers.bits().into())
    }

    #[php(returns = "ReflectionClass")]
    pub fn get_declaring_class(vm: &mut Vm, this: &Object) -> Result<Object> {
        class::reflect(vm, constant_of(this)?.class)
    }

    fn get_doc_comment(this: &Object) -> Result<OrFalse<Str>> {
        Ok(doc_comment(decl(this)?.doc_comment.as_ref()))
    }

    #[php(firm)]
    fn get_attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] name: Option<&Str>,
        #[default(0)] flags: i64,
    ) -> Result<Array> {
        let Constant { class, decl, .. } = constant_of(this)?;
        Attributes { all: &decl.attributes, target: Target::ClassConstant, scope: Some(class), file: &class.decl.file }
            .reflect(vm, name, flags)
    }

    #[php(firm)]
    fn is_enum_case(this: &Object) -> Result<bool> {
        Ok(decl(this)?.is_case)
    }

    #[php(firm)]
    fn is_deprecated(this: &Object) -> Result<bool> {
        Ok(constant_of(this)?.deprecation().is_some())
    }

    #[php(firm)]
    fn has_type(this: &Object) -> Result<bool> {
        Ok(decl(this)?.declared_type.is_some())
    }

    #[php(firm, returns = "?ReflectionType")]
    fn get_type(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        types::reflect(vm, decl(this)?.declared_type.as_ref())
    }
}
