//! PHP's ordered map.

use std::fmt;

use indexmap::IndexMap;

use super::Value;

/// The key of an element. As in PHP, a string such as `"7"` converts to an integer key.
#[derive(Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Key {
    /// An index.
    Int(i64),
    /// A name.
    String(Vec<u8>),
}

impl From<i64> for Key {
    fn from(index: i64) -> Self {
        Self::Int(index)
    }
}

impl From<Vec<u8>> for Key {
    fn from(name: Vec<u8>) -> Self {
        let index = str::from_utf8(&name).ok().and_then(|digits| digits.parse::<i64>().ok());
        index.filter(|index| index.to_string().as_bytes() == name).map_or(Self::String(name), Self::Int)
    }
}

impl From<String> for Key {
    fn from(name: String) -> Self {
        name.into_bytes().into()
    }
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        name.to_owned().into()
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(index) => index.fmt(out),
            Self::String(name) => super::debug_bytes(name, out),
        }
    }
}

/// Keys and values, in the order in which they were added.
///
/// ```
/// use howdah::{Array, Value};
///
/// let mut array = Array::from_iter([("name", "Ada")]);
/// array.insert("7", true);
/// assert_eq!(array.get(7), Some(&Value::Bool(true)));
/// assert!(!array.is_list());
/// ```
#[derive(Clone, Default)]
pub struct Array(Box<IndexMap<Key, Value, foldhash::fast::RandomState>>);

impl Array {
    /// An empty array.
    pub fn new() -> Self {
        Self::default()
    }

    /// An array whose keys are 0, 1, 2 and so on.
    pub fn list<V: Into<Value>>(values: impl IntoIterator<Item = V>) -> Self {
        (0..).zip(values).collect()
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the keys are 0, 1, 2 and so on, in that order.
    pub fn is_list(&self) -> bool {
        self.0.keys().zip(0..).all(|(key, index)| *key == Key::Int(index))
    }

    /// The element with this key.
    pub fn get(&self, key: impl Into<Key>) -> Option<&Value> {
        self.0.get(&key.into())
    }

    /// Adds an element at the end, or replaces one in its place and gives the old value.
    pub fn insert(&mut self, key: impl Into<Key>, value: impl Into<Value>) -> Option<Value> {
        self.0.insert(key.into(), value.into())
    }

    /// The elements, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Key, &Value)> {
        self.0.iter()
    }

    /// The elements, in order, by value.
    pub fn into_entries(self) -> impl ExactSizeIterator<Item = (Key, Value)> {
        self.0.into_iter()
    }
}

/// As PHP's `===`: the order matters.
impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<K: Into<Key>, V: Into<Value>> FromIterator<(K, V)> for Array {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(Box::new(entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect()))
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_list() { out.debug_list().entries(self.0.values()).finish() } else { self.0.fmt(out) }
    }
}
