//! PHP values in registers: making them, testing their types, and moving them to and from memory.

use howdah_bytecode::TypeSet;
use howdah_vm::tier::layout;
use howdah_vm::{Tag, Value};

use super::Builder;
use super::emit::Fact;
use super::state::{Hold, Item};
use crate::ir::{BinaryOp, Condition, Expr, Inst, Origin, Region, Rep, UnaryOp, Val, Width};
use crate::unit::ExitReason;

const WITHOUT_PAYLOAD: TypeSet = TypeSet::UNDEFINED.union(TypeSet::NULL).union(TypeSet::BOOL);

/// Zeros to load from in place of a reference or an object that is not there, which saves a branch.
static NOWHERE: [u64; 8] = [0; 8];

/// Where a value is in memory.
#[derive(Clone, Copy)]
pub struct Cell {
    pub base: Val,
    pub offset: i32,
    pub region: Region,
}

impl Builder<'_> {
    pub fn tag(&mut self, tag: Tag) -> Val {
        self.constant(Rep::Tag, tag as u64)
    }

    /// A new value of one type, with a count if it needs one.
    pub fn item(&mut self, tag: Tag, bits: Val) -> Item {
        Item { types: tag.as_set(), tag: self.tag(tag), bits, class: None, hold: Hold::Owned }
    }

    /// What a call has returned: one of `types`, or a failure, which [`Self::guard_type`] must rule out.
    pub fn returned(bits: Val, status: Val, types: TypeSet) -> Item {
        // A failure's status is no tag. Were one type to stand for it, the guard would only test for that type's tag.
        let failure = TypeSet::UNDEFINED | TypeSet::INTERNAL;
        Item { types: types | failure, tag: status, bits, class: None, hold: Hold::Owned }
    }

    pub fn simple(&mut self, tag: Tag) -> Item {
        let zero = self.word(0);
        self.item(tag, zero)
    }

    pub fn boolean(&mut self, flag: Val) -> Item {
        let (yes, no) = (self.simple(Tag::True), self.simple(Tag::False));
        self.choose(flag, yes, no)
    }

    /// A value that is known now and holds no object, which the code keeps alive.
    pub fn literal(&mut self, value: &Value) -> Item {
        let rep = if value.tag() == Tag::Float { Rep::Float } else { Rep::Word };
        let bits = self.constant(rep, if value.tag().is_in(WITHOUT_PAYLOAD) { 0 } else { value.bits() });
        if matches!(value.tag(), Tag::String | Tag::Array) {
            self.literals.insert(bits, value.clone());
        }
        self.item(value.tag(), bits).held(Hold::Lasting)
    }

    pub fn literal_string(&self, item: Item) -> Option<howdah_vm::Str> {
        self.literals.get(&item.bits).filter(|_| item.is(TypeSet::STRING))?.as_str().cloned()
    }

    pub fn payload(&mut self, item: Item) -> Val {
        if self.graph.rep(item.bits) == Rep::Float { self.unary(UnaryOp::FloatToBits, item.bits) } else { item.bits }
    }

    /// One of two values that are held alike.
    pub fn choose(&mut self, condition: Val, yes: Item, no: Item) -> Item {
        if let Some(known) = self.known(condition) {
            return if known { yes } else { no };
        }
        let types = yes.types | no.types;
        let (first, second) =
            if types == TypeSet::FLOAT { (yes.bits, no.bits) } else { (self.payload(yes), self.payload(no)) };
        let hold = if yes.may_be(TypeSet::COUNTED) { yes.hold } else { no.hold };
        Item {
            types,
            tag: self.select(condition, yes.tag, no.tag),
            bits: self.select(condition, first, second),
            class: None,
            hold,
        }
    }

    /// The item, given that it is among `types`.
    pub fn narrowed(&mut self, item: Item, types: TypeSet) -> Item {
        let types = item.types & types;
        if types == item.types || types.is_empty() {
            return item;
        }
        let bits = match types {
            TypeSet::FLOAT => self.unary(UnaryOp::FloatFromBits, item.bits),
            _ if WITHOUT_PAYLOAD.contains(types) => self.word(0),
            _ => item.bits,
        };
        Item { types, bits, tag: Tag::only(types).map_or(item.tag, |tag| self.tag(tag)), ..item }
    }

    pub fn is_type(&mut self, item: Item, types: TypeSet) -> Val {
        match (Tag::only(item.types & types), Tag::only(item.types - types)) {
            _ if item.is(types) || !item.may_be(types) => self.flag(item.is(types)),
            (Some(tag), _) => self.equals(item.tag, tag as u32),
            (_, Some(tag)) => self.compare_with(Condition::NotEqual, item.tag, tag as u32),
            _ => self.has_bits(item.tag, (item.types & types).bits()),
        }
    }

    /// Notes the value of a flag, and what follows for the types in the slots.
    pub fn assume(&mut self, flag: Val, value: bool) {
        let (tested, types) = match self.graph.origin(flag) {
            Origin::Computed(Expr::Unary(UnaryOp::Not, inner)) => return self.assume(inner, !value),
            Origin::Computed(Expr::Compare(Condition::Equal, left, right)) => {
                match (self.graph.origin(left), self.graph.constant(right)) {
                    (Origin::Computed(Expr::Binary(BinaryOp::And, tag, mask)), Some(0)) => {
                        (tag, self.graph.constant(mask).map(|mask| !mask))
                    }
                    (_, tag) => (left, tag),
                }
            }
            _ => (flag, None),
        };
        self.remember(Fact::Is(flag, value));
        let Some(types) = types.filter(|_| self.graph.rep(tested) == Rep::Tag) else { return };
        let types = TypeSet::from_bits_truncate(if value { types } else { !types } as u32);
        for index in 0..self.state.slots.len() {
            if self.state.slots[index].item.tag == tested {
                self.state.slots[index].item = self.narrowed(self.state.slots[index].item, types);
            }
        }
    }

    pub fn guard_type(&mut self, item: Item, types: TypeSet) -> Item {
        let passes = self.is_type(item, types);
        self.guard(passes, ExitReason::Type);
        self.narrowed(item, types)
    }

    pub fn nowhere(&mut self) -> Val {
        self.address(&NOWHERE)
    }

    /// The address of the node if the item has this tag, and else of zeros.
    pub fn node_or_nothing(&mut self, item: Item, tag: Tag) -> Val {
        let (is_there, nowhere, node) = (self.is_type(item, tag.as_set()), self.nowhere(), self.payload(item));
        self.select(is_there, node, nowhere)
    }

    /// What is in a cell, which is known to be among `types`.
    pub fn load_item(&mut self, cell: Cell, types: TypeSet, hold: Hold) -> Item {
        let tag = match Tag::only(types) {
            Some(tag) => self.tag(tag),
            None => self.load(Width::Tag, cell.region, cell.base, cell.offset + layout::VALUE_TAG),
        };
        // A store may have said more than the caller knows.
        let types = self.graph.constant(tag).map_or(types, |tag| TypeSet::from_bits_retain(tag as u32));
        let bits = match types {
            TypeSet::FLOAT => self.load(Width::Float, cell.region, cell.base, cell.offset),
            _ if WITHOUT_PAYLOAD.contains(types) => self.word(0),
            _ => self.load(Width::Word, cell.region, cell.base, cell.offset),
        };
        Item { types, tag, bits, class: None, hold }
    }

    /// What is in a cell, guarded to be among `types`. The payload is loaded last, into the right kind of register.
    pub fn load_guarded(&mut self, cell: Cell, types: TypeSet, hold: Hold, reason: ExitReason) -> Item {
        let unknown = self.load_item(cell, super::state::ANYTHING | TypeSet::INTERNAL, hold);
        let passes = self.is_type(unknown, types);
        self.guard(passes, reason);
        if let Some(tag) = Tag::only(types) {
            let tag = self.tag(tag);
            self.remember(Fact::Equals(
                Expr::Load(Width::Tag, cell.region, cell.base, cell.offset + layout::VALUE_TAG),
                tag,
            ));
            if cell.region == Region::Untracked {
                self.state.facts.pop();
            }
        }
        self.load_item(cell, if unknown.may_be(types) { unknown.types & types } else { types }, hold)
    }

    /// `old_types` are those that the cell may hold now.
    pub fn store_item(&mut self, cell: Cell, item: Item, old_types: TypeSet) {
        if !item.is(WITHOUT_PAYLOAD) {
            let width = if self.graph.rep(item.bits) == Rep::Float { Width::Float } else { Width::Word };
            self.store(width, cell.region, cell.base, cell.offset, item.bits);
        }
        if old_types != item.types || Tag::only(old_types).is_none() {
            self.store(Width::Tag, cell.region, cell.base, cell.offset + layout::VALUE_TAG, item.tag);
        }
    }

    pub fn reference_cell(&mut self, reference: Val) -> Cell {
        Cell { base: reference, offset: layout::REFERENCE_VALUE, region: Region::Anywhere }
    }

    /// The item, or what it refers to.
    pub fn dereferenced(&mut self, item: Item) -> Item {
        if !item.may_be(TypeSet::REFERENCE) {
            return item;
        }
        let (is_reference, node) = (self.is_type(item, TypeSet::REFERENCE), self.node_or_nothing(item, Tag::Reference));
        let cell = self.reference_cell(node);
        let target = self.load_item(cell, TypeSet::MIXED, Hold::Heap);
        self.choose(is_reference, target, Item { types: item.types - TypeSet::REFERENCE, ..item })
    }

    /// Exits if the item is a reference that a typed property holds.
    pub fn guard_untyped(&mut self, item: Item) {
        let node = self.node_or_nothing(item, Tag::Reference);
        let sources = self.load(Width::U32, Region::Untracked, node, layout::REFERENCE_SOURCE_COUNT);
        let is_untyped = self.equals(sources, 0);
        self.guard(is_untyped, ExitReason::Unusual);
    }

    /// The item with a count of its own.
    pub fn owned(&mut self, item: Item) -> Item {
        if item.is_borrowed() {
            self.push(Inst::Retain { bits: item.bits, tag: (!item.is(TypeSet::COUNTED)).then_some(item.tag) });
        }
        item.held(Hold::Owned)
    }
}
