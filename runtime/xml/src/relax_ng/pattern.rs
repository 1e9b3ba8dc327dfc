//! Patterns. Each is stored once, and choices are kept flat and sorted, so that derivatives stay small.

use std::rc::Rc;

use foldhash::HashMap;

use crate::schema::Datatype;
use crate::{Name, Node};

/// An ambiguous grammar can have exponentially many derivatives. Beyond these limits nothing is allowed.
const MAX_PATTERNS: usize = 1 << 20;
const MAX_DEPTH: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pattern(u32);

pub const NOT_ALLOWED: Pattern = Pattern(0);
pub const EMPTY: Pattern = Pattern(1);
pub const TEXT: Pattern = Pattern(2);

#[derive(PartialEq, Eq, Hash)]
pub enum NameClass {
    Exact {
        uri: Name,
        name: Name,
    },
    /// Any name, or any in one namespace.
    Any {
        uri: Option<Name>,
        except: Vec<NameClass>,
    },
    Choice(Vec<NameClass>),
}

impl NameClass {
    pub fn contains(&self, node: &Node) -> bool {
        match self {
            Self::Exact { uri, name } => *name == node.name && uri.is(node.uri()),
            Self::Any { uri, except } => {
                uri.as_ref().is_none_or(|uri| uri.is(node.uri())) && !except.iter().any(|it| it.contains(node))
            }
            Self::Choice(classes) => classes.iter().any(|class| class.contains(node)),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    NotAllowed,
    Empty,
    Text,
    Choice(Rc<[Pattern]>),
    Group(Pattern, Pattern),
    Interleave(Pattern, Pattern),
    OneOrMore(Pattern),
    List(Pattern),
    /// An index into the datatypes, and the exception.
    Data(usize, Pattern),
    Value(usize, Name),
    Attribute(Rc<NameClass>, Pattern),
    /// An index into the contents, since an element may contain itself.
    Element(Rc<NameClass>, usize),
    /// The rest of the open element, and what follows its end tag.
    After(Pattern, Pattern),
}

#[derive(Clone)]
struct Entry {
    shape: Shape,
    is_nullable: bool,
    depth: u32,
}

#[derive(Clone)]
pub struct Patterns {
    entries: Vec<Entry>,
    known: HashMap<Shape, Pattern>,
    pub contents: Vec<Pattern>,
    pub datatypes: Vec<Rc<Datatype>>,
    pub has_overflowed: bool,
}

impl Patterns {
    pub fn new() -> Self {
        let mut all = Self {
            entries: Vec::new(),
            known: HashMap::default(),
            contents: Vec::new(),
            datatypes: Vec::new(),
            has_overflowed: false,
        };
        [Shape::NotAllowed, Shape::Empty, Shape::Text].into_iter().for_each(|shape| _ = all.add(shape));
        all
    }

    fn entry(&self, pattern: Pattern) -> &Entry {
        &self.entries[pattern.0 as usize]
    }

    pub fn shape(&self, pattern: Pattern) -> Shape {
        self.entry(pattern).shape.clone()
    }

    /// Whether it matches nothing at all.
    pub fn is_nullable(&self, pattern: Pattern) -> bool {
        self.entry(pattern).is_nullable
    }

    pub fn add(&mut self, shape: Shape) -> Pattern {
        if let Some(&known) = self.known.get(&shape) {
            return known;
        }
        let (is_nullable, members) = match shape {
            Shape::Empty | Shape::Text => (true, &[][..]),
            Shape::NotAllowed | Shape::Value(..) | Shape::Element(..) => (false, &[][..]),
            Shape::Choice(ref members) => (members.iter().any(|&member| self.is_nullable(member)), &members[..]),
            Shape::Group(left, right) | Shape::Interleave(left, right) => {
                (self.is_nullable(left) && self.is_nullable(right), &[left, right][..])
            }
            Shape::OneOrMore(inner) => (self.is_nullable(inner), &[inner][..]),
            Shape::List(inner) | Shape::Data(_, inner) | Shape::Attribute(_, inner) | Shape::After(inner, _) => {
                (false, &[inner][..])
            }
        };
        let depth = members.iter().map(|&member| self.entry(member).depth + 1).max().unwrap_or(0);
        if depth > MAX_DEPTH || self.entries.len() == MAX_PATTERNS {
            self.has_overflowed = true;
            return NOT_ALLOWED;
        }
        let pattern = Pattern(self.entries.len() as u32);
        self.entries.push(Entry { shape: shape.clone(), is_nullable, depth });
        self.known.insert(shape, pattern);
        pattern
    }

    pub fn alternatives(&self, pattern: Pattern) -> Vec<Pattern> {
        match &self.entry(pattern).shape {
            Shape::NotAllowed => Vec::new(),
            Shape::Choice(members) => members.to_vec(),
            _ => vec![pattern],
        }
    }

    pub fn choice(&mut self, members: &[Pattern]) -> Pattern {
        let mut flat: Vec<Pattern> = members.iter().flat_map(|&member| self.alternatives(member)).collect();
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => NOT_ALLOWED,
            [only] => only,
            _ => self.add(Shape::Choice(flat.into())),
        }
    }

    /// `join` is `Shape::Group` or `Shape::Interleave`.
    pub fn pair(&mut self, join: fn(Pattern, Pattern) -> Shape, left: Pattern, right: Pattern) -> Pattern {
        match (left, right) {
            (NOT_ALLOWED, _) | (_, NOT_ALLOWED) => NOT_ALLOWED,
            (EMPTY, only) | (only, EMPTY) => only,
            _ => self.add(join(left, right)),
        }
    }

    /// As a balanced tree of pairs, so that length adds little depth.
    pub fn join_all(&mut self, join: fn(Pattern, Pattern) -> Shape, members: &[Pattern]) -> Pattern {
        match members.split_at(members.len() / 2) {
            ([], rest) => rest.first().copied().unwrap_or(EMPTY),
            (left, right) => {
                let (left, right) = (self.join_all(join, left), self.join_all(join, right));
                self.pair(join, left, right)
            }
        }
    }

    pub fn one_or_more(&mut self, inner: Pattern) -> Pattern {
        if matches!(inner, NOT_ALLOWED | EMPTY) { inner } else { self.add(Shape::OneOrMore(inner)) }
    }

    pub fn after(&mut self, inside: Pattern, beyond: Pattern) -> Pattern {
        if inside == NOT_ALLOWED || beyond == NOT_ALLOWED {
            NOT_ALLOWED
        } else {
            self.add(Shape::After(inside, beyond))
        }
    }
}
