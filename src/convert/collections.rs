//! Lists, tuples and maps, all of which are arrays in PHP.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::{FromPhp, IntoPhp, Reading};
use crate::{Array, Error, Key, Result, Value};

/// How a container of `T`s is read.
const fn reading_of<T: FromPhp>() -> Reading {
    <Option<T>>::READING
}

fn element<T: FromPhp>((key, value): (Key, Value)) -> Result<T> {
    T::from_php(value).map_err(|problem| Error::conversion(format!("at key {key:?} {}", problem.message())))
}

/// PHP has turned a name such as "7" into an integer.
fn key_from<K: FromPhp>(key: Key) -> Result<K> {
    match key {
        Key::Int(index) => K::from_php(index.into()).or_else(|_| K::from_php(index.to_string().into())),
        name => K::from_php(name.into()),
    }
    .map_err(|problem| Error::conversion(format!("has a key that {}", problem.message())))
}

pub(super) fn to_key(value: Value) -> Result<Key> {
    match value {
        Value::Int(index) => Ok(index.into()),
        Value::String(name) => Ok(name.into()),
        other => Err(Error::conversion(format!("a key cannot be of type {}", other.type_name()))),
    }
}

fn list<T: IntoPhp>(items: impl IntoIterator<Item = T>) -> Result<Value> {
    (0..).zip(items).map(|(index, item)| Ok((index, item.into_php()?))).collect::<Result<Array>>().map(Value::Array)
}

fn map<K: IntoPhp, V: IntoPhp>(entries: impl IntoIterator<Item = (K, V)>) -> Result<Value> {
    let convert = |(key, value): (K, V)| Ok((to_key(key.into_php()?)?, value.into_php()?));
    entries.into_iter().map(convert).collect::<Result<Array>>().map(Value::Array)
}

fn entries<K: FromPhp, V: FromPhp, M: FromIterator<(K, V)>>(value: Value) -> Result<M> {
    Array::from_php(value)?.into_entries().map(|entry| Ok((key_from(entry.0.clone())?, element(entry)?))).collect()
}

macro_rules! arrays {
    ($([$($generics:tt)*] $rust:ty => $convert:expr;)*) => {$(
        impl<$($generics)*> IntoPhp for $rust {
            fn php_type() -> String {
                "array".to_owned()
            }

            fn into_php(self) -> Result<Value> {
                let convert: fn(Self) -> Result<Value> = $convert;
                convert(self)
            }
        }
    )*};
    ($([$($generics:tt)*] $rust:ty, $reading:expr, $convert:expr;)*) => {$(
        impl<$($generics)*> FromPhp for $rust {
            const READING: Reading = $reading;

            fn php_type() -> String {
                "array".to_owned()
            }

            fn from_php(value: Value) -> Result<Self> {
                let convert: fn(Value) -> Result<Self> = $convert;
                convert(value)
            }
        }
    )*};
}

arrays! {
    [T: IntoPhp] Vec<T> => list;
    [T: IntoPhp, const N: usize] [T; N] => list;
    [T: IntoPhp + Clone] &[T] => |items| list(items.iter().cloned());
    [K: IntoPhp, V: IntoPhp, S] HashMap<K, V, S> => map;
    [K: IntoPhp, V: IntoPhp] BTreeMap<K, V> => map;
}

arrays! {
    [T: FromPhp] Vec<T>, reading_of::<T>(), |value| Array::from_php(value)?.into_entries().map(element).collect();
    [K: FromPhp + Eq + Hash, V: FromPhp, S: BuildHasher + Default] HashMap<K, V, S>, reading_of::<V>(), entries;
    [K: FromPhp + Ord, V: FromPhp] BTreeMap<K, V>, reading_of::<V>(), entries;
}

macro_rules! tuples {
    ($($len:literal: $($item:ident $index:tt),+;)*) => {$(
        arrays! { [$($item: IntoPhp),+] ($($item,)+) => |tuple| list([$(tuple.$index.into_php()?),+]); }
        arrays! {
            [$($item: FromPhp),+] ($($item,)+),
            if $(matches!($item::READING, Reading::Flattened))||+ { Reading::Flattened } else { Reading::Whole },
            |value| {
                let wrong_length = || Error::conversion(concat!("must have exactly ", $len, " elements"));
                let mut rest = Some(Array::from_php(value)?).filter(|array| array.len() == $len).ok_or_else(wrong_length)?.into_entries();
                Ok(($(element::<$item>(rest.next().ok_or_else(wrong_length)?)?,)+))
            };
        }
    )*};
}

tuples! {
    2: A 0, B 1;
    3: A 0, B 1, C 2;
    4: A 0, B 1, C 2, D 3;
}
