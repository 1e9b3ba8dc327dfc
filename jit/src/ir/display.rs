//! A graph as text, for `--dump=ssa`.

use std::fmt;

use super::{ExitId, Expr, Graph, Inst, Rep, Target, Terminator, Val};

fn lower_case(variant: impl fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

impl Graph {
    fn value(&self, value: Val) -> String {
        match (self.constant(value), self.rep(value)) {
            (None, _) => format!("v{}", value.0),
            (Some(bits), Rep::Float) => format!("{:?}", f64::from_bits(bits)),
            (Some(bits), _) if (bits as i64).unsigned_abs() >> 32 != 0 => format!("{bits:#x}"),
            (Some(bits), _) => (bits as i64).to_string(),
        }
    }

    fn list(&self, values: &[Val]) -> String {
        values.iter().map(|value| self.value(*value)).collect::<Vec<_>>().join(", ")
    }

    fn target(&self, target: &Target) -> String {
        format!("b{}({})", target.block.0, self.list(&target.arguments))
    }

    fn exit(&self, id: ExitId) -> String {
        let exit = &self.exits[id.index()];
        let stores: Vec<Val> = exit.stores.iter().map(|(_, value)| *value).collect();
        format!("exit{} {} [{}]", id.0, exit.note, self.list(&stores))
    }

    fn expression(&self, expr: Expr) -> String {
        let name = match expr {
            Expr::Unary(op, _) => lower_case(op),
            Expr::Binary(op, ..) => lower_case(op),
            Expr::Compare(condition, ..) => lower_case(condition),
            Expr::Overflows(op, ..) => format!("overflows.{}", lower_case(op)),
            Expr::Select(..) => "select".to_owned(),
            Expr::Load(width, _, base, offset) => {
                return format!("load.{} {}+{offset}", lower_case(width), self.value(base));
            }
            Expr::NeedsAttention | Expr::StackPointer => return lower_case(expr),
        };
        format!("{name} {}", self.list(&expr.operands()))
    }

    fn instruction(&self, inst: &Inst) -> String {
        let text = match *inst {
            Inst::Compute(value, expr) => format!("{} = {}", self.value(value), self.expression(expr)),
            Inst::Checked { result, op, left, right, .. } => {
                format!("{} = checked.{} {}", self.value(result), lower_case(op), self.list(&[left, right]))
            }
            Inst::Store { width, base, offset, value } => {
                format!("store.{} {}+{offset}, {}", lower_case(width), self.value(base), self.value(value))
            }
            Inst::Guard(condition, _) => format!("guard {}", self.value(condition)),
            Inst::Call { ref results, name, ref arguments, .. } => {
                format!("({}) = call {name}({})", self.list(results), self.list(arguments))
            }
            Inst::Retain { bits, .. } => format!("retain {}", self.value(bits)),
            Inst::Release { bits, .. } => format!("release {}", self.value(bits)),
        };
        inst.exit().map_or(text.clone(), |exit| format!("{text} else {}", self.exit(exit)))
    }

    fn terminator(&self, end: &Terminator) -> String {
        match end {
            Terminator::Open => "unreachable".to_owned(),
            Terminator::Jump(target) => format!("jump {}", self.target(target)),
            Terminator::Branch(condition, [yes, no]) => {
                format!("branch {}, {}, {}", self.value(*condition), self.target(yes), self.target(no))
            }
            Terminator::Switch { subject, cases, default } => {
                let cases: String = cases.iter().map(|(case, block)| format!("{case}: b{}, ", block.0)).collect();
                format!("switch {}, {cases}b{}", self.value(*subject), default.0)
            }
            Terminator::Exit(exit) => self.exit(*exit),
            Terminator::Return { bits, status } => format!("return {}", self.list(&[*bits, *status])),
        }
    }
}

impl fmt::Display for Graph {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for id in self.block_order() {
            let block = &self.blocks[id.index()];
            let note = block.note.map(|note| format!("  ; {note}")).unwrap_or_default();
            writeln!(
                out,
                "b{}({}){}:{note}",
                id.0,
                self.list(&block.parameters),
                if block.is_cold { " cold" } else { "" }
            )?;
            block.instructions.iter().try_for_each(|inst| writeln!(out, "    {}", self.instruction(inst)))?;
            writeln!(out, "    {}", self.terminator(&block.end))?;
        }
        Ok(())
    }
}
