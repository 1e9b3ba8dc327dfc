//! `ReflectionAttribute`.

use howdah_vm::bytecode::Attribute;
use howdah_vm::*;

use crate::describe;
use crate::subject::{Held, NAMED, Subject, Unique, failure};

/// In the order of the bits of `Attribute::TARGET_*`.
#[derive(Clone, Copy)]
pub enum Target {
    Class,
    Function,
    Method,
    Property,
    ClassConstant,
    Parameter,
    Constant,
}

const TARGET_NAMES: [&str; 7] = ["class", "function", "method", "property", "class constant", "parameter", "constant"];
const ANY_TARGET: i64 = (1 << TARGET_NAMES.len()) - 1;
const REPEATABLE: i64 = 1 << TARGET_NAMES.len();
const IS_INSTANCEOF: i64 = 2;

/// The attributes of one declaration.
#[derive(Clone, Copy)]
pub struct Attributes<'a> {
    pub all: &'a [Attribute],
    pub target: Target,
    pub scope: Option<&'static Class>,
    pub file: &'a [u8],
}

impl Attributes<'_> {
    /// `getAttributes`.
    pub fn reflect(self, vm: &mut Vm, name: Option<&Str>, flags: i64) -> Result<Array> {
        if flags & !IS_INSTANCEOF != 0 {
            return Err(argument_error(2, "must be a valid attribute filter flag"));
        }
        let base = name.filter(|_| flags == IS_INSTANCEOF).map(|name| vm.class(name)).transpose()?;
        let mut reflectors = Array::new();
        for attribute in self.all {
            let is_wanted = match (base, name) {
                (Some(base), _) => vm.find_class(&attribute.name)?.is_some_and(|class| class.is_a(base)),
                (None, Some(name)) => attribute.name.eq_ignore_ascii_case(name.strip_prefix(b"\\").unwrap_or(name)),
                (None, None) => true,
            };
            if is_wanted {
                reflectors.push(self.view(attribute).reflect_as(vm, "ReflectionAttribute")?);
            }
        }
        Ok(reflectors)
    }

    fn view(self, attribute: &Attribute) -> AttributeView {
        let is_repeated = self.all.iter().filter(|other| other.name.eq_ignore_ascii_case(&attribute.name)).count() > 1;
        AttributeView {
            attribute: attribute.clone(),
            is_repeated,
            target: self.target,
            scope: self.scope,
            file: self.file.into(),
        }
    }
}

#[derive(Clone)]
struct AttributeView {
    attribute: Attribute,
    is_repeated: bool,
    target: Target,
    scope: Option<&'static Class>,
    file: Str,
}

impl Subject for AttributeView {
    fn names(&self) -> (Option<Str>, Option<&Class>) {
        (Some(Str::new(&self.attribute.name)), None)
    }
}

/// Where the class lets itself be used as an attribute.
fn permissions(vm: &mut Vm, class: &'static Class) -> Result<i64> {
    let marker = attribute::find(&class.decl.attributes, "Attribute");
    let marker =
        marker.ok_or_else(|| error(format!("Attempting to use non-attribute class \"{class}\" as attribute")))?;
    let Some((_, flags)) = marker.arguments.first() else { return Ok(ANY_TARGET) };
    let flags = vm.evaluate(flags, Some(class))?;
    match flags.as_int() {
        Some(flags) if flags & !(ANY_TARGET | REPEATABLE) == 0 => Ok(flags),
        Some(_) => Err(error("Invalid attribute flags specified")),
        None => Err(error(format!(
            "Attribute::__construct(): Argument #1 ($flags) must be of type int, {} given",
            flags.value_name()
        ))),
    }
}

impl AttributeView {
    fn check_use(&self, permissions: i64) -> Result<()> {
        let name = show(&self.attribute.name);
        if let Some(message) = &self.attribute.delayed_error {
            return Err(error(&**message));
        }
        if permissions >> self.target as u32 & 1 == 0 {
            let allowed = TARGET_NAMES.into_iter().zip(0..).filter(|(_, bit)| permissions >> bit & 1 == 1);
            let (target, allowed) =
                (TARGET_NAMES[self.target as usize], Vec::from_iter(allowed.map(|(name, _)| name)).join(", "));
            return Err(error(format!("Attribute \"{name}\" cannot target {target} (allowed targets: {allowed})")));
        }
        if self.is_repeated && permissions & REPEATABLE == 0 {
            return Err(error(format!("Attribute \"{name}\" must not be repeated")));
        }
        Ok(())
    }
}

pub struct ReflectionAttribute;

#[php_class(
    "class ReflectionAttribute implements Stringable, Reflector { const int IS_INSTANCEOF = 2; public string $name; }",
    state = Held<AttributeView>, handlers = NAMED, methods = Unique, uncloneable, not_serializable
)]
impl ReflectionAttribute {
    fn get_name(this: &Object) -> Result<Str> {
        Ok(Str::new(&AttributeView::held_by(this)?.attribute.name))
    }

    fn get_target(this: &Object) -> Result<i64> {
        Ok(1 << AttributeView::held_by(this)?.target as u32)
    }

    fn is_repeated(this: &Object) -> Result<bool> {
        Ok(AttributeView::held_by(this)?.is_repeated)
    }

    fn get_arguments(vm: &mut Vm, this: &Object) -> Result<Array> {
        let (view, mut arguments) = (AttributeView::held_by(this)?, Array::new());
        for (name, initializer) in &view.attribute.arguments {
            let value = vm.evaluate(initializer, view.scope)?;
            match name {
                Some(name) => arguments.insert(&**name, value),
                None => arguments.push(value),
            }
        }
        Ok(arguments)
    }

    #[php(returns = "object")]
    fn new_instance(vm: &mut Vm, this: &Object) -> Result<Value> {
        let view = AttributeView::held_by(this)?;
        let name = &view.attribute.name;
        let class =
            vm.find_class(name)?.ok_or_else(|| error(format!("Attribute class \"{}\" not found", show(name))))?;
        view.check_use(permissions(vm, class)?)?;
        let arguments = Self::get_arguments(vm, this)?;
        match class.magic().construct {
            Some(constructor) if !constructor.is_visible_from(None) => {
                Err(error(format!("Attribute constructor of class {class} must be public")))
            }
            None if !arguments.is_empty() => {
                Err(error(format!("Attribute class {class} does not have a constructor, cannot pass arguments")))
            }
            _ => vm.construct_attribute(&view.attribute, &view.file, class, arguments),
        }
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        Ok(describe::attribute(vm, &AttributeView::held_by(this)?.attribute))
    }

    #[php(private)]
    fn __construct(_this: &Object) -> Result<()> {
        Err(failure("Cannot directly instantiate ReflectionAttribute"))
    }
}
