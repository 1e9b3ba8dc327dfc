//! Concatenation, and the bytes of strings.

use howdah_bytecode::{Dest, Edge, ListId, Operand, TypeSet};
use howdah_vm::tier::layout;
use howdah_vm::{Str, Tag};

use super::Builder;
use super::emit::helper;
use super::items::Cell;
use super::state::{Hold, Item};
use crate::ir::{BinaryOp, Condition, Expr, Origin, Region, Rep, Val, Width};

/// What concatenation is compiled for.
pub const TEXT: TypeSet = TypeSet::STRING.union(TypeSet::INT);
/// The room left in a new string that the next instruction appends to.
const ROOM_PER_PART: usize = 16;

impl Builder<'_> {
    /// A string that is changed in place has a new value afterwards, so its length and bytes never change.
    pub fn string_len(&mut self, string: Item) -> Val {
        match self.literal_string(string) {
            Some(text) => self.word(text.len() as i64),
            None if self.source_byte(string).is_some() => self.word(1),
            None => self.load(Width::Word, Region::Immutable, string.bits, layout::STRING_LEN),
        }
    }

    /// The byte that [`Self::string_of_byte`] made this string from.
    fn source_byte(&self, string: Item) -> Option<Val> {
        let Origin::Computed(Expr::Load(Width::Word, Region::Immutable, entry, 0)) = self.graph.origin(string.bits)
        else {
            return None;
        };
        let Origin::Computed(Expr::Binary(BinaryOp::Add, offset, table)) = self.graph.origin(entry) else {
            return None;
        };
        let Origin::Computed(Expr::Binary(BinaryOp::ShiftLeft, byte, _)) = self.graph.origin(offset) else {
            return None;
        };
        (self.graph.constant(table) == Some(Str::byte_table())).then_some(byte)
    }

    pub fn string_of_byte(&mut self, byte: Val) -> Item {
        let offset = self.binary_with(BinaryOp::ShiftLeft, byte, size_of::<usize>().ilog2());
        let entry = self.binary_with(BinaryOp::Add, offset, Str::byte_table() as i64);
        let string = self.load(Width::Word, Region::Immutable, entry, 0);
        self.item(Tag::String, string).held(Hold::Lasting)
    }

    /// The index is within the string, or zero: even an empty string has room for a byte.
    pub fn byte_at(&mut self, string: Item, index: Val) -> Val {
        if let Some(byte) = self.source_byte(string) {
            return byte;
        }
        let address = self.binary(BinaryOp::Add, string.bits, index);
        self.load(Width::U8, Region::Immutable, address, layout::STRING_BYTES)
    }

    /// The byte of a string of one, or else -1.
    pub fn only_byte(&mut self, string: Item) -> Val {
        let (len, zero, none) = (self.string_len(string), self.word(0), self.word(-1));
        let (is_one, byte) = (self.equals(len, 1), self.byte_at(string, zero));
        self.select(is_one, byte, none)
    }

    pub fn strings_identical(&mut self, left: Item, right: Item) -> Val {
        let lengths = (self.string_len(left), self.string_len(right));
        let same_length = self.compare(Condition::Equal, lengths.0, lengths.1);
        let literal = |this: &Self, known: Item, other: Item| Some((this.literal_string(known)?, other));
        match literal(self, left, right).or_else(|| literal(self, right, left)) {
            Some((text, _)) if text.is_empty() => same_length,
            Some((text, other)) if text.len() == 1 => {
                let zero = self.word(0);
                let byte = self.byte_at(other, zero);
                let same_byte = self.equals(byte, text[0]);
                self.binary(BinaryOp::And, same_length, same_byte)
            }
            _ => {
                let same_string = self.compare(Condition::Equal, left.bits, right.bits);
                let is_settled = self.compare(Condition::Equal, same_string, same_length);
                self.either(
                    is_settled,
                    false,
                    |_| [same_string],
                    |this| [this.ask(helper!(strings_identical), &[left.bits, right.bits], Rep::Flag)],
                )[0]
            }
        }
    }

    /// Joining strings of unknown lengths may double the heap, so `memory_limit` cannot wait for the end of a loop.
    fn watch_growth(&mut self, left: Item, right: Item) {
        let is_unbounded = |item: Item| {
            item.may_be(TypeSet::STRING) && self.literal_string(item).is_none() && self.source_byte(item).is_none()
        };
        self.must_poll |= is_unbounded(left) && is_unbounded(right);
    }

    fn new_text(&mut self, left: Item, right: Item, later_parts: usize) -> Item {
        self.watch_growth(left, right);
        let room = self.word((later_parts * ROOM_PER_PART) as i64);
        let text = if left.is(TypeSet::STRING) && right.is(TypeSet::STRING) {
            self.ask(helper!(concat_strings), &[left.bits, right.bits, room], Rep::Word)
        } else {
            self.ask(helper!(concat), &[left.bits, left.tag, right.bits, right.tag, room], Rep::Word)
        };
        self.item(Tag::String, text)
    }

    /// Takes the count of `text`. Nothing is borrowed from it any more.
    fn appended(&mut self, text: Item, tail: Item) -> Item {
        self.watch_growth(text, tail);
        let text = self.ask(helper!(append_text), &[text.bits, tail.bits, tail.tag], Rep::Word);
        self.item(Tag::String, text)
    }

    /// `cell .= tail`, where the cell holds `text`.
    pub fn append_in(&mut self, cell: Cell, text: Item, tail: Item) -> Item {
        // Appending a string to itself would move it while it is being read.
        let is_same = self.compare(Condition::Equal, text.bits, tail.bits);
        self.guard_not(is_same, crate::unit::ExitReason::Unusual);
        self.own_where(|hold| hold == Hold::Heap);
        let text = self.appended(text, tail);
        self.store_item(cell, text, TypeSet::STRING);
        text.held(Hold::Heap)
    }

    pub fn concat(&mut self, dst: Dest, left: Operand, right: Operand) -> Option<()> {
        let (head, tail) = (self.read_as(left, 0, TEXT)?, self.read_as(right, 1, TEXT)?);
        let owner = match (dst, left) {
            _ if !head.is(TypeSet::STRING) => None,
            (Dest::Local(target), Operand::Local(source)) if target == source => Some(self.local_slot(target)),
            (_, Operand::Temp(temp)) => Some(self.temp_slot(temp)).filter(|&index| head.hold == Hold::Slot(index)),
            _ => None,
        };
        let Some(index) = owner else {
            let text = self.new_text(head, tail, usize::from(self.is_appended_to(dst)));
            return self.complete(dst, text);
        };
        let variable = self.slot_item(index);
        if variable.may_be(TypeSet::REFERENCE) {
            variable.is(TypeSet::REFERENCE).then_some(())?;
            let cell = self.reference_cell(variable.bits);
            self.append_in(cell, head, tail);
            return Some(self.consume(Edge::Next));
        }
        // Counts on what is borrowed from the string make it shared, and so keep it as it is.
        let tail =
            if tail.hold == Hold::Slot(index) || tail.hold == Hold::Heap { self.keep_until_end(tail) } else { tail };
        self.own(index);
        self.own_where(|hold| hold == Hold::Heap || hold == Hold::Slot(index));
        let text = self.appended(head, tail);
        self.vacate(index, Hold::Heap);
        if matches!(left, Operand::Local(_)) {
            *self.state.slot_mut(index) = super::state::Slot { item: self.simple(Tag::Null), is_stored: false };
        }
        self.complete(dst, text)
    }

    /// Takes a count that lasts until the instruction ends.
    pub fn keep_until_end(&mut self, item: Item) -> Item {
        let item = self.owned(item);
        self.doomed.push(item);
        item.held(Hold::Lasting)
    }

    fn is_appended_to(&self, dst: Dest) -> bool {
        let next = self.function().prototype.code.iter().skip(self.next().index()).take(4);
        matches!(dst, Dest::Temp(temp) if next.into_iter().any(|it| matches!(it, howdah_bytecode::Instruction::Binary { left, .. } if *left == Operand::Temp(temp))))
    }

    /// The parts have no profile, so one whose type is unknown is guessed to be text until that fails.
    pub fn join(&mut self, parts: ListId) -> Option<Item> {
        let guess = if self.profile().failures.get() == 0 && !self.is_thorough { TEXT } else { TypeSet::empty() };
        let parts = self.function().prototype.lists[parts.index()].iter();
        let parts = parts
            .map(|&part| self.read_with(part, guess).and_then(|item| self.expect_with(item, guess, TEXT)))
            .collect::<Option<Vec<Item>>>()?;
        let [first, second, rest @ ..] = &parts[..] else { return None };
        let start = self.new_text(*first, *second, rest.len());
        Some(rest.iter().fold(start, |text, part| self.appended(text, *part)))
    }
}
