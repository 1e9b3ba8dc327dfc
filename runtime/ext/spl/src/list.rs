//! `SplDoublyLinkedList`, `SplQueue` and `SplStack`, on a ring buffer. Iterators follow their elements as if linked.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use howdah_ext_standard_data::serialize::{Reader, Writer, load_members};
use howdah_vm::bytecode::{TypeDecl, TypeSet};
use howdah_vm::*;

use crate::exceptions::{ILL_TYPED_DATA, malformed_at, runtime_exception};
use crate::inspect::debug_table;

pub const CLASSES: &[BuiltinClass] = &[List::CLASS, Queue::CLASS, subclass!("SplStack" extends "SplDoublyLinkedList")];

const DELETE: i64 = 1;
const LIFO: i64 = 2;
/// The direction cannot be changed.
const FIXED: i64 = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Nowhere,
    At(usize),
    /// At an element that has been removed from just before this index.
    Gap(usize),
    /// At an element that has been popped or shifted, and so leads nowhere.
    Detached,
}

#[derive(Default)]
struct Traversal {
    place: Cell<Place>,
    key: Cell<i64>,
}

#[derive(Default)]
struct List {
    items: VecDeque<Value>,
    /// `None` while they are those of the class.
    flags: Option<i64>,
    own: Rc<Traversal>,
    /// Those that have been rewound.
    traversals: Vec<Weak<Traversal>>,
}

impl NativeState for List {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.items.iter().for_each(|item| tracer.value(item));
    }

    fn duplicate(&self) -> Self {
        Self { items: self.items.clone(), flags: self.flags, ..Self::default() }
    }
}

impl List {
    #[inline]
    fn relocate(&self, new_place: impl Fn(Place) -> Place) {
        self.traversals.iter().filter_map(Weak::upgrade).for_each(|traversal| traversal.place.update(&new_place));
    }

    fn insert(&mut self, index: usize, value: Value) {
        self.items.insert(index, value);
        self.relocate(|place| match place {
            Place::At(at) if at >= index => Place::At(at + 1),
            Place::Gap(at) if at > index => Place::Gap(at + 1),
            other => other,
        });
    }

    /// A traversal that is at the element goes to `orphaned`.
    #[inline]
    fn remove(&mut self, index: usize, orphaned: Place) -> Option<Value> {
        let value = if index == 0 { self.items.pop_front() } else { self.items.remove(index) }?;
        self.relocate(|place| match place {
            Place::At(at) if at == index => orphaned,
            Place::At(at) if at > index => Place::At(at - 1),
            Place::Gap(at) if at > index => Place::Gap(at - 1),
            other => other,
        });
        Some(value)
    }

    fn place_at(&self, index: usize) -> Place {
        if index < self.items.len() { Place::At(index) } else { Place::Nowhere }
    }

    fn restart(&mut self, traversal: &Rc<Traversal>, flags: i64) {
        self.traversals.retain(|known| known.strong_count() > 0 && known.as_ptr() != Rc::as_ptr(traversal));
        self.traversals.push(Rc::downgrade(traversal));
        traversal.key.set(if flags & LIFO == 0 { 0 } else { self.items.len() as i64 - 1 });
        traversal.place.set(self.place_at(traversal.key.get() as usize));
    }

    fn advance(&mut self, traversal: &Traversal, flags: i64) {
        let is_backwards = flags & LIFO != 0;
        traversal.place.set(match traversal.place.get() {
            Place::Nowhere => return,
            Place::Detached => Place::Nowhere,
            Place::At(index) | Place::Gap(index) if is_backwards => self.place_at(index.wrapping_sub(1)),
            Place::At(index) => self.place_at(index + 1),
            Place::Gap(index) => self.place_at(index),
        });
        traversal.key.update(|key| if is_backwards { key - 1 } else { key + i64::from(flags & DELETE == 0) });
        if flags & DELETE != 0 {
            self.remove(if is_backwards { self.items.len().wrapping_sub(1) } else { 0 }, Place::Detached);
        }
    }

    fn item_at(&self, traversal: &Traversal) -> Value {
        let Place::At(index) = traversal.place.get() else { return Value::NULL };
        self.items.get(index).into()
    }

    fn listing(&self) -> Value {
        self.items.iter().collect::<Array>().into()
    }
}

fn flags_of(list: &Object) -> Result<i64> {
    Ok(*list.state_mut::<List>()?.flags.get_or_insert_with(|| match list.class() {
        class if class.is_named("SplStack") => FIXED | LIFO,
        class if class.is_named("SplQueue") => FIXED,
        _ => 0,
    }))
}

/// Where the element is that `index`, counted in the direction of iteration, means.
fn locate(list: &Object, index: i64) -> Result<usize> {
    let len = list.state::<List>()?.items.len();
    let index = usize::try_from(index).ok().filter(|&index| index < len);
    let index = index.ok_or_else(|| argument_exception("OutOfRangeException", 1, "is out of range"))?;
    Ok(if flags_of(list)? & LIFO == 0 { index } else { len - 1 - index })
}

/// `ArrayAccess` makes the index untyped, yet it is taken as a parameter of these types would be.
fn index_argument(vm: &mut Vm, index: &Value, types: TypeSet) -> Result<i64> {
    if let Some(index) = index.as_int() {
        return Ok(index);
    }
    let (declared, is_strict) = (Type::new(&TypeDecl::of(types), None), vm.caller_is_strict());
    if index.is_null() && !is_strict {
        return vm.function_deprecated("Passing null to parameter #1 ($index) of type int is deprecated").map(|()| 0);
    }
    let mismatch = || argument_type_error(1, format!("must be of type {declared}, {} given", index.value_name()));
    vm.coerce(&declared, index, is_strict)?.and_then(|index| index.as_int()).ok_or_else(mismatch)
}

fn when_empty(action: &str) -> Thrown {
    runtime_exception(format!("Can't {action} an empty datastructure"))
}

fn step(list: &Object, flags: i64) -> Result<()> {
    let mut list = list.state_mut::<List>()?;
    let own = list.own.clone();
    Ok(list.advance(&own, flags))
}

const HANDLERS: Handlers = Handlers { iterator: Some(iterate), ..Handlers::NONE };

#[php_class(
    "class SplDoublyLinkedList implements Iterator, Countable, ArrayAccess, Serializable {
        const int IT_MODE_LIFO = 2, IT_MODE_FIFO = 0, IT_MODE_DELETE = 1, IT_MODE_KEEP = 0;
    }",
    state = List,
    handlers = HANDLERS,
    tentative
)]
impl List {
    fn add(this: &Object, index: i64, value: Value) -> Result<()> {
        let len = Self::count(this)?;
        let index = if index == len as i64 { len } else { locate(this, index)? };
        Ok(this.state_mut::<List>()?.insert(index, value))
    }

    fn pop(this: &Object) -> Result<Value> {
        let mut list = this.state_mut::<List>()?;
        let last = list.items.len().wrapping_sub(1);
        list.remove(last, Place::Detached).ok_or_else(|| when_empty("pop from"))
    }

    fn shift(this: &Object) -> Result<Value> {
        this.state_mut::<List>()?.remove(0, Place::Detached).ok_or_else(|| when_empty("shift from"))
    }

    fn push(this: &Object, value: Value) -> Result<()> {
        let mut list = this.state_mut::<List>()?;
        if list.items.len() == list.items.capacity() {
            heap().allocator.check(list.items.len(), 2 * size_of::<Value>())?;
        }
        Ok(list.items.push_back(value))
    }

    fn unshift(this: &Object, value: Value) -> Result<()> {
        Ok(this.state_mut::<List>()?.insert(0, value))
    }

    fn top(this: &Object) -> Result<Value> {
        this.state::<List>()?.items.back().cloned().ok_or_else(|| when_empty("peek at"))
    }

    fn bottom(this: &Object) -> Result<Value> {
        this.state::<List>()?.items.front().cloned().ok_or_else(|| when_empty("peek at"))
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        let state = [("flags", flags_of(this)?.into()), ("dllist", this.state::<List>()?.listing())];
        Ok(debug_table(this, "SplDoublyLinkedList", state))
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(this.state::<List>()?.items.len())
    }

    fn is_empty(vm: &mut Vm, this: &Object) -> Result<bool> {
        match this.class().magic().count.filter(|method| !method.is_builtin()) {
            Some(method) => Ok(vm.call_on(this, method, [])?.to_int(vm)? == 0),
            None => Ok(Self::count(this)? == 0),
        }
    }

    fn to_array(this: &Object) -> Result<Array> {
        Ok(this.state::<List>()?.items.iter().collect())
    }

    fn set_iterator_mode(this: &Object, mode: i64) -> Result<i64> {
        let flags = flags_of(this)?;
        if flags & FIXED != 0 && (flags ^ mode) & LIFO != 0 {
            return Err(runtime_exception("Iterators' LIFO/FIFO modes for SplStack/SplQueue objects are frozen"));
        }
        Ok(*this.state_mut::<List>()?.flags.insert(mode & (LIFO | DELETE) | flags & FIXED))
    }

    fn get_iterator_mode(this: &Object) -> Result<i64> {
        flags_of(this)
    }

    fn offset_exists(vm: &mut Vm, this: &Object, #[ty("")] index: &Value) -> Result<bool> {
        Ok((0..Self::count(this)? as i64).contains(&index_argument(vm, index, TypeSet::INT)?))
    }

    fn offset_get(vm: &mut Vm, this: &Object, #[ty("")] index: &Value) -> Result<Value> {
        let index = locate(this, index_argument(vm, index, TypeSet::INT)?)?;
        Ok(this.state::<List>()?.items[index].clone())
    }

    fn offset_set(vm: &mut Vm, this: &Object, #[ty("")] index: &Value, value: Value) -> Result<()> {
        if index.is_null() {
            return Self::push(this, value);
        }
        let index = locate(this, index_argument(vm, index, TypeSet::INT | TypeSet::NULL)?)?;
        this.state_mut::<List>()?.items[index] = value;
        Ok(())
    }

    fn offset_unset(vm: &mut Vm, this: &Object, #[ty("")] index: &Value) -> Result<()> {
        let index = locate(this, index_argument(vm, index, TypeSet::INT)?)?;
        let mut list = this.state_mut::<List>()?;
        list.own.place.update(|place| if place == Place::At(index) { Place::Nowhere } else { place });
        list.remove(index, Place::Gap(index));
        Ok(())
    }

    fn rewind(this: &Object) -> Result<()> {
        let (flags, mut list) = (flags_of(this)?, this.state_mut::<List>()?);
        let own = list.own.clone();
        Ok(list.restart(&own, flags))
    }

    fn current(this: &Object) -> Result<Value> {
        this.state::<List>().map(|list| list.item_at(&list.own))
    }

    fn key(this: &Object) -> Result<i64> {
        Ok(this.state::<List>()?.own.key.get())
    }

    fn prev(this: &Object) -> Result<()> {
        step(this, flags_of(this)? ^ LIFO)
    }

    fn next(this: &Object) -> Result<()> {
        step(this, flags_of(this)?)
    }

    fn valid(this: &Object) -> Result<bool> {
        Ok(this.state::<List>()?.own.place.get() != Place::Nowhere)
    }

    fn unserialize(vm: &mut Vm, this: &Object, data: &[u8]) -> Result<()> {
        if data.is_empty() {
            return Ok(());
        }
        *this.state_mut::<List>()? = List::default();
        Reader::run(vm, data, |reader| {
            let flags = reader.value_after("")?.and_then(|flags| flags.as_int());
            this.state_mut::<List>()?.flags = Some(flags.ok_or_else(|| malformed_at(reader.offset(), data))?);
            while reader.eat(":") {
                Self::push(this, reader.value_after("")?.ok_or_else(|| malformed_at(reader.offset(), data))?)?;
            }
            if reader.rest().is_empty() { Ok(()) } else { Err(malformed_at(reader.offset(), data)) }
        })
    }

    fn serialize(vm: &mut Vm, this: &Object) -> Result<Str> {
        Writer::run(vm, |writer| {
            writer.value(&flags_of(this)?.into())?;
            Self::to_array(this)?.values().try_for_each(|item| writer.put(":").value(item))
        })
    }

    fn __serialize(this: &Object) -> Result<Array> {
        let members = this.stored_properties().with_normal_keys();
        Ok(Array::from_iter([flags_of(this)?.into(), this.state::<List>()?.listing(), members.into()]))
    }

    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        let read = || Some((data.get(0)?.as_int()?, data.get(1)?.as_array()?, data.get(2)?.as_array()?));
        let (flags, items, members) = read().ok_or_else(|| exception("Exception", ILL_TYPED_DATA))?;
        this.state_mut::<List>()?.flags = Some(flags);
        this.state_mut::<List>()?.items.extend(items.values().map(Value::to_plain));
        load_members(vm, this, members)
    }
}

struct Queue;

#[php_class("class SplQueue extends SplDoublyLinkedList", tentative)]
impl Queue {
    fn enqueue(this: &Object, value: Value) -> Result<()> {
        List::push(this, value)
    }

    fn dequeue(this: &Object) -> Result<Value> {
        List::shift(this)
    }
}

/// Each `foreach` has a place of its own.
struct ListIterator {
    list: Object,
    traversal: Rc<Traversal>,
    flags: i64,
}

fn iterate(_: &mut Vm, list: &Object, by_reference: bool) -> Result<Option<Box<dyn NativeIterator>>> {
    if by_reference {
        return Err(error("An iterator cannot be used with foreach by reference"));
    }
    Ok(Some(Box::new(ListIterator { list: list.clone(), traversal: Rc::default(), flags: flags_of(list)? })))
}

impl NativeIterator for ListIterator {
    fn rewind(&self, _: &mut Vm) -> Result<()> {
        Ok(self.list.state_mut::<List>()?.restart(&self.traversal, self.flags))
    }

    fn valid(&self, _: &mut Vm) -> Result<bool> {
        Ok(self.traversal.place.get() != Place::Nowhere)
    }

    fn current(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.list.state::<List>()?.item_at(&self.traversal))
    }

    fn key(&self, _: &mut Vm) -> Result<Value> {
        Ok(self.traversal.key.get().into())
    }

    fn next(&self, _: &mut Vm) -> Result<()> {
        Ok(self.list.state_mut::<List>()?.advance(&self.traversal, self.flags))
    }

    fn trace(&self, tracer: &mut Tracer<'_>) {
        tracer.object(&self.list);
    }
}
