//! `if` and `switch`.

use foldhash::HashSet;
use howdah_bytecode::{Comparison, Instruction, Label, Literal, LiteralKey, Operand, SwitchId, SwitchTable};
use howdah_numeric::{Numeric, parse_numeric};
use howdah_syntax::ast::{Branch, ExprRef, Stmt, SwitchCase};
use howdah_syntax::{Severity, Span};

use super::exit::{Breakable, Held};
use crate::builder::append;
use crate::compiler::{Compiler, Result};
use crate::expression::peek;

/// With fewer cases, comparing is as quick as looking up.
const MIN_TABLE_CASES: usize = 3;

impl<'a> Compiler<'a> {
    pub(super) fn if_statement(&mut self, branches: &'a [Branch<'a>], otherwise: Option<&'a Stmt<'a>>) -> Result {
        let end = self.code.new_label();
        for (index, branch) in branches.iter().enumerate() {
            let next = self.code.new_label();
            self.branch(branch.condition, false, next)?;
            self.statement(branch.body)?;
            if index + 1 < branches.len() || otherwise.is_some() {
                self.emit(Instruction::Jump { target: end });
            }
            self.code.bind(next);
        }
        if let Some(otherwise) = otherwise {
            self.statement(otherwise)?;
        }
        self.code.bind(end);
        Ok(())
    }

    pub(super) fn switch(&mut self, subject: ExprRef<'a>, cases: &'a [SwitchCase<'a>], span: Span) -> Result {
        let subject = self.operand(subject)?;
        let end = self.code.new_label();
        let labelled: Vec<_> = cases.iter().map(|case| (case, self.code.new_label())).collect();
        let mut default = None;
        for &(case, label) in &labelled {
            let line = std::mem::replace(&mut self.line, case.line);
            if case.ends_in_semicolon {
                let message = "Case statements followed by a semicolon (;) are deprecated, use a colon (:) instead";
                self.warn(Severity::Deprecated, message.into());
            }
            if case.value.is_none() && default.replace(label).is_some() {
                fail!(self, "Switch statements may only contain one default clause");
            }
            self.line = line;
        }
        let fallback = default.unwrap_or(end);
        let tests: Vec<_> = labelled.iter().filter_map(|&(case, label)| Some((case.value?, label))).collect();
        let table = self.jump_table(Comparison::Equal, &tests, fallback);
        self.switch_by(table, if let Operand::Local(local) = subject { Operand::Quiet(local) } else { peek(subject) });
        for (value, label) in tests {
            self.branch_on_case(Comparison::Equal, subject, value, label)?;
        }
        self.emit(Instruction::Jump { target: fallback });

        let held = if let Operand::Temp(temp) = subject { Held::Value(temp) } else { Held::Nothing };
        self.within_breakable(Breakable { break_to: end, continue_to: None, held }, span, |compiler| {
            labelled.iter().try_for_each(|&(case, label)| {
                compiler.code.bind(label);
                compiler.block(case.body)
            })
        })?;
        self.code.bind(end);
        self.free(subject);
        Ok(())
    }

    /// A table for `cases`, if they are all integers or all strings, and `op` on them is a matter of identity.
    pub fn jump_table(&mut self, op: Comparison, cases: &[(ExprRef<'a>, Label)], default: Label) -> Option<SwitchId> {
        if cases.len() < MIN_TABLE_CASES {
            return None;
        }
        let mut table = SwitchTable { cases: Vec::with_capacity(cases.len()), default };
        let mut seen = HashSet::default();
        for &(value, label) in cases {
            let key = match (self.fold(value)?, table.cases.first()) {
                (Literal::Int(number), None | Some((LiteralKey::Int(_), _))) => LiteralKey::Int(number),
                (Literal::String(text), None | Some((LiteralKey::String(_), _)))
                    if op == Comparison::Identical || !matches!(parse_numeric(&text), Numeric::Whole(_)) =>
                {
                    LiteralKey::String(text)
                }
                _ => return None,
            };
            if seen.insert(key.clone()) {
                table.cases.push((key, label));
            }
        }
        Some(SwitchId(append(&mut self.code.prototype.switches, table)))
    }

    pub fn switch_by(&mut self, table: Option<SwitchId>, subject: Operand) {
        if let Some(table) = table {
            self.emit(Instruction::Switch { subject, table });
        }
    }
}
