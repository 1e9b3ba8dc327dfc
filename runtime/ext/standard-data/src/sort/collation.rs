//! The orders that the `SORT_*` flags choose.

use std::cmp::Ordering;

use howdah_vm::operators::compare_numbers;
use howdah_vm::{Number, Result, Value, Vm};

use super::natural::compare_naturally;
use super::{SORT_FLAG_CASE, SORT_LOCALE_STRING, SORT_NATURAL, SORT_NUMERIC, SORT_STRING};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collation {
    Regular,
    Numeric,
    String,
    StringIgnoringCase,
    Natural { ignore_case: bool },
}

impl Collation {
    pub fn from_flags(flags: i64) -> Self {
        let ignore_case = flags & SORT_FLAG_CASE != 0;
        match flags & !SORT_FLAG_CASE {
            SORT_NUMERIC => Self::Numeric,
            SORT_STRING if ignore_case => Self::StringIgnoringCase,
            SORT_STRING | SORT_LOCALE_STRING => Self::String,
            SORT_NATURAL => Self::Natural { ignore_case },
            _ => Self::Regular,
        }
    }

    #[inline]
    pub fn compare(self, vm: &mut Vm, left: &Value, right: &Value) -> Result<Ordering> {
        Ok(match self {
            Self::Regular => match vm.compare(left, right)? {
                Ordering::Greater => group_enum_cases(left, right),
                order => order,
            },
            Self::Numeric => compare_numbers(Number::Float(left.to_float(vm)?), Number::Float(right.to_float(vm)?)),
            Self::String => left.to_str(vm)?.as_bytes().cmp(&right.to_str(vm)?),
            Self::StringIgnoringCase => {
                let (left, right) = (left.to_str(vm)?, right.to_str(vm)?);
                left.iter().map(u8::to_ascii_lowercase).cmp(right.iter().map(u8::to_ascii_lowercase))
            }
            Self::Natural { ignore_case } => compare_naturally(&left.to_str(vm)?, &right.to_str(vm)?, ignore_case),
        })
    }
}

/// Enum cases have no order, but equal ones must end up together for `array_unique`. They go last.
#[inline]
fn group_enum_cases(left: &Value, right: &Value) -> Ordering {
    let case_id = |value: &Value| value.plain().as_object().filter(|it| it.class().is_enum()).map(|case| case.id());
    case_id(right).map_or(Ordering::Greater, |right| case_id(left).cmp(&Some(right)))
}
