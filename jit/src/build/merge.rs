//! Where paths meet: the state that all of them can be brought to, and the code on each edge that does so.

use howdah_bytecode::TypeSet;
use howdah_vm::Tag;

use super::Builder;
use super::state::{Hold, Instance, Item, Slot, State, UNLOADED};
use crate::ir::{BlockId, Rep, Target, Terminator, Vals};

/// A path that is waiting to be joined: its last block is still open.
pub struct Path {
    pub block: BlockId,
    pub state: State,
}

/// What the paths into a block have in common at one slot.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    types: TypeSet,
    class: Option<Instance>,
    hold: Hold,
    is_stored: bool,
    /// Some path has it only in memory.
    is_unloaded: bool,
    /// The paths have different values.
    varies: bool,
}

impl Shape {
    fn of(slot: Slot) -> Self {
        let Item { types, class, hold, .. } = slot.item;
        Self { types, class, hold, is_stored: slot.is_stored, is_unloaded: !slot.is_loaded(), varies: false }
    }

    fn join(self, other: Self) -> Self {
        let only = |kind: TypeSet| {
            [(self, other), (other, self)].into_iter().find(|(_, it)| !it.types.intersects(kind)).map(|(it, _)| it)
        };
        let hold = match (self.hold, other.hold) {
            (first, second) if first == second => first,
            (Hold::Owned, _) | (_, Hold::Owned) => Hold::Owned,
            (Hold::Lasting, hold) | (hold, Hold::Lasting) => hold,
            _ => Hold::Heap,
        };
        let class = self.class.zip(other.class).filter(|(first, second)| first.class == second.class);
        let class = class.map(|(first, second)| Instance { is_exact: first.is_exact && second.is_exact, ..first });
        Self {
            types: self.types | other.types,
            class: only(TypeSet::OBJECT).map_or(class, |it| it.class),
            hold: only(TypeSet::COUNTED).map_or(hold, |it| it.hold),
            is_stored: self.is_stored && other.is_stored,
            is_unloaded: self.is_unloaded || other.is_unloaded,
            varies: self.varies || other.varies,
        }
    }

    /// Numbers are worth a register. Other values stay in memory if they are there anyway.
    fn stays_in_memory(self) -> bool {
        let is_number = self.types == TypeSet::INT || self.types == TypeSet::FLOAT;
        if is_number { self.is_unloaded && self.is_stored } else { self.is_unloaded || (self.varies && self.is_stored) }
    }

    fn has_parameters(self) -> bool {
        (self.varies || self.is_unloaded) && !self.stays_in_memory() && !self.types.is_empty()
    }
}

/// The head of a loop that is being built.
pub struct LoopHead {
    block: BlockId,
    shapes: Vec<Shape>,
    slots: Vec<Slot>,
    stored_calls: Vec<bool>,
}

/// Widens `shapes`, which describe `first`, to take `other` too.
fn widen(shapes: &mut Vec<Shape>, first: &[Slot], other: &State) {
    shapes.resize(shapes.len().max(other.slots.len()), Shape::of(Slot::EMPTY));
    for (index, shape) in shapes.iter_mut().enumerate() {
        let (known, slot) = (first.get(index).map_or(Slot::EMPTY.item, |slot| slot.item), other.slot(index));
        // Loading a slot does not change it.
        let is_same = (known.tag, known.bits) == (slot.item.tag, slot.item.bits);
        *shape = shape.join(Shape { varies: !is_same, ..Shape::of(slot) });
    }
}

impl Builder<'_> {
    /// Sets the current path aside.
    pub fn suspend(&mut self) -> Path {
        self.is_reachable = false;
        Path { block: self.block, state: std::mem::take(&mut self.state) }
    }

    pub fn resume(&mut self, path: Path) {
        (self.block, self.state, self.is_reachable, self.recent_exit) = (path.block, path.state, true, None);
    }

    /// Goes on where all the paths meet.
    pub fn merge(&mut self, mut paths: Vec<Path>) {
        if paths.len() <= 1 {
            return paths.pop().into_iter().for_each(|only| self.resume(only));
        }
        if !paths.iter().all(|path| path.state.prepares_same_calls(&paths[0].state)) {
            paths = paths.into_iter().map(|path| self.with_calls_in_memory(path)).collect();
        }
        let mut merged = paths[0].state.clone();
        let mut shapes: Vec<Shape> = merged.slots.iter().copied().map(Shape::of).collect();
        for path in &paths[1..] {
            widen(&mut shapes, &merged.slots, &path.state);
            merged.facts.retain(|fact| path.state.facts.contains(fact));
            merged.calls.iter_mut().zip(&path.state.calls).for_each(|(call, other)| call.is_stored &= other.is_stored);
        }
        let block = self.new_block();
        merged.slots = self.slots_for(block, &shapes, &merged);
        for path in paths {
            self.resume(path);
            self.jump_to(block, &shapes);
        }
        self.resume(Path { block, state: merged });
    }

    /// Lets go of what is known about the calls that the innermost frame is preparing.
    fn with_calls_in_memory(&mut self, path: Path) -> Path {
        self.resume(path);
        let first = self.state.calls.iter().rposition(|call| call.running.is_some()).map_or(0, |running| running + 1);
        (first..self.state.calls.len()).for_each(|position| self.hand_over_call(position));
        self.suspend()
    }

    /// The slots on entering `block`, which gets the parameters that they need.
    fn slots_for(&mut self, block: BlockId, shapes: &[Shape], any: &State) -> Vec<Slot> {
        let slot = |(index, shape): (usize, &Shape)| {
            let (mut tag, mut bits) = (any.slot(index).item.tag, any.slot(index).item.bits);
            if shape.stays_in_memory() {
                (tag, bits) = (UNLOADED, UNLOADED);
            } else if shape.has_parameters() {
                tag = Tag::only(shape.types)
                    .map(|tag| self.tag(tag))
                    .unwrap_or_else(|| self.add_parameter(block, Rep::Tag));
                bits = self.add_parameter(block, if shape.types == TypeSet::FLOAT { Rep::Float } else { Rep::Word });
            }
            let item = Item { types: shape.types, tag, bits, class: shape.class, hold: shape.hold };
            Slot { item, is_stored: shape.is_stored || shape.stays_in_memory() }
        };
        shapes.iter().enumerate().map(slot).collect()
    }

    /// Brings the current path to `shapes`, and ends it.
    fn jump_to(&mut self, block: BlockId, shapes: &[Shape]) {
        let mut arguments = Vals::new();
        for (index, shape) in shapes.iter().enumerate().filter(|(_, shape)| !shape.types.is_empty()) {
            if shape.hold == Hold::Owned {
                self.own(index);
            }
            if shape.stays_in_memory() {
                self.flush(index);
            } else if shape.has_parameters() {
                let item = self.slot_item(index);
                arguments.extend(Tag::only(shape.types).is_none().then_some(item.tag));
                arguments.push(if shape.types == TypeSet::FLOAT { item.bits } else { self.payload(item) });
            }
        }
        self.terminate(Terminator::Jump(Target { block, arguments }));
        self.is_reachable = false;
    }

    /// Starts a loop, with what earlier attempts have found that its body does to the slots.
    pub fn open_loop(&mut self, key: super::LoopKey) -> LoopHead {
        self.own_where(|hold| hold == Hold::Heap);
        // A number that is read in a loop is read once before it.
        for index in 0..self.state.slots.len() {
            if Tag::only(self.state.slots[index].item.types).is_some() {
                self.slot_item(index);
            }
        }
        let mut shapes: Vec<Shape> = self.state.slots.iter().copied().map(Shape::of).collect();
        if let Some(learned) = self.loop_shapes.get(&key) {
            shapes.resize(shapes.len().max(learned.len()), Shape::of(Slot::EMPTY));
            for (shape, learned) in shapes.iter_mut().zip(learned).filter(|(shape, _)| !shape.types.is_empty()) {
                *shape =
                    Shape { varies: learned.varies || !shape.types.contains(learned.types), ..shape.join(*learned) };
            }
        }
        let (block, mut state) = (self.new_block(), self.state.clone());
        state.slots = self.slots_for(block, &shapes, &state);
        state.facts.clear();
        self.jump_to(block, &shapes);
        let head = LoopHead {
            block,
            shapes,
            slots: state.slots.clone(),
            stored_calls: state.calls.iter().map(|call| call.is_stored).collect(),
        };
        self.resume(Path { block, state });
        head
    }

    /// Jumps back to the head. If that expects too much, the graph is to be built again.
    pub fn close_loop(&mut self, key: super::LoopKey, head: &LoopHead) {
        debug_assert!(head.stored_calls.iter().zip(&self.state.calls).all(|(&was, call)| call.is_stored || !was));
        let mut shapes = head.shapes.clone();
        widen(&mut shapes, &head.slots, &self.state);
        let fits = |(old, new): (&Shape, &Shape)| {
            let is_kept_alike =
                old.stays_in_memory() || ((old.has_parameters() || !new.varies) && old.is_stored == new.is_stored);
            let is_held_alike = old.hold == new.hold || !new.types.intersects(TypeSet::COUNTED);
            old.types == new.types
                && (old.class == new.class || !new.types.contains(TypeSet::OBJECT))
                && is_held_alike
                && is_kept_alike
        };
        if head.shapes.iter().zip(&shapes).all(fits) {
            return self.jump_to(head.block, &head.shapes);
        }
        let learned = self.loop_shapes.entry(key).or_insert_with(|| shapes.clone());
        learned.iter_mut().zip(shapes).for_each(|(learned, shape)| *learned = learned.join(shape));
        (self.must_rebuild, self.is_reachable) = (true, false);
    }
}
