//! `SplHeap` and `SplPriorityQueue`: one binary heap, with the greatest rank at the top.

use std::cell::RefMut;
use std::cmp::Ordering;

use howdah_ext_standard_data::serialize::load_members;
use howdah_vm::operators::compare_numbers;
use howdah_vm::*;

use crate::exceptions::{invalid_data, runtime_exception};
use crate::inspect::{debug_table, overridden};

pub const CLASSES: &[BuiltinClass] = &[PlainHeap::CLASS, MinHeap::CLASS, MaxHeap::CLASS, PriorityQueue::CLASS];

const EXTRACT_DATA: i64 = 1;
const EXTRACT_PRIORITY: i64 = 2;
const EXTRACT_BOTH: i64 = 3;

#[derive(Clone)]
struct Entry {
    rank: Value,
    /// Only in a priority queue.
    data: Option<Value>,
}

impl Entry {
    fn present(self, flags: i64) -> Value {
        match (self.data, flags) {
            (None, _) | (_, EXTRACT_PRIORITY) => self.rank,
            (Some(data), EXTRACT_BOTH) => {
                Array::from_entries([(name!("data"), data), (name!("priority"), self.rank)]).into()
            }
            (Some(data), _) => data,
        }
    }
}

#[derive(Clone, Default)]
struct Heap {
    entries: Vec<Entry>,
    /// Zero until they are set.
    extract_flags: i64,
    ranking: Option<Ranking>,
    /// A comparison has thrown.
    is_corrupted: bool,
    is_changing: bool,
}

#[derive(Clone, Copy)]
enum Ranking {
    Greatest,
    Least,
    Method(&'static Function),
}

impl NativeState for Heap {
    fn trace(&self, tracer: &mut Tracer<'_>) {
        self.entries
            .iter()
            .flat_map(|entry| entry.data.iter().chain([&entry.rank]))
            .for_each(|value| tracer.value(value));
    }

    fn duplicate(&self) -> Self {
        Self { is_changing: false, ..self.clone() }
    }
}

impl Heap {
    fn check_intact(&self) -> Result<()> {
        if self.is_corrupted {
            Err(runtime_exception("Heap is corrupted, heap properties are no longer ensured."))
        } else {
            Ok(())
        }
    }

    fn check_changeable(&self) -> Result<()> {
        self.check_intact()?;
        if self.is_changing {
            Err(runtime_exception("Heap cannot be changed when it is already being modified."))
        } else {
            Ok(())
        }
    }

    fn first(&self) -> Option<Value> {
        self.entries.first().map(|entry| entry.clone().present(self.extract_flags))
    }

    fn listing(&self) -> Value {
        self.entries.iter().map(|entry| entry.clone().present(EXTRACT_BOTH)).collect::<Array>().into()
    }
}

/// A change to a heap. It holds the entries, and lends them back whenever a comparison may run PHP code.
struct Change<'a> {
    object: &'a Object,
    entries: Vec<Entry>,
    ranking: Ranking,
}

impl<'a> Change<'a> {
    #[inline]
    fn run<T>(object: &'a Object, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut heap = object.state_mut::<Heap>()?;
        heap.check_changeable()?;
        let ranking = *heap.ranking.get_or_insert_with(|| match overridden(object, name!("compare")) {
            Some(method) => Ranking::Method(method),
            None if object.class().is_named("SplMinHeap") => Ranking::Least,
            None => Ranking::Greatest,
        });
        drop(heap);
        let mut this = Self { object, entries: Vec::new(), ranking };
        this.exchange_entries(true)?;
        let result = change(&mut this);
        this.exchange_entries(false)?.is_corrupted = result.is_err();
        result
    }

    #[inline]
    fn exchange_entries(&mut self, is_changing: bool) -> Result<RefMut<'a, Heap>> {
        let mut heap = self.object.state_mut::<Heap>()?;
        std::mem::swap(&mut heap.entries, &mut self.entries);
        heap.is_changing = is_changing;
        Ok(heap)
    }

    #[inline]
    fn compare(&mut self, vm: &mut Vm, left: usize, right: usize) -> Result<Ordering> {
        let (left, right) = if matches!(self.ranking, Ranking::Least) { (right, left) } else { (left, right) };
        let (left, right) = (&self.entries[left].rank, &self.entries[right].rank);
        match (left.as_number(), right.as_number(), self.ranking) {
            (Some(left), Some(right), Ranking::Greatest | Ranking::Least) => Ok(compare_numbers(left, right)),
            _ => self.compare_in_php(vm, [left.clone(), right.clone()]),
        }
    }

    fn compare_in_php(&mut self, vm: &mut Vm, ranks: [Value; 2]) -> Result<Ordering> {
        self.exchange_entries(true)?;
        let order = match self.ranking {
            Ranking::Method(method) => {
                vm.call_on(self.object, method, ranks).and_then(|answer| Ok(answer.to_int(vm)?.cmp(&0)))
            }
            Ranking::Greatest | Ranking::Least => vm.compare(&ranks[0], &ranks[1]),
        };
        self.exchange_entries(true).and(order)
    }

    fn insert(&mut self, vm: &mut Vm, entry: Entry) -> Result<()> {
        let mut place = self.entries.len();
        heap().allocator.check(place, size_of::<Entry>())?;
        self.entries.push(entry);
        while place > 0 && self.compare(vm, (place - 1) / 2, place)?.is_lt() {
            self.entries.swap((place - 1) / 2, place);
            place = (place - 1) / 2;
        }
        Ok(())
    }

    fn extract(&mut self, vm: &mut Vm) -> Result<Option<Entry>> {
        let top = (!self.entries.is_empty()).then(|| self.entries.swap_remove(0));
        let (len, mut place) = (self.entries.len(), 0);
        while 2 * place + 1 < len {
            let left = 2 * place + 1;
            let child = left + usize::from(left + 1 < len && self.compare(vm, left + 1, left)?.is_gt());
            if !self.compare(vm, place, child)?.is_lt() {
                break;
            }
            self.entries.swap(place, child);
            place = child;
        }
        Ok(top)
    }
}

fn insert_entry(vm: &mut Vm, heap: &Object, entry: Entry) -> Result<bool> {
    Change::run(heap, |change| change.insert(vm, entry)).map(|()| true)
}

fn is_queue(object: &Object) -> bool {
    object.class().is_named("SplPriorityQueue")
}

/// As PHP shows them.
fn flags_of(object: &Object) -> Result<i64> {
    Ok(object.state::<Heap>()?.extract_flags.max(is_queue(object).into()))
}

#[php_methods]
impl Heap {
    fn extract(vm: &mut Vm, this: &Object) -> Result<Value> {
        let top = Change::run(this, |change| change.extract(vm))?;
        Ok(top
            .ok_or_else(|| runtime_exception("Can't extract from an empty heap"))?
            .present(this.state::<Heap>()?.extract_flags))
    }

    fn top(this: &Object) -> Result<Value> {
        let heap = this.state::<Heap>()?;
        heap.check_intact()?;
        heap.first().ok_or_else(|| runtime_exception("Can't peek at an empty heap"))
    }

    fn count(this: &Object) -> Result<usize> {
        Ok(this.state::<Heap>()?.entries.len())
    }

    fn is_empty(this: &Object) -> Result<bool> {
        Ok(Self::count(this)? == 0)
    }

    /// Iterating takes from the heap, so there is nothing to go back to.
    fn rewind(_this: &Object) {}

    fn current(this: &Object) -> Result<Value> {
        Ok(this.state::<Heap>()?.first().into())
    }

    fn key(this: &Object) -> Result<i64> {
        Ok(Self::count(this)? as i64 - 1)
    }

    fn next(vm: &mut Vm, this: &Object) -> Result<()> {
        Change::run(this, |change| change.extract(vm)).map(drop)
    }

    fn valid(this: &Object) -> Result<bool> {
        Ok(Self::count(this)? > 0)
    }

    #[php(returns = "true")]
    fn recover_from_corruption(this: &Object) -> Result<bool> {
        this.state_mut::<Heap>()?.is_corrupted = false;
        Ok(true)
    }

    fn is_corrupted(this: &Object) -> Result<bool> {
        Ok(this.state::<Heap>()?.is_corrupted)
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        let heap = this.state::<Heap>()?;
        let state =
            [("flags", flags_of(this)?.into()), ("isCorrupted", heap.is_corrupted.into()), ("heap", heap.listing())];
        Ok(debug_table(this, if is_queue(this) { "SplPriorityQueue" } else { "SplHeap" }, state))
    }

    fn __serialize(this: &Object) -> Result<Array> {
        let heap = this.state::<Heap>()?;
        heap.check_intact()?;
        if heap.is_changing {
            return Err(runtime_exception("Cannot serialize heap while it is being modified."));
        }
        let state = Array::from_entries([("flags", flags_of(this)?.into()), ("heap_elements", heap.listing())]);
        Ok(Array::from_iter([this.stored_properties().with_normal_keys(), state]))
    }

    fn __unserialize(vm: &mut Vm, this: &Object, data: &Array) -> Result<()> {
        this.state::<Heap>()?.check_changeable()?;
        let is_queue = is_queue(this);
        let read_entry = |element: &Value| match element.plain().as_array() {
            _ if !is_queue => Some(Entry { rank: element.to_plain(), data: None }),
            Some(pair) if pair.len() == 2 => {
                Some(Entry { rank: pair.get("priority")?.to_plain(), data: Some(pair.get("data")?.to_plain()) })
            }
            _ => None,
        };
        let read = || {
            let (members, state) = (data.get(0)?.as_array()?, data.get(1)?.as_array()?);
            let flags = state.get("flags")?.as_int()?;
            let entries: Vec<Entry> =
                state.get("heap_elements")?.as_array()?.values().map(read_entry).collect::<Option<_>>()?;
            let has_valid_flags = if is_queue { flags & EXTRACT_BOTH != 0 } else { flags == 0 };
            (data.len() == 2 && has_valid_flags).then_some((members, flags & EXTRACT_BOTH, entries))
        };
        let (members, flags, entries) = read().ok_or_else(|| invalid_data(this))?;
        load_members(vm, this, members).map_err(|thrown| vm.supersede(invalid_data(this), Some(thrown)))?;
        this.state_mut::<Heap>()?.extract_flags = flags;
        entries.into_iter().try_for_each(|entry| insert_entry(vm, this, entry).map(drop))
    }
}

struct PlainHeap;

#[php_class(
    "abstract class SplHeap implements Iterator, Countable {
        abstract protected function compare(mixed $value1, mixed $value2): int;
    }",
    state = Heap,
    methods = Heap,
    tentative
)]
impl PlainHeap {
    #[php(returns = "true")]
    fn insert(vm: &mut Vm, this: &Object, value: Value) -> Result<bool> {
        insert_entry(vm, this, Entry { rank: value, data: None })
    }
}

struct MinHeap;

#[php_class("class SplMinHeap extends SplHeap", tentative)]
impl MinHeap {
    #[php(protected)]
    fn compare(vm: &mut Vm, _this: &Object, value1: &Value, value2: &Value) -> Result<i64> {
        Ok(vm.compare(value2, value1)? as i64)
    }
}

struct MaxHeap;

#[php_class("class SplMaxHeap extends SplHeap", tentative)]
impl MaxHeap {
    #[php(protected)]
    fn compare(vm: &mut Vm, _this: &Object, value1: &Value, value2: &Value) -> Result<i64> {
        Ok(vm.compare(value1, value2)? as i64)
    }
}

struct PriorityQueue;

#[php_class(
    "class SplPriorityQueue implements Iterator, Countable {
        const int EXTR_BOTH = 3, EXTR_PRIORITY = 2, EXTR_DATA = 1;
    }",
    state = Heap,
    methods = Heap,
    tentative
)]
impl PriorityQueue {
    fn compare(vm: &mut Vm, _this: &Object, priority1: &Value, priority2: &Value) -> Result<i64> {
        Ok(vm.compare(priority1, priority2)? as i64)
    }

    #[php(returns = "true")]
    fn insert(vm: &mut Vm, this: &Object, value: Value, priority: Value) -> Result<bool> {
        insert_entry(vm, this, Entry { rank: priority, data: Some(value) })
    }

    fn set_extract_flags(this: &Object, flags: i64) -> Result<i64> {
        if flags & EXTRACT_BOTH == 0 {
            return Err(runtime_exception("Must specify at least one extract flag"));
        }
        this.state_mut::<Heap>()?.extract_flags = flags & EXTRACT_BOTH;
        flags_of(this)
    }

    fn get_extract_flags(this: &Object) -> Result<i64> {
        Ok(this.state::<Heap>()?.extract_flags.max(EXTRACT_DATA))
    }
}
