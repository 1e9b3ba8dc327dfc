//! The exception classes.

use howdah_vm::{BuiltinClass, Object, Str, Thrown, exception, subclass};

pub const CLASSES: &[BuiltinClass] = &[
    subclass!("LogicException" extends "Exception"),
    subclass!("BadFunctionCallException" extends "LogicException"),
    subclass!("BadMethodCallException" extends "BadFunctionCallException"),
    subclass!("DomainException" extends "LogicException"),
    subclass!("InvalidArgumentException" extends "LogicException"),
    subclass!("LengthException" extends "LogicException"),
    subclass!("OutOfRangeException" extends "LogicException"),
    subclass!("RuntimeException" extends "Exception"),
    subclass!("OutOfBoundsException" extends "RuntimeException"),
    subclass!("OverflowException" extends "RuntimeException"),
    subclass!("RangeException" extends "RuntimeException"),
    subclass!("UnderflowException" extends "RuntimeException"),
    subclass!("UnexpectedValueException" extends "RuntimeException"),
];

pub fn runtime_exception(message: impl Into<Str>) -> Thrown {
    exception("RuntimeException", message)
}

pub fn unexpected_value(message: impl Into<Str>) -> Thrown {
    exception("UnexpectedValueException", message)
}

pub fn invalid_data(object: &Object) -> Thrown {
    exception("Exception", format!("Invalid serialization data for {} object", object.class()))
}

pub fn malformed_at(offset: usize, data: &[u8]) -> Thrown {
    unexpected_value(format!("Error at offset {offset} of {} bytes", data.len()))
}

pub const ILL_TYPED_DATA: &str = "Incomplete or ill-typed serialization data";
