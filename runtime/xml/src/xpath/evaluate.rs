//! Operators and paths.

use super::item::sort;
use super::syntax::{Axis, Expr, Operator, Origin, Step, Test};
use super::{Environment, Failure, Item, Value, functions, invalid};
use crate::{Name, SharedTree};

#[derive(Clone, Copy)]
pub struct Focus {
    pub item: Item,
    pub position: usize,
    pub size: usize,
}

pub struct Evaluator<'a> {
    pub tree: &'a SharedTree,
    pub environment: &'a mut dyn Environment,
}

impl Evaluator<'_> {
    pub fn evaluate(&mut self, expression: &Expr, focus: Focus) -> Result<Value, Failure> {
        match expression {
            Expr::Number(number) => Ok(Value::Number(*number)),
            Expr::Text(text) => Ok(Value::Text(text.clone())),
            Expr::Variable => invalid(1205, "Undefined variable"),
            Expr::Signed(is_negated, operand) => {
                let number = self.evaluate(operand, focus)?.to_number(&self.tree.read());
                Ok(Value::Number(if *is_negated { -number } else { number }))
            }
            Expr::Chain(first, rest) => {
                let first = self.evaluate(first, focus)?;
                rest.iter().try_fold(first, |left, (operator, right)| self.apply(*operator, left, right, focus))
            }
            Expr::Call { prefix, name, arguments } => self.call(prefix, name, arguments, focus),
            Expr::Path(origin, steps) => self.path(origin, steps, focus).map(Value::Nodes),
        }
    }

    fn apply(&mut self, operator: Operator, left: Value, right: &Expr, focus: Focus) -> Result<Value, Failure> {
        if matches!((operator, left.to_boolean()), (Operator::Or, true) | (Operator::And, false)) {
            return Ok(Value::Boolean(left.to_boolean()));
        }
        let (right, tree) = (self.evaluate(right, focus)?, self.tree.read());
        let arithmetic =
            |compute: fn(f64, f64) -> f64| Value::Number(compute(left.to_number(&tree), right.to_number(&tree)));
        Ok(match operator {
            Operator::Or | Operator::And => Value::Boolean(right.to_boolean()),
            Operator::Compare(comparison) => Value::Boolean(comparison.holds(&tree, &left, &right)),
            Operator::Add => arithmetic(|left, right| left + right),
            Operator::Subtract => arithmetic(|left, right| left - right),
            Operator::Multiply => arithmetic(|left, right| left * right),
            Operator::Divide => arithmetic(|left, right| left / right),
            Operator::Modulo => arithmetic(|left, right| left % right),
            Operator::Union => {
                let mut items = left.into_nodes()?;
                items.extend(right.into_nodes()?);
                sort(&tree, &mut items);
                Value::Nodes(items)
            }
        })
    }

    fn resolve(&self, prefix: &Name) -> Option<Name> {
        match prefix.as_bytes() {
            b"" => Some(Name::default()),
            b"xml" => Some(Name::new(crate::name::XML_NAMESPACE)),
            _ => self.environment.namespace(prefix),
        }
    }

    fn call(&mut self, prefix: &Name, name: &Name, arguments: &[Expr], focus: Focus) -> Result<Value, Failure> {
        let arguments = arguments.iter().map(|argument| self.evaluate(argument, focus)).collect::<Result<_, _>>()?;
        let outcome = match self.resolve(prefix) {
            Some(_) if prefix.is_empty() => functions::call(&self.tree.read(), name, arguments, focus),
            Some(uri) => self.environment.call(&uri, name, arguments),
            None => {
                return invalid(1, &format!("xmlXPathCompOpEval: function {name} bound to undefined prefix {prefix}"));
            }
        };
        match outcome.ok_or_else(|| Failure::UnknownFunction(name.clone()))?? {
            Value::Nodes(mut items) => {
                sort(&self.tree.read(), &mut items);
                Ok(Value::Nodes(items))
            }
            other => Ok(other),
        }
    }

    fn path(&mut self, origin: &Origin, steps: &[Step], focus: Focus) -> Result<Vec<Item>, Failure> {
        let start = match origin {
            Origin::Context => vec![focus.item],
            Origin::Root => {
                let tree = self.tree.read();
                vec![tree[focus.item.node].owner().unwrap_or_else(|| tree.root(focus.item.node)).into()]
            }
            Origin::Filter(primary, predicates) => {
                let items = self.evaluate(primary, focus)?.into_nodes()?;
                self.filter(items, predicates)?
            }
        };
        steps.iter().try_fold(start, |items, step| self.step(&items, step))
    }

    fn step(&mut self, sources: &[Item], step: &Step) -> Result<Vec<Item>, Failure> {
        let uri =
            if let Test::Named { prefix, .. } = &step.test { self.resolve(prefix) } else { Some(Name::default()) };
        let Some(uri) = uri else { return invalid(1219, "Undefined namespace prefix") };
        // `following-sibling::a[1]` need not look past the first.
        let limit =
            if let Some(Expr::Number(position)) = step.predicates.first() { *position as usize } else { usize::MAX };
        let (mut all, mut contributors, mut distinct) = (Vec::new(), 0, 0);
        for &source in sources {
            let (mut found, tree) = (Vec::new(), self.tree.read());
            step.axis.walk(&tree, source, |item| {
                found.extend(step.test.passes(&tree, item, step.axis, &uri).then_some(item));
                found.len() < limit
            });
            drop(tree);
            let mut found = self.filter(found, &step.predicates)?;
            if step.axis.is_reverse() {
                found.reverse();
            }
            contributors += usize::from(!found.is_empty());
            if all.is_empty() {
                all = found
            } else {
                all.extend(found)
            }
            // Overlapping axes could otherwise pile up a quadratic number of duplicates.
            if contributors > 1 && all.len() > 4 * distinct + (1 << 20) {
                sort(&self.tree.read(), &mut all);
                distinct = all.len();
            }
        }
        if contributors > 1 && !matches!(step.axis, Axis::Itself | Axis::Attribute | Axis::Namespace) {
            sort(&self.tree.read(), &mut all);
        }
        Ok(all)
    }

    fn filter(&mut self, mut items: Vec<Item>, predicates: &[Expr]) -> Result<Vec<Item>, Failure> {
        for predicate in predicates {
            let (size, mut kept) = (items.len(), 0);
            for position in 1..=size {
                let item = items[position - 1];
                let passes = match self.evaluate(predicate, Focus { item, position, size })? {
                    Value::Number(wanted) => wanted == position as f64,
                    other => other.to_boolean(),
                };
                items[kept] = item;
                kept += usize::from(passes);
            }
            items.truncate(kept);
        }
        Ok(items)
    }
}
