//! `[$a, 'key' => [$b, &$c]] = $value`.

use howdah_bytecode::{Base, Dest, Instruction, Literal, Operand, ReadMode, Step, Temp};
use howdah_syntax::ast::{ArrayItem, ArraySyntax, ExprKind, ExprRef};

use super::is_writable_place;
use crate::compiler::{Compiler, Result};

type Items<'a> = &'a [Option<ArrayItem<'a>>];

/// Whether `target` is a pattern with a `&` anywhere in it.
pub fn binds_references(target: ExprRef<'_>) -> bool {
    matches!(target.kind, ExprKind::Array { items, .. } if any_reference(items))
}

fn any_reference(items: Items<'_>) -> bool {
    let mut pending = smallvec::SmallVec::<[Items<'_>; 4]>::from_slice(&[items]);
    while let Some(items) = pending.pop() {
        for item in items.iter().flatten() {
            match item.value.kind {
                _ if item.by_reference => return true,
                ExprKind::Array { items, .. } => pending.push(items),
                _ => {}
            }
        }
    }
    false
}

/// Whether `items` are values by position and nothing else.
fn is_plain_list(items: Items<'_>) -> bool {
    items.iter().all(|item| item.is_some_and(|item| item.key.is_none() && !item.by_reference && !item.spread))
}

impl<'a> Compiler<'a> {
    pub fn destructuring_assignment(
        &mut self,
        items: Items<'a>,
        syntax: ArraySyntax,
        value: ExprRef<'a>,
        dst: Dest,
    ) -> Result {
        if let ExprKind::Array { items: values, syntax: ArraySyntax::Short | ArraySyntax::Long } = value.kind
            && dst == Dest::Discard
            && !items.is_empty()
            && items.len() == values.len()
            && is_plain_list(items)
            && is_plain_list(values)
            && !any_reference(items)
        {
            return self.parallel_assignment(items, syntax, values);
        }
        let source = if !any_reference(items) {
            self.push(value)?
        } else if value.is_place() || value.is_call() || matches!(value.kind, ExprKind::NullsafeChain(_)) {
            self.push_reference(value)?
        } else {
            fail!(self, "Cannot assign reference to non referenceable value");
        };
        self.destructure(items, syntax, source)?;
        self.copy(dst, Operand::Temp(source));
        Ok(())
    }

    /// `[$a, $b] = [$b, $a]`, without the array.
    fn parallel_assignment(&mut self, targets: Items<'a>, syntax: ArraySyntax, values: Items<'a>) -> Result {
        let first = self.code.mark();
        for item in values.iter().flatten() {
            self.push(item.value)?;
        }
        for (item, temp) in targets.iter().flatten().zip((first.0..).map(Temp)) {
            self.check_pattern_target(item.value, syntax)?;
            match self.as_local(item.value) {
                Some(local) => self.copy(Dest::Local(local), Operand::Temp(temp)),
                None => self.assign_temp(item.value, temp, false)?,
            }
        }
        Ok(())
    }

    /// Assigns the elements of `source`, which stays held.
    pub fn destructure(&mut self, items: Items<'a>, syntax: ArraySyntax, source: Temp) -> Result {
        let Some(first) = items.iter().flatten().next() else { fail!(self, "Cannot use empty list") };
        let is_keyed = first.key.is_some();
        for (position, item) in (0..).zip(items) {
            let item = match item {
                None if is_keyed => fail!(self, "Cannot use empty array entries in keyed array assignment"),
                None => continue,
                Some(item) if item.spread => fail!(self, "Spread operator is not supported in assignments"),
                Some(item) if item.key.is_some() != is_keyed => {
                    fail!(self, "Cannot mix keyed and unkeyed array entries in assignments")
                }
                Some(item) => item,
            };
            let mark = self.code.mark();
            let key = match item.key {
                Some(key) => self.operand(key)?,
                None => self.code.literal(Literal::Int(position)),
            };
            self.code.release(mark);
            self.check_pattern_target(item.value, syntax)?;
            self.destructure_item(item, Operand::Peek(source), key)?;
            self.code.release(mark);
        }
        Ok(())
    }

    fn destructure_item(&mut self, item: &ArrayItem<'a>, container: Operand, key: Operand) -> Result {
        let by_reference = item.by_reference || binds_references(item.value);
        let get = |dst| Instruction::GetElement { dst, container, key, mode: ReadMode::Destructure };
        if !by_reference && let Some(local) = self.as_local(item.value) {
            self.emit(get(Dest::Local(local)));
            return Ok(());
        }
        let element = self.code.reserve(1);
        if by_reference {
            let place = self.code.place(Base::Value(container), [Step::Element(key)]);
            self.emit(Instruction::MakeReference { dst: element, place });
        } else {
            self.emit(get(Dest::Temp(element)));
        }
        self.assign_temp(item.value, element, by_reference)
    }

    fn check_pattern_target(&self, target: ExprRef<'a>, outer: ArraySyntax) -> Result {
        match target.kind {
            ExprKind::Array { syntax: ArraySyntax::Long, .. } => {
                fail!(self, "Cannot assign to array(), use [] instead")
            }
            ExprKind::Array { syntax, .. } if syntax != outer => fail!(self, "Cannot mix [] and list()"),
            ExprKind::Array { .. } => Ok(()),
            _ if is_writable_place(target) || target.is_call() => Ok(()),
            _ => fail!(self, "Assignments can only happen to writable values"),
        }
    }
}
