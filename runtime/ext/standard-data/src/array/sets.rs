//! Differences and intersections.
//!
//! Keys and plain values are looked up by hash. A callback gives only an order, so the arrays are then sorted by it and
//! walked side by side, asking the questions that PHP asks: callbacks with no consistent order are common.

use std::cmp::Ordering;

use foldhash::HashSet;
use howdah_vm::*;

use super::unique::string_identity;
use super::{array_argument, filtered};
use crate::sort::{Collation, keys_of, sorted_order, values_of};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    Difference,
    Intersection,
}

/// How keys, or values, take part.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Matching {
    Ignored,
    Builtin,
    Callback,
}

macro_rules! set_functions {
    ($($name:ident($rest:ident: $type:literal) = $operation:ident, keys $keys:ident, values $values:ident;)*) => {
        pub const FUNCTIONS: &[Builtin] = functions![$($name),*];

        $(#[php_function]
        fn $name(vm: &mut Vm, array: &Array, #[ty($type)] $rest: &[Value]) -> Result<Array> {
            select(vm, Operation::$operation, Matching::$keys, Matching::$values, array, $rest)
        })*
    };
}

set_functions! {
    array_diff(arrays: "array") = Difference, keys Ignored, values Builtin;
    array_udiff(rest: "") = Difference, keys Ignored, values Callback;
    array_diff_key(arrays: "array") = Difference, keys Builtin, values Ignored;
    array_diff_assoc(arrays: "array") = Difference, keys Builtin, values Builtin;
    array_udiff_assoc(rest: "") = Difference, keys Builtin, values Callback;
    array_diff_ukey(rest: "") = Difference, keys Callback, values Ignored;
    array_diff_uassoc(rest: "") = Difference, keys Callback, values Builtin;
    array_udiff_uassoc(rest: "") = Difference, keys Callback, values Callback;
    array_intersect(arrays: "array") = Intersection, keys Ignored, values Builtin;
    array_uintersect(rest: "") = Intersection, keys Ignored, values Callback;
    array_intersect_key(arrays: "array") = Intersection, keys Builtin, values Ignored;
    array_intersect_assoc(arrays: "array") = Intersection, keys Builtin, values Builtin;
    array_uintersect_assoc(rest: "") = Intersection, keys Builtin, values Callback;
    array_intersect_ukey(rest: "") = Intersection, keys Callback, values Ignored;
    array_intersect_uassoc(rest: "") = Intersection, keys Callback, values Builtin;
    array_uintersect_uassoc(rest: "") = Intersection, keys Callback, values Callback;
}

/// Orders by a callback, or else as strings.
struct Comparator(Option<Callable>);

impl Comparator {
    fn new(vm: &mut Vm, matching: Matching, rest: &[Value], index: usize) -> Result<Self> {
        let Some(callback) = rest.get(index).filter(|_| matching == Matching::Callback) else { return Ok(Self(None)) };
        let invalid = |reason| argument_type_error(index as u32 + 2, format!("must be a valid callback, {reason}"));
        Ok(Self(Some(vm.resolve_callable(callback)?.map_err(invalid)?)))
    }

    fn compare(&self, vm: &mut Vm, left: &Value, right: &Value) -> Result<Ordering> {
        match &self.0 {
            Some(callback) => Ok(vm.call(callback, [left.clone(), right.clone()])?.to_int(vm)?.cmp(&0)),
            None => Collation::String.compare(vm, left, right),
        }
    }
}

fn select(
    vm: &mut Vm,
    operation: Operation,
    keys: Matching,
    values: Matching,
    array: &Array,
    rest: &[Value],
) -> Result<Array> {
    let callbacks = [keys, values].iter().filter(|&&matching| matching == Matching::Callback).count();
    let Some(count) = rest.len().checked_sub(callbacks) else {
        let (function, least, given) = (vm.frame().function(), callbacks + 1, rest.len() + 1);
        let message = format!("{function}() expects at least {least} arguments, {given} given");
        return Err(exception("ArgumentCountError", message));
    };
    let by_value = Comparator::new(vm, values, rest, count)?;
    let by_key = Comparator::new(vm, keys, rest, rest.len().saturating_sub(1))?;
    let others = rest[..count].iter().zip(2..).map(|(other, position)| array_argument(other, position));
    let others = others.collect::<Result<Vec<_>>>()?;
    let also_by_value = (values != Matching::Ignored).then_some(&by_value);
    match keys {
        Matching::Builtin => select_by_key(vm, operation, array, &others, also_by_value),
        Matching::Callback => select_by_order(vm, operation, array, &others, Order::Keys(&by_key, also_by_value)),
        Matching::Ignored if values == Matching::Builtin => select_by_string(vm, operation, array, &others),
        Matching::Ignored => select_by_order(vm, operation, array, &others, Order::Values(&by_value)),
    }
}

fn select_by_key(
    vm: &mut Vm,
    operation: Operation,
    array: &Array,
    others: &[&Array],
    by_value: Option<&Comparator>,
) -> Result<Array> {
    filtered(array, |key, value| {
        for other in others {
            let is_there = match (other.get(key), by_value) {
                (Some(found), Some(by_value)) => by_value.compare(vm, value, found)?.is_eq(),
                (found, _) => found.is_some(),
            };
            if is_there == (operation == Operation::Difference) {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

fn select_by_string(vm: &mut Vm, operation: Operation, array: &Array, others: &[&Array]) -> Result<Array> {
    let is_intersection = operation == Operation::Intersection;
    if array.is_empty() || (is_intersection && others.iter().any(|other| other.is_empty())) {
        return Ok(Array::new());
    }
    if others.iter().all(|other| other.is_empty()) {
        return Ok(array.clone());
    }
    // A difference needs only the union of the others.
    let mut sets: Vec<HashSet<Key>> = Vec::new();
    for group in others.chunks(if is_intersection { 1 } else { others.len() }) {
        let values = group.iter().flat_map(|other| other.values());
        sets.push(values.map(|value| string_identity(vm, value)).collect::<Result<_>>()?);
    }
    let mut passes = |value: &Value| {
        let identity = string_identity(vm, value)?;
        Ok(sets.iter().all(|set| set.contains(&identity) == is_intersection))
    };
    if is_intersection {
        return Ok(keep_marked(array, &array.values().map(passes).collect::<Result<Vec<_>>>()?));
    }
    filtered(array, |_, value| passes(value))
}

#[derive(Clone, Copy)]
enum Order<'a> {
    Values(&'a Comparator),
    /// With the comparator that the values of equal keys must then satisfy.
    Keys(&'a Comparator, Option<&'a Comparator>),
}

struct Entry {
    /// What the entries are sorted by.
    rank: Value,
    value: Value,
    index: usize,
}

impl Order<'_> {
    fn comparator(&self) -> &Comparator {
        let (Order::Values(comparator) | Order::Keys(comparator, _)) = self;
        comparator
    }

    fn compare(self, vm: &mut Vm, left: &Entry, right: &Entry) -> Result<Ordering> {
        self.comparator().compare(vm, &left.rank, &right.rank)
    }

    fn values_match(self, vm: &mut Vm, left: &Entry, right: &Entry) -> Result<bool> {
        let Order::Keys(_, Some(by_value)) = self else { return Ok(true) };
        Ok(by_value.compare(vm, &left.value, &right.value)?.is_eq())
    }

    fn sort(self, vm: &mut Vm, array: &Array) -> Result<Vec<Entry>> {
        let values = values_of(array);
        let ranks = if matches!(self, Order::Keys(..)) { keys_of(array) } else { values.clone() };
        let order = sorted_order(&ranks, false, |left, right| self.comparator().compare(vm, left, right))?;
        Ok(order
            .into_iter()
            .map(|index| Entry { rank: ranks[index].clone(), value: values[index].clone(), index })
            .collect())
    }

    /// How many entries share the fate of the first. Keys are all distinct.
    fn run_len(self, vm: &mut Vm, entries: &[Entry]) -> Result<usize> {
        let mut len = 1;
        while matches!(self, Order::Values(_))
            && len < entries.len()
            && self.compare(vm, &entries[len - 1], &entries[len])?.is_eq()
        {
            len += 1;
        }
        Ok(len)
    }

    /// Drops the entries that come before `wanted`, and says whether the next is level with it.
    fn advance(self, vm: &mut Vm, entries: &mut &[Entry], wanted: &Entry) -> Result<bool> {
        while let Some((first, rest)) = entries.split_first() {
            match self.compare(vm, wanted, first)? {
                Ordering::Greater => *entries = rest,
                order => return Ok(order.is_eq()),
            }
        }
        Ok(false)
    }

    /// Keys are searched from the start each time, so their callback need only tell equal from unequal.
    fn take_match(self, vm: &mut Vm, entries: &mut &[Entry], wanted: &Entry) -> Result<bool> {
        if matches!(self, Order::Values(_)) {
            return Ok(self.advance(vm, entries, wanted)? && entries.split_off_first().is_some());
        }
        for entry in *entries {
            if self.compare(vm, wanted, entry)?.is_eq() {
                return self.values_match(vm, wanted, entry);
            }
        }
        Ok(false)
    }

    /// How many of `entries` to pass over, and whether those are in the difference.
    fn difference_step(self, vm: &mut Vm, entries: &[Entry], others: &mut [&[Entry]]) -> Result<(usize, bool)> {
        for other in others {
            if self.take_match(vm, other, &entries[0])? {
                return Ok((self.run_len(vm, entries)?, false));
            }
        }
        Ok((self.run_len(vm, entries)?, true))
    }

    fn intersection_step(self, vm: &mut Vm, entries: &[Entry], others: &mut [&[Entry]]) -> Result<(usize, bool)> {
        for other in others {
            if self.advance(vm, other, &entries[0])? && self.values_match(vm, &entries[0], &other[0])? {
                other.split_off_first();
                continue;
            }
            let Some(limit) = other.first() else { return Ok((entries.len(), false)) };
            let mut len = 1;
            while len < entries.len() && self.compare(vm, &entries[len], limit)?.is_lt() {
                len += 1;
            }
            return Ok((len, false));
        }
        Ok((self.run_len(vm, entries)?, true))
    }
}

fn select_by_order(
    vm: &mut Vm,
    operation: Operation,
    array: &Array,
    others: &[&Array],
    order: Order<'_>,
) -> Result<Array> {
    let entries = order.sort(vm, array)?;
    let others = others.iter().map(|other| order.sort(vm, other)).collect::<Result<Vec<_>>>()?;
    let mut others: Vec<&[Entry]> = others.iter().map(Vec::as_slice).collect();
    let (mut is_kept, mut left) = (vec![false; array.len()], entries.as_slice());
    while !left.is_empty() {
        let (len, keep) = match operation {
            Operation::Difference => order.difference_step(vm, left, &mut others)?,
            Operation::Intersection => order.intersection_step(vm, left, &mut others)?,
        };
        left[..len].iter().for_each(|entry| is_kept[entry.index] = keep);
        left = &left[len..];
    }
    Ok(keep_marked(array, &is_kept))
}

/// Removes the others from a copy, which therefore keeps the next index.
pub(super) fn keep_marked(array: &Array, is_kept: &[bool]) -> Array {
    let mut kept = array.clone();
    array.keys().zip(is_kept).filter(|(_, keep)| !**keep).for_each(|(key, _)| drop(kept.remove(key)));
    kept
}
