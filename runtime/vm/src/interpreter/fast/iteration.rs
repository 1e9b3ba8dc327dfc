//! Fast paths for `foreach`. The iterator is in `a`. With the variant there is a key, which goes to the slot in `b`; the
//! cache says whether that is a local.

use howdah_bytecode::TypeSet;

use super::{Handled, Machine};
use crate::interpreter::Facts;
use crate::interpreter::op::{Kind, OpFlags};
use crate::{KeyRef, Object, Tag, Value, ValueCell};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn start_iteration(&mut self) -> Handled {
        let Some(array) = self.any_a().as_array().cloned() else {
            return (self.any_a().tag() == Tag::Object && self.has(OpFlags::VARIANT)).then(|| self.general())?;
        };
        let iterator = self.cell(self.op.dst.get()).as_ptr();
        self.release_a();
        // SAFETY: the iterator's two temporaries hold nothing.
        unsafe {
            iterator.write(array.into());
            iterator.add(1).write(Value::int(0));
        }
        self.next()
    }

    #[inline(always)]
    fn counter(&self) -> &'static ValueCell {
        self.cell(self.op.a.get() + size_of::<Value>() as u16)
    }

    #[inline(always)]
    fn set_counter(&self, position: usize) {
        // SAFETY: the payload of an int is its value.
        unsafe { self.counter().as_ptr().cast::<usize>().write(position) };
    }

    #[inline(always)]
    fn has_local_key(&self) -> bool {
        self.op.cache[0].get() != 0
    }

    /// The key is assigned after the value, which shows if either can throw or if the old key has a destructor.
    #[inline(always)]
    fn can_write_key_first(&self) -> bool {
        let (key, value) = (self.op.b.get(), self.op.dst.get());
        !(self.has_local_key() && (self.slot(key).tag().is_in(TypeSet::FINALIZING) || key == value))
            && !(self.has(OpFlags::ASSIGNS) && self.slot(value).tag() == Tag::Reference)
    }

    #[inline(always)]
    fn write_key(&self, key: Value) {
        let cell = self.cell(self.op.b.get());
        // SAFETY: a temporary holds nothing.
        if self.has_local_key() { cell.set(key) } else { unsafe { cell.as_ptr().write(key) } }
    }

    #[inline(always)]
    pub(super) fn advance_list(&mut self) -> Handled {
        let Some(array) = self.a().as_array() else { return self.fall_back(Kind::IterNextAny) };
        let position = self.counter().bits() as usize;
        let Some(stored) = array.data().packed().get(position).filter(|it| it.tag().is_in(TypeSet::MIXED)) else {
            return if position >= array.end() { self.go_to(self.target()) } else { self.fall_back(Kind::IterNextAny) };
        };
        self.deliver_entry(position + 1, KeyRef::Int(position as i64), stored)
    }

    #[inline(always)]
    fn deliver_entry(&mut self, next: usize, key: KeyRef<'_>, stored: &Value) -> Handled {
        (!self.has(OpFlags::VARIANT) || self.can_write_key_first()).then_some(())?;
        let value = self.load(stored)?;
        self.set_counter(next);
        if !self.has(OpFlags::VARIANT) {
            return self.produce_seen(value);
        }
        self.write_key(key.into());
        self.produce_checked(value)
    }

    #[inline(always)]
    pub(super) fn advance_any(&mut self) -> Handled {
        let Some(array) = self.a().as_array() else { return self.advance_object(self.a().as_object()?) };
        if array.as_slice().is_none() {
            self.note_once(self.op, Facts::UNPACKED);
        }
        match array.next_entry(self.counter().bits() as usize) {
            Some((next, key, stored)) => self.deliver_entry(next, key, stored),
            None => self.go_to(self.target()),
        }
    }

    #[inline(always)]
    fn advance_object(&mut self, object: &Object) -> Handled {
        self.note_once(self.op, Facts::UNPACKED);
        // Variables that other code can reach might become references while the generator runs.
        let is_simple = !self.has(OpFlags::VARIANT) || (self.can_write_key_first() && !self.frame.shares_variables());
        if object.as_generator().is_none() || !is_simple {
            return self.general();
        }
        let is_first = self.counter().bits() == 0;
        self.set_counter(1);
        self.save();
        // The iterator's temporary keeps the generator alive while it runs.
        match self.vm.next_of_generator(object, is_first) {
            Ok(value) if value.tag() == Tag::Undefined => self.go_to_checked(self.target()),
            Ok(value) => {
                if self.has(OpFlags::VARIANT) {
                    self.write_key(object.generator_key());
                }
                self.produce_checked(value.into_plain())
            }
            Err(thrown) => self.fail(thrown),
        }
    }
}
