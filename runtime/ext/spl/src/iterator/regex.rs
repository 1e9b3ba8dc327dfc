//! `RegexIterator`, by way of the `preg_` functions.

use std::cell::RefMut;

use howdah_regex::Regex;
use howdah_vm::*;

use super::not_constructed;
use super::outer::{IteratorIterator, Outer, Role};

const USE_KEY: i64 = 1;
const INVERT_MATCH: i64 = 2;

const MATCH: i64 = 0;
const GET_MATCH: i64 = 1;
const ALL_MATCHES: i64 = 2;
const SPLIT: i64 = 3;
const REPLACE: i64 = 4;

#[derive(Clone)]
pub struct Search {
    pattern: Str,
    mode: i64,
    flags: i64,
    preg_flags: i64,
}

fn search_of(filter: &Object) -> Result<RefMut<'_, Search>> {
    let search = RefMut::filter_map(Outer::of(filter)?, |outer| {
        if let Role::Regex(search) = &mut outer.role { Some(search) } else { None }
    });
    search.map_err(|_| not_constructed())
}

fn checked_mode(mode: i64, position: u32) -> Result<i64> {
    let complaint = "must be RegexIterator::MATCH, RegexIterator::GET_MATCH, RegexIterator::ALL_MATCHES, \
                     RegexIterator::SPLIT, or RegexIterator::REPLACE";
    if (MATCH..=REPLACE).contains(&mode) { Ok(mode) } else { Err(argument_error(position, complaint)) }
}

fn construct(vm: &mut Vm, filter: &Object, iterator: &Object, search: Search) -> Result<()> {
    checked_mode(search.mode, 3)?;
    if let Err(reason) = Regex::delimited(&search.pattern, false) {
        return Err(exception("InvalidArgumentException", format!("{}(): {}", vm.frame().function(), show(&reason))));
    }
    Outer::construct(vm, filter, Some(iterator), Role::Regex(search))
}

fn preg<const N: usize>(vm: &mut Vm, name: &str, arguments: [Value; N]) -> Result<Value> {
    let function =
        vm.find_function(name.as_bytes()).ok_or_else(|| error(format!("Call to undefined function {name}()")))?;
    vm.call(&Callable::new(function, Value::NULL), arguments)
}

impl Search {
    /// Whether the subject passes, and what takes its place.
    fn apply(self, vm: &mut Vm, filter: &Object, subject: Value) -> Result<(bool, Option<Value>)> {
        let (pattern, flags, output) = (self.pattern.into(), self.preg_flags.into(), Ref::new(Value::NULL));
        Ok(match self.mode {
            GET_MATCH => {
                (preg(vm, "preg_match", [pattern, subject, (&output).into(), flags])?.to_bool(), Some(output.get()))
            }
            ALL_MATCHES => {
                (preg(vm, "preg_match_all", [pattern, subject, (&output).into(), flags])?.to_bool(), Some(output.get()))
            }
            SPLIT => {
                let pieces = preg(vm, "preg_split", [pattern, subject, Value::int(-1), flags])?;
                (pieces.as_array().is_some_and(|pieces| pieces.len() > 1), Some(pieces))
            }
            REPLACE => {
                let replacement = filter.stored(name!("replacement")).to_str(vm)?.into();
                let replaced =
                    preg(vm, "preg_replace", [pattern, replacement, subject, Value::int(-1), (&output).into()])?;
                (output.get().to_bool(), Some(replaced))
            }
            _ => (preg(vm, "preg_match", [pattern, subject])?.to_bool(), None),
        })
    }
}

pub struct RegexIterator;

#[php_class(
    "class RegexIterator extends FilterIterator {
        const int USE_KEY = 1, INVERT_MATCH = 2, MATCH = 0, GET_MATCH = 1, ALL_MATCHES = 2, SPLIT = 3, REPLACE = 4;
        public ?string $replacement = null;
    }",
    tentative
)]
impl RegexIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("Iterator")] iterator: &Object,
        pattern: Str,
        #[default(MATCH, php = "RegexIterator::MATCH")] mode: i64,
        #[default(0)] flags: i64,
        #[default(0)] preg_flags: i64,
    ) -> Result<()> {
        construct(vm, this, iterator, Search { pattern, mode, flags, preg_flags })
    }

    fn accept(vm: &mut Vm, this: &Object) -> Result<bool> {
        let search = search_of(this)?.clone();
        let (uses_key, is_inverted, mode) =
            (search.flags & USE_KEY != 0, search.flags & INVERT_MATCH != 0, search.mode);
        let subject = if uses_key { IteratorIterator::key(this) } else { IteratorIterator::current(this) }?;
        if !IteratorIterator::valid(this)? || (!uses_key && subject.tag() == Tag::Array) {
            return Ok(false);
        }
        let subject = subject.to_str(vm)?.into();
        let (passes, stand_in) = search.apply(vm, this, subject)?;
        match stand_in {
            Some(key) if uses_key && mode == REPLACE => Outer::of(this)?.key = key,
            Some(current) => Outer::of(this)?.current = Some(current),
            None => {}
        }
        Ok(passes != is_inverted)
    }

    fn get_mode(this: &Object) -> Result<i64> {
        Ok(search_of(this)?.mode)
    }

    fn set_mode(this: &Object, mode: i64) -> Result<()> {
        search_of(this)?.mode = checked_mode(mode, 1)?;
        Ok(())
    }

    fn get_flags(this: &Object) -> Result<i64> {
        Ok(search_of(this)?.flags)
    }

    fn set_flags(this: &Object, flags: i64) -> Result<()> {
        search_of(this).map(|mut search| search.flags = flags)
    }

    fn get_regex(this: &Object) -> Result<Str> {
        Ok(search_of(this)?.pattern.clone())
    }

    fn get_preg_flags(this: &Object) -> Result<i64> {
        Ok(search_of(this)?.preg_flags)
    }

    fn set_preg_flags(this: &Object, preg_flags: i64) -> Result<()> {
        search_of(this).map(|mut search| search.preg_flags = preg_flags)
    }
}

pub struct RecursiveRegexIterator;

#[php_class("class RecursiveRegexIterator extends RegexIterator implements RecursiveIterator", tentative)]
impl RecursiveRegexIterator {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[ty("RecursiveIterator")] iterator: &Object,
        pattern: Str,
        #[default(MATCH, php = "RecursiveRegexIterator::MATCH")] mode: i64,
        #[default(0)] flags: i64,
        #[default(0)] preg_flags: i64,
    ) -> Result<()> {
        construct(vm, this, iterator, Search { pattern, mode, flags, preg_flags })
    }

    fn accept(vm: &mut Vm, this: &Object) -> Result<bool> {
        IteratorIterator::current(this)?
            .as_array()
            .map_or_else(|| RegexIterator::accept(vm, this), |children| Ok(!children.is_empty()))
    }

    #[php(returns = "bool")]
    fn has_children(vm: &mut Vm, this: &Object) -> Result<Value> {
        Outer::ask(vm, this, "haschildren")
    }

    #[php(returns = "RecursiveRegexIterator")]
    fn get_children(vm: &mut Vm, this: &Object) -> Result<Object> {
        let children = Outer::ask(vm, this, "getchildren")?;
        let Search { pattern, mode, flags, preg_flags } = search_of(this)?.clone();
        vm.new_object(this.class(), [children, pattern.into(), mode.into(), flags.into(), preg_flags.into()])
    }
}
