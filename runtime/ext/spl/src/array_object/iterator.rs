//! `ArrayIterator` and `RecursiveArrayIterator`.

use howdah_vm::*;

use super::backing::{Backing, Wrapper};
use super::elements::{self, ElementMethods};
use super::persist::PersistenceMethods;
use super::wrap;

const CHILD_ARRAYS_ONLY: i64 = 4;

const HANDLERS: Handlers = Handlers {
    iterator: Some(|_, iterator, by_reference| Ok(Some(Box::new(Direct { iterator: iterator.clone(), by_reference })))),
    ..elements::HANDLERS
};

pub struct ArrayIterator;

#[php_class(
    "class ArrayIterator implements SeekableIterator, ArrayAccess, Serializable, Countable {
        const int STD_PROP_LIST = 1, ARRAY_AS_PROPS = 2;
    }",
    state = Wrapper, handlers = HANDLERS, methods = ElementMethods, methods = Wrapper, methods = PersistenceMethods, tentative
)]
impl ArrayIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("object|array")]
        #[default([])]
        array: &Value,
        #[optional("0")] flags: Option<i64>,
    ) -> Result<()> {
        this.state_mut::<Wrapper>()?.is_view = true;
        if vm.frame().argument_count() == 0 { Ok(()) } else { wrap(vm, this, array, flags) }
    }

    fn rewind(this: &Object) -> Result<()> {
        this.state_mut::<Wrapper>().map(|mut wrapper| (wrapper.cursor, wrapper.property_position) = (None, 0))
    }

    fn current(this: &Object) -> Result<Value> {
        Wrapper::visit(this, false, |_, value| value.to_plain()).map(Value::from)
    }

    #[php(returns = "string|int|null")]
    fn key(this: &Object) -> Result<Value> {
        Wrapper::visit(this, false, |key, _| key.to_key()).map(Value::from)
    }

    fn next(this: &Object) -> Result<()> {
        Wrapper::visit(this, true, |_, _| ()).map(drop)
    }

    fn valid(this: &Object) -> Result<bool> {
        Ok(Wrapper::visit(this, false, |_, _| ())?.is_some())
    }

    fn seek(this: &Object, offset: i64) -> Result<()> {
        if offset >= 0 {
            Self::rewind(this)?;
            (0..offset.min(Backing::of(this)?.len()? as i64)).try_for_each(|_| Self::next(this))?;
        }
        if offset >= 0 && Self::valid(this)? {
            Ok(())
        } else {
            Err(exception("OutOfBoundsException", format!("Seek position {offset} is out of range")))
        }
    }
}

/// Moves the iterator itself, without calling its methods.
struct Direct {
    iterator: Object,
    by_reference: bool,
}

impl NativeIterator for Direct {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        ArrayIterator::rewind(&self.iterator)
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        ArrayIterator::valid(&self.iterator)
    }

    fn current(&self, vm: &mut Vm) -> Result<Value> {
        if !self.by_reference {
            return ArrayIterator::current(&self.iterator);
        }
        let key = Wrapper::visit(&self.iterator, false, |key, _| key.to_key())?;
        key.map(|key| Backing::of(&self.iterator)?.reference(vm, key.as_ref())).transpose().map(Value::from)
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        ArrayIterator::key(&self.iterator)
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        ArrayIterator::next(&self.iterator)
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.iterator);
    }
}

pub struct RecursiveArrayIterator;

#[php_class(
    "class RecursiveArrayIterator extends ArrayIterator implements RecursiveIterator { const int CHILD_ARRAYS_ONLY = 4; }",
    tentative
)]
impl RecursiveArrayIterator {
    fn has_children(this: &Object) -> Result<bool> {
        let takes_objects = this.state::<Wrapper>()?.flags & CHILD_ARRAYS_ONLY == 0;
        ArrayIterator::current(this)
            .map(|current| current.tag() == Tag::Array || (current.tag() == Tag::Object && takes_objects))
    }

    #[php(returns = "?RecursiveArrayIterator")]
    fn get_children(vm: &mut Vm, this: &Object) -> Result<Option<Object>> {
        let Some(current) = Wrapper::visit(this, false, |_, value| value.to_plain())? else { return Ok(None) };
        let flags = this.state::<Wrapper>()?.flags;
        match current.as_object() {
            Some(_) if flags & CHILD_ARRAYS_ONLY != 0 => Ok(None),
            Some(child) if child.class().is_a(this.class()) => Ok(Some(child.clone())),
            _ => vm.new_object(this.class(), [current, flags.into()]).map(Some),
        }
    }
}
