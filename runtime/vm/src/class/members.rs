//! The methods, properties and constants of a linked class, inherited ones included.

use std::cell::Cell;
use std::fmt;

use howdah_bytecode::{ConstantDecl, Modifiers, PropertyDecl};

use super::{Class, is_visible};
use crate::{Function, NameMap, RequestCell, Str, Type};

#[derive(Default)]
pub struct Members {
    /// By lower-case name: the class's own, then those it inherits.
    pub methods: NameMap<&'static Function>,
    /// What runs in place of a static builtin method of the same name, when that is called on an object.
    pub(crate) instance_twins: Vec<&'static Function>,
    /// Static ones too, but not the private ones of ancestors.
    pub properties: NameMap<&'static Property>,
    pub constants: NameMap<&'static Constant>,
    /// The layout of an object. It starts with that of the parent's.
    pub slots: Vec<Slot>,
    pub magic: MagicMethods,
    /// The cases of a backed enum by their values, once the request has evaluated them.
    pub(crate) cases_by_value: RequestCell,
}

#[derive(Clone, Copy)]
pub enum Slot {
    Property(&'static Property),
    /// Native state.
    Hidden,
    /// A subclass has added hooks to the property, and keeps it in another slot. This one stays absent, so that code
    /// which knows only the parent can load a property with no class check: it finds nothing, and asks the slow way.
    Vacated(&'static Property),
}

pub struct Property {
    pub name: Str,
    /// Where it is declared, or which class took it from a trait.
    pub class: &'static Class,
    /// The topmost class that declares it, which decides who is related enough to use a protected one.
    pub root: &'static Class,
    pub modifiers: Modifiers,
    /// `None` if it is static or virtual.
    pub slot: Option<u32>,
    pub declared_type: Option<Type>,
    /// Inherited ones too.
    pub get_hook: Option<&'static Function>,
    pub set_hook: Option<&'static Function>,
    pub decl: &'static PropertyDecl,
    /// The value of a static property. Absent until its default has been evaluated.
    pub cell: RequestCell,
}

impl Property {
    pub fn is_static(&self) -> bool {
        self.modifiers.contains(Modifiers::STATIC)
    }

    pub fn is_readonly(&self) -> bool {
        self.modifiers.contains(Modifiers::READONLY)
    }

    /// A virtual property may lack a hook.
    pub fn is_readable(&self) -> bool {
        self.get_hook.is_some() || !self.modifiers.contains(Modifiers::VIRTUAL)
    }

    pub fn is_writable(&self) -> bool {
        self.set_hook.is_some() || !self.modifiers.contains(Modifiers::VIRTUAL)
    }

    pub fn is_hooked(&self) -> bool {
        self.get_hook.is_some() || self.set_hook.is_some()
    }

    pub fn is_visible_from(&self, scope: Option<&Class>) -> bool {
        is_visible(self.modifiers, self.class, self.root, scope)
    }

    /// Asymmetric visibility, given that the property is visible.
    pub fn is_settable_from(&self, scope: Option<&Class>) -> bool {
        let mut visibility = Modifiers::empty();
        visibility.set(Modifiers::PRIVATE, self.modifiers.contains(Modifiers::PRIVATE_SET));
        visibility.set(Modifiers::PROTECTED, self.modifiers.contains(Modifiers::PROTECTED_SET));
        is_visible(visibility, self.class, self.root, scope)
    }

    /// Its key in `(array) $object`: `\0Class\0name` if private, `\0*\0name` if protected.
    pub fn mangled_name(&self) -> Str {
        if self.modifiers.contains(Modifiers::PRIVATE) {
            Str::concat(&[b"\0", &self.class.name, b"\0", &self.name])
        } else if self.modifiers.contains(Modifiers::PROTECTED) {
            Str::concat(&[b"\0*\0", &self.name])
        } else {
            self.name.clone()
        }
    }
}

/// `Class::$name`.
impl fmt::Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}::${}", self.class, self.name)
    }
}

/// A class constant or an enum case.
pub struct Constant {
    pub name: Str,
    pub class: &'static Class,
    pub decl: &'static ConstantDecl,
    pub(crate) value: RequestCell,
    pub(super) evaluating: Cell<bool>,
}

impl Constant {
    pub fn is_visible_from(&self, scope: Option<&Class>) -> bool {
        is_visible(self.decl.modifiers, self.class, self.class, scope)
    }

    /// Absent until the request has evaluated it.
    pub fn cell(&self) -> &RequestCell {
        &self.value
    }
}

/// `Class::NAME`.
impl fmt::Display for Constant {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}::{}", self.class, self.name)
    }
}

macro_rules! magic_methods {
    ($($field:ident: $name:literal $(if $interface:literal)?,)*) => {
        /// The methods that the VM itself calls.
        #[derive(Default)]
        pub struct MagicMethods {
            $(pub $field: Option<&'static Function>,)*
        }

        impl MagicMethods {
            pub(super) fn find(class: &Class, methods: &NameMap<&'static Function>) -> Self {
                Self { $($field: methods.get(crate::name!($name)).copied()$(.filter(|_| class.is_named($interface)))?,)* }
            }
        }
    };
}

magic_methods! {
    construct: "__construct",
    destruct: "__destruct",
    clone: "__clone",
    get: "__get",
    set: "__set",
    isset: "__isset",
    unset: "__unset",
    call: "__call",
    call_static: "__callstatic",
    invoke: "__invoke",
    to_string: "__tostring",
    debug_info: "__debuginfo",
    count: "count" if "Countable",
    offset_get: "offsetget" if "ArrayAccess",
    offset_set: "offsetset" if "ArrayAccess",
    offset_exists: "offsetexists" if "ArrayAccess",
    offset_unset: "offsetunset" if "ArrayAccess",
    get_iterator: "getiterator" if "IteratorAggregate",
    rewind: "rewind" if "Iterator",
    valid: "valid" if "Iterator",
    current: "current" if "Iterator",
    key: "key" if "Iterator",
    next: "next" if "Iterator",
}
