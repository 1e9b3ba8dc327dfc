//! What each kind of write does at the end of its [`Path`].

use howdah_bytecode::{BinaryOp, TypeSet};

use super::element::KeyUse;
use super::path::{Holder, not_an_object};
use super::property_write::PropertyTarget;
use super::{Path, PathStep, PropertyLookup};
use crate::types::describe_typed;
use crate::{Object, Ref, Result, Str, Tag, Value, View, Vm, error, type_error};

/// The end of a path, where an object may have a say.
enum Target {
    Stored,
    Property(Object, Str),
    Offset(Object, Value),
    Byte { key: Value, len: usize },
}

impl Vm {
    /// Assigns to storage, under the types that bind it. Returns the value as it was stored.
    pub(super) fn store(&mut self, holder: Holder, mut value: Value) -> Result<Value> {
        if let Some(property) = holder.property {
            // Coercion may run PHP code, but a declared property does not move.
            value = self.coerce_for_property(property, value, self.is_strict())?;
        }
        if holder.cell().tag() == Tag::Reference {
            let reference = holder.cell().make_reference();
            if reference.is_typed() {
                value = self.coerce_for_reference(&reference, value, self.is_strict())?;
            }
            reference.cell().set(value.clone());
        } else {
            holder.cell().set(value.clone());
        }
        Ok(value)
    }
}

impl Path {
    /// Walks to the container of the last step. `action` words the error for a property of something else.
    fn target(&mut self, vm: &mut Vm, action: &str) -> Result<Target> {
        self.check_root()?;
        let Some(last) = self.steps.len().checked_sub(1) else { return Ok(Target::Stored) };
        let Some(holder) = self.walk(vm, last)? else { return Ok(Target::Stored) };
        Ok(match (&self.steps[last], holder.value().view()) {
            (PathStep::Property(name), View::Object(object)) => Target::Property(object.clone(), name.clone()),
            (PathStep::Property(name), _) => return Err(not_an_object(action, name, holder.value())),
            (PathStep::Element(key), View::Object(object)) => Target::Offset(object.clone(), key.clone()),
            (PathStep::Append, View::Object(object)) => Target::Offset(object.clone(), Value::NULL),
            (PathStep::Element(key), View::String(text)) => Target::Byte { key: key.clone(), len: text.len() },
            _ => Target::Stored,
        })
    }

    fn storage(&mut self, vm: &mut Vm) -> Result<Holder> {
        self.walk(vm, self.steps.len())?.ok_or_else(|| error("Cannot write to an element that does not exist"))
    }

    /// Returns the value as it was stored.
    pub fn assign(&mut self, vm: &mut Vm, value: Value) -> Result<Value> {
        match self.target(vm, "assign")? {
            Target::Stored => self.storage(vm).and_then(|holder| vm.store(holder, value)),
            Target::Property(object, name) => vm.write_property(&object, &name, value, self.scope),
            Target::Offset(object, key) => vm.write_offset(&object, key, value.clone()).map(|()| value),
            Target::Byte { key, len } => {
                let Some((index, byte)) = vm.prepare_byte_write(len, &key, &value)? else { return Ok(Value::NULL) };
                if let Some(text) = self.walk(vm, self.steps.len() - 1)?.and_then(|holder| holder.value().as_str_mut())
                {
                    text.resize(text.len().max(index + 1), b' ');
                    text.make_mut()[index] = byte;
                }
                Ok(Str::from_byte(byte).into())
            }
        }
    }

    /// Reads, computes and writes back, through `__get` and `__set` and their like where those stand in between.
    /// `compute` gets the old value and, until it runs PHP code, its storage.
    fn modify(
        &mut self,
        vm: &mut Vm,
        action: &str,
        compute: impl FnOnce(&mut Vm, Option<Holder>, Value) -> Result<Value>,
    ) -> Result<Value> {
        match self.target(vm, action)? {
            Target::Property(object, name) => {
                let new = match vm.property_target(&object, &name, self.scope, self.property_intent())? {
                    PropertyTarget::Stored(holder) => compute(vm, Some(holder), holder.value().clone())?,
                    PropertyTarget::Elsewhere(instance) => {
                        self.anchor(instance.into(), self.steps.len() - 1);
                        return self.modify(vm, action, compute);
                    }
                    PropertyTarget::Guarded => {
                        let old = vm.read_property(&object, &name, self.scope, false)?;
                        match compute(vm, None, old.clone()) {
                            // PHP goes on to the write, whose own error is then the one to be seen.
                            Err(thrown)
                                if self.intent == super::Intent::Increment
                                    && object.class().property(&name).is_some_and(|it| it.is_readonly()) =>
                            {
                                return Err(match vm.write_property(&object, &name, old, self.scope) {
                                    Err(refusal) => vm.supersede(refusal, Some(thrown)),
                                    Ok(_) => thrown,
                                });
                            }
                            computed => computed?,
                        }
                    }
                };
                // Unlike an assignment, this asks a typed reference before the property.
                let stored = object
                    .class()
                    .property(&name)
                    .and_then(|property| object.property_cell(property)?.get().into_reference());
                let new = match stored {
                    Some(reference) => vm.coerce_for_reference(&reference, new, vm.is_strict())?,
                    None => new,
                };
                vm.write_property(&object, &name, new, self.scope)
            }
            Target::Offset(object, key) if action == "assign" => {
                let old = vm.read_offset(&object, &key)?.into_plain();
                let new = compute(vm, None, old)?;
                vm.write_offset(&object, key, new.clone()).map(|()| new)
            }
            _ => {
                let holder = self.storage(vm)?;
                let old = Some(holder.value().clone()).filter(Value::is_defined).unwrap_or_default();
                let new = compute(vm, Some(holder), old)?;
                let holder = self.storage(vm)?;
                vm.store(if holder.cell().tag() == Tag::Reference { Holder::plain(holder.cell()) } else { holder }, new)
            }
        }
    }

    /// `place op= operand`.
    pub fn update(&mut self, vm: &mut Vm, op: BinaryOp, operand: &Value) -> Result<Value> {
        self.modify(vm, "assign", |vm, holder, old| match holder {
            Some(holder) if Vm::works_in_place(op, &old, operand) => {
                drop(old);
                vm.binary_in_place(op, holder.value(), operand)
            }
            _ => vm.binary(op, old, operand),
        })
    }

    /// Returns the old value and the new.
    pub fn increment(&mut self, vm: &mut Vm, decrement: bool) -> Result<(Value, Value)> {
        let mut before = Value::NULL;
        let after = self.modify(vm, "increment/decrement", |vm, holder, old| {
            let new = vm.increment(&old, decrement)?;
            if let Some(holder) = holder.filter(|_| old.tag() == Tag::Int && new.tag() == Tag::Float) {
                check_overflow(holder, decrement)?;
            }
            before = old;
            Ok(new)
        })?;
        Ok((before, after))
    }

    /// `&place`.
    pub fn make_reference(&mut self, vm: &mut Vm) -> Result<Ref> {
        let holder = self.storage(vm)?;
        let Some(property) = holder.property.filter(|_| holder.cell().tag() != Tag::Reference) else {
            return Ok(holder.cell().make_reference());
        };
        if !holder.cell().is_defined()
            && property.declared_type.as_ref().is_some_and(|declared| !declared.decl.allows_null())
        {
            let kind = if property.is_static() { "static property" } else { "property" };
            return Err(error(format!("Cannot access uninitialized non-nullable {kind} {property} by reference")));
        }
        let reference = holder.cell().make_reference();
        reference.add_source(property);
        Ok(reference)
    }

    /// `place =& reference`.
    pub fn bind(&mut self, vm: &mut Vm, reference: Ref) -> Result<()> {
        let holder = match self.target(vm, "modify")? {
            Target::Property(object, name) => match vm.property_target(&object, &name, self.scope, self.intent)? {
                PropertyTarget::Stored(holder) => holder,
                PropertyTarget::Elsewhere(instance) => {
                    self.anchor(instance.into(), self.steps.len() - 1);
                    return self.bind(vm, reference);
                }
                PropertyTarget::Guarded => {
                    if !matches!(object.class().find_property(&name, self.scope), PropertyLookup::Declared(it) if it.is_hooked())
                    {
                        vm.guarded_property(&object, &name, self.scope, self.intent)?;
                    }
                    return Err(error("Cannot assign by reference to overloaded object"));
                }
            },
            Target::Offset(..) => {
                self.storage(vm)?;
                return Err(error("Cannot assign by reference to an array dimension of an object"));
            }
            Target::Stored | Target::Byte { .. } => self.storage(vm)?,
        };
        if let Some(property) = holder.property {
            vm.bind_to_property(&reference, property)?;
            holder.cell().get().as_reference().inspect(|old| old.remove_source(property));
        }
        holder.cell().set(reference.into());
        Ok(())
    }

    /// The path has at least one step.
    pub fn unset(&mut self, vm: &mut Vm) -> Result<()> {
        let last = self.steps.len() - 1;
        let Some(holder) = self.walk(vm, last)? else { return Ok(()) };
        match (&self.steps[last], holder.value().view()) {
            (PathStep::Property(name), View::Object(object)) => vm.unset_property(&object.clone(), name, self.scope),
            (PathStep::Property(_) | PathStep::Append, _) | (_, View::Null) => Ok(()),
            (PathStep::Element(key), View::Array(_)) => match (key.as_key(), holder.value().as_array_mut()) {
                (Some(key), Some(array)) => Ok(drop(array.remove(key))),
                _ => self.convert_key(vm, last, KeyUse::Unset).and_then(|_| self.unset(vm)),
            },
            (PathStep::Element(key), View::Object(object)) => {
                let (object, class) = (object.clone(), object.class());
                match class.handlers.unset_element {
                    Some(handler) if handler(vm, &object, key, ())? => Ok(()),
                    _ => vm.call_offset_method(&object, class.magic().offset_unset, [key.clone()]).map(drop),
                }
            }
            (_, View::String(_)) => Err(error("Cannot unset string offsets")),
            (_, View::Bool(false)) => vm.deprecated("Automatic conversion of false to array is deprecated"),
            _ => Err(error("Cannot unset offset in a non-array variable")),
        }
    }
}

fn check_overflow(holder: Holder, decrement: bool) -> Result<()> {
    let (properties, through) = holder.constraints();
    let refuses_float = |property: &&crate::Property| {
        property.declared_type.as_ref().is_some_and(|it| !it.accepted.contains(TypeSet::FLOAT))
    };
    let Some(property) = properties.into_iter().find(refuses_float) else { return Ok(()) };
    let (action, limit) = if decrement { ("decrement", "minimal") } else { ("increment", "maximal") };
    Err(type_error(format!("Cannot {action} {through}{} past its {limit} value", describe_typed(property))))
}

impl Vm {
    /// True where `left op= right` keeps the type of `left` and runs no PHP code, so that it need not copy `left`.
    pub(crate) fn works_in_place(op: BinaryOp, left: &Value, right: &Value) -> bool {
        match (op, left.view()) {
            (BinaryOp::Concat, View::String(_)) => {
                right.tag().is_in(TypeSet::SCALAR | TypeSet::NULL) && !right.as_float().is_some_and(f64::is_nan)
            }
            (BinaryOp::Add, View::Array(_)) => right.tag() == Tag::Array,
            _ => false,
        }
    }

    /// Only running out of memory makes it fail, and then nothing reads `left` again.
    pub(crate) fn binary_in_place(&mut self, op: BinaryOp, left: &mut Value, right: &Value) -> Result<Value> {
        *left = self.binary(op, std::mem::take(left), right)?;
        Ok(left.clone())
    }
}
