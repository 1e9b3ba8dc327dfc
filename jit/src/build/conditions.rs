//! Truth, comparisons and `switch`.

use howdah_bytecode::{Comparison, Label, LiteralKey, Operand, SwitchId, TypeSet};
use howdah_vm::tier::layout;
use howdah_vm::{Object, Tag};

use super::Builder;
use super::emit::helper;
use super::merge::Path;
use super::state::{Instance, Item};
use crate::ir::{BinaryOp, Condition, Region, Rep, Terminator, UnaryOp, Val, Width};
use crate::unit::ExitReason;

impl Builder<'_> {
    /// `(bool)`.
    pub fn truth(&mut self, item: Item) -> Val {
        let mut always = TypeSet::TRUE | TypeSet::RESOURCE;
        always.set(TypeSet::OBJECT, self.rules_out_false_object(item));
        let undecided = item.types - always - TypeSet::FALSE - TypeSet::NULL;
        let by_tag = self.is_type(item, always);
        if undecided.is_empty() {
            return by_tag;
        }
        let (needs_look, item) = (self.is_type(item, undecided), self.narrowed(item, undecided));
        self.either(needs_look, false, |this| [this.truth_of_contents(item)], |_| [by_tag])[0]
    }

    /// Only an object with a builtin's state can be false, as an empty `SimpleXMLElement` is.
    fn rules_out_false_object(&mut self, item: Item) -> bool {
        let is_ordinary = |known: Instance| !known.class.is_interface() && known.class.handlers.to_bool.is_none();
        if !item.may_be(TypeSet::OBJECT) || item.class.is_some_and(is_ordinary) {
            return true;
        }
        if self.profile().failures.get() > 0 {
            return false;
        }
        let object = self.node_or_nothing(item, Tag::Object);
        let flags = self.load(Width::U32, Region::Untracked, object, layout::FLAGS);
        let has_state = self.has_bits(flags, Object::HAS_STATE);
        self.guard_not(has_state, ExitReason::Unusual);
        true
    }

    fn truth_of_contents(&mut self, item: Item) -> Val {
        if item.may_be(TypeSet::FLOAT) {
            // NAN has a warning to give.
            let (is_float, bits) = (self.is_type(item, TypeSet::FLOAT), self.payload(item));
            let float = self.unary(UnaryOp::FloatFromBits, bits);
            let is_nan = self.compare(Condition::NotEqual, float, float);
            let warns = self.binary(BinaryOp::And, is_float, is_nan);
            self.guard_not(warns, ExitReason::Unusual);
        }
        match Tag::only(item.types) {
            Some(Tag::Int | Tag::Float) => self.compare_with(Condition::NotEqual, item.bits, 0),
            Some(Tag::Array) => {
                let len = self.array_field(item.bits, layout::ARRAY_LEN);
                self.compare_with(Condition::NotEqual, len, 0)
            }
            // Only `""` and `"0"` are false, and even an empty string has room for a byte.
            Some(Tag::String) => {
                let (len, byte) = (self.string_len(item), self.only_byte(item));
                let [has_bytes, is_no_zero] =
                    [(len, 0), (byte, b'0')].map(|(value, it)| self.compare_with(Condition::NotEqual, value, it));
                self.binary(BinaryOp::And, has_bytes, is_no_zero)
            }
            _ => self.ask(helper!(to_bool), &[item.bits, item.tag], Rep::Flag),
        }
    }

    /// `isset`, or `empty`, of a value that is null if it is missing.
    pub fn presence(&mut self, item: Item, empty: bool) -> Val {
        let opposite = if empty { self.truth(item) } else { self.is_type(item, TypeSet::NULL) };
        self.not(opposite)
    }

    pub fn comparison(&mut self, op: Comparison, left: Operand, right: Operand) -> Option<Val> {
        use Comparison::*;
        let (left, right) = (self.read(left, 0)?, self.read(right, 1)?);
        let holds = match op {
            Identical | NotIdentical => self.identical(left, right)?,
            Equal | NotEqual => self.loose(Condition::Equal, left, right)?,
            Less => self.loose(Condition::Less, left, right)?,
            LessOrEqual => self.loose(Condition::AtMost, left, right)?,
        };
        Some(if matches!(op, NotIdentical | NotEqual) { self.not(holds) } else { holds })
    }

    /// The operands, if both are or will be numbers, or else both strings.
    fn comparable(&mut self, left: Item, right: Item) -> Option<(Item, Item)> {
        [TypeSet::NUMBER, TypeSet::STRING]
            .into_iter()
            .find_map(|kind| Some((self.expect(left, 0, kind)?, self.expect(right, 1, kind)?)))
    }

    fn loose(&mut self, condition: Condition, left: Item, right: Item) -> Option<Val> {
        let (left, right) = self.comparable(left, right)?;
        Some(match condition {
            _ if left.is(TypeSet::NUMBER) => self.compare_numbers(condition, left, right),
            Condition::Equal => self.ask(helper!(strings_equal), &[left.bits, right.bits], Rep::Flag),
            _ => {
                let order = self.ask(helper!(order_strings), &[left.bits, right.bits], Rep::Word);
                self.compare_with(condition, order, 0)
            }
        })
    }

    pub fn compare_numbers(&mut self, condition: Condition, left: Item, right: Item) -> Val {
        let both_ints = self.both_ints(left, right);
        let as_floats = |this: &mut Self| {
            let (left, right) = (this.float_of(left), this.float_of(right));
            [this.compare(condition, left, right)]
        };
        self.either(both_ints, false, |this| [this.compare(condition, left.bits, right.bits)], as_floats)[0]
    }

    pub fn spaceship(&mut self, left: Item, right: Item) -> Option<Item> {
        let (left, right) = self.comparable(left, right)?;
        let order = if left.is(TypeSet::STRING) {
            self.ask(helper!(order_strings), &[left.bits, right.bits], Rep::Word)
        } else {
            let [is_less, is_equal] =
                [Condition::Less, Condition::Equal].map(|condition| self.compare_numbers(condition, left, right));
            let [less, equal, greater] = [-1, 0, 1].map(|order| self.word(order));
            let otherwise = self.select(is_equal, equal, greater);
            self.select(is_less, less, otherwise)
        };
        Some(self.item(Tag::Int, order))
    }

    fn identical(&mut self, left: Item, right: Item) -> Option<Val> {
        let shared = left.types & right.types;
        let is_empty_array = |this: &Self, item: Item| {
            this.literals.get(&item.bits).and_then(|it| it.as_array()).is_some_and(|it| it.is_empty())
        };
        let compares_lengths = is_empty_array(self, left) || is_empty_array(self, right);
        if shared.contains(TypeSet::ARRAY) && !compares_lengths {
            let others = TypeSet::MIXED - TypeSet::ARRAY;
            let left = self.expect(left, 0, others).or_else(|| self.expect(right, 1, others).map(|_| left))?;
            let right = if left.may_be(TypeSet::ARRAY) { self.narrowed(right, others) } else { right };
            return self.identical(left, right);
        }
        let same_tag = match Tag::only(shared) {
            _ if shared.is_empty() => return Some(self.flag(false)),
            Some(_) => {
                let (left, right) = (self.is_type(left, shared), self.is_type(right, shared));
                self.binary(BinaryOp::And, left, right)
            }
            None => self.compare(Condition::Equal, left.tag, right.tag),
        };
        if (TypeSet::NULL | TypeSet::BOOL).contains(shared) {
            return Some(same_tag);
        }
        if (TypeSet::INT | TypeSet::OBJECT | TypeSet::RESOURCE).contains(shared) {
            let same_bits = self.compare(Condition::Equal, left.bits, right.bits);
            return Some(self.binary(BinaryOp::And, same_tag, same_bits));
        }
        let same_contents = |this: &mut Self| {
            let (left, right) = (this.narrowed(left, shared), this.narrowed(right, shared));
            [match Tag::only(shared) {
                Some(Tag::Float) => this.compare(Condition::Equal, left.bits, right.bits),
                Some(Tag::String) => this.strings_identical(left, right),
                Some(Tag::Array) => {
                    let [left, right] = [left, right].map(|array| this.array_field(array.bits, layout::ARRAY_LEN));
                    this.compare(Condition::Equal, left, right)
                }
                _ => this.ask(helper!(identical), &[left.bits, left.tag, right.bits, right.tag], Rep::Flag),
            }]
        };
        Some(self.either(same_tag, false, same_contents, |this| [this.flag(false)])[0])
    }

    pub fn switch(&mut self, subject: Operand, id: SwitchId) -> Option<()> {
        let function = self.function();
        let table = &function.prototype.switches[id.index()];
        let is_of_ints = matches!(table.cases.first()?.0, LiteralKey::Int(_));
        let subject = self.read_as(subject, 0, if is_of_ints { TypeSet::INT } else { TypeSet::STRING })?;
        let case = |(key, label): &(LiteralKey, Label)| match key {
            LiteralKey::Int(value) => (*value, *label),
            LiteralKey::String(text)
                if table.cases.iter().all(|(key, _)| matches!(key, LiteralKey::String(it) if it.len() == 1)) =>
            {
                (text[0].into(), *label)
            }
            LiteralKey::String(_) => (-1, *label),
        };
        let mut cases: Vec<(i64, Label)> = table.cases.iter().map(case).collect();
        let selector = match cases[0].0 {
            _ if is_of_ints => subject.bits,
            0.. => self.only_byte(subject),
            _ => {
                cases.iter_mut().for_each(|(key, label)| *key = label.0.into());
                cases.sort_unstable();
                cases.dedup();
                let labels = self.literal(&function.code().switch_table(&function.prototype, id).into());
                let found = self.ask(helper!(find_literal), &[labels.bits, subject.bits], Rep::Word);
                let is_missing = self.equals(found, 0);
                self.either(
                    is_missing,
                    false,
                    |this| [this.word(-1)],
                    |this| [this.load(Width::Word, Region::Untracked, found, 0)],
                )[0]
            }
        };
        let mut ways: Vec<(Label, crate::ir::BlockId)> = Vec::new();
        let mut block_for = |this: &mut Self, label: Label| match ways.iter().find(|(known, _)| *known == label) {
            Some(&(_, block)) => block,
            None => {
                ways.push((label, this.new_block()));
                ways[ways.len() - 1].1
            }
        };
        let cases = cases.into_iter().map(|(key, label)| (key, block_for(self, label))).collect();
        let default = block_for(self, table.default);
        self.terminate(Terminator::Switch { subject: selector, cases, default });
        let state = self.state.clone();
        for (label, block) in ways {
            self.resume(Path { block, state: state.clone() });
            self.go_to(label, false);
        }
        Some(())
    }
}
