//! What a compiled schema consists of.

use std::fmt;
use std::rc::Rc;

use super::SCHEMA_NAMESPACE;
use super::identity::Constraint;
use super::simple::Simple;
use crate::content_model::{Particle, Term, UNBOUNDED};
use crate::name::split;
use crate::{Name, Node, NodeId, Tree};

/// A name with its namespace.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Key {
    pub uri: Name,
    pub name: Name,
}

impl Key {
    pub fn of(node: &Node) -> Self {
        Self { uri: node.namespace.as_ref().map(|it| it.uri().clone()).unwrap_or_default(), name: node.name.clone() }
    }

    pub fn builtin(name: &str) -> Self {
        Self { uri: Name::new(SCHEMA_NAMESPACE), name: Name::new(name) }
    }

    /// What a qualified name in the text of `node` means. `None` if its prefix is not declared.
    pub fn resolve(tree: &Tree, node: NodeId, text: &[u8]) -> Option<Self> {
        let (prefix, name) = split(text.trim_ascii());
        let uri = tree.namespace_for_prefix(node, prefix).map(|namespace| namespace.uri().clone());
        Some(Self { uri: uri.or_else(|| prefix.is_empty().then(Name::default))?, name: Name::new(name) })
    }

    pub fn names(&self, node: &Node) -> bool {
        self.name == node.name && self.uri.is(node.uri())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.uri.is_empty() { write!(out, "{}", self.name) } else { write!(out, "{{{}}}{}", self.uri, self.name) }
    }
}

/// A `default` or a `fixed`.
#[derive(Clone)]
pub struct Preset {
    pub text: Name,
    pub is_fixed: bool,
}

#[derive(Default)]
pub struct Element {
    pub key: Key,
    /// `None` for any type.
    pub declared_type: Option<Rc<Type>>,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub preset: Option<Preset>,
    /// The element that this one may stand in for.
    pub head: Option<usize>,
    pub has_substitutes: bool,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone)]
pub struct Attribute {
    pub key: Key,
    pub declared_type: Rc<Simple>,
    pub is_required: bool,
    pub preset: Option<Preset>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Processing {
    Strict,
    Lax,
    Skip,
}

#[derive(Clone)]
pub struct Wildcard {
    /// The empty URI stands for no namespace.
    pub uris: Vec<Name>,
    /// It allows all but `uris`.
    pub is_negated: bool,
    pub processing: Processing,
}

impl Wildcard {
    pub const LAX: Self = Self { uris: Vec::new(), is_negated: true, processing: Processing::Lax };

    pub fn allows(&self, uri: &[u8]) -> bool {
        self.uris.iter().any(|listed| listed.is(uri)) != self.is_negated
    }

    /// Allows what `rule` makes of the answers of the two.
    pub fn combine(&self, other: &Self, rule: fn(bool, bool) -> bool) -> Self {
        let is_negated = rule(self.is_negated, other.is_negated);
        let mut uris = [&self.uris[..], &other.uris].concat();
        uris.retain(|uri| rule(self.allows(uri), other.allows(uri)) != is_negated);
        uris.sort_by(|left, right| left.cmp(right));
        uris.dedup();
        Self { uris, is_negated, processing: self.processing }
    }
}

pub enum Leaf {
    Element(usize),
    Any(Wildcard),
}

pub type Model = Rc<Particle<Leaf>>;

#[derive(Clone, Default)]
pub enum Content {
    #[default]
    Empty,
    Simple(Rc<Simple>),
    Elements {
        model: Model,
        is_mixed: bool,
    },
}

#[derive(Clone, Default)]
pub struct AttributeSet {
    pub uses: Vec<Rc<Attribute>>,
    pub wildcard: Option<Wildcard>,
}

#[derive(Default)]
pub struct Type {
    pub key: Option<Key>,
    pub base: Option<Rc<Type>>,
    pub is_simple: bool,
    pub is_abstract: bool,
    pub content: Content,
    pub attributes: AttributeSet,
}

impl Type {
    pub fn any() -> Self {
        let model = Particle::new(Term::Leaf(Leaf::Any(Wildcard::LAX)), 0, UNBOUNDED);
        Self {
            key: Some(Key::builtin("anyType")),
            content: model.map_or(Content::Empty, |model| Content::Elements { model, is_mixed: true }),
            attributes: AttributeSet { uses: Vec::new(), wildcard: Some(Wildcard::LAX) },
            ..Self::default()
        }
    }

    pub fn of_simple(simple: Rc<Simple>, base: Option<Rc<Type>>) -> Self {
        Self { key: simple.key.clone(), base, is_simple: true, content: Content::Simple(simple), ..Self::default() }
    }

    pub fn simple(&self) -> Option<&Rc<Simple>> {
        if let Content::Simple(simple) = &self.content { Some(simple) } else { None }
    }

    /// The type, its base, and so on.
    pub fn lineage(&self) -> impl Iterator<Item = &Type> {
        std::iter::successors(Some(self), |derived| derived.base.as_deref())
    }

    /// Whether `xsi:type` may put this type in the place of `other`.
    pub fn may_replace(&self, other: &Type) -> bool {
        let is_open = other.key.as_ref().is_some_and(|key| *key == Key::builtin("anyType"));
        is_open
            || (self.is_simple && other.is_simple && other.simple().is_some_and(|simple| simple.is_union_or_any()))
            || self.lineage().any(|ancestor| ancestor.key.is_some() && ancestor.key == other.key)
    }
}
