//! A class's place among its ancestors and interfaces.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use howdah_bytecode::{ClassDecl, ClassKind, Modifiers};

use super::{Dependencies, Linker};
use crate::class::{ANCESTOR_TABLE_SIZE, INTERFACE_TABLE_SIZE};
use crate::{BuiltinClass, Class, ClassFlags, Handlers, RequestCell, Vm, attribute};

/// In the order that PHP's way of merging the lists happens to give, which scripts can see.
fn all_interfaces(dependencies: &Dependencies, is_builtin: bool) -> Vec<&'static Class> {
    let (named, inherited) =
        (&dependencies.interfaces, dependencies.parent.map_or(&[][..], |parent| &parent.interfaces));
    let mut all = Vec::with_capacity(named.len() + inherited.len());
    let mut add = |interface: &&'static Class| {
        if !all.contains(interface) {
            all.push(*interface);
        }
    };
    if is_builtin {
        named
            .iter()
            .filter(|interface| interface.name == "Stringable")
            .chain(inherited.iter().rev())
            .for_each(&mut add);
        named
            .iter()
            .flat_map(|interface| [interface].into_iter().chain(interface.interfaces.iter().rev()))
            .for_each(add);
    } else if named.is_empty() {
        inherited.iter().rev().for_each(add);
    } else {
        inherited
            .iter()
            .chain(named)
            .chain(named.iter().flat_map(|interface| interface.interfaces.iter().rev()))
            .for_each(add);
    }
    all
}

fn own_flags(decl: &ClassDecl) -> ClassFlags {
    let mut flags = ClassFlags::empty();
    flags.set(ClassFlags::DYNAMIC_PROPERTIES, attribute::find(&decl.attributes, "AllowDynamicProperties").is_some());
    flags.set(ClassFlags::UNCLONEABLE, decl.kind == ClassKind::Enum);
    flags.set(
        ClassFlags::STRICT_PROPERTIES,
        decl.kind == ClassKind::Enum || decl.modifiers.contains(Modifiers::READONLY),
    );
    flags.set(ClassFlags::NOT_SERIALIZABLE, decl.anonymous);
    flags
}

impl Vm {
    /// The class without its members.
    pub(super) fn outline_class(
        &mut self,
        decl: Arc<ClassDecl>,
        dependencies: &Dependencies,
        builtin: Option<&'static BuiltinClass>,
    ) -> &'static Class {
        let (parent, interfaces) = (dependencies.parent, all_interfaces(dependencies, builtin.is_some()));
        let interface_number = (decl.kind == ClassKind::Interface).then(|| self.worker.next_interface_number());
        let mut interface_bits = [0; INTERFACE_TABLE_SIZE / 8];
        let numbers = interfaces.iter().filter_map(|interface| interface.interface_number).chain(interface_number);
        for number in numbers.filter(|&number| number < INTERFACE_TABLE_SIZE) {
            interface_bits[number / 8] |= 1 << (number % 8);
        }
        let inherited_flags = parent.map_or(ClassFlags::empty(), |parent| parent.flags - ClassFlags::TENTATIVE);
        let handlers = builtin.and_then(|builtin| builtin.handlers).or(parent.map(|parent| parent.handlers));
        let class = self.worker.keep(Class {
            ancestors: parent.map_or_else(Default::default, |parent| parent.ancestors.clone()),
            interface_bits,
            object_flags: Cell::new(0),
            depth: parent.map_or(0, |parent| parent.depth + 1),
            interface_number,
            flags: own_flags(&decl) | inherited_flags | builtin.map_or(ClassFlags::empty(), |builtin| builtin.flags),
            is_declared: Cell::new(builtin.is_some()),
            name: dependencies.name.clone(),
            decl,
            parent,
            interfaces,
            traits: dependencies.traits.clone(),
            builtin,
            state: builtin.and_then(|builtin| builtin.state).or(parent.and_then(|parent| parent.state)),
            handlers: handlers.unwrap_or(&Handlers::NONE),
            members: OnceCell::new(),
            template: RequestCell::default(),
        });
        if class.depth < ANCESTOR_TABLE_SIZE {
            class.ancestors[class.depth].set(class);
        }
        class
    }
}

impl Linker<'_> {
    pub(super) fn check_parent(&mut self) {
        let (class, Some(parent)) = (self.class, self.class.parent) else { return };
        let is_readonly = |class: &Class| class.decl.modifiers.contains(Modifiers::READONLY);
        self.fail(match (is_readonly(class), is_readonly(parent)) {
            _ if parent.kind() != ClassKind::Class => {
                format!("Class {class} cannot extend {} {parent}", parent.kind_name())
            }
            _ if parent.is_final() => format!("Class {class} cannot extend final class {parent}"),
            (true, false) => format!("Readonly class {class} cannot extend non-readonly class {parent}"),
            (false, true) => format!("Non-readonly class {class} cannot extend readonly class {parent}"),
            _ => return,
        });
    }

    pub(super) fn check_interface_list(&mut self, named: &[&'static Class]) {
        let class = self.class;
        for (index, interface) in named.iter().enumerate() {
            if !interface.is_interface() {
                self.fail(format!("{class} cannot implement {interface} - it is not an interface"));
            } else if named[..index].contains(interface) && !class.parent.is_some_and(|parent| parent.is_a(interface)) {
                self.fail(format!("{} cannot implement previously implemented interface {interface}", class.title()));
            }
        }
    }
}
