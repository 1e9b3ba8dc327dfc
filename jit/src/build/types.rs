//! Class tests and declared types. Each is a few inline comparisons, or nothing where it is already known.

use howdah_bytecode::{ClassOperand, Local, Operand, TypeSet};
use howdah_vm::tier::{ANCESTOR_TABLE_SIZE, INTERFACE_TABLE_SIZE, layout};
use howdah_vm::{Class, Tag, Type, Value};

use super::Builder;
use super::emit::helper;
use super::state::{Hold, Instance, Item};
use crate::ir::{BinaryOp, Condition, Region, Rep, Val, Width};
use crate::unit::ExitReason;

impl Builder<'_> {
    /// The class of an item that is an object.
    pub fn class_of(&mut self, object: Item) -> Val {
        match object.class.filter(|it| it.is_exact) {
            Some(known) => self.address(known.class),
            None => self.load(Width::Word, Region::Immutable, object.bits, layout::OBJECT_CLASS),
        }
    }

    /// Notes what a guard has shown about an object, wherever it is.
    pub fn learn_class(&mut self, object: Item, instance: Instance) -> Item {
        let is_better = |known: Option<Instance>| {
            known.is_none_or(|known| !known.is_exact && (instance.is_exact || !known.class.is_a(instance.class)))
        };
        for slot in
            self.state.slots.iter_mut().filter(|slot| slot.item.bits == object.bits && is_better(slot.item.class))
        {
            slot.item.class = Some(instance);
        }
        if is_better(object.class) { Item { class: Some(instance), ..object } } else { object }
    }

    pub fn guard_class(&mut self, object: Item, class: &'static Class) -> Item {
        let (actual, wanted) = (self.class_of(object), self.address(class));
        let is_same = self.compare(Condition::Equal, actual, wanted);
        self.guard(is_same, ExitReason::Type);
        self.learn_class(object, Instance::exactly(class))
    }

    /// `instanceof`, for an item that is an object.
    pub fn is_instance(&mut self, object: Item, wanted: &'static Class) -> Val {
        match object.class {
            Some(known) if known.is_exact || known.class.is_a(wanted) => return self.flag(known.class.is_a(wanted)),
            _ => {}
        }
        let (class, address) = (self.class_of(object), self.address(wanted));
        match wanted.interface_number {
            None if wanted.is_final() => self.compare(Condition::Equal, class, address),
            None if wanted.depth < ANCESTOR_TABLE_SIZE => {
                let ancestor = self.load(
                    Width::Word,
                    Region::Immutable,
                    class,
                    layout::CLASS_ANCESTORS + (wanted.depth * size_of::<usize>()) as i32,
                );
                self.compare(Condition::Equal, ancestor, address)
            }
            Some(number) if number < INTERFACE_TABLE_SIZE => {
                let bits =
                    self.load(Width::U8, Region::Immutable, class, layout::CLASS_INTERFACE_BITS + number as i32 / 8);
                self.has_bits(bits, 1 << (number % 8))
            }
            _ => self.ask(helper!(is_a), &[class, address], Rep::Flag),
        }
    }

    /// `test` of the item if it is an object, and else `otherwise`.
    fn if_object(&mut self, item: Item, otherwise: bool, test: impl FnOnce(&mut Self, Item) -> Val) -> Val {
        let (is_object, object) = (self.is_type(item, TypeSet::OBJECT), self.narrowed(item, TypeSet::OBJECT));
        self.either(is_object, false, |this| [test(this, object)], |this| [this.flag(otherwise)])[0]
    }

    pub fn instance_of(&mut self, src: Operand, class: ClassOperand) -> Option<Val> {
        let item = self.read_with(src, self.profile().operand(0) | TypeSet::MIXED)?;
        if let Some(class) = self.class_site(class) {
            return Some(self.if_object(item, false, |this, object| this.is_instance(object, class)));
        }
        let ClassOperand::Named(name) = class else { return None };
        let symbol = self.vm.lasting_class_symbol(self.function().code().name(name));
        let symbol = self.address(symbol);
        let class = self.load(Width::Word, Region::Untracked, symbol, layout::SYMBOL_MEANING);
        let is_undeclared = self.equals(class, 0);
        self.guard(is_undeclared, ExitReason::Type);
        Some(self.flag(false))
    }

    /// The one class that any object of a declared type is an instance of.
    pub fn declared_instance(&mut self, declared: &Type) -> Option<Instance> {
        let is_only_class = !declared.decl.builtin.intersects(TypeSet::OBJECT | TypeSet::CALLABLE | TypeSet::STATIC);
        let [names] = &declared.classes[..] else { return None };
        self.class_in_type(names.first().filter(|_| is_only_class)?).map(Instance::of)
    }

    /// The tags that a value of a declared type may have.
    pub fn declared_tags(declared: &Type) -> TypeSet {
        let mut tags = declared.accepted;
        tags.set(
            TypeSet::OBJECT,
            tags.contains(TypeSet::OBJECT)
                || !declared.classes.is_empty()
                || declared.decl.builtin.intersects(TypeSet::STATIC | TypeSet::CALLABLE),
        );
        tags
    }

    /// Guards that the item, which is no reference, passes as it is or as a float. Other coercions are exits.
    pub fn check_type(&mut self, item: Item, declared: &Type) -> Option<Item> {
        let tags = Self::declared_tags(declared);
        if item.is(TypeSet::NUMBER) && tags.contains(TypeSet::FLOAT) && !tags.contains(TypeSet::INT) {
            let float = self.float_of(item);
            return Some(self.item(Tag::Float, float));
        }
        item.may_be(tags).then_some(())?;
        let item = self.guard_type(item, tags);
        if !item.may_be(TypeSet::OBJECT) || declared.accepted.contains(TypeSet::OBJECT) {
            return Some(item);
        }
        // No object is of a class that has not been declared.
        let mut resolve = |names: &[howdah_vm::ClassName]| {
            names.iter().map(|name| self.class_in_type(name)).collect::<Option<Vec<_>>>()
        };
        let mut members: Vec<Vec<&'static Class>> =
            declared.classes.iter().filter_map(|names| resolve(names)).collect();
        if declared.decl.builtin.contains(TypeSet::CALLABLE) {
            members.push(vec![self.vm.closure_class().ok()?]);
        }
        let this = self.slot_item(self.frame().base);
        let passes = self.if_object(item, true, |builder, object| {
            let mut passes = builder.flag(false);
            for classes in &members {
                let mut all = builder.flag(true);
                for class in classes {
                    let one = builder.is_instance(object, class);
                    all = builder.binary(BinaryOp::And, all, one);
                }
                passes = builder.binary(BinaryOp::Or, passes, all);
            }
            if declared.decl.builtin.contains(TypeSet::STATIC)
                && (this.is(TypeSet::OBJECT) || this.is(TypeSet::INTERNAL))
            {
                let (class, called) = (builder.class_of(object), builder.context_class(this));
                let is_called_class = builder.compare(Condition::Equal, class, called);
                passes = builder.binary(BinaryOp::Or, passes, is_called_class);
            }
            passes
        });
        self.guard(passes, ExitReason::Type);
        Some(self.declared_instance(declared).map_or(item, |instance| self.learn_class(item, instance)))
    }

    /// What `static` means, given a context that is an object or else a class.
    pub fn context_class(&mut self, context: Item) -> Val {
        if context.is(TypeSet::OBJECT) { self.class_of(context) } else { context.bits }
    }

    pub fn receive(&mut self, parameter: Local) -> Option<()> {
        let (function, index) = (self.function(), self.local_slot(parameter));
        let (declared, mut item) = (function.parameter_type(parameter.index()), self.slot_item(index));
        let (default, seen): (&Value, _) = (&function.code().defaults[parameter.index()], self.op().results());
        if function.prototype.parameters[parameter.index()].variadic {
            return declared.is_none_or(|declared| declared.accepted == TypeSet::MIXED).then_some(());
        }
        if item.is(TypeSet::UNDEFINED) {
            item = self.literal(Some(default).filter(|default| default.is_defined())?);
            self.put(index, item);
        } else if item.may_be(TypeSet::UNDEFINED)
            && default.is_defined()
            && (seen.contains(TypeSet::UNDEFINED) || seen.is_empty())
        {
            let (is_missing, default) = (self.is_type(item, TypeSet::UNDEFINED), self.literal(default));
            if default.may_be(TypeSet::COUNTED) {
                (item.hold == Hold::Owned).then_some(())?;
                self.either(is_missing, false, |this| [this.owned(default).bits], |_| [default.bits]);
            }
            item = self
                .choose(is_missing, default.held(item.hold), Item { types: item.types - TypeSet::UNDEFINED, ..item })
                .held(item.hold);
            self.put(index, item);
        }
        // One test covers the declared type and the profile, unless an int is to become a float.
        let mut tags = declared.map_or(TypeSet::MIXED, Self::declared_tags);
        tags.set(
            TypeSet::INT,
            tags.contains(TypeSet::INT)
                || (tags.contains(TypeSet::FLOAT) && (seen.contains(TypeSet::INT) || item.is(TypeSet::NUMBER))),
        );
        let likely = if seen.contains(TypeSet::UNDEFINED) {
            self.likely(seen | default.tag().as_set())
        } else {
            self.likely(seen)
        };
        let is_guessing = declared.is_none() && item.types.contains(TypeSet::MIXED);
        let allowed = (if is_guessing { likely } else { tags }) | TypeSet::REFERENCE;
        item.may_be(allowed).then_some(())?;
        item = self.guard_type(item, allowed);
        let Some(declared) = declared else { return Some(()) };
        if item.may_be(TypeSet::REFERENCE) {
            // Only the definition makes a float of the int in a reference.
            let value = self.dereferenced(item);
            let value = self.guard_type(value, Self::declared_tags(declared));
            return self.check_type(value, declared).map(drop);
        }
        let checked = self.check_type(item, declared)?;
        if checked.is(TypeSet::FLOAT) && !item.is(TypeSet::FLOAT) {
            self.put(index, checked);
        }
        Some(())
    }
}
