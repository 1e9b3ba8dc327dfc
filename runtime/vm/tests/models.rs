//! Arrays and strings against simple models, under random operations. Earlier copies must stay as they were.

use howdah_vm::{Array, KeyRef, Str, Value};
use proptest::prelude::*;

#[derive(Clone, Debug, PartialEq)]
enum Key {
    Int(i64),
    Name(String),
}

#[derive(Clone, Debug)]
enum ArrayChange {
    Insert(Key),
    Remove(Key),
    Append(usize),
    Shift,
    Splice(usize, usize, usize),
    Copy,
}

#[derive(Clone, Default)]
struct ArrayModel {
    entries: Vec<(Key, i64)>,
    next_index: Option<i64>,
}

impl ArrayModel {
    fn insert(&mut self, key: Key, value: i64) {
        if let Key::Int(index) = key {
            self.next_index = self.next_index.max(Some(index + 1));
        }
        match self.entries.iter_mut().find(|(known, _)| *known == key) {
            Some(entry) => entry.1 = value,
            None => self.entries.push((key, value)),
        }
    }

    fn append(&mut self, value: i64) {
        self.insert(Key::Int(self.next_index.unwrap_or(0)), value);
    }

    /// Renumbers the integer keys.
    fn splice(&mut self, offset: usize, count: usize, inserted: impl Iterator<Item = i64>) {
        let mut entries = std::mem::take(self).entries;
        entries.splice(offset..(offset + count).min(entries.len()), inserted.map(|value| (Key::Int(0), value)));
        entries
            .into_iter()
            .for_each(|(key, value)| if let Key::Int(_) = key { self.append(value) } else { self.insert(key, value) });
    }
}

impl Key {
    /// An integer may come as its digits.
    fn to_value(&self, as_text: bool) -> Value {
        match self {
            Key::Int(index) if as_text => index.to_string().into(),
            Key::Int(index) => (*index).into(),
            Key::Name(name) => name.as_str().into(),
        }
    }
}

fn key() -> impl Strategy<Value = Key> {
    prop_oneof![
        4 => (0..40i64).prop_map(Key::Int),
        1 => (1..20i64).prop_map(|n| Key::Int(n << 32)),
        2 => "(0[0-3]|[a-d]{0,2})".prop_map(Key::Name),
    ]
}

fn array_change() -> impl Strategy<Value = ArrayChange> {
    prop_oneof![
        4 => key().prop_map(ArrayChange::Insert),
        4 => key().prop_map(ArrayChange::Remove),
        4 => (1..20usize).prop_map(ArrayChange::Append),
        1 => Just(ArrayChange::Shift),
        1 => (0..30usize, 0..4usize, 0..4usize).prop_map(|(offset, count, added)| ArrayChange::Splice(offset, count, added)),
        1 => Just(ArrayChange::Copy),
    ]
}

/// Counted, so that a miscount shows.
fn element(number: i64) -> Value {
    format!("element {number}").into()
}

fn check_array(array: &Array, model: &ArrayModel) {
    let key_of = |key: KeyRef<'_>| key.as_int().map_or_else(|| Key::Name(key.to_str().to_string()), Key::Int);
    let text = |value: &Value| value.as_str().map(ToString::to_string);
    let expected: Vec<_> = model.entries.iter().map(|(key, value)| (key.clone(), text(&element(*value)))).collect();
    assert_eq!(array.iter().map(|(key, value)| (key_of(key), text(value))).collect::<Vec<_>>(), expected);
    assert_eq!((array.len(), array.next_index()), (expected.len(), model.next_index.unwrap_or(0)));
    assert_eq!(array.is_list(), expected.iter().zip(0..).all(|((key, _), index)| *key == Key::Int(index)));
    for (key, value) in expected {
        assert_eq!(key.to_value(true).as_key().and_then(|key| array.get(key)).and_then(text), value);
    }
}

#[derive(Clone, Debug)]
enum StringChange {
    Push(Vec<u8>),
    Resize(usize),
    Set(usize, u8),
    Slice(usize, usize),
    Repeat(usize),
    Intern,
    Copy,
}

fn string_change() -> impl Strategy<Value = StringChange> {
    prop_oneof![
        4 => prop::collection::vec(any::<u8>(), 0..40).prop_map(StringChange::Push),
        1 => (0..5000usize).prop_map(StringChange::Resize),
        2 => (any::<usize>(), any::<u8>()).prop_map(|(at, byte)| StringChange::Set(at, byte)),
        2 => (0..8usize, 0..300usize).prop_map(|(start, len)| StringChange::Slice(start, len)),
        1 => (0..3usize).prop_map(StringChange::Repeat),
        1 => Just(StringChange::Intern),
        1 => Just(StringChange::Copy),
    ]
}

proptest! {
    #[test]
    fn an_array_is_an_ordered_map(changes in prop::collection::vec(array_change(), 0..60)) {
        let (mut array, mut model, mut copies) = (Array::new(), ArrayModel::default(), Vec::new());
        for (change, serial) in changes.into_iter().zip((0..).step_by(100)) {
            match change {
                ArrayChange::Insert(key) => {
                    array.insert(key.to_value(serial % 200 == 0).as_key().unwrap(), element(serial));
                    model.insert(key, serial);
                }
                ArrayChange::Remove(key) => {
                    let removed = array.remove(key.to_value(false).as_key().unwrap());
                    prop_assert_eq!(removed.is_some(), model.entries.extract_if(.., |(known, _)| *known == key).count() == 1);
                }
                ArrayChange::Append(count) => (serial..).take(count).for_each(|value| {
                    array.push(element(value));
                    model.append(value);
                }),
                ArrayChange::Shift => _ = array.shift().map(|_| model.splice(0, 1, 0..0)),
                ArrayChange::Splice(offset, count, added) => {
                    let offset = offset.min(array.len());
                    array.splice(offset, count, (serial..).take(added).map(element));
                    model.splice(offset, count, (serial..).take(added));
                }
                ArrayChange::Copy => copies.push((array.clone(), model.clone())),
            }
            check_array(&array, &model);
        }
        copies.iter().for_each(|(array, model)| check_array(array, model));
    }

    #[test]
    fn a_string_is_its_bytes(changes in prop::collection::vec(string_change(), 0..40)) {
        let (mut string, mut model, mut copies) = (Str::empty(), Vec::new(), Vec::new());
        for change in changes {
            match change {
                StringChange::Push(bytes) => _ = (string.push(&bytes), model.extend(&bytes)),
                StringChange::Resize(len) => _ = (string.resize(len, b' '), model.resize(len, b' ')),
                StringChange::Set(_, _) if model.is_empty() => {}
                StringChange::Set(at, byte) => {
                    let at = at % model.len();
                    (string.make_mut()[at], model[at]) = (byte, byte);
                }
                StringChange::Slice(start, len) => {
                    let range = start.min(model.len())..(start + len).min(model.len());
                    (string, model) = (string.slice(range.clone()), model[range].to_vec());
                }
                StringChange::Repeat(times) => (string, model) = (Str::repeat(&string, times).unwrap(), model.repeat(times)),
                StringChange::Intern => string = Str::intern(&string),
                StringChange::Copy => copies.push((string.clone(), model.clone())),
            }
            // The hash is kept, and must not outlast a change.
            prop_assert_eq!((string.as_bytes(), string.hash_code()), (&model[..], Str::new(&model).hash_code()));
        }
        prop_assert!(copies.iter().all(|(string, model)| string.as_bytes() == model));
    }
}
