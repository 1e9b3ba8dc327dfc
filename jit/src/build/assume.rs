//! What names mean in this request. The builder asks only through here, so that each answer is checked in later ones.

use std::rc::Rc;

use howdah_bytecode::{ClassOperand, ConstantId, Operand};
use howdah_vm::names::without_leading_backslash;
use howdah_vm::tier::{Assumption, Facts};
use howdah_vm::{Class, ClassName, Function, Tag};

use super::Builder;
use super::items::Cell;
use super::state::{Hold, Instance, Item};
use crate::ir::Region;

impl Builder<'_> {
    /// `subject` is the address of what it is about, and tells it from the others.
    pub fn take_for_granted(&mut self, subject: u64, assumption: Assumption) {
        self.assumptions.entry((std::mem::discriminant(&assumption), subject)).or_insert(assumption);
    }

    fn assume_class(&mut self, name: &[u8], class: &'static Class) {
        if !class.is_builtin() || !class.name.eq_ignore_ascii_case(without_leading_backslash(name)) {
            let symbol = self.vm.class_symbol(name);
            self.take_for_granted(Rc::as_ptr(&symbol) as u64, Assumption::Class(symbol, class));
        }
    }

    pub fn class_site(&mut self, operand: ClassOperand) -> Option<&'static Class> {
        let class = self.vm.class_site(self.function(), operand)?;
        if let ClassOperand::Named(name) = operand {
            self.assume_class(self.function().code().name(name), class);
        }
        Some(class)
    }

    pub fn class_in_type(&mut self, name: &ClassName) -> Option<&'static Class> {
        self.vm.resolve_class_name(name).inspect(|class| self.assume_class(&name.name, class))
    }

    /// A site falls back to the global namespace only when it first runs. Until then, its own may yet get the name.
    fn settled_fallback(&self, fallback: Option<ConstantId>) -> Option<ConstantId> {
        fallback.filter(|_| self.profile().has(Facts::RAN))
    }

    pub fn function_site(&mut self, name: ConstantId, fallback: Option<ConstantId>) -> Option<&'static Function> {
        let settled = self.settled_fallback(fallback);
        let function = self.op().bound_function().or_else(|| self.vm.function_site(self.function(), name, settled))?;
        for (candidate, is_last) in [name].into_iter().chain(fallback).zip([fallback.is_none(), true]) {
            let key = without_leading_backslash(self.function().code().name(candidate));
            let is_found = is_last || key.eq_ignore_ascii_case(&function.name);
            if !is_found || !function.is_builtin() {
                let symbol = self.vm.function_symbol(key);
                self.take_for_granted(
                    Rc::as_ptr(&symbol) as u64,
                    Assumption::Function(symbol, is_found.then_some(function)),
                );
            }
            if is_found {
                break;
            }
        }
        Some(function)
    }

    pub fn get_constant(&mut self, name: ConstantId, fallback: Option<ConstantId>) -> Option<Item> {
        let (function, settled) = (self.function(), self.settled_fallback(fallback));
        let value = self.op().bound_constant().or_else(|| self.vm.global_constant_site(function, name, settled))?;
        value.is_plain_data().then_some(())?;
        self.take_for_granted(
            function.code().name(name).address(),
            Assumption::Constant(function, name, fallback, value.clone()),
        );
        Some(self.literal(&value))
    }

    pub fn get_class_constant(&mut self, class: ClassOperand, name: Operand) -> Option<Item> {
        let (name, class) = (self.literal_name(name)?, self.named_class(class)?);
        let constant = self.function().constant_site(class, name).filter(|constant| constant.cell().is_defined())?;
        let (value, subject) = (constant.cell().get(), std::ptr::from_ref(constant) as u64);
        if constant.is_lasting() {
            return Some(self.literal(&value));
        }
        if value.tag() != Tag::Array && value.is_plain_data() {
            self.take_for_granted(subject, Assumption::ConstantValue(constant, value.clone()));
            return Some(self.literal(&value));
        }
        let class = value.as_object().map(|object| object.class());
        self.take_for_granted(subject, Assumption::ConstantType(constant, value.tag(), class));
        let cell = Cell { base: self.address(constant.cell()), offset: 0, region: Region::Immutable };
        Some(Item { class: class.map(Instance::exactly), ..self.load_item(cell, value.tag().as_set(), Hold::Lasting) })
    }

    /// Says whether the slots of the template may be copied into the code.
    pub fn assume_template(&mut self, class: &'static Class) -> bool {
        if class.has_lasting_template() {
            return true;
        }
        let slots = class.template().filter(|slots| slots.iter().all(|slot| slot.is_plain_data()));
        self.take_for_granted(std::ptr::from_ref(class) as u64, Assumption::Template(class, slots.map(Box::from)));
        slots.is_some()
    }
}
