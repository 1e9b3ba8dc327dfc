//! Which locals may still be read. The others need not be carried around a loop, nor stored by an exit.

use howdah_bytecode::{Edge, Effect, Label, Local, Prototype};

/// Only the first 128 locals are tracked. The rest are always live.
pub struct Liveness(Vec<u128>);

fn bit(local: Local) -> u128 {
    1u128.checked_shl(local.0).unwrap_or(0)
}

impl Liveness {
    pub fn analyse(function: &Prototype) -> Self {
        // Backtraces read the parameters, and a handler may be entered from anywhere.
        let always = if function.handlers.is_empty() {
            (0..function.parameters.len() as u32).fold(0, |set, index| set | bit(Local(index)))
        } else {
            u128::MAX
        };
        let mut live = vec![always; function.code.len() + 1];
        let mut has_changed = always != u128::MAX;
        while std::mem::take(&mut has_changed) {
            for (at, instruction) in function.code.iter().enumerate().rev() {
                let jumps = instruction.targets(function).into_iter().map(|target| (Edge::Jump, live[target.index()]));
                let mut before = always;
                let next = if instruction.falls_through() { live[at + 1] } else { 0 };
                for (edge, after) in jumps.chain([(Edge::Next, next)]) {
                    let (mut read, mut written) = (0, 0);
                    instruction.effects(function, edge, &mut |effect| match effect {
                        Effect::Read(local) | Effect::Modify(local) => read |= bit(local),
                        Effect::Assign(local) => written |= bit(local),
                        _ => {}
                    });
                    before |= after & !written | read;
                }
                has_changed |= std::mem::replace(&mut live[at], before) != before;
            }
        }
        Self(live)
    }

    pub fn is_dead(&self, at: Label, local: Local) -> bool {
        !self.0[at.index()] & bit(local) != 0
    }
}
