//! Between Rust's types and [`Value`].

mod call;
mod collections;
mod deserialize;
mod serialize;

pub(crate) use call::sealed::Target;
pub use call::{Arguments, Callee};

use crate::{Array, Class, Error, Object, Result, Value};

/// A Rust type that a PHP value can become.
///
/// | Rust | PHP |
/// |---|---|
/// | `bool`, `f32`, `f64` | `bool`, `float` (or `int`) |
/// | `i8` to `i64`, `u8` to `u64`, `isize`, `usize` | `int`, if it is in range |
/// | `String`, [`Bytes`] | `string`, which for `String` must be UTF-8 |
/// | `Option<T>` | `?T` |
/// | `Vec<T>`, tuples | `array`, whose keys are ignored |
/// | `HashMap<K, V>`, `BTreeMap<K, V>`, [`Array`] | `array` |
/// | [`Object`], a [`Class`] that is `Clone` | `object`, that class |
/// | [`Serde<T>`] | whatever `T` deserialises from |
/// | [`Value`], `()` | `mixed`, which `()` ignores |
///
/// The arguments of a host function are first coerced to the PHP type, as a builtin's are. Nothing else is coerced.
///
/// ```
/// use howdah::{Engine, Error, FromPhp, Result, Value};
///
/// struct Percent(u8);
///
/// impl FromPhp for Percent {
///     fn php_type() -> String {
///         "int".into()
///     }
///
///     fn from_php(value: Value) -> Result<Self> {
///         let number = u8::from_php(value)?;
///         if number <= 100 { Ok(Self(number)) } else { Err(Error::conversion("must be at most 100")) }
///     }
/// }
///
/// let engine = Engine::builder().function("half($share)", |share: Percent| share.0 / 2).build()?;
/// let error = engine.eval::<()>("half(101);").unwrap_err();
/// assert_eq!(error.message(), "half(): Argument #1 ($share) must be at most 100");
/// # Ok::<(), Error>(())
/// ```
pub trait FromPhp: Sized {
    /// How much of a value is to be copied out of PHP.
    #[doc(hidden)]
    const READING: Reading = Reading::Whole;

    /// The type that a parameter is declared with, such as `int|string`.
    fn php_type() -> String {
        "mixed".to_owned()
    }

    /// A message should read well after "Argument #1".
    fn from_php(value: Value) -> Result<Self>;
}

#[doc(hidden)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Nothing,
    Whole,
    /// An object becomes an array of its public properties, and a case of an enum its value or name.
    Flattened,
}

/// A Rust type that can become a PHP value: all that [`FromPhp`] lists, any [`Class`], `&str`, slices and arrays; and a
/// `Result`, whose error is thrown.
pub trait IntoPhp {
    /// The type that a result is declared with, such as `?int`.
    fn php_type() -> String {
        "mixed".to_owned()
    }

    /// Fails if PHP cannot hold the value.
    fn into_php(self) -> Result<Value>;
}

/// A PHP string that need not be UTF-8. A `Vec<u8>` is an array of integers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bytes(pub Vec<u8>);

/// Converts with serde. Structs and maps are arrays in PHP; coming back, they may also be objects, whose public
/// properties are read. A case of a PHP enum reads as its value, or else its name.
///
/// ```
/// use howdah::{Engine, Serde};
///
/// #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
/// struct Order {
///     total: f64,
///     coupon: Option<String>,
/// }
///
/// let mut php = Engine::new().context()?;
/// php.set_global("order", Serde(Order { total: 80.0, coupon: None }))?;
/// let Serde(order): Serde<Order> = php.eval("return ['coupon' => 'TEN'] + $order;")?;
/// assert_eq!(order, Order { total: 80.0, coupon: Some("TEN".into()) });
/// # Ok::<(), howdah::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

fn mismatch(wanted: &str, given: &Value) -> Error {
    Error::conversion(format!("must be of type {wanted}, {} given", given.type_name()))
}

fn nullable(php_type: String) -> String {
    match php_type.as_str() {
        "void" => "null".to_owned(),
        union if union == "mixed" || union.starts_with('?') || union.split('|').any(|member| member == "null") => {
            php_type
        }
        _ => php_type + "|null",
    }
}

/// Each row is a type, its name in PHP, the values that it comes from, and the value that it becomes.
macro_rules! conversions {
    ($($($rust:ty),+: $php:literal, { $($pattern:pat => $from:expr),+ }, $into:expr;)*) => {$(
        conversions!(@each [$($rust),+] $php, { $($pattern => $from),+ }, $into);
    )*};
    (@each [$($rust:ty),+] $php:literal, $arms:tt, $into:expr) => {$(conversions!(@one $rust, $php, $arms, $into);)+};
    (@one $rust:ty, $php:literal, { $($pattern:pat => $from:expr),+ }, $into:expr) => {
        impl FromPhp for $rust {
            fn php_type() -> String {
                $php.to_owned()
            }

            #[inline]
            fn from_php(value: Value) -> Result<Self> {
                match value {
                    $($pattern => $from,)+
                    other => Err(mismatch($php, &other)),
                }
            }
        }

        impl IntoPhp for $rust {
            fn php_type() -> String {
                $php.to_owned()
            }

            #[inline]
            fn into_php(self) -> Result<Value> {
                let convert: fn(Self) -> Result<Value> = $into;
                convert(self)
            }
        }
    };
}

fn narrow<T: TryFrom<i64> + std::fmt::Display>(integer: i64, least: T, most: T) -> Result<T> {
    T::try_from(integer).map_err(|_| Error::conversion(format!("must be between {least} and {most}")))
}

fn widen<T: TryInto<i64> + std::fmt::Display + Copy>(integer: T) -> Result<Value> {
    integer.try_into().map(Value::Int).map_err(|_| Error::conversion(format!("{integer} is too large for an int")))
}

conversions! {
    bool: "bool", { Value::Bool(flag) => Ok(flag) }, |flag| Ok(flag.into());
    i8, i16, i32, i64, isize, u8, u16, u32, u64, usize: "int", { Value::Int(integer) => narrow(integer, Self::MIN, Self::MAX) }, widen;
    f32, f64: "float", { Value::Float(float) => Ok(float as Self), Value::Int(integer) => Ok(integer as Self) }, |float| Ok(Value::Float(float as _));
    String: "string", { Value::String(bytes) => Self::from_utf8(bytes).map_err(|_| Error::conversion("must be valid UTF-8")) }, |text| Ok(text.into());
    Bytes: "string", { Value::String(bytes) => Ok(Self(bytes)) }, |bytes| Ok(Value::String(bytes.0));
    Array: "array", { Value::Array(array) => Ok(array) }, |array| Ok(array.into());
    Object: "object", { Value::Object(object) => Ok(object) }, |object| Ok(object.into());
}

macro_rules! borrowed {
    ($($rust:ty: $php:literal, $into:expr;)*) => {$(
        impl IntoPhp for &$rust {
            fn php_type() -> String {
                $php.to_owned()
            }

            fn into_php(self) -> Result<Value> {
                Ok($into(self).into())
            }
        }
    )*};
}

borrowed! {
    str: "string", str::to_owned;
    String: "string", String::clone;
    Array: "array", Array::clone;
    Object: "object", Object::clone;
    Value: "mixed", Value::clone;
}

impl FromPhp for Value {
    fn from_php(value: Value) -> Result<Self> {
        Ok(value)
    }
}

impl IntoPhp for Value {
    fn into_php(self) -> Result<Value> {
        Ok(self)
    }
}

impl FromPhp for () {
    const READING: Reading = Reading::Nothing;

    fn from_php(_: Value) -> Result<Self> {
        Ok(())
    }
}

impl IntoPhp for () {
    fn php_type() -> String {
        "void".to_owned()
    }

    fn into_php(self) -> Result<Value> {
        Ok(Value::Null)
    }
}

impl<T: FromPhp> FromPhp for Option<T> {
    const READING: Reading = if matches!(T::READING, Reading::Flattened) { Reading::Flattened } else { Reading::Whole };

    fn php_type() -> String {
        nullable(T::php_type())
    }

    fn from_php(value: Value) -> Result<Self> {
        if matches!(value, Value::Null) { Ok(None) } else { T::from_php(value).map(Some) }
    }
}

impl<T: IntoPhp> IntoPhp for Option<T> {
    fn php_type() -> String {
        nullable(T::php_type())
    }

    fn into_php(self) -> Result<Value> {
        self.map_or(Ok(Value::Null), T::into_php)
    }
}

impl<T: IntoPhp, E: Into<Error>> IntoPhp for Result<T, E> {
    fn php_type() -> String {
        T::php_type()
    }

    fn into_php(self) -> Result<Value> {
        self.map_err(E::into)?.into_php()
    }
}

/// A copy of the value in the object.
impl<T: Class + Clone> FromPhp for T {
    fn php_type() -> String {
        T::NAME.to_owned()
    }

    fn from_php(value: Value) -> Result<Self> {
        if let Value::Object(object) = &value {
            object.with(|data: &mut T| data.clone())
        } else {
            Err(mismatch(T::NAME, &value))
        }
    }
}

impl<T: Class> IntoPhp for T {
    fn php_type() -> String {
        T::NAME.to_owned()
    }

    fn into_php(self) -> Result<Value> {
        Ok(Object::new(self).into())
    }
}

impl<T: serde::de::DeserializeOwned> FromPhp for Serde<T> {
    const READING: Reading = Reading::Flattened;

    fn from_php(value: Value) -> Result<Self> {
        T::deserialize(deserialize::Reader(value)).map(Self)
    }
}

impl<T: serde::Serialize> IntoPhp for Serde<T> {
    fn into_php(self) -> Result<Value> {
        self.0.serialize(serialize::Writer)
    }
}
