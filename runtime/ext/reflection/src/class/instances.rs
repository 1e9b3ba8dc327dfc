//! `ReflectionClass`: what can be done with objects of the class.

use howdah_vm::bytecode::{ClassKind, Modifiers};
use howdah_vm::*;

use super::class_of;
use crate::subject::failure;

fn is_concrete(class: &Class) -> bool {
    class.kind() == ClassKind::Class && !class.decl.modifiers.contains(Modifiers::ABSTRACT)
}

fn is_public(method: Option<&Function>) -> bool {
    method.is_none_or(|method| method.modifiers.contains(Modifiers::PUBLIC))
}

fn construct(vm: &mut Vm, class: &'static Class, arguments: ArgumentList) -> Result<Object> {
    let object = vm.instantiate(class)?;
    let constructed = match vm.constructor(class, class.magic().construct.and_then(|it| it.scope))? {
        constructor if !is_public(constructor) => {
            Err(failure(format!("Access to non-public constructor of class {class}")))
        }
        Some(constructor) => vm.call_with(&Callable::new(constructor, (&object).into()), arguments).map(drop),
        None if arguments.positional.is_empty() && arguments.named.is_empty() => Ok(()),
        None => Err(failure(format!(
            "Class {class} does not have a constructor, so you cannot pass any constructor arguments"
        ))),
    };
    constructed.inspect_err(|_| object.set_awaits_finalizer(false)).map(|()| object)
}

pub struct InstanceMethods;

#[php_methods]
impl InstanceMethods {
    fn is_instantiable(this: &Object) -> Result<bool> {
        class_of(this).map(|class| is_concrete(class) && is_public(class.magic().construct))
    }

    fn is_cloneable(this: &Object) -> Result<bool> {
        let class = class_of(this)?;
        Ok(is_concrete(class) && is_public(class.magic().clone) && !class.flags.contains(ClassFlags::UNCLONEABLE))
    }

    fn is_iterable(this: &Object) -> Result<bool> {
        class_of(this).map(|class| is_concrete(class) && class.is_traversable())
    }

    fn is_iterateable(this: &Object) -> Result<bool> {
        Self::is_iterable(this)
    }

    fn is_instance(this: &Object, object: &Object) -> Result<bool> {
        Ok(object.class().is_a(class_of(this)?))
    }

    fn new_instance(vm: &mut Vm, this: &Object, args: &[Value], named_rest: Option<Array>) -> Result<Object> {
        construct(vm, class_of(this)?, ArgumentList::of_variadic(args, named_rest))
    }

    fn new_instance_without_constructor(vm: &mut Vm, this: &Object) -> Result<Object> {
        let class = class_of(this)?;
        let is_native =
            class.state.is_some() || class.handlers.forbid_new.is_some() || class.flags.contains(ClassFlags::THROWABLE);
        if class.is_builtin() && class.is_final() && is_native {
            return Err(failure(format!(
                "Class {class} is an internal class marked as final that cannot be instantiated without invoking its constructor"
            )));
        }
        vm.instantiate(class)
    }

    #[php(returns = "?object")]
    fn new_instance_args(vm: &mut Vm, this: &Object, #[default([])] args: &Array) -> Result<Object> {
        construct(vm, class_of(this)?, ArgumentList::from_array(args)?)
    }
}
