//! PHP values from Rust's, and from the compiler's literals.

use howdah_bytecode::{Literal, LiteralKey};
use howdah_numeric::Number;

use super::{Array, Key, KeyRef, Str, Value};

macro_rules! conversions {
    ($($from:ty => |$name:ident| $value:expr;)*) => {$(
        impl From<$from> for Value {
            #[inline(always)]
            fn from($name: $from) -> Self {
                $value
            }
        }
    )*};
}

conversions! {
    () => |_unit| Value::NULL;
    bool => |value| Value::bool(value);
    i64 => |value| Value::int(value);
    i32 => |value| Value::int(value.into());
    u32 => |value| Value::int(value.into());
    usize => |value| Value::int(value as i64);
    f64 => |value| Value::float(value);
    &str => |text| Str::from(text).into();
    String => |text| Str::from(text).into();
    &[u8] => |bytes| Str::new(bytes).into();
    Vec<u8> => |bytes| Str::new(&bytes).into();
    &Value => |value| value.clone();
    Number => |number| match number {
        Number::Int(value) => Value::int(value),
        Number::Float(value) => Value::float(value),
    };
    Key => |key| match key {
        Key::Int(index) => index.into(),
        Key::Str(name) => name.into(),
    };
    KeyRef<'_> => |key| key.to_key().into();
    &Literal => |literal| match literal {
        Literal::Null => Value::NULL,
        Literal::Bool(value) => Value::bool(*value),
        Literal::Int(value) => Value::int(*value),
        Literal::Float(value) => Value::float(*value),
        Literal::String(text) => Str::intern(text).into(),
        Literal::Array(entries) => literal_array(entries).into(),
    };
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Value::NULL, Into::into)
    }
}

fn literal_array(entries: &[(LiteralKey, Literal)]) -> Array {
    let is_list = entries.iter().zip(0..).all(|((key, _), index)| *key == LiteralKey::Int(index));
    let mut array = if is_list { Array::with_capacity(entries.len()) } else { Array::map_with_capacity(entries.len()) };
    for (key, value) in entries {
        match key {
            LiteralKey::Int(index) => array.insert(*index, value),
            LiteralKey::String(name) => array.insert(KeyRef::Str(&Str::intern(name)), value),
        }
    }
    array
}
