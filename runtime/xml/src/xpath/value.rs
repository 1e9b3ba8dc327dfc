//! The four types, their conversions and their comparison.

use foldhash::HashSet;

use super::syntax::Comparison;
use super::{Failure, Item, invalid};
use crate::Tree;

#[derive(Clone, Debug)]
pub enum Value {
    /// In document order, without duplicates.
    Nodes(Vec<Item>),
    Boolean(bool),
    Number(f64),
    Text(Vec<u8>),
}

pub(super) fn to_number(text: &[u8]) -> f64 {
    let text = text.trim_ascii();
    let is_decimal = !text.starts_with(b"+") && text.iter().all(|byte| b"0123456789.eE+-".contains(byte));
    std::str::from_utf8(text).ok().filter(|_| is_decimal).and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

/// With 15 digits, and an exponent only for the very large and very small.
fn number_text(number: f64) -> String {
    let trimmed = |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    match number.abs() {
        f64::INFINITY => format!("{}Infinity", if number < 0.0 { "-" } else { "" }),
        size if size.is_nan() => "NaN".to_owned(),
        size if size.fract() == 0.0 && size < f64::from(i32::MAX) => (number as i32).to_string(),
        size if (1e-5..=1e9).contains(&size) => {
            let whole_digits = size.log10() as i32 + i32::from(size.log10() >= 1.0);
            trimmed(&format!("{number:.*}", (15 - whole_digits) as usize))
        }
        _ => {
            let text = format!("{number:.14e}");
            let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
            format!("{}e{:+03}", trimmed(mantissa), exponent.parse::<i32>().unwrap_or_default())
        }
    }
}

impl Value {
    pub fn to_boolean(&self) -> bool {
        match self {
            Self::Nodes(items) => !items.is_empty(),
            Self::Boolean(flag) => *flag,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::Text(text) => !text.is_empty(),
        }
    }

    pub fn to_number(&self, tree: &Tree) -> f64 {
        match self {
            Self::Nodes(items) => items.first().map_or(f64::NAN, |item| to_number(&item.text(tree))),
            Self::Boolean(flag) => u8::from(*flag).into(),
            Self::Number(number) => *number,
            Self::Text(text) => to_number(text),
        }
    }

    pub fn into_text(self, tree: &Tree) -> Vec<u8> {
        match self {
            Self::Nodes(items) => items.first().map(|item| item.text(tree).into_owned()).unwrap_or_default(),
            Self::Boolean(flag) => flag.to_string().into_bytes(),
            Self::Number(number) => number_text(number).into_bytes(),
            Self::Text(text) => text,
        }
    }

    pub(super) fn into_nodes(self) -> Result<Vec<Item>, Failure> {
        if let Self::Nodes(items) = self { Ok(items) } else { invalid(1211, "Invalid type") }
    }
}

impl Comparison {
    fn of_numbers(self, left: f64, right: f64) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
        }
    }

    fn of_texts(self, left: &[u8], right: &[u8]) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            _ => self.of_numbers(to_number(left), to_number(right)),
        }
    }

    fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    pub(super) fn holds(self, tree: &Tree, left: &Value, right: &Value) -> bool {
        use Value::{Boolean, Nodes, Number, Text};
        match (left, right) {
            (Nodes(left), Nodes(right)) => {
                let texts: HashSet<_> = right.iter().map(|item| item.text(tree)).collect();
                left.iter().map(|item| item.text(tree)).any(|left| match self {
                    Self::Equal => texts.contains(&left),
                    _ => texts.iter().any(|right| self.of_texts(&left, right)),
                })
            }
            (Nodes(items), Text(text)) => items.iter().any(|item| self.of_texts(&item.text(tree), text)),
            (Nodes(items), Number(number)) => {
                items.iter().any(|item| self.of_numbers(to_number(&item.text(tree)), *number))
            }
            (Nodes(_), Boolean(_)) => self.holds(tree, &Boolean(left.to_boolean()), right),
            (_, Nodes(_)) => self.mirrored().holds(tree, right, left),
            (Boolean(_), _) | (_, Boolean(_)) if matches!(self, Self::Equal | Self::NotEqual) => {
                (left.to_boolean() == right.to_boolean()) == (self == Self::Equal)
            }
            (Text(left), Text(right)) => self.of_texts(left, right),
            _ => self.of_numbers(left.to_number(tree), right.to_number(tree)),
        }
    }
}
