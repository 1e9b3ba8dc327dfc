//! `CachingIterator`, which stays one element behind its inner iterator.

use std::cell::RefMut;

use howdah_vm::*;

use super::outer::{IteratorIterator, Outer, Role};
use super::{catching, not_constructed};

const CALL_TOSTRING: i64 = 1;
const TOSTRING_USE_KEY: i64 = 2;
const TOSTRING_USE_CURRENT: i64 = 4;
const TOSTRING_USE_INNER: i64 = 8;
const STRING_SOURCES: i64 = CALL_TOSTRING | TOSTRING_USE_KEY | TOSTRING_USE_CURRENT | TOSTRING_USE_INNER;
const FULL_CACHE: i64 = 256;
const USER_FLAGS: i64 = 0xffff;

#[derive(Default)]
pub struct Cache {
    flags: i64,
    is_recursive: bool,
    text: Str,
    children: Option<Object>,
    elements: Array,
}

impl Cache {
    pub fn trace(&self, tracer: &mut Tracer<'_>) {
        self.children.iter().for_each(|children| tracer.object(children));
        tracer.array(&self.elements);
    }

    fn of(caching: &Object) -> Result<RefMut<'_, Self>> {
        let cache = RefMut::filter_map(Outer::of(caching)?, |outer| {
            if let Role::Caching(cache) = &mut outer.role { Some(cache) } else { None }
        });
        cache.map_err(|_| not_constructed())
    }
}

fn lacking(caching: &Object, what: &str) -> Thrown {
    exception(
        "BadMethodCallException",
        format!("{} does not {what} (see CachingIterator::__construct)", caching.class()),
    )
}

fn elements_of(caching: &Object) -> Result<RefMut<'_, Array>> {
    let cache = Some(Cache::of(caching)?).filter(|cache| cache.flags & FULL_CACHE != 0);
    Ok(RefMut::map(cache.ok_or_else(|| lacking(caching, "use a full cache"))?, |cache| &mut cache.elements))
}

/// `ArrayAccess` makes the key untyped.
fn key_argument(vm: &mut Vm, key: &Value) -> Result<Str> {
    let is_stringable =
        key.as_object().map_or(key.tag() <= Tag::String, |object| object.class().magic().to_string.is_some());
    if key.is_null() {
        vm.function_deprecated("Passing null to parameter #1 ($key) of type string is deprecated")?;
    }
    if is_stringable {
        key.to_str(vm)
    } else {
        Err(argument_type_error(1, format!("must be of type string, {} given", key.value_name())))
    }
}

fn checked_flags(flags: i64, position: u32) -> Result<i64> {
    let complaint = "must contain only one of CachingIterator::CALL_TOSTRING, CachingIterator::TOSTRING_USE_KEY, \
                     CachingIterator::TOSTRING_USE_CURRENT, or CachingIterator::TOSTRING_USE_INNER";
    if (flags & STRING_SOURCES).count_ones() > 1 {
        Err(argument_error(position, complaint))
    } else {
        Ok(flags & USER_FLAGS)
    }
}

fn construct(vm: &mut Vm, caching: &Object, iterator: &Object, flags: i64, is_recursive: bool) -> Result<()> {
    let cache = Cache { flags: checked_flags(flags, 2)?, is_recursive, ..Cache::default() };
    Outer::construct(vm, caching, Some(iterator), Role::Caching(cache))
}

fn cached_children(vm: &mut Vm, caching: &Object, flags: i64) -> Result<Option<Object>> {
    let has_children = catching(flags, Outer::ask(vm, caching, "haschildren"))?.is_some_and(|answer| answer.to_bool());
    let children = if has_children { catching(flags, Outer::ask(vm, caching, "getchildren"))? } else { None };
    let class = vm.class("RecursiveCachingIterator")?;
    children.map(|children| vm.new_object(class, [children, flags.into()])).transpose()
}

pub struct CachingIterator;

#[php_class(
    "class CachingIterator extends IteratorIterator implements ArrayAccess, Countable, Stringable {
        const int CALL_TOSTRING = 1, CATCH_GET_CHILD = 16, TOSTRING_USE_KEY = 2, TOSTRING_USE_CURRENT = 4,
            TOSTRING_USE_INNER = 8, FULL_CACHE = 256;
    }",
    tentative
)]
impl CachingIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("Iterator")] iterator: &Object,
        #[default(CALL_TOSTRING, php = "CachingIterator::CALL_TOSTRING")] flags: i64,
    ) -> Result<()> {
        construct(vm, this, iterator, flags, false)
    }

    fn rewind(vm: &mut Vm, this: &Object) -> Result<()> {
        Outer::restart(vm, this)?;
        Cache::of(this)?.elements = Array::new();
        Self::next(vm, this)
    }

    fn valid(this: &Object) -> Result<bool> {
        IteratorIterator::valid(this)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        let (flags, is_recursive) = Cache::of(this).map(|mut cache| {
            (cache.text, cache.children) = (Str::empty(), None);
            (cache.flags, cache.is_recursive)
        })?;
        if !Outer::fetch(vm, this)? {
            return Ok(());
        }
        let (current, inner) = (IteratorIterator::current(this)?, Outer::inner_of(this)?);
        if flags & FULL_CACHE != 0 {
            let key = vm.array_key(&IteratorIterator::key(this)?)?;
            Cache::of(this)?.elements.insert(key, &current);
        }
        let children = if is_recursive { cached_children(vm, this, flags)? } else { None };
        Cache::of(this)?.children = children;
        if flags & (CALL_TOSTRING | TOSTRING_USE_INNER) != 0 {
            let text = if flags & CALL_TOSTRING != 0 { current } else { inner.object.into() }.to_str(vm)?;
            Cache::of(this)?.text = text;
        }
        inner.iterator.next(vm)
    }

    fn has_next(vm: &mut Vm, this: &Object) -> Result<bool> {
        Outer::inner_is_valid(vm, this)
    }

    fn __to_string(vm: &mut Vm, this: &Object) -> Result<Str> {
        match Self::get_flags(this)? & STRING_SOURCES {
            0 => Err(lacking(this, "fetch string value")),
            TOSTRING_USE_KEY => IteratorIterator::key(this)?.to_str(vm),
            TOSTRING_USE_CURRENT => IteratorIterator::current(this)?.to_str(vm),
            _ => Ok(Cache::of(this)?.text.clone()),
        }
    }

    fn get_flags(this: &Object) -> Result<i64> {
        Ok(Cache::of(this)?.flags)
    }

    fn set_flags(this: &Object, flags: i64) -> Result<()> {
        let (mut cache, flags) = (Cache::of(this)?, checked_flags(flags, 1)?);
        let lasting = [(CALL_TOSTRING, "CALL_TO_STRING"), (TOSTRING_USE_INNER, "TOSTRING_USE_INNER")];
        if let Some((_, name)) = lasting.iter().find(|(flag, _)| cache.flags & !flags & flag != 0) {
            return Err(exception("InvalidArgumentException", format!("Unsetting flag {name} is not possible")));
        }
        if flags & !cache.flags & FULL_CACHE != 0 {
            cache.elements = Array::new();
        }
        cache.flags = flags;
        Ok(())
    }

    fn offset_get(vm: &mut Vm, this: &Object, #[ty("")] key: &Value) -> Result<Value> {
        let key = key_argument(vm, key)?;
        let element = elements_of(this)?.get(&key).cloned();
        element.map_or_else(|| vm.warn_undefined_key(KeyRef::Str(&key)).map(Value::from), Ok)
    }

    fn offset_set(vm: &mut Vm, this: &Object, #[ty("")] key: &Value, value: Value) -> Result<()> {
        let key = key_argument(vm, key)?;
        Ok(elements_of(this)?.insert(key, value))
    }

    fn offset_unset(vm: &mut Vm, this: &Object, #[ty("")] key: &Value) -> Result<()> {
        let key = key_argument(vm, key)?;
        Ok(drop(elements_of(this)?.remove(key)))
    }

    fn offset_exists(vm: &mut Vm, this: &Object, #[ty("")] key: &Value) -> Result<bool> {
        let key = key_argument(vm, key)?;
        Ok(elements_of(this)?.get(key).is_some_and(|element| !element.is_null()))
    }

    fn get_cache(this: &Object) -> Result<Array> {
        Ok(elements_of(this)?.clone())
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(elements_of(this)?.len())
    }
}

pub struct RecursiveCachingIterator;

#[php_class("class RecursiveCachingIterator extends CachingIterator implements RecursiveIterator", tentative)]
impl RecursiveCachingIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("Iterator")] iterator: &Object,
        #[default(CALL_TOSTRING, php = "RecursiveCachingIterator::CALL_TOSTRING")] flags: i64,
    ) -> Result<()> {
        if !iterator.class().is_named("RecursiveIterator") {
            return Err(argument_type_error(
                1,
                format!("must be of type RecursiveIterator, {} given", iterator.class()),
            ));
        }
        construct(vm, this, iterator, flags, true)
    }

    fn has_children(this: &Object) -> Result<bool> {
        Ok(Cache::of(this)?.children.is_some())
    }

    #[php(returns = "?RecursiveCachingIterator")]
    fn get_children(this: &Object) -> Result<Option<Object>> {
        Ok(Cache::of(this)?.children.clone())
    }
}
