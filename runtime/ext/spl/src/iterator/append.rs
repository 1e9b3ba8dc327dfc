//! `AppendIterator`.

use howdah_vm::*;

use super::not_constructed;
use super::outer::{Inner, IteratorIterator, Outer, Role};

fn iterators_of(chain: &Object) -> Result<Inner> {
    let Role::Append(iterators) = &Outer::of(chain)?.role else { return Err(not_constructed()) };
    Ok(iterators.clone())
}

/// Makes the iterator that the list is at the inner one, and says whether there is one.
fn enter_current(vm: &mut Vm, chain: &Object) -> Result<bool> {
    Outer::forget(chain)?;
    Outer::of(chain)?.inner = None;
    let Some(object) = iterators_of(chain)?.iterator.current(vm)?.into_object() else { return Ok(false) };
    let inner = Inner::new(vm, &object)?;
    Outer::of(chain)?.inner = Some(inner);
    Outer::restart(vm, chain).map(|()| true)
}

fn fetch_from_any(vm: &mut Vm, chain: &Object) -> Result<()> {
    while !Outer::fetch(vm, chain)? {
        iterators_of(chain)?.iterator.next(vm)?;
        if !enter_current(vm, chain)? {
            break;
        }
    }
    Ok(())
}

pub struct AppendIterator;

#[php_class("class AppendIterator extends IteratorIterator", tentative)]
impl AppendIterator {
    fn __construct(vm: &mut Vm, this: &Object) -> Result<()> {
        let list = vm.class("ArrayIterator").and_then(|class| vm.instantiate(class))?;
        let role = Role::Append(Inner::new(vm, &list)?);
        Outer::construct(vm, this, None, role)
    }

    fn append(vm: &mut Vm, this: &Object, #[ty("Iterator")] iterator: &Object) -> Result<()> {
        let list = iterators_of(this)?;
        let is_at_spent_iterator = list.iterator.valid(vm)? && !Outer::inner_is_valid(vm, this)?;
        vm.call_method(&list.object, "append", [iterator.into()])?;
        if is_at_spent_iterator {
            list.iterator.next(vm)?;
        }
        if !Outer::inner_is_valid(vm, this)? && enter_current(vm, this)? { fetch_from_any(vm, this) } else { Ok(()) }
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        iterators_of(this)?.iterator.rewind(vm)?;
        if enter_current(vm, this)? { fetch_from_any(vm, this) } else { Ok(()) }
    }

    fn valid(this: &Object) -> Result<bool> {
        IteratorIterator::valid(this)
    }

    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        Outer::fetch(vm, this).and_then(|_| IteratorIterator::current(this))
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        if Outer::inner_is_valid(vm, this)? {
            Outer::advance(vm, this)?;
        }
        fetch_from_any(vm, this)
    }

    #[php(returns = "?int")]
    fn get_iterator_index(vm: &mut Vm, this: &Object) -> Result<Value> {
        iterators_of(this)?.iterator.key(vm)
    }

    #[php(returns = "ArrayIterator")]
    fn get_array_iterator(this: &Object) -> Result<Object> {
        Ok(iterators_of(this)?.object)
    }
}
