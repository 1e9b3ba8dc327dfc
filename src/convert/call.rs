//! What can be called, and with what.

use super::IntoPhp;
use crate::{Object, Result, Value};

pub(crate) mod sealed {
    use crate::{Object, Result, Value};

    pub enum Target<'a> {
        Name(&'a str),
        Object(&'a Object),
        Value(&'a Value),
    }

    pub trait Callee {
        fn target(&self) -> Target<'_>;
    }

    pub trait Arguments {
        type Values: AsRef<[Value]>;

        fn into_values(self) -> Result<Self::Values>;
    }
}

/// What to call: a name, such as `"strlen"` or `"Cart::create"`; a closure or other invokable `&Object`; or any callable
/// `&Value`.
pub trait Callee: sealed::Callee {}

macro_rules! callees {
    ($($rust:ty => $variant:ident),*) => {$(
        impl Callee for &$rust {}

        impl sealed::Callee for &$rust {
            fn target(&self) -> sealed::Target<'_> {
                sealed::Target::$variant(self)
            }
        }
    )*};
}

callees!(str => Name, String => Name, Object => Object, Value => Value);

/// The arguments of a call: a tuple of up to eight [`IntoPhp`] values, such as `()` or `("one",)`, or a `Vec<Value>`.
pub trait Arguments: sealed::Arguments {}

impl Arguments for Vec<Value> {}

impl sealed::Arguments for Vec<Value> {
    type Values = Self;

    fn into_values(self) -> Result<Self> {
        Ok(self)
    }
}

macro_rules! tuples {
    ($($len:literal: $($item:ident $index:tt),*;)*) => {$(
        impl<$($item: IntoPhp),*> Arguments for ($($item,)*) {}

        impl<$($item: IntoPhp),*> sealed::Arguments for ($($item,)*) {
            type Values = [Value; $len];

            #[inline]
            fn into_values(self) -> Result<Self::Values> {
                Ok([$(self.$index.into_php()?),*])
            }
        }
    )*};
}

tuples! {
    0:;
    1: A 0;
    2: A 0, B 1;
    3: A 0, B 1, C 2;
    4: A 0, B 1, C 2, D 3;
    5: A 0, B 1, C 2, D 3, E 4;
    6: A 0, B 1, C 2, D 3, E 4, F 5;
    7: A 0, B 1, C 2, D 3, E 4, F 5, G 6;
    8: A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7;
}
