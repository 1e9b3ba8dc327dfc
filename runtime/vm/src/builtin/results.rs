//! How a builtin's Rust result becomes its PHP return value and type.

use howdah_numeric::Number;

use super::TypeName;
use crate::{Array, Object, Resource, Result, Str, Value};

/// A type that a builtin may return, alone or in a [`Result`].
pub trait IntoResult {
    const TYPE: TypeName;

    fn into_result(self) -> Result<Value>;
}

macro_rules! return_types {
    ($($php:literal: $($rust:ty),*;)*) => {$($(
        impl IntoResult for $rust {
            const TYPE: TypeName = TypeName::new($php);

            #[inline(always)]
            fn into_result(self) -> Result<Value> {
                Ok(self.into())
            }
        }
    )*)*};
}

return_types! {
    "void": ();
    "bool": bool;
    "int": i64, u32, usize;
    "float": f64;
    "int|float": Number;
    "string": Str, &str, String, &[u8], Vec<u8>;
    "array": Array;
    "object": Object;
    "mixed": Value;
    "": Resource;
}

impl<T: IntoResult> IntoResult for Result<T> {
    const TYPE: TypeName = T::TYPE;

    #[inline(always)]
    fn into_result(self) -> Result<Value> {
        self?.into_result()
    }
}

impl<T: IntoResult> IntoResult for Option<T> {
    const TYPE: TypeName = TypeName { or_null: true, ..T::TYPE };

    #[inline(always)]
    fn into_result(self) -> Result<Value> {
        self.map_or(Ok(Value::NULL), T::into_result)
    }
}

/// `T|false`. `.into()` makes one from an `Option<T>`.
pub struct OrFalse<T>(pub Option<T>);

impl<T> OrFalse<T> {
    pub const FALSE: Self = Self(None);

    pub fn some(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T> From<Option<T>> for OrFalse<T> {
    fn from(value: Option<T>) -> Self {
        Self(value)
    }
}

impl<T: IntoResult> IntoResult for OrFalse<T> {
    const TYPE: TypeName = TypeName { or_false: true, ..T::TYPE };

    #[inline(always)]
    fn into_result(self) -> Result<Value> {
        self.0.map_or(Ok(Value::FALSE), T::into_result)
    }
}
