//! `MultipleIterator`, which goes through several iterators in step.

use howdah_vm::*;

use crate::exceptions::runtime_exception;
use crate::object_storage::storage_debug_table;

const NEED_ALL: i64 = 1;
const KEYS_ASSOC: i64 = 2;

#[derive(Clone, Default)]
pub struct MultipleIterator {
    /// Each with the key that it has in the rows.
    iterators: Vec<(Object, Value)>,
    flags: i64,
}

impl NativeState for MultipleIterator {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.iterators.iter().for_each(|(iterator, _)| tracer.object(iterator));
    }

    fn duplicate(&self) -> Self {
        self.clone()
    }
}

fn snapshot(multiple: &Object) -> Result<MultipleIterator> {
    Ok(multiple.state::<MultipleIterator>()?.clone())
}

fn is_valid(vm: &mut Vm, iterator: &Object) -> Result<bool> {
    Ok(vm.call_method(iterator, "valid", [])?.as_bool() == Some(true))
}

fn call_each(vm: &mut Vm, multiple: &Object, method: &str) -> Result<()> {
    snapshot(multiple)?.iterators.iter().try_for_each(|(iterator, _)| vm.call_method(iterator, method, []).map(drop))
}

/// What `method` gives for each iterator.
fn row(vm: &mut Vm, multiple: &Object, method: &str) -> Result<Array> {
    let (MultipleIterator { iterators, flags }, mut row) = (snapshot(multiple)?, Array::new());
    if iterators.is_empty() {
        return Err(runtime_exception(format!("Called {method}() on an invalid iterator")));
    }
    for (iterator, info) in iterators {
        let value = match is_valid(vm, &iterator)? {
            true => vm.call_method(&iterator, method, [])?,
            false if flags & NEED_ALL == 0 => Value::NULL,
            false => return Err(runtime_exception(format!("Called {method}() with non valid sub iterator"))),
        };
        match info.as_key() {
            _ if flags & KEYS_ASSOC == 0 => row.push(value),
            Some(key) => row.insert(key, value),
            None => return Err(exception("InvalidArgumentException", "Sub-Iterator is associated with NULL")),
        }
    }
    Ok(row)
}

#[php_class(
    "class MultipleIterator implements Iterator {
        const int MIT_NEED_ANY = 0, MIT_NEED_ALL = 1, MIT_KEYS_NUMERIC = 0, MIT_KEYS_ASSOC = 2;
    }",
    state = MultipleIterator,
    tentative
)]
impl MultipleIterator {
    fn __construct(
        this: &Object,
        #[default(NEED_ALL, php = "MultipleIterator::MIT_NEED_ALL | MultipleIterator::MIT_KEYS_NUMERIC")] flags: i64,
    ) -> Result<()> {
        Self::set_flags(this, flags)
    }

    fn get_flags(this: &Object) -> Result<i64> {
        Ok(this.state::<Self>()?.flags)
    }

    fn set_flags(this: &Object, flags: i64) -> Result<()> {
        this.state_mut::<Self>().map(|mut multiple| multiple.flags = flags)
    }

    fn attach_iterator(
        this: &Object,
        #[ty("Iterator")] iterator: &Object,
        #[ty("string|int|null")]
        #[default(null)]
        info: Value,
    ) -> Result<()> {
        let iterators = &mut this.state_mut::<Self>()?.iterators;
        if !info.is_null() && iterators.iter().any(|(_, known)| known.is_identical_scalar(&info)) {
            return Err(exception("InvalidArgumentException", "Key duplication error"));
        }
        match iterators.iter_mut().find(|(known, _)| known.is_same(iterator)) {
            Some(entry) => entry.1 = info,
            None => iterators.push((iterator.clone(), info)),
        }
        Ok(())
    }

    fn detach_iterator(this: &Object, #[ty("Iterator")] iterator: &Object) -> Result<()> {
        Ok(this.state_mut::<Self>()?.iterators.retain(|(known, _)| !known.is_same(iterator)))
    }

    fn contains_iterator(this: &Object, #[ty("Iterator")] iterator: &Object) -> Result<bool> {
        Ok(this.state::<Self>()?.iterators.iter().any(|(known, _)| known.is_same(iterator)))
    }

    fn count_iterators(this: &Object) -> Result<usize> {
        Ok(this.state::<Self>()?.iterators.len())
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        call_each(vm, this, "rewind")
    }

    fn valid(vm: &mut Vm, this: &Object) -> Result<bool> {
        let MultipleIterator { iterators, flags } = snapshot(this)?;
        let needs_all = flags & NEED_ALL != 0;
        for (iterator, _) in &iterators {
            if is_valid(vm, iterator)? != needs_all {
                return Ok(!needs_all);
            }
        }
        Ok(needs_all && !iterators.is_empty())
    }

    fn key(vm: &mut Vm, this: &Object) -> Result<Array> {
        row(vm, this, "key")
    }

    fn current(vm: &mut Vm, this: &Object) -> Result<Array> {
        row(vm, this, "current")
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        call_each(vm, this, "next")
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        Ok(storage_debug_table(this, snapshot(this)?.iterators))
    }
}
