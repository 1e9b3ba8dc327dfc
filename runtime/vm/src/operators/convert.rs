//! Casts, and the names of types in messages.

use howdah_bytecode::CastType;
use howdah_numeric::{
    Number, Numeric, float_fits_int, float_to_int, parse_numeric, string_to_float, string_to_int, write_float,
};

use crate::{Array, KeyRef, Object, PropertyPurpose, Result, Str, Value, View, Vm, error, name};

impl Value {
    /// As a type in a message: `bool`, `int`, or the name of a class.
    pub fn type_name(&self) -> String {
        match self.view() {
            View::Null => "null",
            View::Bool(_) => "bool",
            View::Int(_) => "int",
            View::Float(_) => "float",
            View::String(_) => "string",
            View::Array(_) => "array",
            View::Resource(_) => "resource",
            View::Object(object) => return object.class().to_string(),
            View::Reference(reference) => return reference.get().type_name(),
        }
        .to_owned()
    }

    /// As [`Self::type_name`], but `true` and `false` for `bool`: what "… given" says.
    pub fn value_name(&self) -> String {
        self.plain().as_bool().map_or_else(|| self.type_name(), |flag| flag.to_string())
    }

    /// `(bool)`, without the warning about NAN that [`Self::is_true`] gives.
    #[inline]
    pub fn to_bool(&self) -> bool {
        match self.view() {
            View::Bool(flag) => flag,
            View::Null => false,
            View::Int(value) => value != 0,
            View::String(text) => !matches!(text.as_bytes(), b"" | b"0"),
            View::Array(array) => !array.is_empty(),
            View::Float(value) => value != 0.0,
            View::Object(object) => object.class().handlers.to_bool.is_none_or(|handler| handler(object)),
            View::Resource(_) => true,
            View::Reference(reference) => reference.get().to_bool(),
        }
    }

    #[inline]
    pub fn is_true(&self, vm: &mut Vm) -> Result<bool> {
        vm.warn_if_nan(self, "bool")?;
        Ok(self.to_bool())
    }

    /// `(int)`.
    #[inline]
    pub fn to_int(&self, vm: &mut Vm) -> Result<i64> {
        Ok(match self.view() {
            View::Int(value) => value,
            View::Float(value) => vm.cast_float_to_int(value)?,
            View::String(text) => string_to_int(text),
            View::Resource(resource) => resource.id(),
            View::Object(object) => vm.numeric_stand_in(object, "int")?.to_int(vm)?,
            View::Reference(reference) => reference.get().to_int(vm)?,
            View::Null | View::Bool(_) | View::Array(_) => self.to_bool().into(),
        })
    }

    /// `(float)`.
    #[inline]
    pub fn to_float(&self, vm: &mut Vm) -> Result<f64> {
        Ok(match self.view() {
            View::Float(value) => value,
            View::String(text) => string_to_float(text),
            View::Object(object) => vm.numeric_stand_in(object, "float")?.to_float(vm)?,
            View::Reference(reference) => reference.get().to_float(vm)?,
            _ => self.to_int(vm)? as f64,
        })
    }

    /// An int or a float, whichever the value is closer to. A string need not be numeric.
    pub fn to_number(&self, vm: &mut Vm) -> Result<Number> {
        Ok(match self.view() {
            View::Float(value) => Number::Float(value),
            View::String(text) => match parse_numeric(text) {
                Numeric::Whole(number) | Numeric::Leading(number) => number,
                Numeric::None => Number::Int(0),
            },
            View::Object(object) => vm.numeric_stand_in(object, "number")?.to_number(vm)?,
            View::Reference(reference) => reference.get().to_number(vm)?,
            _ => Number::Int(self.to_int(vm)?),
        })
    }

    /// `(string)`.
    #[inline]
    pub fn to_str(&self, vm: &mut Vm) -> Result<Str> {
        self.as_str().map_or_else(|| self.convert_to_str(vm), |text| Ok(text.clone()))
    }

    fn convert_to_str(&self, vm: &mut Vm) -> Result<Str> {
        Ok(match self.view() {
            View::String(text) => text.clone(),
            View::Int(value) => Str::from_int(value),
            View::Null | View::Bool(false) => Str::empty(),
            View::Bool(true) => Str::from_byte(b'1'),
            View::Float(value) => {
                vm.warn_if_nan(self, "string")?;
                float_text(value, vm.request.settings.precision)
            }
            View::Array(_) => {
                vm.warning("Array to string conversion")?;
                name!("Array").clone()
            }
            View::Resource(resource) => format!("Resource id #{}", resource.id()).into(),
            View::Object(object) => match object.class().magic().to_string {
                Some(method) => vm.call_on(&object.clone(), method, [])?.to_str(vm)?,
                None => {
                    return Err(error(format!("Object of class {} could not be converted to string", object.class())));
                }
            },
            View::Reference(reference) => reference.get().to_str(vm)?,
        })
    }

    /// `(array)`.
    pub fn to_array(&self, vm: &mut Vm) -> Result<Array> {
        vm.warn_if_nan(self, "array")?;
        Ok(match self.view() {
            View::Array(array) => array.clone(),
            View::Null => Array::new(),
            View::Object(object) if object.as_closure().is_none() => {
                vm.properties(&object.clone(), PropertyPurpose::ArrayCast)?.with_normal_keys()
            }
            View::Reference(reference) => reference.get().to_array(vm)?,
            _ => Array::from_iter([self.clone()]),
        })
    }

    /// `(object)`.
    pub fn to_object(&self, vm: &mut Vm) -> Result<Object> {
        vm.warn_if_nan(self, "object")?;
        match self.view() {
            View::Object(object) => Ok(object.clone()),
            View::Array(array) => vm.new_std_object(array),
            View::Null => vm.new_std_object(&Array::new()),
            View::Reference(reference) => reference.get().to_object(vm),
            _ => vm.new_std_object(&Array::from_entries([("scalar", self.clone())])),
        }
    }

    /// `(to)`, or with `nullable`, `(?to)`.
    pub fn cast(&self, vm: &mut Vm, to: CastType, nullable: bool) -> Result<Value> {
        Ok(match to {
            _ if nullable && self.plain().is_null() => Value::NULL,
            CastType::Bool => self.is_true(vm)?.into(),
            CastType::Int => self.to_int(vm)?.into(),
            CastType::Float => self.to_float(vm)?.into(),
            CastType::String => self.to_str(vm)?.into(),
            CastType::Array => self.to_array(vm)?.into(),
            CastType::Object => self.to_object(vm)?.into(),
        })
    }
}

/// A precision of -1 gives the shortest text that reads back the same.
pub(crate) fn float_text(value: f64, precision: i32) -> Str {
    let mut text = Vec::with_capacity(32);
    write_float(&mut text, value, precision);
    text.into()
}

impl Array {
    /// As a table of properties, where `7` is `"7"`.
    pub fn with_string_keys(&self) -> Array {
        if self.keys().all(|key| key.as_str().is_some()) {
            return self.clone();
        }
        let mut table = Array::map_with_capacity(self.len());
        self.iter().for_each(|(key, value)| table.insert(KeyRef::Str(&key.to_str()), value.to_element()));
        table
    }

    /// The reverse of [`Self::with_string_keys`].
    pub fn with_normal_keys(&self) -> Array {
        if self.keys().all(|key| key.as_str().is_none_or(|name| KeyRef::normalize(name) == key)) {
            return self.clone();
        }
        Array::from_entries(
            self.iter().map(|(key, value)| (key.as_str().map_or(key, KeyRef::normalize), value.to_element())),
        )
    }
}

impl Vm {
    #[inline]
    fn warn_if_nan(&mut self, value: &Value, target: &str) -> Result<()> {
        if value.as_float().is_some_and(f64::is_nan) {
            return self.warning(format!("unexpected NAN value was coerced to {target}"));
        }
        Ok(())
    }

    #[cold]
    fn numeric_stand_in(&mut self, object: &Object, target: &str) -> Result<Value> {
        if let Some(handler) = object.class().handlers.numeric_text {
            return handler(object).map(Value::from);
        }
        self.warning(format!("Object of class {} could not be converted to {target}", object.class()))?;
        Ok(Value::int(1))
    }

    #[inline]
    fn cast_float_to_int(&mut self, value: f64) -> Result<i64> {
        if !float_fits_int(value) {
            self.warning(format!("The float {} is not representable as an int, cast occurred", float_text(value, -1)))?;
        }
        Ok(float_to_int(value))
    }

    /// Where an int is needed and no cast was written. `source` is the string that the float was read from.
    pub fn float_to_int_implicitly(&mut self, value: f64, source: Option<&Str>) -> Result<i64> {
        let (integer, is_lossy) = match source {
            Some(text) => (string_to_int(text), !float_fits_int(value) || value.fract() != 0.0),
            None => (self.cast_float_to_int(value)?, value.is_nan() || (value.is_finite() && value.fract() != 0.0)),
        };
        if is_lossy {
            let from = source
                .map_or_else(|| format!("float {}", float_text(value, -1)), |text| format!("float-string \"{text}\""));
            self.deprecated(format!("Implicit conversion from {from} to int loses precision"))?;
        }
        Ok(integer)
    }
}
