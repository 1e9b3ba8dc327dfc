//! A class's constants, and how they may differ from those that they override.

use std::cell::Cell;

use howdah_bytecode::{ConstantDecl, Modifiers};

use super::variance::ScopedType;
use super::{Linker, narrowed_access};
use crate::{Class, Constant, RequestCell, Str};

impl Constant {
    fn scoped_type(&self) -> Option<ScopedType> {
        ScopedType::of(&self.decl.declared_type, self.class)
    }
}

impl Linker<'_> {
    fn add_constant(&mut self, decl: &'static ConstantDecl) {
        let name = Str::intern(&decl.name);
        let constant = Constant {
            name: name.clone(),
            class: self.class,
            decl,
            value: RequestCell::default(),
            evaluating: Cell::new(false),
        };
        self.members.constants.insert(name, self.vm.worker.keep(constant));
    }

    /// Its own, then those of its traits.
    pub(super) fn declare_constants(&mut self) {
        let class = self.class;
        class.decl.constants.iter().for_each(|decl| self.add_constant(decl));
        for (index, source) in class.traits.iter().enumerate() {
            for (name, &Constant { decl, .. }) in source.members().constants.iter().map(|(name, it)| (name, *it)) {
                let Some(&known) = self.members.constants.get(name) else {
                    self.add_constant(decl);
                    continue;
                };
                let first = class.traits[..index].iter().find(|earlier| earlier.constant(name).is_some());
                let complaint = || super::traits::clash(class, first.copied(), source, &format!("constant ({name})"));
                if known.decl.modifiers != decl.modifiers || known.decl.is_case {
                    self.fail(complaint());
                }
                self.require_same_type(known.scoped_type(), ScopedType::of(&decl.declared_type, class), complaint);
                self.require_same_value(known.decl.value.as_ref(), decl.value.as_ref(), complaint);
            }
        }
    }

    pub(super) fn inherit_constants(&mut self, supertype: &'static Class) {
        self.members.constants.reserve(supertype.members().constants.len());
        for (name, &inherited) in &supertype.members().constants {
            if !inherited.decl.modifiers.contains(Modifiers::PRIVATE) {
                let constant = *self.members.constants.entry(name.clone()).or_insert(inherited);
                if constant.class != inherited.class {
                    self.check_constant(constant, inherited);
                }
            }
        }
    }

    fn check_constant(&mut self, constant: &Constant, inherited: &Constant) {
        let (class, owner, modifiers) = (self.class, inherited.class, inherited.decl.modifiers);
        if modifiers.contains(Modifiers::FINAL) {
            self.fail(format!("{constant} cannot override final constant {inherited}"));
        } else if constant.class != class {
            self.fail(format!("{} inherits both {constant} and {inherited}, which is ambiguous", class.title()));
        } else if let Some(rule) = narrowed_access(constant.decl.modifiers, modifiers, owner.kind_name(), owner) {
            self.fail(format!("Access level to {constant} {rule}"));
        } else if let Some(wanted) = inherited.scoped_type() {
            let complaint = || format!("Type of {constant} must be compatible with {inherited} of type {wanted}");
            self.require_subtype(constant.scoped_type(), Some(wanted), complaint);
        }
    }
}
