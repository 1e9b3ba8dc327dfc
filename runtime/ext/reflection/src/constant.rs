//! `ReflectionConstant`.

use howdah_vm::*;

use crate::attribute::{Attributes, Target};
use crate::subject::{Held, NAMED, Subject, failure, split_namespace};
use crate::{describe, extension};

#[derive(Clone)]
pub struct ConstantView {
    pub name: Str,
    pub value: Value,
    pub is_deprecated: bool,
    /// `None` if it is builtin.
    pub definition: Option<GlobalConstant>,
}

impl Subject for ConstantView {
    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(self.name.clone()), None)
    }
}

impl ConstantView {
    pub fn find(vm: &mut Vm, name: &[u8]) -> Result<Self> {
        let (value, is_deprecated) =
            vm.peek_constant(name).ok_or_else(|| failure(format!("Constant \"{}\" does not exist", show(name))))?;
        let name = name.strip_prefix(b"\\").unwrap_or(name);
        let (namespace, short) = name.split_at(name.len() - split_namespace(name).1.len());
        let definition = vm.request.constants.get(&Str::concat(&[&namespace.to_ascii_lowercase(), short])).cloned();
        let name = definition.as_ref().map_or_else(|| name.into(), |definition| definition.name.clone());
        Ok(Self { name, value, is_deprecated, definition })
    }

    fn extension_name(&self, vm: &Vm) -> Option<&'static str> {
        let owner =
            || extension::name_where(vm, |it| it.all_constants().any(|it| self.name == it.name)).unwrap_or("Core");
        self.definition.is_none().then(owner)
    }
}

pub struct ReflectionConstant;

#[php_class(
    "class ReflectionConstant implements Stringable, Reflector { public string $name; }",
    state = Held<ConstantView>, handlers = NAMED, uncloneable, not_serializable, strict_properties
)]
impl ReflectionConstant {
    fn __construct(vm: &mut Vm, this: &Object, name: &Str) -> Result<()> {
        ConstantView::find(vm, name)?.attach(this)?;
        Ok(this.put(name!("name"), name))
    }

    fn get_name(this: &Object) -> Result<Str> {
        Ok(ConstantView::held_by(this)?.name)
    }

    fn get_namespace_name(this: &Object) -> Result<Str> {
        Ok(split_namespace(&Self::get_name(this)?).0.into())
    }

    fn get_short_name(this: &Object) -> Result<Str> {
        Ok(split_namespace(&Self::get_name(this)?).1.into())
    }

    fn get_value(this: &Object) -> Result<Value> {
        Ok(ConstantView::held_by(this)?.value)
    }

    fn is_deprecated(this: &Object) -> Result<bool> {
        Ok(ConstantView::held_by(this)?.is_deprecated)
    }

    fn get_file_name(this: &Object) -> Result<OrFalse<Str>> {
        Ok(ConstantView::held_by(this)?.definition.map(|definition| definition.file).into())
    }

    #[php(returns = "?ReflectionExtension")]
    fn get_extension(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        extension::reflect(vm, ConstantView::held_by(this)?.extension_name(vm))
    }

    fn get_extension_name(vm: &mut Vm, this: &Object) -> Result<OrFalse<&'static str>> {
        Ok(ConstantView::held_by(this)?.extension_name(vm).into())
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        describe::constant(vm, &ConstantView::held_by(this)?, "")
    }

    fn get_attributes(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] name: Option<&Str>,
        #[default(0)] flags: i64,
    ) -> Result<Array> {
        let carrier = ConstantView::held_by(this)?.definition.and_then(|it| it.attributes).unwrap_or_default();
        Attributes { all: &carrier.attributes, target: Target::Constant, scope: None, file: &carrier.file }
            .reflect(vm, name, flags)
    }
}
