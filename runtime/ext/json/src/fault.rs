//! What can be wrong with a JSON text, or with a value that is to become one.

use howdah_vm::{Thrown, constants};

macro_rules! faults {
    ($($fault:ident, $constant:ident = $code:literal, $message:literal;)*) => {
        #[derive(Clone, Copy)]
        pub enum Fault {
            $($fault = $code,)*
        }

        impl Fault {
            pub fn message(self) -> &'static str {
                match self {
                    $(Self::$fault => $message,)*
                }
            }
        }

        constants! {
            JSON_ERROR_NONE: i64 = 0;
            $($constant: i64 = $code;)*
        }
    };
}

faults! {
    Depth, JSON_ERROR_DEPTH = 1, "Maximum stack depth exceeded";
    StateMismatch, JSON_ERROR_STATE_MISMATCH = 2, "State mismatch (invalid or malformed JSON)";
    ControlCharacter, JSON_ERROR_CTRL_CHAR = 3, "Control character error, possibly incorrectly encoded";
    Syntax, JSON_ERROR_SYNTAX = 4, "Syntax error";
    Utf8, JSON_ERROR_UTF8 = 5, "Malformed UTF-8 characters, possibly incorrectly encoded";
    Recursion, JSON_ERROR_RECURSION = 6, "Recursion detected";
    InfOrNan, JSON_ERROR_INF_OR_NAN = 7, "Inf and NaN cannot be JSON encoded";
    UnsupportedType, JSON_ERROR_UNSUPPORTED_TYPE = 8, "Type is not supported";
    InvalidPropertyName, JSON_ERROR_INVALID_PROPERTY_NAME = 9, "The decoded property name is invalid";
    Utf16, JSON_ERROR_UTF16 = 10, "Single unpaired UTF-16 surrogate in unicode escape";
    NonBackedEnum, JSON_ERROR_NON_BACKED_ENUM = 11, "Non-backed enums have no default serialization";
}

/// Why encoding or decoding stopped.
pub enum Failure {
    Fault(Fault),
    Thrown(Thrown),
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<Thrown> for Failure {
    fn from(thrown: Thrown) -> Self {
        Self::Thrown(thrown)
    }
}
