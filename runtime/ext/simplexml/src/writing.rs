//! Assignments to `$object->name` and `$object[key]`, which make the elements that they need.

use howdah_vm::*;
use howdah_xml::{Handle, Kind, Name, Namespace, Node};

use crate::reading::Address;
use crate::selection::{Scope, Selection, State};

/// A new last child.
pub fn add_element(parent: &Handle, name: &[u8], namespace: Option<Namespace>) -> Handle {
    parent.make(|tree, id| tree.add(id, Node::named(Kind::Element, Name::new(name)).with_namespace(namespace)))
}

/// In its parent's namespace. `None` if the parent is no element.
fn add_child(parent: &Handle, name: &[u8]) -> Option<Handle> {
    let namespace = parent.node().namespace.clone();
    (parent.kind() == Kind::Element).then(|| add_element(parent, name, namespace))
}

fn text_of(vm: &mut Vm, value: &Value, address: &Address) -> Result<Str> {
    match value.view() {
        View::Object(object) if object.state_cell::<State>().is_some() => Ok(Selection::of(object)?.text()),
        View::Array(_) | View::Object(_) | View::Resource(_) => {
            let place = if matches!(address, Address::Attribute(_)) { "attributes" } else { "properties" };
            Err(type_error(format!(
                "It's not possible to assign a complex type to {place}, {} given",
                value.value_name()
            )))
        }
        _ => value.to_str(vm),
    }
}

impl Selection {
    pub fn write(&self, vm: &mut Vm, address: &Address, value: &Value) -> Result<()> {
        let text = text_of(vm, value, address)?;
        match (address, &self.scope) {
            (Address::Child(name), _) if name.is_empty() => {
                return Err(value_error("Cannot create element with an empty name"));
            }
            (Address::Attribute(name), _) if name.is_empty() => {
                return Err(value_error("Cannot create attribute with an empty name"));
            }
            (Address::Index(_) | Address::End, Scope::Itself) if self.node.kind() == Kind::Attribute => {
                return Err(error("Cannot create duplicate attribute"));
            }
            (Address::Child(_), _) if self.narrowed(address).is_some_and(|named| named.member(1).is_some()) => {
                return vm.function_warning("Cannot assign to an array of nodes (duplicate subnodes or attr detected)");
            }
            _ => {}
        }
        let existing = self.find(address);
        let is_new = existing.is_none() && !matches!((address, &self.scope), (Address::End, Scope::Itself));
        let Some(node) = existing.map_or_else(|| self.create(vm, address), |node| Ok(Some(node)))? else {
            return Ok(());
        };
        let (is_element, mut tree) = (node.kind() == Kind::Element, node.tree.write());
        // A new element gets a text node even if it is empty, and so is written with an end tag.
        Ok(if is_new && is_element {
            tree.append_text(node.id(), text.to_vec(), 0)
        } else {
            tree.set_text(node.id(), &text)
        })
    }

    /// For a write below the address. `None` if reading it will do.
    pub fn provide(&self, vm: &mut Vm, address: &Address) -> Result<Option<Value>> {
        if matches!(address, Address::Attribute(_)) || self.find(address).is_some() {
            return Ok(None);
        }
        let node = self.create(vm, address)?;
        self.present(vm, node).map(Some)
    }

    /// Makes the node that an address does not yet have.
    fn create(&self, vm: &mut Vm, address: &Address) -> Result<Option<Handle>> {
        match (address, &self.scope) {
            (Address::Child(name), _) => Ok(self.container().and_then(|parent| add_child(&parent, name))),
            (Address::Attribute(_), Scope::Children) => Ok(None),
            (Address::Attribute(name), _) => {
                let element = self.container().or_else(|| self.add_member()).filter(|it| it.kind() == Kind::Element);
                Ok(element.map(|element| element.make(|tree, id| tree.set_qualified_attribute(id, name, b""))))
            }
            (Address::End, Scope::Itself) if !self.is_at_root() => Ok(self.first()),
            (Address::End, Scope::Itself | Scope::Attributes(_)) => {
                Err(value_error("Cannot append to an attribute list"))
            }
            (Address::End, _) => Ok(self.add_member()),
            (Address::Index(index), Scope::Attributes(_)) => {
                let count = self.count();
                vm.function_warning(format!(
                    "Cannot change attribute number {index} when only {count} attributes exist"
                ))
                .map(|()| None)
            }
            (Address::Index(index), scope) => {
                let count = if matches!(scope, Scope::Itself) { 0 } else { self.count() };
                if *index != count as i64 {
                    let name =
                        if let Scope::Named(name) = scope { Name::new(name) } else { self.node.node().name.clone() };
                    vm.function_warning(format!(
                        "Cannot add element {name} number {index} when only {count} such elements exist"
                    ))?;
                }
                Ok(self.add_member())
            }
        }
    }

    fn is_at_root(&self) -> bool {
        self.node.tree.read().root_element(self.node.id()) == Some(self.node.id())
    }

    /// One more element like those that `$node->name` has.
    fn add_member(&self) -> Option<Handle> {
        let Scope::Named(name) = &self.scope else { return None };
        match self.first().map(|sibling| sibling.node().namespace.clone()) {
            Some(namespace) => Some(add_element(&self.node, name, namespace)),
            None => add_child(&self.node, name),
        }
    }
}
