//! Classes as they are declared, before inheritance.

use std::sync::Arc;

use crate::{Attribute, Initializer, Prototype, Text, TypeDecl};

/// Names are fully qualified, with no leading backslash, in the letter case of the source.
#[derive(Debug, Default)]
pub struct ClassDecl {
    /// For an anonymous class, PHP's generated name: `Base@anonymous`, a NUL, then `file:line$n`.
    pub name: Text,
    pub kind: ClassKind,
    /// Only what the source says: abstract, final, readonly.
    pub modifiers: Modifiers,
    pub anonymous: bool,
    pub parent: Option<Text>,
    /// What a class implements or an interface extends. The VM adds `Stringable`, `UnitEnum` and `BackedEnum`.
    pub interfaces: Vec<Text>,
    pub traits: Vec<Text>,
    pub trait_rules: Vec<TraitRule>,
    /// Enum cases too.
    pub constants: Vec<ConstantDecl>,
    /// Promoted parameters too. The VM adds an enum's `name` and `value`.
    pub properties: Vec<PropertyDecl>,
    /// The VM adds an enum's `cases`, `from` and `tryFrom`.
    pub methods: Vec<Arc<Prototype>>,
    /// `int` or `string`, for a backed enum.
    pub backing_type: Option<TypeDecl>,
    pub attributes: Vec<Attribute>,
    pub doc_comment: Option<Text>,
    pub file: Text,
    pub start_line: u32,
    pub end_line: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ClassKind {
    #[default]
    Class,
    Interface,
    Trait,
    Enum,
}

bitflags::bitflags! {
    /// The values are those of Reflection's `getModifiers()` for members.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Modifiers: u16 {
        const PUBLIC = 1;
        const PROTECTED = 1 << 1;
        const PRIVATE = 1 << 2;
        const STATIC = 1 << 4;
        const FINAL = 1 << 5;
        /// Also on the members of an interface, apart from its constants.
        const ABSTRACT = 1 << 6;
        /// Also on each property of a readonly class.
        const READONLY = 1 << 7;
        /// A hooked property whose hooks never use its own storage.
        const VIRTUAL = 1 << 9;
        const PUBLIC_SET = 1 << 10;
        /// Also on a public readonly property that says nothing else.
        const PROTECTED_SET = 1 << 11;
        const PRIVATE_SET = 1 << 12;

        const VISIBILITY = Self::PUBLIC.bits() | Self::PROTECTED.bits() | Self::PRIVATE.bits();
        const SET_VISIBILITY = Self::PUBLIC_SET.bits() | Self::PROTECTED_SET.bits() | Self::PRIVATE_SET.bits();
    }
}

impl Modifiers {
    pub fn visibility_name(self) -> &'static str {
        if self.contains(Self::PRIVATE) {
            "private"
        } else if self.contains(Self::PROTECTED) {
            "protected"
        } else {
            "public"
        }
    }
}

#[derive(Clone, Debug)]
pub struct ConstantDecl {
    pub name: Text,
    pub modifiers: Modifiers,
    pub declared_type: Option<TypeDecl>,
    /// For an enum case, its backing value, if any.
    pub value: Option<Initializer>,
    pub is_case: bool,
    pub attributes: Vec<Attribute>,
    pub doc_comment: Option<Text>,
    pub line: u32,
}

#[derive(Clone, Debug, Default)]
pub struct PropertyDecl {
    pub name: Text,
    pub modifiers: Modifiers,
    pub declared_type: Option<TypeDecl>,
    /// Only what the source says. A literal has been checked against the type, and an int made a float for `float`.
    pub default: Option<Initializer>,
    pub promoted: bool,
    /// Has the property's type as its return type.
    pub get_hook: Option<Arc<Prototype>>,
    /// Always has its one parameter. The short form `set => x` is compiled as the assignment.
    pub set_hook: Option<Arc<Prototype>>,
    pub attributes: Vec<Attribute>,
    pub doc_comment: Option<Text>,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HookKind {
    Get,
    Set,
}

#[derive(Clone, Debug)]
pub enum TraitRule {
    /// `source::method insteadof excluded…`.
    InsteadOf { source: Text, method: Text, excluded: Vec<Text> },
    /// `source::method as modifiers alias`.
    Alias { source: Option<Text>, method: Text, modifiers: Modifiers, alias: Option<Text> },
}
