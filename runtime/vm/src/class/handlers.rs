//! Ways for a builtin class to behave unlike a PHP class. Its subclasses inherit them.

use std::cmp::Ordering;

use howdah_bytecode::BinaryOp;

use crate::{Array, Function, NativeIterator, Object, Result, Str, Value, Vm};

/// What an object's properties are listed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyPurpose {
    /// `var_dump` and `print_r`.
    Debug,
    ArrayCast,
    Serialize,
    Export,
    Json,
    /// `get_object_vars` and `foreach`.
    Variables,
}

type Handler<Input, Output> = Option<fn(&mut Vm, &Object, Input) -> Result<Output>>;
type PropertyHandler<Input, Output> = Option<fn(&mut Vm, &Object, &Str, Input) -> Result<Output>>;
type WriteHandler = Option<fn(&mut Vm, &Object, &Str, &Value) -> Result<bool>>;
type OperatorHandler = fn(&mut Vm, BinaryOp, &Value, &Value) -> Result<Option<Value>>;
type DelegateHandler = fn(&Object) -> Result<Option<Object>>;
type MethodHandler = fn(&Object, &[u8]) -> Option<&'static Function>;
type ValueHandler<Input, Output> = Option<fn(&mut Vm, &Object, &Value, Input) -> Result<Output>>;

/// Write one as `Handlers { compare: Some(compare), ..Handlers::NONE }`. A result of `None` or `false` leaves the
/// matter to the usual rules.
pub struct Handlers {
    /// The flag asks for no warnings. Only called for properties that are not declared, or have no value.
    pub read_property: PropertyHandler<bool, Option<Value>>,
    /// Called for every property, so a class that has it gets no fast writes.
    pub write_property: WriteHandler,
    /// `isset`, or with the flag `!empty`, where `read_property` would give another answer. Asked as that is.
    pub has_property: PropertyHandler<bool, Option<bool>>,
    pub unset_property: PropertyHandler<(), bool>,
    /// The property, as a reference, that `$object->name[…] = …` and its like change. Asked as `read_property` is.
    pub property_for_write: PropertyHandler<(), Option<Value>>,
    /// The object that gets the calls of methods which this one lacks.
    pub method_delegate: Option<DelegateHandler>,
    /// A method that this object has, though its class does not list it.
    pub unlisted_method: Option<MethodHandler>,
    /// With mangled names.
    pub properties: Handler<PropertyPurpose, Option<Array>>,
    /// `$object[key]` for a class that is no `ArrayAccess`. The flag asks for no warnings.
    pub read_element: ValueHandler<bool, Value>,
    /// `$object[key] = value` for a class that is no `ArrayAccess`. The key is null for `[]`.
    pub write_element: ValueHandler<Value, ()>,
    /// The element, as a reference, that `$object[key][…] = …` and its like change. The key is null for `[]`.
    pub element_for_write: ValueHandler<(), Option<Value>>,
    /// `isset`, or with the flag `!empty`.
    pub has_element: ValueHandler<bool, Option<bool>>,
    pub unset_element: ValueHandler<(), bool>,
    /// Orders the object against anything. `Some(None)` means that they cannot be compared.
    pub compare: ValueHandler<(), Option<Option<Ordering>>>,
    /// `(bool)`, for a class with native state whose objects are not all true. It must change nothing.
    pub to_bool: Option<fn(&Object) -> bool>,
    /// The text that stands for the object in arithmetic and in casts to a number.
    pub numeric_text: Option<fn(&Object) -> Result<Str>>,
    /// The flag asks for references.
    pub iterator: Handler<bool, Option<Box<dyn NativeIterator>>>,
    /// Runs like a destructor, after `__destruct`, for objects that have asked with `set_awaits_finalizer`.
    pub finalize: Handler<(), ()>,
    /// The message of the `Error` that `new` throws.
    pub forbid_new: Option<&'static str>,
    /// `left op right`, where either is an object of the class. `++` and `--` come as `+ 1` and `- 1`.
    pub operate: Option<OperatorHandler>,
}

impl Handlers {
    pub const NONE: Self = Self {
        read_property: None,
        write_property: None,
        has_property: None,
        unset_property: None,
        property_for_write: None,
        method_delegate: None,
        unlisted_method: None,
        properties: None,
        read_element: None,
        write_element: None,
        element_for_write: None,
        has_element: None,
        unset_element: None,
        compare: None,
        to_bool: None,
        numeric_text: None,
        iterator: None,
        finalize: None,
        forbid_new: None,
        operate: None,
    };
}
