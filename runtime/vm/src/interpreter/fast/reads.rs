//! Fast paths that read elements, properties and constants, build literals, and iterate over arrays.

use std::mem::ManuallyDrop;

use howdah_bytecode::{CaptureMode, Operand, TypeSet};

use super::branches::truth;
use super::{Handled, Machine, defined};
use crate::interpreter::op::OpFlags;
use crate::interpreter::{Facts, Op};
use crate::{Array, Class, Function, KeyRef, Object, Property, Str, Tag, Value, ValueCell, View};

/// The element for an int or string key; `None` outside for any other key.
#[inline(never)]
fn look_up<'a>(array: &'a Array, key: &Value) -> Option<Option<&'a Value>> {
    Some(array.get(defined(key)?.as_key()?))
}

/// Looks first where the site last found the name, which it keeps in `hint`.
#[inline(always)]
pub(super) fn find_named<'a>(array: &'a Array, name: &Str, hint: &std::cell::Cell<u64>) -> Option<&'a Value> {
    #[inline(never)]
    fn search<'a>(array: &'a Array, name: &Str, hint: &std::cell::Cell<u64>) -> Option<&'a Value> {
        let position = array.position_of(KeyRef::Str(name))?;
        hint.set(position as u64);
        array.entry_at(position).map(|(_, value)| value)
    }
    array.get_at_hint(hint.get() as usize, name).or_else(|| search(array, name, hint))
}

impl Machine<'_> {
    /// Notes a fact about a site whose fast path covers the case, so that no miss would.
    #[inline(always)]
    pub(super) fn note_once(&self, site: &Op, fact: Facts) {
        #[cold]
        fn note(function: &Function, site: &Op, fact: Facts) {
            let index = (std::ptr::from_ref(site) as usize - function.first_op.get() as usize) / size_of::<Op>();
            function.code().profile(howdah_bytecode::Label(index as u32)).note(fact);
            site.seen.update(|seen| seen | Op::NOTED);
        }
        if site.seen.get() & Op::NOTED == 0 {
            note(self.frame.function(), site, fact);
        }
    }

    #[inline(always)]
    fn element(&self, array: &'static Array, key: &Value) -> Option<Option<&'static Value>> {
        if let Some(index) = key.as_int() {
            match array.data().packed().get(index as usize) {
                Some(element) if element.tag() != Tag::Undefined => return Some(Some(element)),
                _ => self.note_once(self.op, Facts::UNPACKED),
            }
        }
        look_up(array, key)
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

    /// A copy of what is stored somewhere. The profile is told if that is a reference.
    #[inline(always)]
    fn load(&self, stored: &Value) -> Option<Value> {
        if stored.tag().is_in(TypeSet::MIXED) {
            return Some(stored.clone());
        }
        std::hint::cold_path();
        stored.as_reference().inspect(|_| self.op.see(Tag::Reference)).map(|reference| reference.get())
    }

    /// `number` is one for destructuring.
    #[inline(always)]
    pub(super) fn get_element(&mut self) -> Handled {
        let (container, key) = (defined(self.any_a())?, self.any_b());
        if let Some(array) = container.as_array() {
            return self.produce_element(self.element(array, key)?);
        }
        let text = container.as_str().filter(|_| self.op.number.get() == 0)?;
        let byte = Str::from_byte(*text.get(key.as_int()? as usize)?);
        self.release_a().produce_checked(byte.into())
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
        let (container, key) = (defined(self.any_a())?, self.any_b());
        let is_present = match container.view() {
            View::Array(array) => match self.element(array, key)? {
                Some(element) if self.has(OpFlags::VARIANT) => truth(element)?,
                Some(element) => !defined(element)?.is_null(),
                None => false,
            },
            View::String(text) if !self.has(OpFlags::VARIANT) => usize::try_from(key.as_int()?).ok()? < text.len(),
            _ => return None,
        };
        self.release_both().conclude(is_present)
    }

    /// The slot at a byte offset.
    #[inline(always)]
    pub(super) fn field(object: &Object, offset: usize) -> &'static ValueCell {
        // SAFETY: the site has checked that the object's class has a slot there.
        unsafe { &*((object.address() as usize + offset) as *const ValueCell) }
    }

    /// The property that `site` means for this object. The site caches the class that has it, with its depth in `b`,
    /// then the property, and its offset in `number`.
    #[inline(always)]
    pub(super) fn property(&self, site: &Op, object: &Object) -> Option<(&'static ValueCell, &'static Property)> {
        let class = object.class();
        // SAFETY: quickening has checked the depth, and the site caches only properties.
        unsafe {
            if class.ancestors.get_unchecked(usize::from(site.b.get())).get() as u64 == site.cache[0].get() {
                return Some((Self::field(object, site.number.get() as usize), site.cached(1)));
            }
            let property = self.vm.worker.site_cache.get::<Property>(site, class)?;
            Some((Self::field(object, Object::size(property.slot? as usize)), property))
        }
    }

    #[inline(always)]
    pub(super) fn get_own_property(&mut self) -> Handled {
        // SAFETY: an instance method always has `$this`.
        let stored = unsafe { Self::field(self.slot(0).payload(), self.op.number.get() as usize).peek() };
        self.produce_seen(self.load(stored)?)
    }

    #[inline(always)]
    fn produce_member(&mut self, stored: &Value) -> Handled {
        let value = self.load(stored)?;
        if self.has(OpFlags::A_CONSUMED) { self.release_a().produce_checked(value) } else { self.produce_seen(value) }
    }

    /// The variant reads quietly.
    #[inline(always)]
    pub(super) fn get_property(&mut self) -> Handled {
        let Some(object) = defined(self.a())?.as_object() else {
            return (self.has(OpFlags::VARIANT) && self.a().is_null()).then(|| self.produce_seen(Value::NULL))?;
        };
        let (cell, _) = self.property(self.op, object)?;
        // SAFETY: the value is copied before the object is released.
        self.produce_member(unsafe { cell.peek() })
    }

    /// The cache holds a class that does not declare the property, and the name.
    #[inline(always)]
    pub(super) fn get_dynamic_property(&mut self) -> Handled {
        let object = defined(self.a())?.as_object().filter(|object| self.op.caches::<Class>(0, object.class()))?;
        // SAFETY: the value is copied before the object is released.
        self.produce_member(unsafe { object.dynamic_table().as_ref()?.get(KeyRef::Str(self.op.cached(1)))? })
    }

    /// The cache holds the cell of a static property.
    #[inline(always)]
    pub(super) fn get_cell(&mut self) -> Handled {
        // SAFETY: a request cell is laid out as its value.
        self.produce_seen(self.load(unsafe { self.op.cached(0) })?)
    }

    /// `static::NAME` or `static::$name`. The shared cache holds the cell.
    #[inline(always)]
    pub(super) fn get_late_constant(&mut self) -> Handled {
        // SAFETY: a request cell is laid out as its value.
        self.produce_seen(self.load(unsafe { self.vm.worker.site_cache.get(self.op, self.frame.called_class()?)? })?)
    }

    /// The cache holds the list of items.
    #[inline(always)]
    pub(super) fn new_array(&mut self, shape: Option<&Array>) -> Handled {
        // SAFETY: the prototype owns the list.
        let array = build_array(self.frame, shape, unsafe { self.op.cached::<Box<[Operand]>>(0) })?;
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

    #[inline(always)]
    pub(super) fn start_iteration(&mut self) -> Handled {
        let array = self.any_a().as_array()?.clone();
        let iterator = self.cell(self.op.dst.get()).as_ptr();
        self.release_a();
        // SAFETY: the iterator's two temporaries hold nothing.
        unsafe {
            iterator.write(array.into());
            iterator.add(1).write(Value::int(0));
        }
        self.next()
    }

    /// With the variant, the key goes to the slot in `b`, which the cache says when to release.
    #[inline(always)]
    pub(super) fn advance_iteration(&mut self) -> Handled {
        let Some(array) = self.a().as_array() else { return self.outlined(|this| this.advance_object()) };
        let counter = self.cell(self.op.a.get() + size_of::<Value>() as u16);
        let position = counter.bits() as usize;
        let (next, key, stored) = match array.data().packed().get(position) {
            Some(stored) if stored.tag() != Tag::Undefined => (position + 1, KeyRef::Int(position as i64), stored),
            _ => match array.next_entry(position) {
                Some(entry) => {
                    self.note_once(self.op, Facts::UNPACKED);
                    entry
                }
                None => return self.go_to(self.target()),
            },
        };
        let value = self.load(stored)?;
        if self.has(OpFlags::VARIANT) {
            let (cell, is_local) = (self.cell(self.op.b.get()), self.op.cache[0].get() != 0);
            // Only assigning to a reference can throw, and the key must not be written before that.
            let is_reference = |offset| self.slot(offset).tag() == Tag::Reference;
            if (is_local && (is_reference(self.op.b.get()) || self.op.b == self.op.dst))
                || (self.op.dst_guard.get() != 0 && is_reference(self.op.dst.get()))
            {
                return None;
            }
            // SAFETY: a temporary holds nothing.
            if is_local { cell.set(key.into()) } else { unsafe { cell.as_ptr().write(key.into()) } }
        }
        // SAFETY: the payload of an int is its value.
        unsafe { counter.as_ptr().cast::<usize>().write(next) };
        if self.has(OpFlags::VARIANT) { self.produce_checked(value) } else { self.produce_seen(value) }
    }

    #[inline(always)]
    fn advance_object(&mut self) -> Handled {
        self.note_once(self.op, Facts::UNPACKED);
        let Some(generator) =
            self.a().as_object().filter(|object| !self.has(OpFlags::VARIANT) && object.as_generator().is_some())
        else {
            return self.general();
        };
        let is_first = self.cell(self.op.a.get() + size_of::<Value>() as u16).replace(Value::int(1)).bits() == 0;
        self.save();
        // The iterator's temporary keeps the generator alive while it runs.
        match self.vm.next_of_generator(generator, is_first) {
            Ok(Some(value)) => self.produce_checked(value.into_plain()),
            Ok(None) => self.go_to_checked(self.target()),
            Err(thrown) => self.stop_with(Err(thrown)),
        }
    }
}

#[inline(never)]
fn build_array(frame: crate::Frame, shape: Option<&Array>, items: &[Operand]) -> Option<Array> {
    let stored = |item: Operand| -> &Value {
        // SAFETY: nothing is written while the items are copied.
        unsafe {
            match item {
                Operand::Local(local) | Operand::Quiet(local) => frame.local(local).peek(),
                Operand::Temp(temp) | Operand::Peek(temp) => frame.slot(frame.temp_index(temp)).peek(),
                Operand::Constant(id) => &*frame.function().constants.get().add(id.index()),
                Operand::This => frame.context().peek(),
            }
        }
    };
    items.iter().all(|&item| stored(item).tag().is_in(TypeSet::MIXED)).then_some(())?;
    let take = |item: Operand| {
        if let Operand::Temp(_) = item { ManuallyDrop::into_inner(stored(item).alias()) } else { stored(item).clone() }
    };
    let mut rest = items.iter().copied();
    Some(match shape {
        Some(shape) => shape.with_same_keys(|_| rest.next().map(take).unwrap_or_default()),
        None => Array::from_fn(items.len(), |index| take(items[index])),
    })
}
