//! The builtins that are so common, and so small, that both tiers do their usual cases without a call.

use howdah_bytecode::TypeSet;

use crate::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Count,
    Strlen,
    Ord,
    Chr,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    Min,
    Max,
    Intdiv,
    ArrayKeyExists,
    IsType(TypeSet),
}

impl Intrinsic {
    /// What a call of `function` with `count` positional arguments is.
    pub fn of(function: &Function, count: usize) -> Option<Self> {
        Some(match (function.builtin.filter(|_| function.scope.is_none())?.name, count) {
            ("count" | "sizeof", 1) => Self::Count,
            ("strlen", 1) => Self::Strlen,
            ("ord", 1) => Self::Ord,
            ("chr", 1) => Self::Chr,
            ("abs", 1) => Self::Abs,
            ("sqrt", 1) => Self::Sqrt,
            ("floor", 1) => Self::Floor,
            ("ceil", 1) => Self::Ceil,
            ("min", 2) => Self::Min,
            ("max", 2) => Self::Max,
            ("intdiv", 2) => Self::Intdiv,
            ("array_key_exists" | "key_exists", 2) => Self::ArrayKeyExists,
            ("is_null", 1) => Self::IsType(TypeSet::NULL),
            ("is_bool", 1) => Self::IsType(TypeSet::BOOL),
            ("is_int" | "is_integer" | "is_long", 1) => Self::IsType(TypeSet::INT),
            ("is_float" | "is_double", 1) => Self::IsType(TypeSet::FLOAT),
            ("is_string", 1) => Self::IsType(TypeSet::STRING),
            ("is_scalar", 1) => Self::IsType(TypeSet::SCALAR),
            ("is_array", 1) => Self::IsType(TypeSet::ARRAY),
            ("is_object", 1) => Self::IsType(TypeSet::OBJECT),
            _ => return None,
        })
    }
}
