//! Where native code finds things: byte offsets into the VM's structures.

use std::mem::offset_of;

use crate::call::FrameHeader;
use crate::heap::{Allocator, Header, Heap, Registry};
use crate::interpreter::SiteEntry;
use crate::value::array::{ArrayData, Bucket};
use crate::value::object::ObjectData;
use crate::value::reference::RefData;
use crate::value::string::StrData;
use crate::{Class, Function, Value, Vm};

macro_rules! offsets {
    ($($name:ident = $offset:expr;)*) => {$(pub const $name: i32 = $offset as i32;)*};
}

offsets! {
    VALUE_SIZE = size_of::<Value>();
    VALUE_TAG = size_of::<u64>();
    COUNT = offset_of!(Header, count);
    FLAGS = offset_of!(Header, flags);

    STRING_LEN = offset_of!(StrData, len);
    STRING_BYTES = size_of::<StrData>();

    ARRAY_PACKED_LEN = offset_of!(ArrayData, packed_len);
    ARRAY_APPEND_LIMIT = offset_of!(ArrayData, append_limit);
    ARRAY_DATA = offset_of!(ArrayData, data);
    ARRAY_LEN = offset_of!(ArrayData, len);
    ARRAY_HASH_LEN = offset_of!(ArrayData, hash_len);
    BUCKET_SIZE = size_of::<Bucket>();
    BUCKET_NAME = offset_of!(Bucket, name);
    BUCKET_NUMBER = offset_of!(Bucket, number);

    OBJECT_CLASS = offset_of!(ObjectData, class);
    OBJECT_ID = offset_of!(ObjectData, id);
    OBJECT_SLOT_COUNT = offset_of!(ObjectData, slot_count);
    OBJECT_DYNAMIC = offset_of!(ObjectData, dynamic);
    SYMBOL_MEANING = offset_of!(crate::Symbol<crate::Class>, meaning);
    OBJECT_SLOTS = size_of::<ObjectData>();

    REFERENCE_VALUE = offset_of!(RefData, value);
    REFERENCE_SOURCE_COUNT = offset_of!(RefData, source_count);

    CLASS_NAME = offset_of!(Class, name);
    CLASS_ANCESTORS = offset_of!(Class, ancestors);
    CLASS_INTERFACE_BITS = offset_of!(Class, interface_bits);

    FUNCTION_ENTRY = offset_of!(Function, entry);
    FUNCTION_PARAMETER_COUNT = offset_of!(Function, parameter_count);
    FUNCTION_TRAITS = offset_of!(Function, traits);

    FRAME_FUNCTION = offset_of!(FrameHeader, function);
    FRAME_CALLER = offset_of!(FrameHeader, caller);
    FRAME_OP = offset_of!(FrameHeader, op);
    FRAME_ARGUMENT_COUNT = offset_of!(FrameHeader, argument_count);
    FRAME_FLAGS = offset_of!(FrameHeader, flags);
    FRAME_CALLEE = offset_of!(FrameHeader, callee);

    SITE_ENTRY_SIZE = size_of::<SiteEntry>();
    SITE_ENTRY_SITE = offset_of!(SiteEntry, site);
    SITE_ENTRY_CLASS = offset_of!(SiteEntry, class);
    SITE_ENTRY_MEMBER = offset_of!(SiteEntry, member);

    VM_STACK_LIMIT = offset_of!(Vm, stack_limit);
    VM_NATIVE_CODE_LIMIT = offset_of!(Vm, native_code_limit);
    VM_YIELDED_KEY = offset_of!(Vm, yielded_key);

    HEAP_ATTENTION = offset_of!(Heap, attention);
    HEAP_USED = offset_of!(Heap, allocator) + offset_of!(Allocator, used);
    HEAP_FREE_LISTS = offset_of!(Heap, allocator) + offset_of!(Allocator, free);
    HEAP_OBJECTS = offset_of!(Heap, objects) + offset_of!(Registry, entries);
    HEAP_FIRST_FREE_OBJECT = offset_of!(Heap, objects) + offset_of!(Registry, first_free);
}

/// A frame that starts below the VM's stack limit may reach this many bytes past it.
pub const STACK_SLACK: usize = 64 * 1024;
