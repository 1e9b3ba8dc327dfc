//! Finding matches.

use howdah_regex::{Captures, MatchError};
use howdah_vm::*;

use crate::engine::{Engine, Pattern};
use crate::groups::{Columns, Presenter};
use crate::{PREG_GREP_INVERT, PREG_PATTERN_ORDER, PREG_SET_ORDER};

pub const FUNCTIONS: &[Builtin] = functions![preg_match, preg_match_all, preg_grep];

/// The flags that choose an order.
const ORDER_MASK: i64 = 0xff;

/// False also if the pattern is malformed, which warns, or if matching fails.
pub fn is_match(vm: &mut Vm, pattern: &Str, subject: &Str) -> Result<bool> {
    Ok(Engine::pattern(vm, pattern)?.is_some_and(|pattern| test(vm, &pattern, subject) == Ok(true)))
}

fn test(vm: &mut Vm, pattern: &Pattern, subject: &Str) -> Result<bool, MatchError> {
    visit(vm, pattern, subject, 0, 1, |_| {}).map(|count| count > 0)
}

/// Shows `visitor` at most `limit` matches, and counts them. It stops early once the memory limit is exceeded.
#[inline]
fn visit(
    vm: &mut Vm,
    pattern: &Pattern,
    subject: &Str,
    start: usize,
    limit: usize,
    mut visitor: impl FnMut(Captures<'_>),
) -> Result<usize, MatchError> {
    let engine = Engine::of(vm);
    let subject = engine.check(pattern, subject);
    let mut search = subject.search(pattern, start);
    for count in 0..limit {
        let Some(captures) = engine.next(&mut search)? else { return Ok(count) };
        visitor(captures);
        if heap().allocator.is_over_limit() {
            return Ok(count + 1);
        }
    }
    Ok(limit)
}

#[inline]
fn start_of(subject: &[u8], offset: i64) -> Result<usize> {
    match offset {
        i64::MIN => Err(argument_error(5, format!("must be greater than {}", i64::MIN))),
        _ if offset < 0 => Ok(subject.len().saturating_sub(offset.unsigned_abs() as usize)),
        _ => Ok(offset as usize),
    }
}

#[php_function]
fn preg_match(
    vm: &mut Vm,
    pattern: &Str,
    subject: &Str,
    #[default(null)] matches: Option<&Ref>,
    #[default(0)] flags: i64,
    #[default(0)] offset: i64,
) -> Result<OrFalse<usize>> {
    let Some(pattern) = Engine::pattern(vm, pattern)? else { return Ok(OrFalse::FALSE) };
    let start = start_of(subject, offset)?;
    if flags & ORDER_MASK != 0 {
        return Err(argument_error(4, "must be a PREG_* constant"));
    }
    let presenter = Presenter { pattern: &pattern, subject, flags };
    let mut groups = None;
    let count = visit(vm, &pattern, subject, start, 1, |captures| groups = matches.map(|_| presenter.groups(captures)));
    if let Some(matches) = matches {
        vm.assign(matches, groups.unwrap_or_default())?;
    }
    Ok(count.ok().into())
}

#[php_function]
fn preg_match_all(
    vm: &mut Vm,
    pattern: &Str,
    subject: &Str,
    #[default(null)] matches: Option<&Ref>,
    #[default(0)] flags: i64,
    #[default(0)] offset: i64,
) -> Result<OrFalse<usize>> {
    let Some(pattern) = Engine::pattern(vm, pattern)? else { return Ok(OrFalse::FALSE) };
    let start = start_of(subject, offset)?;
    let presenter = Presenter { pattern: &pattern, subject, flags };
    let mut groups = Array::new();
    let count = match flags & ORDER_MASK {
        0 | PREG_PATTERN_ORDER | PREG_SET_ORDER if matches.is_none() || start > subject.len() => {
            visit(vm, &pattern, subject, start, usize::MAX, |_| {})
        }
        0 | PREG_PATTERN_ORDER => {
            let mut columns = Columns::new(presenter);
            let count = visit(vm, &pattern, subject, start, usize::MAX, |captures| columns.push(captures));
            groups = columns.finish();
            count
        }
        PREG_SET_ORDER => {
            visit(vm, &pattern, subject, start, usize::MAX, |captures| groups.push(presenter.groups(captures)))
        }
        _ => return Err(argument_error(4, "must be a PREG_* constant")),
    };
    heap().allocator.check_limit()?;
    if let Some(matches) = matches {
        vm.assign(matches, groups)?;
    }
    Ok(count.ok().into())
}

#[php_function]
fn preg_grep(vm: &mut Vm, pattern: &Str, array: &Array, #[default(0)] flags: i64) -> Result<OrFalse<Array>> {
    let Some(pattern) = Engine::pattern(vm, pattern)? else { return Ok(OrFalse::FALSE) };
    let mut kept = Array::new();
    for (key, value) in array {
        let subject = value.to_str(vm)?;
        let Ok(matches) = test(vm, &pattern, &subject) else { break };
        if matches == (flags & PREG_GREP_INVERT == 0) {
            kept.insert(key, value.clone());
        }
    }
    Ok(OrFalse::some(kept))
}
