//! Functions, classes, their members, types and attributes.

use super::{Arguments, Block, ExprRef, Name};

/// The attributes of a declaration, by `#[...]` group.
pub type Attributes<'a> = &'a [&'a [Attribute<'a>]];

#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub name: Name<'a>,
    pub arguments: Option<&'a Arguments<'a>>,
}

bitflags::bitflags! {
    /// Modifiers as written: no visibility is implied, but `var` is `PUBLIC`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Modifiers: u16 {
        const PUBLIC = 1;
        const PROTECTED = 1 << 1;
        const PRIVATE = 1 << 2;
        const PUBLIC_SET = 1 << 3;
        const PROTECTED_SET = 1 << 4;
        const PRIVATE_SET = 1 << 5;
        const STATIC = 1 << 6;
        const ABSTRACT = 1 << 7;
        const FINAL = 1 << 8;
        const READONLY = 1 << 9;
    }
}

impl Modifiers {
    pub const VISIBILITY: Self = Self::PUBLIC.union(Self::PROTECTED).union(Self::PRIVATE);
    pub const SET_VISIBILITY: Self = Self::PUBLIC_SET.union(Self::PROTECTED_SET).union(Self::PRIVATE_SET);

    /// The keyword of each modifier in the set.
    pub fn keywords(self) -> impl Iterator<Item = &'static str> {
        const KEYWORDS: [&str; 10] = [
            "public",
            "protected",
            "private",
            "public(set)",
            "protected(set)",
            "private(set)",
            "static",
            "abstract",
            "final",
            "readonly",
        ];
        self.iter().map(|modifier| KEYWORDS[modifier.bits().trailing_zeros() as usize])
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Type<'a> {
    /// A class, or a built-in type such as `int`, `array` or `static`.
    Named(Name<'a>),
    /// `?T`. The extended dialect's `?X&Y`, `?(X&Y)` and `X&Y|null` all wrap an intersection in this.
    Nullable(&'a Type<'a>),
    Union(&'a [Type<'a>]),
    Intersection(&'a [Name<'a>]),
}

/// A function, method, closure or property hook.
#[derive(Clone, Copy, Debug, Default)]
pub struct Function<'a> {
    /// Empty for a closure.
    pub name: &'a [u8],
    pub attributes: Attributes<'a>,
    pub modifiers: Modifiers,
    pub returns_reference: bool,
    pub parameters: &'a [Parameter<'a>],
    /// Only a hook can be without one.
    pub has_parameter_list: bool,
    /// The `use` list of a closure.
    pub captures: &'a [Capture<'a>],
    pub return_type: Option<&'a Type<'a>>,
    pub body: Body<'a>,
    /// Whether the body has a `yield` of its own.
    pub is_generator: bool,
    pub doc_comment: Option<&'a [u8]>,
    pub line: u32,
    pub end_line: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub enum Body<'a> {
    #[default]
    Missing,
    Block(Block<'a>),
    /// `=> expression`, of an arrow function or a hook.
    Expr(ExprRef<'a>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Parameter<'a> {
    pub name: &'a [u8],
    pub attributes: Attributes<'a>,
    pub modifiers: Modifiers,
    pub declared_type: Option<&'a Type<'a>>,
    pub by_reference: bool,
    pub variadic: bool,
    pub default: Option<ExprRef<'a>>,
    pub hooks: Option<&'a [Function<'a>]>,
    pub doc_comment: Option<&'a [u8]>,
    pub line: u32,
}

impl Parameter<'_> {
    /// Whether the parameter also declares a property.
    pub fn is_promoted(&self) -> bool {
        !self.modifiers.is_empty() || self.hooks.is_some()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Capture<'a> {
    pub name: &'a [u8],
    pub by_reference: bool,
    pub line: u32,
}

/// A class, interface, trait or enum.
#[derive(Clone, Copy, Debug)]
pub struct Class<'a> {
    pub kind: ClassKind,
    /// Missing for an anonymous class.
    pub name: Option<&'a [u8]>,
    pub attributes: Attributes<'a>,
    pub modifiers: Modifiers,
    pub parent: Option<Name<'a>>,
    /// What a class or enum implements, or an interface extends.
    pub interfaces: &'a [Name<'a>],
    pub backing_type: Option<&'a Type<'a>>,
    pub members: &'a [Member<'a>],
    pub doc_comment: Option<&'a [u8]>,
    pub line: u32,
    pub end_line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Interface,
    Trait,
    Enum,
}

impl ClassKind {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Interface => "interface",
            Self::Trait => "trait",
            Self::Enum => "enum",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Member<'a> {
    Method(&'a Function<'a>),
    Properties(&'a MemberGroup<'a, PropertyItem<'a>>),
    Constants(&'a MemberGroup<'a, ConstantItem<'a>>),
    Case(&'a EnumCase<'a>),
    TraitUse(&'a TraitUse<'a>),
}

/// Properties or constants declared together, as in `public int $x, $y;`.
#[derive(Clone, Copy, Debug)]
pub struct MemberGroup<'a, Item> {
    pub attributes: Attributes<'a>,
    pub modifiers: Modifiers,
    pub declared_type: Option<&'a Type<'a>>,
    pub items: &'a [Item],
}

#[derive(Clone, Copy, Debug)]
pub struct PropertyItem<'a> {
    pub name: &'a [u8],
    pub default: Option<ExprRef<'a>>,
    pub hooks: Option<&'a [Function<'a>]>,
    pub doc_comment: Option<&'a [u8]>,
    pub line: u32,
}

/// `NAME = value`, in a constant declaration or a `declare`.
#[derive(Clone, Copy, Debug)]
pub struct ConstantItem<'a> {
    pub name: &'a [u8],
    pub value: ExprRef<'a>,
    pub doc_comment: Option<&'a [u8]>,
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct EnumCase<'a> {
    pub name: &'a [u8],
    pub attributes: Attributes<'a>,
    pub value: Option<ExprRef<'a>>,
    pub doc_comment: Option<&'a [u8]>,
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct TraitUse<'a> {
    pub traits: &'a [Name<'a>],
    pub adaptations: &'a [TraitAdaptation<'a>],
    pub line: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum TraitAdaptation<'a> {
    /// `Owner::method insteadof Excluded;`
    Precedence { owner: Name<'a>, method: &'a [u8], excluded: &'a [Name<'a>] },
    /// `Owner::method as modifier alias;`
    Alias { owner: Option<Name<'a>>, method: &'a [u8], modifiers: Modifiers, alias: Option<&'a [u8]> },
}
