//! `==`, `===`, `<` and `<=>`.
//!
//! Values that have no order compare as `Greater` whichever way round they are, which makes `<`, `<=` and `==` false.

use std::cmp::Ordering;

use howdah_bytecode::Comparison;
use howdah_numeric::{Number, Numeric, compare_numeric_strings, parse_numeric};

use super::float_text;
use crate::heap::Header;
use crate::{Array, Object, Result, Str, Tag, Value, View, Vm, error};

const UNORDERED: Ordering = Ordering::Greater;

#[inline(always)]
pub fn compare_numbers(left: Number, right: Number) -> Ordering {
    match (left, right) {
        (Number::Int(left), Number::Int(right)) => left.cmp(&right),
        _ => left.to_float().partial_cmp(&right.to_float()).unwrap_or(UNORDERED),
    }
}

/// A numeric string starts with whitespace, a sign, a point or a digit, and all of those come before the letters.
#[inline(always)]
fn may_be_numeric(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| first <= b'9')
}

/// As numbers if both are numeric.
#[inline]
pub fn compare_strings(left: &[u8], right: &[u8]) -> Ordering {
    let numeric =
        if may_be_numeric(left) && may_be_numeric(right) { compare_numeric_strings(left, right) } else { None };
    numeric.unwrap_or_else(|| left.cmp(right))
}

#[inline]
pub fn strings_loosely_equal(left: &Str, right: &Str) -> bool {
    left == right
        || (may_be_numeric(left)
            && may_be_numeric(right)
            && compare_numeric_strings(left, right) == Some(Ordering::Equal))
}

impl Value {
    /// `===`, where at least one side is neither an array nor a reference.
    #[inline]
    pub fn is_identical_scalar(&self, other: &Value) -> bool {
        match (self.view(), other.view()) {
            (View::String(left), View::String(right)) => left == right,
            (View::Float(left), View::Float(right)) => left == right,
            _ => self.tag() == other.tag() && (self.tag() <= Tag::True || self.bits() == other.bits()),
        }
    }
}

impl Vm {
    pub fn test(&mut self, op: Comparison, left: &Value, right: &Value) -> Result<bool> {
        Ok(match op {
            Comparison::Equal => self.equal(left, right)?,
            Comparison::NotEqual => !self.equal(left, right)?,
            Comparison::Identical => self.identical(left, right)?,
            Comparison::NotIdentical => !self.identical(left, right)?,
            Comparison::Less => self.compare(left, right)?.is_lt(),
            Comparison::LessOrEqual => self.compare(left, right)?.is_le(),
        })
    }

    /// `===`.
    #[inline]
    pub fn identical(&self, left: &Value, right: &Value) -> Result<bool> {
        // SAFETY: no PHP code runs.
        let (left, right) = unsafe { (left.target(), right.target()) };
        match (left.as_array(), right.as_array()) {
            (Some(left), Some(right)) => self.identical_arrays(left, right),
            _ => Ok(left.is_identical_scalar(right)),
        }
    }

    fn identical_arrays(&self, left: &Array, right: &Array) -> Result<bool> {
        if left.is_same(right) || left.len() != right.len() || left.is_empty() {
            return Ok(left.len() == right.len());
        }
        let _visit = self.visit(left.header())?;
        for ((left_key, left), (right_key, right)) in left.iter().zip(right) {
            if left_key != right_key || !self.identical(left, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `==`.
    #[inline]
    pub fn equal(&mut self, left: &Value, right: &Value) -> Result<bool> {
        match (left.view(), right.view()) {
            (View::Int(left), View::Int(right)) => Ok(left == right),
            (View::String(left), View::String(right)) => Ok(strings_loosely_equal(left, right)),
            _ => Ok(self.compare_mixed(left, right)?.is_eq()),
        }
    }

    /// `<=>`.
    #[inline]
    pub fn compare(&mut self, left: &Value, right: &Value) -> Result<Ordering> {
        match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => Ok(compare_numbers(left, right)),
            _ => self.compare_mixed(left, right),
        }
    }

    fn compare_mixed(&mut self, left: &Value, right: &Value) -> Result<Ordering> {
        use View::{Array, Bool, Float, Int, Null, Object, Reference, String};
        Ok(match (left.view(), right.view()) {
            (String(left), String(right)) => compare_strings(left, right),
            (Reference(_), _) | (_, Reference(_)) => self.compare(&left.plain(), &right.plain())?,
            (Array(left), Array(right)) => self.compare_arrays(left, right)?,
            (Null, String(text)) => 0.cmp(&text.len()),
            (String(text), Null) => text.len().cmp(&0),
            (Null, Object(_)) => Ordering::Less,
            (Object(_), Null) => Ordering::Greater,
            (Null | Bool(_), _) | (_, Null | Bool(_)) => left.to_bool().cmp(&right.to_bool()),
            (Object(object), _) => self.compare_object(object, right)?.unwrap_or(UNORDERED),
            (_, Object(object)) => self.compare_object(object, left)?.map_or(UNORDERED, Ordering::reverse),
            (Array(_), _) => Ordering::Greater,
            (_, Array(_)) => Ordering::Less,
            (Float(float), String(_)) | (String(_), Float(float)) if float.is_nan() => UNORDERED,
            (Int(_) | Float(_), String(text)) => self.compare_with_text(left, text)?,
            (String(text), Int(_) | Float(_)) => self.compare_with_text(right, text)?.reverse(),
            _ => compare_numbers(left.to_number(self)?, right.to_number(self)?),
        })
    }

    fn compare_with_text(&mut self, number: &Value, text: &[u8]) -> Result<Ordering> {
        Ok(match (number.to_number(self)?, parse_numeric(text)) {
            (number, Numeric::Whole(other)) => compare_numbers(number, other),
            (Number::Int(integer), _) => Str::from_int(integer).as_bytes().cmp(text),
            (Number::Float(float), _) => float_text(float, self.request.settings.precision).as_bytes().cmp(text),
        })
    }

    pub fn compare_arrays(&mut self, left: &Array, right: &Array) -> Result<Ordering> {
        if left.is_same(right) || left.len() != right.len() {
            return Ok(left.len().cmp(&right.len()));
        }
        let _visit = self.visit(left.header())?;
        for (key, value) in left {
            let Some(other) = right.get(key) else { return Ok(UNORDERED) };
            match self.compare(value, other)? {
                Ordering::Equal => {}
                unequal => return Ok(unequal),
            }
        }
        Ok(Ordering::Equal)
    }

    fn compare_object(&mut self, object: &Object, other: &Value) -> Result<Option<Ordering>> {
        let class = object.class();
        if other.as_object().is_some_and(|other| other.is_same(object)) {
            return Ok(Some(Ordering::Equal));
        }
        if let Some(handler) = class.handlers.compare
            && let Some(order) = handler(self, object, other, ())?
        {
            return Ok(order);
        }
        let stand_in = match other.view() {
            _ if class.is_enum() => return Ok(None),
            View::Object(other) if other.class() == class => return self.compare_properties(object, other),
            View::Object(_) => return Ok(None),
            View::String(_) if class.magic().to_string.is_some() => Value::from(object).to_str(self)?.into(),
            View::Int(_) | View::Float(_) => {
                self.notice(format!("Object of class {class} could not be converted to {}", other.type_name()))?;
                Value::int(1)
            }
            _ => return Ok(Some(Ordering::Greater)),
        };
        self.compare(&stand_in, other).map(Some)
    }

    /// The usual comparison of two objects of one class.
    pub fn compare_properties(&mut self, left: &Object, right: &Object) -> Result<Option<Ordering>> {
        let (left, right) = (self.initialized(left)?, self.initialized(right)?);
        let _visit = self.visit(left.header())?;
        for (left, right) in left.slots().iter().zip(right.slots()) {
            match (left.is_defined(), right.is_defined()) {
                (true, true) => match self.compare(&left.get(), &right.get())? {
                    Ordering::Equal => {}
                    unequal => return Ok(Some(unequal)),
                },
                (false, false) => {}
                _ => return Ok(None),
            }
        }
        let (left, right) =
            (left.dynamic_properties().unwrap_or_default(), right.dynamic_properties().unwrap_or_default());
        self.compare_arrays(&left, &right).map(Some)
    }

    /// Marks a node for as long as the result lives, and fails on coming round to it again.
    fn visit<'a>(&self, node: &'a Header) -> Result<Visit<'a>> {
        self.check_native_stack()?;
        if node.has(Header::VISITING) {
            return Err(error("Nesting level too deep - recursive dependency?"));
        }
        node.mark(Header::VISITING, true);
        Ok(Visit(node))
    }
}

struct Visit<'a>(&'a Header);

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        self.0.mark(Header::VISITING, false);
    }
}
