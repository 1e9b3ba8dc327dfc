//! `foreach`. The first of an iterator's two temporaries is an array, a generator, or an `InternalIterator` around
//! anything else. The second is an int: the next position in an array, or how many steps have been taken.

use howdah_bytecode::{Dest, Operand, Temp};

use super::Execution;
use crate::iteration::{PropertyIterator, VariableIterator};
use crate::prelude::Iteration;
use crate::{Array, NativeIterator, Object, PropertyPurpose, Ref, Result, Tag, Value, View};

impl Execution<'_> {
    pub(super) fn start_iteration(&mut self, iterator: Temp, source: Operand, by_reference: bool) -> Result<()> {
        let source = self.read_raw(source)?;
        let subject = match source.plain().view() {
            View::Array(array) if !by_reference => array.into(),
            View::Array(_) => {
                let variable = source.as_reference().cloned().unwrap_or_else(|| Ref::new(source.clone()));
                self.vm.new_internal_iterator(Box::new(VariableIterator::new(variable)))?.into()
            }
            View::Object(object) => self.iterate_object(object, by_reference)?,
            _ => self.vm.warn_not_iterable(&source).map(|()| Array::new())?.into(),
        };
        self.write(Dest::Temp(iterator), subject)?;
        self.frame.fill(self.frame.temp_index(iterator.next()), Value::int(0));
        Ok(())
    }

    fn iterate_object(&mut self, object: &Object, by_reference: bool) -> Result<Value> {
        let (class, scope) = (object.class(), self.function.scope);
        if object.as_generator().is_some() {
            self.vm.check_generator_is_iterable(object, by_reference)?;
            return self.vm.rewind_generator(object).map(|()| object.into());
        }
        let presents_others = |this: &mut Self, handler: fn(&mut _, &_, _) -> Result<Option<Array>>| {
            handler(this.vm, object, PropertyPurpose::Variables)
        };
        let iterator: Box<dyn NativeIterator> = match class.handlers.properties {
            _ if class.is_traversable() => self.vm.iterator(object, by_reference)?,
            Some(handler) if presents_others(self, handler)?.is_some() => {
                return self.vm.visible_properties(object, scope).map(Value::from);
            }
            _ => Box::new(PropertyIterator::new(object.clone(), scope, by_reference)),
        };
        iterator.rewind(self.vm)?;
        self.vm.new_internal_iterator(iterator).map(Value::from)
    }

    /// The next value and, if it is wanted, its key.
    fn next_entry(&mut self, iterator: Temp, wants_key: bool) -> Result<Option<(Value, Value)>> {
        let (subject, counter) = (self.temp(iterator).get(), self.temp(iterator.next()));
        let object = match subject.view() {
            View::Object(object) => object,
            _ => {
                let entry = subject.as_array().and_then(|array| array.next_entry(counter.bits() as usize));
                return Ok(entry.map(|(next, key, value)| {
                    counter.set(next.into());
                    (value.clone(), key.into())
                }));
            }
        };
        let is_first = counter.replace(Value::int(1)).bits() == 0;
        if object.as_generator().is_some() {
            let value = self.vm.next_of_generator(object, is_first)?;
            return Ok(value.is_defined().then(|| (value, object.generator_key())));
        }
        let Some(items) = object.state::<Iteration>()?.iterator.clone() else { return Ok(None) };
        if !is_first {
            items.next(self.vm)?;
        }
        if !items.valid(self.vm)? {
            return Ok(None);
        }
        Ok(Some((items.current(self.vm)?, if wants_key { items.key(self.vm)? } else { Value::NULL })))
    }

    /// Says whether there was another element.
    pub(super) fn advance_iteration(
        &mut self,
        iterator: Temp,
        value_dst: Dest,
        key_dst: Dest,
        by_reference: bool,
    ) -> Result<bool> {
        let Some((mut value, key)) = self.next_entry(iterator, key_dst != Dest::Discard)? else { return Ok(false) };
        self.code.profile(self.frame.position()).see_operand(1, key.tag());
        value = if by_reference { value.make_reference().into() } else { value.into_plain() };
        if key_dst == Dest::Discard && !by_reference {
            return self.write(value_dst, value).map(|()| true);
        }
        // Assigning to a local may throw, and a temporary must then not have been written.
        let (first, second) = if matches!(value_dst, Dest::Temp(_)) {
            ((key_dst, key), (value_dst, value))
        } else {
            ((value_dst, value), (key_dst, key))
        };
        for (dst, value) in [first, second] {
            match dst {
                Dest::Local(local) if value.tag() == Tag::Reference => self.frame.local(local).set(value),
                Dest::Local(local) if dst != value_dst => self.vm.assign_variable(self.frame.local(local), value)?,
                Dest::Temp(temp) if dst != value_dst => self.frame.fill(self.frame.temp_index(temp), value),
                Dest::Discard => {}
                _ => self.write(dst, value)?,
            }
        }
        Ok(true)
    }
}
