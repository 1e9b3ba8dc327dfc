//! What is left of a pattern after one event.

use foldhash::HashMap;

use super::pattern::{EMPTY, NOT_ALLOWED, Pattern, Patterns, Shape};
use crate::Node;
use crate::name::{is_blank, words};

#[derive(Clone, Copy)]
pub enum Event<'a> {
    StartTag(&'a Node),
    Attribute(&'a Node, &'a [u8]),
    EndOfAttributes,
    Text(&'a [u8]),
    EndTag,
}

impl Patterns {
    pub fn derive(&mut self, pattern: Pattern, event: Event<'_>) -> Pattern {
        Derivation { patterns: self, event, done: HashMap::default() }.of(pattern)
    }

    /// For all the text of an element or attribute. If it is blank, it may also count as none.
    pub fn derive_whole_text(&mut self, pattern: Pattern, text: &[u8]) -> Pattern {
        let derived = self.derive(pattern, Event::Text(text));
        if is_blank(text) { self.choice(&[derived, pattern]) } else { derived }
    }
}

struct Derivation<'a> {
    patterns: &'a mut Patterns,
    event: Event<'a>,
    /// Patterns share their parts, which would otherwise be visited exponentially often.
    done: HashMap<Pattern, Pattern>,
}

impl Derivation<'_> {
    fn of(&mut self, pattern: Pattern) -> Pattern {
        if let Some(&known) = self.done.get(&pattern) {
            return known;
        }
        let derived = match (self.patterns.shape(pattern), self.event) {
            (Shape::Choice(members), _) => {
                let derived: Vec<Pattern> = members.iter().map(|&member| self.of(member)).collect();
                self.patterns.choice(&derived)
            }
            (Shape::After(inside, beyond), Event::EndTag) if self.patterns.is_nullable(inside) => beyond,
            (_, Event::EndTag) => NOT_ALLOWED,
            (shape, Event::EndOfAttributes) => self.without_attributes(pattern, shape),
            (Shape::After(inside, beyond), _) => self.within(inside, |all, rest| all.after(rest, beyond)),
            (Shape::Group(left, right), Event::Attribute(..)) => self.in_either(Shape::Group, left, right),
            (Shape::Interleave(left, right), _) => self.in_either(Shape::Interleave, left, right),
            (Shape::Group(left, right), _) => {
                let first = self.within(left, |all, rest| all.pair(Shape::Group, rest, right));
                let second = if self.patterns.is_nullable(left) { self.of(right) } else { NOT_ALLOWED };
                self.patterns.choice(&[first, second])
            }
            (Shape::OneOrMore(inner), _) => {
                let again = self.patterns.choice(&[pattern, EMPTY]);
                self.within(inner, |all, rest| all.pair(Shape::Group, rest, again))
            }
            (Shape::Element(names, content), Event::StartTag(node)) if names.contains(node) => {
                self.patterns.after(self.patterns.contents[content], EMPTY)
            }
            (Shape::Text, Event::Text(_)) => pattern,
            (leaf, _) => {
                if self.is_matched(leaf) {
                    EMPTY
                } else {
                    NOT_ALLOWED
                }
            }
        };
        self.done.insert(pattern, derived);
        derived
    }

    /// The derivative of a part, put back into its place by `rebuild`. After a start tag, that place is beyond the end tag.
    fn within(&mut self, part: Pattern, rebuild: impl Fn(&mut Patterns, Pattern) -> Pattern) -> Pattern {
        let (derived, all) = (self.of(part), &mut *self.patterns);
        if !matches!(self.event, Event::StartTag(_)) {
            return rebuild(all, derived);
        }
        let mut alternatives = all.alternatives(derived);
        for alternative in &mut alternatives {
            if let Shape::After(inside, beyond) = all.shape(*alternative) {
                let beyond = rebuild(all, beyond);
                *alternative = all.after(inside, beyond);
            }
        }
        all.choice(&alternatives)
    }

    fn in_either(&mut self, join: fn(Pattern, Pattern) -> Shape, left: Pattern, right: Pattern) -> Pattern {
        let both = [
            self.within(left, |all, rest| all.pair(join, rest, right)),
            self.within(right, |all, rest| all.pair(join, left, rest)),
        ];
        self.patterns.choice(&both)
    }

    fn without_attributes(&mut self, pattern: Pattern, shape: Shape) -> Pattern {
        let mut in_both = |join, left, right| {
            let right = self.of(right);
            self.within(left, |all, left| all.pair(join, left, right))
        };
        match shape {
            Shape::Group(left, right) => in_both(Shape::Group as fn(_, _) -> _, left, right),
            Shape::Interleave(left, right) => in_both(Shape::Interleave, left, right),
            Shape::After(inside, beyond) => self.within(inside, |all, inside| all.after(inside, beyond)),
            Shape::OneOrMore(inner) => self.within(inner, Patterns::one_or_more),
            Shape::Attribute(..) => NOT_ALLOWED,
            _ => pattern,
        }
    }

    fn is_matched(&mut self, leaf: Shape) -> bool {
        let rest = match (leaf, self.event) {
            (Shape::Attribute(names, value), Event::Attribute(node, text)) if names.contains(node) => {
                self.patterns.derive_whole_text(value, text)
            }
            (Shape::List(items), Event::Text(text)) => {
                words(text).fold(items, |rest, word| self.patterns.derive(rest, Event::Text(word)))
            }
            (Shape::Value(datatype, value), Event::Text(text)) => {
                return self.patterns.datatypes[datatype].are_equal(&value, text);
            }
            (Shape::Data(datatype, except), Event::Text(text)) => {
                let excepted = self.of(except);
                return self.patterns.datatypes[datatype].allows(text) && !self.patterns.is_nullable(excepted);
            }
            _ => NOT_ALLOWED,
        };
        self.patterns.is_nullable(rest)
    }
}
