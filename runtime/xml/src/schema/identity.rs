//! `unique`, `key` and `keyref`.

use foldhash::HashSet;

use super::compile::Compiled;
use super::component::Key;
use super::sources::Sources;
use super::validate::Validator;
use crate::xpath::{Environment, Expression, Value};
use crate::{Name, Namespace, NodeId};

pub type Table = HashSet<Vec<Name>>;

enum Role {
    Unique,
    Key,
    Reference(Key),
}

pub struct Constraint {
    key: Key,
    role: Role,
    selector: Expression,
    fields: Vec<Expression>,
    namespaces: Vec<Namespace>,
}

impl Environment for &Constraint {
    fn namespace(&self, prefix: &[u8]) -> Option<Name> {
        self.namespaces.iter().find(|namespace| namespace.prefix().is(prefix)).map(|namespace| namespace.uri().clone())
    }
}

impl Constraint {
    pub fn compile(sources: &Sources, node: NodeId) -> Compiled<Self> {
        let role = match sources.tag(node) {
            b"unique" => Role::Unique,
            b"key" => Role::Key,
            b"keyref" => Role::Reference(sources.key(node, "refer", &sources.required(node, "refer")?)?),
            _ => return Err(sources.invalid_content(node)),
        };
        let mut paths = sources.children(node).map(|child| {
            let text = sources.required(child, "xpath")?;
            let complaint = format!("The XPath expression '{text}' could not be compiled.");
            Expression::parse(&text).map_err(|_| sources.problem(child, Some("xpath"), 3037, &complaint))
        });
        Ok(Self {
            key: Key { uri: sources.target(node), name: sources.required(node, "name")? },
            role,
            selector: paths.next().ok_or_else(|| sources.invalid_content(node))??,
            fields: paths.collect::<Compiled<_>>()?,
            namespaces: sources.tree.namespaces_in_scope(node),
        })
    }
}

fn describe(sequence: &[Name]) -> String {
    format!("[{}]", sequence.iter().map(|value| format!("'{value}'")).collect::<Vec<_>>().join(", "))
}

impl<'a> Validator<'a> {
    fn select(&self, mut constraint: &Constraint, path: &Expression, from: NodeId) -> Vec<NodeId> {
        match path.evaluate(self.shared, from.into(), &mut constraint) {
            Ok(Value::Nodes(items)) => items.iter().map(|item| item.node).collect(),
            _ => Vec::new(),
        }
    }

    /// At the end of `scope`. The tables from `first_table` on were made within it.
    pub(super) fn check_constraints(&mut self, scope: NodeId, constraints: &'a [Constraint], first_table: usize) {
        let (references, keys): (Vec<_>, Vec<_>) =
            constraints.iter().partition(|it| matches!(it.role, Role::Reference(_)));
        for constraint in keys.into_iter().chain(references) {
            let (mut table, name) = (Table::default(), &constraint.key);
            for target in self.select(constraint, &constraint.selector, scope) {
                let value = |field| self.select(constraint, field, target).first().map(|&node| self.value_of(node));
                let complaint =
                    match (constraint.fields.iter().map(value).collect::<Option<Vec<_>>>(), &constraint.role) {
                        (None, Role::Key) => {
                            format!("Not all fields of key identity-constraint '{name}' evaluate to a node.")
                        }
                        (None, _) => continue,
                        (Some(sequence), Role::Reference(referred)) => {
                            if self.tables[first_table..]
                                .iter()
                                .any(|(key, table)| *key == referred && table.contains(&sequence))
                            {
                                continue;
                            }
                            format!("No match found for key-sequence {} of keyref '{name}'.", describe(&sequence))
                        }
                        (Some(sequence), role) => {
                            let Some(sequence) = table.replace(sequence) else { continue };
                            let kind = if matches!(role, Role::Key) { "key" } else { "unique" };
                            format!(
                                "Duplicate key-sequence {} in {kind} identity-constraint '{name}'.",
                                describe(&sequence)
                            )
                        }
                    };
                self.report(target, 1877, complaint);
            }
            self.tables.push((name, table));
        }
    }

    fn value_of(&self, node: NodeId) -> Name {
        self.values
            .as_ref()
            .and_then(|values| values.get(&node).cloned())
            .unwrap_or_else(|| Name::new(self.tree.text_content(node)))
    }
}
