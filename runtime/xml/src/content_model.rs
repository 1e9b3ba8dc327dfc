//! The sequences of children that a DTD or a schema allows.
//!
//! A match keeps, for each way of reading the children so far, a stack of what remains to be seen. Repetitions are
//! counted rather than unrolled, so `maxOccurs="100000"` costs nothing.

use std::rc::Rc;

pub const UNBOUNDED: u32 = u32::MAX;
/// Recursion follows the depth of a model, and time the number of leaves once shared groups are written out.
const MAX_DEPTH: u32 = 256;
const MAX_SIZE: u32 = 1 << 20;
/// A model that obeys the rule of unique attribution has several readings only through nested counts.
const MAX_READINGS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compositor {
    Sequence,
    Choice,
    /// Each member at most once, in any order.
    All,
}

pub enum Term<T> {
    Leaf(T),
    Group(Compositor, Vec<Rc<Particle<T>>>),
}

pub struct Particle<T> {
    pub term: Term<T>,
    pub min: u32,
    pub max: u32,
    may_be_empty: bool,
    depth: u32,
    size: u32,
}

impl<T> Particle<T> {
    /// `None` if the model grows too large.
    pub fn new(term: Term<T>, min: u32, max: u32) -> Option<Rc<Self>> {
        let (is_empty, members) = match &term {
            Term::Leaf(_) => (false, &[][..]),
            Term::Group(Compositor::Choice, members) => (members.iter().any(|it| it.may_be_empty), &members[..]),
            Term::Group(_, members) => (members.iter().all(|it| it.may_be_empty), &members[..]),
        };
        let depth = members.iter().map(|member| member.depth).max().unwrap_or(0) + 1;
        let size = members.iter().fold(1u32, |size, member| size.saturating_add(member.size));
        let min_needed = if is_empty { 0 } else { min };
        (depth <= MAX_DEPTH && size <= MAX_SIZE)
            .then(|| Rc::new(Self { term, min, max, may_be_empty: min_needed == 0, depth, size }))
    }

    /// Whether it is an `all` group, perhaps by way of a reference.
    pub fn is_unordered(&self) -> bool {
        match &self.term {
            Term::Group(Compositor::Sequence, members) => matches!(&members[..], [only] if only.is_unordered()),
            term => matches!(term, Term::Group(Compositor::All, _)),
        }
    }

    pub fn has_leaves(&self) -> bool {
        match &self.term {
            _ if self.max == 0 => false,
            Term::Leaf(_) => true,
            Term::Group(_, members) => members.iter().any(|member| member.has_leaves()),
        }
    }
}

enum Pending<'m, T> {
    /// More of a particle that has occurred so many times.
    Again(&'m Particle<T>, u32),
    /// The rest of a sequence.
    Rest(&'m [Rc<Particle<T>>]),
    /// The members of an `all` group that have not been seen.
    Unseen(Vec<&'m Particle<T>>),
}

impl<T> Clone for Pending<'_, T> {
    fn clone(&self) -> Self {
        match self {
            Self::Again(particle, count) => Self::Again(particle, *count),
            Self::Rest(members) => Self::Rest(members),
            Self::Unseen(members) => Self::Unseen(members.clone()),
        }
    }
}

impl<T> PartialEq for Pending<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Again(left, m), Self::Again(right, n)) => std::ptr::eq(*left, *right) && m == n,
            (Self::Rest(left), Self::Rest(right)) => std::ptr::eq(*left, *right),
            (Self::Unseen(left), Self::Unseen(right)) => {
                left.len() == right.len() && left.iter().zip(right).all(|(left, right)| std::ptr::eq(*left, *right))
            }
            _ => false,
        }
    }
}

type Stack<'m, T> = Vec<Pending<'m, T>>;
/// Is given a leaf that may come next, and what would remain after it.
type Visitor<'v, 'm, T> = &'v mut dyn FnMut(&'m T, &Stack<'m, T>);

impl<'m, T> Pending<'m, T> {
    fn may_be_skipped(&self) -> bool {
        match self {
            Self::Again(particle, count) => particle.may_be_empty || *count >= particle.min,
            Self::Rest(members) => members.iter().all(|member| member.may_be_empty),
            Self::Unseen(members) => members.iter().all(|member| member.may_be_empty),
        }
    }

    fn visit_firsts(&self, stack: &mut Stack<'m, T>, visit: Visitor<'_, 'm, T>) {
        match *self {
            Self::Again(particle, count) if count >= particle.max => {}
            Self::Again(particle, count) => {
                // Past the minimum, an unbounded particle need not be counted, which lets readings merge.
                let limit = if particle.max == UNBOUNDED { particle.min } else { particle.max };
                stack.push(Self::Again(particle, limit.min(count + 1)));
                match &particle.term {
                    Term::Leaf(leaf) => visit(leaf, stack),
                    Term::Group(Compositor::Sequence, members) => Self::Rest(members).visit_firsts(stack, visit),
                    Term::Group(Compositor::All, members) => {
                        Self::Unseen(members.iter().map(Rc::as_ref).collect()).visit_firsts(stack, visit);
                    }
                    Term::Group(Compositor::Choice, members) => {
                        members.iter().for_each(|member| Self::Again(member, 0).visit_firsts(stack, visit));
                    }
                }
                stack.pop();
            }
            Self::Rest(mut members) => {
                while let [member, rest @ ..] = members {
                    stack.push(Self::Rest(rest));
                    Self::Again(member, 0).visit_firsts(stack, visit);
                    stack.pop();
                    members = if member.may_be_empty { rest } else { &[] };
                }
            }
            Self::Unseen(ref members) => {
                for (index, member) in members.iter().enumerate() {
                    stack.push(Self::Unseen([&members[..index], &members[index + 1..]].concat()));
                    Self::Again(member, 0).visit_firsts(stack, visit);
                    stack.pop();
                }
            }
        }
    }
}

pub struct Matcher<'m, T> {
    readings: Vec<Stack<'m, T>>,
}

impl<'m, T> Matcher<'m, T> {
    pub fn new(model: &'m Particle<T>) -> Self {
        Self { readings: vec![vec![Pending::Again(model, 0)]] }
    }

    fn visit_next(&self, visit: Visitor<'_, 'm, T>) {
        for reading in &self.readings {
            let mut stack = reading.clone();
            while let Some(pending) = stack.pop() {
                pending.visit_firsts(&mut stack, visit);
                if !pending.may_be_skipped() {
                    break;
                }
            }
        }
    }

    /// Takes one child, and returns the leaf that `accepts` it. If there is none, the match stays where it was.
    pub fn advance(&mut self, accepts: impl Fn(&T) -> bool) -> Option<&'m T> {
        let (mut readings, mut found) = (Vec::new(), None);
        self.visit_next(&mut |leaf, rest| {
            if accepts(leaf) && readings.len() < MAX_READINGS && !readings.contains(rest) {
                found.get_or_insert(leaf);
                readings.push(rest.clone());
            }
        });
        found.inspect(|_| self.readings = readings)
    }

    pub fn may_end(&self) -> bool {
        self.readings.iter().any(|reading| reading.iter().all(Pending::may_be_skipped))
    }

    pub fn expected(&self) -> Vec<&'m T> {
        let mut leaves = Vec::new();
        self.visit_next(&mut |leaf, _| leaves.push(leaf));
        leaves
    }
}
