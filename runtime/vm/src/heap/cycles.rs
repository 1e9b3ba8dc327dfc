//! The cycle collector: trial deletion over the whole heap.
//!
//! Every cycle passes through an object or a reference, and the heap lists both. Taking away the counts that nodes
//! owe to each other leaves a count only on those that something outside holds; what they do not reach is garbage.
//! There is no buffer of suspects, so releasing a value is a bare decrement. A collection runs each time the heap has
//! doubled, which keeps its cost in proportion to allocation.

use std::mem::ManuallyDrop;

use super::weak::Ephemeron;
use super::{Header, heap};
use crate::{Object, Result, Stress, Tag, Value, View, Vm};

/// The least growth of the heap between two collections.
pub(super) const MIN_GROWTH: usize = 2 << 20;

/// Lists the values that a native object holds. Each call stands for exactly one count.
pub struct Tracer<'a>(&'a mut dyn FnMut(&Value));

impl Tracer<'_> {
    #[inline]
    pub fn value(&mut self, value: &Value) {
        if matches!(value.tag(), Tag::Array | Tag::Object | Tag::Reference) {
            (self.0)(value);
        }
    }

    pub fn array(&mut self, array: &crate::Array) {
        self.value(&array.alias());
    }

    pub fn object(&mut self, object: &Object) {
        self.value(&object.alias());
    }
}

type Node = ManuallyDrop<Value>;

fn header(node: &Value) -> &Header {
    node.header().expect("only counted values are traced")
}

fn for_each_child(node: &Value, visit: &mut dyn FnMut(&Value)) {
    let mut tracer = Tracer(visit);
    match node.view() {
        View::Array(array) => array.values().for_each(|value| tracer.value(value)),
        View::Object(object) => object.trace(&mut tracer),
        // SAFETY: tracing changes no value.
        View::Reference(reference) => tracer.value(unsafe { reference.cell().peek() }),
        _ => {}
    }
}

/// Takes away a count that one node owes to another. Arrays are in no registry, so they are listed as they are met.
#[inline]
fn discount(child: &Value, nodes: &mut Vec<Node>) {
    header(child).release();
    if child.tag() == Tag::Array && !header(child).has(Header::LISTED) {
        header(child).mark(Header::LISTED, true);
        nodes.push(child.alias());
    }
}

/// Gives the child of a reachable node its count back.
#[inline]
fn reach(child: &Value, work: &mut Vec<Node>) {
    header(child).retain();
    if !header(child).has(Header::REACHABLE) {
        header(child).mark(Header::REACHABLE, true);
        work.push(child.alias());
    }
}

fn spread(work: &mut Vec<Node>, mut on_reached: impl FnMut(&Value)) {
    while let Some(reached) = work.pop() {
        on_reached(&reached);
        for_each_child(&reached, &mut |child| reach(child, work));
    }
}

/// Each entry waits for a holder that has not been reached. All values have their counts back in the end.
fn spread_through_weak_maps(mut ready: Vec<Ephemeron>) {
    // SAFETY: the registry holds live nodes.
    let is_reached =
        |id: u32| heap().objects.get(id).is_some_and(|node| unsafe { node.as_ref() }.has(Header::REACHABLE));
    let (mut waiting, mut work) = (foldhash::HashMap::<u32, Vec<Ephemeron>>::default(), Vec::new());
    while let Some(entry) = ready.pop() {
        match entry.holders.into_iter().find(|&id| !is_reached(id)) {
            Some(holder) => waiting.entry(holder).or_default().push(entry),
            None => Tracer(&mut |child| reach(child, &mut work)).value(&entry.value),
        }
        spread(&mut work, |node| {
            ready.extend(node.as_object().and_then(|object| waiting.remove(&object.id())).unwrap_or_default())
        });
    }
    waiting.values().flatten().for_each(|entry| Tracer(&mut |child| header(child).retain()).value(&entry.value));
}

/// Returns the unreachable nodes, each with a count of its own.
fn find_garbage() -> Vec<Value> {
    let mut nodes: Vec<Node> = Vec::new();
    for (registry, tag) in [(&heap().objects, Tag::Object), (&heap().references, Tag::Reference)] {
        for node in (1..registry.end()).filter_map(|id| registry.get(id)) {
            // SAFETY: the registry holds live nodes of this kind, and the value is never dropped.
            nodes.push(ManuallyDrop::new(unsafe { Value::from_raw(node.as_ptr() as u64, tag) }));
        }
    }
    let ephemerons = super::weak::ephemerons();
    ephemerons.iter().for_each(|entry| Tracer(&mut |child| discount(child, &mut nodes)).value(&entry.value));
    let mut next = 0;
    while let Some(node) = nodes.get(next).map(|node| node.alias()) {
        for_each_child(&node, &mut |child| discount(child, &mut nodes));
        next += 1;
    }

    let mut work: Vec<Node> = Vec::new();
    for node in &nodes {
        if header(node).count.get() != 0 && !header(node).has(Header::REACHABLE) {
            header(node).mark(Header::REACHABLE, true);
            work.push(node.alias());
            spread(&mut work, |_| {});
        }
    }
    spread_through_weak_maps(ephemerons);

    let mut garbage = Vec::new();
    for node in &nodes {
        if !header(node).has(Header::REACHABLE) {
            for_each_child(node, &mut |child| header(child).retain());
            garbage.push(Value::clone(node));
        }
        header(node).mark(Header::LISTED | Header::REACHABLE, false);
    }
    garbage
}

/// Empties objects and references, which breaks every cycle among them.
pub(crate) fn dismantle(nodes: Vec<Value>) {
    for node in &nodes {
        match node.view() {
            View::Object(object) => object.dismantle(),
            View::Reference(reference) => reference.cell().set(Value::NULL),
            _ => {}
        }
    }
}

/// What `gc_status()` reports.
#[derive(Clone, Copy, Debug, Default)]
pub struct CollectorStatus {
    pub running: bool,
    pub runs: u64,
    pub collected: u64,
}

impl Vm {
    /// Frees unreachable cycles, and says how many arrays and objects were in them.
    pub fn collect_cycles(&mut self) -> Result<usize> {
        if self.request.collector.running {
            return Ok(0);
        }
        self.request.collector.running = true;
        let (mut garbage, mut outcome) = (find_garbage(), Ok(()));
        let awaits_finalizer = |node: &Value| node.as_object().is_some_and(|object| object.awaits_finalizer());
        if garbage.iter().any(awaits_finalizer) {
            outcome = self.finalize_garbage(garbage.iter().filter(|node| awaits_finalizer(node)).cloned().collect());
            // A destructor may have made any of it reachable again.
            drop(garbage);
            garbage = find_garbage();
            if garbage.iter().any(awaits_finalizer) {
                garbage.clear();
            }
        }
        // To PHP, a table of dynamic properties is part of its object.
        let owns_table = |node: &&Value| {
            node.as_object().and_then(Object::dynamic_properties).is_some_and(|table| table.reference_count() == 3)
        };
        let count = garbage
            .iter()
            .filter(|node| node.tag() != Tag::Reference)
            .count()
            .saturating_sub(garbage.iter().filter(owns_table).count());
        dismantle(garbage);
        self.postpone_collection();
        let status = &mut self.request.collector;
        *status = CollectorStatus { running: false, runs: status.runs + 1, collected: status.collected + count as u64 };
        outcome.map(|()| count)
    }

    /// Under stress. What a script could see going stays for `gc_collect_cycles()`, so its output does not change.
    pub(crate) fn collect_unnoticed(&mut self) {
        let is_watched = |node: &Value| {
            header(node).has(Object::AWAITS_FINALIZER | Object::IS_OBSERVED) && node.tag() == Tag::Object
        };
        let garbage = find_garbage();
        if !self.request.collector.running && !garbage.iter().any(is_watched) {
            dismantle(garbage);
        }
    }

    pub(crate) fn postpone_collection(&self) {
        let used = heap().allocator.usage();
        heap().collect_at.set(if self.engine.stress.contains(Stress::CYCLES) {
            0
        } else {
            used + used.max(MIN_GROWTH)
        });
    }
}
