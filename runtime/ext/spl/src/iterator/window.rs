//! The iterators that change where an iteration starts and ends.

use howdah_vm::*;

use super::not_constructed;
use super::outer::{IteratorIterator, Outer, Role};

const UNLIMITED: i64 = -1;

fn bounds(limited: &Object) -> Result<(i64, i64)> {
    let Role::Limit { offset, limit } = Outer::of(limited)?.role else { return Err(not_constructed()) };
    Ok((offset, limit))
}

fn is_before_end(limited: &Object, position: i64) -> Result<bool> {
    bounds(limited).map(|(offset, limit)| limit == UNLIMITED || position.saturating_sub(offset) < limit)
}

pub struct LimitIterator;

#[php_class("class LimitIterator extends IteratorIterator", tentative)]
impl LimitIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("Iterator")] iterator: &Object,
        #[default(0)] offset: i64,
        #[default(-1)] limit: i64,
    ) -> Result<()> {
        match (offset, limit) {
            (..0, _) => Err(argument_error(2, "must be greater than or equal to 0")),
            (_, ..UNLIMITED) => Err(argument_error(3, "must be greater than or equal to -1")),
            _ => Outer::construct(vm, this, Some(iterator), Role::Limit { offset, limit }),
        }
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::restart(vm, this)?;
        Self::seek(vm, this, bounds(this)?.0).map(drop)
    }

    fn valid(this: &Object) -> Result<bool> {
        Ok(is_before_end(this, Self::get_position(this)?)? && IteratorIterator::valid(this)?)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::advance(vm, this)?;
        if is_before_end(this, Self::get_position(this)?)? { Outer::fetch(vm, this).map(drop) } else { Ok(()) }
    }

    fn seek(vm: &mut Vm, this: &Object, offset: i64) -> Result<i64> {
        let ((first, limit), inner) = (bounds(this)?, Outer::inner_of(this)?.object);
        Outer::forget(this)?;
        let out_of_bounds =
            |why| Err(exception("OutOfBoundsException", format!("Cannot seek to {offset} which is {why}")));
        if offset < first {
            return out_of_bounds(format!("below the offset {first}"));
        }
        if !is_before_end(this, offset)? {
            return out_of_bounds(format!("behind offset {first} plus count {limit}"));
        }
        if offset != Self::get_position(this)? && inner.class().is_named("SeekableIterator") {
            vm.call_method(&inner, "seek", [offset.into()])?;
            Outer::of(this)?.position = offset;
            return Outer::fetch(vm, this).map(|_| offset);
        }
        if offset < Self::get_position(this)? {
            Outer::restart(vm, this)?;
        }
        while Self::get_position(this)? < offset && Outer::inner_is_valid(vm, this)? {
            Outer::advance(vm, this)?;
        }
        if Outer::inner_is_valid(vm, this)? {
            Outer::fetch(vm, this)?;
        }
        Self::get_position(this)
    }

    fn get_position(this: &Object) -> Result<i64> {
        Ok(Outer::of(this)?.position)
    }
}

pub struct NoRewindIterator;

#[php_class("class NoRewindIterator extends IteratorIterator", tentative)]
impl NoRewindIterator {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("Iterator")] iterator: &Object) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Plain)
    }

    fn rewind(_this: &Object) {}

    fn valid(vm: &mut Vm, this: &Object) -> Result<bool> {
        Outer::inner_is_valid(vm, this)
    }

    fn key(vm: &mut Vm, this: &Object) -> Result<Value> {
        Outer::inner_of(this)?.iterator.key(vm)
    }

    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        let inner = Outer::inner_of(this)?;
        // A method that PHP code has written is asked only once for each element.
        let asks_once = inner.object.class().magic().current.is_some_and(|method| !method.is_builtin());
        let known = Outer::of(this)?.current.clone().filter(|_| asks_once);
        let current = known.map_or_else(|| inner.iterator.current(vm), Ok)?.into_plain();
        Ok(Outer::of(this)?.current.insert(current).clone())
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::advance(vm, this)
    }
}

pub struct InfiniteIterator;

#[php_class("class InfiniteIterator extends IteratorIterator", tentative)]
impl InfiniteIterator {
    fn __construct(vm: &mut Vm, this: &Object, #[ty("Iterator")] iterator: &Object) -> Result<()> {
        Outer::construct(vm, this, Some(iterator), Role::Plain)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::advance(vm, this)?;
        if !Outer::fetch(vm, this)? {
            Outer::restart(vm, this)?;
            Outer::fetch(vm, this)?;
        }
        Ok(())
    }
}
