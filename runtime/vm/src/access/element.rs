//! `$container[$key]`, read.

use howdah_bytecode::{Instruction, ReadMode, Step};

use crate::{Function, Key, KeyRef, Object, Result, Str, Thrown, Value, View, Vm, error, type_error};

/// Only the message for a key of the wrong type depends on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KeyUse {
    Access,
    Isset,
    Unset,
}

impl Value {
    /// The array key that an int or a string stands for. See [`Vm::array_key`] for other values.
    #[inline(always)]
    pub fn as_key(&self) -> Option<KeyRef<'_>> {
        self.as_int().map(KeyRef::Int).or_else(|| self.as_str().map(KeyRef::normalize))
    }
}

impl Vm {
    /// The key that `$array[$key]` uses, with PHP's warnings.
    #[inline]
    pub fn array_key(&mut self, key: &Value) -> Result<Key> {
        self.convert_key(key, KeyUse::Access)
    }

    pub(super) fn convert_key(&mut self, key: &Value, usage: KeyUse) -> Result<Key> {
        Ok(match key.view() {
            View::Int(index) => Key::Int(index),
            View::String(name) => KeyRef::normalize(name).to_key(),
            View::Bool(flag) => Key::Int(flag.into()),
            View::Float(float) => Key::Int(self.float_to_int_implicitly(float, None)?),
            View::Null => {
                if usage != KeyUse::Unset {
                    self.deprecated("Using null as an array offset is deprecated, use an empty string instead")?;
                }
                Key::Str(Str::empty())
            }
            View::Resource(resource) => {
                self.warning(format!("Resource ID#{0} used as offset, casting to integer ({0})", resource.id()))?;
                Key::Int(resource.id())
            }
            View::Reference(reference) => self.convert_key(&reference.get(), usage)?,
            View::Array(_) | View::Object(_) => {
                return Err(type_error(match usage {
                    KeyUse::Access => format!("Cannot access offset of type {} on array", key.type_name()),
                    KeyUse::Isset => format!("Cannot access offset of type {} in isset or empty", key.type_name()),
                    KeyUse::Unset => format!("Cannot unset offset of type {} on array", key.type_name()),
                }));
            }
        })
    }

    pub fn warn_undefined_key(&mut self, key: KeyRef<'_>) -> Result<()> {
        self.warning(format!("Undefined array key {key}"))
    }

    /// Neither the operands nor the result are references.
    pub fn read_element(&mut self, container: &Value, key: &Value, mode: ReadMode) -> Result<Value> {
        let quiet = mode == ReadMode::Quiet;
        match container.view() {
            View::Array(array) => {
                let key = self.convert_key(key, KeyUse::Access)?;
                match array.get(&key) {
                    Some(element) => return Ok(element.to_plain()),
                    None if quiet => {}
                    None => self.warn_undefined_key(key.as_ref())?,
                }
            }
            View::Object(object) => {
                let class = object.class();
                if let Some(handler) = class.handlers.read_element {
                    return handler(self, object, key, quiet);
                }
                if !quiet || self.call_offset_method(object, class.magic().offset_exists, [key.clone()])?.to_bool() {
                    return self.read_offset(object, key).map(Value::into_plain);
                }
            }
            View::Null if mode == ReadMode::Destructure => {}
            _ if mode == ReadMode::Destructure => {
                self.warning(format!("Cannot use {} as array", container.type_name()))?
            }
            View::String(text) => return self.read_string_offset(text, key, quiet),
            _ if quiet => {}
            _ => self.warning(format!("Trying to access array offset on {}", container.value_name()))?,
        }
        Ok(Value::NULL)
    }

    /// `isset($container[$key])`, or with `non_empty`, `!empty(…)`.
    pub fn has_element(&mut self, container: &Value, key: &Value, non_empty: bool) -> Result<bool> {
        let element = match container.view() {
            View::Array(array) => array.get(self.convert_key(key, KeyUse::Isset)?).map(Value::to_plain),
            View::String(text) => super::string_offset::peek(self, text, key)?,
            View::Object(object) => {
                let (class, magic) = (object.class(), object.class().magic());
                if let Some(handler) = class.handlers.has_element
                    && let Some(answer) = handler(self, object, key, non_empty)?
                {
                    return Ok(answer);
                }
                let exists = self.call_offset_method(object, magic.offset_exists, [key.clone()])?.to_bool();
                return Ok(exists
                    && (!non_empty || self.call_offset_method(object, magic.offset_get, [key.clone()])?.to_bool()));
            }
            _ => None,
        };
        Ok(element.is_some_and(|element| if non_empty { element.to_bool() } else { !element.is_null() }))
    }

    /// Whether the nearest PHP code is writing to a place with `[]` in it, which `ArrayAccess` sees as a null key.
    pub fn is_appending(&self) -> bool {
        use Instruction::{Assign, AssignReference, Increment, MakeReference, PassPlace, Update};
        let Some(frame) = self.user_frame() else { return false };
        let prototype = &frame.function().prototype;
        match prototype.code[frame.position().index()] {
            Assign { place, .. }
            | Update { place, .. }
            | Increment { place, .. }
            | MakeReference { place, .. }
            | AssignReference { place, .. }
            | PassPlace { place, .. } => prototype.places[place.index()].steps.contains(&Step::Append),
            _ => false,
        }
    }

    /// `$object[$key]`. The result may be a reference.
    pub(super) fn read_offset(&mut self, object: &Object, key: &Value) -> Result<Value> {
        match object.class().handlers.read_element {
            Some(handler) => handler(self, object, key, false),
            None => self.call_offset_method(object, object.class().magic().offset_get, [key.clone()]),
        }
    }

    /// `$object[$key] = $value`.
    pub(super) fn write_offset(&mut self, object: &Object, key: Value, value: Value) -> Result<()> {
        match object.class().handlers.write_element {
            Some(handler) => handler(self, object, &key, value),
            None => self.call_offset_method(object, object.class().magic().offset_set, [key, value]).map(drop),
        }
    }

    /// Calls a method of `ArrayAccess`. The result may be a reference.
    pub(super) fn call_offset_method<const N: usize>(
        &mut self,
        object: &Object,
        method: Option<&'static Function>,
        arguments: [Value; N],
    ) -> Result<Value> {
        self.call_on_for_reference(object, method.ok_or_else(|| not_array_access(object))?, arguments)
    }
}

#[cold]
fn not_array_access(object: &Object) -> Thrown {
    error(format!("Cannot use object of type {} as array", object.class()))
}
