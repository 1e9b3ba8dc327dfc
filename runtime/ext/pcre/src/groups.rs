//! The groups of a match, as PHP values.

use howdah_regex::Captures;
use howdah_vm::*;

use crate::engine::Pattern;
use crate::{PREG_OFFSET_CAPTURE, PREG_UNMATCHED_AS_NULL};

#[derive(Clone, Copy)]
pub(crate) struct Presenter<'a> {
    pub pattern: &'a Pattern,
    pub subject: &'a Str,
    pub flags: i64,
}

pub(crate) fn with_offset(text: Value, offset: i64) -> Value {
    Array::from_iter([text, Value::int(offset)]).into()
}

impl Presenter<'_> {
    #[inline]
    pub fn group(self, captures: Captures<'_>, number: usize) -> Value {
        let (text, offset) = match captures.group(number) {
            Some(range) => (self.subject.slice(range.clone()).into(), range.start as i64),
            None if self.flags & PREG_UNMATCHED_AS_NULL != 0 => (Value::NULL, -1),
            None => (Str::empty().into(), -1),
        };
        if self.flags & PREG_OFFSET_CAPTURE != 0 { with_offset(text, offset) } else { text }
    }

    /// One match: each group under its name and its number, and then the mark.
    #[inline]
    pub fn groups(self, captures: Captures<'_>) -> Array {
        let Pattern { regex, names } = self.pattern;
        let count = if self.flags & PREG_UNMATCHED_AS_NULL != 0 { regex.group_count() } else { captures.set_count() };
        let mut groups =
            if names.is_empty() { Array::with_capacity(count) } else { Array::map_with_capacity(2 * count) };
        for number in 0..count {
            let group = self.group(captures, number);
            // Of several groups with one name, one that took part wins.
            if let Some(Some(name)) = names.get(number)
                && (captures.group(number).is_some() || !groups.contains_key(KeyRef::Str(name)))
            {
                groups.insert(KeyRef::Str(name), group.clone());
            }
            groups.push(group);
        }
        if let Some(mark) = captures.mark() {
            groups.insert(name!("MARK"), mark);
        }
        groups
    }
}

/// All matches, with a list for each group.
pub(crate) struct Columns<'a> {
    presenter: Presenter<'a>,
    columns: Vec<Array>,
    marks: Array,
}

impl<'a> Columns<'a> {
    pub fn new(presenter: Presenter<'a>) -> Self {
        Self { presenter, columns: vec![Array::new(); presenter.pattern.regex.group_count()], marks: Array::new() }
    }

    pub fn push(&mut self, captures: Captures<'_>) {
        if let Some(mark) = captures.mark() {
            self.marks.insert(self.columns[0].len(), mark);
        }
        for (number, column) in self.columns.iter_mut().enumerate() {
            column.push(self.presenter.group(captures, number));
        }
    }

    pub fn finish(self) -> Array {
        let mut groups = Array::new();
        for (number, column) in self.columns.into_iter().enumerate() {
            if let Some(Some(name)) = self.presenter.pattern.names.get(number) {
                groups.insert(KeyRef::Str(name), column.clone());
            }
            groups.push(column);
        }
        if !self.marks.is_empty() {
            groups.insert(name!("MARK"), self.marks);
        }
        groups
    }
}
