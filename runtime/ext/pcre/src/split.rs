//! `preg_split`.

use std::ops::Range;

use howdah_vm::*;

use crate::engine::Engine;
use crate::groups::with_offset;
use crate::{PREG_SPLIT_DELIM_CAPTURE, PREG_SPLIT_NO_EMPTY, PREG_SPLIT_OFFSET_CAPTURE};

pub const FUNCTIONS: &[Builtin] = functions![preg_split];

#[php_function]
fn preg_split(
    vm: &mut Vm,
    pattern: &Str,
    subject: &Str,
    #[default(-1)] limit: i64,
    #[default(0)] flags: i64,
) -> Result<OrFalse<Array>> {
    let Some(pattern) = Engine::pattern(vm, pattern)? else { return Ok(OrFalse::FALSE) };
    let mut pieces = Array::new();
    // Says whether the piece was kept. A group that took no part is an empty piece with no offset.
    let mut add = |range: Option<Range<usize>>| {
        let (text, offset) =
            range.map_or((Str::empty(), -1), |range| (subject.slice(range.clone()), range.start as i64));
        let is_kept = !text.is_empty() || flags & PREG_SPLIT_NO_EMPTY == 0;
        if is_kept {
            pieces.push(if flags & PREG_SPLIT_OFFSET_CAPTURE != 0 {
                with_offset(text.into(), offset)
            } else {
                text.into()
            });
        }
        is_kept
    };
    let engine = Engine::of(vm);
    let checked = engine.check(&pattern, subject);
    let mut search = checked.search(&pattern, 0);
    let mut remaining = if matches!(limit, 0 | -1) { i64::MAX } else { limit };
    let mut start = 0;
    while remaining > 1 {
        let Ok(found) = engine.next(&mut search) else { return Ok(OrFalse::FALSE) };
        let Some(captures) = found else { break };
        remaining -= i64::from(add(Some(start..captures.whole().start)));
        if flags & PREG_SPLIT_DELIM_CAPTURE != 0 {
            (1..captures.set_count()).for_each(|number| _ = add(captures.group(number)));
        }
        start = captures.whole().end;
    }
    add(Some(start..subject.len()));
    Ok(OrFalse::some(pieces))
}
