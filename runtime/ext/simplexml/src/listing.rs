//! The properties that `var_dump()`, `(array)` and `json_encode()` see, which also decide whether an object is true.

use howdah_vm::*;
use howdah_xml::name::is_blank;
use howdah_xml::{Kind, NodeId, Tree};

use crate::selection::{Scope, Selection};

enum Entry {
    /// Under the next index.
    Text(NodeId),
    /// Under the next index.
    Member(NodeId),
    /// Under its name, in a list if there are several.
    Child(NodeId),
}

impl Selection {
    fn listed_attributes<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = NodeId> + 'a {
        let element = if let Scope::Named(_) = self.scope { self.members(tree).next() } else { Some(self.node.id()) };
        let only = if let Scope::Attributes(Some(name)) = &self.scope { Some(name) } else { None };
        let all = tree.siblings_from(element.and_then(|element| tree[element].first_attribute()));
        all.filter(move |&it| self.filter.passes(&tree[it]) && only.is_none_or(|name| tree[it].name.is(name)))
    }

    fn entries<'a>(&'a self, tree: &'a Tree) -> Box<dyn Iterator<Item = Entry> + 'a> {
        let (id, first) = (self.node.id(), || self.members(tree).next());
        let has_one_child =
            |node: NodeId| tree[node].first_child().is_some() && tree[node].first_child() == tree[node].last_child();
        let holds_one_leaf =
            |node: NodeId| has_one_child(node) && tree.children(node).all(|it| tree[it].first_child().is_none());
        let start = match self.scope {
            Scope::Attributes(_) => None,
            Scope::Itself if tree[id].kind == Kind::Attribute => return Box::new(std::iter::once(Entry::Text(id))),
            Scope::Itself => tree[id].first_child(),
            Scope::Children => first(),
            Scope::Named(_) if first().is_some_and(|first| holds_one_leaf(first) && tree[first].next().is_some()) => {
                return Box::new(self.members(tree).map(Entry::Member));
            }
            Scope::Named(_) => first().and_then(|first| tree[first].first_child()),
        };
        Box::new(tree.siblings_from(start).filter_map(|id| match &tree[id] {
            node if node.kind == Kind::Text => {
                (node.previous().or(node.next()).is_none() && !is_blank(&node.data)).then_some(Entry::Text(id))
            }
            node if node.kind == Kind::CData || (node.is_element() && !self.filter.passes(node)) => None,
            _ => Some(Entry::Child(id)),
        }))
    }

    pub fn to_bool(&self) -> bool {
        let tree = self.node.tree.read();
        (!matches!(self.scope, Scope::Itself) && self.members(&tree).next().is_some())
            || self.listed_attributes(&tree).next().is_some()
            || self.entries(&tree).next().is_some()
    }

    pub fn listing(&self, vm: &mut Vm, is_for_debugging: bool) -> Result<Array> {
        let (tree, mut table) = (self.node.tree.read(), Array::new());
        let attributes =
            self.listed_attributes(&tree).filter(|_| is_for_debugging || !matches!(self.scope, Scope::Children));
        let attributes =
            Array::from_entries(attributes.map(|it| (tree[it].name.as_bytes(), Str::new(&tree.value(it)))));
        if !attributes.is_empty() {
            table.insert("@attributes", attributes);
        }
        for entry in self.entries(&tree) {
            match entry {
                Entry::Text(node) => table.push(Str::new(&tree.own_text(node))),
                Entry::Member(node) => table.push(self.listed_value(vm, &tree, node)?),
                Entry::Child(node) => {
                    let name = if tree[node].kind == Kind::Comment { b"comment" } else { tree[node].name.as_bytes() };
                    let (value, slot) = (self.listed_value(vm, &tree, node)?, table.entry(name));
                    if let Some(list) = slot.as_array_mut() {
                        list.push(value);
                    } else {
                        *slot = if slot.is_null() { value } else { Array::from_iter([slot.clone(), value]).into() };
                    }
                }
            }
        }
        Ok(table)
    }

    /// An element that starts with text is shown as a string.
    fn listed_value(&self, vm: &mut Vm, tree: &Tree, node: NodeId) -> Result<Value> {
        match tree[node].first_child().filter(|_| tree[node].is_element()).map(|child| &tree[child]) {
            Some(child) if child.kind == Kind::Text && !is_blank(&child.data) => {
                Ok(tree.own_text(node).as_ref().into())
            }
            _ => self.present(vm, Some(self.node.tree.handle(node))),
        }
    }
}
