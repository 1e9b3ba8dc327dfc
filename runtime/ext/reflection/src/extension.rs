//! `ReflectionExtension`.

use howdah_vm::*;

use crate::constant::ConstantView;
use crate::routine::Routine;
use crate::subject::{Held, NAMED, Subject, Unique, failure};
use crate::{class, describe};

/// All the parts that have one name.
#[derive(Clone, Copy)]
pub struct ExtensionView(pub &'static str);

impl Subject for ExtensionView {
    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(self.0.into()), None)
    }
}

pub fn name_where(vm: &Vm, accept: impl Fn(&Extension) -> bool) -> Option<&'static str> {
    vm.engine.extensions().iter().find(|extension| accept(extension)).map(|extension| extension.name)
}

pub fn name_for_class(vm: &Vm, class: &Class) -> Option<&'static str> {
    let builtin = class.builtin?;
    name_where(vm, |extension| extension.all_classes().any(|it| it.name == builtin.name))
}

pub fn reflect(vm: &mut Vm, name: Option<&'static str>) -> Result<Option<Object>> {
    name.map(|name| ExtensionView(name).reflect_as(vm, "ReflectionExtension")).transpose()
}

impl ExtensionView {
    fn parts(self, vm: &Vm) -> impl Iterator<Item = Extension> + use<> {
        Vec::from_iter(vm.engine.extensions().iter().copied().filter(|part| part.name == self.0)).into_iter()
    }

    pub fn functions(self, vm: &mut Vm) -> Vec<Routine> {
        let names = self.parts(vm).flat_map(|part| part.all_functions()).map(|builtin| builtin.name.as_bytes());
        names.filter_map(|name| vm.find_function(name)).map(Routine::of_function).collect()
    }

    pub fn classes(self, vm: &mut Vm) -> Result<Vec<&'static Class>> {
        self.parts(vm).flat_map(|part| part.all_classes()).map(|builtin| vm.class(builtin.name)).collect()
    }

    pub fn constants(self, vm: &mut Vm) -> Result<Vec<ConstantView>> {
        self.parts(vm)
            .flat_map(|part| part.all_constants())
            .map(|it| ConstantView::find(vm, it.name.as_bytes()))
            .collect()
    }

    pub fn settings(self, vm: &Vm) -> Vec<&'static IniSetting> {
        self.parts(vm).flat_map(|part| part.settings).collect()
    }

    /// Every extension has the version of the language.
    pub fn version(vm: &mut Vm) -> Option<Str> {
        vm.peek_constant(b"PHP_VERSION")?.0.into_str()
    }
}

pub struct ReflectionExtension;

#[php_class(
    "class ReflectionExtension implements Stringable, Reflector { public string $name; }",
    state = Held<ExtensionView>, handlers = NAMED, methods = Unique, tentative, uncloneable, not_serializable
)]
impl ReflectionExtension {
    fn __construct(vm: &mut Vm, this: &Object, name: &Str) -> Result<()> {
        let known = name_where(vm, |extension| name.eq_ignore_ascii_case(extension.name.as_bytes()));
        ExtensionView(known.ok_or_else(|| failure(format!("Extension \"{name}\" does not exist")))?).attach(this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        describe::extension(vm, ExtensionView::held_by(this)?)
    }

    fn get_name(this: &Object) -> Result<&'static str> {
        Ok(ExtensionView::held_by(this)?.0)
    }

    fn get_version(vm: &mut Vm, _this: &Object) -> Option<Str> {
        ExtensionView::version(vm)
    }

    fn get_functions(vm: &mut Vm, this: &Object) -> Result<Array> {
        let mut reflectors = Array::new();
        for function in ExtensionView::held_by(this)?.functions(vm) {
            reflectors.insert(function.name(), function.reflect(vm)?);
        }
        Ok(reflectors)
    }

    fn get_constants(vm: &mut Vm, this: &Object) -> Result<Array> {
        Ok(Array::from_entries(ExtensionView::held_by(this)?.constants(vm)?.into_iter().map(|it| (it.name, it.value))))
    }

    #[php(name = "getINIEntries")]
    fn get_ini_entries(vm: &mut Vm, this: &Object) -> Result<Array> {
        Ok(Array::from_entries(ExtensionView::held_by(this)?.settings(vm).iter().map(|it| (it.name, vm.ini(it.name)))))
    }

    fn get_classes(vm: &mut Vm, this: &Object) -> Result<Array> {
        let classes = ExtensionView::held_by(this)?.classes(vm)?;
        class::reflect_by_name(vm, &classes)
    }

    fn get_class_names(vm: &mut Vm, this: &Object) -> Result<Array> {
        Ok(ExtensionView::held_by(this)?.classes(vm)?.iter().map(|class| &class.name).collect())
    }

    /// Extensions are linked in together, so none declares that it needs another.
    fn get_dependencies(_this: &Object) -> Array {
        Array::new()
    }

    fn info(vm: &mut Vm, this: &Object) -> Result<()> {
        howdah_ext_core::information::print_extension(vm, Self::get_name(this)?)
    }

    fn is_persistent(_this: &Object) -> bool {
        true
    }

    fn is_temporary(_this: &Object) -> bool {
        false
    }
}

/// Howdah loads no Zend extensions, so a reflector of one never has a subject.
#[derive(Clone)]
enum ZendExtension {}

impl Subject for ZendExtension {}

fn detail(reflector: &Object) -> Result<Str> {
    ZendExtension::held_by(reflector).map(|extension| match extension {})
}

pub struct ReflectionZendExtension;

#[php_class(
    "class ReflectionZendExtension implements Stringable, Reflector { public string $name; }",
    state = Held<ZendExtension>, handlers = NAMED, methods = Unique, tentative, uncloneable, not_serializable
)]
impl ReflectionZendExtension {
    fn __construct(_this: &Object, name: &Str) -> Result<()> {
        Err(failure(format!("Zend Extension \"{name}\" does not exist")))
    }

    fn __to_string(this: &Object) -> Result<Str> {
        detail(this)
    }

    fn get_name(this: &Object) -> Result<Str> {
        detail(this)
    }

    fn get_version(this: &Object) -> Result<Str> {
        detail(this)
    }

    fn get_author(this: &Object) -> Result<Str> {
        detail(this)
    }

    #[php(name = "getURL")]
    fn get_url(this: &Object) -> Result<Str> {
        detail(this)
    }

    fn get_copyright(this: &Object) -> Result<Str> {
        detail(this)
    }
}
