//! `$object->name` and `$object[key]`: read, tested and unset.

use howdah_vm::*;
use howdah_xml::{Handle, Kind};

use crate::selection::{Scope, Selection};

pub enum Address {
    Child(Str),
    Attribute(Str),
    Index(i64),
    /// `[]`.
    End,
}

impl Address {
    /// In a list of attributes, properties are attributes too.
    pub fn of_property(selection: &Selection, name: &Str) -> Self {
        if selection.is_of_attributes() { Self::Attribute(name.clone()) } else { Self::Child(name.clone()) }
    }

    pub fn of_key(vm: &mut Vm, key: &Value) -> Result<Self> {
        match key.view() {
            View::Int(index) => Ok(Self::Index(index)),
            View::Null if vm.is_appending() => Ok(Self::End),
            _ => key.to_str(vm).map(Self::Attribute),
        }
    }
}

impl Selection {
    /// All that an address means. `None` if there is nowhere to look.
    pub fn narrowed(&self, address: &Address) -> Option<Selection> {
        let scope = match (address, &self.scope) {
            (Address::Child(name), _) => Scope::Named(name.clone()),
            (Address::Attribute(_), Scope::Children) | (Address::Index(_) | Address::End, _) => return None,
            (Address::Attribute(name), Scope::Attributes(Some(only))) if name != only => return None,
            (Address::Attribute(name), _) => Scope::Attributes(Some(name.clone())),
        };
        Some(self.at(self.container()?, scope))
    }

    pub fn find(&self, address: &Address) -> Option<Handle> {
        match *address {
            Address::Index(index) => self.nth(index),
            _ => self.narrowed(address)?.first(),
        }
    }

    /// A missing child still gives an object, unless the read is `quiet`.
    pub fn read(&self, vm: &mut Vm, address: &Address, quiet: bool) -> Result<Value> {
        match address {
            Address::Child(_) => {
                let named = self.narrowed(address).filter(|named| !quiet || named.first().is_some());
                named.map(|named| named.into_object(vm)).transpose().map(Value::from)
            }
            _ => self.present(vm, self.find(address)),
        }
    }

    pub fn has(&self, address: &Address, non_empty: bool) -> bool {
        self.find(address).is_some_and(|node| !non_empty || !is_empty(&node))
    }

    pub fn unset(&self, address: &Address) {
        let doomed = match self.narrowed(address) {
            Some(narrowed) => narrowed.members(&self.node.tree.read()).collect(),
            None => Vec::from_iter(self.find(address).map(|node| node.id())),
        };
        doomed.into_iter().for_each(|node| self.node.tree.write().remove(node));
    }
}

fn is_empty(node: &Handle) -> bool {
    let (tree, id) = (node.tree.read(), node.id());
    tree.children(id).all(|child| tree[child].kind == Kind::Text) && matches!(*tree.own_text(id), [] | [b'0'])
}
