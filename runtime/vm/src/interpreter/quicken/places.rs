//! Quickens the instructions that write to a place. Each step of the place has an op and a profile of its own.

use howdah_bytecode::{Base, BinaryOp, Dest, Operand, PlaceId, Step, TypeSet};

use super::{Quickener, see_key};
use crate::Value;
use crate::interpreter::op::{Kind, OpFlags};

/// The low half of a place's `number` counts its steps, and the high half is the instruction's own.
fn pack(steps: usize, detail: i32) -> i32 {
    steps as i32 | detail << 16
}

impl Quickener<'_> {
    /// Encodes the base in `a` or the cache, and goes along the steps as far as they lead now.
    fn place(&mut self, id: PlaceId, detail: i32) -> Option<()> {
        let place = &self.function.prototype.places[id.index()];
        let mut container = match place.base {
            Base::Local(local) => self.first(Operand::Local(local)).peek(Operand::Local(local)),
            Base::Value(operand @ (Operand::This | Operand::Temp(_))) => self.first(operand).peek(operand),
            Base::StaticProperty { class, name } => {
                let class = self.vm.class_site(self.function, class)?;
                let property = self.function.static_property_site(class, self.literal_name(name)?, true)?;
                self.op.cache_pointer(1, property);
                self.op.set(OpFlags::A_CONSTANT, true);
                property.cell.get_plain()
            }
            _ => return None,
        };
        let mut is_complete = place.steps.len() <= u8::MAX.into();
        for (index, step) in place.steps.iter().enumerate() {
            container = self.step(id, index, *step, &container).unwrap_or_default();
            let kind = self.code.op(self.code.step(id, index)).kind();
            is_complete &= kind != Kind::Unquickened && (kind != Kind::AppendStep || index + 1 == place.steps.len());
        }
        self.op.cache[0].set(self.code.ops.as_ptr().wrapping_add(self.code.step(id, 0).index()) as u64);
        self.op.number.set(pack(place.steps.len(), detail));
        is_complete.then_some(())
    }

    /// Returns what the step leads to, if that exists.
    fn step(&self, place: PlaceId, index: usize, step: Step, container: &Value) -> Option<Value> {
        let label = self.code.step(place, index);
        let (op, profile) = (self.code.op(label), self.code.profile(label));
        profile.see_operand(0, container.tag());
        let element = match step {
            Step::Append => return Some(op.select(Kind::AppendStep).into()),
            Step::Element(key) => {
                self.encode(op, profile, 1, key);
                op.select(Kind::ElementStep);
                see_key(profile, container, &self.peek(key));
                container.as_array()?.get(self.peek(key).as_key()?)?.clone()
            }
            Step::Property(name) => {
                let object = container.as_object()?;
                profile.see_class(object.class());
                let site = self.function.property_site(object.class(), self.literal_name(name)?, true)?;
                self.cache_property(op, object.class(), site);
                op.select(Kind::PropertyStep);
                object.slots()[site.slot].get()
            }
        };
        op.see(element.tag());
        Some(element.into_plain())
    }

    pub(super) fn assign(&mut self, dst: Dest, id: PlaceId, value: Operand) -> Option<Kind> {
        self.second(value).dst(dst);
        let place = &self.function.prototype.places[id.index()];
        let first_step = |this: &Self| this.code.op(this.code.step(id, 0));
        self.place(id, 0)?;
        Some(match (place.base, &place.steps[..]) {
            (Base::Local(_), [Step::Element(Operand::Local(_) | Operand::Temp(_))]) if dst == Dest::Discard => {
                self.op.cache[1].set(first_step(self).b.get().into());
                Kind::AssignIndex
            }
            (Base::Value(object), &[Step::Property(name)]) if dst == Dest::Discard => {
                let site = self.own_property(object, self.literal_name(name)?, true);
                // The step has the property of the first class that it met, which a subclass may have declared again.
                let Some(site) = site.filter(|site| first_step(self).caches(1, site.property)) else {
                    return Some(Kind::Assign);
                };
                self.op.dst.set((site.property.accepted_tags() & TypeSet::MIXED).bits() as u16);
                // Any old contents will do, unless the property is readonly.
                self.variant(site.property.is_readonly()).is(Kind::AssignOwnProperty)
            }
            _ => Kind::Assign,
        })
    }

    pub(super) fn update(&mut self, op: BinaryOp, dst: Dest, place: PlaceId, value: Operand) -> Option<Kind> {
        self.second(value).dst(dst);
        self.place(place, op as i32).map(|()| Kind::Update)
    }

    pub(super) fn increment(&mut self, dst: Dest, id: PlaceId, decrement: bool, postfix: bool) -> Option<Kind> {
        let step = if decrement { -1 } else { 1 };
        self.dst(dst).variant(postfix);
        self.place(id, step)?;
        let place = &self.function.prototype.places[id.index()];
        if matches!(place.base, Base::Local(_)) && place.steps.is_empty() && dst == Dest::Discard {
            self.op.cache[1].set(i64::from(step) as u64);
            return Some(Kind::IncrementLocal);
        }
        Some(Kind::Increment)
    }
}
