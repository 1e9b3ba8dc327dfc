//! Linked classes. A class never changes once it is linked, and lives as long as its worker; what a request adds to it
//! (the values of constants, statics and defaults) is in [`RequestCell`]s.

mod constants;
mod declare;
mod enums;
mod find;
mod handlers;
mod hooks;
mod instantiate;
mod lazy;
mod link;
mod members;
mod methods;
mod redeclare;
mod unfinished;

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::sync::Arc;

pub(crate) use constants::is_code;
pub(crate) use declare::Declaration;
pub use handlers::{Handlers, PropertyPurpose};
use howdah_bytecode::{ClassDecl, ClassKind, Modifiers};
pub(crate) use lazy::Laziness;
pub use lazy::{LazyInitializer, LazyKind};
use link::Dependencies;
pub use members::{Constant, MagicMethods, Members, Property, Slot};
pub use methods::MethodLookup;
pub(crate) use redeclare::Redeclaration;
pub(crate) use unfinished::Declarations;

use crate::names::{Name, lowercase};
use crate::{BuiltinClass, Function, RequestCell, StateFactory, Str, show, text};

/// Subclass tests are one load for classes with fewer ancestors than this.
pub const ANCESTOR_TABLE_SIZE: usize = 8;
/// Interface tests are one load for the first so many interfaces that a worker links.
pub const INTERFACE_TABLE_SIZE: usize = 512;

#[repr(C)]
pub struct Class {
    /// The root class first, then down to this one, then nulls.
    pub ancestors: [Cell<*const Class>; ANCESTOR_TABLE_SIZE],
    /// A bit for each `interface_number` that the class implements.
    pub interface_bits: [u8; INTERFACE_TABLE_SIZE / 8],
    /// The header flags of a new object.
    pub object_flags: Cell<u32>,
    /// How many ancestors it has.
    pub depth: usize,
    pub interface_number: Option<usize>,
    pub flags: ClassFlags,
    /// Its own name means it in this request.
    pub(crate) is_declared: Cell<bool>,
    pub name: Str,
    pub decl: Arc<ClassDecl>,
    pub parent: Option<&'static Class>,
    /// Inherited ones too, in PHP's order.
    pub interfaces: Vec<&'static Class>,
    pub traits: Vec<&'static Class>,
    pub builtin: Option<&'static BuiltinClass>,
    pub state: Option<StateFactory>,
    pub handlers: &'static Handlers,
    /// Methods point back to their class, so they are made after it.
    members: OnceCell<Members>,
    /// The slots of a new object, once their defaults have been evaluated.
    pub(crate) template: RequestCell,
}

bitflags::bitflags! {
    /// All but `TENTATIVE` are inherited.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct ClassFlags: u16 {
        const UNCLONEABLE = 1;
        const NOT_SERIALIZABLE = 1 << 1;
        /// Creating a dynamic property is an error.
        const STRICT_PROPERTIES = 1 << 2;
        /// Has `#[\AllowDynamicProperties]`.
        const DYNAMIC_PROPERTIES = 1 << 3;
        /// The return types of the builtin class's methods are tentative, unless marked `firm`.
        const TENTATIVE = 1 << 4;
        /// A new object records where it was made.
        const THROWABLE = 1 << 5;
        /// Is `Generator`.
        const GENERATOR = 1 << 15;
        /// Is `Closure`.
        const CLOSURE = 1 << 6;
        /// The properties that the builtin class declares have no storage: its handlers answer for them.
        const VIRTUAL_PROPERTIES = 1 << 7;
    }
}

impl Class {
    #[inline]
    pub fn members(&self) -> &Members {
        self.members.get().expect("a class is handed out only with its members")
    }

    pub fn kind(&self) -> ClassKind {
        self.decl.kind
    }

    /// `class`, `interface`, `trait` or `enum`.
    pub fn kind_name(&self) -> &'static str {
        kind_name(self.kind())
    }

    /// `Class A` or `Enum E`, to start a message with.
    pub(crate) fn title(&self) -> String {
        format!("{:?} {self}", self.kind())
    }

    pub fn is_interface(&self) -> bool {
        self.interface_number.is_some()
    }

    pub fn is_enum(&self) -> bool {
        self.kind() == ClassKind::Enum
    }

    pub fn is_final(&self) -> bool {
        self.decl.modifiers.contains(Modifiers::FINAL) || self.is_enum()
    }

    pub fn is_builtin(&self) -> bool {
        self.builtin.is_some()
    }

    /// `instanceof`: true for the class itself, its ancestors and its interfaces.
    #[inline]
    pub fn is_a(&self, other: &Class) -> bool {
        match other.interface_number {
            None if other.depth < ANCESTOR_TABLE_SIZE => std::ptr::eq(self.ancestors[other.depth].get(), other),
            Some(number) if number < INTERFACE_TABLE_SIZE => self.interface_bits[number / 8] & 1 << (number % 8) != 0,
            None => self.lineage().any(|ancestor| ancestor == other),
            Some(_) => self == other || self.interfaces.contains(&other),
        }
    }

    /// As [`Self::is_a`], by declared name. This loads no class.
    pub fn is_named(&self, name: &str) -> bool {
        let mut all = self.lineage().chain(self.interfaces.iter().copied());
        all.any(|class| class.name.eq_ignore_ascii_case(name.as_bytes()))
    }

    /// The class, then its ancestors.
    pub fn lineage(&self) -> impl Iterator<Item = &Class> {
        std::iter::successors(Some(self), |class| class.parent)
    }

    /// In any letter case, whatever its visibility.
    pub fn method(&self, name: &[u8]) -> Option<&'static Function> {
        self.members().methods.get(&Name(&lowercase(name))).copied()
    }

    /// Whatever its visibility, apart from the private ones of ancestors.
    #[inline]
    pub fn property(&self, name: &Str) -> Option<&'static Property> {
        self.members().properties.get(name).copied()
    }

    pub fn constant(&self, name: &Str) -> Option<&'static Constant> {
        self.members().constants.get(name).copied()
    }

    #[inline]
    pub fn magic(&self) -> &MagicMethods {
        &self.members().magic
    }

    pub fn property_in_slot(&self, index: usize) -> Option<&'static Property> {
        match self.members().slots.get(index)? {
            Slot::Property(property) => Some(property),
            Slot::Hidden | Slot::Vacated(_) => None,
        }
    }
}

fn kind_name(kind: ClassKind) -> &'static str {
    match kind {
        ClassKind::Class => "class",
        ClassKind::Interface => "interface",
        ClassKind::Trait => "trait",
        ClassKind::Enum => "enum",
    }
}

/// Whether code in `scope` may use a member of `owner` that `root` first declared.
pub(crate) fn is_visible(modifiers: Modifiers, owner: &Class, root: &Class, scope: Option<&Class>) -> bool {
    if modifiers.contains(Modifiers::PRIVATE) {
        scope == Some(owner)
    } else if modifiers.contains(Modifiers::PROTECTED) {
        scope.is_some_and(|scope| scope.is_a(root) || root.is_a(scope))
    } else {
        true
    }
}

/// `scope Name` or `global scope`, for messages about visibility.
pub fn describe_scope(scope: Option<&Class>) -> String {
    scope.map_or_else(|| "global scope".to_owned(), |scope| format!("scope {scope}"))
}

impl PartialEq for Class {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Class {}

/// As messages name it: an anonymous class without its place of origin.
impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(text::until_nul(&self.name)).fmt(out)
    }
}

impl fmt::Debug for Class {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
