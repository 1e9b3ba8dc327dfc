//! Fast paths that read properties, constants and static variables.

use howdah_bytecode::{Local, TypeSet};

use super::branches::truth;
use super::{Handled, Machine, defined};
use crate::interpreter::Op;
use crate::interpreter::op::OpFlags;
use crate::{Object, Property, Str, Value, ValueCell};

impl Machine<'_> {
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
    fn own_property(&self) -> &'static Value {
        // SAFETY: an instance method always has `$this`.
        unsafe { Self::field(self.slot(0).payload(), self.op.number.get() as usize).peek() }
    }

    #[inline(always)]
    pub(super) fn get_own_property(&mut self) -> Handled {
        self.produce_seen(self.load(self.own_property())?)
    }

    /// `$this->name[b]`, which does the next instruction too and has its destination. With the variant, the key is the
    /// name in the cache. In any but the usual case the property goes to its temporary, which is in `a`.
    #[inline(always)]
    pub(super) fn get_own_element(&mut self) -> Handled {
        let (property, read) = (self.own_property(), self.following(1));
        let element = property.as_array().and_then(|array| match self.has(OpFlags::VARIANT) {
            true => {
                // SAFETY: a string is a pointer, and the function's constants keep this one alive.
                let key = unsafe { &*self.op.cache[0].as_ptr().cast::<Str>() };
                array.get_at_hint(read.cache[1].get() as usize, key)
            }
            false => array.data().packed().get(self.any_b().as_int()? as usize),
        });
        if let Some(element) = element.filter(|element| element.tag().is_in(TypeSet::MIXED)) {
            self.op.see(property.tag());
            // The two ops agree on the flags of the destination.
            self.op = read;
            return self.produce_seen(element.clone());
        }
        let value = self.load(property)?;
        self.op.see(value.tag());
        // SAFETY: the temporary holds nothing.
        unsafe { self.cell(self.op.a.get()).as_ptr().write(value) };
        self.next()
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

    /// The property of `a` that `b` names, declared or not.
    #[inline(always)]
    fn named_property(&mut self, quiet: bool) -> Option<&'static Value> {
        let (object, name) = (defined(self.a())?.as_object()?, defined(self.any_b())?.as_str()?);
        // SAFETY: see the top of the parent module.
        unsafe { self.vm.plain_property(self.frame.function(), object, name, quiet).as_ref() }
    }

    /// The variant reads quietly.
    #[inline(always)]
    pub(super) fn get_any_property(&mut self) -> Handled {
        let stored = self.named_property(self.has(OpFlags::VARIANT))?;
        let value = self.load(stored)?;
        self.release_both().produce_checked(value)
    }

    /// The variant is for `empty`.
    #[inline(always)]
    pub(super) fn isset_property(&mut self) -> Handled {
        let value = defined(self.named_property(true)?)?;
        let is_present = if self.has(OpFlags::VARIANT) { truth(value)? } else { !value.is_null() };
        self.release_both().conclude(is_present)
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

    /// Of the object in `a`, or with the variant, of the frame's context.
    #[inline(always)]
    pub(super) fn get_class_name(&mut self) -> Handled {
        let class = if self.has(OpFlags::VARIANT) { self.frame.called_class()? } else { self.a().as_object()?.class() };
        self.release_a().produce_checked((&class.name).into())
    }

    /// The cache holds the index of the variable, and its local.
    #[inline(always)]
    pub(super) fn bind_static(&mut self) -> Handled {
        // SAFETY: the borrow ends before anything is written.
        let reference = unsafe { self.frame.static_variable(self.op.cache[0].get() as usize).peek() }.as_reference()?;
        self.frame.local(Local(self.op.cache[1].get() as u32)).set(reference.into());
        self.go_to_checked(self.target())
    }
}
