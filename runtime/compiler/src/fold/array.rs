//! Arrays of literals.

use foldhash::HashMap;
use howdah_bytecode::{Literal, LiteralKey};
use howdah_syntax::ast::{ArrayItem, ArraySyntax, ExprKind, ExprRef};

/// The key that `value` makes, where it does so without a diagnostic.
pub fn array_key(value: &Literal) -> Option<LiteralKey> {
    Some(match *value {
        Literal::Int(index) => LiteralKey::Int(index),
        Literal::Bool(flag) => LiteralKey::Int(flag.into()),
        Literal::String(ref text) => {
            howdah_numeric::array_index(text).map_or_else(|| LiteralKey::String(text.clone()), LiteralKey::Int)
        }
        Literal::Null | Literal::Float(_) | Literal::Array(_) => return None,
    })
}

#[derive(Default)]
pub struct ArrayLiteral {
    entries: Vec<(LiteralKey, Literal)>,
    /// Covers the first entries. It is brought up to date only for an explicit key, so a list never builds it.
    positions: HashMap<LiteralKey, usize>,
    highest_index: Option<i64>,
}

impl ArrayLiteral {
    pub fn insert(&mut self, key: LiteralKey, value: Literal) {
        for (position, (key, _)) in self.entries.iter().enumerate().skip(self.positions.len()) {
            self.positions.insert(key.clone(), position);
        }
        if let LiteralKey::Int(index) = key {
            self.highest_index = self.highest_index.max(Some(index));
        }
        match self.positions.get(&key) {
            Some(&position) => self.entries[position].1 = value,
            None => self.entries.push((key, value)),
        }
    }

    /// Fails after the highest possible index.
    fn push(&mut self, value: Literal) -> Option<()> {
        let index = self.highest_index.map_or(Some(0), |highest| highest.checked_add(1))?;
        self.highest_index = Some(index);
        self.entries.push((LiteralKey::Int(index), value));
        Some(())
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn finish(self) -> Literal {
        Literal::Array(self.entries.into())
    }
}

pub fn fold<'a>(
    items: &[Option<ArrayItem<'a>>],
    syntax: ArraySyntax,
    fold: impl Fn(ExprRef<'a>) -> Option<Literal>,
) -> Option<Literal> {
    // A quick look first spares copying the literals of an array that then turns out not to be constant.
    let is_candidate = |item: &Option<ArrayItem<'a>>| {
        item.is_some_and(|item| {
            !item.by_reference && !item.value.is_call() && !matches!(item.value.kind, ExprKind::Variable(_))
        })
    };
    if syntax == ArraySyntax::List || !items.iter().all(is_candidate) {
        return None;
    }
    let mut array = ArrayLiteral::default();
    for item in items.iter().flatten() {
        match (item.key, fold(item.value)?) {
            (Some(key), value) => array.insert(array_key(&fold(key)?)?, value),
            (None, value) if !item.spread => array.push(value)?,
            (None, Literal::Array(entries)) => {
                for (key, value) in entries.iter().cloned() {
                    match key {
                        LiteralKey::Int(_) => array.push(value)?,
                        LiteralKey::String(_) => array.insert(key, value),
                    }
                }
            }
            (None, _) => return None,
        }
    }
    Some(array.finish())
}

pub fn element(container: &Literal, index: &Literal) -> Option<Literal> {
    match (container, index) {
        (Literal::Array(entries), _) => {
            let wanted = array_key(index)?;
            entries.iter().find(|(key, _)| *key == wanted).map(|(_, value)| value.clone())
        }
        (Literal::String(text), &Literal::Int(offset)) => {
            Some(Literal::String([*text.get(usize::try_from(offset).ok()?)?].into()))
        }
        _ => None,
    }
}
