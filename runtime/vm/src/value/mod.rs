//! PHP values: a 64-bit payload and a tag, passed in two registers.
//!
//! Each tag is one bit of a [`TypeSet`], so a declared type, a profile and "is it counted?" are each one mask test.

pub(crate) mod array;
mod cell;
mod from;
mod intern;
pub(crate) mod object;
pub(crate) mod reference;
pub(crate) mod resource;
mod state;
pub(crate) mod string;
mod utf8;

use std::borrow::Cow;
use std::fmt;
use std::mem::ManuallyDrop;

pub use array::{Array, AsKey, Cursor, Key, KeyRef};
pub use cell::ValueCell;
use howdah_bytecode::TypeSet;
pub use intern::NameCell;
pub use object::Object;
pub use reference::Ref;
pub use resource::{Resource, ResourceData};
pub use state::{NativeState, StateFactory};
pub use string::Str;
pub use utf8::Utf8Str;

use crate::heap::{Header, release};

#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tag {
    /// A variable or typed property that has no value yet, or a hole in an array.
    Undefined = TypeSet::UNDEFINED.bits(),
    Null = TypeSet::NULL.bits(),
    False = TypeSet::FALSE.bits(),
    True = TypeSet::TRUE.bits(),
    Int = TypeSet::INT.bits(),
    Float = TypeSet::FLOAT.bits(),
    /// The VM's own data. In a property's slot it means "absent", and sends every access down the slow path.
    Internal = TypeSet::INTERNAL.bits(),
    String = TypeSet::STRING.bits(),
    Array = TypeSet::ARRAY.bits(),
    Object = TypeSet::OBJECT.bits(),
    Resource = TypeSet::RESOURCE.bits(),
    Reference = TypeSet::REFERENCE.bits(),
}

impl Tag {
    pub const ALL: [Tag; 12] = [
        Tag::Undefined,
        Tag::Null,
        Tag::False,
        Tag::True,
        Tag::Int,
        Tag::Float,
        Tag::Internal,
        Tag::String,
        Tag::Array,
        Tag::Object,
        Tag::Resource,
        Tag::Reference,
    ];

    #[inline(always)]
    pub const fn as_set(self) -> TypeSet {
        TypeSet::from_bits_retain(self as u32)
    }

    #[inline(always)]
    pub const fn is_in(self, types: TypeSet) -> bool {
        self as u32 & types.bits() != 0
    }

    #[inline(always)]
    pub const fn is_counted(self) -> bool {
        self as u32 >= Tag::String as u32
    }

    /// The tag, if `types` has exactly one.
    pub fn only(types: TypeSet) -> Option<Tag> {
        types.bits().is_power_of_two().then(|| Tag::ALL.get(types.bits().trailing_zeros() as usize).copied())?
    }
}

#[repr(C)]
pub struct Value {
    bits: u64,
    tag: Tag,
    not_send: std::marker::PhantomData<*const ()>,
}

/// A value, to match on.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(&'a Str),
    Array(&'a Array),
    Object(&'a Object),
    Resource(&'a Resource),
    /// Only in variables, elements and properties: see [`Value::plain`].
    Reference(&'a Ref),
}

/// The accessors of a value whose payload is a handle of one pointer.
macro_rules! handle {
    ($handle:ident, $tag:ident, $borrow:ident, $borrow_mut:ident, $take:ident) => {
        impl Value {
            #[inline(always)]
            pub fn $borrow(&self) -> Option<&$handle> {
                // SAFETY: under this tag the payload is the handle.
                (self.tag == Tag::$tag).then(|| unsafe { self.payload() })
            }

            #[inline(always)]
            pub fn $borrow_mut(&mut self) -> Option<&mut $handle> {
                // SAFETY: under this tag the payload is the handle.
                (self.tag == Tag::$tag).then(|| unsafe { &mut *(&raw mut self.bits).cast() })
            }

            #[inline(always)]
            pub fn $take(self) -> Option<$handle> {
                // SAFETY: under this tag the payload is the handle, whose count moves with it.
                (self.tag == Tag::$tag).then(|| unsafe { std::mem::transmute::<u64, $handle>(self.into_raw().0) })
            }
        }

        impl From<$handle> for Value {
            #[inline(always)]
            fn from(handle: $handle) -> Self {
                Self::new(ManuallyDrop::new(handle).address(), Tag::$tag)
            }
        }

        impl From<&$handle> for Value {
            #[inline(always)]
            fn from(handle: &$handle) -> Self {
                handle.clone().into()
            }
        }

        impl $handle {
            /// Where the node is, which identifies it while it lives.
            #[inline(always)]
            pub fn address(&self) -> u64 {
                self.0.as_ptr() as u64
            }

            #[inline(always)]
            pub fn is_same(&self, other: &Self) -> bool {
                self.0 == other.0
            }

            #[inline(always)]
            pub fn reference_count(&self) -> u32 {
                self.header().count.get()
            }

            #[inline(always)]
            pub(crate) fn header(&self) -> &Header {
                // SAFETY: the handle keeps its node alive, and every node starts with a count.
                unsafe { self.0.cast::<Header>().as_ref() }
            }
        }

        impl Clone for $handle {
            #[inline(always)]
            fn clone(&self) -> Self {
                self.header().retain();
                Self(self.0)
            }
        }

        impl Drop for $handle {
            #[inline(always)]
            fn drop(&mut self) {
                if self.header().release() {
                    // SAFETY: that was the last count.
                    unsafe { release::destroy(self.address(), Tag::$tag) }
                }
            }
        }
    };
}

handle!(Str, String, as_str, as_str_mut, into_str);
handle!(Array, Array, as_array, as_array_mut, into_array);
handle!(Object, Object, as_object, as_object_mut, into_object);
handle!(Resource, Resource, as_resource, as_resource_mut, into_resource);
handle!(Ref, Reference, as_reference, as_reference_mut, into_reference);

impl Array {
    /// The array as a value that owns no count.
    pub(crate) fn alias(&self) -> ManuallyDrop<Value> {
        ManuallyDrop::new(Value::new(self.address(), Tag::Array))
    }
}

impl Object {
    /// The object as a value that owns no count.
    pub(crate) fn alias(&self) -> ManuallyDrop<Value> {
        ManuallyDrop::new(Value::new(self.address(), Tag::Object))
    }
}

impl Value {
    pub const NULL: Value = Value::new(0, Tag::Null);
    pub const FALSE: Value = Value::new(0, Tag::False);
    pub const TRUE: Value = Value::new(0, Tag::True);
    pub const UNDEFINED: Value = Value::new(0, Tag::Undefined);
    /// In a property's slot: unset, not yet loaded, or stored elsewhere.
    pub(crate) const ABSENT: Value = Value::new(0, Tag::Internal);
    /// In a property's slot: absent until its lazy object is initialised.
    pub(crate) const LAZY: Value = Value::new(1, Tag::Internal);

    #[inline(always)]
    const fn new(bits: u64, tag: Tag) -> Self {
        Self { bits, tag, not_send: std::marker::PhantomData }
    }

    #[inline(always)]
    pub const fn int(value: i64) -> Self {
        Self::new(value as u64, Tag::Int)
    }

    #[inline(always)]
    pub const fn float(value: f64) -> Self {
        Self::new(value.to_bits(), Tag::Float)
    }

    #[inline(always)]
    pub const fn bool(value: bool) -> Self {
        Self::new(0, if value { Tag::True } else { Tag::False })
    }

    #[inline(always)]
    pub(crate) const fn internal(bits: u64) -> Self {
        Self::new(bits, Tag::Internal)
    }

    /// # Safety
    /// If `tag` is counted, `bits` is the address of such a node, and the value takes over one of its counts.
    #[inline(always)]
    pub const unsafe fn from_raw(bits: u64, tag: Tag) -> Self {
        Self::new(bits, tag)
    }

    #[inline(always)]
    pub fn into_raw(self) -> (u64, Tag) {
        let value = ManuallyDrop::new(self);
        (value.bits, value.tag)
    }

    /// The same value, owning no count. It must not outlive `self`.
    #[inline(always)]
    pub(crate) fn alias(&self) -> ManuallyDrop<Value> {
        ManuallyDrop::new(Self::new(self.bits, self.tag))
    }

    #[inline(always)]
    pub fn tag(&self) -> Tag {
        self.tag
    }

    #[inline(always)]
    pub fn bits(&self) -> u64 {
        self.bits
    }

    /// # Safety
    /// `T` is the handle that the tag stands for.
    #[inline(always)]
    pub(crate) unsafe fn payload<T>(&self) -> &T {
        // SAFETY: handles are transparent pointers, as wide as the payload.
        unsafe { &*(&raw const self.bits).cast() }
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> Option<&Header> {
        // SAFETY: the value keeps its node alive, and every node starts with a count.
        self.tag.is_counted().then(|| unsafe { &*(self.bits as *const Header) })
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        // SAFETY: each tag is given its own handle.
        unsafe {
            match self.tag {
                Tag::Undefined | Tag::Null | Tag::Internal => View::Null,
                Tag::False => View::Bool(false),
                Tag::True => View::Bool(true),
                Tag::Int => View::Int(self.bits as i64),
                Tag::Float => View::Float(f64::from_bits(self.bits)),
                Tag::String => View::String(self.payload()),
                Tag::Array => View::Array(self.payload()),
                Tag::Object => View::Object(self.payload()),
                Tag::Resource => View::Resource(self.payload()),
                Tag::Reference => View::Reference(self.payload()),
            }
        }
    }

    /// The value itself, or what it refers to now. The result stays valid whatever PHP code runs meanwhile.
    #[inline(always)]
    pub fn plain(&self) -> Cow<'_, Value> {
        match self.as_reference() {
            Some(reference) => Cow::Owned(reference.get()),
            None => Cow::Borrowed(self),
        }
    }

    #[inline(always)]
    pub fn to_plain(&self) -> Value {
        self.as_reference().map_or_else(|| self.clone(), Ref::get)
    }

    #[inline(always)]
    pub fn into_plain(self) -> Value {
        match self.as_reference() {
            Some(reference) => reference.get(),
            None => self,
        }
    }

    /// A copy for another array: a reference stays one only if something else shares it.
    #[inline(always)]
    pub fn to_element(&self) -> Value {
        match self.as_reference() {
            Some(reference) if reference.reference_count() == 1 => reference.get(),
            _ => self.clone(),
        }
    }

    /// What the value refers to, without a count.
    ///
    /// # Safety
    /// Nothing assigns to the reference while the result is in use.
    #[inline(always)]
    pub(crate) unsafe fn target(&self) -> &Value {
        // SAFETY: the caller vouches for that.
        self.as_reference().map_or(self, |reference| unsafe { reference.cell().peek() })
    }

    #[inline(always)]
    pub fn is_null(&self) -> bool {
        self.tag <= Tag::Null
    }

    /// False for a variable or property that holds nothing.
    #[inline(always)]
    pub fn is_defined(&self) -> bool {
        !self.tag.is_in(TypeSet::UNDEFINED.union(TypeSet::INTERNAL))
    }

    #[inline(always)]
    pub fn as_bool(&self) -> Option<bool> {
        self.tag.is_in(TypeSet::BOOL).then_some(self.tag == Tag::True)
    }

    #[inline(always)]
    pub fn as_int(&self) -> Option<i64> {
        (self.tag == Tag::Int).then_some(self.bits as i64)
    }

    #[inline(always)]
    pub fn as_float(&self) -> Option<f64> {
        (self.tag == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    /// Turns a variable or element into a reference, unless it is one, and returns that.
    pub fn make_reference(&mut self) -> Ref {
        if let Some(reference) = self.as_reference() {
            return reference.clone();
        }
        let value = std::mem::replace(self, Value::NULL);
        let reference = Ref::new(if value.is_defined() { value } else { Value::NULL });
        *self = reference.clone().into();
        reference
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(header) = self.header() {
            header.retain();
        }
        Self::new(self.bits, self.tag)
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if self.header().is_some_and(Header::release) {
            // SAFETY: that was the last count.
            unsafe { release::destroy(self.bits, self.tag) }
        }
    }
}

impl Default for Value {
    fn default() -> Self {
        Value::NULL
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.view() {
            View::Bool(value) => write!(out, "{value}"),
            View::Int(value) => write!(out, "{value}"),
            View::Float(value) => write!(out, "{value:?}"),
            View::String(string) => write!(out, "{string:?}"),
            View::Array(array) => write!(out, "array({})", array.len()),
            View::Object(object) => write!(out, "{}#{}", object.class().name, object.id()),
            _ => write!(out, "{:?}", self.tag),
        }
    }
}
