//! Builds a class from its declaration and the classes that it names.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use howdah_bytecode::{ClassDecl, ClassKind, ConstantDecl, Modifiers, PropertyDecl, Prototype};

use super::{
    ANCESTOR_TABLE_SIZE, Class, ClassFlags, Constant, Handlers, INTERFACE_TABLE_SIZE, MagicMethods, Members, Property,
    Slot,
};
use crate::{Builtin, BuiltinClass, Function, Object, RequestCell, Result, Str, Type, Vm};

/// The classes that a declaration names. With the declaration, they decide the linked class.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Dependencies {
    pub parent: Option<&'static Class>,
    pub interfaces: Vec<&'static Class>,
    pub traits: Vec<&'static Class>,
}

impl Vm {
    pub(super) fn link_class(
        &mut self,
        decl: Arc<ClassDecl>,
        dependencies: Dependencies,
        builtin: Option<&'static BuiltinClass>,
    ) -> Result<&'static Class> {
        let class = self.outline_class(decl, dependencies, builtin);
        let mut linker = Linker { vm: self, class, members: Members::default() };
        linker.link_methods();
        linker.link_constants();
        linker.link_properties();
        let mut members = linker.members;
        members.magic = MagicMethods::find(class, &members.methods);
        let mut object_flags = if class.state.is_some() { Object::HAS_STATE } else { 0 };
        object_flags |= if members.magic.destruct.is_some() { Object::AWAITS_FINALIZER } else { 0 };
        class.object_flags.set(object_flags);
        class.members.get_or_init(|| members);
        Ok(class)
    }

    /// The class's place in the hierarchy, without members.
    fn outline_class(
        &mut self,
        decl: Arc<ClassDecl>,
        Dependencies { parent, interfaces: named_interfaces, traits }: Dependencies,
        builtin: Option<&'static BuiltinClass>,
    ) -> &'static Class {
        let mut interfaces = parent.map(|parent| parent.interfaces.clone()).unwrap_or_default();
        for interface in named_interfaces.iter().chain(named_interfaces.iter().flat_map(|named| &named.interfaces)) {
            if !interfaces.contains(interface) {
                interfaces.push(interface);
            }
        }
        let interface_number = (decl.kind == ClassKind::Interface).then(|| self.worker.next_interface_number());
        let mut interface_bits = [0; INTERFACE_TABLE_SIZE / 8];
        let numbers = interfaces.iter().filter_map(|interface| interface.interface_number).chain(interface_number);
        numbers
            .filter(|&number| number < INTERFACE_TABLE_SIZE)
            .for_each(|number| interface_bits[number / 8] |= 1 << (number % 8));

        let mut flags = parent.map_or(ClassFlags::empty(), |parent| parent.flags - ClassFlags::TENTATIVE);
        flags |= builtin.map_or(ClassFlags::empty(), |builtin| builtin.flags);
        if decl.attributes.iter().any(|attribute| attribute.name.eq_ignore_ascii_case(b"AllowDynamicProperties")) {
            flags |= ClassFlags::DYNAMIC_PROPERTIES;
        }
        if decl.kind == ClassKind::Enum {
            flags |= ClassFlags::UNCLONEABLE | ClassFlags::STRICT_PROPERTIES;
        }
        if decl.modifiers.contains(Modifiers::READONLY) {
            flags |= ClassFlags::STRICT_PROPERTIES;
        }
        if decl.anonymous {
            flags |= ClassFlags::NOT_SERIALIZABLE;
        }

        let class = self.worker.keep(Class {
            ancestors: parent.map_or_else(Default::default, |parent| parent.ancestors.clone()),
            interface_bits,
            object_flags: Cell::new(0),
            depth: parent.map_or(0, |parent| parent.depth + 1),
            interface_number,
            flags,
            name: Str::intern(&decl.name),
            decl,
            parent,
            interfaces,
            traits,
            builtin,
            state: builtin.and_then(|builtin| builtin.state).or(parent.and_then(|parent| parent.state)),
            handlers: builtin
                .and_then(|builtin| builtin.handlers)
                .or(parent.map(|parent| parent.handlers))
                .unwrap_or(&Handlers::NONE),
            members: OnceCell::new(),
            template: RequestCell::default(),
        });
        if class.depth < ANCESTOR_TABLE_SIZE {
            class.ancestors[class.depth].set(class);
        }
        class
    }
}

struct Linker<'a> {
    vm: &'a mut Vm,
    class: &'static Class,
    members: Members,
}

impl Linker<'_> {
    fn bind(&mut self, prototype: &Arc<Prototype>, builtin: Option<&'static Builtin>) -> &'static Function {
        self.vm.worker.keep(Function::new(prototype.clone(), Some(self.class), builtin))
    }

    /// The parent, then the interfaces.
    fn supertypes(&self) -> impl Iterator<Item = &'static Class> + use<> {
        self.class.parent.into_iter().chain(self.class.interfaces.iter().copied())
    }

    fn add_method(&mut self, method: &'static Function) {
        self.members.methods.entry(Str::intern(&crate::names::lowercase(&method.name))).or_insert(method);
    }

    fn link_methods(&mut self) {
        let class = self.class;
        let builtins: Vec<&Builtin> = class.builtin.iter().flat_map(|builtin| builtin.all_methods()).collect();
        let first_builtin = class.decl.methods.len() - builtins.len();
        for (index, prototype) in class.decl.methods.iter().enumerate() {
            let method = self.bind(prototype, index.checked_sub(first_builtin).map(|index| builtins[index]));
            self.add_method(method);
        }
        for builtin in super::enums::methods(&class.decl) {
            let method =
                self.bind(&Arc::new(builtin.to_prototype(Some(&super::enums::EnumMethods::CLASS))), Some(builtin));
            self.add_method(method);
        }
        for supplied in class.traits.iter().flat_map(|source| source.members().methods.values()) {
            if !supplied.is_abstract() {
                let method = self.bind(&supplied.prototype, supplied.builtin);
                self.add_method(method);
            }
        }
        for (key, &inherited) in self.supertypes().flat_map(|supertype| &supertype.members().methods) {
            let method = *self.members.methods.entry(key.clone()).or_insert(inherited);
            let is_inheritable =
                !inherited.modifiers.contains(Modifiers::PRIVATE) && (*key != "__construct" || inherited.is_abstract());
            if method.scope == Some(class) && method.root.get().is_none() && is_inheritable {
                method.root.set(inherited.root.get().or(Some(inherited)));
            }
        }
    }

    fn link_constants(&mut self) {
        let supplied = self.class.traits.iter().flat_map(|source| source.members().constants.values());
        let own: Vec<&'static ConstantDecl> =
            self.class.decl.constants.iter().chain(supplied.map(|it| it.decl)).collect();
        for decl in own {
            let name = Str::intern(&decl.name);
            let constant = Constant {
                name: name.clone(),
                class: self.class,
                decl,
                value: RequestCell::default(),
                evaluating: Cell::new(false),
            };
            self.members.constants.entry(name).or_insert_with(|| self.vm.worker.keep(constant));
        }
        for (name, &constant) in self.supertypes().flat_map(|supertype| &supertype.members().constants) {
            if !constant.decl.modifiers.contains(Modifiers::PRIVATE) {
                self.members.constants.entry(name.clone()).or_insert(constant);
            }
        }
    }

    fn link_properties(&mut self) {
        let class = self.class;
        match class.parent {
            Some(parent) => self.members.slots.clone_from(&parent.members().slots),
            None if class.state.is_some() => self.members.slots.push(Slot::Hidden),
            None => {}
        }
        let implicit = self.vm.worker.keep(super::enums::properties(&class.decl));
        let supplied = class.traits.iter().flat_map(|source| source.members().properties.values());
        for decl in implicit.iter().chain(&class.decl.properties).chain(supplied.map(|property| property.decl)) {
            if !self.members.properties.contains_key(&crate::names::Name(&decl.name)) {
                self.add_property(decl);
            }
        }
        for (name, &property) in self.supertypes().flat_map(|supertype| &supertype.members().properties) {
            if !property.modifiers.contains(Modifiers::PRIVATE) {
                self.members.properties.entry(name.clone()).or_insert(property);
            }
        }
    }

    fn add_property(&mut self, decl: &'static PropertyDecl) {
        let (class, name) = (self.class, Str::intern(&decl.name));
        let inherited = class.parent.and_then(|parent| parent.property(&name));
        let inherited = inherited.filter(|inherited| !inherited.modifiers.contains(Modifiers::PRIVATE));
        let mut hook = |own: &Option<Arc<Prototype>>, inherited: Option<&'static Function>| match own {
            Some(prototype) => Some(self.bind(prototype, None)),
            None => inherited.filter(|hook| !hook.is_abstract()),
        };
        let get_hook = hook(&decl.get_hook, inherited.and_then(|inherited| inherited.get_hook));
        let set_hook = hook(&decl.set_hook, inherited.and_then(|inherited| inherited.set_hook));

        let inherited_slot = inherited.and_then(|inherited| inherited.slot);
        let gains_hooks = (get_hook.is_some() || set_hook.is_some()) && !inherited.is_some_and(Property::is_hooked);
        let mut modifiers = decl.modifiers;
        if inherited_slot.is_some() {
            modifiers -= Modifiers::VIRTUAL;
        }
        let slot = match inherited_slot {
            _ if modifiers.intersects(Modifiers::STATIC | Modifiers::VIRTUAL) => None,
            Some(slot) if !gains_hooks => Some(slot),
            _ => Some(self.members.slots.len() as u32),
        };
        let property = self.vm.worker.keep(Property {
            name: name.clone(),
            class,
            root: inherited.map_or(class, |inherited| inherited.root),
            modifiers,
            slot,
            declared_type: decl.declared_type.as_ref().map(|declared| Type::new(declared, Some(class))),
            get_hook,
            set_hook,
            decl,
            cell: RequestCell::default(),
        });
        if let Some(inherited) = inherited {
            for slot in &mut self.members.slots {
                match *slot {
                    Slot::Property(old) if std::ptr::eq(old, inherited) && !gains_hooks => {
                        *slot = Slot::Property(property)
                    }
                    Slot::Property(old) | Slot::Vacated(old) if std::ptr::eq(old, inherited) => {
                        *slot = Slot::Vacated(property)
                    }
                    _ => {}
                }
            }
        }
        if slot == Some(self.members.slots.len() as u32) {
            self.members.slots.push(Slot::Property(property));
        }
        self.members.properties.insert(name, property);
    }
}
