//! Removes what the builder has made in case it was needed: empty blocks on edges, and unused values.
//! Cranelift's time goes by the instruction, so this is cheaper here than there.

use super::{Graph, Inst, Origin, Terminator, Val};

impl Graph {
    pub fn simplify(&mut self) {
        self.thread_jumps();
        self.remove_dead_values();
    }

    /// Lets an edge skip a block that only jumps on.
    fn thread_jumps(&mut self) {
        for index in (0..self.blocks.len()).rev() {
            let mut end = std::mem::take(&mut self.blocks[index].end);
            for target in end.targets_mut() {
                let block = &self.blocks[target.block.index()];
                if let (Terminator::Jump(onward), [], [], None) =
                    (&block.end, &block.instructions[..], &block.parameters[..], block.note)
                {
                    *target = onward.clone();
                }
            }
            self.blocks[index].end = end;
        }
    }

    fn remove_dead_values(&mut self) {
        let order = self.block_order();
        // What each block parameter is given.
        let mut inputs: Vec<Vec<Val>> = vec![Vec::new(); self.values.len()];
        let mut work: Vec<Val> = self.blocks[0].parameters.to_vec();
        for block in &order {
            let mut end = std::mem::take(&mut self.blocks[block.index()].end);
            for target in end.targets_mut() {
                let parameters = &self.blocks[target.block.index()].parameters;
                parameters
                    .iter()
                    .zip(&target.arguments)
                    .for_each(|(parameter, argument)| inputs[parameter.index()].push(*argument));
            }
            let effects =
                self.blocks[block.index()].instructions.iter().filter(|inst| !matches!(inst, Inst::Compute(..)));
            let mut exits: Vec<_> = effects.clone().filter_map(Inst::exit).collect();
            work.extend(effects.flat_map(Inst::operands));
            match end {
                Terminator::Branch(value, _) | Terminator::Switch { subject: value, .. } => work.push(value),
                Terminator::Return { bits, status } => work.extend([bits, status]),
                Terminator::Exit(exit) => exits.push(exit),
                Terminator::Open | Terminator::Jump(_) => {}
            }
            work.extend(exits.iter().flat_map(|exit| &self.exits[exit.index()].stores).map(|(_, value)| *value));
            self.blocks[block.index()].end = end;
        }
        let mut is_live = vec![false; self.values.len()];
        while let Some(value) = work.pop() {
            if !std::mem::replace(&mut is_live[value.index()], true) {
                match self.origin(value) {
                    Origin::Computed(expr) => work.extend(expr.operands()),
                    _ => work.append(&mut inputs[value.index()]),
                }
            }
        }
        for block in &order {
            let mut end = std::mem::take(&mut self.blocks[block.index()].end);
            for target in end.targets_mut() {
                let mut parameters = self.blocks[target.block.index()].parameters.iter();
                target.arguments.retain(|_| parameters.next().is_some_and(|parameter| is_live[parameter.index()]));
            }
            self.blocks[block.index()].end = end;
        }
        for block in &mut self.blocks {
            block.parameters.retain(|parameter| is_live[parameter.index()]);
            block.instructions.retain(|inst| !matches!(inst, Inst::Compute(value, _) if !is_live[value.index()]));
        }
    }
}
