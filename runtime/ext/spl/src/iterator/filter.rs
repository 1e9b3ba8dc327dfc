//! The iterators that leave elements out.

use howdah_vm::*;

use super::not_constructed;
use super::outer::{IteratorIterator, Outer, Role};

fn skip_to_accepted(vm: &mut Vm, filter: &Object) -> Result<()> {
    while Outer::fetch(vm, filter)? && !vm.call_method(filter, "accept", [])?.to_bool() {
        Outer::inner_of(filter)?.iterator.next(vm)?;
    }
    Ok(())
}

pub struct FilterIterator;

#[php_class("abstract class FilterIterator extends IteratorIterator { abstract function accept(): bool; }", tentative)]
impl FilterIterator {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("Iterator")] iterator: &Object) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Plain)
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::restart(vm, this).and_then(|()| skip_to_accepted(vm, this))
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::advance(vm, this).and_then(|()| skip_to_accepted(vm, this))
    }
}

pub struct RecursiveFilterIterator;

#[php_class("abstract class RecursiveFilterIterator extends FilterIterator implements RecursiveIterator", tentative)]
impl RecursiveFilterIterator {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("RecursiveIterator")] iterator: &Object) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Plain)
    }

    #[php(returns = "bool")]
    fn has_children(vm: &mut Vm, this: &Object) -> Result<Value> {
        Outer::ask(vm, this, "haschildren")
    }

    #[php(returns = "?RecursiveFilterIterator")]
    fn get_children(vm: &mut Vm, this: &Object) -> Result<Object> {
        let children = Outer::ask(vm, this, "getchildren")?;
        vm.new_object(this.class(), [children])
    }
}

pub struct ParentIterator;

#[php_class("class ParentIterator extends RecursiveFilterIterator", tentative)]
impl ParentIterator {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("RecursiveIterator")] iterator: &Object) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Plain)
    }

    #[php(returns = "bool")]
    fn accept(vm: &mut Vm, this: &Object) -> Result<Value> {
        Outer::ask(vm, this, "haschildren")
    }
}

fn callback_of(filter: &Object) -> Result<Callable> {
    let Role::Callback(callback) = &Outer::of(filter)?.role else { return Err(not_constructed()) };
    Ok(callback.clone())
}

pub struct CallbackFilterIterator;

#[php_class("class CallbackFilterIterator extends FilterIterator", tentative)]
impl CallbackFilterIterator {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("Iterator")] iterator: &Object, callback: Callable) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Callback(callback))
    }

    #[php(returns = "bool")]
    fn accept(vm: &mut Vm, this: &Object) -> Result<Value> {
        if !IteratorIterator::valid(this)? {
            return Ok(Value::FALSE);
        }
        let arguments =
            [IteratorIterator::current(this)?, IteratorIterator::key(this)?, Outer::inner_of(this)?.object.into()];
        vm.call(&callback_of(this)?, arguments)
    }
}

pub struct RecursiveCallbackFilterIterator;

#[php_class(
    "class RecursiveCallbackFilterIterator extends CallbackFilterIterator implements RecursiveIterator",
    tentative
)]
impl RecursiveCallbackFilterIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("RecursiveIterator")] iterator: &Object,
        callback: Callable,
    ) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Callback(callback))
    }

    #[php(returns = "bool")]
    fn has_children(vm: &mut Vm, this: &Object) -> Result<Value> {
        Outer::ask(vm, this, "haschildren")
    }

    #[php(returns = "RecursiveCallbackFilterIterator")]
    fn get_children(vm: &mut Vm, this: &Object) -> Result<Object> {
        let (children, callback) = (Outer::ask(vm, this, "getchildren")?, vm.closure_from(callback_of(this)?)?);
        vm.new_object(this.class(), [children, callback.into()])
    }
}
