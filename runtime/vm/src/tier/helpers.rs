//! What native code calls. Values come as a payload and a tag, and are borrowed unless a helper says otherwise.
//!
//! Only the helpers that take the VM and a frame can run PHP code or fail. Native code has brought the frames up to
//! date before it calls one of those.

// Each helper has the one contract that its pointers are what their types say, and native code is its only caller.
#![allow(clippy::missing_safety_doc)]

use std::mem::ManuallyDrop;

use howdah_bytecode::Label;
use howdah_numeric::Numeric;

use super::{Flow, Op, Returned};
use crate::heap::heap;
pub use crate::heap::release::destroy;
use crate::operators::{compare_strings, strings_loosely_equal};
use crate::{
    Arguments, Array, Builtin, Class, Frame, Function, KeyRef, Object, Result, Str, Tag, Value, ValueCell, Vm,
};

type Borrowed<T> = ManuallyDrop<T>;

#[inline(always)]
fn borrow(bits: u64, tag: Tag) -> Borrowed<Value> {
    // SAFETY: native code passes the halves of a live value, and this one is never dropped.
    ManuallyDrop::new(unsafe { Value::from_raw(bits, tag) })
}

fn address(element: Option<&Value>) -> *const Value {
    element.map_or(std::ptr::null(), std::ptr::from_ref)
}

/// What [`execute`] returns if the instruction has thrown.
pub const THROWN: i64 = -1;

/// Does the frame's current instruction the slow way, with any call that it makes. Returns where to go next.
pub unsafe extern "C" fn execute(vm: &mut Vm, frame: Frame) -> i64 {
    vm.frame = frame;
    let next = Label(frame.position().0 + 1);
    let target = vm.execute(frame).and_then(|flow| match flow {
        Flow::Jump(target) => Ok(target),
        Flow::Call(callee) => vm.run_bound(callee).and_then(|result| vm.finish_call(frame, result)).map(|()| next),
        Flow::Next | Flow::Return(_) => Ok(next),
    });
    target.map_or_else(|thrown| vm.thrown.replace(thrown).map_or(THROWN, |_| THROWN), |target| target.0.into())
}

/// The same, for an instruction that was compiled without ever having run. It still gets its profile.
pub unsafe extern "C" fn observe_and_execute(vm: &mut Vm, frame: Frame) -> i64 {
    if !frame.function().code().profile(frame.position()).has(super::Facts::RAN) {
        vm.frame = frame;
        vm.quicken(frame);
    }
    // SAFETY: it asks for no more than this does.
    unsafe { execute(vm, frame) }
}

/// As [`execute`], for an `Echo` of `operand`. It has no jumps, so only [`THROWN`] means anything.
pub unsafe extern "C" fn echo(vm: &mut Vm, frame: Frame, operand: &ValueCell, is_consumed: u64) -> i64 {
    if operand.tag() != Tag::String {
        // SAFETY: it asks for no more than this does.
        return unsafe { execute(vm, frame) };
    }
    vm.frame = frame;
    let text = if is_consumed != 0 { operand.take() } else { operand.get() };
    let written = text.as_str().map_or(Ok(()), |text| vm.echo(text));
    written.map_or_else(|thrown| vm.thrown.replace(thrown).map_or(THROWN, |_| THROWN), |()| 0)
}

/// Runs the destructors that are due. Says false if one has thrown.
pub unsafe extern "C" fn attend(vm: &mut Vm, frame: Frame) -> bool {
    vm.frame = frame;
    vm.attend().map_err(|thrown| vm.thrown = Some(thrown)).is_ok()
}

/// Ends a function whose header owns something, or whose locals have made destructors due. Takes the result's count.
pub unsafe extern "C" fn finish(vm: &mut Vm, frame: Frame, bits: u64, tag: Tag) -> Returned {
    frame.release_header();
    vm.finish_entry(frame, Ok(ManuallyDrop::into_inner(borrow(bits, tag))))
}

/// An entry for any frame that has its arguments, its caller and its argument count, but is not yet bound.
pub unsafe extern "C" fn bind_and_call(vm: &mut Vm, frame: Frame) -> Returned {
    vm.frame = frame.caller().unwrap_or(frame);
    let result = vm.run_prepared(frame, frame.argument_count());
    vm.pack(result)
}

/// The entry of a builtin.
pub unsafe extern "C" fn call_builtin(vm: &mut Vm, frame: Frame) -> Returned {
    let result = vm.run_builtin(frame);
    vm.finish_entry(frame, result)
}

/// Runs a builtin whose arguments fit its parameters as they are. Native code keeps them, and the header.
pub unsafe extern "C" fn call_fitted(vm: &mut Vm, frame: Frame, builtin: &Builtin) -> Returned {
    vm.frame = frame;
    let result = (builtin.run)(vm, Arguments::new(frame)).map(Value::into_plain).map_err(|thrown| {
        frame.note_failure();
        vm.settle(thrown)
    });
    vm.frame = frame.caller().unwrap_or(frame);
    vm.pack(result)
}

/// The same for one that does not use the VM, so that nothing can see it run. See [`Resume::Fail`](super::Resume).
pub unsafe extern "C" fn call_unseen(vm: &mut Vm, frame: Frame, builtin: &Builtin) -> Returned {
    let result = (builtin.run)(vm, Arguments::new(frame));
    if heap().needs_attention()
        && let Err(exhausted) = heap().allocator.check_limit()
    {
        return vm.pack(Err(exhausted));
    }
    vm.pack(result.map(Value::into_plain))
}

/// One step of `foreach`. The value is undefined at the end.
pub unsafe extern "C" fn next_of_generator(
    vm: &mut Vm,
    frame: Frame,
    generator: Borrowed<Object>,
    steps: u64,
) -> Returned {
    vm.frame = frame;
    let next = vm.next_of_generator(&generator, steps == 0);
    vm.pack(next.map(Value::into_plain))
}

pub unsafe extern "C" fn generator_key(vm: &mut Vm, generator: Borrowed<Object>) -> Returned {
    vm.pack(Ok(generator.generator_key()))
}

/// The method that the instruction `site` of `function` calls on an instance of `class`, or null.
pub unsafe extern "C" fn find_method(
    vm: &mut Vm,
    function: &Function,
    site: &Op,
    class: &'static Class,
    name: Borrowed<Str>,
) -> *const Function {
    let method = function.method_site(class, &name).inspect(|&method| vm.worker.site_cache.insert(site, class, method));
    method.map_or(std::ptr::null(), std::ptr::from_ref)
}

/// As [`find_method`], for a name that varies.
pub unsafe extern "C" fn find_named_method(
    vm: &mut Vm,
    function: &Function,
    class: &'static Class,
    name: Borrowed<Str>,
) -> *const Function {
    vm.named_method(function, class, &name).map_or(std::ptr::null(), std::ptr::from_ref)
}

/// See [`Vm::plain_property`].
pub unsafe extern "C" fn find_property(
    vm: &mut Vm,
    function: &Function,
    object: Borrowed<Object>,
    name: Borrowed<Str>,
    quiet: u64,
) -> *const Value {
    vm.plain_property(function, &object, &name, quiet != 0)
}

/// Makes a variable a reference, if it is none yet.
pub unsafe extern "C" fn make_reference(variable: &ValueCell) {
    variable.make_reference();
}

/// The status is [`Returned::THROWN`], though nothing has been, unless all of the string is a number.
pub unsafe extern "C" fn string_to_number(text: Borrowed<Str>) -> Returned {
    let Numeric::Whole(number) = howdah_numeric::parse_numeric(&text) else {
        return Returned { bits: 0, status: Returned::THROWN };
    };
    let (bits, tag) = Value::from(number).into_raw();
    Returned { bits, status: tag as u32 }
}

pub unsafe extern "C" fn is_a(class: &Class, other: &Class) -> bool {
    class.is_a(other)
}

/// An object whose slots native code is about to fill.
pub unsafe extern "C" fn allocate_object(class: &'static Class, slot_count: usize) -> Object {
    Object::allocate(class, slot_count, |_| Value::NULL)
}

/// Only an exception looks at the frames.
pub unsafe extern "C" fn instantiate(vm: &mut Vm, frame: Frame, class: &'static Class) -> Object {
    vm.frame = frame;
    vm.instantiate_from(class, class.template().unwrap_or_default())
}

/// A list whose elements native code is about to fill.
pub unsafe extern "C" fn new_list(len: usize) -> Array {
    Array::from_fn(len, |_| Value::NULL)
}

/// As [`new_list`], with the keys of `shape`.
pub unsafe extern "C" fn new_record(shape: Borrowed<Array>) -> Array {
    shape.with_same_keys(|_| Value::NULL)
}

/// Takes the array's count, and gives an array that nothing shares.
pub unsafe extern "C" fn separate(mut array: Array) -> Array {
    array.separate();
    array
}

pub unsafe extern "C" fn find_index(array: Borrowed<Array>, index: i64) -> *const Value {
    address(array.get(index))
}

/// The name may look like an integer.
pub unsafe extern "C" fn find_name(array: Borrowed<Array>, name: Borrowed<Str>) -> *const Value {
    address(array.get(&*name))
}

/// The name is taken literally.
pub unsafe extern "C" fn find_literal(array: Borrowed<Array>, name: Borrowed<Str>) -> *const Value {
    address(array.get(KeyRef::Str(&name)))
}

/// The key is an int or a string.
pub unsafe extern "C" fn find_key(array: Borrowed<Array>, bits: u64, tag: Tag) -> *const Value {
    address(borrow(bits, tag).as_key().and_then(|key| array.get(key)))
}

/// The element of an unshared array for an int or string key, added as null if need be.
pub unsafe extern "C" fn entry(mut array: Borrowed<Array>, bits: u64, tag: Tag) -> *mut Value {
    borrow(bits, tag).as_key().map_or(std::ptr::null_mut(), |key| array.entry(key))
}

/// Appends null to an unshared array. Gives null if there is no next key.
pub unsafe extern "C" fn append(mut array: Borrowed<Array>) -> *mut Value {
    array.append(Value::NULL).map_or(std::ptr::null_mut(), std::ptr::from_mut)
}

/// The position of the first element at or after `position`, or the end.
pub unsafe extern "C" fn skip_holes(array: Borrowed<Array>, position: usize) -> usize {
    array.next_position(position).unwrap_or(array.end())
}

#[inline(always)]
fn with_text<R>(value: &Value, then: impl FnOnce(&[u8]) -> R) -> R {
    match value.as_str() {
        Some(text) => then(text),
        None => then(itoa::Buffer::new().format(value.bits() as i64).as_bytes()),
    }
}

/// Each side is a string or an int. `room` is a guess at what will be appended.
pub unsafe extern "C" fn concat(left: u64, left_tag: Tag, right: u64, right_tag: Tag, room: usize) -> Str {
    with_text(&borrow(left, left_tag), |left| {
        with_text(&borrow(right, right_tag), |right| Str::concat_with_room(&[left, right], room))
    })
}

/// As [`concat`], for two strings.
pub unsafe extern "C" fn concat_strings(left: Borrowed<Str>, right: Borrowed<Str>, room: usize) -> Str {
    Str::concat_with_room(&[&left, &right], room)
}

/// Takes the count of `text`, which is not the string on the right.
pub unsafe extern "C" fn append_text(mut text: Str, right: u64, right_tag: Tag) -> Str {
    with_text(&borrow(right, right_tag), |right| text.push(right));
    text
}

pub unsafe extern "C" fn int_to_string(value: i64) -> Str {
    Str::from_int(value)
}

pub unsafe extern "C" fn string_to_int(text: Borrowed<Str>) -> i64 {
    howdah_numeric::string_to_int(&text)
}

pub unsafe extern "C" fn string_to_float(text: Borrowed<Str>) -> f64 {
    howdah_numeric::string_to_float(&text)
}

pub unsafe extern "C" fn strings_identical(left: Borrowed<Str>, right: Borrowed<Str>) -> bool {
    *left == *right
}

pub unsafe extern "C" fn strings_equal(left: Borrowed<Str>, right: Borrowed<Str>) -> bool {
    strings_loosely_equal(&left, &right)
}

pub unsafe extern "C" fn order_strings(left: Borrowed<Str>, right: Borrowed<Str>) -> i64 {
    compare_strings(&left, &right) as i64
}

/// At least one side is no array.
pub unsafe extern "C" fn identical(left: u64, left_tag: Tag, right: u64, right_tag: Tag) -> bool {
    borrow(left, left_tag).is_identical_scalar(&borrow(right, right_tag))
}

pub unsafe extern "C" fn to_bool(bits: u64, tag: Tag) -> bool {
    borrow(bits, tag).to_bool()
}

impl Vm {
    /// What an entry returns, once the destructors that its frame has made due have run as part of the call.
    #[inline(always)]
    pub(crate) fn finish_entry(&mut self, frame: Frame, result: Result<Value>) -> Returned {
        if !heap().needs_attention()
            || result.is_err()
            || frame.has(crate::FrameFlags::YIELDED | crate::FrameFlags::DELEGATED)
        {
            return self.pack(result);
        }
        self.frame = frame.caller().unwrap_or(frame);
        // The destructors' frames may go where this one was, and the caller still reads its header.
        let (caller, flags) = (frame.caller(), frame.header().flags.get());
        let result = self.attend().and(result);
        frame.header().caller.set(caller);
        frame.header().flags.set(flags);
        self.pack(result)
    }

    /// The address of the shared site cache, for native code to probe.
    pub fn site_cache_address(&self) -> u64 {
        std::ptr::from_ref(&*self.worker.site_cache) as u64
    }

    /// Whether `function` is the constructor of the classes that have none.
    pub fn is_empty_constructor(&self, function: &Function) -> bool {
        function == self.worker.nothing
    }
}
