//! Fast paths that read elements and build literals.

use std::mem::ManuallyDrop;

use howdah_bytecode::{CaptureMode, Operand, TypeSet};

use super::branches::truth;
use super::{Handled, Machine, defined};
use crate::interpreter::Facts;
use crate::interpreter::op::{Kind, OpFlags};
use crate::{Array, Function, KeyRef, Str, Tag, Value, View};

/// The byte at an offset, which counts from the end if it is negative.
#[inline(always)]
fn byte_at(text: &Str, key: &Value) -> Option<Option<u8>> {
    let offset = key.as_int()?;
    Some(text.get(offset.wrapping_add(if offset < 0 { text.len() as i64 } else { 0 }) as usize).copied())
}

/// Looks first where the site last found the name, which it keeps in `hint`.
#[inline(always)]
fn find_named<'a>(array: &'a Array, name: &Str, hint: &std::cell::Cell<u64>) -> Option<&'a Value> {
    #[inline(never)]
    fn search<'a>(array: &'a Array, name: &Str, hint: &std::cell::Cell<u64>) -> Option<&'a Value> {
        let position = array.position_of(KeyRef::Str(name))?;
        hint.set(position as u64);
        array.entry_at(position).map(|(_, value)| value)
    }
    array.get_at_hint(hint.get() as usize, name).or_else(|| search(array, name, hint))
}

impl Machine<'_> {
    /// The element for an int or string key; `None` outside for any other key.
    #[inline(always)]
    fn element(&self, array: &'static Array, key: &Value) -> Option<Option<&'static Value>> {
        if let Some(index) = key.as_int() {
            match array.data().packed().get(index as usize) {
                Some(element) if element.tag() != Tag::Undefined => return Some(Some(element)),
                _ => self.note_once(self.op, Facts::UNPACKED),
            }
        }
        Some(array.get(key.as_key()?))
    }

    /// The variant reads quietly.
    #[inline(always)]
    fn produce_element(&mut self, element: Option<&Value>) -> Handled {
        let value = match element {
            Some(element) => self.load(element)?,
            None => self.has(OpFlags::VARIANT).then_some(Value::NULL)?,
        };
        if self.has(OpFlags::A_CONSUMED | OpFlags::B_CONSUMED) {
            self.release_both().produce_checked(value)
        } else {
            self.produce_seen(value)
        }
    }

    #[inline(always)]
    pub(super) fn get_packed_element(&mut self) -> Handled {
        let element = self.any_a().as_array().zip(self.any_b().as_int());
        match element.and_then(|(array, index)| array.data().packed().get(index as usize)) {
            Some(element) if element.tag().is_in(TypeSet::MIXED) => self.produce_element(Some(element)),
            _ => self.fall_back(Kind::GetAnyElement),
        }
    }

    /// `number` is one for destructuring.
    #[inline(always)]
    pub(super) fn get_any_element(&mut self) -> Handled {
        let (container, key) = (defined(self.any_a())?, defined(self.any_b())?);
        let byte = match container.view() {
            View::Array(array) => return self.produce_element(self.element(array, key)?),
            View::String(text) if self.op.number.get() == 0 => byte_at(text, key)?,
            _ => return None,
        };
        (byte.is_some() || self.has(OpFlags::VARIANT)).then_some(())?;
        self.release_both().produce_checked(byte.map(Str::from_byte).into())
    }

    /// The cache holds the name, and a hint.
    #[inline(always)]
    pub(super) fn get_named_element(&mut self) -> Handled {
        // SAFETY: a string is a pointer, and the function's constants keep this one alive.
        let name = unsafe { &*self.op.cache[0].as_ptr().cast::<Str>() };
        self.produce_element(find_named(defined(self.any_a())?.as_array()?, name, &self.op.cache[1]))
    }

    /// The variant is for `empty`.
    #[inline(always)]
    pub(super) fn isset_element(&mut self) -> Handled {
        let (container, key) = (defined(self.any_a())?, defined(self.any_b())?);
        let is_present = match container.view() {
            View::Array(array) => match self.element(array, key)? {
                Some(element) if self.has(OpFlags::VARIANT) => truth(element)?,
                Some(element) => !defined(element)?.is_null(),
                None => false,
            },
            View::String(text) if !self.has(OpFlags::VARIANT) => byte_at(text, key)?.is_some(),
            _ => return None,
        };
        self.release_both().conclude(is_present)
    }

    /// The cache holds the list of items.
    #[inline(always)]
    pub(super) fn new_array(&mut self, shape: Option<&Array>) -> Handled {
        // SAFETY: the prototype owns the list.
        let items = unsafe { self.op.cached::<Box<[Operand]>>(0) };
        items.iter().all(|&item| self.listed(item).tag().is_in(TypeSet::MIXED)).then_some(())?;
        let take = |item: Operand| match item {
            Operand::Temp(_) => ManuallyDrop::into_inner(self.listed(item).alias()),
            _ => self.listed(item).clone(),
        };
        let mut rest = items.iter().copied();
        let array = match shape {
            Some(shape) => shape.with_same_keys(|_| rest.next().map(take).unwrap_or_default()),
            None => Array::from_fn(items.len(), |index| take(items[index])),
        };
        self.produce_checked(array.into())
    }

    /// The cache holds the function.
    #[inline(always)]
    pub(super) fn new_closure(&mut self) -> Handled {
        // SAFETY: quickening has put it there.
        let function = unsafe { self.op.cached::<Function>(0) };
        let mut by_value = function.prototype.captures.iter().filter(|capture| capture.mode == CaptureMode::Value);
        by_value.all(|capture| self.frame.local(capture.outer).is_defined()).then_some(())?;
        let closure = self.vm.create_closure(self.frame, function).ok()?;
        self.produce_checked(closure.into())
    }
}
