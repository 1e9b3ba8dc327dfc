//! Array keys.

use std::fmt;

use howdah_numeric::array_index;

use crate::Str;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Int(i64),
    Str(Str),
}

/// A key as it is stored. `Str` is taken literally, even if it looks like an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyRef<'a> {
    Int(i64),
    Str(&'a Str),
}

impl Key {
    #[inline(always)]
    pub fn as_ref(&self) -> KeyRef<'_> {
        match self {
            Key::Int(index) => KeyRef::Int(*index),
            Key::Str(name) => KeyRef::Str(name),
        }
    }
}

impl<'a> KeyRef<'a> {
    /// The key that a string stands for: `"7"` is 7.
    #[inline(always)]
    pub fn normalize(name: &'a Str) -> Self {
        array_index(name).map_or(KeyRef::Str(name), KeyRef::Int)
    }

    #[inline(always)]
    pub fn to_key(self) -> Key {
        match self {
            KeyRef::Int(index) => Key::Int(index),
            KeyRef::Str(name) => Key::Str(name.clone()),
        }
    }

    pub fn to_str(self) -> Str {
        match self {
            KeyRef::Int(index) => Str::from_int(index),
            KeyRef::Str(name) => name.clone(),
        }
    }

    pub fn as_int(self) -> Option<i64> {
        if let KeyRef::Int(index) = self { Some(index) } else { None }
    }

    pub fn as_str(self) -> Option<&'a Str> {
        if let KeyRef::Str(name) = self { Some(name) } else { None }
    }
}

/// As messages quote it: `7` or `"name"`.
impl fmt::Display for KeyRef<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            KeyRef::Int(index) => write!(out, "{index}"),
            KeyRef::Str(name) => write!(out, "\"{name}\""),
        }
    }
}

/// What can index an array. Strings are normalised, as in `$array["7"]`; a [`Key`] or [`KeyRef`] is not.
pub trait AsKey {
    fn with_key<R>(self, then: impl FnOnce(KeyRef<'_>) -> R) -> R;
}

macro_rules! keys {
    ($($from:ty => |$name:ident| $key:expr;)*) => {$(
        impl AsKey for $from {
            #[inline(always)]
            fn with_key<R>(self, then: impl FnOnce(KeyRef<'_>) -> R) -> R {
                let $name = self;
                then($key)
            }
        }
    )*};
}

keys! {
    KeyRef<'_> => |key| key;
    Key => |key| key.as_ref();
    &Key => |key| key.as_ref();
    i64 => |index| KeyRef::Int(index);
    i32 => |index| KeyRef::Int(index.into());
    usize => |index| KeyRef::Int(index as i64);
    Str => |name| KeyRef::normalize(&name);
    &Str => |name| KeyRef::normalize(name);
    &[u8] => |name| KeyRef::normalize(&Str::new(name));
    &str => |name| KeyRef::normalize(&Str::from(name));
}
