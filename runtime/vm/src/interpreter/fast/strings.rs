//! Fast paths that put strings together, and print them.

use howdah_bytecode::Operand;
use smallvec::SmallVec;

use super::{Handled, Machine, defined};
use crate::heap::heap;
use crate::interpreter::op::OpFlags;
use crate::{Str, Tag, Value, View};

/// Room for the digits and the sign of any int.
const INT_LENGTH: usize = 20;

/// Appends a string or an int. Anything else, and anything large, goes the slow way.
#[inline]
pub(super) fn append_to(text: &mut Str, tail: &Value) -> Option<()> {
    match tail.view() {
        View::String(tail) if !tail.is_same(text) => {
            heap().allocator.check(1, tail.len()).ok().map(|()| text.push(tail))
        }
        View::Int(number) => Some(text.push(itoa::Buffer::new().format(number).as_bytes())),
        _ => None,
    }
}

/// `None` unless all parts are strings and ints.
#[inline(always)]
fn concatenate(parts: &[&Value]) -> Option<Str> {
    let room = |part: &&Value| part.as_str().map(|text| text.len()).or((part.tag() == Tag::Int).then_some(INT_LENGTH));
    let mut text = Str::try_with_capacity(parts.iter().map(room).sum::<Option<usize>>()?).ok()?;
    parts.iter().try_for_each(|part| append_to(&mut text, part)).map(|()| text)
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn concat(&mut self) -> Handled {
        let (left, right) = (self.any_a(), defined(self.any_b())?);
        if self.has(OpFlags::A_CONSUMED) && left.as_str().is_some_and(|text| text.reference_count() == 1) {
            // SAFETY: the temporary is ours, and unshared, so it is not the right operand.
            append_to(unsafe { &mut *self.cell(self.op.a.get()).as_ptr() }.as_str_mut()?, right)?;
            let result = self.a().clone();
            return self.release_both().produce_checked(result);
        }
        let result = concatenate(&[defined(left)?, right])?;
        self.release_both().produce_checked(result.into())
    }

    /// `$a .= b`.
    #[inline(always)]
    pub(super) fn append(&mut self) -> Handled {
        // SAFETY: `append_to` sees to it that the right operand is another string.
        let text = unsafe { &mut *self.cell(self.op.a.get()).target().as_ptr() }.as_str_mut()?;
        append_to(text, defined(self.any_b())?)?;
        self.release_both().next_checked()
    }

    /// The cache holds the list of parts.
    #[inline(always)]
    pub(super) fn join(&mut self) -> Handled {
        // SAFETY: the prototype owns the list.
        let operands = unsafe { self.op.cached::<Box<[Operand]>>(0) };
        let mut parts = SmallVec::<[&Value; 16]>::new();
        for &operand in operands {
            parts.push(defined(self.listed(operand))?);
        }
        let result = concatenate(&parts)?;
        for operand in operands {
            if let Operand::Temp(temp) = *operand {
                drop(self.frame.take(self.frame.temp_index(temp)));
            }
        }
        self.produce_checked(result.into())
    }

    #[inline(always)]
    pub(super) fn echo(&mut self) -> Handled {
        let Some(text) = self.any_a().as_str().cloned() else { return self.general() };
        self.release_a().save();
        match self.vm.echo(&text) {
            Ok(()) => self.next_checked(),
            Err(thrown) => self.fail(thrown),
        }
    }
}
