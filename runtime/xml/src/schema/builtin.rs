//! The built-in simple types.

use std::cmp::Ordering;
use std::rc::Rc;

use super::component::{Key, Type};
use super::simple::{Actual, Facet, Magnitude, Measure, Simple, Variety, WhiteSpace};
use super::{SCHEMA_NAMESPACE, calendar};
use crate::Name;
use crate::name::{characters, is_local_name, is_name, is_qualified_name, is_token};

/// The lexical form of an atomic type.
#[derive(Clone, Copy)]
pub enum Builtin {
    Text(WhiteSpace),
    Word(fn(&[u8]) -> bool),
    Id,
    Boolean,
    Decimal,
    Integer(Option<i128>, Option<i128>),
    Float,
    /// A date or time, with its template.
    Moment(&'static str),
    Duration,
    Hex,
    Base64,
}

/// The form of a type, and the name of its base.
fn definition(name: &[u8]) -> Option<(Builtin, &'static str)> {
    use Builtin::*;
    let signed = |bits: u32| Integer(Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1));
    let unsigned = |bits: u32| Integer(Some(0), Some((1 << bits) - 1));
    Some(match name {
        b"anySimpleType" | b"string" => (Builtin::ANY, ""),
        b"normalizedString" => (Text(WhiteSpace::Replace), "string"),
        b"token" => (Text(WhiteSpace::Collapse), "normalizedString"),
        b"anyURI" => (Word(is_uri), ""),
        b"language" => (Word(is_language), "token"),
        b"NMTOKEN" => (Word(is_token), "token"),
        b"Name" => (Word(is_name), "token"),
        b"NCName" => (Word(is_local_name), "Name"),
        b"IDREF" | b"ENTITY" => (Word(is_local_name), "NCName"),
        b"ID" => (Id, "NCName"),
        b"QName" | b"NOTATION" => (Word(is_qualified_name), ""),
        b"boolean" => (Boolean, ""),
        b"decimal" => (Decimal, ""),
        b"integer" => (Integer(None, None), "decimal"),
        b"nonPositiveInteger" => (Integer(None, Some(0)), "integer"),
        b"negativeInteger" => (Integer(None, Some(-1)), "nonPositiveInteger"),
        b"nonNegativeInteger" => (Integer(Some(0), None), "integer"),
        b"positiveInteger" => (Integer(Some(1), None), "nonNegativeInteger"),
        b"long" => (signed(64), "integer"),
        b"int" => (signed(32), "long"),
        b"short" => (signed(16), "int"),
        b"byte" => (signed(8), "short"),
        b"unsignedLong" => (unsigned(64), "nonNegativeInteger"),
        b"unsignedInt" => (unsigned(32), "unsignedLong"),
        b"unsignedShort" => (unsigned(16), "unsignedInt"),
        b"unsignedByte" => (unsigned(8), "unsignedShort"),
        b"float" | b"double" => (Float, ""),
        b"dateTime" => (Moment("Y-M-DTh:m:s"), ""),
        b"date" => (Moment("Y-M-D"), ""),
        b"time" => (Moment("h:m:s"), ""),
        b"gYearMonth" => (Moment("Y-M"), ""),
        b"gYear" => (Moment("Y"), ""),
        b"gMonthDay" => (Moment("--M-D"), ""),
        b"gMonth" => (Moment("--M"), ""),
        b"gDay" => (Moment("---D"), ""),
        b"duration" => (Duration, ""),
        b"hexBinary" => (Hex, ""),
        b"base64Binary" => (Base64, ""),
        _ => return None,
    })
}

pub fn type_named(key: &Key) -> Option<Rc<Type>> {
    let named = |name: &str| type_named(&Key::builtin(name));
    let list = |item: &str| {
        let list = Simple::new(Some(key.clone()), Variety::List(named(item)?.simple()?.clone()));
        Some(Simple { facets: vec![Rc::new(Facet::Measure(Measure::MinLength, 1))], ..list })
    };
    let (simple, base) = match key.name.as_bytes() {
        _ if !key.uri.is(SCHEMA_NAMESPACE) => return None,
        b"anyType" => return Some(Rc::new(Type::any())),
        b"NMTOKENS" => (list("NMTOKEN")?, None),
        b"IDREFS" => (list("IDREF")?, None),
        b"ENTITIES" => (list("ENTITY")?, None),
        name => {
            definition(name).map(|(form, base)| (Simple::new(Some(key.clone()), Variety::Atomic(form)), named(base)))?
        }
    };
    Some(Rc::new(Type::of_simple(Rc::new(simple), base)))
}

fn is_language(text: &[u8]) -> bool {
    text.split(|&byte| byte == b'-').enumerate().all(|(index, part)| {
        (1..=8).contains(&part.len())
            && part.iter().all(|byte| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit()))
    })
}

/// Characters that only need escaping are allowed, but a broken escape or a second fragment is not.
fn is_uri(text: &[u8]) -> bool {
    let is_escape = |after: &[u8]| after.get(..2).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    text.split(|&byte| byte == b'%').skip(1).all(is_escape) && memchr::memchr_iter(b'#', text).count() < 2
}

#[derive(Clone)]
pub struct Decimal {
    is_negative: bool,
    /// Without leading zeros.
    whole: String,
    /// Without trailing zeros.
    fraction: String,
}

impl Decimal {
    fn parse(text: &str) -> Option<Self> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        (whole.len() + fraction.len() > 0 && whole.bytes().chain(fraction.bytes()).all(|it| it.is_ascii_digit())).then(
            || {
                let (whole, fraction) =
                    (whole.trim_start_matches('0').to_owned(), fraction.trim_end_matches('0').to_owned());
                Self { is_negative: text.starts_with('-') && whole.len() + fraction.len() > 0, whole, fraction }
            },
        )
    }

    pub fn digit_counts(&self) -> (usize, usize) {
        (self.whole.len(), self.fraction.len())
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let order =
            (self.whole.len(), &self.whole, &self.fraction).cmp(&(other.whole.len(), &other.whole, &other.fraction));
        other.is_negative.cmp(&self.is_negative).then(if self.is_negative { order.reverse() } else { order })
    }

    fn canonical(&self, has_point: bool) -> String {
        let or_zero = |digits: &str| if digits.is_empty() { "0".to_owned() } else { digits.to_owned() };
        let whole = format!("{}{}", if self.is_negative { "-" } else { "" }, or_zero(&self.whole));
        if has_point { format!("{whole}.{}", or_zero(&self.fraction)) } else { whole }
    }
}

impl Builtin {
    pub const ANY: Self = Self::Text(WhiteSpace::Preserve);

    pub fn white_space(self) -> WhiteSpace {
        if let Self::Text(white_space) = self { white_space } else { WhiteSpace::Collapse }
    }

    /// `text` has had its white space handled.
    pub fn parse(self, text: &Name) -> Option<Actual> {
        let plain = Actual {
            canonical: text.clone(),
            magnitude: Magnitude::Unordered,
            length: characters(text).count(),
            is_id: false,
        };
        let string = || std::str::from_utf8(text).ok();
        let exact = |decimal: Decimal, has_point| (Name::new(decimal.canonical(has_point)), Magnitude::Exact(decimal));
        let (canonical, magnitude) = match self {
            Self::Text(_) => return Some(plain),
            Self::Word(is_valid) => return is_valid(text).then_some(plain),
            Self::Id => return is_local_name(text).then_some(Actual { is_id: true, ..plain }),
            Self::Hex => {
                let is_valid = text.len().is_multiple_of(2) && text.iter().all(u8::is_ascii_hexdigit);
                return is_valid.then(|| Actual {
                    canonical: Name::new(text.to_ascii_uppercase()),
                    length: text.len() / 2,
                    ..plain
                });
            }
            Self::Base64 => return base64_length(string()?).map(|length| Actual { length, ..plain }),
            Self::Boolean => match text.as_bytes() {
                b"true" | b"1" => (Name::new("true"), Magnitude::Unordered),
                b"false" | b"0" => (Name::new("false"), Magnitude::Unordered),
                _ => return None,
            },
            Self::Decimal => exact(Decimal::parse(string()?)?, true),
            Self::Integer(min, max) => {
                let decimal = Decimal::parse(string().filter(|text| !text.contains('.'))?)?;
                let value = string()?.parse().unwrap_or(if decimal.is_negative { i128::MIN } else { i128::MAX });
                (min.is_none_or(|min| value >= min) && max.is_none_or(|max| value <= max))
                    .then(|| exact(decimal, false))?
            }
            Self::Float => {
                let is_spelled_right = matches!(string()?, "INF" | "-INF" | "NaN")
                    || text.iter().all(|it| b"0123456789+-.eE".contains(it));
                (text.clone(), Magnitude::Approximate(string().filter(|_| is_spelled_right)?.parse().ok()?))
            }
            Self::Moment(template) => (text.clone(), Magnitude::Approximate(calendar::moment(string()?, template)?)),
            Self::Duration => (text.clone(), Magnitude::Approximate(calendar::duration(string()?)?)),
        };
        Some(Actual { canonical, magnitude, ..plain })
    }
}

fn base64_length(text: &str) -> Option<usize> {
    let text = text.replace(' ', "");
    let digits = text.trim_end_matches('=');
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/';
    (text.len().is_multiple_of(4) && text.len() - digits.len() <= 2 && digits.bytes().all(is_digit))
        .then_some(digits.len() * 3 / 4)
}
