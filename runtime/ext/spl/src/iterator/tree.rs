//! `RecursiveTreeIterator`, which draws the branches of a tree before each element.

use howdah_vm::*;

use super::recursive::{Descent, RecursiveIteratorIterator, SELF_FIRST};
use super::{CATCH_GET_CHILD, aggregated};

const BYPASS_CURRENT: i64 = 4;
const BYPASS_KEY: i64 = 8;

const LEFT: usize = 0;
/// Each of these two is for a level with more elements, and is followed by the one for a level without.
const MIDDLE: usize = 1;
const END: usize = 3;
const RIGHT: usize = 5;
const POSTFIX: usize = 6;

fn decorated(vm: &mut Vm, tree: &Object, text: &[u8]) -> Result<Value> {
    let prefix = RecursiveTreeIterator::get_prefix(vm, tree)?;
    Ok(Str::concat(&[&prefix, text, &RecursiveTreeIterator::get_postfix(tree)?]).into())
}

pub struct RecursiveTreeIterator;

#[php_class(
    "class RecursiveTreeIterator extends RecursiveIteratorIterator {
        const int BYPASS_CURRENT = 4, BYPASS_KEY = 8, PREFIX_LEFT = 0, PREFIX_MID_HAS_NEXT = 1, PREFIX_MID_LAST = 2,
            PREFIX_END_HAS_NEXT = 3, PREFIX_END_LAST = 4, PREFIX_RIGHT = 5;
    }",
    tentative
)]
impl RecursiveTreeIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("object")] iterator: &Object,
        #[default(BYPASS_KEY, php = "RecursiveTreeIterator::BYPASS_KEY")] flags: i64,
        #[default(CATCH_GET_CHILD, php = "CachingIterator::CATCH_GET_CHILD")] caching_iterator_flags: i64,
        #[default(SELF_FIRST, php = "RecursiveTreeIterator::SELF_FIRST")] mode: i64,
    ) -> Result<()> {
        let (root, caching) = (aggregated(vm, iterator, iterator.class())?, vm.class("RecursiveCachingIterator")?);
        let root = vm.new_object(caching, [root.into(), caching_iterator_flags.into()])?;
        Descent::construct(vm, this, &root, mode, flags)?;
        Descent::of(this).map(|mut descent| descent.decorations = ["", "| ", "  ", "|-", "\\-", "", ""].map(Str::from))
    }

    fn key(vm: &mut Vm, this: &Object) -> Result<Value> {
        let key = RecursiveIteratorIterator::key(vm, this)?;
        if Descent::of(this)?.flags & BYPASS_KEY != 0 {
            Ok(key)
        } else {
            key.to_str(vm).and_then(|key| decorated(vm, this, &key))
        }
    }

    fn current(vm: &mut Vm, this: &Object) -> Result<Value> {
        if Descent::of(this)?.flags & BYPASS_CURRENT != 0 {
            return RecursiveIteratorIterator::current(vm, this);
        }
        Self::get_entry(vm, this).and_then(|entry| decorated(vm, this, &entry))
    }

    fn get_prefix(vm: &mut Vm, this: &Object) -> Result<Str> {
        let (levels, parts) = Descent::of(this).map(|descent| (descent.objects(), descent.decorations.clone()))?;
        let mut prefix = parts[LEFT].clone();
        for (depth, level) in levels.iter().enumerate() {
            let is_last = vm.call_method(level, "hasnext", [])?.as_bool() != Some(true);
            prefix.push(&parts[if depth + 1 < levels.len() { MIDDLE } else { END } + usize::from(is_last)]);
        }
        prefix.push(&parts[RIGHT]);
        Ok(prefix)
    }

    fn set_postfix(this: &Object, postfix: Str) -> Result<()> {
        Descent::of(this).map(|mut descent| descent.decorations[POSTFIX] = postfix)
    }

    fn set_prefix_part(this: &Object, part: i64, value: Str) -> Result<()> {
        if part as usize > RIGHT {
            return Err(argument_error(1, "must be a RecursiveTreeIterator::PREFIX_* constant"));
        }
        Descent::of(this).map(|mut descent| descent.decorations[part as usize] = value)
    }

    fn get_entry(vm: &mut Vm, this: &Object) -> Result<Str> {
        let current = RecursiveIteratorIterator::current(vm, this)?;
        if current.tag() == Tag::Array { Ok("Array".into()) } else { current.to_str(vm) }
    }

    fn get_postfix(this: &Object) -> Result<Str> {
        Ok(Descent::of(this)?.decorations[POSTFIX].clone())
    }
}
