//! Quickens the instructions that read a property, a constant or a class.

use howdah_bytecode::{ClassOperand, ConstantId, Dest, Instruction, Label, Operand};

use super::Quickener;
use crate::interpreter::op::{Kind, OpFlags};
use crate::interpreter::{Op, Profile, PropertySite};
use crate::value::object::ObjectData;
use crate::{Class, KeyRef, PropertyLookup, Str, Value};

impl Quickener<'_> {
    pub(super) fn literal_name(&self, name: Operand) -> Option<&'static Str> {
        if let Operand::Constant(id) = name { self.code.constants[id.index()].as_str() } else { None }
    }

    pub(super) fn class_of(&self, operand: Operand) -> Option<&'static Class> {
        self.peek(operand).as_object().map(|object| object.class())
    }

    pub(super) fn see_receiver(&self, object: Operand) -> &Self {
        self.class_of(object).inspect(|class| self.profile.see_class(class));
        self
    }

    /// The property of `$this`, if it is the same for every instance that this method can run on.
    pub(super) fn own_property(&self, object: Operand, name: &Str, writes: bool) -> Option<PropertySite> {
        self.function.property_site(self.function.this_class().filter(|_| object == Operand::This)?, name, writes)
    }

    /// The op remembers the first class that it meets, and the shared cache any that are unrelated to that.
    pub(super) fn cache_property(&self, op: &Op, class: &'static Class, site: PropertySite) {
        if matches!(op.kind(), Kind::GetProperty | Kind::PropertyStep) {
            return self.vm.worker.site_cache.insert(op, class, site.property);
        }
        op.cache_pointer(0, site.owner);
        op.cache_pointer(1, site.property);
        op.b.set(site.owner.depth as u16);
        op.number.set((size_of::<ObjectData>() + site.slot * size_of::<Value>()) as i32);
    }

    pub(super) fn get_property(&self, dst: Dest, object: Operand, name: Operand) -> Option<Kind> {
        self.first(object).dst(dst).see_receiver(object);
        self.profile.see_operand(1, self.peek(name).tag());
        if matches!(object, Operand::Constant(_)) {
            return Some(Kind::General);
        }
        let (operand, Some(name)) = (name, self.literal_name(name)) else {
            return Some(self.second(name).is(Kind::GetAnyProperty));
        };
        let class = self.class_of(object)?;
        if let Some(site) = self.own_property(object, name, false) {
            self.cache_property(self.op, class, site);
            return Some(self.fuse_with_element(dst).unwrap_or(Kind::GetOwnProperty));
        }
        let site = self.function.property_site(class, name, false);
        if let Some(site) = site.filter(|_| self.op.kind() != Kind::GetAnyProperty) {
            self.cache_property(self.op, class, site);
            return Some(Kind::GetProperty);
        }
        let is_dynamic = matches!(class.find_property(name, self.function.scope), PropertyLookup::Dynamic);
        is_dynamic.then(|| self.second(operand).is(Kind::GetAnyProperty))
    }

    /// For a property of `$this` that only the next instruction reads, for an element.
    fn fuse_with_element(&self, dst: Dest) -> Option<Kind> {
        let next = Label(self.at.0 + 1);
        let &Instruction::GetElement { dst: element, container, key, .. } =
            self.function.prototype.code.get(next.index())?
        else {
            return None;
        };
        let Dest::Temp(temp) = dst else { return None };
        (container == Operand::Temp(temp) && matches!(key, Operand::Local(_) | Operand::Constant(_))).then_some(())?;
        let (read, key_value) = (self.code.op(next), self.peek(key));
        let name = self.literal_name(key).filter(|name| KeyRef::normalize(name).as_str().is_some());
        (name.is_some() || key_value.as_int().is_some()).then_some(())?;
        name.inspect(|name| self.op.cache[0].set(name.address()));
        self.encode(self.op, &Profile::default(), 1, key);
        self.op.a.set(self.temp_offset(temp));
        self.dst(element).variant(name.is_some());
        // The fused op may get there before that instruction has been quickened.
        read.dst.set(self.op.dst.get());
        read.set(OpFlags::DISCARD, element == Dest::Discard);
        Some(Kind::GetOwnElement)
    }

    /// A class that is not declared has no instances, for as long as no more classes are.
    pub(super) fn instance_of(&mut self, dst: Dest, src: Operand, class: ClassOperand) -> Kind {
        match self.vm.class_site(self.function, class) {
            Some(class) => self.op.cache_pointer(0, class),
            None if matches!(class, ClassOperand::Named(_)) => self.op.cache[0].set(0),
            None if class == ClassOperand::Static => _ = self.variant(true),
            None => return Kind::General,
        }
        self.op.cache[1].set(self.vm.worker.class_names.declared_count() as u64);
        self.first(src).condition(dst, false).is(Kind::InstanceOf)
    }

    fn constant(&mut self, dst: Dest, value: Value) -> Kind {
        self.op.cache_value(&value);
        self.vm.request.cached_values.push(value);
        self.dst(dst).is(Kind::Constant)
    }

    pub(super) fn get_constant(&mut self, dst: Dest, name: ConstantId, fallback: Option<ConstantId>) -> Option<Kind> {
        self.vm.global_constant_site(self.function, name, fallback).map(|value| self.constant(dst, value))
    }

    pub(super) fn get_class_constant(&mut self, dst: Dest, class: ClassOperand, name: Operand) -> Option<Kind> {
        let name = self.literal_name(name)?;
        if let Some(class) = self.vm.class_site(self.function, class) {
            let value = self.function.constant_site(class, name)?.cell().get();
            return value.is_defined().then(|| self.constant(dst, value));
        }
        let called = self.frame.called_class().filter(|_| class == ClassOperand::Static)?;
        self.profile.see_class(called);
        self.vm.worker.site_cache.insert(self.op, called, self.function.constant_site(called, name)?.cell());
        Some(self.dst(dst).is(Kind::GetLateConstant))
    }

    pub(super) fn get_static(&mut self, dst: Dest, class: ClassOperand, name: Operand) -> Option<Kind> {
        let name = self.literal_name(name)?;
        if let Some(class) = self.vm.class_site(self.function, class) {
            self.op.cache_pointer(0, &self.function.static_property_site(class, name, false)?.cell);
            return Some(self.dst(dst).is(Kind::GetCell));
        }
        let called = self.frame.called_class().filter(|_| class == ClassOperand::Static)?;
        self.profile.see_class(called);
        self.vm.worker.site_cache.insert(
            self.op,
            called,
            &self.function.static_property_site(called, name, false)?.cell,
        );
        Some(self.dst(dst).is(Kind::GetLateConstant))
    }
}
