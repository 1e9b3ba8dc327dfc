//! Going through an array in order, by iterator or by position, and collecting one.

use super::{Array, AsKey, KeyRef};
use crate::{Tag, Value};

impl Array {
    /// One more than the last position in use.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.data().end()
    }

    /// `None` at a hole, and past the end.
    #[inline(always)]
    pub fn entry_at(&self, position: usize) -> Option<(KeyRef<'_>, &Value)> {
        let (key, value) = match self.data().packed().get(position) {
            Some(value) => (KeyRef::Int(position as i64), value),
            None => self.data().buckets().get(position).map(|bucket| (bucket.key(), &bucket.value))?,
        };
        (value.tag() != Tag::Undefined).then_some((key, value))
    }

    pub fn value_at_mut(&mut self, position: usize) -> Option<&mut Value> {
        self.entry_at(position)?;
        // SAFETY: the position is in use, in a copy too.
        Some(unsafe { &mut *self.unshared().slot(position) })
    }

    /// The first element at or after `position`, with the position to go on from.
    #[inline(always)]
    pub fn next_entry(&self, position: usize) -> Option<(usize, KeyRef<'_>, &Value)> {
        (position..self.end())
            .find_map(|position| self.entry_at(position).map(|(key, value)| (position + 1, key, value)))
    }

    /// The position of the first element at or after `position`.
    #[inline]
    pub fn next_position(&self, position: usize) -> Option<usize> {
        self.next_entry(position).map(|(next, ..)| next - 1)
    }

    /// The position of the last element before `position`.
    pub fn previous_position(&self, position: usize) -> Option<usize> {
        (0..position.min(self.end())).rev().find(|&position| self.entry_at(position).is_some())
    }

    /// Elements as they are stored, so some may be references.
    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        Iter { array: self, positions: 0..self.end(), left: self.len() }
    }

    #[inline]
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = KeyRef<'_>> + ExactSizeIterator + Clone {
        self.iter().map(|(key, _)| key)
    }

    #[inline]
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &Value> + ExactSizeIterator + Clone {
        self.iter().map(|(_, value)| value)
    }
}

#[derive(Clone)]
pub struct Iter<'a> {
    array: &'a Array,
    positions: std::ops::Range<usize>,
    left: usize,
}

impl<'a> Iterator for Iter<'a> {
    type Item = (KeyRef<'a>, &'a Value);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.positions.find_map(|position| self.array.entry_at(position)).inspect(|_| self.left -= 1)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }

    fn nth(&mut self, count: usize) -> Option<Self::Item> {
        if self.positions.len() == self.left {
            let skipped = count.min(self.left);
            self.positions.start += skipped;
            self.left -= skipped;
        } else {
            (0..count).try_for_each(|_| self.next().map(drop))?;
        }
        self.next()
    }
}

impl DoubleEndedIterator for Iter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.positions.by_ref().rev().find_map(|position| self.array.entry_at(position)).inspect(|_| self.left -= 1)
    }
}

impl ExactSizeIterator for Iter<'_> {}

impl<'a> IntoIterator for &'a Array {
    type Item = (KeyRef<'a>, &'a Value);
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

impl<T: Into<Value>> Extend<T> for Array {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

/// Makes a list.
impl<T: Into<Value>> FromIterator<T> for Array {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut array = Array::with_capacity(items.size_hint().0);
        array.extend(items);
        array
    }
}

impl Array {
    pub fn from_entries<K: AsKey, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        let mut array = Array::new();
        entries.into_iter().for_each(|(key, value)| array.insert(key, value));
        array
    }
}
