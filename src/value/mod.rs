//! PHP values as plain Rust data.

mod array;
mod object;

use std::fmt;

pub use array::{Array, Key};
pub use object::Object;
pub(crate) use object::{Handles, SharedData, lend};

/// A PHP value. Strings and arrays are copies, which outlive their context; an object is a handle.
///
/// ```
/// use howdah::{Engine, Value};
///
/// let value: Value = Engine::new().eval("return ['id' => 7, 'tags' => ['new']];")?;
/// let record = value.as_array().unwrap();
/// assert_eq!(record.get("id"), Some(&Value::Int(7)));
/// assert_eq!(format!("{value:?}"), r#"{"id": 7, "tags": ["new"]}"#);
/// # Ok::<(), howdah::Error>(())
/// ```
#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `null`.
    #[default]
    Null,
    /// `bool`.
    Bool(bool),
    /// `int`.
    Int(i64),
    /// `float`.
    Float(f64),
    /// `string`, which need not be UTF-8.
    String(Vec<u8>),
    /// `array`.
    Array(Array),
    /// An object, which may be a closure.
    Object(Object),
}

impl Value {
    /// The type, as PHP's `get_debug_type` names it.
    pub fn type_name(&self) -> &str {
        match self {
            Self::Null => "null",
            Self::Bool(_) => "bool",
            Self::Int(_) => "int",
            Self::Float(_) => "float",
            Self::String(_) => "string",
            Self::Array(_) => "array",
            Self::Object(object) => object.class(),
        }
    }

    /// The text, if this is a string and is UTF-8.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(bytes) = self { str::from_utf8(bytes).ok() } else { None }
    }

    /// The array, if this is one.
    pub fn as_array(&self) -> Option<&Array> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }
}

fn debug_bytes(bytes: &[u8], out: &mut fmt::Formatter<'_>) -> fmt::Result {
    match str::from_utf8(bytes) {
        Ok(text) => write!(out, "{text:?}"),
        Err(_) => write!(out, "b\"{}\"", bytes.escape_ascii()),
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => out.write_str("null"),
            Self::Bool(flag) => flag.fmt(out),
            Self::Int(integer) => integer.fmt(out),
            Self::Float(float) => float.fmt(out),
            Self::String(bytes) => debug_bytes(bytes, out),
            Self::Array(array) => array.fmt(out),
            Self::Object(object) => object.fmt(out),
        }
    }
}

macro_rules! values_from {
    ($($variant:ident: $($rust:ty),*;)*) => {$($(
        impl From<$rust> for Value {
            fn from(value: $rust) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

values_from! {
    Bool: bool;
    Int: i32, i64;
    Float: f64;
    String: &str, String;
    Array: Array;
    Object: Object;
}

impl From<Key> for Value {
    fn from(key: Key) -> Self {
        match key {
            Key::Int(index) => Self::Int(index),
            Key::String(name) => Self::String(name),
        }
    }
}
