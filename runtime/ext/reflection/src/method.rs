//! `ReflectionMethod`.

use howdah_vm::bytecode::Modifiers;
use howdah_vm::*;

use crate::routine::Routine;
use crate::subject::{Subject, class_argument, failure, load_class};
use crate::{class, describe};

pub fn find(class: &'static Class, instance: Option<&Object>, name: &[u8]) -> Result<Routine> {
    Routine::find_method(class, instance, name)
        .ok_or_else(|| failure(format!("Method {class}::{}() does not exist", show(name))))
}

/// `Class::method`, which is the first argument.
fn find_by_full_name(vm: &mut Vm, name: &[u8]) -> Result<Routine> {
    let at = name.windows(2).position(|pair| pair == b"::");
    let at = at.ok_or_else(|| argument_exception("ReflectionException", 1, "must be a valid method name"))?;
    find(load_class(vm, &name[..at])?, None, &name[at + 2..])
}

impl Routine {
    pub fn is_constructor(&self) -> bool {
        !self.is_invoke() && self.function.name.eq_ignore_ascii_case(b"__construct") && self.function.scope.is_some()
    }

    /// The method at the top of the line that this one overrides or implements.
    pub fn root(&self) -> Option<&'static Function> {
        let in_interface = || {
            let inherits = self.class.filter(|&class| self.function.scope != Some(class))?;
            let declared = inherits.interfaces.iter().find_map(|interface| interface.method(&self.function.name));
            declared.filter(|&declared| declared != self.function)
        };
        self.function.root.get().or_else(in_interface).filter(|_| !self.is_invoke())
    }

    fn bind(&self, object: Option<&Object>, without_object: impl FnOnce() -> Thrown) -> Result<Callable> {
        if self.modifiers().contains(Modifiers::STATIC) {
            return Ok(Callable::new(self.function, self.class.map(Class::as_context).into()));
        }
        let object = object.ok_or_else(without_object)?;
        if !self.scope().is_some_and(|scope| object.class().is_a(scope)) {
            return Err(failure("Given object is not an instance of the class this method was declared in"));
        }
        let closure = object.as_closure().filter(|_| self.is_invoke());
        Ok(closure.map_or_else(|| Callable::new(self.function, object.into()), Closure::to_callable))
    }

    fn invoke(&self, vm: &mut Vm, object: Option<&Object>, arguments: ArgumentList) -> Result<Value> {
        let method = self.function;
        if method.is_abstract() {
            return Err(failure(format!("Trying to invoke abstract method {method}()")));
        }
        let callable =
            self.bind(object, || failure(format!("Trying to invoke non static method {method}() without an object")))?;
        vm.call_with(&callable, arguments)
    }
}

fn has_modifier(reflector: &Object, modifier: Modifiers) -> Result<bool> {
    Ok(Routine::held_by(reflector)?.modifiers().contains(modifier))
}

pub struct ReflectionMethod;

#[php_class(
    "class ReflectionMethod extends ReflectionFunctionAbstract {
        const int IS_STATIC = 16, IS_PUBLIC = 1, IS_PROTECTED = 2, IS_PRIVATE = 4, IS_ABSTRACT = 64, IS_FINAL = 32;
        public string $class;
    }",
    tentative
)]
impl ReflectionMethod {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("object|string")] object_or_method: &Value,
        #[default(null)] method: Option<&Str>,
    ) -> Result<()> {
        if vm.frame().argument_count() == 1 {
            vm.deprecated(
                "Calling ReflectionMethod::__construct() with 1 argument is deprecated, use ReflectionMethod::createFromMethodName() instead",
            )?;
        }
        let routine = match (method, object_or_method.as_str()) {
            (Some(name), _) => find(class_argument(vm, object_or_method)?, object_or_method.as_object(), name),
            (None, Some(full_name)) => find_by_full_name(vm, full_name),
            (None, None) => Err(argument_error(2, "cannot be null when argument #1 ($objectOrMethod) is an object")),
        };
        routine?.attach(this)
    }

    #[php(firm, returns = "static")]
    fn create_from_method_name(vm: &mut Vm, called_class: &'static Class, method: &Str) -> Result<Object> {
        let (routine, reflector) = (find_by_full_name(vm, method)?, vm.instantiate(called_class)?);
        routine.attach(&reflector).map(|()| reflector)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<String> {
        Ok(describe::routine(vm, &Routine::held_by(this)?, ""))
    }

    fn is_public(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PUBLIC)
    }

    fn is_private(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PRIVATE)
    }

    fn is_protected(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::PROTECTED)
    }

    fn is_abstract(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::ABSTRACT)
    }

    fn is_final(this: &Object) -> Result<bool> {
        has_modifier(this, Modifiers::FINAL)
    }

    fn is_constructor(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.is_constructor())
    }

    fn is_destructor(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.name().eq_ignore_ascii_case(b"__destruct"))
    }

    #[php(returns = "Closure")]
    fn get_closure(vm: &mut Vm, this: &Object, #[default(null)] object: Option<&Object>) -> Result<Object> {
        let routine = Routine::held_by(this)?;
        let declared = Routine { class: routine.scope(), ..routine };
        vm.closure_from(declared.bind(object, || argument_error(1, "cannot be null for non-static methods"))?)
    }

    fn get_modifiers(this: &Object) -> Result<i64> {
        Ok(Routine::held_by(this)?.modifiers().bits().into())
    }

    fn invoke(
        vm: &mut Vm,
        this: &Object,
        object: Option<&Object>,
        args: &[Value],
        named_rest: Option<Array>,
    ) -> Result<Value> {
        Routine::held_by(this)?.invoke(vm, object, ArgumentList::of_variadic(args, named_rest))
    }

    fn invoke_args(vm: &mut Vm, this: &Object, object: Option<&Object>, args: &Array) -> Result<Value> {
        Routine::held_by(this)?.invoke(vm, object, ArgumentList::from_array(args)?)
    }

    #[php(returns = "ReflectionClass")]
    fn get_declaring_class(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        Routine::held_by(this)?.scope().map(|scope| class::reflect(vm, scope)).transpose()
    }

    #[php(returns = "ReflectionMethod")]
    fn get_prototype(vm: &mut Vm, this: &Object) -> Result<Object> {
        let routine = Routine::held_by(this)?;
        let root = routine.root().and_then(|root| Some(Routine::of_method(root.scope?, root)));
        let class = routine.class.map(Class::to_string).unwrap_or_default();
        root.ok_or_else(|| failure(format!("Method {class}::{} does not have a prototype", routine.name())))?
            .reflect(vm)
    }

    #[php(firm)]
    fn has_prototype(this: &Object) -> Result<bool> {
        Ok(Routine::held_by(this)?.root().is_some())
    }

    #[php(attributes = r"#[\Deprecated(since: '8.5', message: 'as it has no effect since PHP 8.1')]")]
    fn set_accessible(_this: &Object, _accessible: bool) {}
}
