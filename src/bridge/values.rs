//! Copies values into PHP and out of it.

use howdah_vm::{self as vm, KeyRef, View, Vm, heap};

use super::OrError;
use crate::convert::Reading;
use crate::host::Instance;
use crate::value::Handles;
use crate::{Array, Error, Key, Object, Result, Value};

/// Rust compares, prints and drops a value by recursion, on a stack that may be small.
const MAX_DEPTH: usize = 256;
/// What an element takes in Rust, roughly.
const ELEMENT_SIZE: usize = 80;

struct Export<'a> {
    vm: &'a mut Vm,
    flattens: bool,
    /// PHP shares what the copy repeats, so a small value can make a vast one. The memory limit bounds it.
    size: usize,
}

#[inline]
pub fn export(vm: &mut Vm, value: &vm::Value, reading: Reading) -> Result<Value> {
    match value.view() {
        _ if reading == Reading::Nothing => Ok(Value::Null),
        View::Int(integer) => Ok(Value::Int(integer)),
        _ => Export { vm, flattens: reading == Reading::Flattened, size: 0 }.value(value, 0),
    }
}

impl Export<'_> {
    fn value(&mut self, value: &vm::Value, depth: usize) -> Result<Value> {
        Ok(match value.plain().view() {
            View::Null | View::Reference(_) => Value::Null,
            View::Bool(flag) => Value::Bool(flag),
            View::Int(integer) => Value::Int(integer),
            View::Float(float) => Value::Float(float),
            View::String(text) => Value::String(self.bytes(text)?),
            View::Array(array) => self.array(array, depth)?,
            View::Object(object) if self.flattens => self.properties(object, depth)?,
            View::Object(object) => self.vm.state::<Handles>().export(object).into(),
            View::Resource(_) => return Err(Error::conversion("must not be or hold a resource")),
        })
    }

    fn charge(&mut self, size: usize) -> Result<()> {
        self.size += size;
        let fits = self.size <= heap().allocator.limit();
        if fits {
            self.vm.poll().or_error(self.vm)
        } else {
            Err(Error::conversion("must fit the memory limit once it is copied"))
        }
    }

    fn bytes(&mut self, text: &[u8]) -> Result<Vec<u8>> {
        self.charge(text.len()).map(|()| text.to_vec())
    }

    fn array(&mut self, array: &vm::Array, depth: usize) -> Result<Value> {
        if depth == MAX_DEPTH {
            return Err(Error::conversion(format!("must not hold itself, nor be nested more than {MAX_DEPTH} deep")));
        }
        self.charge((array.len() + 1) * ELEMENT_SIZE)?;
        let entry = |(key, value): (KeyRef<'_>, &vm::Value)| {
            let key = match key {
                KeyRef::Int(index) => Key::Int(index),
                KeyRef::Str(name) => self.bytes(name)?.into(),
            };
            Ok((key, self.value(value, depth + 1)?))
        };
        array.iter().map(entry).collect::<Result<Array>>().map(Value::Array)
    }

    fn properties(&mut self, object: &vm::Object, depth: usize) -> Result<Value> {
        let properties = self.vm.visible_properties(object, None).or_error(self.vm)?;
        match properties.get("value").or(properties.get("name")).filter(|_| object.class().is_enum()) {
            Some(case) => self.value(case, depth),
            None => self.array(&properties, depth),
        }
    }
}

#[inline]
pub fn import(vm: &mut Vm, value: &Value) -> Result<vm::Value> {
    Ok(match value {
        Value::Null => vm::Value::NULL,
        Value::Bool(flag) => (*flag).into(),
        Value::Int(integer) => (*integer).into(),
        Value::Float(float) => (*float).into(),
        Value::String(bytes) => bytes[..].into(),
        Value::Array(array) => import_array(vm, array)?.into(),
        Value::Object(object) => import_object(vm, object)?.into(),
    })
}

fn import_array(vm: &mut Vm, array: &Array) -> Result<vm::Array> {
    vm.check_native_stack().or_error(vm)?;
    let mut copy = vm::Array::new();
    for (key, value) in array.iter() {
        let value = import(vm, value)?;
        match key {
            Key::Int(index) => copy.insert(*index, value),
            Key::String(name) => copy.insert(&name[..], value),
        }
    }
    Ok(copy)
}

pub fn import_object(vm: &mut Vm, handle: &Object) -> Result<vm::Object> {
    if let Some(object) = vm.state::<Handles>().find(handle) {
        return Ok(object);
    }
    let foreign = || Error::conversion(format!("the {} object belongs to another context", handle.class()));
    let data = handle.data().ok_or_else(foreign)?;
    let object = vm.class(handle.class()).and_then(|class| vm.instantiate(class)).or_error(vm)?;
    Instance::fill(&object, data).or_error(vm)?;
    vm.state::<Handles>().adopt(handle, &object);
    Ok(object)
}
