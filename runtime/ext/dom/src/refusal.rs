//! `DOMException`, and the warnings that replace it when a document's `strictErrorChecking` is off.

use howdah_vm::*;
use howdah_xml::Handle;

use crate::settings::Settings;

pub const CLASSES: &[BuiltinClass] =
    &[BuiltinClass::declared("DOMException", "final class DOMException extends Exception { public $code = 0; }")];

/// Numbered as the exception's code.
#[derive(Clone, Copy)]
pub enum Refusal {
    IndexSize = 1,
    Hierarchy = 3,
    WrongDocument = 4,
    InvalidCharacter = 5,
    NoModification = 7,
    NotFound = 8,
    NotSupported = 9,
    InvalidState = 11,
    Syntax = 12,
    Namespace = 14,
}

pub type Attempt<T> = Result<T, Refusal>;

impl Refusal {
    fn message(self) -> &'static str {
        match self {
            Self::IndexSize => "Index Size Error",
            Self::Hierarchy => "Hierarchy Request Error",
            Self::WrongDocument => "Wrong Document Error",
            Self::InvalidCharacter => "Invalid Character Error",
            Self::NoModification => "No Modification Allowed Error",
            Self::NotFound => "Not Found Error",
            Self::NotSupported => "Not Supported Error",
            Self::InvalidState => "Invalid State Error",
            Self::Syntax => "Syntax Error",
            Self::Namespace => "Namespace Error",
        }
    }

    pub fn unless(self, is_fine: bool) -> Attempt<()> {
        if is_fine { Ok(()) } else { Err(self) }
    }
}

impl From<Refusal> for Thrown {
    fn from(refusal: Refusal) -> Self {
        exception("DOMException", refusal.message()).with_code(refusal as i64)
    }
}

/// Throws a refusal, or warns of it, as the document of `node` wants.
pub fn settle<T>(vm: &mut Vm, node: &Handle, attempt: Attempt<T>) -> Result<Option<T>> {
    match attempt {
        Ok(value) => Ok(Some(value)),
        Err(refusal) if Settings::of(node).is_strict.get() => Err(refusal.into()),
        Err(refusal) => vm.function_warning(refusal.message()).map(|()| None),
    }
}
