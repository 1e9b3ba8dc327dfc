//! Simple types, and whether a text is a value of one.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use super::SCHEMA_NAMESPACE;
use super::builtin::{Builtin, Decimal};
use super::component::Key;
use super::pattern::Pattern;
use crate::Name;
use crate::name::{collapse, is_space, words};

/// The code, and the sentence that follows the name of the node.
pub type Complaint = (u32, String);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    pub fn named(name: &[u8]) -> Option<Self> {
        match name {
            b"preserve" => Some(Self::Preserve),
            b"replace" => Some(Self::Replace),
            b"collapse" => Some(Self::Collapse),
            _ => None,
        }
    }

    fn apply(self, text: &[u8]) -> Vec<u8> {
        match self {
            Self::Preserve => text.to_vec(),
            Self::Replace => text.iter().map(|&byte| if is_space(byte) { b' ' } else { byte }).collect(),
            Self::Collapse => collapse(text),
        }
    }
}

/// What orders a value.
#[derive(Clone)]
pub enum Magnitude {
    Unordered,
    Exact(Decimal),
    Approximate(f64),
}

/// A value.
#[derive(Clone)]
pub struct Actual {
    /// The same for equal values.
    pub canonical: Name,
    pub magnitude: Magnitude,
    /// In characters, bytes or items.
    pub length: usize,
    pub is_id: bool,
}

impl Actual {
    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (&self.magnitude, &other.magnitude) {
            (Magnitude::Exact(left), Magnitude::Exact(right)) => Some(left.compare(right)),
            (Magnitude::Approximate(left), Magnitude::Approximate(right)) => left.partial_cmp(right),
            _ => None,
        }
    }

    pub fn equals(&self, other: &Self) -> bool {
        self.compare(other).map_or(self.canonical == other.canonical, Ordering::is_eq)
    }
}

#[derive(Clone, Copy)]
pub enum Measure {
    Length,
    MinLength,
    MaxLength,
    TotalDigits,
    FractionDigits,
}

#[derive(Clone, Copy)]
pub enum Bound {
    MinInclusive,
    MaxInclusive,
    MinExclusive,
    MaxExclusive,
}

pub enum Facet {
    Measure(Measure, usize),
    /// With the limit as it was written.
    Bound(Bound, Actual, Name),
    Choices(Vec<Actual>),
    /// One of them must match.
    Patterns(Vec<Pattern>),
}

impl Facet {
    /// One that restricts `base` by itself. `None` if there is no such facet, or the value does not suit it.
    pub fn named(name: &[u8], value: &Name, base: &Simple) -> Option<Self> {
        let measure = |measure| Some(Self::Measure(measure, value.to_string().trim().parse().ok()?));
        let bound = |bound| Some(Self::Bound(bound, base.without_facets().check(value).ok()?, value.clone()));
        match name {
            b"length" => measure(Measure::Length),
            b"minLength" => measure(Measure::MinLength),
            b"maxLength" => measure(Measure::MaxLength),
            b"totalDigits" => measure(Measure::TotalDigits),
            b"fractionDigits" => measure(Measure::FractionDigits),
            b"minInclusive" => bound(Bound::MinInclusive),
            b"maxInclusive" => bound(Bound::MaxInclusive),
            b"minExclusive" => bound(Bound::MinExclusive),
            b"maxExclusive" => bound(Bound::MaxExclusive),
            b"pattern" => Pattern::new(value).map(|pattern| Self::Patterns(vec![pattern])),
            _ => None,
        }
    }

    fn complaint(&self, text: &Name, actual: &Actual) -> Option<Complaint> {
        let length =
            |relation: &str, limit| format!("has a length of '{}'; this {relation} length of '{limit}'", actual.length);
        let (whole, fraction) =
            if let Magnitude::Exact(decimal) = &actual.magnitude { decimal.digit_counts() } else { (0, 0) };
        let (code, facet, fault) = match *self {
            Self::Measure(measure, limit) => match measure {
                Measure::Length if actual.length != limit => {
                    (1830, "length", length("differs from the allowed", limit))
                }
                Measure::MinLength if actual.length < limit => {
                    (1831, "minLength", length("underruns the allowed minimum", limit))
                }
                Measure::MaxLength if actual.length > limit => {
                    (1832, "maxLength", length("exceeds the allowed maximum", limit))
                }
                Measure::TotalDigits if whole + fraction > limit => {
                    (1837, "totalDigits", format!("'{text}' has more digits than are allowed ('{limit}')"))
                }
                Measure::FractionDigits if fraction > limit => (
                    1838,
                    "fractionDigits",
                    format!("'{text}' has more fractional digits than are allowed ('{limit}')"),
                ),
                _ => return None,
            },
            Self::Bound(bound, ref value, ref limit) => match (bound, actual.compare(value)?) {
                (Bound::MinInclusive, Ordering::Less) => {
                    (1833, "minInclusive", format!("'{text}' is less than the minimum value allowed ('{limit}')"))
                }
                (Bound::MaxInclusive, Ordering::Greater) => {
                    (1834, "maxInclusive", format!("'{text}' is greater than the maximum value allowed ('{limit}')"))
                }
                (Bound::MinExclusive, order) if order.is_le() => {
                    (1835, "minExclusive", format!("'{text}' must be greater than '{limit}'"))
                }
                (Bound::MaxExclusive, order) if order.is_ge() => {
                    (1836, "maxExclusive", format!("'{text}' must be less than '{limit}'"))
                }
                _ => return None,
            },
            Self::Choices(ref choices) if !choices.iter().any(|choice| choice.equals(actual)) => {
                let listed: Vec<_> = choices.iter().map(|choice| format!("'{}'", choice.canonical)).collect();
                (1840, "enumeration", format!("'{text}' is not an element of the set {{{}}}", listed.join(", ")))
            }
            Self::Patterns(ref patterns) if !patterns.iter().any(|pattern| pattern.matches(text)) => {
                (1839, "pattern", format!("'{text}' is not accepted by the pattern '{}'", patterns.last()?.source))
            }
            _ => return None,
        };
        Some((code, format!("[facet '{facet}'] The value {fault}.")))
    }
}

#[derive(Clone)]
pub enum Variety {
    Atomic(Builtin),
    List(Rc<Simple>),
    Union(Vec<Rc<Simple>>),
}

#[derive(Clone)]
pub struct Simple {
    pub key: Option<Key>,
    pub variety: Variety,
    pub white_space: WhiteSpace,
    /// With those of its bases.
    pub facets: Vec<Rc<Facet>>,
}

impl Simple {
    pub fn new(key: Option<Key>, variety: Variety) -> Self {
        let white_space = match &variety {
            Variety::Atomic(builtin) => builtin.white_space(),
            Variety::List(_) => WhiteSpace::Collapse,
            Variety::Union(_) => WhiteSpace::Preserve,
        };
        Self { key, variety, white_space, facets: Vec::new() }
    }

    pub fn any() -> Self {
        Self::new(Some(Key::builtin("anySimpleType")), Variety::Atomic(Builtin::ANY))
    }

    pub fn without_facets(&self) -> Self {
        Self { facets: Vec::new(), ..self.clone() }
    }

    pub fn is_union_or_any(&self) -> bool {
        matches!(self.variety, Variety::Union(_)) || self.key == Some(Key::builtin("anySimpleType"))
    }

    /// How many types a check may have to try.
    pub fn size(&self) -> usize {
        1 + match &self.variety {
            Variety::Atomic(_) => 0,
            Variety::List(item) => item.size(),
            Variety::Union(members) => members.iter().map(|member| member.size()).sum(),
        }
    }

    pub fn rejection(&self, text: &[u8]) -> Complaint {
        let code = match self.variety {
            Variety::Atomic(_) => 1824,
            Variety::List(_) => 1825,
            Variety::Union(_) => 1826,
        };
        (code, format!("'{}' is not a valid value of {self}.", Name::new(text)))
    }

    pub fn check(&self, raw: &[u8]) -> Result<Actual, Vec<Complaint>> {
        let text = Name::new(self.white_space.apply(raw));
        let actual = match &self.variety {
            Variety::Atomic(builtin) => builtin.parse(&text).ok_or_else(Vec::new),
            Variety::Union(members) => members.iter().find_map(|member| member.check(raw).ok()).ok_or_else(Vec::new),
            Variety::List(item) => words(&text)
                .map(|word| Ok(item.check(word)?.canonical))
                .collect::<Result<Vec<_>, _>>()
                .map(|items| Actual {
                    canonical: Name::new(items.join(&b' ')),
                    magnitude: Magnitude::Unordered,
                    length: items.len(),
                    is_id: false,
                }),
        };
        let actual = actual.map_err(|inner| [inner, vec![self.rejection(raw)]].concat())?;
        let mut complaints: Vec<_> = self.facets.iter().filter_map(|facet| facet.complaint(&text, &actual)).collect();
        if complaints.is_empty() {
            return Ok(actual);
        }
        complaints.extend(matches!(self.variety, Variety::List(_)).then(|| self.rejection(raw)));
        Err(complaints)
    }
}

impl fmt::Display for Simple {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variety = match self.variety {
            Variety::Atomic(_) => "atomic",
            Variety::List(_) => "list",
            Variety::Union(_) => "union",
        };
        match &self.key {
            Some(key) if key.uri.is(SCHEMA_NAMESPACE) => write!(out, "the {variety} type 'xs:{}'", key.name),
            Some(key) => write!(out, "the {variety} type '{key}'"),
            None => write!(out, "the local {variety} type"),
        }
    }
}
