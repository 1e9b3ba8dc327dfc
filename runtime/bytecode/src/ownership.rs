//! Works out which temporaries are held at each instruction, and so checks the rules in [`crate::Operand`].
//!
//! The VM asks only when it must unwind or suspend a frame, so that running code keeps no such books.

use std::fmt;

use crate::{Edge, Effect, FRAME_HEADER_SLOTS, HandlerKind, Instruction, Label, Prototype, Temp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub temp: Temp,
    pub kind: HeldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeldKind {
    Value,
    /// The header of a call that is being prepared.
    Call,
    /// The error level that `@` saved.
    Silence,
}

/// A bug in the compiler.
#[derive(Debug, PartialEq, Eq)]
pub struct OwnershipError {
    pub at: Label,
    pub problem: &'static str,
}

impl fmt::Display for OwnershipError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "instruction {} {}", self.at.0, self.problem)
    }
}

#[derive(Debug)]
pub struct Ownership {
    /// Ordered by temporary. `None` where an instruction cannot be reached.
    before: Vec<Option<Box<[Held]>>>,
}

impl Ownership {
    pub fn analyse(function: &Prototype) -> Result<Self, OwnershipError> {
        let mut ownership = Self { before: vec![None; function.code.len()] };
        let mut work = if function.code.is_empty() { Vec::new() } else { vec![(Label(0), Vec::new())] };
        let mut handlers: Vec<_> = function.handlers.iter().collect();
        handlers.sort_by_key(|handler| handler.start);
        while let Some((at, held)) = work.pop() {
            let fail = |problem| OwnershipError { at, problem };
            match ownership.before.get(at.index()).ok_or(fail("is past the end"))? {
                Some(known) if **known == *held => continue,
                Some(_) => return Err(fail("is reached with different temporaries")),
                None => {}
            }
            let first = handlers.partition_point(|handler| handler.start < at);
            for handler in handlers[first..].iter().take_while(|handler| handler.start == at) {
                let mut held = held.clone();
                match handler.kind {
                    HandlerKind::Catch { exception, target } => {
                        define(function, &mut held, exception, HeldKind::Value).map_err(fail)?;
                        work.push((target, held));
                    }
                    HandlerKind::Finally { target, .. } => work.push((target, held)),
                    HandlerKind::Supersede { .. } => {}
                }
            }
            let instruction = &function.code[at.index()];
            check_exit(function, instruction, &held).map_err(fail)?;
            for target in instruction.targets(function) {
                if (target <= at) != matches!(instruction, Instruction::Loop { .. }) {
                    return Err(fail("jumps the wrong way"));
                }
                work.push((target, after(function, instruction, Edge::Jump, &held).map_err(fail)?));
            }
            if instruction.falls_through() {
                work.push((Label(at.0 + 1), after(function, instruction, Edge::Next, &held).map_err(fail)?));
            }
            ownership.before[at.index()] = Some(held.into());
        }
        Ok(ownership)
    }

    /// What is held when the instruction starts.
    pub fn before(&self, at: Label) -> &[Held] {
        self.before[at.index()].as_deref().unwrap_or_default()
    }

    /// What is still held once the instruction has thrown, or while it is suspended.
    pub fn during(&self, function: &Prototype, at: Label) -> Vec<Held> {
        let mut consumed = smallvec::SmallVec::<[Temp; 8]>::new();
        function.code[at.index()].effects(function, Edge::Throw, &mut |effect| {
            if let Effect::Consume(temp) = effect {
                consumed.push(temp);
            }
        });
        self.before(at).iter().filter(|held| !consumed.contains(&held.temp)).copied().collect()
    }
}

/// A return leaves nothing behind, and a callee overwrites nothing.
fn check_exit(function: &Prototype, instruction: &Instruction, held: &[Held]) -> Result<(), &'static str> {
    let first_lost = match instruction {
        Instruction::Return { .. } | Instruction::ReturnNothing => Temp(0),
        Instruction::Call { call, .. } => *call,
        _ => return Ok(()),
    };
    let left = after(function, instruction, Edge::Throw, held)?;
    if left.iter().any(|held| held.temp >= first_lost) { Err("loses a temporary") } else { Ok(()) }
}

fn after(
    function: &Prototype,
    instruction: &Instruction,
    edge: Edge,
    held: &[Held],
) -> Result<Vec<Held>, &'static str> {
    let mut held = held.to_vec();
    let mut outcome = Ok(());
    let find = |held: &[Held], temp| {
        held.binary_search_by_key(&temp, |held| held.temp).map_err(|_| "uses a temporary that is not held")
    };
    instruction.effects(function, edge, &mut |effect| {
        outcome = outcome.and_then(|()| match effect {
            Effect::Peek(temp) | Effect::Alter(temp) => find(&held, temp).map(drop),
            Effect::Consume(temp) => find(&held, temp).map(|index| _ = held.remove(index)),
            Effect::Define(temp, kind) => define(function, &mut held, temp, kind),
            Effect::Read(_) | Effect::Assign(_) | Effect::Modify(_) => Ok(()),
        });
    });
    outcome.map(|()| held)
}

fn define(function: &Prototype, held: &mut Vec<Held>, temp: Temp, kind: HeldKind) -> Result<(), &'static str> {
    let end = |held: &Held| held.temp.0 + if held.kind == HeldKind::Call { FRAME_HEADER_SLOTS } else { 1 };
    let new = Held { temp, kind };
    let index = held.partition_point(|other| other.temp < temp);
    if held[..index].last().is_some_and(|below| end(below) > temp.0)
        || held.get(index).is_some_and(|above| end(&new) > above.temp.0)
    {
        return Err("overwrites a temporary that is held");
    }
    if end(&new) > function.temp_count {
        return Err("writes outside of the frame");
    }
    held.insert(index, new);
    Ok(())
}
