//! Running a pattern over a subject.

use std::ops::Range;
use std::ptr;

use pcre2_sys::*;

use crate::Regex;

const JIT_STACK_SIZES: Range<usize> = 32 * 1024..192 * 1024;
const UNSET: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchError {
    Internal,
    BacktrackLimit,
    RecursionLimit,
    BadUtf8,
    BadUtf8Offset,
    JitStackLimit,
}

impl MatchError {
    #[cold]
    fn from_status(status: i32) -> Self {
        match status {
            PCRE2_ERROR_MATCHLIMIT => Self::BacktrackLimit,
            PCRE2_ERROR_DEPTHLIMIT => Self::RecursionLimit,
            PCRE2_ERROR_BADUTFOFFSET => Self::BadUtf8Offset,
            PCRE2_ERROR_JIT_STACKLIMIT => Self::JitStackLimit,
            PCRE2_ERROR_UTF8_ERR21..=PCRE2_ERROR_UTF8_ERR1 => Self::BadUtf8,
            _ => Self::Internal,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub backtracking: u32,
    pub recursion: u32,
}

/// Scratch memory for matching. Any pointer is null if its allocation failed, which PCRE2 takes as "the default".
pub struct Matcher {
    context: *mut pcre2_match_context_8,
    jit_stack: *mut pcre2_jit_stack_8,
    data: *mut pcre2_match_data_8,
    /// Points into `data`, at two offsets for each of `group_capacity` groups.
    offsets: *const usize,
    group_capacity: usize,
}

impl Default for Matcher {
    fn default() -> Self {
        // SAFETY: the stack is freed only together with the context that refers to it.
        unsafe {
            let context = pcre2_match_context_create_8(ptr::null_mut());
            let jit_stack = pcre2_jit_stack_create_8(JIT_STACK_SIZES.start, JIT_STACK_SIZES.end, ptr::null_mut());
            if !context.is_null() {
                pcre2_jit_stack_assign_8(context, None, jit_stack.cast());
            }
            Self { context, jit_stack, data: ptr::null_mut(), offsets: ptr::null(), group_capacity: 0 }
        }
    }
}

impl Matcher {
    pub fn set_limits(&mut self, limits: Limits) {
        if !self.context.is_null() {
            // SAFETY: the context is live.
            unsafe {
                pcre2_set_match_limit_8(self.context, limits.backtracking);
                pcre2_set_depth_limit_8(self.context, limits.recursion);
            }
        }
    }

    #[cold]
    fn grow(&mut self, group_count: usize) -> Result<(), MatchError> {
        // SAFETY: the old data is not borrowed, since `self` is exclusive, and the new is checked before use.
        unsafe {
            let data = pcre2_match_data_create_8(group_count as u32, ptr::null_mut());
            if data.is_null() {
                return Err(MatchError::Internal);
            }
            pcre2_match_data_free_8(std::mem::replace(&mut self.data, data));
            self.offsets = pcre2_get_ovector_pointer_8(data);
            self.group_capacity = pcre2_get_ovector_count_8(data) as usize;
        }
        Ok(())
    }
}

impl Drop for Matcher {
    fn drop(&mut self) {
        // SAFETY: each is owned, and each function accepts null.
        unsafe {
            pcre2_match_data_free_8(self.data);
            pcre2_match_context_free_8(self.context);
            pcre2_jit_stack_free_8(self.jit_stack);
        }
    }
}

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Bytes(&'a [u8]),
    /// Spares a UTF-8 pattern its check of the whole subject.
    Text(&'a str),
}

/// The successive matches of a pattern in a subject.
pub struct Search<'a> {
    regex: &'a Regex,
    subject: &'a [u8],
    at: usize,
    follows_empty_match: bool,
    /// Whether all that the pattern can read from `at` on is known to be valid in its encoding.
    is_checked: bool,
}

impl<'a> Search<'a> {
    #[inline]
    pub fn new(regex: &'a Regex, subject: Subject<'a>, start: usize) -> Self {
        let (subject, is_checked) = match subject {
            Subject::Bytes(bytes) => (bytes, !regex.is_utf8()),
            Subject::Text(text) => (text.as_bytes(), true),
        };
        Self { regex, subject, at: start, follows_empty_match: false, is_checked }
    }

    /// After an empty match, the next one is a longer match at the same place, or starts a character later.
    #[inline]
    pub fn next<'m>(&mut self, matcher: &'m mut Matcher) -> Result<Option<Captures<'m>>, MatchError>
    where
        'a: 'm,
    {
        let mut set_count = 0;
        if self.follows_empty_match {
            set_count = self.run(matcher, PCRE2_NOTEMPTY_ATSTART | PCRE2_ANCHORED)?;
            if set_count == 0 {
                if self.at == self.subject.len() {
                    return Ok(None);
                }
                self.follows_empty_match = false;
                self.at += 1;
                while self.is_inside_character() {
                    self.at += 1;
                }
            }
        }
        if set_count == 0 {
            set_count = self.run(matcher, 0)?;
        }
        if set_count == 0 {
            return Ok(None);
        }
        // SAFETY: PCRE2 has just written the offsets of this many groups, and the matcher stays borrowed.
        let offsets = unsafe { std::slice::from_raw_parts(matcher.offsets.cast::<[usize; 2]>(), set_count) };
        let [start, end] = offsets[0];
        if start > end || start < self.at {
            return Err(MatchError::Internal);
        }
        (self.at, self.follows_empty_match) = (end, start == end);
        Ok(Some(Captures { offsets, matcher }))
    }

    #[inline]
    fn is_inside_character(&self) -> bool {
        self.regex.is_utf8() && matches!(self.subject.get(self.at), Some(0x80..0xc0))
    }

    /// Gives one more than the highest group that is set, or zero if there is no match.
    #[inline]
    fn run(&mut self, matcher: &mut Matcher, options: u32) -> Result<usize, MatchError> {
        if self.at > self.subject.len() {
            return Err(MatchError::Internal);
        }
        if matcher.group_capacity < self.regex.group_count() {
            matcher.grow(self.regex.group_count())?;
        }
        let is_checked = self.is_checked && !self.is_inside_character();
        let is_native = is_checked && options == 0 && self.regex.has_native_code;
        let entry = if is_native { pcre2_jit_match_8 } else { pcre2_match_8 };
        let options = if is_checked { options | PCRE2_NO_UTF_CHECK } else { options };
        let (code, subject) = (self.regex.code.as_ptr(), self.subject);
        // SAFETY: the start is in bounds, the match data has room for every group, and PCRE2's own checks are
        // skipped only for valid text and a start between two characters.
        let status =
            unsafe { entry(code, subject.as_ptr(), subject.len(), self.at, options, matcher.data, matcher.context) };
        if status < PCRE2_ERROR_NOMATCH {
            return Err(MatchError::from_status(status));
        }
        self.is_checked = true;
        Ok(status.max(0) as usize)
    }
}

/// One match. It borrows both the matcher and the pattern.
#[derive(Clone, Copy)]
pub struct Captures<'m> {
    offsets: &'m [[usize; 2]],
    matcher: &'m Matcher,
}

impl<'m> Captures<'m> {
    #[inline]
    pub fn whole(&self) -> Range<usize> {
        self.offsets[0][0]..self.offsets[0][1]
    }

    /// One more than the highest group that took part.
    #[inline]
    pub fn set_count(&self) -> usize {
        self.offsets.len()
    }

    #[inline]
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        let &[start, end] = self.offsets.get(number)?;
        (start != UNSET).then_some(start..end.max(start))
    }

    /// The name of the last `(*MARK)` on the matching path.
    #[inline]
    pub fn mark(&self) -> Option<&'m [u8]> {
        // SAFETY: a mark points into the pattern, which is borrowed, and is preceded by its length.
        unsafe {
            let mark = pcre2_get_mark_8(self.matcher.data);
            (!mark.is_null()).then(|| std::slice::from_raw_parts(mark, mark.sub(1).read().into()))
        }
    }
}
