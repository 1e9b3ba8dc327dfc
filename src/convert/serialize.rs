//! From serde's data model to PHP's. A variant with data becomes an array with one key, its name.

use serde::ser::{self, Serialize};

use super::IntoPhp;
use super::collections::to_key;
use crate::{Array, Error, Key, Result, Value};

impl ser::Error for Error {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        Self::conversion(message.to_string())
    }
}

pub struct Writer;

#[derive(Default)]
pub struct ArrayWriter {
    array: Array,
    variant: Option<&'static str>,
    next_key: Option<Key>,
}

impl ArrayWriter {
    fn of(variant: &'static str) -> Self {
        Self { variant: Some(variant), ..Self::default() }
    }

    fn add(&mut self, key: Option<Key>, value: &(impl Serialize + ?Sized)) -> Result<()> {
        let key = key.unwrap_or(Key::Int(self.array.len() as i64));
        Ok(drop(self.array.insert(key, value.serialize(Writer)?)))
    }

    fn finish(self) -> Result<Value> {
        Ok(match self.variant {
            Some(variant) => Array::from_iter([(variant, self.array)]).into(),
            None => self.array.into(),
        })
    }
}

macro_rules! scalars {
    ($($method:ident: $rust:ty),*) => {$(
        fn $method(self, value: $rust) -> Result<Value> {
            value.into_php()
        }
    )*};
}

impl ser::Serializer for Writer {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = ArrayWriter;
    type SerializeTuple = ArrayWriter;
    type SerializeTupleStruct = ArrayWriter;
    type SerializeTupleVariant = ArrayWriter;
    type SerializeMap = ArrayWriter;
    type SerializeStruct = ArrayWriter;
    type SerializeStructVariant = ArrayWriter;

    scalars!(serialize_bool: bool, serialize_f32: f32, serialize_f64: f64, serialize_str: &str);
    scalars!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64);
    scalars!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64);

    fn serialize_char(self, character: char) -> Result<Value> {
        Ok(character.to_string().into())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value> {
        Ok(Value::String(bytes.to_vec()))
    }

    fn serialize_none(self) -> Result<Value> {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<Value> {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Value> {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Result<Value> {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result<Value> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Value> {
        Ok(Array::from_iter([(variant, value.serialize(self)?)]).into())
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<ArrayWriter> {
        Ok(ArrayWriter::default())
    }

    fn serialize_tuple(self, _: usize) -> Result<ArrayWriter> {
        Ok(ArrayWriter::default())
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<ArrayWriter> {
        Ok(ArrayWriter::default())
    }

    fn serialize_tuple_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Result<ArrayWriter> {
        Ok(ArrayWriter::of(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<ArrayWriter> {
        Ok(ArrayWriter::default())
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<ArrayWriter> {
        Ok(ArrayWriter::default())
    }

    fn serialize_struct_variant(self, _: &'static str, _: u32, variant: &'static str, _: usize) -> Result<ArrayWriter> {
        Ok(ArrayWriter::of(variant))
    }
}

macro_rules! compounds {
    ($($trait:ident::$method:ident($($name:ident)?),)*) => {$(
        impl ser::$trait for ArrayWriter {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<()> {
                self.add(None$(.or(Some($name.into())))?, value)
            }

            fn end(self) -> Result<Value> {
                self.finish()
            }
        }
    )*};
}

compounds! {
    SerializeSeq::serialize_element(),
    SerializeTuple::serialize_element(),
    SerializeTupleStruct::serialize_field(),
    SerializeTupleVariant::serialize_field(),
    SerializeStruct::serialize_field(name),
    SerializeStructVariant::serialize_field(name),
}

impl ser::SerializeMap for ArrayWriter {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        Ok(self.next_key = Some(to_key(key.serialize(Writer)?)?))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key = self.next_key.take();
        self.add(key, value)
    }

    fn end(self) -> Result<Value> {
        self.finish()
    }
}
