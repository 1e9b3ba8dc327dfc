//! The core function library.

use memchr::memmem::find;

use super::evaluate::Focus;
use super::value::to_number;
use super::{Failure, Item, Value, invalid};
use crate::Tree;
use crate::name::{XML_NAMESPACE, characters, collapse, words};

/// `None` if there is no such function.
pub fn call(tree: &Tree, name: &[u8], arguments: Vec<Value>, focus: Focus) -> Option<Result<Value, Failure>> {
    let allowed = match name {
        b"last" | b"position" | b"true" | b"false" => 0..=0,
        b"local-name" | b"namespace-uri" | b"name" | b"string" | b"string-length" | b"normalize-space" | b"number" => {
            0..=1
        }
        b"count" | b"id" | b"boolean" | b"not" | b"lang" | b"sum" | b"floor" | b"ceiling" | b"round" => 1..=1,
        b"starts-with" | b"contains" | b"substring-before" | b"substring-after" => 2..=2,
        b"substring" => 2..=3,
        b"translate" => 3..=3,
        b"concat" => 2..=usize::MAX,
        _ => return None,
    };
    if !allowed.contains(&arguments.len()) {
        return Some(invalid(1212, "Invalid number of arguments"));
    }
    Some(Call { tree, arguments: arguments.into_iter(), focus }.run(name))
}

struct Call<'t> {
    tree: &'t Tree,
    arguments: std::vec::IntoIter<Value>,
    focus: Focus,
}

fn round(number: f64) -> f64 {
    if (-0.5..0.0).contains(&number) {
        -0.0
    } else {
        number.floor() + f64::from(u8::from(number - number.floor() >= 0.5))
    }
}

impl Call<'_> {
    /// The next argument. One that is left out is the context node.
    fn value(&mut self) -> Value {
        self.arguments.next().unwrap_or_else(|| Value::Nodes(vec![self.focus.item]))
    }

    fn text(&mut self) -> Vec<u8> {
        self.value().into_text(self.tree)
    }

    fn number(&mut self) -> f64 {
        self.value().to_number(self.tree)
    }

    fn run(mut self, name: &[u8]) -> Result<Value, Failure> {
        use Value::{Boolean, Nodes, Number, Text};
        let tree = self.tree;
        Ok(match name {
            b"last" => Number(self.focus.size as f64),
            b"position" => Number(self.focus.position as f64),
            b"count" => Number(self.value().into_nodes()?.len() as f64),
            b"id" => Nodes(self.id()),
            b"local-name" | b"namespace-uri" | b"name" => {
                Text(self.value().into_nodes()?.first().map(|&item| name_part(tree, item, name)).unwrap_or_default())
            }
            b"string" => Text(self.text()),
            b"concat" => Text(self.arguments.flat_map(|argument| argument.into_text(tree)).collect()),
            b"starts-with" => Boolean(self.text().starts_with(&self.text())),
            b"contains" => Boolean(find(&self.text(), &self.text()).is_some()),
            b"substring-before" | b"substring-after" => {
                let (text, marker) = (self.text(), self.text());
                let part =
                    |at: usize| if name == b"substring-before" { &text[..at] } else { &text[at + marker.len()..] };
                Text(find(&text, &marker).map(part).unwrap_or_default().to_vec())
            }
            b"substring" => Text(self.substring()),
            b"string-length" => Number(characters(&self.text()).count() as f64),
            b"normalize-space" => Text(collapse(&self.text())),
            b"translate" => Text(self.translate()),
            b"boolean" => Boolean(self.value().to_boolean()),
            b"not" => Boolean(!self.value().to_boolean()),
            b"true" | b"false" => Boolean(name == b"true"),
            b"lang" => Boolean(self.lang()),
            b"sum" => {
                Number(self.value().into_nodes()?.iter().fold(0.0, |sum, item| sum + to_number(&item.text(tree))))
            }
            b"floor" => Number(self.number().floor()),
            b"ceiling" => Number(self.number().ceil()),
            b"round" => Number(round(self.number())),
            _ => Number(self.number()),
        })
    }

    fn id(&mut self) -> Vec<Item> {
        let ids = match self.value() {
            Value::Nodes(items) => items.iter().map(|item| item.text(self.tree)).collect::<Vec<_>>().join(&b' '),
            other => other.into_text(self.tree),
        };
        words(&ids).filter_map(|id| self.tree.element_with_id(self.focus.item.node, id)).map(Item::from).collect()
    }

    fn substring(&mut self) -> Vec<u8> {
        let (text, start) = (self.text(), round(self.number()));
        let end = if self.arguments.len() == 0 { f64::INFINITY } else { start + round(self.number()) };
        let kept = characters(&text).zip(1u32..).filter(|&(_, position)| (start..end).contains(&position.into()));
        kept.flat_map(|(character, _)| character).copied().collect()
    }

    fn translate(&mut self) -> Vec<u8> {
        let (text, from, to) = (self.text(), self.text(), self.text());
        let (from, to): (Vec<_>, Vec<_>) = (characters(&from).collect(), characters(&to).collect());
        let translated = characters(&text).flat_map(|character| match from.iter().position(|&it| it == character) {
            Some(index) => to.get(index).copied().unwrap_or_default(),
            None => character,
        });
        translated.copied().collect()
    }

    fn lang(&mut self) -> bool {
        let (wanted, tree) = (self.text().to_ascii_lowercase(), self.tree);
        let language =
            tree.lineage(self.focus.item.node).find_map(|node| tree.attribute_value(node, XML_NAMESPACE, "lang"));
        language.is_some_and(|it| matches!(it.to_ascii_lowercase().strip_prefix(&wanted[..]), Some([] | [b'-', ..])))
    }
}

fn name_part(tree: &Tree, item: Item, function: &[u8]) -> Vec<u8> {
    match (item.namespace(tree), function) {
        (Some(_), b"namespace-uri") => Vec::new(),
        (Some(namespace), _) => namespace.prefix().to_vec(),
        (None, b"namespace-uri") => tree[item.node].uri().to_vec(),
        (None, b"name") => tree[item.node].qualified_name(),
        (None, _) => tree[item.node].name.to_vec(),
    }
}
