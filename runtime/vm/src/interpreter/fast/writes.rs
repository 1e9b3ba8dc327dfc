//! Fast paths that write to places.
//!
//! The op has the base in `a`, or a static property in its second cache word, and the value in `b`. Its first cache
//! word points to the ops of the steps, which the low half of `number` counts. Making an array unshared, or adding an
//! element that is about to be assigned, changes nothing that a miss afterwards would do twice.

use std::mem::ManuallyDrop;

use howdah_bytecode::{BinaryOp, TypeSet};

use super::arithmetic::{binary_op, numbers};
use super::strings::append_to;
use super::{Handled, Machine, defined};
use crate::interpreter::op::{Kind, OpFlags};
use crate::interpreter::{Facts, Op};
use crate::{Array, Property, Tag, Value};

/// Storage, and the property that has a say in what goes there.
type Target = (&'static mut Value, Option<&'static Property>);

#[inline(never)]
fn hashed_element<'a>(array: &'a mut Array, key: &Value, creates: bool) -> Option<&'a mut Value> {
    let key = defined(key)?.as_key()?;
    if creates { Some(array.entry(key)) } else { array.get_mut(key) }
}

/// Follows a reference, unless a property's type binds it.
#[inline(always)]
fn through(target: Target) -> Option<Target> {
    match target.0.as_reference() {
        None => Some(target),
        // SAFETY: see the top of the parent module.
        Some(reference) => (!reference.is_typed()).then(|| (unsafe { &mut *reference.cell().as_ptr() }, None)),
    }
}

/// Whether the property of `step` takes the object. If so, `op` keeps its class.
#[inline(never)]
fn remember_if_accepted(op: &Op, step: &Op, object: &Value) -> bool {
    // SAFETY: the step has cached its property.
    let accepts = unsafe { step.cached::<Property>(1) }.surely_accepts(object);
    object.as_object().filter(|_| accepts).inspect(|object| op.cache_pointer(1, object.class())).is_some()
}

impl Machine<'_> {
    #[inline(always)]
    fn steps(&self) -> &'static [Op] {
        // SAFETY: quickening has put their address and number there.
        unsafe {
            std::slice::from_raw_parts(self.op.cache[0].get() as *const Op, (self.op.number.get() & 0xffff) as usize)
        }
    }

    /// With `creates`, missing elements are added, and the last may be an undefined property.
    #[inline(always)]
    fn walk(&self, creates: bool) -> Option<Target> {
        // SAFETY: see the top of the parent module. A static property has been cached under this flag.
        let mut target: Target = unsafe {
            match self.has(OpFlags::A_CONSTANT) {
                true => (&mut *self.op.cached::<Property>(1).cell.as_ptr(), Some(self.op.cached(1))),
                false => (&mut *self.cell(self.op.a.get()).as_ptr(), None),
            }
        };
        for step in self.steps() {
            let (container, holder) = through(target)?;
            target = match step.kind() {
                Kind::PropertyStep => {
                    let (cell, property) = self.property(step, container.as_object()?)?;
                    // SAFETY: see the top of the parent module.
                    (unsafe { &mut *cell.as_ptr() }, Some(property))
                }
                _ if holder.is_some_and(Property::is_readonly) => return None,
                kind => {
                    if container.tag() == Tag::Null && creates && holder.is_none() {
                        *container = Array::new().into();
                    }
                    let array = container.as_array_mut()?;
                    let element = if kind == Kind::AppendStep {
                        creates.then(|| array.append(Value::NULL).ok())??
                    } else {
                        self.step_into(step, array, creates)?
                    };
                    (element, None)
                }
            };
            step.see(target.0.tag());
        }
        let (value, property) = through(target)?;
        let is_free = property.is_none_or(|property| !property.is_readonly() || value.tag() == Tag::Undefined);
        (is_free && value.tag() != Tag::Internal).then_some((value, property))
    }

    #[inline(always)]
    fn step_into(&self, step: &Op, array: &'static mut Array, creates: bool) -> Option<&'static mut Value> {
        let key = self.operand(step.b.get(), step.has(OpFlags::B_CONSTANT));
        if let Some(index) = key.as_int() {
            match array.data().packed().get(index as usize) {
                Some(element) if element.tag() != Tag::Undefined && array.reference_count() == 1 => {
                    // SAFETY: nothing else has the array.
                    return Some(unsafe { array.packed_element(index as usize) });
                }
                Some(element) if element.tag() != Tag::Undefined => {}
                _ => self.note_once(step, Facts::UNPACKED),
            }
        }
        hashed_element(array, key, creates)
    }

    #[inline(always)]
    fn release_place(&mut self) -> &mut Self {
        for step in self.steps().iter().filter(|step| step.has(OpFlags::B_CONSUMED)) {
            self.release(step.b.get());
        }
        self.release_both()
    }

    #[inline(always)]
    fn finish_write(&mut self, result: impl FnOnce() -> Value) -> Handled {
        if self.has(OpFlags::DISCARD) {
            return self.release_place().next_checked();
        }
        let result = result();
        self.release_place().produce_checked(result)
    }

    /// The value in `b`, with a count, where it is neither a reference nor undefined.
    #[inline(always)]
    fn take_value(&self, value: &Value) -> Value {
        if self.has(OpFlags::B_CONSUMED) { ManuallyDrop::into_inner(value.alias()) } else { value.clone() }
    }

    #[inline(always)]
    pub(super) fn assign(&mut self) -> Handled {
        // The count comes first, so that `$a[] = $a` copies the array.
        let value = defined(self.any_b())?.clone();
        let (target, _) =
            self.walk(true).filter(|(_, property)| property.is_none_or(|property| property.surely_accepts(&value)))?;
        let old = std::mem::replace(target, value);
        let result = (!self.has(OpFlags::DISCARD)).then(|| target.clone());
        drop(old);
        self.finish_write(|| result.unwrap_or_default())
    }

    /// `$a[key] = b`, with the offset of the key in the second cache word.
    #[inline(always)]
    pub(super) fn assign_index(&mut self) -> Handled {
        let (value, key) = (self.any_b(), self.slot(self.op.cache[1].get() as u16));
        if let (Some(array), Some(index)) = (self.a().as_array(), key.as_int())
            && array.reference_count() == 1
            && value.tag().is_in(TypeSet::MIXED - TypeSet::ARRAY)
            && let Some(old) = array.data().packed().get(index as usize)
            && old.tag().is_in(TypeSet::MIXED - TypeSet::COUNTED)
        {
            // SAFETY: nothing else has the array, and the old element needs no release.
            unsafe { std::ptr::from_mut(array.packed_element(index as usize)).write(self.take_value(value)) };
            return self.next();
        }
        self.fall_back(Kind::Assign)
    }

    /// `$this->name = b`, The variant is readonly. `dst` holds the tags that the property's type lets pass, and the second
    /// cache word the last class that has.
    #[inline(always)]
    pub(super) fn assign_own_property(&mut self) -> Handled {
        // SAFETY: an instance method always has `$this`, and the place has one step, which has cached its property.
        let (step, this) = unsafe { (self.op.cached::<Op>(0), self.slot(0).payload()) };
        let (cell, value) = (Self::field(this, step.number.get() as usize), self.any_b());
        let replaceable =
            if self.has(OpFlags::VARIANT) { TypeSet::UNDEFINED } else { TypeSet::UNDEFINED | TypeSet::MIXED };
        let passes = value.tag() as u16 & self.op.dst.get() != 0
            || value
                .as_object()
                .is_some_and(|object| self.op.caches(1, object.class()) || remember_if_accepted(self.op, step, value));
        if !passes || !cell.tag().is_in(replaceable) {
            return self.fall_back(Kind::Assign);
        }
        step.see(cell.tag());
        let old = cell.replace(self.take_value(value));
        if old.tag().is_counted() {
            drop(old);
            return self.next_checked();
        }
        self.next()
    }

    /// The high half of `number` is the operator.
    #[inline(always)]
    pub(super) fn update(&mut self) -> Handled {
        let (op, operand) = (binary_op(self.op.number.get() >> 16), defined(self.any_b())?);
        let (target, property) = self.walk(false)?;
        if op == BinaryOp::Concat {
            append_to(target.as_str_mut()?, operand)?;
        } else {
            let result = Value::from(numbers(op, target.as_number()?, operand.as_number()?)?);
            self.op.see(result.tag());
            (result.tag() == target.tag() || property.is_none_or(|property| property.surely_accepts(&result)))
                .then(|| *target = result)?;
        }
        self.finish_write(|| target.clone())
    }

    /// The high half of `number` is the step, and the variant gives the old value.
    #[inline(always)]
    pub(super) fn increment(&mut self) -> Handled {
        let (target, _) = self.walk(false)?;
        let old = target.as_int()?;
        let new = old.checked_add((self.op.number.get() >> 16).into())?;
        *target = Value::int(new);
        let result = if self.has(OpFlags::VARIANT) { old } else { new };
        self.finish_write(|| Value::int(result))
    }
}
